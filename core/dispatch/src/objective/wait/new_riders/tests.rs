use hoistway_model::Direction::{Down, Up};

use super::*;
use crate::rig::*;

fn forecast() -> Forecast {
    Forecast::unlearnt(&building(1))
}

/// People who board at the entrance. A tenth of them are bound for each floor.
fn from_the_entrance(people: f64) -> NewRiders {
    let mut riders = NewRiders::going(Up);
    riders.board(people, Level(0), Up, &forecast());
    riders
}

fn overrun(riders: NewRiders, from: u8) -> Overrun {
    riders.overrun(Level(from), building(1).car(A), &forecast())
}

#[test]
fn new_riders_are_spread_over_the_floors_ahead() {
    let riders = from_the_entrance(5.0);
    assert_close(riders.leaving_at(Level(4), &forecast()), 0.5);
    assert_close(riders.beyond(Level(4), &forecast()), 6.0 * 0.5);
}

#[test]
fn those_who_board_later_are_spread_over_fewer_floors() {
    let mut riders = from_the_entrance(5.0);
    riders.board(4.0, Level(8), Up, &forecast());
    assert_close(riders.leaving_at(Level(9), &forecast()), 5.0 / 10.0 + 4.0 / 2.0);
}

#[test]
fn the_chance_of_a_stop_is_exact_for_one_person() {
    assert_close(from_the_entrance(1.0).chance(0.3), 0.3);
}

#[test]
fn the_chance_of_a_stop_is_close_for_a_crowd() {
    for crowd in [2.0, 5.0, 20.0] {
        for share in [0.05, 0.1, 0.3, 0.5, 1.0] {
            let exact = 1.0 - f64::powf(1.0 - share, crowd);
            assert_within(from_the_entrance(crowd).chance(share * crowd), exact, 0.07);
        }
    }
}

#[test]
fn one_person_stops_the_car_between_two_floors_as_often_as_they_go_there() {
    let (stops, people) = from_the_entrance(1.0).stops(Level(0), Some(Level(5)), &forecast());
    assert_close(stops, 0.4);
    assert_close(people, 0.4);
}

#[test]
fn a_crowd_stops_the_car_once_at_each_floor() {
    let (stops, people) = from_the_entrance(100.0).stops(Level(0), Some(Level(5)), &forecast());
    assert_close(stops, 4.0);
    assert_close(people, 40.0);
}

#[test]
fn one_person_takes_the_car_as_far_as_the_mean_trip() {
    let Overrun { floors, stops, people } = overrun(from_the_entrance(1.0), 0);
    assert_close(floors, 5.5);
    assert_close(stops, 1.0);
    assert_close(people, 1.0);
}

#[test]
fn three_people_fall_short_of_the_top_by_half_as_much_as_one() {
    assert_close(overrun(from_the_entrance(3.0), 0).floors, 10.0 - 4.5 / 2.0);
}

#[test]
fn someone_who_may_have_left_already_takes_the_car_less_far() {
    // Four in ten are still aboard after floor 6, and they go 2.5 floors on average.
    assert_close(overrun(from_the_entrance(1.0), 6).floors, 0.4 * 2.5);
}

#[test]
fn nobody_takes_the_car_beyond_the_top() {
    assert_close(overrun(from_the_entrance(5.0), 10).floors, 0.0);
}

#[test]
fn an_overrun_ends_in_the_direction_of_travel() {
    let overrun = Overrun { floors: 1.5, ..Overrun::default() };
    assert_eq!([Up, Down].map(|way| overrun.end(Level(4), way)), [5.5, 2.5]);
}

#[test]
fn an_overrun_takes_time_for_its_floors_its_stops_and_its_people() {
    let overrun = Overrun { floors: 5.0, stops: 3.0, people: 4.0 };
    let expected_s = 5.0 * FLOOR_S + 3.0 * (LOST_S + DOORS_S) + 4.0 * TRANSFER_S;
    assert_close(overrun.one_way_s(Pace::of(building(1).car(A))), expected_s);
}

#[test]
fn people_leave_at_even_steps_along_an_overrun() {
    let pace = Pace::of(building(1).car(A));
    let overrun = Overrun { floors: 8.0, stops: 4.0, people: 4.0 };
    let rides = [0.25, 0.5, 0.75, 1.0].map(|part| riding_cost(1.0, part * overrun.one_way_s(pace)));
    assert_close(overrun.riding_cost(pace), rides.iter().sum());
}
