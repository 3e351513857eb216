//! TRAFFIC: passengers from a file, or generated.

use std::path::PathBuf;

use clap::{ArgGroup, Args};
use hoistway_model::{Building, ByLanding, Landing};
use hoistway_passengers::{MAX_PASSENGERS, Mix, PassengerFile, Pattern, Period, Traffic, Trip};

use super::{
    rate::{ProfilePeriod, Rate},
    values::read_each,
};
use crate::{
    failure::Failure,
    inputs::{Inputs, RateSource},
    trace::{self, ReadingFlags},
};

/// The flags that make no sense with a file.
const GENERATING: [&str; 8] =
    ["pattern", "mix", "rate", "minutes", "profile", "floor_population", "entrance_share", "party"];

/// `--seed` is not here, since most commands have it from the dispatch flags.
#[derive(Args)]
#[command(next_help_heading = "Traffic")]
pub(crate) struct TrafficFlags {
    /// Replay a CSV file or a workbook with the columns time_s, origin and destination
    #[arg(long, value_name = "FILE", conflicts_with_all = GENERATING)]
    pub(crate) trace: Option<PathBuf>,

    /// Generate a pattern: up, morning, lunch, two-way, down or interfloor
    #[arg(long, value_name = "NAME", conflicts_with = "mix")]
    pattern: Option<Pattern>,

    /// Generate these percentages of incoming, outgoing and between-floor trips
    #[arg(long, value_name = "IN/OUT/BETWEEN")]
    mix: Option<Mix>,

    /// How many people arrive in five minutes, or what share of the population, such as 12%
    /// [default: 12%, or 7% if building.use is residential]
    #[arg(long, value_name = "PEOPLE_PER_5_MIN")]
    rate: Option<Rate>,

    /// How long they keep arriving, in building time
    #[arg(long, value_name = "N", default_value_t = 60.0)]
    minutes: f64,

    /// Generate periods one after another, such as morning:12%:60,30/30/40:36:120
    #[arg(long, value_name = "PATTERN:RATE:MINUTES", value_delimiter = ',')]
    #[arg(conflicts_with_all = ["pattern", "mix", "rate", "minutes"])]
    profile: Vec<ProfilePeriod>,

    /// How many people belong on each floor, such as 1..9=60,10=200; others have none
    /// [default: building.population]
    #[arg(long, value_name = "FLOORS=N", value_delimiter = ',', allow_hyphen_values = true)]
    floor_population: Vec<String>,

    /// How much each entrance is used, such as G=80,-1=20 [default: building.entrance_share]
    #[arg(long, value_name = "FLOORS=N", value_delimiter = ',', allow_hyphen_values = true)]
    entrance_share: Vec<String>,

    /// The mean number of people who arrive and travel together
    #[arg(long, value_name = "N", default_value_t = 1.0)]
    party: f64,

    #[command(flatten)]
    reading: ReadingFlags,
}

impl TrafficFlags {
    /// For a command that has no default traffic.
    pub(crate) fn required() -> ArgGroup {
        ArgGroup::new("source").args(["trace", "pattern", "mix", "profile"]).required(true)
    }

    /// Whether any of the flags of [`Self::required`] is given.
    pub(crate) fn is_given(&self) -> bool {
        self.trace.is_some()
            || self.pattern.is_some()
            || self.mix.is_some()
            || !self.profile.is_empty()
    }

    pub(crate) fn trips(
        &self,
        building: &Building,
        seed: u64,
    ) -> Result<(Vec<Trip>, Inputs), Failure> {
        let (mut runs, inputs) = self.runs(building, seed, 1)?;
        Ok((runs.pop().unwrap_or_default(), inputs))
    }

    /// The trips of each run, from one seed after another. A file gives the same ones each time.
    pub(crate) fn runs(
        &self,
        building: &Building,
        seed: u64,
        runs: u32,
    ) -> Result<(Vec<Vec<Trip>>, Inputs), Failure> {
        let check = |each: f64| match runs > 1 && each * f64::from(runs) > MAX_PASSENGERS as f64 {
            false => Ok(()),
            true => Err(Failure::BadInput(format!(
                "{runs} runs of this traffic are past the limit of {MAX_PASSENGERS} passengers"
            ))),
        };
        if let Some(path) = &self.trace {
            let PassengerFile { trips, facts } = trace::read(path, building, &self.reading)?;
            check(trips.len() as f64)?;
            let runs = vec![trips; runs as usize];
            let inputs = Inputs::read(building, &runs, facts);
            return Ok((runs, inputs));
        }
        let traffic = self.traffic(building)?;
        check(traffic.expected_passengers())?;
        let generate = |run| traffic.generate(building, seed.wrapping_add(run));
        let runs: Result<Vec<_>, _> = (0..runs.into()).map(generate).collect();
        let runs = runs.map_err(Failure::bad_input)?;
        let inputs = Inputs::generated(building, &runs, &traffic, self.rate_source());
        Ok((runs, inputs))
    }

    fn rate_source(&self) -> RateSource {
        match self.rate {
            _ if !self.profile.is_empty() => RateSource::Profile,
            Some(_) => RateSource::Rate,
            None => RateSource::Population,
        }
    }

    fn traffic(&self, building: &Building) -> Result<Traffic, Failure> {
        let mut traffic = Traffic {
            periods: Vec::new(),
            populations: weights("--floor-population", &self.floor_population, building)?,
            entrances: weights("--entrance-share", &self.entrance_share, building)?,
            party: self.party,
        };
        let population = traffic.population(building);
        if traffic.populations.iter().map(|it| it.1).reduce(f64::max) == Some(0.0) {
            return Err(Failure::bad_input("--floor-population: nobody belongs on any floor"));
        }
        let usual = || {
            let population = population.unwrap_or_else(|| traffic.likely_population(building));
            Rate::Percent(building.occupancy().used_as.peak_percent()).people(Some(population))
        };
        let steady = Period {
            mix: self.mix.unwrap_or(self.pattern.unwrap_or(Pattern::Lunch).mix()),
            rate: self.rate.map_or_else(usual, |rate| rate.people(population))?,
            minutes: self.minutes,
        };
        let profile = self.profile.iter().map(|period| period.period(population));
        traffic.periods = if self.profile.is_empty() {
            vec![steady]
        } else {
            profile.collect::<Result<_, _>>()?
        };
        Ok(traffic)
    }
}

/// Reads items such as `G=80` and `1..9=60`.
fn weights(flag: &str, items: &[String], building: &Building) -> Result<ByLanding, Failure> {
    let runs = read_each(flag, items, |item| {
        let parts = item.rsplit_once('=').and_then(|(at, n)| Some((at, n.trim().parse().ok()?)));
        let (floors, weight) = parts.ok_or("write FLOORS=N, such as 1..9=60")?;
        let (first, last) = floors.split_once("..").unwrap_or((floors, floors));
        let (first, last) = (building.landing(first.trim())?, building.landing(last.trim())?);
        Ok((first.min(last).0..=first.max(last).0).map(move |at| (Landing(at), weight)))
    })?;
    Ok(runs.into_iter().flatten().collect())
}
