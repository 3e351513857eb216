//! The types, clients and servers generated from Hoistway's .proto files.

#![allow(missing_docs, reason = "tonic and prost leave some generated items undocumented")]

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
