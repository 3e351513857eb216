//! One car's stream to the controller, opened again whenever it ends.

use std::{convert::Infallible, sync::Arc, time::Duration};

use hoistway_model::{Assignment, Building, CarId, LandingSet, Level};
use hoistway_proto::v1::{
    self, Hello, JoinRequest, JoinResponse, car_service_client::CarServiceClient, join_request,
    join_response::Message,
};
use tokio::{sync::mpsc, time::timeout};
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Code, Status, Streaming, transport::Channel};

use crate::{BadField, Clock, Dialer, decode, describe, is_final};

/// How long a controller may be silent before its welcome has set the limit.
const FIRST_SILENCE: Duration = Duration::from_millis(1500);
const MOST_QUEUED_STATES: usize = 64;

/// What the link tells the car.
pub enum News {
    /// A stream is open, and takes the car's states.
    Joined(Welcome, mpsc::Sender<JoinRequest>),
    /// An assignment has come.
    Assigned(Assignment),
    /// There is no stream.
    Lost,
    /// Another instance is this car now.
    Displaced,
}

/// A checked welcome.
#[derive(Clone)]
pub struct Welcome {
    /// The group's landings and cars.
    pub building: Arc<Building>,
    /// Which of them this is.
    pub car: CarId,
    /// Where it was last seen.
    pub level: Level,
    /// The car calls that it had then.
    pub car_calls: LandingSet,
    /// The building time.
    pub clock: Clock,
    /// The longest that it may wait between two states.
    pub heartbeat: Duration,
    /// Whether the controller only watches.
    pub watch_only: bool,
    silence: Duration,
}

struct Session {
    welcome: Welcome,
    states: mpsc::Sender<JoinRequest>,
    responses: Streaming<JoinResponse>,
}

/// Keeps the car joined. It returns only when a controller says that there is no such car, or
/// that this program may not be it, or when a car that is not simulated meets a time scale other than 1. It
/// gives the reason.
pub async fn keep(
    mut dialer: Dialer,
    hello: Hello,
    is_simulated: bool,
    news: mpsc::Sender<News>,
) -> String {
    tracing::info!("looking for the controller");
    let mut last_cause = String::new();
    loop {
        let channel = dialer.dial().await;
        let status = match within(FIRST_SILENCE, join(channel, &hello)).await {
            Ok(session) if !is_simulated && session.welcome.clock.time_scale() != 1.0 => {
                let time_scale = session.welcome.clock.time_scale();
                return format!(
                    "the controller's time scale is {time_scale}, and a real car needs 1; for simulated devices, give --simulated"
                );
            }
            Ok(session) => {
                tracing::info!(group = session.welcome.building.name(), "joined");
                last_cause.clear();
                let Err(status) = follow(session, &news, &mut dialer).await;
                status
            }
            Err(status) if is_final(&status) => {
                return describe(&status);
            }
            Err(status) => status,
        };
        let displaced = status.code() == Code::AlreadyExists;
        let _ = news.send(if displaced { News::Displaced } else { News::Lost }).await;
        let cause = describe(&status);
        if cause != last_cause {
            tracing::warn!(cause, "not in the group; will keep trying");
            last_cause = cause;
        }
    }
}

async fn join(channel: Channel, hello: &Hello) -> Result<Session, Status> {
    let (states, requests) = mpsc::channel(MOST_QUEUED_STATES);
    // The controller sends no headers until it has the hello, so that is queued first.
    let message = Some(join_request::Message::Hello(hello.clone()));
    let _ = states.try_send(JoinRequest { message });
    let mut client = CarServiceClient::new(channel);
    let mut responses = client.join(ReceiverStream::new(requests)).await?.into_inner();
    let Some(Message::Welcome(welcome)) = next(&mut responses).await?.message else {
        return Err(nonsense(BadField::missing("welcome")));
    };
    Ok(Session { welcome: check(welcome, &hello.car).map_err(nonsense)?, states, responses })
}

async fn follow(
    Session { welcome, states, mut responses }: Session,
    news: &mpsc::Sender<News>,
    dialer: &mut Dialer,
) -> Result<Infallible, Status> {
    let _ = news.send(News::Joined(welcome.clone(), states)).await;
    loop {
        let response = within(welcome.silence, next(&mut responses)).await?;
        if let Some(Message::Assignment(assignment)) = response.message {
            let assignment =
                decode::assignment(&assignment, &welcome.building).map_err(nonsense)?;
            let _ = news.send(News::Assigned(assignment)).await;
            dialer.reset();
        }
    }
}

async fn next(responses: &mut Streaming<JoinResponse>) -> Result<JoinResponse, Status> {
    responses.message().await?.ok_or_else(|| Status::unavailable("the controller ended the stream"))
}

async fn within<T>(
    silence: Duration,
    reply: impl Future<Output = Result<T, Status>>,
) -> Result<T, Status> {
    timeout(silence, reply).await.map_err(|_| Status::unavailable("the controller fell silent"))?
}

fn nonsense(error: BadField) -> Status {
    Status::internal(format!("the controller sent a bad message: {error}"))
}

fn check(welcome: v1::Welcome, car: &str) -> Result<Welcome, BadField> {
    let period = |field, seconds: f64| match seconds {
        0.001..=3600.0 => Ok(Duration::from_secs_f64(seconds)),
        _ => Err(BadField::new(field, format!("must be from 0.001 to 3600, not {seconds}"))),
    };
    let building = Arc::new(decode::building(welcome.building)?);
    Ok(Welcome {
        car: decode::car("building.cars", car, &building)?,
        level: decode::level("floor", welcome.floor, &building)?,
        car_calls: decode::floors("car_calls", &welcome.car_calls, &building)?,
        clock: decode::clock(welcome.clock)?,
        heartbeat: period("heartbeat_wall_s", welcome.heartbeat_wall_s)?,
        silence: period("silence_wall_s", welcome.silence_wall_s)?,
        watch_only: welcome.watch_only,
        building,
    })
}
