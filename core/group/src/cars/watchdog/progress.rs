//! Tells a car that is getting somewhere from one that only looks busy.
//!
//! Each sign of progress counts once, until the car is somewhere else. There are only so many signs,
//! so no flickering sensor and no door that shuts and opens again can go on earning time.

use hoistway_model::{CarSpec, CarState, Direction, Doors, Landing, Level};

use super::Change;
use crate::cars::load::whole_people;

/// A car in flight is somewhere else once it has gone this far. A position that flickers between
/// two floors has not.
const ELSEWHERE_IN_FLIGHT_FLOORS: f64 = 1.5;
/// The same for a car that has come to rest, or has turned round.
const ELSEWHERE_AT_REST_FLOORS: f64 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Sign {
    Course { next_level: Level, way: Option<Direction>, is_braking: bool },
    CarCall { floor: Landing, is_lit: bool },
    Load { people: u32, is_rising: bool },
    Answer { lantern: Option<Direction> },
    Reopened,
    Shut { lantern: Option<Direction> },
}

#[derive(Debug)]
pub(super) struct Progress {
    /// The position at which the signs were seen.
    place: f64,
    seen: Vec<Sign>,
}

impl Progress {
    pub(super) fn new(state: &CarState) -> Self {
        Self { place: place(state), seen: Vec::new() }
    }

    /// Takes in a change, and says whether it is progress.
    pub(super) fn observe(&mut self, spec: &CarSpec, change: &Change<'_>) -> bool {
        let Change { old, new, .. } = *change;
        let flies_on = new.travelling().is_some() && new.travelling() == old.travelling();
        let far_enough =
            if flies_on { ELSEWHERE_IN_FLIGHT_FLOORS } else { ELSEWHERE_AT_REST_FLOORS };
        let position = place(new);
        if old.travelling().is_some() && (position - self.place).abs() >= far_enough {
            self.place = position;
            self.seen.clear();
        }
        let mut is_progress = false;
        for sign in signs(spec, change) {
            if self.seen.contains(&sign) {
                continue;
            }
            if matches!(sign, Sign::Load { is_rising: false, .. }) {
                // People are still leaving, so the rises until now were noise.
                self.seen.retain(|seen| !matches!(seen, Sign::Load { is_rising: true, .. }));
            }
            self.seen.push(sign);
            is_progress = true;
        }
        is_progress
    }

    /// Whether the doors have shut here, which then proves nothing.
    pub(super) fn has_shut(&self) -> bool {
        self.seen.iter().any(|sign| matches!(sign, Sign::Shut { .. }))
    }
}

/// Doors may begin to open before a coarse position has caught up.
fn place(state: &CarState) -> f64 {
    if state.doors == Doors::Closed { state.position } else { state.next_level.0.into() }
}

fn signs(spec: &CarSpec, change: &Change<'_>) -> impl Iterator<Item = Sign> {
    let Change { old, new, loads, .. } = *change;
    let course = |state: &CarState| Sign::Course {
        next_level: state.next_level,
        way: state.travelling(),
        is_braking: state.braking,
    };
    let [before, people] = loads.map(|load| whole_people(spec, load));
    let has_answered = new.answered.iter().any(|id| !old.answered.contains(id));
    let has_shut = old.doors != Doors::Closed && new.doors == Doors::Closed;
    let (lantern, lit) = (new.lantern, new.car_calls);
    let changed = (lit - old.car_calls) | (old.car_calls - lit);
    [
        (course(old) != course(new)).then_some(course(new)),
        (new.doors.admit() && people != before)
            .then_some(Sign::Load { people, is_rising: people > before }),
        has_answered.then_some(Sign::Answer { lantern }),
        (old.doors == Doors::Closing && new.doors.admit()).then_some(Sign::Reopened),
        has_shut.then_some(Sign::Shut { lantern }),
    ]
    .into_iter()
    .flatten()
    .chain(changed.iter().map(move |floor| Sign::CarCall { floor, is_lit: lit.contains(floor) }))
}

#[cfg(test)]
mod tests {
    use hoistway_model::CallId;

    use super::*;
    use crate::rig::*;

    /// For each change from one of these states to the next, whether it is progress.
    fn verdicts(states: &[CarState]) -> Vec<bool> {
        let mut progress = Progress::new(&states[0]);
        let judge = |pair: &[CarState]| progress.observe(&spec(A), &Change::of(&pair[0], &pair[1]));
        states.windows(2).map(judge).collect()
    }

    fn open() -> CarState {
        open_for(up(3))
    }

    #[test]
    fn each_step_of_a_journey_is_progress() {
        for (what, old, new) in [
            ("starts", idle(0), flying(Up, 1)),
            ("passes a floor", flying(Up, 1), flying(Up, 2)),
            ("brakes", flying(Up, 3), braking_for(up(3))),
            ("answers a call", open(), open().answering(CallId(1))),
            ("lets someone out", open().carrying(2), open().carrying(1)),
            ("takes someone in", open().carrying(1), open().carrying(2)),
            ("gets a car call", open(), open().bound_for([5])),
            ("shuts its doors", closing_on(up(3)), idle(3)),
        ] {
            assert_eq!(verdicts(&[old, new]), [true], "a car that {what}");
        }
    }

    #[test]
    fn going_through_the_motions_is_no_progress() {
        for (what, old, new) in [
            ("stands", idle(3), idle(3)),
            ("begins to close", open(), closing_on(up(3))),
            ("repeats an answer", open().answering(CallId(1)), open().answering(CallId(1))),
            ("has a load that trembles", open().weighing(38.0), open().weighing(43.0)),
            ("weighs more than it can hold", open().weighing(110.0), open().weighing(900.0)),
            ("changes load while shut", idle(3).carrying(1), idle(3).carrying(2)),
            ("relevels", open(), CarState { moving: Some(Down), ..open() }),
        ] {
            assert_eq!(verdicts(&[old, new]), [false], "a car that {what}");
        }
    }

    #[test]
    fn doors_may_open_again_once() {
        let states = [closing_on(up(3)), open(), closing_on(up(3)), open()];
        assert_eq!(verdicts(&states), [true, false, false]);
    }

    #[test]
    fn a_load_counts_once_as_it_falls_and_once_as_it_rises() {
        let states = [2, 1, 0, 1, 2, 1, 2].map(|people| open().carrying(people));
        assert_eq!(verdicts(&states), [true, true, true, true, false, false]);
    }

    #[test]
    fn noise_while_people_leave_does_not_hide_those_who_then_board() {
        let states = [3, 2, 3, 2, 1, 2, 3].map(|people| open().carrying(people));
        assert_eq!(verdicts(&states)[4..], [true, true]);
    }

    #[test]
    fn signs_count_afresh_once_the_car_has_halted_at_another_floor() {
        let round_trip = [idle(3), flying(Up, 4), idle(4), flying(Down, 3)];
        assert_eq!(verdicts(&[round_trip.clone(), round_trip].concat()), [true; 7]);
    }

    #[test]
    fn signs_count_afresh_after_a_stop_at_which_the_position_lagged() {
        let levelling = CarState { position: 4.0, ..open() };
        let [two, one] = [2, 1].map(|people| levelling.clone().carrying(people));
        let [two_at_4, one_at_4] = [2, 1].map(|people| open_for(up(4)).carrying(people));
        let leaving = CarState { position: 3.0, ..flying(Up, 4) };
        assert_eq!(verdicts(&[two, one, leaving, two_at_4, one_at_4]).last(), Some(&true));
    }

    #[test]
    fn a_halt_to_turn_round_counts_even_if_it_fell_between_two_states() {
        let round_trip = [flying(Up, 4), flying(Down, 3)];
        assert_eq!(verdicts(&[round_trip.clone(), round_trip].concat()), [true; 3]);
    }

    #[test]
    fn signs_count_afresh_once_the_car_has_flown_past_two_floors() {
        let there_and_back = [flying(Up, 4), flying(Up, 6), flying(Down, 4), flying(Down, 2)];
        assert_eq!(verdicts(&[there_and_back.clone(), there_and_back].concat()), [true; 7]);
    }
}
