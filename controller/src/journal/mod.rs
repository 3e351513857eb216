//! Takes each event to the log, the disk, the dashboard and those who follow it. Recording one
//! never waits.

mod keeper;
mod recent;
pub(crate) mod refusals;

use std::{
    io,
    path::PathBuf,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
    thread,
    time::{Duration, UNIX_EPOCH},
};

use hoistway_journal::{Entry, Event, Kind, Limit, Query, Reader, Story, Writer, Zone};
use hoistway_model::Time;
use hoistway_wire::Clock;
use parking_lot::{Mutex, MutexGuard};
use prometheus::IntCounter;
use tokio::{
    sync::{Semaphore, broadcast},
    task::spawn_blocking,
    time::timeout,
};
use tonic::Status;

use self::keeper::Keeper;
pub(crate) use self::recent::Recent;
use crate::metrics::Metrics;

/// The most events that wait for one follower.
pub(crate) const BACKLOG: usize = 4096;
/// How often the journal says how many events its limits have kept out.
const COUNT_PERIOD: Duration = Duration::from_secs(30);
const EXPLAIN_TIMEOUT: Duration = Duration::from_secs(20);

/// Where a journal is kept.
#[derive(Clone, Debug)]
pub struct JournalSettings {
    /// The data folder.
    pub data_dir: PathBuf,
    /// Its bound.
    pub most_bytes: u64,
}

#[derive(Debug)]
pub(crate) struct Journal {
    pub(crate) zone: Zone,
    /// For the events that no group dates.
    clock: Clock,
    /// Absent if there is no disk for it.
    kept: Option<(PathBuf, Keeper)>,
    followers: broadcast::Sender<Arc<Entry>>,
    recent: Mutex<Recent>,
    refusal_limit: Mutex<Limit>,
    /// How many events a limit has kept out, since the journal last said.
    left_out: AtomicU64,
    refusals: IntCounter,
    /// A story takes two passes through the files, so one is told at a time.
    storyteller: Arc<Semaphore>,
}

impl Journal {
    pub(crate) fn start(
        settings: Option<JournalSettings>,
        time_scale: f64,
        metrics: &Metrics,
    ) -> io::Result<Arc<Self>> {
        let clock = Clock::new(time_scale);
        let keep = |JournalSettings { data_dir, most_bytes }| {
            let writer = Writer::new(&data_dir, most_bytes);
            Keeper::start(writer, clock, metrics.journal_dropped.clone()).map(|it| (data_dir, it))
        };
        let journal = Arc::new(Self {
            zone: Zone::local(),
            clock,
            kept: settings.map(keep).transpose()?,
            followers: broadcast::Sender::new(BACKLOG),
            recent: Mutex::default(),
            refusal_limit: Mutex::new(Limit::for_requests()),
            left_out: AtomicU64::default(),
            refusals: metrics.refusals.clone(),
            storyteller: Arc::new(Semaphore::new(1)),
        });
        let (recalling, started_s) = (journal.clone(), unix_s());
        thread::Builder::new()
            .name("journal-recall".into())
            .spawn(move || recalling.recall(started_s))?;
        Ok(journal)
    }

    /// Records an event of a group.
    pub(crate) fn record(&self, group: &str, event: Event, now: Time) {
        self.add(Entry::new(unix_s(), now.0, Some(group), event));
    }

    /// Records an event of the whole controller.
    pub(crate) fn record_own(&self, event: Event) {
        self.add(Entry::new(unix_s(), self.clock.now().0, None, event));
    }

    /// Counts an event that is past a limit.
    pub(crate) fn leave_out(&self) {
        self.left_out.fetch_add(1, Ordering::Relaxed);
    }

    /// Says now and then how many have been left out, for as long as it is polled.
    pub(crate) async fn keep_counting(&self) {
        loop {
            tokio::time::sleep(COUNT_PERIOD).await;
            self.record_left_out();
        }
    }

    fn record_left_out(&self) {
        let count = self.left_out.swap(0, Ordering::Relaxed);
        if count > 0 {
            self.record_own(Event::left_out(count));
        }
    }

    pub(crate) fn follow(&self) -> broadcast::Receiver<Arc<Entry>> {
        self.followers.subscribe()
    }

    pub(crate) fn recent(&self) -> MutexGuard<'_, Recent> {
        self.recent.lock()
    }

    /// Tells a call's story from the files.
    pub(crate) async fn explain(&self, query: Query) -> Result<Option<Story>, Status> {
        let no_disk = || {
            Status::failed_precondition(
                "with etcd, only a controller that has --data-dir keeps a journal",
            )
        };
        let (folder, zone) = (self.kept.as_ref().ok_or_else(no_disk)?.0.clone(), self.zone.clone());
        let told = async {
            let turn = self.storyteller.clone().acquire_owned().await.map_err(io::Error::other)?;
            let tell = move || {
                let (_turn, passes) = (turn, [Reader::open(&folder)?, Reader::open(&folder)?]);
                Ok::<_, io::Error>(Story::tell(passes, &query, &zone))
            };
            spawn_blocking(tell).await?
        };
        let told = timeout(EXPLAIN_TIMEOUT, told).await.unwrap_or_else(|late| Err(late.into()));
        told.map_err(|error| Status::unavailable(format!("cannot read the journal: {error}")))
    }

    /// Waits a moment for what is still unwritten.
    pub(crate) async fn close(&self) {
        self.record_left_out();
        if let Some((_, keeper)) = &self.kept {
            keeper.flush().await;
        }
    }

    fn add(&self, entry: Entry) {
        log(&entry);
        let entry = Arc::new(entry);
        self.recent().add(&entry, &self.zone);
        let _ = self.followers.send(entry.clone());
        if let Some((_, keeper)) = &self.kept {
            keeper.offer(entry);
        }
    }

    /// Has the dashboard show what happened before this start, too.
    fn recall(&self, started_s: f64) {
        let Some(Ok(reader)) = self.kept.as_ref().map(|(folder, _)| Reader::open(folder)) else {
            return;
        };
        let mut earlier = Recent::default();
        for entry in reader.filter(|entry| entry.unix_s < started_s - 1e-3) {
            earlier.add(&Arc::new(entry), &self.zone);
        }
        self.recent().follow_on(earlier, &self.zone);
    }
}

pub(crate) fn unix_s() -> f64 {
    UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64()
}

/// The log has the acts of operators, and what changes for a car.
fn log(Entry { event, .. }: &Entry) {
    let Event { kind, car, by, .. } = event;
    let (kind, car, by) = (tracing::field::display(kind), car.as_deref(), by.as_deref());
    match event.kind {
        Kind::FireRecall | Kind::FireRecallLifted | Kind::CarriedOver => {
            tracing::warn!(kind, by, "{event}")
        }
        Kind::Availability
        | Kind::Mode
        | Kind::Cancelled
        | Kind::TakenOut
        | Kind::PutBack
        | Kind::Locked
        | Kind::Unlocked
        | Kind::ReservationGiven
        | Kind::ReservationEnded
        | Kind::AlertsCleared
        | Kind::Reloaded => {
            tracing::info!(kind, car, by, "{event}");
        }
        _ => {}
    }
}
