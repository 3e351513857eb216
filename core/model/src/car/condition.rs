//! What can be made to go wrong with a simulated car.

use std::str::FromStr;

use strum::{Display, EnumIter, VariantArray};

use crate::{Abilities, Limitations, text::variant};

/// How a simulated car differs from an ideal one, for as long as it runs.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Imperfections {
    /// The standard deviation of its load readings, in percent of its capacity.
    pub load_noise_percent: f64,
    /// It knows only the floor that it last passed, and never says that it is braking.
    pub coarse_position: bool,
    /// Every hall call at its landing restarts its dwell or reopens its doors, however often.
    pub always_reopens: bool,
    /// It cannot hold its doors on request, and says so.
    pub no_door_hold: bool,
    /// It cannot refuse its buttons for locked floors, and says so.
    pub no_locks: bool,
    /// It cannot be reserved, and says so.
    pub no_reservations: bool,
    /// It is worked through its buttons, so it keeps each hall call and cannot park. It says so.
    pub keeps_calls: bool,
}

impl Imperfections {
    /// What such a car says that it can do.
    pub fn abilities(self) -> Abilities {
        Abilities {
            holds_doors: !self.no_door_hold,
            refuses_locked_floors: !self.no_locks,
            can_be_reserved: !self.no_reservations,
            suspends_fallback: true,
            limitations: if self.keeps_calls { Limitations::BUTTONS } else { Limitations::NONE },
        }
    }
}

/// A mode or a defect that a simulated car can be given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, EnumIter, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum Condition {
    /// In order, and in normal mode.
    Normal,
    /// Once open, the doors will not close. The car does not report it.
    BlockedDoors,
    /// The drive will not start. The car does not report it.
    Stall,
    /// The car acknowledges assignments and does nothing about them.
    Deaf,
    /// The car delivers its riders and takes no hall calls.
    Inspection,
    /// The car drops its calls, runs to its home floor and lets everyone out.
    FireRecall,
}

impl FromStr for Condition {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        variant(text).map_err(|names| format!("no condition {text:?} (there are {names})"))
    }
}
