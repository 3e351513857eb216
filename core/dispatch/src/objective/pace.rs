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
        let stop_s = lost_s + spec.doors.cycle_s() - spec.doors.pre_open_s;
        Self { floor_s, lost_s, stop_s, transfer_s: spec.doors.transfer_s }
    }
}

#[cfg(test)]
mod tests {
    use hoistway_model::{BuildingFile, Level};

    use super::*;
    use crate::rig::*;

    #[test]
    fn one_more_stop_costs_the_doors_and_a_second_start() {
        let pace = Pace::of(building(1).car(A));
        assert_eq!((pace.floor_s, pace.lost_s, pace.transfer_s), (FLOOR_S, LOST_S, TRANSFER_S));
        assert_eq!(pace.stop_s, DOORS_S + flight_s(2) + flight_s(3) - flight_s(5));
    }

    #[test]
    fn doors_that_open_early_shorten_a_stop() {
        let mut spec = building(1).car(A).clone();
        let usual_s = Pace::of(&spec).stop_s;
        spec.doors.pre_open_s = 0.75;
        assert_close(Pace::of(&spec).stop_s, usual_s - 0.75);
    }

    #[test]
    fn the_delay_before_a_car_moves_is_lost_on_every_flight() {
        let office = BuildingFile::open("office".as_ref()).unwrap().building;
        let (spec, top) = (office.car(A), office.levels().last().unwrap());
        let pace = Pace::of(spec);
        let trip_s = spec.motion.delay_s(false) + spec.flight(Level(0), top).arrive_s;
        assert_close(f64::from(top.0) * pace.floor_s + pace.lost_s, trip_s);
    }
}
