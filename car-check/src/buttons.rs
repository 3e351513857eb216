//! Presses the buttons inside a simulated car. Those of a real car are out of reach.

use hoistway_model::Landing;
use hoistway_proto::sim::v1::{
    self as sim, passenger_service_client::PassengerServiceClient, ride_request::Message,
};
use hoistway_wire::{Servers, encode};
use tokio::time::timeout;
use tokio_stream::StreamExt;

use crate::session::{SILENCE, Session};

/// Says whether the button could be pressed. Under TLS it cannot, since a controller's certificate
/// has no role.
pub(crate) async fn press(car: &mut Session, floor: Landing) -> bool {
    let attach = Message::Attach(sim::Attach { car: car.spec().id.clone() });
    let press = Message::Press(sim::Press { floors: vec![encode::floor(floor)] });
    let requests =
        tokio_stream::iter([attach, press]).map(|it| sim::RideRequest { message: Some(it) });
    let url = car.passenger_url.clone();
    let pressing = async move {
        let channel = url.parse::<Servers>().ok()?.connect_to_car(&url).await.ok()?;
        let mut events =
            PassengerServiceClient::new(channel).ride(requests).await.ok()?.into_inner();
        // The car hangs up once it has read all that was sent.
        while events.message().await.ok()?.is_some() {}
        Some(())
    };
    let pressing = tokio::spawn(timeout(SILENCE, pressing));
    // The heartbeats must go on meanwhile.
    let _ = car.follow(2 * SILENCE, |_| Ok(pressing.is_finished())).await;
    matches!(pressing.await, Ok(Ok(Some(()))))
}
