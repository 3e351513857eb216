//! A disk that fails, loses writes and damages records.

use std::collections::{BTreeSet, VecDeque};

use hoistway_store::{Bytes, Change, Key, Loaded, Part, Records, Unreadable, WriteError};
use rand::{RngExt, seq::IteratorRandom};
use rand_pcg::Pcg64;

/// How many writes can be lost at once, short of losing all.
const MOST_LOST: usize = 40;

#[derive(Default)]
pub(super) struct Disk {
    pub(super) is_unreadable: bool,
    pub(super) is_unwritable: bool,
    pub(super) is_slow: bool,
    group: String,
    records: Records,
    /// The file of restrictions, which SQLite has and etcd has not.
    spare: Option<Records>,
    /// The records as they were before each of the latest writes.
    earlier: VecDeque<Records>,
    /// What each record that was damaged has become.
    damaged: BTreeSet<Bytes>,
    /// This lasts until the next write.
    has_lost_writes: bool,
    /// This lasts until the next read.
    is_changed: bool,
}

impl Disk {
    pub(super) fn new(group: &str, has_spare: bool) -> Self {
        Self { group: group.to_owned(), spare: has_spare.then(Records::default), ..Self::default() }
    }

    pub(super) fn read(&mut self) -> Result<Loaded, Unreadable> {
        let spare = self.spare.clone().unwrap_or_default();
        if self.is_unreadable {
            return Err(Unreadable { cause: "unreadable".to_owned(), spare });
        }
        self.is_changed = false;
        let loss = self.has_lost_writes.then(|| "lost".to_owned());
        Ok(Loaded { records: self.records.clone(), loss, spare })
    }

    pub(super) fn write(&mut self, changes: &[Change], rng: &mut Pcg64) -> Result<(), WriteError> {
        if self.is_changed {
            return Err(WriteError::Changed);
        }
        let fails = self.is_unreadable || self.is_unwritable;
        if !changes.is_empty() && (!fails || self.is_unwritable && rng.random_bool(0.3)) {
            if self.earlier.len() == MOST_LOST {
                self.earlier.pop_front();
            }
            self.earlier.push_back(self.records.clone());
            self.write_spare(changes);
            self.records.apply(changes);
            self.has_lost_writes = false;
        }
        if fails { Err(WriteError::Failed("failed".to_owned())) } else { Ok(()) }
    }

    /// SQLite may get no further than its spare, and etcd may not get to the deletions.
    pub(super) fn write_in_part(&mut self, changes: &[Change]) {
        if self.spare.is_some() {
            self.write_spare(changes);
        } else {
            self.records.apply(&changes[..changes.partition_point(|(_, json)| json.is_some())]);
        }
    }

    fn write_spare(&mut self, changes: &[Change]) {
        let copies = changes.iter().filter(|(key, _)| key.part() == Some(Part::Restrictions));
        self.spare
            .iter_mut()
            .for_each(|spare| spare.apply(&Vec::from_iter(copies.clone().cloned())));
    }

    pub(super) fn lose_writes(&mut self, rng: &mut Pcg64) {
        self.earlier.truncate(rng.random_range(0..=self.earlier.len()));
        self.records = self.earlier.pop_back().unwrap_or_default();
        (self.has_lost_writes, self.is_changed) = (true, true);
    }

    pub(super) fn damage_state(&mut self) {
        let nonsense = Bytes::from(&b"{"[..]);
        self.records.0.insert(Part::State.of(&self.group), nonsense.clone());
        self.damaged.insert(nonsense);
        self.is_changed = true;
    }

    /// As often as not, it is in a record that has the restrictions. etcd keeps one of the two
    /// records that have the epoch, without which a leader whose clock is behind cannot outrank the last.
    pub(super) fn flip_bit(&mut self, rng: &mut Pcg64) {
        let is_aimed = rng.random_bool(0.5);
        let has_epoch = |key: &Key| matches!(key, Key::Epoch | Key::Run);
        let spares_epoch = self.spare.is_none() && self.damaged_in(&self.records).any(has_epoch);
        let all = self.spare.iter_mut().chain([&mut self.records]).flat_map(|it| &mut it.0);
        let targets = all.filter(|(key, json)| {
            let is_spared = self.damaged.contains(*json) || (spares_epoch && has_epoch(key));
            let has_restrictions = matches!(key.part(), Some(Part::State | Part::Restrictions));
            !is_spared && (has_restrictions || !is_aimed)
        });
        let Some((_, json)) = targets.choose(rng) else { return };
        let mut bytes = json.to_vec();
        bytes[rng.random_range(0..json.len())] ^= 1 << rng.random_range(0..8);
        *json = bytes.into();
        self.damaged.insert(json.clone());
    }

    /// Whether a controller that started now would find anything wrong.
    pub(super) fn is_harmed(&self) -> bool {
        let all = self.spare.iter().chain([&self.records]);
        self.has_lost_writes || all.flat_map(|it| self.damaged_in(it)).next().is_some()
    }

    /// Whether it would find that something of the group is missing.
    pub(super) fn owes_alert(&self) -> bool {
        self.has_lost_writes || self.damaged_in(&self.records).any(|key| key.group().is_some())
    }

    pub(super) fn has_sound_spare(&self) -> bool {
        self.spare.as_ref().is_some_and(|spare| self.damaged_in(spare).next().is_none())
    }

    /// Whether no copy of the restrictions is both whole and up to date.
    pub(super) fn lacks_restrictions(&self) -> bool {
        let is_damaged = |part| self.damaged_in(&self.records).any(|key| key.part() == Some(part));
        !self.has_sound_spare()
            && (self.has_lost_writes || is_damaged(Part::State) && is_damaged(Part::Restrictions))
    }

    fn damaged_in<'a>(&'a self, records: &'a Records) -> impl Iterator<Item = &'a Key> {
        let damaged = records.0.iter().filter(|(_, json)| self.damaged.contains(*json));
        damaged.map(|(key, _)| key).filter(|key| !matches!(key, Key::Damaged(_)))
    }
}
