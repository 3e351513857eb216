//! Generates the types twice: as release 0.1.0 had them, and from today's .proto files.
//!
//! The .proto files are compiled with protox, so that a build needs no `protoc`.

use std::{env, error::Error, fs, path::PathBuf};

use prost::Message;
use tonic_prost_build::FileDescriptorSet;

const FILES: [&str; 9] = [
    "hoistway/v1/building.proto",
    "hoistway/v1/call.proto",
    "hoistway/v1/car.proto",
    "hoistway/v1/cosimulation.proto",
    "hoistway/v1/destination.proto",
    "hoistway/v1/group.proto",
    "hoistway/v1/journal.proto",
    "hoistway/v1/reservation.proto",
    "hoistway/sim/v1/passenger.proto",
];

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=hoistway");
    let released = FileDescriptorSet::decode(&include_bytes!("v0.1.0.binpb")[..])?;
    tonic_prost_build::configure().compile_fds(released)?;

    let current = protox::compile(FILES, ["."])?;
    let folder = PathBuf::from(env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?).join("current");
    fs::create_dir_all(&folder)?;
    fs::write(folder.join("descriptors.bin"), current.encode_to_vec())?;
    tonic_prost_build::configure()
        .out_dir(folder)
        .generate_default_stubs(true)
        .codec_path("crate::codec::SmallBuffers")
        .compile_fds(current)?;
    Ok(())
}
