//! Building time on a real machine.

use std::time::{Duration, SystemTime};

use hoistway_model::Time;
use tokio::time::Instant;

/// Stands in for never, which an `Instant` cannot hold.
const FAR_OFF_S: f64 = 365.0 * 86_400.0;

/// Checks a time scale. Above 1,000, building time would no longer resolve a millisecond.
pub fn check_time_scale(time_scale: f64) -> Result<f64, String> {
    if (0.01..=1000.0).contains(&time_scale) {
        return Ok(time_scale);
    }
    Err(format!("a time scale must be from 0.01 to 1000, not {time_scale}"))
}

/// Tells building time. It never goes back, whatever is done to the system's clock.
#[derive(Clone, Copy, Debug)]
pub struct Clock {
    started: Instant,
    started_at: Time,
    time_scale: f64,
}

impl Clock {
    /// Starts at Unix time multiplied by the scale, so that a restart goes on where it left off.
    pub fn new(time_scale: f64) -> Self {
        let unix = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        Self::starting_at(Time(unix.as_secs_f64() * time_scale), time_scale)
    }

    /// A clock that reads `now` at this moment.
    pub fn starting_at(now: Time, time_scale: f64) -> Self {
        Self { started: Instant::now(), started_at: now, time_scale }
    }

    /// Changes pace, without a jump in the time.
    pub fn rescale(&mut self, time_scale: f64) {
        *self = Self::starting_at(self.now(), time_scale);
    }

    /// Seconds of building time in each second of wall time.
    pub fn time_scale(&self) -> f64 {
        self.time_scale
    }

    /// The building time.
    pub fn now(&self) -> Time {
        self.started_at + self.started.elapsed().as_secs_f64() * self.time_scale
    }

    /// When the clock will have reached `time`, which may be past or [`Time::NEVER`].
    pub fn deadline(&self, time: Time) -> Instant {
        let left_s = ((time - self.now()) / self.time_scale).clamp(0.0, FAR_OFF_S);
        Instant::now() + Duration::try_from_secs_f64(left_s).unwrap_or_default()
    }

    /// Waits until `time`.
    pub async fn sleep_until(&self, time: Time) {
        while self.now() < time {
            tokio::time::sleep_until(self.deadline(time) + Duration::from_micros(1)).await;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test(start_paused = true)]
    async fn a_minute_at_scale_twenty_takes_three_seconds() {
        let (clock, started) = (Clock::new(20.0), Instant::now());
        let due = clock.now() + 60.0;
        clock.sleep_until(due).await;
        assert!(clock.now() >= due);
        assert!((3000..=3002).contains(&started.elapsed().as_millis()));
    }

    #[tokio::test(start_paused = true)]
    async fn the_past_is_due_now_and_never_is_far_off() {
        let clock = Clock::new(1.0);
        assert_eq!(clock.deadline(Time(0.0)), Instant::now());
        assert!(clock.deadline(Time::NEVER) > Instant::now() + Duration::from_secs(86_400));
    }

    #[tokio::test(start_paused = true)]
    async fn rescaling_changes_the_pace_without_a_jump() {
        let mut clock = Clock::starting_at(Time(100.0), 1.0);
        clock.rescale(10.0);
        tokio::time::advance(Duration::from_secs(2)).await;
        assert_eq!(clock.now(), Time(120.0));
    }
}
