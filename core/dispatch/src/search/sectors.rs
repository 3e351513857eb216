//! Plans from which to start a hard search.
//!
//! Where many calls are lit, the best plans give each car about one stretch of the round trip, its
//! sector. Small moves polish such a plan, but seldom find their way from one to another.

use hoistway_model::{CarId, CarSet};
use rand::{Rng, RngExt, seq::SliceRandom};

use super::{Candidate, Space};

/// How far the end of a sector may be from where equal shares would put it, in sectors.
const UNEVENNESS: f64 = 0.3;
/// How often each pair of cars tries an exchange of sectors.
const ROUNDS: u32 = 2;

/// Cuts the round trip into random sectors, and finds a good car for each. The space must have a
/// movable call.
pub(super) fn in_sectors(space: &mut Space, rng: &mut impl Rng) -> Candidate {
    let cars = space.movable.iter().flat_map(|&call| space.candidates(call).iter());
    let mut cars = Vec::from_iter(cars.collect::<CarSet>().iter());
    cars.shuffle(rng);
    let sectors = cut(space.movable.len(), cars.len(), rng);
    let mut plan = space.best().plan.clone();
    let mut price = |space: &mut Space, cars: &[CarId]| {
        share_out(space, &sectors, cars, &mut plan);
        space.evaluate(&plan)
    };
    let mut cost = price(space, &cars);
    let count = cars.len();
    let pairs = (0..ROUNDS).flat_map(|_| (0..count).flat_map(|a| (0..a).map(move |b| (a, b))));
    for (a, b) in pairs {
        if space.is_spent() {
            break;
        }
        cars.swap(a, b);
        match price(space, &cars) {
            lower if lower < cost => cost = lower,
            _ => cars.swap(a, b),
        }
    }
    share_out(space, &sectors, &cars, &mut plan);
    Candidate { plan, cost }
}

/// The sector of each of so many calls, in the order of the round trip.
fn cut(calls: usize, sectors: usize, rng: &mut impl Rng) -> Vec<usize> {
    let (shift, length) = (rng.random_range(0..calls), calls as f64 / sectors as f64);
    let end = |sector| (sector as f64 + rng.random_range(-UNEVENNESS..UNEVENNESS)) * length;
    let ends: Vec<f64> = (1..sectors).map(end).collect();
    let places = (0..calls).map(|call| ((call + shift) % calls) as f64 + 0.5);
    places.map(|place| ends.partition_point(|&end| end <= place)).collect()
}

/// Gives each call to the car of its sector, or else to its first candidate.
fn share_out(space: &Space, sectors: &[usize], cars: &[CarId], plan: &mut [CarId]) {
    for (&call, &sector) in space.movable.iter().zip(sectors) {
        let allowed = space.candidates(call).prefer(|car| car == cars[sector]);
        plan[call] = allowed.iter().next().unwrap_or(plan[call]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{rig::*, search::Limits};

    #[test]
    fn each_sector_is_one_stretch_of_about_the_same_length() {
        for seed in 0..20 {
            let sectors = cut(30, 3, &mut seeded(seed));
            let ends = (0..30).filter(|&call| sectors[call] != sectors[(call + 1) % 30]);
            assert_eq!(ends.count(), 3, "{sectors:?}");
            let length = |sector| sectors.iter().filter(|&&it| it == sector).count();
            assert!((0..3).all(|sector| (4..=16).contains(&length(sector))), "{sectors:?}");
        }
    }

    #[test]
    fn each_sector_goes_to_the_car_that_suits_it() {
        let scene = Scene::new([car_at(10), car_at(0)]).lit([up(1), down(9)]);
        for seed in 0..20 {
            let found = scene.in_space(Limits::AMPLE, |space| in_sectors(space, &mut seeded(seed)));
            assert_eq!(found.plan, [B, A], "seed {seed}");
        }
    }

    #[test]
    fn the_plan_keeps_to_the_candidates_and_has_its_true_cost() {
        for seed in 0..20 {
            let scene = Scene::random(seed, 9).only_for([B, C]);
            let found = scene.in_space(Limits::AMPLE, |space| in_sectors(space, &mut seeded(seed)));
            assert!(scene.allows(&found.plan), "seed {seed}");
            assert_eq!(found.cost, scene.cost(&found.plan));
        }
    }
}
