//! Small random changes to a plan: annealing's successors, and the genetic algorithm's mutations.

use hoistway_model::CarId;
use rand::{Rng, RngExt};

use super::Space;

/// Changes the plan in one of four ways. The space must have a movable call.
pub(super) fn shake(space: &Space, plan: &mut [CarId], rng: &mut impl Rng) {
    let call = pick(&space.movable, rng);
    let (from, to) = (plan[call], other_car(space, call, plan[call], rng));
    match rng.random_range(0..10u8) {
        0..=3 => plan[call] = to,
        4..=5 => swap_calls(space, plan, call, to, rng),
        6..=8 => {
            // Calls that one sweep would collect are seldom worth moving one at a time.
            let calls = &space.snapshot.calls;
            let (a, b) = (calls[call].call, calls[pick(&space.movable, rng)].call);

            let floors = a.floor.min(b.floor)..=a.floor.max(b.floor);
            let in_stretch = |other: usize| {
                calls[other].call.direction == a.direction
                    && floors.contains(&calls[other].call.floor)
            };
            swap_rows(space, plan, (from, to), in_stretch);
        }
        _ => swap_rows(space, plan, (from, to), |_| true),
    }
}

/// Any able car for this call.
pub(super) fn any_car(space: &Space, call: usize, rng: &mut impl Rng) -> CarId {
    let able = space.able(call);
    able.iter().nth(rng.random_range(0..able.len())).unwrap_or(CarId(0))
}

fn other_car(space: &Space, call: usize, holder: CarId, rng: &mut impl Rng) -> CarId {
    let able = space.able(call);
    let mut others = able.iter().filter(|&car| car != holder);
    others.nth(rng.random_range(0..able.len() - 1)).unwrap_or(holder)
}

/// Hands the call over, and takes one of that car's calls in return if it has any.
fn swap_calls(space: &Space, plan: &mut [CarId], call: usize, to: CarId, rng: &mut impl Rng) {
    let from = plan[call];
    let (after, before) = space.movable.split_at(rng.random_range(0..space.movable.len()));
    let mut in_return = before.iter().chain(after).copied();
    if let Some(other) =
        in_return.find(|&other| plan[other] == to && space.able(other).contains(from))
    {
        plan[other] = from;
    }
    plan[call] = to;
}

/// Exchanges the chosen calls of two cars, as far as each is able to take the other's.
fn swap_rows(
    space: &Space,
    plan: &mut [CarId],
    (a, b): (CarId, CarId),
    chosen: impl Fn(usize) -> bool,
) {
    for &call in &space.movable {
        let other = if plan[call] == a { b } else { a };
        if (plan[call] == a || plan[call] == b) && chosen(call) && space.able(call).contains(other)
        {
            plan[call] = other;
        }
    }
}

fn pick(calls: &[usize], rng: &mut impl Rng) -> usize {
    calls[rng.random_range(0..calls.len())]
}
