//! The landings behind the gateway: presses go to the controller, and its calls come back as lamps.

mod buttons;
mod outbox;

use std::sync::Arc;

use hoistway_model::{Building, CallId, CallRow, HallCall, LandingSet, Time};

pub use self::outbox::{Ask, Outcome, Request};
use self::{
    buttons::{Buttons, Signals},
    outbox::Outbox,
};
use crate::{
    car::Permit,
    map::LandingMap,
    modbus::{DeviceError, Poll, Span, Write},
    poller::Poller,
};

/// A controller gets this long to come back, or to take a press, before the gateway serves the call itself.
const FALLBACK_AFTER_WALL_S: f64 = 2.0;
/// For how long the heartbeat is on, and then off.
const BEAT_WALL_S: f64 = 0.5;
/// A lamp goes out as its car begins to slow down. That car is given this long to open, and so end the call.
const ARRIVAL_S: f64 = 8.0;
/// The same where no car seems to be coming.
const SETTLING_S: f64 = 1.0;

/// What the controller says of its group.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct GroupView {
    /// The lit buttons.
    pub lit: Vec<(CallId, HallCall)>,
    /// Whether it is in fire recall.
    pub fire_recall: bool,
    /// Whether any of its cars can be given hall calls, now or after a reservation.
    pub has_cars: bool,
}

#[derive(Debug)]
pub(crate) struct Landings {
    building: Arc<Building>,
    map: LandingMap,
    pub(crate) poller: Poller,
    buttons: Buttons,
    outbox: Outbox,
    /// The latest, less the calls that have been answered since the controller was lost.
    pub(crate) group: GroupView,
    /// Since when the controller has not been heard, unless it is.
    lost_at: Option<Time>,
    /// The calls whose lamps the watched control has put out, each with the time at which to say so.
    darkened: Vec<(CallId, HallCall, Time)>,
    /// While the heartbeat runs: what it shows, and when it next changes.
    beat: Option<(bool, Time)>,
    time_scale: f64,
}

impl Landings {
    pub(crate) fn new(
        map: &LandingMap,
        building: Arc<Building>,
        poll_s: f64,
        time_scale: f64,
        now: Time,
    ) -> Self {
        let count = building.landing_count();
        let reads = Span::join(map.inputs().map(|entry| entry.span(count)));
        let lamps = map.driven_lamps().flat_map(|it| it.1.spell_row(LandingSet::EMPTY, count));
        let heartbeat = map.heartbeat.iter().map(|it| Write { cell: it.cell(), value: 0 });
        Self {
            poller: Poller::new(&map.device, reads, lamps.chain(heartbeat), poll_s),
            buttons: Buttons::new(&building, time_scale),
            outbox: Outbox::default(),
            group: GroupView::default(),
            lost_at: Some(now),
            darkened: Vec::new(),
            beat: None,
            map: map.clone(),
            building,
            time_scale,
        }
    }

    pub(crate) fn is_linked(&self) -> bool {
        self.lost_at.is_none()
    }

    pub(crate) fn is_beating(&self) -> bool {
        self.beat.is_some()
    }

    /// A call that was lit, and that a controller which comes back does not have, is placed again.
    pub(crate) fn see_group(&mut self, group: GroupView, now: Time) {
        let before = std::mem::replace(&mut self.group, group);
        if self.lost_at.take().is_some() && !self.group.fire_recall {
            let lacks = |call: &HallCall| self.group.lit.iter().all(|it| it.1 != *call);
            for call in before.lit.iter().map(|it| it.1).filter(lacks) {
                self.outbox.add(Ask::Press, call, now);
            }
        }
    }

    pub(crate) fn lose_group(&mut self, now: Time) {
        self.lost_at.get_or_insert(now);
    }

    /// The calls that are open, as far as the gateway knows.
    fn lit(&self) -> CallRow {
        self.group.lit.iter().map(|it| it.1).chain(self.outbox.presses().map(|it| it.0)).collect()
    }

    /// Those of them that no controller is serving.
    pub(crate) fn orphans(&self, now: Time) -> Vec<(Option<CallId>, HallCall)> {
        let is_late = |since: Time| now - since >= FALLBACK_AFTER_WALL_S;
        let is_lost = self.lost_at.is_some_and(is_late);
        let lit = self.group.lit.iter().filter(|_| is_lost).map(|it| (Some(it.0), it.1));
        let unheard =
            self.outbox.presses().filter(|it| is_lost || is_late(it.1)).map(|it| (None, it.0));
        lit.chain(unheard).collect()
    }

    /// One of the gateway's cars has answered this call. A controller that is heard will say so itself.
    pub(crate) fn see_answer(&mut self, call: HallCall, now: Time) {
        if !self.is_linked() || self.orphans(now).contains(&(None, call)) {
            self.outbox.retain(|it| it != call);
        }
        if !self.is_linked() {
            self.group.lit.retain(|it| it.1 != call);
        }
    }

    /// `is_served` says whether a press would bring a car. The heartbeat stops unless it would.
    pub(crate) fn begin_poll(&mut self, permit: Permit, is_served: bool, now: Time) -> Poll {
        if permit == Permit::Rest {
            self.outbox.retain(|_| false);
            self.group.lit.clear();
        }
        // The lamps are read before they are first written, for the calls that they may stand for.
        let may_write = permit != Permit::Read && self.buttons.has_been_read();
        let lit = self.lit();
        for (way, lamps) in self.map.driven_lamps() {
            for lamp in lamps.spell_row(*lit.landings(way), self.building.landing_count()) {
                self.poller.outputs.want(lamp.cell, Some(lamp.value));
            }
        }
        if let Some(heartbeat) = &self.map.heartbeat {
            let may_beat = is_served && permit == Permit::Work && self.poller.trouble.is_none();
            let (is_on, until) = self.beat.unwrap_or((false, now));
            let beat = if until <= now { (!is_on, now + BEAT_WALL_S) } else { (is_on, until) };
            self.beat = may_beat.then_some(beat);
            self.poller.outputs.want(heartbeat.cell(), self.beat.map(|beat| beat.0.into()));
        }
        self.poller.begin(may_write, now)
    }

    /// Takes in the answer to its poll. `is_coming` says whether a car seems about to open at a button.
    pub(crate) fn finish_poll(
        &mut self,
        answer: Result<Vec<Vec<u16>>, DeviceError>,
        permit: Permit,
        is_coming: impl Fn(HallCall) -> bool,
        now: Time,
    ) {
        let read = |image: &_| Ok(Signals::read(&self.map, image, &self.building));
        let Some(signals) = self.poller.finish(answer, read, now) else { return };
        let news = self.buttons.observe(signals, self.lit(), permit == Permit::Read, now);
        if permit != Permit::Rest {
            news.pressed.iter().for_each(|call| self.outbox.add(Ask::Press, call, now));
        }
        for call in news.darkened.iter() {
            let at = now + if is_coming(call) { ARRIVAL_S } else { SETTLING_S } / self.time_scale;
            let lit = self.group.lit.iter().filter(|it| it.1 == call);
            self.darkened.extend(lit.map(|it| (it.0, call, at)));
            if !self.is_linked() {
                self.see_answer(call, now);
            }
        }
        self.darkened.retain(|it| !self.buttons.is_lamp_on(it.1));
        for (id, call, _) in self.darkened.extract_if(.., |it| it.2 <= now) {
            if self.group.lit.contains(&(id, call)) {
                self.outbox.add(Ask::DarkLamp, call, now);
            }
        }
    }

    pub(crate) fn next_wake(&self) -> Time {
        let request = if self.is_linked() { self.outbox.next_wake() } else { Time::NEVER };
        self.poller.next_wake().min(request)
    }

    pub(crate) fn poll_request(&mut self, now: Time) -> Option<Request> {
        self.is_linked().then(|| self.outbox.poll(now))?
    }

    pub(crate) fn hear(&mut self, outcome: Outcome, now: Time) {
        self.outbox.hear(outcome, now);
    }
}

#[cfg(test)]
mod tests;
