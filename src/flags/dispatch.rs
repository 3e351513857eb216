//! DISPATCH: a flag for each key of the `[dispatch]` table.

use std::fmt::Display;

use clap::Args;
use hoistway_dispatch::{Kind, Objective, Overrides, Settings, Switch};
use hoistway_model::{Building, BuildingFile};

use crate::{failure::Failure, warnings::Warnings};

/// No search gains from more plans than this, and few buildings with a group hold fewer people.
const MOST_LIKELY_PLANS: u32 = 200;

/// Each default is only shown, since a flag that is left out yields to the building file.
#[derive(Args)]
#[command(next_help_heading = "Dispatch")]
pub(crate) struct DispatchFlags {
    #[arg(long, value_name = "NAME")]
    #[arg(help = with_default("How cars are chosen: ga, sa, eta, nearest, collective or sweep", Settings::default().dispatcher))]
    pub(crate) dispatcher: Option<Kind>,
    #[arg(long, value_name = "NAME")]
    #[arg(help = with_default("What ga and sa minimise: wait or span", Settings::default().objective))]
    objective: Option<Objective>,
    #[arg(long, value_name = "on|off")]
    #[arg(help = with_default("Whether free cars move to where calls are expected", "on for ga, sa and eta, otherwise off"))]
    pub(crate) parking: Option<Switch>,
    #[arg(long, value_name = "on|off", num_args = 0..=1, default_missing_value = "on")]
    #[arg(help = with_default("Try the best plans against sampled future traffic", Switch(Settings::default().lookahead)))]
    lookahead: Option<Switch>,
    #[arg(long, value_name = "N")]
    #[arg(help = with_default("Seeds the search, and separately any generated traffic", Settings::default().seed))]
    seed: Option<u64>,
    #[arg(long, value_name = "X")]
    #[arg(help = with_default("The seconds of waiting that one floor of travel is worth", Settings::default().energy_weight))]
    energy_weight: Option<f64>,
    #[arg(long, value_name = "PERCENT")]
    #[arg(help = with_default("The share of the cars in service, rounded down, that ordinary reservations leave to everyone else, from 0 to 99", Settings::default().unreserved_percent))]
    unreserved_percent: Option<u32>,
    #[arg(long, value_name = "N")]
    #[arg(help = with_default("The most plans that one search tries", Settings::default().evaluations))]
    evaluations: Option<u32>,

    #[arg(long, value_name = "N")]
    #[arg(help = with_default("ga: plans in each generation, scaled by the calls that are new", Settings::default().population))]
    population: Option<u32>,
    #[arg(long, value_name = "N")]
    #[arg(help = with_default("ga: the most generations, scaled by the calls that are new", Settings::default().generations))]
    generations: Option<u32>,
    #[arg(long, value_name = "X")]
    #[arg(help = with_default("ga: the chance that a child is mutated, from 0 to 1", Settings::default().mutation_rate))]
    mutation_rate: Option<f64>,
    #[arg(long, value_name = "X")]
    #[arg(help = with_default("sa: the temperature at the start", Settings::default().initial_temperature))]
    initial_temperature: Option<f64>,
    #[arg(long, value_name = "X")]
    #[arg(help = with_default("sa: what each step multiplies the temperature by", Settings::default().cooling_factor))]
    cooling_factor: Option<f64>,
    #[arg(long, value_name = "N")]
    #[arg(help = with_default("sa: moves tried at each temperature, scaled by the calls that are new", Settings::default().moves_per_temperature))]
    moves_per_temperature: Option<u32>,
}

/// The same and a deadline, which only a live controller has.
#[derive(Args)]
#[command(next_help_heading = "Dispatch")]
pub(crate) struct LiveDispatchFlags {
    #[command(flatten)]
    dispatch: DispatchFlags,

    #[arg(long, value_name = "MS")]
    #[arg(help = with_default("The most wall time that one search may take", Settings::default().deadline_ms))]
    deadline_ms: Option<u64>,
}

impl LiveDispatchFlags {
    pub(crate) fn settings(
        &self,
        file: &BuildingFile,
        warnings: &mut Warnings,
    ) -> Result<Settings, Failure> {
        let mut settings = self.dispatch.group_settings(file)?;
        warnings.add(self.dispatch.doubts(&settings, false));
        warnings.add(unused_lookahead(&settings, &file.building));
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
        Ok(settings)
    }

    /// The same for a study, whose answer would be wrong if `--population` were meant as people.
    pub(crate) fn study_settings(&self, file: &BuildingFile) -> Result<Settings, Failure> {
        let settings = self.group_settings(file)?;
        let may_be_people =
            |plans| plans > MOST_LIKELY_PLANS || file.building.population().is_none();
        match self.population {
            Some(plans) if may_be_people(plans) && settings.dispatcher != Kind::Ga => {
                Err(Failure::BadInput(format!(
                    "--population {plans} is the number of plans in each generation of ga, and not the \
                     building's people. Give those as building.population, or else add --dispatcher ga"
                )))
            }
            _ => Ok(settings),
        }
    }

    /// Settings that will not do what the user probably expects. `tries_ga` is for a command that
    /// runs `ga` whichever dispatcher is chosen.
    pub(crate) fn doubts(&self, settings: &Settings, tries_ga: bool) -> Vec<String> {
        let Settings { dispatcher, population, .. } = *settings;
        let is_unused = self.population.is_some() && dispatcher != Kind::Ga && !tries_ga;
        let plans = (is_unused || population > MOST_LIKELY_PLANS).then(|| {
            let unused = if is_unused { format!(", and {dispatcher} does not use it") } else { String::new() };
            format!(
                "--population {population} is the number of plans in each generation of ga{unused}. \
                 It is not the building's people: for those, give building.population, or --rate"
            )
        });
        let needs_search = settings.lookahead || settings.objective == Objective::Span;
        let search = (needs_search && !dispatcher.searches()).then(|| {
            format!("only ga and sa use lookahead and the objective, and {dispatcher} does not")
        });
        plans.into_iter().chain(search).collect()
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
            unreserved_percent: self.unreserved_percent,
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

/// Says so, if lookahead is asked for and this building has no use for it.
pub(crate) fn unused_lookahead(settings: &Settings, building: &Building) -> Option<&'static str> {
    (settings.lookahead && !settings.in_force(building).lookahead).then_some(
        "lookahead works only with up and down buttons, so a group with keypads runs without it",
    )
}

pub(crate) fn with_default(help: &str, default: impl Display) -> String {
    format!("{help} [default: {default}]")
}
