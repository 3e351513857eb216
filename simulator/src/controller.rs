//! What the engine needs of a controller.

use hoistway_group::{Lockstep, Resume};
use hoistway_model::{Assignment, CarId, CarState, Condition, HallCall, Time};

/// Something that reaches the cars or the crowd from outside them.
#[derive(Clone, Debug, PartialEq)]
pub enum Effect {
    /// A car gets an assignment.
    Assign(CarId, Assignment),
    /// A car gets a defect or a mode, or loses it.
    Condition(CarId, Condition),
    /// A car finds a controller, or gives up waiting for one.
    Controlled(CarId, bool),
    /// A car's agent dies, with the riders inside.
    Crash(CarId),
    /// A new agent takes over a car whose agent died.
    Restart(CarId, Resume),
    /// Fire recall is over. Those who still wait see that their lamps are dark.
    RecallLifted,
    /// Those who wait at this button see that its lamp is dark.
    Dark(HallCall),
}

/// A controller on the virtual clock, with whatever lies between it and the building. It is told
/// only what a real one would know.
pub trait Controller {
    /// Someone pressed a hall button. Says whether the press was accepted.
    fn press(&mut self, call: HallCall, now: Time) -> bool;

    /// A car sent its state.
    fn report(&mut self, car: CarId, state: CarState, now: Time);

    /// Does all that is due, planning included.
    fn settle(&mut self, now: Time);

    /// The next thing to happen to a car or the crowd.
    fn poll_effect(&mut self) -> Option<Effect>;

    /// When [`Self::settle`] next has something to do.
    fn next_wake(&self) -> Time;
}

impl Controller for Lockstep {
    fn press(&mut self, call: HallCall, now: Time) -> bool {
        self.group.place(call, now).is_ok()
    }

    fn report(&mut self, car: CarId, state: CarState, now: Time) {
        self.group.report(car, state, now);
    }

    fn settle(&mut self, now: Time) {
        Lockstep::settle(self, now, &|| false);
    }

    fn poll_effect(&mut self) -> Option<Effect> {
        self.poll_assignment().map(|(car, assignment)| Effect::Assign(car, assignment))
    }

    fn next_wake(&self) -> Time {
        self.group.next_wake()
    }
}
