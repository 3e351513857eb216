//! Gives each destination call a car, and takes it back only if the car can no longer keep its word.

use hoistway_dispatch::{Choice, Party, Snapshot};
use hoistway_journal::{Event, Kind};
use hoistway_model::{ByButton, CarId, CarSet, Time};
use hoistway_store::Cause;

use super::{
    Promises,
    itinerary::{Itinerary, snapshot},
    pickups::Pickups,
    promise::{Promise, ready_at},
};
use crate::{
    Output,
    buttons::Buttons,
    cars::{Cars, Reserved, why_unavailable},
    context::{Change, Context},
    overdue::due_at,
    traffic::Traffic,
};

/// A load is seldom exact, so a promise stands unless the car is over by more than this many people.
const TOLERATED_EXCESS: f64 = 0.5;

/// The promises, with all that their cars are chosen by.
pub(crate) struct Allocation<'a> {
    pub(crate) promises: &'a mut Promises,
    pub(crate) cars: &'a mut Cars,
    pub(crate) buttons: &'a Buttons,
    pub(crate) traffic: &'a mut Traffic,
    pub(crate) cx: &'a mut Context,
}

impl Allocation<'_> {
    /// Takes back the promises that cannot be kept, and finds cars for the calls that have none.
    pub(crate) fn mend(&mut self) {
        if self.promises.is_empty() {
            return;
        }
        for car in self.cx.building.car_ids() {
            if self.cars[car].is_working() {
                self.take_back_all(Cause::Unavailable, |it| it.in_the_way(car));
                if let Some(mut it) = Pickups::of(&mut self.cars[car], self.promises, self.cx) {
                    it.settle_stored();
                }
                // While it is open, someone who is thought to be waiting may be inside already.
                let may_have_grown = &mut self.promises.riders[car.index()].may_have_grown;
                if !self.cars[car].state().doors.admit() && std::mem::take(may_have_grown) {
                    self.take_back_all(Cause::TooFull, |it| it.without_room(car));
                }
            } else if !self.cars.is_awaited(car, self.cx.now) || self.cars[car].is_taken_over() {
                // Some may have stepped in. A stop for nobody is better than a party left behind.
                let any = |it: &Self| it.promises.iter().position(|it| it.car == Some(car));
                self.take_back_all(Cause::Unavailable, any);
            } else {
                let theirs = self.promises.open.iter_mut().filter(|it| it.car == Some(car));
                theirs.for_each(|promise| promise.lose_sight(self.cars[car].link.absence.start));
            }
        }
        self.find_cars();
    }

    fn take_back_all(&mut self, cause: Cause, next: impl Fn(&Self) -> Option<usize>) {
        while let Some(place) = next(self) {
            self.promises.take_back(place, cause);
        }
    }

    /// A promise that must give way to a reservation. Against an urgent one, only those who can step in
    /// now keep theirs. One that is read from the store late cannot have a car that is its holder's.
    fn in_the_way(&self, car: CarId) -> Option<usize> {
        let reserved = self.cars[car].reserved.filter(|&it| it != Reserved::InTurn)?;
        let can_step_in = |it: &Promise| {
            reserved == Reserved::Urgently
                && it.ready_at <= self.cx.now
                && (it.is_boarding() || self.cars[car].is_open_for(it.button))
        };
        self.promises.iter().position(|it| it.car == Some(car) && !can_step_in(it))
    }

    /// The latest party at the first of the car's stops at which not everyone will fit.
    fn without_room(&self, car: CarId) -> Option<usize> {
        let itinerary = self.itinerary(car);
        let manifest =
            Some(itinerary.manifest(1.0)).filter(|it| !it.surely_fits(itinerary.car.spec()))?;
        let mut stops = itinerary.stops(&manifest, self.buttons.row(car));
        let call = stops.find(|stop| stop.excess > TOLERATED_EXCESS)?.answers?;
        let is_waiting = |it: &Promise| it.car == Some(car) && !it.is_boarding();
        self.promises.iter().rposition(|it| is_waiting(it) && it.button == call)
    }

    /// Finds cars for all the calls that have none, and tells of each change.
    pub(crate) fn find_cars(&mut self) {
        let (unplaced, carless) =
            (std::mem::take(&mut self.promises.unplaced), self.carless_in_order());
        if carless.is_empty() {
            return;
        }
        let Self { promises, buttons, cars, traffic, cx } = self;
        let mut snapshot = snapshot(promises, buttons, cars, traffic, cx);
        // A large party might never get a car if later calls could always take the room. So none
        // overtakes it at its landing, and one car is kept from all that go its way.
        let mut taken = ByButton::new(&self.cx.building, CarSet::default());
        let (mut kept, mut newly_waiting) = ([None; 2], None);
        for place in carless {
            let promise = &self.promises.open[place];
            let (id, button) = (promise.id(), promise.button);
            let kept = &mut kept[button.direction.index()];
            let candidates = self.cars_for(promise, taken[button] | kept.iter().copied().collect());
            if self.allocate(place, candidates, &mut snapshot) == Choice::NoRoom {
                *kept = kept.or(candidates.iter().next());
                taken[button] = taken[button].iter().chain(candidates.iter()).collect();
            }
            let (Promise { car, cause, .. }, news) =
                (&self.promises.open[place], unplaced.iter().find(|it| it.0 == id));
            let had = news.and_then(|it| it.1);
            if car.is_some() || had.is_some() {
                self.cx.put_out(Output::Promised { id, car: *car, broken: had.and(*cause) });
                self.cx.changed(Change::Record);
                self.note_change(place, had);
            } else if news.is_some() {
                newly_waiting = Some(place);
            }
        }
        newly_waiting.into_iter().for_each(|place| self.note_change(place, None));
    }

    /// Oldest first, but each landing's oldest call is followed by those there for the nearest
    /// floors. A car that comes free for a queue would otherwise get a stop for nearly everyone.
    fn carless_in_order(&self) -> Vec<usize> {
        let open = &self.promises.open;
        let mut places = Vec::from_iter((0..open.len()).filter(|&place| open[place].car.is_none()));
        if places.len() > 1 {
            let turn = |&place: &usize| {
                let Promise { placed_at, call, .. } = open[place];
                due_at(placed_at, call.is_priority).0
            };
            places.sort_by(|a, b| turn(a).total_cmp(&turn(b)));
            let (mut oldest, mut turns) = (ByButton::new(&self.cx.building, None), 0..);
            places.sort_by_cached_key(|&place| {
                let (call, turn) = (open[place].call, turns.next());
                let level = self.cx.building.level_of(call.destination);
                let first = *oldest[open[place].button].get_or_insert((turn, level));
                (first.0, if call.is_priority { 0 } else { level.distance(first.1) })
            });
        }
        places
    }

    /// The cars in service that suit the party, and that its landing has not held for too long already.
    /// Those that are `taken` by earlier parties are left out, unless one is kept for this party.
    fn cars_for(&self, promise: &Promise, taken: CarSet) -> CarSet {
        let building = &self.cx.building;
        let may_take = |&car: &CarId| {
            let is_held = |(landing, since): (_, Time)| {
                landing == promise.call.origin
                    && self.cx.now - since > building.longest_loading_s(car)
            };
            let is_free = match self.cars[car].kept {
                None => !taken.contains(car),
                // People at buttons may yet fill a car that has riders, as they have done before.
                Some(keep) if keep.party == Some(promise.id()) => {
                    keep.is_ready || promise.cause != Some(Cause::TooFull)
                }
                Some(keep) if keep.party.is_none() => {
                    self.cars[car].may_take(promise.button)
                        && !keep.empties_car()
                        && !taken.contains(car)
                }
                Some(keep) => {
                    keep.call == promise.button
                        && self.promises.of_car(car).any(|first| keep.party == Some(first.id()))
                        && !taken.contains(car)
                }
            };
            let loading = self.promises.riders[car.index()].loading;
            self.cars[car].is_available()
                && self.cars[car].takes_car_calls()
                && is_free
                && !loading.is_some_and(is_held)
        };
        let cars: CarSet = promise.cars_that_suit(building).iter().filter(may_take).collect();
        let kept =
            self.cars.such_that(|car| car.kept.is_some_and(|it| it.party == Some(promise.id())));
        if kept.is_empty() { cars } else { cars & kept }
    }

    fn allocate(&mut self, place: usize, candidates: CarSet, snapshot: &mut Snapshot) -> Choice {
        let Promises { open, allocator, turnout, .. } = self.promises;
        let (promise, now) = (&mut open[place], self.cx.now);
        // They walk once they know where to.
        let ready_at = ready_at(promise.call, self.cx, now);
        let party = Party {
            ready_s: ready_at - now,
            ..promise.party(turnout.factor(), &self.cx.building, now)
        };
        let choice = allocator.choose(snapshot, party, candidates);
        if let Choice::Car(car) = choice {
            snapshot.manifests[car.index()].promised.push(party);
            (promise.car, promise.ready_at) = (Some(car), ready_at);
            promise.has_seen_car = self.cars[car].is_at_hand_for(promise.button);
        }
        choice
    }

    /// The call has been given a car, or has lost the one that it `had`, or both, or can be given none.
    fn note_change(&mut self, place: usize, had: Option<CarId>) {
        if self.cx.events.is_some() {
            let event = self.change(&self.promises.open[place], had);
            self.cx.note(|_| event);
        }
    }

    fn change(&self, promise: &Promise, had: Option<CarId>) -> Event {
        let lost = had.map(|car| {
            let why = match promise.cause {
                Some(Cause::TooFull) => "is too full".to_owned(),
                Some(Cause::LeftEarly) => "has closed before they could walk to it".to_owned(),
                Some(Cause::Unavailable) | None => {
                    why_unavailable(&self.cars[car]).unwrap_or_default()
                }
            };
            format!("car {} {why}", self.cx.name(car))
        });
        let (kind, reason) = match (promise.car, lost) {
            (Some(_), Some(lost)) => (Kind::Moved, lost),
            (Some(car), None) => (Kind::Assigned, self.itinerary(car).expected(promise.button)),
            (None, lost) => {
                let cars =
                    self.cx.building.connecting(promise.call.origin, promise.call.destination);
                let why = match cars
                    .iter()
                    .any(|car| self.cars[car].is_available() && self.cars[car].takes_car_calls())
                {
                    true => "no car for that floor has room yet",
                    false => "no car that makes this trip is available",
                };
                (Kind::WithoutCar, lost.map(|lost| lost + ", and ").unwrap_or_default() + why)
            }
        };
        promise.event(kind, self.cx).because(reason)
    }

    fn itinerary(&self, car: CarId) -> Itinerary<'_> {
        let Self { promises, buttons, cx, .. } = self;
        Itinerary { car: &self.cars[car], promises, buttons, cx, now: cx.now }
    }
}
