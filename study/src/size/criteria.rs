//! What a design must achieve. The defaults are after the method of ISO 8100-32.

use std::{fmt, str::FromStr};

use hoistway_model::Use;
use hoistway_passengers::{Mix, Pattern};
use serde::Serialize;

use crate::Refusal;

/// A design may be oversized if it still passes with so many points more demand.
pub(super) const SPARE_POINTS: f64 = 2.0;
/// The BCO's guide of 2014 allows a longer journey after a wait of up to this.
const BCO_SHORT_WAIT_S: f64 = 25.0;
/// It allows a longer wait before a journey of up to this.
const BCO_SHORT_JOURNEY_S: f64 = 80.0;
const LONGEST_LIMIT_S: f64 = 3600.0;

/// Everything that a design must meet.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Criteria {
    /// The longest that the whole travel may take at rated speed.
    pub travel_s: Option<f64>,
    /// By calculation, where that applies.
    pub calculation: Option<UpPeakLimits>,
    /// By simulation.
    pub simulations: Vec<Criterion>,
}

/// What the up-peak calculation must show.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct UpPeakLimits {
    /// The share of the population to carry in five minutes.
    pub percent: f64,
    /// The longest interval at that demand.
    pub interval_s: f64,
}

/// Some traffic, and how well it must be served.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Criterion {
    /// Where people go.
    pub mix: Mix,
    /// The share of the population who come in five minutes.
    pub percent: f64,
    /// The longest mean wait.
    pub wait_s: f64,
    /// The longest mean journey.
    pub journey_s: Option<f64>,
    /// The same, where the mean wait is under 25 s.
    pub journey_after_short_wait_s: Option<f64>,
    /// The longest mean wait, where the mean journey is at most 80 s.
    pub wait_before_short_journey_s: Option<f64>,
}

/// A longest mean wait, and a longest mean journey to go with it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Limits {
    pub(super) wait_s: f64,
    pub(super) journey_s: Option<f64>,
}

impl Criteria {
    /// The usual ones.
    pub fn of(used_as: Use) -> Self {
        let peak = used_as.peak_percent();
        let (travel_s, percent, interval_s, simulations): (_, _, _, &[_]) = match used_as {
            Use::Office => {
                (30.0, 12.0, 30.0, &[(Pattern::Morning, peak, 35.0), (Pattern::Lunch, 11.0, 40.0)])
            }
            Use::Hotel => (35.0, 12.0, 40.0, &[(Pattern::TwoWay, peak, 40.0)]),
            Use::Residential => (45.0, 6.0, 60.0, &[(Pattern::TwoWay, peak, 60.0)]),
        };
        let criterion = |&(pattern, percent, wait_s): &(Pattern, _, _)| {
            Criterion::new(pattern.mix(), percent, wait_s)
        };
        Self {
            travel_s: Some(travel_s),
            calculation: Some(UpPeakLimits { percent, interval_s }),
            simulations: simulations.iter().map(criterion).collect(),
        }
    }
}

impl Criterion {
    fn new(mix: Mix, percent: f64, wait_s: f64) -> Self {
        Self {
            mix,
            percent,
            wait_s,
            journey_s: None,
            journey_after_short_wait_s: None,
            wait_before_short_journey_s: None,
        }
    }

    /// An office's morning and lunch, after the guide of the British Council for Offices (2014).
    pub fn bco() -> [Self; 2] {
        let morning = Self {
            journey_s: Some(90.0),
            journey_after_short_wait_s: Some(110.0),
            wait_before_short_journey_s: Some(30.0),
            ..Self::new(Pattern::Morning.mix(), 12.0, 25.0)
        };
        [morning, Self::new(Pattern::Lunch.mix(), 13.0, 40.0)]
    }

    /// The limits that go with these figures, as its wording has them.
    pub(super) fn limits_for(&self, wait_s: f64, journey_s: f64) -> Limits {
        let longer_wait_s =
            self.wait_before_short_journey_s.filter(|_| journey_s <= BCO_SHORT_JOURNEY_S);
        let longer_journey_s =
            self.journey_after_short_wait_s.filter(|_| wait_s <= BCO_SHORT_WAIT_S);
        Limits {
            wait_s: longer_wait_s.unwrap_or(self.wait_s),
            journey_s: longer_journey_s.or(self.journey_s),
        }
    }

    /// The ways to meet it. Any one will do.
    pub(super) fn limits(&self) -> impl Iterator<Item = Limits> + use<> {
        let both = |wait_s, journey_s| Limits { wait_s, journey_s: Some(journey_s) };
        [
            Some(Limits { wait_s: self.wait_s, journey_s: self.journey_s }),
            self.journey_after_short_wait_s.map(|journey_s| both(BCO_SHORT_WAIT_S, journey_s)),
            self.wait_before_short_journey_s.map(|wait_s| both(wait_s, BCO_SHORT_JOURNEY_S)),
        ]
        .into_iter()
        .flatten()
    }
}

impl fmt::Display for UpPeakLimits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { percent, interval_s } = self;
        write!(f, "up-peak by calculation, at {percent}%: an interval of at most {interval_s} s")
    }
}

impl fmt::Display for Criterion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { percent, wait_s, .. } = self;
        write!(f, "{} traffic, at {percent}%: a mean wait of at most {wait_s} s", self.mix.name())?;
        if let Some(wait_s) = self.wait_before_short_journey_s {
            write!(f, " ({wait_s} s if the journey is at most {BCO_SHORT_JOURNEY_S} s)")?;
        }
        if let Some(journey_s) = self.journey_s {
            write!(f, ", and a mean journey of at most {journey_s} s")?;
        }
        let relaxed = self.journey_after_short_wait_s;
        relaxed.map_or(Ok(()), |journey_s| {
            write!(f, " ({journey_s} s if the wait is under {BCO_SHORT_WAIT_S} s)")
        })
    }
}

/// Written `12%:30`.
impl FromStr for UpPeakLimits {
    type Err = Refusal;

    fn from_str(text: &str) -> Result<Self, Refusal> {
        let (share, interval) = text
            .split_once(':')
            .ok_or_else(|| Refusal("write SHARE:INTERVAL_S, such as 12%:30, or off".to_owned()))?;
        Ok(Self { percent: percent(share)?, interval_s: seconds(interval)? })
    }
}

/// Written `morning:12%:35`, or with a journey as `85/10/5:12%:35:90`.
impl FromStr for Criterion {
    type Err = Refusal;

    fn from_str(text: &str) -> Result<Self, Refusal> {
        let (mix, share, wait, journey) =
            match Vec::from_iter(text.split(':'))[..] {
                [mix, share, wait] => (mix, share, wait, None),
                [mix, share, wait, journey] => (mix, share, wait, Some(journey)),
                _ => return Err(Refusal(
                    "write PATTERN:SHARE:WAIT_S, such as morning:12%:35, and perhaps :JOURNEY_S"
                        .to_owned(),
                )),
            };
        let criterion = Self::new(Mix::named(mix)?, percent(share)?, seconds(wait)?);
        Ok(Self { journey_s: journey.map(seconds).transpose()?, ..criterion })
    }
}

/// The sign is needed, since a bare rate elsewhere is a number of people.
fn percent(text: &str) -> Result<f64, Refusal> {
    let number = text.trim().strip_suffix('%').and_then(|it| it.trim_end().parse().ok());
    number.filter(|it| (0.1..=100.0).contains(it)).ok_or_else(|| {
        Refusal(format!("{text:?} is not a share of the population from 0.1% to 100%, such as 12%"))
    })
}

/// Reads a limit such as `30` or `30 s`.
pub fn seconds(text: &str) -> Result<f64, Refusal> {
    let number = text.trim().trim_end_matches('s').trim_end().parse().ok();
    number.filter(|it| (1.0..=LONGEST_LIMIT_S).contains(it)).ok_or_else(|| {
        Refusal(format!("{text:?} is not a number of seconds from 1 to {LONGEST_LIMIT_S}"))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_usual_criteria_are_those_that_a_user_could_type() {
        for (used_as, travel_s, calculation, simulations) in [
            (Use::Office, 30.0, "12%:30", &["85/10/5:12%:35", "Lunch : 11 % : 40 s"][..]),
            (Use::Hotel, 35.0, "12%:40", &["50/50/0:12%:40"]),
            (Use::Residential, 45.0, "6%:60", &["two-way:7%:60"]),
        ] {
            let simulations = simulations.iter().map(|it| it.parse().unwrap()).collect();
            assert_eq!(
                Criteria::of(used_as),
                Criteria {
                    travel_s: Some(travel_s),
                    calculation: calculation.parse().ok(),
                    simulations
                }
            );
        }
    }

    #[test]
    fn a_criterion_that_makes_no_sense_is_refused_with_the_part_that_is_wrong() {
        for (text, why) in [
            ("morning:12%", "write PATTERN:SHARE:WAIT_S"),
            ("tea:12%:35", "no pattern \"tea\""),
            ("morning:108:35", "\"108\" is not a share"),
            ("morning:0%:35", "\"0%\" is not a share"),
            ("morning:12%:nan", "\"nan\" is not a number of seconds"),
            ("morning:12%:35:-1", "\"-1\" is not a number of seconds"),
        ] {
            let error = text.parse::<Criterion>().unwrap_err().0;
            assert!(error.contains(why), "{text}: {error}");
        }
    }
}
