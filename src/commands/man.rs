use std::{fs, path::PathBuf};

use clap::{Args, CommandFactory};

use crate::{Cli, failure::Failure, output};

/// Write a manual page for each command
#[derive(Args)]
#[command(after_help = "Example:\n  hoistway man ~/.local/share/man/man1")]
pub(crate) struct Man {
    /// The folder to write to
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

impl Man {
    pub(super) fn run(self) -> Result<(), Failure> {
        fs::create_dir_all(&self.folder)
            .and_then(|()| clap_mangen::generate_to(Cli::command(), &self.folder))
            .map_err(output::unwritable(&self.folder))
    }
}
