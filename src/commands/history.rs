use crate::failure::Failure;

/// Not built yet
#[derive(clap::Args)]
#[command(after_help = "Example:\n  hoistway history")]
pub(crate) struct History {}

impl History {
    pub(super) fn run(self) -> Result<(), Failure> {
        Err(Failure::other("not built yet"))
    }
}
