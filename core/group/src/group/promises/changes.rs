//! Gives each destination call a car, and takes it back only if the car can no longer keep its word.

use hoistway_dispatch::{Choice, Party, Snapshot};
use hoistway_model::{ByButton, CallId, CarId, CarSet, DestinationCall, Direction, Time};

use super::{Cause, Ending, Promise, Stage};
use crate::group::{Group, Output, member::Member};

/// A load is seldom exact, so a promise stands unless the car is over by more than this many people.
const TOLERATED_EXCESS: f64 = 0.5;
/// Among calls that wait for room, a priority call counts as this much older. So an ordinary call
/// that has waited for that long is overtaken no more.
const HEAD_START_S: f64 = 60.0;

impl Group {
    /// Takes back the promises that cannot be kept, and finds cars for the calls that have none.
    pub(in crate::group) fn mend_promises(&mut self, now: Time) {
        if self.promises.is_empty() {
            return;
        }
        let mut broken = Vec::new();
        for car in self.building.car_ids() {
            if self.members[car.index()].is_working() {
                while let Some(place) = self.in_the_way(car, now) {
                    broken.push(self.take_back(place, Cause::Unavailable));
                }
                broken.extend(self.settle_stored(car, now));
                // While it is open, someone who is thought to be waiting may be inside already.
                let Member { track, riders, .. } = &mut self.members[car.index()];
                let is_due =
                    !track.state.doors.admit() && std::mem::take(&mut riders.may_have_grown);
                while is_due && let Some(place) = self.without_room(car, now) {
                    broken.push(self.take_back(place, Cause::TooFull));
                }
            } else if !self.is_awaited(car, now) || self.is_taken_over(car) {
                // Some may have stepped in. A stop for nobody is better than a party left behind.
                while let Some(place) = self.promises.open.iter().position(|it| it.car == Some(car))
                {
                    broken.push(self.take_back(place, Cause::Unavailable));
                }
            }
        }
        self.replace_cars(&broken, now);
    }

    /// Ends the calls of those who have had time to step into the car.
    pub(super) fn end_boarding(&mut self, car: CarId, now: Time) {
        let is_in = |it: &Promise| it.car == Some(car) && it.is_boarding() && it.ready_at <= now;
        while let Some(place) = self.promises.open.iter().position(is_in) {
            self.end_promise(place, Ending::Answered, now);
        }
    }

    /// Gives the call's id, and the car that it had.
    pub(super) fn take_back(&mut self, place: usize, cause: Cause) -> (CallId, Option<CarId>) {
        let promise = &mut self.promises.open[place];
        (promise.stage, promise.cause, self.save_due) = (Stage::Untold, Some(cause), true);
        promise.stored = None;
        (promise.id(), promise.car.take())
    }

    /// Finds cars for all the calls that have none, and tells of each change. `broken` has those
    /// that were taken back just now.
    pub(super) fn replace_cars(&mut self, broken: &[(CallId, Option<CarId>)], now: Time) {
        let carless = self.carless_in_order();
        if carless.is_empty() {
            return;
        }
        let mut snapshot = self.snapshot(now);
        // A large party might never get a car if later calls could always take the room. So none
        // overtakes it at its landing, and one car is kept from all that go its way.
        let mut taken = ByButton::new(&self.building, CarSet::default());
        let mut kept = [None; 2];
        for place in carless {
            let promise = &self.promises.open[place];
            let (id, button) = (promise.id(), promise.button);
            let had = broken.iter().find(|it| it.0 == id).and_then(|it| it.1);
            let kept = &mut kept[usize::from(button.direction == Direction::Up)];
            let candidates =
                self.cars_for(promise, now) - taken[button] - kept.iter().copied().collect();
            let choice = self.allocate(place, candidates, &mut snapshot, now);
            let car = self.promises.open[place].car;
            if choice == Choice::NoRoom {
                *kept = kept.or(candidates.iter().next());
                taken[button] = taken[button].iter().chain(candidates.iter()).collect();
            }
            if car.is_some() || had.is_some() {
                let promise = self.promises.open[place].clone();
                self.note(|group| group.change_of_car(&promise, had, now));
                self.outputs.push_back(Output::Promised {
                    id,
                    car,
                    broken: had.and(promise.cause),
                });
                self.save_due = true;
            }
        }
    }

    /// Oldest first, but each landing's oldest call is followed by those there for the nearest
    /// floors. A car that comes free for a queue would otherwise get a stop for nearly everyone.
    fn carless_in_order(&self) -> Vec<usize> {
        let open = &self.promises.open;
        let mut places: Vec<usize> =
            (0..open.len()).filter(|&place| open[place].car.is_none()).collect();
        if places.len() > 1 {
            let turn = |&place: &usize| {
                let Promise { placed_at, call, .. } = open[place];
                placed_at.0 - if call.is_priority { HEAD_START_S } else { 0.0 }
            };
            places.sort_by(|a, b| turn(a).total_cmp(&turn(b)));
            let mut oldest = ByButton::new(&self.building, None);
            let mut turns = 0..;
            places.sort_by_cached_key(|&place| {
                let (call, turn) = (open[place].call, turns.next());
                let bound_for = self.building.level_of(call.destination);
                let first = *oldest[open[place].button].get_or_insert((turn, bound_for));
                (first.0, if call.is_priority { 0 } else { bound_for.distance(first.1) })
            });
        }
        places
    }

    fn allocate(
        &mut self,
        place: usize,
        candidates: CarSet,
        snapshot: &mut Snapshot,
        now: Time,
    ) -> Choice {
        let promise = &self.promises.open[place];
        // They walk once they know where to.
        let ready_at = self.ready_at(promise.call, now);
        let party = Party { ready_s: ready_at - now, ..self.party(promise, self.turnout(), now) };
        let choice = self.allocator.choose(snapshot, party, candidates);
        let Choice::Car(car) = choice else { return choice };
        if let Some(manifest) = snapshot.manifests.get_mut(car.index()) {
            manifest.promised.push(party);
        }
        let promise = &mut self.promises.open[place];
        (promise.car, promise.ready_at) = (Some(car), ready_at);
        promise.has_seen_car = self.members[car.index()].is_at_hand_for(promise.button);
        choice
    }

    /// The cars in service that make the trip and hold the party, and that its landing has not kept
    /// for too long already.
    pub(super) fn cars_for(&self, Promise { call, .. }: &Promise, now: Time) -> CarSet {
        let may_take = |&car: &CarId| {
            let member = &self.members[car.index()];
            let is_overdue = |(floor, since): (_, Time)| {
                floor == call.origin && now - since > self.building.longest_loading_s(car)
            };
            member.is_available() && !member.loading.is_some_and(is_overdue)
        };
        self.cars_that_make(*call).filter(may_take).collect()
    }

    /// The cars that serve both floors, and are large enough.
    pub(in crate::group) fn cars_that_make(
        &self,
        call: DestinationCall,
    ) -> impl Iterator<Item = CarId> {
        let cars = self.building.connecting(call.origin, call.destination).iter();
        cars.filter(move |&car| self.building.car(car).capacity >= call.people)
    }

    /// A promise that must give way to a reservation. Against an urgent one, only those who can step in
    /// now keep theirs. One that is read from the store late cannot have a car that is its holder's.
    fn in_the_way(&self, car: CarId, now: Time) -> Option<usize> {
        let member = &self.members[car.index()];
        let can_step_in = |it: &Promise| {
            it.ready_at <= now && (it.is_boarding() || member.is_open_for(it.button))
        };
        let gives_way = |it: &Promise| {
            self.is_taken_over(car) || self.is_wanted_urgently(car) && !can_step_in(it)
        };
        member
            .is_reserved
            .then(|| self.promises.iter().position(|it| it.car == Some(car) && gives_way(it)))?
    }

    /// The latest party at the first of the car's stops at which not everyone will fit.
    fn without_room(&self, car: CarId, now: Time) -> Option<usize> {
        let is_waiting = |it: &Promise| it.car == Some(car) && !it.is_boarding();
        let (spec, manifest) = (self.building.car(car), self.manifest(car, 1.0, now));
        if manifest.surely_fits(spec) {
            return None;
        }
        let mut stops =
            manifest.stops(spec, &self.view(car, now), self.button_row(car), self.turning);
        let call = stops.find(|stop| stop.excess > TOLERATED_EXCESS)?.answers?;
        self.promises.open.iter().rposition(|it| is_waiting(it) && it.button == call)
    }

    /// After a restart, the cars need a moment to join again.
    pub(in crate::group) fn is_awaited(&self, car: CarId, now: Time) -> bool {
        let member = &self.members[car.index()];
        !member.has_ever_reported && member.in_group && now < self.promises.awaits_cars_until
    }
}
