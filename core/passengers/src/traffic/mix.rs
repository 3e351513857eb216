//! How traffic divides into incoming, outgoing and between floors.

use std::{fmt, str::FromStr};

use hoistway_model::text::variant;
use serde::{Serialize, Serializer};
use strum::{Display, EnumIter, IntoEnumIterator};

use super::TrafficError;

/// As the lesser of the incoming and outgoing percentages grows from the first of these to the
/// second, the amenity floors go from none of their shares to all.
const MEALTIME_PERCENT: [f64; 2] = [30.0, 40.0];

/// The percentages of incoming, outgoing and between-floor trips, written `45/45/10`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mix(pub(super) [f64; 3]);

impl Mix {
    /// The three must add up to 100, give or take the rounding of `33/33/33`.
    pub fn new(incoming: f64, outgoing: f64, between: f64) -> Result<Self, TrafficError> {
        let mix = Self([incoming, outgoing, between]);
        if mix.0.iter().all(|&part| part >= 0.0) && (mix.0.iter().sum::<f64>() - 100.0).abs() <= 1.0
        {
            return Ok(mix);
        }
        Err(TrafficError(format!("the mix {mix} must be three percentages that add up to 100")))
    }

    /// Reads the name of a pattern, or else a mix.
    pub fn named(text: &str) -> Result<Self, TrafficError> {
        if text.contains('/') { text.parse() } else { text.parse().map(Pattern::mix) }
    }

    /// The name of its pattern, or else its percentages.
    pub fn name(self) -> String {
        let pattern = Pattern::iter().find(|pattern| pattern.mix() == self);
        pattern.map_or_else(|| self.to_string(), |pattern| pattern.to_string())
    }

    /// How much of their shares the amenity floors get, from 0 to 1. People go to eat while many
    /// both come and go, and not in a one-way peak or in the hours between the peaks.
    pub(super) fn amenity_part(self) -> f64 {
        let ([incoming, outgoing, _], [none, all]) = (self.0, MEALTIME_PERCENT);
        ((incoming.min(outgoing) - none) / (all - none)).clamp(0.0, 1.0)
    }

    /// The nearest mix in whole percentages that has no trips between floors.
    pub(super) fn without_trips_between(self) -> Self {
        let [incoming, _, between] = self.0;
        let incoming = (incoming + between / 2.0).round().min(100.0);
        Self([incoming, 100.0 - incoming, 0.0])
    }
}

impl fmt::Display for Mix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [incoming, outgoing, between] = self.0;
        write!(f, "{incoming}/{outgoing}/{between}")
    }
}

impl Serialize for Mix {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl FromStr for Mix {
    type Err = TrafficError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let percent = |part: &str| part.trim().trim_end_matches('%').trim_end().parse().ok();
        match text.split('/').map(percent).collect::<Vec<_>>()[..] {
            [Some(incoming), Some(outgoing), Some(between)] => {
                Self::new(incoming, outgoing, between)
            }
            _ => Err(TrafficError(format!(
                "{text:?} is not a mix: write IN/OUT/BETWEEN in percent, such as 45/45/10"
            ))),
        }
    }
}

/// A mix that has a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, EnumIter)]
#[strum(serialize_all = "kebab-case")]
pub enum Pattern {
    /// Pure up-peak.
    Up,
    /// An office's morning peak.
    Morning,
    /// An office's lunch hour.
    Lunch,
    /// As many in as out.
    TwoWay,
    /// Pure down-peak.
    Down,
    /// The hours between the peaks.
    Interfloor,
}

impl Pattern {
    /// Its percentages.
    pub fn mix(self) -> Mix {
        Mix(match self {
            Self::Up => [100.0, 0.0, 0.0],
            Self::Morning => [85.0, 10.0, 5.0],
            Self::Lunch => [45.0, 45.0, 10.0],
            Self::TwoWay => [50.0, 50.0, 0.0],
            Self::Down => [0.0, 100.0, 0.0],
            Self::Interfloor => [30.0, 30.0, 40.0],
        })
    }
}

impl FromStr for Pattern {
    type Err = TrafficError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        variant(text).map_err(|names| {
            TrafficError(format!("no pattern {text:?} (the patterns are {names})"))
        })
    }
}
