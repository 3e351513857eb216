//! What the group makes of its cars' stops: answered calls, demand, and who is left behind.

use hoistway_journal::Kind;
use hoistway_model::{CarId, HallCall, LandingSet, Time};

use super::{
    Group, Output, calls::Callers, member::Member, stuck_buttons::Stop, track::Track, visit::Visit,
};

impl Group {
    /// An answer counts whoever holds the call now: the car opened, and the people have boarded.
    pub(super) fn darken_answered(&mut self, car: CarId, now: Time) -> bool {
        let Member { track, extra_call, .. } = &mut self.members[car.index()];
        let extra = extra_call.take_if(|(id, _)| track.state.answered.contains(id));
        let mut any = extra.is_some();
        if any {
            track.expect_crowd(self.building.car(car), now);
        }
        for index in 0..track.state.answered.len() {
            let Member { track, repeats, .. } = &mut self.members[car.index()];
            let Some(lit) = self.calls.answer(track.state.answered[index]) else { continue };
            track.answer(lit.call, lit.callers, &self.forecast.0, now);
            repeats.answer(lit.call, now);
            self.stuck_buttons.answer(lit.call, self.forecast.0.rate_per_s(lit.call), now);
            self.outputs.extend(lit.served(car, now).map(Output::Served));
            self.note_end(lit.call, Kind::Answered, Some(car), now);
            any = true;
        }
        any
    }

    /// Counts a finished stop as demand, and notes what it says of anyone still on the landing.
    pub(super) fn learn_from(&mut self, car: CarId, visit: Visit, now: Time) {
        self.note_stop(car, &visit, now);
        if let Some(way) = visit.came {
            self.demand.alight(HallCall::new(visit.landing, way), visit.alighted);
        }
        let Some(way) = visit.lantern else { return };
        let call = HallCall::new(visit.landing, way);
        self.count_crowd(car, call, &visit, now);

        let (callers, stop) = self.left_behind(car, call, &visit, now);
        self.calls.depart(call, callers, visit.opened, now);
        if stop != Some(Stop::Empty) || self.stuck_buttons.iter().all(|stuck| stuck != call) {
            self.demand.board(call, visit.boarded);
        }
        if let Some(stop) = stop.filter(|_| visit.answered.is_some()) {
            self.members[car.index()].empty_stop = (stop == Stop::Empty).then_some(call);
            self.judge_button(call, stop, now);
        }
    }

    /// What anyone still at the button has been through, and what became of the car, if that is sure.
    fn left_behind(
        &self,
        car: CarId,
        call: HallCall,
        visit: &Visit,
        now: Time,
    ) -> (Callers, Option<Stop>) {
        let before = visit.answered.unwrap_or(Callers { since: now, declined: LandingSet::EMPTY });
        let state = &self.members[car.index()].track.state;
        if state.full {
            return (left_by_full_car(before, now), Some(Stop::Filled));
        }
        // The car had room, so anyone who stayed needs a floor that it does not serve. Once no floor
        // is left to try, the earlier cars are forgotten.
        let serves = self.building.car(car).serves;
        let is_untried = self.has_untried_floor(call, serves | before.declined);
        let declined = if is_untried { serves | before.declined } else { serves };
        let stop = if visit.has_seen_boarding() {
            Some(Stop::Used)
        } else {
            (state.car_calls.is_empty() && !is_untried).then_some(Stop::Empty)
        };
        (Callers { since: now, declined }, stop)
    }

    /// A floor that is pressed before the car next opens shows that its last stop was not empty.
    pub(super) fn reconsider_empty_stop(&mut self, car: CarId, now: Time) {
        let Member { track: Track { state, .. }, empty_stop, .. } = &mut self.members[car.index()];
        let (is_open, has_rider) = (state.doors.admit(), !state.car_calls.is_empty());
        if let Some(call) = empty_stop.take_if(|_| is_open || has_rider).filter(|_| !is_open) {
            self.judge_button(call, Stop::Used, now);
        }
    }

    fn judge_button(&mut self, call: HallCall, stop: Stop, now: Time) {
        if let Some(is_stuck) = self.stuck_buttons.depart(call, stop, now) {
            self.outputs.push_back(Output::StuckButton(call, is_stuck));
            self.plan_due = true;
        }
    }

    /// Whether some car could take the callers to a floor that they have not declined. A car that
    /// is out of service counts too, since they may well be waiting for that one.
    fn has_untried_floor(&self, call: HallCall, declined: LandingSet) -> bool {
        let mut answering = self.building.cars().iter().filter(|spec| spec.can_answer(call));
        answering.any(|spec| spec.openings.leads_to_any(call, spec.serves - declined))
    }

    /// Gives stuck buttons to the cars again as their rests end, and trusts those that stay dark.
    pub(super) fn tend_stuck_buttons(&mut self, now: Time) {
        while let Some(call) = self.stuck_buttons.poll_rested(now) {
            // Nobody need have waited for as long as it has been lit.
            let rested = self.calls.iter_mut().filter(|lit| lit.call == call);
            rested.for_each(|lit| lit.callers.since = now);
            self.plan_due = true;
        }
        for call in self.stuck_buttons.clear_dark(|call| self.calls.is_lit(call), now) {
            self.outputs.push_back(Output::StuckButton(call, false));
        }
    }
}

/// Those in front got in, so whoever is left is taken to have waited for half of the time.
fn left_by_full_car(before: Callers, now: Time) -> Callers {
    Callers { since: now + (before.since - now) / 2.0, ..before }
}

#[cfg(test)]
mod tests;
