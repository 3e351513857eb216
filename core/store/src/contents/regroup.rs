//! Groups that begin or cease to be run, while the controller goes on.
//!
//! A group that goes stays our own until its last state is written, so that a store which fails
//! meanwhile is merged with it like any other. Only then is it left behind.

use std::collections::BTreeSet;

use super::{Contents, GroupContents, Notice};
use crate::{Key, Now, Part, merge::Rank};

/// A change of groups that is not yet stored.
#[derive(Debug, Default)]
pub(super) struct Regrouping {
    leaving: BTreeSet<String>,
    /// They count as new, after a restart too, until they have been told what was left behind.
    pub(super) newcomers: BTreeSet<String>,
}

impl Contents {
    /// Ends as a restart with these groups would. One that goes must have put its last state.
    pub(crate) fn set_groups(&mut self, names: &BTreeSet<String>, now: &Now) -> Vec<Notice> {
        let mut notices = Vec::new();
        for name in names {
            if !self.groups.contains_key(name) {
                notices.extend(self.take_up(name, now));
                self.regrouping.newcomers.insert(name.clone());
            }
        }
        let others = self.groups.keys().filter(|name| !names.contains(*name));
        self.regrouping.leaving = others.cloned().collect();
        notices
    }

    pub(crate) fn is_regrouping(&self) -> bool {
        !self.regrouping.leaving.is_empty() || !self.regrouping.newcomers.is_empty()
    }

    /// Leaves the groups that go behind, if all of theirs is written. No write may be under way.
    pub(crate) fn finish_regrouping(&mut self, now: &Now) -> Option<Vec<Notice>> {
        self.split_states();
        let is_unwritten =
            |name: &String| self.unwritten.range(Part::all_of(name)).next().is_some();
        if !self.is_regrouping() || self.regrouping.leaving.iter().any(is_unwritten) {
            return None;
        }
        let Regrouping { leaving, newcomers } = std::mem::take(&mut self.regrouping);
        for name in leaving {
            for key in
                Vec::from_iter(self.groups.get(&name).into_iter().flat_map(|it| it.keys(&name)))
            {
                self.kept.0.extend(self.record(&key, now).map(|json| (key, json)));
            }
            self.groups.remove(&name);
            self.spare.remove_group(&name);
        }
        let ran_before =
            Vec::from_iter(self.groups.keys().filter(|it| !newcomers.contains(*it)).cloned());
        let notices = self.tell_of_groups_left_behind(&ran_before);
        self.rewrite_groups();
        self.unwritten.insert(Key::Run);
        Some(notices)
    }

    fn take_up(&mut self, name: &str, now: &Now) -> Vec<Notice> {
        let records = self.kept.remove_group(name);
        self.unwritten.extend(records.0.keys().cloned());
        self.unsplit.insert(name.to_owned());
        self.groups.insert(name.to_owned(), GroupContents::default());
        let notices = self.set_damaged_aside(&records, true);
        let lacks_state = !records.groups_without_state().is_empty();
        if let Some(group) = self.groups.get_mut(name) {
            group.take_in_restrictions(&self.spare, name, Rank::BeforeActs);
            group.take_in_own(&records, name, lacks_state, now);
        }
        notices
    }
}
