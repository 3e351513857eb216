//! The up-peak calculation, against published cases and against the simulator.
#![cfg(test)]

use std::sync::Arc;

use hoistway_dispatch::Settings;
use hoistway_model::{Building, BuildingFile};
use hoistway_passengers::{Pattern, Traffic};
use hoistway_study::{
    Refusal, Study,
    calculate::{Calculation, Exception, Flights, UpPeak},
};

/// The low zone of the example in annex D of ISO 8100-32.
const LOW_ZONE: &str = "
[building]
name = 'low zone'
floors = ['G', '1..13']
floor_height_m = 4.0

[[cars]]
ids = ['A', 'B', 'C', 'D', 'E', 'F']
capacity = 13
motion = { speed_m_s = 2.5, acceleration_m_s2 = 1.0, jerk_m_s3 = 1.0, start_delay_s = 0.6 }
doors = { open_s = 2.0, dwell_s = 2.0, close_s = 2.4, transfer_s = 1.0 }
";

const CIBSE_SPREADSHEET: &str = "
building = { name = 'spreadsheet', floors = ['G', '1..14'], floor_height_m = 3.89 }

[[cars]]
ids = ['A', 'B', 'C', 'D', 'E']
capacity = 10
motion = { speed_m_s = 2.5, acceleration_m_s2 = 0.8, jerk_m_s3 = 0.5, start_delay_s = 0.5 }
doors = { open_s = 1.8, dwell_s = 0.5, close_s = 2.8, transfer_s = 1.0 }
";

const SHUTTLE: &str = include_str!("../../tests/fixtures/sizing/shuttle.toml");

fn building(text: &str) -> Arc<Building> {
    BuildingFile::parse("b.toml", text.as_bytes()).unwrap().building
}

fn low_zone_with(key: &str) -> String {
    LOW_ZONE.replace("floor_height_m", &format!("{key}\nfloor_height_m"))
}

fn calculation(text: &str, flights: Flights) -> Result<Calculation, Refusal> {
    let building = building(text);
    Calculation::new(&building, building.main_entrance(), flights)
}

fn calculate(text: &str, load: f64) -> UpPeak {
    calculation(text, Flights::Real).unwrap().with_load(load)
}

fn by_textbook(text: &str, load: f64) -> UpPeak {
    calculation(text, Flights::Textbook).unwrap().with_load(load)
}

#[test]
fn the_textbook_gives_the_three_published_cases_within_half_a_percent() {
    let high_zone =
        LOW_ZONE.replace("1..13", "1..26").replace("= 2.5", "= 5.0") + "serves = ['G', '14..26']";
    for (text, load, expected) in [
        (LOW_ZONE, 13.1, [8.44, 12.50, 165.6]),
        (&high_zone, 13.1, [8.44, 25.50, 173.9]),
        (CIBSE_SPREADSHEET, 8.064, [6.298, 12.908, 131.72]),
    ] {
        let found = by_textbook(text, load);
        println!("{found:?}\n{:?}", calculate(text, load));
        let figures = [found.stops, found.highest_floor, found.round_trip_s];
        assert!(figures.iter().zip(expected).all(|(it, right)| (it / right - 1.0).abs() < 0.005));
    }
}

#[test]
fn a_saturated_simulation_carries_what_was_calculated() {
    let low_zone = building(LOW_ZONE);
    let trips = Traffic::steady(Pattern::Up.mix(), 250.0, 60.0).generate(&low_zone, 1).unwrap();
    let trials = Study::new(low_zone, vec![trips]).play(&Settings::default(), &|_| {});
    assert_eq!(trials.saturated(), 1);
    let (simulated, calculated) = (trials.report().operation.unwrap(), calculate(LOW_ZONE, 13.1));
    println!("{simulated}\n{calculated:?}");
    for (simulated, calculated) in [
        (simulated.handling_capacity_per_5_min, calculated.people_per_5_min),
        (simulated.round_trip_s, calculated.round_trip_s),
        (simulated.interval_s, calculated.interval_s),
        (simulated.lobby_load_people, calculated.people_a_trip),
    ] {
        assert!((simulated.unwrap() / calculated - 1.0).abs() < 0.05);
    }
}

/// Everyone comes at once, so each car leaves full. Their floors are drawn at random.
fn saturated_round_trip_s(text: &str) -> f64 {
    let building = building(text);
    let trips = Traffic::steady(Pattern::Up.mix(), 50_000.0, 1.0).generate(&building, 1).unwrap();
    let trials = Study::new(building, vec![trips]).play(&Settings::default(), &|_| {});
    trials.report().operation.unwrap().round_trip_s.unwrap()
}

#[test]
fn an_express_run_takes_as_long_as_in_a_saturated_simulation_and_longer_than_by_the_textbook() {
    let express_zone = SHUTTLE
        .replace("\"45\" = 800", "'30..43' = 60")
        .replace("\"G\", \"45\"", "'G', '30..43'")
        .replace("speed_m_s = 10", "speed_m_s = 7");
    let early_doors = express_zone.replace("dwell_s", "pre_open_s = 1.0, dwell_s");
    for text in [SHUTTLE, &express_zone, &early_doors] {
        let simulated_s = saturated_round_trip_s(text);
        let [real_s, textbook_s] = [calculate, by_textbook].map(|by| by(text, 16.0).round_trip_s);
        println!("simulated {simulated_s:.1}, calculated {real_s:.1}, textbook {textbook_s:.1}");
        assert!((real_s / simulated_s - 1.0).abs() < 0.01 && textbook_s < 0.96 * simulated_s);
    }
}

#[test]
fn stops_and_the_highest_floor_follow_the_population() {
    let found = calculate(&low_zone_with("population = { 2 = 300, 10 = 100 }"), 2.0);
    assert_eq!(
        (found.stops, found.highest_floor),
        (15.0 / 16.0 + 7.0 / 16.0, 2.0 + 8.0 * 7.0 / 16.0)
    );
}

#[test]
fn by_the_textbook_a_tall_lobby_adds_only_its_travel_and_early_doors_shorten_every_stop() {
    let plain = by_textbook(LOW_ZONE, 10.0);
    let more_s =
        |from, to| by_textbook(&LOW_ZONE.replace(from, to), 10.0).round_trip_s - plain.round_trip_s;
    let heights = format!("m = [9.0{}]", ", 4.0".repeat(12));
    assert!((more_s("m = 4.0", &heights) - 2.0 * 5.0 / 2.5).abs() < 1e-9);
    assert!((more_s("dwell_s", "pre_open_s = 1.0, dwell_s") + plain.stops + 1.0).abs() < 1e-9);
}

#[test]
fn cars_fill_only_as_far_as_the_demand_needs_and_their_size_allows() {
    let calculation = calculation(LOW_ZONE, Flights::Real).unwrap();
    assert!((calculation.for_demand(100.0, 16.0).people_per_5_min - 100.0).abs() < 1e-3);
    assert_eq!(calculation.for_demand(500.0, 16.0), calculation.with_load(16.0));
    assert!((calculation.for_demand(1.0, 16.0).people_a_trip - 1.0).abs() < 1e-3);
}

#[test]
fn what_the_calculation_leaves_out_is_named() {
    for (text, expected) in [
        (LOW_ZONE.to_owned(), &[][..]),
        (low_zone_with("keypads = 'entrances'"), &["keypads"]),
        (low_zone_with("entrances = ['G', '1']"), &["several entrances"]),
        (low_zone_with("entrances = ['G', '1']\nentrance_share = { G = 100 }"), &[]),
        (low_zone_with("entrances = ['1']"), &["basements"]),
        (low_zone_with("entrances = ['1']\npopulation = { 5 = 9 }"), &[]),
    ] {
        let found = Exception::all_of(&building(&text));
        assert_eq!(Vec::from_iter(found.iter().map(Exception::to_string)), expected, "{text}");
    }
}

#[test]
fn a_building_that_would_get_a_wrong_figure_is_refused() {
    let other_car = &LOW_ZONE[LOW_ZONE.find("capacity").unwrap()..].replace("13", "8");
    for (text, cause) in [
        (low_zone_with("entrances = ['13']"), "nobody belongs above the entrance \"13\""),
        (low_zone_with("population = { '12..13' = 9 }") + "serves = ['G..12']", "on floor \"13\""),
        (format!("{LOW_ZONE}[[cars]]\nids = ['X']\n{other_car}"), "cars that are alike"),
    ] {
        let error = calculation(&text, Flights::Real).unwrap_err();
        assert!(error.0.contains(cause), "{error}");
    }
}
