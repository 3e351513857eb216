//! What the group hears from its cars: hellos, states and silence.

use hoistway_model::{Abilities, CarId, CarState, LandingSet, Time};

use super::{
    Group, Output, Refusal, Resume, SILENCE_S,
    member::{Link, Member},
    watchdog::{Watchdog, goes_by},
};

impl Group {
    /// Lets `instance` speak for the car, unless another does and is still heard from.
    pub fn connect(&mut self, car: CarId, instance: &str, now: Time) -> Result<Resume, Refusal> {
        self.advance(now);
        let member = &mut self.members[car.index()];
        if member.link.is_some() && member.instance != instance {
            return Err(Refusal::Claimed(self.building.car(car).id.clone()));
        }
        if member.instance != instance {
            // A new program may well be the cure for a car that was stuck.
            self.outputs.extend(member.watchdog.is_stuck().then_some(Output::Stuck(car, false)));
            (member.instance, member.watchdog) = (instance.to_owned(), Watchdog::Resting);
            member.track.tells_of_braking = false;
        }
        let has_reported = member.link.as_ref().is_some_and(|link| link.has_reported);
        member.link = Some(Link { heard: now, has_reported });
        member.told_lease_end = None;
        let state = &member.track.state;
        let car_calls =
            if state.mode.allows_car_calls() { state.car_calls } else { LandingSet::EMPTY };
        let resume = Resume { level: state.level(), car_calls };
        self.revise(now);
        Ok(resume)
    }

    /// Takes in what a car that has just connected says that it can do. It is asked for nothing else.
    pub fn set_abilities(&mut self, car: CarId, abilities: Abilities, now: Time) {
        if std::mem::replace(&mut self.members[car.index()].abilities, abilities) != abilities {
            self.revise(now);
        }
    }

    /// Whether an instance speaks for the car.
    pub fn is_connected(&self, car: CarId) -> bool {
        self.members[car.index()].link.is_some()
    }

    /// The car is gone. Its hall calls stay lit, and go to others.
    pub fn disconnect(&mut self, car: CarId, now: Time) {
        if self.members[car.index()].link.take().is_some() {
            self.revise(now);
        }
    }

    /// Takes in a connected car's state, whose floors must be the building's.
    pub fn report(&mut self, car: CarId, state: CarState, now: Time) {
        let member = &mut self.members[car.index()];
        let (spec, before) = (self.building.car(car), member.availability());
        let was_stuck = member.watchdog.is_stuck();
        let Some(link) = &mut member.link else { return };
        (link.heard, link.has_reported, member.has_ever_reported) = (now, true, true);
        if self.setup.is_alone && member.outrank(state.revision) {
            self.outputs.push_back(Output::Assign(car, member.assignment.clone()));
        }
        let mut revised = member.confirm_requests(&state.answered);
        let trial = member.watchdog.trial();
        let old = &member.take_in(spec, &self.forecast.0, state, now);
        let (new, held) = (&member.track.state, &member.assignment.hall_calls);
        let mut has_news =
            is_news(old, new) || held.iter().any(|held| goes_by(spec, old, new, held.1));
        revised |= old.mode != new.mode;
        self.plan_due |= has_news;
        self.save_due |= is_worth_saving(old, new);
        if member.watchdog.is_stuck() != was_stuck {
            self.outputs.push_back(Output::Stuck(car, !was_stuck));
        }
        member.expect_progress(spec, !held.is_empty(), !self.fire_recall, now);
        revised |= member.availability() != before || member.watchdog.trial() != trial;
        self.plan_due |= member.review_repeats(spec, now);
        revised |= self.darken_answered(car, now);
        self.reconsider_empty_stop(car, now);
        let has_keypads = self.building.has_keypads();
        has_news |= has_keypads && self.follow_pickups(car, now);
        let member = &mut self.members[car.index()];
        if let Some(visit) = member.track.finish_visit(self.building.car(car)) {
            self.finish_pickup(car, &visit, now);
            self.learn_from(car, visit, now);
            has_news = true;
        }
        let member = &mut self.members[car.index()];
        if has_keypads && !member.track.state.doors.admit() {
            member.count_riders(self.building.car(car), 0.0);
            has_news |= member.riders.may_have_grown && !self.promises.is_empty();
        }
        revised |= self.tend_reservations(now);
        if revised {
            self.promise_changed(now);
        } else if has_news && has_keypads {
            self.revise(now);
        }
    }

    /// When [`Self::advance`] next has something to do.
    pub fn next_wake(&self) -> Time {
        let wake = |member: &Member| self.silent_at(member).min(member.watchdog.next_wake());
        let landings = self
            .stuck_buttons
            .next_wake()
            .min(self.next_crowd_check())
            .min(self.promises.next_wake)
            .min(self.next_reservation_check());
        self.members.iter().map(wake).fold(landings, Time::min)
    }

    /// Lets time pass. A car that has fallen silent or is overdue loses its calls, a stuck button's
    /// rest may end, a crowd may turn out to be gone, a party may have walked to its car, and a
    /// lease may run out.
    pub fn advance(&mut self, now: Time) {
        self.tend_stuck_buttons(now);
        self.check_crowds(now);
        self.advance_reservations(now);
        if self.promises.next_wake <= now {
            self.revise(now);
        }
        for car in self.building.car_ids() {
            if self.silent_at(&self.members[car.index()]) <= now {
                self.disconnect(car, now);
            }
            let Member { watchdog, track, .. } = &mut self.members[car.index()];
            if watchdog.next_wake() <= now {
                let was_stuck = watchdog.is_stuck();
                watchdog.wake(self.building.car(car), &track.state, now);
                let is_newly_stuck = watchdog.is_stuck() && !was_stuck;
                self.outputs.extend(is_newly_stuck.then_some(Output::Stuck(car, true)));
                self.revise(now);
            }
        }
    }

    /// The driver itself could not listen for so many seconds, since it last called the group. That
    /// time counts neither as a car's silence nor as its lack of progress.
    pub fn allow_for_pause(&mut self, pause_s: f64) {
        for member in &mut self.members {
            if let Some(link) = &mut member.link {
                link.heard = link.heard + pause_s;
            }
            member.watchdog.postpone(pause_s);
        }
    }

    fn silent_at(&self, member: &Member) -> Time {
        let link = member.link.as_ref().filter(|_| self.setup.heartbeats);
        link.map_or(Time::NEVER, |link| link.heard + SILENCE_S * self.setup.time_scale)
    }
}

/// Whether the car should resume differently after a restart: it has other car calls, or has halted.
fn is_worth_saving(old: &CarState, new: &CarState) -> bool {
    old.car_calls != new.car_calls || old.travelling().is_some() && new.travelling().is_none()
}

/// Whether a plan could come out differently now. Passing a floor is as it was foreseen.
fn is_news(old: &CarState, new: &CarState) -> bool {
    let gist = |state: &CarState| {
        (
            state.travelling(),
            state.braking,
            state.lantern,
            state.doors.admit(),
            state.full,
            state.car_calls,
        )
    };
    gist(old) != gist(new)
        || old.next_level != new.next_level && (new.braking || new.moving.is_none())
}

#[cfg(test)]
mod tests;
