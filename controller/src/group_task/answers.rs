//! How long calls took to be answered, minute by minute, for the dashboard.

use std::collections::VecDeque;

use hoistway_model::Time;
use serde::Serialize;

const MINUTES_KEPT: i64 = 30;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub(crate) struct Minute {
    calls: u32,
    total_s: f64,
    longest_s: f64,
}

#[derive(Debug, Default)]
pub(crate) struct Answers(VecDeque<(i64, Minute)>);

impl Answers {
    pub(super) fn add(&mut self, after_s: f64, now: Time) {
        let number = minute_of(now);
        self.0.retain(|kept| number - kept.0 < MINUTES_KEPT);
        let latest = self.0.pop_back_if(|kept| kept.0 == number);
        let Minute { calls, total_s, longest_s } = latest.unwrap_or_default().1;
        let minute = Minute {
            calls: calls + 1,
            total_s: total_s + after_s,
            longest_s: longest_s.max(after_s),
        };
        self.0.push_back((number, minute));
    }

    /// Every minute of the last half hour, oldest first.
    pub(crate) fn minutes(&self, now: Time) -> Vec<Minute> {
        let find = |number| self.0.iter().find(|kept| kept.0 == number).map(|kept| kept.1);
        (1 - MINUTES_KEPT..=0).map(|ago| find(minute_of(now) + ago).unwrap_or_default()).collect()
    }
}

fn minute_of(time: Time) -> i64 {
    (time.0 / 60.0) as i64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn answers_are_summed_by_the_minute_and_forgotten_after_half_an_hour() {
        let mut answers = Answers::default();
        for (after_s, at_s) in [(99.0, 0.0), (4.0, 1810.0), (8.0, 1850.0)] {
            answers.add(after_s, Time(at_s));
        }
        let minutes = answers.minutes(Time(1870.0));
        assert_eq!((answers.0.len(), minutes.len()), (1, 30));
        assert_eq!(minutes[28], Minute { calls: 2, total_s: 12.0, longest_s: 8.0 });
    }
}
