//! Who cannot go to their floor, because it is locked and they have no badge for it.

use std::collections::BTreeSet;

use hoistway_model::LandingSet;
use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;

use super::{habits::draw, queue::Person};

/// Keeps these random numbers apart from the others that come from the same seed.
const STREAM: u64 = u64::from_be_bytes(*b"badges  ");

#[derive(Clone, Debug, Default)]
pub(super) struct Locks {
    pub(super) landings: LandingSet,
    /// The floors that a badge opens.
    pub(super) badges: LandingSet,
    /// The percentage of people who have none.
    pub(super) without_badges: f64,
    pub(super) seed: u64,
    /// By their places among the outcomes.
    pub(super) turned_away: BTreeSet<usize>,
}

impl Locks {
    /// Whether they may go on. If not, they have left.
    #[inline]
    pub(super) fn admit(&mut self, person: &Person) -> bool {
        let is_barred = self.landings.contains(person.destination)
            && !(self.badges.contains(person.destination) && self.has_badge(person));
        if is_barred {
            self.turned_away.insert(person.index);
        }
        !is_barred
    }

    /// The answer is the same whenever it is asked, and under every dispatcher.
    fn has_badge(&self, person: &Person) -> bool {
        let seed = (self.seed ^ STREAM).rotate_left(32) ^ person.index as u64;
        !draw(self.without_badges, &mut Pcg64Mcg::seed_from_u64(seed))
    }
}
