use crate::failure::Failure;

/// Not built yet
#[derive(clap::Args)]
#[command(after_help = "Example:\n  hoistway service")]
pub(crate) struct Service {}

impl Service {
    pub(super) async fn run(
        self,
        _shutdown: tokio_util::sync::CancellationToken,
    ) -> Result<(), Failure> {
        Err(Failure::other("not built yet"))
    }
}
