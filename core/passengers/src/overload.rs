//! Stretches of a run in which the cars did not keep up, though they may have caught up later.

use std::fmt;

use hoistway_model::Time;

use crate::Outcome;

/// Lift traffic is reckoned in periods of five minutes.
const WINDOW_S: f64 = 300.0;
/// A group that keeps up, even in its peak, has a mean wait of about a third of this.
const LEAST_MEAN_WAIT_S: f64 = 90.0;
/// A few people who were unlucky do not make an overload.
const LEAST_PEOPLE: usize = 10;

/// Windows in a row, in each of which those who came had a long mean wait.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Overload {
    /// The start of the first window.
    pub from: Time,
    /// The end of the last.
    pub until: Time,
    /// How many came in that time, and boarded sooner or later.
    pub people: usize,
    /// Their waits, added up.
    pub total_wait_s: f64,
}

impl Overload {
    /// The stretch with the most waiting, among outcomes in order of arrival.
    pub fn worst(outcomes: &[Outcome]) -> Option<Self> {
        let start_s = |outcome: &Outcome| (outcome.trip().at.0 / WINDOW_S).floor() * WINDOW_S;
        let windows = outcomes.chunk_by(|a, b| start_s(a) == start_s(b)).map(|window| {
            let (from, waits) =
                (Time(start_s(&window[0])), window.iter().filter_map(Outcome::wait_s));
            Self {
                from,
                until: from + WINDOW_S,
                people: waits.clone().count(),
                total_wait_s: waits.sum(),
            }
        });
        let mut stretches: Vec<Self> = Vec::new();
        for window in windows.filter(Self::is_overloaded) {
            match stretches.last_mut().filter(|last| last.until == window.from) {
                Some(last) => {
                    last.until = window.until;
                    last.people += window.people;
                    last.total_wait_s += window.total_wait_s;
                }
                None => stretches.push(window),
            }
        }
        Self::worst_of(stretches)
    }

    /// The one with the most waiting.
    pub fn worst_of(all: impl IntoIterator<Item = Self>) -> Option<Self> {
        all.into_iter().max_by(|a, b| a.total_wait_s.total_cmp(&b.total_wait_s))
    }

    fn is_overloaded(&self) -> bool {
        self.people >= LEAST_PEOPLE && self.mean_wait_s() >= LEAST_MEAN_WAIT_S
    }

    fn mean_wait_s(&self) -> f64 {
        self.total_wait_s / self.people as f64
    }
}

impl fmt::Display for Overload {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [from, until] = [self.from, self.until].map(|at| at.0 / 60.0);
        write!(
            f,
            "the {} people who came from minute {from} to minute {until} waited {:.0} s on average",
            self.people,
            self.mean_wait_s()
        )
    }
}

#[cfg(test)]
mod tests {
    use hoistway_model::{CarId, Landing};

    use super::*;
    use crate::Trip;

    /// A window for each of these counts of people, who all wait so long.
    fn run(windows: &[(usize, f64)]) -> Vec<Outcome> {
        let window = |(&(people, wait_s), n): (&(usize, f64), u32)| {
            let at = Time(WINDOW_S * f64::from(n) + 7.0);
            let mut outcome =
                Outcome::new(Trip { at, origin: Landing(0), destination: Landing(1) });
            outcome.board(CarId(0), at + wait_s, at + wait_s);
            vec![outcome; people]
        };
        windows.iter().zip(0..).flat_map(window).collect()
    }

    #[test]
    fn the_worst_stretch_of_overloaded_windows_is_named() {
        let outcomes = run(&[(10, 200.0), (50, 10.0), (20, 100.0), (20, 300.0), (50, 10.0)]);
        assert_eq!(
            Overload::worst(&outcomes).unwrap().to_string(),
            "the 40 people who came from minute 10 to minute 20 waited 200 s on average"
        );
    }

    #[test]
    fn a_busy_window_or_a_few_long_waits_are_no_overload() {
        assert_eq!(Overload::worst(&run(&[(200, 89.0), (9, 400.0)])), None);
    }
}
