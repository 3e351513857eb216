//! Makes a group's decisions, one at a time, with as much effort as the controller can spare.
//!
//! Most take less time than a trip to another thread, so they are made on the group's own task. A
//! long search gets a thread, unless that would keep a core from the heartbeats.

use std::{
    num::NonZero,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    thread,
    time::{Duration, Instant},
};

use hoistway_dispatch::{Decision, Dispatcher, Settings, Snapshot};
use hoistway_model::Building;
use tokio::{
    sync::{OwnedSemaphorePermit, Semaphore},
    task::{JoinError, JoinSet},
};

use crate::{metrics::GroupMetrics, pulse::Pulse};

/// The longest that a search runs on the group's own task, or while the controller is busy.
const BRIEF: Duration = Duration::from_micros(250);

/// The cores that all the groups share for their long searches.
#[derive(Clone, Debug)]
pub(crate) struct Cores {
    free: Arc<Semaphore>,
    pulse: Arc<Pulse>,
}

pub(super) struct Planner {
    /// Absent while a search has it.
    dispatcher: Option<Dispatcher>,
    search: JoinSet<Made>,
    interrupted: Arc<AtomicBool>,
    deadline: Duration,
    brief: Duration,
    /// Whether the latest decision was brief. In a very large group, not even a first plan is.
    was_brief: bool,
    cores: Cores,
    metrics: GroupMetrics,
}

struct Made {
    dispatcher: Dispatcher,
    snapshot: Snapshot,
    decision: Decision,
    took: Duration,
    had_core: bool,
}

impl Cores {
    pub(crate) fn new(pulse: Arc<Pulse>) -> Self {
        let count = thread::available_parallelism().map_or(1, NonZero::get);
        Self { free: Arc::new(Semaphore::new(count)), pulse }
    }

    fn take(&self) -> Option<OwnedSemaphorePermit> {
        let is_busy = self.pulse.is_busy(tokio::time::Instant::now());
        self.free.clone().try_acquire_owned().ok().filter(|_| !is_busy)
    }
}

impl Planner {
    pub(super) fn new(
        building: Arc<Building>,
        settings: &Settings,
        cores: Cores,
        metrics: GroupMetrics,
    ) -> Self {
        Self {
            dispatcher: Some(Dispatcher::new(building, settings)),
            search: JoinSet::new(),
            interrupted: Arc::default(),
            deadline: Duration::from_millis(settings.deadline_ms),
            brief: BRIEF,
            was_brief: false,
            cores,
            metrics,
        }
    }

    /// Unless a search is running, asks for a snapshot and decides on it. The decision comes now if
    /// it is brief, and otherwise from [`Self::finished`].
    pub(super) fn plan(
        &mut self,
        poll_snapshot: impl FnOnce() -> Option<Snapshot>,
    ) -> Option<(Snapshot, Decision)> {
        self.dispatcher.as_ref()?;
        let (snapshot, dispatcher) = (poll_snapshot()?, self.dispatcher.take()?);
        self.interrupted.store(false, Ordering::Relaxed);
        if !self.was_brief {
            self.start_search(dispatcher, snapshot, self.cores.take());
            return None;
        }
        let made = decide(dispatcher, snapshot, self.time_allowed(false), &self.interrupted);
        if made.dispatcher.was_cut_short()
            && let Some(core) = self.cores.take()
        {
            self.start_search(made.dispatcher, made.snapshot, Some(core));
            return None;
        }
        Some(self.accept(made))
    }

    /// Has a running search answer now, with its best plan so far.
    pub(super) fn interrupt(&self) {
        self.interrupted.store(true, Ordering::Relaxed);
    }

    /// Waits for the running search, or for ever if there is none. Safe to cancel.
    pub(super) async fn finished(&mut self) -> Result<(Snapshot, Decision), JoinError> {
        let Some(ended) = self.search.join_next().await else {
            return std::future::pending().await;
        };
        Ok(self.accept(ended?))
    }

    fn time_allowed(&self, has_core: bool) -> Duration {
        if has_core { self.deadline } else { self.deadline.min(self.brief) }
    }

    fn start_search(
        &mut self,
        dispatcher: Dispatcher,
        snapshot: Snapshot,
        core: Option<OwnedSemaphorePermit>,
    ) {
        let (allowed, interrupted) = (self.time_allowed(core.is_some()), self.interrupted.clone());
        self.search.spawn_blocking(move || {
            let made = decide(dispatcher, snapshot, allowed, &interrupted);
            Made { had_core: core.is_some(), ..made }
        });
    }

    fn accept(&mut self, made: Made) -> (Snapshot, Decision) {
        let has_saved_effort = made.dispatcher.was_cut_short() && !made.had_core;
        self.metrics.decisions_cut_short.inc_by(has_saved_effort.into());
        self.metrics.decision_time.observe(made.took.as_secs_f64());
        // A search looks at the time only now and then, so it overruns.
        self.was_brief = made.took <= 2 * self.brief;
        self.dispatcher = Some(made.dispatcher);
        (made.snapshot, made.decision)
    }
}

impl Drop for Planner {
    /// A blocking task cannot be aborted, and the runtime would wait for it at exit.
    fn drop(&mut self) {
        self.interrupt();
    }
}

fn decide(
    mut dispatcher: Dispatcher,
    snapshot: Snapshot,
    allowed: Duration,
    interrupted: &AtomicBool,
) -> Made {
    let started = Instant::now();
    let stop = || interrupted.load(Ordering::Relaxed) || started.elapsed() >= allowed;
    let decision = dispatcher.decide(&snapshot, &stop);
    Made { dispatcher, snapshot, decision, took: started.elapsed(), had_core: false }
}

#[cfg(test)]
mod tests;
