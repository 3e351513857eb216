//! Between a group and the journal.

use hoistway_journal::{Event, Kind, Limit};
use hoistway_model::Time;

use super::GroupTask;

pub(super) struct Events {
    /// The task's own, which go to the journal with those of the group.
    pending: Vec<Event>,
    /// When the group took its last step, if the journal has yet to hear of it.
    pub(super) untold_step: Option<Time>,
    /// A car may reconnect or change hundreds of times a second.
    of_cars: Limit,
    /// A fire alarm repeats its signal.
    of_repeats: Limit,
    /// A client may reserve and release as fast as it can ask.
    of_reservations: Limit,
}

impl Events {
    pub(super) fn new() -> Self {
        Self {
            pending: Vec::new(),
            untold_step: None,
            of_cars: Limit::for_cars(),
            of_repeats: Limit::for_requests(),
            of_reservations: Limit::for_reservations(),
        }
    }

    pub(super) fn push(&mut self, event: Event) {
        self.pending.push(event);
    }

    fn admit(&mut self, event: &Event, now_s: f64) -> bool {
        let (limit, source) = match event.kind {
            Kind::Joined | Kind::Left | Kind::Availability | Kind::Mode => {
                (&mut self.of_cars, &event.car)
            }
            _ if event.session.is_some() => {
                (&mut self.of_reservations, if event.by.is_some() { &event.by } else { &event.car })
            }
            _ if event.changes_nothing => (&mut self.of_repeats, &event.by),
            _ => return true,
        };
        limit.admit(source.as_deref().unwrap_or_default(), &event.to_string(), now_s)
    }
}

impl GroupTask {
    /// Records the last step. This must come before the next, but need not hold up a search or an
    /// assignment.
    pub(super) fn catch_up_journal(&mut self) {
        if let Some(then) = self.events.untold_step.take() {
            self.tell_journal(then);
        }
    }

    pub(super) fn tell_journal(&mut self, now: Time) {
        let own = std::mem::take(&mut self.events.pending);
        for event in own.into_iter().chain(self.driver.group.take_events(now)) {
            if self.events.admit(&event, self.context.setup.wall_s(now)) {
                self.context.journal.record(self.group().building().name(), event, now);
            } else {
                self.context.journal.leave_out();
            }
        }
    }
}
