//! Groups that are in the store and are no longer run, most often because they were renamed.

use hoistway_model::text::NAMES_SHOWN;

use super::{Contents, MOST_ALERTS, Notice};
use crate::{Alert, Key, Now, Part, Records, merge::Rank};

/// Why a group's state cannot be carried over.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum CannotCarry {
    /// The store has not been read, so what it holds is not known.
    #[error("the store has not been read yet")]
    Unread,
    /// The group is running, so nothing was left behind.
    #[error("the group {0:?} is running; give the old name")]
    Running(String),
    /// The store has no state under this name. It has these others.
    #[error("no stored group {0:?} ({others})", others = hint(.1))]
    Unknown(String, Vec<String>),
}

fn hint(left_behind: &[String]) -> String {
    match left_behind {
        [] => "no group has been left behind".to_owned(),
        some => format!("those left behind include {some:?}"),
    }
}

impl Contents {
    /// Names each such group. If it holds anything, each group that is new gets an alert.
    pub(super) fn look_for_groups_left_behind(&mut self, records: &Records) -> Vec<Notice> {
        let ran_before = match records.groups_last_run() {
            Some(groups) => groups,
            None => records.0.keys().filter_map(Key::group).map(str::to_owned).collect(),
        };
        self.tell_of_groups_left_behind(&ran_before)
    }

    /// The same, where it is known which groups are not new.
    pub(super) fn tell_of_groups_left_behind(&mut self, ran_before: &[String]) -> Vec<Notice> {
        let left = self.groups_left_behind();
        for (_, group) in self.groups.iter_mut().filter(|(name, _)| !ran_before.contains(name)) {
            alerts_about(&left).for_each(|alert| group.raise(alert));
        }
        left.into_iter().map(|(group, holds)| Notice::LeftBehind { group, holds }).collect()
    }

    /// Merges what was stored for `from` into the running group `to`, and says what that held.
    pub(crate) fn carry_over(
        &mut self,
        from: &str,
        to: &str,
        now: &Now,
    ) -> Result<String, CannotCarry> {
        self.check_is_left_behind(from)?;
        let holds = self.holds(from);
        let Some(group) = self.groups.get_mut(to) else { return Ok(holds) };
        group.take_in_restrictions(&self.spare.remove_group(from), from, Rank::AfterActs);
        group.take_in(&self.kept, from, Rank::AfterActs, now);
        let mut alerts = self.kept.alerts(from);
        self.unsplit.insert(to.to_owned());
        for (key, json) in self.kept.remove_group(from).0 {
            if key.check(&json).is_err() {
                let copy = self.kept.set_aside(&key, &json);
                alerts.push(Alert::record_damaged(&key, &copy));
                self.unwritten.insert(copy);
            }
            self.unwritten.insert(key);
        }
        // What the old group was told of other groups left behind, the new one has been told.
        alerts.retain(|alert| alert.left_behind.is_none());
        self.replace_alerts_about(from, to, alerts);
        Ok(holds)
    }

    /// Each name, and what it holds. There is room for few alerts, so a fire recall comes first.
    fn groups_left_behind(&self) -> Vec<(String, String)> {
        let mut names: Vec<&str> = self.kept.groups().collect();
        names.sort_by_cached_key(|name| self.kept.state(name).is_some_and(|it| !it.fire_recall));
        names.into_iter().map(|name| (name.to_owned(), self.holds(name))).collect()
    }

    /// What might be missed, in words.
    fn holds(&self, name: &str) -> String {
        let state = self.kept.state(name);
        let state = state.map_or("a record that cannot be read".to_owned(), |state| state.holds());
        let has_alert = self.kept.alerts(name).iter().any(|alert| alert.left_behind.is_none());
        let parts =
            [state.as_str(), if has_alert { "an alert that nobody has cleared" } else { "" }];
        parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(", ")
    }

    fn check_is_left_behind(&self, name: &str) -> Result<(), CannotCarry> {
        if !self.has_been_read() {
            return Err(CannotCarry::Unread);
        }
        if self.groups.contains_key(name) {
            return Err(CannotCarry::Running(name.to_owned()));
        }
        if self.kept.has(&Part::State.of(name)) {
            return Ok(());
        }
        let others = self.kept.groups().take(NAMES_SHOWN).map(str::to_owned);
        Err(CannotCarry::Unknown(name.to_owned(), others.collect()))
    }

    /// Takes down the alerts about `from`, and gives `to` those that were carried over. A group
    /// that had no room for more is then told of the other groups left behind.
    fn replace_alerts_about(&mut self, from: &str, to: &str, mut carried: Vec<Alert>) {
        let left = self.groups_left_behind();
        for (name, group) in &mut self.groups {
            let was_full = group.alerts.as_ref().is_some_and(|all| all.len() == MOST_ALERTS);
            let is_about = |alert: &mut Alert| alert.left_behind.as_deref() == Some(from);
            let withdrawn = group.alerts.iter_mut().flat_map(|all| all.extract_if(.., is_about));
            let was_told = withdrawn.count() > 0;
            if name == to {
                carried.drain(..).for_each(|alert| group.raise(alert));
            }
            if was_told && was_full {
                alerts_about(&left).for_each(|alert| group.raise(alert));
            }
            if was_told || name == to {
                self.unwritten.extend(group.keys(name));
            }
        }
    }
}

fn alerts_about(left_behind: &[(String, String)]) -> impl Iterator<Item = Alert> {
    let missed = left_behind.iter().filter(|(_, holds)| !holds.is_empty());
    missed.take(MOST_ALERTS).map(|(name, holds)| Alert::group_left_behind(name, holds))
}
