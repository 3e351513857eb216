//! Where a car stands. All that has a height, a distance or an order in the shaft is a level.

use crate::Direction;

/// A place in the shaft where a car could stand, counted from 0 at the bottom.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Level(pub u8);

impl Level {
    /// Its place in a table of levels.
    #[inline]
    pub fn index(self) -> usize {
        self.0.into()
    }

    /// How many levels apart the two are.
    #[inline]
    pub fn distance(self, other: Self) -> u8 {
        self.0.abs_diff(other.0)
    }

    /// The way to `other`, unless it is this level.
    #[inline]
    pub fn towards(self, other: Self) -> Option<Direction> {
        (self != other).then_some(if other > self { Direction::Up } else { Direction::Down })
    }

    /// Whether a car going `direction` reaches this level after `other`.
    #[inline]
    pub fn is_beyond(self, other: Self, direction: Direction) -> bool {
        other.towards(self) == Some(direction)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Direction::{Down, Up};

    #[test]
    fn a_level_is_beyond_only_those_that_a_car_passes_first() {
        let others = [2, 3, 5].map(Level);
        assert_eq!(others.map(|it| Level(3).distance(it)), [1, 0, 2]);
        assert_eq!(others.map(|it| Level(3).towards(it)), [Some(Down), None, Some(Up)]);
        assert_eq!(others.map(|it| Level(3).is_beyond(it, Up)), [true, false, false]);
        assert_eq!(others.map(|it| Level(3).is_beyond(it, Down)), [false, false, true]);
    }
}
