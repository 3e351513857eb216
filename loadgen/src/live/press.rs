//! Takes one press to the controller.

use std::sync::Arc;

use hoistway_model::Building;
use hoistway_proto::v1::{self, call_service_client::CallServiceClient};
use hoistway_wire::{Backoff, describe, encode};
use tokio::sync::{mpsc, watch};
use tonic::{Code, Status, transport::Channel};

use super::message::{Event, Request};

/// Tries until a controller answers, under one request id so that a lost reply makes no second call.
pub(super) async fn place(
    request: Request,
    building: Arc<Building>,
    mut in_use: watch::Receiver<Option<Channel>>,
    events: mpsc::Sender<Event>,
) {
    let request_id = format!("{:032x}", rand::random::<u128>());
    let mut backoff = Backoff::default();
    loop {
        let channel = in_use.wait_for(Option::is_some).await.ok().and_then(|found| found.clone());
        let Some(channel) = channel else { return };
        let Err(status) = send(request, &request_id, &building, channel).await else { break };
        tracing::debug!(?request, cause = describe(&status), "a press failed");
        // A refusal leaves the lamp dark, so people press again when fire recall is over.
        if matches!(status.code(), Code::InvalidArgument | Code::FailedPrecondition) {
            break;
        }
        backoff.wait().await;
    }
    events.send(Event::Done(request)).await.ok();
}

async fn send(
    request: Request,
    request_id: &str,
    building: &Building,
    channel: Channel,
) -> Result<(), Status> {
    let mut client = CallServiceClient::new(channel);
    let (group, request_id) = (building.name().to_owned(), request_id.to_owned());
    match request {
        Request::Hall(call) => {
            let call = Some(encode::hall_call(call));
            client.place_hall_call(v1::PlaceHallCallRequest { group, call, request_id }).await?;
        }
        Request::Car(car, floor) => {
            let (car, floor) = (building.car(car).id.clone(), encode::floor(floor));
            client
                .place_car_call(v1::PlaceCarCallRequest { group, car, floor, request_id })
                .await?;
        }
    }
    Ok(())
}
