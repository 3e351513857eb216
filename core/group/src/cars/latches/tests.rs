use hoistway_model::{Doors, Landing, Limitations};

use super::*;
use crate::{Availability, Refusal, rig::*};

/// Car A is worked through its buttons. The others are ordinary.
fn rig() -> Rig {
    let mut rig = Rig::new();
    rig.limit(A, Limitations::BUTTONS);
    rig
}

/// Car A has just left G with a rider for 9, and has the up call at 2 in the plan.
fn leaving_for_9() -> Rig {
    let mut rig = rig();
    rig.report(A, flying(Up, 1).bound_for([9]));
    rig.give(up(2), A);
    rig
}

fn brake_s(level: u8) -> f64 {
    spec(A).flight(Level(0), Level(level)).brake_s
}

#[test]
fn an_idle_car_is_given_its_first_call_at_once_and_no_other() {
    let mut rig = rig();
    rig.give(up(3), A);
    rig.give(up(7), A);
    assert_eq!((rig.held_by(A), rig.lit(up(7)).holder), (vec![up(3)], Some(A)));
    assert_eq!(rig.group.arrivals_s(A, rig.now).len(), 2);
}

#[test]
fn a_call_on_the_way_may_change_cars_until_just_before_the_braking_point() {
    let mut rig = leaving_for_9();
    rig.wait(brake_s(2) - MARGIN_S - MOMENT_S);
    assert_eq!((rig.held_by(A), rig.candidates(up(2))), (vec![], cars([A, B, LOW])));
    rig.wait(MOMENT_S);
    assert_eq!((rig.held_by(A), rig.candidates(up(2))), (vec![up(2)], cars([A])));
}

#[test]
fn a_car_that_is_slow_to_report_a_revision_is_given_its_calls_sooner() {
    let mut rig = rig();
    rig.request(A, 9);
    rig.jump(1.0);
    let revision = rig.group.assignment(A).revision;
    rig.report(A, CarState { revision, ..flying(Up, 1).bound_for([9]) });
    rig.give(up(2), A);
    assert_near(rig.group.next_wake() - rig.now, brake_s(2) - MARGIN_S - DELAYS_ALLOWED);
}

#[test]
fn a_car_that_is_quicker_than_the_file_says_is_given_its_call_in_time() {
    let mut rig = rig();
    rig.report(A, flying(Up, 1).bound_for([9]));
    rig.give(up(5), A);
    for next in 2..=5 {
        rig.wait(FLOOR_S / 2.0);
        rig.report(A, flying(Up, next).bound_for([9]));
    }
    rig.wait(FLOOR_S / 2.0 - MOMENT_S);
    assert_eq!(rig.held_by(A), [up(5)]);
}

#[test]
fn a_full_car_is_given_no_call_that_it_would_go_by() {
    let mut rig = leaving_for_9();
    rig.report(A, flying(Up, 1).bound_for([9]).full());
    rig.wait(brake_s(2));
    assert_eq!(rig.held_by(A), []);
}

#[test]
fn a_call_that_its_car_goes_by_may_have_another_and_the_plan_still_counts_the_stop() {
    let mut rig = leaving_for_9();
    rig.wait(brake_s(2));
    rig.report(A, flying(Up, 3).bound_for([9]).full());
    rig.give(up(2), B);
    assert_eq!([A, B].map(|car| rig.held_by(car)), [[up(2)]; 2]);
    assert!(rig.snapshot().cars[A.index()].latched.contains(up(2)));
}

#[test]
fn a_car_that_hides_its_car_calls_and_sets_off_the_other_way_shares_its_call() {
    for (hides_car_calls, candidates) in [(true, cars([A, B, LOW])), (false, cars([A]))] {
        let mut rig = Rig::new();
        rig.limit(A, Limitations { hides_car_calls, ..Limitations::BUTTONS });
        rig.report(A, idle(4));
        rig.give(up(2), A);
        rig.report(A, flying(Up, 6));
        assert_eq!((rig.held_by(A), rig.candidates(up(2))), (vec![up(2)], candidates));
    }
}

#[test]
fn a_call_that_another_car_has_answered_stays_in_the_assignment_until_the_car_has_stopped() {
    let mut rig = rig();
    let id = rig.give(up(3), A);
    rig.stop(B, up(3), closing_on(up(3)));
    assert_eq!((rig.lit_calls(), rig.held_by(A)), (vec![], vec![up(3)]));
    rig.report(A, open_for(up(3)).answering(id));
    assert_eq!(rig.held_by(A), []);
}

#[test]
fn a_new_lighting_takes_the_place_of_a_latched_one_if_the_plan_has_it_so() {
    let mut rig = rig();
    rig.give(up(3), A);
    rig.tell(Cancel(up(3)));
    rig.press(up(3));
    assert_eq!(rig.candidates(up(3)), cars([A, B, LOW]));
    let id = rig.give(up(3), A);
    assert_eq!(rig.group.assignment(A).hall_calls, [(id, up(3))]);
}

#[test]
fn a_car_that_fails_or_is_recalled_has_no_calls_listed() {
    let mishaps: [fn(&mut Rig); 3] = [
        |rig| rig.report(A, idle(0).not_accepting()),
        |rig| _ = rig.tell(SetInGroup(A, false)),
        |rig| _ = rig.tell(SetFireRecall(true)),
    ];
    for mishap in mishaps {
        let mut rig = rig();
        rig.give(up(3), A);
        mishap(&mut rig);
        assert_eq!(rig.held_by(A), []);
    }
}

#[test]
fn a_car_that_cannot_park_is_sent_nowhere_and_may_rest_open() {
    let mut rig = rig();
    rig.park(A, 5);
    rig.report(A, CarState { doors: Doors::Open, ..idle(0) });
    rig.wait(600.0);
    assert_eq!(
        (rig.availability(A), rig.group.assignment(A).run_to),
        (Availability::Available, None)
    );
    assert!(!rig.snapshot().cars[A.index()].can_park);
}

#[test]
fn a_car_that_rests_open_is_the_last_resort_for_a_button_that_is_pressed_again_and_again() {
    let mut rig = rig();
    rig.report(A, open_for(up(0)));
    for _ in 0..2 {
        let id = rig.give(up(0), A);
        rig.report(A, open_for(up(0)).answering(id));
        rig.wait(60.0);
    }
    rig.press(up(0));
    assert_eq!(rig.candidates(up(0)), cars([B, LOW, HIGH]));
    [B, LOW, HIGH].into_iter().for_each(|car| _ = rig.tell(SetInGroup(car, false)));
    assert_eq!(rig.candidates(up(0)), cars([A]));
}

#[test]
fn a_car_that_hides_its_car_calls_is_let_go_between_such_presses() {
    let mut rig = Rig::new();
    rig.limit(A, Limitations { hides_car_calls: true, ..Limitations::BUTTONS });
    [B, LOW, HIGH].into_iter().for_each(|car| _ = rig.tell(SetInGroup(car, false)));
    rig.report(A, open_for(up(0)));
    for pause_s in [60.0, 6.0] {
        let id = rig.give(up(0), A);
        rig.report(A, open_for(up(0)).answering(id));
        rig.wait(pause_s);
    }
    rig.press(up(0));
    assert_eq!(rig.candidates(up(0)), cars([]));
    rig.wait(60.0);
    assert_eq!(rig.candidates(up(0)), cars([A]));
}

fn stuck_with(call: HallCall) -> Rig {
    let mut rig = rig();
    rig.give(call, A);
    rig.wait_for_wake();
    assert_eq!((rig.availability(A), rig.held_by(A)), (Availability::Stuck, vec![]));
    rig
}

#[test]
fn a_stuck_car_is_tried_with_a_call_that_another_car_has_too() {
    let mut rig = stuck_with(up(3));
    let id = rig.give(up(3), B);
    rig.wait_for_wake();
    assert_eq!([A, B].map(|car| rig.group.assignment(car).hall_calls.clone()), [[(id, up(3))]; 2]);
    assert_eq!(rig.group.assignment(A).run_to, None);
    rig.report(A, flying(Up, 2));
    assert_eq!((rig.availability(A), rig.held_by(A)), (Availability::Available, vec![up(3)]));
}

#[test]
fn a_trial_waits_until_someone_calls() {
    let mut rig = stuck_with(up(3));
    rig.tell(Cancel(up(3)));
    rig.wait(600.0);
    assert_eq!(rig.held_by(A), []);
    rig.give(down(6), B);
    assert_eq!(rig.held_by(A), [down(6)]);
}

#[test]
fn a_stuck_car_is_moved_a_floor_before_it_opens_for_those_who_wait_where_it_stands() {
    let mut rig = stuck_with(up(0));
    rig.wait_for_wake();
    assert_eq!(rig.held_by(A), [down(1)]);
}

#[test]
fn a_car_that_takes_no_car_calls_is_promised_to_nobody() {
    let mut rig = Rig::with_keypads(0.0);
    let limitations = Limitations { takes_no_car_calls: true, ..Limitations::BUTTONS };
    let key = || Key(hoistway_model::DestinationCall::new(Landing(0), Landing(9)));
    rig.limit(A, limitations);
    assert!(matches!(rig.ask(PressInCar(A, Landing(3))), Err(Refusal::Limited(_))));
    rig.tell(key());
    assert_eq!(rig.group.promises().next().unwrap().car, Some(B));
    rig.limit(B, limitations);
    assert!(matches!(rig.ask(key()), Err(Refusal::Limited(_))));
}
