//! Parties whose call has ended, although their car may have been too full for them.

use hoistway_model::{DestinationCall, Landing, Time};

use super::Promise;
use crate::context::Context;

#[derive(Debug, Default)]
pub(super) struct LeftBehind(Vec<Party>);

#[derive(Debug)]
struct Party {
    trip: [Landing; 2],
    since: Time,
    /// They would have keyed in again by then.
    until: Time,
}

impl LeftBehind {
    pub(super) fn add(&mut self, Promise { call, placed_at, .. }: &Promise, cx: &Context) {
        self.0.retain(|party| cx.now <= party.until);
        let until = cx.now + cx.setup.press_again_within_s();
        self.0.push(Party { trip: [call.origin, call.destination], since: *placed_at, until });
    }

    /// Since when those who key in this call now have waited.
    pub(super) fn waiting_since(&self, call: DestinationCall, now: Time) -> Time {
        let same = self
            .0
            .iter()
            .filter(|it| it.trip == [call.origin, call.destination] && now <= it.until);
        same.map(|party| party.since).fold(now, Time::min)
    }
}
