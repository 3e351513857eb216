//! One car's place in the group.

use std::sync::Arc;

use hoistway_dispatch::{CarView, Forecast};
use hoistway_model::{
    Abilities, Assignment, Building, CallRow, CarId, CarSpec, CarState, Doors, Flight, HallCall,
    Landing, LandingSet, Level, Revision, Time, Work,
};

use super::{
    availability::Availability,
    keep::Keep,
    latches::Latches,
    link::Link,
    load::whole_people,
    news::{is_news, is_worth_saving},
    orders::Orders,
    repeats::Repeats,
    requests::{Presence, Requests},
    track::Track,
    watchdog::{self, Task, Watchdog, goes_by},
};
use crate::{
    Output, Refusal,
    context::{Change, Context},
};

/// Where a car left off, for an agent that has forgotten.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Resume {
    /// The level where it was last seen.
    pub level: Level,
    /// The car calls that it had then, unless its mode allowed none.
    pub car_calls: LandingSet,
}

/// How far a reservation has a car.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Reserved {
    /// The car keeps its promises first.
    InTurn,
    /// Its promises must go to others.
    Urgently,
    /// It has come for its holder, and is no longer anyone else's to send.
    TakenOver,
}

/// One car, as the group knows it.
#[derive(Debug)]
pub struct Member {
    pub(crate) id: CarId,
    pub(crate) building: Arc<Building>,
    pub(crate) link: Link,
    pub(crate) track: Track,
    pub(crate) latches: Latches,
    pub(crate) repeats: Repeats,
    pub(crate) requests: Requests,
    pub(crate) orders: Orders,
    pub(crate) reserved: Option<Reserved>,
    pub(crate) kept: Option<Keep>,
    pub(super) in_group: bool,
    pub(super) watchdog: Watchdog,
    /// When it last stood open with nothing to do, it had to be asked to shut its doors.
    rests_open: bool,
    /// It has dropped out with work undone, and has not moved since.
    is_in_doubt: bool,
    presence: Presence,
}

impl Member {
    pub(super) fn new(id: CarId, revision: Revision, cx: &Context) -> Self {
        let (building, mut link) = (cx.building.clone(), Link::default());
        link.set_abilities(Abilities::default(), &cx.setup);
        Self {
            id,
            link,
            track: Track::new(building.car(id).home, cx.now),
            latches: Latches::new(),
            repeats: Repeats::default(),
            requests: Requests::default(),
            orders: Orders::new(revision),
            reserved: None,
            kept: None,
            in_group: true,
            watchdog: Watchdog::Resting,
            rests_open: false,
            is_in_doubt: false,
            presence: Presence::default(),
            building,
        }
    }

    /// What it last reported.
    pub fn state(&self) -> &CarState {
        &self.track.state
    }

    /// What it was last told.
    pub fn assignment(&self) -> &Assignment {
        &self.orders.sent
    }

    /// Whether an instance speaks for it.
    pub fn is_connected(&self) -> bool {
        self.link.is_connected()
    }

    /// False while an operator has taken it out.
    pub fn is_in_group(&self) -> bool {
        self.in_group
    }

    /// What it can do, once it has joined.
    pub fn abilities(&self) -> Option<Abilities> {
        self.link.has_joined().then_some(self.link.abilities)
    }

    /// Whether it is given hall calls, or else the most basic reason why not.
    pub fn availability(&self) -> Availability {
        match () {
            () if !self.link.is_reporting() => Availability::Disconnected,
            () if !self.in_group => Availability::OutOfGroup,
            () if !self.state().faults.is_empty() => Availability::Faulted,
            () if !self.state().takes_hall_calls() => Availability::NotAccepting,
            () if self.is_watched() => Availability::Watched,
            () if self.watchdog.is_stuck() => Availability::Stuck,
            () if self.reserved.is_some() => Availability::Reserved,
            () => Availability::Available,
        }
    }

    pub(crate) fn spec(&self) -> &CarSpec {
        self.building.car(self.id)
    }

    pub(crate) fn keeps_calls(&self) -> bool {
        self.link.abilities.limitations.keeps_hall_calls
    }

    pub(crate) fn can_park(&self) -> bool {
        !self.link.abilities.limitations.cannot_park
    }

    pub(crate) fn takes_car_calls(&self) -> bool {
        !self.link.abilities.limitations.takes_no_car_calls && !self.is_watched()
    }

    fn hides_car_calls(&self) -> bool {
        self.link.abilities.limitations.hides_car_calls
    }

    /// Whether someone can get in with no sign of it.
    pub(crate) fn hides_boarding(&self) -> bool {
        self.hides_car_calls() && self.state().load_percent.is_none()
    }

    pub(crate) fn is_watched(&self) -> bool {
        self.link.abilities.limitations.only_watched
    }

    /// Whether it is watched, and serves hall calls. An operator who takes it out does not stop that.
    pub(crate) fn is_running_watched(&self) -> bool {
        self.is_watched() && self.link.is_reporting() && self.state().takes_hall_calls()
    }

    /// The hall calls that it is to answer, whether or not it has been given them yet.
    pub(crate) fn hall_calls(&self) -> CallRow {
        self.latches.withheld | self.assignment().hall_calls.iter().map(|held| held.1).collect()
    }

    /// The car as its reports and its assignment have it.
    pub(crate) fn view(&self, now: Time) -> CarView {
        let (run_to, can_park, latched) =
            (self.assignment().run_to, self.can_park(), self.latches.row());
        CarView { run_to, can_park, latched, ..self.track.view(self.spec(), now) }
    }

    /// What the level is called that it is nearest to.
    pub(crate) fn level_label(&self) -> &str {
        self.building.level_label(self.state().level())
    }

    /// Whether it opens on this landing where it stands, or where it can next stop.
    pub(crate) fn faces(&self, landing: Landing) -> bool {
        self.spec().openings.faces(self.state().next_level, landing)
    }

    /// The flight from there to this landing.
    pub(crate) fn flight_to(&self, landing: Landing) -> Flight {
        self.spec().flight_to(self.state().next_level, landing)
    }

    pub(crate) fn is_available(&self) -> bool {
        self.availability() == Availability::Available
    }

    /// Whether it does as it is told, for the group or for a reservation.
    pub(crate) fn is_working(&self) -> bool {
        matches!(self.availability(), Availability::Available | Availability::Reserved)
    }

    /// Whether it is available, and people can count on it. One that cannot move is available for a
    /// moment each time that it joins again.
    pub(crate) fn is_dependable(&self) -> bool {
        self.is_available() && !self.is_in_doubt
    }

    pub(crate) fn rests_open(&self) -> bool {
        self.rests_open
    }

    /// Whether it stands open with nothing to do, and cannot be asked to shut its doors.
    pub(crate) fn rests_open_for_good(&self) -> bool {
        self.rests_open
            && !self.can_park()
            && self.state().doors == Doors::Open
            && self.bound_for().is_empty()
    }

    /// Whether it has been kept for this button, and may go there now.
    pub(crate) fn is_ready_for(&self, call: HallCall) -> bool {
        self.kept.is_some_and(|keep| keep.is_ready && keep.call == call && keep.party.is_none())
    }

    /// Whether it may be given this call, as far as those go for whom it is kept.
    pub(crate) fn may_take(&self, call: HallCall) -> bool {
        self.kept.is_none_or(|keep| keep.allows(call, self.spec(), self.state()))
            || self.is_ready_for(call)
            || self.is_stopping_for(call)
            || self.latches.is_coming_to(call)
    }

    /// Whether it takes no new work, so as to come empty to people who are overdue.
    pub(crate) fn is_emptying(&self) -> bool {
        self.kept.is_some_and(Keep::empties_car)
    }

    pub(crate) fn is_taken_over(&self) -> bool {
        self.reserved == Some(Reserved::TakenOver)
    }

    /// Its car calls, and those that it has been asked to light.
    pub(crate) fn bound_for(&self) -> LandingSet {
        self.state().car_calls | self.requests.landings()
    }

    /// Its load in whole people, or 0 if it does not weigh.
    pub(crate) fn people(&self) -> u32 {
        whole_people(self.spec(), self.track.load.people())
    }

    /// Whether it has left its landing, or has shut its doors and has no reason to leave.
    pub(crate) fn is_done_here(&self) -> bool {
        let state = self.state();
        let has_calls = !state.car_calls.is_empty() || !self.hall_calls().is_empty();
        state.doors == Doors::Closed && (state.moving.is_some() || !has_calls)
    }

    /// Lets `instance` speak for it, unless another does and is still heard from.
    pub(crate) fn connect(&mut self, instance: &str, cx: &mut Context) -> Result<Resume, Refusal> {
        if self.link.connect(instance, cx.now).ok_or_else(|| Refusal::Claimed(cx.name(self.id)))? {
            // A new program may well be the cure for a car that was stuck.
            let was_stuck = std::mem::replace(&mut self.watchdog, Watchdog::Resting).is_stuck();
            self.tell_if_stuck(was_stuck, cx);
            self.track.tells_of_braking = false;
        }
        self.orders.lease_end = None;
        self.latches.delay.reconnect();
        cx.changed(Change::Service);
        let state = self.state();
        let car_calls =
            if state.mode.allows_car_calls() { state.car_calls } else { LandingSet::EMPTY };
        Ok(Resume { level: state.level(), car_calls })
    }

    /// Takes in its next state. Gives back the one before, and whether a plan could differ now.
    pub(crate) fn report(
        &mut self,
        state: CarState,
        forecast: &Forecast,
        cx: &mut Context,
    ) -> (CarState, bool) {
        let before = (self.availability(), self.watchdog.trial(), self.state().mode);
        let (was_stuck, load_before) = (self.watchdog.is_stuck(), self.track.load.people());
        self.link.hear(cx.now);
        if cx.setup.is_alone && self.orders.outrank(state.revision) {
            cx.put_out(Output::Assign(self.id, self.assignment().clone()));
        }
        let has_confirmed = self.requests.confirm(&state.answered);
        let spec = self.building.car(self.id);
        let old = self.track.update(spec, forecast, state, cx.now);
        self.presence.observe(spec, &self.track);
        self.is_in_doubt &= old.level() == self.track.state.level();
        let Track { state: new, load, tells_of_braking, .. } = &self.track;
        let (loads, blur) = ([load_before, load.people()], load.blur());
        let change =
            watchdog::Change { old: &old, new, loads, blur, tells_of_braking: *tells_of_braking };
        self.watchdog.observe(spec, &change, &self.orders.sent, cx.now);
        let held = &self.orders.sent.hall_calls;
        let mut has_news =
            is_news(&old, new) || held.iter().any(|held| goes_by(spec, &old, new, held.1));
        if self.keeps_calls() || !self.can_park() {
            has_news |= self.latches.observe(spec, &old, new, cx.now);
            has_news |= self.hides_car_calls() && self.latches.free_those_behind(spec, new);
            cx.changed_if(old != *new, Change::Orders);
        }
        cx.changed_if(has_news, Change::Outlook);
        cx.changed_if(is_worth_saving(&old, new), Change::Record);
        self.tell_if_stuck(was_stuck, cx);
        self.expect_progress(!held.is_empty(), cx.mode.moves_cars(), cx.now);
        if has_confirmed
            || before != (self.availability(), self.watchdog.trial(), self.state().mode)
        {
            cx.changed_for_good();
        }
        let has_lifted_a_bar = match self.is_done_here() {
            true => self.repeats.forget(cx.now),
            false => self.repeats.observe(&self.track.state, self.people(), cx.now),
        };
        cx.changed_if(has_lifted_a_bar, Change::Outlook);
        (old, has_news)
    }

    /// Does what the watchdog has due. A car that cannot park cannot be asked to shut its doors either.
    pub(super) fn wake_watchdog(&mut self, cx: &mut Context) {
        let was_stuck = self.watchdog.is_stuck();
        if !self.can_park() && self.watchdog.task() == Some(Task::ShutDoors) {
            (self.watchdog, self.rests_open) = (Watchdog::Resting, true);
            return;
        }
        self.watchdog.wake(self.building.car(self.id), &self.track.state, cx.now);
        if !self.can_park() {
            self.watchdog.await_call();
        }
        self.tell_if_stuck(was_stuck, cx);
    }

    /// Whether it was stuck, and waits for a hall call with which to show that it can move.
    pub(crate) fn wants_trial_call(&self) -> bool {
        self.watchdog.awaits_call() && self.availability() == Availability::Stuck
    }

    fn tell_if_stuck(&self, was_stuck: bool, cx: &mut Context) {
        if self.watchdog.is_stuck() != was_stuck {
            cx.put_out(Output::Stuck(self.id, !was_stuck));
        }
    }

    /// Keeps the watchdog on it while it is in service and has work. Parking is not work.
    ///
    /// `may_be_moved` is false in fire recall, when it could not be asked to shut its doors.
    pub(super) fn expect_progress(&mut self, holds_calls: bool, may_be_moved: bool, now: Time) {
        let state = &self.track.state;
        if state.doors == Doors::Closed && self.watchdog.task() == Some(Task::ShutDoors) {
            self.rests_open = self.watchdog.trial().is_some();
        }
        // A car that opens after every run would otherwise be sent to and fro for ever.
        let may_stay_open =
            self.rests_open && (self.repeats.is_empty() || !self.can_park()) || !may_be_moved;
        let has_order = self.assignment().reservation.is_some();
        let task = if holds_calls || has_order || !state.car_calls.is_empty() {
            Some(Task::ServeCalls)
        } else {
            (state.doors != Doors::Closed && !may_stay_open).then_some(Task::ShutDoors)
        };
        let has_failed = self.watchdog.is_stuck() || self.watchdog.task() == Some(Task::ServeCalls);
        self.is_in_doubt |= has_failed && !self.is_working();
        let task = task.filter(|_| self.is_working() && !self.is_held());
        self.watchdog.expect(task, self.building.car(self.id), state, now);
    }

    /// Starts the watchdog's clock afresh as a party begins to board, where that shows no progress: the
    /// car has reopened for them, or does not weigh. The limit on loading bounds such fresh starts.
    pub(crate) fn allow_for_boarding(&mut self, now: Time) {
        let is_unseen = self.track.is_opening(now) || self.state().load_percent.is_none();
        if is_unseen && !self.watchdog.is_stuck() {
            self.watchdog = Watchdog::Resting;
        }
    }

    /// Notes that it has answered a lit button. Repeats may start its dwell again, or reopen its doors,
    /// which is no fault of its own. If it may have riders unseen, it must show afresh that it rests open.
    pub(crate) fn count_answer(&mut self, call: HallCall, now: Time) {
        self.rests_open &= !self.hides_car_calls();
        if self.repeats.answer(call, now) || self.track.is_opening(now) {
            self.watchdog.restart(now);
        }
    }

    /// Whether it has stood open for so long that hall calls had better go to other cars.
    pub(crate) fn is_lingering(&self) -> bool {
        self.watchdog.is_lingering()
    }

    /// Whether it stands open because it has been asked to.
    fn is_held(&self) -> bool {
        let (state, told) = (self.state(), self.assignment());
        let is_asked =
            |way| self.spec().openings.faces_any(state.next_level, told.door_holds.landings(way));
        state.doors.admit() && state.lantern.is_some_and(is_asked)
            || told.reservation.is_some_and(|order| state.holds_for == Some(order.id))
    }

    /// Works out where it can still stop, if it does not say so itself.
    pub(crate) fn reckon(&mut self, now: Time) {
        if self.track.tells_of_braking {
            return;
        }
        let (CarState { car_calls, full, .. }, told) = (self.state(), self.assignment());
        let held = told.hall_calls.iter().filter(|_| !full).map(|held| held.1);
        let work = Work { car_calls: *car_calls, hall_calls: held.collect(), run_to: told.run_to };
        self.track.reckon(self.building.car(self.id), &work, now);
    }

    /// Whether it is braking for this landing with its lantern set for the call, and will have room.
    pub(crate) fn is_arriving(&self, call: HallCall) -> bool {
        self.track.course().braking
            && self.shows(call)
            && (!self.state().full || self.state().car_calls.contains(call.landing))
    }

    /// Whether it is braking for the call, or is open for it.
    pub(crate) fn is_stopping_for(&self, call: HallCall) -> bool {
        self.is_arriving(call) || self.is_loading(call)
    }

    /// Whether whoever pressed this button can step in now.
    pub(crate) fn is_loading(&self, call: HallCall) -> bool {
        self.is_open_for(call) && !self.state().full
    }

    pub(crate) fn is_open_for(&self, call: HallCall) -> bool {
        self.state().doors.admit() && self.shows(call)
    }

    /// Whether it is open for the call, or is closing and is expected to reopen for it.
    pub(crate) fn is_at_hand_for(&self, call: HallCall) -> bool {
        let may_reopen = self.state().doors == Doors::Closing && !self.state().full;
        (self.state().doors.admit() || may_reopen) && self.shows(call)
    }

    fn shows(&self, call: HallCall) -> bool {
        let course = self.track.course();
        self.spec().openings.faces(course.next_level, call.landing)
            && course.lantern == Some(call.direction)
    }

    /// Asks it to light a button for a panel, if it takes such requests.
    pub(crate) fn press(&mut self, landing: Landing, cx: &mut Context) -> Result<(), Refusal> {
        let has_riders = self.link.is_reporting() && self.shows_riders();
        match self.state().mode {
            mode if !mode.allows_car_calls() => {
                return Err(Refusal::InMode(cx.name(self.id), mode));
            }
            _ if !self.takes_car_calls() => {
                let why = if self.is_watched() { "is only watched" } else { "takes no car calls" };
                return Err(Refusal::Limited(format!("car {:?} {why}", cx.name(self.id))));
            }
            _ if self.is_taken_over() => return Err(Refusal::Reserved(cx.name(self.id))),
            _ if self.in_group => {}
            _ if !has_riders => return Err(Refusal::OutOfGroup(cx.name(self.id))),
            _ if !self.bound_for().contains(landing) => self.presence.added.insert(landing),
            _ => {}
        }
        self.requests.add(cx.ids.next(), landing);
        Ok(())
    }

    /// Asks it to light a button for the group, unless it is bound there already.
    pub(crate) fn send_to(&mut self, landing: Landing, cx: &mut Context) {
        if !self.bound_for().contains(landing) {
            self.requests.add(cx.ids.next(), landing);
        }
        cx.changed(Change::Record);
    }

    /// Takes it out of the group, or puts it back, and says whether that is a change. If it was lost
    /// while it was empty and shut, the requests that wait for it must not move it when it joins again.
    pub(crate) fn set_in_group(&mut self, in_group: bool) -> bool {
        let was_lost = !self.link.is_reporting() && self.state().doors == Doors::Closed;
        if in_group {
            self.presence.added = LandingSet::EMPTY;
        } else if was_lost && !self.shows_riders() {
            self.requests.clear();
        }
        std::mem::replace(&mut self.in_group, in_group) != in_group
    }

    fn shows_riders(&self) -> bool {
        self.presence.shows_riders(self.spec(), &self.track)
    }
}

#[cfg(test)]
mod tests;
