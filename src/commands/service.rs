use clap::{Args, ValueEnum};
use hoistway_proto::v1::SetCarInGroupRequest;

use crate::{
    failure::Failure,
    remote::{Remote, RemoteFlags},
};

/// Take a car out of the group, or put it back
#[derive(Args)]
#[command(after_help = "Example:\n  hoistway service A out")]
pub(crate) struct Service {
    /// The car's id
    car: String,

    /// Out of the group, a car gets no hall calls and still delivers its riders
    #[arg(value_name = "in|out", hide_possible_values = true)]
    place: Place,

    #[command(flatten)]
    remote: RemoteFlags,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Place {
    In,
    Out,
}

impl Service {
    pub(super) async fn run(self) -> Result<(), Failure> {
        let remote = Remote::find(self.remote).await?;
        let in_group = self.place == Place::In;
        let change =
            format!("car {} is {} the group", self.car, if in_group { "in" } else { "out of" });
        let request =
            SetCarInGroupRequest { group: remote.name(), car: self.car, in_group: Some(in_group) };
        let reply = remote.groups().set_car_in_group(request).await?;
        remote.confirm_act(&change, reply.get_ref().durable)
    }
}
