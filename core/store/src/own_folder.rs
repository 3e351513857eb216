//! The data folder of a controller whose state is in etcd.
//!
//! The folder may have the state of a lone controller that ran there before. That moves to the set.
//! From then on the folder names the set, and has the spare restrictions while its controller leads.
//! So nothing is lost in silence when a controller gains `--etcd` or loses it, or when etcd is emptied.

use std::collections::BTreeSet;

use crate::{Change, Key, Loaded, Part, Records, SavedState, Unreadable, checksum::encode};

/// What the folder holds. A driver writes to it the changes that these methods give.
#[derive(Debug, Default)]
pub struct OwnFolder {
    records: Records,
    /// Why the folder may lack something.
    doubt: Option<String>,
}

impl OwnFolder {
    /// Starts from a read of the folder.
    pub fn new(read: Result<Loaded, Unreadable>) -> Self {
        let unread =
            |it: Unreadable| Loaded { spare: it.spare, loss: Some(it.cause), ..Loaded::default() };
        let Loaded { mut records, loss, spare } = read.unwrap_or_else(unread);
        records.0.extend(spare.0);
        Self { records, doubt: loss }
    }

    /// For a folder that nobody named, and that may be another building's. Unless a lone controller
    /// ran one of these groups there, its records are left alone, and a new set is only told of them.
    pub fn if_it_has_any_of(self, groups: &[String]) -> Self {
        if self.lone_groups().any(|name| groups.iter().any(|it| it == name)) {
            return self;
        }
        let left = self.lone_groups().find_map(|name| {
            let holds =
                Some(restrictions(&self.records, name).holds()).filter(|it| !it.is_empty())?;
            Some(format!(
                "the default data folder holds {holds} for {name:?}, which is not run; \
                 if that group was renamed, give the folder as --data-dir, and carry it over"
            ))
        });
        Self { records: Records::default(), doubt: left.or(self.doubt) }
    }

    /// Whether a lone controller has left a group here that has not moved to a set.
    pub fn has_lone_groups(&self) -> bool {
        self.lone_groups().next().is_some()
    }

    /// The labels of the floors that it holds locked for a group.
    pub fn locked_floors(&self, group: &str) -> Vec<String> {
        self.records.locked_floors(group)
    }

    /// If the database is damaged or gone, they are known only by their spare restrictions.
    fn lone_groups(&self) -> impl Iterator<Item = &str> {
        let has_moved = self.records.has(&Key::InEtcd);
        let spare = self
            .records
            .0
            .keys()
            .filter(|key| !has_moved && key.part() == Some(Part::Restrictions));
        BTreeSet::from_iter(self.records.groups().chain(spare.filter_map(Key::group))).into_iter()
    }

    /// A group that the set has, or that its leader runs, and the restrictions that only the folder
    /// has for it. To stand by would lose them.
    pub fn missing_from(&self, set: &Records, led: &[String]) -> Option<(&str, String)> {
        let known = self.lone_groups().filter(|name| is_in_set(name, set, led));
        let missing = known.map(|name| {
            let (mut own, theirs) = (restrictions(&self.records, name), restrictions(set, name));
            own.fire_recall &= !theirs.fire_recall;
            own.locks.retain(|lock| theirs.locks.iter().all(|it| it.floor != lock.floor));
            own.cars.retain(|car| theirs.cars.iter().all(|it| it.id != car.id));
            (name, own.holds())
        });
        missing.into_iter().find(|(_, holds)| !holds.is_empty())
    }

    /// Another controller leads, so what the folder has of the set's groups is out of date.
    pub fn stand_by(&mut self, prefix: &str, set: &Records, led: &[String]) -> Vec<Change> {
        self.hand_over(prefix, |name| is_in_set(name, set, led))
    }

    /// What a controller that begins to lead must first write to the set: each group that it lacks.
    pub fn to_carry(&self, set: &Records) -> Vec<Change> {
        let new = self.lone_groups().filter(|name| !is_in_set(name, set, &[]));
        let keys = Vec::from_iter(new.flat_map(|name| self.records.keys_of(name)));
        let epoch = (!keys.is_empty() && !set.has(&Key::Epoch)).then_some(&Key::Epoch);
        let record = |key: &Key| Some((key.clone(), Some(self.records.0.get(key)?.clone())));
        epoch.into_iter().chain(keys).filter_map(record).collect()
    }

    /// Adds what the folder knows to what a term has read. That must not yet have [`Self::to_carry`].
    pub fn add_to(&self, loaded: &mut Loaded) {
        let set = &loaded.records;
        let loss = loaded.loss.take().or_else(|| self.loss_in(set));
        for name in BTreeSet::from_iter(self.records.0.keys().filter_map(Key::group)) {
            if loss.is_some() || !is_in_set(name, set, &[]) {
                loaded.spare.put(Part::Restrictions.of(name), &restrictions(&self.records, name));
            }
        }
        loaded.loss = loss;
    }

    /// The term's first write is in etcd, so the set has everything.
    pub fn lead(&mut self, prefix: &str) -> Vec<Change> {
        self.hand_over(prefix, |_| true)
    }

    /// Keeps the restrictions among changes that have been written to etcd.
    pub fn follow(&mut self, written: &[Change]) -> Vec<Change> {
        let copies = written.iter().filter(|(key, _)| key.part() == Some(Part::Restrictions));
        let changes = Vec::from_iter(copies.cloned());
        self.records.apply(&changes);
        changes
    }

    fn loss_in(&self, set: &Records) -> Option<String> {
        if set.groups().next().is_none() {
            let emptied = |prefix| {
                format!("etcd has no group, and this controller's last set, at {prefix:?}, had")
            };
            return self.records.prefix_in_etcd().map(emptied).or_else(|| self.doubt.clone());
        }
        let mut both = self.lone_groups().filter(|name| is_in_set(name, set, &[]));
        both.find_map(|name| {
            // The folder's state may be the later one, so what only etcd holds may have been lifted.
            let (own, theirs) = (self.records.merged_state(name).holds(), restrictions(set, name).holds());
            let (place, holds) = if own.is_empty() { ("etcd", theirs) } else { ("the folder", own) };
            (!holds.is_empty()).then(|| format!(
                "{name:?} has one state in etcd and another in the data folder; that in {place} holds {holds}"
            ))
        })
    }

    /// Forgets the groups that the set now has, and names the set.
    fn hand_over(&mut self, prefix: &str, has_moved: impl Fn(&str) -> bool) -> Vec<Change> {
        let stale = self
            .records
            .0
            .keys()
            .filter(|key| **key == Key::Run || key.group().is_some_and(&has_moved));
        let mark = (Key::InEtcd, Some(encode(&Key::InEtcd, &prefix)));
        let changes = Vec::from_iter(stale.map(|key| (key.clone(), None)).chain([mark]));
        self.records.apply(&changes);
        self.doubt = None;
        changes
    }
}

fn is_in_set(name: &str, set: &Records, led: &[String]) -> bool {
    set.has(&Part::State.of(name)) || led.iter().any(|it| it == name)
}

fn restrictions(records: &Records, name: &str) -> SavedState {
    records.merged_state(name).restrictions()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{parts, saved::samples::in_recall};

    fn holding(state: &SavedState) -> Records {
        let mut records = Records::default();
        parts::split(state).iter().for_each(|(part, it)| records.put(part.of("a"), it));
        records
    }

    /// The folder of a lone controller whose group is in fire recall.
    fn lone() -> OwnFolder {
        OwnFolder::new(Ok(Loaded { records: holding(&in_recall()), ..Loaded::default() }))
    }

    /// Whether a term that reads this set is given the recall as a spare, and whether it is alerted.
    fn term_on(folder: &OwnFolder, set: Records) -> (bool, bool) {
        let mut loaded = Loaded { records: set, ..Loaded::default() };
        folder.add_to(&mut loaded);
        (loaded.spare.merged_state("a").fire_recall, loaded.loss.is_some())
    }

    #[test]
    fn a_new_set_gets_the_whole_state_and_no_alert() {
        let mut set = Records::default();
        assert!(!term_on(&lone(), set.clone()).1);
        set.apply(&lone().to_carry(&set));
        assert_eq!((&set, lone().to_carry(&set)), (&holding(&in_recall()), vec![]));
    }

    #[test]
    fn a_set_with_a_state_of_its_own_gets_the_restrictions_and_an_alert() {
        assert_eq!(term_on(&lone(), holding(&SavedState::default())), (true, true));
    }

    #[test]
    fn a_recall_that_was_lifted_without_etcd_does_not_come_back_in_silence() {
        let records = holding(&SavedState::default());
        let folder = OwnFolder::new(Ok(Loaded { records, ..Loaded::default() }));
        assert!(term_on(&folder, holding(&in_recall())).1);
        assert!(!term_on(&folder, holding(&SavedState::default())).1);
    }

    #[test]
    fn the_spare_of_a_lone_folder_counts_though_its_database_is_damaged() {
        let mut spare = Records::default();
        spare.put(Part::Restrictions.of("a"), &in_recall());
        let folder = OwnFolder::new(Err(Unreadable { cause: "damaged".into(), spare }));
        let (folder, set) =
            (folder.if_it_has_any_of(&["a".into()]), holding(&SavedState::default()));
        assert_eq!(folder.missing_from(&set, &[]), Some(("a", "fire recall".to_owned())));
        assert_eq!(term_on(&folder, set), (true, true));
    }

    #[test]
    fn a_default_folder_with_other_groups_is_left_alone_and_alerts_only_a_new_set() {
        let folder = lone().if_it_has_any_of(&["b".into()]);
        assert_eq!(folder.to_carry(&Records::default()), []);
        assert_eq!(term_on(&folder, Records::default()), (false, true));
        assert_eq!(term_on(&folder, holding(&SavedState::default())), (false, false));
    }

    #[test]
    fn a_standby_knows_what_its_leader_lacks_even_before_that_has_written() {
        let missing = Some(("a", "fire recall".to_owned()));
        assert_eq!(lone().missing_from(&holding(&SavedState::default()), &[]), missing);
        assert_eq!(lone().missing_from(&Records::default(), &["a".into()]), missing);
        assert_eq!(lone().missing_from(&Records::default(), &["b".into()]), None);
        assert_eq!(lone().missing_from(&holding(&in_recall()), &[]), None);
    }

    #[test]
    fn the_last_leaders_spare_is_used_only_if_etcd_has_lost_the_state() {
        let mut folder = lone();
        let written = folder.to_carry(&Records::default());
        folder.lead("/hoistway");
        folder.follow(&written);
        assert_eq!(term_on(&folder, holding(&SavedState::default())), (false, false));
        assert_eq!(term_on(&folder, Records::default()), (true, true));

        folder.stand_by("/hoistway", &holding(&SavedState::default()), &[]);
        assert_eq!(term_on(&folder, Records::default()), (false, true));
    }
}
