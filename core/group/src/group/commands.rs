//! The one way in for panels, robots and operators, and the rule of each command.

use hoistway_access::Act;
use hoistway_journal::{Event, Kind};
use hoistway_model::{CallError, CallId, CarId, DestinationCall, HallCall, Landing, Time};

use super::Group;
use crate::{
    Client, Command, CommandKind, MAX_DESTINATION_CALLS, New, Promise, Refusal, Reply, Request,
    context::{Change, GroupMode},
    locks::Pass,
    retries::Fingerprint,
};

impl Group {
    /// Carries out a command, if its sender has the right and it is no retry. A retry is given the
    /// same call again, whether or not that is still open.
    pub fn handle(&mut self, request: Request<'_>, now: Time) -> Result<Reply, Refusal> {
        self.cx.now = now;
        request.check_rights(self.cx.building.name())?;
        let print = Fingerprint::of(&request, &self.cx.building);
        if let Some(first) = self.cx.retries.find(print)? {
            return Ok(first);
        }
        let earlier_events = self.event_count();
        let reply = self.obey(&request, print);
        self.settle();
        let reply = reply?;
        self.cx.retries.remember(print, reply);
        if let Some(asker) = request.asker(self.cx.building.name()) {
            self.attribute(earlier_events, &asker);
        }
        Ok(reply)
    }

    /// How many events the driver has yet to take.
    pub(crate) fn event_count(&self) -> usize {
        self.cx.events.as_ref().map_or(0, Vec::len)
    }

    /// Has the journal say who asked for all that has happened since so many events. Routine traffic
    /// is nobody's doing, and the car that one client gives back may go to another.
    pub(crate) fn attribute(&mut self, earlier: usize, asker: &str) {
        let since = self.catch_up_journal().into_iter().flatten().skip(earlier);
        let asked_for =
            since.filter(|it| !it.kind.is_routine() && it.kind != Kind::ReservationGiven);
        asked_for.for_each(|event| event.by = Some(asker.to_owned()));
    }

    fn obey(&mut self, request: &Request<'_>, print: Fingerprint) -> Result<Reply, Refusal> {
        let (name, rights) = (request.sender.name, request.sender.rights);
        let pass = Pass {
            locked: self.locked_landings(),
            rights: request.is_authorised.then_some(rights),
        };
        let is_operator = |group: &Self| request.sender.is_operator(group.building().name());
        let is_change = match request.command {
            Command::Press { call, is_priority } => return self.press(call, is_priority),
            Command::Key(call) => return self.key(call, name, pass, print),
            Command::Cancel(call) => self.cancel(call)?,
            Command::SeeDarkLamp(call) => self.see_dark_lamp(call)?,
            Command::PressInCar(car, landing) => self.press_in_car(car, landing, pass)?,
            Command::Withdraw(id) => self.withdraw(id, (!is_operator(self)).then_some(name))?,
            Command::SetInGroup(car, in_group) => self.set_in_group(car, in_group),
            Command::SetLock(landing, is_locked) => self.set_lock(landing, is_locked)?,
            Command::SetFireRecall(is_on) => self.set_mode(GroupMode::with_fire_recall(is_on)),
            Command::Reserve(ref session, booking) => self.with_reservations(|it| {
                let client = Client { name, session };
                it.reservations.reserve(client, booking, pass, &it.cars, &mut it.cx)
            })?,
            Command::Renew(ref session, landing) => self.with_reservations(|it| {
                let client = Client { name, session };
                it.reservations.renew(client, landing, pass, &it.cars, &mut it.cx)
            })?,
            Command::Release(ref session) => self.with_reservations(|it| {
                let (client, is_operator) = (Client { name, session }, is_operator(it));
                it.reservations.release(client, is_operator, &mut it.cars, &mut it.cx)
            })?,
        };
        // An operator's act is stored even if it changes nothing, since it outranks a late read.
        if CommandKind::from(&request.command).right() == Act::Operate {
            self.cx.changed_for_good();
        }
        Ok(Reply::changing(is_change))
    }

    fn press(&mut self, call: HallCall, is_priority: bool) -> Result<Reply, Refusal> {
        self.cx.building.check_call(call)?;
        self.cx.mode.check_takes_calls()?;
        Ok(self.buttons.press(call, is_priority, &mut self.traffic, &mut self.cx))
    }

    fn cancel(&mut self, call: HallCall) -> Result<bool, Refusal> {
        self.cx.building.check_call(call)?;
        if !self.told.end_call(call, Kind::Cancelled, None, &mut self.cx) {
            self.cx.note(|cx| cx.at_button(Kind::Cancelled, call).changing(false));
        }
        // Even a dark button may be lit in a store that has not been read yet.
        self.acts.cancelled.insert((self.cx.label(call.landing), call.direction));
        Ok(self.buttons.cancel(call))
    }

    fn see_dark_lamp(&mut self, call: HallCall) -> Result<bool, Refusal> {
        self.cx.building.check_call(call)?;
        if !self.is_watching() {
            return Err(Refusal::NotWatching);
        }
        self.told.end_call(call, Kind::Cancelled, Some("its lamp has gone out"), &mut self.cx);
        self.cx.changed_for_good();
        Ok(self.buttons.cancel(call))
    }

    fn press_in_car(
        &mut self,
        car: CarId,
        landing: Landing,
        pass: Pass<'_>,
    ) -> Result<bool, Refusal> {
        if !self.cars[car].spec().serves.contains(landing) {
            let (id, label) = (self.cx.name(car), self.cx.label(landing));
            return Err(CallError(format!("car {id:?} does not serve floor {label:?}")).into());
        }
        self.cx.mode.check_takes_calls()?;
        pass.check(landing, &self.cx.building)?;
        self.cars[car].press(landing, &mut self.cx)?;
        self.cx.changed_for_good();
        Ok(true)
    }

    fn key(
        &mut self,
        call: DestinationCall,
        sender: &str,
        pass: Pass<'_>,
        print: Fingerprint,
    ) -> Result<Reply, Refusal> {
        let cx = &mut self.cx;
        cx.building.check_destination_call(call)?;
        cx.mode.check_takes_calls()?;
        pass.check(call.destination, &cx.building)?;
        let cars = cx.building.connecting(call.origin, call.destination);
        if !cars.iter().any(|car| self.cars[car].takes_car_calls()) {
            let why = "every car for that trip is only watched, or takes no car calls";
            return Err(Refusal::Limited(format!("{why}; use the hall buttons")));
        }
        self.promises.check_room(call, cx)?;
        self.traffic.count_call(New::DestinationCall, cx);
        if call.is_priority {
            self.traffic.count_priority(cx);
        }
        let id = cx.ids.next();
        let promise = Promise::new(print.receipt(id), call, sender, cx, cx.now);
        self.promises.add(promise, &self.cars, cx);
        cx.changed_for_good();
        Ok(Reply::of_call(id, true))
    }

    fn withdraw(&mut self, id: CallId, only_of: Option<&str>) -> Result<bool, Refusal> {
        let was_open = self.promises.withdraw(id, only_of, &mut self.cx)?;
        if was_open {
            self.cx.changed_for_good();
        } else if self.acts.is_store_unread && self.acts.withdrawn.len() < MAX_DESTINATION_CALLS {
            // It may be in the store.
            self.acts.withdrawn.insert((id.0, only_of.map(str::to_owned)));
            self.cx.changed(Change::Record);
        }
        Ok(was_open)
    }

    fn set_in_group(&mut self, car: CarId, in_group: bool) -> bool {
        let is_change = self.cars[car].set_in_group(in_group);
        let kind = if in_group { Kind::PutBack } else { Kind::TakenOut };
        self.cx.note(|cx| Event::new(kind).of_car(&cx.name(car)).changing(is_change));
        self.acts.set_cars.insert(self.cx.name(car));
        is_change
    }

    fn set_lock(&mut self, landing: Landing, is_locked: bool) -> Result<bool, Refusal> {
        if is_locked {
            self.cx.building.check_lock(landing)?;
        }
        let is_change = self.locked_landings().contains(landing) != is_locked;
        self.locks.set(landing, is_locked, &self.cx.building);
        self.told.set_lock(landing, is_locked, is_change, &mut self.cx);
        self.acts.set_locks.insert(self.cx.label(landing));
        Ok(is_change)
    }

    fn set_mode(&mut self, mode: GroupMode) -> bool {
        let is_change = std::mem::replace(&mut self.cx.mode, mode) != mode;
        self.told.set_mode(is_change, &mut self.cx);
        self.acts.set_fire_recall = true;
        if mode == GroupMode::FireRecall {
            self.acts.cancelled_all = true;
            for lit in self.buttons.calls.cancel_all() {
                self.told.end_call(lit.call, Kind::Recalled, None, &mut self.cx);
            }
            self.promises.recall(&mut self.cx);
            self.reservations.recall(&mut self.cars, &mut self.cx);
            self.cars.iter_mut().for_each(|car| _ = car.requests.clear());
        }
        is_change
    }

    /// A lease that has run out ends before a client can renew it, and a client that names another
    /// landing may be given a car for that at once.
    fn with_reservations<T>(&mut self, act: impl FnOnce(&mut Self) -> T) -> T {
        self.tend_reservations();
        let outcome = act(self);
        self.tend_reservations();
        outcome
    }
}
