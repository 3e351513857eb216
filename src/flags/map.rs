//! The map of a site's Modbus devices.

use std::{fs::File, io::Read, path::PathBuf};

use clap::Args;
use hoistway_gateway::Map;

use crate::failure::Failure;

#[derive(Args)]
pub(crate) struct MapFlag {
    /// The file that says which address of which device holds each signal
    #[arg(long, value_name = "FILE")]
    map: PathBuf,
}

impl MapFlag {
    pub(crate) fn open(&self) -> Result<Map, Failure> {
        let (source, mut bytes) = (self.map.display().to_string(), Vec::new());
        let read = File::open(&self.map)
            .and_then(|file| file.take(Map::MAX_BYTES as u64 + 1).read_to_end(&mut bytes));
        read.map_err(|error| Failure::BadInput(format!("{source}: {error}")))?;
        Map::parse(&source, &bytes).map_err(Failure::bad_input)
    }
}
