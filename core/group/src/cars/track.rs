//! Follows one car from report to report, to learn what no single state says: when its flight
//! began, how far through a stop it is, and who got in and out.

use hoistway_dispatch::{CarView, Forecast, Phase};
use hoistway_model::{
    CarSpec, CarState, DestinationCall, Direction, Doors, HallCall, Level, Time, Work,
};

use super::{course::Course, load::Load, stopwatch::Stopwatch, visit::Visit};

/// People for each car call, in a car that cannot weigh.
const RIDERS_PER_CAR_CALL: f64 = 1.3;

#[derive(Debug)]
pub(crate) struct Track {
    pub(crate) state: CarState,
    pub(crate) load: Load,
    /// Whether it has ever said that it is braking.
    pub(crate) tells_of_braking: bool,
    /// Its course as of the latest plan, while it is in flight and does not tell of braking.
    reckoned: Option<Course>,
    came: Option<Direction>,
    /// Where the latest flight began, and when the car began to move.
    flight: (Level, Time),
    doors_since: Time,
    visit: Option<Visit>,
    stopwatch: Stopwatch,
}

impl Track {
    pub(crate) fn new(floor: Level, now: Time) -> Self {
        let state = CarState::idle_at(floor);
        Self {
            state,
            load: Load::default(),
            tells_of_braking: false,
            reckoned: None,
            came: None,
            flight: (floor, now),
            doors_since: now,
            visit: None,
            stopwatch: Stopwatch::default(),
        }
    }

    /// Takes in the next state, and gives back the one before.
    pub(crate) fn update(
        &mut self,
        spec: &CarSpec,
        forecast: &Forecast,
        state: CarState,
        now: Time,
    ) -> CarState {
        let old = std::mem::replace(&mut self.state, state);
        let (state, load_before) = (&self.state, self.load.people());
        self.load.read(spec, state);
        self.tells_of_braking |= state.braking;
        self.reckoned = None;
        self.stopwatch.observe((&old, state), now - self.doors_since, now);
        if state.doors != old.doors {
            self.doors_since = now;
        }
        if state.doors.admit() && self.visit.is_none() {
            let floor = spec.openings.front(state.next_level);
            let mut visit = Visit::new(floor, self.came, load_before, now);
            visit.busy_until = now + spec.doors.open_s;
            visit.has_through_riders = old.car_calls.iter().any(|to| to != floor);
            if old.car_calls.contains(floor) {
                let riders = riders(spec, &old, load_before);
                visit.expected_out = forecast.leaving(riders, old.car_calls, floor);
            }
            self.visit = Some(visit);
        }
        if let Some(visit) = &mut self.visit {
            visit.observe(spec, (&old, state), self.load.people(), now);
        }
        if let Some(way) = state.travelling() {
            let halted =
                old.travelling() != Some(way) || old.braking && old.next_level != state.next_level;
            if halted {
                let has_turned = self.came == Some(way.reverse());
                self.flight = (state.level(), now + spec.motion.delay_s(has_turned));
                self.stopwatch.depart(state, has_turned, now);
            }
            self.came = Some(way);
        } else if state.doors == Doors::Closed && state.lantern.is_none() {
            self.came = None;
        }
        old
    }

    /// Puts the course that the building file gives for this work in place of the reported one.
    pub(crate) fn reckon(&mut self, spec: &CarSpec, work: &Work, now: Time) {
        let (from, started) = self.flight;
        self.reckoned = Course::reckoned(spec, &self.state, work, (from, now - started));
    }

    /// Whether its doors are opening. Quick ones may have done so between two states.
    pub(super) fn is_opening(&self, now: Time) -> bool {
        self.state.doors == Doors::Opening || self.visit.is_some_and(|visit| visit.opened == now)
    }

    /// The way that it last travelled, unless it has stood idle since.
    pub(crate) fn came(&self) -> Option<Direction> {
        self.came
    }

    /// The direction that it shows, or else the one that it has answered at this stop.
    pub(crate) fn serves(&self) -> Option<Direction> {
        self.state.lantern.or(self.visit.and_then(|visit| visit.lantern))
    }

    pub(super) fn course(&self) -> Course {
        self.reckoned.unwrap_or_else(|| Course::told(&self.state))
    }

    /// Notes that the car has answered a call, at which people have gathered since then. The whole stop
    /// may have fallen between two states. Says whether it is the first answer at this stop.
    pub(crate) fn answer(
        &mut self,
        call: HallCall,
        since: Time,
        forecast: &Forecast,
        now: Time,
    ) -> bool {
        let visit =
            self.visit.get_or_insert(Visit::new(call.landing, None, self.load.people(), now));
        let is_first = visit.answered.is_none();
        if visit.landing == call.landing && is_first {
            (visit.lantern, visit.answered) = (Some(call.direction), Some(since));
            visit.expected_in = 1.0 + forecast.rate_per_s(call) * (now - since);
            visit.busy_until = visit.busy_until.max(now);
        }
        is_first
    }

    /// Notes that the car has opened for a party that was promised it, and gives the time of that.
    pub(crate) fn expect_party(
        &mut self,
        spec: &CarSpec,
        call: DestinationCall,
        button: HallCall,
        now: Time,
    ) -> Time {
        let load = self.load.people();
        let visit = self.visit.get_or_insert(Visit::new(call.origin, None, load, now));
        if visit.landing == call.origin {
            visit.lantern = Some(button.direction);
            visit.keyed.insert(call.destination);
            visit.promised += f64::from(call.people);
            // With no load to show them passing, they are given their time.
            let unseen = if load.is_some() { 0.0 } else { f64::from(call.people) };
            visit.busy_until = visit.busy_until.max(now) + unseen * spec.doors.transfer_s;
        }
        visit.opened
    }

    /// Puts a better count in place of the guess at how many leave at the stop that has just begun.
    pub(crate) fn expect_leaving(&mut self, people: f64) {
        self.visit.iter_mut().for_each(|visit| visit.expected_out = people);
    }

    /// The fewest who can be aboard when it leaves: all that it weighs, once boarding has begun.
    pub(crate) fn least_aboard(&self, spec: &CarSpec) -> f64 {
        let is_boarding = self.visit.is_some_and(|visit| visit.boarded > self.load.blur());
        let weighed = self
            .load
            .people()
            .filter(|_| is_boarding)
            .map_or(0.0, |people| people - self.load.blur());
        if self.state.full { spec.capacity.into() } else { weighed }
    }

    /// Notes that the car has opened for a crowd, which will fill it and so fixes its lantern.
    pub(crate) fn expect_crowd(&mut self, spec: &CarSpec, now: Time) {
        if let Some(visit) = &mut self.visit {
            visit.expected_in = spec.capacity.into();
            visit.busy_until = visit.busy_until.max(now);
        }
    }

    /// The stop that has just ended, if one has.
    pub(crate) fn finish_visit(&mut self, spec: &CarSpec, now: Time) -> Option<Visit> {
        let state = &self.state;
        let mut visit = self.visit.take_if(|v| {
            !state.doors.admit() || !spec.openings.faces(state.next_level, v.landing)
        })?;
        if state.load_percent.is_none() {
            visit.alighted = visit.expected_out;
            visit.boarded = (visit.boarded * RIDERS_PER_CAR_CALL).max(visit.expected_in.min(1.0))
                + visit.promised;
            if state.full {
                let stayed = (state.car_calls - visit.pressed).len() as f64 * RIDERS_PER_CAR_CALL;
                visit.boarded = visit.boarded.max(f64::from(spec.capacity) - stayed);
            }
        }
        (visit.closed, visit.lap) = (now, self.stopwatch.take_lap());
        Some(visit)
    }

    /// The car as the dispatcher needs it, as if it were in service with nowhere to run to.
    pub(crate) fn view(&self, spec: &CarSpec, now: Time) -> CarView {
        let (state, doors) = (&self.state, &spec.doors);
        let (from, started) = self.flight;
        let Course { next_level, braking, lantern } = self.course();
        let flight = spec.flight(from, next_level);
        let mut riders = riders(spec, state, self.load.people());
        let phase = match (state.travelling(), &self.visit) {
            (Some(_), _) if braking => Phase::Closed {
                ready_s: (started + spec.opens_after_s(from, next_level) - now).max(0.0),
            },
            // A car that says it can still stop has not reached its braking point, however late.
            (Some(_), _) => Phase::Flying { from, started_s: (started - now).max(-flight.brake_s) },
            (None, Some(visit)) => {
                let (leaving, boarding) = visit.still_to_pass(now);
                riders = (riders - leaving).max(state.car_calls.len() as f64);
                let boarding = boarding.min(f64::from(spec.capacity) - riders).max(0.0);
                let dwell_s = (visit.busy_until + doors.dwell_s - now).max(0.0);
                let ready_s = (leaving + boarding) * doors.transfer_s + dwell_s + doors.close_s;
                Phase::Open { ready_s, boarding }
            }
            (None, None) if state.doors == Doors::Closing => {
                Phase::Closed { ready_s: (self.doors_since + doors.close_s - now).max(0.0) }
            }
            (None, None) => Phase::Closed { ready_s: 0.0 },
        };
        CarView {
            heading: if braking { lantern } else { state.travelling().or(lantern) },
            came: self.came,
            phase,
            car_calls: state.car_calls,
            riders: if state.car_calls.is_empty() { 0.0 } else { riders },
            full: state.full,
            ..CarView::idle_at(next_level)
        }
    }
}

fn riders(spec: &CarSpec, state: &CarState, load: Option<f64>) -> f64 {
    let capacity = f64::from(spec.capacity);
    match load {
        _ if state.full => capacity,
        Some(people) => people,
        None => (state.car_calls.len() as f64 * RIDERS_PER_CAR_CALL).min(capacity - 1.0),
    }
}

#[cfg(test)]
mod tests;
