//! Deterministic fault simulation of the real group, store, cars and crowd.
//!
//! One seed draws the building, the traffic, the dispatcher, each imperfection, every delay and
//! every fault. Faults come while people arrive; then they heal, and everyone must be delivered.

mod checks;
mod disk;
mod faults;
mod storage;
mod wiring;
mod world;

use hoistway_dispatch::{Kind, Settings};
use hoistway_model::Time;
use hoistway_simulator::Engine;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use self::world::World;
use crate::{check::Checker, scenario::Scenario};

/// Plays one seed, and says which promise was broken, if any was.
pub(crate) fn check(seed: u64) -> Result<(), String> {
    play(Scenario::random(seed).map_err(|error| error.0)?, seed, |_| {})
}

/// The same, with keypads on some floors or on all.
pub(crate) fn check_with_keypads(seed: u64) -> Result<(), String> {
    play(Scenario::with_keypads(seed).map_err(|error| error.0)?, seed, |_| {})
}

/// The same with priority calls, locks, people who try to pass them, and robots that may die.
pub(crate) fn check_with_access(seed: u64) -> Result<(), String> {
    play(Scenario::with_priority(seed).map_err(|error| error.0)?, seed, World::invite_visitors)
}

/// The same with flipped bits, writes that a kill cuts short, and starts on changed building files.
pub(crate) fn check_with_damage(seed: u64) -> Result<(), String> {
    play(Scenario::with_priority(seed).map_err(|error| error.0)?, seed, |world| {
        world.invite_visitors();
        world.invite_damage();
    })
}

/// Zones, unlike cars and overload, with a fleet of robots that queue, and a controller that freezes.
pub(crate) fn check_with_queues(seed: u64) -> Result<(), String> {
    play(Scenario::overloaded(seed).map_err(|error| error.0)?, seed, |world| {
        world.invite_fleet();
        world.invite_freezes();
    })
}

/// Cars that keep their calls. In most buildings, some of them and the hall buttons are behind a gateway.
pub(crate) fn check_with_gateway(seed: u64) -> Result<(), String> {
    let mut scenario = Scenario::with_kept_calls(seed).map_err(|error| error.0)?;
    let rng = &mut Pcg64::seed_from_u64(seed.rotate_left(32) ^ 6);
    let wiring = wiring::draw(&scenario.building, rng).filter(|_| rng.random_bool(0.85));
    for car in wiring.iter().flat_map(|it| &it.map.cars) {
        // Its device latches the calls, and it is told of nothing else.
        let id = scenario.building.car_named(&car.id).map_err(|error| error.0)?;
        scenario.imperfections[id.index()].keeps_calls = false;
    }
    let [has_visitors, has_freezes] = [(); 2].map(|()| rng.random_bool(0.3));
    play(scenario, seed, |world| {
        wiring.into_iter().for_each(|wiring| world.install_gateway(wiring));
        has_visitors.then(|| world.invite_visitors());
        has_freezes.then(|| world.invite_freezes());
    })
}

fn play(scenario: Scenario, seed: u64, prepare: impl FnOnce(&mut World)) -> Result<(), String> {
    let Scenario { building, trips, imperfections, stuck_buttons, habits } = scenario;
    let kinds = [Kind::Sa, Kind::Ga, Kind::Eta, Kind::Nearest, Kind::Collective, Kind::Sweep];
    let settings =
        Settings { dispatcher: kinds[seed as usize % kinds.len()], seed, ..Settings::default() };
    let heals = trips.last().map_or(Time(0.0), |trip| trip.at) + 120.0;

    let mut world = World::new(building.clone(), settings, heals);
    prepare(&mut world);
    let mut checker = Checker::with_delays(building.clone()).with_cars(&imperfections);
    let run = Engine::new(building, trips, &mut world, &mut checker)
        .with_imperfections(|car| imperfections[car.index()], seed)
        .with_habits(habits, seed)
        .with_stuck_buttons(&stuck_buttons)
        .run();
    let verdict = world.verdict(&run, habits).and_then(|()| checker.verdict(&run));
    verdict.map_err(|violation| format!("seed {seed}, {violation}"))
}
