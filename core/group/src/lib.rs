//! The group state machine. No sockets and no clock.
//!
//! Internal to Hoistway: this API may change in any release.

mod group;
mod lockstep;

pub use group::{
    Availability, CallStatus, CarStatus, Group, GroupSetup, HEARTBEAT_S, Output, Placed, Refusal,
    Resume, SILENCE_S, ServedCall, Status,
};
pub use lockstep::Lockstep;
