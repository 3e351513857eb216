//! Protobuf to checked types and back, and the network underneath.
//!
//! Internal to Hoistway: this API may change in any release.

pub mod changes;
mod clock;
mod controllers;
pub mod decode;
pub mod encode;
mod error;
mod listener;
#[cfg(test)]
mod tests;

pub use clock::{Clock, check_time_scale};
pub use controllers::{Backoff, BadUrl, Controllers, Dialer, Unreachable, connect};
pub use error::{BadField, InField, describe};
pub use listener::{ListenError, Listener, MAX_REQUEST_BYTES};
