//! The true optimum, by dynamic programming over sets of calls.

use hoistway_model::CarId;

use crate::{Snapshot, objective::Cost};

/// The work grows as 3ⁿ for each car, which at this size is still about a second in all.
pub const MAX_EXACT_CALLS: usize = 16;

/// The cheapest plan, or nothing if there are more than [`MAX_EXACT_CALLS`] calls.
///
/// It leaves out the calls to come, of which a lone snapshot knows nothing.
pub(crate) fn optimum(snapshot: &Snapshot, cost: &Cost) -> Option<Vec<CarId>> {
    let calls = &snapshot.calls;
    if calls.len() > MAX_EXACT_CALLS {
        return None;
    }
    let sets = 1usize << calls.len();
    let members = |set: usize| (0..calls.len()).filter(move |call| set >> call & 1 == 1);

    // `cheapest[set]` is the least that the cars so far can serve exactly those calls for.
    let mut cheapest = vec![f64::INFINITY; sets];
    cheapest[0] = 0.0;
    let mut shares: Vec<Vec<usize>> = Vec::new();
    for car in (0..snapshot.cars.len() as u8).map(CarId) {
        let cost_of = |set| match members(set).all(|call| calls[call].candidates.contains(car)) {
            true => cost.quote(car, members(set).map(|call| calls[call].call).collect()).cost,
            false => f64::INFINITY,
        };
        let costs: Vec<f64> = (0..sets).map(cost_of).collect();
        let best_share = |set: usize| {
            let shares =
                std::iter::successors(Some(set), |&share| Some(share.checked_sub(1)? & set));
            let totals = shares.map(|share| (costs[share] + cheapest[set ^ share], share));
            totals.fold((f64::INFINITY, 0), |best, next| if next.0 < best.0 { next } else { best })
        };
        let (totals, share) = (0..sets).map(best_share).unzip();
        cheapest = totals;
        shares.push(share);
    }

    let mut plan = vec![CarId(0); calls.len()];
    let mut rest = sets - 1;
    for (car, share) in shares.iter().enumerate().rev() {
        members(share[rest]).for_each(|call| plan[call] = CarId(car as u8));
        rest ^= share[rest];
    }
    Some(plan)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rig::*;

    #[test]
    fn no_plan_is_cheaper_than_the_optimum() {
        for seed in 0..4 {
            let scene = Scene::random(seed, 4).only_for([B, C]);
            let plan = optimum(&scene.snapshot, &scene.objective()).unwrap();
            let costs = scene.every_plan().into_iter().map(|plan| scene.cost(&plan));
            assert!(scene.allows(&plan), "seed {seed}");
            assert_close(scene.cost(&plan), costs.fold(f64::INFINITY, f64::min));
        }
    }

    #[test]
    fn too_many_calls_are_declined() {
        let scene = Scene::random(1, MAX_EXACT_CALLS + 1);
        assert_eq!(optimum(&scene.snapshot, &scene.objective()), None);
    }
}
