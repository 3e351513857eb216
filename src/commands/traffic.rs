use std::path::PathBuf;

use clap::Args;
use hoistway_dispatch::Overrides;
use hoistway_model::BuildingFile;
use hoistway_passengers::write_trips;

use crate::{failure::Failure, flags::TrafficFlags, output};

/// Write a passenger file to standard output
#[derive(Args)]
#[command(group = TrafficFlags::required(), after_help = "\
Examples:
  hoistway traffic --building office --pattern lunch --rate 99 > lunch.csv
  hoistway traffic --building office --profile morning:108:60,interfloor:36:180 --party 1.5")]
pub(crate) struct Traffic {
    /// A building file, or office, flats or hotel
    #[arg(long, value_name = "B")]
    building: PathBuf,

    #[command(flatten)]
    traffic: TrafficFlags,

    /// Seeds generated traffic, as it does for simulate
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
}

impl Traffic {
    pub(super) fn run(self) -> Result<(), Failure> {
        let file = BuildingFile::open(&self.building)?;
        let seed = self.seed.unwrap_or(Overrides::in_file(&file)?.settings()?.seed);
        let (trips, inputs) = self.traffic.trips(&file.building, seed)?;
        for line in inputs.notes() {
            tracing::info!("{line}");
        }
        output::write(|out| write_trips(out, &file.building, &trips))
    }
}
