use hoistway_model::{DestinationCall, Direction::Up, Landing};

use super::*;
use crate::{CarView, Turning, rig::*};

fn choice(scene: &Scene, kind: Kind, party: Party) -> Option<CarId> {
    if let Choice::Car(car) = told(scene, kind, party) { Some(car) } else { None }
}

fn told(scene: &Scene, kind: Kind, party: Party) -> Choice {
    let cars = scene.building.car_ids().collect();
    Allocator::new(scene.building.clone(), &using(kind)).choose(&scene.snapshot, party, cars)
}

fn fits(scene: &Scene, party: Party) -> bool {
    choice(scene, Kind::Sa, party).is_some()
}

fn one(car: CarView) -> Scene {
    Scene::new([car]).with_keypads()
}

#[test]
fn those_with_the_same_floor_share_a_car() {
    let scene = Scene::new([car_at(0), car_at(0)])
        .with_keypads()
        .promising(A, [party(0, 3, 2)])
        .promising(B, [party(0, 9, 2)]);
    assert_eq!([3, 9].map(|to| choice(&scene, Kind::Sa, party(0, to, 1))), [Some(A), Some(B)]);
}

#[test]
fn once_a_car_is_full_a_far_one_with_three_floors_gets_no_fourth() {
    let scene = |filled, other: CarView| {
        Scene::new([car_at(1).bound_for([2, 4, 6, 8, 9]), other])
            .with_keypads()
            .promising(A, [party(0, 1, filled)])
            .promising(B, (2..5).map(|to| party(0, to, 1)))
    };
    let (far, to_five) = (car_at(1).bound_for([2, 4, 6, 8, 9]), party(0, 5, 1));
    assert_eq!(told(&scene(10, far), Kind::Sa, to_five), Choice::Later);
    let at_once = [
        told(&scene(10, far), Kind::Sa, party(0, 4, 1)),
        told(&scene(10, car_at(1)), Kind::Sa, to_five),
        told(&scene(10, far), Kind::Nearest, to_five),
    ];
    assert_eq!(at_once, [Choice::Car(B); 3]);
    assert!(fits(&scene(1, far), to_five));
}

#[test]
fn once_cars_fill_up_a_far_car_gets_no_third_landing_to_pick_up_at() {
    let scene = Scene::new([car_at(0), car_at(1).bound_for([2, 4, 6, 8, 9])])
        .with_keypads()
        .promising(A, [party(9, 0, 10)])
        .promising(B, [party(8, 0, 1), party(7, 0, 1)]);
    let choices = [6, 7].map(|from| told(&scene, Kind::Sa, party(from, 0, 1)));
    assert_eq!(choices, [Choice::Later, Choice::Car(B)]);
}

#[test]
fn nearest_car_looks_only_at_when_each_would_come() {
    let scene = Scene::new([car_at(1), car_at(0)])
        .with_keypads()
        .promising(A, [party(0, 9, 2)])
        .promising(B, (1..5).map(|to| party(0, to, 1)));
    assert_eq!(
        [Kind::Nearest, Kind::Sa].map(|kind| choice(&scene, kind, party(0, 9, 1))),
        [Some(B), Some(A)]
    );
}

#[test]
fn a_party_must_fit_on_every_leg_of_its_trip_and_on_no_other() {
    let scene = one(car_at(0)).promising(A, [party(4, 7, 8)]);
    let trips = [(0, 4, 10), (7, 9, 10), (9, 0, 10), (0, 5, 2), (0, 5, 3), (6, 9, 3)];
    assert_eq!(
        trips.map(|(from, to, people)| fits(&scene, party(from, to, people))),
        [true, true, true, true, false, false]
    );
}

#[test]
fn riders_take_room_until_their_floor_and_none_on_the_next_sweep() {
    let scene = one(car_at(2).bound_for([6]).carrying(9));
    let parties = [party(4, 8, 1), party(4, 8, 2), party(6, 8, 10), party(0, 8, 10)];
    assert_eq!(parties.map(|party| fits(&scene, party)), [true, false, true, true]);
}

#[test]
fn parties_who_might_end_up_in_one_sweep_must_fit_together() {
    let scene = one(car_at(5).flying_from(4, 1.0)).promising(A, [party(0, 9, 6)]);
    assert!(!fits(&scene, party(5, 8, 6)));
}

#[test]
fn an_accessible_call_takes_more_room_and_always_fits_a_car_of_its_own() {
    let accessible = |people| {
        Party::new(
            &building(1),
            DestinationCall {
                people,
                is_accessible: true,
                ..DestinationCall::new(Landing(0), Landing(5))
            },
        )
    };
    let with = |people| one(car_at(0)).promising(A, [party(0, 5, people)]);
    assert_eq!([7, 8].map(|people| fits(&with(people), accessible(1))), [true, false]);
    assert!(fits(&one(car_at(0)), accessible(10)));
}

#[test]
fn a_car_that_would_be_gone_before_the_party_has_walked_to_it_is_avoided() {
    let mut scene =
        Scene::new([car_at(0).bound_for([9]).open_for(3.0, 0), car_at(6)]).with_keypads();
    scene.snapshot.manifests[0].holds_doors = false;
    let walking = |ready_s| Party { ready_s, ..party(0, 9, 1) };
    assert_eq!(
        [0.0, 6.0].map(|ready_s| choice(&scene, Kind::Sa, walking(ready_s))),
        [Some(A), Some(B)]
    );
}

#[test]
fn a_route_takes_a_party_to_its_floor_only_after_it_has_picked_them_up() {
    let scene = one(car_at(9)).promising(A, [party(2, 6, 3), party(2, 4, 1)]);
    let (spec, car, row) = scene.first_car();
    let manifest = scene.snapshot.manifest(A);
    let route = manifest.route(spec, car, row, Turning::AfterLastCall);
    assert_eq!(
        Vec::from_iter(route.map(|stop| (stop.level.0, stop.lantern))),
        [(2, Some(Up)), (4, Some(Up)), (6, None)]
    );
    let second = manifest.stops(spec, car, row, Turning::AfterLastCall).nth(1).unwrap();
    assert_close(second.arrival_s, flight_s(7) + DOORS_S + 4.0 * TRANSFER_S + flight_s(2));
}

#[test]
fn a_button_call_goes_round_the_promises() {
    let scene = || Scene::new([car_at(4), car_at(7)]).with_keypads().lit([down(5)]);
    assert_eq!(scene().plan(Settings::default()), [A]);
    assert_eq!(scene().promising(A, [party(0, 9, 8)]).plan(Settings::default()), [B]);
}

#[test]
fn a_car_with_a_promise_is_not_parked() {
    let scene = one(car_at(9)).promising(A, [party(8, 10, 1)]).demand([(up(0), 0.2)]);
    assert_eq!(
        scene.dispatcher(Settings::default()).decide(&scene.snapshot, &|| false).run_to,
        [None]
    );
}

#[test]
fn a_car_does_not_put_off_a_priority_party_to_take_another() {
    let later = |is_priority| {
        let promised = [Party { is_priority, ..party(5, 9, 1) }];
        let scene = Scene::new([car_at(0), car_at(10)]).with_keypads().promising(A, promised);
        choice(&scene, Kind::Eta, party(2, 9, 1))
    };
    assert_eq!([later(false), later(true)], [Some(A), Some(B)]);
}
