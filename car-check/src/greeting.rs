//! Waits for the hello of the car that is to be checked.

use std::time::Duration;

use hoistway_model::CarId;
use hoistway_proto::v1::{Hello, join_request::Message};
use hoistway_wire::{
    Act,
    car_stream::{self, HELLO_TIMEOUT},
    decode, denied, describe,
};
use tokio::time::{Instant, timeout};

use crate::{
    Subject,
    lobby::{Arrivals, Stream},
    session::Outcome,
};

/// The car's next stream, with its hello. A gateway speaks for the building's other cars too, and those
/// are sent away.
pub(crate) async fn arrival(
    subject: &Subject,
    arrivals: &mut Arrivals,
    limit: Duration,
) -> Outcome<(Stream, CarId, Hello)> {
    let (deadline, mut stream) = (Instant::now() + limit, arrivals.next(limit).await?);
    loop {
        let (car, hello) = greet(subject, &mut stream).await?;
        let Some(wanted) = subject.car.filter(|&wanted| wanted != car) else {
            return Ok((stream, car, hello));
        };
        stream.hang_up();
        let left = deadline.duration_since(Instant::now());
        let next = arrivals.next(left).await.ok().filter(|_| !left.is_zero());
        let wanted = &subject.building.car(wanted).id;
        stream = next.ok_or_else(|| format!("hello.car: {:?} is not {wanted:?}", hello.car))?;
    }
}

async fn greet(subject: &Subject, stream: &mut Stream) -> Outcome<(CarId, Hello)> {
    let first = timeout(HELLO_TIMEOUT, stream.next()).await;
    let Message::Hello(hello) =
        first.map_err(|_| format!("no hello came within {HELLO_TIMEOUT:?}"))??
    else {
        return Err("its first message was not a hello".to_owned());
    };
    let building = &subject.building;
    let car = decode::car("hello.car", &hello.car, building).map_err(|error| error.to_string())?;
    let allowed = stream.peer.rights.check(Act::Drive(&hello.car), building.name()).map_err(denied);
    allowed.map_err(|status| {
        format!("{}: give it its own pair, GROUP-car-ID.pem and .key", describe(&status))
    })?;
    car_stream::check_hello(&hello).map_err(|error| error.to_string())?;
    if !["", building.name()].contains(&hello.group.as_str()) {
        return Err(format!("hello.group: it is not {:?}", building.name()));
    }
    Ok((car, hello))
}
