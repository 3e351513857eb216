//! Simulated annealing: Algorithm 1 of Gharbi (2024).

use rand::{Rng, RngExt};

use super::{Candidate, Space, moves::shake, sectors::in_sectors, space::HARD_EFFORT};
use crate::Settings;

/// Below this, hardly any worse plan is accepted, and the search ends.
const FINAL_TEMPERATURE: f64 = 2.0;
/// The plans in sectors that are drawn for each run after the first. Only the best are run from.
const DRAWN_FOR_A_RUN: usize = 8;
/// With fewer moves than this at each temperature, a run cannot find its way back by itself.
const FEW_MOVES: f64 = 2.0;
/// Ends a search that never cools.
const MOST_TEMPERATURES: u32 = 500;

/// Leaves the best plans that it meets in `space`.
///
/// A longer run seldom leaves the valley that it first settles in, so more effort buys more runs.
pub(crate) fn anneal(space: &mut Space, settings: &Settings, rng: &mut impl Rng) {
    let runs = (space.effort() / HARD_EFFORT).ceil().max(1.0);
    let moves = f64::from(settings.moves_per_temperature) * space.effort() / runs;
    cool(space, space.best().clone(), moves, settings, rng);
    for start in later_starts(space, runs as usize - 1, rng) {
        cool(space, start, moves, settings, rng);
    }
}

/// Up to so many different plans in sectors, cheapest first.
fn later_starts(space: &mut Space, runs: usize, rng: &mut impl Rng) -> Vec<Candidate> {
    let draw = |_| (!space.is_spent()).then(|| in_sectors(space, rng));
    let mut starts: Vec<Candidate> = (0..runs * DRAWN_FOR_A_RUN).map_while(draw).collect();
    starts.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    starts.dedup_by_key(|start| start.cost);
    starts.truncate(runs);
    starts
}

fn cool(space: &mut Space, start: Candidate, moves: f64, settings: &Settings, rng: &mut impl Rng) {
    let Candidate { plan: mut current, cost: mut current_cost } = start;
    let mut next = current.clone();
    let (mut temperature, mut moves_due) = (settings.initial_temperature, 0.0);
    for _ in 0..MOST_TEMPERATURES {
        moves_due += moves;
        while moves_due > 0.0 && !space.is_spent() {
            moves_due -= 1.0;
            next.copy_from_slice(&current);
            shake(space, &mut next, rng);
            let cost = space.evaluate(&next);
            if accepts(cost - current_cost, temperature, rng) {
                std::mem::swap(&mut current, &mut next);
                current_cost = cost;
            }
        }
        temperature *= settings.cooling_factor;
        if temperature <= FINAL_TEMPERATURE || space.is_spent() {
            return;
        }

        if moves < FEW_MOVES {
            current.copy_from_slice(&space.best().plan);
            current_cost = space.best().cost;
        }
    }
}

/// The Metropolis rule. Past ten times the temperature the chance is too small to be worth drawing.
fn accepts(rise: f64, temperature: f64, rng: &mut impl Rng) -> bool {
    rise <= 0.0 || rise < 10.0 * temperature && rng.random::<f64>() < (-rise / temperature).exp()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Kind, rig::*, search::Limits};

    /// Moves are tried at three temperatures: 16, 8 and 4.
    fn three_temperatures() -> Settings {
        Settings { initial_temperature: 16.0, cooling_factor: 0.5, ..Settings::default() }
    }

    /// How many plans one run tries, with so many moves at each temperature.
    fn tried_in_a_run(moves: f64, settings: Settings) -> u32 {
        Scene::random(1, 3).evaluations(Limits::AMPLE, |space| {
            cool(space, space.best().clone(), moves, &settings, &mut seeded(1));
        })
    }

    /// Whether one run, from a plan that gives ten calls to one car, comes within 2% of the optimum.
    fn finds_its_way_down(moves: f64, settings: Settings) -> bool {
        let scene = Scene::random(1, 10);
        let start = Candidate { plan: vec![A; 10], cost: scene.cost(&[A; 10]) };
        let found = scene.in_space(Limits::AMPLE, |space| {
            cool(space, start, moves, &settings, &mut seeded(1));
            space.best().cost
        });
        found <= 1.02 * scene.cost(&scene.plan(using(Kind::Exact)))
    }

    #[test]
    fn a_plan_that_is_no_worse_is_always_accepted() {
        assert_eq!(frequency(|rng| accepts(-5.0, 4.0, rng) && accepts(0.0, 0.0, rng)), 1.0);
    }

    #[test]
    fn a_worse_plan_is_accepted_less_often_the_worse_it_is_and_the_colder() {
        for (rise, temperature) in [(2.0, 4.0), (8.0, 4.0), (80.0, 40.0), (1.0, 0.0)] {
            let chance = f64::exp(-rise / temperature);
            assert_within(frequency(|rng| accepts(rise, temperature, rng)), chance, 0.03);
        }
    }

    #[test]
    fn a_run_ends_at_a_temperature_of_2() {
        assert_eq!(tried_in_a_run(10.0, three_temperatures()), 3 * 10);
    }

    #[test]
    fn a_run_that_never_cools_ends_after_500_steps() {
        assert_eq!(
            tried_in_a_run(1.0, Settings { cooling_factor: 1.0, ..Settings::default() }),
            500
        );
    }

    #[test]
    fn fractions_of_a_move_add_up_over_the_temperatures() {
        assert_eq!(tried_in_a_run(0.5, three_temperatures()), 2);
    }

    #[test]
    fn the_greatest_effort_is_split_among_four_runs() {
        // An effort of 12 buys 120 moves at each temperature. Three cars try 7 ways to take
        // the sectors of each plan that is drawn for a later run.
        let tried = Scene::random(1, 8).evaluations(Limits::AMPLE, |space| {
            anneal(space, &three_temperatures(), &mut seeded(1));
        });
        assert_eq!(tried, 3 * 120 + 3 * 8 * 7);
    }

    #[test]
    fn a_cold_run_builds_on_each_gain() {
        let cold = Settings { initial_temperature: 0.0, ..Settings::default() };
        assert!(finds_its_way_down(500.0, cold));
    }

    #[test]
    fn a_run_with_few_moves_goes_back_to_its_best_plan_however_hot_it_is() {
        let hot = Settings { initial_temperature: 1e6, cooling_factor: 1.0, ..Settings::default() };
        assert!(finds_its_way_down(1.0, hot));
    }
}
