use clap::Args;
use hoistway_proto::current::v1::ReleaseReservationRequest;

use crate::{
    failure::Failure,
    flags::{ControllerFlags, GroupFlag},
    remote::Remote,
};

/// End someone's reservation, and give its car back to the group
#[derive(Args)]
#[command(after_help = "Example:\n  hoistway release robot-7")]
pub(crate) struct Release {
    /// The reservation's name, as status shows it
    session: String,

    #[command(flatten)]
    controller: ControllerFlags,

    #[command(flatten)]
    group: GroupFlag,
}

impl Release {
    pub(super) async fn run(self) -> Result<(), Failure> {
        let remote = Remote::find(&self.controller, self.group).await?;
        let request =
            ReleaseReservationRequest { group: remote.name(), session: self.session.clone() };
        let reply = remote.reservations().release_reservation(request).await?.into_inner();
        let outcome = if reply.was_open { "is released" } else { "was not open" };
        remote.confirm(&format!("the reservation {:?} {outcome}", self.session), reply.durable)
    }
}
