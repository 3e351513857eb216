use clap::Args;
use hoistway_proto::v1::ClearAlertsRequest;

use crate::{
    failure::Failure,
    flags::{ControllerFlags, GroupFlag},
    output,
    remote::Remote,
};

/// Take down a group's alerts, once you have dealt with them
#[derive(Args)]
#[command(after_help = "Example:\n  hoistway clear-alerts --group office")]
pub(crate) struct ClearAlerts {
    #[command(flatten)]
    controller: ControllerFlags,

    #[command(flatten)]
    group: GroupFlag,
}

impl ClearAlerts {
    pub(super) async fn run(self) -> Result<(), Failure> {
        let remote = Remote::find(&self.controller, self.group).await?;
        let request = ClearAlertsRequest { group: remote.name() };
        let reply = remote.groups().clear_alerts(request).await?.into_inner();
        for alert in &reply.cleared {
            output::print(format_args!("Cleared: {}", alert.message))?;
        }
        remote.confirm_act("no alert is up", reply.durable)
    }
}
