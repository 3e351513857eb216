//! What each fault does to the cars, the streams and the controller.

use hoistway_group::Driver;
use hoistway_model::{Condition, Time};
use hoistway_simulator::Effect;
use rand::RngExt;

use super::{Task, World, controller::Request};
use crate::chaos::faults::{self, Fault};

impl World {
    /// Adds flipped bits, writes that a kill cuts short, and changed building files.
    pub(in crate::chaos) fn invite_damage(&mut self) {
        self.storage.tears_writes = true;
        for (at, fault) in faults::draw_damage(&self.building, self.heals, &mut self.rng) {
            self.at(at, Task::Fault(fault));
        }
    }

    /// Adds up to four freezes of the controller.
    pub(in crate::chaos) fn invite_freezes(&mut self) {
        for _ in 0..self.rng.random_range(0..=4) {
            let (at, until) = faults::span(self.heals, &mut self.rng);
            self.at(at, Task::Fault(Fault::Freeze(until)));
        }
    }

    pub(super) fn suffer(&mut self, fault: Fault, now: Time) {
        match fault {
            Fault::ControllerDown(true) => self.kill_controller(now),
            Fault::ControllerDown(false) => self.start_controller(now),
            Fault::Freeze(until) => {
                self.freeze = self.driver.is_some().then_some(now..until.max(now))
            }
            Fault::AgentDown(car, is_down) if self.place_of(car).is_some() => {
                self.suffer_at_site(Fault::GatewayDown(is_down), now)
            }
            Fault::GatewayDown(_) | Fault::LandingsCutOff(_) | Fault::Device(..) => {
                self.suffer_at_site(fault, now)
            }
            Fault::AgentDown(car, is_down) => {
                self.agents[car.index()].is_down = is_down;
                if is_down && self.agents[car.index()].state.take().is_some() {
                    self.agents[car.index()].instance += 1;
                    self.checks.see(car, None, now);
                    self.effects.push_back(Effect::Crash(car));
                    self.suffer(Fault::Disconnect(car), now);
                }
            }
            Fault::Partition(car, is_cut_off) => self.agents[car.index()].is_cut_off = is_cut_off,
            Fault::Disconnect(car) => {
                let agent = &mut self.agents[car.index()];
                if let (Some(_), false, Some(Driver { group, .. })) =
                    (agent.stream.take(), agent.is_cut_off, &mut self.driver)
                {
                    group.disconnect(car, now);
                }
            }
            Fault::Condition(car, condition) => {
                self.effects.push_back(Effect::Condition(car, condition))
            }
            Fault::TakenOut(car, is_out) => {
                self.agents[car.index()].is_taken_out = is_out;
                self.at(now, Task::Request(Request::Service(car)));
            }
            Fault::Fire(is_on_fire) => {
                self.is_on_fire = is_on_fire;
                let condition = if is_on_fire { Condition::FireRecall } else { Condition::Normal };
                self.effects
                    .extend(self.building.car_ids().map(|car| Effect::Condition(car, condition)));
                self.at(now, Task::Request(Request::FireRecall));
            }
            Fault::Cancel(call) => self.at(now, Task::Request(Request::Cancel(call))),
            Fault::ChangedFile => self.start_on_changed_file(now),
            Fault::Storage(fault) => {
                if self.storage.suffer(fault) {
                    self.checks.harm(self.storage.disk.lacks_restrictions());
                }
            }
        }
    }
}
