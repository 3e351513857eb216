//! Simulated annealing: Algorithm 1 of Gharbi (2024).

use rand::{Rng, RngExt};

use super::{Space, moves::shake};
use crate::Settings;

/// Below this, hardly any worse plan is accepted, and the search ends.
const FINAL_TEMPERATURE: f64 = 0.5;

/// Leaves the best plan that it meets in `space`.
pub(crate) fn anneal(space: &mut Space, settings: &Settings, rng: &mut impl Rng) {
    let (mut current, mut current_cost) = space.start();
    let mut next = current.clone();
    let moves = settings.moves_per_temperature as usize * space.movable.len();
    let mut temperature = settings.initial_temperature;
    while !space.is_spent() {
        for _ in 0..moves {
            if space.is_spent() {
                return;
            }
            next.copy_from_slice(&current);
            shake(space, &mut next, rng);
            let cost = space.evaluate(&next);
            if accepts(cost - current_cost, temperature, rng) {
                std::mem::swap(&mut current, &mut next);
                current_cost = cost;
            }
        }
        temperature *= settings.cooling_factor;
        if temperature <= FINAL_TEMPERATURE {
            return;
        }
    }
}

/// The Metropolis rule. Past ten times the temperature the chance is too small to be worth drawing.
fn accepts(rise: f64, temperature: f64, rng: &mut impl Rng) -> bool {
    rise <= 0.0 || rise < 10.0 * temperature && rng.random::<f64>() < (-rise / temperature).exp()
}
