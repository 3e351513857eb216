//! How much of a building the calculation covers, and what it leaves out.

use hoistway_model::{Building, ByLanding, Landing, LandingSet};
use hoistway_passengers::homes;
use serde::Serialize;
use strum::{Display, IntoStaticStr};

use super::homes_above;

/// Something that the calculation leaves out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Display, IntoStaticStr)]
#[serde(into = "&str")]
#[strum(serialize_all = "lowercase")]
pub enum Exception {
    /// Floors below the main entrance that people use.
    Basements,
    /// Keypads on any landing.
    Keypads,
    /// Entrances in use, besides the main one.
    #[strum(to_string = "several entrances")]
    SeveralEntrances,
}

impl Exception {
    /// Those that the building has.
    pub fn all_of(building: &Building) -> Vec<Self> {
        let (people, main, homes) =
            (building.occupancy(), building.main_entrance(), homes(building));
        let is_used = |floor| {
            is_way_in(building, floor) || has(&homes, floor) || has(&people.amenity_share, floor)
        };
        let found = [
            (building.has_keypads(), Self::Keypads),
            (
                building.landings().any(|at| at != main && is_way_in(building, at)),
                Self::SeveralEntrances,
            ),
            (building.landings().any(|at| at < main && is_used(at)), Self::Basements),
        ];
        found.into_iter().filter_map(|(has, what)| has.then_some(what)).collect()
    }
}

/// The entrances whose up-peak a group must carry: the main one, and any other from which people go
/// up to a floor that the main one's up-peak leaves out. With keypads at the main one there are none.
pub(crate) fn lobbies(building: &Building) -> Vec<Landing> {
    let main = building.main_entrance();
    let reached = |from| -> LandingSet {
        let homes = homes_above(building, from).into_iter().map(|home| home.0);
        homes.filter(|&home| building.connects(from, home)).collect()
    };
    let counts = |&from: &Landing| match from == main {
        true => !reached(main).is_empty(),
        false => is_way_in(building, from) && !(reached(from) - reached(main)).is_empty(),
    };
    let entrances = building.layout().entrances.iter().copied();
    entrances.filter(|_| !building.has_keypad(main)).filter(counts).collect()
}

fn is_way_in(building: &Building, floor: Landing) -> bool {
    let shares = &building.occupancy().entrance_share;
    building.is_entrance(floor) && (shares.is_empty() || has(shares, floor))
}

fn has(numbers: &ByLanding, floor: Landing) -> bool {
    numbers.iter().any(|it| it.0 == floor && it.1 > 0.0)
}
