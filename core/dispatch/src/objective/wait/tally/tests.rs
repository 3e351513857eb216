use hoistway_model::{Direction::Up, Landing};

use super::*;
use crate::{Route, Turning, objective::waiting_cost, rig::*};

/// What it adds to a flight to let one person out on the way.
const EXTRA_STOP_S: f64 = LOST_S + STOP_S;
/// One person who boards at floor 6 to go up rides 2.5 floors on average, and then gets out.
const RIDE_FROM_6_S: f64 = 2.5 * FLOOR_S + EXTRA_STOP_S;

/// A car's known stops, and the totals after the last of them.
struct Followed {
    stops: Vec<Timing>,
    cost: f64,
    floors: f64,
}

/// Car `A` answers every call, and then `finish` may go on with the tally.
fn follow_then(scene: &Scene, finish: impl FnOnce(&mut Tally)) -> Followed {
    let (wait, (spec, car, row)) = (scene.wait(), scene.first_car());
    let mut tally = Tally::new(wait.given(A), row);
    let route = Route::new(spec, car, row, Turning::AfterLastCall);
    let stops = route.map(|stop| tally.make_stop(&stop)).collect();
    finish(&mut tally);
    Followed { stops, cost: tally.cost, floors: tally.floors }
}

fn follow(scene: &Scene) -> Followed {
    follow_then(scene, |_| {})
}

/// Lights a call at which so many wait by now. They came so slowly that none will walk up.
fn with_crowd(car: CarView, call: HallCall, people: f64) -> Scene {
    Scene::new([car]).lit([call]).aged((people - 1.0) * 1000.0).demand([(call, 0.001)])
}

/// What that crowd costs, if a car with so much room opens for it now.
fn crowd_cost(people: f64, room: f64) -> f64 {
    landing_cost((people - 1.0) * 1000.0, 0.001, room).0
}

fn stay_s(stop: Timing) -> f64 {
    stop.departure_s - stop.arrival_s
}

#[test]
fn a_call_waits_for_its_age_and_for_the_cars_flight() {
    let route = follow(&Scene::new([car_at(0)]).lit([up(4)]).aged(9.0));
    assert_close(route.cost, waiting_cost(9.0 + flight_s(4)));
    assert_close(route.floors, 4.0);
}

#[test]
fn a_rider_is_charged_until_their_floor_with_the_stops_before_it() {
    let route = follow(&Scene::new([car_at(0).bound_for([2, 5])]));
    let rides_s = [flight_s(2), flight_s(2) + STOP_S + flight_s(3)];
    assert_close(route.cost, riding_cost(1.0, rides_s[0]) + riding_cost(1.0, rides_s[1]));
}

#[test]
fn riders_beyond_one_for_each_car_call_lengthen_the_stops() {
    let route = follow(&Scene::new([car_at(0).bound_for([2, 5]).carrying(8)]));
    let second_s = flight_s(2) + DOORS_S + 4.0 * TRANSFER_S + flight_s(3);
    assert_close(route.stops[1].arrival_s, second_s);
    assert_close(route.cost, riding_cost(4.0, flight_s(2)) + riding_cost(4.0, second_s));
}

#[test]
fn more_of_the_riders_leave_at_the_more_popular_floor() {
    let car = car_at(9).bound_for([5, 0]).carrying(8);
    let scene = Scene::new([car]);
    let at_entrance = scene.snapshot.forecast.leaving(8.0, car.car_calls, Landing(0));
    assert!(at_entrance > 4.0);
    assert_close(stay_s(follow(&scene).stops[1]), DOORS_S + at_entrance * TRANSFER_S);
}

#[test]
fn a_new_rider_may_stop_the_car_on_its_way_to_the_next_call() {
    // The rider leaves at floors 1 to 4 four times in ten, and at floor 5 once in ten.
    let second = follow(&Scene::new([car_at(0)]).lit([up(0), up(5)])).stops[1];
    assert_close(second.arrival_s, STOP_S + flight_s(5) + 0.4 * EXTRA_STOP_S);
    assert_close(stay_s(second), STOP_S + 0.1 * TRANSFER_S);
    assert_eq!(second.turn, None);
}

#[test]
fn a_new_rider_is_charged_for_as_long_as_they_may_be_aboard() {
    // Of the rider, 1 leaves floor 0, 0.6 reaches floor 5, and 0.5 stays aboard there.
    let Followed { stops, cost, .. } = follow(&Scene::new([car_at(0)]).lit([up(0), up(5)]));
    let on_the_way = riding_cost((1.0 + 0.6) / 2.0, stops[1].arrival_s - stops[0].departure_s);
    let at_the_stop = riding_cost(0.5, stay_s(stops[1]));
    assert_close(cost, waiting_cost(stops[1].arrival_s) + on_the_way + at_the_stop);
}

#[test]
fn a_car_delivers_its_new_riders_before_it_turns_back_for_a_call() {
    let route = follow(&Scene::new([car_at(6)]).lit([up(6), down(2)]));
    let (turn, arrival_s) = (route.stops[1].turn.unwrap(), route.stops[1].arrival_s);
    assert_close(turn.level, 8.5);
    assert_close(turn.at_s, STOP_S + RIDE_FROM_6_S);
    assert_close(arrival_s, turn.at_s + flight_s(6.5));
    assert_close(route.floors, 2.5 + 6.5);
    assert_close(route.cost, riding_cost(1.0, RIDE_FROM_6_S) + waiting_cost(arrival_s));
}

#[test]
fn new_riders_may_carry_a_car_past_a_call_that_goes_the_other_way() {
    // The rider leaves before floor 6 five times in ten. Four times, they go 2.5 floors past it.
    let route = follow(&Scene::new([car_at(0)]).lit([up(0), down(6)]));
    let floors = 6.0 + 0.4 * 2.0 * 2.5;
    assert_close(route.floors, floors);
    assert_close(route.stops[1].arrival_s, STOP_S + flight_s(floors) + 0.9 * EXTRA_STOP_S);
    assert_eq!(route.stops[1].turn, None);
}

#[test]
fn new_riders_are_delivered_after_the_last_known_stop() {
    let route = follow_then(&Scene::new([car_at(6)]).lit([up(6)]), |tally| {
        let end = tally.deliver_the_rest().unwrap();
        assert_close(end.level, 8.5);
        assert_close(end.at_s, STOP_S + RIDE_FROM_6_S);
    });
    assert_close(route.floors, 2.5);
    assert_close(route.cost, riding_cost(1.0, RIDE_FROM_6_S));
}

#[test]
fn a_route_on_which_nobody_boards_ends_at_its_last_stop() {
    let scene = Scene::new([car_at(0).bound_for([2, 5])]);
    follow_then(&scene, |tally| assert_eq!(tally.deliver_the_rest(), None));
}

#[test]
fn each_of_a_crowd_takes_time_to_board() {
    let route = follow(&with_crowd(car_at(0), up(0), 6.0));
    assert_close(stay_s(route.stops[0]), DOORS_S + 6.0 * TRANSFER_S);
    assert_close(route.cost, crowd_cost(6.0, 10.0));
}

#[test]
fn riders_leave_less_room_for_a_crowd() {
    let route = follow(&with_crowd(car_at(0).bound_for([9]).carrying(7), up(0), 6.0));
    assert_close(stay_s(route.stops[0]), DOORS_S + 3.0 * TRANSFER_S);
}

#[test]
fn new_riders_leave_less_room_for_a_later_crowd() {
    // Of five who board at the entrance, half a person leaves at floor 2, and four ride on.
    let car = car_at(0).going(Up).open_for(4.0, 5);
    let route = follow(&with_crowd(car, up(2), 20.0));
    assert_close(stay_s(route.stops[1]), DOORS_S + (0.5 + 6.0) * TRANSFER_S);
}

#[test]
fn those_who_are_stepping_in_take_the_room_before_those_at_the_button() {
    let route = follow(&with_crowd(car_at(0).going(Up).open_for(4.0, 7), up(0), 6.0));
    assert_close(route.cost, crowd_cost(6.0, 3.0));
}

#[test]
fn those_who_are_stepping_in_are_counted_once() {
    // The one who steps in leaves by floor 5 half the time, and nobody boards there.
    let car = car_at(0).bound_for([5, 10]).open_for(4.0, 1);
    let route = follow(&Scene::new([car]));
    assert_close(route.stops[2].delay_cost_per_s, delay_cost_per_s(0.0, 1.0 + 0.5));
}

#[test]
fn people_walk_up_for_as_long_as_others_keep_the_doors_open() {
    let car = car_at(0).bound_for([4, 9]).carrying(8);
    let stop = follow(&Scene::new([car]).demand([(up(4), 0.2)])).stops[0];
    let without_them_s = DOORS_S + 4.0 * TRANSFER_S;
    let people = walk_ups(0.2, without_them_s - CLOSE_S, TRANSFER_S, 6.0);
    assert_close(stay_s(stop), without_them_s + people * TRANSFER_S);
}

#[test]
fn walk_ups_take_only_the_room_that_is_left() {
    let car = car_at(0).bound_for([9]).carrying(6);
    let stop = follow(&Scene::new([car]).lit([up(0)]).demand([(up(0), 1.0)])).stops[0];
    assert_close(stay_s(stop), DOORS_S + 4.0 * TRANSFER_S);
    assert!(!stop.has_room_left);
}

#[test]
fn nobody_walks_up_to_a_car_that_goes_the_other_way() {
    let scene = Scene::new([car_at(0).bound_for([4, 9])]).demand([(down(4), 1.0)]);
    assert_close(stay_s(follow(&scene).stops[0]), STOP_S);
}

#[test]
fn a_delay_costs_the_calls_still_to_be_answered_and_everyone_aboard() {
    let route = follow(&Scene::new([car_at(0).bound_for([9]).carrying(4)]).lit([up(2), up(5)]));
    assert_close(route.stops[0].delay_cost_per_s, delay_cost_per_s(2.0, 4.0));
    assert_close(route.stops[1].delay_cost_per_s, delay_cost_per_s(1.0, 5.0));
}

#[test]
fn a_car_has_room_while_one_more_person_fits() {
    for (riders, before, after) in [(8, true, true), (9, true, false), (10, false, false)] {
        let scene = Scene::new([car_at(0).bound_for([9]).carrying(riders)]).lit([up(4)]);
        let stop = follow(&scene).stops[0];
        assert_eq!((stop.has_room_on_the_way, stop.has_room_left), (before, after), "{riders}");
    }
}
