//! What an operator has to know about a group's store. An alert stays until one clears it.

use serde::{Deserialize, Serialize};

use crate::{Key, Part};

const ADVICE: &str = "Calls may have been lost. Fire recall, the locks and the cars that are out \
                      have a second copy, but check them with `hoistway status`, and set again \
                      any that is missing. Then run `hoistway clear-alerts`";

const MISFITS_SHOWN: usize = 8;

/// One alert.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Alert {
    /// What has happened.
    pub kind: AlertKind,
    /// The same for a person, with what to do about it.
    pub message: String,
    /// The group that was left behind, if that is what has happened.
    pub left_behind: Option<String>,
}

/// Why an alert was raised.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum AlertKind {
    /// One of the group's records could not be read.
    RecordDamaged,
    /// The store lacks something that was written to it.
    WritesLost,
    /// The group is new, and the store holds something for a group that is no longer run.
    GroupLeftBehind,
    /// The building file has changed, and no longer fits something that was stored.
    BuildingChanged,
    /// A later release raised it.
    #[serde(other)]
    Unknown,
}

impl Alert {
    pub(crate) fn record_damaged(key: &Key, copy: &Key) -> Self {
        let advice = match key {
            Key::Of(_, Part::Demand) => {
                "The group learns its traffic afresh. Run `hoistway clear-alerts`"
            }
            _ => ADVICE,
        };
        let message =
            format!("The record {key} could not be read, and is kept as {copy}. {advice}.");
        Self { kind: AlertKind::RecordDamaged, message, left_behind: None }
    }

    pub(crate) fn writes_lost(cause: &str) -> Self {
        let message = format!("The store has lost writes: {cause}. {ADVICE}.");
        Self { kind: AlertKind::WritesLost, message, left_behind: None }
    }

    pub(crate) fn building_changed(misfits: &[String]) -> Self {
        let more = if misfits.len() > MISFITS_SHOWN { "; and more, which the log has" } else { "" };
        let message = format!(
            "This is stored, and no longer fits the building: {}{more}. Check the locks and the \
             cars with `hoistway status`, and then run `hoistway clear-alerts`.",
            misfits[..misfits.len().min(MISFITS_SHOWN)].join("; ")
        );
        Self { kind: AlertKind::BuildingChanged, message, left_behind: None }
    }

    pub(crate) fn group_left_behind(name: &str, holds: &str) -> Self {
        let message = format!(
            "The group {name:?} is no longer run, and the store holds this for it: {holds}. If it \
             is this group under an old name, run `hoistway carry-over` with that name. If not, run \
             `hoistway clear-alerts`."
        );
        Self { kind: AlertKind::GroupLeftBehind, message, left_behind: Some(name.to_owned()) }
    }
}
