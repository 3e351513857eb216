//! Conventional control: each call goes to the car that would reach it first.
//!
//! `sweep` and `collective` are heuristics 1 and 2 of Gharbi (2024), section 3.

use hoistway_model::{Building, CallRow, CarId, CarSpec, Floor, HallCall};

use crate::{CarView, LitCall, Route, Snapshot, Turning};

/// Times each car as if it served all the lit calls.
pub(crate) fn by_table(building: &Building, snapshot: &Snapshot, turning: Turning) -> Vec<CarId> {
    let cars = snapshot.cars.len();
    let mut table = vec![f64::INFINITY; 2 * building.floor_count() * cars];
    for (id, car) in building.car_ids().zip(&snapshot.cars) {
        let spec = building.car(id);
        let row = snapshot.calls.iter().map(|lit| lit.call).filter(|&call| spec.can_answer(call));
        for stop in Route::new(spec, car, row.collect(), turning) {
            if let Some(call) = stop.answers() {
                table[call.index() * cars + id.index()] = stop.arrival_s;
            }
        }
    }
    earliest(snapshot, |lit, car| table[lit.call.index() * cars + car.index()])
}

/// Times each call alone, behind the car's car calls.
pub(crate) fn nearest(building: &Building, snapshot: &Snapshot) -> Vec<CarId> {
    earliest(snapshot, |lit, car| alone_s(building.car(car), &snapshot.cars[car.index()], lit.call))
}

/// When the car would open for this call, if it had no other hall call.
pub(crate) fn alone_s(spec: &CarSpec, car: &CarView, call: HallCall) -> f64 {
    let mut route = Route::new(spec, car, CallRow::from_iter([call]), Turning::AfterLastCall);
    route.find(|stop| stop.picks_up).map_or(f64::INFINITY, |stop| stop.arrival_s)
}

/// A full car would pass the call, so it is the last resort. A tie stays with the holder.
fn earliest(snapshot: &Snapshot, arrival_s: impl Fn(&LitCall, CarId) -> f64) -> Vec<CarId> {
    let choose = |lit: &LitCall| {
        let cars = lit.candidates.prefer(|car| !snapshot.cars[car.index()].full);
        let entries = cars.iter().map(|car| (arrival_s(lit, car), lit.holder != Some(car), car));
        let first = entries.min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        first.map_or(CarId(0), |entry| entry.2)
    };
    snapshot.calls.iter().map(choose).collect()
}

/// The end of the shaft that a sweeping car must reach before it may turn.
pub(crate) fn shaft_end(spec: &CarSpec, car: &CarView) -> Option<Floor> {
    spec.serves.last(car.heading.filter(|_| car.available)?)
}
