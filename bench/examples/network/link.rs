//! One car's stream, on a connection of its own.

use std::{sync::Arc, time::Duration};

use anyhow::Result;
use hoistway_group::{HEARTBEAT_S, SILENCE_S};
use hoistway_model::{Assignment, Building, CarId, CarState};
use hoistway_proto::current::v1::{
    Hello, JoinRequest, car_service_client::CarServiceClient, join_request, join_response,
};
use hoistway_wire::{Servers, decode, encode};
use tokio::{sync::mpsc, task::JoinHandle, time::timeout};
use tokio_stream::wrappers::ReceiverStream;

/// A car that has joined.
pub(crate) struct Link {
    /// The car sends what is put here, and heartbeats until this is dropped.
    pub(crate) states: mpsc::Sender<CarState>,
    listening: JoinHandle<()>,
}

impl Link {
    /// Whether the controller has ended the stream, or was silent for so long that a car would have.
    pub(crate) fn is_lost(&self) -> bool {
        self.listening.is_finished()
    }
}

/// Joins as an idle car, and calls `on_assignment` the moment that each one arrives.
pub(crate) async fn join(
    address: &Servers,
    (group, building): (usize, Arc<Building>),
    car: CarId,
    mut on_assignment: impl FnMut(Assignment) + Send + 'static,
) -> Result<Link> {
    let (requests, stream) = mpsc::channel(64);
    let request = |message| JoinRequest { message: Some(message) };
    let id = building.car(car).id.clone();
    let hello = Hello {
        group: group.to_string(),
        car: id,
        instance: "bench".to_owned(),
        ..Hello::default()
    };
    requests.send(request(join_request::Message::Hello(hello))).await?;
    let mut client = CarServiceClient::new(address.connect().await?);
    let mut responses = client.join(ReceiverStream::new(stream)).await?.into_inner();

    let (states, mut changes) = mpsc::channel(1024);
    let mut state = CarState::idle_at(building.car(car).home);
    tokio::spawn(async move {
        while requests
            .send(request(join_request::Message::State(encode::car_state(&state))))
            .await
            .is_ok()
        {
            match timeout(Duration::from_secs_f64(HEARTBEAT_S), changes.recv()).await {
                Ok(Some(next)) => state = next,
                Ok(None) => return,
                Err(_) => {}
            }
        }
    });
    let listening = tokio::spawn(async move {
        let silence = Duration::from_secs_f64(SILENCE_S);
        while let Ok(Ok(Some(response))) = timeout(silence, responses.message()).await {
            if let Some(join_response::Message::Assignment(assignment)) = response.message
                && let Ok(assignment) = decode::assignment(&assignment, &building)
            {
                on_assignment(assignment);
            }
        }
    });
    Ok(Link { states, listening })
}
