//! How far an estimated wait may be from the true one.

use crate::Estimate;

/// The error of the method, as shares of the mean wait. The benchmark `tables watching` measures it.
#[derive(Clone, Copy, Debug)]
pub(super) struct MethodError {
    /// Where the cars weigh their load.
    weighed: f64,
    /// Where none does.
    unweighed: f64,
}

impl MethodError {
    /// That of the wait now.
    pub(super) const NOW: Self = Self { weighed: 0.1, unweighed: 0.2 };
    /// That of a replay.
    pub(super) const REPLAY: Self = Self { weighed: 0.1, unweighed: 0.3 };

    /// The mean wait over the draws, where this share of the stops had no load signal.
    ///
    /// The true people are like one more draw. So the margin is that of a single draw, which more
    /// draws do not shrink, with the method's error on top.
    pub(super) fn estimate(self, draws_s: &[f64], unweighed_share: f64) -> Estimate {
        let Estimate { mean, margin } = Estimate::of(draws_s);
        let method_s = mean * (self.weighed + unweighed_share * (self.unweighed - self.weighed));
        let of_one_draw = (draws_s.len() as f64 + 1.0).sqrt();
        Estimate { mean, margin: margin.map(|of_mean_s| method_s.hypot(of_mean_s * of_one_draw)) }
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

    const ERROR: MethodError = MethodError { weighed: 0.1, unweighed: 0.3 };

    #[test]
    fn draws_that_agree_leave_the_error_of_the_method() {
        let margins =
            [0.0, 0.5, 1.0].map(|share| format!("{:.1}", ERROR.estimate(&[20.0; 5], share)));
        assert_eq!(margins, ["20.0 ± 2.0", "20.0 ± 4.0", "20.0 ± 6.0"]);
    }

    #[test]
    fn no_number_of_draws_hides_how_much_they_differ() {
        let margin_s = ERROR.estimate(&[5.0, 15.0].repeat(500), 0.0).margin.unwrap();
        assert!((9.8..10.0).contains(&margin_s), "{margin_s}");
    }
}
