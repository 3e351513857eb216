//! The dashboard's files, and the requests that its script makes. Those are not a public API.

use axum::{
    Extension, Json, Router,
    extract::{Query, State},
    http::header::CONTENT_TYPE,
    routing::{get, post},
};
use hoistway_model::{Building, Direction, HallCall};
use hoistway_proto::v1;
use hoistway_wire::{Act, InField, Peer, encode};
use serde::Deserialize;
use serde_json::{Value, json};

use super::{Refused, SharedState};
use crate::{
    journal::{
        refusals::{self, Via},
        unix_s,
    },
    summary,
};

const SCRIPT: &str = "text/javascript; charset=utf-8";
const PAGE: &str = "text/html; charset=utf-8";
const STYLE: &str = "text/css; charset=utf-8";
const FILES: [(&str, &str, &str); 13] = [
    ("/", PAGE, include_str!("assets/index.html")),
    ("/landing", PAGE, include_str!("assets/landing.html")),
    ("/dashboard/style.css", STYLE, include_str!("assets/style.css")),
    ("/dashboard/landing.css", STYLE, include_str!("assets/landing.css")),
    ("/dashboard/landing.js", SCRIPT, include_str!("assets/landing.js")),
    ("/dashboard/keypad.js", SCRIPT, include_str!("assets/keypad.js")),
    ("/dashboard/requests.js", SCRIPT, include_str!("assets/requests.js")),
    ("/dashboard/main.js", SCRIPT, include_str!("assets/main.js")),
    ("/dashboard/dom.js", SCRIPT, include_str!("assets/dom.js")),
    ("/dashboard/journal.js", SCRIPT, include_str!("assets/journal.js")),
    ("/dashboard/panels.js", SCRIPT, include_str!("assets/panels.js")),
    ("/dashboard/reservations.js", SCRIPT, include_str!("assets/reservations.js")),
    ("/dashboard/shafts.js", SCRIPT, include_str!("assets/shafts.js")),
];

pub(super) fn routes() -> Router<SharedState> {
    let with_file = |router: Router<SharedState>,
                     (path, kind, text): (&str, &'static str, &'static str)| {
        router.route(path, get(async move || ([(CONTENT_TYPE, kind)], text)))
    };
    (FILES.into_iter().fold(Router::new(), with_file))
        .route("/dashboard/groups", get(groups))
        .route("/dashboard/group", get(group))
        .route("/dashboard/press", post(press))
        .route("/dashboard/service", post(service))
}

#[derive(Deserialize)]
struct Named {
    group: String,
}

#[derive(Deserialize)]
struct Press {
    group: String,
    floor: String,
    direction: Direction,
}

#[derive(Deserialize)]
struct Service {
    group: String,
    car: String,
    in_group: bool,
}

type Reply = Result<Json<Value>, Refused>;

async fn groups(State(shared): State<SharedState>, Extension(peer): Extension<Peer>) -> Reply {
    Ok(Json(json!(shared.names_seen_by(&peer)?)))
}

async fn group(
    State(shared): State<SharedState>,
    Extension(peer): Extension<Peer>,
    Query(named): Query<Named>,
) -> Reply {
    let group = shared.group(&peer, Act::Watch, "group", &named.group)?;
    let (state, minutes) =
        group.ask(|task, now| (task.describe(now), task.answers.minutes(now))).await?;
    let may = |act| peer.rights.check(act, group.building.name()).is_ok();
    Ok(Json(json!({
        "clock": shared.journal.zone.full(unix_s()),
        "time_scale": state.clock.map(|clock| clock.time_scale),
        "layout": layout(&group.building),
        "may_press": may(Act::Place),
        "may_operate": may(Act::Operate),
        "minutes": minutes,
        "group": summary::Group::from(state),
    })))
}

fn layout(building: &Building) -> Value {
    let floors = building.landings().map(|floor| {
        let has = |&way: &Direction| !building.answering(HallCall::new(floor, way)).is_empty();
        let buttons: Vec<_> = Direction::BOTH.into_iter().filter(has).collect();
        json!({"label": building.label(floor), "buttons": buttons, "has_keypad": building.has_keypad(floor)})
    });
    let cars = building.cars().iter().map(|car| {
        json!({"id": car.id, "serves": Value::from_iter(car.serves.iter().map(|floor| floor.0))})
    });
    json!({"floors": Value::from_iter(floors), "cars": Value::from_iter(cars)})
}

async fn press(
    State(shared): State<SharedState>,
    Extension(peer): Extension<Peer>,
    Json(press): Json<Press>,
) -> Reply {
    let building = shared.group(&peer, Act::Place, "group", &press.group)?.building;
    let call = HallCall::new(building.landing(&press.floor).in_field("floor")?, press.direction);
    let call = Some(encode::hall_call(call));
    let asked = v1::PlaceHallCallRequest { group: press.group, call, ..Default::default() };
    let ((), durable) = shared.command(peer, Via::Dashboard, asked, |_, _, _, _| ()).await?;
    Ok(Json(json!({"durable": durable})))
}

async fn service(
    State(shared): State<SharedState>,
    Extension(peer): Extension<Peer>,
    Json(Service { group, car, in_group }): Json<Service>,
) -> Reply {
    refusals::note_request(refusals::service(&car, in_group));
    let asked = v1::SetCarInGroupRequest { group, car, in_group: Some(in_group) };
    let ((), durable) = shared.command(peer, Via::Dashboard, asked, |_, _, _, _| ()).await?;
    Ok(Json(json!({"durable": durable})))
}
