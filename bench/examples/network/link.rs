//! One car's stream, on a connection of its own.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use anyhow::Result;
use futures_util::{Stream, StreamExt, stream};
use hoistway_group::{HEARTBEAT_S, SILENCE_S};
use hoistway_model::{Assignment, Building, CarId, CarState};
use hoistway_proto::v1::{
    Hello, JoinRequest, car_service_client::CarServiceClient, join_request, join_response,
};
use hoistway_wire::{Servers, decode, encode};
use tokio::{
    sync::{mpsc, watch},
    task::JoinHandle,
    time::timeout,
};

/// A car that has joined.
pub(crate) struct Link {
    /// The car sends what is put here, and heartbeats until this is dropped.
    pub(crate) states: mpsc::Sender<CarState>,
    listening: JoinHandle<()>,
    /// When the controller was last heard, and the longest silence before that.
    heard: watch::Receiver<(Instant, Duration)>,
}

impl Link {
    /// Whether the stream has ended, as it does when the controller drops the car.
    pub(crate) fn is_dropped(&self) -> bool {
        self.listening.is_finished()
    }

    /// Whether the stream is still open, after a silence at which a real car would have ended it.
    pub(crate) fn would_have_left(&self) -> bool {
        !self.is_dropped() && self.longest_silence().as_secs_f64() >= SILENCE_S
    }

    /// The driver's own delays count towards it too.
    pub(crate) fn longest_silence(&self) -> Duration {
        let (last, longest) = *self.heard.borrow();
        longest.max(last.elapsed())
    }
}

/// Joins as an idle car, and calls `on_assignment` the moment that each one arrives.
pub(crate) async fn join(
    address: &Servers,
    (group, building): (usize, Arc<Building>),
    car: CarId,
    mut on_assignment: impl FnMut(Assignment) + Send + 'static,
) -> Result<Link> {
    let id = building.car(car).id.clone();
    let hello = Hello {
        group: group.to_string(),
        car: id,
        instance: "bench".to_owned(),
        ..Hello::default()
    };
    let (states, changes) = mpsc::channel(1024);
    let reports = with_heartbeats(CarState::idle_at(building.car(car).home), changes)
        .map(|state| join_request::Message::State(encode::car_state(&state)));
    let requests = stream::iter([join_request::Message::Hello(hello)])
        .chain(reports)
        .map(|message| JoinRequest { message: Some(message) });
    let mut client = CarServiceClient::new(address.connect().await?);
    let mut responses = client.join(requests).await?.into_inner();

    let (hear, heard) = watch::channel((Instant::now(), Duration::ZERO));
    let listening = tokio::spawn(async move {
        while let Ok(Some(response)) = responses.message().await {
            // Nobody waits for this, so nobody is woken.
            hear.send_if_modified(|(last, longest)| {
                (*longest, *last) = (last.elapsed().max(*longest), Instant::now());
                false
            });
            if let Some(join_response::Message::Assignment(assignment)) = response.message
                && let Ok(assignment) = decode::assignment(&assignment, &building)
            {
                on_assignment(assignment);
            }
        }
    });
    Ok(Link { states, listening, heard })
}

/// The first state, then each change, and the latest again whenever a heartbeat is due.
fn with_heartbeats(
    first: CarState,
    changes: mpsc::Receiver<CarState>,
) -> impl Stream<Item = CarState> {
    stream::iter([first.clone()]).chain(stream::unfold(
        (first, changes),
        async |(last, mut changes)| {
            let change = timeout(Duration::from_secs_f64(HEARTBEAT_S), changes.recv()).await;
            let state = change.unwrap_or(Some(last))?;
            Some((state.clone(), (state, changes)))
        },
    ))
}
