//! The group state machine. No sockets and no clock.
//!
//! Internal to Hoistway: this API may change in any release.

mod cars;
mod group;
mod lockstep;

#[cfg(test)]
use group::rig;
pub use group::{
    Availability, Booking, CallStatus, CarStatus, Cause, Client, DEFAULT_LEASE_WALL_S, End, Ending,
    Group, GroupSetup, HEARTBEAT_S, LAST_CAR_S, LEASES_WALL_S, MAX_CALLS_FROM_A_LANDING,
    MAX_DESTINATION_CALLS, Output, Placed, PromiseStatus, Refusal, ReservationStatus, Resume,
    SILENCE_S, Sender, ServedCall, Stage, Standing, Status,
};
pub use lockstep::Lockstep;
