//! Groups that are in the store and are no longer run, most often because they were renamed.

use std::fmt;

use super::{Contents, Notice};
use crate::{Alert, Key, Now, Records, SavedState, records::Run};

/// The most names that an error lists.
const NAMES_SHOWN: usize = 8;

/// Why a group's state cannot be carried over.
#[derive(Clone, Debug, PartialEq)]
pub enum CannotCarry {
    /// The store has not been read, so what it holds is not known.
    Unread,
    /// The group is running, so nothing was left behind.
    Running(String),
    /// The store has no state under this name that can be read. It has these others.
    Unknown(String, Vec<String>),
}

impl fmt::Display for CannotCarry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unread => f.write_str("the store has not been read yet"),
            Self::Running(name) => write!(f, "the group {name:?} is running; give the old name"),
            Self::Unknown(name, others) if others.is_empty() => {
                write!(f, "no stored group {name:?} (no group has been left behind)")
            }
            Self::Unknown(name, others) => {
                write!(f, "no stored group {name:?} (those left behind include {others:?})")
            }
        }
    }
}

impl Contents {
    /// Names each such group. If it holds anything, each group that is new gets an alert.
    pub(super) fn look_for_groups_left_behind(&mut self, records: &Records) -> Vec<Notice> {
        let ran_before = match records.get::<Run>(&Key::Run) {
            Some(run) => run.groups,
            None => records.0.keys().filter_map(Key::group).map(str::to_owned).collect(),
        };
        let mut notices = Vec::new();
        for name in self.kept.groups() {
            let holds = match self.kept.get::<SavedState>(&Key::State(name.to_owned())) {
                Some(state) => state.holds(),
                None => "a record that cannot be read".to_owned(),
            };
            if !holds.is_empty() {
                let new = self.groups.iter_mut().filter(|(name, _)| !ran_before.contains(name));
                new.for_each(|(_, group)| group.raise(Alert::group_left_behind(name, &holds)));
            }
            notices.push(Notice::LeftBehind { group: name.to_owned(), holds });
        }
        notices
    }

    /// Merges what was stored for `from` into the running group `to`, and says what that held.
    pub(crate) fn carry_over(
        &mut self,
        from: &str,
        to: &str,
        now: &Now,
    ) -> Result<String, CannotCarry> {
        let holds = self.left_behind(from)?.holds();
        if let Some(group) = self.groups.get_mut(to) {
            group.take_in(&self.kept, from, now);
            let alerts = self.kept.get::<Vec<Alert>>(&Key::Alerts(from.to_owned()));
            alerts.into_iter().flatten().for_each(|alert| group.raise(alert));
            self.unwritten.extend(group.keys(to));
            for key in Key::of_group(from) {
                self.unwritten.extend(self.kept.0.remove(&key).map(|_| key));
            }
            self.withdraw_alerts_about(from);
        }
        Ok(holds)
    }

    fn left_behind(&self, name: &str) -> Result<SavedState, CannotCarry> {
        if !self.has_been_read() {
            return Err(CannotCarry::Unread);
        }
        if self.groups.contains_key(name) {
            return Err(CannotCarry::Running(name.to_owned()));
        }
        self.kept.get(&Key::State(name.to_owned())).ok_or_else(|| {
            let others = self.kept.groups().filter(|&other| other != name).take(NAMES_SHOWN);
            CannotCarry::Unknown(name.to_owned(), others.map(str::to_owned).collect())
        })
    }

    fn withdraw_alerts_about(&mut self, left_behind: &str) {
        for (name, group) in &mut self.groups {
            let Some(alerts) = &mut group.alerts else { continue };
            let is_about = |alert: &mut Alert| alert.left_behind.as_deref() == Some(left_behind);
            if alerts.extract_if(.., is_about).count() > 0 {
                self.unwritten.insert(Key::Alerts(name.clone()));
            }
        }
    }
}
