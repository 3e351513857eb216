use clap::Args;
use hoistway_model::{Direction, HallCall};
use hoistway_proto::current::v1::PlaceHallCallRequest;
use hoistway_wire::encode;

use crate::{
    failure::Failure,
    flags::{ControllerFlags, GroupFlag},
    remote::Remote,
};

/// Press a hall button
#[derive(Args)]
#[command(after_help = "Example:\n  hoistway call 7 down")]
pub(crate) struct Call {
    /// The floor's label, such as G, 7 or -1
    floor: String,

    /// Which button
    #[arg(value_name = "up|down")]
    direction: Direction,

    #[command(flatten)]
    controller: ControllerFlags,

    #[command(flatten)]
    group: GroupFlag,
}

impl Call {
    pub(super) async fn run(self) -> Result<(), Failure> {
        let remote = Remote::find(&self.controller, self.group).await?;
        let call = HallCall::new(remote.building.floor(&self.floor)?, self.direction);
        remote.building.check_call(call)?;

        let request = PlaceHallCallRequest {
            group: remote.name(),
            call: Some(encode::hall_call(call)),
            request_id: String::new(),
        };
        let placed = remote.calls().place_hall_call(request).await?.into_inner();
        let state = if placed.already_lit { "was already lit" } else { "is lit" };
        let floor = remote.building.label(call.floor);
        remote.confirm(&format!("{} at floor {floor} {state}", call.direction), placed.durable)
    }
}
