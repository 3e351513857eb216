use std::collections::BTreeSet;

use hoistway_model::MAX_FLOORS;

use super::*;
use crate::rig::*;

fn starting_plan(scene: &Scene) -> Vec<CarId> {
    scene.in_space(Limits::AMPLE, |space| space.best().plan.clone())
}

/// One call, which costs `A` most and `C` least.
fn three_cars_in_a_row() -> Scene {
    Scene::new([car_at(0), car_at(3), car_at(6)]).lit([up(7)])
}

/// The holders of a lone call in the plans that are kept, once these holders have been tried.
fn kept(scene: &Scene, keep: usize, tried: &[CarId]) -> Vec<CarId> {
    scene.in_space(Limits { keep, ..Limits::AMPLE }, |space| {
        for &car in tried {
            space.evaluate(&[car]);
        }
        space.best.iter().map(|kept| kept.plan[0]).collect()
    })
}

/// How many plans can be tried before the space is spent.
fn tries(limits: Limits) -> usize {
    three_cars_in_a_row().in_space(limits, |space| {
        (0..1000).take_while(|_| !space.is_spent() && space.evaluate(&[A]) > 0.0).count()
    })
}

#[test]
fn a_search_starts_with_each_held_call_where_it_is() {
    assert_eq!(starting_plan(&three_cars_in_a_row().held_by(A)), [A]);
}

#[test]
fn a_new_call_starts_with_the_candidate_that_it_costs_least() {
    assert_eq!(starting_plan(&three_cars_in_a_row()), [C]);
    assert_eq!(starting_plan(&three_cars_in_a_row().only_for([A, B])), [B]);
}

#[test]
fn a_new_call_allows_for_the_calls_that_were_placed_before_it() {
    let scene = Scene::new([car_at(5), car_at(9)]).lit([down(4), up(6)]);
    assert_eq!(starting_plan(&scene), [A, B]);
}

#[test]
fn movable_calls_are_those_with_a_choice_in_the_order_of_a_round_trip() {
    let calls = [down(2), up(7), down(9), up(1), up(4)];
    let scene = Scene::new([car_at(0); 2]).lit(calls).only_for([A]);
    let movable = scene.in_space(Limits::AMPLE, |space| space.movable.clone());
    let movable: Vec<_> = movable.iter().map(|&call| calls[call]).collect();
    assert_eq!(movable, [up(1), up(7), down(9), down(2)]);
}

#[test]
fn effort_grows_with_the_square_of_the_new_calls_up_to_a_limit() {
    let effort = |scene: Scene| scene.in_space(Limits::AMPLE, |space| space.effort());
    assert_close(effort(Scene::random(1, 1).held_by(A)), 0.6 / 32.0);
    assert_close(effort(Scene::random(1, 4).held_by(A)), 4.0 * 9.0 / 32.0);
    assert_close(effort(Scene::random(1, 10)), 12.0);
}

#[test]
fn every_plan_costs_the_same_from_the_cache_as_afresh() {
    let scene = Scene::random(1, 3);
    scene.in_space(Limits::AMPLE, |space| {
        for plan in scene.every_plan() {
            assert_eq!(space.evaluate(&plan), scene.cost(&plan), "{plan:?}");
        }
    });
}

#[test]
fn a_cache_carries_no_cost_over_to_the_next_snapshot() {
    let mut cache = Cache::default();
    for scene in [Scene::random(1, 3), Scene::random(2, 3)] {
        let objective = scene.objective();
        let best = Space::new(&scene.snapshot, &objective, &mut cache, Limits::AMPLE).finish();
        assert_eq!(best[0].cost, scene.cost(&best[0].plan));
    }
}

#[test]
fn the_cheapest_plans_are_kept_in_order_and_once_each() {
    let scene = three_cars_in_a_row().held_by(A);
    assert_eq!(kept(&scene, 1, &[C, B]), [C]);
    assert_eq!(kept(&scene, 2, &[C, B, A]), [C, B]);
    assert_eq!(kept(&scene, 8, &[C, B, C, A, B]), [C, B, A]);
}

#[test]
fn a_plan_that_is_no_cheaper_does_not_move_a_call() {
    let scene = Scene::new([car_at(3), car_at(3)]).lit([up(7)]).held_by(B);
    assert_eq!(kept(&scene, 1, &[A]), [B]);
}

#[test]
fn a_search_is_spent_after_its_evaluations() {
    assert_eq!(tries(Limits { evaluations: 100, ..Limits::AMPLE }), 100);
}

#[test]
fn a_search_is_spent_soon_after_it_is_told_to_stop() {
    let tries = tries(Limits { stop: &|| true, ..Limits::AMPLE });
    assert!(tries <= EVALUATIONS_BETWEEN_STOP_CHECKS as usize);
}

#[test]
fn a_search_with_nothing_to_choose_is_spent_from_the_start() {
    assert!(three_cars_in_a_row().only_for([B]).in_space(Limits::AMPLE, |space| space.is_spent()));
}

#[test]
fn each_car_and_each_button_of_the_largest_building_has_a_word_of_its_own() {
    let words: BTreeSet<_> = WORDS.iter().filter(|&&word| word != 0).collect();
    assert!(words.len() >= MAX_CARS + 2 * MAX_FLOORS);
}
