//! Small random changes to a plan: annealing's successors, and the genetic algorithm's mutations.

use hoistway_model::CarId;
use rand::{Rng, RngExt};

use super::Space;

/// Hands a call over, or swaps two. Calls that one sweep would collect are seldom worth moving one
/// at a time, so the other moves take a stretch of the round trip: all of it to one car, one car's
/// part of it to another, or two cars' parts swapped. The space must have a movable call.
pub(super) fn shake(space: &Space, plan: &mut [CarId], rng: &mut impl Rng) {
    let count = space.movable.len();
    let (before, after) = space.movable.split_at(rng.random_range(0..count));
    let round_trip = after.iter().chain(before).copied();
    let call = after[0];
    let (from, to) = (plan[call], other_car(space, call, plan[call], rng));
    let swapped = |car| {
        if car == from {
            to
        } else if car == to {
            from
        } else {
            car
        }
    };
    let length = rng.random_range(1..=count);
    match rng.random_range(0..20u8) {
        0..=6 => plan[call] = to,
        7..=10 => {
            let mut others = round_trip.cycle().skip(length).take(count);
            let can_swap =
                |&other: &usize| plan[other] == to && space.candidates(other).contains(from);
            if let Some(other) = others.find(can_swap) {
                plan[other] = from;
            }
            plan[call] = to;
        }
        11..=13 => {
            let short = 1 + length.min(rng.random_range(1..=count)) / 3;
            relabel(space, plan, round_trip.take(short), |_| to);
        }
        14..=15 => {
            relabel(space, plan, round_trip.take(length), |car| if car == from { to } else { car })
        }
        16..=17 => relabel(space, plan, round_trip.take(length), swapped),
        _ => relabel(space, plan, round_trip, swapped),
    }
}

/// Any candidate for this call.
pub(super) fn any_car(space: &Space, call: usize, rng: &mut impl Rng) -> CarId {
    let candidates = space.candidates(call);
    candidates.iter().nth(rng.random_range(0..candidates.len())).unwrap_or(CarId(0))
}

fn other_car(space: &Space, call: usize, holder: CarId, rng: &mut impl Rng) -> CarId {
    let candidates = space.candidates(call);
    let mut others = candidates.iter().filter(|&car| car != holder);
    others.nth(rng.random_range(0..candidates.len() - 1)).unwrap_or(holder)
}

/// Gives each of the calls to the successor of its holder, as far as that car is a candidate.
fn relabel(
    space: &Space,
    plan: &mut [CarId],
    calls: impl Iterator<Item = usize>,
    successor: impl Fn(CarId) -> CarId,
) {
    calls.for_each(|call| {
        let car = successor(plan[call]);
        if space.candidates(call).contains(car) {
            plan[call] = car;
        }
    });
}
