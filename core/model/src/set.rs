//! Sets of landings and of levels, one bit each.

use std::{
    array, fmt, iter,
    marker::PhantomData,
    ops::{BitAnd, BitOr, Sub},
};

use crate::{Direction, Landing, Level};

/// Some landings.
pub type LandingSet = Set<Landing>;
/// Some levels.
pub type LevelSet = Set<Level>;

/// What a [`Set`] can hold.
pub trait Member: Copy {
    /// The one with this bit.
    fn from_bit(bit: u8) -> Self;
    /// Its bit.
    fn bit(self) -> u8;
}

macro_rules! member {
    ($name:ident) => {
        impl Member for $name {
            #[inline]
            fn from_bit(bit: u8) -> Self {
                Self(bit)
            }

            #[inline]
            fn bit(self) -> u8 {
                self.0
            }
        }
    };
}
member!(Landing);
member!(Level);

/// A [`LandingSet`] or a [`LevelSet`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Set<T>([u64; 4], PhantomData<T>);

impl<T: Member> Set<T> {
    /// The set that holds nothing.
    pub const EMPTY: Self = Self([0; 4], PhantomData);

    /// Adds the member.
    #[inline]
    pub fn insert(&mut self, member: T) {
        self.0[usize::from(member.bit() / 64)] |= 1 << (member.bit() % 64);
    }

    /// Takes the member out, and says whether it was there.
    #[inline]
    pub fn remove(&mut self, member: T) -> bool {
        let was_there = self.contains(member);
        self.0[usize::from(member.bit() / 64)] &= !(1 << (member.bit() % 64));
        was_there
    }

    /// Whether the member is in the set.
    #[inline]
    pub fn contains(&self, member: T) -> bool {
        self.0[usize::from(member.bit() / 64)] >> (member.bit() % 64) & 1 == 1
    }

    /// Whether it holds nothing.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.iter().fold(0, |any, word| any | word) == 0
    }

    /// How many it holds.
    #[inline]
    pub fn len(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// The members, by their index.
    #[inline]
    pub fn iter(self) -> impl Iterator<Item = T> {
        let bits: LevelSet = self.cast();
        iter::successors(bits.last(Direction::Down), move |&at| bits.next(at, Direction::Up))
            .map(|at| T::from_bit(at.0))
    }

    /// The set of the other kind that has the same bits.
    #[inline]
    pub(crate) fn cast<U>(self) -> Set<U> {
        Set(self.0, PhantomData)
    }

    #[inline]
    fn combine(self, other: Self, operation: impl Fn(u64, u64) -> u64) -> Self {
        Self(array::from_fn(|word| operation(self.0[word], other.0[word])), PhantomData)
    }
}

impl LevelSet {
    /// The first of these levels that a car reaches on leaving `from`.
    #[inline]
    pub fn next(&self, from: Level, direction: Direction) -> Option<Level> {
        let (mut word, bit) = (from.index() / 64, from.0 % 64);
        match direction {
            Direction::Up => {
                let mut bits = self.0[word] & (!1 << bit);
                while bits == 0 {
                    word += 1;
                    bits = *self.0.get(word)?;
                }
                Some(Level(word as u8 * 64 + bits.trailing_zeros() as u8))
            }
            Direction::Down => {
                let mut bits = self.0[word] & !(!0 << bit);
                while bits == 0 {
                    word = word.checked_sub(1)?;
                    bits = self.0[word];
                }
                Some(Level(word as u8 * 64 + bits.ilog2() as u8))
            }
        }
    }

    /// The highest level for `Up`, the lowest for `Down`.
    #[inline]
    pub fn last(&self, direction: Direction) -> Option<Level> {
        let end = Level(if direction == Direction::Up { u8::MAX } else { 0 });
        if self.contains(end) { Some(end) } else { self.next(end, direction.reverse()) }
    }

    /// The levels that lie beyond `from`, nearest first.
    #[inline]
    pub fn beyond(self, from: Level, direction: Direction) -> impl Iterator<Item = Level> {
        iter::successors(self.next(from, direction), move |&at| self.next(at, direction))
    }
}

impl<T: Member> Default for Set<T> {
    fn default() -> Self {
        Self::EMPTY
    }
}

impl<T: Member> BitOr for Set<T> {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        self.combine(other, |a, b| a | b)
    }
}

impl<T: Member> BitAnd for Set<T> {
    type Output = Self;

    #[inline]
    fn bitand(self, other: Self) -> Self {
        self.combine(other, |a, b| a & b)
    }
}

impl<T: Member> Sub for Set<T> {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self.combine(other, |a, b| a & !b)
    }
}

impl<T: Member> FromIterator<T> for Set<T> {
    fn from_iter<I: IntoIterator<Item = T>>(members: I) -> Self {
        let mut set = Self::EMPTY;
        members.into_iter().for_each(|member| set.insert(member));
        set
    }
}

impl<T: Member> fmt::Debug for Set<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter().map(T::bit)).finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn neighbours_are_found_across_word_boundaries() {
        let levels = [0, 63, 64, 130, 254].map(Level);
        let set: LevelSet = levels.into_iter().collect();
        for from in (0..=254).map(Level) {
            assert_eq!(set.next(from, Direction::Up), levels.into_iter().find(|&f| f > from));
            assert_eq!(set.next(from, Direction::Down), levels.into_iter().rfind(|&f| f < from));
        }
        assert!(set.iter().eq(levels));
        assert_eq!(set.last(Direction::Up), Some(Level(254)));
    }

    #[test]
    fn sets_of_landings_combine_across_word_boundaries() {
        let set = |landings: &[u8]| LandingSet::from_iter(landings.iter().copied().map(Landing));
        let (mut a, b) = (set(&[0, 64, 254]), set(&[64, 130]));
        assert_eq!([a | b, a & b, a - b], [set(&[0, 64, 130, 254]), set(&[64]), set(&[0, 254])]);
        assert_eq!([a.remove(Landing(254)), a.remove(Landing(254))], [true, false]);
        assert!(a.iter().eq([0, 64].map(Landing)));
    }
}
