//! Random buildings and passengers under every dispatcher. A failure prints its seed.
#![cfg(test)]

use std::{env, ops::Range};

use hoistway_dispatch::{Kind, Objective, Settings};
use hoistway_group::Lockstep;
use hoistway_model::{CarId, CarState, HallCall, Time};
use hoistway_simulator::{Controller, Effect, Engine, Scenario, check::Checker, observe, simulate};

/// `SEEDS=0..5000` searches further, and `SEEDS=17..18` replays one.
fn seeds(dispatcher: Kind) -> Range<u64> {
    let count = if matches!(dispatcher, Kind::Ga | Kind::Sa) { 25 } else { 100 };
    let Ok(range) = env::var("SEEDS") else { return 0..count };
    let (first, end) = range.split_once("..").expect("SEEDS is FIRST..END");
    first.parse().unwrap()..end.parse().unwrap()
}

fn holds_under(dispatcher: Kind, objective: Objective) {
    let failure = |seed| {
        let Scenario { building, trips, .. } = Scenario::random(seed).unwrap();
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

/// A controller that notes when it first takes a car for stuck, or a button that is not in `stuck`.
struct Suspicious {
    controller: Lockstep,
    stuck: Vec<HallCall>,
    mistake: Option<String>,
}

impl Controller for Suspicious {
    fn press(&mut self, call: HallCall, now: Time) -> bool {
        self.controller.press(call, now)
    }
    fn report(&mut self, car: CarId, state: CarState, now: Time) {
        self.controller.report(car, state, now);
    }
    fn settle(&mut self, now: Time) {
        Controller::settle(&mut self.controller, now);
        let group = &self.controller.group;
        if group.cars_in_service() < group.building().cars().len() {
            self.mistake.get_or_insert(format!("at {:.2} s, a car", now.0));
        }
        if let Some(call) = group.stuck_buttons().find(|call| !self.stuck.contains(call)) {
            self.mistake.get_or_insert(format!("at {:.2} s, {call:?}", now.0));
        }
    }
    fn poll_effect(&mut self) -> Option<Effect> {
        self.controller.poll_effect()
    }
    fn next_wake(&self) -> Time {
        self.controller.next_wake()
    }
}

#[test]
fn no_sound_car_or_button_is_taken_for_stuck_however_imperfect_the_cars() {
    let failure = |seed| {
        let Scenario { building, trips, imperfections, stuck_buttons } =
            Scenario::random(seed).unwrap();
        let mut controller = Suspicious {
            controller: Lockstep::new(building.clone(), &Settings { seed, ..Settings::default() }),
            stuck: stuck_buttons.iter().map(|button| button.call).collect(),
            mistake: None,
        };
        let run = Engine::new(building, trips, &mut controller, &mut ())
            .with_imperfections(|car| imperfections[car.index()], seed)
            .with_stuck_buttons(&stuck_buttons)
            .run();
        let stall = run.stall.map(|stall| stall.to_string());
        controller.mistake.or(stall).map(|mistake| format!("seed {seed}, {mistake}"))
    };
    let failures: Vec<_> = seeds(Kind::Nearest).filter_map(failure).collect();
    assert!(
        failures.is_empty(),
        "{} failed: {:#?}",
        failures.len(),
        &failures[..failures.len().min(12)]
    );
}

#[test]
fn a_seed_repeats_exactly() {
    let play = |seed| {
        let Scenario { building, trips, .. } = Scenario::random(seed).unwrap();
        format!("{:?}", simulate(building, &Settings::default(), trips))
    };
    assert_eq!(play(7), play(7));
    assert_ne!(play(7), play(8));
}
