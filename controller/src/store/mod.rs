//! Runs the store's state machine against a real clock, and against SQLite or etcd.
//!
//! A group puts its latest state here and carries on. One task writes all that has changed, in one
//! transaction, so a hundred groups share a single sync. Only a reply waits for that.

mod clocks;
mod disk;
mod error;
mod etcd;
mod log;

use std::{collections::BTreeMap, convert::Infallible, pin::pin};

use hoistway_model::Time;
use hoistway_store::{
    Batch, Event, Loaded, Now, Request, Setup, Store, Ticket, Unreadable, WriteError,
};
use hoistway_wire::Clock;
use parking_lot::Mutex;
use tokio::sync::{Notify, oneshot, watch};
use tonic::Status;

pub use self::{
    disk::{Coverage, Disk, HISTORY_ROWS, HistoryReader, StoreFile},
    error::StoreError,
    etcd::{Etcd, EtcdSettings},
};
pub(crate) use self::{
    etcd::{Lease, Lineup},
    log::{UNREACHED, report},
};

/// Why nothing is being stored, while that is so.
pub(crate) type Fault = Option<String>;

/// Where records go.
pub(crate) trait Backend {
    /// Whether another controller may take over from what is written, and from nothing else.
    const IS_SHARED: bool;
    /// How long a reply may wait for it.
    const PATIENCE_S: f64;

    fn read(&mut self) -> impl Future<Output = Result<Loaded, Unreadable>> + Send;

    fn write(&mut self, batch: Batch) -> impl Future<Output = Result<(), WriteError>> + Send;
}

/// The store of one term, as the groups and the writing task share it.
#[derive(Debug)]
pub(crate) struct StoreDriver {
    state: Mutex<State>,
    clock: Clock,
    is_shared: bool,
    /// Wakes the writing task when there is something to do sooner than it thought.
    sooner: Notify,
    found: watch::Sender<()>,
    fault: watch::Sender<Fault>,
}

#[derive(Debug)]
struct State {
    store: Store,
    waiters: BTreeMap<Ticket, oneshot::Sender<bool>>,
    /// Why the term is over, once it is.
    closed: Option<String>,
}

impl StoreDriver {
    pub(crate) fn new<B: Backend>(
        groups: Vec<String>,
        first_read: Result<Loaded, Unreadable>,
        clock: Clock,
        fault: watch::Sender<Fault>,
    ) -> Self {
        let setup = Setup { groups, patience_s: B::PATIENCE_S, is_fenced: B::IS_SHARED };
        let store = Store::new(setup, first_read, &clocks::now(&clock));
        let driver = Self {
            state: Mutex::new(State { store, waiters: BTreeMap::new(), closed: None }),
            clock,
            is_shared: B::IS_SHARED,
            sooner: Notify::new(),
            found: watch::Sender::default(),
            fault,
        };
        driver.pass_on(&mut driver.state.lock());
        driver
    }

    /// Calls the state machine with the steady time, and passes on what comes of that.
    pub(crate) fn with<T>(&self, call: impl FnOnce(&mut Store, f64) -> T) -> T {
        self.change(|state| call(&mut state.store, clocks::steady_s(&self.clock)))
    }

    /// Both clocks.
    pub(crate) fn now(&self) -> Now {
        clocks::now(&self.clock)
    }

    /// Changes whenever the groups should ask what has been found for them.
    pub(crate) fn found(&self) -> watch::Receiver<()> {
        self.found.subscribe()
    }

    /// Why nothing is being stored, while that is so.
    pub(crate) fn fault(&self) -> watch::Receiver<Fault> {
        self.fault.subscribe()
    }

    /// Waits for the store on behalf of a reply, and says whether the change is durable. A lone
    /// controller keeps its word from memory if it must; one that may have been deposed cannot.
    pub(crate) async fn confirm(&self) -> Result<bool, Status> {
        let is_stored = self.flush().await;
        if is_stored || !self.is_shared {
            return Ok(is_stored);
        }
        let state = self.state.lock();
        let cause = state.store.fault().or(state.closed.as_deref()).unwrap_or("etcd is slow");
        Err(Status::unavailable(format!(
            "this is not known to be stored ({cause}). It may take effect all the same, or be \
             lost; send it again to be sure"
        )))
    }

    /// Waits until all that was put so far is written, and says whether it was.
    pub(crate) async fn flush(&self) -> bool {
        let (waiter, settled) = oneshot::channel();
        self.change(|state| {
            if state.closed.is_none() {
                state.waiters.insert(state.store.flush(clocks::steady_s(&self.clock)), waiter);
            }
        });
        settled.await.unwrap_or(false)
    }

    /// Tells whoever waits, now or later, that nothing more will be stored.
    pub(crate) fn close(&self, cause: &str) {
        let mut state = self.state.lock();
        state.waiters.clear();
        state.closed = Some(cause.to_owned());
    }

    /// Reads and writes for as long as it is polled.
    pub(crate) async fn keep_writing(&self, mut backend: impl Backend) -> Infallible {
        loop {
            match self.next_request().await {
                Request::Read => {
                    let (outcome, now) = (self.keeping_time(backend.read()).await, self.now());
                    self.with(|store, _| store.read_done(outcome, &now));
                }
                Request::Write(batch) => {
                    let outcome = self.keeping_time(backend.write(batch)).await;
                    self.with(|store, now_s| store.write_done(outcome, now_s));
                }
            }
        }
    }

    async fn next_request(&self) -> Request {
        loop {
            let wake = Time(self.state.lock().store.next_wake_s() * self.clock.time_scale());
            tokio::select! {
                biased;
                () = self.clock.sleep_until(wake) => {}
                () = self.sooner.notified() => continue,
            }
            let now = self.now();
            if let Some(request) = self.with(|store, _| store.poll_request(&now)) {
                return request;
            }
        }
    }

    /// Lets the state machine's deadlines pass during a read or a write. It asks for nothing then.
    async fn keeping_time<T>(&self, work: impl Future<Output = T>) -> T {
        let mut work = pin!(work);
        loop {
            tokio::select! {
                biased;
                outcome = &mut work => return outcome,
                _ = self.next_request() => {}
            }
        }
    }

    fn change<T>(&self, change: impl FnOnce(&mut State) -> T) -> T {
        let mut state = self.state.lock();
        let wake_s = state.store.next_wake_s();
        let outcome = change(&mut state);
        if state.store.next_wake_s() < wake_s {
            self.sooner.notify_one();
        }
        self.pass_on(&mut state);
        outcome
    }

    fn pass_on(&self, State { store, waiters, closed }: &mut State) {
        if closed.is_none() {
            report(&self.fault, store.fault());
        }
        while let Some(event) = store.poll_event() {
            match event {
                Event::Settled(ticket, is_stored) => {
                    let _ = waiters.remove(&ticket).map(|waiter| waiter.send(is_stored));
                }
                Event::Found => self.found.send_replace(()),
                Event::Notice(notice) => log::notice(notice),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use tokio::sync::mpsc;

    use super::*;

    /// Lets the test say how each write ends.
    struct Scripted(mpsc::Sender<oneshot::Sender<Result<(), WriteError>>>);

    impl Backend for Scripted {
        const IS_SHARED: bool = false;
        const PATIENCE_S: f64 = 2.0;

        async fn read(&mut self) -> Result<Loaded, Unreadable> {
            Ok(Loaded::default())
        }

        async fn write(&mut self, _: Batch) -> Result<(), WriteError> {
            let (reply, outcome) = oneshot::channel();
            self.0.send(reply).await.unwrap();
            outcome.await.unwrap()
        }
    }

    #[tokio::test(start_paused = true)]
    async fn a_full_or_hung_disk_is_reported_until_it_recovers() {
        let (fault, mut faults) = watch::channel(None);
        let (backend, mut writes) = mpsc::channel(1);
        let clock = Clock::starting_at(Time(0.0), 20.0);
        let store =
            Arc::new(StoreDriver::new::<Scripted>(vec![], Ok(Loaded::default()), clock, fault));
        let writer = store.clone();
        tokio::spawn(async move { writer.keep_writing(Scripted(backend)).await });
        let mut end_write = async |outcome| writes.recv().await.unwrap().send(outcome).unwrap();

        assert!(tokio::join!(store.flush(), end_write(Ok(()))).0);
        assert!(!tokio::join!(store.flush(), end_write(Err(WriteError::Failed("full".into())))).0);
        assert_eq!(faults.borrow().as_deref(), Some("full"));
        end_write(Ok(())).await;
        faults.wait_for(Option::is_none).await.unwrap();

        assert!(!store.flush().await);
        assert!(faults.borrow().as_ref().unwrap().contains("has not answered"));
        end_write(Ok(())).await;
        faults.wait_for(Option::is_none).await.unwrap();
    }
}
