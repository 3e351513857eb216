//! The records of a store: JSON documents under keys such as `state/office`.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize, de::DeserializeOwned};

use crate::{
    Alert, Key, LiveState, Part, SavedDemand, SavedState, WallTime,
    checksum::{Bytes, decode, encode},
    epoch::StoredEpoch,
    merge::Rank,
};

/// A record to write, or with `None` to delete.
pub type Change = (Key, Option<Bytes>);

impl Key {
    /// Says why these bytes are not the record that belongs under this key.
    pub(crate) fn check(&self, json: &[u8]) -> Result<(), String> {
        match self {
            Self::Epoch => decode::<StoredEpoch>(self, json).map(drop),
            Self::Damaged(_) => Ok(()),
            Self::Of(_, Part::Alerts) => decode::<Vec<Alert>>(self, json).map(drop),
            Self::Of(_, Part::Call(_) | Part::Receipts(_) | Part::State | Part::Restrictions) => {
                decode::<SavedState>(self, json).map(drop)
            }
            Self::Of(_, Part::Demand) => decode::<SavedDemand>(self, json).map(drop),
            Self::InEtcd => decode::<String>(self, json).map(drop),
            Self::Run => decode::<Run>(self, json).map(drop),
        }
    }
}

/// The record `run/`. Release 0.1.0 does not write it.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Run {
    /// Tells this run of a controller from every other.
    pub(crate) started: WallTime,
    pub(crate) groups: Vec<String>,
    /// A second copy of the epoch, as it was at the start. Format 2 has none.
    #[serde(default)]
    pub(crate) epoch: Option<StoredEpoch>,
}

/// Everything in a store but its history.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Records(pub BTreeMap<Key, Bytes>);

impl Records {
    /// Makes these changes.
    pub fn apply(&mut self, changes: &[Change]) {
        for (key, json) in changes {
            match json {
                Some(json) => self.0.insert(key.clone(), json.clone()),
                None => self.0.remove(key),
            };
        }
    }

    /// The labels of the floors that are locked for a group, in either copy of its restrictions.
    pub fn locked_floors(&self, group: &str) -> Vec<String> {
        self.merged_state(group).restrictions().locks.into_iter().map(|lock| lock.floor).collect()
    }

    /// A group's state, with its second copy merged in.
    pub(crate) fn merged_state(&self, group: &str) -> SavedState {
        let mut live = LiveState::default();
        live.merge(&self.get(&Part::Restrictions.of(group)).unwrap_or_default(), Rank::BeforeActs);
        live.merge(&self.joined_state(group, |part| part), Rank::BeforeActs);
        live.saved
    }

    /// All that can be read of a group's state, but for the second copy. Each part has a time of its own, and goes through `date`.
    pub(crate) fn joined_state(
        &self,
        group: &str,
        date: impl Fn(SavedState) -> SavedState,
    ) -> SavedState {
        let mut state = date(self.get(&Part::State.of(group)).unwrap_or_default());
        let keys = self.keys_of(group);
        let keys = keys.filter(|key| matches!(key.part(), Some(Part::Call(_) | Part::Receipts(_))));
        for part in keys.filter_map(|key| self.get(key)).map(date) {
            state.destination_calls.extend(part.destination_calls);
            state.receipts.extend(part.receipts);
        }
        state
    }

    /// Adds a record, with its checksum.
    pub(crate) fn put(&mut self, key: Key, record: &impl Serialize) {
        let stored = encode(&key, record);
        self.0.insert(key, stored);
    }

    pub(crate) fn has(&self, key: &Key) -> bool {
        self.0.contains_key(key)
    }

    /// The record, if it is there and can be read.
    pub(crate) fn get<R: DeserializeOwned>(&self, key: &Key) -> Option<R> {
        decode(key, self.0.get(key)?).ok()
    }

    /// The keys of a group's records.
    pub fn keys_of(&self, group: &str) -> impl Iterator<Item = &Key> + use<'_> {
        self.0.range(Part::all_of(group)).map(|(key, _)| key)
    }

    /// Takes a group's records out.
    pub(crate) fn remove_group(&mut self, group: &str) -> Self {
        Self(self.0.extract_if(Part::all_of(group), |_, _| true).collect())
    }

    /// A group's state, if its main record is there and can be read.
    pub(crate) fn state(&self, group: &str) -> Option<SavedState> {
        self.get::<SavedState>(&Part::State.of(group)).map(|_| self.joined_state(group, |it| it))
    }

    /// A group's alerts. There are none if the record is missing or cannot be read.
    pub(crate) fn alerts(&self, group: &str) -> Vec<Alert> {
        self.get(&Part::Alerts.of(group)).unwrap_or_default()
    }

    /// The prefix of the set in etcd that has the state, if these are the records of one of its folders.
    pub fn prefix_in_etcd(&self) -> Option<String> {
        self.has(&Key::InEtcd).then(|| self.get(&Key::InEtcd).unwrap_or_default())
    }

    pub(crate) fn epoch(&self) -> Option<u64> {
        self.get(&Key::Epoch).map(|StoredEpoch(epoch)| epoch)
    }

    /// The groups that the latest controller ran, if that is known.
    pub fn groups_last_run(&self) -> Option<Vec<String>> {
        self.get::<Run>(&Key::Run).map(|run| run.groups)
    }

    /// The groups that ran last and have no stored state. A run stores its states before itself.
    pub(crate) fn groups_without_state(&self) -> Vec<String> {
        let mut groups = self.groups_last_run().unwrap_or_default();
        groups.retain(|name| !self.has(&Part::State.of(name)));
        groups
    }

    /// The groups that have a stored state.
    pub(crate) fn groups(&self) -> impl Iterator<Item = &str> {
        self.0.keys().filter(|key| matches!(key, Key::Of(_, Part::State))).filter_map(Key::group)
    }

    /// Copies a record to a key under `damaged/` that holds nothing else, and gives that key.
    pub(crate) fn set_aside(&mut self, key: &Key, json: &Bytes) -> Key {
        let (mut place, mut number) = (Key::Damaged(key.to_string()), 1_u64);
        while self.0.get(&place).is_some_and(|earlier| earlier != json) {
            number += 1;
            place = Key::Damaged(format!("{number}/{key}"));
        }
        self.0.insert(place.clone(), json.clone());
        place
    }
}

/// What a read gave.
#[derive(Clone, Debug, Default)]
pub struct Loaded {
    /// All that the store holds.
    pub records: Records,
    /// How the driver knows that writes have been lost, if it does.
    pub loss: Option<String>,
    /// The [restrictions](crate::Part::Restrictions) that the driver keeps apart from the store, if it does.
    pub spare: Records,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_second_damaged_record_does_not_replace_the_first() {
        let (mut records, key) = (Records::default(), Part::State.of("a"));
        let places = [b"{", b"[", b"{"].map(|json| records.set_aside(&key, &json[..].into()));
        assert_eq!(
            places.map(|place| place.to_string()),
            ["damaged/state/a", "damaged/2/state/a", "damaged/state/a"]
        );
    }
}
