//! Takes in what a read of the store gave, whether at start or long after.

use super::{Contents, GroupContents, Notice};
use crate::{Alert, Key, Loaded, Now, Part, Records, merge::Rank, records::Run};

impl Contents {
    /// Merges whatever is new to us, and has everything written that the store may lack.
    pub(crate) fn load(
        &mut self,
        Loaded { records, loss, spare }: Loaded,
        now: &Now,
    ) -> Vec<Notice> {
        let moved = |prefix| {
            format!("the last controller in this folder kept its state in etcd, at {prefix:?}")
        };
        let loss = loss.or_else(|| records.prefix_in_etcd().map(moved));
        let is_first = !self.has_been_read();
        let is_unchanged = self.last_read.as_ref() == Some(&records);
        let is_ours = records.get::<Run>(&Key::Run).is_some_and(|run| run.started == self.started);
        // A store that has merely been emptied has lost nothing that we do not have.
        // Nor has one that has fallen back to an earlier run, whose acts have been overtaken.
        let has_fallen_back =
            loss.is_some() && records.epoch().is_some_and(|epoch| epoch < self.merged_epoch);
        let is_news =
            is_first || !(is_unchanged || is_ours || records.0.is_empty() || has_fallen_back);

        self.spare = spare;
        self.keep_others(&records, loss.is_some());
        let mut notices = Vec::from_iter(loss.clone().map(Notice::WritesLost));
        notices.extend(self.set_damaged_aside(&records, is_news));
        if is_news {
            self.merge(&records, loss.as_deref(), now);
            notices.extend(self.look_for_groups_left_behind(&records));
        }
        self.write_over(&records, now);
        self.last_read = Some(records);
        notices
    }

    /// Takes in the spare restrictions of a store that cannot be read, and says whether they are news.
    pub(crate) fn make_do_with(&mut self, spare: Records) -> bool {
        let is_news = !self.has_been_read() && self.spare != spare;
        if is_news {
            self.spare = spare;
            self.take_in_spare();
        }
        is_news
    }

    fn take_in_spare(&mut self) {
        for (name, group) in &mut self.groups {
            group.take_in_restrictions(&self.spare, name, Rank::BeforeActs);
        }
    }

    /// Has our own records written, and those that we no longer have deleted. Receipts are many and
    /// hold no time, so they are left where the store has them as they are.
    fn write_over(&mut self, records: &Records, now: &Now) {
        self.rewrite_groups();
        self.unwritten.extend([Key::Epoch, Key::Run]);
        for (key, json) in records.0.iter().chain(&self.spare.0) {
            if !self.is_our_own(key) {
                continue;
            }
            let is_receipts = matches!(key.part(), Some(Part::Receipts(_)));
            if is_receipts && self.record(key, now).as_ref() == Some(json) {
                self.unwritten.remove(key);
            } else {
                self.unwritten.insert(key.clone());
            }
        }
    }

    fn is_our_own(&self, key: &Key) -> bool {
        matches!(key, Key::Epoch | Key::Run | Key::InEtcd)
            || key.group().is_some_and(|name| self.groups.contains_key(name))
    }

    /// Notes the records that are not ours to change. If the store has lost any, they are put back.
    fn keep_others(&mut self, records: &Records, has_loss: bool) {
        let missing = self.kept.0.keys().filter(|key| !records.has(key));
        self.unwritten.extend(missing.filter(|_| has_loss || records.0.is_empty()).cloned());
        self.kept.0.retain(|key, _| self.unwritten.contains(key));
        for (key, json) in &records.0 {
            // A change that is still to be written was decided on what we had read. If the store
            // now holds something else there, that has not been read, and stays.
            let was_read =
                self.last_read.as_ref().is_some_and(|last| last.0.get(key) == Some(json));
            let is_to_be_changed = was_read && self.unwritten.contains(key);
            if !self.is_our_own(key) && !is_to_be_changed {
                self.kept.0.insert(key.clone(), json.clone());
                self.unwritten.remove(key);
            }
        }
    }

    /// The records of groups that are not run are left alone, whatever is in them.
    pub(super) fn set_damaged_aside(&mut self, records: &Records, is_news: bool) -> Vec<Notice> {
        let mut notices = Vec::new();
        for (key, json) in &records.0 {
            let Some(Err(cause)) = self.is_our_own(key).then(|| key.check(json)) else { continue };
            let copy = self.kept.set_aside(key, json);
            let group = key.group().and_then(|name| self.groups.get_mut(name));
            if let Some(group) = group.filter(|_| is_news) {
                group.raise(Alert::record_damaged(key, &copy));
            }
            self.unwritten.extend([key.clone(), copy.clone()]);
            notices.push(Notice::SetAside { key: key.clone(), copy, cause });
        }
        notices
    }

    fn merge(&mut self, records: &Records, loss: Option<&str>, now: &Now) {
        let latest = records.get(&Key::Epoch);
        if let Some(stored) = latest.or_else(|| records.get::<Run>(&Key::Run)?.epoch) {
            self.epoch.follow(stored, latest.is_some() && loss.is_none() && records.has(&Key::Run));
            self.merged_epoch = self.merged_epoch.max(stored.0);
        }
        self.take_in_spare();
        let without_state = records.groups_without_state();
        for (name, group) in &mut self.groups {
            loss.into_iter().for_each(|cause| group.raise(Alert::writes_lost(cause)));
            group.take_in_own(records, name, loss.is_none() && without_state.contains(name), now);
        }
    }
}

impl GroupContents {
    /// Merges in the records under its own name, with their alerts.
    pub(super) fn take_in_own(
        &mut self,
        records: &Records,
        name: &str,
        lacks_state: bool,
        now: &Now,
    ) {
        let [alerts, state] = [Part::Alerts, Part::State].map(|part| part.of(name));
        self.take_in(records, name, Rank::BeforeActs, now);
        if lacks_state {
            self.raise(Alert::writes_lost(&format!("the record {state} is missing")));
        }
        let copy = Key::Damaged(state.to_string());
        match records.get::<Vec<Alert>>(&alerts) {
            Some(stored) => {
                self.alerts.get_or_insert_default();
                stored.into_iter().for_each(|alert| self.raise(alert));
            }
            // Release 0.1.0 set records aside in etcd, and had no alerts.
            None if records.has(&copy) => self.raise(Alert::record_damaged(&state, &copy)),
            None => {}
        }
    }
}
