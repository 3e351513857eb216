//! One stop of a car, and who is thought to have got in and out.

use hoistway_model::{CarSpec, CarState, Direction, Landing, LandingSet, Time};

use super::stopwatch::Lap;

/// One opening of the doors.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Visit {
    pub(crate) landing: Landing,
    pub(crate) opened: Time,
    /// When the doors began to close, once they have.
    pub(crate) closed: Time,
    pub(crate) came: Option<Direction>,
    pub(crate) lantern: Option<Direction>,
    /// From when people had gathered at the hall call that it answered.
    pub(crate) answered: Option<Time>,
    /// Whether it had car calls for other landings as it opened.
    pub(crate) has_through_riders: bool,
    pub(crate) alighted: f64,
    pub(crate) boarded: f64,
    pub(crate) expected_out: f64,
    pub(crate) expected_in: f64,
    /// When the last person seen will be through the doorway.
    pub(crate) busy_until: Time,
    /// The floors that have been pressed at this stop.
    pub(crate) pressed: LandingSet,
    /// The floors that keypads asked for. A light for one of those shows nobody boarding.
    pub(crate) keyed: LandingSet,
    /// How many were promised this stop.
    pub(crate) promised: f64,
    /// What was timed, once it has ended.
    pub(crate) lap: Lap,
    /// The load in people as the doors began to open, and the least that it has been since.
    loads: Option<(f64, f64)>,
    /// The most that `alighted` and `boarded` have added up to.
    most_passed: f64,
}

impl Visit {
    pub(crate) fn new(
        landing: Landing,
        came: Option<Direction>,
        load: Option<f64>,
        now: Time,
    ) -> Self {
        Self {
            landing,
            opened: now,
            closed: Time::NEVER,
            came,
            lantern: None,
            answered: None,
            has_through_riders: false,
            alighted: 0.0,
            boarded: 0.0,
            expected_out: 0.0,
            expected_in: 0.0,
            busy_until: now,
            pressed: LandingSet::EMPTY,
            keyed: LandingSet::EMPTY,
            promised: 0.0,
            lap: Lap::default(),
            loads: load.map(|people| (people, people)),
            most_passed: 0.0,
        }
    }

    /// Counts people by the settled `load`, or else by the buttons that they press.
    pub(crate) fn observe(
        &mut self,
        spec: &CarSpec,
        (old, new): (&CarState, &CarState),
        load: Option<f64>,
        now: Time,
    ) {
        if new.doors.admit() && self.answered.is_none() && self.keyed.is_empty() {
            self.lantern = new.lantern;
        }
        self.pressed = self.pressed | (new.car_calls - old.car_calls - self.keyed);
        let (fall, rise) = load.map_or((0.0, 0.0), |people| self.weigh(people));
        // Where people pass between two states, those in and those out cancel in the load.
        self.boarded = rise.round().max(self.pressed.len() as f64);
        self.alighted = (fall + self.boarded - rise).round().max(0.0);
        if self.alighted + self.boarded > self.most_passed {
            self.most_passed = self.alighted + self.boarded;
            self.busy_until = now + spec.doors.transfer_s;
        }
    }

    /// The earliest that anyone who got in may have come.
    pub(crate) fn first_came(&self) -> Time {
        self.answered.unwrap_or(self.opened)
    }

    /// Whether the load or a button has shown that someone got in. `boarded` may be only a guess.
    pub(crate) fn has_seen_boarding(&self) -> bool {
        !self.pressed.is_empty() || self.loads.is_some() && self.boarded > 0.0
    }

    /// How many are thought to be still to leave, and still to board.
    pub(crate) fn still_to_pass(&self, now: Time) -> (f64, f64) {
        if now > self.busy_until {
            return (0.0, 0.0);
        }
        let unloading = self.boarded == 0.0 && self.loads.is_some();
        let leaving = if unloading { (self.expected_out - self.alighted).max(0.0) } else { 0.0 };
        (leaving, (self.expected_in + self.promised - self.boarded).max(0.0))
    }

    /// How far the load fell to its lowest, and how far it has risen from there. Unlike a sum of
    /// its changes, neither grows with the number of noisy readings.
    fn weigh(&mut self, people: f64) -> (f64, f64) {
        let (first, least) = self.loads.get_or_insert((people, people));
        *least = least.min(people);
        (*first - *least, people - *least)
    }
}
