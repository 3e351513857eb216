//! Notices when the controller itself is held up, by a freeze or by more work than it has cores for.
//!
//! A task asks to run at a steady beat. However late it runs, a car's message is as late.

use std::{convert::Infallible, time::Duration};

use parking_lot::Mutex;
use prometheus::Counter;
use tokio::time::{Instant, sleep};

const PERIOD: Duration = Duration::from_millis(100);
/// A beat may be this late on a machine that is keeping up.
const TOLERANCE: Duration = Duration::from_millis(20);
/// For how long after a late beat the controller saves effort.
const RECOVERY: Duration = Duration::from_secs(1);
/// The log tells of a spell in which this much is lost, but not more often than once a minute.
const WORTH_TELLING: Duration = Duration::from_millis(500);
const TELL_EVERY: Duration = Duration::from_secs(60);

#[derive(Debug, Default)]
pub(crate) struct Pulse(Mutex<Beats>);

#[derive(Debug, Default)]
struct Beats {
    /// When the latest was.
    last: Option<Instant>,
    last_late: Option<Instant>,
    /// By how much they have been late, all together.
    lost: Duration,
}

impl Pulse {
    /// Run this as a task of its own, so that it waits its turn among the others.
    pub(crate) async fn keep_beating(&self, held_up_s: Counter) -> Infallible {
        let (mut in_spell, mut quiet_until) = (Duration::ZERO, Instant::now());
        loop {
            let now = Instant::now();
            let late = self.beat(now);
            held_up_s.inc_by(late.as_secs_f64());
            in_spell = if self.is_busy(now) { in_spell + late } else { Duration::ZERO };
            if in_spell >= WORTH_TELLING && now >= quiet_until {
                let lost_ms = std::mem::take(&mut in_spell).as_millis() as u64;
                tracing::warn!(lost_ms, "the controller was held up, by a freeze or by overload");
                quiet_until = now + TELL_EVERY;
            }
            sleep(PERIOD).await;
        }
    }

    /// For how long the controller has been held up in all. A task that runs before the next beat
    /// already learns of a freeze.
    pub(crate) fn lost(&self, now: Instant) -> Duration {
        let beats = self.0.lock();
        beats.lost + beats.overdue(now)
    }

    /// Whether it is being held up, or was a moment ago.
    pub(crate) fn is_busy(&self, now: Instant) -> bool {
        let beats = self.0.lock();
        !beats.overdue(now).is_zero() || beats.last_late.is_some_and(|then| now < then + RECOVERY)
    }

    /// Says how late this beat is.
    pub(crate) fn beat(&self, now: Instant) -> Duration {
        let mut beats = self.0.lock();
        let late = beats.overdue(now);
        beats.last = Some(now);
        if !late.is_zero() {
            (beats.last_late, beats.lost) = (Some(now), beats.lost + late);
        }
        late
    }
}

impl Beats {
    fn overdue(&self, now: Instant) -> Duration {
        self.last.map_or(Duration::ZERO, |last| now.duration_since(last + PERIOD + TOLERANCE))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FREEZE: Duration = Duration::from_secs(5);

    #[test]
    fn beats_that_are_nearly_on_time_lose_nothing() {
        let (pulse, start) = (Pulse::default(), Instant::now());
        let times = [0, 1, 2].map(|beat| start + beat * (PERIOD + TOLERANCE));
        assert_eq!(times.map(|now| pulse.beat(now)), [Duration::ZERO; 3]);
    }

    #[test]
    fn a_freeze_is_known_before_the_next_beat_and_is_counted_once() {
        let (pulse, start) = (Pulse::default(), Instant::now());
        pulse.beat(start);
        let thaw = start + PERIOD + TOLERANCE + FREEZE;
        assert_eq!(pulse.lost(thaw), FREEZE);
        pulse.beat(thaw);
        assert_eq!(pulse.lost(thaw + PERIOD), FREEZE);
    }

    #[test]
    fn the_controller_is_busy_until_its_beats_have_been_on_time_for_a_second() {
        let (pulse, start) = (Pulse::default(), Instant::now());
        pulse.beat(start);
        let times = (0..).map(|beat| start + FREEZE + beat * PERIOD);
        let busy = times.take_while(|&now| {
            pulse.beat(now);
            pulse.is_busy(now)
        });
        assert_eq!(busy.count(), 10);
    }
}
