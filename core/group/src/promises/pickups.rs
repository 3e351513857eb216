//! Keeps promises with no more than any car understands: a hall call, and then car calls.
//!
//! The parties at one landing share one hall call, which gets a new id as each joins. So an answer
//! that was already on its way counts only for those whom the car knew of.

use hoistway_model::{CarState, Doors, HallCall, Landing, Time};
use hoistway_store::Cause;

use super::{
    Promises,
    promise::{Pickup, Promise, Stage, Stored},
    riders::Riders,
};
use crate::{
    Ending,
    cars::{Cars, Member, Visit},
    context::{Change, Context},
};

/// A real car may be this much quicker than the building file says.
const QUICKEST_SHARE: f64 = 0.6;

/// Marks the hall calls that are due as sent, and works out when to look again.
pub(crate) fn send_due_pickups(promises: &mut Promises, cars: &Cars, cx: &mut Context) {
    promises.next_wake = Time::NEVER;
    for promise in &mut promises.open {
        let Some(car) = promise.car.map(|car| &cars[car]) else { continue };
        let (is_sent, holds_doors) =
            (promise.stage != Stage::Untold, car.link.abilities.holds_doors);
        let next = match () {
            () if !car.is_working() => car.link.absence.end,
            () if is_sent && !holds_doors => Time::NEVER,
            () if holds_doors => promise.ready_at,
            () => promise.ready_at + -least_stay_s(car, promise.call.origin),
        };
        if !is_sent && car.is_working() && (holds_doors || next <= cx.now) {
            promise.stage = Stage::Sent(Pickup { sent_at: cx.now, id: cx.ids.next() });
            cx.changed(Change::Record);
        }
        if next > cx.now {
            promises.next_wake = promises.next_wake.min(next);
        }
    }
}

/// The soonest that the car could begin to close on the landing, if it were called now.
fn least_stay_s(car: &Member, landing: Landing) -> f64 {
    if car.faces(landing) && car.state().doors.admit() {
        return 0.0;
    }
    let doors = car.spec().doors;
    QUICKEST_SHARE * (car.flight_to(landing).brake_s + doors.open_s + doors.dwell_s)
}

/// Follows one car as it picks up its parties.
pub(crate) struct Pickups<'a> {
    promises: &'a mut Promises,
    car: &'a mut Member,
    cx: &'a mut Context,
}

impl<'a> Pickups<'a> {
    /// Nothing for a car whose riders are not counted, which is never promised to anyone.
    pub(crate) fn of(
        car: &'a mut Member,
        promises: &'a mut Promises,
        cx: &'a mut Context,
    ) -> Option<Self> {
        (car.id.index() < promises.riders.len()).then_some(Self { promises, car, cx })
    }

    /// Takes in the car's answers, and asks it for the floors of those who are boarding. `old` is its
    /// state before the latest.
    pub(crate) fn follow(&mut self, old: &CarState) {
        if self.car.state().doors.admit() && !old.doors.admit() {
            let landing = self.car.spec().openings.front(self.car.state().next_level);
            if let Some(people) = self.riders().leaving_at(landing) {
                self.car.track.expect_leaving(people);
            }
        }
        let has_left = self.car.is_done_here() && self.riders().loading.take().is_some();
        self.settle_stored();
        let answered = self.answered();
        answered.iter().for_each(|&place| self.start_boarding(place));
        self.take_back_passed_over();
        let has_changed = has_left || !answered.is_empty() || self.promises.has_unplaced();
        self.cx.changed_if(has_changed, Change::Service);
    }

    /// Works out what the car did for its stored calls while no controller heard it. It ends a hold
    /// by itself then, so a party that was still walking may have missed it.
    pub(super) fn settle_stored(&mut self) {
        while let Some(place) = self.find(|it| it.stored.is_some()) {
            let has_opened = self.answered().contains(&place);
            let promise = &mut self.promises.open[place];
            let (stored, was_boarding) = (promise.stored.take(), promise.is_boarding());
            let Promise { call, button, .. } = *promise;
            if self.car.is_open_for(button) {
                if was_boarding {
                    self.start_boarding(place);
                }
            } else if stored == Some(Stored::Walking) && (was_boarding || has_opened) {
                if has_opened {
                    self.car.send_to(call.destination, self.cx);
                }
                self.promises.take_back(place, Cause::LeftEarly);
            } else if was_boarding {
                self.promises.end(place, Ending::Answered, self.cx);
            }
        }
    }

    /// The places of the calls that the car's latest state answers.
    fn answered(&self) -> Vec<usize> {
        let sent = self.promises.of_car(self.car.id).filter_map(Promise::pickup);
        let answers =
            Vec::from_iter(sent.filter(|&(pickup, call)| self.has_opened_for(pickup, call)));
        if answers.is_empty() {
            return Vec::new();
        }
        let is_answered = |&place: &usize| {
            let promise = &self.promises.open[place];
            let sent = promise.pickup().filter(|_| promise.car == Some(self.car.id));
            sent.is_some_and(|(sent, call)| answers.iter().any(|it| it.1 == call && sent <= it.0))
        };
        (0..self.promises.open.len()).filter(is_answered).collect()
    }

    /// A full car answers nothing. But the party may have stepped in, and filled it, before it had
    /// heard of their call. Whether they did is judged as it closes.
    fn has_opened_for(&self, Pickup { id, .. }: Pickup, call: HallCall) -> bool {
        let (state, told) = (self.car.state(), self.car.assignment());
        let knows_of_it = state.revision == told.revision && told.hall_calls.contains(&(id, call));
        state.answered.contains(&id) || knows_of_it && state.full && self.car.is_open_for(call)
    }

    fn start_boarding(&mut self, place: usize) {
        let (&Promise { call, button, .. }, now) = (&self.promises.open[place], self.cx.now);
        let opened =
            self.car.track.expect_party(self.cx.building.car(self.car.id), call, button, now);
        self.promises.open[place].stage = Stage::Boarding(opened);
        self.riders().loading.get_or_insert((call.origin, now));
        self.car.allow_for_boarding(now);
        self.car.send_to(call.destination, self.cx);
    }

    /// A car that cannot be held may open for others, and go on before a party has come. They are
    /// then told, and not left to wait for its next round.
    fn take_back_passed_over(&mut self) {
        let state = self.car.state();
        for place in 0..self.promises.open.len() {
            let promise = &mut self.promises.open[place];
            if promise.car != Some(self.car.id) || promise.is_boarding() {
                continue;
            }
            let call = promise.button;
            promise.has_seen_car |= self.car.is_open_for(call);
            let Some(way) = state.moving.filter(|_| state.doors == Doors::Closed) else { continue };
            if std::mem::take(&mut promise.has_seen_car) && way == call.direction {
                self.promises.take_back(place, why_left(state));
            }
        }
    }

    /// The car has begun to close. Whoever cannot be inside loses it, and the other calls end.
    pub(crate) fn finish(&mut self, visit: &Visit) {
        let (state, now) = (self.car.state(), self.cx.now);
        let is_weighed = self.car.track.load.people().is_some();
        let fitted = if state.full && is_weighed { visit.boarded } else { f64::INFINITY };
        let mut people = 0.0;
        for place in 0..self.promises.open.len() {
            match &self.promises.open[place] {
                it if it.car != Some(self.car.id) || !it.is_boarding() => {}
                it if it.ready_at <= now && people < fitted => people += f64::from(it.call.people),
                _ => self.promises.take_back(place, why_left(state)),
            }
        }
        if is_weighed && people > 0.0 && visit.answered.is_none() {
            self.promises.turnout.count(people, visit.boarded);
        }
        // A car that cannot weigh does not say whom it had room for, unless they were alone in it.
        let may_be_short =
            if is_weighed { visit.boarded < people } else { visit.has_through_riders };
        let may_have_left_some = self.car.state().full && may_be_short;
        while let Some(place) = self.find(Promise::is_boarding) {
            if may_have_left_some {
                self.promises.left_behind.add(&self.promises.open[place], self.cx);
            }
            self.promises.end(place, Ending::Answered, self.cx);
        }
        self.promises.riders[self.car.id.index()].count(self.car, visit.boarded - people);
    }

    /// Counts the riders while nobody can board. The car's promises must be looked at again if there
    /// may be more of them, or if it `has_news`.
    pub(crate) fn count_riders(&mut self, mut has_news: bool) {
        if !self.car.state().doors.admit() {
            let riders = &mut self.promises.riders[self.car.id.index()];
            riders.count(self.car, 0.0);
            has_news |= riders.may_have_grown && !self.promises.open.is_empty();
        }
        self.cx.changed_if(has_news, Change::Service);
    }

    /// The place of the first of the car's promises that passes a test.
    fn find(&self, test: impl Fn(&Promise) -> bool) -> Option<usize> {
        self.promises.iter().position(|it| it.car == Some(self.car.id) && test(it))
    }

    fn riders(&mut self) -> &mut Riders {
        &mut self.promises.riders[self.car.id.index()]
    }
}

/// Why a car in this state has gone without a party.
fn why_left(state: &CarState) -> Cause {
    if state.full { Cause::TooFull } else { Cause::LeftEarly }
}
