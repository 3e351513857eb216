//! Random buildings and passengers under every dispatcher. A failure prints its seed.

use std::{env, ops::Range};

use hoistway_dispatch::{Kind, Objective, Settings};
use hoistway_model::{
    Abilities, Building, BuildingFile, CarId, CarState, DestinationCall, HallCall, Imperfections,
    Keypads, Time,
};
use hoistway_passengers::{Answer, Habits, Pattern, Ticket, Traffic};
use hoistway_simulator::{
    Controller, Effect, Engine, Event, Observer, Scripted, observe, simulate,
};
use rayon::prelude::*;

use crate::{
    check::{Checker, Service},
    scenario::Scenario,
};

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
        let run = observe(building.clone(), &settings, trips, &mut checker);
        checker
            .verdict(&run)
            .and(Service::default().check(&building, &run, Habits::default()))
            .err()
            .map(|violation| format!("seed {seed}, {violation}"))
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
    controller: Scripted<'static>,
    stuck: Vec<HallCall>,
    mistake: Option<String>,
}

impl Controller for Suspicious {
    fn press(&mut self, call: HallCall, is_priority: bool, now: Time) -> bool {
        self.controller.press(call, is_priority, now)
    }
    fn key_in(&mut self, ticket: Ticket, call: DestinationCall, now: Time) -> Option<Answer> {
        self.controller.key_in(ticket, call, now)
    }
    fn introduce(&mut self, car: CarId, abilities: Abilities, now: Time) {
        self.controller.introduce(car, abilities, now);
    }
    fn report(&mut self, car: CarId, state: CarState, now: Time) {
        self.controller.report(car, state, now);
    }
    fn settle(&mut self, now: Time) {
        self.controller.settle(now);
        let group = &self.controller.lockstep.group;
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
    passes_every_seed(|seed| first_mistake(Scenario::random(seed).unwrap(), seed));
}

#[test]
fn no_sound_car_is_taken_for_stuck_in_an_overloaded_building() {
    passes_every_seed(|seed| first_mistake(Scenario::overloaded(seed).unwrap(), seed));
}

#[test]
fn no_car_that_is_held_for_a_party_is_taken_for_stuck() {
    passes_every_seed(|seed| first_mistake(Scenario::with_keypads(seed).unwrap(), seed));
}

#[test]
fn no_car_that_keeps_its_calls_is_taken_for_stuck() {
    passes_every_seed(|seed| first_mistake(Scenario::with_kept_calls(seed).unwrap(), seed));
}

/// A stuck button restarts the dwell, or a stop begins before a coarse position has caught up.
#[test]
fn no_car_is_taken_for_stuck_in_these_rare_scenarios() {
    for seed in [1036, 1984, 2542, 5077] {
        assert_eq!(first_mistake(Scenario::random(seed).unwrap(), seed), None, "{seed}");
    }
    for seed in [386, 1696, 2542, 6518, 8432] {
        assert_eq!(first_mistake(Scenario::with_keypads(seed).unwrap(), seed), None, "{seed}");
    }
}

#[test]
fn no_car_without_a_load_cell_is_taken_for_stuck_while_people_trickle_in() {
    let file = include_bytes!("buildings/no-load-cell.toml");
    let building = BuildingFile::parse("no-load-cell", file).unwrap().building;
    for seed in 0..20 {
        let traffic = Traffic::steady(Pattern::Up.mix(), 40.0, 60.0);
        let scenario = Scenario::tidy(building.clone(), traffic.generate(&building, seed).unwrap());
        assert_eq!(first_mistake(scenario, seed), None, "{seed}");
    }
}

fn first_mistake(scenario: Scenario, seed: u64) -> Option<String> {
    let Scenario { building, trips, imperfections, stuck_buttons, habits } = scenario;
    let mut controller = Suspicious {
        controller: Scripted::new(building.clone(), &Settings { seed, ..Settings::default() }),
        stuck: stuck_buttons.iter().map(|button| button.call).collect(),
        mistake: None,
    };
    let run = Engine::new(building, trips, &mut controller, &mut ())
        .with_imperfections(|car| imperfections[car.index()], seed)
        .with_habits(habits, seed)
        .with_stuck_buttons(&stuck_buttons)
        .run();
    controller.mistake.or(run.stall.map(|stall| stall.to_string()))
}

fn passes_every_seed(failure: impl Fn(u64) -> Option<String> + Sync) {
    let failure = |seed| failure(seed).map(|what| format!("seed {seed}, {what}"));
    let failures: Vec<_> = seeds(Kind::Nearest).into_par_iter().filter_map(failure).collect();
    assert!(
        failures.is_empty(),
        "{} failed: {:#?}",
        failures.len(),
        &failures[..failures.len().min(12)]
    );
}

/// With ideal cars, of which some hold their doors. `also` sees each event too.
fn violation_with_keypads(
    scenario: Scenario,
    seed: u64,
    mut also: impl FnMut(Event<'_>, Time),
) -> Option<String> {
    let Scenario { building, trips, imperfections, habits, .. } = scenario;
    let dispatcher = [Kind::Sa, Kind::Eta, Kind::Nearest, Kind::Sweep, Kind::Ga][seed as usize % 5];
    let settings = Settings { dispatcher, seed, ..Settings::default() };
    let (mut checker, mut controller) =
        (Checker::under(building.clone(), &settings), Scripted::new(building.clone(), &settings));
    let mut follow = |event: Event<'_>, now| {
        checker.see(event, now);
        also(event, now);
    };
    let ideal = |car: CarId| Imperfections {
        no_door_hold: imperfections[car.index()].no_door_hold,
        ..Default::default()
    };
    let run = Engine::new(building.clone(), trips, &mut controller, &mut follow)
        .with_imperfections(ideal, seed)
        .with_habits(habits, seed)
        .run();
    let verdict = checker.verdict(&run).and(Service::default().check(&building, &run, habits));
    verdict.err().map(|violation| violation.to_string())
}

#[test]
fn the_rules_hold_and_each_promised_car_comes_however_untidy_the_people() {
    passes_every_seed(|seed| {
        violation_with_keypads(Scenario::with_keypads(seed).unwrap(), seed, |_, _| {})
    });
}

#[test]
fn where_everyone_keys_in_truly_nobody_is_left_behind_and_no_promise_changes() {
    passes_every_seed(|seed| {
        let mut scenario = Scenario::random(seed).unwrap();
        let keypads = Keypads {
            landings: scenario.building.landings().collect(),
            walk_s: (seed % 3 * 5) as f64,
        };
        scenario.building =
            Building::clone(&scenario.building).with_keypads(keypads).unwrap().into();
        // Where a stop takes no time, someone can be inside and gone before the car has heard of them.
        let may_change = scenario
            .building
            .cars()
            .iter()
            .any(|car| car.doors.dwell_s + car.doors.transfer_s == 0.0);
        // A car that cannot be held may have to open for a rider while a party is still walking.
        let may_leave = seed % 3 > 0 && scenario.imperfections.iter().any(|car| car.no_door_hold);
        let (people, mut keyed, mut changes) = (scenario.trips.len() as u32, 0, 0);
        let mut keyed_at = std::collections::BTreeMap::new();
        let violation = violation_with_keypads(scenario, seed, |event, now| match event {
            Event::Keyed(id, call, _) => {
                keyed += call.people;
                keyed_at.insert(id, now);
            }
            // Any car may close in the very instant at which they key in.
            Event::Promised(id, _, Some(hoistway_group::Cause::LeftEarly))
                if may_leave || keyed_at[&id] == now => {}
            Event::Promised(_, _, Some(_)) => changes += 1,
            _ => {}
        });
        violation.or((keyed != people || changes > 0 && !may_change)
            .then(|| format!("{keyed} of {people} keyed in, with {changes} changes")))
    });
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
