//! What the controller tells a car.

use crate::{CallRow, HallCall, Landing, LandingSet, Level};

/// Names one lighting of a button, so that a late answer cannot darken a later one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CallId(pub u64);

/// Orders assignments. A car ignores one that is older than the one it holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Revision {
    /// Grows with each controller start or takeover.
    pub epoch: u64,
    /// Grows with each change within an epoch.
    pub number: u64,
}

/// Everything that the controller asks of one car. Each replaces the last.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Assignment {
    /// Its place in the order of assignments.
    pub revision: Revision,
    /// The hall calls to answer.
    pub hall_calls: Vec<(CallId, HallCall)>,
    /// Buttons to light inside the car.
    pub car_calls: Vec<(CallId, Landing)>,
    /// A level to reach without opening.
    pub run_to: Option<Level>,
    /// The landings and lanterns at which its doors, once open, are to stay open.
    pub door_holds: CallRow,
    /// The landings for which its own buttons are not to light.
    pub locked: LandingSet,
    /// Where it is wanted, if it is reserved.
    pub reservation: Option<Order>,
    /// Whether the group is in fire recall.
    pub fire_recall: bool,
    /// Whether an operator has taken the car out of the group.
    pub out_of_group: bool,
}

/// What the holder of a reserved car wants of it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Order {
    /// It changes with the landing, so that the car is not taken to be there before it is.
    pub id: CallId,
    /// Where the car is to stand open.
    pub landing: Landing,
    /// After this long with no later assignment, the car ends the reservation by itself.
    pub left_s: f64,
}
