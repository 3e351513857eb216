//! Serves `hoistway.sim.v1`, handing each stream to the car that it names.

use std::{collections::BTreeMap, sync::Arc, time::Duration};

use hoistway_model::Condition;
use hoistway_proto::sim::v1::{
    RideRequest, RideResponse, SetConditionRequest, SetConditionResponse,
    passenger_service_server::{PassengerService, PassengerServiceServer},
    ride_request::Message,
};
use hoistway_wire::{BadField, MAX_REQUEST_BYTES, Peer, Rights, decode};
use tokio::{
    sync::{mpsc, oneshot},
    time::timeout,
};
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Request, Response, Status, Streaming, codegen::BoxStream, service::Routes};

const ATTACH_WITHIN: Duration = Duration::from_secs(5);
const MOST_QUEUED_EVENTS: usize = 256;

/// Both ends of a stream whose Attach has been read.
pub(crate) struct Ride {
    pub(crate) requests: Streaming<RideRequest>,
    pub(crate) responses: mpsc::Sender<Result<RideResponse, Status>>,
}

/// Someone who has come for a car. Which group that is in, only the car knows.
pub(crate) struct Visit {
    pub(crate) rights: Arc<Rights>,
    pub(crate) purpose: Purpose,
    pub(crate) verdict: oneshot::Sender<Result<(), Status>>,
}

pub(crate) enum Purpose {
    Ride(Box<Ride>),
    SetCondition(Condition),
}

struct Passengers(BTreeMap<String, mpsc::Sender<Visit>>);

impl Passengers {
    async fn visit(
        &self,
        field: &str,
        car: &str,
        peer: Peer,
        purpose: Purpose,
    ) -> Result<(), Status> {
        let car = self.0.get(car).ok_or_else(|| {
            let ids: Vec<&str> = self.0.keys().map(String::as_str).collect();
            Status::not_found(format!("{field}: this agent runs only {}", ids.join(", ")))
        })?;
        let (verdict, answer) = oneshot::channel();
        let _ = car.try_send(Visit { rights: peer.rights, purpose, verdict });
        let answer = timeout(ATTACH_WITHIN, answer).await.ok().and_then(Result::ok);
        answer.unwrap_or_else(|| Err(Status::unavailable("the car has not joined a group yet")))
    }
}

pub(crate) fn routes(cars: BTreeMap<String, mpsc::Sender<Visit>>) -> Routes {
    let service = PassengerServiceServer::new(Passengers(cars));
    Routes::new(service.max_decoding_message_size(MAX_REQUEST_BYTES))
}

#[tonic::async_trait]
impl PassengerService for Passengers {
    async fn ride(
        &self,
        request: Request<Streaming<RideRequest>>,
    ) -> Result<Response<BoxStream<RideResponse>>, Status> {
        let peer = Peer::of(&request)?;
        let mut requests = request.into_inner();
        let first = timeout(ATTACH_WITHIN, requests.message()).await;
        let first = first.map_err(|_| Status::deadline_exceeded("attach: none came in 5 s"))??;
        let Some(Message::Attach(attach)) = first.and_then(|request| request.message) else {
            return Err(BadField::new("attach", "must come first").into());
        };
        let (responses, events) = mpsc::channel(MOST_QUEUED_EVENTS);
        let ride = Purpose::Ride(Box::new(Ride { requests, responses }));
        self.visit("attach.car", &attach.car, peer, ride).await?;
        Ok(Response::new(Box::pin(ReceiverStream::new(events))))
    }

    async fn set_condition(
        &self,
        request: Request<SetConditionRequest>,
    ) -> Result<Response<SetConditionResponse>, Status> {
        let (peer, request) = (Peer::of(&request)?, request.into_inner());
        let purpose = Purpose::SetCondition(decode::condition("condition", request.condition)?);
        self.visit("car", &request.car, peer, purpose).await?;
        Ok(Response::new(SetConditionResponse {}))
    }
}
