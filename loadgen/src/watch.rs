//! Finds the group, and follows it through any number of controller restarts.

use std::{sync::Arc, time::Duration};

use hoistway_model::{Building, CallId};
use hoistway_proto::v1::{
    self, group_service_client::GroupServiceClient, watch_group_response::Update,
};
use hoistway_wire::{BadField, Servers, decode, describe, is_final};
use tokio::sync::{mpsc, watch};
use tonic::{Status, Streaming, transport::Channel};

use super::message::{CarNews, Event, News};

/// Long enough for a controller that was started at the same moment to begin listening.
const FIND_TIMEOUT: Duration = Duration::from_secs(3);

/// No controller answers, or none has the group.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct FindError(String);

/// A group that a controller has answered for.
#[derive(Clone, Debug)]
pub struct Target {
    /// Its floors and cars.
    pub building: Arc<Building>,
    /// Seconds of building time in each second of wall time.
    pub time_scale: f64,
    pub(super) controllers: Servers,
}

impl Target {
    /// Asks the controllers for a group. The name may be empty where there is only one.
    pub async fn find(controllers: &Servers, group: &str) -> Result<Self, FindError> {
        let mut dialer = controllers.dialer();
        let mut cause = "it does not answer".to_owned();
        let search = async {
            loop {
                match Watch::open(dialer.dial().await, group).await {
                    Ok(Watch { building, time_scale, .. }) => {
                        let (building, controllers) = (Arc::new(building), controllers.clone());
                        return Ok(Self { building, time_scale, controllers });
                    }
                    Err(status) if is_final(&status) => {
                        return Err(FindError(describe(&status)));
                    }
                    Err(status) => cause = describe(&status),
                }
            }
        };
        match tokio::time::timeout(FIND_TIMEOUT, search).await {
            Ok(found) => found,
            Err(_) => Err(FindError(match controllers.connect().await {
                Ok(_) => format!("no controller at {controllers} ({cause})"),
                Err(unreachable) => unreachable.to_string(),
            })),
        }
    }

    /// Passes on the group's news, and keeps `in_use` at the controller that it comes from.
    pub(super) async fn follow(
        self,
        in_use: watch::Sender<Option<Channel>>,
        events: mpsc::Sender<Event>,
    ) {
        let mut dialer = self.controllers.dialer();
        let mut complaint = String::new();
        while !events.is_closed() {
            let channel = dialer.dial().await;
            let cause = match Watch::open(channel.clone(), self.building.name()).await {
                Ok(watch) if watch.building.runs_like(&self.building) => {
                    dialer.reset();
                    complaint.clear();
                    in_use.send_replace(Some(channel));
                    let ended = watch.relay(&events).await;
                    in_use.send_replace(None);
                    events.send(Event::Blind).await.ok();
                    ended.map_or_else(|status| describe(&status), |()| "it hung up".to_owned())
                }
                Ok(_) => "its building is not the one that the run began in".to_owned(),
                Err(status) => describe(&status),
            };
            if cause != complaint {
                tracing::warn!(%cause, "lost the controller; will keep trying");
                complaint = cause;
            }
        }
    }
}

struct Watch {
    building: Building,
    time_scale: f64,
    snapshot: News,
    updates: Streaming<v1::WatchGroupResponse>,
}

impl Watch {
    async fn open(channel: Channel, group: &str) -> Result<Self, Status> {
        let request = v1::WatchGroupRequest { group: group.to_owned() };
        let mut updates = GroupServiceClient::new(channel).watch_group(request).await?.into_inner();
        let first = updates.message().await?.and_then(|message| message.update);
        let Some(Update::Snapshot(group)) = first else {
            return Err(Status::unavailable("it sent no snapshot"));
        };
        let building = decode::building(group.building)?;
        let time_scale = decode::clock(group.clock)?.time_scale();
        let whole = v1::GroupChange {
            lit: group.hall_calls,
            destination_calls: group.destination_calls,
            cars: group.cars,
            fire_recall: Some(group.fire_recall),
            locked_floors: Some(v1::Floors { floors: group.locked_floors }),
            ..Default::default()
        };
        let snapshot = News { time_scale: Some(time_scale), ..news(whole, &building)? };
        Ok(Self { building, time_scale, snapshot, updates })
    }

    async fn relay(mut self, events: &mpsc::Sender<Event>) -> Result<(), Status> {
        events.send(Event::Group(self.snapshot)).await.ok();
        while let Some(message) = self.updates.message().await? {
            if let Some(Update::Change(change)) = message.update {
                events.send(Event::Group(news(change, &self.building)?)).await.ok();
            }
        }
        Ok(())
    }
}

fn news(change: v1::GroupChange, building: &Building) -> Result<News, BadField> {
    let dark = change.dark.into_iter().map(|call| (Some(call), false));
    let lit = change.lit.into_iter().map(|lit| (lit.call, true));
    let lamp = |(call, lit)| Ok((decode::hall_call("call", call, building)?, lit));
    let car = |status: v1::CarStatus| {
        Ok(CarNews {
            car: decode::car("cars.id", &status.id, building)?,
            state: decode::car_state(&decode::required("cars.state", status.state)?, building)?,
            connected: status.connected,
            passenger_url: status.passenger_url,
        })
    };
    let promise = |open: v1::DestinationCallStatus| {
        let car = open.car.map(|id| decode::car("destination_calls.car", &id, building));
        Ok((CallId(open.id), car.transpose()?))
    };
    Ok(News {
        promises: change
            .destination_calls
            .into_iter()
            .map(promise)
            .collect::<Result<_, BadField>>()?,
        ended: change.ended_destination_calls.iter().map(|ended| CallId(ended.id)).collect(),
        time_scale: None,
        lamps: dark.chain(lit).map(lamp).collect::<Result<_, BadField>>()?,
        cars: change.cars.into_iter().map(car).collect::<Result<_, BadField>>()?,
        fire_recall: change.fire_recall,
        locked: change
            .locked_floors
            .map(|it| decode::floors("locked_floors", &it.floors, building))
            .transpose()?,
    })
}
