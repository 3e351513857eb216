//! Keeps the groups' records safe, without ever making a group wait.
//!
//! A group puts its latest record here and carries on. One task writes all that has changed, in one
//! transaction, so a hundred groups share a single sync. Only a reply waits for that.

mod disk;
mod etcd;
mod records;

use std::{
    collections::{BTreeSet, VecDeque},
    convert::Infallible,
    sync::{Mutex, MutexGuard, PoisonError},
    time::Duration,
};

use tokio::{
    sync::{Notify, oneshot, watch},
    time::{sleep, timeout},
};
use tonic::Status;

pub(super) use self::records::{Epoch, Record, Records};
pub use self::{
    disk::{Disk, read_history},
    etcd::Etcd,
    records::{Served, StoreError},
};

/// How long changes that no reply waits for may gather.
const GATHER: Duration = Duration::from_millis(200);
/// A write that takes longer counts as a fault, so that a hung disk holds up no reply for long.
const PATIENCE: Duration = Duration::from_secs(2);
const RETRY: Duration = Duration::from_secs(1);
/// Served calls that wait for a failing store. The oldest are dropped.
const MOST_QUEUED_HISTORY: usize = 10_000;

/// Why nothing is being stored, while that is so.
pub(super) type Fault = Option<String>;

/// What is to be written, all or none.
#[derive(Clone, Debug, Default)]
pub(super) struct Batch {
    pub(super) records: Records,
    pub(super) served: VecDeque<Served>,
}

/// Where records go.
pub(super) trait Backend {
    /// Whether another controller may take over from what is written, and from nothing else.
    const IS_SHARED: bool = false;

    fn write(&mut self, batch: Batch) -> impl Future<Output = Result<(), String>> + Send;
}

#[derive(Debug)]
pub(super) struct Store {
    queue: Mutex<Queue>,
    changed: Notify,
    awaited: Notify,
    fault: watch::Sender<Fault>,
    is_shared: bool,
}

#[derive(Debug, Default)]
struct Queue {
    /// The latest of every record, written or not.
    records: Records,
    unwritten: BTreeSet<String>,
    served: VecDeque<Served>,
    waiters: Vec<oneshot::Sender<()>>,
}

impl Store {
    /// Starts from the records that the backend holds.
    pub(super) fn new(records: Records, fault: watch::Sender<Fault>, is_shared: bool) -> Self {
        let unwritten = records.0.keys().cloned().collect();
        let queue = Mutex::new(Queue { records, unwritten, ..Queue::default() });
        Self { queue, changed: Notify::new(), awaited: Notify::new(), fault, is_shared }
    }

    pub(super) fn get<R: Record>(&self, group: &str) -> Option<R> {
        self.queue().records.get(group)
    }

    pub(super) fn put<R: Record>(&self, group: &str, record: &R) {
        let (key, value) = record.entry(group);
        let mut queue = self.queue();
        queue.records.0.insert(key.clone(), value);
        queue.unwritten.insert(key);
        self.changed.notify_one();
    }

    pub(super) fn add_history(&self, served: Served) {
        let mut queue = self.queue();
        if queue.served.len() >= MOST_QUEUED_HISTORY {
            queue.served.pop_front();
        }
        queue.served.push_back(served);
    }

    pub(super) fn fault(&self) -> Fault {
        self.fault.borrow().clone()
    }

    /// Waits for the store on behalf of a reply, and says whether the change is durable. A lone
    /// controller keeps its word from memory if it must; one that may have been deposed cannot.
    pub(super) async fn confirm(&self) -> Result<bool, Status> {
        match self.flush().await {
            false if self.is_shared => {
                Err(Status::unavailable("this could not be stored; try again"))
            }
            is_written => Ok(is_written),
        }
    }

    /// Waits until all that was put so far is written, and says whether it was.
    pub(super) async fn flush(&self) -> bool {
        if self.fault.borrow().is_some() {
            return false;
        }
        let (waiter, written) = oneshot::channel();
        self.queue().waiters.push(waiter);
        self.changed.notify_one();
        self.awaited.notify_one();
        let patience = if self.is_shared { etcd::HOLD_OUT } else { PATIENCE };
        let written = timeout(patience, written).await;
        if written.is_err() {
            self.set_fault(Some(format!("a write is taking more than {patience:?}")));
        }
        matches!(written, Ok(Ok(())))
    }

    /// Writes changes for as long as it is polled, and tries again after any failure.
    pub(super) async fn keep_writing(&self, mut backend: impl Backend) -> Infallible {
        loop {
            self.changed.notified().await;
            let _ = timeout(GATHER, self.awaited.notified()).await;
            let (batch, waiters) = self.queue().take();
            let served = batch.served.clone();
            let outcome = backend.write(batch).await;
            self.set_fault(outcome.clone().err());
            if outcome.is_ok() {
                waiters.into_iter().for_each(|waiter| waiter.send(()).unwrap_or_default());
                continue;
            }
            self.queue().put_back(served);
            drop(waiters);
            sleep(RETRY).await;
            self.changed.notify_one();
        }
    }

    pub(super) fn set_fault(&self, fault: Fault) {
        report(&self.fault, fault);
    }

    /// The queue is whole between any two statements, so a panic elsewhere cannot have spoilt it.
    fn queue(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Publishes the store's health, and logs when it fails or recovers.
pub(super) fn report(health: &watch::Sender<Fault>, fault: Fault) {
    if *health.borrow() == fault {
        return;
    }
    match (health.send_replace(fault.clone()), fault) {
        (None, Some(cause)) => tracing::error!(cause, "calls are not being stored"),
        (Some(_), None) => tracing::info!("calls are being stored again"),
        _ => {}
    }
}

impl Queue {
    fn take(&mut self) -> (Batch, Vec<oneshot::Sender<()>>) {
        let keys = std::mem::take(&mut self.unwritten).into_iter();
        let records = keys.filter_map(|key| Some((key.clone(), self.records.0.get(&key)?.clone())));
        let batch =
            Batch { records: Records(records.collect()), served: std::mem::take(&mut self.served) };
        (batch, std::mem::take(&mut self.waiters))
    }

    /// The next write may go to a new file, so it takes every record, changed or not.
    fn put_back(&mut self, mut served: VecDeque<Served>) {
        self.unwritten = self.records.0.keys().cloned().collect();
        served.append(&mut self.served);
        self.served = served.split_off(served.len().saturating_sub(MOST_QUEUED_HISTORY));
        self.waiters.clear();
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use tokio::sync::mpsc;

    use super::*;

    /// Shows each batch to the test, which says how the write ends.
    struct Scripted(mpsc::Sender<(Batch, oneshot::Sender<Result<(), String>>)>);

    impl Backend for Scripted {
        async fn write(&mut self, batch: Batch) -> Result<(), String> {
            let (reply, outcome) = oneshot::channel();
            self.0.send((batch, reply)).await.unwrap();
            outcome.await.unwrap()
        }
    }

    #[tokio::test(start_paused = true)]
    async fn a_full_or_hung_disk_is_reported_and_everything_is_written_once_it_recovers() {
        let (fault, mut faults) = watch::channel(None);
        let (store, (backend, mut writes)) =
            (Arc::new(Store::new(Records::default(), fault, false)), mpsc::channel(1));
        let writer = store.clone();
        tokio::spawn(async move { writer.keep_writing(Scripted(backend)).await });
        let mut end_write = async |outcome: Result<(), &str>| {
            let (batch, reply) = writes.recv().await.unwrap();
            reply.send(outcome.map_err(str::to_owned)).unwrap();
            batch.records.0.len()
        };

        store.put("a", &Epoch(1));
        assert_eq!(tokio::join!(store.flush(), end_write(Ok(()))), (true, 1));
        store.put("b", &Epoch(1));
        assert_eq!(tokio::join!(store.flush(), end_write(Err("full"))), (false, 1));
        assert_eq!((store.flush().await, store.fault()), (false, Some("full".to_owned())));
        assert_eq!(end_write(Ok(())).await, 2);
        faults.wait_for(Option::is_none).await.unwrap();

        assert!(!store.flush().await);
        assert!(store.fault().unwrap().contains("taking more than"));
        end_write(Ok(())).await;
        faults.wait_for(Option::is_none).await.unwrap();
    }
}
