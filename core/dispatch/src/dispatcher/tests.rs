use hoistway_model::Direction::Up;
use strum::IntoEnumIterator;

use super::*;
use crate::{MAX_EXACT_CALLS, rig::*};

fn run_to(dispatcher: &mut Dispatcher, scene: &Scene) -> Vec<Option<Level>> {
    dispatcher.decide(&scene.snapshot, &|| false).run_to
}

/// One car at floor 8, while people come to the entrance.
fn morning() -> Scene {
    Scene::new([car_at(8)]).demand([(up(0), 0.1)])
}

#[test]
fn every_dispatcher_gives_every_call_to_a_candidate_even_with_no_time() {
    let scene = Scene::random(1, 4).only_for([B]).demand([(up(0), 0.1)]);
    for kind in Kind::iter() {
        for (lookahead, stop) in [(false, false), (true, false), (true, true)] {
            let mut dispatcher = scene.dispatcher(Settings { lookahead, ..using(kind) });
            assert!(scene.allows(&dispatcher.decide(&scene.snapshot, &|| stop).holders), "{kind}");
        }
    }
}

#[test]
fn only_eta_leaves_a_call_with_a_car_that_is_no_longer_the_best() {
    let held = || Scene::new([car_at(3), car_at(9), car_at(0)]).lit([down(8)]).held_by(A);
    for kind in Kind::iter() {
        let holder = if kind == Kind::Eta { A } else { B };
        assert_eq!(held().plan(using(kind)), [holder], "{kind}");
        assert_eq!(held().lit([up(0)]).plan(using(kind)), [holder, C], "{kind}");
    }
}

#[test]
fn the_searches_find_the_optimum_of_a_small_snapshot_where_eta_does_not() {
    let scenes = [1, 2, 3].map(|seed| Scene::random(seed, 6));
    let total = |kind| scenes.iter().map(|it| it.cost(&it.plan(using(kind)))).sum::<f64>();
    let optimum = total(Kind::Exact);
    assert!(total(Kind::Eta) > optimum + 1.0);
    assert_close(total(Kind::Sa), optimum);
    assert_close(total(Kind::Ga), optimum);
}

#[test]
fn a_plan_is_not_searched_again_while_it_stands() {
    let scene = |floor| Scene::new([car_at(floor), car_at(5)]).lit([down(8)]).held_by(A);
    let mut dispatcher = scene(9).dispatcher(Settings::default());
    let mut plan = |scene: Scene| dispatcher.decide(&scene.snapshot, &|| false).holders;
    assert_eq!([plan(scene(9)), plan(scene(0)), plan(scene(0).aged(2.0))], [[A], [A], [B]]);
}

#[test]
fn a_plan_that_was_cut_short_does_not_stand() {
    let mut scene = Scene::random(1, 18);
    let mut dispatcher = scene.dispatcher(Settings::default());
    let hasty = dispatcher.decide(&scene.snapshot, &|| true).holders;
    assert!(dispatcher.was_cut_short());
    scene.snapshot.calls.iter_mut().zip(&hasty).for_each(|(lit, &car)| lit.holder = Some(car));
    let better = dispatcher.decide(&scene.snapshot, &|| false).holders;
    assert!(!dispatcher.was_cut_short());
    assert!(scene.cost(&better) < scene.cost(&hasty));
}

#[test]
fn exact_falls_back_on_annealing_when_there_are_too_many_calls() {
    let scene = Scene::random(1, MAX_EXACT_CALLS + 1);
    let plan = |kind| scene.plan(Settings { evaluations: 100, ..using(kind) });
    assert_eq!(plan(Kind::Exact), plan(Kind::Sa));
}

#[test]
fn the_seed_decides_the_search() {
    let scene = Scene::random(1, 18);
    for kind in [Kind::Sa, Kind::Ga] {
        let plan = |seed| scene.plan(Settings { seed, evaluations: 150, ..using(kind) });
        assert_eq!(plan(1), plan(1), "{kind}");
        assert_ne!(plan(1), plan(2), "{kind}");
    }
}

#[test]
fn a_search_keeps_a_car_at_a_busy_entrance_where_eta_takes_it_away() {
    let scene = Scene::new([car_at(0), car_at(10)]).lit([up(4)]).demand([(up(0), 0.2)]);
    assert_eq!(scene.plan(using(Kind::Sa)), [B]);
    assert_eq!(scene.plan(using(Kind::Eta)), [A]);
}

#[test]
fn only_sweep_sends_a_car_on_to_the_end_of_the_shaft() {
    let scene = Scene::new([car_at(4).going(Up)]);
    for kind in Kind::iter() {
        let end = (kind == Kind::Sweep).then_some(Level(10));
        assert_eq!(run_to(&mut scene.dispatcher(using(kind)), &scene), [end], "{kind}");
    }
}

#[test]
fn a_free_car_is_parked_unless_parking_is_off() {
    for (parking, goal) in [(true, Some(Level(0))), (false, None)] {
        let settings = Settings { parking: Some(parking), ..Settings::default() };
        assert_eq!(run_to(&mut morning().dispatcher(settings), &morning()), [goal]);
    }
}

#[test]
fn parking_is_thought_out_again_only_when_the_forecast_or_the_free_cars_change() {
    let mut scene = morning();
    let mut dispatcher = scene.dispatcher(Settings::default());
    run_to(&mut dispatcher, &scene);

    scene.snapshot.cars[0] = car_at(8).sent_to(3);
    assert_eq!(run_to(&mut dispatcher, &scene), [Some(Level(3))]);

    let mut scene = scene.demand([(down(10), 0.1)]);
    assert_eq!(run_to(&mut dispatcher, &scene), [Some(Level(10))]);

    scene.snapshot.cars[0] = car_at(8).bound_for([5]);
    assert_eq!(run_to(&mut dispatcher, &scene), [None]);

    scene.snapshot.cars[0] = car_at(5);
    assert_eq!(run_to(&mut dispatcher, &scene), [Some(Level(10))]);
}
