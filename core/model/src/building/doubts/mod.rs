//! What a building file may say without meaning it. Each of these is a sound building too.

mod names;
mod units;

pub use self::units::LEAST_KILOGRAMS;
use self::{
    names::{count_for_id, disorder, several},
    units::{feet, fractions, head_count, kilograms, too_fast, too_heavy},
};
use super::Building;

/// Each names its key, and says what was read and what to write instead.
pub(super) fn all(building: &Building) -> Vec<String> {
    let labels = &building.layout().labels;
    let ids: Vec<String> = building.cars().iter().map(|car| car.id.clone()).collect();
    let mut doubts: Vec<String> = several("building.floors", "floor", labels)
        .chain(disorder(labels))
        .chain(feet(&building.layout().levels_m))
        .chain(several("cars.ids", "car", &ids))
        .chain(count_for_id(&ids))
        .chain(building.cars().iter().filter_map(|car| kilograms(car.capacity)))
        .collect();
    doubts.extend(building.cars().iter().filter_map(|car| too_fast(car.motion)));
    doubts.extend(building.car_ids().filter_map(|car| too_heavy(building, car)));
    doubts.extend(head_count(building).into_iter().chain(fractions(building)));
    // The cars of one table are alike.
    doubts.dedup();
    doubts
}
