//! What the engine needs of a controller.

use hoistway_controller::Lockstep;
use hoistway_model::{Assignment, CarId, CarState, HallCall, Time};

/// A controller on the virtual clock. It is told only what a real one would know.
pub trait Controller {
    /// Someone pressed a hall button. Says whether the press was accepted.
    fn press(&mut self, call: HallCall, now: Time) -> bool;
    /// A car sent its state.
    fn report(&mut self, car: CarId, state: CarState, now: Time);
    /// Does all that is due, planning included.
    fn settle(&mut self, now: Time);
    /// The next assignment to deliver.
    fn poll_assignment(&mut self) -> Option<(CarId, Assignment)>;
    /// When [`Self::settle`] next has something to do.
    fn next_wake(&self) -> Time;
}

impl Controller for Lockstep {
    fn press(&mut self, call: HallCall, now: Time) -> bool {
        Lockstep::press(self, call, now).is_ok()
    }

    fn report(&mut self, car: CarId, state: CarState, now: Time) {
        Lockstep::report(self, car, state, now);
    }

    fn settle(&mut self, now: Time) {
        Lockstep::settle(self, now);
    }

    fn poll_assignment(&mut self) -> Option<(CarId, Assignment)> {
        Lockstep::poll_assignment(self)
    }

    fn next_wake(&self) -> Time {
        Lockstep::next_wake(self)
    }
}
