//! The types, clients and servers generated from Hoistway's .proto files.
//!
//! Use [`current`] in new programs: it has the whole API. [`v1`] and [`sim`] have the API of release
//! 0.1.0, and never change. Both speak to the same controller.

#![allow(missing_docs, reason = "tonic and prost leave some generated items undocumented")]

mod codec;
pub mod current;

/// The public API of release 0.1.0: cars, calls and groups.
pub mod v1 {
    tonic::include_proto!("hoistway.v1");
}

/// What only simulated cars serve, as of release 0.1.0.
pub mod sim {
    /// Passengers getting in and out.
    pub mod v1 {
        tonic::include_proto!("hoistway.sim.v1");
    }
}

/// [`v1`] and [`sim`] as an encoded `FileDescriptorSet`, comments included, for server reflection.
pub const DESCRIPTORS: &[u8] = include_bytes!("../v0.1.0.binpb");
