//! A controller that can crash, and streams that delay and break, between the real state machines.
//!
//! It does on a virtual clock what the service and the agent do around them: stores before it
//! acknowledges, sends heartbeats, reconnects, and lets a search finish late.

use std::{
    collections::{BTreeMap, VecDeque},
    sync::Arc,
};

use hoistway_controller::{Group, Output, SILENCE_S, Tenure};
use hoistway_dispatch::{Decision, Dispatcher, Settings, Snapshot};
use hoistway_model::{Assignment, Building, CarId, CarState, Condition, HallCall, Time};
use hoistway_store::SavedState;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::{
    faults::{self, Fault},
    promises::{Moment, Promises},
};
use crate::{Controller, Effect, check::Violation};

/// Slower than the real heartbeat, so that ordinary delays sometimes pass for silence.
const TICK_S: f64 = 1.0;
const FALLBACK_AFTER_S: f64 = 2.0;
const RETRY_S: f64 = 0.5;
const HEALED_DELAY_S: f64 = 0.01;

enum Task {
    Fault(Fault),
    /// A car sends a heartbeat, or tries to join.
    Tick(CarId),
    /// These two arrive only if the stream with this number is still open.
    State(CarId, u64, CarState),
    Assignment(CarId, u64, Assignment),
    Request(Request),
    /// A search ends, in this epoch.
    Decision(u64, Snapshot, Decision),
}

/// A client tries each of these until a controller answers.
enum Request {
    Press(HallCall, Moment),
    /// An operator brings the group into line with the facts.
    Operate,
}

#[derive(Default)]
struct Agent {
    /// Absent from a crash until a new instance has been welcomed.
    state: Option<CarState>,
    instance: u64,
    is_down: bool,
    is_cut_off: bool,
    is_taken_out: bool,
    stream: Option<u64>,
    /// When it last heard from a controller.
    heard: Time,
    /// When the latest message each way arrives. A stream keeps its order.
    arrivals: [Time; 2],
}

pub(super) struct World {
    building: Arc<Building>,
    dispatcher: Dispatcher,
    settings: Settings,
    rng: Pcg64,
    heals: Time,
    longest_delay_s: f64,
    /// By the bits of their times, which sort as the times do, and then in the order of adding.
    tasks: BTreeMap<(u64, u64), Task>,
    serial: u64,
    group: Option<Group>,
    epoch: u64,
    is_searching: bool,
    /// The latest state, and the one that has reached the disk.
    saved: [SavedState; 2],
    is_on_fire: bool,
    in_fire_recall: bool,
    agents: Vec<Agent>,
    effects: VecDeque<Effect>,
    promises: Promises,
    violation: Option<Violation>,
}

impl World {
    pub(super) fn new(building: Arc<Building>, settings: Settings, heals: Time) -> Self {
        let mut rng = Pcg64::seed_from_u64(!settings.seed);
        let faults = faults::draw(&building, heals, &mut rng);
        let mut world = Self {
            dispatcher: Dispatcher::new(building.clone(), &settings),
            longest_delay_s: [0.01, 0.3, 2.0][rng.random_range(0..3)],
            agents: building.car_ids().map(|_| Agent::default()).collect(),
            building,
            settings,
            rng,
            heals,
            tasks: BTreeMap::new(),
            serial: 0,
            group: None,
            epoch: 0,
            is_searching: false,
            saved: Default::default(),
            is_on_fire: false,
            in_fire_recall: false,
            effects: VecDeque::new(),
            promises: Promises::default(),
            violation: None,
        };
        world.start_controller(Time(0.0));
        world.building.car_ids().for_each(|car| world.at(Time(0.0), Task::Tick(car)));
        faults.into_iter().for_each(|(at, fault)| world.at(at, Task::Fault(fault)));
        world
    }

    pub(super) fn verdict(self) -> Result<(), Violation> {
        self.violation.map_or(Ok(()), Err)
    }

    fn at(&mut self, time: Time, task: Task) {
        self.serial += 1;
        self.tasks.insert((time.0.to_bits(), self.serial), task);
    }

    fn delayed(&mut self, now: Time) -> Time {
        let longest_s = if now < self.heals { self.longest_delay_s } else { HEALED_DELAY_S };
        now + longest_s * self.rng.random::<f64>().powi(3)
    }

    /// Sends up the car's stream (`way` 0) or down it (1), if it has one that gets through.
    fn send(&mut self, car: CarId, way: usize, message: impl FnOnce(u64) -> Task, now: Time) {
        let arrives = self.delayed(now);
        let agent = &mut self.agents[car.index()];
        let Some(stream) = agent.stream.filter(|_| !agent.is_cut_off) else { return };
        agent.arrivals[way] = arrives.max(agent.arrivals[way]);
        self.at(self.agents[car.index()].arrivals[way], message(stream));
    }

    fn perform(&mut self, task: Task, now: Time) {
        let is_open = |car: CarId, stream| self.agents[car.index()].stream == Some(stream);
        match (task, &mut self.group) {
            (Task::Fault(fault), _) => self.suffer(fault, now),
            (Task::Tick(car), _) => self.tick(car, now),
            (Task::State(car, stream, state), Some(group)) if is_open(car, stream) => {
                group.report(car, state, now)
            }
            (Task::Assignment(car, stream, assignment), _) if is_open(car, stream) => {
                self.agents[car.index()].heard = now;
                self.effects.push_back(Effect::Assign(car, assignment));
            }
            (Task::Request(request), None) => self.at(now + RETRY_S, Task::Request(request)),
            (Task::Request(request), Some(_)) => self.serve(request, now),
            (Task::Decision(epoch, snapshot, decision), Some(group)) if epoch == self.epoch => {
                group.apply(&snapshot, &decision, now);
                self.is_searching = false;
            }
            (Task::State(..) | Task::Assignment(..) | Task::Decision(..), _) => {}
        }
    }

    fn serve(&mut self, request: Request, now: Time) {
        let Some(group) = &mut self.group else { return };
        match request {
            Request::Press(call, pressed) => {
                if group.place(call, now).is_ok() {
                    self.promises.acknowledge(call, pressed);
                }
            }
            Request::Operate => {
                for (car, agent) in self.building.car_ids().zip(&self.agents) {
                    group.set_in_group(car, !agent.is_taken_out, now);
                }
                group.set_fire_recall(self.is_on_fire, now);
                match std::mem::replace(&mut self.in_fire_recall, self.is_on_fire) {
                    _ if self.is_on_fire => self.promises.cancel_all(),
                    true => self.effects.push_back(Effect::RecallLifted),
                    false => {}
                }
            }
        }
        self.save(true);
    }

    /// Only what a reply waits for is sure to reach the disk before a crash.
    fn save(&mut self, is_awaited: bool) {
        if let Some(state) = self.group.as_mut().and_then(Group::poll_save) {
            self.saved[0] = state;
        }
        if is_awaited {
            self.saved[1] = self.saved[0].clone();
        }
    }

    fn suffer(&mut self, fault: Fault, now: Time) {
        match fault {
            Fault::ControllerDown(true) => {
                let had_written = self.rng.random();
                self.save(had_written);
                self.group = None;
                self.agents.iter_mut().for_each(|agent| agent.stream = None);
            }
            Fault::ControllerDown(false) if self.group.is_none() => self.start_controller(now),
            Fault::ControllerDown(false) => {}
            Fault::AgentDown(car, is_down) => {
                self.agents[car.index()].is_down = is_down;
                if is_down && self.agents[car.index()].state.take().is_some() {
                    self.agents[car.index()].instance += 1;
                    self.promises.see(car, None);
                    self.effects.push_back(Effect::Crash(car));
                    self.suffer(Fault::Disconnect(car), now);
                }
            }
            Fault::Partition(car, is_cut_off) => self.agents[car.index()].is_cut_off = is_cut_off,
            Fault::Disconnect(car) => {
                let agent = &mut self.agents[car.index()];
                if let (Some(_), false, Some(group)) =
                    (agent.stream.take(), agent.is_cut_off, &mut self.group)
                {
                    group.disconnect(car, now);
                }
            }
            Fault::Condition(car, condition) => {
                self.effects.push_back(Effect::Condition(car, condition))
            }
            Fault::TakenOut(car, is_out) => {
                self.agents[car.index()].is_taken_out = is_out;
                self.at(now, Task::Request(Request::Operate));
            }
            Fault::Fire(is_on_fire) => {
                self.is_on_fire = is_on_fire;
                let condition = if is_on_fire { Condition::FireRecall } else { Condition::Normal };
                self.effects
                    .extend(self.building.car_ids().map(|car| Effect::Condition(car, condition)));
                self.at(now, Task::Request(Request::Operate));
            }
        }
    }

    fn start_controller(&mut self, now: Time) {
        (self.epoch, self.is_searching) = (self.epoch + 1, false);
        let tenure = Tenure {
            epoch: self.epoch,
            is_alone: false,
            first_id: self.epoch << 32,
            time_scale: 1.0,
            heartbeats: true,
        };
        let group =
            self.group.insert(Group::new(self.building.clone(), &self.settings, tenure, now));
        group.restore(&self.saved[1], now);
    }

    fn tick(&mut self, car: CarId, now: Time) {
        self.at(now + TICK_S, Task::Tick(car));
        let agent = &mut self.agents[car.index()];
        let is_held = self.group.as_ref().is_some_and(|group| group.is_connected(car));
        agent.stream.take_if(|_| now - agent.heard > SILENCE_S || !is_held && !agent.is_cut_off);
        if agent.stream.is_none() {
            let group = self.group.as_mut().filter(|_| !agent.is_down && !agent.is_cut_off);
            let Some(Ok(resume)) =
                group.map(|group| group.connect(car, &agent.instance.to_string(), now))
            else {
                let gives_up = now - agent.heard > FALLBACK_AFTER_S && agent.state.is_some();
                return self.effects.extend(gives_up.then_some(Effect::Controlled(car, false)));
            };
            (agent.stream, agent.heard, agent.arrivals) = (Some(self.serial), now, [now; 2]);
            self.effects.push_back(match agent.state {
                Some(_) => Effect::Controlled(car, true),
                None => Effect::Restart(car, resume),
            });
        }
        if let Some(state) = agent.state.clone() {
            self.send(car, 0, |stream| Task::State(car, stream, state), now);
        }
        if let Some(assignment) = self.group.as_ref().map(|group| group.assignment(car).clone()) {
            self.send(car, 1, |stream| Task::Assignment(car, stream, assignment), now);
        }
    }
}

impl Controller for World {
    fn press(&mut self, call: HallCall, now: Time) -> bool {
        let (arrives, pressed) = (self.delayed(now), self.promises.press());
        self.at(arrives, Task::Request(Request::Press(call, pressed)));
        true
    }

    fn report(&mut self, car: CarId, state: CarState, now: Time) {
        self.promises.see(car, Some(&state));
        self.agents[car.index()].state = Some(state.clone());
        self.send(car, 0, |stream| Task::State(car, stream, state), now);
    }

    fn settle(&mut self, now: Time) {
        // One task at a time, so that its effects have been felt before the next.
        if let Some(first) =
            self.tasks.first_entry().filter(|first| first.key().0 <= now.0.to_bits())
        {
            let task = first.remove();
            self.perform(task, now);
        }
        let Some(group) = &mut self.group else { return };
        group.advance(now);
        if let Err(what) = self.promises.check(group, self.in_fire_recall) {
            self.violation.get_or_insert(Violation { at: now, what });
        }
        if !self.is_searching
            && let Some(snapshot) = group.poll_snapshot(now)
        {
            let decision = self.dispatcher.decide(&snapshot, &|| false);
            let ends = self.delayed(now);
            self.at(ends, Task::Decision(self.epoch, snapshot, decision));
            self.is_searching = true;
        }
        while let Some(output) = self.group.as_mut().and_then(Group::poll_output) {
            if let Output::Assign(car, assignment) = output {
                self.send(car, 1, |stream| Task::Assignment(car, stream, assignment), now);
            }
        }
    }

    fn poll_effect(&mut self) -> Option<Effect> {
        self.effects.pop_front()
    }

    fn next_wake(&self) -> Time {
        let task = self.tasks.keys().next().map_or(Time::NEVER, |key| Time(f64::from_bits(key.0)));
        task.min(self.group.as_ref().map_or(Time::NEVER, Group::next_wake))
    }
}
