//! Runs a group's searches on another thread, one at a time.

use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    time::{Duration, Instant},
};

use hoistway_dispatch::{Decision, Dispatcher, Settings, Snapshot};
use hoistway_model::Building;
use prometheus::Histogram;
use tokio::task::{JoinError, JoinSet};

pub(super) struct Planner {
    /// Absent while a search has it.
    dispatcher: Option<Dispatcher>,
    search: JoinSet<(Dispatcher, Snapshot, Decision)>,
    interrupted: Arc<AtomicBool>,
    deadline: Duration,
    decision_time: Histogram,
}

impl Planner {
    pub(super) fn new(
        building: Arc<Building>,
        settings: &Settings,
        decision_time: Histogram,
    ) -> Self {
        Self {
            dispatcher: Some(Dispatcher::new(building, settings)),
            search: JoinSet::new(),
            interrupted: Arc::default(),
            deadline: Duration::from_millis(settings.deadline_ms),
            decision_time,
        }
    }

    /// Unless a search is running, asks for a snapshot and starts one on it.
    pub(super) fn start_if_idle(&mut self, poll_snapshot: impl FnOnce() -> Option<Snapshot>) {
        let Some(mut dispatcher) = self.dispatcher.take() else { return };
        let Some(snapshot) = poll_snapshot() else {
            self.dispatcher = Some(dispatcher);
            return;
        };
        self.interrupted.store(false, Ordering::Relaxed);
        let (interrupted, deadline) = (self.interrupted.clone(), self.deadline);
        let decision_time = self.decision_time.clone();
        self.search.spawn_blocking(move || {
            let started = Instant::now();
            let stop = || interrupted.load(Ordering::Relaxed) || started.elapsed() >= deadline;
            let decision = dispatcher.decide(&snapshot, &stop);
            decision_time.observe(started.elapsed().as_secs_f64());
            (dispatcher, snapshot, decision)
        });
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
        let (dispatcher, snapshot, decision) = ended?;
        self.dispatcher = Some(dispatcher);
        Ok((snapshot, decision))
    }
}

impl Drop for Planner {
    /// A blocking task cannot be aborted, and the runtime would wait for it at exit.
    fn drop(&mut self) {
        self.interrupt();
    }
}
