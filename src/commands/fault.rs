use crate::failure::Failure;

/// Not built yet
#[derive(clap::Args)]
#[command(after_help = "Example:\n  hoistway fault")]
pub(crate) struct Fault {}

impl Fault {
    pub(super) async fn run(
        self,
        _shutdown: tokio_util::sync::CancellationToken,
    ) -> Result<(), Failure> {
        Err(Failure::other("not built yet"))
    }
}
