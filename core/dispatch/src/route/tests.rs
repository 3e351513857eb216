use hoistway_model::{
    Direction::{Down, Up},
    Motion,
};

use super::{Turning::*, *};
use crate::rig::*;

fn route(scene: &Scene, turning: Turning) -> Route<'_> {
    let (spec, car, row) = scene.first_car();
    Route::new(spec, car, row, turning)
}

fn stops(scene: &Scene) -> Vec<Stop> {
    route(scene, AfterLastCall).collect()
}

fn answered(scene: &Scene) -> Vec<HallCall> {
    stops(scene).iter().filter_map(Stop::answers).collect()
}

#[test]
fn a_car_with_no_calls_has_no_route_even_if_it_is_parking() {
    assert_eq!(route(&Scene::new([car_at(3).sent_to(8)]), AfterLastCall).next_leg(), None);
}

#[test]
fn calls_are_answered_ahead_then_on_the_way_back_then_behind() {
    let scene = Scene::new([car_at(4).going(Up)]).lit([up(2), down(3), up(7), down(9), up(5)]);
    assert_eq!(answered(&scene), [up(5), up(7), down(9), down(3), up(2)]);
}

#[test]
fn a_car_call_answers_no_hall_call_that_goes_the_other_way() {
    let scene = Scene::new([car_at(0).bound_for([4, 8])]).lit([down(4)]);
    let answers: Vec<_> = stops(&scene).iter().map(Stop::answers).collect();
    assert_eq!(answers, [None, None, Some(down(4))]);
}

#[test]
fn a_stop_allows_for_the_doors_and_one_person_for_each_call() {
    let stop = Stop {
        landing: Landing(4),
        level: Level(4),
        lantern: Some(Up),
        picks_up: true,
        sets_down: true,
        under_way: false,
        arrival_s: 1.0 + flight_s(4),
        departure_s: 1.0 + flight_s(4) + DOORS_S + 2.0 * TRANSFER_S,
    };
    assert_eq!(stops(&Scene::new([car_at(0).bound_for([4]).ready_in(1.0)]).lit([up(4)])), [stop]);
}

#[test]
fn a_flight_under_way_is_timed_from_where_and_when_it_began() {
    let scene = Scene::new([car_at(3).flying_from(0, 4.0)]).lit([up(6)]);
    let (from, to, arrival_s) = (Level(0), Level(6), flight_s(6) - 4.0);
    let flight = Leg::Flight { from, to, way: Up, started_s: -4.0, arrival_s };
    assert_eq!(route(&scene, AfterLastCall).next_leg(), Some(flight));
}

#[test]
fn a_flying_car_must_halt_before_it_turns_back() {
    let scene = Scene::new([car_at(3).flying_from(0, 4.0)]).lit([up(1)]);
    assert_eq!(stops(&scene)[0].arrival_s, flight_s(3) - 4.0 + flight_s(2));
}

#[test]
fn open_doors_answer_a_call_without_opening_again() {
    let stop = stops(&Scene::new([car_at(3).open_for(4.0, 0)]).lit([down(3)]))[0];
    assert_eq!((stop.answers(), stop.under_way), (Some(down(3)), true));
    assert_eq!((stop.arrival_s, stop.departure_s), (0.0, 4.0 + TRANSFER_S));
}

#[test]
fn the_lantern_is_fixed_while_people_are_boarding() {
    for (boarding, lantern) in [(0, Down), (1, Up)] {
        let scene = Scene::new([car_at(3).going(Up).open_for(4.0, boarding)]).lit([down(3)]);
        assert_eq!(stops(&scene)[0].lantern, Some(lantern));
    }
}

#[test]
fn only_a_car_that_reverses_loses_the_time_to_turn() {
    let motion = Motion::Simple { floor_s: FLOOR_S, overhead_s: LOST_S, turn_s: 1.0 };
    for (came, turn_s) in [(None, 0.0), (Some(Up), 0.0), (Some(Down), 1.0)] {
        let scene = Scene::new([CarView { came, ..car_at(3) }]).refit(A, |it| it.motion = motion);
        assert_eq!(stops(&scene.lit([up(5)]))[0].arrival_s, turn_s + flight_s(2));
    }
}

#[test]
fn a_sweeping_car_turns_only_at_the_last_floor_that_it_serves() {
    let scene = Scene::new([car_at(3).going(Up)]).serving(A, 0..=8).lit([down(5)]);
    let arrival_s = |turning| route(&scene, turning).next().unwrap().arrival_s;
    assert_eq!(arrival_s(AfterLastCall), flight_s(2));
    assert_eq!(arrival_s(AtShaftEnd), flight_s(5) + flight_s(3));
}

#[test]
fn doors_that_open_early_bring_a_stop_forward() {
    let scene = Scene::new([car_at(0)]).lit([up(4)]);
    let (spec, car, row) = scene.first_car();
    let mut spec = spec.clone();
    spec.doors.pre_open_s = 0.75;
    let stop = Route::new(&spec, car, row, AfterLastCall).next().unwrap();
    assert_eq!(stop.arrival_s, flight_s(4) - 0.75);
}
