//! A car, as a dispatcher is shown it.

use hoistway_model::{CallRow, Direction, LandingSet, Level};

/// A car, as the controller understands it from its reports.
#[derive(Clone, Copy, Debug)]
pub struct CarView {
    /// Whether it may be given work.
    pub available: bool,
    /// Where it stands, or the next level at which it can stop.
    pub level: Level,
    /// The direction that it is travelling in or shows.
    pub heading: Option<Direction>,
    /// The way that it last travelled, unless it has stood idle since.
    pub came: Option<Direction>,
    /// What it is doing.
    pub phase: Phase,
    /// The floors that its riders asked for.
    pub car_calls: LandingSet,
    /// How many people are thought to be bound for those floors.
    pub riders: f64,
    /// Whether it says that nobody else fits.
    pub full: bool,
    /// The level that it was last told to run to.
    pub run_to: Option<Level>,
    /// Whether it can be told that. If not, it can only be sent a [`parking_call`](crate::parking_call).
    pub can_park: bool,
    /// The hall calls that it will stop for whatever the plan, since it cannot give them back.
    pub latched: CallRow,
}

impl CarView {
    /// An empty car that stands at `level`, ready for work.
    pub fn idle_at(level: Level) -> Self {
        Self {
            available: true,
            level,
            heading: None,
            came: None,
            phase: Phase::Closed { ready_s: 0.0 },
            car_calls: LandingSet::EMPTY,
            riders: 0.0,
            full: false,
            run_to: None,
            can_park: true,
            latched: CallRow::default(),
        }
    }
}

/// What a car is doing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Phase {
    /// At its level with the doors shut, or about to be: braking, or closing.
    Closed {
        /// Until it can open or leave.
        ready_s: f64,
    },
    /// At its level, and people can still board.
    Open {
        /// Until the doors are shut again.
        ready_s: f64,
        /// How many are thought to be still to board. Above 0, the lantern is fixed.
        boarding: f64,
    },
    /// Travelling, and free to choose where to stop.
    Flying {
        /// Where the flight began.
        from: Level,
        /// When the car began to move; usually in the past.
        started_s: f64,
    },
}
