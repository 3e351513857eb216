//! `CarService`: one stream for each car, with states coming in and assignments going out.

use std::{pin::pin, time::Duration};

use futures_util::{Stream, StreamExt, stream};
use hoistway_group::HEARTBEAT_S;
use hoistway_model::{Building, CarState};
use hoistway_proto::v1::{
    self, car_service_server::CarService, join_request::Message as FromCar,
    join_response::Message as ToCar,
};
use hoistway_wire::{
    Act, Allowance, BadField, Peer,
    car_stream::{self, HELLO_TIMEOUT},
    decode, encode,
};
use tokio::{sync::oneshot, time::timeout};
use tonic::{Request, Response, Status, Streaming, codegen::BoxStream};

use super::{Reply, SharedState};
use crate::{
    group_task::{Feed, Handle, LinkId, inactive},
    journal::refusals::Via,
};

const MAX_CAR_BYTES: usize = 256;

type Inbound = Streaming<v1::JoinRequest>;

#[tonic::async_trait]
impl CarService for SharedState {
    async fn join(&self, request: Request<Inbound>) -> Reply<BoxStream<v1::JoinResponse>> {
        let peer = Peer::of(&request)?;
        let permit = peer.open_stream()?;
        let mut inbound = request.into_inner();
        let hello = read_hello(&mut inbound).await?;
        let act = Act::Drive(decode::text("hello.car", &hello.car, MAX_CAR_BYTES)?);
        let group = self.group(&peer, act, "hello.group", &hello.group)?;
        let car = decode::car("hello.car", &hello.car, &group.building)?;
        let by = Via::Api.sender(&peer).in_words();
        let (link, welcome, feed) =
            group.ask(move |task, now| task.join(car, hello, by, now)).await??;

        let time_scale = welcome.clock.map_or(1.0, |clock| clock.time_scale);
        let allowance = car_stream::state_allowance(time_scale);
        let (reported, has_reported) = oneshot::channel();
        let relay = relay_states(inbound, allowance, group, link, feed.clone(), reported);
        tokio::spawn(async move { drop((relay.await, permit)) });
        let responses = stream::iter([Ok(ToCar::Welcome(welcome))])
            .chain(stream::once(after_first_state(feed, has_reported)).flat_map(assignments))
            .map(|message| Ok(v1::JoinResponse { message: Some(message?) }));
        Ok(Response::new(responses.boxed()))
    }
}

async fn read_hello(inbound: &mut Inbound) -> Result<v1::Hello, Status> {
    let late = |_| Status::deadline_exceeded(format!("hello: none came in {HELLO_TIMEOUT:?}"));
    let first = timeout(HELLO_TIMEOUT, inbound.message()).await.map_err(late)??;
    let Some(FromCar::Hello(hello)) = first.and_then(|request| request.message) else {
        return Err(BadField::new("hello", "must be the first message").into());
    };
    car_stream::check_hello(&hello)?;
    Ok(hello)
}

/// Passes the car's states to its group, until either of them ends the stream. `reported` is told
/// once the feed allows for the first of them.
async fn relay_states(
    mut inbound: Inbound,
    allowance: Allowance,
    group: Handle,
    link: LinkId,
    mut feed: Feed,
    reported: oneshot::Sender<()>,
) -> Result<(), Status> {
    let mut reported = Some(reported);
    let mut ended = pin!(async { drop(feed.wait_for(Result::is_err).await) });
    loop {
        let state = tokio::select! {
            state = read_state(&mut inbound, &group.building) => state,
            () = &mut ended => return Ok(()),
        };
        match allowance.spend("states a second").and(state) {
            Ok(state) => group.tell(move |task, now| task.report(link, state, now)).await?,
            Err(why) => return group.tell(move |task, now| task.leave(link, why, now)).await,
        }
        if let Some(reported) = reported.take() {
            // A job of its own, since the feed changes only after the job that reports.
            group.tell(|_, _| _ = reported.send(())).await?;
        }
    }
}

async fn read_state(inbound: &mut Inbound, building: &Building) -> Result<CarState, Status> {
    let closed = || Status::cancelled("the car closed its stream");
    match inbound.message().await?.ok_or_else(closed)?.message {
        Some(FromCar::State(state)) => Ok(decode::car_state(&state, building)?),
        Some(FromCar::Hello(_)) => Err(BadField::new("hello", "may be sent only once").into()),
        None => Err(BadField::missing("state").into()),
    }
}

/// Waits for the car's first state, or for the end of its stream. Until then its mode is not known,
/// and its assignment may hold work that a car in inspection must not be sent.
async fn after_first_state(mut feed: Feed, has_reported: oneshot::Receiver<()>) -> Feed {
    if has_reported.await.is_err() {
        drop(feed.wait_for(Result::is_err).await);
    }
    feed
}

/// The latest assignment: at once, on each change, and as a heartbeat. An error ends the stream.
fn assignments(mut feed: Feed) -> impl Stream<Item = Result<ToCar, Status>> {
    feed.mark_changed();
    stream::unfold(feed, |mut feed| async {
        let woken = timeout(Duration::from_secs_f64(HEARTBEAT_S), feed.changed()).await;
        let message = match (&*feed.borrow_and_update(), woken) {
            (Err(why), _) => Err(why.clone()),
            (Ok(_), Ok(Err(_closed))) => Err(inactive()),
            (Ok(assignment), _) => Ok(ToCar::Assignment(encode::assignment(assignment))),
        };
        Some((message, feed))
    })
}
