//! The group with no delays, and faults, fire recalls, locks and robots at set times.

use std::{collections::VecDeque, sync::Arc};

use hoistway_dispatch::Settings;
use hoistway_group::{Command, Lockstep, Request};
use hoistway_journal::Event;
use hoistway_model::{
    Abilities, Building, CarId, CarState, Condition, DestinationCall, HallCall, Landing,
    LandingSet, Time,
};
use hoistway_passengers::{Answer, Ticket};

use crate::{Controller, Effect, RobotOutcome, RobotTrip, controller::answer, robot::Robot};

/// Something that is made to happen during a run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Incident {
    /// A car gets a defect or a mode, or loses it.
    Car(CarId, Condition),
    /// The group is told of fire recall, or that it is over.
    FireRecall(bool),
    /// A floor is locked against everyone, or with `false` is as the building file has it again.
    Lock(Landing, bool),
}

/// Takes each event of the journal, with its time.
pub type JournalSink<'a> = &'a mut dyn FnMut(Event, Time);

/// A controller with no delays, to which things happen.
pub struct Scripted<'a> {
    /// The group and its dispatcher.
    pub lockstep: Lockstep,
    incidents: VecDeque<(Time, Incident)>,
    effects: VecDeque<Effect>,
    journal: Option<JournalSink<'a>>,
    /// The floors that an incident has locked, which no badge opens.
    barred: LandingSet,
    /// Those that have yet to finish, in the order of their starts.
    robots: VecDeque<Robot>,
    finished: Vec<RobotOutcome>,
}

impl<'a> Scripted<'a> {
    /// One to which nothing happens yet.
    pub fn new(building: Arc<Building>, settings: &Settings) -> Self {
        Self {
            lockstep: Lockstep::new(building, settings),
            incidents: VecDeque::new(),
            effects: VecDeque::new(),
            journal: None,
            barred: LandingSet::EMPTY,
            robots: VecDeque::new(),
            finished: Vec::new(),
        }
    }

    /// Incidents at the same time happen in the order given.
    pub fn with_incidents(self, incidents: &[(Time, Incident)]) -> Self {
        let mut incidents = incidents.to_vec();
        incidents.sort_by(|a, b| a.0.0.total_cmp(&b.0.0));
        Self { incidents: incidents.into(), ..self }
    }

    /// Has the group keep a journal, and hands its events to `journal`.
    pub fn with_journal(mut self, journal: JournalSink<'a>) -> Self {
        self.lockstep.group.keep_journal();
        Self { journal: Some(journal), ..self }
    }

    /// Has robots make these trips. Each has the right to every floor.
    pub fn with_robots(self, mut trips: Vec<RobotTrip>) -> Self {
        trips.sort_by(|a, b| a.at.0.total_cmp(&b.at.0));
        let robots = trips.into_iter().zip(1..).map(|(trip, number)| Robot::new(number, trip));
        Self { robots: robots.collect(), ..self }
    }

    /// How each robot has fared so far.
    pub fn robot_outcomes(&self) -> Vec<RobotOutcome> {
        self.finished.iter().copied().chain(self.robots.iter().map(|it| it.outcome)).collect()
    }

    /// The robots that have started, and the next to start.
    fn robots_in_play(&self) -> usize {
        self.robots.iter().position(|it| !it.has_started()).map_or(self.robots.len(), |it| it + 1)
    }

    fn move_robots(&mut self, now: Time) {
        let in_play = self.robots_in_play();
        for robot in self.robots.range_mut(..in_play).filter(|it| it.next_wake <= now) {
            let group = &mut self.lockstep.group;
            let reply = group.handle(Request { is_authorised: true, ..robot.ask(now).into() }, now);
            robot.hear(reply.ok(), group.standing(robot.client()), now);
        }
        for place in (0..in_play).rev() {
            if self.robots[place].is_done() {
                self.finished.extend(self.robots.remove(place).map(|it| it.outcome));
            }
        }
    }

    fn bar(&mut self, floor: Landing, is_barred: bool, now: Time) {
        let group = &mut self.lockstep.group;
        let in_file = group.building().locked_at_first();
        if group
            .handle(Command::SetLock(floor, is_barred || in_file.contains(floor)).into(), now)
            .is_ok()
        {
            let floor = LandingSet::only(floor);
            self.barred = if is_barred { self.barred | floor } else { self.barred - floor };
            let (floors, badges) = (group.locked_landings(), in_file - self.barred);
            self.effects.push_back(Effect::Locked { floors, badges });
        }
    }

    fn tell_journal(&mut self, now: Time) {
        if let Some(journal) = &mut self.journal {
            self.lockstep.group.take_events(now).into_iter().for_each(|event| journal(event, now));
        }
    }
}

impl Controller for Scripted<'_> {
    fn press(&mut self, call: HallCall, is_priority: bool, now: Time) -> bool {
        let reply = self.lockstep.group.handle(Command::Press { call, is_priority }.into(), now);
        self.tell_journal(now);
        reply.is_ok()
    }

    fn key_in(&mut self, _: Ticket, call: DestinationCall, now: Time) -> Option<Answer> {
        let group = &mut self.lockstep.group;
        // Whoever has no badge was turned away before the keypad.
        let is_authorised = group.building().locked_at_first().contains(call.destination);
        let reply = group.handle(Request { is_authorised, ..Command::Key(call).into() }, now);
        let shown = answer(reply.ok().and_then(|reply| reply.call), group);
        self.tell_journal(now);
        Some(shown)
    }

    fn introduce(&mut self, car: CarId, abilities: Abilities, now: Time) {
        self.lockstep.group.set_abilities(car, abilities, now);
    }

    fn report(&mut self, car: CarId, state: CarState, now: Time) {
        self.lockstep.group.report(car, state, now);
        self.tell_journal(now);
    }

    fn settle(&mut self, now: Time) {
        while let Some((_, incident)) = self.incidents.pop_front_if(|next| next.0 <= now) {
            match incident {
                Incident::Car(car, condition) => {
                    self.effects.push_back(Effect::Condition(car, condition))
                }
                Incident::FireRecall(active) => {
                    // This is never refused.
                    _ = self.lockstep.group.handle(Command::SetFireRecall(active).into(), now);
                    self.effects.extend((!active).then_some(Effect::RecallLifted));
                }
                Incident::Lock(floor, is_barred) => self.bar(floor, is_barred, now),
            }
        }
        self.move_robots(now);
        self.lockstep.settle(now, &|| false);
        self.tell_journal(now);
    }

    fn poll_effect(&mut self) -> Option<Effect> {
        let mut outputs = std::iter::from_fn(|| self.lockstep.group.poll_output());
        outputs.find_map(Effect::of).or_else(|| self.effects.pop_front())
    }

    fn next_wake(&self) -> Time {
        let incident = self.incidents.front().map_or(Time::NEVER, |next| next.0);
        let robots = self.robots.range(..self.robots_in_play()).map(|it| it.next_wake);
        robots.fold(incident.min(self.lockstep.group.next_wake()), Time::min)
    }

    fn last_errand(&self) -> Option<Time> {
        self.robots.back().map(|robot| robot.trip.at)
    }
}
