//! What the service does around a group and its store: starts them, serves requests, and waits for
//! the store before it acknowledges.

use hoistway_group::{Group, GroupSetup, Sender};
use hoistway_model::{CallId, CarId, DestinationCall, HallCall, Landing, Time};
use hoistway_passengers::{Answer, Ticket};
use hoistway_store::Event;
use rand::RngExt;

use super::{RETRY_S, Task, World};
use crate::{
    Effect,
    chaos::{checks::Moment, faults::Fault},
};

/// A client tries each of these until a controller answers.
#[derive(Clone, Copy)]
pub(super) enum Request {
    /// With whether it is a priority call.
    Press(HallCall, bool, Moment),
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
        };
        let group =
            self.group.insert(Group::new(self.building.clone(), &self.settings, setup, now));
        group.keep_journal();
        store.restore(self.building.name()).map(|restored| group.restore(restored, now));
        (self.first_id, self.is_searching) = (setup.first_id, false);
        if self.storage.has_read {
            self.note_read();
            self.note_informed(now);
        } else if self.storage.disk.has_sound_spare() {
            self.checks.check_start(group, &self.building, false, now);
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
        self.group = None;
        self.agents.iter_mut().for_each(|agent| agent.stream = None);
        for waiter in std::mem::take(&mut self.waiters).into_values() {
            self.retry(waiter, now);
        }
    }

    pub(super) fn serve(&mut self, request: Request, now: Time) {
        let Some(group) = &mut self.group else {
            return self.at(now + RETRY_S, Task::Request(request));
        };
        let mut keyed = None;
        match request {
            Request::Key(ticket, call) => {
                let sender =
                    Sender { request_id: &ticket.0.to_string(), is_authorised: true, name: "" };
                let Ok(placed) = group.key_in(call, sender, now) else {
                    return self.effects.push_back(Effect::Answer(ticket, Answer::Failed));
                };
                self.checks.accept_keying(&self.building, ticket, call, placed, now);
                keyed = Some(placed.id);
            }
            Request::Press(call, is_priority, pressed) => {
                let Ok(placed) = group.press(call, is_priority, now) else { return };
                self.checks.accept(call, pressed, placed, now);
            }
            Request::Cancel(call) => {
                let Ok(_) = group.cancel(call, now) else { return };
                self.checks.cancel(call);
                let mut open = group.status(now).destination_calls.into_iter();
                if let Some(open) = open.find(|open| open.call.hall_call(&self.building) == call)
                    && group.withdraw(open.id, None, now).is_ok()
                {
                    self.checks.withdraw(open.id);
                }
                self.effects.push_back(Effect::Dark(call));
            }
            Request::FireRecall => {
                group.set_fire_recall(self.is_on_fire, now);
                self.checks.set_fire_recall(self.is_on_fire);
            }
            Request::Service(car) => {
                let is_out = self.agents[car.index()].is_taken_out;
                group.set_in_group(car, !is_out, now);
                self.checks.set_car_out(car, is_out);
            }
            Request::Lock(floor) => {
                let is_locked = self.locked[floor.index()];
                let Ok(()) = group.set_locked(floor, is_locked, now) else { return };
                self.checks.set_lock(floor, is_locked);
            }
            Request::Robot(_) => {}
            Request::Review => self.review(now),
        }
        self.save(now);
        let asked = self.checks.next_moment();
        self.wait_for_store(Waiter::Reply(request, asked, keyed), now);
    }

    fn review(&mut self, now: Time) {
        let (Some(group), Some(store)) = (&self.group, &mut self.storage.store) else { return };
        if !store.clear_alerts(self.building.name()).is_empty() {
            self.checks.clear_alerts();
        }
        let is_wrong =
            |car: &CarId| group.is_in_group(*car) == self.agents[car.index()].is_taken_out;
        let mut repairs: Vec<_> =
            self.building.car_ids().filter(is_wrong).map(Request::Service).collect();
        repairs
            .extend((group.is_in_fire_recall() != self.is_on_fire).then_some(Request::FireRecall));
        repairs.into_iter().for_each(|request| self.at(now, Task::Request(request)));
    }

    pub(super) fn save(&mut self, now: Time) {
        if let (Some(group), Some(store)) = (&mut self.group, &mut self.storage.store)
            && let Some(state) = group.poll_save(now)
        {
            store.put_state(self.building.name(), state, now.0);
        }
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

    /// Only a robot and a keypad wait for their replies. Now and then a keypad's is lost, and it asks again.
    fn reply(&mut self, request: Request, keyed: Option<CallId>, now: Time) {
        if let Request::Robot(number) = request {
            return self.wake_robot(number, now);
        }
        let (Request::Key(ticket, _), Some(group)) = (request, &self.group) else { return };
        if now < self.heals && self.rng.random_bool(0.1) {
            return self.at(now + RETRY_S, Task::Request(request));
        }
        let open = group.promises().find(|open| Some(open.0) == keyed);
        let answer = open.map_or(Answer::Failed, |(id, car)| Answer::Accepted(id, car));
        self.effects.push_back(Effect::Answer(ticket, answer));
    }

    /// The displays take a fresh snapshot.
    fn show_promises(&mut self) {
        let open = self.group.as_ref().filter(|_| self.building.has_keypads());
        self.effects.extend(open.map(|group| Effect::Displayed(group.promises().collect())));
    }

    pub(super) fn take_found(&mut self, now: Time) {
        self.save(now);
        if let (Some(group), Some(store)) = (&mut self.group, &mut self.storage.store) {
            store.take_found(self.building.name()).map(|found| group.restore(found, now));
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
        if let Some(group) = &self.group {
            self.checks.inform(group, self.storage.reboots, now);
        }
        self.show_dark_lamps();
    }

    /// Whoever waits at a dark button presses it again. The checks have looked by then.
    pub(super) fn show_dark_lamps(&mut self) {
        let Some(group) = &self.group else { return };
        let dark = self.building.buttons().filter(|&call| group.lit_calls().all(|lit| lit != call));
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
            Waiter::Reply(request, ..) => self.at(now + RETRY_S, Task::Request(request)),
            Waiter::Start => self.at(now + RETRY_S, Task::StoreEpoch(self.run)),
        }
    }
}
