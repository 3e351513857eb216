//! One passenger: what they want, and how it went.

use hoistway_model::{CarId, Landing, Time};

/// The most passengers in a run.
pub const MAX_PASSENGERS: usize = 10_000_000;
/// The longest that arrivals may go on.
pub(crate) const MAX_DAYS: u32 = 3650;
pub(crate) const MAX_TIME_S: f64 = MAX_DAYS as f64 * 86_400.0;

/// How many trips become outcomes before their memory is given back.
const BATCH: usize = 1 << 18;

/// Someone who wants a lift.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Trip {
    /// When they reach the landing, counted from the start of the run.
    pub at: Time,
    /// Where they are.
    pub origin: Landing,
    /// Where they are going.
    pub destination: Landing,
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
    /// Whether they place a priority call.
    pub has_priority: bool,
    // These are nearly all the memory of a long run. So the trip is spread out, which saves its
    // padding, and each duration is a single, which is infinite until it ends.
    /// It means nothing until the wait has ended.
    car: CarId,
    at: Time,
    origin: Landing,
    destination: Landing,
    wait_s: f32,
    wait_to_board_s: f32,
    journey_s: f32,
}

const _: () = assert!(size_of::<Outcome>() == 24);

impl Outcome {
    pub(crate) fn new(Trip { at, origin, destination }: Trip) -> Self {
        let [wait_s, wait_to_board_s, journey_s] = [f32::INFINITY; 3];
        let (has_priority, car) = (false, CarId(0));
        Self { has_priority, car, at, origin, destination, wait_s, wait_to_board_s, journey_s }
    }

    /// One for each trip. The trips' memory is given back along the way.
    pub(crate) fn for_each_of(mut trips: Vec<Trip>) -> Vec<Self> {
        let mut outcomes = Vec::with_capacity(trips.len());
        while !trips.is_empty() {
            outcomes.extend(trips.drain(trips.len().saturating_sub(BATCH)..).rev().map(Self::new));
            trips.shrink_to_fit();
        }
        outcomes.reverse();
        outcomes
    }

    /// What they wanted.
    #[inline]
    pub fn trip(&self) -> Trip {
        Trip { at: self.at, origin: self.origin, destination: self.destination }
    }

    /// The car that they last boarded.
    pub fn car(&self) -> Option<CarId> {
        self.wait_s.is_finite().then_some(self.car)
    }

    /// Until the doors of their car began to open; 0 if they were open already.
    pub fn wait_s(&self) -> Option<f64> {
        ended(self.wait_s)
    }

    /// Until they stepped in.
    pub fn wait_to_board_s(&self) -> Option<f64> {
        ended(self.wait_to_board_s)
    }

    /// Until the doors began to open at their destination.
    pub fn journey_s(&self) -> Option<f64> {
        ended(self.journey_s)
    }

    /// They step into a car whose doors began to open at `opened`.
    pub(crate) fn board(&mut self, car: CarId, opened: Time, now: Time) {
        self.car = car;
        if self.wait_s.is_infinite() {
            (self.wait_s, self.wait_to_board_s) = (self.until(opened), self.until(now));
        }
    }

    /// They step out of a car that has taken them nowhere, so their wait goes on.
    pub(crate) fn wait_again(&mut self) {
        (self.wait_s, self.wait_to_board_s) = (f32::INFINITY, f32::INFINITY);
    }

    /// They step out at their destination, through doors that began to open at `opened`.
    pub(crate) fn arrive(&mut self, opened: Time) {
        self.journey_s = self.until(opened);
    }

    /// Whether their wait ended with the doors that began to open at `opened`.
    pub(crate) fn first_boarded_at(&self, opened: Time) -> bool {
        self.wait_s == self.until(opened)
    }

    fn until(&self, event: Time) -> f32 {
        (event - self.at).max(0.0) as f32
    }
}

fn ended(duration_s: f32) -> Option<f64> {
    duration_s.is_finite().then_some(duration_s.into())
}
