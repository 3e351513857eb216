//! Random snapshots, on which searches are measured.

use hoistway_dispatch::{CarView, LitCall, Snapshot};
use hoistway_model::{Building, CarSpec, Direction, LandingSet};
use rand::{
    RngExt, SeedableRng,
    seq::{IteratorRandom, SliceRandom},
};
use rand_pcg::Pcg64;

use super::file::{new_call, snapshot};

/// Cars anywhere with up to three car calls ahead, and this many calls, or all there can be, that
/// have waited up to 30 s. No call has a car yet.
pub fn random(building: &Building, calls: usize, seed: u64) -> Snapshot {
    let rng = &mut Pcg64::seed_from_u64(seed);
    let cars = building.cars().iter().map(|spec| car(spec, rng)).collect();

    let mut buttons: Vec<_> =
        building.buttons().filter(|&call| building.check_call(call).is_ok()).collect();
    buttons.shuffle(rng);
    let lit = |call| LitCall { age_s: rng.random_range(0.0..30.0), ..new_call(building, call) };
    snapshot(building, buttons.into_iter().take(calls).map(lit).collect(), cars)
}

fn car(spec: &CarSpec, rng: &mut Pcg64) -> CarView {
    let levels = spec.openings.levels();
    let level = levels.iter().choose(rng).unwrap_or(spec.home);
    let way = Direction::BOTH[rng.random_range(0..2)];
    let count = rng.random_range(0..=3);
    let ahead = levels.beyond(level, way).flat_map(|at| spec.openings.landings_at(at));
    let car_calls = LandingSet::from_iter(ahead.sample(rng, count));
    let heading = (!car_calls.is_empty()).then_some(way);
    let riders = car_calls.len() as f64;
    CarView { heading, came: heading, car_calls, riders, ..CarView::idle_at(level) }
}
