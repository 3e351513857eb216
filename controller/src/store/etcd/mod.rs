//! The store on etcd, and the election that makes one controller of a set the active one.

mod across_terms;
mod candidate;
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

use hoistway_store::{FORMATS, OwnFolder, Records};
use hoistway_wire::{Servers, Unreachable};
use tokio::time::{Instant, sleep};

use self::{
    across_terms::AcrossTerms,
    candidate::{Candidate, Setback, Standing},
    client::Client,
    failure::Failure,
    keys::Keys,
    lease::HOLD_OUT,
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

impl Etcd {
    /// With no data folder, and so with no history: served calls are too many for etcd.
    pub fn new(settings: EtcdSettings) -> Result<Self, Unreachable> {
        let EtcdSettings { members, prefix } = settings;
        let prefix = prefix.trim_end_matches('/').to_owned();
        let keys = Keys { client: Client::new(members)?, prefix, formats: FORMATS };
        Ok(Self { keys, across_terms: AcrossTerms::default() })
    }

    /// The same with a data folder.
    pub fn with_disk(self, disk: Disk) -> Self {
        Self { across_terms: AcrossTerms::with(disk), ..self }
    }

    /// The same with what was found in a folder that it does not hold.
    pub fn knowing(self, folder: OwnFolder) -> Self {
        Self { across_terms: AcrossTerms::knowing(folder), ..self }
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

    /// Refuses what a start with this configuration would, and a lock that it would leave out of
    /// force, if etcd can be reached.
    pub async fn check(&self, config: &Config) -> Result<(), StoreError> {
        match self.candidate().objection(&Lineup::of(config.buildings())).await {
            Ok(Some(objection)) => return Err(StoreError::Refusal(objection)),
            Err(refusal @ StoreError::Refusal(_)) => return Err(refusal),
            Err(StoreError::Fault(_)) => return Ok(()),
            Ok(None) => {}
        }
        let Ok(set) = self.records().await else { return Ok(()) };
        config.check_stored_locks(|group| set.locked_floors(group)).map_err(StoreError::Refusal)
    }

    /// Waits to become the active controller, and says meanwhile what is wrong with etcd.
    pub(crate) async fn campaign(
        &self,
        lineup: impl Fn() -> Lineup,
        report: impl Fn(Option<&str>),
    ) -> Result<Lease, StoreError> {
        let (mut candidate, mut reached, mut has_reported) =
            (self.candidate(), Instant::now(), false);
        loop {
            match candidate.look(lineup()).await {
                Ok(Standing::Active(lease)) => return Ok(*lease),
                Ok(Standing::Standby) => {
                    (reached, has_reported) = (Instant::now(), false);
                    report(None);
                }
                Ok(Standing::Undecided) => reached = Instant::now(),
                Err(Setback::Refused(refusal)) => return Err(refusal),
                // Members that are down may each fail in their own words, over and over.
                Err(Setback::Failed(Failure::Passing(_)))
                    if has_reported || reached.elapsed() <= HOLD_OUT => {}
                Err(Setback::Failed(failure)) => {
                    has_reported = true;
                    report(Some(&failure.to_string()));
                }
            }
            sleep(POLL_PERIOD).await;
        }
    }

    fn candidate(&self) -> Candidate<'_> {
        Candidate::new(&self.keys, &self.across_terms)
    }
}
