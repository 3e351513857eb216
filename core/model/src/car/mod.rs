//! The car state machine: assignments, people and the time go in; states and door events come out.
//!
//! It keeps the rules of collective control that are listed in `docs/simulating.md`.

mod condition;
mod drive;
mod fallback;
mod report;
mod reservation;
mod sensors;
mod stop;

use std::{collections::VecDeque, sync::Arc};

pub use self::{
    condition::{Condition, Imperfections},
    sensors::Sensors,
};
use self::{drive::Run, stop::Stop};
use crate::{
    Assignment, Building, CallId, CallRow, CarId, CarSpec, Direction, HallCall, Landing,
    LandingSet, Level, Mode, Openings, Time, Work,
};

/// What the people at a car's doors can see.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum DoorEvent {
    /// The doors began to open, or the lantern changed while they were open.
    Opened {
        /// The landing.
        landing: Landing,
        /// Who may board. Nobody boards a car that shows no direction.
        lantern: Option<Direction>,
        /// Whether everyone must leave, as in a fire recall.
        evacuate: bool,
    },
    /// The doorway is free. The car waits until [`Car::pass`] says who is next.
    Free,
    /// The doors began to close.
    Closing,
}

/// Who goes through a free doorway.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// Nobody is waiting to.
    Nobody,
    /// A rider leaves.
    Leaves,
    /// Someone boards, and presses this landing.
    Boards(Landing),
}

/// The answer to [`DoorEvent::Free`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Passage {
    /// Who goes through.
    pub step: Step,
    /// How many are inside afterwards. A total cannot drift as a count of steps could.
    pub aboard: u32,
}

#[derive(Clone, Debug)]
enum Phase {
    Idle,
    Running(Run),
    Stopped(Stop),
}

/// One simulated car.
///
/// A driver makes it with [`Car::new`], and then repeats these steps:
///
/// 1. It passes on one event, with the time, which must never go back:
///    - from the controller: [`Car::assign`]; [`Car::end_door_holds`] as soon as it is lost; or
///      [`Car::set_controlled`] when it comes or has been gone for a while;
///    - from people: [`Car::approach`], [`Car::press`] or [`Car::show_card`];
///    - from a simulated fault or change of mode: [`Car::set_condition`];
///    - from the clock: [`Car::advance`], when [`Car::next_wake`] has come.
/// 2. It sends the controller what [`Car::poll_state`] gives.
/// 3. It shows the passengers one event from [`Car::poll_event`], and answers [`DoorEvent::Free`]
///    with [`Car::pass`]. It goes back to 2 until no event is left.
///
/// The state goes first, so that the controller hears of closing doors before it hears the press of
/// someone who was left behind.
#[derive(Clone, Debug)]
pub struct Car {
    building: Arc<Building>,
    id: CarId,
    now: Time,
    phase: Phase,
    /// Where it stands, or the next level at which it can stop.
    level: Level,
    heading: Option<Direction>,
    /// The way that it last travelled, until it stands idle.
    came: Option<Direction>,
    car_calls: LandingSet,
    aboard: u32,
    assignment: Assignment,
    answered: Vec<CallId>,
    /// The hall calls that it has been given and has not answered, if it keeps its calls.
    latched: CallRow,
    /// When it ends its reservation by itself.
    lease_ends: Time,
    /// Whether it runs only for the holder of its reservation.
    is_taken_over: bool,
    condition: Condition,
    imperfections: Imperfections,
    is_controlled: bool,
    /// A call that was answered here, at which nobody boarded.
    fruitless: Option<HallCall>,
    events: VecDeque<DoorEvent>,
    changed: bool,
}

impl Car {
    /// An empty car, standing at `level` with its doors closed.
    pub fn new(building: Arc<Building>, id: CarId, level: Level, now: Time) -> Self {
        let spec = building.car(id);
        let nearest_served = spec.openings.levels().iter().min_by_key(|it| it.distance(level));
        Self {
            level: nearest_served.unwrap_or(spec.home),
            building,
            id,
            now,
            phase: Phase::Idle,
            heading: None,
            came: None,
            car_calls: LandingSet::EMPTY,
            aboard: 0,
            assignment: Assignment::default(),
            answered: Vec::new(),
            latched: CallRow::default(),
            lease_ends: Time::NEVER,
            is_taken_over: false,
            condition: Condition::Normal,
            imperfections: Imperfections::default(),
            is_controlled: true,
            fruitless: None,
            events: VecDeque::new(),
            changed: true,
        }
    }

    /// The same car, less ideal. Those that concern its reports show through [`Sensors`].
    pub fn with(self, imperfections: Imperfections) -> Self {
        Self { imperfections, ..self }
    }

    /// Takes over an assignment, unless it already holds that one or a later one.
    pub fn assign(&mut self, assignment: Assignment, now: Time) {
        if assignment.revision <= self.assignment.revision {
            return;
        }
        self.change(now, |car| {
            car.answered.retain(|&id| {
                assignment.hall_calls.iter().any(|call| call.0 == id)
                    || assignment.car_calls.iter().any(|call| call.0 == id)
            });
            for &(id, landing) in &assignment.car_calls {
                if !car.answered.contains(&id) {
                    car.answered.push(id);
                    car.light(landing);
                }
            }
            car.lease_ends = assignment.reservation.map_or(Time::NEVER, |order| now + order.left_s);
            car.assignment = assignment;
            if car.imperfections.keeps_calls {
                // A reservation takes it out of normal service, which is what cancels such calls.
                car.latched =
                    if car.order().is_some() { CallRow::default() } else { car.hall_calls() };
                car.assignment.run_to = None;
            }
        });
    }

    /// Presses buttons inside the car.
    pub fn press(&mut self, landings: LandingSet, now: Time) {
        self.change(now, |car| landings.iter().for_each(|landing| car.press_button(landing)));
    }

    /// Lights those of these buttons that it would refuse, for riders who have the right to go there.
    #[inline]
    pub fn show_card(&mut self, landings: LandingSet, now: Time) {
        if self.is_taken_over || !(landings & self.assignment.locked).is_empty() {
            self.change(now, |car| landings.iter().for_each(|landing| car.light(landing)));
        }
    }

    /// Gives the car a mode or a defect, in place of the one that it had.
    pub fn set_condition(&mut self, condition: Condition, now: Time) {
        self.change(now, |car| {
            if condition == Condition::FireRecall && car.condition != condition {
                car.car_calls = car.openings().landings_at(car.spec().home).collect();
            }
            let mode_before = car.mode();
            car.condition = condition;
            if mode_before != Mode::Normal && car.mode() == Mode::Normal {
                // People heed its lantern again.
                car.events.extend(car.open_doors());
            }
            if !car.obeys() {
                car.latched = CallRow::default();
            }
        });
    }

    /// The controller has fallen silent, so nobody may be left to end a door hold.
    pub fn end_door_holds(&mut self, now: Time) {
        self.change(now, |car| car.assignment.door_holds = CallRow::default());
    }

    /// When [`Self::advance`] next has something to do.
    pub fn next_wake(&self) -> Time {
        self.lease_ends.min(match &self.phase {
            Phase::Idle => Time::NEVER,
            Phase::Running(run) => run.until,
            Phase::Stopped(stop) => stop.levelling.map_or(stop.until, |run| run.until),
        })
    }

    /// Lets time pass. Each step happens at the time it was due, however late this is called.
    pub fn advance(&mut self, now: Time) {
        while self.next_wake() <= now {
            self.now = self.next_wake();
            match self.phase {
                _ if self.lease_ends <= self.now && self.assignment.reservation.is_some() => {
                    self.end_lease()
                }
                Phase::Idle => break,
                Phase::Running(run) => self.continue_run(run),
                Phase::Stopped(stop) => self.continue_stop(stop),
            }
        }
        self.now = self.now.max(now);
    }

    /// The next thing that happened at the doors.
    pub fn poll_event(&mut self) -> Option<DoorEvent> {
        self.events.pop_front()
    }

    fn spec(&self) -> &CarSpec {
        self.building.car(self.id)
    }

    fn openings(&self) -> &Openings {
        &self.spec().openings
    }

    /// The landing at its door.
    fn landing(&self) -> Landing {
        self.openings().front(self.level)
    }

    fn change(&mut self, now: Time, change: impl FnOnce(&mut Self)) {
        self.advance(now);
        change(self);
        self.react();
    }

    fn react(&mut self) {
        self.changed = true;
        self.review_reservation();
        match self.phase {
            Phase::Idle => self.choose(),
            Phase::Running(run) if run.braking => self.revise_lantern(),
            Phase::Running(_) => {}
            Phase::Stopped(stop) => self.revise_stop(stop),
        }
    }

    fn press_button(&mut self, landing: Landing) {
        if self.open_landings().contains(landing) && !self.is_taken_over {
            self.light(landing);
        }
    }

    /// The landings that it serves, less those that it keeps locked.
    fn open_landings(&self) -> LandingSet {
        let keeps_locks = self.obeys() && !self.imperfections.no_locks;
        self.spec().serves - if keeps_locks { self.assignment.locked } else { LandingSet::EMPTY }
    }

    fn light(&mut self, landing: Landing) {
        let open_there = self.openings().faces(self.level, landing) && self.doors().admit();
        if self.spec().serves.contains(landing) && !open_there && self.mode() != Mode::FireRecall {
            self.car_calls.insert(landing);
        }
    }

    fn mode(&self) -> Mode {
        match self.condition {
            Condition::Inspection => Mode::Inspection,
            Condition::FireRecall => Mode::FireRecall,
            _ => Mode::Normal,
        }
    }

    fn is_full(&self) -> bool {
        let unloading = matches!(&self.phase, Phase::Stopped(stop) if stop.unloading);
        self.aboard >= self.spec().capacity && !unloading
    }

    fn obeys(&self) -> bool {
        self.mode() == Mode::Normal && self.condition != Condition::Deaf
    }

    /// The hall calls that the car would answer if it had room.
    fn hall_calls(&self) -> CallRow {
        let open = self.assignment.hall_calls.iter().filter(|(id, _)| !self.answered.contains(id));
        let can_answer = |call: &HallCall| self.obeys() && self.spec().can_answer(*call);
        let assigned: CallRow = open.map(|&(_, call)| call).filter(can_answer).collect();
        assigned | self.latched
    }

    fn work(&self) -> Work {
        if self.is_taken_over {
            let car_calls = self.order().map(|order| order.landing).into_iter().collect();
            return Work { car_calls, ..Work::default() };
        }
        // A full car passes hall calls, except where riders leave and make room.
        let about_to_unload = self.openings().faces_any(self.level, &self.car_calls);
        let has_room = !self.is_full() || about_to_unload;
        let hall_calls = if has_room { self.hall_calls() } else { CallRow::default() };
        let run_to = self
            .assignment
            .run_to
            .filter(|&to| self.obeys() && self.openings().levels().contains(to));
        Work { car_calls: self.car_calls, hall_calls, run_to }
    }

    /// Decides what to do with the doors closed and the car at rest.
    fn choose(&mut self) {
        self.changed = true;
        self.review_reservation();
        let mut work = self.work();
        let lantern = work.heading(self.openings(), self.level, self.heading);
        if self.runs_fallback() && lantern.is_none() && work.car_calls.is_empty() {
            self.call_at_next_landing();
            work = self.work();
        }
        // Someone who cannot use this car must not hold it here by pressing again and again.
        if let Some(call) = self.fruitless.filter(|_| !self.imperfections.always_reopens) {
            let mut other = work;
            other.hall_calls.remove(call);
            if other.heading(self.openings(), self.level, self.heading).is_some() {
                work = other;
            }
        }
        self.heading = work.heading(self.openings(), self.level, self.heading);
        match self.heading {
            _ if work.opens_at(self.openings(), self.level, self.heading) => self.open(None),
            Some(way) if self.condition != Condition::Stall => self.depart(way),
            // Its riders still want to go the way that it was going.
            Some(_) if !self.car_calls.is_empty() => (self.phase, self.came) = (Phase::Idle, None),
            _ => (self.phase, self.heading, self.came) = (Phase::Idle, None, None),
        }
    }

    /// The lantern to show at the level where the car is stopping.
    fn lantern(&self) -> Option<Direction> {
        self.work()
            .heading(self.openings(), self.level, self.heading)
            .or_else(|| self.fallback_lantern())
    }

    fn revise_lantern(&mut self) {
        self.heading = self.lantern();
    }
}
