//! The group, and all that can be read from it.

mod commands;
mod inputs;

use std::sync::Arc;

use hoistway_dispatch::{Pattern, Settings, Snapshot};
use hoistway_journal::Event;
use hoistway_model::{Assignment, Building, CallId, CarId, CarSet, HallCall, LandingSet, Time};
use hoistway_store::{Acts, LiveState, SavedDemand, SavedState};

use crate::{
    Availability, Client, GroupSetup, Lit, Member, Output, Promise, ReservationStatus, Standing,
    buttons::Buttons,
    cars::Cars,
    context::{Change, Context, GroupMode},
    journal::{Reasons, Told},
    locks::Locks,
    promises::{self, Itinerary, Promises},
    reservations::Reservations,
    traffic::Traffic,
};

/// One lift group: commands, car reports and the time go in, and assignments come out.
///
/// Each input comes with the time, which must never go back:
///
/// - from a panel, a robot or an operator: [`Group::handle`];
/// - from a car: [`Group::connect`] and [`Group::set_abilities`], then [`Group::report`] for each
///   state, and at last [`Group::disconnect`];
/// - from the clock: [`Group::advance`], when [`Group::next_wake`] has come;
/// - from the dispatcher: [`Group::apply`].
///
/// The group does not search. When a plan is due it hands out a snapshot, and it takes the decision
/// back later, so that a live controller can search on another thread. A destination call needs no
/// search, and gets its car at once.
///
/// A [`Driver`](crate::Driver) runs it with a store, and a [`Lockstep`](crate::Lockstep) without.
#[derive(Debug)]
pub struct Group {
    pub(crate) cx: Context,
    pub(crate) cars: Cars,
    pub(crate) buttons: Buttons,
    pub(crate) promises: Promises,
    pub(crate) reservations: Reservations,
    pub(crate) traffic: Traffic,
    /// When someone next has waited for long enough to have a car kept for them.
    next_overdue: Time,
    locks: Locks,
    told: Told,
    /// What has been done since the start that outranks a store which is read late.
    pub(crate) acts: Acts,
    /// What the store held that the building no longer fits, and has yet to raise an alert for.
    misfits: Vec<String>,
}

impl Group {
    /// A group with no calls, and no car connected.
    pub fn new(building: Arc<Building>, settings: &Settings, setup: GroupSetup, now: Time) -> Self {
        let cx = Context::new(building, settings, setup, now);
        Self {
            cars: Cars::new(&cx),
            buttons: Buttons::new(&cx),
            promises: Promises::new(&cx),
            reservations: Reservations::new(&cx),
            traffic: Traffic::new(&cx.building, now),
            next_overdue: Time::NEVER,
            locks: Locks::default(),
            told: Told::new(&cx),
            acts: Acts::default(),
            misfits: Vec::new(),
            cx,
        }
    }

    /// The next thing for the driver to act on.
    pub fn poll_output(&mut self) -> Option<Output> {
        self.cx.outputs.pop_front()
    }

    /// What the dispatcher should see, if anything has happened since it last looked.
    pub fn poll_snapshot(&mut self, now: Time) -> Option<Snapshot> {
        self.cx.now = now;
        let Self { promises, buttons, cars, traffic, cx, .. } = self;
        let is_due = cx.take(Change::Outlook) && cx.mode.moves_cars();
        is_due.then(|| promises::snapshot(promises, buttons, cars, traffic, cx))
    }

    /// The state to store, if it has changed since this was last called.
    pub fn poll_save(&mut self, now: Time) -> Option<LiveState> {
        self.cx.now = now;
        self.cx.take(Change::Record).then(|| LiveState {
            saved: SavedState {
                fire_recall: self.is_in_fire_recall(),
                hall_calls: self.buttons.calls.save(&self.cx),
                destination_calls: self.promises.save(&self.cx),
                receipts: self.cx.retries.save(),
                cars: self.cars.save(&self.cx),
                locks: self.locks.save(&self.cx.building),
                reservations: self.reservations.save(&self.cars, &self.cx),
                saved_at: None,
            },
            acts: self.acts.clone(),
            next_id: self.cx.ids.0,
            misfits: std::mem::take(&mut self.misfits),
        })
    }

    /// The learnt demand, to store.
    pub fn save_demand(&self) -> SavedDemand {
        self.traffic.save(&self.cx)
    }

    /// Has the group make events from now on, for [`Self::take_events`].
    pub fn keep_journal(&mut self) {
        self.cx.events = Some(Vec::new());
    }

    /// What has happened since this was last called. Call it after each input.
    pub fn take_events(&mut self, now: Time) -> Vec<Event> {
        self.cx.now = now;
        std::mem::take(self.catch_up_journal().unwrap_or(&mut Vec::new()))
    }

    /// The events that have yet to be taken, up to this moment, if a journal is kept.
    fn catch_up_journal(&mut self) -> Option<&mut Vec<Event>> {
        self.cx.events.as_ref()?;
        let (locked, Self { cars, buttons, promises, cx, told, .. }) =
            (self.locked_landings(), self);
        let found = told.catch_up(&Reasons { cars, buttons, promises, cx }, locked);
        let events = cx.events.as_mut()?;
        events.extend(found);
        Some(events)
    }

    /// When [`Self::advance`] next has something to do.
    pub fn next_wake(&self) -> Time {
        let reservations = self.reservations.next_wake(&self.cars, &self.cx);
        let landings = self.buttons.next_wake().min(self.promises.next_wake).min(self.next_overdue);
        self.cars.next_wake(&self.cx.setup).min(landings).min(reservations)
    }

    /// The least that a successor in the same epoch may take as its [`GroupSetup::first_id`].
    pub fn unused_id(&self) -> u64 {
        self.cx.ids.0.max(self.cars.revision_number).wrapping_add(1)
    }

    /// The group's landings and cars.
    pub fn building(&self) -> &Arc<Building> {
        &self.cx.building
    }

    /// Whether the group is in fire recall.
    pub fn is_in_fire_recall(&self) -> bool {
        self.cx.mode == GroupMode::FireRecall
    }

    /// One of its cars.
    pub fn car(&self, car: CarId) -> &Member {
        &self.cars[car]
    }

    /// What the car was last told.
    pub fn assignment(&self, car: CarId) -> &Assignment {
        self.cars[car].assignment()
    }

    /// How many cars can be given hall calls, or are watched as they serve them.
    pub fn cars_in_service(&self) -> usize {
        let watched = self.cars.such_that(|car| car.availability() == Availability::Watched);
        if self.cx.mode.moves_cars() { (self.cars.available | watched).len() } else { 0 }
    }

    /// Whether it works none of its cars, and only watches them.
    pub fn is_watching(&self) -> bool {
        self.cars.are_only_watched()
    }

    /// When the car should begin to open for each of its hall calls, counting the stops known so far.
    pub fn arrivals_s(&self, car: CarId, now: Time) -> Vec<(HallCall, f64)> {
        self.itinerary(car, now).arrivals_s(None)
    }

    fn itinerary(&self, car: CarId, now: Time) -> Itinerary<'_> {
        let Self { promises, buttons, cx, .. } = self;
        Itinerary { car: &self.cars[car], promises, buttons, cx, now }
    }

    /// The lit buttons, oldest first.
    pub fn hall_calls(&self) -> impl Iterator<Item = &Lit> {
        self.buttons.calls.iter()
    }

    /// Whether this button is lit.
    pub fn is_lit(&self, call: HallCall) -> bool {
        self.buttons.calls.is_lit(call)
    }

    /// The buttons that press themselves, by landing and then up before down.
    pub fn stuck_buttons(&self) -> impl Iterator<Item = HallCall> {
        self.buttons.stuck.iter()
    }

    /// The open destination calls, oldest first.
    pub fn promises(&self) -> impl ExactSizeIterator<Item = &Promise> {
        self.promises.iter()
    }

    /// One destination call, while it is open.
    pub fn promise(&self, id: CallId) -> Option<&Promise> {
        self.promises().find(|promise| promise.id() == id)
    }

    /// Since when anyone may have waited at this button, over all its lightings. Nobody has, if it is stuck.
    pub fn waiting_since(&self, call: HallCall) -> Option<Time> {
        self.buttons.waiting_since(self.buttons.calls.wait(call)?)
    }

    /// The longest that anyone may have waited so far, at a button or at a keypad.
    pub fn oldest_call_s(&self, now: Time) -> Option<f64> {
        let at_buttons =
            self.buttons.calls.waits(now).filter_map(|it| self.buttons.waiting_since(it));
        let starts = at_buttons.chain(self.promises().map(|it| it.placed_at));
        starts.map(|at| (now - at).max(0.0)).reduce(f64::max)
    }

    /// The longest that a reservation has waited so far for its car to come.
    pub fn oldest_reservation_s(&self, now: Time) -> Option<f64> {
        self.reservations.waiting_since().map(|at| (now - at).max(0.0))
    }

    /// The traffic of the last few minutes.
    pub fn pattern(&self, now: Time) -> Pattern {
        self.traffic.demand.pattern(now)
    }

    /// The locked landings. Fire recall suspends their locks, and leaves them in this set.
    pub fn locked_landings(&self) -> LandingSet {
        self.locks.in_force(&self.cx.building)
    }

    /// The cars that serve a locked landing, and have joined without the ability to refuse its button.
    pub fn cars_ignoring_locks(&self) -> CarSet {
        self.cars.such_that(|car| {
            car.abilities().is_some_and(|abilities| !abilities.refuses_locked_floors)
                && !(self.locked_landings() & car.spec().serves).is_empty()
        })
    }

    /// The open reservations, in the order in which they get cars.
    pub fn reservations(&self) -> impl Iterator<Item = ReservationStatus> {
        self.reservations.statuses(&self.cars)
    }

    /// How many reservations have a car, and how many wait for one.
    pub fn count_reservations(&self) -> [usize; 2] {
        let cars = self.reservations.cars();
        [cars.clone().flatten().count(), cars.filter(Option::is_none).count()]
    }

    /// What has become of this client's reservation.
    pub fn standing(&self, client: Client<'_>) -> Standing {
        self.reservations.standing(client, &self.cars)
    }
}

#[cfg(test)]
mod tests;
