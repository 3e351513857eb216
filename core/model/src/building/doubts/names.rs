//! Labels and ids that may stand for something else than one floor or one car.

use super::Doubt;
use crate::{
    CarBank, MAX_CARS,
    building::storeys::{names_a_basement, split_number, storeys, surely_names_the_ground},
};

/// What people write between the ends of a run, and between the items of a list.
const RUN_MARKS: [&str; 10] =
    ["…", " to ", " bis ", " through ", " thru ", "-", "–", "—", "~", ":"];
const LIST_MARKS: [&str; 6] = [",", ";", "&", " and ", "/", " "];

pub(in crate::building) fn of_floors(labels: &[String]) -> Vec<Doubt> {
    // In Hong Kong, `1/F` is the first floor.
    let names = Vec::from_iter(labels.iter().map(|it| it.strip_suffix("/F").unwrap_or(it)));
    let reasons = disorder(labels).into_iter().chain(several("floor", &names));
    reasons.map(|why| Doubt { key: "building.floors", why }).collect()
}

pub(in crate::building) fn of_cars(banks: &[CarBank]) -> Vec<Doubt> {
    let ids = Vec::from_iter(banks.iter().flat_map(|bank| &bank.ids).map(String::as_str));
    // Whoever has listed several ids in one table knows that they are names.
    let counts = if ids.len() == banks.len() { counts(&ids) } else { Vec::new() };
    several("car", &ids).chain(counts).map(|why| Doubt { key: "cars.ids", why }).collect()
}

/// Names that look like a run or a list, but stand for one thing.
fn several(thing: &str, names: &[&str]) -> impl Iterator<Item = String> {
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
        Some(format!("{name:?} would be one {thing}; {instead}"))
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
        // `T1-L1` is lift 1 of tower 1.
        let word = |end| split_number(end).map(|it| it.0).filter(|word| !word.is_empty());
        let is_compound =
            word(first).zip(word(last)).is_some_and(|(a, b)| a != b && !names_a_basement(a));
        starts_low && is_numbered(last) && !is_compound || is_letter(first) && is_letter(last)
    })
}

fn is_letter(text: &str) -> bool {
    text.len() == 1 && text.starts_with(char::is_alphabetic)
}

/// Ids that look like a count of cars, where each table has one id.
fn counts(ids: &[&str]) -> Vec<String> {
    let number = |id: &str| id.split(' ').next()?.parse::<usize>().ok();
    let follows = |a: &&str, b: &&str| {
        number(a).zip(number(b)).is_some_and(|(a, b)| b.checked_sub(a) == Some(1))
    };
    if ids.len() > 2 && ids.is_sorted_by(follows) {
        return Vec::new();
    }
    let doubt = |(id, place): (&&str, usize)| {
        // The third car may well be called 3.
        let count = number(id).filter(|&count| place < count && count <= MAX_CARS)?;
        Some(format!("{id:?} would be one car; for {count} cars, write \"1..{count}\""))
    };
    ids.iter().zip(1..).filter_map(doubt).collect()
}

/// The items of what looks like a list: `A, B` or `1 2 3`.
fn list(name: &str) -> Option<Vec<&str>> {
    LIST_MARKS.into_iter().find_map(|mark| {
        let items: Vec<&str> = name.split(mark).map(str::trim).filter(|i| !i.is_empty()).collect();
        let is_short = |item: &&str| item.len() == 1 || item.parse::<i32>().is_ok();
        let is_item = |item: &&str| is_short(item) || mark != " " && split_number(item).is_some();
        let is_plain = mark == "," && items.len() > 2 || items.iter().all(is_item);
        // `B 2` is one name.
        let is_one = mark == " " && matches!(items[..], [a, b] if is_letter(a) != is_letter(b));
        (items.len() > 1 && is_plain && !is_one).then_some(items)
    })
}

fn disorder(labels: &[String]) -> Option<String> {
    let storeys: Vec<(&String, i64)> =
        labels.iter().zip(storeys(labels)).filter_map(|(it, n)| Some((it, n?))).collect();
    let falls: Vec<_> = storeys.windows(2).filter(|pair| pair[0].1 > pair[1].1).collect();
    let (upper, lower) = falls.first().map(|pair| (pair[0].0, pair[1].0))?;
    let how = if 2 * falls.len() >= storeys.len() { "listed from the top" } else { "out of order" };
    Some(format!(
        "the floors seem to be {how}, since {upper:?} would be below {lower:?}; list them from the bottom up"
    ))
}
