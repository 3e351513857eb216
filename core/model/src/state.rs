//! What a car tells the controller about itself.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use strum::{Display, EnumIter};

use crate::{CallId, Direction, LandingSet, Level, Revision};

/// What a car can do beyond the duties of every car, and which of those it cannot. It says so when it joins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Abilities {
    /// It keeps its doors open on request.
    pub holds_doors: bool,
    /// It refuses its own buttons for the landings that it is told are locked.
    pub refuses_locked_floors: bool,
    /// It can be given to one client alone.
    pub can_be_reserved: bool,
    /// It runs no fallback service once told of a fire recall, or that it is out of the group.
    pub suspends_fallback: bool,
    /// What it cannot do.
    pub limitations: Limitations,
}

/// The duties that a car cannot do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Limitations {
    /// It cannot give a hall call back.
    pub keeps_hall_calls: bool,
    /// It cannot be sent to a level without opening there.
    pub cannot_park: bool,
    /// It cannot light its own buttons on request.
    pub takes_no_car_calls: bool,
    /// Something else controls it.
    pub only_watched: bool,
    /// It cannot tell which floors its riders have pressed.
    pub hides_car_calls: bool,
}

impl Limitations {
    /// Of a car that does every duty.
    pub const NONE: Self = Self {
        keeps_hall_calls: false,
        cannot_park: false,
        takes_no_car_calls: false,
        only_watched: false,
        hides_car_calls: false,
    };

    /// Of a car that is worked through its buttons.
    pub const BUTTONS: Self = Self { keeps_hall_calls: true, cannot_park: true, ..Self::NONE };
}

/// A car's whole state. This is all that the controller ever learns of a car.
#[derive(Clone, Debug, PartialEq)]
pub struct CarState {
    /// Height in levels: 2.5 is halfway between levels 2 and 3.
    pub position: f64,
    /// The level where it stands, or the next at which it can stop.
    pub next_level: Level,
    /// The way that it is travelling.
    pub moving: Option<Direction>,
    /// Whether it has committed to stopping at `next_level`.
    pub braking: bool,
    /// The direction that it serves next.
    pub lantern: Option<Direction>,
    /// What the doors are doing.
    pub doors: Doors,
    /// Load as a percentage of capacity, if the car can weigh.
    pub load_percent: Option<f64>,
    /// Whether nobody else fits.
    pub full: bool,
    /// Whether it says that it takes hall calls. Its mode may overrule that.
    pub accepts_hall_calls: bool,
    /// The lit buttons inside it.
    pub car_calls: LandingSet,
    /// The calls of its assignment that it has dealt with.
    pub answered: Vec<CallId>,
    /// Its operating mode.
    pub mode: Mode,
    /// What it knows to be wrong with it.
    pub faults: Vec<Fault>,
    /// The assignment that it has applied.
    pub revision: Revision,
    /// The order of a reservation for which it stands open.
    pub holds_for: Option<CallId>,
    /// Why it takes no hall calls, in its own words.
    pub trouble: Option<Arc<str>>,
}

impl CarState {
    /// The longest that [`Self::trouble`] may be.
    pub const MAX_TROUBLE_BYTES: usize = 256;

    /// An empty car in normal service, standing at `level` with its doors closed.
    pub fn idle_at(level: Level) -> Self {
        Self {
            position: level.0.into(),
            next_level: level,
            moving: None,
            braking: false,
            lantern: None,
            doors: Doors::Closed,
            load_percent: None,
            full: false,
            accepts_hall_calls: true,
            car_calls: LandingSet::EMPTY,
            answered: Vec::new(),
            mode: Mode::Normal,
            faults: Vec::new(),
            revision: Revision::default(),
            holds_for: None,
            trouble: None,
        }
    }

    /// Whether it may be given hall calls: it says so, and its mode allows them.
    #[inline]
    pub fn takes_hall_calls(&self) -> bool {
        self.accepts_hall_calls && self.mode.allows_hall_calls()
    }

    /// The way that it is going between levels. A car that moves with its doors ajar is only
    /// levelling at its landing.
    #[inline]
    pub fn travelling(&self) -> Option<Direction> {
        self.moving.filter(|_| self.doors == Doors::Closed)
    }

    /// The level that it is nearest to.
    pub fn level(&self) -> Level {
        Level(self.position.round() as u8)
    }
}

/// What a car's doors are doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, EnumIter)]
#[serde(rename_all = "snake_case")]
pub enum Doors {
    /// Shut.
    Closed,
    /// On their way open.
    Opening,
    /// Fully open.
    Open,
    /// On their way shut; too late to board.
    Closing,
}

impl Doors {
    /// Whether someone who arrives now can still board.
    pub fn admit(self) -> bool {
        matches!(self, Self::Opening | Self::Open)
    }
}

/// Who or what is operating a car.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, Display, EnumIter)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum Mode {
    /// Automatic service in the group.
    Normal,
    /// Driven by an attendant.
    Attendant,
    /// Answering only its own car calls.
    Independent,
    /// Under a mechanic's control.
    Inspection,
    /// Returning to the recall floor, or parked there.
    FireRecall,
    /// Driven by a firefighter.
    Firefighter,
    /// On standby power.
    EmergencyPower,
    /// Stopped by a seismic switch.
    Earthquake,
    /// Switched off.
    OutOfService,
}

impl Mode {
    /// Whether a car in this mode may be asked to light one of its own buttons.
    #[inline]
    pub fn allows_car_calls(self) -> bool {
        match self {
            Self::Normal | Self::Attendant | Self::Independent | Self::EmergencyPower => true,
            Self::Inspection
            | Self::FireRecall
            | Self::Firefighter
            | Self::Earthquake
            | Self::OutOfService => false,
        }
    }

    /// Whether a car in this mode may be sent to a landing.
    #[inline]
    pub fn allows_hall_calls(self) -> bool {
        self.allows_car_calls() && self != Self::Independent
    }
}

/// Something that a car knows to be wrong with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Display, EnumIter)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum Fault {
    /// The doors will not open or close.
    Doors,
    /// The drive will not move the car.
    Drive,
    /// The car is unsure where it is.
    Position,
    /// Anything else that keeps it from serving calls.
    Other,
}
