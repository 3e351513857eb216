//! The polls of one station: when each is due, what it writes and reads, and whether the device is sound.

use hoistway_model::Time;

use crate::{
    map::Device,
    modbus::{DeviceError, Image, Poll, Span, Write},
    outputs::Outputs,
};

/// One bad poll may be noise on the line, or a signal that was caught as it changed.
const FAILURES_TOLERATED: u32 = 1;
/// A silent device holds up the others on its serial line, so it is tried only this often.
const RETRY_WALL_S: f64 = 2.0;
/// How often the outputs are read back, to find any that the device has changed by itself.
const SURVEY_WALL_S: f64 = 5.0;
const AT_ONCE: Time = Time(0.0);

#[derive(Debug)]
pub(crate) struct Poller {
    device: String,
    reads: Vec<Span>,
    pub(crate) outputs: Outputs,
    period_s: f64,
    due_at: Time,
    /// With whether it is the survey.
    under_way: Option<(Poll, bool)>,
    /// When the outputs are next read back. Any that an earlier run left on are known after the first time.
    survey_at: Time,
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
        Self {
            device: device.to_string(),
            reads,
            outputs: Outputs::new(at_rest),
            period_s,
            due_at: AT_ONCE,
            under_way: None,
            survey_at: AT_ONCE,
            failures: 0,
            trouble: None,
        }
    }

    pub(crate) fn next_wake(&self) -> Time {
        if self.under_way.is_some() { Time::NEVER } else { self.due_at }
    }

    /// Begins the next poll. Unless it `may_write`, it only turns off what it has itself turned on.
    pub(crate) fn begin(&mut self, may_write: bool, now: Time) -> Poll {
        let is_survey = may_write && self.survey_at <= now;
        let poll = if is_survey {
            Poll { writes: Vec::new(), reads: self.outputs.spans() }
        } else {
            self.due_at = (self.due_at + self.period_s).max(now + self.period_s / 2.0);
            Poll { writes: self.outputs.begin_writes(may_write), reads: self.reads.clone() }
        };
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
            Err(ref error @ DeviceError::Exception(span, _)) => {
                self.outputs.note_refusal(&poll.writes, span);
                return self.fail(&error.to_string(), now);
            }
            Err(DeviceError::Unreachable(cause)) => {
                self.outputs.forget();
                self.survey_at = AT_ONCE;
                return self.fail(&cause, now + RETRY_WALL_S);
            }
        };
        self.outputs.confirm(&poll.writes, &image);
        if is_survey {
            self.survey_at = now + SURVEY_WALL_S;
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
