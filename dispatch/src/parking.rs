//! Sends free cars to where the next calls are likely.

use hoistway_model::{Building, CallMatrix, CarId, Direction, Floor, HallCall};

use crate::{Phase, Snapshot};

/// Spreads the free cars over the quantiles of demand.
pub(crate) fn park(
    building: &Building,
    snapshot: &Snapshot,
    matrix: &CallMatrix,
    run_to: &mut [Option<Floor>],
) {
    let is_free = |id: &CarId| {
        let car = &snapshot.cars[id.index()];
        car.available
            && car.car_calls.is_empty()
            && matrix[*id].is_empty()
            && !matches!(car.phase, Phase::Open { .. })
    };
    let mut free: Vec<CarId> = building.car_ids().filter(is_free).collect();
    free.sort_by_key(|id| snapshot.cars[id.index()].floor);
    let forecast = &snapshot.forecast;
    let total = forecast.total_rate_per_s();
    if total < 1e-3 {
        return;
    }
    for (rank, id) in free.iter().enumerate() {
        let mut below = total * (rank as f64 + 0.5) / free.len() as f64;
        let target = building.floors().find(|&floor| {
            below -= Direction::BOTH
                .map(|way| forecast.rate_per_s(HallCall::new(floor, way)))
                .iter()
                .sum::<f64>();
            below <= 0.0
        });
        run_to[id.index()] = target.and_then(|target| {
            building.car(*id).serves.iter().min_by_key(|floor| floor.distance(target))
        });
    }
}
