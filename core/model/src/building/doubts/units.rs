//! Numbers that seem to be in another unit than their key asks for.

use std::collections::BTreeMap;

use super::Doubt;
use crate::{
    Building, CarBank, Label, Motion,
    building::{storeys::storeys, without_rounding_error},
};

/// No lift takes so many people, and none is rated for so few kilograms.
pub const LEAST_KILOGRAMS: u32 = 100;
/// Rating plates allow from 65 to 80 kg for a person, and they round.
const LEAST_PERSON_KG: f64 = 60.0;
/// Few storeys are so high in metres, and few are lower in feet.
const LEAST_FEET: f64 = 8.0;
/// Few storeys are higher in feet.
const MOST_FEET: f64 = 20.0;
/// No lift in a building travels further.
const MOST_TRAVEL_M: f64 = 650.0;
/// A shuttle has few stops, and its file may list only those.
const MOST_SHUTTLE_STOPS: usize = 6;
/// The fastest lifts run at about this speed.
const MOST_M_S: f64 = 21.0;
/// Riders feel more than this as a jolt.
const MOST_M_S2: f64 = 10.0;
/// Even a trading floor seldom holds more.
const MOST_ON_A_FLOOR: f64 = 500.0;

pub(in crate::building) fn of_building(building: &Building) -> impl Iterator<Item = Doubt> {
    let energy = building.energy();
    let amenities = building.occupancy().amenity_share.iter().map(|it| it.1).sum();
    let doubts = [
        feet(building),
        fraction("building.amenity_share", without_rounding_error(amenities)),
        fraction("energy.balance_percent", energy.balance_percent),
        fraction("energy.regeneration_percent", energy.regeneration_percent),
    ];
    doubts.into_iter().flatten()
}

/// `load_kg` is the rated load, if the file gives it.
pub(in crate::building) fn of_cars(
    bank: &CarBank,
    load_kg: Option<f64>,
) -> impl Iterator<Item = Doubt> {
    let size = match load_kg {
        Some(load_kg) => too_light(load_kg, bank.capacity),
        None => kilograms(bank.capacity),
    };
    [size, too_fast(bank.motion), too_abrupt(bank.motion)].into_iter().flatten()
}

/// A whole building's people, given for a run of floors. One or two floors may be a sky lobby.
pub(in crate::building) fn of_population(
    building: &Building,
    table: &BTreeMap<String, f64>,
) -> impl Iterator<Item = Doubt> {
    table.iter().filter(|it| *it.1 > MOST_ON_A_FLOOR).filter_map(|(run, &people)| {
        let floors = building.layout().floors("", &[Label(run.clone())]).ok()?.len();
        let each = (people / floors as f64).round();
        let why = format!(
            "{people} would be the people on each of {floors} floors; if that is their total, write {run:?} = {each}"
        );
        (floors > 2).then_some(Doubt { key: "building.population", why })
    })
}

fn feet(building: &Building) -> Option<Doubt> {
    let (storey_m, floors) = (usual_storey_m(building)?, building.landing_count());
    let may_be_a_shuttle = floors == 2
        || floors <= MOST_SHUTTLE_STOPS
            && storey_m > MOST_FEET
            && building.travel_m()? <= MOST_TRAVEL_M;
    (storey_m >= LEAST_FEET && !may_be_a_shuttle).then(|| Doubt {
        key: "building.floor_height_m",
        why: format!("a storey of {storey_m:.1} looks like feet or centimetres; give metres"),
    })
}

/// The median height of a storey. The gap from `G` to `20` counts as twenty of them.
fn usual_storey_m(building: &Building) -> Option<f64> {
    let storeys = storeys(&building.layout().labels);
    let storey_m = |((_, gap_m), ends): ((_, f64), &[Option<i64>])| {
        gap_m / ends[0].zip(ends[1]).map_or(1, |(low, high)| low.abs_diff(high).max(1)) as f64
    };
    let mut all = Vec::from_iter(building.floor_heights_m().zip(storeys.windows(2)).map(storey_m));
    all.sort_by(f64::total_cmp);
    all.get(all.len().checked_sub(1)? / 2).copied()
}

fn fraction(key: &'static str, share: f64) -> Option<Doubt> {
    (0.0 < share && share < 1.0).then(|| {
        let percent = without_rounding_error(100.0 * share);
        Doubt { key, why: format!("{share} looks like a fraction; give percent, as in {percent}") }
    })
}

fn kilograms(capacity: u32) -> Option<Doubt> {
    (capacity >= LEAST_KILOGRAMS).then(|| Doubt {
        key: "cars.capacity",
        why: format!(
            "{capacity} looks like kilograms, but would be people; write rated_load_kg = {capacity} in its place"
        ),
    })
}

fn too_light(load_kg: f64, people: u32) -> Option<Doubt> {
    (f64::from(people) * LEAST_PERSON_KG > load_kg).then(|| Doubt {
        key: "cars.rated_load_kg",
        why: format!(
            "{people} people weigh more than the rated load of {load_kg} kg; correct it or the capacity, or give only one"
        ),
    })
}

fn too_fast(motion: Motion) -> Option<Doubt> {
    let Motion::JerkLimited { speed_m_s, .. } = motion else { return None };
    (speed_m_s > MOST_M_S).then(|| Doubt {
        key: "cars.motion.speed_m_s",
        why: format!("{speed_m_s} looks like metres or feet a minute; give metres a second"),
    })
}

fn too_abrupt(motion: Motion) -> Option<Doubt> {
    let Motion::JerkLimited { acceleration_m_s2, .. } = motion else { return None };
    (acceleration_m_s2 > MOST_M_S2).then(|| Doubt {
        key: "cars.motion.acceleration_m_s2",
        why: format!("{acceleration_m_s2} looks like centimetres; give metres and seconds"),
    })
}
