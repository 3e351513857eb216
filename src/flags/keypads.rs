//! Where the keypads are, and how untidy people are at them.

use std::sync::Arc;

use clap::Args;
use hoistway_model::{Building, BuildingError, BuildingFile, KeypadChoice, Keypads};
use hoistway_passengers::Habits;

use crate::{failure::Failure, warnings::Warnings};

#[derive(Args)]
pub(crate) struct KeypadFlags {
    /// The landings that have keypads: all, entrances, none, or floors such as G,3..5
    /// [default: building.keypads]
    #[arg(long, value_name = "WHERE", allow_hyphen_values = true)]
    keypads: Option<KeypadChoice>,

    #[command(flatten)]
    walk: WalkFlag,
}

impl KeypadFlags {
    /// Puts the flags' keypads in place of the file's.
    pub(crate) fn fit(&self, file: BuildingFile) -> Result<BuildingFile, Failure> {
        let file = self.walk.fit(file)?;
        let Some(choice) = &self.keypads else { return Ok(file) };
        let landings = choice.floors(&file.building, "--keypads")?;
        Ok(with_keypads(Keypads { landings, ..file.building.keypads() }, file)?)
    }
}

#[derive(Args)]
pub(crate) struct WalkFlag {
    /// How long people take from a keypad to the cars [default: building.walk_s, or else 5]
    #[arg(long, value_name = "N")]
    walk_s: Option<f64>,
}

impl WalkFlag {
    /// Puts the flag's walk in place of the file's.
    pub(crate) fn fit(&self, file: BuildingFile) -> Result<BuildingFile, Failure> {
        let Some(walk_s) = self.walk_s else { return Ok(file) };
        with_keypads(Keypads { walk_s, ..file.building.keypads() }, file)
            .map_err(|why| Failure::BadInput(format!("--walk-s: {why}")))
    }
}

#[derive(Args)]
#[command(next_help_heading = "People at keypads")]
pub(crate) struct HabitFlags {
    /// The people who travel with the person before them, as one party
    #[arg(long, value_name = "PERCENT", default_value_t = 0.0, value_parser = percent)]
    companions: f64,

    /// The parties in which one person keys for all, as if alone
    #[arg(long, value_name = "PERCENT", default_value_t = 0.0, value_parser = percent)]
    key_for_all: f64,

    /// The people who key three times, to get an emptier car
    #[arg(long, value_name = "PERCENT", default_value_t = 0.0, value_parser = percent)]
    key_repeatedly: f64,

    /// Further calls, from people who key and walk away
    #[arg(long, value_name = "PERCENT", default_value_t = 0.0, value_parser = percent)]
    walk_away: f64,

    /// The people who do not key if they can follow someone in
    #[arg(long, value_name = "PERCENT", default_value_t = 0.0, value_parser = percent)]
    tailgate: f64,

    /// The people who place an accessible call
    #[arg(long, value_name = "PERCENT", default_value_t = 0.0, value_parser = percent)]
    accessible_calls: f64,

    /// The people who place a priority call, at a keypad or at a button
    #[arg(long, value_name = "PERCENT", default_value_t = 0.0, value_parser = percent)]
    #[arg(help_heading = "Priority")]
    priority_calls: f64,

    /// The people who have no badge, and are turned away from locked floors
    #[arg(long, value_name = "PERCENT", default_value_t = 0.0, value_parser = percent)]
    #[arg(help_heading = "Locks and reservations")]
    without_badges: f64,
}

impl HabitFlags {
    pub(crate) fn habits(&self, building: &Building, warnings: &mut Warnings) -> Habits {
        let Self { companions, key_for_all, key_repeatedly, walk_away, tailgate, .. } = *self;
        let habits = Habits {
            companions,
            key_for_all,
            key_repeatedly,
            walk_away,
            tailgate,
            accessible: self.accessible_calls,
            priority: self.priority_calls,
            without_badges: self.without_badges,
        };
        let at_keypads = [key_for_all, key_repeatedly, walk_away, tailgate, habits.accessible];
        let are_idle = !building.has_keypads() && at_keypads.iter().any(|&percent| percent > 0.0);
        warnings.add(
            are_idle.then_some(
                "no landing has a keypad, so the flags for people at keypads do nothing",
            ),
        );
        habits
    }
}

fn with_keypads(keypads: Keypads, mut file: BuildingFile) -> Result<BuildingFile, BuildingError> {
    file.building = Arc::new(Arc::unwrap_or_clone(file.building).with_keypads(keypads)?);
    Ok(file)
}

fn percent(text: &str) -> Result<f64, &'static str> {
    let percent = text.trim().trim_end_matches('%').parse().ok();
    percent
        .filter(|percent| (0.0..=100.0).contains(percent))
        .ok_or("give a percentage from 0 to 100, such as 10")
}
