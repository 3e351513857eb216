//! Keeps hall calls from holding a car at its landing.
//!
//! A car may start its dwell again, or reopen, for each call that it is given where it stands. A
//! button that is pressed without end would then keep it there, and its riders too.

use hoistway_model::{CarState, HallCall, LandingSet, Time};

/// For how long a car is given repeats that nobody uses. That lets in someone who comes as the
/// doors close, and outlasts someone who jabs at the button as they open.
const LONGEST_HOLD_S: f64 = 5.0;

/// The hall calls that a car has answered since it came to its landing.
#[derive(Debug, Default)]
pub(crate) struct Repeats {
    /// Each with the time of the first repeat since a reopening was last used.
    answered: Vec<(HallCall, Time)>,
    /// The most people and car calls that it has had since its first repeat. Only more than that
    /// shows that someone got in, so a flickering sensor cannot hold it for ever.
    most: Option<(u32, LandingSet)>,
    /// Whether its doors have begun to close since then. Until they do, people need no call to get in.
    has_closed: bool,
}

impl Repeats {
    /// Says whether a hold begins with this answer.
    pub(crate) fn answer(&mut self, call: HallCall, now: Time) -> bool {
        let Some((_, repeated)) = self.answered.iter_mut().find(|it| it.0 == call) else {
            self.answered.push((call, Time::NEVER));
            return false;
        };
        std::mem::replace(repeated, repeated.min(now)) == Time::NEVER
    }

    /// Takes in the car's state and load. If someone has got in after a reopening, the hold starts
    /// afresh. Says whether that lifts a bar.
    pub(crate) fn observe(&mut self, state: &CarState, people: u32, now: Time) -> bool {
        let car_calls = state.car_calls;
        self.has_closed |= !state.doors.admit();
        if self.most.is_none() && self.answered.iter().all(|answered| answered.1 == Time::NEVER) {
            return false;
        }
        let before = self.most.unwrap_or((people, car_calls));
        let most = (before.0.max(people), before.1 | car_calls);
        self.most = Some(most);
        if most == before || !std::mem::take(&mut self.has_closed) {
            return false;
        }
        let was_barring = self.bars_any(now);
        self.answered.iter_mut().for_each(|answered| answered.1 = Time::NEVER);
        was_barring
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.answered.is_empty()
    }

    /// Whether this call has held the car for long enough.
    pub(crate) fn bars(&self, call: HallCall, now: Time) -> bool {
        let is_over = |repeated: Time| now >= repeated + LONGEST_HOLD_S;
        self.answered.iter().any(|&(answered, repeated)| answered == call && is_over(repeated))
    }

    /// The car is done with its landing. Says whether that lifts a bar.
    pub(crate) fn forget(&mut self, now: Time) -> bool {
        std::mem::take(self).bars_any(now)
    }

    fn bars_any(&self, now: Time) -> bool {
        self.answered.iter().any(|answered| self.bars(answered.0, now))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rig::*;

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
        [0.0, 20.0, 24.0].into_iter().for_each(|at_s| _ = repeats.answer(up(3), START + at_s));
        let ends = START + (20.0 + LONGEST_HOLD_S);
        assert!(!repeats.bars(up(3), ends + -MOMENT_S));
        assert!(repeats.bars(up(3), ends) && !repeats.bars(down(3), ends));
    }

    /// Whether a car with two people for floor 7 is still barred, after it has reported these
    /// loads and car calls with its doors as in `state`.
    fn is_barred_after(state: CarState, readings: &[(u32, &[u8])]) -> bool {
        let (mut repeats, mut now) = (Repeats::default(), START);
        repeats.answer(up(3), now);
        for &(people, car_calls) in [(2, &[7][..])].iter().chain(readings) {
            repeats.answer(up(3), now);
            now = now + LONGEST_HOLD_S;
            let is_lifted =
                repeats.observe(&state.clone().bound_for(car_calls.to_vec()), people, now);
            assert_eq!(is_lifted, !repeats.bars(up(3), now));
        }
        repeats.bars(up(3), now)
    }

    #[test]
    fn someone_who_gets_in_after_a_reopening_starts_the_hold_afresh() {
        assert!(!is_barred_after(closing_on(up(3)), &[(3, &[7])]));
        assert!(!is_barred_after(closing_on(up(3)), &[(2, &[7, 8])]));
    }

    #[test]
    fn people_who_walk_into_a_car_that_is_still_open_earn_the_button_no_time() {
        assert!(is_barred_after(open_for(up(3)), &[(3, &[7]), (4, &[7, 8])]));
    }

    #[test]
    fn a_load_or_a_car_call_that_flickers_does_so_only_once() {
        assert!(is_barred_after(closing_on(up(3)), &[(3, &[7]), (2, &[7]), (3, &[7])]));
        assert!(is_barred_after(closing_on(up(3)), &[(2, &[7, 8]), (2, &[7]), (2, &[7, 8])]));
    }
}
