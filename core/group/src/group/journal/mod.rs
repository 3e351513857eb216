//! The group's part of the journal.
//!
//! What an operator asks for, an answer and a stop are noted as they happen. Everything else is
//! found by comparing the group with what the journal last said of it, so that no way of lighting
//! or moving a call, or of losing a car, can go unrecorded.

#[cfg(test)]
mod tests;
mod words;

use hoistway_journal::{CarNote, Event, Kind, Stop};
use hoistway_model::{CallId, CarId, HallCall, Landing, LandingSet, Mode, Time};

pub(super) use self::words::mode_in_words;
use super::{Availability, Group, calls::Lit, visit::Visit};

/// Why something changes that nobody has just asked for.
const FROM_STORE: &str = "the store has it so";

/// What the journal has been told.
#[derive(Debug, Default)]
pub(super) struct Journal {
    /// Events that the driver has not yet taken.
    events: Vec<Event>,
    calls: Vec<ToldCall>,
    cars: Vec<(Availability, Mode)>,
    stuck_buttons: Vec<HallCall>,
    fire_recall: bool,
    locked: LandingSet,
}

#[derive(Debug)]
struct ToldCall {
    id: CallId,
    call: HallCall,
    lit_at: Time,
    holder: Holder,
    is_priority: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Holder {
    /// It has a car, or had when the journal last spoke of it.
    Car(CarId),
    /// It waits for the next plan.
    Undecided,
    /// No plan can give it a car.
    Nobody,
}

impl Holder {
    fn car(self) -> Option<CarId> {
        if let Self::Car(car) = self { Some(car) } else { None }
    }
}

impl Group {
    /// Has the group make events from now on, for [`Self::take_events`].
    pub fn keep_journal(&mut self) {
        let cars = vec![(Availability::Disconnected, Mode::Normal); self.members.len()];
        self.journal = Some(Box::new(Journal { cars, ..Journal::default() }));
    }

    /// What has happened since this was last called. Call it after each step.
    pub fn take_events(&mut self, now: Time) -> Vec<Event> {
        let Some(mut journal) = self.journal.take() else { return Vec::new() };
        if std::mem::replace(&mut journal.fire_recall, self.fire_recall) != self.fire_recall {
            journal.events.push(fire_recall(self.fire_recall).because(FROM_STORE));
        }
        self.compare_locks(&mut journal);
        self.compare_cars(&mut journal);
        self.compare_buttons(&mut journal);
        self.compare_calls(&mut journal, now);
        let events = std::mem::take(&mut journal.events);
        self.journal = Some(journal);
        events
    }

    /// Notes an event, which is only made if a journal is kept.
    pub(super) fn note(&mut self, event: impl FnOnce(&Self) -> Event) {
        let event = self.journal.is_some().then(|| event(self));
        self.journal.iter_mut().zip(event).for_each(|(journal, event)| journal.events.push(event));
    }

    /// Notes that the journal's call at this button ends so. Says whether it had one.
    pub(super) fn note_end(
        &mut self,
        call: HallCall,
        kind: Kind,
        car: Option<CarId>,
        now: Time,
    ) -> bool {
        let told = self
            .journal
            .as_mut()
            .and_then(|it| it.calls.extract_if(.., |told| told.call == call).next());
        let Some(told) = told else { return false };
        self.note(|group| Event {
            car: car.map(|car| group.id(car).to_owned()),
            ..group.ending(kind, &told, now)
        });
        true
    }

    /// Notes an operator's word on fire recall, before the group takes it up.
    pub(super) fn note_fire_recall(&mut self, active: bool) {
        self.note(|group| fire_recall(active).changing(group.fire_recall != active));
        self.journal.iter_mut().for_each(|journal| journal.fire_recall = active);
    }

    /// The same for a lock.
    pub(super) fn note_lock(&mut self, floor: Landing, is_locked: bool) {
        let was_locked = self.locked_floors().contains(floor);
        self.note(|group| group.lock(floor, is_locked).changing(was_locked != is_locked));
        match &mut self.journal {
            Some(journal) if is_locked => journal.locked.insert(floor),
            Some(journal) => drop(journal.locked.remove(floor)),
            None => {}
        }
    }

    pub(super) fn note_stop(&mut self, car: CarId, visit: &Visit, now: Time) {
        self.note(|group| {
            let labels = |floors: LandingSet| {
                floors.iter().map(|at| group.building.label(at).to_owned()).collect()
            };
            let first_came = visit.answered.map_or(visit.opened, |callers| callers.since);
            // Whoever comes starts the dwell again.
            let dwell_s = group.building.car(car).doors.dwell_s;
            let stop = Stop {
                people_in: tenths(visit.boarded),
                people_out: tenths(visit.alighted),
                pressed: labels(visit.pressed),
                bound_for: labels(group.members[car.index()].track.state.car_calls),
                is_full: group.members[car.index()].track.state.full,
                came_before_s: [now - first_came, dwell_s.min(now - first_came)].map(tenths),
            };
            let floor = Some(group.building.label(visit.landing).to_owned());
            Event { floor, direction: visit.lantern, stop: Some(stop), ..Event::new(Kind::Stop) }
                .of_car(group.id(car))
        });
    }

    /// An event about a button.
    pub(super) fn at_button(&self, kind: Kind, call: HallCall) -> Event {
        let floor = Some(self.building.label(call.landing).to_owned());
        Event { floor, direction: Some(call.direction), ..Event::new(kind) }
    }

    /// What each car is doing, or why it cannot come to this landing.
    pub(super) fn what_cars_do(&self, call: HallCall) -> Vec<CarNote> {
        let note = |car| CarNote(self.id(car).to_owned(), self.doing(car, call));
        self.building.car_ids().map(note).collect()
    }

    pub(super) fn id(&self, car: CarId) -> &str {
        &self.building.car(car).id
    }

    fn ending(&self, kind: Kind, told: &ToldCall, now: Time) -> Event {
        let waited_s = Some(tenths(now - told.lit_at));
        Event { call_id: Some(told.id.0), waited_s, ..self.at_button(kind, told.call) }
    }

    fn lock(&self, floor: Landing, is_locked: bool) -> Event {
        let kind = if is_locked { Kind::Locked } else { Kind::Unlocked };
        Event { floor: Some(self.building.label(floor).to_owned()), ..Event::new(kind) }
    }

    fn compare_locks(&self, journal: &mut Journal) {
        let locked = self.locked_floors();
        let told = std::mem::replace(&mut journal.locked, locked);
        for floor in ((locked - told) | (told - locked)).iter() {
            let event = self.lock(floor, locked.contains(floor));
            journal.events.push(event.because("the store or the building file has it so"));
        }
    }

    fn compare_cars(&self, journal: &mut Journal) {
        for (car, told) in self.building.car_ids().zip(&mut journal.cars) {
            let member = &self.members[car.index()];
            let (availability, mode) = (member.availability(), member.track.state.mode);
            let event = |kind, state: &str| {
                Event { state: Some(state.to_owned()), ..Event::new(kind) }.of_car(self.id(car))
            };
            if mode != told.1 {
                journal.events.push(event(Kind::Mode, words::mode(mode)));
            }
            if availability != told.0 {
                let reason = self.why_unavailable(car).map(|why| format!("it {why}"));
                journal.events.push(Event {
                    reason,
                    ..event(Kind::Availability, words::availability(availability))
                });
            }
            *told = (availability, mode);
        }
    }

    fn compare_buttons(&self, journal: &mut Journal) {
        if self.stuck_buttons().eq(journal.stuck_buttons.iter().copied()) {
            return;
        }
        let before = std::mem::replace(&mut journal.stuck_buttons, self.stuck_buttons().collect());
        let after = &journal.stuck_buttons;
        for (kind, these, not_those) in
            [(Kind::ButtonRecovered, &before, after), (Kind::ButtonStuck, after, &before)]
        {
            let changed = these.iter().filter(|call| !not_those.contains(call));
            journal.events.extend(changed.map(|&call| self.at_button(kind, call)));
        }
    }

    /// An echo is left out until it proves to be a call, since it is mostly answered at once.
    fn compare_calls(&self, Journal { events, calls, .. }: &mut Journal, now: Time) {
        for gone in calls.extract_if(.., |told| self.calls.iter().all(|lit| lit.id != told.id)) {
            let kind = if self.fire_recall { Kind::Recalled } else { Kind::Cancelled };
            events.push(self.ending(kind, &gone, now).because(FROM_STORE));
        }
        for lit in self.calls.iter().filter(|lit| !lit.echo) {
            let place = calls.iter().position(|told| told.id == lit.id).unwrap_or_else(|| {
                events.push(self.lighting(lit, now));
                calls.push(ToldCall {
                    id: lit.id,
                    call: lit.call,
                    lit_at: lit.lit_at,
                    holder: Holder::Undecided,
                    is_priority: lit.is_priority,
                });
                calls.len() - 1
            });
            if lit.is_priority && !std::mem::replace(&mut calls[place].is_priority, true) {
                let event = self.at_button(Kind::Prioritised, lit.call);
                let car = calls[place].holder.car().map(|car| self.id(car).to_owned());
                events.push(Event { call_id: Some(lit.id.0), car, ..event });
            }
            let holder = match lit.holder {
                Some(car) => Holder::Car(car),
                None if self.candidates(lit, now).is_empty() => Holder::Nobody,
                None => Holder::Undecided,
            };
            let before = std::mem::replace(&mut calls[place].holder, holder);
            events.extend(self.change_of_holder(lit, before, holder, now));
        }
    }

    fn lighting(&self, lit: &Lit, now: Time) -> Event {
        Event {
            call_id: Some(lit.id.0),
            reason: self.why_lit(lit, now),
            follows_full_car: self.follows_full_car(lit),
            priority: lit.is_priority,
            cars: self.what_cars_do(lit.call),
            ..self.at_button(Kind::Lit, lit.call)
        }
    }

    fn change_of_holder(
        &self,
        lit: &Lit,
        before: Holder,
        after: Holder,
        now: Time,
    ) -> Option<Event> {
        let lost = |car| {
            format!(
                "car {} {}",
                self.id(car),
                self.why_unavailable(car).unwrap_or_else(|| "lost it".to_owned())
            )
        };
        let (kind, reason) = match (before, after) {
            _ if before == after => return None,
            (Holder::Car(from), Holder::Car(to)) => {
                (Kind::Moved, self.why_moved(lit, from, to, now))
            }
            (_, Holder::Car(car)) => {
                (Kind::Assigned, format!("it {}", self.expected(car, lit.call, now)))
            }
            (Holder::Car(car), Holder::Undecided) => (Kind::WithoutCar, lost(car)),
            (Holder::Car(car), Holder::Nobody) => {
                (Kind::WithoutCar, format!("{}, and {}", lost(car), self.why_no_car(lit)))
            }
            (_, Holder::Nobody) => (Kind::WithoutCar, self.why_no_car(lit).to_owned()),
            (_, Holder::Undecided) => return None,
        };
        let car = lit.holder.map(|car| self.id(car).to_owned());
        Some(
            Event { call_id: Some(lit.id.0), car, ..self.at_button(kind, lit.call) }
                .because(reason),
        )
    }
}

fn fire_recall(active: bool) -> Event {
    Event::new(if active { Kind::FireRecall } else { Kind::FireRecallLifted })
}

pub(super) fn tenths(value: f64) -> f64 {
    (value.max(0.0) * 10.0).round() / 10.0
}
