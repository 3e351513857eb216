//! Which floors can be locked, and which the building file locks.

use super::{Building, BuildingError, CallError, Label};
use crate::{Landing, LandingSet};

impl Building {
    /// The floors that are locked unless an operator has said otherwise.
    pub fn locked_at_first(&self) -> LandingSet {
        self.locked_at_first
    }

    /// Checks that the floor may be locked. Everyone must be able to leave the building.
    pub fn check_lock(&self, landing: Landing) -> Result<(), CallError> {
        if landing == self.main_entrance() {
            let (label, name) = (self.label(landing), self.name());
            let why =
                format!("floor {label:?} is the main entrance of {name}, and cannot be locked");
            return Err(CallError(why));
        }
        Ok(())
    }

    /// Checks that a stored lock with this label is not on what has since become the main entrance.
    /// The error says how an operator settles that.
    pub fn check_stored_lock(&self, label: &str) -> Result<(), CallError> {
        if self.landing(label).is_ok_and(|landing| landing == self.main_entrance()) {
            return Err(CallError(format!(
                "that floor is now the main entrance of {}, which cannot be locked, so anyone may \
                 go there. To keep the lock, put another floor first in building.entrances, and \
                 restart. To drop it, run `hoistway lock {label} off`",
                self.name()
            )));
        }
        Ok(())
    }

    /// `names_entrances` is false where the main entrance was chosen by its label.
    pub(super) fn with_locks(
        self,
        labels: &[Label],
        names_entrances: bool,
    ) -> Result<Self, BuildingError> {
        let locked = LandingSet::from_iter(self.layout.floors("building.locked", labels)?);
        if let Some(why) = locked.iter().find_map(|landing| self.check_lock(landing).err()) {
            let advice = if names_entrances { String::new() } else { self.other_entrance(locked) };
            return Err(BuildingError(format!("building.locked: {why}{advice}")));
        }
        Ok(Self { locked_at_first: locked, ..self })
    }

    /// How to make a floor that is not locked the main entrance.
    fn other_entrance(&self, locked: LandingSet) -> String {
        let open = self.landings().find(|&landing| !locked.contains(landing));
        let example = open.map(|at| format!(", as in entrances = [{:?}]", self.label(at)));
        format!(
            ". It was chosen because building.entrances is not given; if people enter at another \
             floor, name that{}",
            example.unwrap_or_default()
        )
    }
}
