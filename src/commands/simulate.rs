use crate::failure::Failure;

/// Not built yet
#[derive(clap::Args)]
#[command(after_help = "Example:\n  hoistway simulate")]
pub(crate) struct Simulate {}

impl Simulate {
    pub(super) fn run(self) -> Result<(), Failure> {
        Err(Failure::other("not built yet"))
    }
}
