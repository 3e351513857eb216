//! The store on etcd, and the lease that makes one controller of several the active one.
//!
//! Under the prefix, `active` is attached to the lease and counts its holder's writes. A write
//! goes through only if that key has the writer's lease and a lower count. So nothing from a
//! deposed controller is ever written, nor an attempt that was given up and arrives late.

mod client;
mod messages;

use std::{collections::BTreeMap, sync::Arc, time::Duration};

use tokio::time::{Instant, sleep, timeout_at};
use tonic::transport::Channel;

use self::{
    client::Client,
    messages::{Compare, PutRequest},
};
use super::{Backend, Batch, Disk, Records, StoreError, records::FORMAT};

const LEASE_S: i64 = 3;
const RENEW_PERIOD: Duration = Duration::from_millis(300);
/// How long a controller goes on without a renewal. This outlasts an election within etcd, which
/// extends every lease; writes and cars are fenced, so it does not have to be under [`LEASE_S`].
pub(super) const HOLD_OUT: Duration = Duration::from_millis(3800);
/// How often a standby looks whether the seat is free.
const POLL_PERIOD: Duration = Duration::from_millis(100);
const RETRY_PAUSE: Duration = Duration::from_millis(50);
/// etcd takes 128 operations and 1.5 MiB in a transaction. A record is under 64 KiB.
const RECORDS_IN_A_TRANSACTION: usize = 20;

/// An etcd cluster, and our place in it.
#[derive(Debug)]
pub struct Etcd {
    client: Client,
    prefix: String,
    history: Option<Disk>,
}

/// Held by the active controller.
#[derive(Clone, Debug)]
pub(in crate::service) struct Lease {
    client: Client,
    prefix: String,
    id: i64,
    writes: u64,
    history: Option<Disk>,
}

impl Etcd {
    /// Controllers with the same `prefix` elect one of their number. There must be a member.
    /// Served calls are too many for etcd, and are kept only if there is a disk for them.
    pub fn new(members: Vec<Channel>, prefix: &str, history: Option<Disk>) -> Self {
        Self {
            client: Client::new(members),
            prefix: prefix.trim_end_matches('/').to_owned(),
            history,
        }
    }

    /// Waits to become the active controller, and says meanwhile whether etcd can be reached.
    pub(in crate::service) async fn campaign(
        &self,
        report: impl Fn(Option<String>),
    ) -> Result<(Lease, Records), StoreError> {
        let mut reached = Instant::now();
        loop {
            match self.take_seat().await {
                Ok(Some((lease, stored))) => {
                    let records = self.read(stored);
                    if records.is_err() {
                        lease.release().await;
                    }
                    return records.map(|records| (lease, records));
                }
                Ok(None) => {
                    reached = Instant::now();
                    report(None);
                }
                Err(cause) if reached.elapsed() > HOLD_OUT => {
                    report(Some(format!("cannot reach etcd: {cause}")))
                }
                Err(_) => {}
            }
            sleep(POLL_PERIOD).await;
        }
    }

    async fn take_seat(&self) -> Result<Option<(Lease, BTreeMap<String, Arc<str>>)>, String> {
        let Self { client, prefix, history } = self;
        let key = format!("{prefix}/active");
        if client.exists(&key).await? {
            return Ok(None);
        }
        let id = client.grant(LEASE_S).await?;
        let lease = Lease {
            client: client.clone(),
            prefix: prefix.clone(),
            id,
            writes: 0,
            history: history.clone(),
        };
        if !client
            .put_if(vec![Compare::is_absent(&key)], vec![lease.put("active", &lease.count(), id)])
            .await?
        {
            return Ok(None);
        }
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let stored = client.list(prefix).await?.into_iter();
        let stored = stored
            .filter_map(|kv| Some((text(kv.key.get(prefix.len() + 1..)?), text(&kv.value).into())));
        Ok(Some((lease, stored.collect())))
    }

    /// A record that cannot be read is kept under another key, and its group starts afresh.
    fn read(&self, mut stored: BTreeMap<String, Arc<str>>) -> Result<Records, StoreError> {
        stored.remove("active");
        let format = stored.insert("format".to_owned(), FORMAT.to_string().into());
        if let Some(format) =
            format.and_then(|text| text.parse().ok()).filter(|&format| format > FORMAT)
        {
            return Err(StoreError::newer(format_args!("{} in etcd", self.prefix), format));
        }
        let set_aside = |(key, json): (String, Arc<str>)| match Records::check_one(&key, &json) {
            Ok(()) => (key, json),
            Err(cause) => {
                tracing::error!(cause, "a record is damaged, and is kept under damaged/");
                (format!("damaged/{key}"), json)
            }
        };
        Ok(Records(stored.into_iter().map(set_aside).collect()))
    }
}

impl Lease {
    /// Renews the lease, and returns when it is lost or can no longer be counted on.
    pub(in crate::service) async fn keep(&self) -> String {
        let (mut deadline, mut cause) = (Instant::now() + HOLD_OUT, "no reply".to_owned());
        loop {
            let asked = Instant::now();
            match timeout_at(deadline, self.client.renew(self.id)).await {
                Ok(Ok(true)) => deadline = asked + HOLD_OUT,
                Ok(Ok(false)) => return "the lease has expired".to_owned(),
                Ok(Err(error)) if Instant::now() < deadline => {
                    cause = error;
                    sleep(RETRY_PAUSE).await;
                    continue;
                }
                _ => return format!("the lease could not be renewed: {cause}"),
            }
            sleep(RENEW_PERIOD).await;
        }
    }

    /// Lets a standby take over at once. If this fails, the lease runs out by itself.
    pub(in crate::service) async fn release(&self) {
        let _ = self.client.revoke(self.id).await;
    }

    /// Padded, since etcd compares values as text.
    fn count(&self) -> String {
        format!("{:020}", self.writes)
    }

    fn put(&self, key: &str, value: &str, lease: i64) -> PutRequest {
        PutRequest { key: format!("{}/{key}", self.prefix).into(), value: value.into(), lease }
    }

    /// Tries until etcd answers. If it never does, [`Self::keep`] ends the term.
    async fn commit(&mut self, records: &[(String, Arc<str>)]) -> Result<(), String> {
        let key = format!("{}/active", self.prefix);
        loop {
            self.writes += 1;
            let fence =
                vec![Compare::has_lease(&key, self.id), Compare::is_less_than(&key, &self.count())];
            let puts = records.iter().map(|(key, json)| self.put(key, json, 0));
            let puts = puts.chain([self.put("active", &self.count(), self.id)]).collect();
            match self.client.put_if(fence, puts).await {
                Ok(true) => return Ok(()),
                Ok(false) => return Err("another controller has taken over".to_owned()),
                Err(cause) => tracing::debug!(cause, "a write to etcd failed"),
            }
            sleep(RETRY_PAUSE).await;
        }
    }
}

impl Backend for Lease {
    const IS_SHARED: bool = true;

    async fn write(&mut self, Batch { records, served }: Batch) -> Result<(), String> {
        for records in Vec::from_iter(records.0).chunks(RECORDS_IN_A_TRANSACTION) {
            self.commit(records).await?;
        }
        if let Some(mut disk) = self.history.clone().filter(|_| !served.is_empty()) {
            tokio::spawn(async move {
                if let Err(cause) = disk.write(Batch { served, ..Batch::default() }).await {
                    tracing::warn!(cause, "served calls are left out of the history");
                }
            });
        }
        Ok(())
    }
}
