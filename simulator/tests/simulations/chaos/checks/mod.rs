//! The checkers of what a controller promises to keep. They go by what its clients were told, and
//! never look into the store.

mod calls;
mod clock;
mod journal;
mod leases;
mod promises;
mod switch;

use std::collections::BTreeMap;

use hoistway_access::Role;
use hoistway_group::{Booking, Group, Output, Refusal, Reply, ServedCall, Standing};
use hoistway_model::{
    Building, CallId, CarId, CarState, DestinationCall, HallCall, Landing, Openings, Time,
};
use hoistway_passengers::Ticket;
use hoistway_simulator::Robot;

use self::{
    calls::Calls, clock::Clock, journal::Journal, leases::Leases, promises::Promises,
    switch::Switch,
};
use crate::check::{Violation, ensure};

/// Orders events, several of which can share one instant.
pub(super) type Moment = u64;

#[derive(Default)]
pub(super) struct Checks {
    /// By car.
    openings: Vec<Openings>,
    moment: Moment,
    calls: Calls,
    /// What the running controller has replied to each press.
    first_replies: BTreeMap<Moment, Reply>,
    promises: Promises,
    clock: Clock,
    journal: Journal,
    fire_recall: Switch,
    cars_out: Vec<Switch>,
    /// By floor.
    locks: Vec<Switch>,
    leases: Leases,
    /// Whether the store has been read, and the group has taken up what was in it.
    is_informed: bool,
    /// The latest wait for the store to succeed while it was not. That counts once it is.
    stored_meanwhile: Option<Moment>,
    was_ever_harmed: bool,
    is_alert_owed: bool,
    pub(super) violation: Option<Violation>,
}

impl Checks {
    pub(super) fn new(building: &Building) -> Self {
        let [cars_out, locks] = [building.cars().len(), building.landing_count()]
            .map(|count| vec![Switch::default(); count]);
        let openings = building.cars().iter().map(|car| car.openings.clone()).collect();
        Self { openings, cars_out, locks, ..Self::default() }
    }

    pub(super) fn next_moment(&mut self) -> Moment {
        self.moment += 1;
        self.moment
    }

    /// Someone is pressing a button.
    pub(super) fn press(&mut self) -> Moment {
        let moment = self.next_moment();
        self.calls.press(moment);
        moment
    }

    /// A car is doing this, or with `None` has died.
    pub(super) fn see(&mut self, car: CarId, state: Option<&CarState>, now: Time) {
        let openings = &self.openings[car.index()];
        self.leases.see(car, openings, state, now);
        self.calls.see(car, openings, state, self.moment);
        self.promises.see(car, openings, state, self.moment);
    }

    /// A state of the car has reached the controller.
    pub(super) fn deliver(&mut self, car: CarId, state: &CarState) {
        self.promises.deliver(car, &self.openings[car.index()], state, self.moment);
    }

    /// A press has been accepted. `has_lit` says whether its button was dark until then, and is lit now.
    pub(super) fn accept(
        &mut self,
        call: HallCall,
        pressed: Moment,
        reply: Reply,
        has_lit: bool,
        now: Time,
    ) {
        if let Some(first) = self.first_replies.insert(pressed, reply) {
            let again = format!("a retry of {call:?} has been taken for a new press");
            return self.note(ensure(first == reply && !has_lit, &again), now);
        }
        let moment = self.next_moment();
        self.calls.accept(call, pressed, moment);
        self.clock.accept(call, now);
        if let Some(id) = reply.call.filter(|_| reply.is_change) {
            let verdict = self.clock.check_new_id(id, self.is_informed, moment);
            self.note(verdict, now);
        }
    }

    /// A client with these roles has been refused. An operator is only if the request makes no sense in
    /// the building. Only an intruder, with a panel's role or a card reader for some floors, lacks a
    /// right. Nobody sends an id twice but to retry.
    pub(super) fn refuse(&mut self, why: &Refusal, roles: &[Role], now: Time) {
        let is_intruder = |role: &Role| match role {
            Role::Access(floors) => !floors.is_empty(),
            role => *role == Role::Panel,
        };
        let is_wrong = match why {
            Refusal::Denied(_) => !roles.iter().any(is_intruder),
            Refusal::ReusedId => true,
            Refusal::Invalid(_) => false,
            _ => roles.contains(&Role::Operator),
        };
        self.note(
            if is_wrong { Err(format!("a request is wrongly refused: {why}")) } else { Ok(()) },
            now,
        );
    }

    pub(super) fn cancel(&mut self, call: HallCall) {
        self.calls.cancel(call);
    }

    pub(super) fn accept_keying(
        &mut self,
        building: &Building,
        ticket: Ticket,
        call: DestinationCall,
        placed: (CallId, bool),
        now: Time,
    ) {
        let moment = self.next_moment();
        let button = call.hall_call(building);
        self.clock.accept_keying(button, now);
        let verdict = self.promises.accept(ticket, call, button, placed, moment);
        self.note(verdict, now);
    }

    pub(super) fn withdraw(&mut self, id: CallId) {
        self.promises.cancel(id);
    }

    /// Judges all that the group has put out since this was last called, and what that leaves.
    pub(super) fn check_promises(&mut self, outputs: &[Output], group: &Group, now: Time) {
        let heard = outputs.iter().try_for_each(|output| self.promises.hear(output, group));
        let verdict = heard.and_then(|()| self.promises.check(group));
        self.note(verdict, now);
    }

    pub(super) fn set_fire_recall(&mut self, is_on: bool) {
        let moment = self.next_moment();
        self.fire_recall.set(is_on, moment);
    }

    pub(super) fn set_car_out(&mut self, car: CarId, is_out: bool) {
        let moment = self.next_moment();
        self.cars_out[car.index()].set(is_out, moment);
    }

    pub(super) fn set_lock(&mut self, floor: Landing, is_locked: bool) {
        let moment = self.next_moment();
        self.locks[floor.index()].set(is_locked, moment);
    }

    /// Someone with no right has asked for a locked floor, or for an operator's act.
    pub(super) fn intrude(&mut self, has_passed: bool, now: Time) {
        self.note(ensure(!has_passed, "someone has got their way without the right"), now);
    }

    /// A robot has made a request. `before` is how its reservation stood until then.
    pub(super) fn hear_robot(
        &mut self,
        robot: &Robot,
        is_authorised: bool,
        before: &Standing,
        group: &Group,
        now: Time,
    ) {
        let Standing::Open(open) = group.standing(robot.client()) else {
            return self.leases.give_up(&robot.session);
        };
        let Booking { landing: floor, destination, car, .. } = open.booking;
        let goals = match before {
            Standing::Open(before) => {
                [(before.booking.landing != floor && destination.is_none()).then_some(floor), None]
            }
            Standing::Ended(_) => [destination, car.map(|_| floor)],
        };
        let is_locked = |floor| group.locked_landings().contains(floor);
        self.intrude(!is_authorised && goals.into_iter().flatten().any(is_locked), now);
        // A request that was refused has renewed nothing.
        if !robot.is_done() {
            let moment = self.next_moment();
            let verdict = self.leases.renew(&open, moment, now);
            self.note(verdict, now);
        }
    }

    pub(super) fn check_outputs(&mut self, are_released: bool, now: Time) {
        self.note(ensure(are_released, "the gateway has left an output on"), now);
    }

    pub(super) fn has_held_car(&self) -> bool {
        self.leases.has_held_car()
    }

    pub(super) fn check_held_cars(&mut self, now: Time) {
        self.note(self.leases.check_cars(now), now);
    }

    /// As [`Self::check_promises`], for reservations.
    pub(super) fn check_leases(&mut self, outputs: &[Output], group: &Group, now: Time) {
        let verdict = self.leases.check(outputs, group, now);
        self.note(verdict, now);
    }

    /// An operator has seen the alerts, and cleared them.
    pub(super) fn clear_alerts(&mut self) {
        self.is_alert_owed = false;
    }

    /// A client that began to wait at `asked` has been told that everything is stored.
    pub(super) fn stored(&mut self, asked: Moment) {
        if !self.is_informed {
            self.stored_meanwhile = Some(asked);
            return;
        }
        self.calls.stored(asked);
        self.promises.stored(asked);
        self.leases.stored(asked);
        self.clock.stored(asked);
        self.switches().for_each(|switch| switch.stored(asked));
    }

    pub(super) fn kill(&mut self) {
        (self.is_informed, self.stored_meanwhile) = (false, None);
        self.journal = Journal::default();
        self.first_replies.clear();
        self.calls.kill();
        self.promises.kill();
        self.leases.kill();
        self.clock.kill();
        self.switches().for_each(Switch::kill);
    }

    /// The store has lost something, so only what is in memory has to be kept. Restrictions must be
    /// kept all the same, unless every copy of them is hit.
    pub(super) fn harm(&mut self, hits_every_copy: bool) {
        let (before, now) = (self.next_moment(), self.next_moment());
        self.was_ever_harmed = true;
        self.calls.harm(now);
        self.promises.harm(now);
        self.leases.harm();
        self.clock.harm();
        self.switches().for_each(|switch| switch.harm(before, now, hits_every_copy));
    }

    /// A controller has run on another building. Calls that did not fit are gone, and no restriction is.
    pub(super) fn change_building(&mut self) {
        self.harm(false);
        self.clock.change_building();
    }

    /// The store has been read, and an alert is up.
    pub(super) fn alert(&mut self) {
        self.switches().for_each(Switch::alert);
    }

    /// A group has just started, on a building that may differ from `usual`. Each restriction that
    /// is surely stored must be in force. Only in another building may an alert stand for it.
    pub(super) fn check_start(
        &mut self,
        group: &Group,
        usual: &Building,
        has_alert: bool,
        now: Time,
    ) {
        let building = group.building();
        let locks = usual.landings().zip(&self.locks).map(|(floor, switch)| {
            let found =
                building.landing(usual.label(floor)).map(|it| group.locked_landings().contains(it));
            (switch, found.ok(), format!("the lock of floor {}", usual.label(floor)))
        });
        let cars = usual.cars().iter().zip(&self.cars_out).map(|(car, switch)| {
            let found = building.car_named(&car.id).map(|it| !group.car(it).is_in_group());
            (switch, found.ok(), format!("the taking out of car {}", car.id))
        });
        let recall = (&self.fire_recall, Some(group.is_in_fire_recall()), "fire recall".to_owned());
        let excused =
            |is_on: Option<bool>| is_on == Some(true) || has_alert && **building != *usual;
        let lost = locks
            .chain(cars)
            .chain([recall])
            .find(|(switch, is_on, _)| switch.is_surely_on() && !excused(*is_on));
        self.note(lost.map_or(Ok(()), |(.., what)| Err(format!("{what} is lost at a start"))), now);
    }

    /// The store has been read, and the group has yet to hear of it.
    pub(super) fn read(&mut self, found_harm: bool) {
        self.is_informed = false;
        self.is_alert_owed |= found_harm;
    }

    /// The group has taken up what was read.
    pub(super) fn inform(&mut self, group: &Group, reboots: bool, now: Time) {
        let moment = self.next_moment();
        self.is_informed = true;
        self.calls.inform(moment);
        self.promises.inform(moment);
        self.leases.inform(reboots, moment, now);
        let verdict = self.clock.check_ages(group, reboots, now).and(self.check_switches(group));
        self.note(verdict, now);
        if let Some(asked) = self.stored_meanwhile.take() {
            self.stored(asked);
        }
    }

    pub(super) fn check(&mut self, group: &mut Group, has_alert: bool, now: Time) {
        let alert = if has_alert {
            ensure(self.was_ever_harmed, "an alert is up, and nothing was lost")
        } else {
            let is_owed = self.is_alert_owed && self.is_informed;
            ensure(!is_owed, "the store has lost something, and no alert is up")
        };
        let verdict = self.check_switches(group).and(self.calls.check(group)).and(alert);
        let told = self.journal.read(group.take_events(now), group);
        self.note(verdict.and(told), now);
    }

    /// The group has said that a car has answered a call.
    pub(super) fn serve(&mut self, served: &ServedCall, now: Time) {
        self.note(self.journal.check_answer(served), now);
    }

    fn check_switches(&mut self, group: &Group) -> Result<(), String> {
        let (moment, is_informed) = (self.next_moment(), self.is_informed);
        let is_on = group.is_in_fire_recall();
        if !self.fire_recall.allows(is_on, is_informed, moment) {
            return Err(format!("fire recall is wrongly {}", if is_on { "on" } else { "off" }));
        }
        let building = group.building();
        for (car, switch) in building.car_ids().zip(&mut self.cars_out) {
            let is_out = !group.car(car).is_in_group();
            if !switch.allows(is_out, is_informed, moment) {
                let place = if is_out { "out of" } else { "in" };
                return Err(format!("car {} is wrongly {place} the group", building.car(car).id));
            }
        }
        let locked = group.locked_landings();
        for (floor, switch) in building.landings().zip(&mut self.locks) {
            if !switch.allows(locked.contains(floor), is_informed, moment) {
                return Err(format!("the lock of floor {} is wrong", building.label(floor)));
            }
        }
        check_cars_know_locks(group)
    }

    fn switches(&mut self) -> impl Iterator<Item = &mut Switch> {
        self.cars_out.iter_mut().chain(&mut self.locks).chain([&mut self.fire_recall])
    }

    fn note(&mut self, verdict: Result<(), String>, now: Time) {
        self.violation =
            self.violation.take().or(verdict.err().map(|what| Violation { at: now, what }));
    }
}

/// Each car is told of the locks that it can keep, and of no others.
fn check_cars_know_locks(group: &Group) -> Result<(), String> {
    let (locked, ignoring) = (group.locked_landings(), group.cars_ignoring_locks());
    let is_wrong = |&car: &CarId| {
        let is_due = !group.is_in_fire_recall() && !ignoring.contains(car);
        let due =
            if is_due { locked & group.building().car(car).serves } else { Default::default() };
        group.car(car).is_connected() && group.assignment(car).locked != due
    };
    let wrong = group.building().car_ids().find(is_wrong);
    wrong.map_or(Ok(()), |car| {
        Err(format!("car {} has the wrong locks", group.building().car(car).id))
    })
}

fn name(group: &Group, call: HallCall) -> String {
    format!("the {} call at floor {}", call.direction, group.building().label(call.landing))
}
