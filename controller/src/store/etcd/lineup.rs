//! The groups that a controller runs. The active one publishes its own, so that the controller of
//! another building does not stand by for it.

use std::collections::BTreeMap;

use hoistway_model::{Building, text};
use serde::{Deserialize, Serialize};

/// By the name of each group.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Lineup(BTreeMap<String, Shape>);

/// Checksums of the floors' labels and of the cars' ids, which for 1,000 groups would not fit in a key.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Shape {
    floors: u32,
    cars: u32,
}

impl Lineup {
    pub(crate) fn of<'a>(buildings: impl Iterator<Item = &'a Building>) -> Self {
        let crc = |names: &[&str]| crc32fast::hash(names.join("\n").as_bytes());
        let shape = |building: &Building| {
            let floors = Vec::from_iter(building.landings().map(|floor| building.label(floor)));
            let mut cars = Vec::from_iter(building.cars().iter().map(|car| car.id.as_str()));
            cars.sort_unstable();
            Shape { floors: crc(&floors), cars: crc(&cars) }
        };
        Self(buildings.map(|it| (it.name().to_owned(), shape(it))).collect())
    }

    pub(super) fn names(&self) -> Vec<String> {
        self.0.keys().cloned().collect()
    }

    /// Why this controller cannot take the place of one that runs `leader`.
    pub(super) fn unlike(&self, leader: &Self) -> Option<String> {
        let mut shared = self
            .0
            .iter()
            .filter_map(|(name, own)| Some((name, own, leader.0.get(name)?)))
            .peekable();
        if shared.peek().is_none() {
            let names = text::some_of(leader.0.keys().map(String::as_str));
            return Some(format!("runs none of this controller's groups, but {names}"));
        }
        let (name, own, theirs) = shared.find(|(_, own, theirs)| own != theirs)?;
        let what = if own.floors == theirs.floors { "cars" } else { "floors" };
        Some(format!("runs a group {name:?} with other {what}"))
    }
}

#[cfg(test)]
mod tests {
    use hoistway_model::{BUILT_IN, BuildingFile};

    use super::*;

    /// These built-in buildings, after one change to their text.
    fn lineup(names: &[&str], [from, to]: [&str; 2]) -> Lineup {
        let files = BUILT_IN.iter().filter(|it| names.contains(&it.0));
        let parse = |(name, text): &(&str, &str)| {
            BuildingFile::parse(name, text.replace(from, to).as_bytes()).unwrap().building
        };
        Lineup::of(Vec::from_iter(files.map(parse)).iter().map(|it| &**it))
    }

    #[test]
    fn a_standby_must_share_a_group_and_agree_on_its_floors_and_cars() {
        let leader = lineup(&["office", "flats"], [""; 2]);
        for (names, change, expected) in [
            (&["office"][..], [""; 2], None),
            (&["office", "flats", "hotel"], ["dwell_s = 2.0", "dwell_s = 3.0"], None),
            (&["hotel"], [""; 2], Some("runs none of this controller's groups, but flats, office")),
            (
                &["office", "flats"],
                ["1..15", "1..16"],
                Some(r#"runs a group "office" with other floors"#),
            ),
            (&["office"], [r#""F""#, r#""G""#], Some(r#"runs a group "office" with other cars"#)),
        ] {
            assert_eq!(lineup(names, change).unlike(&leader).as_deref(), expected);
        }
    }
}
