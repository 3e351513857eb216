use hoistway_model::HallCall;

use super::*;
use crate::{
    objective::terms::{delay_cost_per_s, riding_cost},
    rig::*,
};

/// What car `A`, which holds every lit call, bids for a call that will be made at `at_s`.
fn bid(scene: &Scene, call: HallCall, at_s: f32) -> f64 {
    let expected = ExpectedCalls::only(&scene.building, call, at_s);
    let wait = Wait { expected: Some(&expected), ..scene.wait() };
    wait.quote(A, scene.first_car().2).bids[0].into()
}

/// What a bid charges for holding up so many hall calls and riders by one more stop.
fn charge_for_a_stop(hall_calls: f64, riders: f64) -> f64 {
    0.65 * delay_cost_per_s(hall_calls, riders) * (LOST_S + DOORS_S)
}

#[test]
fn each_floor_of_travel_costs_the_energy_weight() {
    let Scene { building, snapshot, .. } = Scene::new([car_at(0).bound_for([4])]);
    let settings = Settings { energy_weight: 3.0, ..Settings::default() };
    let quote = Wait::new(&building, &snapshot, None, &settings).quote(A, CallRow::default());
    assert_close(quote.cost, riding_cost(1.0, flight_s(4)) + 4.0 * 3.0);
}

#[test]
fn an_idle_car_bids_its_flight() {
    assert_close(bid(&Scene::new([car_at(0)]), up(4), 0.0), flight_s(4));
}

#[test]
fn a_car_whose_doors_are_closing_bids_that_time_too() {
    assert_close(bid(&Scene::new([car_at(0).ready_in(2.0)]), up(4), 0.0), 2.0 + flight_s(4));
}

#[test]
fn a_car_out_of_service_does_not_bid() {
    assert_eq!(bid(&Scene::new([car_at(4).out_of_service()]), up(4), 0.0), NO_BIDS[0].into());
}

#[test]
fn a_flying_car_bids_the_rest_of_its_flight_and_the_delay_to_its_rider() {
    let scene = Scene::new([car_at(3).bound_for([8]).flying_from(0, 4.0)]);
    assert_close(bid(&scene, up(5), 0.0), flight_s(5) - 4.0 + charge_for_a_stop(0.0, 1.0));
}

#[test]
fn a_car_with_no_room_bids_to_come_back() {
    let scene = Scene::new([car_at(0).bound_for([8]).carrying(10)]);
    let empty_s = flight_s(8) + DOORS_S + 10.0 * TRANSFER_S;
    assert_close(bid(&scene, up(4), 0.0), empty_s + flight_s(4));
}

#[test]
fn a_call_at_one_of_the_cars_stops_is_free_until_the_doors_begin_to_close() {
    // The doors at floor 4 open at 11 s, and begin to close at 16.5 s.
    let scene = Scene::new([car_at(0).bound_for([4, 8])]);
    assert_close(bid(&scene, up(4), 5.0), flight_s(4) - 5.0);
    assert_close(bid(&scene, up(4), 16.0), 0.0);
    assert_close(bid(&scene, up(4), 17.0), 3.0 * flight_s(4) + 2.0 * STOP_S - 17.0);
}

#[test]
fn a_car_that_fills_at_a_stop_takes_nobody_else_there() {
    let with = |riders| Scene::new([car_at(0).bound_for([9]).carrying(riders)]).lit([up(4)]);
    assert_close(bid(&with(8), up(4), 12.0), 0.0);
    assert!(bid(&with(9), up(4), 12.0) > 2.0 * flight_s(5));
}

#[test]
fn a_car_that_stands_open_takes_a_caller_at_once_and_others_when_it_has_shut() {
    let scene = Scene::new([car_at(3).open_for(5.0, 0)]);
    assert_close(bid(&scene, up(3), 0.0), 0.0);
    assert_close(bid(&scene, up(7), 0.0), 5.0 + flight_s(4));
}

#[test]
fn a_car_is_free_where_and_when_it_has_delivered_its_new_riders() {
    // The caller at floor 9 can only be going to floor 10.
    let scene = Scene::new([car_at(9)]).lit([up(9)]);
    assert_close(bid(&scene, down(2), 0.0), STOP_S + flight_s(1) + STOP_S + flight_s(8));
}

#[test]
fn a_car_bids_from_where_its_new_riders_make_it_turn() {
    // It takes the caller at floor 9 to floor 10, so it passes floor 9 again on its way down.
    let scene = Scene::new([car_at(9)]).lit([up(9), down(2)]);
    let back_s = 2.0 * (STOP_S + flight_s(1));
    assert_close(bid(&scene, down(9), 0.0), back_s + charge_for_a_stop(1.0, 1.0));
}

#[test]
fn a_parking_car_bids_from_its_goal_once_it_is_there() {
    assert_close(bid(&Scene::new([car_at(0).sent_to(8)]), down(9), 40.0), flight_s(1));
}

#[test]
fn a_car_with_work_to_do_does_not_count_on_parking() {
    let scene = Scene::new([car_at(0).bound_for([1]).sent_to(8)]);
    assert_close(bid(&scene, down(9), 40.0), flight_s(8));
}

#[test]
fn a_priority_callers_wait_counts_for_that_of_fifty_more_people() {
    let scene = || Scene::new([car_at(0)]).lit([up(4)]);
    let more = scene().with_priority().cost(&[A]) - scene().cost(&[A]);
    assert_close(more, 50.0 * crate::objective::waiting_cost(flight_s(4)));
}
