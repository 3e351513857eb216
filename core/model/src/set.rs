use std::{
    array, fmt,
    ops::{BitAnd, BitOr, Sub},
};

use crate::{Direction, Landing};

/// A set of floors, one bit each.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct LandingSet([u64; 4]);

impl LandingSet {
    /// No floor.
    pub const EMPTY: Self = Self([0; 4]);

    /// Adds the floor.
    #[inline]
    pub fn insert(&mut self, floor: Landing) {
        self.0[floor.index() / 64] |= 1 << (floor.0 % 64);
    }

    /// Takes the floor out, and says whether it was there.
    #[inline]
    pub fn remove(&mut self, floor: Landing) -> bool {
        let was_there = self.contains(floor);
        self.0[floor.index() / 64] &= !(1 << (floor.0 % 64));
        was_there
    }

    /// Whether the floor is in the set.
    #[inline]
    pub fn contains(&self, floor: Landing) -> bool {
        self.0[floor.index() / 64] >> (floor.0 % 64) & 1 == 1
    }

    /// Whether there is no floor in it.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.iter().fold(0, |any, word| any | word) == 0
    }

    /// How many floors it holds.
    #[inline]
    pub fn len(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// The first of these floors that a car reaches on leaving `from`.
    #[inline]
    pub fn next(&self, from: Landing, direction: Direction) -> Option<Landing> {
        let (mut word, bit) = (from.index() / 64, from.0 % 64);
        match direction {
            Direction::Up => {
                let mut bits = self.0[word] & (!1 << bit);
                while bits == 0 {
                    word += 1;
                    bits = *self.0.get(word)?;
                }
                Some(Landing(word as u8 * 64 + bits.trailing_zeros() as u8))
            }
            Direction::Down => {
                let mut bits = self.0[word] & !(!0 << bit);
                while bits == 0 {
                    word = word.checked_sub(1)?;
                    bits = self.0[word];
                }
                Some(Landing(word as u8 * 64 + bits.ilog2() as u8))
            }
        }
    }

    /// The highest floor for `Up`, the lowest for `Down`.
    #[inline]
    pub fn last(&self, direction: Direction) -> Option<Landing> {
        let end = Landing(if direction == Direction::Up { u8::MAX } else { 0 });
        if self.contains(end) { Some(end) } else { self.next(end, direction.reverse()) }
    }

    /// The floors that lie beyond `from`, nearest first.
    #[inline]
    pub fn beyond(self, from: Landing, direction: Direction) -> impl Iterator<Item = Landing> {
        std::iter::successors(self.next(from, direction), move |&at| self.next(at, direction))
    }

    /// The floors, bottom to top.
    #[inline]
    pub fn iter(self) -> impl Iterator<Item = Landing> {
        std::iter::successors(self.last(Direction::Down), move |&at| self.next(at, Direction::Up))
    }

    #[inline]
    fn combine(self, other: Self, operation: impl Fn(u64, u64) -> u64) -> Self {
        Self(array::from_fn(|word| operation(self.0[word], other.0[word])))
    }
}

impl BitOr for LandingSet {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        self.combine(other, |a, b| a | b)
    }
}

impl BitAnd for LandingSet {
    type Output = Self;

    #[inline]
    fn bitand(self, other: Self) -> Self {
        self.combine(other, |a, b| a & b)
    }
}

impl Sub for LandingSet {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self.combine(other, |a, b| a & !b)
    }
}

impl FromIterator<Landing> for LandingSet {
    fn from_iter<I: IntoIterator<Item = Landing>>(floors: I) -> Self {
        let mut set = Self::EMPTY;
        floors.into_iter().for_each(|floor| set.insert(floor));
        set
    }
}

impl fmt::Debug for LandingSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter().map(|floor| floor.0)).finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn neighbours_are_found_across_word_boundaries() {
        let floors = [0, 63, 64, 130, 254].map(Landing);
        let set: LandingSet = floors.into_iter().collect();
        for from in (0..=254).map(Landing) {
            assert_eq!(set.next(from, Direction::Up), floors.into_iter().find(|&f| f > from));
            assert_eq!(set.next(from, Direction::Down), floors.into_iter().rfind(|&f| f < from));
        }
        assert!(set.iter().eq(floors));
        assert_eq!(set.last(Direction::Up), Some(Landing(254)));
    }
}
