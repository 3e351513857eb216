//! A mean over runs, and how sure it is.

use std::fmt;

use serde::Serialize;
use statrs::distribution::{ContinuousCDF, StudentsT};

/// The mean of some samples, with its 95% confidence interval.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Estimate {
    /// The mean.
    pub mean: f64,
    /// Half the width of the interval, by Student's t. One sample gives none.
    pub margin: Option<f64>,
}

impl Estimate {
    /// The estimate from independent samples.
    pub fn of(samples: &[f64]) -> Self {
        let count = samples.len() as f64;
        let mean = samples.iter().fold(0.0, |sum, it| sum + it) / count.max(1.0);
        let squares: f64 = samples.iter().map(|sample| (sample - mean).powi(2)).sum();
        let t = StudentsT::new(0.0, 1.0, count - 1.0).ok();
        let margin = t.map(|t| t.inverse_cdf(0.975) * (squares / (count - 1.0) / count).sqrt());
        Self { mean, margin }
    }

    /// By how much `samples` exceed `others`, pair by pair. Noise that they share cancels.
    pub(crate) fn of_differences(samples: &[f64], others: &[f64]) -> Self {
        Self::of(&samples.iter().zip(others).map(|(a, b)| a - b).collect::<Vec<_>>())
    }

    /// Whether the whole interval lies to one side of zero.
    pub(crate) fn is_significant(&self) -> bool {
        self.margin.is_some_and(|margin| self.mean.abs() > margin)
    }
}

/// `12.3 ± 0.4`, to the precision asked for, and with a sign if one is.
impl fmt::Display for Estimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.mean.fmt(f)?;
        let digits = f.precision().unwrap_or(2);
        self.margin.map_or(Ok(()), |margin| write!(f, " ± {margin:.digits$}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_interval_is_students() {
        // The standard error is √(1/2), and t for four degrees of freedom is 2.776.
        assert_eq!(format!("{:.3}", Estimate::of(&[1.0, 2.0, 3.0, 4.0, 5.0])), "3.000 ± 1.963");
        assert_eq!(Estimate::of(&[7.0]), Estimate { mean: 7.0, margin: None });
    }

    #[test]
    fn pairing_finds_a_small_difference_under_much_shared_noise() {
        let difference = Estimate::of_differences(&[11.0, 51.1, 90.9], &[10.0, 50.0, 90.0]);
        assert_eq!(format!("{difference:+.2}"), "+1.00 ± 0.25");
        assert!(difference.is_significant());
    }
}
