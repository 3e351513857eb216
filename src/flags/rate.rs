//! How many people come: a number, or a share of the population.

use std::str::FromStr;

use hoistway_passengers::{Period, TrafficError};

use crate::failure::Failure;

/// People in five minutes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Rate {
    People(f64),
    /// Of the population.
    Percent(f64),
}

impl Rate {
    pub(super) fn people(self, population: Option<f64>) -> Result<f64, Failure> {
        match (self, population) {
            (Self::People(people), _) => Ok(people),
            (Self::Percent(percent), Some(population)) => Ok(population * percent / 100.0),
            (Self::Percent(percent), None) => Err(Failure::BadInput(format!(
                "a rate of {percent}% needs a population: give building.population, or --floor-population"
            ))),
        }
    }
}

impl FromStr for Rate {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let read = match text.trim().strip_suffix('%') {
            Some(percent) => percent.trim_end().parse().map(Self::Percent),
            None => text.trim().parse().map(Self::People),
        };
        read.map_err(|_| "a rate is a number of people in five minutes, or a share of the population such as 12%")
    }
}

/// One period of `--profile`, whose rate may be a share.
#[derive(Clone, Copy, Debug)]
pub(super) struct ProfilePeriod {
    period: Period,
    is_percent: bool,
}

impl ProfilePeriod {
    pub(super) fn period(self, population: Option<f64>) -> Result<Period, Failure> {
        let rate = if self.is_percent { Rate::Percent } else { Rate::People }(self.period.rate);
        Ok(Period { rate: rate.people(population)?, ..self.period })
    }
}

impl FromStr for ProfilePeriod {
    type Err = TrafficError;

    fn from_str(text: &str) -> Result<Self, TrafficError> {
        let mut parts: Vec<&str> = text.split(':').map(str::trim).collect();
        let percent = parts.get(1).and_then(|rate| rate.strip_suffix('%'));
        parts.iter_mut().skip(1).zip(percent).for_each(|(rate, percent)| *rate = percent);
        Ok(Self { period: parts.join(":").parse()?, is_percent: percent.is_some() })
    }
}
