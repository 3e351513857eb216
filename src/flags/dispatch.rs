//! DISPATCH: a flag for each key of the `[dispatch]` table.

use clap::Args;
use hoistway_dispatch::{Kind, Objective, Overrides, Settings, Switch};
use hoistway_model::BuildingFile;

use crate::failure::Failure;

/// None has a default here, since a flag left out yields to the building file.
#[derive(Args)]
#[command(next_help_heading = "Dispatch", about = None, long_about = None)]
pub(crate) struct DispatchFlags {
    /// How cars are chosen: ga, sa, eta, nearest, collective or sweep
    #[arg(long, value_name = "NAME")]
    pub(crate) dispatcher: Option<Kind>,
    /// What ga and sa minimise: wait or span
    #[arg(long, value_name = "NAME")]
    objective: Option<Objective>,
    /// Whether free cars move to where calls are expected
    #[arg(long, value_name = "on|off")]
    parking: Option<Switch>,
    /// Try the best plans against sampled future traffic
    #[arg(long, value_name = "on|off", num_args = 0..=1, default_missing_value = "on")]
    lookahead: Option<Switch>,
    /// Seeds the search, and separately any generated traffic
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// The seconds of waiting that one floor of travel is worth
    #[arg(long, value_name = "X")]
    energy_weight: Option<f64>,
    /// The most plans that one search tries
    #[arg(long, value_name = "N")]
    evaluations: Option<u32>,

    /// ga: plans in each generation, scaled by the calls that are new
    #[arg(long, value_name = "N")]
    population: Option<u32>,
    /// ga: the most generations, scaled by the calls that are new
    #[arg(long, value_name = "N")]
    generations: Option<u32>,
    /// ga: the chance that a child is mutated, from 0 to 1
    #[arg(long, value_name = "X")]
    mutation_rate: Option<f64>,
    /// sa: the temperature at the start
    #[arg(long, value_name = "X")]
    initial_temperature: Option<f64>,
    /// sa: what each step multiplies the temperature by
    #[arg(long, value_name = "X")]
    cooling_factor: Option<f64>,
    /// sa: moves tried at each temperature, scaled by the calls that are new
    #[arg(long, value_name = "N")]
    moves_per_temperature: Option<u32>,
}

/// The same and a deadline, which only a live controller has.
#[derive(Args)]
#[command(next_help_heading = "Dispatch", about = None, long_about = None)]
pub(crate) struct LiveDispatchFlags {
    #[command(flatten)]
    dispatch: DispatchFlags,

    /// The most wall time that one search may take
    #[arg(long, value_name = "MS")]
    deadline_ms: Option<u64>,
}

impl LiveDispatchFlags {
    pub(crate) fn settings(&self, file: &BuildingFile) -> Result<Settings, Failure> {
        let mut settings = self.dispatch.group_settings(file)?;
        settings.deadline_ms = self.deadline_ms.unwrap_or(settings.deadline_ms);
        Ok(settings.check().map(|()| settings)?)
    }
}

impl DispatchFlags {
    /// These flags, over the building file's `[dispatch]` table, over the defaults.
    pub(crate) fn settings(&self, file: &BuildingFile) -> Result<Settings, Failure> {
        Ok(self.overrides().or(Overrides::in_file(file)?).settings()?)
    }

    /// The same, for a group that runs: an exhaustive search could not keep up with it.
    pub(crate) fn group_settings(&self, file: &BuildingFile) -> Result<Settings, Failure> {
        let settings = self.settings(file)?;
        settings.check_for_group()?;
        if !settings.dispatcher.searches()
            && (settings.lookahead || settings.objective == Objective::Span)
        {
            tracing::warn!(dispatcher = %settings.dispatcher, "only ga and sa use lookahead and the objective");
        }
        Ok(settings)
    }

    /// Names every field, so that a new key cannot be left without a flag.
    fn overrides(&self) -> Overrides {
        Overrides {
            dispatcher: self.dispatcher,
            objective: self.objective,
            parking: self.parking,
            lookahead: self.lookahead,
            seed: self.seed,
            energy_weight: self.energy_weight,
            evaluations: self.evaluations,
            deadline_ms: None,
            population: self.population,
            generations: self.generations,
            mutation_rate: self.mutation_rate,
            initial_temperature: self.initial_temperature,
            cooling_factor: self.cooling_factor,
            moves_per_temperature: self.moves_per_temperature,
        }
    }
}
