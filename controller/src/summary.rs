//! A group in labels and words: the JSON of `hoistway status`, and what the dashboard draws.

#![allow(missing_docs, reason = "docs/scripting.md describes the keys")]

use hoistway_proto::v1;
use serde::Serialize;

/// One group. A value that is unknown, or that does not apply, is `None`.
#[derive(Debug, Serialize)]
pub struct Group {
    pub name: String,
    pub dispatcher: String,
    pub traffic: Option<String>,
    pub fire_recall: bool,
    pub watch_only: bool,
    pub store_fault: Option<String>,
    pub alerts: Vec<Alert>,
    pub stuck_buttons: Vec<Button>,
    pub hall_calls: Vec<HallCall>,
    pub keypads: Vec<String>,
    pub destination_calls: Vec<DestinationCall>,
    pub locked_floors: Vec<String>,
    pub cars_ignoring_locks: Vec<String>,
    pub reservations: Vec<Reservation>,
    pub cars: Vec<Car>,
}

/// Something that an operator has to deal with.
#[derive(Debug, Serialize)]
pub struct Alert {
    pub kind: Option<String>,
    pub message: String,
}

/// One hall button.
#[derive(Debug, Serialize)]
pub struct Button {
    pub floor: String,
    pub direction: Option<String>,
}

/// One lit button.
#[derive(Debug, Serialize)]
pub struct HallCall {
    pub floor: String,
    pub direction: Option<String>,
    pub car: Option<String>,
    pub age_s: f64,
    pub arrival_s: Option<f64>,
    pub priority: bool,
}

/// One party's open request.
#[derive(Debug, Serialize)]
pub struct DestinationCall {
    /// As text, since an id is too large for the numbers of JavaScript.
    pub id: String,
    pub origin: String,
    pub destination: String,
    pub people: u32,
    pub accessible: bool,
    pub priority: bool,
    pub car: Option<String>,
    pub age_s: f64,
    pub arrival_s: Option<f64>,
    pub boarding: bool,
    pub change_cause: Option<String>,
}

/// One client's claim to a car.
#[derive(Debug, Serialize)]
pub struct Reservation {
    pub session: String,
    pub state: Option<String>,
    pub floor: String,
    pub car: Option<String>,
    pub urgent: bool,
    pub age_s: f64,
    pub must_end_in_s: Option<f64>,
}

/// One car, as it last reported.
#[derive(Debug, Serialize)]
pub struct Car {
    pub id: String,
    pub connected: bool,
    pub in_group: bool,
    pub can_be_reserved: Option<bool>,
    pub availability: Option<String>,
    pub mode: Option<String>,
    pub faults: Vec<String>,
    pub trouble: Option<String>,
    pub floor: String,
    pub position_floors: f64,
    pub moving: Option<String>,
    pub lantern: Option<String>,
    pub doors: Option<String>,
    pub load_percent: Option<f64>,
    pub car_calls: Vec<String>,
}

impl From<v1::Group> for Group {
    fn from(group: v1::Group) -> Self {
        let traffic = word(group.traffic().as_str_name().trim_start_matches("TRAFFIC_"));
        let building = group.building.unwrap_or_default();
        let now_s = group.clock.unwrap_or_default().time_s;
        let label = |floor: u32| match building.floors.get(floor as usize) {
            Some(floor) => floor.label.clone(),
            None => format!("#{floor}"),
        };
        let button = |call: v1::HallCall| {
            let v1::hall_call::Kind::Direction(direction) = call.kind?;
            let direction = word(v1::Direction::try_from(direction).ok()?.as_str_name());
            Some(Button { floor: label(call.floor), direction })
        };
        let hall_calls = group.hall_calls.into_iter().filter_map(|lit| {
            let Button { floor, direction } = button(lit.call?)?;
            Some(HallCall {
                floor,
                direction,
                car: lit.car,
                age_s: rounded(now_s - lit.waiting_since_time_s.unwrap_or(lit.lit_time_s)),
                arrival_s: lit.arrival_time_s.map(|at_s| rounded(at_s - now_s)),
                priority: lit.priority,
            })
        });
        let destination_calls = group.destination_calls.into_iter().filter_map(|open| {
            let call = open.call?;
            Some(DestinationCall {
                id: open.id.to_string(),
                origin: label(call.origin),
                destination: label(call.destination),
                people: call.people,
                accessible: call.accessible,
                priority: call.priority,
                change_cause: word(open.change_cause().as_str_name().trim_start_matches("CHANGE_")),
                car: open.car,
                age_s: rounded(now_s - open.placed_time_s),
                arrival_s: open.arrival_time_s.map(|at_s| rounded(at_s - now_s)),
                boarding: open.boarding,
            })
        });
        let reservations = group.reservations.into_iter().map(|open| Reservation {
            state: word(open.state().as_str_name().trim_start_matches("RESERVATION_")),
            session: open.session,
            floor: label(open.floor),
            car: open.car,
            urgent: open.urgent,
            age_s: rounded(now_s - open.asked_time_s),
            must_end_in_s: open.must_end_time_s.map(|at_s| rounded(at_s - now_s)),
        });
        let ignoring = group.cars.iter().zip(&building.cars).filter(|(car, spec)| {
            car.abilities.is_some_and(|it| !it.refuses_locked_floors)
                && group.locked_floors.iter().any(|floor| spec.serves.contains(floor))
        });
        let cars_ignoring_locks = ignoring.map(|(car, _)| car.id.clone()).collect();
        let cars = group.cars.into_iter().map(|car| {
            let availability = word(car.availability().as_str_name());
            let state = car.state.unwrap_or_default();
            Car {
                id: car.id,
                connected: car.connected,
                in_group: car.in_group,
                can_be_reserved: car.abilities.map(|it| it.can_be_reserved),
                availability,
                mode: word(state.mode().as_str_name()),
                faults: state.faults().filter_map(|fault| word(fault.as_str_name())).collect(),
                floor: label(state.position_floors.round() as u32),
                position_floors: rounded(state.position_floors),
                moving: word(state.moving().as_str_name()),
                lantern: word(state.lantern().as_str_name()),
                doors: word(state.doors().as_str_name()),
                load_percent: state.load_percent,
                trouble: Some(state.trouble).filter(|words| !words.is_empty() && car.connected),
                car_calls: state.car_calls.into_iter().map(label).collect(),
            }
        });
        let alerts = group.alerts.into_iter().map(|alert| Alert {
            kind: word(alert.kind().as_str_name().trim_start_matches("ALERT_")),
            message: alert.message,
        });
        Self {
            alerts: alerts.collect(),
            stuck_buttons: group.stuck_buttons.into_iter().filter_map(button).collect(),
            hall_calls: hall_calls.collect(),
            keypads: building.keypads.iter().copied().map(label).collect(),
            destination_calls: destination_calls.collect(),
            locked_floors: group.locked_floors.into_iter().map(label).collect(),
            cars_ignoring_locks,
            reservations: reservations.collect(),
            cars: cars.collect(),
            name: building.name,
            dispatcher: group.dispatcher,
            traffic,
            fire_recall: group.fire_recall,
            watch_only: group.watch_only,
            store_fault: group.store_fault,
        }
    }
}

/// `MODE_FIRE_RECALL` is `fire_recall`, and an unspecified value is nothing.
fn word(constant: &str) -> Option<String> {
    let (_, word) = constant.split_once('_')?;
    (word != "UNSPECIFIED").then(|| word.to_lowercase())
}

fn rounded(value: f64) -> f64 {
    (value.max(0.0) * 1e3).round() / 1e3
}
