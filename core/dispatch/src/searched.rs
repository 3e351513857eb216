//! What the latest search knew, so that the next is made only when it could learn something.
//!
//! Most reports say only that a car is doing what the plan foresaw: it brakes, opens or closes.

use hoistway_model::{CarId, LandingSet};

use crate::{LitCall, Snapshot};

/// How long a plan stands if nothing unforeseen happens. Small errors in its times add up.
const STANDS_S: f64 = 2.0;

/// A plan, and the gist of the snapshot that it was made for.
#[derive(Debug, Default)]
pub(crate) struct Searched {
    calls: Vec<(LitCall, CarId)>,
    cars: Vec<Car>,
}

#[derive(Debug)]
struct Car {
    car_calls: LandingSet,
    promised: usize,
    is_available: bool,
    is_full: bool,
}

impl Searched {
    pub(crate) fn new(snapshot: &Snapshot, holders: &[CarId]) -> Self {
        let calls = snapshot.calls.iter().copied().zip(holders.iter().copied());
        Self { calls: calls.collect(), cars: cars(snapshot).collect() }
    }

    /// Whether the plan is recent and in force, and no car has been given more to do.
    pub(crate) fn still_stands(&self, snapshot: &Snapshot) -> bool {
        let is_as_planned = |lit: &LitCall| {
            self.calls.iter().any(|&(then, car)| {
                (then.id, then.is_priority, Some(car)) == (lit.id, lit.is_priority, lit.holder)
                    && (lit.age_s - then.age_s).abs() < STANDS_S
            })
        };
        let is_as_foreseen = |(now, then): (Car, &Car)| {
            (now.car_calls - then.car_calls).is_empty()
                && now.promised <= then.promised
                && (now.is_available, now.is_full) == (then.is_available, then.is_full)
        };
        snapshot.calls.iter().all(is_as_planned)
            && cars(snapshot).zip(&self.cars).all(is_as_foreseen)
    }
}

fn cars(snapshot: &Snapshot) -> impl Iterator<Item = Car> {
    snapshot.cars.iter().zip(0..).map(|(car, id)| Car {
        car_calls: car.car_calls,
        promised: snapshot.manifest(CarId(id)).promised.len(),
        is_available: car.available,
        is_full: car.full,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{CarView, rig::*};

    fn with_second_car(car: CarView) -> Scene {
        Scene::new([car_at(0), car]).lit([up(4)]).held_by(A)
    }

    fn before() -> Scene {
        with_second_car(car_at(9).bound_for([2, 7]))
    }

    fn stands_in(scene: Scene) -> bool {
        Searched::new(&before().snapshot, &[A]).still_stands(&scene.snapshot)
    }

    #[test]
    fn a_plan_stands_for_2_s_while_the_cars_go_on_with_their_work() {
        assert!(stands_in(with_second_car(car_at(7).bound_for([2])).aged(1.9)));
        assert!(!stands_in(before().aged(2.0)));
    }

    #[test]
    fn it_falls_when_a_call_is_new_or_has_changed() {
        assert!(!stands_in(before().lit([up(5)])));
        assert!(!stands_in(before().held_by(B)));
        assert!(!stands_in(before().with_priority()));
    }

    #[test]
    fn it_falls_when_a_car_gets_more_to_do_or_fills_or_leaves() {
        let car = car_at(9).bound_for([2, 7]);
        for car in [car_at(9).bound_for([3]), CarView { full: true, ..car }, car.out_of_service()] {
            assert!(!stands_in(with_second_car(car)), "{car:?}");
        }
    }

    #[test]
    fn it_falls_when_a_car_is_promised_to_a_party() {
        let mut scene = before().with_keypads();
        assert!(stands_in(before().with_keypads()));
        scene.snapshot.manifests[0].promised.push(party(1, 5, 1));
        assert!(!stands_in(scene));
    }
}
