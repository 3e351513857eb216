//! One group of a running controller, for the commands that ask one thing of it.

use clap::Args;
use hoistway_model::Building;
use hoistway_proto::v1::{
    self, call_service_client::CallServiceClient, group_service_client::GroupServiceClient,
    reservation_service_client::ReservationServiceClient,
};
use hoistway_wire::{Servers, decode};
use tonic::transport::Channel;

use crate::{
    failure::Failure,
    flags::{ControllerFlags, GroupFlag},
    output,
};

#[derive(Args)]
pub(crate) struct RemoteFlags {
    #[command(flatten)]
    controller: ControllerFlags,
    #[command(flatten)]
    group: GroupFlag,
}

pub(crate) struct Remote {
    pub(crate) building: Building,
    pub(crate) cars: Vec<v1::CarStatus>,
    pub(crate) sessions: Vec<String>,
    pub(crate) controllers: Servers,
    pub(crate) time_scale: f64,
    channel: Channel,
}

impl Remote {
    pub(crate) async fn find(
        RemoteFlags { controller, group }: RemoteFlags,
    ) -> Result<Self, Failure> {
        let controllers = controller.controllers()?;
        let channel = controllers.connect().await.map_err(Failure::bad_input)?;
        let request = v1::GetGroupRequest { group: group.name };
        let found = GroupServiceClient::new(channel.clone()).get_group(request).await?;
        let group = found.into_inner().group.unwrap_or_default();
        let bad = |error| Failure::Other(format!("the controller sent a bad {error}"));
        let building = decode::building(group.building).map_err(bad)?;
        let time_scale = decode::clock(group.clock).map_err(bad)?.time_scale();
        let sessions = group.reservations.into_iter().map(|open| open.session).collect();
        Ok(Self { building, cars: group.cars, sessions, controllers, time_scale, channel })
    }

    /// Turns to whichever controller is active now, if any is.
    pub(crate) async fn reconnect(&mut self) {
        if let Ok(channel) = self.controllers.connect().await {
            self.channel = channel;
        }
    }

    pub(crate) fn name(&self) -> String {
        self.building.name().to_owned()
    }

    pub(crate) fn calls(&self) -> CallServiceClient<Channel> {
        CallServiceClient::new(self.channel.clone())
    }

    pub(crate) fn groups(&self) -> GroupServiceClient<Channel> {
        GroupServiceClient::new(self.channel.clone())
    }

    pub(crate) fn reservations(&self) -> ReservationServiceClient<Channel> {
        ReservationServiceClient::new(self.channel.clone())
    }

    /// As [`Self::confirm`], for an operator's act. Nobody repeats one as a caller presses again, so
    /// a script must know if it is not stored.
    pub(crate) fn confirm_act(&self, change: &str, durable: bool) -> Result<(), Failure> {
        self.confirm(change, durable)?;
        let advice = "this is in force, but not stored; repeat it until it is, and see `hoistway status` for the cause";
        if durable { Ok(()) } else { Err(Failure::other(advice)) }
    }

    /// Says what has changed, and warns if a restart would undo it.
    pub(crate) fn confirm(&self, change: &str, durable: bool) -> Result<(), Failure> {
        let warning =
            if durable { "" } else { " (not stored: a restart of the controller would lose it)" };
        output::print(format_args!("{}: {change}{warning}", self.building.name()))
    }
}
