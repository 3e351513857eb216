//! The group state machine. No sockets and no clock.
//!
//! Internal to Hoistway: this API may change in any release.

mod group;
mod lockstep;

pub use group::{
    Availability, CallStatus, CarStatus, Cause, Ending, Group, GroupSetup, HEARTBEAT_S,
    MAX_CALLS_FROM_A_LANDING, MAX_DESTINATION_CALLS, Output, Placed, PromiseStatus, Refusal,
    Resume, SILENCE_S, Sender, ServedCall, Status,
};
pub use lockstep::Lockstep;
