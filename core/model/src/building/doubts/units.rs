//! Numbers that seem to be in another unit than their key asks for.

use crate::{Building, CarId, Motion};

/// No lift takes so many people, and none is rated for so few kilograms.
pub const LEAST_KILOGRAMS: u32 = 100;
/// The weight of a person in the rating of a lift, by EN 81-20.
const PERSON_KG: u32 = 75;
/// No storey is so high in metres, and few are lower in feet.
const LEAST_FEET: f64 = 8.0;
/// The fastest lifts run at about this speed.
const MOST_M_S: f64 = 21.0;
/// Riders feel more than this as a jolt.
const MOST_M_S2: f64 = 10.0;
/// Even a trading floor seldom holds more.
const MOST_ON_A_FLOOR: f64 = 500.0;

pub(super) fn feet(levels_m: &[f64]) -> Option<String> {
    let lowest_m = levels_m.windows(2).map(|pair| pair[1] - pair[0]).reduce(f64::min)?;
    (lowest_m >= LEAST_FEET && levels_m.len() > 3).then(|| {
        format!(
            "building.floor_height_m: {lowest_m:.1} looks like feet or centimetres; give metres"
        )
    })
}

pub(super) fn kilograms(capacity: u32) -> Option<String> {
    (capacity >= LEAST_KILOGRAMS).then(|| {
        let people = capacity / PERSON_KG;
        format!(
            "cars.capacity: {capacity} looks like kilograms, but is read as people; \
             {capacity} kg is {people} people on its plate, or write rated_load_kg = {capacity}"
        )
    })
}

pub(super) fn too_fast(motion: Motion) -> Option<String> {
    let Motion::JerkLimited { speed_m_s, acceleration_m_s2, .. } = motion else { return None };
    let (key, value, unit) = match (speed_m_s > MOST_M_S, acceleration_m_s2 > MOST_M_S2) {
        (true, _) => ("speed_m_s", speed_m_s, "metres or feet a minute"),
        (_, true) => ("acceleration_m_s2", acceleration_m_s2, "centimetres"),
        _ => return None,
    };
    Some(format!("cars.motion.{key}: {value} looks like {unit}; give metres and seconds"))
}

pub(super) fn too_heavy(building: &Building, car: CarId) -> Option<String> {
    let (people, load_kg) = (building.car(car).capacity, building.rated_load_kg(car));
    // A plate rounds, and may allow 68 kg for a person.
    (f64::from(people * PERSON_KG) > 1.15 * load_kg).then(|| {
        format!("cars.capacity: {people} people weigh more than the rated load of {load_kg} kg")
    })
}

/// The whole building's people, given for a run of floors.
pub(super) fn head_count(building: &Building) -> Option<String> {
    let runs = building.occupancy().population.chunk_by(|a, b| a.1 == b.1);
    let run = runs.into_iter().find(|run| run.len() > 1 && run[0].1 > MOST_ON_A_FLOOR)?;
    let (each, floors) = (run[0].1, run.len());
    Some(format!(
        "building.population: {each} is read as the people on each of {floors} floors, and not as their total"
    ))
}

pub(super) fn fractions(building: &Building) -> Option<String> {
    let (_, share) =
        building.occupancy().amenity_share.iter().find(|it| 0.0 < it.1 && it.1 < 1.0)?;
    Some(format!(
        "building.amenity_share: {share} looks like a fraction, but is read as a percentage"
    ))
}
