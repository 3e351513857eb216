//! What the controller has yet to be told of the buttons. It is told one thing at a time, until it answers.

use hoistway_model::{HallCall, Time};

const RETRY_WALL_S: f64 = 0.25;

/// What the gateway tells the controller of a button.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ask {
    /// Someone has pressed it.
    Press,
    /// The watched control has put its lamp out.
    DarkLamp,
}

/// One request to the controller.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Request {
    /// The same in each retry, and in no other request of this run.
    pub serial: u64,
    /// What it says.
    pub ask: Ask,
    /// Of which button.
    pub call: HallCall,
}

/// What has come of a request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// The controller has accepted it, or has refused it for good.
    Answered,
    /// It may not have arrived.
    Failed,
}

#[derive(Debug, Default)]
pub(super) struct Outbox {
    /// Each with its time. A button has at most one of each kind, besides the one under way.
    queue: Vec<(Request, Time)>,
    serial: u64,
    under_way: Option<u64>,
    retry_at: Time,
}

impl Outbox {
    pub(super) fn add(&mut self, ask: Ask, call: HallCall, now: Time) {
        let is_same =
            |it: &Request| (it.ask, it.call) == (ask, call) && self.under_way != Some(it.serial);
        let earlier = self.queue.iter().position(|it| is_same(&it.0));
        // It needs a new serial, since an attempt that seemed to fail may have arrived.
        let since = earlier.map_or(now, |place| self.queue.remove(place).1);
        self.serial += 1;
        self.queue.push((Request { serial: self.serial, ask, call }, since));
    }

    /// The presses, each with its time.
    pub(super) fn presses(&self) -> impl Iterator<Item = (HallCall, Time)> {
        self.queue.iter().filter(|it| it.0.ask == Ask::Press).map(|it| (it.0.call, it.1))
    }

    pub(super) fn retain(&mut self, wanted: impl Fn(HallCall) -> bool) {
        self.queue.retain(|it| wanted(it.0.call));
    }

    pub(super) fn next_wake(&self) -> Time {
        if self.under_way.is_some() || self.queue.is_empty() { Time::NEVER } else { self.retry_at }
    }

    pub(super) fn poll(&mut self, now: Time) -> Option<Request> {
        let request = self.queue.first().filter(|_| self.next_wake() <= now)?.0;
        self.under_way = Some(request.serial);
        Some(request)
    }

    pub(super) fn hear(&mut self, outcome: Outcome, now: Time) {
        let serial = self.under_way.take();
        match outcome {
            Outcome::Answered => self.queue.retain(|it| Some(it.0.serial) != serial),
            Outcome::Failed => self.retry_at = now + RETRY_WALL_S,
        }
    }
}
