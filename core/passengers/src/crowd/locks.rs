//! Who cannot go to their floor, because it is locked.

use std::collections::BTreeSet;

use hoistway_model::FloorSet;

use super::queue::Person;

#[derive(Clone, Debug, Default)]
pub(super) struct Locks {
    pub(super) floors: FloorSet,
    /// By their places among the outcomes.
    pub(super) turned_away: BTreeSet<usize>,
}

impl Locks {
    /// Whether they may go on. If not, they have left.
    #[inline]
    pub(super) fn admit(&mut self, person: &Person) -> bool {
        let is_locked = self.floors.contains(person.destination);
        if is_locked {
            self.turned_away.insert(person.index);
        }
        !is_locked
    }
}
