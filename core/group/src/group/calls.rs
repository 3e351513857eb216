//! The lit buttons, and what a press just after a car has left says about who is waiting.

use hoistway_model::{Building, ByButton, CallId, CarId, HallCall, LandingSet, Time};

pub(super) use super::visit::Callers;
use super::{GroupSetup, Placed, ServedCall};

/// A press this soon after the doors began to close is taken to be from someone left behind.
const PRESS_AGAIN_WITHIN_S: f64 = 3.0;
/// The same in wall time, which matters where building time runs fast and the network does not.
const PRESS_AGAIN_WITHIN_WALL_S: f64 = 0.5;

/// One lit button.
#[derive(Clone, Debug)]
pub(super) struct Lit {
    pub(super) id: CallId,
    pub(super) call: HallCall,
    pub(super) lit_at: Time,
    pub(super) callers: Callers,
    pub(super) is_priority: bool,
    pub(super) holder: Option<CarId>,
    /// How often it has changed cars.
    pub(super) moves: u32,
    /// The latest press that found it lit. Its answer may already have been on the way.
    pub(super) pressed_again: Option<Time>,
    /// Whether it only stands in for a call that was answered, on behalf of such a press.
    pub(super) echo: bool,
}

#[derive(Debug)]
pub(super) struct Calls {
    /// Oldest first.
    lit: Vec<Lit>,
    /// For each button, when a car last closed on it, and what that means for anyone still there.
    departures: ByButton<Option<(Time, Callers)>>,
    press_again_within_s: f64,
    next_id: u64,
}

impl Calls {
    pub(super) fn new(building: &Building, setup: GroupSetup) -> Self {
        Self {
            lit: Vec::new(),
            departures: ByButton::new(building, None),
            press_again_within_s: PRESS_AGAIN_WITHIN_S
                .max(PRESS_AGAIN_WITHIN_WALL_S * setup.time_scale),
            next_id: setup.first_id,
        }
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &Lit> + Clone {
        self.lit.iter()
    }

    pub(super) fn iter_mut(&mut self) -> impl Iterator<Item = &mut Lit> {
        self.lit.iter_mut()
    }

    /// How soon someone who is left behind presses again.
    pub(super) fn press_again_within_s(&self) -> f64 {
        self.press_again_within_s
    }

    pub(super) fn is_lit(&self, call: HallCall) -> bool {
        self.lit.iter().any(|lit| lit.call == call)
    }

    pub(super) fn new_id(&mut self) -> CallId {
        let id = CallId(self.next_id);
        self.reserve(id);
        id
    }

    pub(super) fn next_id(&self) -> u64 {
        self.next_id
    }

    pub(super) fn skip_ids_below(&mut self, first: u64) {
        self.next_id = self.next_id.max(first);
    }

    /// Makes sure that this id is never given out again.
    pub(super) fn reserve(&mut self, id: CallId) {
        self.skip_ids_below(id.0.wrapping_add(1));
    }

    /// Lights these buttons and no others. One that is lit already keeps its car.
    pub(super) fn restore(&mut self, restored: Vec<Lit>) {
        let before = std::mem::take(&mut self.lit);
        for mut lit in restored {
            if let Some(same) = before.iter().find(|it| (it.id, it.call) == (lit.id, lit.call)) {
                (lit.holder, lit.moves, lit.echo) = (same.holder, same.moves, same.echo);
            }
            self.reserve(lit.id);
            self.cancel(lit.call);
            self.lit.push(lit);
        }
    }

    pub(super) fn press(&mut self, call: HallCall, now: Time) -> Placed {
        if let Some(lit) = self.lit.iter_mut().find(|lit| lit.call == call) {
            lit.pressed_again = Some(now);
            return Placed { id: lit.id, already_lit: true };
        }
        let callers = match self.departures[call].take() {
            Some((closed, callers)) if now - closed <= self.press_again_within_s => callers,
            _ => Callers { since: now, declined: LandingSet::EMPTY },
        };
        Placed { id: self.light(call, now, callers, false), already_lit: false }
    }

    /// Lights a dark button for people who have waited since then.
    pub(super) fn light_since(&mut self, call: HallCall, since: Time) {
        if !self.is_lit(call) {
            self.light(call, since, Callers { since, declined: LandingSet::EMPTY }, false);
            self.lit.sort_by(|a, b| a.lit_at.0.total_cmp(&b.lit_at.0));
        }
    }

    /// Gives a lit button priority, and says whether it lacked that.
    pub(super) fn prioritise(&mut self, call: HallCall) -> bool {
        let lit = self.lit.iter_mut().find(|lit| lit.call == call);
        lit.is_some_and(|lit| !std::mem::replace(&mut lit.is_priority, true))
    }

    pub(super) fn cancel(&mut self, call: HallCall) -> bool {
        self.lit.extract_if(.., |lit| lit.call == call).count() > 0
    }

    pub(super) fn cancel_all(&mut self) {
        self.lit.clear();
    }

    /// Darkens the lighting with this id, and hands it back.
    ///
    /// A press that found the button lit may have come after the doors began to close, and have
    /// overtaken the answer. So it lights the button again. If the doors are in fact still open,
    /// the car answers that lighting too, at no cost.
    pub(super) fn answer(&mut self, id: CallId) -> Option<Lit> {
        let lit = self.lit.remove(self.lit.iter().position(|lit| lit.id == id)?);
        if let Some(pressed) = lit.pressed_again {
            self.light(lit.call, pressed, lit.callers, true);
            if lit.is_priority {
                self.prioritise(lit.call);
            }
        }
        Some(lit)
    }

    /// Notes that a car, which opened at `opened`, has begun to close on this button.
    pub(super) fn depart(&mut self, call: HallCall, callers: Callers, opened: Time, now: Time) {
        match self.lit.iter_mut().find(|lit| lit.call == call) {
            Some(lit) if lit.echo || lit.lit_at >= opened => {
                (lit.callers, lit.echo) = (callers, false);
            }
            Some(_) => {}
            None => self.departures[call] = Some((now, callers)),
        }
    }

    fn light(&mut self, call: HallCall, lit_at: Time, callers: Callers, echo: bool) -> CallId {
        let id = self.new_id();
        self.lit.push(Lit { echo, ..Lit::new(id, call, lit_at, callers) });
        id
    }
}

impl Lit {
    pub(super) fn new(id: CallId, call: HallCall, lit_at: Time, callers: Callers) -> Self {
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
    pub(super) fn served(&self, car: CarId, now: Time) -> Option<ServedCall> {
        let Self { id, call, lit_at, .. } = *self;
        (!self.echo).then_some(ServedCall { id, call, car, lit_at, answered_at: now })
    }
}

#[cfg(test)]
mod tests;
