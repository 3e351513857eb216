//! Keeps promises with no more than any car understands: a hall call, and then car calls.
//!
//! The parties at one landing share one hall call, which gets a new id as each joins. So an answer
//! that was already on its way counts only for those whom the car knew of.

use hoistway_model::{CallId, CallRow, CarId, Doors, HallCall, Landing, Time};

use super::{Cause, Ending, Pickup, Promise, Stage, Stored};
use crate::group::{Group, member::Member, visit::Visit, watchdog::Watchdog};

/// A real car may be this much quicker than the building file says.
const QUICKEST_SHARE: f64 = 0.6;

impl Promise {
    /// The hall call that its car has been sent for it, and has yet to answer.
    fn pickup(&self) -> Option<(Pickup, HallCall)> {
        let Stage::Sent(pickup) = self.stage else { return None };
        Some((pickup, self.button))
    }
}

impl Member {
    /// A full car answers nothing. But the party may have stepped in, and filled it, before it had
    /// heard of their call. Whether they did is judged as it closes.
    fn has_opened_for(&self, id: CallId, call: HallCall) -> bool {
        let state = &self.track.state;
        let knows_of_it = state.revision == self.assignment.revision
            && self.assignment.hall_calls.contains(&(id, call));
        state.answered.contains(&id) || knows_of_it && state.full && self.is_open_for(call)
    }
}

impl Group {
    /// Marks the hall calls that are due as sent, and works out when to look again.
    pub(in crate::group) fn send_due_pickups(&mut self, now: Time) {
        let mut wake = Time::NEVER;
        for place in 0..self.promises.open.len() {
            let promise = &self.promises.open[place];
            let Some(car) = promise.car else { continue };
            let member = &self.members[car.index()];
            let (is_sent, holds_doors) =
                (promise.stage != Stage::Untold, member.abilities.holds_doors);
            let next = match () {
                () if !member.is_working() => self.promises.awaits_cars_until,
                () if is_sent && !holds_doors => Time::NEVER,
                () if holds_doors => promise.ready_at,
                () => promise.ready_at + -self.least_stay_s(car, promise),
            };
            if !is_sent && member.is_working() && (holds_doors || next <= now) {
                self.promises.open[place].stage =
                    Stage::Sent(Pickup { sent_at: now, id: self.calls.new_id() });
                self.save_due = true;
            }
            wake = if next > now { wake.min(next) } else { wake };
        }
        self.promises.next_wake = wake;
    }

    /// The soonest that the car could begin to close on the party's landing, if it were called now.
    fn least_stay_s(&self, car: CarId, Promise { call, .. }: &Promise) -> f64 {
        let (spec, state) = (self.building.car(car), &self.members[car.index()].track.state);
        if spec.openings.faces(state.next_level, call.origin) && state.doors.admit() {
            return 0.0;
        }
        let travel_s = spec.flight_to(state.next_level, call.origin).brake_s;
        QUICKEST_SHARE * (travel_s + spec.doors.open_s + spec.doors.dwell_s)
    }

    /// The hall calls that the car is to answer for its promises. One that it holds as a button call
    /// too is left out until that has been answered, since a car expects one call for a button.
    pub(in crate::group) fn pickups(&self, car: CarId) -> Vec<(CallId, HallCall)> {
        let mut latest: Vec<(Pickup, HallCall)> = Vec::new();
        for (pickup, call) in self.promises.of_car(car).filter_map(Promise::pickup) {
            match latest.iter_mut().find(|known| known.1 == call) {
                Some(known) if known.0 < pickup => known.0 = pickup,
                Some(_) => {}
                None => latest.push((pickup, call)),
            }
        }
        let alone = latest.into_iter().filter(|it| !self.button_row(car).contains(it.1));
        alone.map(|(pickup, call)| (pickup.id, call)).collect()
    }

    /// Where the car is to wait for those who are still walking.
    pub(in crate::group) fn door_holds(&self, car: CarId, now: Time) -> CallRow {
        let member = &self.members[car.index()];
        let has_filled = member.track.state.full && member.track.state.doors.admit();
        let can_wait = member.abilities.holds_doors && !has_filled;
        let walking = self.promises.of_car(car).filter(|it| can_wait && it.ready_at > now);
        walking.map(|promise| promise.button).collect()
    }

    /// A call that the car cannot be sent yet. It can run to that landing meanwhile.
    pub(in crate::group) fn untold_promise(&self, car: CarId) -> Option<&Promise> {
        self.promises.of_car(car).find(|promise| promise.stage == Stage::Untold)
    }

    /// Takes in the car's answers, and asks it for the floors of those who are boarding. Says
    /// whether its assignment or its promises may have to change.
    pub(in crate::group) fn follow_pickups(&mut self, car: CarId, now: Time) -> bool {
        let member = &mut self.members[car.index()];
        let has_left = member.is_done_here() && member.loading.take().is_some();
        let mut broken = self.settle_stored(car, now);
        let answered = self.answered(car);
        for &place in &answered {
            self.start_boarding(place, car, now);
        }
        broken.extend(self.take_back_passed_over(car));
        if !broken.is_empty() {
            self.replace_cars(&broken, now);
        }
        has_left || !answered.is_empty() || !broken.is_empty()
    }

    /// A car that cannot be held may open for others, and go on before a party has come. They are
    /// then told, and not left to wait for its next round.
    fn take_back_passed_over(&mut self, car: CarId) -> Vec<(CallId, Option<CarId>)> {
        let mut broken = Vec::new();
        for place in 0..self.promises.open.len() {
            let (promise, member) = (&mut self.promises.open[place], &self.members[car.index()]);
            if promise.car != Some(car) || promise.is_boarding() {
                continue;
            }
            let state = &member.track.state;
            promise.has_seen_car |= member.is_open_for(promise.button);
            let Some(way) = state.moving.filter(|_| state.doors == Doors::Closed) else { continue };
            if std::mem::take(&mut promise.has_seen_car) && way == promise.button.direction {
                let cause = if state.full { Cause::TooFull } else { Cause::LeftEarly };
                broken.push(self.take_back(place, cause));
            }
        }
        broken
    }

    /// The places of the calls that the car's latest state answers.
    fn answered(&self, car: CarId) -> Vec<usize> {
        let member = &self.members[car.index()];
        let sent = self.promises.of_car(car).filter_map(Promise::pickup);
        let answers =
            Vec::from_iter(sent.filter(|&(pickup, call)| member.has_opened_for(pickup.id, call)));
        if answers.is_empty() {
            return Vec::new();
        }
        let is_answered = |&place: &usize| {
            let promise = &self.promises.open[place];
            let sent = promise.pickup().filter(|_| promise.car == Some(car));
            sent.is_some_and(|(sent, call)| answers.iter().any(|it| it.1 == call && sent <= it.0))
        };
        (0..self.promises.open.len()).filter(is_answered).collect()
    }

    /// Works out what the car did for its stored calls while no controller heard it. It ends a hold
    /// by itself then, so a party that was still walking may have missed it. Gives those that are
    /// taken back.
    pub(super) fn settle_stored(&mut self, car: CarId, now: Time) -> Vec<(CallId, Option<CarId>)> {
        let mut broken = Vec::new();
        let is_unsettled = |it: &Promise| it.car == Some(car) && it.stored.is_some();
        while let Some(place) = self.promises.open.iter().position(is_unsettled) {
            let has_opened = self.answered(car).contains(&place);
            let promise = &mut self.promises.open[place];
            let Promise { call, button, .. } = *promise;
            let (stored, was_boarding) = (promise.stored.take(), promise.is_boarding());
            if self.members[car.index()].is_open_for(button) {
                if was_boarding {
                    self.start_boarding(place, car, now);
                }
            } else if stored == Some(Stored::Walking) && (was_boarding || has_opened) {
                if has_opened {
                    self.request_floor(car, call.destination);
                }
                broken.push(self.take_back(place, Cause::LeftEarly));
            } else if was_boarding {
                self.end_promise(place, Ending::Answered, now);
            }
        }
        broken
    }

    fn start_boarding(&mut self, place: usize, car: CarId, now: Time) {
        let (promise, member) = (&mut self.promises.open[place], &mut self.members[car.index()]);
        let call = promise.call;
        promise.stage = Stage::Boarding(member.track.expect_party(
            self.building.car(car),
            call,
            promise.button,
            now,
        ));
        member.loading.get_or_insert((call.origin, now));
        // The watchdog sees no progress when a car reopens for a party that never comes, or when a
        // party boards a car that does not weigh. The limit on loading bounds such fresh starts.
        let state = &member.track.state;
        if (state.doors == Doors::Opening || state.load_percent.is_none())
            && !member.watchdog.is_stuck()
        {
            member.watchdog = Watchdog::Resting;
        }
        self.request_floor(car, call.destination);
    }

    pub(in crate::group) fn request_floor(&mut self, car: CarId, floor: Landing) {
        let member = &mut self.members[car.index()];
        if !member.bound_for().contains(floor) {
            member.requests.push((self.calls.new_id(), floor));
        }
        self.save_due = true;
    }

    /// The car has begun to close. Whoever cannot be inside gets another, and the other calls end.
    pub(in crate::group) fn finish_pickup(&mut self, car: CarId, visit: &Visit, now: Time) {
        let is_boarding = |it: &Promise| it.car == Some(car) && it.is_boarding();
        if !self.building.has_keypads() {
            return;
        }
        let member = &self.members[car.index()];
        let is_weighed = member.track.load.people().is_some();
        let fitted =
            if member.track.state.full && is_weighed { visit.boarded } else { f64::INFINITY };
        let (mut people, mut broken, is_full) = (0.0, Vec::new(), member.track.state.full);
        for place in 0..self.promises.open.len() {
            let promise = &self.promises.open[place];
            if !is_boarding(promise) {
                continue;
            }
            if promise.ready_at > now || people >= fitted {
                broken.push(
                    self.take_back(place, if is_full { Cause::TooFull } else { Cause::LeftEarly }),
                );
            } else {
                people += f64::from(promise.call.people);
            }
        }
        if is_weighed && people > 0.0 && visit.answered.is_none() {
            self.turnouts.count(people, visit.boarded);
        }
        self.end_boarding(car, now);
        self.members[car.index()].count_riders(self.building.car(car), visit.boarded - people);
        if !broken.is_empty() {
            self.replace_cars(&broken, now);
        }
    }
}
