//! The small names of the trade: landings, directions, hall calls and cars.

use serde::{Deserialize, Serialize};
use strum::{Display, EnumString};

/// Where people wait, and where they want to go. It is counted in the order of the building file.
///
/// Which of two landings is higher is a matter of their [`Level`](crate::Level)s.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Landing(pub u8);

impl Landing {
    /// Its place in a table of landings.
    #[inline]
    pub fn index(self) -> usize {
        self.0.into()
    }
}

/// The way that a car travels, or that someone wants to.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    Serialize,
    Deserialize,
    Display,
    EnumString,
)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase", ascii_case_insensitive)]
#[strum(parse_err_ty = String, parse_err_fn = no_direction)]
pub enum Direction {
    /// Towards the top floor.
    Up,
    /// Towards the lowest floor.
    Down,
}

fn no_direction(_: &str) -> String {
    "a direction is up or down".to_owned()
}

impl Direction {
    /// Up first, as an idle car prefers.
    pub const BOTH: [Self; 2] = [Self::Up, Self::Down];

    /// The other way.
    #[inline]
    pub fn reverse(self) -> Self {
        match self {
            Self::Up => Self::Down,
            Self::Down => Self::Up,
        }
    }

    /// Its place in [`Self::BOTH`].
    #[inline]
    pub fn index(self) -> usize {
        self as usize
    }
}

/// One button on one landing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct HallCall {
    /// The landing.
    pub landing: Landing,
    /// The way that the caller wants to go.
    pub direction: Direction,
}

impl HallCall {
    /// The button for `direction` at `landing`.
    #[inline]
    pub fn new(landing: Landing, direction: Direction) -> Self {
        Self { landing, direction }
    }

    /// Its place in a table with two entries for each landing.
    #[inline]
    pub fn index(self) -> usize {
        2 * self.landing.index() + self.direction.index()
    }
}

/// A car, counted from 0 in the order of the building file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CarId(pub u8);

impl CarId {
    /// Its place in a table of cars.
    #[inline]
    pub fn index(self) -> usize {
        self.0.into()
    }
}
