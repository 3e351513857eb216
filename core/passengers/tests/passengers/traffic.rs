use std::sync::Arc;

use hoistway_model::{Building, Landing, Time};
use hoistway_passengers::{Mix, Pattern, Period, Traffic, Trip};

use crate::{building, zoned};

/// Floors G and 1 to 7, and a car that serves them all.
fn plain() -> Arc<Building> {
    building("floors = ['G', '1..7']", &[("'A'", "'G..7'")])
}

fn steady(pattern: Pattern) -> Traffic {
    Traffic::steady(pattern.mix(), 1000.0, 100.0)
}

#[track_caller]
fn assert_share(trips: &[Trip], expected: f64, test: impl Fn(&Trip) -> bool) {
    let share = trips.iter().filter(|trip| test(trip)).count() as f64 / trips.len() as f64;
    assert!((share - expected).abs() < 0.02, "{share} is not {expected}");
}

#[test]
fn a_seed_repeats_and_another_differs() {
    let draw = |seed| steady(Pattern::Lunch).generate(&plain(), seed).unwrap();
    assert_eq!(draw(1), draw(1));
    assert_ne!(draw(1), draw(2));
}

#[test]
fn arrivals_are_poisson_at_the_rate_and_mix_and_one_car_can_make_each_trip() {
    let building = plain();
    let trips = steady(Pattern::Interfloor).generate(&building, 1).unwrap();
    assert!((19_500..20_500).contains(&trips.len()));
    assert!(trips.is_sorted_by_key(|trip| trip.at));
    assert!(trips.iter().all(|trip| building.connects(trip.origin, trip.destination)));
    assert_share(&trips, 0.3, |trip| trip.origin == Landing(0));
    assert_share(&trips, 0.3, |trip| trip.destination == Landing(0));
    let long_gaps = trips.windows(2).filter(|pair| pair[1].at - pair[0].at > 0.3).count();
    assert!((long_gaps as f64 / trips.len() as f64 - (-1f64).exp()).abs() < 0.02);
}

#[test]
fn a_floor_that_one_entrance_reaches_is_as_busy_as_the_others() {
    let floors = "floors = [\"0..3\"]\nentrances = [1, 0]";
    let building = building(floors, &[("1", "0, 1, 2"), ("2", "1, 3")]);
    let trips = steady(Pattern::Up).generate(&building, 1).unwrap();
    assert_share(&trips, 0.5, |trip| trip.destination == Landing(3));
    assert_share(&trips, 0.25, |trip| trip.origin == Landing(0));
    assert!(steady(Pattern::Up).assumptions(&building)[0].contains("entrances are used alike"));
}

#[test]
fn populations_weigh_the_floors_and_parties_keep_the_rate() {
    let populations = vec![(Landing(2), 30.0), (Landing(5), 10.0)];
    let traffic = Traffic { populations, party: 2.0, ..steady(Pattern::Down) };
    let mut trips = traffic.generate(&zoned(), 1).unwrap();
    assert!((19_000..21_000).contains(&trips.len()));
    assert_share(&trips, 0.75, |trip| trip.origin == Landing(2));
    trips.dedup();
    assert!((9_500..10_500).contains(&trips.len()));
}

#[test]
fn each_period_has_its_own_rate_and_mix() {
    let period = |pattern: Pattern, rate| Period { mix: pattern.mix(), rate, minutes: 50.0 };
    let day = [(Pattern::Up, 900.0), (Pattern::Lunch, 0.0), (Pattern::Down, 300.0)];
    let trips = Traffic::profile(day.map(|(p, r)| period(p, r)).into()).generate(&zoned(), 1);
    let trips = trips.unwrap();
    assert_share(&trips, 0.75, |trip| trip.at < Time(3000.0) && trip.origin == Landing(0));
    assert_share(&trips, 0.25, |trip| trip.at >= Time(6000.0) && trip.destination == Landing(0));
}

#[test]
fn impossible_traffic_is_refused_with_the_cause() {
    let two_floors = building("floors = [0, 1]", &[("1", "0, 1")]);
    let up = |rate, minutes| Traffic::steady(Pattern::Up.mix(), rate, minutes);
    for (traffic, cause) in [
        (up(f64::NAN, 1.0), "the rate must be"),
        (up(1.0, -1.0), "minutes must be"),
        (up(0.0, 1.0), "above 0"),
        (up(1e6, 1e3), "limit of 10000000 passengers"),
        (Traffic::steady("0/0/100".parse().unwrap(), 1.0, 1.0), "two occupied floors"),
        (Traffic { party: 0.5, ..up(1.0, 1.0) }, "party"),
        (Traffic { populations: vec![(Landing(9), 1.0)], ..up(1.0, 1.0) }, "no floor"),
    ] {
        let error = traffic.generate(&two_floors, 1).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_mix_is_three_percentages() {
    assert_eq!("45% / 45 / 10".parse::<Mix>().unwrap(), "Lunch".parse::<Pattern>().unwrap().mix());
    for wrong in ["50/50", "60/60/0", "110/-10/0", "nan/0/100", ""] {
        assert!(wrong.parse::<Mix>().is_err(), "{wrong}");
    }
}

#[test]
fn demand_that_no_car_can_carry_is_refused_and_not_moved_to_other_floors() {
    let zones = [("'A'", "'G..2'"), ("'B'", "'G', '3..4'")];
    let car_park = [("'A'", "'G..4'"), ("'B'", "'-1..G'")];
    for (keys, banks, pattern, cause) in [
        ("entrances = ['G']", &zones, Pattern::Morning, r#""1" and "3""#),
        ("entrances = ['G']", &zones, Pattern::Lunch, "such as 50/50/0"),
        (
            "entrances = ['G']\namenity_share = { 4 = 30 }",
            &zones,
            Pattern::TwoWay,
            r#""1" and "4""#,
        ),
        ("entrances = ['G']\npopulation = { '-1..4' = 9 }", &zones, Pattern::Up, r#""-1" and "G""#),
        (
            "entrances = ['G', '1']\nentrance_share = { G = 80, 1 = 20 }",
            &zones,
            Pattern::Up,
            r#""1" and "3""#,
        ),
        ("entrances = ['G', '-1']", &car_park, Pattern::Down, r#""-1" and "1""#),
    ] {
        let building = building(&format!("floors = ['-1', 'G', '1..4']\n{keys}"), banks);
        let error = steady(pattern).generate(&building, 1).unwrap_err().to_string();
        assert!(error.contains(cause), "{keys}: {error}");
    }
    assert!(steady(Pattern::TwoWay).generate(&zoned(), 1).is_ok());
}

#[test]
fn with_one_occupied_floor_everyone_comes_in_or_goes_out_at_the_whole_rate() {
    let shuttle = building("floors = ['G', '1..9']", &[("'A'", "'G', 9")]);
    let trips = steady(Pattern::Morning).generate(&shuttle, 1).unwrap();
    assert!((19_500..20_500).contains(&trips.len()));
    assert_share(&trips, 85.0 / 95.0, |trip| trip.destination == Landing(9));
    let said = [Pattern::Morning, Pattern::Up].map(|it| steady(it).assumptions(&shuttle).len());
    assert_eq!((said, steady(Pattern::Morning).assumptions(&plain())), ([1, 0], vec![]));
}

#[test]
fn a_restaurant_gets_its_trips_in_any_mix_of_a_mealtime_and_loses_them_gradually() {
    let keys = "floors = ['G', '1..4']\npopulation = { '1..3' = 50 }\namenity_share = { 4 = 40 }";
    let building = building(keys, &[("'A'", "'G..4'")]);
    for (mix, share) in [
        ("45/45/10", 0.36),
        ("46/44/10", 0.36),
        ("40/40/20", 0.32),
        ("65/35/0", 0.2),
        ("30/30/40", 0.0),
        ("85/10/5", 0.0),
    ] {
        let trips = Traffic::steady(mix.parse().unwrap(), 1000.0, 100.0).generate(&building, 1);
        assert_share(&trips.unwrap(), share, |it| it.origin.max(it.destination) == Landing(4));
    }
}

#[test]
fn traffic_follows_the_buildings_population_and_shares() {
    let people = "floors = ['-1', 'G', '1..4']\nentrances = ['G', '-1']\npopulation = { 1 = 30, 2 = 90 }\n\
                  entrance_share = { G = 80, -1 = 20 }\namenity_share = { 4 = 40 }";
    let building = crate::building(people, &[("'A'", "'-1..4'")]);
    // The percentage of the trips that have an end at each floor.
    let shares = |pattern: Pattern| {
        let trips = Traffic::steady(pattern.mix(), 10_000.0, 50.0).generate(&building, 1).unwrap();
        let at = |floor| {
            trips.iter().filter(|it| [it.origin.0, it.destination.0].contains(&floor)).count()
        };
        [0, 1, 2, 3, 4, 5].map(|floor| (100.0 * at(floor) as f64 / trips.len() as f64).round())
    };
    assert_eq!(shares(Pattern::Up), [20.0, 80.0, 25.0, 75.0, 0.0, 0.0]);
    assert_eq!(shares(Pattern::TwoWay), [12.0, 48.0, 25.0, 75.0, 0.0, 40.0]);
}

#[test]
fn a_population_that_is_alike_on_every_floor_changes_no_trip() {
    let trips = |people| {
        let building =
            crate::building(&format!("floors = ['G', '1..9']\n{people}"), &[("'A'", "'G..9'")]);
        Traffic::steady(Pattern::Lunch.mix(), 99.0, 600.0).generate(&building, 1).unwrap()
    };
    assert_eq!(trips("population = { '1..9' = 27 }"), trips(""));
}
