//! Finds out whether a car accepts a time scale other than 1, which only a simulated car may do.

use std::time::Duration;

use crate::{
    landing::come_to_rest,
    session::{Outcome, Session, is_in_service},
};

/// Below 1, so that a car which does adopt it hurries nothing.
const PROBE: f64 = 0.5;
/// How long the car must keep the stream. It is sent no assignment, so this is less than the
/// silence after which it would leave anyway.
const KEPT_FOR: Duration = Duration::from_secs(1);

/// A car that rightly refuses may exit, or never join again, so nothing can be checked after this.
pub(crate) async fn warning(car: &mut Session) -> Option<String> {
    let accepted = match car.clock().time_scale() {
        1.0 => accepts_probe(car).await.ok().map(|()| PROBE),
        other => is_in_service(&car.state).ok().map(|()| other),
    };
    accepted.map(|time_scale| {
        format!(
            "it accepted a welcome with time scale {time_scale}, which only a simulated car may \
             do; a real car must end the stream unless the scale is 1"
        )
    })
}

/// A car may refuse by ending the stream, by sending no state, or by taking no hall calls.
async fn accepts_probe(car: &mut Session) -> Outcome {
    come_to_rest(car).await?;
    car.hang_up();
    car.await_stream().await?;
    car.welcome_at(PROBE).await?;
    car.listen_in_silence(KEPT_FOR).await?;
    let accepted = is_in_service(&car.state);
    // It is not left with the wrong scale, if it will come back for the right one.
    car.hang_up();
    let _ = car.await_rejoin().await;
    accepted
}
