use clap::Args;
use hoistway_proto::v1::CarryOverRequest;

use crate::{
    failure::Failure,
    remote::{Remote, RemoteFlags},
};

/// Give a renamed group what was stored under its old name
#[derive(Args)]
#[command(after_help = "Example:\n  hoistway carry-over office --group east-tower")]
pub(crate) struct CarryOver {
    /// The name that the group had
    old_name: String,

    #[command(flatten)]
    remote: RemoteFlags,
}

impl CarryOver {
    pub(super) async fn run(self) -> Result<(), Failure> {
        let remote = Remote::find(self.remote).await?;
        let request = CarryOverRequest { group: remote.name(), old_name: self.old_name.clone() };
        let reply = remote.groups().carry_over(request).await?.into_inner();
        let held = if reply.held.is_empty() { "only what it had learnt" } else { &reply.held };
        remote.confirm_act(
            &format!("carried over from {:?}, which held {held}", self.old_name),
            reply.durable,
        )
    }
}
