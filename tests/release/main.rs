//! A program written against the `proto` crate of release 0.1.0, in every way that an addition
//! would break.
//!
//! `cargo test` builds it on today's crate. The stage `release` builds the same files on the crate
//! of that release, so they cannot be bent to suit a change.
#![cfg(test)]

mod services;
mod types;

#[test]
fn the_descriptors_are_there_for_reflection() {
    let descriptors: &'static [u8] = hoistway_proto::DESCRIPTORS;
    let text = String::from_utf8_lossy(descriptors);
    assert!(text.contains("hoistway/v1/car.proto") && text.contains("hoistway.sim.v1"));
}
