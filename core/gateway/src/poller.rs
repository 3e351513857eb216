//! The polls of one station: when each is due, what it writes and reads, and whether the device is sound.

use std::collections::BTreeMap;

use hoistway_model::Time;

use crate::{
    map::Device,
    modbus::{Cell, DeviceError, Image, Poll, Span, Write},
};

/// One bad poll may be noise on the line, or a signal that was caught as it changed.
const FAILURES_TOLERATED: u32 = 1;
/// A silent device holds up the others on its serial line, so it is tried only this often.
const RETRY_WALL_S: f64 = 2.0;

#[derive(Clone, Copy, Debug)]
struct Output {
    idle: u16,
    wanted: u16,
    /// What the device holds, if that is known.
    known: Option<u16>,
    /// Whether this gateway has turned it on, and has yet to turn it off.
    is_ours: bool,
}

#[derive(Debug)]
pub(crate) struct Poller {
    device: String,
    reads: Vec<Span>,
    outputs: BTreeMap<Cell, Output>,
    period_s: f64,
    due_at: Time,
    /// With whether it is the survey.
    under_way: Option<(Poll, bool)>,
    /// Whether the outputs have been read, or cannot be. Any that an earlier run left on are then known.
    is_surveyed: bool,
    failures: u32,
    /// Why the device cannot be relied on, if it cannot.
    pub(crate) trouble: Option<String>,
}

impl Poller {
    pub(crate) fn new(
        device: &Device,
        reads: Vec<Span>,
        at_rest: impl Iterator<Item = Write>,
        period_s: f64,
    ) -> Self {
        let output = |idle| Output { idle, wanted: idle, known: None, is_ours: false };
        Self {
            device: device.to_string(),
            reads,
            outputs: at_rest.map(|write| (write.cell, output(write.value))).collect(),
            period_s,
            due_at: Time(0.0),
            under_way: None,
            is_surveyed: false,
            failures: 0,
            trouble: None,
        }
    }

    pub(crate) fn next_wake(&self) -> Time {
        if self.under_way.is_some() { Time::NEVER } else { self.due_at }
    }

    /// Has an output take this value, or with `None` go back to rest. Only the map's outputs can.
    pub(crate) fn want(&mut self, cell: Cell, value: Option<u16>) {
        if let Some(output) = self.outputs.get_mut(&cell) {
            output.wanted = value.unwrap_or(output.idle);
        }
    }

    /// Whether the device is known to hold what is wanted of this output.
    pub(crate) fn has_written(&self, cell: Cell) -> bool {
        self.outputs.get(&cell).is_none_or(|output| output.known == Some(output.wanted))
    }

    /// Whether nothing that this gateway has turned on is still on.
    pub(crate) fn is_released(&self) -> bool {
        self.outputs.values().all(|output| !output.is_ours)
    }

    /// Begins the next poll. Unless it `may_write`, it only turns off what it has itself turned on.
    pub(crate) fn begin(&mut self, may_write: bool, now: Time) -> Poll {
        let mut poll = Poll { writes: Vec::new(), reads: self.reads.clone() };
        let is_survey = may_write && !self.is_surveyed;
        if is_survey {
            poll.reads = Span::join(self.outputs.keys().map(|cell| cell.span()));
        } else {
            self.due_at = (self.due_at + self.period_s).max(now + self.period_s / 2.0);
            for (&cell, output) in &mut self.outputs {
                let value = if may_write { output.wanted } else { output.idle };
                if (may_write || output.is_ours) && output.known != Some(value) {
                    (output.known, output.is_ours) = (None, output.is_ours || value != output.idle);
                    poll.writes.push(Write { cell, value });
                }
            }
            self.is_surveyed &= may_write;
        }
        self.under_way = Some((poll.clone(), is_survey));
        poll
    }

    /// Takes in the answer to the poll. Gives what `decode` makes of the inputs, if they were read and make sense.
    pub(crate) fn finish<T>(
        &mut self,
        answer: Result<Vec<Vec<u16>>, DeviceError>,
        decode: impl FnOnce(&Image) -> Result<T, String>,
        now: Time,
    ) -> Option<T> {
        let (poll, is_survey) = self.under_way.take()?;
        let image = match answer {
            Ok(values) => Image::new(&poll.reads, values),
            Err(DeviceError::Exception(..)) if is_survey => Image::default(),
            Err(error) => {
                let pause_s =
                    if matches!(error, DeviceError::Unreachable(_)) { RETRY_WALL_S } else { 0.0 };
                return self.fail(&error.to_string(), now + pause_s);
            }
        };
        for (cell, output) in &mut self.outputs {
            let written =
                poll.writes.iter().find(|write| write.cell == *cell).map(|write| write.value);
            output.known = written.or(image.get(*cell)).or(output.known);
            output.is_ours &= output.known != Some(output.idle);
        }
        if is_survey {
            self.is_surveyed = true;
            return None;
        }
        match decode(&image) {
            Ok(inputs) => {
                (self.failures, self.trouble) = (0, None);
                Some(inputs)
            }
            Err(nonsense) => self.fail(&nonsense, now),
        }
    }

    fn fail<T>(&mut self, cause: &str, retry_at: Time) -> Option<T> {
        self.failures = self.failures.saturating_add(1);
        if self.failures > FAILURES_TOLERATED {
            self.trouble = Some(format!("{}: {cause}", self.device));
            self.due_at = self.due_at.max(retry_at);
        }
        None
    }
}
