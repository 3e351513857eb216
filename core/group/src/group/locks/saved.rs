//! Locks as the store keeps them, and back, in a building whose floors may have changed meanwhile.

use hoistway_model::{Building, CallError, Landing};
use hoistway_store::{Acts, SavedLock};

use super::Locks;

impl Locks {
    pub(in crate::group) fn save(&self, building: &Building) -> Vec<SavedLock> {
        let locked = self.in_force(building);
        let lock = |floor| SavedLock {
            floor: building.label(floor).to_owned(),
            locked: locked.contains(floor),
            place: Some(place_of(floor, building)),
            is_unmatched: false,
            is_from_file: !(self.locked | self.unlocked).contains(floor),
        };
        (locked | self.unlocked).iter().map(lock).chain(self.unmatched.iter().cloned()).collect()
    }

    /// Takes over the stored locks. Says which have newly ceased to fit, and what has become of them.
    pub(in crate::group) fn restore(
        &mut self,
        saved: &[SavedLock],
        acts: &Acts,
        building: &Building,
    ) -> Vec<String> {
        *self = Self::default();
        let (locks, unlocks): (Vec<_>, Vec<_>) =
            saved.iter().filter(|it| !it.is_from_file).partition(|it| it.locked);
        for unlock in unlocks {
            match building.landing(&unlock.floor) {
                Ok(floor) => self.set(floor, false, building),
                Err(_) => self.unmatched.push(unlock.clone()),
            }
        }
        let misfits = locks.into_iter().filter_map(|lock| {
            Some(format!(
                "the lock of {:?}: {}",
                lock.floor,
                self.restore_lock(lock, acts, building)?
            ))
        });
        misfits.collect()
    }

    /// Where its label and its place point to different floors, both are locked. A label that no
    /// floor has is kept for its return.
    fn restore_lock(
        &mut self,
        lock: &SavedLock,
        acts: &Acts,
        building: &Building,
    ) -> Option<String> {
        let lockable = |floor| building.check_lock(floor).map(|()| floor);
        let by_label = building.landing(&lock.floor).and_then(lockable);
        let by_place = lock.place.and_then(|place| {
            lockable(building.landings().find(|&floor| place_of(floor, building) == place)?).ok()
        });
        // An operator may have unlocked it under its new label, before the store was read.
        let is_overruled = by_place.is_some_and(|it| acts.set_locks.contains(building.label(it)));
        let followed = by_place.filter(|_| !is_overruled);
        by_label.iter().chain(&followed).for_each(|&floor| self.set(floor, true, building));
        if by_label.is_err() && !is_overruled {
            let place = lock.place.filter(|_| followed.is_none());
            self.unmatched.push(SavedLock { is_unmatched: true, place, ..lock.clone() });
        }
        // Formats 1 and 2 stored no place.
        let is_as_stored =
            |floor| by_place == Some(floor) || lock.place.is_none() && !lock.is_unmatched;
        let on_entrance = building.check_stored_lock(&lock.floor).err();
        match (by_label, followed) {
            (Ok(floor), _) if is_as_stored(floor) => None,
            (_, Some(floor)) => Some(format!(
                "that floor is now labelled {:?}, and is locked",
                building.label(floor)
            )),
            (Ok(_), None) => Some("it holds, but the label may now be another floor's".to_owned()),
            // This is told at every start, since the floor is there and is open.
            (Err(_), None) if on_entrance.is_some() => on_entrance.map(|why| why.0),
            (Err(_), None) if lock.is_unmatched || is_overruled => None,
            (Err(CallError(why)), None) => {
                Some(format!("{why}, so the lock is kept until that changes"))
            }
        }
    }
}

fn place_of(floor: Landing, building: &Building) -> (usize, usize) {
    (floor.index(), building.landing_count() - 1 - floor.index())
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use hoistway_model::{BUILT_IN, BuildingFile};

    use super::*;

    /// The office, with these floors above G.
    fn office(floors: &str) -> Arc<Building> {
        let text = BUILT_IN[0].1.replacen(r#""1..15""#, floors, 1).replace("population", "# ");
        BuildingFile::parse("office", text.as_bytes()).unwrap().building
    }

    /// Locks floor 9 of the office, and starts in each of these buildings in turn. Gives the labels
    /// that are locked at each start, and whether anything is told.
    fn starts(buildings: &[&str]) -> Vec<(String, bool)> {
        let (mut locks, first) = (Locks::default(), office(r#""1..15""#));
        locks.set(Landing(9), true, &first);
        let mut saved = locks.save(&first);
        let start = |floors: &&str| {
            let building = office(floors);
            let is_told = !locks.restore(&saved, &Acts::default(), &building).is_empty();
            saved = locks.save(&building);
            let locked = locks.in_force(&building).iter().map(|floor| building.label(floor));
            (Vec::from_iter(locked).join(" "), is_told)
        };
        buildings.iter().map(start).collect()
    }

    #[test]
    fn the_lock_of_a_floor_that_is_gone_is_told_once_and_holds_again_when_it_is_back() {
        let expected = [("".into(), true), ("".into(), false), ("9".into(), false)];
        assert_eq!(starts(&[r#""1..8""#, r#""1..8""#, r#""1..15""#]), expected);
    }

    #[test]
    fn a_lock_follows_its_floor_to_a_new_label() {
        let relabelled = r#""1..8", "Lab", "10..15""#;
        assert_eq!(starts(&[relabelled; 2]), [("Lab".into(), true), ("Lab".into(), false)]);
    }

    #[test]
    fn a_lock_that_has_followed_the_wrong_floor_holds_again_when_its_label_is_back() {
        let [without_2, without_9] = [r#""1", "3..15""#, r#""1..8", "10..15""#];
        let expected = [("9".into(), true), ("8".into(), true), ("8 9".into(), true)];
        assert_eq!(starts(&[without_2, without_9, r#""1..15""#]), expected);
    }

    #[test]
    fn where_the_labels_have_shifted_both_floors_are_locked() {
        assert_eq!(starts(&[r#""2..16""#]), [("9 10".into(), true)]);
    }

    /// A floor on top cannot be told from a basement that has shifted every label.
    #[test]
    fn a_new_floor_is_told_once_on_whichever_side() {
        for floors in [r#""1..16""#, r#""M", "1..15""#, r#""M", "1..20""#] {
            assert_eq!(starts(&[floors; 2]), [("9".into(), true), ("9".into(), false)]);
        }
    }

    #[test]
    fn an_unlock_outlasts_a_start_without_its_floor() {
        let (locking, short) = (office("\"1..15\"]\nlocked = [\"9\""), office(r#""1..8""#));
        let mut locks = Locks::default();
        locks.set(Landing(9), false, &locking);
        locks.restore(&locks.save(&locking), &Acts::default(), &short);
        locks.restore(&locks.save(&short), &Acts::default(), &locking);
        assert!(
            locking.locked_at_first().contains(Landing(9)) && locks.in_force(&locking).is_empty()
        );
    }
}
