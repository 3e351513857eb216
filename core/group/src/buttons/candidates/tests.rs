use hoistway_model::{CarState, Doors, HallCall};

use super::*;
use crate::rig::*;

/// Cars A, B and LOW serve this call.
const CALL: HallCall = up(3);

fn held_by_a() -> Rig {
    let mut rig = Rig::new();
    rig.give(CALL, A);
    rig
}

fn pinned_to_a() -> Rig {
    let mut rig = held_by_a();
    rig.jump(rig.group.cx.settings.last_move_s() + MOMENT_S);
    rig
}

#[test]
fn a_car_must_stop_at_the_floor_and_go_on_in_the_direction() {
    let mut rig = Rig::new();
    rig.press(down(5));
    rig.press(up(5));
    assert_eq!(rig.candidates(down(5)), cars([A, B, LOW]));
    assert_eq!(rig.candidates(up(5)), cars([A, B]));
}

#[test]
fn a_car_out_of_service_is_no_candidate_even_if_it_is_open_for_the_call() {
    let mut rig = held_by_a();
    rig.report(A, open_for(CALL).faulted());
    assert_eq!(rig.candidates(CALL), cars([B, LOW]));
}

#[test]
fn people_who_let_a_car_go_are_sent_one_that_serves_other_floors() {
    let mut rig = Rig::new();
    rig.press(up(0));
    rig.stop(LOW, up(0), closing_on(up(0)));
    rig.press(up(0));
    assert_eq!(rig.candidates(up(0)), cars([A, B, HIGH]));
}

#[test]
fn any_car_may_come_if_none_serves_other_floors() {
    let mut rig = held_by_a();
    rig.stop(A, CALL, closing_on(CALL));
    rig.press(CALL);
    assert_eq!(rig.candidates(CALL), cars([A, B, LOW]));
}

#[test]
fn a_call_is_not_taken_from_a_car_that_is_braking_or_open_for_it() {
    for stopping in [braking_for(CALL), open_for(CALL)] {
        let mut rig = Rig::new();
        rig.give(CALL, B);
        rig.report(A, open_for(CALL));
        rig.report(B, stopping);
        assert_eq!(rig.candidates(CALL), cars([B]));
    }
}

#[test]
fn a_car_that_is_open_for_the_call_takes_it_before_one_that_is_braking() {
    let mut rig = Rig::new();
    rig.report(A, braking_for(CALL).bound_for([3]));
    rig.report(B, open_for(CALL));
    rig.press(CALL);
    assert_eq!(rig.candidates(CALL), cars([B]));
}

#[test]
fn a_braking_car_takes_the_call_only_if_it_sets_someone_down_there() {
    let mut rig = held_by_a();
    rig.report(B, braking_for(CALL));
    assert_eq!(rig.candidates(CALL), cars([A, B, LOW]));
    rig.report(B, braking_for(CALL).bound_for([3]));
    assert_eq!(rig.candidates(CALL), cars([B]));
}

#[test]
fn an_old_call_stays_with_its_car() {
    let mut rig = held_by_a();
    rig.jump(rig.group.cx.settings.last_move_s());
    assert_eq!(rig.candidates(CALL), cars([A, B, LOW]));
    rig.jump(MOMENT_S);
    assert_eq!(rig.candidates(CALL), cars([A]));
}

#[test]
fn a_call_that_has_changed_cars_often_stays_with_the_last() {
    let mut rig = held_by_a();
    for car in [B, A].into_iter().cycle().take(MOST_MOVES as usize) {
        assert_eq!(rig.candidates(CALL), cars([A, B, LOW]));
        rig.give(CALL, car);
    }
    assert_eq!(rig.candidates(CALL), cars(rig.lit(CALL).holder));
}

#[test]
fn a_pinned_call_is_released_only_when_its_car_comes_to_the_floor_full() {
    let mut rig = pinned_to_a();
    for keeps_it in [flying(Up, 2).full(), flying(Up, 3)] {
        rig.report(A, keeps_it);
        assert_eq!(rig.candidates(CALL), cars([A]));
    }
    rig.report(A, flying(Up, 3).full());
    assert_eq!(rig.candidates(CALL), cars([A, B, LOW]));
}

#[test]
fn a_pinned_call_still_goes_to_a_car_that_is_open_for_it() {
    let mut rig = pinned_to_a();
    rig.report(B, open_for(CALL));
    assert_eq!(rig.candidates(CALL), cars([B]));
}

#[test]
fn a_full_car_leaves_the_call_lit_for_another() {
    let mut rig = held_by_a();
    rig.report(A, open_for(CALL).full());
    rig.report(B, idle(7).full());
    rig.report(LOW, idle(3));
    assert_eq!(rig.candidates(CALL), cars([B, LOW]));
}

#[test]
fn a_full_car_at_the_floor_is_better_than_none() {
    let mut rig = Rig::new();
    rig.group.disconnect(B, rig.now);
    rig.report(A, open_for(down(9)).full());
    rig.press(down(9));
    assert_eq!(rig.candidates(down(9)), cars([A]));
}

#[test]
fn a_call_stays_with_a_car_that_must_be_braking_for_it_but_never_says_so() {
    let mut rig = Rig::new();
    rig.give(up(1), A);
    rig.report(A, flying(Up, 1));
    for (wait_s, expected) in [(FLOOR_S / 2.0 - MOMENT_S, cars([A, B, LOW])), (MOMENT_S, cars([A]))]
    {
        rig.wait(wait_s);
        assert_eq!(rig.snapshot().calls[0].candidates, expected);
    }
}

/// Car A stands open at 3 with a rider, and answers a new lighting each second while it is given
/// one. Says how many it answered.
fn pressed_again_and_again(rig: &mut Rig) -> usize {
    rig.report(A, open_for(CALL).bound_for([7]));
    let answered = (0..100).take_while(|_| {
        let id = rig.press(CALL);
        let is_given = rig.candidates(CALL).contains(A);
        if is_given {
            rig.report(A, open_for(CALL).bound_for([7]).answering(id));
            rig.jump(1.0);
        }
        is_given
    });
    answered.count()
}

#[test]
fn a_car_is_kept_at_a_landing_by_repeated_calls_for_five_seconds_at_most() {
    assert_eq!(pressed_again_and_again(&mut Rig::new()), 1 + 5);
}

#[test]
fn no_second_car_is_sent_while_the_one_that_was_kept_is_still_open() {
    let mut rig = Rig::new();
    pressed_again_and_again(&mut rig);
    assert_eq!(rig.candidates(CALL), cars([]));
    rig.report(A, closing_on(CALL).bound_for([7]));
    assert_eq!(rig.candidates(CALL), cars([B, LOW]));
}

#[test]
fn a_car_that_was_kept_may_have_the_call_again_once_it_has_left_or_has_nothing_else_to_do() {
    for (state, is_free) in
        [(idle(3).bound_for([7]), false), (flying(Up, 4).bound_for([7]), true), (idle(3), true)]
    {
        let mut rig = Rig::new();
        pressed_again_and_again(&mut rig);
        rig.report(A, CarState { doors: Doors::Closing, ..state.clone() });
        rig.catch_up();
        rig.report(A, state);
        assert_eq!((rig.candidates(CALL).contains(A), rig.wants_plan()), (is_free, is_free));
    }
}

#[test]
fn a_car_that_lingers_at_another_landing_loses_the_call_before_it_is_found_stuck() {
    let mut rig = held_by_a();
    rig.report(A, open_for(up(0)).bound_for([7]));
    rig.wait_for_wake();
    assert_eq!((rig.candidates(CALL), rig.group.cars_in_service()), (cars([B, LOW]), 4));
}
