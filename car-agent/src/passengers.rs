//! Serves `hoistway.sim.v1`, handing each stream to the car that it names.

use std::{collections::BTreeMap, time::Duration};

use hoistway_proto::sim::v1::{
    RideRequest, RideResponse,
    passenger_service_server::{PassengerService, PassengerServiceServer},
    ride_request::Message,
};
use hoistway_wire::{BadField, MAX_REQUEST_BYTES};
use tokio::{sync::mpsc, time::timeout};
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Request, Response, Status, Streaming, service::Routes};

const ATTACH_WITHIN: Duration = Duration::from_secs(5);
const MOST_QUEUED_EVENTS: usize = 256;

/// Both ends of a stream whose Attach has been read.
pub(crate) struct Ride {
    pub(crate) requests: Streaming<RideRequest>,
    pub(crate) responses: mpsc::Sender<Result<RideResponse, Status>>,
}

struct Passengers(BTreeMap<String, mpsc::Sender<Ride>>);

pub(crate) fn routes(cars: BTreeMap<String, mpsc::Sender<Ride>>) -> Routes {
    let service = PassengerServiceServer::new(Passengers(cars));
    Routes::new(service.max_decoding_message_size(MAX_REQUEST_BYTES))
}

#[tonic::async_trait]
impl PassengerService for Passengers {
    type RideStream = ReceiverStream<Result<RideResponse, Status>>;

    async fn ride(
        &self,
        request: Request<Streaming<RideRequest>>,
    ) -> Result<Response<Self::RideStream>, Status> {
        let mut requests = request.into_inner();
        let first = timeout(ATTACH_WITHIN, requests.message()).await;
        let first = first.map_err(|_| Status::deadline_exceeded("attach: none came in 5 s"))??;
        let Some(Message::Attach(attach)) = first.and_then(|request| request.message) else {
            return Err(BadField::new("attach", "must come first").into());
        };
        let car = self.0.get(&attach.car).ok_or_else(|| {
            let ids: Vec<&str> = self.0.keys().map(String::as_str).collect();
            Status::not_found(format!("attach.car: this agent runs only {}", ids.join(", ")))
        })?;
        let (responses, events) = mpsc::channel(MOST_QUEUED_EVENTS);
        let handed = car.try_send(Ride { requests, responses });
        handed.map_err(|_| Status::unavailable("the car is not ready for passengers"))?;
        Ok(Response::new(ReceiverStream::new(events)))
    }
}
