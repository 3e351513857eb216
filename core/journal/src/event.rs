//! One thing that happened. Floors and cars go by their names, so an event needs no building file.

use std::{fmt, str::FromStr};

use hoistway_model::Direction;
use serde::{Deserialize, Serialize};
use strum::{Display, EnumIter, IntoEnumIterator};

use crate::Timed;

/// What an event is. The names are stored, and programs match on them, so none may change.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, Display, EnumIter)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum Kind {
    /// A hall button has been lit.
    Lit,
    /// A destination call has been placed.
    Keyed,
    /// A lit hall call has become a priority call.
    Prioritised,
    /// A call that had no car has been given to one.
    Assigned,
    /// A call has gone from one car to another.
    Moved,
    /// A call has lost its car, or can be given none.
    WithoutCar,
    /// A car has opened for a call.
    Answered,
    /// A call has been put out with no car coming.
    Cancelled,
    /// Fire recall has put a call out.
    Recalled,
    /// A hall button has been found to press itself.
    ButtonStuck,
    /// It no longer does.
    ButtonRecovered,

    /// A client has asked for a car to itself.
    ReservationAsked,
    /// It has been given one.
    ReservationGiven,
    /// It has lost that car before the car came, and waits for another.
    ReservationWaits,
    /// Its car stands open for it.
    ReservationReady,
    /// It has asked for its car at another floor.
    ReservationSent,
    /// Its reservation is over.
    ReservationEnded,

    /// A car's stream has begun.
    Joined,
    /// It has ended.
    Left,
    /// A car can be given hall calls, or no longer can, or for another reason.
    Availability,
    /// A car has changed its mode.
    Mode,
    /// A car has finished a stop.
    Stop,

    /// An operator has taken a car out of the group.
    TakenOut,
    /// An operator has put it back.
    PutBack,
    /// An operator has signalled fire recall.
    FireRecall,
    /// An operator has lifted it.
    FireRecallLifted,
    /// A floor has been locked.
    Locked,
    /// It has been unlocked.
    Unlocked,
    /// An operator has cleared the alerts.
    AlertsCleared,
    /// An operator has given the group what was stored under another name.
    CarriedOver,
    /// The controller has taken up its files again.
    Reloaded,
    /// A request, a connection or a reload has been refused.
    Refused,

    /// The controller has begun to run its groups, or the one that a reload has added.
    Started,
    /// It no longer does.
    Stopped,
    /// Some events are missing from the journal.
    Dropped,
    /// A kind from a later release.
    #[default]
    #[serde(other)]
    Unknown,
}

impl Kind {
    /// Every kind that this release makes.
    pub fn all() -> impl Iterator<Item = Self> {
        Self::iter().filter(|&kind| kind != Self::Unknown)
    }

    /// Whether it is a part of ordinary traffic, of which there are thousands an hour.
    pub fn is_routine(self) -> bool {
        use Kind::{Answered, Assigned, Keyed, Lit, Moved, Prioritised, Stop, WithoutCar};
        matches!(self, Lit | Keyed | Prioritised | Assigned | Moved | WithoutCar | Answered | Stop)
    }

    /// Whether it is the first event of a call.
    pub fn starts_a_call(self) -> bool {
        matches!(self, Self::Lit | Self::Keyed)
    }

    /// Whether it is the last event of a call.
    pub fn ends_a_call(self) -> bool {
        matches!(self, Self::Answered | Self::Cancelled | Self::Recalled)
    }
}

impl FromStr for Kind {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let name = text.trim().to_lowercase().replace(['-', ' '], "_");
        Self::all().find(|kind| kind.to_string() == name).ok_or_else(|| {
            format!(
                "the kinds are {}",
                Vec::from_iter(Self::all().map(|kind| kind.to_string())).join(", ")
            )
        })
    }
}

/// What happened, without when. Nothing in it tells who a passenger is.
///
/// This is what the files hold. A field may be added, but none changed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Event {
    /// What it is.
    pub kind: Kind,
    /// The car that it is about. For a call, that is the car that has it now.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub car: Option<String>,
    /// The floor of its call, its stop, its lock or its reservation.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub floor: Option<String>,
    /// The direction of its call, or of the lantern at its stop.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub direction: Option<Direction>,
    /// The floor that a destination call is for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub destination: Option<String>,
    /// The size of its party.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub people: Option<u32>,
    /// The lighting of the button, or the destination call.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub call_id: Option<u64>,
    /// The client's name for its reservation.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub session: Option<String>,
    /// A car's new availability or mode, as `status` names it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub state: Option<String>,
    /// Who asked for it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub by: Option<String>,
    /// Why, or what more there is to say.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// For how long people or a reservation have waited, in building time. It is given as a wait ends,
    /// and as a button is lit again for a wait that goes on. For a call that is put out, it is for how
    /// long that was lit.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub waited_s: Option<f64>,
    /// It is the lighting of a button that a full car has just left people behind at.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub follows_full_car: bool,
    /// It is the start of a priority call, or of an urgent reservation.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub priority: bool,
    /// What every car was doing, as a call was lit.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub cars: Vec<CarNote>,
    /// What a stop came to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stop: Option<Stop>,
    /// It is an act that asks for what is so already. Only its reason says so in the files.
    #[serde(skip)]
    pub changes_nothing: bool,
}

/// A car's id, and what it was doing or why it could not come.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CarNote(pub String, pub String);

/// Who is thought to have got in and out at a stop.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Stop {
    /// It has a fraction where the car cannot weigh.
    pub people_in: f64,
    /// So has this.
    pub people_out: f64,
    /// The floors that were pressed in the car at this stop.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub pressed: Vec<String>,
    /// All of its car calls as it closed.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub bound_for: Vec<String>,
    /// Whether it left full.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_full: bool,
    /// How long before it closed the first and the last of those who got in may have come.
    pub came_before_s: [f64; 2],
    /// Whether the car gave no load, so that the counts are guesses.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_unweighed: bool,
    /// How long the car took over this stop, and over coming to it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub timed: Option<Box<Timed>>,
}

/// The state of an event of the kind [`Kind::Dropped`] that marks no gap.
const COUNTED: &str = "counted";

impl Event {
    /// An event with nothing more to it.
    pub fn new(kind: Kind) -> Self {
        Self { kind, ..Self::default() }
    }

    /// Says that some refusals or repeats have only been counted, which loses nothing of the traffic.
    pub fn left_out(count: u64) -> Self {
        let reason =
            format!("{count} refusals or repeats were past the limit, and are only counted");
        Self { state: Some(COUNTED.to_owned()), ..Self::new(Kind::Dropped).because(reason) }
    }

    /// Whether calls or stops may be missing before it.
    pub fn marks_a_gap(&self) -> bool {
        self.kind == Kind::Dropped && self.state.as_deref() != Some(COUNTED)
    }

    /// The same, about this car.
    pub fn of_car(self, car: &str) -> Self {
        Self { car: Some(car.to_owned()), ..self }
    }

    /// The same, with a reason.
    pub fn because(self, reason: impl Into<String>) -> Self {
        Self { reason: Some(reason.into()), ..self }
    }

    /// The same, as someone asked for it.
    pub fn asked_by(self, asker: impl Into<String>) -> Self {
        Self { by: Some(asker.into()), ..self }
    }

    /// The same act, which says so if it changes nothing.
    pub fn changing(self, anything: bool) -> Self {
        if anything {
            self
        } else {
            Self { changes_nothing: true, ..self.because("this changes nothing") }
        }
    }

    /// `7 down`, or `7 to G`.
    pub(crate) fn call(&self) -> String {
        let to = self.destination.as_ref().map(|floor| format!(" to {floor}"));
        let way = to.or(self.direction.map(|way| format!(" {way}"))).unwrap_or_default();
        format!("{}{way}", self.floor.as_deref().unwrap_or_default())
    }

    fn headline(&self) -> String {
        let (car, call) = (self.car.as_deref().unwrap_or_default(), self.call());
        let state = self.state.as_deref().unwrap_or_default().replace('_', " ");
        let after = self.waited_s.map(|s| format!(" after {s:.0} s")).unwrap_or_default();
        let session = self.session.as_deref().unwrap_or_default();
        let priority = if self.priority { " with priority" } else { "" };
        match self.kind {
            Kind::Lit => format!("{call} is lit{priority}"),
            Kind::Keyed => match self.people {
                Some(people @ 2..) => format!("{call} is keyed in{priority}, for {people} people"),
                _ => format!("{call} is keyed in{priority}"),
            },
            Kind::Prioritised => format!("{call} gets priority"),
            Kind::Assigned => format!("{call} is given to car {car}"),
            Kind::Moved => format!("{call} moves to car {car}"),
            Kind::WithoutCar => format!("{call} has no car"),
            Kind::Answered => format!("car {car} answers {call}{after}"),
            Kind::Cancelled => format!("{call} is cancelled{after}"),
            Kind::Recalled => format!("fire recall puts out {call}{after}"),
            Kind::ButtonStuck => format!("the button {call} is stuck"),
            Kind::ButtonRecovered => format!("the button {call} has recovered"),
            Kind::ReservationAsked if self.priority => {
                format!("{session:?} urgently asks for a car at {call}")
            }
            Kind::ReservationAsked => format!("{session:?} asks for a car at {call}"),
            Kind::ReservationGiven => format!("car {car} is reserved for {session:?}"),
            Kind::ReservationWaits => format!("{session:?} waits for another car"),
            Kind::ReservationReady => {
                format!("car {car} is ready for {session:?} at {call}{after}")
            }
            Kind::ReservationSent => format!("{session:?} asks for its car at {call}"),
            Kind::ReservationEnded => format!("the reservation of {session:?} ends"),
            Kind::Joined => format!("car {car} connects"),
            Kind::Left => format!("car {car} disconnects"),
            Kind::Availability if state == "available" => format!("car {car} is available"),
            Kind::Availability => format!("car {car} is not available"),
            Kind::Mode => format!("car {car} changes to {state} mode"),
            Kind::Stop => {
                format!("car {car} ends a stop at {}", self.floor.as_deref().unwrap_or_default())
            }
            Kind::TakenOut => format!("car {car} is taken out of the group"),
            Kind::PutBack => format!("car {car} is put back in the group"),
            Kind::FireRecall => "fire recall is signalled".to_owned(),
            Kind::FireRecallLifted => "fire recall is lifted".to_owned(),
            Kind::Locked => format!("floor {call} is locked"),
            Kind::Unlocked => format!("floor {call} is unlocked"),
            Kind::AlertsCleared => "the alerts are cleared".to_owned(),
            Kind::CarriedOver => "a stored group is carried over".to_owned(),
            Kind::Reloaded => "the controller reloads".to_owned(),
            Kind::Refused => "refused".to_owned(),
            Kind::Started => "the controller starts to dispatch".to_owned(),
            Kind::Stopped => "the controller stops dispatching".to_owned(),
            Kind::Dropped => "events are missing here".to_owned(),
            Kind::Unknown => "an event of a later release".to_owned(),
        }
    }
}

/// In one line, whatever its names hold.
impl fmt::Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let people = self
            .stop
            .as_ref()
            .map(|stop| format!("{:.0} out, {:.0} in", stop.people_out, stop.people_in));
        let reason = self.reason.clone().or(people).map(|reason| format!(": {reason}"));
        let by = self.by.as_ref().map(|by| format!(" (by {by})"));
        f.write_str(&printable(
            &(self.headline() + &String::from_iter(reason.into_iter().chain(by))),
        ))
    }
}

/// Names come from certificates and files, and must not break a line or steer a terminal.
pub(crate) fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}
