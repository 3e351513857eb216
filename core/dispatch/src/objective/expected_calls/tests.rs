use hoistway_model::{
    Direction::{Down, Up},
    LandingSet,
};

use super::*;
use crate::{objective::waiting_cost, rig::*};

const NO_BID: f64 = NO_BID_S as f64;

/// The bid for a call at `at_s`, of a car that starts from floor 2 and does what `route` says.
fn bid(call: HallCall, at_s: f32, route: impl Fn(&mut Bidder)) -> f64 {
    let building = building(1);
    let expected = ExpectedCalls::only(&building, call, at_s);
    let mut bidder = expected.bidder(A, Pace::of(building.car(A)), Level(2), 0.0);
    route(&mut bidder);
    bidder.finish()[0].into()
}

fn up_to_8(bidder: &mut Bidder) {
    bidder.travel(8.0, flight_s(6), 0.0, true);
}

/// Leaves floor 8 at 20 s, and goes down to the entrance.
fn up_to_8_and_back(delay_cost_per_s: f64, has_room: bool) -> impl Fn(&mut Bidder) {
    move |bidder| {
        bidder.travel(8.0, flight_s(6), 0.0, false);
        bidder.leave(20.0);
        bidder.travel(0.0, 20.0 + flight_s(8), delay_cost_per_s, has_room);
    }
}

fn mean_cost<const N: usize>(bids: [f32; N]) -> f64 {
    bids.map(|bid| [bid; COUNT]).iter().fold(Auction::EMPTY, Auction::with).mean_cost()
}

#[test]
fn nothing_is_expected_until_some_demand_is_known() {
    let building = building(1);
    assert!(ExpectedCalls::new(&building, &Forecast::unlearnt(&building)).is_none());
}

#[test]
fn buttons_get_expected_calls_in_proportion_to_their_demand() {
    let demand = [(up(0), 0.25), (up(3), 0.05), (down(7), 0.1)];
    let expected = Scene::new([car_at(0)]).demand(demand).expected_calls();
    let count = |(button, _)| expected.calls.iter().filter(|&&call| call == button).count();
    assert_eq!(demand.map(count), [20, 4, 8]);
    assert_eq!(expected.landings().collect::<LandingSet>(), floors([0, 3, 7]));
    assert_close(expected.rate_per_s(), 0.4);
}

#[test]
fn each_buttons_calls_are_spread_over_the_next_45_s() {
    let demand = [(up(0), 0.1), (down(7), 0.1)];
    let expected = Scene::new([car_at(0)]).demand(demand).expected_calls();
    for times_s in expected.times_s.chunks(COUNT / 2) {
        for third in [0.0..15.0, 15.0..30.0, 30.0..45.0] {
            let calls = times_s.iter().filter(|&at_s| third.contains(at_s)).count();
            assert_within(calls as f64, 16.0 / 3.0, 1.5);
        }
    }
}

#[test]
fn a_car_bids_only_for_the_callers_whose_floors_it_serves() {
    let scene = Scene::new([car_at(0); 3]).serving(A, 0..=5).serving(B, [0, 6, 7, 8, 9, 10]);
    let expected = scene.serving(C, 1..=10).demand([(up(0), 0.1)]).expected_calls();
    let pace = Pace::of(building(1).car(A));
    let [low, high, never] = [A, B, C].map(|car| {
        let mut bidder = expected.bidder(car, pace, Level(0), 0.0);
        bidder.rest();
        bidder.finish().iter().filter(|&&bid| bid < NO_BID_S).count()
    });
    assert_within(low as f64, 16.0, 1.0);
    assert_eq!((low + high, never), (COUNT, 0));
}

#[test]
fn a_call_costs_its_lowest_bid_and_a_fifth_of_the_way_to_the_next() {
    for bids in [[10.0, 25.0, 40.0], [40.0, 25.0, 10.0], [25.0, 10.0, 40.0]] {
        assert_close(mean_cost(bids), waiting_cost(10.0 + 15.0 / 5.0));
    }
}

#[test]
fn losing_the_only_bidder_is_taken_to_add_a_minute() {
    assert_close(mean_cost([10.0]), waiting_cost(10.0 + 60.0 / 5.0));
}

#[test]
fn each_person_expected_in_45_s_weighs_a_part_of_a_real_one() {
    let expected = Scene::new([car_at(0)]).demand([(up(0), 0.2)]).expected_calls();
    assert_close(expected.cost([[10.0; COUNT]; 2].iter()), 0.35 * 9.0 * waiting_cost(10.0));
}

#[test]
fn a_resting_car_bids_its_flight_either_way_and_nothing_where_it_stands() {
    for (call, wait_s) in [(down(7), flight_s(5)), (up(0), flight_s(2)), (up(2), 0.0)] {
        assert_close(bid(call, 10.0, |bidder| bidder.rest()), wait_s);
    }
}

#[test]
fn a_call_that_comes_before_the_car_is_free_waits_for_that_too() {
    let free_at_15_s = |bidder: &mut Bidder| {
        bidder.leave(15.0);
        bidder.rest();
    };
    assert_close(bid(up(7), 10.0, free_at_15_s), 5.0 + flight_s(5));
}

#[test]
fn a_travelling_car_bids_for_the_calls_on_its_way() {
    assert_close(bid(up(6), 2.0, up_to_8), flight_s(4) - 2.0);
    assert_close(bid(up(8), 2.0, up_to_8), flight_s(6) - 2.0);
    assert_close(bid(down(5), 2.0, up_to_8_and_back(0.0, true)), 20.0 + flight_s(3) - 2.0);
}

#[test]
fn a_travelling_car_passes_over_calls_behind_it_beyond_it_or_against_it() {
    for call in [up(1), up(9), down(6)] {
        assert_eq!(bid(call, 0.0, up_to_8), NO_BID, "{call:?}");
    }
}

#[test]
fn a_travelling_car_needs_3_s_of_notice_to_stop() {
    // It would be at floor 6 after 11 s.
    assert_close(bid(up(6), 8.0, up_to_8), 3.0);
    assert_eq!(bid(up(6), 9.0, up_to_8), NO_BID);
}

#[test]
fn delays_on_the_way_are_spread_evenly_over_the_floors() {
    let late_by_12_s = |bidder: &mut Bidder| bidder.travel(8.0, flight_s(6) + 12.0, 0.0, true);
    assert_close(bid(up(5), 0.0, late_by_12_s), flight_s(3) + 6.0);
}

#[test]
fn a_stop_on_the_way_is_charged_for_the_delay_to_others() {
    let charge = DELAY * 4.0 * (LOST_S + DOORS_S);
    assert_close(bid(down(5), 0.0, up_to_8_and_back(4.0, true)), 20.0 + flight_s(3) + charge);
}

#[test]
fn a_car_does_not_bid_for_the_floor_that_it_has_just_left() {
    assert_eq!(bid(down(8), 0.0, up_to_8_and_back(0.0, true)), NO_BID);
}

#[test]
fn a_car_can_go_farther_before_it_turns_and_is_charged_for_both_ways() {
    for (call, floors) in [(down(9), 1.0), (down(10), 2.0)] {
        let charge = DELAY * 4.0 * (LOST_S + DOORS_S + 2.0 * floors * FLOOR_S);
        assert_close(bid(call, 5.0, up_to_8_and_back(4.0, true)), 15.0 + flight_s(floors) + charge);
    }
}

#[test]
fn a_car_that_has_turned_goes_no_farther() {
    assert_eq!(bid(down(10), 21.0, up_to_8_and_back(0.0, true)), NO_BID);
}

#[test]
fn a_car_with_no_room_bids_for_nothing_on_its_way() {
    for call in [down(5), down(10)] {
        assert_eq!(bid(call, 0.0, up_to_8_and_back(0.0, false)), NO_BID, "{call:?}");
    }
}

#[test]
fn an_open_car_takes_callers_at_its_floor_unless_its_lantern_is_against_them() {
    let open = |lantern| move |bidder: &mut Bidder| bidder.open(lantern, 10.0, 15.0);
    assert_close(bid(up(2), 4.0, open(Some(Up))), 6.0);
    assert_close(bid(down(2), 4.0, open(None)), 6.0);
    assert_eq!(bid(up(2), 4.0, open(Some(Down))), NO_BID);
    assert_eq!(bid(up(3), 4.0, open(Some(Up))), NO_BID);
}

#[test]
fn a_stop_where_the_car_already_stands_is_no_run_that_could_go_farther() {
    let stop_then_down = |bidder: &mut Bidder| {
        bidder.travel(2.0, 0.0, 0.0, true);
        bidder.leave(STOP_S);
        bidder.travel(0.0, STOP_S + flight_s(2), 0.0, true);
    };
    assert_eq!(bid(down(4), 0.0, stop_then_down), NO_BID);
}
