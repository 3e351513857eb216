//! The story of one call, in a few plain lines.

mod search;

use std::{collections::HashMap, fmt};

use serde::Serialize;

use self::search::{Before, Found};
pub use self::search::{Query, Wanted};
use crate::{CarNote, Entry, Event, Kind, Zone, event::printable};

/// A longer story loses lines from its middle.
const MOST_LINES: usize = 40;
/// So many of a car's stops are named.
const MOST_STOPS: usize = 24;

/// What happened to a call, and what the cars were doing.
#[derive(Debug, Serialize)]
pub struct Story {
    /// Which call it is, and how it ended.
    pub summary: String,
    /// What happened while it was lit, each with its time.
    pub lines: Vec<(String, String)>,
    /// For each car, what it was doing when the call was lit, and what it did next.
    pub cars: Vec<(String, String)>,
}

impl Story {
    /// It goes through the journal twice, and holds little of it. Nothing if no call fits.
    pub fn tell<I: Iterator<Item = Entry>>(
        journal: [I; 2],
        query: &Query,
        zone: &Zone,
    ) -> Option<Self> {
        let [first_pass, second_pass] = journal;
        let call = query.find(first_pass)?;
        let mut telling = Telling::default();
        for entry in second_pass.filter(|entry| entry.concerns(&query.group)) {
            if !telling.see(entry, &call, zone) {
                break;
            }
        }
        let cars =
            telling.notes.iter().map(|note| (printable(&note.0), telling.of_car(note, zone)));
        Some(Self {
            summary: summary(&call, query, zone),
            cars: cars.collect(),
            lines: telling.lines(zone),
        })
    }
}

impl fmt::Display for Story {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}\n", self.summary)?;
        self.lines.iter().try_for_each(|(time, text)| writeln!(f, "{time:8}  {text}"))?;
        if !self.cars.is_empty() {
            writeln!(f, "\nThe cars, when it was made:")?;
        }
        let width = self.cars.iter().map(|car| car.0.chars().count()).max().unwrap_or_default();
        self.cars.iter().try_for_each(|(id, text)| writeln!(f, "  {id:width$}  {text}"))
    }
}

fn summary(call: &Found, query: &Query, zone: &Zone) -> String {
    let (first, last) = (&call.first, &call.last.event);
    let goes_on = last.kind == Kind::Answered
        && first.event.kind == Kind::Lit
        && first.event.waited_s.is_some();
    let counting = if goes_on { ", counting the wait before it was lit" } else { "" };
    let waited = last.waited_s.map(|s| format!(" after {s:.0} s{counting}")).unwrap_or_default();
    let ending = match last.kind {
        Kind::Answered => {
            format!("Car {} answered it{waited}", last.car.as_deref().unwrap_or_default())
        }
        Kind::Cancelled => format!("It was cancelled{waited}"),
        Kind::Recalled => format!("Fire recall put it out{waited}"),
        _ if call.is_open && last.destination.is_some() => {
            "It is still open, as far as the journal goes".to_owned()
        }
        _ if call.is_open => "It is still lit, as far as the journal goes".to_owned(),
        _ => match call.restart_s {
            Some(at_s) => format!(
                "The controller started again at {} without it: it had not been stored, or it had \
                 ended meanwhile",
                zone.full(at_s)
            ),
            None => "The journal does not say how it ended".to_owned(),
        },
    };
    let nearest =
        if query.distance_s(call) > 0.0 { "No such call was lit then. The nearest:\n" } else { "" };
    let lit = if last.destination.is_some() { "keyed in" } else { "lit" };
    let was =
        format!("was {lit} {}", if first.event.kind.starts_a_call() { "at" } else { "before" });
    let (button, time) = (first.event.call(), zone.full(first.unix_s));
    let own = printable(&format!("{button} in {} {was} {time}. {ending}.", query.group));
    let before = match call.before {
        None => String::new(),
        Some(Before::Cars { full, with_room, since_s }) => {
            let full = match full {
                0 => None,
                1 => Some("a full car has left some behind".to_owned()),
                _ => Some(format!("{full} full cars have left some behind")),
            };
            let with_room = match with_room {
                0 => None,
                1 => Some("they have let a car go".to_owned()),
                _ => Some(format!("they have let {with_room} cars go")),
            };
            let cars = Vec::from_iter(full.into_iter().chain(with_room)).join(", and ");
            format!("\nPeople have been waiting there since {}, and {cars}.", zone.clock(since_s))
        }
        Some(Before::Recalled { lit_s, out_s }) => {
            let [lit, out] = [lit_s, out_s].map(|at_s| zone.full(at_s));
            format!("\nThe call before it was lit at {lit}, and fire recall put it out at {out}.")
        }
    };
    format!("{nearest}{own}{before}")
}

/// What has been gathered so far.
#[derive(Default)]
struct Telling {
    is_lit: bool,
    notes: Vec<CarNote>,
    /// For each car that was not available when the call was lit, the event that made it so.
    causes: HashMap<String, Entry>,
    /// For each car, how many stops it made while the call was lit, and where it made the first.
    stops: HashMap<String, (usize, Vec<String>)>,
    lines: Vec<Entry>,
    left_out: usize,
    /// The time and the kind of the entry before, since the call was lit.
    previous: Option<(f64, Kind)>,
}

impl Telling {
    /// Says whether the story goes on.
    fn see(&mut self, mut entry: Entry, call: &Found, zone: &Zone) -> bool {
        let is_own = call.is_own(&entry.event);
        if !self.is_lit && !is_own {
            self.note_cause(entry);
            return true;
        }
        if !std::mem::replace(&mut self.is_lit, true) {
            self.notes.clone_from(&entry.event.cars);
        }
        let is_last = call.ends_with(&entry);
        if let Some((last_s, kind)) = self.previous.replace((entry.unix_s, entry.event.kind))
            && entry.event.kind == Kind::Started
            && kind != Kind::Stopped
            && entry.group.is_none()
        {
            entry.event.reason = Some(format!("it had failed, at {} or later", zone.clock(last_s)));
        }
        if let Event { car: Some(car), floor: Some(floor), stop: Some(stop), .. } = entry.event {
            let (count, floors) = self.stops.entry(car).or_default();
            *count += 1;
            let full = if stop.is_full { " (left full)" } else { "" };
            floors.extend((floors.len() < MOST_STOPS).then(|| floor + full));
        } else if is_own || bears_on_a_call(&entry.event) {
            if self.lines.len() == MOST_LINES {
                self.lines.remove(MOST_LINES / 2);
                self.left_out += 1;
            }
            self.lines.push(entry);
        }
        !is_last
    }

    /// An operator's act outlasts a restart, and says more than the availability that follows it.
    fn note_cause(&mut self, entry: Entry) {
        if entry.event.kind == Kind::Started {
            self.causes.retain(|_, cause| cause.event.kind == Kind::TakenOut);
        }
        let Event { kind, car: Some(car), state, .. } = &entry.event else { return };
        let is_not_accepting = self.causes.get(car).is_some_and(|cause| {
            cause.event.kind == Kind::Mode || cause.event.state.as_deref() == Some("not_accepting")
        });
        let is_out = self.causes.get(car).is_some_and(|cause| cause.event.kind == Kind::TakenOut);
        match kind {
            Kind::PutBack if is_out => drop(self.causes.remove(car)),
            Kind::Availability if state.as_deref() == Some("available") => {
                drop(self.causes.remove(car))
            }
            Kind::TakenOut | Kind::Availability if !is_out => {
                drop(self.causes.insert(car.clone(), entry))
            }
            Kind::Mode if is_not_accepting => drop(self.causes.insert(car.clone(), entry)),
            _ => {}
        }
    }

    fn of_car(&self, CarNote(car, doing): &CarNote, zone: &Zone) -> String {
        let since = self.causes.get(car).map(|Entry { unix_s, event, .. }| {
            let by = event.by.as_ref().map(|by| format!(", by {by}")).unwrap_or_default();
            let how = if event.kind == Kind::TakenOut { "; taken out at" } else { ", since" };
            format!("{how} {}{by}", zone.full(*unix_s))
        });
        let stops = self.stops.get(car).map(|(count, floors)| {
            let more = if *count > floors.len() {
                format!(" and {} more", count - floors.len())
            } else {
                String::new()
            };
            format!("; its stops meanwhile were {}{more}", floors.join(", "))
        });
        printable(&String::from_iter([doing.clone()].into_iter().chain(since).chain(stops)))
    }

    fn lines(&self, zone: &Zone) -> Vec<(String, String)> {
        let line = |entry: &Entry| (zone.clock(entry.unix_s), entry.event.to_string());
        let mut lines: Vec<_> = self.lines.iter().map(line).collect();
        if self.left_out > 0 {
            lines.insert(
                MOST_LINES / 2,
                (String::new(), format!("and {} more events", self.left_out)),
            );
        }
        lines
    }
}

/// Whether an event that is not about a call may explain what happens to it.
fn bears_on_a_call(event: &Event) -> bool {
    use Kind::{
        Availability, Dropped, FireRecall, FireRecallLifted, Left, Mode, PutBack, Reloaded,
        Started, Stopped, TakenOut,
    };
    matches!(
        event.kind,
        Availability | Mode | Left | TakenOut | PutBack | FireRecall | FireRecallLifted
    ) || matches!(event.kind, Reloaded | Started | Stopped | Dropped)
}
