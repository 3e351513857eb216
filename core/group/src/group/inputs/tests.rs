mod restoring;

use hoistway_model::{Assignment, Level, Revision};

use super::*;
use crate::{Availability, New, Output, rig::*, traffic::FORECAST_S};

#[test]
fn a_snapshot_is_handed_out_once_for_each_change() {
    let mut rig = Rig::new();
    rig.press(up(3));
    assert!(rig.wants_plan());
    assert!(!rig.wants_plan());
}

#[test]
fn a_snapshot_lists_the_calls_oldest_first_with_their_ages_and_holders() {
    let mut rig = Rig::new();
    rig.give(up(7), B);
    rig.wait(4.0);
    rig.press(up(3));
    rig.wait(1.0);
    let calls = rig.snapshot().calls;
    let seen: Vec<_> = calls.iter().map(|lit| (lit.call, lit.age_s, lit.holder)).collect();
    assert_eq!(seen, [(up(7), 5.0, Some(B)), (up(3), 1.0, None)]);
}

#[test]
fn a_call_that_no_car_in_service_can_answer_stays_lit_and_out_of_the_snapshot() {
    let mut rig = Rig::new();
    rig.press(down(9));
    rig.report(A, idle(0).faulted());
    rig.report(B, idle(0).faulted());
    assert!(rig.snapshot().calls.is_empty());
    assert_eq!(rig.lit_calls(), [down(9)]);
}

#[test]
fn a_holder_that_is_no_longer_a_candidate_is_not_shown() {
    let mut rig = Rig::new();
    rig.give(up(3), A);
    rig.report(B, open_for(up(3)));
    assert_eq!(rig.snapshot().calls[0].holder, None);
}

#[test]
fn a_snapshot_shows_which_cars_are_in_service_and_where_they_were_sent() {
    let mut rig = Rig::new();
    rig.park(A, 5);
    rig.report(B, idle(2).faulted());
    let cars = rig.snapshot().cars;
    let seen = |car: CarId| (cars[car.index()].available, cars[car.index()].run_to);
    assert_eq!((seen(A), seen(B)), ((true, Some(Level(5))), (false, None)));
}

#[test]
fn the_forecast_takes_in_new_demand_only_when_it_has_grown_old() {
    let mut rig = Rig::new();
    rig.group.traffic.demand.board(up(0), 5.0);
    rig.wait(FORECAST_S - MOMENT_S);
    assert_eq!(rig.snapshot().forecast.rate_per_s(up(0)), 0.0);
    rig.wait(MOMENT_S);
    assert!(rig.snapshot().forecast.rate_per_s(up(0)) > 0.0);
}

#[test]
fn a_decision_is_sent_to_the_cars_that_it_changes_and_to_no_other() {
    let mut rig = Rig::new();
    let id = rig.give(up(3), B);
    let revision = Revision { epoch: SETUP.epoch, number: SETUP.first_id + 1 };
    let sent = Assignment { revision, hall_calls: vec![(id, up(3))], ..Assignment::default() };
    assert_eq!(rig.outputs(), [Output::New(New::HallCall), Output::Assign(B, sent)]);
}

#[test]
fn a_decision_that_changes_nothing_sends_nothing() {
    let mut rig = Rig::new();
    rig.give(up(3), A);
    rig.catch_up();
    rig.give(up(3), A);
    assert_eq!(rig.outputs(), []);
}

#[test]
fn a_call_that_changes_cars_is_taken_from_the_first_under_a_later_revision() {
    let mut rig = Rig::new();
    rig.give(up(3), A);
    let before = rig.group.assignment(A).revision;
    rig.give(up(3), B);
    assert_eq!((rig.held_by(A), rig.held_by(B)), (vec![], vec![up(3)]));
    assert!(rig.group.assignment(A).revision > before);
    assert_eq!(rig.events(), [Output::Reassigned(up(3))]);
}

#[test]
fn a_late_decision_does_not_apply_to_a_later_lighting_of_the_button() {
    let mut rig = Rig::new();
    rig.press(up(3));
    let snapshot = rig.snapshot();
    rig.tell(Cancel(up(3)));
    rig.press(up(3));
    rig.decide(&snapshot, [A]);
    assert_eq!(rig.held_by(A), []);
}

#[test]
fn a_late_decision_applies_except_where_a_car_has_begun_to_brake() {
    let mut rig = Rig::new();
    rig.give(up(3), A);
    rig.give(up(7), A);
    let snapshot = rig.snapshot();
    rig.report(A, braking_for(up(3)));
    rig.decide(&snapshot, [B, B]);
    assert_eq!((rig.held_by(A), rig.held_by(B)), (vec![up(3)], vec![up(7)]));
}

#[test]
fn a_car_stops_parking_when_it_leaves_service() {
    let mut rig = Rig::new();
    rig.park(A, 5);
    assert_eq!(rig.group.assignment(A).run_to, Some(Level(5)));
    rig.report(A, idle(0).not_accepting());
    assert_eq!(rig.group.assignment(A).run_to, None);
}

#[test]
fn a_car_that_does_not_park_when_told_is_not_stuck() {
    let mut rig = Rig::new();
    rig.park(A, 5);
    rig.wait(600.0);
    assert_eq!(rig.availability(A), Availability::Available);
}

#[test]
fn a_stuck_car_is_sent_on_its_trial() {
    let mut rig = Rig::with_a_stuck();
    rig.wait_for_wake();
    assert_eq!(rig.group.assignment(A).run_to, Some(Level(1)));
}
