//! A group's state as several records, so that a change rewrites little.
//!
//! etcd keeps every version of a record until it is compacted. Each part is a [`SavedState`] that
//! has only its own share filled in.

use std::collections::BTreeMap;

use crate::{Part, SavedState};

/// A page has the receipts of this many ids in a row. Calls end roughly in the order of their ids,
/// so only the newest page and the oldest keep changing.
const IDS_ON_A_PAGE: u64 = 32;

pub(crate) fn split(state: &SavedState) -> BTreeMap<Part, SavedState> {
    let (mut parts, mut rest) = (BTreeMap::<Part, SavedState>::new(), state.clone());
    for call in rest.destination_calls.drain(..) {
        parts.entry(Part::Call(call.receipt.id)).or_default().destination_calls.push(call);
    }
    for receipt in rest.receipts.drain(..) {
        parts.entry(Part::Receipts(receipt.id / IDS_ON_A_PAGE)).or_default().receipts.push(receipt);
    }
    let restrictions = Some(rest.restrictions()).filter(|it| *it != SavedState::default());
    parts.extend(restrictions.map(|it| (Part::Restrictions, it)));
    parts.insert(Part::State, rest);
    parts
}
