//! What a party asks for at a keypad.

use crate::{Building, CallError, CarId, Direction, HallCall, Landing};

/// An accessible call is given the room of so many more people, which is about a wheelchair's.
const ACCESSIBLE_ROOM: u32 = 2;
/// It is given this many times the walk, and then [`ACCESSIBLE_EXTRA_S`] to get into the car.
const ACCESSIBLE_PACE: f64 = 2.0;
const ACCESSIBLE_EXTRA_S: f64 = 5.0;

/// A car takes new parties at one landing for this long, beyond the time that a carful takes to board.
const LOADING_S: f64 = 20.0;

/// One party's request for a car.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DestinationCall {
    /// The landing.
    pub origin: Landing,
    /// The landing that they keyed in.
    pub destination: Landing,
    /// How many they are.
    pub people: u32,
    /// Whether they need more room, and more time to walk.
    pub is_accessible: bool,
    /// Whether it outweighs ordinary calls.
    pub is_priority: bool,
}

impl DestinationCall {
    /// The call of one person with no special needs.
    pub fn new(origin: Landing, destination: Landing) -> Self {
        Self { origin, destination, people: 1, is_accessible: false, is_priority: false }
    }

    /// The hall call that a car answers to pick them up.
    #[inline]
    pub fn hall_call(self, building: &Building) -> HallCall {
        let way = building.direction(self.origin, self.destination);
        HallCall::new(self.origin, way.unwrap_or(Direction::Up))
    }

    /// The room that they are given beyond that of ordinary people.
    pub fn extra_room(self) -> u32 {
        if self.is_accessible { ACCESSIBLE_ROOM } else { 0 }
    }
}

impl Building {
    /// How long a party takes from the keypad to its car.
    pub fn walk_s(&self, is_accessible: bool) -> f64 {
        let walk_s = self.keypads().walk_s;
        if is_accessible { ACCESSIBLE_PACE * walk_s + ACCESSIBLE_EXTRA_S } else { walk_s }
    }

    /// For how long a car is promised to more parties at the landing where it stands. Without a
    /// limit, a keypad could keep it there, and its riders too.
    pub fn longest_loading_s(&self, car: CarId) -> f64 {
        let spec = self.car(car);
        LOADING_S + self.walk_s(false) + f64::from(spec.capacity) * spec.doors.transfer_s
    }

    /// The longest that keypads can keep a car at this landing.
    pub fn longest_hold_s(&self, car: CarId, landing: Landing) -> f64 {
        if self.has_keypad(landing) { self.longest_loading_s(car) + self.walk_s(true) } else { 0.0 }
    }

    /// The most people whom one car can take on this trip.
    pub fn largest_party(&self, origin: Landing, destination: Landing) -> u32 {
        let cars = self.connecting(origin, destination).iter();
        cars.map(|car| self.car(car).capacity).max().unwrap_or(0)
    }

    /// Checks that the landing has a keypad, and that some car could take the whole party.
    pub fn check_destination_call(&self, call: DestinationCall) -> Result<(), CallError> {
        let DestinationCall { origin, destination, people, .. } = call;
        self.check_trip(origin, destination)?;
        let (name, largest) = (self.name(), self.largest_party(origin, destination));
        Err(CallError(if !self.has_keypad(origin) {
            format!(
                "floor {:?} of {name} has up and down buttons, and no keypad",
                self.label(origin)
            )
        } else if people == 0 {
            "a party has at least one person".to_owned()
        } else if people > largest {
            format!(
                "a party of {people} fits in no car that makes this trip; the largest holds \
                 {largest}, so key in smaller parties"
            )
        } else {
            return Ok(());
        }))
    }
}
