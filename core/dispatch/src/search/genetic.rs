//! The genetic algorithm: Algorithm 2 of Gharbi (2024).
//!
//! The paper leaves the operators open. Here selection is by tournament, crossover exchanges a
//! band of floors, and the fittest distinct plans of parents and children survive.

use hoistway_model::CarId;
use rand::{Rng, RngExt};

use super::{
    Candidate, Space,
    moves::{any_car, shake},
    sectors::in_sectors,
    space::HARD_EFFORT,
};
use crate::Settings;

/// The search ends after this many generations with no gain, and one more for each call.
const STALE_GENERATIONS: usize = 12;

/// Leaves the best plans that it meets in `space`.
pub(crate) fn evolve(space: &mut Space, settings: &Settings, rng: &mut impl Rng) {
    let share = space.effort().sqrt();
    let scaled = |count: u32| (f64::from(count) * share).round() as usize;
    let size = scaled(settings.population).max(2);
    let mut population = first_generation(space, size, rng);
    let mut spare: Vec<Candidate> = Vec::new();
    let mut stale = 0;
    for _ in 0..scaled(settings.generations).max(1) {
        let converged = stale > STALE_GENERATIONS + space.movable.len();
        if converged || space.is_spent() {
            return;
        }
        let (parents, fittest) = (population.len(), population[0].cost);
        while population.len() < parents + size && !space.is_spent() {
            let mut children = [(); 2].map(|()| {
                let parent = &population[select(parents, rng)];
                let mut child = spare.pop().unwrap_or_else(|| parent.clone());
                child.plan.copy_from_slice(&parent.plan);
                child
            });
            cross(space, &mut children, rng);
            for mut child in children {
                if rng.random_bool(settings.mutation_rate) {
                    shake(space, &mut child.plan, rng);
                }
                child.cost = space.evaluate(&child.plan);
                population.push(child);
            }
        }
        survive(&mut population, size, &mut spare);
        stale = if population[0].cost < fittest { 0 } else { stale + 1 };
    }
}

/// The plan in force, and plans that differ from it in more and more of their calls. In a hard
/// search, the others are plans in sectors. With many cars those are dear, so they get only half the budget.
fn first_generation(space: &mut Space, size: usize, rng: &mut impl Rng) -> Vec<Candidate> {
    let (mut population, is_hard) = (vec![space.best().clone()], space.effort() > HARD_EFFORT);
    let kept_back = space.evaluations_left() / 2;
    while population.len() < size && !space.is_spent() {
        let share = ((population.len() - 1) as f64 / size as f64).sqrt();
        population.push(match is_hard && space.evaluations_left() > kept_back {
            true => in_sectors(space, rng),
            false => scrambled(space, population[0].plan.clone(), share, rng),
        });
    }
    population.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    population
}

/// The plan after one move, and with about this share of its calls given to any car.
fn scrambled(space: &mut Space, mut plan: Vec<CarId>, share: f64, rng: &mut impl Rng) -> Candidate {
    shake(space, &mut plan, rng);
    for &call in &space.movable {
        if rng.random_bool(share) {
            plan[call] = any_car(space, call, rng);
        }
    }
    Candidate { cost: space.evaluate(&plan), plan }
}

/// The fitter of two at random. The population is sorted, fittest first.
fn select(population: usize, rng: &mut impl Rng) -> usize {
    rng.random_range(0..population).min(rng.random_range(0..population))
}

/// Two-point crossover along the paper's array: the up calls by floor, then the down calls.
fn cross(space: &Space, [a, b]: &mut [Candidate; 2], rng: &mut impl Rng) {
    let locus = |call: usize| {
        let call = space.snapshot.calls[call].call;
        (call.direction, call.landing)
    };
    let [x, y] = [(); 2].map(|()| locus(space.movable[rng.random_range(0..space.movable.len())]));
    for &call in &space.movable {
        if (x.min(y)..=x.max(y)).contains(&locus(call)) {
            std::mem::swap(&mut a.plan[call], &mut b.plan[call]);
        }
    }
}

/// Keeps the fittest. Copies are dropped, or one plan would soon fill the population.
fn survive(population: &mut Vec<Candidate>, size: usize, spare: &mut Vec<Candidate>) {
    population.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    let (mut kept, mut last_cost) = (0, f64::NAN);
    spare.extend(population.extract_if(.., |individual| {
        let dies = kept == size || individual.cost == last_cost;
        last_cost = individual.cost;
        kept += usize::from(!dies);
        dies
    }));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{rig::*, search::Limits};

    fn tried(scene: &Scene, population: u32, generations: u32) -> u32 {
        let settings = Settings { population, generations, ..Settings::default() };
        scene.evaluations(Limits::AMPLE, |space| evolve(space, &settings, &mut seeded(1)))
    }

    #[test]
    fn population_and_generations_grow_with_the_root_of_the_effort() {
        // √12 turns 3 plans into 10, and 2 generations into 7. The starting plan is costed already,
        // and each plan in sectors takes 7 tries.
        assert_eq!(tried(&Scene::random(1, 8), 3, 2), 9 * 7 + 7 * 10);
    }

    #[test]
    fn a_search_that_gains_nothing_ends_early() {
        // A lone call starts with its best car. The first generation has one new plan, the rest two.
        let generations = STALE_GENERATIONS as u32 + 1 + 1;
        assert_eq!(tried(&Scene::random(1, 1), 2, 1000), 1 + 2 * generations);
    }

    #[test]
    fn the_first_generation_is_sorted_and_has_the_starting_plan() {
        Scene::random(1, 6).in_space(Limits::AMPLE, |space| {
            let start = space.best().plan.clone();
            let population = first_generation(space, 10, &mut seeded(1));
            assert_eq!(population.len(), 10);
            assert!(population.is_sorted_by_key(|it| it.cost));
            assert!(population.iter().any(|it| it.plan == start));
        });
    }

    #[test]
    fn plans_in_sectors_leave_the_later_generations_a_share_of_the_budget() {
        let limits = Limits { evaluations: 140, ..Limits::AMPLE };
        let tried = Scene::random(1, 12)
            .evaluations(limits, |space| drop(first_generation(space, 21, &mut seeded(1))));
        assert_eq!(tried, 10 * 7 + 10);
    }

    #[test]
    fn a_parent_comes_from_the_fitter_half_three_times_in_four() {
        assert_within(frequency(|rng| select(10, rng) < 5), 0.75, 0.03);
    }

    #[test]
    fn crossover_exchanges_one_band_of_floors() {
        let scene = Scene::new([car_at(0); 2]).lit([up(1), up(4), up(8), down(2), down(6)]);
        for seed in 0..20 {
            let mut pair = [A, B].map(|car| Candidate { plan: vec![car; 5], cost: 0.0 });
            scene.in_space(Limits::AMPLE, |space| cross(space, &mut pair, &mut seeded(seed)));
            let [first, second] = pair.map(|child| child.plan);
            let bands = first.chunk_by(CarId::eq).filter(|band| band[0] == B);
            assert_eq!(bands.count(), 1, "{first:?}");
            assert!(first.iter().zip(&second).all(|(a, b)| a != b), "{first:?} and {second:?}");
        }
    }

    #[test]
    fn the_fittest_survive_and_their_copies_do_not() {
        let costs = [5.0, 1.0, 9.0, 1.0, 3.0, 7.0];
        let mut population = costs.map(|cost| Candidate { plan: Vec::new(), cost }).to_vec();
        survive(&mut population, 3, &mut Vec::new());
        assert_eq!(population.iter().map(|it| it.cost).collect::<Vec<_>>(), [1.0, 3.0, 5.0]);
    }

    #[test]
    fn a_gain_buys_more_generations() {
        let without_a_gain = 9 * 7 + 10 * (STALE_GENERATIONS as u32 + 8 + 1);
        assert!(tried(&Scene::random(1, 8), 3, 1000) > without_a_gain);
    }
}
