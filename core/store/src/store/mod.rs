//! The store's state machine: changes and outcomes go in; reads and writes to make come out.

#[cfg(test)]
mod tests;

use std::collections::{BTreeSet, VecDeque};

use crate::{
    Alert, CannotCarry, Change, Key, LiveState, Loaded, Notice, Now, Records, Restored,
    SavedDemand, Served, Ticket,
    contents::Contents,
    history::History,
    schedule::{Schedule, Task},
};

/// What a store is for.
#[derive(Clone, Debug)]
pub struct Setup {
    /// The names of the groups that are run.
    pub groups: Vec<String>,
    /// How long a reply may wait. A read or a write that takes longer is a fault.
    pub patience_s: f64,
    /// Whether nobody else can change the store meanwhile, so that one read is enough.
    pub is_fenced: bool,
}

/// A read that has failed.
#[derive(Clone, Debug, Default)]
pub struct Unreadable {
    /// Why.
    pub cause: String,
    /// As [`Loaded::spare`]. They hold until the store can be read.
    pub spare: Records,
}

impl From<String> for Unreadable {
    fn from(cause: String) -> Self {
        Self { cause, spare: Records::default() }
    }
}

/// What is to be written. An empty batch asks only whether the store is still ours and whole.
#[derive(Clone, Debug, Default)]
pub struct Batch {
    /// To be written all at once, or else in this order.
    pub changes: Vec<Change>,
    /// To be added to the history.
    pub history: History,
}

impl Batch {
    /// Whether there is nothing to write.
    pub fn is_empty(&self) -> bool {
        self.changes.is_empty() && self.history.is_empty()
    }
}

/// Something for the driver to do.
#[derive(Clone, Debug)]
pub enum Request {
    /// Read every record, and call [`Store::read_done`].
    Read,
    /// Write this, and call [`Store::write_done`].
    Write(Batch),
}

/// Why a write did not succeed.
#[derive(Clone, Debug, PartialEq)]
pub enum WriteError {
    /// Nothing was written, since the store is no longer as it was last read or written.
    Changed,
    /// All of it, some or none may have been written.
    Failed(String),
}

/// Something for the driver to pass on.
#[derive(Clone, Debug, PartialEq)]
pub enum Event {
    /// A wait is over. This says whether all that was put before it is stored.
    Settled(Ticket, bool),
    /// Each group should call [`Store::take_found`], and its alerts may have changed.
    Found,
    /// Something for the log.
    Notice(Notice),
}

/// Keeps the groups' records safe, without ever making a group wait.
///
/// It never writes before it has read. While the store cannot be read, the groups run from memory.
/// When it can be, what it holds is merged with what has happened since.
///
/// A driver calls it in this order:
///
/// 1. It tries to read the store, and gives the outcome to [`Store::new`].
/// 2. It starts each group from [`Store::epoch`] and [`Store::restore`].
/// 3. It hands in each change with [`Store::put_state`]. Before it acknowledges one, it calls
///    [`Store::flush`] and waits for [`Event::Settled`].
/// 4. At [`Store::next_wake_s`], it calls [`Store::poll_request`] and does as that asks. It goes on
///    doing so while a read or a write is under way.
/// 5. After every call, it empties [`Store::poll_event`].
///
/// Times named `now_s` are on the steady clock of [`Now`].
#[derive(Debug)]
pub struct Store {
    contents: Contents,
    history: History,
    schedule: Schedule,
    after_failure: Task,
    /// What the write under way holds, in case it fails.
    writing: (Vec<Key>, History),
    /// Whether the latest write found the store changed.
    was_changed: bool,
    /// The clocks as they were when the system's was last seen to be set.
    clocks: Now,
    /// What the latest read gave notice of. A store that cannot be written gives it at every read.
    noticed: Vec<Notice>,
    events: VecDeque<Event>,
}

impl Store {
    /// Starts from a first attempt to read.
    pub fn new(setup: Setup, first_read: Result<Loaded, Unreadable>, now: &Now) -> Self {
        let mut store = Self {
            contents: Contents::new(setup.groups, now),
            history: History::default(),
            schedule: Schedule::new(setup.patience_s, now.steady_s),
            after_failure: if setup.is_fenced { Task::Write } else { Task::Read },
            writing: Default::default(),
            was_changed: false,
            clocks: now.clone(),
            noticed: Vec::new(),
            events: VecDeque::new(),
        };
        store.read_done(first_read, now);
        store
    }

    /// Greater than the epoch of any earlier run, as far as is known.
    pub fn epoch(&self) -> u64 {
        self.contents.epoch.current()
    }

    /// Greater than any id that an earlier run gave out, as far as is known.
    pub fn first_id(&self) -> u64 {
        self.contents.epoch.first_id()
    }

    /// Why nothing is being stored, while that is so.
    pub fn fault(&self) -> Option<&str> {
        self.schedule.fault()
    }

    /// All that is known of a group, for one that is starting.
    pub fn restore(&mut self, group: &str) -> Option<Restored> {
        self.contents.restore(group)
    }

    /// What has been read for a running group since it last asked. It must have put its latest
    /// state just before, and must take up the result before it changes again.
    pub fn take_found(&mut self, group: &str) -> Option<Restored> {
        self.contents.take_found(group)
    }

    /// Takes a group's latest state.
    pub fn put_state(&mut self, group: &str, state: LiveState, now_s: f64) {
        self.contents.put_state(group, state);
        self.schedule.note_change(now_s);
    }

    /// Takes what a group has learnt.
    pub fn put_demand(&mut self, group: &str, demand: SavedDemand, now_s: f64) {
        self.contents.put_demand(group, demand);
        self.schedule.note_change(now_s);
    }

    /// Adds a call to the history.
    pub fn add_history(&mut self, served: Served, now_s: f64) {
        self.history.add(served);
        self.schedule.note_change(now_s);
    }

    /// Changes which groups are run. One that goes must have put its last state, which is kept. One
    /// that comes then starts from [`Self::restore`].
    pub fn set_groups(&mut self, names: &BTreeSet<String>, now: &Now) {
        self.events.extend(self.contents.set_groups(names, now).into_iter().map(Event::Notice));
        self.go_on_regrouping(now.steady_s);
    }

    fn go_on_regrouping(&mut self, now_s: f64) {
        if self.contents.is_regrouping() {
            self.schedule.note_change(now_s);
        }
    }

    /// A group's alerts.
    pub fn alerts(&self, group: &str) -> &[Alert] {
        self.contents.alerts(group)
    }

    /// Takes a group's alerts down, and hands them back.
    pub fn clear_alerts(&mut self, group: &str) -> Vec<Alert> {
        self.contents.clear_alerts(group)
    }

    /// Merges what was stored for a group that is no longer run into one that is, and deletes the
    /// old records. Says in words what they held.
    pub fn carry_over(&mut self, from: &str, to: &str, now: &Now) -> Result<String, CannotCarry> {
        self.contents.carry_over(from, to, now).inspect(|_| self.events.push_back(Event::Found))
    }

    /// Begins to wait until all that has been put so far is stored.
    pub fn flush(&mut self, now_s: f64) -> Ticket {
        self.schedule.wait(now_s)
    }

    /// When [`Self::poll_request`] next has something to do.
    pub fn next_wake_s(&self) -> f64 {
        self.schedule.next_wake_s()
    }

    /// Lets time pass, and gives the next thing to do. It gives no other until that one is done.
    pub fn poll_request(&mut self, now: &Now) -> Option<Request> {
        if let Some(step_s) = now.step_since(&self.clocks) {
            self.clocks = now.clone();
            self.contents.rewrite_groups();
            self.history.clock_step_s += step_s;
            self.events.push_back(Event::Notice(Notice::ClockSet(step_s)));
        }
        Some(match self.schedule.poll_task(now.steady_s)? {
            Task::Read => Request::Read,
            Task::Write => Request::Write(self.take_batch(now)),
        })
    }

    fn take_batch(&mut self, now: &Now) -> Batch {
        if let Some(notices) = self.contents.finish_regrouping(now) {
            self.events.extend(notices.into_iter().map(Event::Notice).chain([Event::Found]));
        }
        let (changes, history) =
            (self.contents.take_changes(now), std::mem::take(&mut self.history));
        let dated = history.in_unix_time(now);
        self.writing = (changes.iter().map(|(key, _)| key.clone()).collect(), history);
        Batch { changes, history: dated }
    }

    /// Takes the outcome of [`Request::Read`].
    pub fn read_done(&mut self, outcome: Result<Loaded, Unreadable>, now: &Now) {
        match outcome {
            Ok(loaded) => {
                let notices = self.contents.load(loaded, now);
                let new = notices.iter().filter(|notice| !self.noticed.contains(notice));
                self.events.extend(new.cloned().map(Event::Notice).chain([Event::Found]));
                self.noticed = notices;
                self.schedule.go_on(Task::Write, now.steady_s);
            }
            Err(Unreadable { cause, spare }) => {
                self.events.extend(self.contents.make_do_with(spare).then_some(Event::Found));
                self.schedule.failed(cause, Task::Read, now.steady_s);
            }
        }
    }

    /// Takes the outcome of [`Request::Write`].
    pub fn write_done(&mut self, outcome: Result<(), WriteError>, now_s: f64) {
        let (keys, history) = std::mem::take(&mut self.writing);
        let is_changed = outcome == Err(WriteError::Changed);
        let was_changed = std::mem::replace(&mut self.was_changed, is_changed);
        let Err(error) = outcome else {
            self.noticed.clear();
            self.schedule.written(now_s);
            return self.go_on_regrouping(now_s);
        };
        self.contents.put_back(keys);
        let since = std::mem::replace(&mut self.history, history);
        self.history.append(since);
        match error {
            WriteError::Changed if was_changed => {
                let cause = "another program keeps changing the store".to_owned();
                self.schedule.failed(cause, Task::Read, now_s);
            }
            WriteError::Changed => self.schedule.go_on(Task::Read, now_s),
            WriteError::Failed(cause) => self.schedule.failed(cause, self.after_failure, now_s),
        }
    }

    /// The next thing to pass on.
    pub fn poll_event(&mut self) -> Option<Event> {
        self.events.pop_front().or_else(|| {
            self.schedule
                .poll_settled()
                .map(|(ticket, is_stored)| Event::Settled(ticket, is_stored))
        })
    }
}
