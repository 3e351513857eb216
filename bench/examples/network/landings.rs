//! One group's buttons, keypads and displays, on one connection.

use std::{
    sync::{Arc, mpsc},
    time::{Duration, Instant},
};

use anyhow::Result;
use hoistway_group::Ending;
use hoistway_model::{Assignment, Building, CallId, CarId, DestinationCall, HallCall};
use hoistway_passengers::{Answer, Ticket};
use hoistway_proto::v1::{
    self, call_service_client::CallServiceClient, group_service_client::GroupServiceClient,
    watch_group_response::Update,
};
use hoistway_simulator::Effect;
use hoistway_wire::{Servers, encode};
use tokio::runtime::Handle;
use tonic::{Streaming, transport::Channel};

/// What has come from the controller.
pub(crate) enum Heard {
    Assignment(CarId, Assignment, Instant),
    /// How long a call took to be accepted, if it was.
    Reply(Option<Duration>),
    /// What a keypad or a display shows.
    Shown(Effect),
}

#[derive(Clone)]
pub(crate) struct Landings {
    group: String,
    building: Arc<Building>,
    runtime: Handle,
    calls: CallServiceClient<Channel>,
    hear: mpsc::Sender<Heard>,
}

impl Landings {
    pub(crate) async fn connect(
        address: &Servers,
        group: usize,
        building: Arc<Building>,
        hear: mpsc::Sender<Heard>,
    ) -> Result<Self> {
        let (channel, group) = (address.connect().await?, group.to_string());
        let calls = CallServiceClient::new(channel.clone());
        let landings =
            Self { group: group.clone(), building, runtime: Handle::current(), calls, hear };
        if landings.building.has_keypads() {
            let watched = GroupServiceClient::new(channel)
                .watch_group(v1::WatchGroupRequest { group })
                .await?;
            tokio::spawn(landings.clone().display(watched.into_inner()));
        }
        Ok(landings)
    }

    pub(crate) fn press(&self, call: HallCall) {
        let (mut landings, started) = (self.clone(), Instant::now());
        let (group, call) = (self.group.clone(), Some(encode::hall_call(call)));
        self.runtime.spawn(async move {
            let request = v1::PlaceHallCallRequest { group, call, ..Default::default() };
            let reply = landings.calls.place_hall_call(request).await;
            landings.tell(Heard::Reply(reply.ok().map(|_| started.elapsed())));
        });
    }

    pub(crate) fn key_in(&self, ticket: Ticket, call: DestinationCall) {
        let (mut landings, started) = (self.clone(), Instant::now());
        let (group, call) = (self.group.clone(), Some(encode::destination_call(call)));
        self.runtime.spawn(async move {
            let request = v1::PlaceDestinationCallRequest { group, call, ..Default::default() };
            let reply = landings.calls.place_destination_call(request).await.ok();
            landings.tell(Heard::Reply(reply.as_ref().map(|_| started.elapsed())));
            let open = reply.map(tonic::Response::into_inner).filter(|reply| !reply.ended);
            let answer = open.map(|it| Answer::Accepted(CallId(it.id), landings.car(it.car)));
            landings.tell(Heard::Shown(Effect::Answer(ticket, answer.unwrap_or(Answer::Failed))));
        });
    }

    async fn display(self, mut updates: Streaming<v1::WatchGroupResponse>) {
        while let Ok(Some(response)) = updates.message().await {
            let Some(Update::Change(change)) = response.update else { continue };
            for open in change.destination_calls {
                self.tell(Heard::Shown(Effect::Promised(
                    CallId(open.id),
                    self.car(open.car),
                    None,
                )));
            }
            for ended in change.ended_destination_calls {
                self.tell(Heard::Shown(Effect::Ended(CallId(ended.id), Ending::Answered)));
            }
        }
    }

    fn car(&self, id: Option<String>) -> Option<CarId> {
        self.building.car_named(&id?).ok()
    }

    /// Nobody listens once the traffic is over.
    fn tell(&self, heard: Heard) {
        let _ = self.hear.send(heard);
    }
}
