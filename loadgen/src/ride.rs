//! Stays attached to one simulated car's passenger service.

use std::{error::Error, sync::Arc};

use hoistway_model::{Building, CarId};
use hoistway_proto::sim::v1::{
    self as sim, passenger_service_client::PassengerServiceClient, ride_request::Message,
    ride_response,
};
use hoistway_wire::{Backoff, Servers, decode, describe, encode};
use tokio::sync::{mpsc, watch};
use tokio_stream::wrappers::ReceiverStream;

use super::message::{Event, ToCar};

/// A car that has left this many messages unread is not listening, and is attached afresh.
const MOST_UNREAD: usize = 1024;

type Failure = Box<dyn Error + Send + Sync>;

/// The task's side of one car.
pub(super) struct Ride {
    pub(super) building: Arc<Building>,
    pub(super) car: CarId,
    /// For their credentials.
    pub(super) controllers: Servers,
    /// Empty until the car has given one. A restarted agent may give another.
    pub(super) url: watch::Receiver<String>,
    pub(super) outbox: mpsc::Receiver<ToCar>,
    pub(super) events: mpsc::Sender<Event>,
}

impl Ride {
    pub(super) async fn run(mut self) {
        let mut backoff = Backoff::default();
        let mut complaint = String::new();
        let mut urls = self.url.clone();
        while let Ok(url) = urls.wait_for(|url| !url.is_empty()).await.map(|url| url.clone()) {
            let mut attached = false;
            let ended = tokio::select! {
                ended = self.attach(&url, &mut attached) => ended,
                _ = urls.wait_for(|latest| *latest != url) => Ok(()),
            };
            if attached {
                (backoff, complaint) = Default::default();
                self.events.send(Event::Detached(self.car)).await.ok();
            }
            let cause = ended.err().map(|error| match error.downcast_ref() {
                Some(status) => describe(status),
                None => error.to_string(),
            });
            if let Some(cause) = cause.filter(|cause| *cause != complaint) {
                let car = &self.building.car(self.car).id;
                tracing::warn!(car, %cause, "cannot board this car; will keep trying");
                complaint = cause;
            }
            backoff.wait().await;
        }
    }

    async fn attach(&mut self, url: &str, attached: &mut bool) -> Result<(), Failure> {
        let mut client = PassengerServiceClient::new(self.controllers.connect_to_car(url).await?);
        let (requests, stream) = mpsc::channel(MOST_UNREAD);
        let send = |message| requests.try_send(sim::RideRequest { message: Some(message) });
        send(Message::Attach(sim::Attach { car: self.building.car(self.car).id.clone() }))?;
        let mut responses = client.ride(ReceiverStream::new(stream)).await?.into_inner();
        // What is left in the outbox answers an earlier stream, whose turns mean nothing here.
        while self.outbox.try_recv().is_ok() {}
        loop {
            tokio::select! {
                Some(message) = self.outbox.recv() => send(to_wire(message))?,
                response = responses.message() => {
                    let response = response?.ok_or("it hung up")?;
                    if let Some(event) = self.event(&response)? {
                        self.events.send(event).await?;
                        *attached = true;
                    }
                }
            }
        }
    }

    fn event(&self, response: &sim::RideResponse) -> Result<Option<Event>, Failure> {
        let turn = match response.event {
            Some(ride_response::Event::Attached(_)) => return Ok(Some(Event::Attached(self.car))),
            Some(ride_response::Event::Free(free)) => free.turn,
            _ => 0,
        };
        let seen = decode::door_event(response, &self.building)?;
        Ok(seen.map(|event| Event::Door(self.car, event, turn)))
    }
}

fn to_wire(message: ToCar) -> Message {
    match message {
        ToCar::Passage(passage, turn) => Message::Passage(encode::passage(passage, turn)),
        ToCar::Approach => Message::Approach(sim::Approach {}),
        ToCar::Press(floors) => Message::Press(sim::Press { floors: encode::floors(floors) }),
    }
}
