//! Locked floors. Nobody is sent to one without the right, and whoever is bound for it already goes on.

use hoistway_access::{Act, Rights};
use hoistway_model::{Building, CallError, Landing, LandingSet};
use hoistway_store::{Acts, SavedLock};

use crate::Refusal;

/// Where one request may send a car.
#[derive(Clone, Copy)]
pub(crate) struct Pass<'a> {
    pub(crate) locked: LandingSet,
    /// The rights of its sender, if they vouch for the trip.
    pub(crate) rights: Option<&'a Rights>,
}

impl Pass<'_> {
    /// Refuses a trip to a locked landing, unless the sender vouches for it and may.
    pub(crate) fn check(self, landing: Landing, building: &Building) -> Result<(), Refusal> {
        let label = building.label(landing);
        match self.rights {
            _ if !self.locked.contains(landing) => Ok(()),
            Some(rights) => Ok(rights.check(Act::Authorise(Some(label)), building.name())?),
            None => Err(Refusal::Locked(label.to_owned())),
        }
    }
}

/// Where the store or an operator has said nothing of a floor, the building file decides.
#[derive(Debug, Default)]
pub(crate) struct Locks {
    locked: LandingSet,
    /// Of those that the file locks. A floor that is added to the file later is so always locked.
    unlocked: LandingSet,
    /// Stored locks of floors that the building lacks, or of what is now its main entrance.
    unmatched: Vec<SavedLock>,
}

impl Locks {
    pub(crate) fn set(&mut self, floor: Landing, is_locked: bool, building: &Building) {
        let Self { locked, unlocked, .. } = self;
        let (now_in, now_out) = if is_locked { (locked, unlocked) } else { (unlocked, locked) };
        now_in.insert(floor);
        now_out.remove(floor);
        self.unlocked = self.unlocked & building.locked_at_first();
        if !is_locked {
            self.unmatched.retain(|lock| building.landing(&lock.floor).ok() != Some(floor));
        }
    }

    pub(crate) fn in_force(&self, building: &Building) -> LandingSet {
        self.locked | (building.locked_at_first() - self.unlocked)
    }

    /// A file that is read again unlocks nothing, just as it would not at a restart.
    pub(crate) fn change_file(&mut self, old: &Building, new: &Building) {
        self.locked = self.locked | (old.locked_at_first() - self.unlocked);
        self.unlocked = self.unlocked & new.locked_at_first();
    }

    pub(crate) fn save(&self, building: &Building) -> Vec<SavedLock> {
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
    pub(crate) fn restore(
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
mod tests;
