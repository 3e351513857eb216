//! Shares out the time that the controller has lost among the steps of one group.

use hoistway_model::Time;

/// How much of the lost time the group's cars have been allowed for, and when.
pub(super) struct Pauses {
    allowed_s: f64,
    last_step: Time,
}

impl Pauses {
    /// `lost_s` is all the building time that the controller has lost so far.
    pub(super) fn new(lost_s: f64, now: Time) -> Self {
        Self { allowed_s: lost_s, last_step: now }
    }

    /// The pause between the last step and this one. A freeze may come just after `now` was read. It
    /// is then kept for the next step, whose time will show it.
    pub(super) fn take(&mut self, lost_s: f64, now: Time) -> f64 {
        let since_s = now - std::mem::replace(&mut self.last_step, now);
        let pause_s = (lost_s - self.allowed_s).min(since_s).max(0.0);
        self.allowed_s += pause_s;
        pause_s
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lost_time_is_allowed_for_once() {
        let mut pauses = Pauses::new(100.0, Time(0.0));
        assert_eq!([6.0, 7.0].map(|now| pauses.take(105.0, Time(now))), [5.0, 0.0]);
    }

    #[test]
    fn a_freeze_just_after_the_clock_was_read_is_kept_for_the_next_step() {
        let mut pauses = Pauses::new(0.0, Time(0.0));
        assert_eq!([0.0, 5.0].map(|now| pauses.take(5.0, Time(now))), [0.0, 5.0]);
    }
}
