//! The lit buttons, and the waits at them. A wait ends when a car has left and nobody presses again.

use hoistway_journal::{Event, Kind};
use hoistway_model::{CallError, CallId, CarId, HallCall, Time};
use hoistway_store::SavedCall;

use super::wait::{Departure, Left, Wait};
use crate::{
    GroupSetup, Reply,
    cars::Visit,
    context::{Context, Ids},
};

/// More than a time changes by as it is stored and read back.
const ROUNDING_S: f64 = 0.01;

/// One lit button.
#[derive(Clone, Copy, Debug)]
pub struct Lit {
    /// Names this lighting.
    pub id: CallId,
    /// The button.
    pub call: HallCall,
    /// When it was lit.
    pub lit_at: Time,
    /// Whether it outweighs ordinary calls.
    pub is_priority: bool,
    /// The car that is to answer it.
    pub holder: Option<CarId>,
    /// How often it has changed cars.
    pub(crate) moves: u32,
    /// The latest press that found it lit. Its answer may already have been on the way.
    pub(crate) pressed_again: Option<Time>,
    /// Whether it only stands in for a call that was answered, on behalf of such a press.
    pub(crate) echo: bool,
}

#[derive(Debug)]
pub(crate) struct Calls {
    /// Oldest first.
    lit: Vec<Lit>,
    /// There is one for each lit button, and for each that may be pressed again in a moment.
    waits: Vec<Wait>,
    press_again_within_s: f64,
}

impl Calls {
    pub(crate) fn new(setup: GroupSetup) -> Self {
        Self {
            lit: Vec::new(),
            waits: Vec::new(),
            press_again_within_s: setup.press_again_within_s(),
        }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &Lit> + Clone {
        self.lit.iter()
    }

    pub(crate) fn iter_mut(&mut self) -> impl Iterator<Item = &mut Lit> {
        self.lit.iter_mut()
    }

    /// The waits that have not ended.
    pub(crate) fn waits(&self, now: Time) -> impl Iterator<Item = &Wait> {
        self.waits.iter().filter(move |wait| now <= self.ends_at(wait))
    }

    pub(super) fn waits_mut(&mut self) -> impl Iterator<Item = &mut Wait> {
        self.waits.iter_mut()
    }

    /// The latest wait at this button. A lit one always has one.
    pub(crate) fn wait(&self, call: HallCall) -> Option<&Wait> {
        self.waits.iter().find(|wait| wait.call == call)
    }

    pub(super) fn wait_mut(&mut self, call: HallCall) -> Option<&mut Wait> {
        self.waits.iter_mut().find(|wait| wait.call == call)
    }

    fn ends_at(&self, wait: &Wait) -> Time {
        match wait.last {
            _ if wait.open_car.is_some() || self.is_lit(wait.call) => Time::NEVER,
            Some(last) => last.at + self.press_again_within_s,
            None => Time(f64::NEG_INFINITY),
        }
    }

    /// When a wait that may hold a car back next ends, or a line falls due after this time.
    pub(super) fn next_wake(&self, after: Time) -> Time {
        let wake = |wait: &Wait| {
            let ends_at = if wait.last.is_some() && wait.may_go_on() {
                self.ends_at(wait)
            } else {
                Time::NEVER
            };
            Time(ends_at.0.next_up()).min(wait.next_due(after))
        };
        self.waits.iter().map(wake).fold(Time::NEVER, Time::min)
    }

    pub(super) fn take_ended_waits(&mut self, now: Time) -> Vec<Wait> {
        let mut waits = std::mem::take(&mut self.waits);
        let ended = waits.extract_if(.., |wait| self.ends_at(wait) < now).collect();
        self.waits = waits;
        ended
    }

    /// The buttons to which the car is sent as a second car.
    pub(super) fn offered_by(
        &self,
        car: CarId,
    ) -> impl Iterator<Item = (CallId, HallCall)> + Clone {
        let offers = self.waits.iter().filter_map(|wait| Some((wait.offer?, wait.call)));
        offers.filter(move |(offer, _)| offer.car == car).map(|(offer, call)| (offer.id, call))
    }

    pub(crate) fn get(&self, call: HallCall) -> Option<&Lit> {
        self.iter().find(|lit| lit.call == call)
    }

    pub(crate) fn is_lit(&self, call: HallCall) -> bool {
        self.get(call).is_some()
    }

    pub(crate) fn held_by(&self, car: CarId) -> impl Iterator<Item = &Lit> + Clone {
        self.iter().filter(move |lit| lit.holder == Some(car))
    }

    pub(crate) fn save(&self, cx: &Context) -> Vec<SavedCall> {
        self.iter().map(|lit| lit.save(self.wait(lit.call), cx)).collect()
    }

    /// Lights these buttons and no others. One that is lit already keeps its car. Says which no longer
    /// apply, and why.
    pub(crate) fn restore(&mut self, saved: &[SavedCall], cx: &mut Context) -> Vec<String> {
        let (before, mut dropped) = (std::mem::take(&mut self.lit), Vec::new());
        for saved @ SavedCall { direction, floor, .. } in saved {
            match Lit::restore(saved, cx) {
                Ok((mut lit, mut wait)) => {
                    if let Some(same) =
                        before.iter().find(|it| (it.id, it.call) == (lit.id, lit.call))
                    {
                        (lit.holder, lit.moves, lit.echo) = (same.holder, same.moves, same.echo);
                    }
                    cx.ids.reserve(lit.id);
                    // The store knows less of a wait than the group does, unless it knows of an older one.
                    let known = self.waits.extract_if(.., |it| it.call == lit.call).next();
                    let was_lit = before.iter().any(|it| it.call == lit.call);
                    if let Some(known) =
                        known.filter(|it| was_lit && it.since() <= wait.since() + ROUNDING_S)
                    {
                        wait = known;
                    }
                    self.cancel(lit.call);
                    self.lit.push(lit);
                    self.waits.push(wait);
                }
                Err(why) => dropped.push(format!("the {direction} call at {floor:?}: {why}")),
            }
        }
        dropped
    }

    pub(crate) fn press(&mut self, call: HallCall, cx: &mut Context) -> Reply {
        if let Some(lit) = self.lit.iter_mut().find(|lit| lit.call == call) {
            lit.pressed_again = Some(cx.now);
            return Reply::of_call(lit.id, false);
        }
        self.take_ended_waits(cx.now);
        match self.wait_mut(call) {
            Some(wait) => wait.light(cx.now),
            None => self.waits.push(Wait::new(call, &cx.building, cx.now)),
        }
        let id = cx.ids.next();
        self.lit.push(Lit::new(id, call, cx.now));
        Reply::of_call(id, true)
    }

    /// Lights a dark button for people who have waited since then.
    pub(crate) fn light_since(&mut self, call: HallCall, since: Time, cx: &mut Context) {
        if !self.is_lit(call) {
            self.cancel(call);
            self.waits.push(Wait::new(call, &cx.building, since));
            self.lit.push(Lit::new(cx.ids.next(), call, since));
            self.lit.sort_by(|a, b| a.lit_at.0.total_cmp(&b.lit_at.0));
        }
    }

    /// Gives a lit button priority, and says whether it lacked that.
    pub(crate) fn prioritise(&mut self, call: HallCall) -> bool {
        let lit = self.lit.iter_mut().find(|lit| lit.call == call);
        lit.is_some_and(|lit| !std::mem::replace(&mut lit.is_priority, true))
    }

    pub(crate) fn cancel(&mut self, call: HallCall) -> bool {
        self.waits.retain(|wait| wait.call != call);
        self.lit.extract_if(.., |lit| lit.call == call).count() > 0
    }

    /// Darkens them all, and hands them back.
    pub(crate) fn cancel_all(&mut self) -> Vec<Lit> {
        self.waits.clear();
        std::mem::take(&mut self.lit)
    }

    /// Darkens the lighting with this id, and hands it back.
    ///
    /// A press that found the button lit may have come after the doors began to close, and have
    /// overtaken the answer. So it lights the button again. If the doors are in fact still open,
    /// the car answers that lighting too, at no cost.
    pub(crate) fn answer(&mut self, id: CallId, ids: &mut Ids) -> Option<Lit> {
        let lit = self.lit.remove(self.lit.iter().position(|lit| lit.id == id)?);
        if let Some(pressed) = lit.pressed_again {
            let echo = Lit::new(ids.next(), lit.call, pressed);
            self.lit.push(Lit { echo: true, is_priority: lit.is_priority, ..echo });
        }
        Some(lit)
    }

    /// A car has begun to close on this button.
    pub(super) fn depart(
        &mut self,
        call: HallCall,
        visit: &Visit,
        departure: Departure,
        cx: &Context,
    ) {
        self.take_ended_waits(cx.now);
        if self.wait(call).is_none() {
            self.waits.push(Wait::new(call, &cx.building, cx.now));
        }
        let Some(wait) = self.waits.iter_mut().find(|wait| wait.call == call) else { return };
        let lit = self.lit.iter_mut().find(|lit| lit.call == call);
        wait.depart(departure);
        wait.has_outlasted_a_car |= lit.is_some();
        if lit.as_ref().is_none_or(|lit| lit.echo || lit.lit_at >= visit.opened) {
            // Those in front got in, so whoever a full car leaves is taken to have come in half of the time.
            let before = visit.answered.filter(|_| departure.left == Left::Full);
            wait.gathering_since = cx.now + before.map_or(0.0, |since| (since - cx.now) / 2.0);
            lit.into_iter().for_each(|lit| lit.echo = false);
        }
    }
}

impl Lit {
    fn new(id: CallId, call: HallCall, lit_at: Time) -> Self {
        let (is_priority, echo) = (false, false);
        Self { id, call, lit_at, is_priority, holder: None, moves: 0, pressed_again: None, echo }
    }

    pub(crate) fn event(&self, kind: Kind, cx: &Context) -> Event {
        Event { call_id: Some(self.id.0), ..cx.at_button(kind, self.call) }
    }

    fn save(&self, wait: Option<&Wait>, cx: &Context) -> SavedCall {
        let declined = wait.map(Wait::declined).unwrap_or_default();
        SavedCall {
            id: self.id.0,
            floor: cx.label(self.call.landing),
            direction: self.call.direction,
            lit_at_s: cx.setup.wall_s(self.lit_at),
            waiting_since_s: cx.setup.wall_s(wait.map_or(self.lit_at, Wait::since)),
            pressed_again_at_s: self.pressed_again.map(|at| cx.setup.wall_s(at)),
            declined_floors: declined.iter().map(|at| cx.label(at)).collect(),
            priority: self.is_priority,
        }
    }

    fn restore(saved: &SavedCall, cx: &Context) -> Result<(Self, Wait), CallError> {
        let call = HallCall::new(cx.building.landing(&saved.floor)?, saved.direction);
        cx.building.check_call(call)?;
        let time = |wall_s| cx.setup.time_at(wall_s, cx.now);
        let declined = saved.declined_floors.iter().filter_map(|at| cx.building.landing(at).ok());
        let lit = Self {
            pressed_again: saved.pressed_again_at_s.map(time),
            is_priority: saved.priority,
            ..Self::new(CallId(saved.id), call, time(saved.lit_at_s))
        };
        let wait = Wait::new(call, &cx.building, time(saved.waiting_since_s));
        Ok((lit, wait.declining(declined.collect(), lit.lit_at)))
    }
}

#[cfg(test)]
mod tests;
