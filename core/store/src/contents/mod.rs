//! What the store should hold, and which of it has yet to be written.

mod left_behind;
mod loading;
mod regroup;

use std::collections::{BTreeMap, BTreeSet};

pub use self::left_behind::CannotCarry;
use self::regroup::Regrouping;
use crate::{
    Alert, Bytes, Change, Key, LiveState, Now, Part, Records, SavedDemand, SavedState, WallTime,
    checksum::encode, clock::Dated, epoch::Epoch, merge::Rank, parts, records::Run,
};

/// The most alerts that a group keeps. Later ones are only logged.
const MOST_ALERTS: usize = 16;

/// Something for the log.
#[derive(Clone, Debug, PartialEq)]
pub enum Notice {
    /// A record could not be read, and is kept under another key.
    SetAside {
        /// The record.
        key: Key,
        /// Its copy.
        copy: Key,
        /// What is wrong with it.
        cause: String,
    },
    /// The store lacks something that was written to it. This says how that is known.
    WritesLost(String),
    /// The store has a group that is not run.
    LeftBehind {
        /// Its name.
        group: String,
        /// What it holds that might be missed.
        holds: String,
    },
    /// The system's clock has been set forward by so many seconds, or back if they are negative.
    ClockSet(f64),
}

/// What a group is to take up.
#[derive(Clone, Debug)]
pub struct Restored {
    /// Its latest state, with all that was stored merged in.
    pub state: LiveState,
    /// Demand to add to what it has learnt.
    pub demand: Option<SavedDemand>,
}

#[derive(Debug, Default)]
struct GroupContents {
    state: LiveState,
    /// The records of `state`, as of the latest write.
    parts: BTreeMap<Part, SavedState>,
    demand: Option<SavedDemand>,
    /// Absent until the group has had one.
    alerts: Option<Vec<Alert>>,
    /// Stored states that the group has not yet taken up. Until it has, what it hands in lacks them.
    unclaimed: Vec<(SavedState, Rank)>,
    /// The same for `demand`, which then holds what was stored.
    is_demand_unclaimed: bool,
}

#[derive(Debug)]
pub(crate) struct Contents {
    pub(crate) epoch: Epoch,
    groups: BTreeMap<String, GroupContents>,
    /// Records that are kept as they are: copies of damaged ones, and those of groups not run.
    kept: Records,
    /// The restrictions that the latest read found apart from the store.
    spare: Records,
    unwritten: BTreeSet<Key>,
    /// The groups whose states have changed since they were last split into parts.
    unsplit: BTreeSet<String>,
    /// What the latest read gave, once there has been one.
    last_read: Option<Records>,
    /// The greatest epoch of a store that has been merged in.
    merged_epoch: u64,
    started: WallTime,
    regrouping: Regrouping,
}

impl Contents {
    pub(crate) fn new(groups: Vec<String>, now: &Now) -> Self {
        Self {
            epoch: Epoch::from_clock(now.wall.unix_s),
            groups: groups.into_iter().map(|name| (name, GroupContents::default())).collect(),
            kept: Records::default(),
            spare: Records::default(),
            unwritten: BTreeSet::new(),
            unsplit: BTreeSet::new(),
            last_read: None,
            merged_epoch: 0,
            started: now.wall.clone(),
            regrouping: Regrouping::default(),
        }
    }

    pub(crate) fn has_been_read(&self) -> bool {
        self.last_read.is_some()
    }

    pub(crate) fn put_state(&mut self, name: &str, mut state: LiveState) {
        let Some(group) = self.groups.get_mut(name) else { return };
        group.unclaimed.iter().for_each(|(stored, rank)| state.merge(stored, *rank));
        if self.epoch.cover(state.next_id) {
            self.unwritten.insert(Key::Epoch);
        }
        if !state.misfits.is_empty() {
            group.raise(Alert::building_changed(&std::mem::take(&mut state.misfits)));
            self.unwritten.insert(Part::Alerts.of(name));
        }
        group.state = state;
        self.unsplit.insert(name.to_owned());
    }

    pub(crate) fn put_demand(&mut self, name: &str, demand: SavedDemand) {
        if let Some(group) = self.groups.get_mut(name).filter(|it| !it.is_demand_unclaimed) {
            group.demand = Some(demand);
            self.unwritten.insert(Part::Demand.of(name));
        }
    }

    /// Everything, for a group that knows nothing yet.
    pub(crate) fn restore(&mut self, name: &str) -> Option<Restored> {
        let group = self.groups.get_mut(name)?;
        (group.unclaimed, group.is_demand_unclaimed) = (Vec::new(), false);
        group.state.acts.is_store_unread = self.last_read.is_none();
        if self.last_read.is_some() {
            group.state.acts.withdrawn.clear();
        }
        let next_id = group.state.next_id.max(self.epoch.first_id());
        let state = LiveState { next_id, ..group.state.clone() };
        Some(Restored { state, demand: group.demand.clone() })
    }

    /// What has been found for a running group since it last asked.
    pub(crate) fn take_found(&mut self, name: &str) -> Option<Restored> {
        let group = self.groups.get(name).filter(|group| !group.unclaimed.is_empty())?;
        let has_demand = group.is_demand_unclaimed;
        let Restored { state, demand } = self.restore(name)?;
        Some(Restored { state, demand: demand.filter(|_| has_demand) })
    }

    pub(crate) fn alerts(&self, name: &str) -> &[Alert] {
        self.groups.get(name).and_then(|group| group.alerts.as_deref()).unwrap_or_default()
    }

    pub(crate) fn clear_alerts(&mut self, name: &str) -> Vec<Alert> {
        let Some(alerts) = self.groups.get_mut(name).and_then(|group| group.alerts.as_mut()) else {
            return Vec::new();
        };
        self.unwritten.insert(Part::Alerts.of(name));
        std::mem::take(alerts)
    }

    /// Has every record of every running group written again.
    pub(crate) fn rewrite_groups(&mut self) {
        self.unsplit.extend(self.groups.keys().cloned());
        self.split_states();
        self.unwritten.extend(self.groups.iter().flat_map(|(name, group)| group.keys(name)));
    }

    /// Has each part written that is new, has changed or is gone.
    fn split_states(&mut self) {
        for name in std::mem::take(&mut self.unsplit) {
            let Some(group) = self.groups.get_mut(&name) else { continue };
            let old = std::mem::replace(&mut group.parts, parts::split(&group.state.saved));
            let all = old.keys().chain(group.parts.keys());
            let changed = all.filter(|part| old.get(part) != group.parts.get(part));
            self.unwritten.extend(changed.map(|part| part.of(&name)));
        }
    }

    /// What is to be written, in order. Deletions come last, so nothing is gone before its
    /// replacement is there.
    pub(crate) fn take_changes(&mut self, now: &Now) -> Vec<Change> {
        self.split_states();
        let keys = std::mem::take(&mut self.unwritten).into_iter();
        let mut changes: Vec<Change> =
            keys.map(|key| (key.clone(), self.record(&key, now))).collect();
        changes.sort_by_key(|(_, json)| json.is_none());
        changes
    }

    /// Takes back keys whose write has failed.
    pub(crate) fn put_back(&mut self, keys: Vec<Key>) {
        self.unwritten.extend(keys);
    }

    fn record(&self, key: &Key, now: &Now) -> Option<Bytes> {
        match (key, key.group().and_then(|name| self.groups.get(name))) {
            (Key::Epoch, _) => Some(encode(key, &self.epoch.to_store())),
            (Key::Run, _) => {
                let is_known = |name: &&String| !self.regrouping.newcomers.contains(*name);
                let groups = self.groups.keys().filter(is_known).cloned().collect();
                Some(encode(
                    key,
                    &Run {
                        started: self.started.clone(),
                        groups,
                        epoch: Some(self.epoch.to_store()),
                    },
                ))
            }
            (Key::Of(_, Part::Demand), Some(group)) => {
                Some(encode(key, &group.demand.clone()?.in_unix_time(now)))
            }
            (Key::Of(_, Part::Alerts), Some(group)) => {
                group.alerts.as_ref().map(|all| encode(key, all))
            }
            (Key::Of(_, part), Some(group)) => {
                Some(encode(key, &group.parts.get(part)?.clone().in_unix_time(now)))
            }
            _ => self.kept.0.get(key).cloned(),
        }
    }
}

impl GroupContents {
    /// The keys of the records that it has.
    fn keys(&self, name: &str) -> impl Iterator<Item = Key> {
        let others = [
            self.alerts.as_ref().map(|_| Part::Alerts),
            self.demand.as_ref().map(|_| Part::Demand),
        ];
        self.parts.keys().copied().chain(others.into_iter().flatten()).map(|part| part.of(name))
    }

    /// Merges in the state and the demand that `records` hold for the group `name`.
    fn take_in(&mut self, records: &Records, name: &str, rank: Rank, now: &Now) {
        self.take_in_restrictions(records, name, rank);
        self.merge(records.joined_state(name, |part| part.in_steady_time(now)), rank);
        if let Some(demand) = records.get::<SavedDemand>(&Part::Demand.of(name)) {
            (self.demand, self.is_demand_unclaimed) = (Some(demand.in_steady_time(now)), true);
        }
    }

    /// Merges in the second copy. Beside a sound state, it changes nothing.
    fn take_in_restrictions(&mut self, records: &Records, name: &str, rank: Rank) {
        if let Some(copy) = records.get(&Part::Restrictions.of(name)) {
            self.merge(copy, rank);
        }
    }

    fn merge(&mut self, stored: SavedState, rank: Rank) {
        self.state.merge(&stored, rank);
        self.unclaimed.push((stored, rank));
    }

    fn raise(&mut self, alert: Alert) {
        let alerts = self.alerts.get_or_insert_default();
        if alerts.len() < MOST_ALERTS && !alerts.contains(&alert) {
            alerts.push(alert);
        }
    }
}
