//! One car behind the gateway: its signals go out as states, and its assignment comes in as presses.

mod calls;
mod course;
mod finger;
mod signals;

use std::sync::Arc;

use hoistway_model::{
    Assignment, Building, CallId, CarId, CarSpec, CarState, HallCall, Mode, Revision, Time,
};

use self::{
    calls::Calls,
    course::Course,
    finger::{Button, Finger},
    signals::Signals,
};
use crate::{
    map::{CarMap, Map},
    modbus::{DeviceError, Poll, Span},
    poller::Poller,
};

/// What the gateway may do to its devices at present.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Permit {
    /// It is watching, or is stopping.
    Read,
    /// It keeps the outputs at rest, since there is a fire.
    Rest,
    Work,
}

#[derive(Debug)]
pub(crate) struct Car {
    pub(crate) id: CarId,
    building: Arc<Building>,
    map: CarMap,
    pub(crate) poller: Poller,
    finger: Finger,
    course: Course,
    calls: Calls,
    press_wall_s: f64,
    /// What its fire signal last read, whatever the others did.
    has_fire_signal: bool,
    /// The latest revision whose hall calls have reached the car, and the same once the poll under way has ended.
    revisions: [Revision; 2],
}

impl Car {
    pub(crate) fn new(
        id: CarId,
        map: &CarMap,
        site: &Map,
        building: Arc<Building>,
        time_scale: f64,
    ) -> Self {
        let landings = building.landing_count();
        let mut reads = Span::join(map.inputs().map(|entry| entry.span(landings)));
        // A floor that was read before the doors could be the one before that at which they have opened.
        let floor = map.floor.entry.span(landings);
        reads.sort_by_key(|span| span.contains(floor.table, floor.address));
        let at_rest = map.outputs().flat_map(|output| output.at_rest(landings));
        Self {
            id,
            poller: Poller::new(&map.device, reads, at_rest, site.poll_wall_s(time_scale)),
            finger: Finger::default(),
            course: Course::new(map, time_scale),
            calls: Calls::default(),
            press_wall_s: site.press_s / time_scale,
            has_fire_signal: false,
            revisions: [Revision::default(); 2],
            map: map.clone(),
            building,
        }
    }

    pub(crate) fn spec(&self) -> &CarSpec {
        self.building.car(self.id)
    }

    pub(crate) fn assignment(&self) -> &Assignment {
        &self.calls.assignment
    }

    pub(crate) fn assign(&mut self, assignment: Assignment) {
        self.calls.assign(assignment);
        if !self.is_in_service() {
            self.revisions = [self.assignment().revision; 2];
        }
    }

    /// Gives it a call that no controller has.
    pub(crate) fn hand(&mut self, id: Option<CallId>, call: HallCall) {
        self.calls.hand(id, call);
    }

    /// Takes such calls from it, unless they are still `wanted`.
    pub(crate) fn retain_handed(&mut self, wanted: impl Fn(HallCall) -> bool) {
        self.calls.retain_own(wanted);
    }

    /// The hall calls that it has yet to answer.
    pub(crate) fn hall_calls(&self) -> impl Iterator<Item = HallCall> {
        self.calls.open()
    }

    /// Whether its device is sound, and it is in normal service.
    pub(crate) fn is_in_service(&self) -> bool {
        self.poller.trouble.is_none()
            && self.course.signals.is_some_and(|signals| signals.mode == Mode::Normal)
    }

    /// Whether it, or the controller that last spoke to it, says that there is a fire.
    pub(crate) fn shows_fire(&self) -> bool {
        self.has_fire_signal || self.assignment().fire_recall
    }

    /// Whether it has left its landing, or has had ample time to since anything happened there.
    pub(crate) fn is_done_here(&self, now: Time) -> bool {
        self.course.signals.is_some_and(|it| it.moving.is_some())
            || self.course.still_for_s(now) > 2.0 * self.spec().doors.cycle_s()
    }

    /// Whether it has stood still through several presses.
    pub(crate) fn ignores_presses(&self) -> bool {
        self.course.ignores_presses()
    }

    pub(crate) fn begin_poll(&mut self, permit: Permit, now: Time) -> Poll {
        if permit == Permit::Work && self.is_in_service() {
            self.press_what_is_due();
            let calls = &self.calls;
            let is_wanted = |button| match button {
                Button::Hall(call) => calls.open().any(|open| open == call),
                Button::Car(id, _) => calls.requests().any(|request| request.0 == id),
            };
            self.finger.prepare(&mut self.poller.outputs, is_wanted, now);
        } else {
            self.finger.lift(&mut self.poller.outputs);
            self.course.forget_presses();
        }
        self.calls.begin_poll();
        if self.finger.has_begun_all() {
            self.revisions[1] = self.assignment().revision;
        }
        self.poller.begin(permit != Permit::Read, now)
    }

    fn press_what_is_due(&mut self) {
        let (labels, spec) = (&self.building.layout().labels, self.building.car(self.id));
        for call in
            self.calls.open().filter(|&call| spec.can_answer(call) && self.course.needs(call))
        {
            let is_coming =
                |way| self.finger.is_about_to_press(Button::Hall(HallCall::new(call.landing, way)));
            let must_wait =
                !self.course.can_tell_directions() && is_coming(call.direction.reverse());
            let output = self.map.give_hall_call[call.direction.index()].as_ref();
            if let Some(write) = output.and_then(|it| it.press(call.landing, labels))
                && !is_coming(call.direction)
                && !must_wait
            {
                self.finger.press(Button::Hall(call), write);
            }
        }
        for (id, landing) in self.calls.requests().filter(|it| spec.serves.contains(it.1)) {
            if let Some(write) =
                self.map.give_car_call.as_ref().and_then(|it| it.press(landing, labels))
                && !self.finger.is_about_to_press(Button::Car(id, landing))
            {
                self.finger.press(Button::Car(id, landing), write);
            }
        }
    }

    /// Takes in the answer to its poll. Gives the hall call that it has just answered, if it has.
    pub(crate) fn finish_poll(
        &mut self,
        answer: Result<Vec<Vec<u16>>, DeviceError>,
        now: Time,
    ) -> Option<HallCall> {
        let (labels, before) = (&self.building.layout().labels, self.course.signals);
        let just_before = before.filter(|_| self.poller.trouble.is_none());
        let decode = |image: &_| {
            let fire = self.map.fire.as_ref().and_then(|it| it.read(image).ok());
            self.has_fire_signal = fire.unwrap_or(self.has_fire_signal);
            Signals::read(&self.map, image, labels, just_before)
        };
        let signals = self.poller.finish(answer, decode, now);
        for button in self.finger.follow(&self.poller.outputs, self.press_wall_s, now) {
            match button {
                Button::Hall(call) => self.course.note_hall_call(call, now),
                Button::Car(id, landing) => {
                    self.calls.confirm(id);
                    self.course.note_car_call(landing, now);
                }
            }
        }
        self.revisions[0] = self.revisions[1];
        let signals = signals?;
        let open_for = self.course.observe(signals, now);
        // A car that has filled takes nobody who calls after that.
        let has_room = !signals.full
            || before.is_none_or(|it| !it.doors.admit() || it.landing != signals.landing);
        let call = open_for.filter(|_| has_room && self.is_in_service())?;
        self.calls.answer(call).then_some(call)
    }

    /// While its device fails, that is what it last did, and it accepts no calls.
    pub(crate) fn state(&self) -> CarState {
        let spec = self.spec();
        let is_read = self.poller.trouble.is_none() && self.course.signals.is_some();
        let unread = (!is_read).then(|| format!("{} has yet to answer", self.map.device));
        let state = CarState {
            accepts_hall_calls: self.is_in_service(),
            answered: self.calls.answered.clone(),
            revision: self.revisions[0],
            trouble: self.poller.trouble.clone().or(unread).map(Into::into),
            ..CarState::idle_at(spec.home)
        };
        let Some(signals) = self.course.signals else { return state };
        CarState {
            position: spec.openings.level_for(signals.landing).0.into(),
            next_level: self.course.next_level(signals, spec),
            moving: signals.moving,
            lantern: self.course.lantern(signals, spec),
            doors: signals.doors,
            load_percent: signals.load_percent,
            full: signals.full,
            car_calls: self.course.car_calls() & spec.serves,
            mode: signals.mode,
            ..state
        }
    }
}

#[cfg(test)]
mod tests;
