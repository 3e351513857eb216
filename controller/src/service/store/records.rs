//! What is stored: JSON documents under keys such as `state/office`. See `docs/operating.md`.

use std::{collections::BTreeMap, sync::Arc};

use hoistway_store::{SavedDemand, SavedState};
use serde::{Deserialize, Serialize, de::DeserializeOwned};

/// The version of the stored format that this program reads and writes.
pub(super) const FORMAT: i64 = 1;

/// Why a store must not be used at all.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct StoreError(pub(super) String);

impl StoreError {
    pub(super) fn newer(store: impl std::fmt::Display, format: i64) -> Self {
        Self(format!(
            "the store at {store} has format {format}, which is newer than this program's \
             ({FORMAT}); run a newer hoistway"
        ))
    }
}

/// A hall call in the history.
#[derive(Clone, Debug, PartialEq)]
pub struct Served {
    /// The group's name.
    pub group: String,
    /// The floor's label.
    pub floor: String,
    /// `up` or `down`.
    pub direction: String,
    /// The id of the car that answered.
    pub car: String,
    /// When the button lit, in wall time.
    pub lit_unix_s: f64,
    /// How long it stayed lit, in building time.
    pub answered_after_s: f64,
}

/// The epoch of the latest controller to use the store. It belongs to no group.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(in crate::service) struct Epoch(pub(in crate::service) u64);

/// Something that is stored for each group.
pub(in crate::service) trait Record: Serialize + DeserializeOwned {
    const KIND: &str;

    fn entry(&self, group: &str) -> (String, Arc<str>) {
        // These types have no map and no custom serialiser, which alone could make this fail.
        (format!("{}/{group}", Self::KIND), serde_json::to_string(self).unwrap_or_default().into())
    }
}

impl Record for Epoch {
    const KIND: &str = "epoch";
}

impl Record for SavedState {
    const KIND: &str = "state";
}

impl Record for SavedDemand {
    const KIND: &str = "demand";
}

#[derive(Clone, Debug, Default)]
pub(in crate::service) struct Records(pub(super) BTreeMap<String, Arc<str>>);

impl Records {
    pub(in crate::service) fn get<R: Record>(&self, group: &str) -> Option<R> {
        serde_json::from_str(self.0.get(&format!("{}/{group}", R::KIND))?).ok()
    }

    /// The groups that have a stored state.
    pub(in crate::service) fn groups(&self) -> impl Iterator<Item = &str> {
        self.0.keys().filter_map(|key| key.strip_prefix(SavedState::KIND)?.strip_prefix('/'))
    }

    /// Names a record that cannot be read.
    pub(super) fn check(&self) -> Result<(), String> {
        self.0.iter().try_for_each(|(key, json)| Self::check_one(key, json))
    }

    pub(super) fn check_one(key: &str, json: &str) -> Result<(), String> {
        let read = match key.split('/').next() {
            Some(Epoch::KIND) => serde_json::from_str::<Epoch>(json).map(drop),
            Some(SavedState::KIND) => serde_json::from_str::<SavedState>(json).map(drop),
            Some(SavedDemand::KIND) => serde_json::from_str::<SavedDemand>(json).map(drop),
            _ => Ok(()),
        };
        read.map_err(|error| format!("the record {key:?} cannot be read: {error}"))
    }
}
