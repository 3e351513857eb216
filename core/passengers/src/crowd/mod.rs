//! The crowd state machine: door events and the time go in; presses and passages come out.

mod cabin;
mod habits;
mod keypads;
mod locks;
mod queue;
mod stuck_button;

use std::{collections::VecDeque, sync::Arc};

use hoistway_model::{
    Building, ByButton, CallId, CarId, CarSet, DestinationCall, DoorEvent, HallCall, Landing,
    LandingSet, Passage, Step, Time,
};

use self::{
    cabin::{Cabin, OpenDoors, Trust},
    keypads::Keypads,
    locks::Locks,
    queue::{Person, Queue},
};
pub use self::{
    habits::Habits,
    keypads::{Answer, Ticket},
    stuck_button::StuckButton,
};
use crate::{Outcome, Trip};

/// How long riders stay in a car whose doors should have begun to close.
const PATIENCE_S: f64 = 20.0;
/// How soon people press again, when a car that they have given up on puts the lamp out.
const PRESS_AGAIN_S: f64 = 3.0;

/// What someone on a landing does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// Presses a hall button.
    Press(HallCall),
    /// Places a priority call at a hall button.
    PressWithPriority(HallCall),
    /// Keys in a destination call, and waits for [`Crowd::hear`].
    Key(Ticket, DestinationCall),
    /// Comes up to a car's open doors, from either side.
    Approach(CarId),
}

/// Every passenger of one run.
///
/// Wherever someone waits at buttons, either the button has been pressed or a car stands open under that
/// lantern. Whoever is still there when that car stops taking people presses again. Riders give
/// up on a car whose doors stay open, step out, and wait for another.
///
/// At a keypad, people key in, walk, and board only the car that they were told. Whoever is still
/// there when their call ends keys in again.
///
/// Whoever would have to call or press for a locked floor is turned away, unless they have a badge for it.
///
/// A driver makes it with [`Crowd::new`], and repeats these steps until [`Crowd::is_done`], or
/// until it gives up, since some trips may never be finished:
///
/// 1. It passes on one event, with the time, which must never go back:
///    - from a car's doors: [`Crowd::see`]. If that gives a [`Passage`], it hands it to the car;
///    - from a lamp that went out with no car there: [`Crowd::see_dark`];
///    - from the signs at the lifts: [`Crowd::see_locks`];
///    - from a keypad or its display: [`Crowd::hear`], [`Crowd::see_promise`] or [`Crowd::see_ended`];
///    - from the clock: [`Crowd::advance`], when [`Crowd::next_wake`] has come.
/// 2. It empties [`Crowd::poll_action`]. A call goes to the group, and an approach to its car.
///
/// Then [`Crowd::into_outcomes`] says how each person fared.
#[derive(Clone, Debug)]
pub struct Crowd {
    building: Arc<Building>,
    outcomes: Vec<Outcome>,
    arrived: usize,
    delivered: usize,
    stops: u64,
    queues: ByButton<Queue>,
    keypads: Keypads,
    locks: Locks,
    cabins: Vec<Cabin>,
    stuck_buttons: Vec<StuckButton>,
    patience_s: f64,
    actions: VecDeque<Action>,
}

impl Crowd {
    /// Nobody has arrived yet. A trip that no one car can make is never delivered.
    pub fn new(building: Arc<Building>, mut trips: Vec<Trip>) -> Self {
        Trip::sort(&mut trips);
        Self {
            outcomes: Outcome::for_each_of(trips),
            arrived: 0,
            delivered: 0,
            stops: 0,
            queues: ByButton::new(&building, Queue::default()),
            keypads: Keypads::new(building.clone(), Habits::default(), 0),
            locks: Locks::default(),
            cabins: vec![Cabin::default(); building.cars().len()],
            stuck_buttons: Vec::new(),
            patience_s: PATIENCE_S,
            actions: VecDeque::new(),
            building,
        }
    }

    /// Gives people these habits, before any has arrived. The seed draws who has which.
    pub fn set_habits(&mut self, habits: Habits, seed: u64) {
        self.keypads = Keypads::new(self.building.clone(), habits, seed);
        self.keypads.gather(&mut self.outcomes);
        (self.locks.without_badges, self.locks.seed) = (habits.without_badges, seed);
    }

    /// Makes these buttons press themselves, whether or not anyone is there.
    pub fn stick(&mut self, buttons: &[StuckButton]) {
        self.stuck_buttons.extend(buttons);
    }

    /// Has riders wait at least this long for doors to close, where news of them may be late.
    pub fn allow_for_delays(&mut self, delay_s: f64) {
        self.patience_s = PATIENCE_S.max(delay_s);
    }

    /// When [`Self::advance`] next has something to do.
    #[inline]
    pub fn next_wake(&self) -> Time {
        let arrival = self.outcomes.get(self.arrived).map_or(Time::NEVER, |next| next.trip().at);
        let presses = self.stuck_buttons.iter().map(StuckButton::next_press);
        presses
            .chain(self.cabins.iter().map(Cabin::next_wake))
            .fold(arrival.min(self.keypads.next_wake()), Time::min)
    }

    /// Lets time pass, and lets in everyone who is due. Their waits run from when they were due.
    pub fn advance(&mut self, now: Time) {
        let pressed = self.stuck_buttons.iter_mut().filter_map(|button| button.poll_press(now));
        self.actions.extend(pressed.map(Action::Press));
        while let Some(trip) = self.outcomes.get(self.arrived).map(Outcome::trip)
            && trip.at <= now
        {
            let Trip { at: since, origin, destination } = trip;
            let has_priority = self.outcomes[self.arrived].has_priority;
            self.join(Person { index: self.arrived, destination, since, has_priority }, origin);
            self.arrived += 1;
            if self.building.has_keypad(origin)
                && self.outcomes.get(self.arrived).is_none_or(|next| next.trip() != trip)
            {
                self.keypads.use_keypads(origin);
            }
        }
        if self.keypads.next_wake() <= now {
            for (call, car) in self.keypads.advance(now) {
                self.approach(call, CarSet::only(car));
            }
        }
        for car in self.building.car_ids() {
            if self.cabins[car.index()].next_wake() <= now {
                self.give_up_on(car);
            }
        }
    }

    /// Shows the crowd what a car's doors did. Exactly [`DoorEvent::Free`] gets an answer.
    pub fn see(&mut self, car: CarId, event: DoorEvent, now: Time) -> Option<Passage> {
        self.advance(now);
        match event {
            DoorEvent::Opened { landing, lantern, evacuate } => {
                let same_stop =
                    self.cabins[car.index()].open.filter(|open| open.landing == landing);
                self.stops += u64::from(same_stop.is_none());
                let since = same_stop.map_or(now, |open| open.since);
                let doors = &self.building.car(car).doors;
                let patience_s = self.patience_s + self.building.longest_hold_s(car, landing);
                let trust = match same_stop.map(|open| open.trust) {
                    None => Trust::Until(now + (doors.open_s + doors.dwell_s + patience_s)),
                    Some(Trust::Lost { .. }) => Trust::Lost { press_at: now + PRESS_AGAIN_S },
                    Some(trust) => trust,
                };
                self.set_doors(car, Some(OpenDoors { landing, lantern, evacuate, since, trust }));
                None
            }
            DoorEvent::Closing => {
                self.set_doors(car, None);
                None
            }
            DoorEvent::Free => {
                let step = self.step(car, now).unwrap_or(Step::Nobody);
                Some(Passage { step, aboard: self.aboard(car) })
            }
        }
    }

    /// Shows the crowd that a button's lamp is out. Anyone who waits there presses again, at once
    /// or when the car that stands open for them closes.
    pub fn see_dark(&mut self, call: HallCall, now: Time) {
        self.advance(now);
        self.queues[call].pressed = false;
        if !self.cabins.iter().any(|cabin| cabin.open.and_then(OpenDoors::call) == Some(call)) {
            self.summon(call);
        }
    }

    /// Shows the crowd which floors are locked now, and which floors a badge opens.
    pub fn see_locks(&mut self, landings: LandingSet, badges: LandingSet) {
        (self.locks.landings, self.locks.badges) = (landings, badges);
    }

    /// The floors that are locked now, and that a badge opens.
    pub fn behind_badges(&self) -> LandingSet {
        self.locks.landings & self.locks.badges
    }

    /// Gives the crowd a keypad's answer. After a failure they try again, a little later.
    pub fn hear(&mut self, ticket: Ticket, answer: Answer, now: Time) {
        if answer == Answer::Failed {
            self.keypads.retain_people(ticket, |person| self.locks.admit(person));
        }
        self.keypads.hear(ticket, answer, now);
        self.advance(now);
    }

    /// Shows the crowd which car a destination call has now.
    pub fn see_promise(&mut self, id: CallId, car: Option<CarId>, now: Time) {
        self.keypads.see_promise(id, car, now);
        self.advance(now);
    }

    /// Shows the crowd that a destination call is no longer open.
    pub fn see_ended(&mut self, id: CallId) {
        self.keypads.see_ended(id);
    }

    /// The destination calls that someone on a landing relies on.
    pub fn destination_calls(&self) -> impl Iterator<Item = CallId> {
        self.keypads.calls()
    }

    /// The next thing that someone did.
    #[inline]
    pub fn poll_action(&mut self) -> Option<Action> {
        self.actions
            .pop_front()
            .or_else(|| self.keypads.poll_keying().map(|(ticket, call)| Action::Key(ticket, call)))
    }

    /// The floors that a car's riders want, for them to press again if the car forgets.
    pub fn riders(&self, car: CarId) -> LandingSet {
        self.cabins[car.index()].riders.iter().map(|rider| rider.destination).collect()
    }

    /// How many people are in a car.
    pub fn aboard(&self, car: CarId) -> u32 {
        self.cabins[car.index()].riders.len() as u32
    }

    /// The buttons at which someone waits.
    pub fn waiting(&self) -> impl Iterator<Item = HallCall> {
        let is_wanted = |call: &HallCall| self.queues[*call].wants().next().is_some();
        self.building.buttons().filter(is_wanted)
    }

    /// Whether everyone has been delivered or turned away.
    #[inline]
    pub fn is_done(&self) -> bool {
        self.delivered + self.turned_away() == self.outcomes.len()
    }

    /// How many have come to a landing so far.
    pub fn arrived(&self) -> usize {
        self.arrived
    }

    /// How many are waiting or riding.
    #[inline]
    pub fn under_way(&self) -> usize {
        self.arrived - self.delivered - self.turned_away()
    }

    /// How many have reached their destination.
    pub fn delivered(&self) -> usize {
        self.delivered
    }

    /// How many have left because their floor was locked.
    #[inline]
    pub fn turned_away(&self) -> usize {
        self.locks.turned_away.len()
    }

    /// How many door openings the crowd has seen.
    pub fn stops(&self) -> u64 {
        self.stops
    }

    /// One for each trip, delivered or not, in order of arrival.
    pub fn outcomes(&self) -> &[Outcome] {
        &self.outcomes
    }

    /// [`Self::outcomes`], less those who were turned away.
    pub fn into_outcomes(mut self) -> Vec<Outcome> {
        let mut places = 0..;
        self.outcomes
            .retain(|_| places.next().is_some_and(|it| !self.locks.turned_away.contains(&it)));
        self.outcomes
    }

    fn join(&mut self, person: Person, landing: Landing) {
        let Some(way) = self.building.direction(landing, person.destination) else { return };
        let call = HallCall::new(landing, way);
        let cars = self.building.connecting(landing, person.destination);
        if cars.is_empty() || !self.locks.admit(&person) {
            return;
        }
        if self.building.has_keypad(landing) {
            return self.keypads.join(person, landing);
        }
        let is_first = self.queues[call].join(person, cars);
        if !self.approach(call, cars) && (is_first || person.has_priority) {
            self.press(call);
        }
    }

    /// Sends people to those of `cars` that stand open for `call` with room, if there are any.
    fn approach(&mut self, call: HallCall, cars: CarSet) -> bool {
        let before = self.actions.len();
        for car in cars.iter() {
            let Cabin { riders, open } = &self.cabins[car.index()];
            let staying = riders.iter().filter(|rider| rider.destination != call.landing);
            if open.and_then(OpenDoors::call) == Some(call)
                && staying.count() < self.building.car(car).capacity as usize
            {
                self.actions.push_back(Action::Approach(car));
            }
        }
        self.actions.len() > before
    }

    /// A second press of a lit button could bring a second car, so people make only one, unless it
    /// adds priority.
    fn press(&mut self, call: HallCall) {
        let Queue { pressed, pressed_with_priority, with_priority, .. } = &mut self.queues[call];
        let has_priority = *with_priority > 0;
        if !*pressed || has_priority && !*pressed_with_priority {
            (*pressed, *pressed_with_priority) = (true, has_priority);
            let press = if has_priority { Action::PressWithPriority } else { Action::Press };
            self.actions.push_back(press(call));
        }
    }

    /// Has everyone at this button turn to an open car, or else press.
    fn summon(&mut self, call: HallCall) {
        let wants: Vec<CarSet> = self.queues[call].wants().collect();
        for cars in wants {
            if !self.approach(call, cars) {
                self.press(call);
            }
        }
    }

    fn set_doors(&mut self, car: CarId, doors: Option<OpenDoors>) {
        let before = std::mem::replace(&mut self.cabins[car.index()].open, doors);
        let shown = doors.and_then(OpenDoors::shown);
        if let Some(call) = shown {
            self.queues[call].pressed = false;
        }
        if let Some(left) = before.and_then(OpenDoors::shown).filter(|&call| Some(call) != shown) {
            self.summon(left);
        }
    }

    /// Has a car's riders make for the doorway, and those on its landing call another.
    fn give_up_on(&mut self, car: CarId) {
        let Some(open) = &mut self.cabins[car.index()].open else { return };
        if !open.is_abandoned() {
            self.actions.push_back(Action::Approach(car));
        }
        open.trust = Trust::Lost { press_at: Time::NEVER };
        if let Some(call) = open.shown() {
            self.summon(call);
        }
    }

    /// Riders leave before anyone boards, and those who are at their floor go first.
    fn step(&mut self, car: CarId, now: Time) -> Option<Step> {
        let (cabin, doors) = (&mut self.cabins[car.index()], &self.building.car(car).doors);
        let (open, passage_s) = (cabin.open?, doors.transfer_s + doors.dwell_s);
        let patience_s = self.patience_s + self.building.longest_hold_s(car, open.landing);
        let all_leave = open.evacuate || open.is_abandoned();
        let is_there = cabin.riders.iter().position(|rider| rider.destination == open.landing);
        if let Some(place) = is_there.or((all_leave && !cabin.riders.is_empty()).then_some(0)) {
            cabin.allow_passage(passage_s, patience_s, now);
            let rider = cabin.riders.remove(place);
            let outcome = &mut self.outcomes[rider.index];
            if rider.destination == open.landing {
                outcome.arrive(open.since);
                self.delivered += 1;
            } else if open.is_abandoned() && outcome.first_boarded_at(open.since) {
                outcome.wait_again();
                self.join(rider, open.landing);
            } else {
                self.join(Person { since: now, ..rider }, open.landing);
            }
            self.keypads.use_keypads(open.landing);
            return Some(Step::Leaves);
        }
        let has_room = cabin.riders.len() < self.building.car(car).capacity as usize;
        let call = open.call().filter(|_| has_room)?;
        let person = std::iter::from_fn(|| self.queues[call].take(car))
            .find(|person| self.locks.admit(person))
            .or_else(|| self.keypads.take(call, car, now))?;
        cabin.allow_passage(passage_s, patience_s, now);
        cabin.riders.push(person);
        self.outcomes[person.index].board(car, open.since, now);
        Some(Step::Boards(person.destination))
    }
}
