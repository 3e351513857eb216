//! One stop of a car, and who is thought to have got in and out.

use hoistway_model::{CarSpec, CarState, Direction, Floor, Time};

use super::calls::Callers;

/// One opening of the doors.
#[derive(Clone, Copy, Debug)]
pub(super) struct Visit {
    pub(super) floor: Floor,
    pub(super) opened: Time,
    pub(super) came: Option<Direction>,
    pub(super) lantern: Option<Direction>,
    /// The people at the hall call that it answered.
    pub(super) answered: Option<Callers>,
    pub(super) alighted: f64,
    pub(super) boarded: f64,
    pub(super) expected_out: f64,
    pub(super) expected_in: f64,
    /// When the last person seen will be through the doorway.
    pub(super) busy_until: Time,
}

impl Visit {
    pub(super) fn new(floor: Floor, came: Option<Direction>, now: Time) -> Self {
        Self {
            floor,
            opened: now,
            came,
            lantern: None,
            answered: None,
            alighted: 0.0,
            boarded: 0.0,
            expected_out: 0.0,
            expected_in: 0.0,
            busy_until: now,
        }
    }

    /// Counts people by the change in load, or else by the buttons that they press.
    pub(super) fn observe(&mut self, spec: &CarSpec, old: &CarState, new: &CarState, now: Time) {
        if new.doors.admit() && self.answered.is_none() {
            self.lantern = new.lantern;
        }
        let pressed = (new.car_calls - old.car_calls).len() as f64;
        let change = match (old.load_percent, new.load_percent) {
            (Some(old), Some(new)) => (new - old) / 100.0 * f64::from(spec.capacity),
            _ => 0.0,
        };
        // Where people pass between two states, those in and those out cancel in the load.
        let boarded = change.max(pressed);
        self.boarded += boarded;
        self.alighted += boarded - change;
        if boarded > 0.0 || change < 0.0 {
            self.busy_until = now + spec.doors.transfer_s;
        }
    }

    /// How many are thought to be still to leave, and still to board.
    pub(super) fn still_to_pass(&self, state: &CarState, now: Time) -> (f64, f64) {
        if now > self.busy_until {
            return (0.0, 0.0);
        }
        let unloading = self.boarded == 0.0 && state.load_percent.is_some();
        let leaving = if unloading { (self.expected_out - self.alighted).max(0.0) } else { 0.0 };
        (leaving, (self.expected_in - self.boarded).max(0.0))
    }
}
