//! Groups that begin or cease to be run, while the controller goes on.

use std::collections::BTreeSet;

use super::{Contents, GroupContents, Notice};
use crate::{Key, Now, Records};

impl Contents {
    /// Ends as a restart with these groups would. One that goes must have put its last state.
    pub(crate) fn set_groups(&mut self, names: &BTreeSet<String>, now: &Now) -> Vec<Notice> {
        let ran_before: Vec<String> = self.groups.keys().cloned().collect();
        if names.iter().eq(&ran_before) {
            return Vec::new();
        }
        for name in ran_before.iter().filter(|name| !names.contains(*name)) {
            self.leave_behind(name, now);
        }
        let mut notices = Vec::new();
        for name in names.iter().filter(|name| !ran_before.contains(name)) {
            notices.extend(self.take_up(name, now));
        }
        // Until the store has been read, its first load sees to all the rest.
        if self.has_been_read() {
            notices.extend(self.tell_of_groups_left_behind(&ran_before));
            self.rewrite_groups();
            self.unwritten.insert(Key::Run);
        }
        notices
    }

    /// What has not been merged with the store must not be written over it.
    fn leave_behind(&mut self, name: &str, now: &Now) {
        for key in Key::of_group(name) {
            match self.record(&key, now).filter(|_| self.has_been_read()) {
                Some(json) => drop(self.kept.0.insert(key, json)),
                None => drop(self.unwritten.remove(&key)),
            }
        }
        self.groups.remove(name);
    }

    fn take_up(&mut self, name: &str, now: &Now) -> Vec<Notice> {
        let own = Key::of_group(name).into_iter().filter_map(|key| self.kept.0.remove_entry(&key));
        let records = Records(own.collect());
        self.groups.insert(name.to_owned(), GroupContents::default());
        let notices = self.set_damaged_aside(&records, true);
        let lacks_state = !records.groups_without_state().is_empty();
        if let Some(group) = self.groups.get_mut(name) {
            group.take_in_own(&records, name, lacks_state, now);
        }
        notices
    }
}
