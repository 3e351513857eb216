//! TRAFFIC: passengers from a file, or generated.

use std::path::PathBuf;

use clap::{ArgGroup, Args};
use hoistway_loadgen::{Mix, Pattern, Traffic, Trip, read_trips};
use hoistway_model::Building;

use crate::failure::Failure;

/// `--seed` is not here, since most commands have it from the dispatch flags.
#[derive(Args)]
#[command(next_help_heading = "Traffic", about = None, long_about = None)]
pub(crate) struct TrafficFlags {
    /// Replay a CSV file with the columns time_s, origin and destination
    #[arg(long, value_name = "FILE", conflicts_with_all = ["pattern", "mix", "rate", "minutes"])]
    trace: Option<PathBuf>,
    /// Generate a pattern: up, morning, lunch, two-way, down or interfloor
    #[arg(long, value_name = "NAME", conflicts_with = "mix")]
    pattern: Option<Pattern>,
    /// Generate these percentages of incoming, outgoing and between-floor trips
    #[arg(long, value_name = "IN/OUT/BETWEEN")]
    mix: Option<Mix>,
    /// How many people arrive [default: as many as the cars hold together]
    #[arg(long, value_name = "PEOPLE_PER_5_MIN")]
    rate: Option<f64>,
    /// How long they keep arriving, in building time
    #[arg(long, value_name = "N", default_value_t = 60.0)]
    minutes: f64,
}

impl TrafficFlags {
    /// For a command that has no default traffic.
    pub(crate) fn required() -> ArgGroup {
        ArgGroup::new("passengers").args(["trace", "pattern", "mix"]).required(true)
    }

    pub(crate) fn trips(&self, building: &Building, seed: u64) -> Result<Vec<Trip>, Failure> {
        if let Some(path) = &self.trace {
            return read_trips(path, building).map_err(Failure::bad_input);
        }
        let mix = self.mix.unwrap_or(self.pattern.unwrap_or(Pattern::Lunch).mix());
        let capacity = || building.cars().iter().map(|car| f64::from(car.capacity)).sum();
        let traffic = Traffic::steady(mix, self.rate.unwrap_or_else(capacity), self.minutes);
        traffic.generate(building, seed).map_err(Failure::bad_input)
    }
}
