//! What `simulate`, `compare` and `tune` share: a building, its traffic and a dispatcher.

use std::path::{Path, PathBuf};

use clap::Args;
use hoistway_dispatch::Settings;
use hoistway_model::BuildingFile;
use hoistway_study::Study;

use super::{DispatchFlags, HabitFlags, KeypadFlags, TrafficFlags, unused_lookahead};
use crate::{failure::Failure, inputs::Inputs, output::OutputFile, warnings::Warnings};

#[derive(Args)]
pub(crate) struct StudyFlags {
    /// A building file, or office, flats or hotel
    #[arg(long, value_name = "B")]
    building: PathBuf,

    #[command(flatten)]
    keypads: KeypadFlags,

    /// How many runs, each with the next seed
    #[arg(long, value_name = "N", default_value_t = 1)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=10_000))]
    runs: u32,

    #[command(flatten)]
    pub(crate) traffic: TrafficFlags,

    #[command(flatten)]
    pub(crate) dispatch: DispatchFlags,

    #[command(flatten)]
    habits: HabitFlags,
}

impl StudyFlags {
    /// `tries_ga` is for a command that runs `ga` whichever dispatcher is chosen.
    pub(crate) fn study(
        &self,
        tries_ga: bool,
        warnings: &mut Warnings,
    ) -> Result<(Study, Settings, Inputs), Failure> {
        let file = self.keypads.fit(BuildingFile::open(&self.building)?)?;
        let settings = self.dispatch.study_settings(&file)?;
        warnings.add(self.dispatch.doubts(&settings, tries_ga));
        warnings.add(unused_lookahead(&settings, &file.building));
        let (runs, inputs) = self.traffic.runs(&file.building, settings.seed, self.runs)?;
        let habits = self.habits.habits(&file.building, warnings);
        Ok((Study { habits, ..Study::new(file.building, runs) }, settings, inputs))
    }

    /// A file for results, which may not be one that the study reads.
    pub(crate) fn output(&self, path: &Path) -> Result<OutputFile, Failure> {
        OutputFile::beside(path, self.traffic.trace.iter().chain([&self.building]))
    }
}
