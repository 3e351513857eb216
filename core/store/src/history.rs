//! The served calls that wait to be written.

use std::collections::VecDeque;

use crate::Now;

/// How many may wait for a store that is failing. The oldest are dropped.
const MOST_QUEUED: usize = 10_000;

/// A hall call in the history.
#[derive(Clone, Debug, PartialEq)]
pub struct Served {
    /// The group's name.
    pub group: String,
    /// The floor's label.
    pub floor: String,
    /// `up` or `down`.
    pub direction: String,
    /// The id of the car that answered.
    pub car: String,
    /// When the button lit. A group gives this on the steady clock, and a store keeps Unix time.
    pub lit_at_s: f64,
    /// How long it stayed lit, in building time.
    pub answered_after_s: f64,
}

#[derive(Debug, Default)]
pub(crate) struct History {
    calls: VecDeque<Served>,
    /// How far the clock has been set forward since the latest write.
    clock_step_s: f64,
}

impl History {
    pub(crate) fn add(&mut self, served: Served) {
        if self.calls.len() == MOST_QUEUED {
            self.calls.pop_front();
        }
        self.calls.push_back(served);
    }

    pub(crate) fn note_clock_step(&mut self, step_s: f64) {
        self.clock_step_s += step_s;
    }

    pub(crate) fn clock_step_s(&self) -> f64 {
        self.clock_step_s
    }

    pub(crate) fn in_unix_time(&self, now: &Now) -> Vec<Served> {
        let dated =
            |call: &Served| Served { lit_at_s: call.lit_at_s + now.offset_s(), ..call.clone() };
        self.calls.iter().map(dated).collect()
    }

    /// Takes back what could not be written. It goes before what has come since.
    pub(crate) fn put_back(&mut self, earlier: Self) {
        let since = std::mem::replace(self, earlier);
        self.clock_step_s += since.clock_step_s;
        since.calls.into_iter().for_each(|call| self.add(call));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn served(lit_at_s: usize) -> Served {
        let [group, floor, direction, car] = ["office", "G", "up", "A"].map(str::to_owned);
        Served { group, floor, direction, car, lit_at_s: lit_at_s as f64, answered_after_s: 1.0 }
    }

    #[test]
    fn a_failing_store_keeps_the_latest_calls_in_order() {
        let (mut failed, mut since) = (History::default(), History::default());
        (0..MOST_QUEUED).for_each(|at_s| failed.add(served(at_s)));
        since.add(served(MOST_QUEUED));
        since.put_back(failed);
        assert!(since.calls.into_iter().eq((1..=MOST_QUEUED).map(served)));
    }
}
