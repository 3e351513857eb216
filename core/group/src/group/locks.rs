//! Locked floors. Nobody is sent to one without the right, and whoever is bound for it already goes on.

mod saved;

use hoistway_model::{Building, CarId, CarSet, Landing, LandingSet, Time};
use hoistway_store::SavedLock;

use super::{Group, Refusal};

/// Where the store or an operator has said nothing of a floor, the building file decides.
#[derive(Debug, Default)]
pub(super) struct Locks {
    locked: LandingSet,
    /// Of those that the file locks. A floor that is added to the file later is so always locked.
    unlocked: LandingSet,
    /// Stored locks of floors that the building lacks, or of what is now its main entrance.
    unmatched: Vec<SavedLock>,
}

impl Locks {
    fn set(&mut self, floor: Landing, is_locked: bool, building: &Building) {
        let Self { locked, unlocked, .. } = self;
        let (now_in, now_out) = if is_locked { (locked, unlocked) } else { (unlocked, locked) };
        now_in.insert(floor);
        now_out.remove(floor);
        self.unlocked = self.unlocked & building.locked_at_first();
        if !is_locked {
            self.unmatched.retain(|lock| building.landing(&lock.floor).ok() != Some(floor));
        }
    }

    fn in_force(&self, building: &Building) -> LandingSet {
        self.locked | (building.locked_at_first() - self.unlocked)
    }

    /// A file that is read again unlocks nothing, just as it would not at a restart.
    pub(super) fn change_file(&mut self, old: &Building, new: &Building) {
        self.locked = self.locked | (old.locked_at_first() - self.unlocked);
        self.unlocked = self.unlocked & new.locked_at_first();
    }
}

impl Group {
    /// Locks a floor, or unlocks it.
    pub fn set_locked(
        &mut self,
        floor: Landing,
        is_locked: bool,
        now: Time,
    ) -> Result<(), Refusal> {
        if is_locked {
            self.building.check_lock(floor)?;
        }
        self.note_lock(floor, is_locked);
        self.locks.set(floor, is_locked, &self.building);
        self.acts.set_locks.insert(self.building.label(floor).to_owned());
        self.promise_changed(now);
        Ok(())
    }

    /// The locked floors. Fire recall suspends their locks, and leaves them in this set.
    pub fn locked_floors(&self) -> LandingSet {
        self.locks.in_force(&self.building)
    }

    /// The cars that serve a locked floor, and have joined without the ability to refuse its button.
    pub fn cars_ignoring_locks(&self) -> CarSet {
        let locked = self.locked_floors();
        let ignores = |car: &CarId| {
            let member = &self.members[car.index()];
            member.has_joined()
                && !member.abilities.refuses_locked_floors
                && !(locked & self.building.car(*car).serves).is_empty()
        };
        self.building.car_ids().filter(ignores).collect()
    }

    /// Refuses a trip to a locked floor, unless it is authorised.
    pub(super) fn check_unlocked(
        &self,
        floor: Landing,
        is_authorised: bool,
    ) -> Result<(), Refusal> {
        if self.locked_floors().contains(floor) && !is_authorised {
            return Err(Refusal::Locked(self.building.label(floor).to_owned()));
        }
        Ok(())
    }

    /// The floors whose buttons the car is to refuse.
    pub(super) fn locks_for(&self, car: CarId) -> LandingSet {
        if self.fire_recall || !self.members[car.index()].abilities.refuses_locked_floors {
            return LandingSet::EMPTY;
        }
        self.locked_floors() & self.building.car(car).serves
    }
}

#[cfg(test)]
mod tests;
