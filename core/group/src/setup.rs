//! What a group is told of the run that it is part of.

use hoistway_model::Time;

/// How often each side of a car's stream repeats itself, in wall time.
pub const HEARTBEAT_S: f64 = 0.5;
/// How long a silent peer is given before it counts as gone, in wall time.
pub const SILENCE_S: f64 = 1.5;
/// A call this soon after the doors began to close is taken to be from someone left behind.
pub(crate) const PRESS_AGAIN_WITHIN_S: f64 = 3.0;
/// The same in wall time, which matters where building time runs fast and the network does not.
pub(crate) const PRESS_AGAIN_WITHIN_WALL_S: f64 = 0.5;
pub(crate) const CENTURY_S: f64 = 100.0 * 365.0 * 86_400.0;

/// What sets one run of a controller apart from the runs before it.
#[derive(Clone, Copy, Debug)]
pub struct GroupSetup {
    /// Greater than that of any earlier run.
    pub epoch: u64,
    /// Greater than any call id or revision number that an earlier run gave out.
    pub first_id: u64,
    /// Building seconds in a wall second.
    pub time_scale: f64,
    /// Whether cars send heartbeats, so that silence means that one is gone.
    pub heartbeats: bool,
    /// Whether no other controller can have taken over, so that a later epoch is no successor's.
    pub is_alone: bool,
    /// Whether something else controls every car, so that the group only watches.
    pub is_watching: bool,
}

impl GroupSetup {
    /// Of the only run of a group on a virtual clock, whose cars are never out of touch.
    pub const SIMULATED: Self = Self {
        epoch: 1,
        first_id: 1,
        time_scale: 1.0,
        heartbeats: false,
        is_alone: false,
        is_watching: false,
    };

    /// A building time in wall seconds, on a clock that is as steady as building time.
    pub fn wall_s(&self, time: Time) -> f64 {
        time.0 / self.time_scale
    }

    /// How soon someone who is left behind calls again, in building time.
    pub(crate) fn press_again_within_s(&self) -> f64 {
        PRESS_AGAIN_WITHIN_S.max(PRESS_AGAIN_WITHIN_WALL_S * self.time_scale)
    }

    /// The reverse of [`Self::wall_s`], for a stored time. One that makes no sense is brought into the last century.
    pub(crate) fn time_at(&self, wall_s: f64, now: Time) -> Time {
        Time(wall_s * self.time_scale).max(now + -CENTURY_S * self.time_scale).min(now)
    }
}
