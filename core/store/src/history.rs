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
    /// When its wait began. A group gives this on the steady clock, and a store keeps Unix time.
    pub lit_at_s: f64,
    /// How long that lasted, in building time.
    pub answered_after_s: f64,
}

/// What is to be added to the history.
#[derive(Clone, Debug, Default)]
pub struct History {
    /// Oldest first.
    pub calls: VecDeque<Served>,
    /// When the first and the last were lit, of the calls that could not wait any longer.
    pub gap_s: Option<[f64; 2]>,
    /// To be added first to the time of each call that this run has put in the history, if that
    /// time is before [`CLOCK_IS_SET_FROM_S`](crate::CLOCK_IS_SET_FROM_S).
    pub clock_step_s: f64,
}

impl History {
    /// Whether there is nothing to write.
    pub fn is_empty(&self) -> bool {
        self.calls.is_empty() && self.clock_step_s == 0.0
    }

    pub(crate) fn add(&mut self, served: Served) {
        if self.calls.len() == MOST_QUEUED
            && let Some(dropped) = self.calls.pop_front()
        {
            self.widen_gap(dropped.lit_at_s);
        }
        self.calls.push_back(served);
    }

    fn widen_gap(&mut self, at_s: f64) {
        let [first_s, last_s] = self.gap_s.unwrap_or([at_s; 2]);
        self.gap_s = Some([first_s.min(at_s), last_s.max(at_s)]);
    }

    pub(crate) fn in_unix_time(&self, now: &Now) -> Self {
        let mut dated = self.clone();
        let lit = dated.calls.iter_mut().map(|call| &mut call.lit_at_s);
        lit.chain(dated.gap_s.iter_mut().flatten()).for_each(|at_s| *at_s += now.offset_s());
        dated
    }

    /// Adds what has come since.
    pub fn append(&mut self, later: Self) {
        self.clock_step_s += later.clock_step_s;
        later.gap_s.into_iter().flatten().for_each(|at_s| self.widen_gap(at_s));
        later.calls.into_iter().for_each(|call| self.add(call));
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
    fn a_failing_store_keeps_the_latest_calls_in_order_and_knows_which_it_has_dropped() {
        let (mut failed, mut since) = (History::default(), History::default());
        (0..MOST_QUEUED).for_each(|at_s| failed.add(served(at_s)));
        since.add(served(MOST_QUEUED));
        failed.append(since);
        assert_eq!(failed.gap_s, Some([0.0, 0.0]));
        assert!(failed.calls.into_iter().eq((1..=MOST_QUEUED).map(served)));
    }
}
