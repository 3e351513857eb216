//! Which landings have a keypad in place of up and down buttons.

use std::{convert::Infallible, str::FromStr};

use serde::Deserialize;

use super::{Building, BuildingError, Label, check_range};
use crate::{Landing, LandingSet};

/// A keypad stands a few steps before the lifts, and people must then find their car.
const USUAL_WALK_S: f64 = 5.0;
const LONGEST_WALK_S: f64 = 60.0;

/// A building's keypads.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Keypads {
    /// The landings that have one.
    pub landings: LandingSet,
    /// How long it takes from a keypad to the cars.
    pub walk_s: f64,
}

impl Default for Keypads {
    fn default() -> Self {
        Self { landings: LandingSet::EMPTY, walk_s: USUAL_WALK_S }
    }
}

/// The landings that are to have keypads, as a file or a flag names them.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(from = "Written")]
pub enum KeypadChoice {
    /// Every landing.
    All,
    /// The building's entrances.
    Entrances,
    /// Those with these labels, or in these runs.
    Floors(Vec<Label>),
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "keypads is \"all\", \"entrances\", \"none\", or a list of floors")]
enum Written {
    Text(Label),
    List(Vec<Label>),
}

impl From<Written> for KeypadChoice {
    fn from(written: Written) -> Self {
        match written {
            Written::Text(Label(text)) => Self::from_text(&text),
            Written::List(labels) => match &labels[..] {
                [Label(word)] if matches!(&**word, "all" | "entrances" | "none") => {
                    Self::from_text(word)
                }
                _ => Self::Floors(labels),
            },
        }
    }
}

impl FromStr for KeypadChoice {
    type Err = Infallible;

    fn from_str(text: &str) -> Result<Self, Infallible> {
        Ok(Self::from_text(text))
    }
}

impl KeypadChoice {
    fn from_text(text: &str) -> Self {
        let word = text.trim().to_lowercase();
        match word.as_str() {
            "all" => Self::All,
            "entrances" => Self::Entrances,
            "none" => Self::Floors(Vec::new()),
            _ => Self::Floors(text.split(',').map(|it| Label(it.trim().to_owned())).collect()),
        }
    }

    /// The floors that it names. `key` says where it was written, for an error.
    pub fn floors(&self, building: &Building, key: &str) -> Result<LandingSet, BuildingError> {
        let layout = building.layout();
        let advice = |error| BuildingError(format!("{error}; or give all, entrances or none"));
        Ok(match self {
            Self::All => building.landings().collect(),
            Self::Entrances => layout.entrances.iter().copied().collect(),
            Self::Floors(labels) => {
                layout.floors(key, labels).map_err(advice)?.into_iter().collect()
            }
        })
    }
}

impl Building {
    /// The same building with these keypads. A floor that no car serves gets none.
    pub fn with_keypads(
        self,
        Keypads { landings, walk_s }: Keypads,
    ) -> Result<Self, BuildingError> {
        check_range("building.walk_s", walk_s, 0.0, LONGEST_WALK_S)?;
        Ok(Self { keypads: Keypads { landings: landings & self.served, walk_s }, ..self })
    }

    /// The same building with up and down buttons on every landing.
    pub fn with_buttons(self) -> Self {
        Self { keypads: Keypads { landings: LandingSet::EMPTY, ..self.keypads }, ..self }
    }

    /// Its keypads.
    #[inline]
    pub fn keypads(&self) -> Keypads {
        self.keypads
    }

    /// Whether any landing has a keypad.
    #[inline]
    pub fn has_keypads(&self) -> bool {
        !self.keypads.landings.is_empty()
    }

    /// Whether this landing has a keypad.
    #[inline]
    pub fn has_keypad(&self, landing: Landing) -> bool {
        self.keypads.landings.contains(landing)
    }
}
