//! The events that are found by comparing the group with what the journal last said of it.
//!
//! An operator's act, an answer, a stop, and each step of a promise or a reservation are noted as they
//! happen. All else is found here, so that no way of lighting or moving a call, or of losing a car, can
//! go unrecorded.

mod reasons;

use hoistway_journal::{Event, Kind, Stop, Timed};
use hoistway_model::{HallCall, Landing, LandingSet, Mode};

use self::reasons::Holder;
pub(crate) use self::reasons::Reasons;
use crate::{
    Availability, Lit, ServedCall,
    cars::{Member, Visit, why_unavailable},
    context::{Context, GroupMode, tenths},
};

/// Why something changes that nobody has just asked for.
const FROM_STORE: &str = "the store has it so";

/// What the journal has been told.
#[derive(Debug)]
pub(crate) struct Told {
    calls: Vec<(Lit, Holder)>,
    cars: Vec<(Availability, Mode)>,
    stuck_buttons: Vec<HallCall>,
    mode: GroupMode,
    locked: LandingSet,
}

impl Told {
    pub(crate) fn new(cx: &Context) -> Self {
        Self {
            calls: Vec::new(),
            cars: vec![(Availability::Disconnected, Mode::Normal); cx.building.cars().len()],
            stuck_buttons: Vec::new(),
            mode: GroupMode::Normal,
            locked: LandingSet::EMPTY,
        }
    }

    /// Notes that the journal's call at this button is put out so. Says whether it had one.
    pub(crate) fn end_call(
        &mut self,
        call: HallCall,
        kind: Kind,
        reason: Option<&str>,
        cx: &mut Context,
    ) -> bool {
        let told = self.calls.extract_if(.., |told| told.0.call == call).next();
        let reason = reason.map(str::to_owned);
        told.inspect(|(lit, _)| cx.note(|cx| Event { reason, ..ending(kind, lit, cx) })).is_some()
    }

    /// The answer of a second car has no id, since the lit call goes on.
    pub(crate) fn answer(
        &mut self,
        ServedCall { id, call, car, since, .. }: ServedCall,
        cx: &mut Context,
    ) {
        let was_lit = self.calls.extract_if(.., |told| told.0.id == id).count() > 0;
        cx.note(|cx| Event {
            call_id: was_lit.then_some(id.0),
            waited_s: Some(tenths(cx.now - since)),
            ..cx.at_button(Kind::Answered, call).of_car(&cx.name(car))
        });
    }

    /// Notes an operator's word on the mode.
    pub(crate) fn set_mode(&mut self, is_change: bool, cx: &mut Context) {
        self.mode = cx.mode;
        cx.note(|cx| of_mode(cx.mode).changing(is_change));
    }

    /// The same for a lock.
    pub(crate) fn set_lock(
        &mut self,
        landing: Landing,
        is_locked: bool,
        is_change: bool,
        cx: &mut Context,
    ) {
        let landings = LandingSet::only(landing);
        self.locked = if is_locked { self.locked | landings } else { self.locked - landings };
        cx.note(|cx| of_lock(landing, is_locked, cx).changing(is_change));
    }

    /// The events that bring the journal up to date with the group.
    pub(crate) fn catch_up(&mut self, group: &Reasons<'_>, locked: LandingSet) -> Vec<Event> {
        let (cx, mut events) = (group.cx, Vec::new());
        if std::mem::replace(&mut self.mode, cx.mode) != cx.mode {
            events.push(of_mode(cx.mode).because(FROM_STORE));
        }
        let told = std::mem::replace(&mut self.locked, locked);
        for landing in ((locked - told) | (told - locked)).iter() {
            let event = of_lock(landing, locked.contains(landing), cx);
            events.push(event.because("the store or the building file has it so"));
        }
        self.compare_cars(group, &mut events);
        self.compare_buttons(group, &mut events);
        self.compare_calls(group, &mut events);
        events
    }

    fn compare_cars(&mut self, group: &Reasons<'_>, events: &mut Vec<Event>) {
        for (car, told) in group.cars.iter().zip(&mut self.cars) {
            let (availability, mode) = (car.availability(), car.state().mode);
            let event = |kind, state| {
                Event { state: Some(state), ..Event::new(kind) }.of_car(&car.spec().id)
            };
            if mode != told.1 {
                events.push(event(Kind::Mode, mode.to_string()));
            }
            if availability != told.0 {
                let reason = why_unavailable(car).map(|why| format!("it {why}"));
                events
                    .push(Event { reason, ..event(Kind::Availability, availability.to_string()) });
            }
            *told = (availability, mode);
        }
    }

    fn compare_buttons(&mut self, group: &Reasons<'_>, events: &mut Vec<Event>) {
        let before =
            std::mem::replace(&mut self.stuck_buttons, group.buttons.stuck.iter().collect());
        let after = &self.stuck_buttons;
        for (kind, these, not_those) in
            [(Kind::ButtonRecovered, &before, after), (Kind::ButtonStuck, after, &before)]
        {
            let changed = these.iter().filter(|call| !not_those.contains(call));
            events.extend(changed.map(|&call| group.cx.at_button(kind, call)));
        }
    }

    /// An echo is left out until it proves to be a call, since it is mostly answered at once.
    fn compare_calls(&mut self, group: &Reasons<'_>, events: &mut Vec<Event>) {
        let (calls, cx) = (&group.buttons.calls, group.cx);
        for (gone, _) in
            self.calls.extract_if(.., |told| calls.iter().all(|lit| lit.id != told.0.id))
        {
            let kind =
                if cx.mode == GroupMode::FireRecall { Kind::Recalled } else { Kind::Cancelled };
            events.push(ending(kind, &gone, cx).because(FROM_STORE));
        }
        for lit in calls.iter().filter(|lit| !lit.echo) {
            let place =
                self.calls.iter().position(|told| told.0.id == lit.id).unwrap_or_else(|| {
                    events.push(group.lighting(lit));
                    self.calls.push((*lit, Holder::Undecided));
                    self.calls.len() - 1
                });
            let (told, holder) = &mut self.calls[place];
            if lit.is_priority && !std::mem::replace(&mut told.is_priority, true) {
                let car = if let Holder::Car(car) = *holder { Some(cx.name(car)) } else { None };
                events.push(Event { car, ..lit.event(Kind::Prioritised, cx) });
            }
            let before = std::mem::replace(holder, group.holder(lit));
            events.extend(group.change_of_holder(lit, before, *holder));
        }
    }
}

/// A stop that the car has just finished.
pub(crate) fn of_stop(visit: &Visit, car: &Member, cx: &Context) -> Event {
    let labels = |landings: LandingSet| landings.iter().map(|at| cx.label(at)).collect();
    let first_s = visit.closed - visit.first_came();
    let (lap, hundredths) = (visit.lap, |time_s: f64| (time_s * 100.0).round() / 100.0);
    let timed = Timed {
        closing_s: lap.closing_s.map(hundredths),
        start_s: lap.start_s.map(hundredths),
        from: lap.flight.map(|(from, _)| cx.building.level_label(from).to_owned()),
        flight_s: lap.flight.map(|(_, flight_s)| hundredths(flight_s)),
        has_turned: lap.has_turned,
        levelling_s: lap.levelling_s.map(hundredths),
        opening_s: lap.opening_s.map(hundredths),
        open_s: lap.open_s.map(hundredths),
    };
    let stop = Stop {
        people_in: tenths(visit.boarded),
        people_out: tenths(visit.alighted),
        pressed: labels(visit.pressed),
        bound_for: labels(car.state().car_calls),
        is_full: car.state().full,
        // Whoever comes starts the dwell again.
        came_before_s: [first_s, car.spec().doors.dwell_s.min(first_s)].map(tenths),
        is_unweighed: car.state().load_percent.is_none(),
        timed: (timed != Timed::default()).then(|| Box::new(timed)),
    };
    let event = cx.at_landing(Kind::Stop, visit.landing).of_car(&car.spec().id);
    Event { direction: visit.lantern, stop: Some(stop), ..event }
}

fn ending(kind: Kind, lit: &Lit, cx: &Context) -> Event {
    Event { waited_s: Some(tenths(cx.now - lit.lit_at)), ..lit.event(kind, cx) }
}

fn of_mode(mode: GroupMode) -> Event {
    Event::new(match mode {
        GroupMode::Normal => Kind::FireRecallLifted,
        GroupMode::FireRecall => Kind::FireRecall,
    })
}

fn of_lock(landing: Landing, is_locked: bool, cx: &Context) -> Event {
    cx.at_landing(if is_locked { Kind::Locked } else { Kind::Unlocked }, landing)
}

#[cfg(test)]
mod tests;
