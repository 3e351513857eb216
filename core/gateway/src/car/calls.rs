//! What a car is to do, and what it has done: the part of the protocol that a real car knows nothing of.

use hoistway_model::{Assignment, CallId, HallCall, Landing};

/// A hall call that a car is to answer.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Held {
    /// A press that no controller has heard of has none.
    id: Option<CallId>,
    call: HallCall,
    /// Whether the gateway has handed it over by itself.
    is_own: bool,
    /// Whether a poll has begun since it came. Doors that were open before that may have shut on the caller.
    is_polled: bool,
}

#[derive(Debug, Default)]
pub(super) struct Calls {
    pub(super) assignment: Assignment,
    held: Vec<Held>,
    pub(super) answered: Vec<CallId>,
}

impl Calls {
    /// Takes over an assignment, unless it already holds that one or a later one.
    pub(super) fn assign(&mut self, assignment: Assignment) {
        if assignment.revision <= self.assignment.revision {
            return;
        }
        let Assignment { hall_calls, car_calls, .. } = &assignment;
        let has_call = |id| hall_calls.iter().any(|it| it.0 == id);
        self.answered.retain(|&id| has_call(id) || car_calls.iter().any(|it| it.0 == id));
        self.held.retain(|held| held.is_own || held.id.is_some_and(has_call));
        for &(id, call) in hall_calls.iter().filter(|it| !self.answered.contains(&it.0)) {
            if !self.held.iter().any(|held| held.id == Some(id) && !held.is_own) {
                self.held.push(Held { id: Some(id), call, is_own: false, is_polled: false });
            }
        }
        self.assignment = assignment;
    }

    pub(super) fn hand(&mut self, id: Option<CallId>, call: HallCall) {
        self.held.push(Held { id, call, is_own: true, is_polled: false });
    }

    /// Drops those that the gateway has handed over, unless they are still `wanted`.
    pub(super) fn retain_own(&mut self, wanted: impl Fn(HallCall) -> bool) {
        self.held.retain(|held| !held.is_own || wanted(held.call));
    }

    /// The hall calls that it has yet to answer.
    pub(super) fn open(&self) -> impl Iterator<Item = HallCall> {
        self.held.iter().map(|held| held.call)
    }

    /// The car calls that it has yet to be given.
    pub(super) fn requests(&self) -> impl Iterator<Item = (CallId, Landing)> {
        self.assignment.car_calls.iter().copied().filter(|it| !self.answered.contains(&it.0))
    }

    pub(super) fn confirm(&mut self, request: CallId) {
        if self.requests().any(|it| it.0 == request) {
            self.answered.push(request);
        }
    }

    pub(super) fn begin_poll(&mut self) {
        self.held.iter_mut().for_each(|held| held.is_polled = true);
    }

    /// The car stands open for this button. Says whether that answers anything.
    pub(super) fn answer(&mut self, call: HallCall) -> bool {
        let before = self.held.len();
        for held in self.held.extract_if(.., |held| held.call == call && held.is_polled) {
            self.answered.extend(held.id.filter(|id| !self.answered.contains(id)));
        }
        self.held.len() < before
    }
}
