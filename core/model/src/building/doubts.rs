//! What a building file may say without meaning it. Each of these is a sound building too.

use super::{
    Building, MAX_CARS,
    storeys::{split_number, storeys, surely_names_the_ground},
};
use crate::{CarId, Motion};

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
/// What people write between the ends of a run, and between the items of a list.
const RUN_MARKS: [&str; 11] =
    ["..", "…", " to ", " bis ", " through ", " thru ", "-", "–", "—", "~", ":"];
const LIST_MARKS: [&str; 6] = [",", ";", "&", " and ", "/", " "];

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

/// Names that look like a run or a list, but stand for one thing.
fn several(key: &str, thing: &str, names: &[String]) -> impl Iterator<Item = String> {
    names.iter().filter_map(move |name| {
        // Names such as 1-1, 1-2 and 1-3 are those of one bank or wing.
        let has_kin =
            |first| names.iter().filter_map(|n| run(n)).filter(|r| r.0 == first).count() > 1;
        let instead = match (run(name), list(name)) {
            (Some((first, last)), _) if first == last || has_kin(first) => return None,
            (Some((first, last)), _) => match (first.parse::<i32>(), last.parse::<i32>()) {
                (Ok(a), Ok(b)) => {
                    let count = u64::from(a.abs_diff(b)) + 1;
                    format!("for {count} {thing}s, write \"{}..{}\"", a.min(b), a.max(b))
                }
                _ if thing == "car" && is_letter(last) => {
                    format!("for the cars from {first} to {last}, write \"{first}..{last}\"")
                }
                _ => {
                    format!("for the {thing}s from {first} to {last}, name each in its own quotes")
                }
            },
            (None, Some(items)) => format!("for {} {thing}s, write {items:?}", items.len()),
            (None, None) => return None,
        };
        Some(format!("{key}: {name:?} is one {thing}; {instead}"))
    })
}

/// The ends of what looks like a run: `1-9`, `-2 to 5`, `G-9`, `A-D` or `L1-L9`.
fn run(name: &str) -> Option<(&str, &str)> {
    let lowercase = name.to_ascii_lowercase();
    let ends = |mark: &str| {
        let at = 1 + lowercase.get(1..)?.find(mark)?;
        let (first, last) = (name[..at].trim(), name[at + mark.len()..].trim());
        // As in `Cars A-D`.
        Some((first.rsplit(' ').next().filter(|_| is_letter(last)).unwrap_or(first), last))
    };
    RUN_MARKS.into_iter().filter_map(ends).find(|&(first, last)| {
        let is_numbered = |end| split_number(end).is_some();
        let starts_low = is_numbered(first) || surely_names_the_ground(first);
        starts_low && is_numbered(last) || is_letter(first) && is_letter(last)
    })
}

fn is_letter(text: &str) -> bool {
    text.len() == 1 && text.starts_with(char::is_alphabetic)
}

/// The only car's id looks like a count of cars.
fn count_for_id(ids: &[String]) -> Option<String> {
    let [id] = ids else { return None };
    let count: usize = id.split(' ').next()?.parse().ok().filter(|n| (2..=MAX_CARS).contains(n))?;
    Some(format!("cars.ids: {id:?} is one car; for {count} cars, write \"1..{count}\""))
}

/// The items of what looks like a list: `A, B` or `1 2 3`.
fn list(name: &str) -> Option<Vec<&str>> {
    LIST_MARKS.into_iter().find_map(|mark| {
        let items: Vec<&str> = name.split(mark).map(str::trim).filter(|i| !i.is_empty()).collect();
        let is_short = |item: &&str| item.len() == 1 || item.parse::<i32>().is_ok();
        let is_item = |item: &&str| is_short(item) || mark != " " && split_number(item).is_some();
        let is_plain = mark == "," && items.len() > 2 || items.iter().all(is_item);
        (items.len() > 1 && is_plain).then_some(items)
    })
}

fn disorder(labels: &[String]) -> Option<String> {
    let storeys: Vec<(&String, i64)> =
        labels.iter().zip(storeys(labels)).filter_map(|(it, n)| Some((it, n?))).collect();
    let falls: Vec<_> = storeys.windows(2).filter(|pair| pair[0].1 > pair[1].1).collect();
    let (upper, lower) = falls.first().map(|pair| (pair[0].0, pair[1].0))?;
    let how = if 2 * falls.len() >= storeys.len() { "listed from the top" } else { "out of order" };
    Some(format!(
        "building.floors: the floors seem to be {how}, since {upper:?} is read as below {lower:?}; \
         list them from the bottom up"
    ))
}

fn feet(levels_m: &[f64]) -> Option<String> {
    let lowest_m = levels_m.windows(2).map(|pair| pair[1] - pair[0]).reduce(f64::min)?;
    (lowest_m >= LEAST_FEET && levels_m.len() > 3).then(|| {
        format!(
            "building.floor_height_m: {lowest_m:.1} looks like feet or centimetres; give metres"
        )
    })
}

fn kilograms(capacity: u32) -> Option<String> {
    (capacity >= LEAST_KILOGRAMS).then(|| {
        let people = capacity / PERSON_KG;
        format!(
            "cars.capacity: {capacity} looks like kilograms, but is read as people; \
             {capacity} kg is {people} people on its plate, or write rated_load_kg = {capacity}"
        )
    })
}

fn too_fast(motion: Motion) -> Option<String> {
    let Motion::JerkLimited { speed_m_s, acceleration_m_s2, .. } = motion else { return None };
    let (key, value, unit) = match (speed_m_s > MOST_M_S, acceleration_m_s2 > MOST_M_S2) {
        (true, _) => ("speed_m_s", speed_m_s, "metres or feet a minute"),
        (_, true) => ("acceleration_m_s2", acceleration_m_s2, "centimetres"),
        _ => return None,
    };
    Some(format!("cars.motion.{key}: {value} looks like {unit}; give metres and seconds"))
}

fn too_heavy(building: &Building, car: CarId) -> Option<String> {
    let (people, load_kg) = (building.car(car).capacity, building.rated_load_kg(car));
    // A plate rounds, and may allow 68 kg for a person.
    (f64::from(people * PERSON_KG) > 1.15 * load_kg).then(|| {
        format!("cars.capacity: {people} people weigh more than the rated load of {load_kg} kg")
    })
}

/// The whole building's people, given for a run of floors.
fn head_count(building: &Building) -> Option<String> {
    let runs = building.occupancy().population.chunk_by(|a, b| a.1 == b.1);
    let run = runs.into_iter().find(|run| run.len() > 1 && run[0].1 > MOST_ON_A_FLOOR)?;
    let (each, floors) = (run[0].1, run.len());
    Some(format!(
        "building.population: {each} is read as the people on each of {floors} floors, and not as their total"
    ))
}

fn fractions(building: &Building) -> Option<String> {
    let (_, share) =
        building.occupancy().amenity_share.iter().find(|it| 0.0 < it.1 && it.1 < 1.0)?;
    Some(format!(
        "building.amenity_share: {share} looks like a fraction, but is read as a percentage"
    ))
}
