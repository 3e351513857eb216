//! The people at keypads: they queue, key in, walk, and wait for their own car.

use std::{
    collections::{BTreeMap, VecDeque},
    sync::Arc,
};

use hoistway_model::{Building, CallId, CarId, DestinationCall, HallCall, Landing, Time};
use rand::{SeedableRng, seq::IteratorRandom};
use rand_pcg::Pcg64Mcg;

use super::{
    habits::{Habits, draw},
    queue::Person,
};
use crate::Outcome;

/// So many can be waiting for an answer at one landing.
const KEYPADS_ON_A_LANDING: usize = 8;
/// How long people leave a keypad alone after it has refused a call.
const TRY_AGAIN_S: f64 = 3.0;
/// Keeps these random numbers apart from the traffic's, which come from the same seed.
const STREAM: u64 = u64::from_be_bytes(*b"keypads ");

/// Names one use of a keypad, until its answer has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Ticket(pub u64);

/// What a keypad answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    /// The call is open under this id, with this car if one could be promised.
    Accepted(CallId, Option<CarId>),
    /// It was refused, or was over before the answer came.
    Failed,
}

/// A call, and the people who rely on it. There are none if whoever keyed it has no use for it.
#[derive(Clone, Debug)]
struct Keying {
    call: DestinationCall,
    /// The hall call that a car answers to pick them up.
    button: HallCall,
    people: VecDeque<Person>,
    car: Option<CarId>,
    /// When they will have walked to the car.
    ready_at: Time,
    is_walking: bool,
}

#[derive(Clone, Debug, Default)]
struct AtKeypads {
    queue: VecDeque<Person>,
    /// Those whom a call has failed. They go first, and this time key in once and truly.
    again: VecDeque<(DestinationCall, VecDeque<Person>)>,
    /// The calls that await an answer.
    keyed: Vec<(Ticket, Keying)>,
    /// The open calls that someone relies on, oldest first.
    open: Vec<(CallId, Keying)>,
    is_paused: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Keypads {
    building: Arc<Building>,
    habits: Habits,
    rng: Pcg64Mcg,
    /// By landing.
    landings: Vec<AtKeypads>,
    /// Where each unanswered ticket, and each open call that someone relies on, was keyed in.
    tickets: BTreeMap<Ticket, Landing>,
    calls: BTreeMap<CallId, Landing>,
    next_ticket: u64,
    /// When refused people try again at a landing, soonest first.
    pauses: VecDeque<(Time, Landing)>,
    /// When someone next reaches a car.
    next_arrival: Time,
    unsent: VecDeque<(Ticket, DestinationCall)>,
}

impl Keying {
    /// The true calls of those who rely on it: one for each floor, or more if they fit in no car.
    fn afresh(mut self, building: &Building) -> Vec<(DestinationCall, VecDeque<Person>)> {
        let parties = self.people.make_contiguous().chunk_by(|a, b| a.destination == b.destination);
        let most = |party: &[Person]| {
            building.largest_party(self.call.origin, party[0].destination).max(1)
        };
        let call = |party: &[Person]| {
            let (destination, people) = (party[0].destination, party.len() as u32);
            (DestinationCall { destination, people, ..self.call }, party.iter().copied().collect())
        };
        parties.flat_map(|party| party.chunks(most(party) as usize)).map(call).collect()
    }
}

impl Keypads {
    pub(super) fn new(building: Arc<Building>, habits: Habits, seed: u64) -> Self {
        Self {
            landings: vec![AtKeypads::default(); building.landing_count()],
            building,
            habits,
            rng: Pcg64Mcg::seed_from_u64(seed ^ STREAM),
            tickets: BTreeMap::new(),
            calls: BTreeMap::new(),
            next_ticket: 0,
            pauses: VecDeque::new(),
            next_arrival: Time::NEVER,
            unsent: VecDeque::new(),
        }
    }

    pub(super) fn gather(&mut self, outcomes: &mut [Outcome]) {
        self.habits.gather(outcomes, &mut self.rng);
    }

    #[inline]
    pub(super) fn next_wake(&self) -> Time {
        self.pauses.front().map_or(self.next_arrival, |pause| pause.0.min(self.next_arrival))
    }

    /// Lets time pass. Gives the landings and cars that people have now reached.
    pub(super) fn advance(&mut self, now: Time) -> Vec<(HallCall, CarId)> {
        while let Some((_, origin)) = self.pauses.pop_front_if(|pause| pause.0 <= now) {
            self.landings[origin.index()].is_paused = false;
            self.use_keypads(origin);
        }
        let mut reached = Vec::new();
        if self.next_arrival <= now {
            self.next_arrival = Time::NEVER;
            let open = self.landings.iter_mut().flat_map(|landing| &mut landing.open);
            for (_, keying) in open.filter(|open| open.1.is_walking) {
                keying.is_walking = keying.ready_at > now;
                if keying.is_walking {
                    self.next_arrival = self.next_arrival.min(keying.ready_at);
                } else {
                    reached.extend(keying.car.map(|car| (keying.button, car)));
                }
            }
        }
        reached
    }

    /// The next call that someone has keyed in.
    #[inline]
    pub(super) fn poll_keying(&mut self) -> Option<(Ticket, DestinationCall)> {
        self.unsent.pop_front()
    }

    /// The open calls that someone relies on.
    pub(super) fn calls(&self) -> impl Iterator<Item = CallId> {
        self.calls.keys().copied()
    }

    /// Someone comes to the keypads. Call [`Self::use_keypads`] once their whole party has.
    pub(super) fn join(&mut self, person: Person, origin: Landing) {
        self.landings[origin.index()].queue.push_back(person);
    }

    /// Has the parties at the head of the queue key in, as long as a keypad is free.
    pub(super) fn use_keypads(&mut self, origin: Landing) {
        loop {
            let landing = &mut self.landings[origin.index()];
            if landing.is_paused || landing.keyed.len() >= KEYPADS_ON_A_LANDING {
                return;
            }
            if let Some((call, people)) = landing.again.pop_front() {
                self.send(call, people);
                continue;
            }
            let Some(&first) = landing.queue.front() else { return };
            let most = self.building.largest_party(origin, first.destination).max(1) as usize;
            let is_with = |other: &&Person| {
                (other.since, other.destination) == (first.since, first.destination)
            };
            let size = landing.queue.iter().take(most).take_while(is_with).count();
            let people: VecDeque<Person> = landing.queue.drain(..size).collect();
            let is_priority = people.iter().any(|person| person.has_priority);
            let call =
                DestinationCall { is_priority, ..DestinationCall::new(origin, first.destination) };
            if let Some(people) = self.unless_tailgating(call, people) {
                self.key_in(call, people);
            }
        }
    }

    /// They follow someone who waits for the same floor, or else anyone who goes their way.
    fn unless_tailgating(
        &mut self,
        call: DestinationCall,
        people: VecDeque<Person>,
    ) -> Option<VecDeque<Person>> {
        if !draw(self.habits.tailgate, &mut self.rng) || call.is_priority {
            return Some(people);
        }
        let serves = |car: CarId| self.building.car(car).serves.contains(call.destination);
        let open = self.landings[call.origin.index()].open.iter_mut().map(|open| &mut open.1);
        let button = call.hall_call(&self.building);
        let going = open.filter(|it| it.button == button && it.car.is_some_and(serves));
        let Some(followed) = going.min_by_key(|it| it.call.destination != call.destination) else {
            return Some(people);
        };
        followed.people.extend(people);
        None
    }

    fn key_in(&mut self, alone: DestinationCall, people: VecDeque<Person>) {
        let Self { habits, rng, building, .. } = self;
        let size = if draw(habits.key_for_all, rng) { 1 } else { people.len() as u32 };
        let call =
            DestinationCall { people: size, is_accessible: draw(habits.accessible, rng), ..alone };
        let repeats = if draw(habits.key_repeatedly, rng) { 2 } else { 0 };
        let elsewhere = building.landings().filter(|&to| building.connects(call.origin, to));
        let stray = draw(habits.walk_away, rng).then(|| elsewhere.choose(rng)).flatten();
        let unused = std::iter::repeat_n(call, repeats)
            .chain(stray.map(|to| DestinationCall::new(call.origin, to)));
        unused.for_each(|call| self.send(call, VecDeque::new()));
        self.send(call, people);
    }

    fn send(&mut self, call: DestinationCall, people: VecDeque<Person>) {
        let ticket = Ticket(self.next_ticket);
        self.next_ticket += 1;
        let button = call.hall_call(&self.building);
        let keying =
            Keying { call, button, people, car: None, ready_at: Time::NEVER, is_walking: false };
        self.landings[call.origin.index()].keyed.push((ticket, keying));
        self.tickets.insert(ticket, call.origin);
        self.unsent.push_back((ticket, call));
    }

    /// Keeps only some of those who await this answer.
    pub(super) fn retain_people(&mut self, ticket: Ticket, keeps: impl FnMut(&Person) -> bool) {
        let Some(origin) = self.tickets.get(&ticket) else { return };
        let mut keyed = self.landings[origin.index()].keyed.iter_mut();
        if let Some((_, keying)) = keyed.find(|keyed| keyed.0 == ticket) {
            keying.people.retain(keeps);
        }
    }

    pub(super) fn hear(&mut self, ticket: Ticket, answer: Answer, now: Time) {
        let Some(origin) = self.tickets.remove(&ticket) else { return };
        let landing = &mut self.landings[origin.index()];
        let Some((_, keying)) = landing.keyed.extract_if(.., |keyed| keyed.0 == ticket).next()
        else {
            return;
        };
        match answer {
            _ if keying.people.is_empty() => {}
            Answer::Accepted(id, car) => {
                landing.open.push((id, keying));
                self.calls.insert(id, origin);
                self.see_promise(id, car, now);
            }
            Answer::Failed => {
                landing.again.extend(keying.afresh(&self.building));
                if !std::mem::replace(&mut landing.is_paused, true) {
                    self.pauses.push_back((now + TRY_AGAIN_S, origin));
                }
            }
        }
        self.use_keypads(origin);
    }

    /// People set off when they are told a car, and again if they are told another.
    pub(super) fn see_promise(&mut self, id: CallId, car: Option<CarId>, now: Time) {
        let Some(origin) = self.calls.get(&id) else { return };
        let mut open = self.landings[origin.index()].open.iter_mut();
        let Some((_, keying)) = open.find(|open| open.0 == id && open.1.car != car) else { return };
        (keying.car, keying.is_walking) = (car, true);
        keying.ready_at = now + self.building.walk_s(keying.call.is_accessible);
        self.next_arrival = self.next_arrival.min(keying.ready_at);
    }

    /// Whoever relied on the call, and is still on the landing, keys in again.
    pub(super) fn see_ended(&mut self, id: CallId) {
        let Some(origin) = self.calls.remove(&id) else { return };
        let AtKeypads { open, again, .. } = &mut self.landings[origin.index()];
        for (_, keying) in open.extract_if(.., |open| open.0 == id) {
            again.extend(keying.afresh(&self.building));
        }
        self.use_keypads(origin);
    }

    /// Takes out the next person for this car, which stands open under `call`.
    pub(super) fn take(&mut self, call: HallCall, car: CarId, now: Time) -> Option<Person> {
        let (open, serves) =
            (&mut self.landings[call.landing.index()].open, self.building.car(car).serves);
        let (place, person) = open.iter_mut().enumerate().find_map(|(place, (_, keying))| {
            let is_theirs =
                keying.car == Some(car) && keying.button == call && keying.ready_at <= now;
            let first =
                keying.people.iter().position(|it| is_theirs && serves.contains(it.destination))?;
            Some((place, keying.people.remove(first)?))
        })?;
        if open[place].1.people.is_empty() {
            self.calls.remove(&open.remove(place).0);
        }
        Some(person)
    }
}
