//! The types, clients and servers generated from Hoistway's .proto files.
//!
//! Later releases add fields, values and methods, and remove none. Code survives those additions if
//! it keeps to these rules:
//!
//! - End each struct literal with `..Default::default()`, and each struct pattern with `..`.
//! - Give each `match` on an enum a `_` arm.
//! - Clone a message where you need a copy. One that is `Copy`, `Eq` or `Hash` today may gain a
//!   field that is not.
//!
//! A server needs only the methods that it serves. The others answer `UNIMPLEMENTED`.
//!
//! ```
//! use hoistway_proto::v1::{Availability, CarStatus, GetGroupRequest};
//!
//! let request = GetGroupRequest { group: "office".into(), ..Default::default() };
//!
//! fn lamp(car: &CarStatus) -> &'static str {
//!     match car.availability() {
//!         Availability::Available => "green",
//!         _ => "red",
//!     }
//! }
//! assert_eq!(lamp(&CarStatus::default()), "red");
//! ```

#![allow(missing_docs, reason = "tonic and prost leave some generated items undocumented")]

mod codec;

/// The public API: cars, calls and groups.
pub mod v1 {
    tonic::include_proto!("hoistway.v1");
}

/// What only simulated cars serve.
pub mod sim {
    /// Passengers getting in and out.
    pub mod v1 {
        tonic::include_proto!("hoistway.sim.v1");
    }
}

/// Both packages as an encoded `FileDescriptorSet`, comments included, for server reflection.
pub const DESCRIPTORS: &[u8] = tonic::include_file_descriptor_set!("descriptors");

/// The same items, under a second path.
pub mod current {
    pub use crate::{DESCRIPTORS, sim, v1};
}
