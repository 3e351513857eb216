//! Conventional control: each call goes to the car that would reach it first.
//!
//! `sweep` and `collective` are heuristics 1 and 2 of Gharbi (2024), section 3.

use hoistway_model::{Building, ByButton, CallRow, CarId, CarSpec, HallCall, Level};

use crate::{CarView, LitCall, Snapshot, Turning};

/// Times each car as if it served all the lit calls.
pub(crate) fn by_table(building: &Building, snapshot: &Snapshot, turning: Turning) -> Vec<CarId> {
    let calls = &snapshot.calls;
    let mut arrivals_s = ByButton::new(building, f64::INFINITY);
    let mut table = Vec::with_capacity(snapshot.cars.len() * calls.len());
    for (id, car) in building.car_ids().zip(&snapshot.cars) {
        let spec = building.car(id);
        let row = calls.iter().map(|lit| lit.call).filter(|&call| spec.can_answer(call));
        for stop in snapshot.manifest(id).route(spec, car, row.collect(), turning) {
            if let Some(call) = stop.answers() {
                arrivals_s[call] = stop.arrival_s;
            }
        }
        for lit in calls {
            table.push(std::mem::replace(&mut arrivals_s[lit.call], f64::INFINITY));
        }
    }
    earliest(snapshot, |place, car| table[car.index() * calls.len() + place])
}

/// Times each call alone, behind the car's car calls and promises.
pub(crate) fn nearest(building: &Building, snapshot: &Snapshot) -> Vec<CarId> {
    earliest(snapshot, |place, car| alone_s(building, snapshot, car, snapshot.calls[place].call))
}

/// When the car would open for this call, if it had no other button call.
pub(crate) fn alone_s(building: &Building, snapshot: &Snapshot, id: CarId, call: HallCall) -> f64 {
    let (car, row) = (&snapshot.cars[id.index()], CallRow::from_iter([call]));
    let mut route = snapshot.manifest(id).route(building.car(id), car, row, Turning::AfterLastCall);
    route.find(|stop| stop.answers() == Some(call)).map_or(f64::INFINITY, |stop| stop.arrival_s)
}

/// A full car would pass the call, so it is the last resort. A tie stays with the holder.
fn earliest(snapshot: &Snapshot, arrival_s: impl Fn(usize, CarId) -> f64) -> Vec<CarId> {
    let choose = |(place, lit): (usize, &LitCall)| {
        let cars = lit.candidates.prefer(|car| !snapshot.cars[car.index()].full);
        let entries = cars.iter().map(|car| (arrival_s(place, car), lit.holder != Some(car), car));
        let first = entries.min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        first.map_or(CarId(0), |entry| entry.2)
    };
    snapshot.calls.iter().enumerate().map(choose).collect()
}

/// The end of the shaft that a sweeping car must reach before it may turn.
pub(crate) fn shaft_end(spec: &CarSpec, car: &CarView) -> Option<Level> {
    spec.openings.levels().last(car.heading.filter(|_| car.available)?)
}

#[cfg(test)]
mod tests {
    use hoistway_model::Direction::{Down, Up};

    use super::*;
    use crate::rig::*;

    /// The plans of `nearest`, `collective` and `sweep`.
    fn plans(Scene { building, snapshot, .. }: &Scene) -> [Vec<CarId>; 3] {
        let table = |turning| by_table(building, snapshot, turning);
        [nearest(building, snapshot), table(Turning::AfterLastCall), table(Turning::AtShaftEnd)]
    }

    #[test]
    fn each_call_goes_to_the_car_that_would_reach_it_first() {
        let scene = Scene::new([car_at(0), car_at(5), car_at(10)]).lit([down(9), up(1)]);
        assert_eq!(plans(&scene), [[C, A]; 3]);
    }

    #[test]
    fn stops_for_riders_count_against_a_car() {
        let scene = Scene::new([car_at(3).bound_for([4]), car_at(0)]).lit([up(5)]);
        assert_eq!(
            alone_s(&scene.building, &scene.snapshot, A, up(5)),
            flight_s(1) + STOP_S + flight_s(1)
        );
        assert_eq!(plans(&scene), [[B]; 3]);
    }

    #[test]
    fn only_nearest_ignores_the_other_lit_calls() {
        // A is nearer to floor 5, but a stop at floor 4 would make it later than B.
        let scene = Scene::new([car_at(3), car_at(0)]).serving(B, [0, 5, 10]).lit([up(4), up(5)]);
        assert_eq!(plans(&scene), [[A, A], [A, B], [A, B]]);
    }

    #[test]
    fn only_sweep_counts_the_run_to_the_end_of_the_shaft() {
        let scene = Scene::new([car_at(3).going(Up), car_at(10)]).lit([down(4)]);
        assert_eq!(plans(&scene), [[A], [A], [B]]);
    }

    #[test]
    fn a_full_car_is_the_last_resort() {
        let scene = || Scene::new([car_at(4).full(), car_at(10)]).lit([up(5)]);
        assert_eq!(plans(&scene()), [[B]; 3]);
        assert_eq!(plans(&scene().only_for([A])), [[A]; 3]);
    }

    #[test]
    fn a_tie_stays_with_the_holder() {
        for holder in [A, B] {
            let scene = Scene::new([car_at(3), car_at(3)]).lit([up(5)]).held_by(holder);
            assert_eq!(plans(&scene), [[holder]; 3]);
        }
    }

    #[test]
    fn only_a_working_car_with_a_direction_must_run_to_the_end_of_the_shaft() {
        let end = |car| shaft_end(building(1).car(A), &car);
        assert_eq!(end(car_at(4).going(Up)), Some(Level(10)));
        assert_eq!(end(car_at(4).going(Down)), Some(Level(0)));
        assert_eq!(end(car_at(4)), None);
        assert_eq!(end(car_at(4).going(Up).out_of_service()), None);
    }
}
