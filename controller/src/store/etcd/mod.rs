//! The store on etcd, and the election that makes one controller of a set the active one.

mod client;
mod failure;
mod keys;
mod lease;
mod messages;
#[cfg(test)]
mod tests;
mod upgrade;

use std::{
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::Duration,
};

use hoistway_store::{Batch, FORMATS, Key, Memory, Records};
use hoistway_wire::{Servers, Unreachable};
use tokio::{
    sync::mpsc,
    time::{Instant, sleep},
};

pub(crate) use self::lease::Lease;
use self::{
    client::Client,
    failure::Failure,
    keys::{ACTIVE, Keys, is_count},
    lease::HOLD_OUT,
    messages::Compare,
};
use super::{Disk, StoreError};

/// How often a standby looks whether the lease is free.
const POLL_PERIOD: Duration = Duration::from_millis(100);
/// Batches of served calls that may wait for a slow disk.
const HISTORY_BACKLOG: usize = 1024;

/// Where a set of controllers keeps its records.
#[derive(Clone, Debug)]
pub struct EtcdSettings {
    /// The members of the cluster.
    pub members: Servers,
    /// Controllers with the same prefix elect one of their number.
    pub prefix: String,
}

/// An etcd cluster, and our place in it.
#[derive(Debug)]
pub struct Etcd {
    keys: Keys,
    across_terms: AcrossTerms,
}

/// What each term's lease takes over from the one before.
#[derive(Clone, Debug, Default)]
struct AcrossTerms {
    history: Option<mpsc::Sender<Batch>>,
    memory: Arc<Mutex<Memory>>,
}

impl AcrossTerms {
    fn memory(&self) -> MutexGuard<'_, Memory> {
        self.memory.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Etcd {
    /// Served calls are too many for etcd, and are kept only if there is a disk for them.
    pub fn new(settings: EtcdSettings, history: Option<Disk>) -> Result<Self, Unreachable> {
        let EtcdSettings { members, prefix } = settings;
        let prefix = prefix.trim_end_matches('/').to_owned();
        let keys = Keys { client: Client::new(members)?, prefix, formats: FORMATS };
        let across_terms = AcrossTerms { history: history.map(keep_history), ..Default::default() };
        Ok(Self { keys, across_terms })
    }

    /// Reads the set's records without taking the lease, and so without disturbing it.
    pub async fn records(&self) -> Result<Records, StoreError> {
        let mut stored = self.keys.read().await;
        for _ in 1..self.keys.client.member_count() {
            if matches!(stored, Err(StoreError::Fault(_))) {
                stored = self.keys.read().await;
            }
        }
        match stored? {
            stored if stored.format.is_none() && stored.records.0.is_empty() => Err(
                StoreError::Refusal(format!("there is no store at {} in etcd", self.keys.prefix)),
            ),
            stored => Ok(stored.latest_records(self.keys.formats)),
        }
    }

    /// Refuses a group whose keys belong to another set.
    pub(crate) async fn check_names(&self, groups: &[String]) -> Result<(), StoreError> {
        let clash = self.keys.read().await?.clash(groups);
        clash.map_or(Ok(()), |key| Err(StoreError::Refusal(self.keys.not_ours(&key.to_string()))))
    }

    /// Waits to become the active controller, and says meanwhile what is wrong with etcd.
    pub(crate) async fn campaign(
        &self,
        report: impl Fn(Option<&str>),
    ) -> Result<Lease, StoreError> {
        let (mut reached, mut has_reported) = (Instant::now(), false);
        loop {
            match self.take_lease().await? {
                Ok(Some(lease)) => return Ok(lease),
                Ok(None) => {
                    (reached, has_reported) = (Instant::now(), false);
                    report(None);
                }
                // Members that are down may each fail in their own words, over and over.
                Err(Failure::Passing(_)) if has_reported || reached.elapsed() <= HOLD_OUT => {}
                Err(failure) => {
                    has_reported = true;
                    report(Some(&failure.to_string()));
                }
            }
            sleep(POLL_PERIOD).await;
        }
    }

    /// The outer error says that this set must not be used at all.
    async fn take_lease(&self) -> Result<Result<Option<Lease>, Failure>, StoreError> {
        let is_free = match self.vacancy().await {
            Ok(Some(is_free)) => is_free,
            Ok(None) => return Ok(self.note_epoch().await.map(|()| None)),
            Err(failure) => return Ok(Err(failure)),
        };
        match self.keys.format().await {
            Ok(_) => Ok(Lease::take(&self.keys, is_free, self.across_terms.clone()).await),
            Err(StoreError::Fault(cause)) => Ok(Err(Failure::Passing(cause))),
            Err(refusal) => Err(refusal),
        }
    }

    /// A standby must know later whether the store has gone back.
    async fn note_epoch(&self) -> Result<(), Failure> {
        let found = self.keys.client.get(&self.keys.full(&Key::Epoch.to_string())).await?;
        found.into_iter().for_each(|it| self.across_terms.memory().note_epoch(&it.value.into()));
        Ok(())
    }

    /// If no controller is active, the condition under which that is still so.
    async fn vacancy(&self) -> Result<Option<Compare>, Failure> {
        let active = self.keys.full(ACTIVE);
        match self.keys.client.get(&active).await? {
            None => Ok(Some(Compare::is_absent(&active))),
            Some(held) if !is_count(&held.value) => {
                Err(Failure::Lasting(self.keys.not_ours(ACTIVE)))
            }
            // Release 0.1.0 stripped the lease from this key in any set within its own prefix.
            Some(held) => Ok((held.lease == 0).then(|| Compare::has_lease(&active, 0))),
        }
    }
}

/// Writes served calls to the disk, in order, without holding up a write to etcd.
fn keep_history(disk: Disk) -> mpsc::Sender<Batch> {
    let (history, mut batches) = mpsc::channel(HISTORY_BACKLOG);
    // An empty batch makes the file, so that `hoistway history` finds one from the start.
    let _ = history.try_send(Batch::default());
    tokio::spawn(async move {
        while let Some(batch) = batches.recv().await {
            if let Err(cause) = disk.add_history(batch).await {
                tracing::warn!(cause, "served calls are left out of the history");
            }
        }
    });
    history
}
