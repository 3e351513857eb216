use clap::Args;
use hoistway_proto::v1::ClearAlertsRequest;

use crate::{
    failure::Failure,
    output,
    remote::{Remote, RemoteFlags},
};

/// Take down a group's alerts, once you have dealt with them
#[derive(Args)]
#[command(after_help = "Example:\n  hoistway clear-alerts --group office")]
pub(crate) struct ClearAlerts {
    #[command(flatten)]
    remote: RemoteFlags,
}

impl ClearAlerts {
    pub(super) async fn run(self) -> Result<(), Failure> {
        let remote = Remote::find(self.remote).await?;
        let request = ClearAlertsRequest { group: remote.name() };
        let reply = remote.groups().clear_alerts(request).await?.into_inner();
        for alert in &reply.cleared {
            output::print(format_args!("Cleared: {}", alert.message))?;
        }
        remote.confirm_act("no alert is up", reply.durable)
    }
}
