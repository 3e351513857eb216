//! What the dashboard's keypad and the page for a landing ask for. The role `panel` is enough.

use axum::{
    Extension, Json, Router,
    extract::{Query, State},
    routing::{get, post},
};
use hoistway_model::DestinationCall;
use hoistway_proto::v1;
use hoistway_wire::{Act, InField, Peer, encode};
use serde::Deserialize;
use serde_json::{Value, json};

use super::{Refused, SharedState};
use crate::{group_task::view, journal::refusals::Via, summary};

pub(super) fn routes() -> Router<SharedState> {
    Router::new()
        .route("/dashboard/landing", get(landing))
        .route("/dashboard/key", post(key))
        .route("/dashboard/withdraw", post(withdraw))
}

#[derive(Deserialize)]
struct Landing {
    group: String,
    floor: Option<String>,
}

#[derive(Deserialize)]
struct Keying {
    group: String,
    floor: String,
    to: String,
    people: u32,
    accessible: bool,
    request_id: String,
}

#[derive(Deserialize)]
struct Withdrawal {
    group: String,
    id: String,
}

type Reply = Result<Json<Value>, Refused>;

/// The floors that can be keyed in at one landing, and its open calls.
async fn landing(
    State(shared): State<SharedState>,
    Extension(peer): Extension<Peer>,
    Query(asked): Query<Landing>,
) -> Reply {
    let group = shared.group(&peer, Act::Watch, "group", &asked.group)?;
    let building = &group.building;
    let floor = asked.floor.map(|label| building.landing(&label).in_field("floor")).transpose()?;
    let mut state = summary::Group::from(group.ask(|task, now| task.describe(now)).await?);
    let label = floor.map(|floor| building.label(floor));
    state.destination_calls.retain(|call| Some(&*call.origin) == label);
    let reached =
        building.landings().filter(|&to| floor.is_some_and(|from| building.connects(from, to)));
    Ok(Json(json!({
        "group": state.name,
        "floor": label,
        "keypads": state.keypads,
        "destinations": Value::from_iter(reached.map(|to| building.label(to))),
        "fire_recall": state.fire_recall,
        "locked_floors": state.locked_floors,
        "calls": state.destination_calls,
    })))
}

async fn key(
    State(shared): State<SharedState>,
    Extension(peer): Extension<Peer>,
    Json(keying): Json<Keying>,
) -> Reply {
    let building = shared.group(&peer, Act::Place, "group", &keying.group)?.building;
    let call = DestinationCall {
        origin: building.landing(&keying.floor).in_field("floor")?,
        destination: building.landing(&keying.to).in_field("to")?,
        people: keying.people,
        is_accessible: keying.accessible,
        is_priority: false,
    };
    // On the wire, a party of none would be one person.
    building.check_destination_call(call).in_field("call")?;
    let asked = v1::PlaceDestinationCallRequest {
        group: keying.group,
        call: Some(encode::destination_call(call)),
        request_id: keying.request_id,
        authorised: false,
    };
    let (placed, _) = shared.command(peer, Via::Dashboard, asked, view::keyed).await?;
    Ok(Json(json!({
        "id": placed.id.to_string(),
        "destination": building.label(call.destination),
        "car": placed.car,
        "arrival_s": placed.arrival_s,
        "ended": placed.ended,
    })))
}

async fn withdraw(
    State(shared): State<SharedState>,
    Extension(peer): Extension<Peer>,
    Json(asked): Json<Withdrawal>,
) -> Reply {
    let asked = v1::CancelDestinationCallRequest {
        id: asked.id.parse().in_field("id")?,
        group: asked.group,
    };
    let (reply, _) = shared.command(peer, Via::Dashboard, asked, |_, reply, _, _| reply).await?;
    Ok(Json(json!({"was_open": reply.is_change})))
}
