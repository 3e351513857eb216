//! Keeps ages right when the system's clock is wrong, or is set while the controller runs.
//!
//! A running controller goes by a steady clock, which nobody can set. Unix time appears only in
//! records, and each record says what the system's clock read when it was written.

use serde::{Deserialize, Serialize};

/// The start of 2025, before any Hoistway. A clock that reads less has not been set since boot.
pub const CLOCK_IS_SET_FROM_S: f64 = 1_735_689_600.0;
/// The two clocks are read one after the other, so a smaller difference may be only a pause.
const SMALLEST_STEP_S: f64 = 0.5;

/// Both clocks at one moment.
#[derive(Clone, Debug, Default)]
pub struct Now {
    /// Seconds on a clock that never jumps. It may start anywhere.
    pub steady_s: f64,
    /// What the system says.
    pub wall: WallTime,
}

/// A reading of the system's clock.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct WallTime {
    /// Seconds since 1970, if the clock is right.
    pub unix_s: f64,
    /// The host's uptime, where the system tells it.
    pub boot: Option<Boot>,
}

/// How long a host has been up. Setting the clock does not change that.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Boot {
    /// Differs from host to host, and from one boot to the next.
    pub id: String,
    /// Seconds since that boot.
    pub uptime_s: f64,
}

impl WallTime {
    /// The time that has passed since `earlier`, or 0 where that cannot be known.
    fn since(&self, earlier: &Self) -> f64 {
        let elapsed_s = match (&self.boot, &earlier.boot) {
            (Some(now), Some(then)) if now.id == then.id => now.uptime_s - then.uptime_s,
            _ if earlier.unix_s < CLOCK_IS_SET_FROM_S => 0.0,
            _ => self.unix_s - earlier.unix_s,
        };
        elapsed_s.max(0.0)
    }
}

impl Now {
    /// What to add to a steady time to get Unix time.
    pub(crate) fn offset_s(&self) -> f64 {
        self.wall.unix_s - self.steady_s
    }

    /// How far the system's clock has been set forward since `earlier`, if it has been set.
    pub(crate) fn step_since(&self, earlier: &Self) -> Option<f64> {
        Some(self.offset_s() - earlier.offset_s()).filter(|step_s| step_s.abs() >= SMALLEST_STEP_S)
    }
}

/// A record with times in it.
pub(crate) trait Dated: Sized {
    fn saved_at(&mut self) -> &mut Option<WallTime>;

    fn times(&mut self) -> impl Iterator<Item = &mut f64>;

    /// Ready to be written.
    fn in_unix_time(mut self, now: &Now) -> Self {
        self.times().for_each(|time_s| *time_s += now.offset_s());
        let has_times = self.times().next().is_some();
        *self.saved_at() = has_times.then(|| now.wall.clone());
        self
    }

    /// Ready for a group. Each age is what it was when written, plus the time that has passed.
    fn in_steady_time(mut self, now: &Now) -> Self {
        // Release 0.1.0 did not say when it wrote. It was no earlier than the latest time in it.
        let saved_at = self.saved_at().take().unwrap_or_else(|| WallTime {
            unix_s: self.times().fold(0.0, |latest_s, time_s| time_s.max(latest_s)),
            boot: None,
        });
        let saved_steady_s = now.steady_s - now.wall.since(&saved_at);
        self.times().for_each(|time_s| *time_s = saved_steady_s + (*time_s - saved_at.unix_s));
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::saved::samples::{call, with_calls};

    const TODAY_S: f64 = 1.8e9;

    fn clock(unix_s: f64, boot: &str, uptime_s: f64) -> Now {
        let boot = Some(Boot { id: boot.into(), uptime_s });
        Now { steady_s: 500.0, wall: WallTime { unix_s, boot } }
    }

    /// The age on reading of a call that was 30 s old when it was written.
    fn age_s(written: &Now, read: &Now) -> f64 {
        let record = with_calls(&[call(1, "3", written.steady_s - 30.0)]).in_unix_time(written);
        read.steady_s - record.in_steady_time(read).hall_calls[0].lit_at_s
    }

    #[test]
    fn within_one_boot_no_setting_of_the_clock_changes_an_age() {
        for (written_s, read_s) in [(20.0, TODAY_S), (TODAY_S, 25.0), (TODAY_S, TODAY_S + 9e4)] {
            assert_eq!(age_s(&clock(written_s, "a", 20.0), &clock(read_s, "a", 25.0)), 35.0);
        }
    }

    #[test]
    fn across_a_reboot_the_time_between_counts() {
        assert_eq!(age_s(&clock(TODAY_S, "a", 900.0), &clock(TODAY_S + 60.0, "b", 9.0)), 90.0);
    }

    #[test]
    fn across_a_reboot_a_clock_that_is_unset_or_behind_leaves_the_age_as_it_was() {
        for (written_s, read_s) in
            [(20.0, TODAY_S), (TODAY_S, 9.0), (20.0, 90.0), (TODAY_S, TODAY_S - 3600.0)]
        {
            assert_eq!(age_s(&clock(written_s, "a", 20.0), &clock(read_s, "b", 9.0)), 30.0);
        }
    }

    #[test]
    fn calls_that_the_first_release_stored_in_1970_keep_their_order_and_are_not_decades_old() {
        let now = clock(TODAY_S, "a", 9.0);
        let read = with_calls(&[call(1, "3", 20.0), call(2, "4", 50.0)]).in_steady_time(&now);
        let ages_s: Vec<_> = read.hall_calls.iter().map(|it| now.steady_s - it.lit_at_s).collect();
        assert_eq!(ages_s, [30.0, 0.0]);
    }

    #[test]
    fn a_pause_between_the_two_readings_is_no_step() {
        let before = clock(TODAY_S, "a", 9.0);
        assert_eq!(clock(TODAY_S + 0.25, "a", 9.0).step_since(&before), None);
        assert_eq!(clock(TODAY_S - 60.0, "a", 9.0).step_since(&before), Some(-60.0));
    }
}
