//! The gateway state machine, which works cars and landing buttons through a register map. No sockets
//! and no clock.
//!
//! Internal to Hoistway: this API may change in any release.

mod board;
mod car;
mod fallback;
mod gateway;
mod landings;
mod map;
mod modbus;
mod outputs;
mod poller;
#[cfg(test)]
mod rig;

pub use board::Board;
pub use gateway::{Gateway, Notice, Output, Setup};
pub use landings::{Ask, GroupView, Outcome, Request};
pub use map::{Bus, CarMap, Device, LandingMap, Map, MapError, Parity, Probe, Station};
pub use modbus::{Cell, DeviceError, Poll, Span, Table, Write};
