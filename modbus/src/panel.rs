//! The gateway as a landing panel: it follows the group, and places the presses.

use std::time::Duration;

use hoistway_gateway::{Ask, GroupView, Outcome, Request};
use hoistway_model::{Building, CallId};
use hoistway_proto::v1::{
    self, Availability, call_service_client::CallServiceClient,
    group_service_client::GroupServiceClient, watch_group_response::Update,
};
use hoistway_wire::{BadField, Dialer, changes, decode, describe, encode, is_final};
use tokio::{sync::mpsc, time::timeout};
use tonic::{Code, Status, transport::Channel};

use crate::links::Event;

/// A press that has had no answer for this long is sent again.
const REPLY_WITHIN: Duration = Duration::from_secs(2);

/// Passes on the group's news, through any number of controllers. It returns only when one refuses it for good.
pub(crate) async fn follow(
    mut dialer: Dialer,
    group: &str,
    events: &mpsc::Sender<Event>,
) -> String {
    let mut complaint = String::new();
    loop {
        let channel = dialer.dial().await;
        let status = relay(channel, group, events, &mut dialer).await.err();
        let _ = events.send(Event::GroupLost).await;
        let cause = status.as_ref().map_or("it hung up".to_owned(), describe);
        if status.as_ref().is_some_and(is_final) {
            return format!("{cause}; a gateway with [landings] needs the role panel too");
        }
        if cause != complaint {
            tracing::warn!(cause, "the hall buttons have no controller; will keep trying");
            complaint = cause;
        }
    }
}

async fn relay(
    channel: Channel,
    group: &str,
    events: &mpsc::Sender<Event>,
    dialer: &mut Dialer,
) -> Result<(), Status> {
    let request = v1::WatchGroupRequest { group: group.to_owned() };
    let mut updates =
        GroupServiceClient::new(channel.clone()).watch_group(request).await?.into_inner();
    let Some(Update::Snapshot(mut group)) = updates.message().await?.and_then(|it| it.update)
    else {
        return Err(Status::unavailable("it sent no snapshot"));
    };
    let nonsense = |error| Status::internal(format!("the controller sent a bad message: {error}"));
    let building = decode::building(group.building.clone()).map_err(nonsense)?;
    let time_scale = decode::clock(group.clock).map_err(nonsense)?.time_scale();
    let _ = events
        .send(Event::GroupFound {
            channel,
            building: building.clone().into(),
            time_scale,
            watch_only: group.watch_only,
        })
        .await;
    dialer.reset();
    let mut told = None;
    loop {
        let view = view(&group, &building).map_err(nonsense)?;
        if told.replace(view.clone()).as_ref() != Some(&view) {
            let _ = events.send(Event::Group(view)).await;
        }
        match updates.message().await?.map(|it| it.update) {
            Some(Some(Update::Change(change))) => changes::apply(&mut group, &change),
            Some(_) => {}
            None => return Ok(()),
        }
    }
}

fn view(group: &v1::Group, building: &Building) -> Result<GroupView, BadField> {
    let lit =
        |lit: &v1::LitCall| Ok((CallId(lit.id), decode::hall_call("call", lit.call, building)?));
    let serves = |car: &v1::CarStatus| {
        matches!(car.availability(), Availability::Available | Availability::Reserved)
    };
    Ok(GroupView {
        lit: group.hall_calls.iter().map(lit).collect::<Result<_, BadField>>()?,
        fire_recall: group.fire_recall,
        has_cars: group.cars.iter().any(serves),
    })
}

/// Makes one attempt at a request. `instance` tells this run's serials from another's.
pub(crate) async fn send(
    channel: Channel,
    group: String,
    instance: &str,
    request: Request,
) -> Outcome {
    let (mut client, call) =
        (CallServiceClient::new(channel), Some(encode::hall_call(request.call)));
    let request_id = format!("{instance}-{}", request.serial);
    let sending = async {
        match request.ask {
            Ask::Press => {
                let press = v1::PlaceHallCallRequest { group, call, request_id, priority: false };
                client.place_hall_call(press).await.map(drop)
            }
            Ask::DarkLamp => {
                client.report_dark_lamp(v1::ReportDarkLampRequest { group, call }).await.map(drop)
            }
        }
    };
    match timeout(REPLY_WITHIN, sending).await {
        Ok(Ok(())) => Outcome::Answered,
        Ok(Err(status))
            if matches!(status.code(), Code::FailedPrecondition | Code::InvalidArgument) =>
        {
            Outcome::Answered
        }
        Ok(Err(status)) if status.code() == Code::PermissionDenied => {
            tracing::warn!(cause = describe(&status), "a press was refused");
            Outcome::Failed
        }
        _ => Outcome::Failed,
    }
}
