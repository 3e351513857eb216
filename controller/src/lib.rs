//! The controller on the network.
//!
//! Internal to Hoistway: this API may change in any release.

pub mod service;
