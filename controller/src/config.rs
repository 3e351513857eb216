//! What a controller is to run.

use std::{collections::HashSet, sync::Arc};

use hoistway_dispatch::Settings;
use hoistway_model::Building;
use hoistway_wire::check_time_scale;

/// The most groups in a controller.
const MAX_GROUPS: usize = 1000;

/// One group, and how to dispatch it.
#[derive(Clone, Debug, PartialEq)]
pub struct GroupConfig {
    /// Its floors and cars.
    pub building: Arc<Building>,
    /// Its dispatcher.
    pub settings: Settings,
}

/// A controller's groups and clock, checked.
#[derive(Clone, Debug)]
pub struct Config {
    pub(crate) groups: Vec<GroupConfig>,
    pub(crate) time_scale: f64,
    pub(crate) is_watching: bool,
}

impl Config {
    /// Checks the groups, and the number of building seconds in a wall second.
    pub fn new(groups: Vec<GroupConfig>, time_scale: f64) -> Result<Self, String> {
        if !(1..=MAX_GROUPS).contains(&groups.len()) {
            let count = groups.len();
            return Err(format!("a controller runs 1 to {MAX_GROUPS} groups, not {count}"));
        }
        let mut names = HashSet::new();
        for group in &groups {
            let name = group.building.name();
            if !names.insert(name) {
                return Err(format!(
                    "two groups are named {name:?}; each needs its own building.name"
                ));
            }
            group.settings.check_for_group().map_err(|error| format!("{name}: {error}"))?;
        }
        Ok(Self { groups, time_scale: check_time_scale(time_scale)?, is_watching: false })
    }

    /// With `true`, the controller asks no car for anything.
    pub fn watching(self, is_watching: bool) -> Self {
        Self { is_watching, ..self }
    }

    /// Refuses a stored lock that a start would leave out of force. `locked_floors` gives the labels
    /// that a store holds for a group.
    pub fn check_stored_locks(
        &self,
        locked_floors: impl Fn(&str) -> Vec<String>,
    ) -> Result<(), String> {
        for GroupConfig { building, .. } in &self.groups {
            for label in locked_floors(building.name()) {
                building
                    .check_stored_lock(&label)
                    .map_err(|why| format!("the store holds a lock of {label:?}: {why}"))?;
            }
        }
        Ok(())
    }

    pub(crate) fn buildings(&self) -> impl Iterator<Item = &Building> {
        self.groups.iter().map(|group| &*group.building)
    }

    /// The names of the groups.
    pub fn names(&self) -> Vec<String> {
        self.groups.iter().map(|group| group.building.name().to_owned()).collect()
    }
}
