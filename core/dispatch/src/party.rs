//! People who travel together, and the room that they take.

use hoistway_model::{Building, CarSpec, DestinationCall, HallCall, Landing, Level};

/// So many people, and the room that they take, counted in ordinary people.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Headcount {
    /// How many pass through the doors.
    pub people: f64,
    /// How much of the car's capacity they use.
    pub room: f64,
}

impl Headcount {
    /// So many ordinary people.
    pub fn of(people: f64) -> Self {
        Self { people, room: people }
    }

    /// Adds these people.
    #[inline]
    pub fn add(&mut self, other: Self) {
        (self.people, self.room) = (self.people + other.people, self.room + other.room);
    }
}

impl From<DestinationCall> for Headcount {
    fn from(call: DestinationCall) -> Self {
        let people = f64::from(call.people);
        Self { people, room: people + f64::from(call.extra_room()) }
    }
}

/// A party on a landing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Party {
    /// Their landing and direction.
    pub call: HallCall,
    /// Where they are going.
    pub destination: Landing,
    /// How many they are thought to be.
    pub count: Headcount,
    /// How long ago they keyed in.
    pub age_s: f64,
    /// When they will have walked to the cars.
    pub ready_s: f64,
    /// Whether they outweigh ordinary callers.
    pub is_priority: bool,
}

impl Party {
    /// A party that has just keyed in, and is as large as it says.
    pub fn new(building: &Building, call: DestinationCall) -> Self {
        Self {
            call: call.hall_call(building),
            destination: call.destination,
            count: call.into(),
            age_s: 0.0,
            ready_s: 0.0,
            is_priority: call.is_priority,
        }
    }

    /// Whether they are aboard as their car leaves this level.
    pub(crate) fn rides_on_from(&self, spec: &CarSpec, level: Level) -> bool {
        let is_ahead = |at| spec.openings.level_for(at).is_beyond(level, self.call.direction);
        !is_ahead(self.call.landing) && is_ahead(self.destination)
    }

    /// The room that they take in this car. A party that has a car to itself always fits.
    #[inline]
    pub(crate) fn count_in(&self, spec: &CarSpec) -> Headcount {
        Headcount { room: self.count.room.min(spec.capacity.into()), ..self.count }
    }
}
