use hoistway_model::LandingSet;

use super::*;
use crate::rig::*;

const CALL: HallCall = down(9);
/// People who have waited since before any test begins.
const LEFT_BEHIND: Callers = Callers { since: Time(900.0), declined: LandingSet::EMPTY };

/// The lit buttons, and the ids that they are given.
struct Panel(Calls, Ids);

impl Panel {
    fn press(&mut self, call: HallCall, now: Time) -> Reply {
        self.0.press(call, &mut self.1, now)
    }

    fn answer(&mut self, id: CallId) -> Option<Lit> {
        self.0.answer(id, &mut self.1)
    }
}

fn calls() -> Panel {
    Panel(Calls::new(&building(), SETUP), Ids(SETUP.first_id))
}

#[track_caller]
fn only(Panel(calls, _): &Panel) -> &Lit {
    assert_eq!(calls.lit.len(), 1, "{:?}", calls.lit);
    &calls.lit[0]
}

/// A call that was pressed at the start and again a second later, and was then answered.
fn echoed() -> Panel {
    let mut calls = calls();
    let id = calls.press(CALL, START).call.unwrap();
    calls.press(CALL, START + 1.0);
    calls.answer(id);
    calls
}

/// Whether a press this long after a car began to close is taken to be from someone left behind.
fn is_from_those_left(time_scale: f64, after_s: f64) -> bool {
    let mut calls = Panel(Calls::new(&building(), GroupSetup { time_scale, ..SETUP }), Ids(1));
    calls.0.depart(CALL, LEFT_BEHIND, START, START);
    calls.press(CALL, START + after_s);
    only(&calls).callers.since == LEFT_BEHIND.since
}

#[test]
fn pressing_a_lit_button_joins_its_call() {
    let mut calls = calls();
    let id = CallId(SETUP.first_id);
    assert_eq!(calls.press(CALL, START), Reply::of_call(id, true));
    assert_eq!(calls.press(CALL, START + 5.0), Reply::of_call(id, false));
    assert_eq!((only(&calls).lit_at, only(&calls).callers.since), (START, START));
}

#[test]
fn an_answer_darkens_only_its_own_button() {
    let mut calls = calls();
    calls.press(up(3), START);
    let id = calls.press(down(3), START).call.unwrap();
    assert_eq!(calls.answer(id).unwrap().call, down(3));
    assert_eq!(only(&calls).call, up(3));
}

#[test]
fn a_late_answer_does_not_darken_a_later_lighting() {
    let mut calls = calls();
    let first = calls.press(CALL, START).call.unwrap();
    calls.0.cancel(CALL);
    let second = calls.press(CALL, START).call.unwrap();
    assert!(calls.answer(first).is_none());
    assert_eq!(only(&calls).id, second);
}

#[test]
fn a_press_that_may_have_overtaken_the_answer_lights_the_button_again() {
    let calls = echoed();
    let echo = only(&calls);
    assert_eq!((echo.call, echo.lit_at, echo.callers.since), (CALL, START + 1.0, START));
    assert_ne!(echo.id, CallId(SETUP.first_id));
}

#[test]
fn an_echo_that_is_answered_at_the_same_stop_goes_dark_uncounted() {
    let mut calls = echoed();
    let echo = calls.answer(only(&calls).id).unwrap();
    assert_eq!(echo.served(A, START + 2.0), None);
    assert!(calls.0.lit.is_empty());
}

#[test]
fn an_echo_that_outlasts_the_stop_becomes_the_call_of_those_left_behind() {
    let mut calls = echoed();
    calls.0.depart(CALL, LEFT_BEHIND, START + 2.0, START + 8.0);
    assert_eq!(only(&calls).callers.since, LEFT_BEHIND.since);
    assert!(only(&calls).served(A, START + 30.0).is_some());
}

#[test]
fn a_button_lit_while_the_doors_were_open_is_the_call_of_those_left_behind() {
    let mut calls = calls();
    calls.press(CALL, START + 1.0);
    calls.0.depart(CALL, LEFT_BEHIND, START, START + 8.0);
    assert_eq!(only(&calls).callers.since, LEFT_BEHIND.since);
}

#[test]
fn a_call_that_a_car_left_unanswered_keeps_its_own_age() {
    let mut calls = calls();
    calls.press(CALL, START);
    calls.0.depart(CALL, LEFT_BEHIND, START + 1.0, START + 8.0);
    assert_eq!(only(&calls).callers.since, START);
}

#[test]
fn only_a_press_soon_after_the_doors_close_is_from_those_left_behind() {
    assert!(is_from_those_left(1.0, PRESS_AGAIN_WITHIN_S));
    assert!(!is_from_those_left(1.0, PRESS_AGAIN_WITHIN_S + MOMENT_S));
}

#[test]
fn where_building_time_runs_fast_a_second_press_is_given_wall_time_to_arrive() {
    let within_s = 20.0 * PRESS_AGAIN_WITHIN_WALL_S;
    assert!(is_from_those_left(20.0, within_s));
    assert!(!is_from_those_left(20.0, within_s + MOMENT_S));
}

#[test]
fn those_left_behind_do_not_age_the_other_button_of_their_landing() {
    let mut calls = calls();
    calls.0.depart(up(3), LEFT_BEHIND, START, START);
    calls.press(down(3), START);
    assert_eq!(only(&calls).callers.since, START);
}
