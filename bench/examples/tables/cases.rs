//! The standard cases: an hour of Poisson arrivals, spread evenly over the upper floors.

use std::sync::Arc;

use anyhow::{Result, ensure};
use hoistway_dispatch::{Kind, Settings};
use hoistway_model::{Building, BuildingFile, KeypadChoice, Keypads};
use hoistway_passengers::{Pattern, Traffic};
use hoistway_study::{Study, Trials, compare::play_at_best};

use crate::Options;

#[derive(Clone, Copy)]
pub(crate) struct Case {
    pub(crate) name: &'static str,
    building: &'static str,
    pattern: Pattern,
    /// People in five minutes.
    rate: f64,
}

pub(crate) const MORNING: Case = Case::new("morning", "office", Pattern::Morning, 108.0);
pub(crate) const LUNCH: Case = Case::new("lunch", "office", Pattern::Lunch, 99.0);
pub(crate) const DOWN: Case = Case::new("down", "office", Pattern::Down, 108.0);
pub(crate) const UP: Case = Case::new("up", "office", Pattern::Up, 108.0);
pub(crate) const QUIET: Case = Case::new("quiet", "office", Pattern::Interfloor, 36.0);
pub(crate) const ALL: [Case; 7] = [
    MORNING,
    LUNCH,
    DOWN,
    UP,
    QUIET,
    Case::new("flats", "flats", Pattern::TwoWay, 21.0),
    Case::new("hotel", "hotel", Pattern::Lunch, 66.0),
];

pub(crate) const UP_200: Case = Case::new("up@200", "office", Pattern::Up, 200.0);
/// More than buttons can carry well, or at all.
pub(crate) const HEAVY: [Case; 5] = [
    Case::new("lunch@160", "office", Pattern::Lunch, 160.0),
    Case::new("up@140", "office", Pattern::Up, 140.0),
    Case::new("up@170", "office", Pattern::Up, 170.0),
    UP_200,
    Case::new("up@220", "office", Pattern::Up, 220.0),
];

impl Case {
    const fn new(name: &'static str, building: &'static str, pattern: Pattern, rate: f64) -> Self {
        Self { name, building, pattern, rate }
    }

    pub(crate) fn study(&self, options: &Options) -> Result<Study> {
        self.lasting(60.0, options)
    }

    pub(crate) fn lasting(&self, minutes: f64, options: &Options) -> Result<Study> {
        let building = BuildingFile::open(self.building.as_ref())?.building;
        let traffic = Traffic::steady(self.pattern.mix(), self.rate, minutes);
        let runs = options.seeds().map(|seed| traffic.generate(&building, seed));
        let runs = runs.collect::<Result<_, _>>()?;
        Ok(Study::new(building, runs))
    }
}

impl Options {
    /// The same seeds, for so many runs.
    pub(crate) fn with_runs(&self, runs: u64) -> Self {
        Self { runs, tables: Vec::new(), energy_plot: None, ..*self }
    }

    pub(crate) fn seeds(&self) -> std::ops::Range<u64> {
        self.seed..self.seed + self.runs
    }

    /// The default settings, with the first seed.
    pub(crate) fn defaults(&self) -> Settings {
        Settings { seed: self.seed, ..Settings::default() }
    }

    pub(crate) fn under(&self, dispatcher: Kind) -> Settings {
        Settings { dispatcher, ..self.defaults() }
    }
}

/// Plays the study, in which everyone must be delivered. A baseline gets its best setting.
pub(crate) fn play(study: &Study, settings: &Settings) -> Result<Trials> {
    let (_, trials) = play_at_best(study, settings, &|_| {});
    ensure!(trials.0.iter().all(|t| t.run.stall.is_none()), "{} stalled", settings.name());
    Ok(trials)
}

pub(crate) fn building(toml: &str) -> Result<Arc<Building>> {
    Ok(BuildingFile::parse("benchmark", toml.as_bytes())?.building)
}

/// The same study, with keypads at the usual distance from the cars.
pub(crate) fn with_usual_keypads(study: &Study, choice: &KeypadChoice) -> Result<Study> {
    with_keypads(study, choice, Keypads::default().walk_s)
}

/// The same study, with keypads that are so far from the cars.
pub(crate) fn with_keypads(study: &Study, choice: &KeypadChoice, walk_s: f64) -> Result<Study> {
    let keypads = Keypads { landings: choice.floors(&study.building, "keypads")?, walk_s };
    let building = Arc::new(Building::clone(&study.building).with_keypads(keypads)?);
    Ok(Study { building, ..study.clone() })
}
