use hoistway_model::{CarId, CarState};

use super::*;
use crate::{Output, rig::*};

const CALL: HallCall = up(0);

/// So many stops for the button, each after `every_s`. It is pressed again as the doors close.
fn stops(rig: &mut Rig, count: u32, every_s: f64, car: CarId, closing: &CarState) {
    if rig.lit_calls().is_empty() {
        rig.press(CALL);
    }
    for _ in 0..count {
        rig.wait(every_s);
        rig.stop(car, CALL, closing.clone());
        rig.report(car, idle(0));
        rig.press(CALL);
    }
}

fn is_stuck_after(count: u32, every_s: f64, car: CarId, closing: CarState) -> bool {
    let mut rig = Rig::new();
    stops(&mut rig, count, every_s, car, &closing);
    rig.group.stuck_buttons().eq([CALL])
}

/// The button has been found stuck, has just been answered once more, and is lit again.
fn resting() -> Rig {
    let mut rig = Rig::new();
    stops(&mut rig, EMPTY_STOPS + 1, 30.0, A, &closing_on(CALL));
    rig
}

fn findings(rig: &mut Rig) -> Vec<Output> {
    rig.events().into_iter().filter(|it| matches!(it, Output::StuckButton(..))).collect()
}

#[test]
fn a_button_is_stuck_after_five_empty_stops_and_is_reported_once() {
    assert!(!is_stuck_after(EMPTY_STOPS - 1, 60.0, A, closing_on(CALL)));
    assert!(is_stuck_after(EMPTY_STOPS, 60.0, A, closing_on(CALL)));
    assert_eq!(findings(&mut resting()), [Output::StuckButton(CALL, true)]);
}

#[test]
fn someone_who_holds_a_car_for_a_minute_and_a_half_is_no_stuck_button() {
    assert!(!is_stuck_after(18, 5.0, A, closing_on(CALL)));
    assert!(is_stuck_after(19, 5.0, A, closing_on(CALL)));
}

#[test]
fn a_crowd_is_no_stuck_button_however_little_the_cars_tell() {
    for closing in [closing_on(CALL).full(), closing_on(CALL).bound_for([5])] {
        assert!(!is_stuck_after(50, 30.0, A, closing));
    }
}

#[test]
fn people_who_step_in_and_have_yet_to_press_a_floor_are_no_empty_stop() {
    let mut rig = Rig::new();
    for _ in 0..20 {
        let id = rig.press(CALL);
        rig.wait(30.0);
        rig.report(A, open_for(CALL).carrying(0).answering(id));
        rig.report(A, closing_on(CALL).carrying(1));
        rig.report(A, idle(0).carrying(0));
    }
    assert_eq!(findings(&mut rig), []);
}

#[test]
fn riders_who_press_their_floor_as_the_doors_close_are_no_empty_stop() {
    let mut rig = Rig::new();
    for _ in 0..20 {
        rig.press(CALL);
        rig.wait(30.0);
        rig.stop(A, CALL, closing_on(CALL));
        rig.report(A, idle(0).bound_for([5]));
        rig.report(A, idle(0));
    }
    assert_eq!(findings(&mut rig), []);
}

#[test]
fn someone_who_lets_loaded_cars_go_is_no_stuck_button() {
    let mut rig = Rig::new();
    for _ in 0..20 {
        let id = rig.press(CALL);
        rig.wait(30.0);
        rig.report(A, braking_for(CALL).bound_for([5]));
        rig.report(A, open_for(CALL).bound_for([5]).answering(id));
        rig.report(A, closing_on(CALL).bound_for([5]));
        rig.report(A, idle(0));
    }
    assert_eq!(findings(&mut rig), []);
}

#[test]
fn someone_who_waits_for_a_car_to_other_floors_is_no_stuck_button() {
    assert!(!is_stuck_after(50, 30.0, LOW, closing_on(CALL)));
}

#[test]
fn people_who_press_and_walk_away_are_no_stuck_button() {
    let mut rig = Rig::new();
    for _ in 0..20 {
        rig.press(CALL);
        rig.stop(A, CALL, closing_on(CALL));
        rig.report(A, idle(0));
        rig.wait(DARK_S);
    }
    assert_eq!(findings(&mut rig), []);
}

#[test]
fn a_stop_that_someone_uses_makes_up_for_one_empty_stop() {
    let mut rig = Rig::new();
    stops(&mut rig, EMPTY_STOPS - 1, 30.0, A, &closing_on(CALL));
    stops(&mut rig, 1, 30.0, A, &closing_on(CALL).bound_for([5]));
    stops(&mut rig, 1, 30.0, A, &closing_on(CALL));
    assert_eq!(findings(&mut rig), []);
    stops(&mut rig, 1, 30.0, A, &closing_on(CALL));
    assert_eq!(findings(&mut rig), [Output::StuckButton(CALL, true)]);
}

#[test]
fn a_stuck_button_stays_lit_and_is_given_to_a_car_after_a_minute_as_a_new_call() {
    let mut rig = resting();
    rig.wait(LONGEST_REST_S - MOMENT_S);
    assert!(rig.snapshot().calls.is_empty());
    assert_eq!(rig.lit_calls(), [CALL]);
    rig.wait(MOMENT_S);
    assert!(rig.wants_plan());
    assert_eq!(rig.snapshot().calls[0].age_s, 0.0);
}

#[test]
fn a_stuck_button_has_no_age_in_the_metrics_or_in_the_history() {
    let mut rig = resting();
    rig.wait(LONGEST_REST_S);
    assert_eq!(rig.group.oldest_call_s(rig.now), None);
    rig.catch_up();
    rig.stop(A, CALL, closing_on(CALL));
    assert!(matches!(rig.events()[..], [Output::Served(served)] if served.since == rig.now));
}

#[test]
fn a_stuck_button_where_people_come_often_rests_only_until_the_next_is_expected() {
    let mut buttons = resting().group.buttons.stuck;
    buttons.answer(CALL, 0.1, START);
    assert_eq!(buttons.poll_rested(START + (10.0 - MOMENT_S)), None);
    assert_eq!(buttons.poll_rested(START + 10.0), Some(CALL));
}

#[test]
fn a_stuck_button_does_not_rest_after_a_car_has_left_it_full() {
    let mut rig = resting();
    stops(&mut rig, 1, LONGEST_REST_S, A, &closing_on(CALL).full());
    rig.wait(0.0);
    assert_eq!(rig.snapshot().calls.len(), 1);
}

#[test]
fn a_stuck_button_that_stays_dark_is_trusted_again() {
    let mut rig = resting();
    rig.wait(LONGEST_REST_S);
    rig.stop(A, CALL, idle(0));
    rig.catch_up();
    rig.wait(DARK_S - MOMENT_S);
    assert_eq!(findings(&mut rig), []);
    rig.wait(MOMENT_S);
    assert_eq!(findings(&mut rig), [Output::StuckButton(CALL, false)]);
    rig.press(CALL);
    assert_eq!(rig.snapshot().calls.len(), 1);
}

#[test]
fn a_button_at_a_landing_too_busy_to_stay_dark_is_trusted_after_ten_used_stops_in_a_row() {
    let (mut rig, used) = (resting(), closing_on(CALL).bound_for([5]));
    rig.catch_up();
    for (count, closing) in [(9, &used), (1, &closing_on(CALL)), (9, &used)] {
        stops(&mut rig, count, 10.0, A, closing);
    }
    assert_eq!(findings(&mut rig), []);
    stops(&mut rig, 1, 10.0, A, &used);
    assert_eq!(findings(&mut rig), [Output::StuckButton(CALL, false)]);
    assert_eq!(rig.snapshot().calls.len(), 1);
}

#[test]
fn an_empty_stop_at_a_stuck_button_is_not_learnt_as_a_caller() {
    let mut rig = resting();
    let before = rig.group.traffic.demand.learnt().0.to_vec();
    stops(&mut rig, 1, 0.0, A, &closing_on(CALL));
    assert_eq!(rig.group.traffic.demand.learnt().0, before);
}

#[test]
fn where_building_time_runs_fast_a_button_must_stay_dark_for_a_wall_second() {
    assert_eq!(StuckButtons::new(GroupSetup { time_scale: 100.0, ..SETUP }).dark_s, 100.0);
}
