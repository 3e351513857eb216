//! Knows a retry of a destination call from a new one, across a restart too.
//!
//! Only hashes are kept. They are short, and a request id may say who sent it.

use std::{collections::VecDeque, hash::Hasher};

use fnv::FnvHasher;
use hoistway_model::{Building, DestinationCall};
use hoistway_store::Receipt;

use super::Sender;

/// How many calls are remembered after they have ended. All are written with each change.
const REMEMBERED: usize = 256;

/// Those of the latest calls to end, oldest first.
#[derive(Debug, Default)]
pub(super) struct Receipts(VecDeque<Receipt>);

impl Receipts {
    pub(super) fn iter(&self) -> impl Iterator<Item = &Receipt> {
        self.0.iter()
    }

    pub(super) fn keep(&mut self, receipt: Receipt) {
        if self.0.len() == REMEMBERED {
            self.0.pop_front();
        }
        self.0.push_back(receipt);
    }
}

/// The receipt of a call that has no id yet.
pub(super) fn receipt(building: &Building, call: DestinationCall, sender: Sender<'_>) -> Receipt {
    let Sender { name, request_id, .. } = sender;
    let [origin, destination] =
        [call.origin, call.destination].map(|at| building.label(at).as_bytes());
    let needs = u8::from(call.is_accessible) | u8::from(call.is_priority) << 1;
    let party = [&call.people.to_le_bytes()[..], &[needs]];
    Receipt {
        id: 0,
        request: (!request_id.is_empty()).then(|| hash([name, request_id].map(str::as_bytes))),
        asked: hash([origin, destination].into_iter().chain(party)) as u32,
    }
}

/// FNV-1a. The hashes are stored, so it must be the same in every release and on every machine.
fn hash<'a>(parts: impl IntoIterator<Item = &'a [u8]>) -> u64 {
    let mut hasher = FnvHasher::default();
    for part in parts {
        hasher.write(part);
        // No text has this byte, so "a", "bc" differs from "ab", "c".
        hasher.write(&[0xff]);
    }
    hasher.finish()
}
