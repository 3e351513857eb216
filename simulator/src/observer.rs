//! The hook through which checkers and charts follow a run.

use hoistway_group::{Cause, Ending};
use hoistway_model::{
    Assignment, CallId, CarId, CarState, Condition, DestinationCall, DoorEvent, HallCall, Passage,
    Step, Time,
};

/// Something that happened in a run.
#[derive(Clone, Copy, Debug)]
pub enum Event<'a> {
    /// The controller accepted a press.
    Pressed(HallCall),
    /// It accepted a destination call, and promised this car.
    Keyed(CallId, DestinationCall, Option<CarId>),
    /// A destination call has this car now, and has just lost one for this cause.
    Promised(CallId, Option<CarId>, Option<Cause>),
    /// A destination call has ended.
    Ended(CallId, Ending),
    /// A car is about to take this assignment.
    Assigned(CarId, &'a Assignment),
    /// A car is about to be given this defect or mode, in place of the one that it has.
    Condition(CarId, Condition),
    /// A car's agent died. A new one may take it to be somewhere else.
    Crashed(CarId),
    /// A car changed. This comes before the door events of the same change.
    State(CarId, &'a CarState),
    /// Something happened at a car's doors.
    Door(CarId, DoorEvent),
    /// The crowd answered a free doorway.
    Passed(CarId, Passage),
    /// Nothing more will happen at this instant.
    Settled,
}

impl Event<'_> {
    /// Whether someone stepped into a car.
    pub fn is_boarding(&self) -> bool {
        matches!(self, Self::Passed(_, Passage { step: Step::Boards(_), .. }))
    }
}

/// Follows a run, and cannot change it.
pub trait Observer {
    /// Called for each event, in order.
    fn see(&mut self, event: Event<'_>, now: Time);
}

impl Observer for () {
    #[inline]
    fn see(&mut self, _: Event<'_>, _: Time) {}
}

impl<F: FnMut(Event<'_>, Time)> Observer for F {
    fn see(&mut self, event: Event<'_>, now: Time) {
        self(event, now);
    }
}
