//! What a store holds, for someone who checks it.

use serde::Serialize;

use crate::{Key, Part, Records};

/// A summary of a store's records.
#[derive(Clone, Debug, Serialize)]
pub struct Survey {
    /// Each group with a state that can be read.
    pub groups: Vec<GroupSurvey>,
    /// The keys of the copies of damaged records.
    pub set_aside: Vec<String>,
    /// What is wrong, in words.
    pub problems: Vec<String>,
}

/// One stored group.
#[derive(Clone, Debug, Serialize)]
pub struct GroupSurvey {
    /// Its name.
    pub name: String,
    /// Whether it is in fire recall.
    pub fire_recall: bool,
    /// How many buttons are lit.
    pub hall_calls: usize,
    /// How many destination calls are open.
    pub destination_calls: usize,
    /// The cars that are out of the group.
    pub cars_out: Vec<String>,
    /// The messages of its alerts.
    pub alerts: Vec<String>,
}

impl Survey {
    /// Reads every record.
    pub fn of(records: &Records) -> Self {
        let group = |name: &str| {
            let state = records.state(name)?;
            let out = state.cars.into_iter().filter(|car| !car.in_group);
            Some(GroupSurvey {
                name: name.to_owned(),
                fire_recall: state.fire_recall,
                hall_calls: state.hall_calls.len(),
                destination_calls: state.destination_calls.len(),
                cars_out: out.map(|car| car.id).collect(),
                alerts: records.alerts(name).into_iter().map(|alert| alert.message).collect(),
            })
        };
        let problems = records.0.iter().filter_map(|(key, json)| {
            key.check(json).err().map(|cause| format!("the record {key} cannot be read: {cause}"))
        });
        let missing = records.groups_without_state().into_iter();
        let problems = problems
            .chain(missing.map(|name| format!("the record {} is missing", Part::State.of(&name))));
        let copies = records.0.keys().filter(|key| matches!(key, Key::Damaged(_)));
        Self {
            groups: records.groups().filter_map(group).collect(),
            set_aside: copies.map(Key::to_string).collect(),
            problems: problems.collect(),
        }
    }
}
