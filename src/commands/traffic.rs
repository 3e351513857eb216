use crate::failure::Failure;

/// Not built yet
#[derive(clap::Args)]
#[command(after_help = "Example:\n  hoistway traffic")]
pub(crate) struct Traffic {}

impl Traffic {
    pub(super) fn run(self) -> Result<(), Failure> {
        Err(Failure::other("not built yet"))
    }
}
