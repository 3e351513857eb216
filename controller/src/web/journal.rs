//! What the dashboard's script asks of the journal. It is not a public API.

use axum::{
    Extension, Json, Router,
    extract::{Query, State},
    routing::get,
};
use hoistway_journal::{Entry, Kind, Story, Wanted, Zone};
use hoistway_model::Direction;
use hoistway_wire::{Act, Peer};
use serde::Deserialize;
use serde_json::{Value, json};

use super::{Refused, SharedState};
use crate::journal::unix_s;

pub(super) fn routes() -> Router<SharedState> {
    Router::new().route("/dashboard/journal", get(recent)).route("/dashboard/explain", get(explain))
}

#[derive(Deserialize)]
struct Recent {
    group: String,
    with_routine: bool,
}

#[derive(Deserialize)]
struct Call {
    group: String,
    floor: String,
    direction: Direction,
    /// Of a destination call.
    destination: Option<String>,
    /// A Unix time at which it was lit. Otherwise it is the latest.
    at: Option<f64>,
}

/// Whoever may watch sees the worst waits. Only an operator sees the events.
async fn recent(
    State(shared): State<SharedState>,
    Extension(peer): Extension<Peer>,
    Query(asked): Query<Recent>,
) -> Result<Json<Value>, Refused> {
    let group = shared.group(&peer, Act::Watch, "group", &asked.group)?;
    let (name, zone) = (group.building.name(), &shared.journal.zone);
    let mut seen = vec![name, ""];
    seen.retain(|name| peer.rights.check(Act::Operate, name).is_ok());
    let (worst, events) = {
        let recent = shared.journal.recent();
        (
            recent.worst(name, zone.midnight_before(unix_s())),
            recent.latest(&seen, asked.with_routine),
        )
    };
    let [worst, events] =
        [worst, events].map(|all| Value::from_iter(all.iter().map(|it| shown(it, zone))));
    Ok(Json(json!({"worst": worst, "events": (!seen.is_empty()).then_some(events)})))
}

fn shown(Entry { unix_s, event, .. }: &Entry, zone: &Zone) -> Value {
    let is_today = *unix_s >= zone.midnight_before(self::unix_s());
    let call = json!({"floor": event.floor, "direction": event.direction, "destination": event.destination, "at": unix_s});
    json!({
        "time": if is_today { zone.clock(*unix_s) } else { zone.full(*unix_s) },
        "text": event.to_string(),
        "car": event.car,
        "reserved_at": event.session.as_ref().and(event.floor.as_ref()),
        "waited_s": event.waited_s,
        "call": (event.call_id.is_some() || event.kind == Kind::Answered).then_some(call),
    })
}

async fn explain(
    State(shared): State<SharedState>,
    Extension(peer): Extension<Peer>,
    Query(Call { group, floor, direction, destination, at }): Query<Call>,
) -> Result<Json<Option<Story>>, Refused> {
    let group = shared.group(&peer, Act::Operate, "group", &group)?.building.name().to_owned();
    let wanted = destination.map_or(Wanted::Button(direction), Wanted::Destination);
    let query = hoistway_journal::Query { group, floor, wanted, at_s: at.map(|at| at..at) };
    Ok(Json(shared.journal.explain(query).await?))
}
