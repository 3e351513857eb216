//! A group and its dispatcher with nothing in between, on a clock that the caller owns.

use std::sync::Arc;

use hoistway_dispatch::{Dispatcher, Settings};
use hoistway_model::{Building, Time};

use crate::{Group, GroupSetup};

/// A controller for which deciding takes no time, and to which every car is always connected.
#[derive(Debug)]
pub struct Lockstep {
    /// Calls and states go straight to it, and assignments come from it.
    pub group: Group,
    dispatcher: Dispatcher,
}

impl Lockstep {
    /// A controller at time 0. A car is given calls once it has reported.
    pub fn new(building: Arc<Building>, settings: &Settings) -> Self {
        let mut group =
            Group::new(building.clone(), settings, GroupSetup::SIMULATED, Time::default());
        for car in building.car_ids() {
            // Nothing else holds a car of a new group, so this is never refused.
            let _ = group.connect(car, "lockstep", Time::default());
        }
        Self { group, dispatcher: Dispatcher::new(building, settings) }
    }

    /// Lets time pass, and plans if anything calls for it. Once `stop` is true, the search ends.
    pub fn settle(&mut self, now: Time, stop: &dyn Fn() -> bool) {
        self.group.advance(now);
        if let Some(snapshot) = self.group.poll_snapshot(now) {
            let decision = self.dispatcher.decide(&snapshot, stop);
            self.group.apply(&snapshot, &decision, now);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Output, rig::*};

    #[test]
    fn settling_gives_a_call_to_the_near_car_of_those_that_have_reported() {
        let poll_assignment = |lockstep: &mut Lockstep| {
            std::iter::from_fn(|| lockstep.group.poll_output()).find_map(|output| match output {
                Output::Assign(car, assignment) => Some((car, assignment)),
                _ => None,
            })
        };
        let settings = Settings { parking: Some(false), ..Settings::default() };
        let (mut lockstep, now) = (Lockstep::new(building(), &settings), Time::default());
        lockstep.group.report(A, idle(9), now);
        lockstep.group.report(B, idle(1), now);
        let id = lockstep.group.handle(press(up(0)).into(), now).unwrap().call.unwrap();
        assert_eq!(poll_assignment(&mut lockstep), None);

        lockstep.settle(now, &|| false);
        let (car, assignment) = poll_assignment(&mut lockstep).unwrap();
        assert_eq!((car, assignment.hall_calls), (B, vec![(id, up(0))]));
    }
}
