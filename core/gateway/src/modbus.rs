//! What the gateway asks of a device, and what comes back.

use std::fmt;

/// The most registers that one request may read.
const MOST_REGISTERS: u32 = 125;
const MOST_BITS: u32 = 2000;

/// One of the four tables of a Modbus device.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub enum Table {
    /// Bits that can be written.
    Coil,
    /// Bits that can only be read.
    Discrete,
    /// Registers that can only be read.
    Input,
    /// Registers that can be written.
    Holding,
}

impl Table {
    /// How many bits each address has.
    pub(crate) fn width(self) -> u32 {
        if matches!(self, Self::Coil | Self::Discrete) { 1 } else { 16 }
    }

    pub(crate) fn is_writable(self) -> bool {
        matches!(self, Self::Coil | Self::Holding)
    }
}

/// Addresses that follow one another, and that one request reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    /// Their table.
    pub table: Table,
    /// The first, counting from 0.
    pub address: u16,
    /// How many they are.
    pub count: u16,
}

impl Span {
    pub(crate) fn end(self) -> u32 {
        u32::from(self.address) + u32::from(self.count)
    }

    pub(crate) fn contains(self, table: Table, address: u16) -> bool {
        self.table == table && self.address <= address && u32::from(address) < self.end()
    }

    /// Joins those that touch. A gap is never read, since a device may refuse its addresses.
    pub(crate) fn join(spans: impl IntoIterator<Item = Self>) -> Vec<Self> {
        let mut spans = Vec::from_iter(spans);
        spans.sort();
        spans.dedup_by(|next, last| {
            let count = next.end().max(last.end()).saturating_sub(last.address.into());
            let most = if last.table.width() == 1 { MOST_BITS } else { MOST_REGISTERS };
            let joins =
                next.table == last.table && u32::from(next.address) <= last.end() && count <= most;
            if joins {
                last.count = count as u16;
            }
            joins
        });
        spans
    }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.table, self.address)?;
        if self.count > 1 { write!(f, " to {}", self.end() - 1) } else { Ok(()) }
    }
}

/// A coil, a register, or one bit of a register.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cell {
    /// Its table.
    pub table: Table,
    /// Its address.
    pub address: u16,
    /// Which bit, from 0 for the least. A write must leave the register's other bits as they are.
    pub bit: Option<u8>,
}

impl Cell {
    /// The address alone.
    pub fn span(self) -> Span {
        Span { table: self.table, address: self.address, count: 1 }
    }

    /// What its address holds once it has been given `value`, if that held `before`.
    pub fn merge(self, before: u16, value: u16) -> u16 {
        self.bit.map_or(value, |bit| before & !(1 << bit) | value << bit)
    }

    pub(crate) fn pick(self, whole: u16) -> u16 {
        self.bit.map_or(whole, |bit| whole >> bit & 1)
    }
}

/// A new value for an output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Write {
    /// Where it goes.
    pub cell: Cell,
    /// 0 or 1, unless that is a whole register.
    pub value: u16,
}

/// One round of requests to a device: the writes in their order, and then the reads in theirs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Poll {
    /// What to write.
    pub writes: Vec<Write>,
    /// What to read. The answer has a value for each address of each.
    pub reads: Vec<Span>,
}

/// Why a poll has failed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum DeviceError {
    /// The device has answered a request for these addresses with this exception.
    #[error("it refuses {0}: {1}")]
    Exception(Span, String),
    /// It cannot be reached, does not answer, or does not speak Modbus.
    #[error("{0}")]
    Unreachable(String),
}

/// What a poll has read.
#[derive(Debug, Default)]
pub(crate) struct Image(Vec<(Span, Vec<u16>)>);

impl Image {
    pub(crate) fn new(reads: &[Span], values: Vec<Vec<u16>>) -> Self {
        Self(reads.iter().copied().zip(values).collect())
    }

    /// Nothing if the poll did not read it.
    pub(crate) fn get(&self, cell: Cell) -> Option<u16> {
        let (span, values) = self.0.iter().find(|it| it.0.contains(cell.table, cell.address))?;
        values.get(usize::from(cell.address - span.address)).map(|&whole| cell.pick(whole))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spans_are_joined_where_they_touch_and_one_request_can_hold_them() {
        let span = |table, address, count| Span { table, address, count };
        let input = |address, count| span(Table::Input, address, count);
        let spans = [input(3, 1), input(0, 2), input(1, 2), input(5, 100), input(105, 30)];
        assert_eq!(
            Span::join(spans.into_iter().chain([span(Table::Holding, 4, 1)])),
            [input(0, 4), input(5, 100), input(105, 30), span(Table::Holding, 4, 1)]
        );
    }

    #[test]
    fn a_bit_of_a_register_leaves_the_others_alone() {
        let cell = Cell { table: Table::Holding, address: 0, bit: Some(2) };
        assert_eq!([cell.merge(0b1001, 1), cell.merge(0xffff, 0)], [0b1101, 0xfffb]);
    }
}
