//! The choices that an owner has, their defaults, and their limits.

use std::{fmt, ops::RangeInclusive, str::FromStr};

use hoistway_model::{Building, BuildingError, BuildingFile, text::variant};
use serde::Deserialize;
use strum::{Display, EnumIter};

use crate::Turning;

/// A setting that cannot be used.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct SettingsError(String);

/// Reads an enum that people choose from by name, in a flag or a file.
macro_rules! read_by_name {
    ($name:ident, $what:literal) => {
        impl FromStr for $name {
            type Err = SettingsError;

            fn from_str(text: &str) -> Result<Self, SettingsError> {
                let unknown = |names| format!("no {} {text:?} (there are {names})", $what);
                variant(text).map_err(unknown).map_err(SettingsError)
            }
        }

        impl TryFrom<String> for $name {
            type Error = SettingsError;

            fn try_from(text: String) -> Result<Self, SettingsError> {
                text.parse()
            }
        }
    };
}

read_by_name!(Kind, "dispatcher");
read_by_name!(Objective, "objective");

/// How calls are shared out among the cars.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Display, EnumIter)]
#[serde(try_from = "String")]
#[strum(serialize_all = "lowercase")]
pub enum Kind {
    /// The genetic algorithm.
    Ga,
    /// Simulated annealing.
    Sa,
    /// Each new call goes, for good, to the car whose cost it raises least.
    Eta,
    /// Each call goes to the car that would reach it first if it were the only one.
    Nearest,
    /// The paper's heuristic 2: cars turn after the last call.
    Collective,
    /// The paper's heuristic 1: cars run to the end of the shaft.
    Sweep,
    /// The true optimum, for a small snapshot.
    Exact,
}

impl Kind {
    /// Whether it is one of the two searches that can run a group.
    pub fn searches(self) -> bool {
        matches!(self, Self::Ga | Self::Sa)
    }
}

/// What a search minimises.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Display, EnumIter)]
#[serde(try_from = "String")]
#[strum(serialize_all = "lowercase")]
pub enum Objective {
    /// Expected waiting, with long waits weighing more.
    Wait,
    /// The paper's fitness: how far the cars must travel.
    Span,
}

/// On or off, written either that way or as a boolean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "SwitchText")]
pub struct Switch(pub bool);

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected \"on\" or \"off\"")]
enum SwitchText {
    Boolean(bool),
    Word(String),
}

impl TryFrom<SwitchText> for Switch {
    type Error = SettingsError;

    fn try_from(text: SwitchText) -> Result<Self, SettingsError> {
        match text {
            SwitchText::Boolean(on) => Ok(Self(on)),
            SwitchText::Word(word) => word.parse(),
        }
    }
}

impl FromStr for Switch {
    type Err = SettingsError;

    fn from_str(text: &str) -> Result<Self, SettingsError> {
        match text.trim().to_ascii_lowercase().as_str() {
            "on" | "true" => Ok(Self(true)),
            "off" | "false" => Ok(Self(false)),
            _ => Err(SettingsError(format!("expected on or off, not {text:?}"))),
        }
    }
}

impl fmt::Display for Switch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(if self.0 { "on" } else { "off" })
    }
}

/// Everything that a [`crate::Dispatcher`] can be told.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings {
    /// How calls are shared out.
    pub dispatcher: Kind,
    /// What `ga`, `sa` and `exact` minimise.
    pub objective: Objective,
    /// Whether free cars move towards likely calls. Unset, it depends on the dispatcher.
    pub parking: Option<bool>,
    /// Whether the best plans are played forward through sampled futures.
    pub lookahead: bool,
    /// Whether `ga` and `sa` send extra cars to a crowd. Only a benchmark turns it off.
    pub crowd_rule: bool,
    /// Seeds the search.
    pub seed: u64,
    /// The seconds of waiting that one floor of travel is worth.
    pub energy_weight: f64,
    /// The share of the cars in service, rounded down, that ordinary reservations leave to everyone else.
    pub unreserved_percent: u32,
    /// The most plans that one search tries.
    pub evaluations: u32,
    /// The longest that a live controller lets one decision take.
    pub deadline_ms: u64,
    /// GA: plans in each generation, scaled by the calls that are new.
    pub population: u32,
    /// GA: the most generations, scaled by the calls that are new.
    pub generations: u32,
    /// GA: the chance that a child is mutated.
    pub mutation_rate: f64,
    /// SA: the temperature at the start.
    pub initial_temperature: f64,
    /// SA: what each step multiplies the temperature by.
    pub cooling_factor: f64,
    /// SA: moves at each temperature, scaled by the calls that are new.
    pub moves_per_temperature: u32,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            dispatcher: Kind::Sa,
            objective: Objective::Wait,
            parking: None,
            lookahead: false,
            crowd_rule: true,
            seed: 1,
            energy_weight: 0.0,
            unreserved_percent: 50,
            evaluations: 20_000,
            deadline_ms: 20,
            population: 24,
            generations: 30,
            mutation_rate: 0.6,
            initial_temperature: 40.0,
            cooling_factor: 0.9,
            moves_per_temperature: 10,
        }
    }
}

impl Settings {
    /// These, less what this building gives no use for. Lookahead knows only people at buttons.
    #[must_use]
    pub fn in_force(&self, building: &Building) -> Self {
        Self { lookahead: self.lookahead && !building.has_keypads(), ..*self }
    }

    /// Whether free cars are parked.
    pub fn parks(&self) -> bool {
        self.parking.unwrap_or(matches!(self.dispatcher, Kind::Ga | Kind::Sa | Kind::Eta))
    }

    /// Whether a landing that fills cars is sent several at once. The paper's methods do not do that.
    pub fn sends_extra_cars(&self) -> bool {
        self.crowd_rule && self.dispatcher.searches() && self.objective == Objective::Wait
    }

    /// The dispatcher, with whatever sets it apart from the usual one of its kind.
    pub fn name(&self) -> String {
        let searches = self.dispatcher.searches();
        let span = if searches && self.objective == Objective::Span { ", span" } else { "" };
        let lookahead = if searches && self.lookahead { ", lookahead" } else { "" };
        format!("{}{span}{lookahead}", self.dispatcher)
    }

    /// The age from which a call stays with its car. A search would otherwise trade a lone call
    /// away for the sake of a crowd; a heuristic only ever moves it to a car that it expects sooner.
    pub fn last_move_s(&self) -> f64 {
        match self.dispatcher {
            Kind::Nearest | Kind::Collective | Kind::Sweep => f64::INFINITY,
            Kind::Eta | Kind::Ga | Kind::Sa | Kind::Exact => 50.0,
        }
    }

    /// How many of so many cars in service ordinary reservations may have. It is at least one of any.
    pub fn most_reserved(&self, in_service: usize) -> usize {
        in_service - in_service * self.unreserved_percent as usize / 100
    }

    /// Where this dispatcher's cars reverse.
    pub fn turning(&self) -> Turning {
        if self.dispatcher == Kind::Sweep { Turning::AtShaftEnd } else { Turning::AfterLastCall }
    }

    /// Checks that a running group could keep up with these.
    pub fn check_for_group(&self) -> Result<(), SettingsError> {
        match self.dispatcher {
            Kind::Exact => Err(SettingsError(
                "the dispatcher exact is too slow to run a group; use sa".to_owned(),
            )),
            _ => self.check(),
        }
    }

    /// Checks each number against its limits.
    pub fn check(&self) -> Result<(), SettingsError> {
        within("energy_weight", self.energy_weight, 0.0..=1000.0)?;
        within("unreserved_percent", self.unreserved_percent, 0..=99)?;
        within("evaluations", self.evaluations, 1..=100_000_000)?;
        within("deadline_ms", self.deadline_ms, 1..=1000)?;
        within("population", self.population, 2..=10_000)?;
        within("generations", self.generations, 1..=1_000_000)?;
        within("mutation_rate", self.mutation_rate, 0.0..=1.0)?;
        within("initial_temperature", self.initial_temperature, 0.0..=1e6)?;
        within("cooling_factor", self.cooling_factor, 0.0..=1.0)?;
        within("moves_per_temperature", self.moves_per_temperature, 1..=1_000_000)
    }
}

fn within<T: PartialOrd + fmt::Display>(
    key: &str,
    value: T,
    range: RangeInclusive<T>,
) -> Result<(), SettingsError> {
    if range.contains(&value) {
        return Ok(());
    }
    let (least, most) = range.into_inner();
    Err(SettingsError(format!("{key} must be from {least} to {most}, not {value}")))
}

/// Declares [`Overrides`] from one list of keys, so that no key can be read and then ignored.
macro_rules! overrides {
    ($($key:ident: $type:ty,)+) => {
        /// Some of the [`Settings`]: a `[dispatch]` table, or what the flags said.
        #[derive(Clone, Debug, Default, PartialEq, Deserialize)]
        #[serde(deny_unknown_fields)]
        pub struct Overrides {
            $(#[doc = concat!("Replaces [`Settings::", stringify!($key), "`].")]
            pub $key: Option<$type>,)+
        }

        impl Overrides {
            /// These, with any gaps filled from `lower`.
            #[must_use]
            pub fn or(self, lower: Self) -> Self {
                Self { $($key: self.$key.or(lower.$key),)+ }
            }

            /// These, with any gaps filled from the defaults, and checked.
            pub fn settings(&self) -> Result<Settings, SettingsError> {
                let default = Settings::default();
                let settings = Settings { $($key: self.$key.map_or(default.$key, Into::into),)+ ..default };
                settings.check().map(|()| settings)
            }
        }
    };
}

overrides! {
    dispatcher: Kind,
    objective: Objective,
    parking: Switch,
    lookahead: Switch,
    seed: u64,
    energy_weight: f64,
    unreserved_percent: u32,
    evaluations: u32,
    deadline_ms: u64,
    population: u32,
    generations: u32,
    mutation_rate: f64,
    initial_temperature: f64,
    cooling_factor: f64,
    moves_per_temperature: u32,
}

impl From<Switch> for bool {
    fn from(switch: Switch) -> Self {
        switch.0
    }
}

impl From<Switch> for Option<bool> {
    fn from(switch: Switch) -> Self {
        Some(switch.0)
    }
}

impl Overrides {
    /// The `[dispatch]` table of a building file.
    pub fn in_file(file: &BuildingFile) -> Result<Self, BuildingError> {
        #[derive(Deserialize)]
        struct Document {
            #[serde(default)]
            dispatch: Overrides,
        }
        let overrides = file.read::<Document>()?.dispatch;
        match overrides.settings() {
            Ok(_) => Ok(overrides),
            Err(error) => Err(BuildingError(format!("{}: dispatch.{error}", file.source()))),
        }
    }
}

#[cfg(test)]
mod tests;
