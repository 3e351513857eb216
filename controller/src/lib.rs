//! The group state machine, and behind the `service` feature the server around it.
//!
//! Internal to Hoistway: this API may change in any release.

mod group;
mod lockstep;
#[cfg(feature = "service")]
pub mod service;

pub use group::{
    Availability, CallStatus, CarStatus, Group, HEARTBEAT_S, Output, Placed, Refusal, Resume,
    SILENCE_S, ServedCall, Status, Tenure,
};
pub use lockstep::Lockstep;
