//! The small names of the trade: landings, directions, hall calls and cars.

use std::ops::{BitAnd, Sub};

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
    /// The button for `direction` at `floor`.
    #[inline]
    pub fn new(floor: Landing, direction: Direction) -> Self {
        Self { landing: floor, direction }
    }

    /// Its place in a table with two entries for each floor.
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

/// Some of a group's cars.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct CarSet(u16);

impl CarSet {
    /// Just this car.
    #[inline]
    pub fn only(car: CarId) -> Self {
        Self(1 << car.0)
    }

    /// Whether the car is among them.
    #[inline]
    pub fn contains(self, car: CarId) -> bool {
        self.0 >> car.0 & 1 == 1
    }

    /// How many cars there are.
    #[inline]
    pub fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    /// Whether there is none.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// The cars, in order.
    #[inline]
    pub fn iter(self) -> impl Iterator<Item = CarId> + Clone {
        let mut rest = self.0;
        std::iter::from_fn(move || {
            let car = (rest != 0).then_some(CarId(rest.trailing_zeros() as u8));
            rest &= rest.wrapping_sub(1);
            car
        })
    }

    /// The cars that pass the test, or all of them if none does.
    pub fn prefer(self, test: impl Fn(CarId) -> bool) -> Self {
        let preferred: Self = self.iter().filter(|&car| test(car)).collect();
        if preferred.is_empty() { self } else { preferred }
    }
}

impl BitAnd for CarSet {
    type Output = Self;

    #[inline]
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl Sub for CarSet {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

impl FromIterator<CarId> for CarSet {
    fn from_iter<I: IntoIterator<Item = CarId>>(cars: I) -> Self {
        Self(cars.into_iter().fold(0, |bits, car| bits | 1 << car.0))
    }
}
