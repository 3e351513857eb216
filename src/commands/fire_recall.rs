use clap::Args;
use hoistway_dispatch::Switch;
use hoistway_proto::v1::SetFireRecallRequest;

use crate::{
    failure::Failure,
    remote::{Remote, RemoteFlags},
};

/// Signal fire recall to a group, or lift it
#[derive(Args)]
#[command(after_help = "Example:\n  hoistway fire-recall on")]
pub(crate) struct FireRecall {
    /// While it is on, every call is cancelled and new ones are refused; it moves no car
    #[arg(value_name = "on|off")]
    active: Switch,

    #[command(flatten)]
    remote: RemoteFlags,
}

impl FireRecall {
    pub(super) async fn run(self) -> Result<(), Failure> {
        let remote = Remote::find(self.remote).await?;
        let request = SetFireRecallRequest { group: remote.name(), active: Some(self.active.0) };
        let reply = remote.groups().set_fire_recall(request).await?;
        remote.confirm_act(&format!("fire recall is {}", self.active), reply.get_ref().durable)
    }
}
