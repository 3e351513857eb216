use hoistway_model::{
    Direction::{Down, Up},
    Time,
};

use super::*;
use crate::{Demand, rig::*};

fn unlearnt() -> Forecast {
    Forecast::unlearnt(&building(1))
}

/// The forecast at the start, once `count` has told what it has seen.
fn after(count: impl FnOnce(&mut Demand)) -> Forecast {
    let mut demand = Demand::new(building(1), Time(0.0));
    count(&mut demand);
    demand.forecast()
}

/// The chance that someone at this button goes to this floor.
fn chance(forecast: &Forecast, call: HallCall, floor: u8) -> f64 {
    forecast.draw(Level(floor), call.direction)
        / forecast.draw_beyond(Level(call.landing.0), call.direction)
}

/// How two floors with these counts of (recent, usual) people share their recent total.
fn shares(counts: [(f64, f64); 2]) -> Vec<f64> {
    let count =
        |floor: Landing| Count { recent: counts[floor.index()].0, usual: counts[floor.index()].1 };
    share_out(floors([0, 1]), count, 0.0).map(|(_, people)| people).collect()
}

#[test]
fn at_first_nobody_is_expected() {
    assert_eq!(unlearnt().total_rate_per_s(), 0.0);
}

#[test]
fn at_first_the_entrance_draws_as_many_as_all_the_other_floors() {
    assert_close(chance(&unlearnt(), down(10), 0), 0.5);
    assert_close(chance(&unlearnt(), down(10), 4), 0.5 / 9.0);
    assert_close(chance(&unlearnt(), up(0), 4), 0.1);
}

#[test]
fn the_first_people_are_taken_to_have_come_over_30_s() {
    let forecast = after(|demand| demand.board(up(0), 3.0));
    assert_close(forecast.rate_per_s(up(0)), 0.1);
    assert_close(forecast.total_rate_per_s(), 0.1);
}

#[test]
fn one_caller_upstairs_raises_the_rate_of_every_upper_floor_in_that_direction() {
    let forecast = after(|demand| demand.board(down(5), 1.0));
    let rate = |call| forecast.rate_per_s(call);
    assert!(rate(down(5)) > rate(down(8)) && rate(down(8)) > 0.5 * rate(down(5)));
    assert_eq!([up(0), up(5), down(0)].map(rate), [0.0; 3]);
    assert_close(forecast.total_rate_per_s(), 1.0 / 30.0);
}

#[test]
fn nobody_is_expected_at_a_button_that_no_car_can_answer() {
    let building = Scene::new([car_at(0)]).serving(A, [0, 4, 8]).building;
    let mut demand = Demand::new(building, Time(0.0));
    demand.board(up(4), 3.0);
    assert_close(demand.forecast().rate_per_s(up(4)), demand.forecast().total_rate_per_s());
}

#[test]
fn a_few_recent_people_are_shared_out_as_is_usual() {
    // With the six that each floor starts with, the usual shares are three to one.
    let shares = shares([(0.0, 24.0), (0.01, 4.0)]);
    assert_within(shares[0] / shares[1], 3.0, 0.01);
    assert_close(shares[0] + shares[1], 0.01);
}

#[test]
fn twelve_recent_people_for_each_floor_weigh_as_much_as_the_usual_shares() {
    assert_eq!(shares([(0.0, 50.0), (24.0, 50.0)]), [(0.0 + 12.0) / 2.0, (24.0 + 12.0) / 2.0]);
}

#[test]
fn a_floor_where_many_have_left_draws_most_riders_but_not_all() {
    let forecast = after(|demand| demand.alight(up(7), 1000.0));
    assert!((0.9..1.0).contains(&chance(&forecast, up(0), 7)));
    assert_close(chance(&forecast, down(10), 7), chance(&unlearnt(), down(10), 7));
}

#[test]
fn a_floors_popularity_counts_riders_from_both_directions() {
    let forecast = unlearnt();
    let draws = [Up, Down].map(|way| forecast.draw(Level(4), way));
    assert_close(forecast.popularity(Landing(4)), draws[0] + draws[1]);
}

#[test]
fn the_mean_trip_weighs_each_floor_by_its_draw() {
    assert_close(unlearnt().mean_floors(Level(6), Up), 2.5);
    assert_close(unlearnt().mean_floors(Level(10), Down), 0.5 * 10.0 + 0.5 * 5.0);
    assert_close(unlearnt().mean_floors(Level(10), Up), 0.0);
}

#[test]
fn each_destination_takes_its_share_of_the_quantiles() {
    let to = |call, quantile| unlearnt().destination(&building(1), call, quantile);
    assert_eq!([0.1, 0.3, 0.6, 0.9].map(|q| to(up(6), q)), [7, 8, 9, 10].map(|f| Some(Landing(f))));
    assert_eq!(to(down(10), 0.51), Some(Landing(0)));
    assert_eq!(to(up(10), 0.5), None);
}

#[test]
fn one_rider_leaves_for_each_car_call_and_the_rest_by_popularity() {
    let leaving = |riders, floor| unlearnt().leaving(riders, floors([2, 5, 7]), Landing(floor));
    assert_close(leaving(9.0, 5), 3.0);
    assert_close(leaving(1.0, 5), 1.0);
}

#[test]
fn a_stretch_leaves_out_both_of_its_ends() {
    let forecast = unlearnt();
    for (to, floors) in [(Some(Level(6)), 3.0), (None, 8.0)] {
        let (draw, even_floors) = forecast.stretch(Level(2), to, Up);
        assert_close(draw, floors * forecast.draw(Level(3), Up));
        assert_close(even_floors, floors);
    }
    assert_eq!(forecast.stretch(Level(2), Some(Level(3)), Up), (0.0, 1.0));
}

#[test]
fn a_stretch_with_one_popular_floor_amounts_to_about_one_floor() {
    let forecast = after(|demand| demand.alight(up(7), 1000.0));
    assert_within(forecast.stretch(Level(0), None, Up).1, 1.0, 0.05);
}
