use crate::failure::Failure;

/// Not built yet
#[derive(clap::Args)]
#[command(after_help = "Example:\n  hoistway solve")]
pub(crate) struct Solve {}

impl Solve {
    pub(super) fn run(self) -> Result<(), Failure> {
        Err(Failure::other("not built yet"))
    }
}
