//! The figures by which dispatchers are compared.

use crate::{Estimate, Trial, Trials};

/// One number for each run. Less is better in all of them.
#[derive(Clone, Copy, Debug)]
pub struct Figure {
    /// Its name in JSON and CSV.
    pub key: &'static str,
    /// Its name for people, with its unit.
    pub title: &'static str,
    /// How many decimals are worth showing.
    pub digits: usize,
    /// Its value in one run, unless it is a time that nobody finished.
    pub of: fn(&Trial) -> Option<f64>,
}

impl Figure {
    /// Mean wait.
    pub const WAIT: Self =
        Self::new("wait_s", "Wait, s", 2, |trial| Some(trial.report.wait_s?.mean));
    /// Mean journey.
    pub const JOURNEY: Self =
        Self::new("journey_s", "Journey, s", 1, |trial| Some(trial.report.journey_s?.mean));
    /// The percentage of waits over a minute.
    pub const OVER_60S: Self = Self::new("percent_over_60s", "Over 60 s, %", 1, |trial| {
        Some(100.0 * trial.report.share_over_60s?)
    });
    /// Floors travelled by all cars.
    pub const TRAVEL: Self =
        Self::new("floors_travelled", "Floors", 0, |trial| Some(trial.run.floors_travelled as f64));
    /// Wall time for the run.
    pub(crate) const COMPUTING: Self =
        Self::new("computing_ms", "Computing, ms", 0, |trial| Some(1e3 * trial.computing_s));

    /// Every figure of a comparison.
    pub const ALL: [Self; 7] = [
        Self::WAIT,
        Self::JOURNEY,
        Self::new("percent_over_30s", "Over 30 s, %", 1, |t| {
            Some(100.0 * t.report.share_over_30s?)
        }),
        Self::OVER_60S,
        Self::new("stops", "Stops", 0, |trial| Some(trial.run.stops as f64)),
        Self::TRAVEL,
        Self::COMPUTING,
    ];

    /// A figure of one's own.
    pub const fn new(
        key: &'static str,
        title: &'static str,
        digits: usize,
        of: fn(&Trial) -> Option<f64>,
    ) -> Self {
        Self { key, title, digits, of }
    }
}

impl Trials {
    /// The figure, in each run in which someone boarded. Any other run has no wait, not one of 0.
    pub fn samples(&self, figure: Figure) -> Vec<f64> {
        self.0.iter().filter(|trial| trial.report.boarded > 0).filter_map(figure.of).collect()
    }

    /// The figure, over the runs.
    pub fn estimate(&self, figure: Figure) -> Estimate {
        Estimate::of(&self.samples(figure))
    }
}
