//! The controller as its clients meet it: over gRPC, on a loopback port.

#![cfg(test)]

mod calls;
mod cars;
mod groups;
mod journal;
mod limits;
mod rig;
mod server;
