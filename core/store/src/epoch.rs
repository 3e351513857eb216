//! Gives each run of a controller a greater epoch, and greater call ids, than every run before it.
//!
//! An epoch is the time in milliseconds, so that the order holds even if the store is lost. A run's
//! ids begin at 1,000 times its epoch. The stored epoch is kept ahead of the ids that have been
//! given out, so that the order also holds if the clock is set back.

use serde::{Deserialize, Serialize};

const IDS_IN_AN_EPOCH: u64 = 1000;
/// How far the stored epoch is put ahead. It is moved on when half of that has been used.
const RESERVE: u64 = 100;
/// What is skipped where the stored epoch may not cover every id: a thousand million of them.
const WIDE_MARGIN: u64 = 1_000_000;
/// Runs that follow the same stored epoch are spread over this many.
const SPREAD: u64 = 10_000;
/// Some 300,000 years from now. Beyond it, ids would not fit in 64 bits.
const GREATEST: u64 = 10_000_000_000_000_000;

/// The record `epoch/`.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(try_from = "u64")]
pub(crate) struct StoredEpoch(pub(crate) u64);

impl TryFrom<u64> for StoredEpoch {
    type Error = &'static str;

    fn try_from(epoch: u64) -> Result<Self, Self::Error> {
        if epoch <= GREATEST { Ok(Self(epoch)) } else { Err("no epoch is so large") }
    }
}

#[derive(Debug)]
pub(crate) struct Epoch {
    current: u64,
    reserved: u64,
}

impl Epoch {
    pub(crate) fn from_clock(unix_s: f64) -> Self {
        Self::at(((unix_s * 1e3) as u64).clamp(1, GREATEST))
    }

    fn at(current: u64) -> Self {
        Self { current, reserved: current + RESERVE }
    }

    pub(crate) fn current(&self) -> u64 {
        self.current
    }

    pub(crate) fn first_id(&self) -> u64 {
        self.current * IDS_IN_AN_EPOCH
    }

    /// What the store should hold.
    pub(crate) fn to_store(&self) -> StoredEpoch {
        StoredEpoch(self.reserved)
    }

    /// Moves past an earlier run. `covers_its_ids` is false if writes have been lost since, or if
    /// that run was of release 0.1.0, which reserved none.
    pub(crate) fn follow(&mut self, StoredEpoch(stored): StoredEpoch, covers_its_ids: bool) {
        if self.current <= stored {
            // A run may die before it has stored its epoch, and leave its ids with the cars. The
            // next run reads the same record, so only their clocks can keep the two apart.
            let margin = if covers_its_ids { 1 } else { WIDE_MARGIN };
            let next = Self::at(stored + margin + self.current % SPREAD);
            *self = Self { reserved: self.reserved.max(next.reserved), ..next };
        }
    }

    /// Keeps ahead of a group's ids, and says whether the record has to be written again.
    pub(crate) fn cover(&mut self, next_id: u64) -> bool {
        let used = next_id / IDS_IN_AN_EPOCH;
        let is_short = used + RESERVE / 2 > self.reserved && used < GREATEST;
        if is_short {
            self.reserved = used + RESERVE;
        }
        is_short
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TODAY_S: f64 = 1.8e9;

    #[test]
    fn after_the_clock_is_set_back_no_id_repeats_however_many_were_used() {
        for used in [0, 999, 5000, 70_000, 9_000_000] {
            let mut first = Epoch::from_clock(TODAY_S);
            let next_id = first.first_id() + used;
            first.cover(next_id);
            let mut second = Epoch::from_clock(20.0);
            second.follow(first.to_store(), true);
            // More may have been given out since the latest write.
            assert!(second.first_id() > next_id + 40_000, "{used}");
        }
    }

    #[test]
    fn two_runs_that_follow_the_same_stored_epoch_do_not_share_ids() {
        let [first, second] = [20.0, 24.5].map(|unset_clock_s| {
            let mut epoch = Epoch::from_clock(unset_clock_s);
            epoch.follow(Epoch::from_clock(TODAY_S).to_store(), true);
            epoch.first_id()
        });
        assert_eq!(second - first, 4500 * IDS_IN_AN_EPOCH);
    }

    #[test]
    fn a_store_that_reserved_no_ids_is_given_a_wide_margin() {
        let mut epoch = Epoch::from_clock(20.0);
        epoch.follow(StoredEpoch(1_800_000_000_000), false);
        assert_eq!(epoch.first_id(), 1_800_001_000_000_000);
    }

    #[test]
    fn with_a_sound_clock_the_epoch_is_the_time() {
        let mut epoch = Epoch::from_clock(TODAY_S + 1.0);
        epoch.follow(Epoch::from_clock(TODAY_S).to_store(), false);
        assert_eq!(epoch.current(), 1_800_000_001_000);
    }

    #[test]
    fn an_absurd_epoch_or_id_is_not_taken_up() {
        assert!(serde_json::from_str::<StoredEpoch>(&u64::MAX.to_string()).is_err());
        assert!(!Epoch::from_clock(TODAY_S).cover(u64::MAX));
    }
}
