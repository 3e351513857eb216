//! What the dispatcher achieves in seeded traffic. The full figures come from `hoistway-bench`.
#![cfg(test)]

use std::sync::Arc;

use hoistway_dispatch::{Kind, Pattern as Seen, Settings};
use hoistway_model::{BUILT_IN, Building, BuildingFile, Keypads, Landing, Time};
use hoistway_passengers::{Habits, Pattern, Period, Report, Traffic, Trip};
use hoistway_simulator::{Engine, Scripted, simulate};
use hoistway_study::{
    Study,
    solve::{random, solve},
};

fn office(edit: impl Fn(&str) -> String) -> Arc<Building> {
    BuildingFile::parse("office", edit(BUILT_IN[0].1).as_bytes()).unwrap().building
}

fn report(building: &Arc<Building>, traffic: &Traffic, settings: Settings) -> Report {
    let runs = (1..=3).map(|seed| traffic.generate(building, seed).unwrap());
    let report = Study::new(building.clone(), runs.collect()).play(&settings, &|_| {}).report();
    assert_eq!(report.undelivered(), 0);
    report
}

fn under(dispatcher: Kind) -> Settings {
    Settings { dispatcher, ..Settings::default() }
}

#[test]
fn the_searches_beat_conventional_control_with_several_entrances_and_without_weighing() {
    let lunch = Traffic::steady(Pattern::Lunch.mix(), 99.0, 20.0);
    for building in [
        office(str::to_owned),
        office(|text| text.replace("capacity =", "weighs = false\ncapacity =")),
        office(|text| text.replace("entrances = [\"G\"]", "entrances = [\"G\", \"8\"]")),
    ] {
        let nearest = report(&building, &lunch, under(Kind::Nearest));
        for kind in [Kind::Ga, Kind::Sa] {
            let ours = report(&building, &lunch, under(kind));
            assert!(
                ours.wait_s.unwrap().mean < 0.85 * nearest.wait_s.unwrap().mean,
                "{kind}: {ours}\n{nearest}"
            );
            assert!(
                ours.journey_s.unwrap().mean < nearest.journey_s.unwrap().mean,
                "{kind}: {ours}\n{nearest}"
            );
        }
    }
}

#[test]
fn parking_saves_up_peak() {
    let (building, up) = (office(str::to_owned), Traffic::steady(Pattern::Up.mix(), 108.0, 20.0));
    let wait_s = |on| {
        report(&building, &up, Settings { parking: Some(on), ..Settings::default() })
            .wait_s
            .unwrap()
            .mean
    };
    assert!(wait_s(true) < 6.0 && wait_s(false) > 15.0, "{} and {}", wait_s(true), wait_s(false));
}

#[test]
fn the_energy_weight_trades_waiting_for_travel() {
    let (building, quiet) =
        (office(str::to_owned), Traffic::steady(Pattern::Interfloor.mix(), 36.0, 30.0));
    let [free, frugal] = [0.0, 4.0].map(|energy_weight| {
        report(&building, &quiet, Settings { energy_weight, ..Settings::default() })
    });
    assert!(5 * frugal.floors_travelled < 4 * free.floors_travelled, "{frugal}\n{free}");
    assert!(frugal.wait_s.unwrap().mean > free.wait_s.unwrap().mean);
}

#[test]
fn lookahead_changes_decisions_and_repeats_with_its_seed() {
    let (building, lunch) =
        (office(str::to_owned), Traffic::steady(Pattern::Lunch.mix(), 99.0, 5.0));
    let ahead = Settings { lookahead: true, ..Settings::default() };
    assert_eq!(report(&building, &lunch, ahead), report(&building, &lunch, ahead));
    assert_ne!(report(&building, &lunch, ahead), report(&building, &lunch, Settings::default()));
}

#[test]
fn a_lone_call_is_answered_while_a_crowd_elsewhere_saturates_the_group() {
    let building = office(str::to_owned);
    let mut crowd = Traffic::steady(Pattern::TwoWay.mix(), 700.0, 15.0);
    crowd.populations = vec![(Landing(1), 1.0), (Landing(2), 1.0)];
    let lone = Trip { at: Time(400.0), origin: Landing(15), destination: Landing(14) };
    let frugal = Settings { energy_weight: 4.0, ..Settings::default() };
    for settings in [under(Kind::Sa), under(Kind::Ga), frugal] {
        let wait_s = |seed| {
            let mut trips = crowd.generate(&building, seed).unwrap();
            trips.insert(trips.partition_point(|trip| trip.at < lone.at), lone);
            let run = simulate(building.clone(), &settings, trips);
            run.outcomes.iter().find(|outcome| outcome.trip() == lone).unwrap().wait_s().unwrap()
        };
        let waits_s: Vec<f64> = (1..=15).map(wait_s).collect();
        assert!(waits_s.iter().all(|&wait_s| wait_s < 150.0), "{settings:?}: {waits_s:?}");
    }
}

#[test]
fn the_pattern_is_named_within_minutes_of_a_change() {
    let period = |pattern: Pattern, minutes| Period { mix: pattern.mix(), rate: 90.0, minutes };
    for building in [
        office(str::to_owned),
        office(|text| text.replace("capacity =", "weighs = false\ncapacity =")),
    ] {
        for (first, then, seen) in [
            (Pattern::Down, Pattern::Up, Seen::UpPeak),
            (Pattern::Up, Pattern::Down, Seen::DownPeak),
            (Pattern::Up, Pattern::TwoWay, Seen::TwoWay),
            (Pattern::TwoWay, Pattern::Interfloor, Seen::Interfloor),
        ] {
            let traffic = Traffic::profile(vec![period(first, 10.0), period(then, 12.0)]);
            let trips = traffic.generate(&building, 1).unwrap();
            let mut controller = Scripted::new(building.clone(), &under(Kind::Eta));
            let ended = Engine::new(building.clone(), trips, &mut controller, &mut ()).run().ended;
            assert_eq!(controller.lockstep.group.pattern(ended), seen);
            assert_eq!(controller.lockstep.group.pattern(ended + 1800.0), Seen::Light);
        }
    }
}

#[test]
fn the_searches_find_the_optimum_of_most_small_snapshots() {
    let building = office(str::to_owned);
    for kind in [Kind::Ga, Kind::Sa] {
        let is_optimal = |&seed: &u64| {
            let snapshot = random(&building, 4 + seed as usize % 5, seed);
            let cost = |kind| solve(&building, &snapshot, &under(kind)).unwrap().cost;
            let gap = cost(kind) - cost(Kind::Exact);
            assert!(gap > -1e-6, "{kind} beat exact, with seed {seed}");
            gap < 1e-3
        };
        assert!((0..50).filter(is_optimal).count() >= 45, "{kind}");
    }
}

/// The office at lunch, where so many in a hundred place a priority call.
fn lunch_with_priority(priority: f64, has_keypads: bool) -> Report {
    let building = Building::clone(&office(str::to_owned));
    let floors = building.landings().filter(|_| has_keypads).collect();
    let building =
        Arc::new(building.with_keypads(Keypads { landings: floors, walk_s: 0.0 }).unwrap());
    let lunch = Traffic::steady(Pattern::Lunch.mix(), 99.0, 60.0);
    let runs = (1..=10).map(|seed| lunch.generate(&building, seed).unwrap()).collect();
    let habits = Habits { priority, ..Habits::default() };
    Study { habits, ..Study::new(building, runs) }.play(&Settings::default(), &|_| {}).report()
}

#[test]
fn a_priority_call_waits_at_most_two_thirds_as_long_as_an_ordinary_one() {
    for has_keypads in [false, true] {
        let report = lunch_with_priority(5.0, has_keypads);
        let [priority, ordinary] =
            [report.priority_wait_s, report.ordinary_wait_s].map(|wait_s| wait_s.unwrap().mean);
        assert!(priority <= 2.0 / 3.0 * ordinary, "{report}");
    }
}

#[test]
fn many_priority_calls_do_not_starve_the_ordinary_ones() {
    for has_keypads in [false, true] {
        let usual_s = lunch_with_priority(0.0, has_keypads).wait_s.unwrap().mean;
        let report = lunch_with_priority(80.0, has_keypads);
        let ordinary = report.ordinary_wait_s.unwrap();
        assert!(ordinary.mean < 2.0 * usual_s && ordinary.max < 240.0, "{report}");
    }
}
