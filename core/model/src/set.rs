//! Sets of landings, of levels and of cars, one bit each.

use std::{
    array, fmt, iter,
    marker::PhantomData,
    ops::{BitAnd, BitOr, Sub},
};

use crate::{CarId, Direction, Landing, Level};

/// Some landings.
pub type LandingSet = Set<Landing, 4>;
/// Some levels.
pub type LevelSet = Set<Level, 4>;
/// Some of a group's cars.
pub type CarSet = Set<CarId, 1>;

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
member!(CarId);

/// A set in so many words of 64 bits.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Set<T, const WORDS: usize>([u64; WORDS], PhantomData<T>);

impl<T: Member, const WORDS: usize> Set<T, WORDS> {
    /// The set that holds nothing.
    pub const EMPTY: Self = Self([0; WORDS], PhantomData);

    /// Just this member.
    #[inline]
    pub fn only(member: T) -> Self {
        Self::from_iter([member])
    }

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
        self.0 == [0; WORDS]
    }

    /// How many it holds.
    #[inline]
    pub fn len(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// The members, by their index.
    #[inline]
    pub fn iter(self) -> impl Iterator<Item = T> + Clone {
        let (mut word, mut rest) = (0, self.0[0]);
        iter::from_fn(move || {
            while rest == 0 {
                word += 1;
                rest = if word < WORDS { self.0[word] } else { return None };
            }
            let bit = word as u8 * 64 + rest.trailing_zeros() as u8;
            rest &= rest - 1;
            Some(T::from_bit(bit))
        })
    }

    /// The members that pass the test, or all of them if none does.
    pub fn prefer(self, test: impl Fn(T) -> bool) -> Self {
        let mut preferred = Self::EMPTY;
        for member in self.iter() {
            if test(member) {
                preferred.insert(member);
            }
        }
        if preferred.is_empty() { self } else { preferred }
    }

    /// The set of another kind that has the same bits.
    #[inline]
    pub(crate) fn cast<U>(self) -> Set<U, WORDS> {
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

impl<T: Member, const WORDS: usize> Default for Set<T, WORDS> {
    fn default() -> Self {
        Self::EMPTY
    }
}

impl<T: Member, const WORDS: usize> BitOr for Set<T, WORDS> {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        self.combine(other, |a, b| a | b)
    }
}

impl<T: Member, const WORDS: usize> BitAnd for Set<T, WORDS> {
    type Output = Self;

    #[inline]
    fn bitand(self, other: Self) -> Self {
        self.combine(other, |a, b| a & b)
    }
}

impl<T: Member, const WORDS: usize> Sub for Set<T, WORDS> {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self.combine(other, |a, b| a & !b)
    }
}

impl<T: Member, const WORDS: usize> FromIterator<T> for Set<T, WORDS> {
    #[inline]
    fn from_iter<I: IntoIterator<Item = T>>(members: I) -> Self {
        let mut set = Self::EMPTY;
        members.into_iter().for_each(|member| set.insert(member));
        set
    }
}

impl<T: Member, const WORDS: usize> fmt::Debug for Set<T, WORDS> {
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

    #[test]
    fn a_preference_that_no_car_meets_leaves_them_all() {
        let cars = CarSet::from_iter([0, 15].map(CarId));
        assert_eq!(cars.prefer(|car| car == CarId(15)), CarSet::only(CarId(15)));
        assert_eq!(cars.prefer(|car| car == CarId(1)), cars);
    }
}
