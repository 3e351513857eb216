//! The landings' displays: which car each destination call has, as far as the watch has told.

use std::collections::BTreeMap;

use hoistway_model::{CallId, CarId, Time};
use hoistway_passengers::{Answer, Crowd, Ticket};

#[derive(Default)]
pub(super) struct Display {
    shown: BTreeMap<CallId, Option<CarId>>,
    /// Since when each call that someone relies on has been absent from it.
    absent_since: BTreeMap<CallId, Time>,
}

impl Display {
    /// Makes way for a snapshot.
    pub(super) fn clear(&mut self) {
        *self = Self::default();
    }

    pub(super) fn show(
        &mut self,
        open: &[(CallId, Option<CarId>)],
        ended: &[CallId],
        crowd: &mut Crowd,
        now: Time,
    ) {
        for &(id, car) in open {
            self.shown.insert(id, car);
            crowd.see_promise(id, car, now);
        }
        for id in ended {
            self.shown.remove(id);
            crowd.see_ended(*id);
        }
    }

    /// An answer waits for the store, so the display may know better by the time that it comes.
    pub(super) fn answer(&self, ticket: Ticket, mut answer: Answer, crowd: &mut Crowd, now: Time) {
        if let Answer::Accepted(id, car) = &mut answer {
            *car = self.shown.get(id).copied().unwrap_or(*car);
        }
        crowd.hear(ticket, answer, now);
    }

    /// Has people key in again whose call has been absent for `grace_s`. It may have ended before
    /// its answer came, or have been lost with a controller that could not store it.
    pub(super) fn check(&mut self, crowd: &mut Crowd, grace_s: f64, now: Time) {
        let absent = crowd.destination_calls().filter(|id| !self.shown.contains_key(id));
        let since = |id| (id, self.absent_since.get(&id).copied().unwrap_or(now));
        self.absent_since = absent.map(since).collect();
        let overdue = self.absent_since.iter().filter(|(_, since)| now - **since >= grace_s);
        overdue.for_each(|(&id, _)| crowd.see_ended(id));
    }
}
