//! Faults and fire recalls at set times.

use std::collections::VecDeque;

use hoistway_group::Lockstep;
use hoistway_model::{CarId, CarState, Condition, HallCall, Time};

use crate::{Controller, Effect};

/// Something that is made to happen during a run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Incident {
    /// A car gets a defect or a mode, or loses it.
    Car(CarId, Condition),
    /// The group is told of fire recall, or that it is over.
    FireRecall(bool),
}

/// A controller with no delays, to which things happen.
pub struct Scripted {
    controller: Lockstep,
    incidents: VecDeque<(Time, Incident)>,
    effects: VecDeque<Effect>,
}

impl Scripted {
    /// Incidents at the same time happen in the order given.
    pub fn new(controller: Lockstep, incidents: &[(Time, Incident)]) -> Self {
        let mut incidents = incidents.to_vec();
        incidents.sort_by(|a, b| a.0.0.total_cmp(&b.0.0));
        Self { controller, incidents: incidents.into(), effects: VecDeque::new() }
    }
}

impl Controller for Scripted {
    fn press(&mut self, call: HallCall, now: Time) -> bool {
        self.controller.press(call, now)
    }

    fn report(&mut self, car: CarId, state: CarState, now: Time) {
        self.controller.report(car, state, now);
    }

    fn settle(&mut self, now: Time) {
        while let Some((_, incident)) = self.incidents.pop_front_if(|next| next.0 <= now) {
            match incident {
                Incident::Car(car, condition) => {
                    self.effects.push_back(Effect::Condition(car, condition))
                }
                Incident::FireRecall(active) => {
                    self.controller.group.set_fire_recall(active, now);
                    self.effects.extend((!active).then_some(Effect::RecallLifted));
                }
            }
        }
        self.controller.settle(now, &|| false);
    }

    fn poll_effect(&mut self) -> Option<Effect> {
        self.controller.poll_effect().or_else(|| self.effects.pop_front())
    }

    fn next_wake(&self) -> Time {
        self.incidents.front().map_or(Time::NEVER, |next| next.0).min(self.controller.next_wake())
    }
}
