//! What passes between the session and the tasks that talk to the network.

use hoistway_model::{
    CallId, CarId, CarState, DestinationCall, DoorEvent, HallCall, Landing, LandingSet, Passage,
};
use hoistway_passengers::{Answer, Ticket};

/// What the network has to tell.
#[derive(Debug)]
pub(super) enum Event {
    /// News of the group, from its controller.
    Group(News),
    /// The controller is out of sight, until the next snapshot.
    Blind,
    /// A request was answered, whether or not it was granted.
    Done(Request),
    /// A keypad has its answer.
    Answered(Ticket, Answer),
    Attached(CarId),
    /// With the turn of a [`DoorEvent::Free`].
    Door(CarId, DoorEvent, u64),
    Detached(CarId),
}

#[derive(Debug, Default)]
pub(super) struct News {
    /// A snapshot has this, and every lamp that it does not list is dark.
    pub(super) time_scale: Option<f64>,
    pub(super) lamps: Vec<(HallCall, bool)>,
    /// Open destination calls and their cars. A snapshot has them all.
    pub(super) promises: Vec<(CallId, Option<CarId>)>,
    pub(super) ended: Vec<CallId>,
    pub(super) cars: Vec<CarNews>,
    pub(super) fire_recall: Option<bool>,
    pub(super) locked: Option<LandingSet>,
}

#[derive(Debug)]
pub(super) struct CarNews {
    pub(super) car: CarId,
    pub(super) connected: bool,
    /// Empty for a real car.
    pub(super) passenger_url: String,
    pub(super) state: CarState,
}

/// Whether someone shows a badge, so that their request says that the trip is authorised.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Badge(pub(super) bool);

/// A press that goes through the controller.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Request {
    Hall(HallCall),
    Priority(HallCall),
    Car(CarId, Landing, Badge),
}

/// What goes straight to a simulated car.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum ToCar {
    Passage(Passage, u64),
    Approach,
    Press(LandingSet),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Command {
    Place(Request),
    Key(Ticket, DestinationCall, Badge),
    Tell(CarId, ToCar),
}
