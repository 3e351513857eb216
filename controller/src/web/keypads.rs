//! What the dashboard's keypad and the page for a landing ask for. The role `panel` is enough.

use axum::{
    Extension, Json, Router,
    extract::{Query, State},
    routing::{get, post},
};
use hoistway_model::{CallId, DestinationCall};
use hoistway_wire::{Act, InField, Peer};
use serde::Deserialize;
use serde_json::{Value, json};

use super::{Refused, SharedState};
use crate::{journal::refusals::Via, summary};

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
    let group = shared.group(&peer, Act::Place, "group", &keying.group)?;
    let call = DestinationCall {
        origin: group.building.landing(&keying.floor).in_field("floor")?,
        destination: group.building.landing(&keying.to).in_field("to")?,
        people: keying.people,
        is_accessible: keying.accessible,
        is_priority: false,
    };
    let placed = group.key_in(&peer, call, false, keying.request_id).await?;
    Ok(Json(json!({
        "id": placed.id.to_string(),
        "destination": group.building.label(call.destination),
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
    let group = shared.group(&peer, Act::Place, "group", &asked.group)?;
    let id = CallId(asked.id.parse().in_field("id")?);
    let withdrawn = group.withdraw(&peer, Via::Dashboard.asker(&peer.who()), id).await?;
    Ok(Json(json!({"was_open": withdrawn.was_open})))
}
