//! The group state machine. No sockets and no clock.
//!
//! [`Group`] holds four parts, each of which owns its data: the cars, the buttons, the promises and
//! the reservations. Each knows only of those before it, and borrows what it needs of them.
//!
//! Internal to Hoistway: this API may change in any release.

mod buttons;
mod cars;
mod command;
mod context;
mod driver;
mod group;
mod journal;
mod locks;
mod lockstep;
mod output;
mod overdue;
mod promises;
mod refusal;
mod reservations;
mod retries;
#[cfg(test)]
mod rig;
mod setup;
mod traffic;

pub use buttons::Lit;
pub use cars::{Availability, Member, Resume};
pub use command::{
    Booking, Command, CommandKind, DEFAULT_LEASE_WALL_S, LEASES_WALL_S, Reply, Request, Sender,
};
pub use driver::{Driver, StoreAccess};
pub use group::Group;
pub use hoistway_store::Cause;
pub use lockstep::Lockstep;
pub use output::{End, Ending, LAST_CAR_S, New, Output, ServedCall};
pub use overdue::OVERDUE_S;
pub use promises::{MAX_CALLS_FROM_A_LANDING, MAX_DESTINATION_CALLS, Promise};
pub use refusal::Refusal;
pub use reservations::{Client, ReservationStatus, Stage, Standing};
pub use setup::{GroupSetup, HEARTBEAT_S, SILENCE_S};
