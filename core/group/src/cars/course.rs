//! Where a car can next stop, and whether it is about to.

use hoistway_model::{CarSpec, CarState, Direction, Level, Work};

/// A car may be up to this many floors beyond the position that it reports.
const POSITION_LAG_FLOORS: f64 = 1.0;

/// The fields of a state that a simple car cannot fill in well.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Course {
    pub(super) next_level: Level,
    pub(super) braking: bool,
    pub(super) lantern: Option<Direction>,
}

impl Course {
    /// As the car says.
    pub(super) fn told(state: &CarState) -> Self {
        Self { next_level: state.next_level, braking: state.braking, lantern: state.lantern }
    }

    /// As the building file has it, for a car with this work that left `from` `elapsed_s` ago.
    ///
    /// The car may be slower than the file says. So the reckoning never runs farther ahead of its
    /// reported position than it needs for braking.
    pub(super) fn reckoned(
        spec: &CarSpec,
        state: &CarState,
        work: &Work,
        (from, elapsed_s): (Level, f64),
    ) -> Option<Self> {
        let way = state.travelling()?;
        let (floor_s, lost_s) = spec.cruise_s();
        let reach = POSITION_LAG_FLOORS + lost_s / floor_s / 2.0;
        let is_decided = |floor: Level| {
            elapsed_s >= spec.flight(from, floor).brake_s
                && (f64::from(floor.0) - state.position).abs() <= reach
        };
        let mut course = Self::told(state);
        while is_decided(course.next_level) {
            let floor = course.next_level;
            match spec
                .openings
                .levels()
                .next(floor, way)
                .filter(|_| work.next_halt(&spec.openings, floor, way) != floor)
            {
                Some(next) => course.next_level = next,
                None => {
                    let lantern = work.heading(&spec.openings, floor, Some(way));
                    return Some(Self { next_level: floor, braking: true, lantern });
                }
            }
        }
        Some(course)
    }
}

#[cfg(test)]
mod tests {
    use hoistway_model::HallCall;

    use super::*;
    use crate::rig::*;

    /// Car A has left G with this one call, and says that it last passed floor 2.
    fn reckoned(call: HallCall, elapsed_s: f64) -> (u8, bool, Option<Direction>) {
        let work = Work { hall_calls: [call].into_iter().collect(), ..Work::default() };
        let course = Course::reckoned(&spec(A), &flying(Up, 3), &work, (Level(0), elapsed_s));
        course.map(|it| (it.next_level.0, it.braking, it.lantern)).unwrap()
    }

    fn brake_s(floor: u8) -> f64 {
        spec(A).flight(Level(0), Level(floor)).brake_s
    }

    #[test]
    fn a_car_can_stop_at_a_floor_until_its_braking_point() {
        assert_eq!(reckoned(up(8), brake_s(3) - MOMENT_S), (3, false, Some(Up)));
        assert_eq!(reckoned(up(8), brake_s(3)), (4, false, Some(Up)));
    }

    #[test]
    fn a_car_brakes_for_its_call_from_then_on_and_will_show_its_direction() {
        assert_eq!(reckoned(down(3), brake_s(3) - MOMENT_S), (3, false, Some(Up)));
        assert_eq!(reckoned(down(3), brake_s(3)), (3, true, Some(Down)));
    }

    #[test]
    fn a_late_car_is_not_taken_to_be_far_beyond_its_position() {
        assert_eq!(reckoned(up(8), 600.0), (4, false, Some(Up)));
    }

    #[test]
    fn a_car_that_stands_needs_no_reckoning() {
        assert_eq!(Course::reckoned(&spec(A), &idle(3), &Work::default(), (Level(0), 9.0)), None);
    }
}
