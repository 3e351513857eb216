//! Random buildings and passengers under every dispatcher. A failure prints its seed.
#![cfg(test)]

use std::{env, ops::Range};

use hoistway_dispatch::{Kind, Objective, Settings};
use hoistway_simulator::{Scenario, check::Checker, observe, simulate};

/// `SEEDS=0..5000` searches further, and `SEEDS=17..18` replays one.
fn seeds(dispatcher: Kind) -> Range<u64> {
    let count = if matches!(dispatcher, Kind::Ga | Kind::Sa) { 25 } else { 100 };
    let Ok(range) = env::var("SEEDS") else { return 0..count };
    let (first, end) = range.split_once("..").expect("SEEDS is FIRST..END");
    first.parse().unwrap()..end.parse().unwrap()
}

fn holds_under(dispatcher: Kind, objective: Objective) {
    let failure = |seed| {
        let Scenario { building, trips } = Scenario::random(seed).unwrap();
        let settings = Settings { dispatcher, objective, seed, ..Settings::default() };
        let mut checker = Checker::under(building.clone(), &settings);
        let run = observe(building, &settings, trips, &mut checker);
        checker.verdict(&run).err().map(|violation| format!("seed {seed}, {violation}"))
    };
    let failures: Vec<_> = seeds(dispatcher).filter_map(failure).take(5).collect();
    assert!(failures.is_empty(), "{failures:#?}");
}

#[test]
fn the_rules_hold_and_everyone_arrives_under_ga() {
    holds_under(Kind::Ga, Objective::Wait);
}

#[test]
fn the_rules_hold_and_everyone_arrives_under_ga_with_span() {
    holds_under(Kind::Ga, Objective::Span);
}

#[test]
fn the_rules_hold_and_everyone_arrives_under_sa() {
    holds_under(Kind::Sa, Objective::Wait);
}

#[test]
fn the_rules_hold_and_everyone_arrives_under_sa_with_span() {
    holds_under(Kind::Sa, Objective::Span);
}

#[test]
fn the_rules_hold_and_everyone_arrives_under_eta() {
    holds_under(Kind::Eta, Objective::Wait);
}

#[test]
fn the_rules_hold_and_everyone_arrives_under_nearest() {
    holds_under(Kind::Nearest, Objective::Wait);
}

#[test]
fn the_rules_hold_and_everyone_arrives_under_collective() {
    holds_under(Kind::Collective, Objective::Wait);
}

#[test]
fn the_rules_hold_and_everyone_arrives_under_sweep() {
    holds_under(Kind::Sweep, Objective::Wait);
}

#[test]
fn a_seed_repeats_exactly() {
    let play = |seed| {
        let Scenario { building, trips } = Scenario::random(seed).unwrap();
        format!("{:?}", simulate(building, &Settings::default(), trips))
    };
    assert_eq!(play(7), play(7));
    assert_ne!(play(7), play(8));
}
