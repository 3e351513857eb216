//! Compiles the .proto files with protox, so that a build needs no `protoc`.

use std::{env, error::Error, fs, path::Path};

use prost::Message;

const FILES: [&str; 6] = [
    "hoistway/v1/building.proto",
    "hoistway/v1/call.proto",
    "hoistway/v1/car.proto",
    "hoistway/v1/cosimulation.proto",
    "hoistway/v1/group.proto",
    "hoistway/sim/v1/passenger.proto",
];

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=hoistway");
    let descriptors = protox::compile(FILES, ["."])?;
    let out_dir = env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?;
    fs::write(Path::new(&out_dir).join("descriptors.bin"), descriptors.encode_to_vec())?;
    Ok(tonic_prost_build::configure().compile_fds(descriptors)?)
}
