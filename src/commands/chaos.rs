use crate::failure::Failure;

/// Not built yet
#[derive(clap::Args)]
#[command(after_help = "Example:\n  hoistway chaos")]
pub(crate) struct Chaos {}

impl Chaos {
    pub(super) fn run(self) -> Result<(), Failure> {
        Err(Failure::other("not built yet"))
    }
}
