//! A running controller, and cars that do only what a test tells them.

use std::time::Duration;

use hoistway_controller::{Config, Disk, GroupConfig, ServiceError};
use hoistway_model::{BuildingFile, CarState, Direction, HallCall, Landing, Level};
use hoistway_proto::v1::{
    self, call_service_client::CallServiceClient, car_service_client::CarServiceClient,
    group_service_client::GroupServiceClient, join_request::Message as FromCar,
    join_response::Message as ToCar, watch_group_response::Update,
};
use hoistway_wire::{Listener, Servers, changes, encode};
use tokio::{sync::watch, task::JoinHandle};
use tokio_stream::{StreamExt, wrappers::IntervalStream};
use tokio_util::sync::CancellationToken;
use tonic::{Code, Status, Streaming, transport::Channel};

pub(crate) struct Rig {
    pub(crate) channel: Channel,
    url: String,
    controllers: Servers,
    pub(crate) shutdown: CancellationToken,
    pub(crate) running: JoinHandle<Result<(), ServiceError>>,
    _data: tempfile::TempDir,
}

impl Rig {
    pub(crate) async fn office() -> Self {
        Self::start(&["office"]).await
    }

    pub(crate) async fn start(buildings: &[&str]) -> Self {
        let config = Config::new(buildings.iter().map(|name| group(name)).collect(), 1.0).unwrap();
        let listener = Listener::loopback().await.unwrap();
        let (url, shutdown) = (listener.url(), CancellationToken::new());
        let data = tempfile::tempdir().unwrap();
        let disk = hoistway_controller::Storage::Disk(
            Disk::open(data.path(), hoistway_controller::HISTORY_ROWS).await.unwrap(),
        );
        let sockets = hoistway_controller::Sockets::beside(listener).await.unwrap();
        let running = tokio::spawn(hoistway_controller::run(
            config,
            sockets,
            disk,
            Default::default(),
            shutdown.clone(),
        ));
        let controllers: Servers = url.parse().unwrap();
        Self {
            channel: controllers.connect().await.unwrap(),
            url,
            controllers,
            shutdown,
            running,
            _data: data,
        }
    }

    pub(crate) async fn reconnect(&mut self) {
        self.channel = self.controllers.connect().await.unwrap();
    }

    /// Another connection, whose streams take only a few bytes more than have been read from them.
    pub(crate) async fn narrow_channel(&self) -> Channel {
        let endpoint = Channel::from_shared(self.url.clone()).unwrap();
        endpoint.initial_stream_window_size(64).connect().await.unwrap()
    }

    pub(crate) fn calls(&self) -> CallServiceClient<Channel> {
        CallServiceClient::new(self.channel.clone())
    }

    pub(crate) fn groups(&self) -> GroupServiceClient<Channel> {
        GroupServiceClient::new(self.channel.clone())
    }

    pub(crate) async fn get(&self, group: &str) -> Result<v1::Group, Status> {
        let reply = self.groups().get_group(v1::GetGroupRequest { group: group.into() }).await?;
        Ok(reply.into_inner().group.unwrap())
    }

    pub(crate) async fn place(
        &self,
        call: Option<v1::HallCall>,
        request_id: &str,
    ) -> Result<v1::PlaceHallCallResponse, Status> {
        let request =
            v1::PlaceHallCallRequest { call, request_id: request_id.into(), ..Default::default() };
        Ok(self.calls().place_hall_call(request).await?.into_inner())
    }

    pub(crate) async fn watch(&self) -> Watch {
        let reply = self.groups().watch_group(v1::WatchGroupRequest::default()).await;
        let mut updates = reply.unwrap().into_inner();
        let Some(Update::Snapshot(group)) = updates.message().await.unwrap().unwrap().update else {
            panic!("a watch starts with a snapshot");
        };
        Watch { updates, group }
    }

    /// A car that stands idle at `floor` and sends heartbeats.
    pub(crate) async fn join(&self, car: &str, instance: &str, floor: u8) -> Result<Car, Status> {
        let hello = v1::Hello { car: car.into(), instance: instance.into(), ..Default::default() };
        let (state, latest) = watch::channel(Some(idle_at(floor)));
        let states = IntervalStream::new(tokio::time::interval(Duration::from_millis(20)))
            .filter_map(move |_| latest.borrow().clone().map(FromCar::State));
        let requests = tokio_stream::once(FromCar::Hello(hello))
            .chain(states)
            .map(|message| v1::JoinRequest { message: Some(message) });
        let mut inbound =
            CarServiceClient::new(self.channel.clone()).join(requests).await?.into_inner();
        let Some(ToCar::Welcome(welcome)) = inbound.message().await?.unwrap().message else {
            panic!("a car's stream starts with a welcome");
        };
        Ok(Car { welcome, state, inbound })
    }
}

pub(crate) struct Car {
    pub(crate) welcome: v1::Welcome,
    /// What its heartbeats say. With none, it is silent.
    pub(crate) state: watch::Sender<Option<v1::CarState>>,
    inbound: Streaming<v1::JoinResponse>,
}

impl Car {
    pub(crate) async fn assigned(
        &mut self,
        test: impl Fn(&v1::Assignment) -> bool,
    ) -> v1::Assignment {
        eventually(async {
            loop {
                match self.inbound.message().await.unwrap().unwrap().message {
                    Some(ToCar::Assignment(assignment)) if test(&assignment) => return assignment,
                    _ => {}
                }
            }
        })
        .await
    }

    pub(crate) async fn ended(&mut self) -> Status {
        ended(&mut self.inbound).await
    }
}

pub(crate) struct Watch {
    pub(crate) updates: Streaming<v1::WatchGroupResponse>,
    pub(crate) group: v1::Group,
}

impl Watch {
    pub(crate) async fn until(&mut self, test: impl Fn(&v1::Group) -> bool) {
        eventually(async {
            while !test(&self.group) {
                match self.updates.message().await.unwrap().unwrap().update {
                    Some(Update::Change(change)) => changes::apply(&mut self.group, &change),
                    other => panic!("expected a change, not {other:?}"),
                }
            }
        })
        .await;
    }
}

pub(crate) fn group(name: &str) -> GroupConfig {
    let building = BuildingFile::open(name.as_ref()).unwrap().building;
    GroupConfig { building, settings: Default::default() }
}

pub(crate) fn idle_at(floor: u8) -> v1::CarState {
    encode::car_state(&CarState::idle_at(Level(floor)))
}

pub(crate) fn up(floor: u8) -> Option<v1::HallCall> {
    Some(encode::hall_call(HallCall::new(Landing(floor), Direction::Up)))
}

pub(crate) async fn ended<T>(stream: &mut Streaming<T>) -> Status {
    eventually(stream.filter_map(Result::err).next()).await.unwrap()
}

/// Turns a hang into a failure.
pub(crate) async fn eventually<T>(future: impl Future<Output = T>) -> T {
    tokio::time::timeout(Duration::from_secs(30), future).await.unwrap()
}

#[track_caller]
pub(crate) fn assert_refused<T>(result: Result<T, Status>, code: Code, start: &str) {
    let Err(status) = result else { panic!("expected a refusal that starts {start:?}") };
    assert!(status.code() == code && status.message().starts_with(start), "{status:?}");
}
