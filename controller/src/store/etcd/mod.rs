//! The store on etcd, and the election that makes one controller of a set the active one.

mod across_terms;
mod client;
mod failure;
mod folder_writer;
mod keys;
mod lease;
mod lineup;
mod messages;
#[cfg(test)]
mod tests;
mod upgrade;

use std::time::Duration;

use hoistway_store::{FORMATS, History, Key, OwnFolder, Records};
use hoistway_wire::{Servers, Unreachable};
use tokio::time::{Instant, sleep};

use self::{
    across_terms::AcrossTerms,
    client::Client,
    failure::Failure,
    keys::{ACTIVE, Keys, is_count},
    lease::HOLD_OUT,
    messages::Compare,
};
pub(crate) use self::{lease::Lease, lineup::Lineup};
use super::{Disk, StoreError};
use crate::Config;

/// How often a standby looks whether the lease is free.
const POLL_PERIOD: Duration = Duration::from_millis(100);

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

/// Who has the key `active`.
enum Holder {
    /// It may be taken while this condition holds.
    Nobody(Compare),
    Lease(i64),
}

impl Etcd {
    /// Served calls are too many for etcd, and are kept only if there is a disk for them.
    pub fn new(settings: EtcdSettings, folder: Option<Disk>) -> Result<Self, Unreachable> {
        let EtcdSettings { members, prefix } = settings;
        let prefix = prefix.trim_end_matches('/').to_owned();
        let keys = Keys { client: Client::new(members)?, prefix, formats: FORMATS };
        let across_terms = folder.map(AcrossTerms::with).unwrap_or_default();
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

    /// Refuses what a start with this configuration and this folder would, if etcd can be reached.
    pub async fn check(&self, config: &Config, folder: OwnFolder) -> Result<(), StoreError> {
        *self.across_terms.folder() = folder;
        match self.check_leader(&config.lineup()).await {
            Err(refusal @ StoreError::Refusal(_)) => Err(refusal),
            _ => Ok(()),
        }
    }

    /// Waits to become the active controller, and says meanwhile what is wrong with etcd.
    pub(crate) async fn campaign(
        &self,
        lineup: impl Fn() -> Lineup,
        report: impl Fn(Option<&str>),
    ) -> Result<Lease, StoreError> {
        let (mut reached, mut has_reported, mut checked_lease) = (Instant::now(), false, None);
        loop {
            match self.take_lease(&lineup, &mut checked_lease).await? {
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

    /// The outer error says that this set must not be used at all. Each leader is checked once.
    async fn take_lease(
        &self,
        lineup: impl Fn() -> Lineup,
        checked_lease: &mut Option<i64>,
    ) -> Result<Result<Option<Lease>, Failure>, StoreError> {
        let passing = |error| match error {
            StoreError::Fault(cause) => Ok(Err(Failure::Passing(cause))),
            refusal => Err(refusal),
        };
        match self.holder().await {
            Err(failure) => Ok(Err(failure)),
            Ok(Holder::Nobody(is_free)) => match self.keys.format().await {
                Ok(_) => {
                    Ok(Lease::take(&self.keys, is_free, &lineup(), self.across_terms.clone()).await)
                }
                Err(error) => passing(error),
            },
            Ok(Holder::Lease(id)) => {
                if *checked_lease != Some(id)
                    && let Err(error) = self.check_leader(&lineup()).await
                {
                    return passing(error);
                }
                *checked_lease = Some(id);
                Ok(self.note_epoch().await.map(|()| None))
            }
        }
    }

    /// Refuses to stand by for another building, or for a leader that lacks what the folder holds.
    async fn check_leader(&self, own: &Lineup) -> Result<(), StoreError> {
        let (prefix, leader) = (&self.keys.prefix, self.keys.lineup().await?);
        if let Some(how) = leader.as_ref().and_then(|leader| own.unlike(leader)) {
            return Err(StoreError::Refusal(format!(
                "the active controller at {prefix} in etcd {how}. If it serves another building, give \
                 this one its own --etcd-prefix. If the building has changed, stop that controller first"
            )));
        }
        let set = self.keys.read().await?.latest_records(self.keys.formats);
        let led = leader.unwrap_or_default().names();
        if let Some((group, holds)) = self.across_terms.folder().missing_from(&set, &led) {
            return Err(StoreError::Refusal(format!(
                "the data folder holds this for {group:?}, and the set at {prefix} in etcd does not: \
                 {holds}. Set that on the active controller, or move hoistway.db* out of the folder \
                 if it is out of date"
            )));
        }
        self.across_terms.write(|folder| folder.stand_by(prefix, &set, &led), History::default());
        Ok(())
    }

    /// A standby must know later whether the store has gone back.
    async fn note_epoch(&self) -> Result<(), Failure> {
        let found = self.keys.client.get(&self.keys.full(&Key::Epoch.to_string())).await?;
        found.into_iter().for_each(|it| self.across_terms.memory().note_epoch(&it.value.into()));
        Ok(())
    }

    async fn holder(&self) -> Result<Holder, Failure> {
        let active = self.keys.full(ACTIVE);
        match self.keys.client.get(&active).await? {
            None => Ok(Holder::Nobody(Compare::is_absent(&active))),
            Some(held) if !is_count(&held.value) => {
                Err(Failure::Lasting(self.keys.not_ours(ACTIVE)))
            }
            // Release 0.1.0 stripped the lease from this key in any set within its own prefix.
            Some(held) if held.lease == 0 => Ok(Holder::Nobody(Compare::has_lease(&active, 0))),
            Some(held) => Ok(Holder::Lease(held.lease)),
        }
    }
}
