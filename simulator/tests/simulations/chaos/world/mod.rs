//! A controller that can crash, and streams that delay and break, between the real state machines.
//!
//! It does on a virtual clock what the service and the agent do around them: stores before it
//! acknowledges, sends heartbeats, reconnects, and lets a search finish late.

mod changed_file;
mod controller;
mod mishaps;
mod site;
mod visitors;

use std::{
    collections::{BTreeMap, BTreeSet, VecDeque},
    ops::Range,
    sync::Arc,
};

use hoistway_dispatch::{Decision, Dispatcher, Settings, Snapshot};
use hoistway_group::{Availability, Driver, Group, Output, SILENCE_S};
use hoistway_model::{
    Abilities, Assignment, Building, CallId, CarId, CarState, DestinationCall, HallCall, Time,
};
use hoistway_passengers::{self as passengers, Answer, Habits};
use hoistway_simulator::{Controller, Effect, Robot, RobotTrip, Run};
use hoistway_store::Ticket;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use self::{
    controller::{Request, Waiter},
    site::{Site, Step},
    visitors::Visit,
};
use super::{
    checks::Checks,
    faults::{self, Fault},
    storage::Storage,
};
use crate::check::{Service, Violation};

/// Slower than the real heartbeat, so that ordinary delays sometimes pass for silence.
const TICK_S: f64 = 1.0;
const FALLBACK_AFTER_S: f64 = 2.0;
const RETRY_S: f64 = 0.5;
const HEALED_DELAY_S: f64 = 0.01;
const REVIEW_PERIOD_S: f64 = 150.0;

enum Task {
    Fault(Fault),
    /// A car sends a heartbeat, or tries to join.
    Tick(CarId),
    /// These two arrive only if the stream with this number is still open.
    State(CarId, u64, CarState),
    Assignment(CarId, u64, Assignment),
    Request(Request),
    Visit(Visit),
    Site(Step),
    /// An operator comes by.
    Review,
    /// A search ends, in this run of the controller.
    Decision(u64, Snapshot, Decision),
    /// The group of this run hears that the store has been read.
    Found(u64),
    /// This run tries again to store its epoch.
    StoreEpoch(u64),
}

#[derive(Default)]
struct Agent {
    /// Absent from a crash until a new instance has been welcomed.
    state: Option<CarState>,
    instance: u64,
    abilities: Abilities,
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
    driver: Option<Driver>,
    storage: Storage,
    waiters: BTreeMap<Ticket, Waiter>,
    /// Counts the starts of the controller.
    run: u64,
    /// The lit calls that have come from the store.
    restored: BTreeSet<CallId>,
    /// When a call from before the faults healed was last served.
    backlog_served: Time,
    /// While the controller is frozen.
    freeze: Option<Range<Time>>,
    is_searching: bool,
    is_on_fire: bool,
    /// What the landings last saw.
    in_fire_recall: bool,
    agents: Vec<Agent>,
    /// The gateway and its devices, if there is one.
    site: Option<Site>,
    /// For each floor, whether the operator wants it locked.
    locked: Vec<bool>,
    /// Each with whether it has the right to locked floors.
    robots: Vec<(Robot, bool)>,
    /// The trips that a fleet has yet to ask for. It asks for the next as one of its robots finishes.
    fleet: Vec<RobotTrip>,
    effects: VecDeque<Effect>,
    service: Service,
    checks: Checks,
}

impl World {
    pub(super) fn new(building: Arc<Building>, settings: Settings, heals: Time) -> Self {
        let mut rng = Pcg64::seed_from_u64(!settings.seed);
        let storage = Storage::new(building.name(), settings.seed);
        let faults = faults::draw(&building, storage.is_shared, heals, &mut rng);
        let mut world = Self {
            dispatcher: Dispatcher::new(building.clone(), &settings),
            longest_delay_s: [0.01, 0.3, 2.0][rng.random_range(0..3)],
            agents: building.car_ids().map(|_| Agent::default()).collect(),
            checks: Checks::new(&building),
            locked: vec![false; building.landing_count()],
            robots: Vec::new(),
            site: None,
            building,
            settings,
            rng,
            heals,
            tasks: BTreeMap::new(),
            serial: 0,
            driver: None,
            storage,
            waiters: BTreeMap::new(),
            run: 0,
            restored: BTreeSet::new(),
            backlog_served: Time(0.0),
            freeze: None,
            is_searching: false,
            is_on_fire: false,
            in_fire_recall: false,
            fleet: Vec::new(),
            effects: VecDeque::new(),
            service: Service::default(),
        };
        world.start_controller(Time(0.0));
        world.at(Time(REVIEW_PERIOD_S), Task::Review);
        world.building.car_ids().for_each(|car| world.at(Time(0.0), Task::Tick(car)));
        faults.into_iter().for_each(|(at, fault)| world.at(at, Task::Fault(fault)));
        world
    }

    pub(super) fn verdict(self, run: &Run, habits: Habits) -> Result<(), Violation> {
        let stranded = self.robots.iter().find(|robot| !robot.0.is_done());
        let stranded = stranded.map(|robot| Violation {
            at: run.ended,
            what: format!(
                "{} neither finished its ride nor was told that it could not",
                robot.0.session
            ),
        });
        self.checks.violation.or(stranded).map_or(Ok(()), Err)?;
        self.service.check(&self.building, run, habits)
    }

    fn group(&self) -> Option<&Group> {
        self.driver.as_ref().map(|driver| &driver.group)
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
        match (task, self.driver.as_mut().map(|driver| &mut driver.group)) {
            (Task::Fault(fault), _) => {
                self.service.setbacks.extend(fault.is_a_start().then_some(now));
                self.suffer(fault, now)
            }
            (Task::Tick(car), _) => self.tick(car, now),
            (Task::State(car, stream, state), Some(group)) if is_open(car, stream) => {
                self.checks.deliver(car, &state);
                group.report(car, state, now)
            }
            (Task::Assignment(car, stream, assignment), _) if is_open(car, stream) => {
                self.agents[car.index()].heard = now;
                match (self.place_of(car), self.gateway()) {
                    (Some(place), Some(gateway)) => gateway.assign(place, assignment),
                    _ => self.effects.push_back(Effect::Assign(car, assignment)),
                }
            }
            (Task::Request(request), _) => self.serve(request, now),
            (Task::Site(step), _) => self.step_site(step, now),
            (Task::Visit(visit), _) => self.receive(visit, now),
            (Task::Review, _) => {
                self.at(now + REVIEW_PERIOD_S, Task::Review);
                self.serve(Request::Review, now);
            }
            (Task::Decision(run, snapshot, decision), Some(group)) if run == self.run => {
                group.apply(&snapshot, &decision, now);
                self.is_searching = false;
            }
            (Task::Found(run), _) if run == self.run => self.take_found(now),
            (Task::StoreEpoch(run), _) if run == self.run => {
                self.wait_for_store(Waiter::Start, now)
            }
            // It was meant for a stream that has ended, or for a controller that has been killed.
            _ => {}
        }
    }

    /// A controller that has not read its store does not know who is waiting.
    fn note_service(&mut self, now: Time) {
        let is_running = self.freeze.is_none()
            && self.storage.has_read
            && self.site.as_ref().is_none_or(Site::takes_presses);
        let group = self
            .driver
            .as_ref()
            .map(|it| &it.group)
            .filter(|it| is_running && !it.is_in_fire_recall());
        for car in self.building.car_ids() {
            let availability = group.map(|group| group.car(car).availability());
            let is_in_service =
                matches!(availability, Some(Availability::Available | Availability::Reserved));
            self.service.see(car, is_in_service, now);
        }
    }

    fn tick(&mut self, car: CarId, now: Time) {
        self.at(now + TICK_S, Task::Tick(car));
        let is_held = self.group().is_some_and(|group| group.car(car).is_connected());
        let (place, agent) = (self.place_of(car), &mut self.agents[car.index()]);
        agent.stream.take_if(|_| now - agent.heard > SILENCE_S || !is_held && !agent.is_cut_off);
        if agent.stream.is_none() {
            self.effects.extend(
                (self.building.has_keypads() && place.is_none()).then_some(Effect::Silent(car)),
            );
            let driver = self
                .driver
                .as_mut()
                .filter(|_| !agent.is_down && !agent.is_cut_off && self.freeze.is_none());
            let Some(Ok(resume)) =
                driver.map(|it| it.group.connect(car, &agent.instance.to_string(), now))
            else {
                let gives_up = now - agent.heard > FALLBACK_AFTER_S
                    && agent.state.is_some()
                    && place.is_none();
                return self.effects.extend(gives_up.then_some(Effect::Controlled(car, false)));
            };
            (agent.stream, agent.heard, agent.arrivals) = (Some(self.serial), now, [now; 2]);
            self.driver.iter_mut().for_each(|it| it.group.set_abilities(car, agent.abilities, now));
            match (place, &agent.state) {
                (Some(place), _) => self.join_through_gateway(place, now),
                (None, Some(_)) => self.effects.push_back(Effect::Controlled(car, true)),
                (None, None) => self.effects.push_back(Effect::Restart(car, resume)),
            }
        }
        if let Some(state) = self.agents[car.index()].state.clone() {
            self.send(car, 0, |stream| Task::State(car, stream, state), now);
        }
        if let Some(assignment) = self
            .group()
            .filter(|_| self.freeze.is_none())
            .map(|group| group.assignment(car).clone())
        {
            self.send(car, 1, |stream| Task::Assignment(car, stream, assignment), now);
        }
    }
}

impl Controller for World {
    fn press(&mut self, call: HallCall, is_priority: bool, now: Time) -> bool {
        match &mut self.site {
            Some(site) if is_priority => site.watch_lamp(call, now),
            Some(site) => {
                site.press(call, now);
                return true;
            }
            None => {}
        }
        let (arrives, pressed) = (self.delayed(now), self.checks.press());
        self.at(arrives, Task::Request(Request::Press(call, is_priority, pressed)));
        true
    }

    fn key_in(
        &mut self,
        ticket: passengers::Ticket,
        call: DestinationCall,
        now: Time,
    ) -> Option<Answer> {
        let arrives = self.delayed(now);
        self.at(arrives, Task::Request(Request::Key(ticket, call)));
        None
    }

    fn introduce(&mut self, car: CarId, abilities: Abilities, _: Time) {
        self.agents[car.index()].abilities =
            self.abilities_behind_gateway(car).unwrap_or(abilities);
    }

    fn report(&mut self, car: CarId, state: CarState, now: Time) {
        self.checks.see(car, Some(&state), now);
        if let (Some(place), Some(site)) = (self.place_of(car), &mut self.site) {
            return site.show(place, state);
        }
        self.agents[car.index()].state = Some(state.clone());
        self.send(car, 0, |stream| Task::State(car, stream, state), now);
    }

    fn settle(&mut self, now: Time) {
        if let Some(freeze) = self.freeze.take_if(|freeze| freeze.end <= now) {
            self.thaw(freeze.start, now);
        }
        // One task at a time, so that its effects have been felt before the next.
        if let Some(first) =
            self.tasks.first_entry().filter(|first| first.key().0 <= now.0.to_bits())
        {
            let ((_, serial), task) = first.remove_entry();
            match (&self.freeze, task) {
                (None, task)
                | (_, task @ (Task::Tick(_) | Task::Assignment(..) | Task::Site(_))) => {
                    self.perform(task, now)
                }
                (Some(freeze), task) => {
                    _ = self.tasks.insert((freeze.end.0.to_bits(), serial), task)
                }
            }
        }
        self.tend_site(now);
        self.note_service(now);
        if self.freeze.is_some() {
            return;
        }
        self.tend_store(now);
        self.checks.check_held_cars(now);
        let has_alert = self.storage.has_alert();
        let (Some(driver), Some(store)) = (&mut self.driver, &mut self.storage.store) else {
            return;
        };
        driver.group.advance(now);
        let (outputs, group) = (driver.finish_step(&mut (store, now.0), now), &mut driver.group);
        self.checks.check(group, has_alert, now);
        let was_in_recall = std::mem::replace(&mut self.in_fire_recall, group.is_in_fire_recall());
        self.checks.check_promises(&outputs, group, now);
        self.checks.check_leases(&outputs, group, now);
        if !self.is_searching
            && let Some(snapshot) = group.poll_snapshot(now)
        {
            let decision = self.dispatcher.decide(&snapshot, &|| false);
            let ends = self.delayed(now);
            self.at(ends, Task::Decision(self.run, snapshot, decision));
            self.is_searching = true;
        }
        for output in outputs {
            match output {
                Output::Assign(car, assignment) => {
                    self.send(car, 1, |stream| Task::Assignment(car, stream, assignment), now)
                }
                Output::Served(served) => {
                    self.checks.serve(&served, now);
                    // A restored lamp may have hidden the loss of a later press that was never stored.
                    self.effects.extend(
                        self.restored.remove(&served.id).then_some(Effect::Dark(served.call)),
                    );
                    if served.since < self.heals {
                        self.backlog_served = now;
                    }
                }
                other => self.effects.extend(Effect::of(other)),
            }
        }
        if was_in_recall && !self.in_fire_recall {
            self.show_dark_lamps();
        }
    }

    fn poll_effect(&mut self) -> Option<Effect> {
        self.effects.pop_front()
    }

    fn next_wake(&self) -> Time {
        let task = self.tasks.keys().next().map_or(Time::NEVER, |key| Time(f64::from_bits(key.0)));
        let task = task.min(self.site.as_ref().map_or(Time::NEVER, Site::next_wake));
        if let Some(freeze) = &self.freeze {
            return task.min(freeze.end);
        }
        let group = self.group().map_or(Time::NEVER, Group::next_wake);
        task.min(group).min(self.storage.next_wake())
    }

    /// People key in again when a controller starts without its store, and their first calls come back
    /// later. A small car may stop for those for a long time, and find nobody.
    fn busy_until(&self) -> Time {
        self.backlog_served
    }

    /// The car of one that has died must come free too.
    fn last_errand(&self) -> Option<Time> {
        let is_busy = self.robots.iter().any(|robot| !robot.0.is_done());
        (is_busy || self.checks.has_held_car()).then_some(self.heals)
    }
}
