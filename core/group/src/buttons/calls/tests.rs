use super::*;
use crate::{
    Output,
    rig::*,
    setup::{PRESS_AGAIN_WITHIN_S, PRESS_AGAIN_WITHIN_WALL_S},
};

const CALL: HallCall = down(9);

#[track_caller]
fn only(rig: &Rig) -> Lit {
    assert_eq!(rig.lit_calls().len(), 1, "{:?}", rig.lit_calls());
    *rig.group.hall_calls().next().unwrap()
}

/// A call that was pressed at the start and again a second later, and that car A then answered.
fn echoed() -> Rig {
    let mut rig = Rig::new();
    let id = rig.press(CALL);
    rig.jump(1.0);
    rig.press(CALL);
    rig.jump(1.0);
    rig.report(A, open_for(CALL).answering(id));
    rig.catch_up();
    rig
}

/// Whether a press this long after a full car began to close is taken to be from someone left behind.
fn is_from_those_left(time_scale: f64, call: HallCall, after_s: f64) -> bool {
    let mut rig = Rig::with(GroupSetup { time_scale, ..SETUP });
    rig.press(up(3));
    rig.stop(A, up(3), closing_on(up(3)).full());
    rig.jump(after_s);
    rig.press(call);
    rig.waiting(call).since() == START
}

#[test]
fn pressing_a_lit_button_joins_its_call() {
    let mut rig = Rig::new();
    let id = CallId(SETUP.first_id);
    assert_eq!(rig.ask(press(CALL)).unwrap(), Reply::of_call(id, true));
    rig.jump(5.0);
    assert_eq!(rig.ask(press(CALL)).unwrap(), Reply::of_call(id, false));
    assert_eq!((only(&rig).lit_at, rig.waiting(CALL).since()), (START, START));
}

#[test]
fn an_answer_darkens_only_its_own_button() {
    let mut rig = Rig::new();
    rig.press(up(3));
    let id = rig.press(down(3));
    rig.report(A, open_for(down(3)).answering(id));
    assert_eq!(only(&rig).call, up(3));
}

#[test]
fn a_late_answer_does_not_darken_a_later_lighting() {
    let mut rig = Rig::new();
    let first = rig.press(CALL);
    rig.tell(Cancel(CALL));
    let second = rig.press(CALL);
    rig.report(A, open_for(CALL).answering(first));
    assert_eq!((only(&rig).id, rig.events()), (second, vec![]));
}

#[test]
fn a_press_that_may_have_overtaken_the_answer_lights_the_button_again() {
    let rig = echoed();
    let echo = only(&rig);
    assert_eq!((echo.call, echo.lit_at, rig.waiting(CALL).since()), (CALL, START + 1.0, START));
    assert_ne!(echo.id, CallId(SETUP.first_id));
}

#[test]
fn an_echo_that_is_answered_at_the_same_stop_goes_dark_uncounted() {
    let mut rig = echoed();
    rig.report(A, open_for(CALL).answering(only(&rig).id));
    assert_eq!((rig.lit_calls(), rig.events()), (vec![], vec![]));
}

#[test]
fn an_echo_that_outlasts_the_stop_becomes_the_call_of_those_left_behind() {
    let mut rig = echoed();
    rig.report(A, closing_on(CALL).full());
    rig.report(B, open_for(CALL).answering(only(&rig).id));
    assert!(matches!(rig.events()[..], [Output::Served(served)] if served.since == START));
}

#[test]
fn a_button_lit_while_the_doors_were_open_is_the_call_of_those_left_behind() {
    let mut rig = Rig::new();
    let id = rig.press(CALL);
    rig.report(A, open_for(CALL).answering(id));
    rig.jump(8.0);
    rig.press(CALL);
    rig.report(A, closing_on(CALL).full());
    assert_eq!(rig.waiting(CALL).since(), START);
}

#[test]
fn a_second_answer_at_one_stop_does_not_count_the_first_wait_again() {
    let mut rig = Rig::new();
    let id = rig.press(CALL);
    rig.jump(30.0);
    rig.report(A, open_for(CALL).answering(id));
    rig.catch_up();
    let id = rig.press(CALL);
    rig.report(A, open_for(CALL).answering(id));
    assert!(matches!(rig.events()[..], [Output::Served(served)] if served.since == rig.now));
}

#[test]
fn a_call_that_a_car_left_unanswered_keeps_its_own_age() {
    let mut rig = Rig::new();
    rig.press(CALL);
    rig.jump(8.0);
    rig.report(A, open_for(CALL).full());
    rig.report(A, closing_on(CALL).full());
    assert_eq!((rig.waiting(CALL).since(), rig.waiting(CALL).gathering_since), (START, START));
}

#[test]
fn only_a_press_soon_after_the_doors_close_is_from_those_left_behind() {
    assert!(is_from_those_left(1.0, up(3), PRESS_AGAIN_WITHIN_S));
    assert!(!is_from_those_left(1.0, up(3), PRESS_AGAIN_WITHIN_S + MOMENT_S));
}

#[test]
fn where_building_time_runs_fast_a_second_press_is_given_wall_time_to_arrive() {
    let within_s = 20.0 * PRESS_AGAIN_WITHIN_WALL_S;
    assert!(is_from_those_left(20.0, up(3), within_s));
    assert!(!is_from_those_left(20.0, up(3), within_s + MOMENT_S));
}

#[test]
fn those_left_behind_do_not_age_the_other_button_of_their_landing() {
    assert!(!is_from_those_left(1.0, down(3), 1.0));
}

#[test]
fn a_wait_goes_on_while_a_second_car_loads_beside_the_first() {
    let mut rig = Rig::new();
    rig.press(CALL);
    rig.report(B, open_for(CALL));
    rig.stop(A, CALL, closing_on(CALL).full());
    rig.jump(10.0);
    rig.report(B, closing_on(CALL).full());
    rig.press(CALL);
    assert_eq!(rig.waiting(CALL).since(), START);
}

#[test]
fn a_wait_ends_with_a_cancellation_and_with_a_car_that_is_lost_while_it_is_open() {
    let endings: [fn(&mut Rig); 2] =
        [|rig| _ = rig.tell(Cancel(CALL)), |rig| rig.group.disconnect(A, rig.now)];
    for end in endings {
        let mut rig = Rig::new();
        let id = rig.press(CALL);
        rig.report(A, open_for(CALL).answering(id));
        end(&mut rig);
        rig.jump(60.0);
        rig.press(CALL);
        assert_eq!(rig.waiting(CALL).since(), rig.now);
    }
}

#[test]
fn a_wait_ends_although_the_states_of_its_stop_were_lost() {
    let mut rig = Rig::new();
    let id = rig.press(CALL);
    rig.report(A, open_for(up(3)));
    rig.report(A, open_for(CALL).answering(id));
    rig.report(A, idle(9));
    rig.jump(60.0);
    rig.press(CALL);
    assert_eq!(rig.waiting(CALL).since(), rig.now);
}

#[test]
fn a_car_whose_doors_stay_open_keeps_no_wait_alive() {
    let mut rig = Rig::new();
    let id = rig.press(CALL);
    rig.report(A, open_for(CALL).answering(id));
    rig.wait(600.0);
    assert_eq!(rig.group.buttons.calls.waits(rig.now).count(), 0);
    rig.press(CALL);
    assert_eq!(rig.waiting(CALL).since(), rig.now);
}
