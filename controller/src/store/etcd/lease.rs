//! What the active controller holds: the lease, and the right to write that comes with it.
//!
//! The key `active` is attached to the lease and counts its holder's writes. A write goes through
//! only if that key has the writer's lease and a lower count. So nothing from a deposed controller
//! is ever written, nor an attempt that was given up and arrives late.

use std::time::Duration;

use hoistway_store::{Batch, Change, Key, Loaded, OwnFolder, Unreadable, WriteError};
use tokio::{
    sync::watch,
    time::{Instant, sleep, timeout_at},
};

use super::{
    across_terms::AcrossTerms,
    failure::Failure,
    keys::{ACTIVE, Keys, LINEUP, count},
    lineup::Lineup,
    messages::{Compare, Operation, PutRequest, RangeRequest},
    upgrade::Write,
};
use crate::store::{Backend, StoreError};

pub(super) const LEASE_S: i64 = 3;
const RENEW_PERIOD: Duration = Duration::from_millis(300);
/// How long a controller goes on without a renewal. This outlasts an election within etcd, which
/// extends every lease; writes and cars are fenced, so it does not have to be under [`LEASE_S`].
pub(super) const HOLD_OUT: Duration = Duration::from_millis(3800);
const RETRY_PAUSE: Duration = Duration::from_millis(50);
/// By default etcd takes 128 operations and 1.5 MiB in a transaction. If it takes less, a
/// transaction that is refused is halved.
const MOST_WRITES: usize = 100;
const MOST_BYTES: usize = 512 << 10;

/// Held by the active controller.
#[derive(Clone, Debug)]
pub(crate) struct Lease {
    keys: Keys,
    id: i64,
    writes: u64,
    /// Whether a batch has been written in this term.
    has_written: bool,
    /// Why a write found that we are no longer active, once one has.
    deposed: watch::Sender<Option<String>>,
    across_terms: AcrossTerms,
}

impl Lease {
    /// Becomes the active controller, if `is_free` still holds of the key `active`.
    pub(super) async fn take(
        keys: &Keys,
        is_free: Compare,
        lineup: &Lineup,
        across_terms: AcrossTerms,
    ) -> Result<Option<Self>, Failure> {
        let id = keys.client.grant(LEASE_S).await?;
        let lease = Self {
            keys: keys.clone(),
            id,
            writes: 0,
            has_written: false,
            deposed: Default::default(),
            across_terms,
        };
        let is_won = keys
            .client
            .transact(vec![is_free], vec![lease.put_count(), lease.put_lineup(lineup)])
            .await?;
        Ok(is_won.then_some(lease))
    }

    /// Reads the set, after bringing it to the latest format.
    pub(crate) async fn load(&mut self, groups: &[String]) -> Result<Loaded, StoreError> {
        let formats = self.keys.formats;
        loop {
            let stored = self.keys.read().await?;
            if let Some(key) = stored.clash(groups) {
                return Err(StoreError::Refusal(self.keys.not_ours(&key.to_string())));
            }
            let plan = stored.upgrade_plan(formats);
            if plan.is_empty() {
                let mut loaded =
                    self.across_terms.memory.lock().compare(stored.latest_records(formats));
                self.carry_in_folder(&mut loaded).await?;
                return Ok(loaded);
            }
            for transaction in plan {
                self.commit(&transaction).await?;
            }
        }
    }

    /// Gives the set whatever only the controller's own data folder has.
    async fn carry_in_folder(&mut self, loaded: &mut Loaded) -> Result<(), Failure> {
        self.across_terms.folder.lock().add_to(loaded);
        let carried = self.across_terms.folder.lock().to_carry(&loaded.records);
        if !carried.is_empty() {
            self.commit_all(&carried).await?;
            loaded.records.apply(&carried);
            tracing::info!("the state in the data folder has been carried over to etcd");
        }
        Ok(())
    }

    /// Publishes the groups that a reload has changed, trying until etcd answers.
    pub(crate) async fn publish(&self, lineup: &Lineup) {
        let is_ours = Compare::has_lease(&self.keys.full(ACTIVE), self.id);
        while self
            .keys
            .client
            .transact(vec![is_ours.clone()], vec![self.put_lineup(lineup)])
            .await
            .is_err()
        {
            sleep(RENEW_PERIOD).await;
        }
    }

    /// Renews the lease, and says why when it is lost or can no longer be counted on.
    pub(crate) async fn keep(&self) -> String {
        let mut deposed = self.deposed.subscribe();
        let deposed = async { deposed.wait_for(Option::is_some).await.ok()?.clone() };
        tokio::select! {
            Some(cause) = deposed => cause,
            cause = self.keep_renewing() => cause,
        }
    }

    async fn keep_renewing(&self) -> String {
        let (mut deadline, mut cause) = (Instant::now() + HOLD_OUT, "no reply".to_owned());
        loop {
            let asked = Instant::now();
            match timeout_at(deadline, self.keys.client.renew(self.id)).await {
                Ok(Ok(true)) => deadline = asked + HOLD_OUT,
                Ok(Ok(false)) => return "the lease has expired".to_owned(),
                Ok(Err(failure)) if Instant::now() < deadline => {
                    cause = failure.to_string();
                    sleep(RETRY_PAUSE).await;
                    continue;
                }
                _ => return format!("the lease could not be renewed: {cause}"),
            }
            sleep(RENEW_PERIOD).await;
        }
    }

    /// Lets a standby take over at once. If this fails, the lease runs out by itself.
    pub(crate) async fn release(&self) {
        let _ = self.keys.client.revoke(self.id).await;
    }

    fn put_count(&self) -> Operation {
        let (key, value) = (self.keys.full(ACTIVE).into(), count(self.writes).into());
        Operation::Put(PutRequest { key, value, lease: self.id })
    }

    fn put_lineup(&self, lineup: &Lineup) -> Operation {
        let (key, value) =
            (self.keys.full(LINEUP).into(), serde_json::to_vec(lineup).unwrap_or_default());
        Operation::Put(PutRequest { key, value, lease: self.id })
    }

    /// Writes in order, in as many transactions as it takes.
    async fn commit_all(&mut self, changes: &[Change]) -> Result<(), Failure> {
        let writes =
            Vec::from_iter(changes.iter().map(|(key, json)| (key.to_string(), json.clone())));
        let (mut writes, mut most) = (&writes[..], MOST_WRITES);
        loop {
            let (first, rest) = writes.split_at(fitting(writes, most));
            match self.commit(first).await {
                Ok(()) if rest.is_empty() => return Ok(()),
                Ok(()) => writes = rest,
                Err(Failure::TooLarge(_)) if first.len() > 1 => most = first.len() / 2,
                Err(failure) => return Err(failure),
            }
        }
    }

    /// Makes one transaction, trying until etcd answers. If it never does, [`Self::keep`] ends the
    /// term. With nothing to write, it only checks that we are still active.
    pub(super) async fn commit(&mut self, writes: &[Write]) -> Result<(), Failure> {
        let active = self.keys.full(ACTIVE);
        loop {
            self.writes += 1;
            let fence = vec![
                Compare::has_lease(&active, self.id),
                Compare::is_less_than(&active, &count(self.writes)),
            ];
            let operations = match writes {
                // With no operation at all, a member would answer from its own copy, however old.
                [] => vec![Operation::Get(RangeRequest::one(&active))],
                _ => writes.iter().map(|it| self.operation(it)).chain([self.put_count()]).collect(),
            };
            match self.keys.client.transact(fence, operations).await {
                Ok(true) => return Ok(()),
                Ok(false) => return Err(self.depose(format!("the key {active} is no longer ours"))),
                Err(Failure::Deposed(cause)) => return Err(self.depose(cause)),
                Err(Failure::Passing(cause)) => tracing::debug!(cause, "a write to etcd failed"),
                Err(failure) => return Err(failure),
            }
            sleep(RETRY_PAUSE).await;
        }
    }

    fn operation(&self, (key, value): &Write) -> Operation {
        let key = self.keys.full(key);
        match value {
            Some(value) => {
                Operation::Put(PutRequest { key: key.into(), value: value.to_vec(), lease: 0 })
            }
            None => Operation::Delete(RangeRequest::one(&key)),
        }
    }

    fn depose(&self, cause: String) -> Failure {
        self.deposed.send_replace(Some(cause.clone()));
        Failure::Deposed(cause)
    }
}

impl Backend for Lease {
    const IS_SHARED: bool = true;
    const PATIENCE_S: f64 = HOLD_OUT.as_secs_f64();

    async fn read(&mut self) -> Result<Loaded, Unreadable> {
        self.load(&[]).await.map_err(|error| error.to_string().into())
    }

    async fn write(&mut self, batch: Batch) -> Result<(), WriteError> {
        if let Err(failure) = self.commit_all(&batch.changes).await {
            // With its quota full, etcd refuses a write before it looks at the fence.
            if matches!(failure, Failure::Lasting(_)) {
                let _ = self.commit(&[]).await;
            }
            return Err(WriteError::Failed(failure.to_string()));
        }
        self.across_terms.memory.lock().note_written(&batch.changes);
        let is_first = !std::mem::replace(&mut self.has_written, true);
        let to_keep = |folder: &mut OwnFolder| {
            let stale = if is_first { folder.lead(&self.keys.prefix) } else { Vec::new() };
            [stale, folder.follow(&batch.changes)].concat()
        };
        self.across_terms.write(to_keep, batch.history);
        Ok(())
    }
}

/// How many of these go into the next transaction. One always does, however large. A group's records
/// are parts of one state, so they stay together unless they fill a transaction by themselves.
fn fitting(writes: &[Write], most: usize) -> usize {
    let totals = writes.iter().take(most).scan(0, |total, (key, value)| {
        *total += key.len() + value.as_ref().map_or(0, |value| value.len());
        Some(*total)
    });
    let count = totals.take_while(|&total| total <= MOST_BYTES).count().max(1).min(writes.len());
    let group = |place: usize| Some(Key::parse(&writes.get(place)?.0)?.group()?.to_owned());
    let is_between = |&end: &usize| group(end).is_none() || group(end) != group(end - 1);
    (1..=count).rev().find(is_between).unwrap_or(count)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_transaction_is_bounded_in_bytes_and_in_operations() {
        let writes = |count, bytes| vec![("k".to_owned(), Some(vec![0; bytes].into())); count];
        let fits = [(0, 0), (500, 10), (20, 100_000), (2, 1_000_000)]
            .map(|(count, bytes)| fitting(&writes(count, bytes), MOST_WRITES));
        assert_eq!(fits, [0, MOST_WRITES, 5, 1]);
    }

    #[test]
    fn a_group_is_written_in_one_transaction_if_it_fits() {
        let keys = ["call/1/a", "state/a", "call/1/b", "call/2/b", "state/b", "run/"];
        let writes = keys.map(|key| (key.to_owned(), None));
        assert_eq!([1, 2, 4, 5].map(|most| fitting(&writes, most)), [1, 2, 2, 5]);
    }
}
