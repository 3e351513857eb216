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

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::{rig::*, search::Limits};

    /// The plans that one move makes of this one, in many tries.
    fn neighbours(scene: &Scene, plan: &[CarId]) -> BTreeSet<Vec<CarId>> {
        let mut rng = seeded(1);
        scene.in_space(Limits::AMPLE, |space| {
            let neighbour = |_| {
                let mut plan = plan.to_vec();
                shake(space, &mut plan, &mut rng);
                plan
            };
            (0..2000).map(neighbour).collect()
        })
    }

    fn four_calls() -> Scene {
        Scene::new([car_at(0); 3]).lit([1, 2, 3, 4].map(up))
    }

    #[test]
    fn a_move_always_changes_the_plan() {
        assert!(!neighbours(&four_calls(), &[A, B, C, A]).contains(&vec![A, B, C, A]));
    }

    #[test]
    fn a_move_gives_calls_only_to_their_candidates() {
        let scene = four_calls().only_for([A, B]).lit([up(5)]).only_for([C]);
        assert!(neighbours(&scene, &[A, B, C, A, C]).iter().all(|plan| scene.allows(plan)));
    }

    #[test]
    fn a_move_can_hand_over_or_swap_one_call_or_a_run_of_them() {
        let neighbours = neighbours(&four_calls(), &[A, A, B, B]);
        for (plan, change) in [
            ([A, C, B, B], "one call is handed over"),
            ([B, A, A, B], "two calls that are not neighbours are swapped"),
            ([A, C, C, B], "a run of calls goes to one car"),
            ([B, B, A, A], "two cars swap all their calls"),
        ] {
            assert!(neighbours.contains(plan.as_slice()), "{change}");
        }
    }

    #[test]
    fn any_car_is_an_even_choice_among_the_candidates() {
        four_calls().only_for([B, C]).in_space(Limits::AMPLE, |space| {
            for car in [B, C] {
                assert_within(frequency(|rng| any_car(space, 3, rng) == car), 0.5, 0.03);
            }
        });
    }

    #[test]
    fn at_least_a_third_of_the_moves_hand_over_just_one_call() {
        let before = [A, B, C, A, B, C];
        Scene::new([car_at(0); 3]).lit((1..=6).map(up)).in_space(Limits::AMPLE, |space| {
            let changes_one = frequency(|rng| {
                let mut after = before;
                shake(space, &mut after, rng);
                before.iter().zip(&after).filter(|(a, b)| a != b).count() == 1
            });
            assert!(changes_one >= 1.0 / 3.0, "{changes_one}");
        });
    }
}
