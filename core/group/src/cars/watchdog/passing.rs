//! Notices a car that goes by a hall call which it could have stopped for.

use hoistway_model::{Assignment, CallId, CarSpec, CarState, HallCall};

use super::Change;

/// The calls that a car has held since it was far enough away to be sure of stopping.
#[derive(Debug, Default)]
pub(super) struct Notice(Vec<CallId>);

impl Notice {
    /// Takes in a change made under `assignment`. Says whether the car went by a call that it held,
    /// had room for, and could stop for.
    ///
    /// A car that tells of its braking is taken at its word on that. Any other gives as its next
    /// floor one that it may be too late for, so it is blamed only if it had ample notice.
    pub(super) fn is_ignored(
        &mut self,
        spec: &CarSpec,
        change: &Change<'_>,
        assignment: &Assignment,
    ) -> bool {
        let Change { old, new, tells_of_braking, .. } = *change;
        let held =
            if old.revision == assignment.revision { &assignment.hall_calls[..] } else { &[] };
        if !tells_of_braking {
            let warned =
                held.iter().filter(|(id, call)| self.0.contains(id) || is_far(spec, old, *call));
            self.0 = warned.map(|held| held.0).collect();
        }
        let has_no_excuse = !old.braking && !old.full && !new.full && new.takes_hall_calls();
        has_no_excuse
            && held.iter().any(|(id, call)| {
                (tells_of_braking || self.0.contains(id))
                    && goes_by(spec, old, new, *call)
                    && !new.answered.contains(id)
            })
    }
}

/// Whether the car's next floor has moved on from the call's, in the call's direction.
pub(crate) fn goes_by(spec: &CarSpec, old: &CarState, new: &CarState, call: HallCall) -> bool {
    let level = spec.openings.level_for(call.landing);
    old.travelling() == Some(call.direction)
        && old.next_level == level
        && new.next_level.is_beyond(level, call.direction)
}

/// Whether the car stands, or is twice its braking distance from the call.
fn is_far(spec: &CarSpec, state: &CarState, call: HallCall) -> bool {
    let (_, lost_s) = spec.cruise_s();
    state.moving.is_none() || spec.flight_to(state.next_level, call.landing).brake_s > lost_s
}

#[cfg(test)]
mod tests {
    use hoistway_model::Revision;

    use super::*;
    use crate::rig::*;

    const HELD: CallId = CallId(1);

    /// Whether a car that holds the up call at 3 is blamed in the course of these states.
    fn is_blamed(tells_of_braking: bool, states: &[CarState]) -> bool {
        let assignment = Assignment { hall_calls: vec![(HELD, up(3))], ..Assignment::default() };
        let mut notice = Notice::default();
        states.windows(2).any(|pair| {
            let change = Change { tells_of_braking, ..Change::of(&pair[0], &pair[1]) };
            notice.is_ignored(&spec(A), &change, &assignment)
        })
    }

    fn under_another_assignment(state: CarState) -> CarState {
        CarState { revision: Revision { epoch: 1, number: 1 }, ..state }
    }

    #[test]
    fn a_car_may_pass_its_call_only_for_a_good_reason() {
        let (before, after) = (|| flying(Up, 3), || flying(Up, 4));
        assert!(is_blamed(true, &[before(), after()]));
        for (why, old, new) in [
            ("was under another assignment", under_another_assignment(before()), after()),
            ("was already braking", braking_for(up(3)), after()),
            ("was full", before().full(), after()),
            ("is full", before(), after().full()),
            ("takes no hall calls", before(), after().not_accepting()),
            ("answered it between two states", before(), after().answering(HELD)),
            ("was going the other way", flying(Down, 3), after()),
            ("was past it already", after(), flying(Up, 5)),
            ("has not passed it yet", before(), before()),
        ] {
            assert!(!is_blamed(true, &[old, new]), "a car that {why}");
        }
    }

    #[test]
    fn a_car_that_never_tells_of_braking_is_blamed_only_after_ample_notice() {
        let passing_after = |first| is_blamed(false, &[first, flying(Up, 3), flying(Up, 4)]);
        assert!(passing_after(idle(2)));
        assert!(passing_after(flying(Up, 1)));
        assert!(!passing_after(flying(Up, 2)));
    }

    #[test]
    fn notice_starts_again_if_the_car_may_have_lost_the_call_meanwhile() {
        let states =
            [idle(0), under_another_assignment(flying(Up, 2)), flying(Up, 3), flying(Up, 4)];
        assert!(!is_blamed(false, &states));
    }
}
