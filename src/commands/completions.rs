use clap::{Args, CommandFactory};
use clap_complete::Shell;

use crate::{Cli, failure::Failure, output};

/// Write the script that lets a shell complete commands and flags
#[derive(Args)]
#[command(after_help = "\
Example:
  hoistway completions bash > ~/.local/share/bash-completion/completions/hoistway")]
pub(crate) struct Completions {
    /// Which shell
    shell: Shell,
}

impl Completions {
    pub(super) fn run(self) -> Result<(), Failure> {
        // The generator panics if a write fails, which a write to memory never does.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "hoistway", &mut script);
        output::write(|out| out.write_all(&script))
    }
}
