//! The outputs of one station: what is wanted of each, what its device holds, and which are ours to turn off.

use std::collections::BTreeMap;

use crate::modbus::{Cell, Image, Span, Write};

/// A gateway that may no longer write gives up on turning an output off after so many refusals.
const MOST_REFUSED_RELEASES: u32 = 20;

#[derive(Clone, Copy, Debug)]
struct Output {
    idle: u16,
    wanted: u16,
    /// What the device holds, if that is known.
    known: Option<u16>,
    /// Whether this gateway has wanted it on, and has yet to see it off.
    is_ours: bool,
    /// How often in a row the device has refused to have it written.
    refusals: u32,
}

#[derive(Debug)]
pub(crate) struct Outputs {
    cells: BTreeMap<Cell, Output>,
    could_write: bool,
}

impl Outputs {
    pub(crate) fn new(at_rest: impl Iterator<Item = Write>) -> Self {
        let output = |idle| Output { idle, wanted: idle, known: None, is_ours: false, refusals: 0 };
        let cells = at_rest.map(|write| (write.cell, output(write.value))).collect();
        Self { cells, could_write: false }
    }

    /// Has an output take this value, or with `None` go back to rest. Only the map's outputs can.
    pub(crate) fn want(&mut self, cell: Cell, value: Option<u16>) {
        if let Some(output) = self.cells.get_mut(&cell) {
            output.wanted = value.unwrap_or(output.idle);
        }
    }

    /// Whether the device is known to hold what is wanted of this output.
    pub(crate) fn has_written(&self, cell: Cell) -> bool {
        self.cells.get(&cell).is_none_or(|output| output.known == Some(output.wanted))
    }

    /// Whether nothing that this gateway has turned on is still on.
    pub(crate) fn is_released(&self) -> bool {
        self.cells.values().all(|output| !output.is_ours)
    }

    /// The requests that read them all.
    pub(crate) fn spans(&self) -> Vec<Span> {
        Span::join(self.cells.keys().map(|cell| cell.span()))
    }

    /// What to write next. Unless it `may_write`, that only turns off what is ours.
    ///
    /// A poll ends at its first refusal, so what has been refused comes last.
    pub(crate) fn begin_writes(&mut self, may_write: bool) -> Vec<Write> {
        if std::mem::replace(&mut self.could_write, may_write) && !may_write {
            self.cells.values_mut().for_each(|output| output.refusals = output.refusals.min(1));
        }
        let mut writes = Vec::new();
        for (&cell, output) in &mut self.cells {
            let value = if may_write { output.wanted } else { output.idle };
            output.is_ours |= value != output.idle;
            let is_due = may_write || output.is_ours && output.refusals < MOST_REFUSED_RELEASES;
            if is_due && output.known != Some(value) {
                output.known = None;
                writes.push(Write { cell, value });
            }
        }
        writes.sort_by_key(|write| self.cells[&write.cell].refusals);
        writes
    }

    /// The device has carried out these writes, and has then given this image.
    pub(crate) fn confirm(&mut self, writes: &[Write], image: &Image) {
        for (&cell, output) in &mut self.cells {
            let written = writes.iter().find(|write| write.cell == cell).map(|write| write.value);
            output.known = written.or(image.get(cell)).or(output.known);
            output.is_ours &= output.known != Some(output.idle);
            output.refusals = written.map_or(output.refusals, |_| 0);
        }
    }

    /// In a poll with these writes, the device has refused a request for these addresses.
    pub(crate) fn note_refusal(&mut self, writes: &[Write], span: Span) {
        let done = writes.iter().take_while(|write| write.cell.span() != span).count();
        self.confirm(&writes[..done], &Image::default());
        if let Some(output) = writes.get(done).and_then(|write| self.cells.get_mut(&write.cell)) {
            output.refusals = output.refusals.saturating_add(1);
        }
    }

    /// The device may have restarted, or may yet carry out a write that seemed to fail.
    pub(crate) fn forget(&mut self) {
        self.cells.values_mut().for_each(|output| output.known = None);
    }
}
