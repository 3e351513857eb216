use clap::Args;
use hoistway_model::{Direction, HallCall};
use hoistway_proto::v1::{
    GetGroupRequest, PlaceHallCallRequest, call_service_client::CallServiceClient,
    group_service_client::GroupServiceClient,
};
use hoistway_wire::{decode, encode};

use crate::{
    failure::Failure,
    flags::{ControllerFlag, GroupFlag},
    output,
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
    controller: ControllerFlag,
    #[command(flatten)]
    group: GroupFlag,
}

impl Call {
    pub(super) async fn run(self) -> Result<(), Failure> {
        let channel = self.controller.connect().await?;
        let request = GetGroupRequest { group: self.group.name.clone() };
        let found = GroupServiceClient::new(channel.clone()).get_group(request).await?.into_inner();
        let building = decode::building(found.group.and_then(|group| group.building))
            .map_err(|error| Failure::Other(format!("the controller sent a bad {error}")))?;
        let call = HallCall::new(building.floor(&self.floor)?, self.direction);
        building.check_call(call)?;
        let request = PlaceHallCallRequest {
            group: self.group.name,
            call: Some(encode::hall_call(call)),
            request_id: String::new(),
        };
        let placed = CallServiceClient::new(channel).place_hall_call(request).await?.into_inner();
        let (group, floor) = (building.name(), building.label(call.floor));
        let state = if placed.already_lit { "was already lit" } else { "is lit" };
        output::print(format_args!("{group}: {} at floor {floor} {state}", call.direction))
    }
}
