//! The kinds of event. Their names are stored, and programs match on them, so none may change.

use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize, de::IntoDeserializer};

/// What an event is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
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
    pub const ALL: [Self; 35] = [
        Self::Lit,
        Self::Keyed,
        Self::Prioritised,
        Self::Assigned,
        Self::Moved,
        Self::WithoutCar,
        Self::Answered,
        Self::Cancelled,
        Self::Recalled,
        Self::ButtonStuck,
        Self::ButtonRecovered,
        Self::ReservationAsked,
        Self::ReservationGiven,
        Self::ReservationWaits,
        Self::ReservationReady,
        Self::ReservationSent,
        Self::ReservationEnded,
        Self::Joined,
        Self::Left,
        Self::Availability,
        Self::Mode,
        Self::Stop,
        Self::TakenOut,
        Self::PutBack,
        Self::FireRecall,
        Self::FireRecallLifted,
        Self::Locked,
        Self::Unlocked,
        Self::AlertsCleared,
        Self::CarriedOver,
        Self::Reloaded,
        Self::Refused,
        Self::Started,
        Self::Stopped,
        Self::Dropped,
    ];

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

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

impl FromStr for Kind {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let name = text.trim().to_lowercase().replace(['-', ' '], "_");
        let kind: Result<Self, serde::de::value::Error> =
            Self::deserialize(name.into_deserializer());
        kind.ok().filter(|&kind| kind != Self::Unknown).ok_or_else(|| {
            format!("the kinds are {}", Self::ALL.map(|kind| kind.to_string()).join(", "))
        })
    }
}
