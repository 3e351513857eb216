//! Generates the types. The .proto files are compiled with protox, so that a build needs no `protoc`.

use std::{env, error::Error, fs, path::PathBuf};

use prost::Message;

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
    let descriptors = protox::compile(FILES, ["."])?;
    let folder = PathBuf::from(env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?);
    fs::write(folder.join("descriptors.bin"), descriptors.encode_to_vec())?;
    tonic_prost_build::configure()
        .generate_default_stubs(true)
        .codec_path("crate::codec::SmallBuffers")
        .compile_fds(descriptors)?;
    Ok(())
}
