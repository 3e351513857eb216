use hoistway_model::Direction::Up;

use super::*;
use crate::rig::*;

/// Someone who comes at `at_s`, to go from one floor to another.
fn trip(from: u8, to: u8, at_s: f64) -> Caller {
    let call = if to > from { up(from) } else { down(from) };
    Caller { call, destination: Landing(to), at_s }
}

/// Plays a plan in which car `A` holds the calls of all those who are waiting.
fn cost(scene: Scene, waiting: &[Caller], arriving: &[Caller]) -> f64 {
    let boarding = vec![Vec::new(); scene.snapshot.cars.len()];
    cost_of(scene, Future { waiting: waiting.to_vec(), arriving: arriving.to_vec(), boarding })
}

fn cost_of(scene: Scene, future: Future) -> f64 {
    let Scene { building, snapshot, .. } = scene.lit(future.waiting.iter().map(|it| it.call));
    play(&building, &snapshot, &vec![A; snapshot.calls.len()], &future)
}

fn alone(car: CarView) -> Scene {
    Scene::new([car])
}

#[test]
fn each_person_at_a_lit_button_costs_their_own_wait() {
    let cost = cost(alone(car_at(0)), &[trip(4, 9, -9.0), trip(4, 6, -2.0)], &[]);
    assert_close(cost, waiting_cost(9.0 + flight_s(4)) + waiting_cost(2.0 + flight_s(4)));
}

#[test]
fn everyone_who_boards_or_leaves_delays_the_next_call() {
    let mut waiting = vec![trip(0, 2, 0.0); 4];
    waiting.push(trip(5, 9, 0.0));
    let stop_s = DOORS_S + 4.0 * TRANSFER_S;
    let wait_s = stop_s + flight_s(2) + stop_s + flight_s(3);
    assert_close(cost(alone(car_at(0)), &waiting, &[]), waiting_cost(wait_s));
}

#[test]
fn those_who_are_stepping_in_stop_the_car_at_their_floors() {
    let boarding = vec![vec![Landing(2)]];
    let future = Future { waiting: vec![trip(5, 9, 0.0)], arriving: Vec::new(), boarding };
    let cost = cost_of(alone(car_at(0).going(Up).open_for(4.0, 1)), future);
    assert_close(cost, waiting_cost(4.0 + flight_s(2) + STOP_S + flight_s(3)));
}

#[test]
fn someone_who_does_not_fit_is_charged_a_further_wait() {
    for (riders_floor, further_s) in [(4, 0.0), (8, NO_ROOM_PENALTY_S)] {
        let scene = alone(car_at(0).bound_for([riders_floor]).carrying(10));
        assert_close(cost(scene, &[trip(4, 9, 0.0)], &[]), waiting_cost(flight_s(4) + further_s));
    }
}

#[test]
fn the_nearest_idle_car_sets_out_when_a_new_call_is_made() {
    let scene = Scene::new([car_at(0), car_at(6)]);
    assert_close(cost(scene, &[], &[trip(4, 9, 20.0)]), waiting_cost(flight_s(2)));
}

#[test]
fn a_new_call_passes_over_a_car_that_is_full_out_of_service_or_does_not_stop_there() {
    let beside = |car| Scene::new([car, car_at(10)]);
    for scene in [
        beside(car_at(3).bound_for([9]).carrying(10)),
        beside(car_at(3).out_of_service()),
        beside(car_at(3)).serving(A, [0, 3, 10]),
    ] {
        assert_close(cost(scene, &[], &[trip(4, 9, 0.0)]), waiting_cost(flight_s(6)));
    }
}

#[test]
fn a_new_call_goes_to_a_farther_car_if_the_nearer_would_keep_others_waiting() {
    let scene = Scene::new([car_at(2), car_at(0)]);
    let cost = cost(scene, &[trip(9, 10, 0.0)], &[trip(4, 9, 0.0)]);
    assert_close(cost, waiting_cost(flight_s(7)) + waiting_cost(flight_s(4)));
}

#[test]
fn someone_who_finds_the_button_lit_waits_for_the_car_that_holds_it() {
    let scene = Scene::new([car_at(0), car_at(4)]);
    let cost = cost(scene, &[trip(4, 9, 0.0)], &[trip(4, 9, 1.0)]);
    assert_close(cost, waiting_cost(flight_s(4)) + waiting_cost(flight_s(4) - 1.0));
}

#[test]
fn a_flying_car_stops_for_a_new_call_only_if_it_can_still_brake() {
    // It must begin to brake for floor 4 after 7 s.
    let called_at = |at_s| cost(alone(car_at(0).bound_for([8])), &[], &[trip(4, 9, at_s)]);
    assert_close(called_at(6.0), waiting_cost(flight_s(4) - 6.0));
    assert_close(called_at(8.0), waiting_cost(flight_s(8) + STOP_S + flight_s(4) - 8.0));
}

#[test]
fn someone_steps_straight_in_until_the_doors_begin_to_close() {
    // They open at 11 s, and begin to close at 16.5 s. Later, they must shut and open again.
    let coming_at = |at_s| cost(alone(car_at(0).bound_for([4, 8])), &[], &[trip(4, 9, at_s)]);
    assert_close(coming_at(16.0), 0.0);
    assert_close(coming_at(17.0), waiting_cost(flight_s(4) + STOP_S - 17.0));
}

#[test]
fn nobody_steps_into_a_car_that_goes_the_other_way() {
    let cost = cost(alone(car_at(4)), &[trip(4, 9, 0.0)], &[trip(4, 0, 1.0)]);
    assert_close(cost, waiting_cost(2.0 * (STOP_S + flight_s(5)) - 1.0));
}

#[test]
fn a_car_is_not_sent_to_a_floor_that_it_does_not_serve() {
    let scene = Scene::new([car_at(2), car_at(0)]).serving(A, 0..=5);
    let cost = cost(scene, &[trip(2, 9, 0.0), trip(1, 0, 0.0)], &[]);
    assert_close(cost, waiting_cost(STOP_S + flight_s(1)));
}

#[test]
fn a_car_that_is_braking_for_its_last_stop_answers_a_new_call_there() {
    let cost = cost(alone(car_at(0).bound_for([4])), &[], &[trip(4, 9, 8.0)]);
    assert_close(cost, waiting_cost(flight_s(4) - 8.0));
}

#[test]
fn cars_are_compared_by_the_wait_from_when_the_call_is_made() {
    let (building, view) = (building(1), car_at(0).ready_in(20.0));
    let (spec, row) = (building.car(A), CallRow::default());
    let car = PlayedCar { spec, view, row, riders: Vec::new(), open: None };
    assert_close(car.rise(trip(4, 9, 20.0)), waiting_cost(flight_s(4)));
}
