//! An event with its time and its group.

use hoistway_model::{Direction, MAX_FLOORS, MAX_NAME_CHARS};
use serde::{Deserialize, Serialize};

use crate::{Event, Kind, Stop, Zone};

/// Ten times what the largest car holds, which leaves room for a load cell that is far out.
const MOST_PEOPLE: f64 = 1e4;
/// Beyond any building time, at any time scale.
const MOST_S: f64 = 1e15;

/// One line of the journal.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    /// By the system's clock.
    pub unix_s: f64,
    /// Building time, which runs steadily, and faster under a time scale.
    pub building_s: f64,
    /// Nothing for an event of the whole controller.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub group: Option<String>,
    /// Whether it comes from a simulation, whose building time counts from its start.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_simulated: bool,
    /// What happened.
    pub event: Event,
}

/// An entry as programs are shown it.
#[derive(Debug, Serialize)]
#[allow(missing_docs, reason = "docs/scripting.md describes the keys")]
pub struct Listed<'a> {
    pub time: String,
    pub group: Option<&'a str>,
    pub kind: Kind,
    pub car: Option<&'a str>,
    pub floor: Option<&'a str>,
    pub direction: Option<Direction>,
    pub destination: Option<&'a str>,
    pub people: Option<u32>,
    pub session: Option<&'a str>,
    pub priority: bool,
    pub by: Option<&'a str>,
    pub reason: Option<&'a str>,
    /// As text, since an id is too large for the numbers of JavaScript.
    pub call_id: Option<String>,
    pub state: Option<&'a str>,
    pub waited_s: Option<f64>,
    pub people_in: Option<f64>,
    pub people_out: Option<f64>,
}

impl Entry {
    /// Both times are kept to the millisecond, which keeps the lines short.
    pub fn new(unix_s: f64, building_s: f64, group: Option<&str>, event: Event) -> Self {
        let [unix_s, building_s] = [unix_s, building_s].map(|at_s| (at_s * 1e3).floor() / 1e3);
        Self { unix_s, building_s, group: group.map(str::to_owned), is_simulated: false, event }
    }

    /// An entry of a simulation that is taken to start at this Unix time.
    pub fn simulated(starts_s: f64, building_s: f64, group: &str, event: Event) -> Self {
        Self {
            is_simulated: true,
            ..Self::new(starts_s + building_s, building_s, Some(group), event)
        }
    }

    /// When its simulation starts, if it comes from one.
    pub fn run_starts_s(&self) -> Option<f64> {
        self.is_simulated.then(|| (self.unix_s - self.building_s).round())
    }

    /// Whether it bears on this group, as an event of the whole controller does.
    pub fn concerns(&self, group: &str) -> bool {
        self.group.as_deref().is_none_or(|own| own == group)
    }

    /// Whether a group could have made it. Those who read a line that was edited rely on that.
    pub(crate) fn is_sound(&self) -> bool {
        let event = &self.event;
        let is_name = |name: &String| {
            name.chars().count() <= MAX_NAME_CHARS && !name.contains(char::is_control)
        };
        let are_floors =
            |floors: &[String]| floors.len() <= MAX_FLOORS && floors.iter().all(is_name);
        let is_count = |people| (0.0..=MOST_PEOPLE).contains(&people);
        let is_sound = |stop: &Stop| {
            are_floors(&stop.pressed)
                && are_floors(&stop.bound_for)
                && is_count(stop.people_in)
                && is_count(stop.people_out)
                && stop.came_before_s.iter().all(|it| (0.0..=MOST_S).contains(it))
                && stop.timed.as_ref().is_none_or(|timed| {
                    timed.from.iter().all(is_name)
                        && timed.times_s().all(|it| (0.0..=MOST_S).contains(&it))
                })
        };
        [self.unix_s, self.building_s].iter().all(|at_s| at_s.abs() <= MOST_S)
            && event.cars.iter().all(|note| is_name(&note.0))
            && [&event.car, &event.floor, &event.destination].into_iter().flatten().all(is_name)
            && event.people.is_none_or(|people| is_count(people.into()))
            && event.stop.as_ref().is_none_or(is_sound)
    }

    /// With its time in this zone.
    pub fn listed(&self, zone: &Zone) -> Listed<'_> {
        let event = &self.event;
        Listed {
            time: zone.rfc_3339(self.unix_s),
            group: self.group.as_deref(),
            kind: event.kind,
            car: event.car.as_deref(),
            floor: event.floor.as_deref(),
            direction: event.direction,
            destination: event.destination.as_deref(),
            people: event.people,
            session: event.session.as_deref(),
            priority: event.priority,
            by: event.by.as_deref(),
            reason: event.reason.as_deref(),
            call_id: event.call_id.map(|id| id.to_string()),
            state: event.state.as_deref(),
            waited_s: event.waited_s,
            people_in: event.stop.as_ref().map(|stop| stop.people_in),
            people_out: event.stop.as_ref().map(|stop| stop.people_out),
        }
    }
}
