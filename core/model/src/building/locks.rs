//! Which floors can be locked, and which the building file locks.

use super::{Building, BuildingError, CallError, Label};
use crate::{Floor, FloorSet};

impl Building {
    /// The floors that are locked unless an operator has said otherwise.
    pub fn locked_at_first(&self) -> FloorSet {
        self.locked_at_first
    }

    /// Checks that the floor may be locked. Everyone must be able to leave the building.
    pub fn check_lock(&self, floor: Floor) -> Result<(), CallError> {
        if floor == self.main_entrance() {
            let (label, name) = (self.label(floor), self.name());
            let why =
                format!("floor {label:?} is the main entrance of {name}, and cannot be locked");
            return Err(CallError(why));
        }
        Ok(())
    }

    pub(super) fn with_locks(self, labels: &[Label]) -> Result<Self, BuildingError> {
        let floors = self.layout.floors("building.locked", labels)?;
        for &floor in &floors {
            self.check_lock(floor)
                .map_err(|why| BuildingError(format!("building.locked: {why}")))?;
        }
        Ok(Self { locked_at_first: floors.into_iter().collect(), ..self })
    }
}
