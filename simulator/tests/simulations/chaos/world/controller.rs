//! What the service does around a group and its store: starts them, serves requests, and waits for
//! the store before it acknowledges.

use std::collections::BTreeSet;

use hoistway_access::{Grant, Rights, Role};
use hoistway_gateway::Outcome;
use hoistway_group::{self as group, Command, Driver, GroupSetup, Reply, Sender};
use hoistway_model::{CallId, CarId, DestinationCall, HallCall, Landing, Time};
use hoistway_passengers::{Answer, Ticket};
use hoistway_simulator::{Effect, answer};
use hoistway_store::Event;
use rand::RngExt;

use super::{RETRY_S, Task, World};
use crate::chaos::{checks::Moment, faults::Fault};

/// A client tries each of these until a controller answers.
#[derive(Clone, Copy)]
pub(super) enum Request {
    /// With whether it is a priority call.
    Press(HallCall, bool, Moment),
    /// A press from the gateway, on the watch with this number. The gateway itself tries again.
    Relayed(u64, HallCall, Moment),
    Key(Ticket, DestinationCall),
    /// An operator cancels the button, and the oldest destination call that goes its way.
    Cancel(HallCall),
    /// An operator says whether there is a fire now.
    FireRecall,
    /// An operator says whether the car is to be out now.
    Service(CarId),
    /// An operator says whether the floor is to be locked now.
    Lock(Landing),
    /// The robot with this number has made a request, and waits for the store.
    Robot(usize),
    /// An operator looks the group over, clears its alerts, and puts right what is wrong.
    Review,
}

/// The certificate of a client that has these roles.
fn certificate(roles: &[Role]) -> Rights {
    Rights::Granted(roles.iter().map(|role| Grant { role: role.clone(), group: None }).collect())
}

fn sender(rights: &Rights) -> Sender<'_> {
    Sender { name: "", who: "a client", via: "simulation", rights }
}

/// What waits for the store, and since when.
pub(super) enum Waiter {
    /// With the id of a destination call.
    Reply(Request, Moment, Option<CallId>),
    /// On a shared store, the group starts only once its epoch is stored.
    Start,
}

impl World {
    pub(super) fn start_controller(&mut self, now: Time) {
        if self.storage.store.is_some() {
            return;
        }
        self.run += 1;
        let is_shared = self.storage.is_shared;
        match self.storage.start(now) {
            None => self.at(now + RETRY_S, Task::Fault(Fault::ControllerDown(false))),
            Some(_) if is_shared => self.wait_for_store(Waiter::Start, now),
            Some(_) => self.start_group(now),
        }
    }

    fn start_group(&mut self, now: Time) {
        let Some(store) = &mut self.storage.store else { return };
        let setup = GroupSetup {
            epoch: store.epoch(),
            first_id: store.first_id(),
            is_alone: !self.storage.is_shared,
            time_scale: 1.0,
            heartbeats: true,
            is_watching: false,
        };
        let driver =
            self.driver.insert(Driver::new(self.building.clone(), &self.settings, setup, now));
        driver.restore(&mut (store, now.0), now);
        self.restored = driver.group.hall_calls().map(|lit| lit.id).collect();
        self.is_searching = false;
        if self.storage.has_read {
            self.note_read();
            self.note_informed(now);
        } else if self.storage.disk.has_sound_spare() {
            self.checks.check_start(&driver.group, &self.building, false, now);
        }
        self.show_promises();
    }

    pub(super) fn kill_controller(&mut self, now: Time) {
        self.storage.kill(now);
        // A flipped bit stays until its record is next written.
        if self.storage.disk.is_harmed() {
            self.checks.harm(self.storage.disk.lacks_restrictions());
        }
        self.checks.kill();
        self.driver = None;
        self.agents.iter_mut().for_each(|agent| agent.stream = None);
        self.site.iter_mut().for_each(|site| site.lose_group(now));
        for waiter in std::mem::take(&mut self.waiters).into_values() {
            self.retry(waiter, now);
        }
    }

    /// The controller has been frozen since then, and finds that some streams have ended.
    pub(super) fn thaw(&mut self, since: Time, now: Time) {
        let Some(Driver { group, .. }) = &mut self.driver else { return };
        group.allow_for_pause(now - since, now);
        let gone = self.building.car_ids().zip(&self.agents).filter(|it| it.1.stream.is_none());
        gone.for_each(|(car, _)| group.disconnect(car, now));
    }

    /// Hands the group a command from a client with these roles. Nothing if it is refused.
    pub(super) fn ask(
        &mut self,
        roles: &[Role],
        (id, is_authorised): (&str, bool),
        command: Command,
        now: Time,
    ) -> Option<Reply> {
        let rights = certificate(roles);
        let request = group::Request { sender: sender(&rights), id, is_authorised, command };
        let store = &mut (self.storage.store.as_mut()?, now.0);
        let reply = self.driver.as_mut()?.handle(request, store, now);
        reply.inspect_err(|why| self.checks.refuse(why, roles, now)).ok()
    }

    fn operate(&mut self, command: Command, now: Time) -> Option<Reply> {
        self.ask(&[Role::Operator], ("", false), command, now)
    }

    pub(super) fn serve(&mut self, request: Request, now: Time) {
        if let Request::Relayed(watch, ..) = request
            && !self.site.as_ref().is_some_and(|site| site.is_watching_on(watch))
        {
            return;
        }
        if self.driver.is_none() {
            return self.at(now + RETRY_S, Task::Request(request));
        }
        match (self.carry_out(request, now), request) {
            (Some(call), _) => {
                let asked = self.checks.next_moment();
                self.wait_for_store(Waiter::Reply(request, asked, call), now);
            }
            (None, Request::Key(ticket, _)) => {
                self.effects.push_back(Effect::Answer(ticket, Answer::Failed))
            }
            (None, Request::Relayed(watch, ..)) => {
                self.answer_gateway(watch, Outcome::Answered, now)
            }
            (None, _) => {}
        }
    }

    /// Gives the id of a destination call. Nothing at all if the request is refused.
    fn carry_out(&mut self, request: Request, now: Time) -> Option<Option<CallId>> {
        match request {
            Request::Key(ticket, call) => {
                let (roles, id) =
                    ([Role::Access(Vec::new()), Role::Priority], ticket.0.to_string());
                let reply = self.ask(&roles, (&id, true), Command::Key(call), now)?;
                self.checks.accept_keying(
                    &self.building,
                    ticket,
                    call,
                    (reply.call?, reply.is_change),
                    now,
                );
                return Some(reply.call);
            }
            Request::Press(call, is_priority, pressed) => {
                let (was_lit, command) =
                    (self.group()?.is_lit(call), Command::Press { call, is_priority });
                let reply =
                    self.ask(&[Role::Priority], (&pressed.to_string(), false), command, now)?;
                self.checks.accept(
                    call,
                    pressed,
                    reply,
                    self.group()?.is_lit(call) && !was_lit,
                    now,
                );
            }
            Request::Relayed(_, call, pressed) => {
                return self.carry_out(Request::Press(call, false, pressed), now);
            }
            Request::Cancel(call) => {
                self.operate(Command::Cancel(call), now)?;
                self.checks.cancel(call);
                self.effects.push_back(Effect::Dark(call));
                let oldest =
                    self.group()?.promises().find(|open| open.button == call).map(|it| it.id());
                if let Some(id) = oldest {
                    self.operate(Command::Withdraw(id), now)?;
                    self.checks.withdraw(id);
                }
            }
            Request::FireRecall => {
                self.operate(Command::SetFireRecall(self.is_on_fire), now)?;
                self.checks.set_fire_recall(self.is_on_fire);
            }
            Request::Service(car) => {
                let is_out = self.agents[car.index()].is_taken_out;
                self.operate(Command::SetInGroup(car, !is_out), now)?;
                self.checks.set_car_out(car, is_out);
            }
            Request::Lock(floor) => {
                let is_locked = self.locked[floor.index()];
                self.operate(Command::SetLock(floor, is_locked), now)?;
                self.checks.set_lock(floor, is_locked);
            }
            Request::Robot(_) => {}
            Request::Review => self.review(now)?,
        }
        Some(None)
    }

    fn review(&mut self, now: Time) -> Option<()> {
        let (driver, store) = (self.driver.as_mut()?, self.storage.store.as_mut()?);
        let operator = certificate(&[Role::Operator]);
        if !driver.clear_alerts(sender(&operator), &mut (store, now.0)).ok()?.is_empty() {
            self.checks.clear_alerts();
        }
        let group = &driver.group;
        let is_wrong =
            |car: &CarId| group.car(*car).is_in_group() == self.agents[car.index()].is_taken_out;
        let mut repairs =
            Vec::from_iter(self.building.car_ids().filter(is_wrong).map(Request::Service));
        repairs
            .extend((group.is_in_fire_recall() != self.is_on_fire).then_some(Request::FireRecall));
        repairs.into_iter().for_each(|request| self.at(now, Task::Request(request)));
        Some(())
    }

    /// Lets the disk work, and passes on what comes of it.
    pub(super) fn tend_store(&mut self, now: Time) {
        self.storage.advance(now);
        while let Some(event) = self.storage.store.as_mut().and_then(|store| store.poll_event()) {
            match event {
                Event::Settled(ticket, is_stored) => match self.waiters.remove(&ticket) {
                    Some(Waiter::Reply(request, asked, keyed)) if is_stored => {
                        self.checks.stored(asked);
                        self.reply(request, keyed, now);
                    }
                    Some(Waiter::Start) if is_stored => self.start_group(now),
                    Some(waiter) if self.storage.is_shared => self.retry(waiter, now),
                    Some(Waiter::Reply(request, _, keyed)) => self.reply(request, keyed, now),
                    Some(Waiter::Start) | None => {}
                },
                Event::Found => {
                    if self.storage.has_read {
                        self.note_read();
                    }
                    let hears = self.delayed(now);
                    self.at(hears, Task::Found(self.run));
                }
                Event::Notice(_) => {}
            }
        }
    }

    /// Only a robot and a keypad act on their replies. Now and then that to a call is lost, and its
    /// panel asks again.
    fn reply(&mut self, request: Request, keyed: Option<CallId>, now: Time) {
        match (request, &self.driver) {
            (Request::Robot(number), _) => self.wake_robot(number, now),
            (Request::Relayed(watch, ..), _) => {
                let is_lost = now < self.heals && self.rng.random_bool(0.1);
                self.answer_gateway(
                    watch,
                    if is_lost { Outcome::Failed } else { Outcome::Answered },
                    now,
                );
            }
            (Request::Key(..) | Request::Press(..), _)
                if now < self.heals && self.rng.random_bool(0.1) =>
            {
                self.at(now + RETRY_S, Task::Request(request));
            }
            (Request::Key(ticket, _), Some(Driver { group, .. })) => {
                self.effects.push_back(Effect::Answer(ticket, answer(keyed, group)));
            }
            _ => {}
        }
    }

    /// The displays take a fresh snapshot.
    fn show_promises(&mut self) {
        let open = self.group().map(|group| group.promises().map(|it| (it.id(), it.car)).collect());
        self.effects.extend(open.map(Effect::Displayed));
    }

    pub(super) fn take_found(&mut self, now: Time) {
        if let (Some(driver), Some(store)) = (&mut self.driver, &mut self.storage.store) {
            let lit =
                |driver: &Driver| BTreeSet::from_iter(driver.group.hall_calls().map(|lit| lit.id));
            let before = lit(driver);
            driver.take_found(&mut (store, now.0), now);
            self.restored.extend(&lit(driver) - &before);
            self.service.late_reads.push(now);
            if self.storage.has_read {
                self.note_informed(now);
            }
        }
    }

    fn note_read(&mut self) {
        self.checks.read(std::mem::take(&mut self.storage.found_harm));
        if self.storage.has_alert() {
            self.checks.alert();
        }
    }

    fn note_informed(&mut self, now: Time) {
        if let Some(Driver { group, .. }) = &self.driver {
            self.checks.inform(group, self.storage.reboots, now);
        }
        self.show_dark_lamps();
    }

    /// Whoever waits at a dark button presses it again. The checks have looked by then.
    pub(super) fn show_dark_lamps(&mut self) {
        let Some(Driver { group, .. }) = &self.driver else { return };
        let dark = self.building.buttons().filter(|&call| !group.is_lit(call));
        self.effects.extend(dark.map(Effect::Dark));
    }

    pub(super) fn wait_for_store(&mut self, waiter: Waiter, now: Time) {
        if let Some(store) = &mut self.storage.store {
            self.waiters.insert(store.flush(now.0), waiter);
        }
    }

    fn retry(&mut self, waiter: Waiter, now: Time) {
        match waiter {
            Waiter::Reply(Request::Robot(number), ..) => self.wake_robot(number, now),
            Waiter::Reply(Request::Relayed(watch, ..), ..) => {
                self.answer_gateway(watch, Outcome::Failed, now)
            }
            Waiter::Reply(request, ..) => self.at(now + RETRY_S, Task::Request(request)),
            Waiter::Start => self.at(now + RETRY_S, Task::StoreEpoch(self.run)),
        }
    }
}
