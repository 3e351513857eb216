//! Keeps hall calls from holding a car at its landing.
//!
//! A car may start its dwell again, or reopen, for each call that it is given where it stands. A
//! button that is pressed without end would then keep it there, and its riders too.

use hoistway_model::{HallCall, Time};

/// How long after the first repeat a car is still given the call. That lets in someone who comes
/// as the doors close, and outlasts someone who jabs at the button as they open.
const LONGEST_HOLD_S: f64 = 5.0;

/// The hall calls that a car has answered since it came to its landing, each with the time at which
/// it answered it for the second time.
#[derive(Debug, Default)]
pub(super) struct Repeats(Vec<(HallCall, Time)>);

impl Repeats {
    pub(super) fn answer(&mut self, call: HallCall, now: Time) {
        match self.0.iter_mut().find(|answered| answered.0 == call) {
            Some((_, repeated)) => *repeated = repeated.min(now),
            None => self.0.push((call, Time::NEVER)),
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether this call has held the car for long enough.
    pub(super) fn bars(&self, call: HallCall, now: Time) -> bool {
        self.0
            .iter()
            .any(|&(answered, repeated)| answered == call && now >= repeated + LONGEST_HOLD_S)
    }

    /// Starts afresh, and says whether any call was barred.
    pub(super) fn forget(&mut self, now: Time) -> bool {
        let was_barring = self.0.iter().any(|answered| self.bars(answered.0, now));
        self.0.clear();
        was_barring
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::group::rig::*;

    #[test]
    fn one_answer_to_each_button_bars_neither_however_long_the_stop() {
        let mut repeats = Repeats::default();
        repeats.answer(up(3), START);
        repeats.answer(down(3), START);
        assert!(!repeats.bars(up(3), START + 600.0) && !repeats.forget(START + 600.0));
    }

    #[test]
    fn the_hold_runs_from_the_first_repeat_and_bars_that_button_alone() {
        let mut repeats = Repeats::default();
        [0.0, 20.0, 24.0].into_iter().for_each(|at_s| repeats.answer(up(3), START + at_s));
        let ends = START + (20.0 + LONGEST_HOLD_S);
        assert!(!repeats.bars(up(3), ends + -MOMENT_S));
        assert!(repeats.bars(up(3), ends) && !repeats.bars(down(3), ends));
    }
}
