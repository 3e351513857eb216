//! Takes one press, or one destination call, to the controller.

use std::sync::Arc;

use hoistway_model::{Building, CallId, DestinationCall};
use hoistway_passengers::{Answer, Ticket};
use hoistway_proto::v1::{self, call_service_client::CallServiceClient};
use hoistway_wire::{Backoff, describe, encode};
use tokio::sync::{mpsc, watch};
use tonic::{Code, Status, transport::Channel};

use super::message::{Badge, Event, Request};

#[derive(Clone)]
pub(super) struct Panel {
    pub(super) building: Arc<Building>,
    pub(super) in_use: watch::Receiver<Option<Channel>>,
    pub(super) events: mpsc::Sender<Event>,
}

impl Panel {
    /// A refusal leaves the lamp dark, so people press again when fire recall is over.
    pub(super) async fn place(self, request: Request) {
        let building = &self.building;
        until_answered(self.in_use, |id, channel| send(request, id, building, channel)).await;
        self.events.send(Event::Done(request)).await.ok();
    }

    pub(super) async fn key_in(
        self,
        ticket: Ticket,
        call: DestinationCall,
        Badge(authorised): Badge,
    ) {
        let (group, call) = (self.building.name(), Some(encode::destination_call(call)));
        let reply = until_answered(self.in_use, |request_id, channel| async move {
            let request = v1::PlaceDestinationCallRequest {
                group: group.to_owned(),
                call,
                request_id,
                authorised,
            };
            Ok(CallServiceClient::new(channel).place_destination_call(request).await?.into_inner())
        });
        let answer = reply.await.filter(|reply| !reply.ended).map_or(Answer::Failed, |reply| {
            Answer::Accepted(
                CallId(reply.id),
                reply.car.and_then(|id| self.building.car_named(&id).ok()),
            )
        });
        self.events.send(Event::Answered(ticket, answer)).await.ok();
    }
}

/// Tries until a controller answers, under one request id so that a lost reply makes no second call.
/// Gives nothing if it refuses.
async fn until_answered<T, Reply: Future<Output = Result<T, Status>>>(
    mut in_use: watch::Receiver<Option<Channel>>,
    send: impl Fn(String, Channel) -> Reply,
) -> Option<T> {
    let request_id = format!("{:032x}", rand::random::<u128>());
    let mut backoff = Backoff::default();
    loop {
        let channel =
            in_use.wait_for(Option::is_some).await.ok().and_then(|found| found.clone())?;
        let status = match send(request_id.clone(), channel).await {
            Ok(reply) => return Some(reply),
            Err(status) => status,
        };
        if status.code() == Code::PermissionDenied {
            tracing::warn!(cause = describe(&status), "a call was refused");
            return None;
        }
        tracing::debug!(cause = describe(&status), "a call failed");
        if matches!(status.code(), Code::InvalidArgument | Code::FailedPrecondition) {
            return None;
        }
        backoff.wait().await;
    }
}

async fn send(
    request: Request,
    request_id: String,
    building: &Building,
    channel: Channel,
) -> Result<(), Status> {
    let mut client = CallServiceClient::new(channel);
    let group = building.name().to_owned();
    match request {
        Request::Hall(call) | Request::Priority(call) => {
            let (call, priority) = (Some(encode::hall_call(call)), request != Request::Hall(call));
            client
                .place_hall_call(v1::PlaceHallCallRequest { group, call, request_id, priority })
                .await?;
        }
        Request::Car(car, floor, Badge(authorised)) => {
            let (car, floor) = (building.car(car).id.clone(), encode::floor(floor));
            client
                .place_car_call(v1::PlaceCarCallRequest {
                    group,
                    car,
                    floor,
                    request_id,
                    authorised,
                })
                .await?;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::sync::Mutex;

    use hoistway_model::{BuildingFile, Direction, HallCall, Landing};
    use hoistway_proto::v1::call_service_server::{CallService, CallServiceServer};
    use hoistway_wire::Listener;
    use tonic::{Response, service::Routes};

    use super::*;

    /// Fails two hall calls in three, and notes their request ids.
    #[derive(Default)]
    struct Flaky(Mutex<Vec<String>>);

    #[tonic::async_trait]
    impl CallService for Flaky {
        async fn place_hall_call(
            &self,
            request: tonic::Request<v1::PlaceHallCallRequest>,
        ) -> Result<Response<v1::PlaceHallCallResponse>, Status> {
            let mut ids = self.0.lock().unwrap();
            ids.push(request.into_inner().request_id);
            let reply = ids.len().is_multiple_of(3).then(|| Response::new(Default::default()));
            reply.ok_or_else(|| Status::unavailable("not now"))
        }

        async fn cancel_hall_call(
            &self,
            _: tonic::Request<v1::CancelHallCallRequest>,
        ) -> Result<Response<v1::CancelHallCallResponse>, Status> {
            Err(Status::unimplemented(""))
        }

        async fn place_car_call(
            &self,
            _: tonic::Request<v1::PlaceCarCallRequest>,
        ) -> Result<Response<v1::PlaceCarCallResponse>, Status> {
            Err(Status::unimplemented(""))
        }
    }

    #[tokio::test]
    async fn a_retry_keeps_its_request_id_and_a_new_press_has_its_own() {
        let listener = Listener::loopback().await.unwrap();
        let (url, flaky) = (listener.url(), Arc::new(Flaky::default()));
        let routes = Routes::new(CallServiceServer::from_arc(flaky.clone()));
        tokio::spawn(listener.serve(routes, Default::default()));
        let (_keep, in_use) = watch::channel(Some(
            url.parse::<hoistway_wire::Servers>().unwrap().connect().await.unwrap(),
        ));
        let office = BuildingFile::open("office".as_ref()).unwrap().building;
        let (events, mut inbox) = mpsc::channel(1);
        for _ in 0..2 {
            let press = Request::Hall(HallCall::new(Landing(0), Direction::Up));
            Panel { building: office.clone(), in_use: in_use.clone(), events: events.clone() }
                .place(press)
                .await;
            assert!(matches!(inbox.try_recv(), Ok(Event::Done(done)) if done == press));
        }
        let ids = flaky.0.lock().unwrap();
        assert_eq!(ids.chunk_by(|a, b| a == b).map(<[_]>::len).collect::<Vec<_>>(), [3, 3]);
    }
}
