//! A car's speed, in the numbers that estimates need.

use hoistway_model::CarSpec;

/// What travelling and stopping take.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pace {
    /// One floor at full speed.
    pub(crate) floor_s: f64,
    /// What starting and stopping add to a flight.
    pub(crate) lost_s: f64,
    /// What one more stop adds, apart from the people.
    pub(crate) stop_s: f64,
    /// One person getting in or out.
    pub(crate) transfer_s: f64,
}

impl Pace {
    #[inline]
    pub(crate) fn of(spec: &CarSpec) -> Self {
        let (floor_s, lost_s) = spec.cruise_s();
        let lost_s = lost_s + spec.motion.delay_s(false);
        let (stop_s, transfer_s) = (lost_s + spec.doors.cycle_s(), spec.doors.transfer_s);
        Self { floor_s, lost_s, stop_s, transfer_s }
    }
}
