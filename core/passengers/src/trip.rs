//! One passenger: what they want, and how it went.

use hoistway_model::{CarId, Floor, Time};

/// The most passengers in a run.
pub const MAX_PASSENGERS: usize = 10_000_000;
/// The longest that arrivals may go on.
pub(crate) const MAX_DAYS: u32 = 3650;
pub(crate) const MAX_TIME_S: f64 = MAX_DAYS as f64 * 86_400.0;

/// Someone who wants a lift.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Trip {
    /// When they reach the landing, counted from the start of the run.
    pub at: Time,
    /// Where they are.
    pub origin: Floor,
    /// Where they are going.
    pub destination: Floor,
}

impl Trip {
    /// Puts trips in order of arrival. Those that tie keep their order.
    pub(crate) fn sort(trips: &mut [Self]) {
        trips.sort_by(|a, b| a.at.0.total_cmp(&b.at.0));
    }
}

/// How far one trip has come. For someone who had to leave a car on the way, the waits are those
/// for the first car.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Outcome {
    /// What they wanted.
    pub trip: Trip,
    /// The car that they last boarded.
    pub car: Option<CarId>,
    // `Time::NEVER` until it happens: options would add half again to ten million of these.
    pub(crate) opened: Time,
    pub(crate) boarded: Time,
    pub(crate) arrived: Time,
}

impl Outcome {
    pub(crate) fn new(trip: Trip) -> Self {
        Self { trip, car: None, opened: Time::NEVER, boarded: Time::NEVER, arrived: Time::NEVER }
    }

    /// Until the doors of their car began to open; 0 if they were open already.
    pub fn wait_s(&self) -> Option<f64> {
        self.until(self.opened)
    }

    /// Until they stepped in.
    pub fn wait_to_board_s(&self) -> Option<f64> {
        self.until(self.boarded)
    }

    /// Until the doors began to open at their destination.
    pub fn journey_s(&self) -> Option<f64> {
        self.until(self.arrived)
    }

    /// Whether they left a car at their destination.
    pub(crate) fn is_delivered(&self) -> bool {
        self.arrived < Time::NEVER
    }

    fn until(&self, event: Time) -> Option<f64> {
        (event < Time::NEVER).then(|| (event - self.trip.at).max(0.0))
    }
}
