//! The main entrance of a building whose file names none.

use super::{
    BuildingError,
    storeys::{names_a_basement, names_the_ground, split_number, storeys, surely_names_the_ground},
};
use crate::{Landing, text::lists};

/// Each is a basement in some buildings, and the way in to others.
const BASEMENT_OR_GROUND: &str = "b p lg ug lower";

/// What a label says about its floor.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// `B2`, `-1`, `Parking`.
    Basement,
    /// `G`, `0`, `Lobby`.
    Ground,
    /// `1`, `L7`, with its number.
    Upper(i64),
    /// `LG`, `P`, `S1`: it may well be below the street.
    Doubtful,
    /// `Spa`, `M`.
    Other,
}

/// The floor that is plainly the lobby, by its label.
pub(super) fn choose(labels: &[String]) -> Result<Landing, BuildingError> {
    let kinds = Vec::from_iter(labels.iter().zip(storeys(labels)).map(|(it, n)| kind(it, n)));
    plain_lobby(labels, &kinds).map(|index| Landing(index as u8)).ok_or_else(|| {
        let likeliest = &labels[likeliest_lobby(labels, &kinds)];
        BuildingError(format!(
            "building.entrances is not given, and the labels do not say plainly where people \
             enter; if they do so at {likeliest:?}, write entrances = [{likeliest:?}] under [building]"
        ))
    })
}

fn kind(label: &str, storey: Option<i64>) -> Kind {
    let first_word = label.split(' ').next().unwrap_or_default();
    match storey {
        Some(..0) => Kind::Basement,
        Some(0) => Kind::Ground,
        Some(number) => Kind::Upper(number),
        None if names_the_ground(label) => Kind::Ground,
        None if lists(BASEMENT_OR_GROUND, first_word) => Kind::Doubtful,
        None if names_a_basement(label) => Kind::Basement,
        None if split_number(label).is_some() => Kind::Doubtful,
        None => Kind::Other,
    }
}

fn plain_lobby(labels: &[String], kinds: &[Kind]) -> Option<usize> {
    let first_upper = kinds.iter().position(|kind| matches!(kind, Kind::Upper(_)));
    let (low, upper) = kinds.split_at(first_upper.unwrap_or(kinds.len()));
    let mut grounds = (0..low.len()).filter(|&index| low[index] == Kind::Ground);
    match (grounds.next(), grounds.next()) {
        (Some(_), Some(_)) => None,
        // With no numbers to show which way is up, `Roof, Office, Lobby` may be listed from the top.
        (Some(ground), None) if upper.is_empty() && low[..ground].contains(&Kind::Other) => None,
        (Some(ground), None) => Some(ground),
        // As in `1..5, Lobby, 7..20`, on a slope or over a car park.
        (None, _) if labels.iter().any(|label| surely_names_the_ground(label)) => None,
        (None, _) => lobby_without_a_ground_floor(low, upper),
    }
}

/// `low` are the floors under the first one that has a number from 1 up.
fn lobby_without_a_ground_floor(low: &[Kind], upper: &[Kind]) -> Option<usize> {
    match (low, upper) {
        // `1..9`.
        ([], _) => Some(0),
        // `Dock, Shop, Store`.
        ([Kind::Other, ..], []) => Some(0),
        // `B2, B1, 1..9`.
        (_, [Kind::Upper(1), ..]) if low.iter().all(|&it| it == Kind::Basement) => Some(low.len()),
        _ => None,
    }
}

fn likeliest_lobby(labels: &[String], kinds: &[Kind]) -> usize {
    let ground = kinds.iter().position(|&kind| kind == Kind::Ground);
    // At the bottom, UG is the German for a basement.
    let upper_ground = || (1..labels.len()).find(|&index| lists("ug", &labels[index]));
    let above = || kinds.iter().position(|kind| matches!(kind, Kind::Other | Kind::Upper(_)));
    ground.or_else(upper_ground).or_else(above).unwrap_or_default()
}
