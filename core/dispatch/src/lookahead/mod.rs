//! Chooses among the best plans by playing each forward through the same sampled futures.
//!
//! The worse half is dropped after each round: sequential halving (Karnin, Koren and Somekh, 2013).

mod future;
mod rollout;

use hoistway_model::{Building, CarId};
use rand::Rng;

use self::{future::Future, rollout::play};
use crate::{Route, Snapshot, Turning, search::Candidate};

/// A plan that costs this much more than the cheapest is not worth playing.
const MARGIN: f64 = 8.0;
/// Shared among the plans that are left.
const PLAYS_IN_A_ROUND: usize = 32;
/// A play-through is noisy and dispatches crudely, so the objective counts for this many.
const OBJECTIVE_PLAYS: f64 = 40.0;
/// How many plans the search hands over.
pub(crate) const PLANS: usize = 8;

/// The plan to use, of `candidates`, which are cheapest first. There must be at least one.
pub(crate) fn choose(
    building: &Building,
    snapshot: &Snapshot,
    mut candidates: Vec<Candidate>,
    rng: &mut impl Rng,
    stop: &dyn Fn() -> bool,
) -> Vec<CarId> {
    if candidates.len() == 1 {
        return candidates.swap_remove(0).plan;
    }
    let cheapest = candidates[0].cost;
    candidates.retain(|candidate| candidate.cost - cheapest <= MARGIN);
    // Plans that send every car to the same next stop can still be changed into one another.
    let mut openings = Vec::new();
    candidates.retain(|candidate| {
        let matrix = snapshot.matrix(&candidate.plan);
        let next_stops = building.car_ids().zip(&snapshot.cars).map(|(id, car)| {
            let stop = Route::new(building.car(id), car, matrix[id], Turning::AfterLastCall).next();
            stop.map(|stop| (stop.level, stop.lantern))
        });
        let opening: Vec<_> = next_stops.collect();
        let is_new = !openings.contains(&opening);
        openings.push(opening);
        is_new
    });
    let mut entrants: Vec<(Candidate, f64)> = candidates.into_iter().map(|c| (c, 0.0)).collect();

    while entrants.len() > 1 && !stop() {
        for _ in 0..PLAYS_IN_A_ROUND / entrants.len() {
            let future = Future::draw(building, snapshot, rng);
            for (candidate, played) in &mut entrants {
                *played += play(building, snapshot, &candidate.plan, &future);
            }
        }
        let score =
            |(candidate, played): &(Candidate, f64)| OBJECTIVE_PLAYS * candidate.cost + played;

        entrants.sort_by(|a, b| score(a).total_cmp(&score(b)));
        entrants.truncate(entrants.len().div_ceil(2));
    }
    entrants.swap_remove(0).0.plan
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rig::*;

    /// Chooses a lone call's car, of these cars with what the objective says that each costs.
    fn chosen(scene: &Scene, costs: &[(CarId, f64)], stop: bool) -> CarId {
        let candidates =
            costs.iter().map(|&(car, cost)| Candidate { plan: vec![car], cost }).collect();
        choose(&scene.building, &scene.snapshot, candidates, &mut seeded(1), &|| stop)[0]
    }

    /// A call at the top floor, which `A` is far from.
    fn far_and_near(near: u8) -> Scene {
        Scene::new([car_at(0), car_at(near)]).lit([down(10)])
    }

    #[test]
    fn the_plan_that_plays_best_beats_others_that_cost_a_little_less() {
        let scene = Scene::new([car_at(0), car_at(4), car_at(10)]).lit([down(10)]);
        assert_eq!(chosen(&scene, &[(A, 50.0), (B, 51.0), (C, 52.0)], false), C);
    }

    #[test]
    fn the_objective_counts_for_40_plays() {
        // B's flight of 13 s costs 13.6 less than A's of 23 s. In 16 plays, that is 40 times 5.44.
        assert_eq!(chosen(&far_and_near(5), &[(A, 50.0), (B, 55.0)], false), B);
        assert_eq!(chosen(&far_and_near(5), &[(A, 50.0), (B, 56.0)], false), A);
    }

    #[test]
    fn a_plan_that_costs_much_more_than_the_cheapest_is_not_played() {
        assert_eq!(chosen(&far_and_near(10), &[(A, 50.0), (B, 50.0 + MARGIN)], false), B);
        assert_eq!(chosen(&far_and_near(10), &[(A, 50.0), (B, 51.0 + MARGIN)], false), A);
    }

    #[test]
    fn of_plans_with_the_same_next_stops_only_the_cheapest_is_played() {
        let cars = [car_at(0).bound_for([1, 2]), car_at(10).bound_for([9, 8])];
        assert_eq!(chosen(&Scene::new(cars).lit([down(8)]), &[(A, 50.0), (B, 51.0)], false), A);
    }

    #[test]
    fn with_no_time_left_the_cheapest_plan_is_used() {
        assert_eq!(chosen(&far_and_near(10), &[(A, 50.0), (B, 51.0)], true), A);
    }
}
