//! The lit buttons, and what a press just after a car has left says about who is waiting.

use hoistway_journal::{Event, Kind};
use hoistway_model::{Building, ByButton, CallError, CallId, CarId, HallCall, Time};
use hoistway_store::SavedCall;

use crate::{
    GroupSetup, Reply, ServedCall,
    cars::Callers,
    context::{Context, Ids},
};

/// A press this soon after the doors began to close is taken to be from someone left behind.
const PRESS_AGAIN_WITHIN_S: f64 = 3.0;
/// The same in wall time, which matters where building time runs fast and the network does not.
const PRESS_AGAIN_WITHIN_WALL_S: f64 = 0.5;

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
    pub(crate) callers: Callers,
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
    /// For each button, when a car last closed on it, and what that means for anyone still there.
    departures: ByButton<Option<(Time, Callers)>>,
    press_again_within_s: f64,
}

impl Calls {
    pub(crate) fn new(building: &Building, setup: GroupSetup) -> Self {
        Self {
            lit: Vec::new(),
            departures: ByButton::new(building, None),
            press_again_within_s: PRESS_AGAIN_WITHIN_S
                .max(PRESS_AGAIN_WITHIN_WALL_S * setup.time_scale),
        }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &Lit> + Clone {
        self.lit.iter()
    }

    pub(crate) fn iter_mut(&mut self) -> impl Iterator<Item = &mut Lit> {
        self.lit.iter_mut()
    }

    /// How soon someone who is left behind presses again.
    pub(crate) fn press_again_within_s(&self) -> f64 {
        self.press_again_within_s
    }

    pub(crate) fn is_lit(&self, call: HallCall) -> bool {
        self.lit.iter().any(|lit| lit.call == call)
    }

    pub(crate) fn held_by(&self, car: CarId) -> impl Iterator<Item = &Lit> + Clone {
        self.iter().filter(move |lit| lit.holder == Some(car))
    }

    pub(crate) fn save(&self, cx: &Context) -> Vec<SavedCall> {
        self.iter().map(|lit| lit.save(cx)).collect()
    }

    /// Lights these buttons and no others. One that is lit already keeps its car. Says which no longer
    /// apply, and why.
    pub(crate) fn restore(&mut self, saved: &[SavedCall], cx: &mut Context) -> Vec<String> {
        let (before, mut dropped) = (std::mem::take(&mut self.lit), Vec::new());
        for saved @ SavedCall { direction, floor, .. } in saved {
            match Lit::restore(saved, cx) {
                Ok(mut lit) => {
                    if let Some(same) =
                        before.iter().find(|it| (it.id, it.call) == (lit.id, lit.call))
                    {
                        (lit.holder, lit.moves, lit.echo) = (same.holder, same.moves, same.echo);
                    }
                    cx.ids.reserve(lit.id);
                    self.cancel(lit.call);
                    self.lit.push(lit);
                }
                Err(why) => dropped.push(format!("the {direction} call at {floor:?}: {why}")),
            }
        }
        dropped
    }

    pub(crate) fn press(&mut self, call: HallCall, ids: &mut Ids, now: Time) -> Reply {
        if let Some(lit) = self.lit.iter_mut().find(|lit| lit.call == call) {
            lit.pressed_again = Some(now);
            return Reply::of_call(lit.id, false);
        }
        let callers = match self.departures[call].take() {
            Some((closed, callers)) if now - closed <= self.press_again_within_s => callers,
            _ => Callers::since(now),
        };
        let id = ids.next();
        self.lit.push(Lit::new(id, call, now, callers));
        Reply::of_call(id, true)
    }

    /// Lights a dark button for people who have waited since then.
    pub(crate) fn light_since(&mut self, call: HallCall, since: Time, ids: &mut Ids) {
        if !self.is_lit(call) {
            self.lit.push(Lit::new(ids.next(), call, since, Callers::since(since)));
            self.lit.sort_by(|a, b| a.lit_at.0.total_cmp(&b.lit_at.0));
        }
    }

    /// Gives a lit button priority, and says whether it lacked that.
    pub(crate) fn prioritise(&mut self, call: HallCall) -> bool {
        let lit = self.lit.iter_mut().find(|lit| lit.call == call);
        lit.is_some_and(|lit| !std::mem::replace(&mut lit.is_priority, true))
    }

    pub(crate) fn cancel(&mut self, call: HallCall) -> bool {
        self.lit.extract_if(.., |lit| lit.call == call).count() > 0
    }

    /// Darkens them all, and hands them back.
    pub(crate) fn cancel_all(&mut self) -> Vec<Lit> {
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
            let echo = Lit::new(ids.next(), lit.call, pressed, lit.callers);
            self.lit.push(Lit { echo: true, is_priority: lit.is_priority, ..echo });
        }
        Some(lit)
    }

    /// Notes that a car, which opened at `opened`, has begun to close on this button.
    pub(crate) fn depart(&mut self, call: HallCall, callers: Callers, opened: Time, now: Time) {
        match self.lit.iter_mut().find(|lit| lit.call == call) {
            Some(lit) if lit.echo || lit.lit_at >= opened => {
                (lit.callers, lit.echo) = (callers, false);
            }
            Some(_) => {}
            None => self.departures[call] = Some((now, callers)),
        }
    }
}

impl Lit {
    fn new(id: CallId, call: HallCall, lit_at: Time, callers: Callers) -> Self {
        let (is_priority, echo) = (false, false);
        Self {
            id,
            call,
            lit_at,
            callers,
            is_priority,
            holder: None,
            moves: 0,
            pressed_again: None,
            echo,
        }
    }

    /// The record of its answer. An echo has none, since its call was counted already.
    pub(crate) fn served(&self, car: CarId, now: Time) -> Option<ServedCall> {
        let Self { id, call, lit_at, .. } = *self;
        (!self.echo).then_some(ServedCall { id, call, car, lit_at, answered_at: now })
    }

    pub(crate) fn event(&self, kind: Kind, cx: &Context) -> Event {
        Event { call_id: Some(self.id.0), ..cx.at_button(kind, self.call) }
    }

    fn save(&self, cx: &Context) -> SavedCall {
        SavedCall {
            id: self.id.0,
            floor: cx.label(self.call.landing),
            direction: self.call.direction,
            lit_at_s: cx.setup.wall_s(self.lit_at),
            waiting_since_s: cx.setup.wall_s(self.callers.since),
            pressed_again_at_s: self.pressed_again.map(|at| cx.setup.wall_s(at)),
            declined_floors: self.callers.declined.iter().map(|at| cx.label(at)).collect(),
            priority: self.is_priority,
        }
    }

    fn restore(saved: &SavedCall, cx: &Context) -> Result<Self, CallError> {
        let call = HallCall::new(cx.building.landing(&saved.floor)?, saved.direction);
        cx.building.check_call(call)?;
        let time = |wall_s| cx.setup.time_at(wall_s, cx.now);
        let declined = saved.declined_floors.iter().filter_map(|at| cx.building.landing(at).ok());
        let callers = Callers { since: time(saved.waiting_since_s), declined: declined.collect() };
        let lit = Self::new(CallId(saved.id), call, time(saved.lit_at_s), callers);
        Ok(Self {
            pressed_again: saved.pressed_again_at_s.map(time),
            is_priority: saved.priority,
            ..lit
        })
    }
}

#[cfg(test)]
mod tests;
