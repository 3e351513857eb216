//! The journal's files, stories and trips, through the crate's public API.

#![cfg(test)]

mod files;
mod story;
mod trips;

use hoistway_journal::{Entry, Event};

/// 2025-03-31 09:00:00 UTC.
const NINE_S: f64 = 1_743_411_600.0;

/// An entry of the group `office`, so many seconds after nine.
fn at(after_s: f64, event: Event) -> Entry {
    Entry::new(NINE_S + after_s, after_s, Some("office"), event)
}
