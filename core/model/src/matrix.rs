//! The binary call matrix of Gharbi (2024), section 4.

use std::ops::{BitOr, Index, IndexMut, Sub};

use crate::{CarId, Direction, HallCall, LandingSet};

/// One car's row of the matrix: 2 × N bits, its up calls and its down calls.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct CallRow([LandingSet; 2]);

impl CallRow {
    /// The landings with a call in this direction.
    #[inline]
    pub fn landings(&self, direction: Direction) -> &LandingSet {
        &self.0[direction.index()]
    }

    /// Sets the call's bit.
    #[inline]
    pub fn insert(&mut self, call: HallCall) {
        self.0[call.direction.index()].insert(call.landing);
    }

    /// Clears the call's bit, and says whether it was set.
    #[inline]
    pub fn remove(&mut self, call: HallCall) -> bool {
        self.0[call.direction.index()].remove(call.landing)
    }

    /// Whether the call's bit is set.
    #[inline]
    pub fn contains(&self, call: HallCall) -> bool {
        self.landings(call.direction).contains(call.landing)
    }

    /// The calls whose bits are set: those that go up, and then those that go down.
    pub fn iter(self) -> impl Iterator<Item = HallCall> {
        let calls =
            move |way| self.landings(way).iter().map(move |landing| HallCall::new(landing, way));
        Direction::BOTH.into_iter().flat_map(calls)
    }

    /// How many bits are set.
    #[inline]
    pub fn len(&self) -> usize {
        self.0[0].len() + self.0[1].len()
    }

    /// Whether no bit is set.
    #[inline]
    pub fn is_empty(&self) -> bool {
        (self.0[0] | self.0[1]).is_empty()
    }
}

impl BitOr for CallRow {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self([self.0[0] | other.0[0], self.0[1] | other.0[1]])
    }
}

impl Sub for CallRow {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self([self.0[0] - other.0[0], self.0[1] - other.0[1]])
    }
}

impl FromIterator<HallCall> for CallRow {
    fn from_iter<I: IntoIterator<Item = HallCall>>(calls: I) -> Self {
        let mut row = Self::default();
        calls.into_iter().for_each(|call| row.insert(call));
        row
    }
}

/// Who answers what: a row for each car.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CallMatrix(Vec<CallRow>);

impl CallMatrix {
    /// Empty rows for this many cars.
    pub fn new(cars: usize) -> Self {
        Self(vec![CallRow::default(); cars])
    }
}

impl Index<CarId> for CallMatrix {
    type Output = CallRow;

    #[inline]
    fn index(&self, car: CarId) -> &CallRow {
        &self.0[car.index()]
    }
}

impl IndexMut<CarId> for CallMatrix {
    #[inline]
    fn index_mut(&mut self, car: CarId) -> &mut CallRow {
        &mut self.0[car.index()]
    }
}
