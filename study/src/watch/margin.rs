//! How far an estimated wait may be from the true one.

use crate::Estimate;

/// What the cars did not report, each as a share of the stops.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Lacks {
    pub(super) load: f64,
    /// Their doors were only ever open or closed.
    pub(super) door_movement: f64,
}

/// The error of the method, as shares of the mean wait. These cover what the benchmark
/// `tables watching` measures, and allow for real doors, which count people worse than simulated ones.
#[derive(Clone, Copy, Debug)]
pub(super) struct MethodError {
    least: f64,
    more_without_load: f64,
    more_without_door_movement: f64,
}

impl MethodError {
    /// That of a replay.
    pub(super) const REPLAY: Self =
        Self { least: 0.1, more_without_load: 0.1, more_without_door_movement: 0.0 };
    /// That of the wait now. A press at closing doors seems to be answered, if they are said to be open.
    pub(super) const NOW: Self = Self { more_without_door_movement: 0.2, ..Self::REPLAY };

    /// The mean wait over the draws.
    ///
    /// The true people are like one more draw. So the margin is that of a single draw, which more
    /// draws do not shrink, with the method's error on top.
    pub(super) fn estimate(self, draws_s: &[f64], lacks: Lacks) -> Estimate {
        let Estimate { mean, margin } = Estimate::of(draws_s);
        let share = self.least
            + lacks.load * self.more_without_load
            + lacks.door_movement * self.more_without_door_movement;
        let of_one_draw = (draws_s.len() as f64 + 1.0).sqrt();
        Estimate { mean, margin: margin.map(|of_mean| (mean * share).hypot(of_mean * of_one_draw)) }
    }
}

/// By how much `before` exceeds `after`, where their errors are unrelated.
pub(super) fn saving(before: Estimate, after: Estimate) -> Estimate {
    let margin = before.margin.zip(after.margin).map(|(a, b)| a.hypot(b));
    Estimate { mean: before.mean - after.mean, margin }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ERROR: MethodError =
        MethodError { least: 0.1, more_without_load: 0.2, more_without_door_movement: 0.1 };

    #[test]
    fn draws_that_agree_leave_the_error_of_the_method() {
        let shown = |(load, door_movement)| {
            format!("{:.1}", ERROR.estimate(&[20.0; 5], Lacks { load, door_movement }))
        };
        let margins = [(0.0, 0.0), (0.5, 0.0), (1.0, 1.0)].map(shown);
        assert_eq!(margins, ["20.0 ± 2.0", "20.0 ± 4.0", "20.0 ± 8.0"]);
    }

    #[test]
    fn no_number_of_draws_hides_how_much_they_differ() {
        let margin_s = ERROR.estimate(&[5.0, 15.0].repeat(500), Lacks::default()).margin.unwrap();
        assert!((9.8..10.0).contains(&margin_s), "{margin_s}");
    }
}
