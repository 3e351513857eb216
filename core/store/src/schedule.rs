//! When to read and when to write, and what to tell those who wait for a write.

use std::collections::VecDeque;

/// How long changes that no reply waits for may gather.
const GATHER_S: f64 = 0.2;
/// With nothing to write, an empty write this often finds a store that has been cut or taken over.
const CHECK_S: f64 = 0.5;
/// The pause after a failure.
const RETRY_S: f64 = 1.0;
/// The same while a reply waits, so that the first change after a repair is stored.
const AWAITED_RETRY_S: f64 = 0.1;

/// Names one wait for the store.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ticket(u64);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Task {
    Read,
    Write,
}

#[derive(Clone, Copy, Debug)]
struct Attempt {
    overdue_at_s: f64,
    is_overdue: bool,
    /// Tickets before this one were given out before it began, so its outcome is theirs.
    first_later: Ticket,
}

#[derive(Debug)]
pub(crate) struct Schedule {
    patience_s: f64,
    next_task: Task,
    attempt: Option<Attempt>,
    /// When the next attempt is due, if no reply waits.
    due_s: f64,
    /// When it is due if one does.
    awaited_due_s: f64,
    /// Each with its deadline, oldest first.
    waiting: VecDeque<(Ticket, f64)>,
    settled: VecDeque<(Ticket, bool)>,
    next_ticket: Ticket,
    fault: Option<String>,
}

impl Schedule {
    /// A write is due at once. Nobody waits for the store for longer than `patience_s`.
    pub(crate) fn new(patience_s: f64, now_s: f64) -> Self {
        Self {
            patience_s,
            next_task: Task::Write,
            attempt: None,
            due_s: now_s,
            awaited_due_s: now_s,
            waiting: VecDeque::new(),
            settled: VecDeque::new(),
            next_ticket: Ticket::default(),
            fault: None,
        }
    }

    pub(crate) fn fault(&self) -> Option<&str> {
        self.fault.as_deref()
    }

    pub(crate) fn note_change(&mut self, now_s: f64) {
        if self.fault.is_none() {
            self.due_s = self.due_s.min(now_s + GATHER_S);
        }
    }

    pub(crate) fn wait(&mut self, now_s: f64) -> Ticket {
        let ticket = self.next_ticket;
        self.next_ticket.0 += 1;
        match self.attempt {
            Some(Attempt { is_overdue: true, .. }) => self.settled.push_back((ticket, false)),
            _ => self.waiting.push_back((ticket, now_s + self.patience_s)),
        }
        ticket
    }

    pub(crate) fn poll_settled(&mut self) -> Option<(Ticket, bool)> {
        self.settled.pop_front()
    }

    pub(crate) fn next_wake_s(&self) -> f64 {
        let deadline_s = self.waiting.front().map_or(f64::INFINITY, |first| first.1);
        deadline_s.min(match self.attempt {
            Some(Attempt { is_overdue: true, .. }) => f64::INFINITY,
            Some(attempt) => attempt.overdue_at_s,
            None => self.start_due_s(),
        })
    }

    fn start_due_s(&self) -> f64 {
        if self.waiting.is_empty() { self.due_s } else { self.due_s.min(self.awaited_due_s) }
    }

    /// Lets time pass, and begins the next attempt if it is due. There is one at a time.
    pub(crate) fn poll_task(&mut self, now_s: f64) -> Option<Task> {
        while let Some((ticket, _)) = self.waiting.pop_front_if(|first| first.1 <= now_s) {
            self.settled.push_back((ticket, false));
        }
        match &mut self.attempt {
            Some(attempt) if !attempt.is_overdue && attempt.overdue_at_s <= now_s => {
                attempt.is_overdue = true;
                self.fault = Some(format!("the store has not answered in {} s", self.patience_s));
                self.settle_before(self.next_ticket, false);
                None
            }
            Some(_) => None,
            None => (self.start_due_s() <= now_s).then(|| self.start(now_s)),
        }
    }

    fn start(&mut self, now_s: f64) -> Task {
        let (overdue_at_s, first_later) = (now_s + self.patience_s, self.next_ticket);
        self.attempt = Some(Attempt { overdue_at_s, is_overdue: false, first_later });
        self.due_s = f64::INFINITY;
        self.next_task
    }

    /// The attempt has settled nothing, and `next` is to follow at once.
    pub(crate) fn go_on(&mut self, next: Task, now_s: f64) {
        (self.attempt, self.next_task, self.due_s) = (None, next, now_s);
    }

    pub(crate) fn written(&mut self, now_s: f64) {
        // Changes that came during a fault have not been noted.
        let pause_s = if self.fault.take().is_some() { GATHER_S } else { CHECK_S };
        self.end(true);
        (self.due_s, self.awaited_due_s) = (self.due_s.min(now_s + pause_s), now_s);
    }

    pub(crate) fn failed(&mut self, cause: String, next: Task, now_s: f64) {
        self.end(false);
        (self.fault, self.next_task) = (Some(cause), next);
        (self.due_s, self.awaited_due_s) = (now_s + RETRY_S, now_s + AWAITED_RETRY_S);
    }

    fn end(&mut self, is_stored: bool) {
        if let Some(attempt) = self.attempt.take() {
            self.settle_before(attempt.first_later, is_stored);
        }
    }

    fn settle_before(&mut self, first_later: Ticket, is_stored: bool) {
        while let Some((ticket, _)) = self.waiting.pop_front_if(|first| first.0 < first_later) {
            self.settled.push_back((ticket, is_stored));
        }
    }
}

#[cfg(test)]
mod tests {
    use std::iter;

    use super::*;

    /// Its first write ended at time 0.
    fn idle() -> Schedule {
        let mut schedule = Schedule::new(2.0, 0.0);
        assert_eq!(schedule.poll_task(0.0), Some(Task::Write));
        schedule.written(0.0);
        schedule
    }

    fn settled(schedule: &mut Schedule) -> Vec<(Ticket, bool)> {
        iter::from_fn(|| schedule.poll_settled()).collect()
    }

    #[test]
    fn changes_gather_unless_a_reply_waits() {
        let mut schedule = idle();
        assert_eq!(schedule.next_wake_s(), CHECK_S);
        schedule.note_change(0.0);
        schedule.note_change(0.1);
        assert_eq!((schedule.next_wake_s(), schedule.poll_task(0.1)), (GATHER_S, None));
        schedule.wait(0.1);
        assert_eq!(schedule.poll_task(0.1), Some(Task::Write));
    }

    #[test]
    fn a_reply_waits_for_a_write_that_began_after_it() {
        let mut schedule = idle();
        let first = schedule.wait(0.1);
        schedule.poll_task(0.1).unwrap();
        let second = schedule.wait(0.2);
        assert_eq!(schedule.poll_task(0.2), None);
        schedule.written(0.3);
        assert_eq!(settled(&mut schedule), [(first, true)]);
        schedule.poll_task(0.3).unwrap();
        schedule.written(0.4);
        assert_eq!(settled(&mut schedule), [(second, true)]);
    }

    #[test]
    fn a_failing_store_is_tried_again_sooner_for_a_reply() {
        let mut schedule = idle();
        let first = schedule.wait(0.0);
        schedule.poll_task(0.0).unwrap();
        schedule.failed("full".into(), Task::Read, 0.0);
        schedule.note_change(0.0);
        assert_eq!((schedule.fault(), schedule.next_wake_s()), (Some("full"), RETRY_S));

        let second = schedule.wait(0.05);
        assert_eq!(schedule.poll_task(0.05), None);
        assert_eq!(schedule.poll_task(AWAITED_RETRY_S), Some(Task::Read));
        schedule.go_on(Task::Write, 0.2);
        assert_eq!((schedule.poll_task(0.2), schedule.fault()), (Some(Task::Write), Some("full")));
        schedule.written(0.3);
        assert_eq!(
            (settled(&mut schedule), schedule.fault()),
            (vec![(first, false), (second, true)], None)
        );
    }

    #[test]
    fn a_hung_store_holds_up_no_reply_for_long() {
        let mut schedule = idle();
        schedule.poll_task(1.0).unwrap();
        let early = schedule.wait(2.5);
        assert_eq!((schedule.next_wake_s(), schedule.poll_task(3.0)), (3.0, None));
        assert_eq!(schedule.fault(), Some("the store has not answered in 2 s"));
        let late = schedule.wait(4.0);
        assert_eq!(settled(&mut schedule), [(early, false), (late, false)]);
        assert_eq!(schedule.next_wake_s(), f64::INFINITY);
        schedule.written(9.0);
        assert_eq!((schedule.fault(), schedule.next_wake_s()), (None, 9.0 + GATHER_S));
    }

    #[test]
    fn a_reply_behind_two_slow_writes_waits_no_longer_than_for_one() {
        let mut schedule = idle();
        schedule.poll_task(1.0).unwrap();
        let ticket = schedule.wait(1.0);
        schedule.written(2.5);
        schedule.poll_task(2.5).unwrap();
        assert_eq!((schedule.next_wake_s(), schedule.poll_task(3.0)), (3.0, None));
        assert_eq!(settled(&mut schedule), [(ticket, false)]);
    }
}
