//! One entry of a map: where its bits are, and what they mean.

use std::ops::Range;

use hoistway_model::{Landing, LandingSet};

use crate::modbus::{Cell, Image, Span, Table, Write};

/// The most that a load may read, in percent.
const MOST_LOAD_PERCENT: f64 = 300.0;

/// Bits that follow one another in a table. A register's go from its least to its greatest.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Entry {
    pub(crate) name: &'static str,
    pub(crate) line: usize,
    pub(crate) table: Table,
    /// Counting every bit of the table.
    pub(super) first_bit: u32,
    /// How many bits its number has. With none it is a row, which has a bit for each landing.
    pub(super) bits: Option<u32>,
}

impl Entry {
    pub(super) fn bit_range(&self, landings: usize) -> Range<u32> {
        self.first_bit..self.first_bit + self.bits.unwrap_or(landings as u32)
    }

    pub(crate) fn span(&self, landings: usize) -> Span {
        let (bits, width) = (self.bit_range(landings), self.table.width());
        let (first, last) = (bits.start / width, (bits.end - 1) / width);
        Span { table: self.table, address: first as u16, count: (last - first + 1) as u16 }
    }

    /// The cell of one of its bits.
    pub(crate) fn bit(&self, index: usize) -> Cell {
        let (place, width) = (self.first_bit + index as u32, self.table.width());
        let bit = (width > 1).then_some((place % width) as u8);
        Cell { table: self.table, address: (place / width) as u16, bit }
    }

    /// The cell of an output that is one bit, or else a whole register.
    pub(crate) fn cell(&self) -> Cell {
        let first = self.bit(0);
        Cell { bit: first.bit.filter(|_| self.bits != Some(16)), ..first }
    }

    pub(crate) fn number(&self, image: &Image) -> u16 {
        let bit = |index| image.get(self.bit(index)).unwrap_or_default() << index;
        (0..self.bits.unwrap_or_default() as usize).map(bit).sum()
    }

    pub(crate) fn row(&self, image: &Image, landings: usize) -> LandingSet {
        let is_on = |&index: &usize| image.get(self.bit(index)) == Some(1);
        (0..landings).filter(is_on).map(|index| Landing(index as u8)).collect()
    }

    /// The writes that would make it read as this number.
    pub(crate) fn spell(&self, number: u16) -> impl Iterator<Item = Write> {
        let bits = 0..self.bits.unwrap_or_default() as usize;
        bits.map(move |index| Write { cell: self.bit(index), value: number >> index & 1 })
    }

    /// The same for a row.
    pub(crate) fn spell_row(&self, on: LandingSet, landings: usize) -> impl Iterator<Item = Write> {
        let value = move |index| u16::from(on.contains(Landing(index as u8)));
        (0..landings).map(move |index| Write { cell: self.bit(index), value: value(index) })
    }
}

/// A number that stands for one of a few things.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Choice<T> {
    pub(crate) entry: Entry,
    pub(super) values: Vec<(u16, T)>,
    /// What any other number means. Without it, that is nonsense.
    pub(super) otherwise: Option<T>,
}

impl<T: Copy + PartialEq> Choice<T> {
    pub(crate) fn read(&self, image: &Image) -> Result<T, String> {
        let number = self.entry.number(image);
        let listed = self.values.iter().find(|value| value.0 == number).map(|value| value.1);
        listed.or(self.otherwise).ok_or_else(|| unlisted(&self.entry, number))
    }

    /// A number that means this, if it has one.
    pub(crate) fn number_for(&self, meaning: T) -> Option<u16> {
        let listed = self.values.iter().find(|value| value.1 == meaning).map(|value| value.0);
        let is_free = |number: &u16| self.values.iter().all(|value| value.0 != *number);
        listed.or((0..u16::MAX).find(is_free).filter(|_| self.otherwise == Some(meaning)))
    }
}

fn unlisted(entry: &Entry, number: u16) -> String {
    format!("{} reads {number}, which is not among its values", entry.name)
}

/// An entry that names a floor: where a car is, or which button to press.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Floors {
    pub(crate) entry: Entry,
    pub(super) numbering: Numbering,
    /// What an output holds while it presses nothing.
    pub(crate) idle: u16,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Numbering {
    /// Each floor has a bit of its own.
    Row,
    /// The lowest floor has this number, and each of the others one more than the floor below.
    From(u16),
    Labels(Vec<(u16, String)>),
}

impl Floors {
    /// The floors that it names. A row may name none, or several.
    pub(crate) fn read(&self, image: &Image, labels: &[String]) -> Result<LandingSet, String> {
        let number = self.entry.number(image);
        let index = match &self.numbering {
            Numbering::Row => return Ok(self.entry.row(image, labels.len())),
            Numbering::From(lowest) => Some(usize::from(number.wrapping_sub(*lowest))),
            Numbering::Labels(values) => {
                let value = values.iter().find(|value| value.0 == number);
                let label = &value.ok_or_else(|| unlisted(&self.entry, number))?.1;
                labels.iter().position(|it| it == label)
            }
        };
        let landing = index.filter(|&index| index < labels.len()).map(|index| Landing(index as u8));
        let why =
            || format!("{} reads {number}, which is no floor of the building", self.entry.name);
        landing.map(LandingSet::only).ok_or_else(why)
    }

    /// The number that names a floor, unless this is a row or its values lack that floor.
    pub(crate) fn number_for(&self, landing: Landing, labels: &[String]) -> Option<u16> {
        match &self.numbering {
            Numbering::Row => None,
            Numbering::From(lowest) => Some(lowest.wrapping_add(landing.0.into())),
            Numbering::Labels(values) => {
                values.iter().find(|value| value.1 == labels[landing.index()]).map(|value| value.0)
            }
        }
    }

    pub(crate) fn is_row(&self) -> bool {
        self.numbering == Numbering::Row
    }

    /// The write that presses this floor's button.
    pub(crate) fn press(&self, landing: Landing, labels: &[String]) -> Option<Write> {
        if self.is_row() {
            return Some(Write { cell: self.entry.bit(landing.index()), value: 1 });
        }
        Some(Write { cell: self.entry.cell(), value: self.number_for(landing, labels)? })
    }

    /// Each cell of an output, with what it holds at rest.
    pub(crate) fn at_rest(&self, landings: usize) -> Vec<Write> {
        if self.is_row() {
            return self.entry.spell_row(LandingSet::EMPTY, landings).collect();
        }
        vec![Write { cell: self.entry.cell(), value: self.idle }]
    }
}

/// A car's load.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Load {
    pub(crate) entry: Entry,
    /// What it reads when the car is full.
    pub(crate) rated: f64,
}

impl Load {
    /// In percent. An empty car may read a little under zero.
    pub(crate) fn read(&self, image: &Image) -> Result<f64, String> {
        let number = self.entry.number(image) as i16;
        match 100.0 * f64::from(number) / self.rated {
            percent @ -25.0..=MOST_LOAD_PERCENT => Ok(percent.max(0.0)),
            percent => Err(format!(
                "load reads {number}, which would be {percent:.0}% of a full car; check rated"
            )),
        }
    }
}
