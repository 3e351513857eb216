//! What the tests share: a simple building, builders for car states, and a driver for a group.
//!
//! The building has floors G and 1 to 9. Cars [`A`] and [`B`] serve them all, [`LOW`] serves G to 5,
//! and [`HIGH`] serves G and 6 to 8. No two of its times are equal, so that a sum shows its terms.

use std::sync::Arc;

use hoistway_access::{Grant, Rights};
use hoistway_dispatch::{Decision, Settings, Snapshot};
pub(crate) use hoistway_model::Direction::{Down, Up};
use hoistway_model::{
    Abilities, Building, CallId, CarBank, CarId, CarSet, CarSpec, CarState, Direction, DoorTimes,
    Doors, Fault, HallCall, Keypads, Landing, LandingSet, Layout, Level, Limitations, Motion, Time,
};
use hoistway_store::{LiveState, Restored};
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_pcg::Pcg64Mcg;

pub(crate) use crate::Command::*;
use crate::{
    Availability, Command, Group, GroupSetup, Lit, Output, Refusal, Reply, Request, Sender,
    buttons::Wait, context::Change,
};

pub(crate) const A: CarId = CarId(0);
pub(crate) const B: CarId = CarId(1);
pub(crate) const LOW: CarId = CarId(2);
pub(crate) const HIGH: CarId = CarId(3);

pub(crate) const CAPACITY: u32 = 10;
/// A flight takes this for each floor, and [`OVERHEAD_S`] once.
pub(crate) const FLOOR_S: f64 = 4.0;
pub(crate) const OVERHEAD_S: f64 = 5.0;
pub(crate) const TURN_S: f64 = 0.5;
pub(crate) const DOORS: DoorTimes =
    DoorTimes { open_s: 1.5, close_s: 2.5, dwell_s: 3.0, transfer_s: 1.25, pre_open_s: 0.0 };

/// When every test begins. It is not 0, where an instant could pass for a duration.
pub(crate) const START: Time = Time(1000.0);
/// Less than any time that matters, to step just short of a limit or just past it.
pub(crate) const MOMENT_S: f64 = 0.125;
/// Without heartbeats, so that time can pass while the cars say nothing.
pub(crate) const SETUP: GroupSetup = GroupSetup {
    epoch: 7,
    first_id: 100,
    time_scale: 1.0,
    heartbeats: false,
    is_alone: false,
    is_watching: false,
};
/// The program that speaks for each car.
pub(crate) const INSTANCE: &str = "first";

pub(crate) fn building() -> Arc<Building> {
    building_where_a_holds(CAPACITY)
}

pub(crate) fn building_where_a_holds(capacity: u32) -> Arc<Building> {
    let layout = Layout {
        name: "rig".to_owned(),
        labels: "G123456789".chars().map(String::from).collect(),
        levels_m: Vec::new(),
        entrances: vec![Landing(0)],
    };
    let bank = |id: &str, serves| CarBank {
        ids: vec![id.to_owned()],
        capacity: CAPACITY,
        serves,
        weighs: true,
        motion: Motion::Simple { floor_s: FLOOR_S, overhead_s: OVERHEAD_S, turn_s: TURN_S },
        doors: DOORS,
    };
    let banks = [
        CarBank { capacity, ..bank("A", floors(0..=9)) },
        bank("B", floors(0..=9)),
        bank("low", floors(0..=5)),
        bank("high", floors([0, 6, 7, 8])),
    ];
    Arc::new(Building::new(layout, &banks).unwrap())
}

pub(crate) fn spec(car: CarId) -> CarSpec {
    building().car(car).clone()
}

pub(crate) fn flight_s(floors: u8) -> f64 {
    f64::from(floors) * FLOOR_S + OVERHEAD_S
}

pub(crate) const fn up(floor: u8) -> HallCall {
    HallCall { landing: Landing(floor), direction: Up }
}

pub(crate) const fn down(floor: u8) -> HallCall {
    HallCall { landing: Landing(floor), direction: Down }
}

pub(crate) fn press(call: HallCall) -> Command {
    Press { call, is_priority: false }
}

/// The rights of a certificate with these roles, as in `reserve priority`.
pub(crate) fn rights(roles: &str) -> Rights {
    Rights::Granted(roles.split(' ').map(|role| Grant::from_short(role).unwrap()).collect())
}

pub(crate) fn floors(floors: impl IntoIterator<Item = u8>) -> LandingSet {
    floors.into_iter().map(Landing).collect()
}

pub(crate) fn cars(cars: impl IntoIterator<Item = CarId>) -> CarSet {
    cars.into_iter().collect()
}

#[track_caller]
pub(crate) fn assert_near(actual: f64, expected: f64) {
    assert!((actual - expected).abs() < 1e-9, "{actual} is not {expected}");
}

/// An empty car that stands with its doors shut. It cannot weigh, until it is [`Build::carrying`].
pub(crate) fn idle(floor: u8) -> CarState {
    CarState::idle_at(Level(floor))
}

/// A car that is just leaving the floor before `next_floor`, and could still stop there.
pub(crate) fn flying(way: Direction, next_floor: u8) -> CarState {
    let position = f64::from(next_floor) + if way == Up { -1.0 } else { 1.0 };
    CarState { position, moving: Some(way), lantern: Some(way), ..idle(next_floor) }
}

pub(crate) fn braking_for(call: HallCall) -> CarState {
    CarState { braking: true, ..flying(call.direction, call.landing.0) }
}

pub(crate) fn open_for(call: HallCall) -> CarState {
    CarState { doors: Doors::Open, lantern: Some(call.direction), ..idle(call.landing.0) }
}

pub(crate) fn closing_on(call: HallCall) -> CarState {
    CarState { doors: Doors::Closing, ..open_for(call) }
}

/// Adds to a car state, as in `open_for(up(3)).bound_for([7]).full()`.
pub(crate) trait Build {
    fn bound_for(self, car_calls: impl IntoIterator<Item = u8>) -> Self;
    fn carrying(self, people: u32) -> Self;
    fn weighing(self, percent: f64) -> Self;
    fn full(self) -> Self;
    fn answering(self, id: CallId) -> Self;
    fn faulted(self) -> Self;
    fn not_accepting(self) -> Self;
}

impl Build for CarState {
    fn bound_for(self, car_calls: impl IntoIterator<Item = u8>) -> Self {
        Self { car_calls: floors(car_calls), ..self }
    }

    fn carrying(self, people: u32) -> Self {
        self.weighing(f64::from(100 * people / CAPACITY))
    }

    fn weighing(self, percent: f64) -> Self {
        Self { load_percent: Some(percent), ..self }
    }

    fn full(self) -> Self {
        Self { full: true, ..self }
    }

    fn answering(mut self, id: CallId) -> Self {
        self.answered.push(id);
        self
    }

    fn faulted(self) -> Self {
        Self { faults: vec![Fault::Drive], ..self }
    }

    fn not_accepting(self) -> Self {
        Self { accepts_hall_calls: false, ..self }
    }
}

/// Gaussian noise with this standard deviation, the same each time.
pub(crate) fn noise(spread: f64) -> impl FnMut() -> f64 {
    let mut rng = Pcg64Mcg::seed_from_u64(1);
    move || spread * rng.sample::<f64, _>(StandardNormal)
}

/// A group and the time. The test plays the cars, the callers and the dispatcher.
pub(crate) struct Rig {
    pub(crate) group: Group,
    pub(crate) now: Time,
}

impl Rig {
    /// Every car is in service and idle at G, and nothing is due.
    pub(crate) fn new() -> Self {
        Self::with(SETUP)
    }

    pub(crate) fn with(setup: GroupSetup) -> Self {
        Self::without_cars(setup).with_cars()
    }

    /// The same as [`Self::new`], with keypads at G to 5. Cars A and B hold their doors.
    pub(crate) fn with_keypads(walk_s: f64) -> Self {
        let mut rig = Self::with_keypads_and_no_cars(walk_s).with_cars();
        for car in [A, B] {
            rig.group.set_abilities(
                car,
                Abilities { holds_doors: true, ..Abilities::default() },
                START,
            );
        }
        rig
    }

    pub(crate) fn with_keypads_and_no_cars(walk_s: f64) -> Self {
        let building =
            Building::clone(&building()).with_keypads(Keypads { landings: floors(0..=5), walk_s });
        Self {
            group: Group::new(building.unwrap().into(), &Settings::default(), SETUP, START),
            now: START,
        }
    }

    /// The same as [`Self::new`] in another building.
    pub(crate) fn in_building(building: Arc<Building>) -> Self {
        Self { group: Group::new(building, &Settings::default(), SETUP, START), now: START }
            .with_cars()
    }

    fn with_cars(self) -> Self {
        let mut rig = self;
        for car in rig.group.cx.building.car_ids() {
            rig.connect(car);
            rig.report(car, idle(0));
        }
        rig.catch_up();
        rig
    }

    /// A controller that has just started, so that no car has connected yet.
    pub(crate) fn without_cars(setup: GroupSetup) -> Self {
        Self { group: Group::new(building(), &Settings::default(), setup, START), now: START }
    }

    /// A controller that starts from what this one would store.
    pub(crate) fn restarted(&mut self) -> Self {
        self.restarted_after(0.0)
    }

    pub(crate) fn restarted_after(&mut self, down_s: f64) -> Self {
        let (state, now) = (self.saved(), self.now + down_s);
        let building = self.group.cx.building.clone();
        let mut group = Group::new(building, &Settings::default(), SETUP, START);
        assert_eq!(group.restore(Restored { state, demand: None }, now), [""; 0]);
        Self { group, now }
    }

    /// Has the car say that it has these limitations, and no abilities.
    pub(crate) fn limit(&mut self, car: CarId, limitations: Limitations) {
        self.group.set_abilities(car, Abilities { limitations, ..Abilities::default() }, self.now);
    }

    /// Car A was given a call, and stood still at G until it was found stuck.
    pub(crate) fn with_a_stuck() -> Self {
        let mut rig = Self::new();
        rig.give(up(3), A);
        rig.wait_for_wake();
        rig
    }

    /// Lets time pass until the group next has something to do.
    pub(crate) fn wait_for_wake(&mut self) {
        self.wait(self.group.next_wake() - self.now);
    }

    /// Lets time pass, and wakes the group whenever it asks.
    pub(crate) fn wait(&mut self, seconds: f64) {
        let until = self.now + seconds;
        while self.group.next_wake() <= until {
            let wake = self.group.next_wake();
            self.group.advance(wake);
            assert!(self.group.next_wake() > wake, "the group would keep its driver spinning");
        }
        self.now = until;
    }

    /// Lets time pass without waking the group, so that no car is found stuck for standing still.
    pub(crate) fn jump(&mut self, seconds: f64) {
        self.now = self.now + seconds;
    }

    pub(crate) fn connect(&mut self, car: CarId) {
        self.group.connect(car, INSTANCE, self.now).unwrap();
    }

    pub(crate) fn report(&mut self, car: CarId, state: CarState) {
        self.group.report(car, state, self.now);
    }

    pub(crate) fn ask(&mut self, command: Command) -> Result<Reply, Refusal> {
        self.group.handle(command.into(), self.now)
    }

    pub(crate) fn ask_authorised(&mut self, command: Command) -> Result<Reply, Refusal> {
        self.group.handle(Request { is_authorised: true, ..command.into() }, self.now)
    }

    /// Asks under a certificate with this name, which is no operator's.
    pub(crate) fn ask_as(&mut self, name: &str, command: Command) -> Result<Reply, Refusal> {
        let sender = Sender { name, rights: &rights("priority reserve"), ..Sender::TRUSTED };
        self.group.handle(Request::new(sender, command), self.now)
    }

    /// Gives a command that must be accepted, and says whether it has changed anything.
    pub(crate) fn tell(&mut self, command: Command) -> bool {
        self.ask(command).unwrap().is_change
    }

    /// What it would store now, whether or not that is due.
    pub(crate) fn saved(&mut self) -> LiveState {
        self.group.cx.changed(Change::Record);
        self.group.poll_save(self.now).unwrap()
    }

    pub(crate) fn press(&mut self, call: HallCall) -> CallId {
        self.ask(press(call)).unwrap().call.unwrap()
    }

    /// Asks the car to light a button, and gives the id of that request.
    pub(crate) fn request(&mut self, car: CarId, floor: u8) -> CallId {
        self.tell(PressInCar(car, Landing(floor)));
        self.group.assignment(car).car_calls.last().unwrap().0
    }

    /// Lights the button if it is dark, and applies a decision that gives it to `car`.
    pub(crate) fn give(&mut self, call: HallCall, car: CarId) -> CallId {
        if !self.lit_calls().contains(&call) {
            self.press(call);
        }
        let mut snapshot = self.snapshot();
        snapshot.calls.retain(|lit| lit.call == call);
        self.decide(&snapshot, [car]);
        self.lit(call).id
    }

    /// Applies a decision that gives the snapshot's calls to `holders`, and parks no car.
    pub(crate) fn decide(&mut self, snapshot: &Snapshot, holders: impl Into<Vec<CarId>>) {
        let decision =
            Decision { holders: holders.into(), run_to: vec![None; snapshot.cars.len()] };
        self.group.apply(snapshot, &decision, self.now);
    }

    /// Applies a decision that sends `car` to wait at `floor`.
    pub(crate) fn park(&mut self, car: CarId, floor: u8) {
        let snapshot = self.snapshot();
        let mut run_to = vec![None; snapshot.cars.len()];
        run_to[car.index()] = Some(Level(floor));
        self.group.apply(&snapshot, &Decision { holders: Vec::new(), run_to }, self.now);
    }

    /// A whole stop for a lit call: the car opens, answers it, and leaves in the state `closing`.
    pub(crate) fn stop(&mut self, car: CarId, call: HallCall, closing: CarState) {
        self.report(car, open_for(call).answering(self.lit(call).id));
        self.report(car, closing);
    }

    /// What a dispatcher would see now, whether or not a plan is due.
    pub(crate) fn snapshot(&mut self) -> Snapshot {
        self.group.cx.changed(Change::Outlook);
        self.group.poll_snapshot(self.now).unwrap()
    }

    /// Whether the group has asked for a plan since this was last called.
    pub(crate) fn wants_plan(&mut self) -> bool {
        self.group.poll_snapshot(self.now).is_some()
    }

    /// Whether the group has asked to be stored since this was last called.
    pub(crate) fn wants_save(&mut self) -> bool {
        self.group.poll_save(self.now).is_some()
    }

    /// The outputs since this was last called.
    pub(crate) fn outputs(&mut self) -> Vec<Output> {
        std::iter::from_fn(|| self.group.poll_output()).collect()
    }

    /// The same, without the assignments and what is only counted.
    pub(crate) fn events(&mut self) -> Vec<Output> {
        let mut outputs = self.outputs();
        outputs.retain(|output| !matches!(output, Output::Assign(..) | Output::New(_)));
        outputs
    }

    /// Drops all that is due, so that a test sees only what its next step causes.
    pub(crate) fn catch_up(&mut self) {
        self.wants_plan();
        self.wants_save();
        self.outputs();
    }

    pub(crate) fn lit_calls(&self) -> Vec<HallCall> {
        self.group.hall_calls().map(|lit| lit.call).collect()
    }

    pub(crate) fn lit(&self, call: HallCall) -> &Lit {
        self.group.buttons.calls.get(call).expect("the button should be lit")
    }

    pub(crate) fn waiting(&self, call: HallCall) -> &Wait {
        self.group.buttons.calls.wait(call).expect("someone should be waiting")
    }

    /// The hall calls that the car was last told to answer.
    pub(crate) fn held_by(&self, car: CarId) -> Vec<HallCall> {
        self.group.assignment(car).hall_calls.iter().map(|held| held.1).collect()
    }

    pub(crate) fn candidates(&mut self, call: HallCall) -> CarSet {
        self.group.cx.now = self.now;
        self.group.buttons.candidates(self.lit(call), &self.group.cars, &self.group.cx)
    }

    pub(crate) fn availability(&self, car: CarId) -> Availability {
        self.group.cars[car].availability()
    }
}
