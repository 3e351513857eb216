use clap::Args;
use hoistway_proto::v1::ReleaseReservationRequest;

use crate::{
    failure::Failure,
    remote::{Remote, RemoteFlags},
};

/// End someone's reservation, and give its car back to the group
#[derive(Args)]
#[command(after_help = "Example:\n  hoistway release robot-7")]
pub(crate) struct Release {
    /// The reservation's name, as status shows it
    session: String,

    #[command(flatten)]
    remote: RemoteFlags,
}

impl Release {
    pub(super) async fn run(self) -> Result<(), Failure> {
        let remote = Remote::find(self.remote).await?;
        let request =
            ReleaseReservationRequest { group: remote.name(), session: self.session.clone() };
        let reply = remote.reservations().release_reservation(request).await?.into_inner();
        if !reply.was_open {
            let open = if remote.sessions.is_empty() {
                "none is".to_owned()
            } else {
                format!("these are: {:?}", remote.sessions)
            };
            return Err(Failure::BadInput(format!(
                "no reservation {:?} is open; {open}",
                self.session
            )));
        }
        remote
            .confirm_act(&format!("the reservation {:?} is released", self.session), reply.durable)
    }
}
