//! What one controller of a set knows the shared store to have held, from one term to the next.

use crate::{Bytes, Change, FORMATS, Key, Loaded, Records, checksum::decode, epoch::StoredEpoch};

const LOSS: &str = "it is empty, or older than it was while this controller ran";

/// Finds out that a shared store has been emptied or put back to an older state.
#[derive(Debug, Default)]
pub struct Memory {
    /// The store as this controller last read or wrote it.
    records: Records,
    /// The greatest epoch that it has seen another controller store.
    others_epoch: u64,
}

impl Memory {
    /// Notes changes that have been written.
    pub fn note_written(&mut self, changes: &[Change]) {
        self.records.apply(changes);
    }

    /// Notes the record `epoch/`, as a standby sees it. The set may have any format.
    pub fn note_epoch(&mut self, json: &Bytes) {
        let json = FORMATS.upgrade(&Key::Epoch, json, 1, FORMATS.latest());
        if let Ok(StoredEpoch(epoch)) = decode(&Key::Epoch, &json) {
            self.others_epoch = self.others_epoch.max(epoch);
        }
    }

    /// What a term starts from. If the store has lost writes, and no other controller has been
    /// active since this one was, that is what this one last wrote.
    pub fn compare(&mut self, mut stored: Records) -> Loaded {
        let own_epoch = epoch_in(&self.records).unwrap_or(0);
        let known_epoch = own_epoch.max(self.others_epoch);
        let has_loss = epoch_in(&stored).is_some_and(|epoch| epoch < known_epoch);
        if has_loss && own_epoch == known_epoch {
            stored.0.append(&mut self.records.0);
        } else if has_loss {
            stored.put(Key::Epoch, &StoredEpoch(known_epoch));
        }
        self.records = stored.clone();
        Loaded { records: stored, loss: has_loss.then(|| LOSS.to_owned()), ..Loaded::default() }
    }
}

/// It is 0 in an empty store, and unknown if the record is damaged.
fn epoch_in(records: &Records) -> Option<u64> {
    if records.has(&Key::Epoch) { records.epoch() } else { Some(0) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Part, checksum};

    fn records(epoch: &str, state: &str) -> Records {
        let pairs = [(Key::Epoch, epoch), (Part::State.of("a"), state)];
        Records(pairs.map(|(key, json)| (key.clone(), checksum::add(&key, json.as_bytes()))).into())
    }

    fn having_written(records: Records) -> Memory {
        let mut memory = Memory::default();
        assert_eq!(memory.compare(Records::default()).loss, None);
        memory.note_written(&Vec::from_iter(records.0.into_iter().map(|(k, v)| (k, Some(v)))));
        memory
    }

    #[test]
    fn a_store_that_has_moved_on_or_has_a_damaged_epoch_is_taken_as_it_is() {
        for stored in [records("5", "later"), records("9", "later"), records("{", "later")] {
            let loaded = having_written(records("5", "ours")).compare(stored.clone());
            assert_eq!((loaded.records, loaded.loss), (stored, None));
        }
    }

    #[test]
    fn the_last_active_controller_starts_again_from_what_it_wrote() {
        let mut memory = having_written(records("5", "ours"));
        for stored in [Records::default(), records("4", "older")] {
            let loaded = memory.compare(stored);
            assert_eq!((loaded.records, loaded.loss.is_some()), (records("5", "ours"), true));
        }
    }

    #[test]
    fn a_standby_knows_of_the_loss_but_does_not_bring_back_its_own_older_state() {
        let mut memory = having_written(records("5", "ours"));
        memory.note_epoch(&b"8"[..].into());
        let loaded = memory.compare(records("6", "theirs"));
        assert_eq!((loaded.records, loaded.loss.is_some()), (records("8", "theirs"), true));
    }
}
