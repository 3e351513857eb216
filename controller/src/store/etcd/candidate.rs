//! A controller that is not active: whether it may take the lease, or stand by for whoever has it.

use std::time::Duration;

use hoistway_store::{History, Key};
use tokio::time::Instant;

use super::{
    Lease, Lineup,
    across_terms::AcrossTerms,
    failure::Failure,
    keys::{ACTIVE, Keys, is_count},
    lease::LEASE_S,
    messages::Compare,
};
use crate::StoreError;

/// A lease that is still there after this long has a holder that is alive.
const PROOF_OF_LIFE: Duration = Duration::from_secs(LEASE_S as u64 + 1);
/// How long a set that last ran other groups is left to them, in case their controller is restarting.
const LEFT_TO_OTHERS: Duration = Duration::from_secs(10);

pub(super) struct Candidate<'a> {
    keys: &'a Keys,
    across_terms: &'a AcrossTerms,
    /// The lease that was seen last, if any, and our own groups at the time.
    seen: Option<(Option<i64>, Lineup)>,
    /// When those last changed.
    since: Instant,
    /// Whether nothing has been found against standing by for that lease.
    is_accepted: bool,
}

/// What one look at the set leaves a controller as.
pub(super) enum Standing {
    Active(Box<Lease>),
    Standby,
    /// It is waiting to see whether the set belongs to another building.
    Undecided,
}

/// Why a look came to nothing.
pub(super) enum Setback {
    Failed(Failure),
    /// This set must not be used at all.
    Refused(StoreError),
}

impl<'a> Candidate<'a> {
    pub(super) fn new(keys: &'a Keys, across_terms: &'a AcrossTerms) -> Self {
        Self { keys, across_terms, seen: None, since: Instant::now(), is_accepted: false }
    }

    /// Takes the lease if it may.
    pub(super) async fn look(&mut self, own: Lineup) -> Result<Standing, Setback> {
        let held = self.keys.get(ACTIVE).await?;
        if held.as_ref().is_some_and(|held| !is_count(&held.value)) {
            return Err(Failure::Lasting(self.keys.not_ours(ACTIVE)).into());
        }
        let (active, lease) = (self.keys.full(ACTIVE), held.map(|held| held.lease));
        let seen = Some((lease.filter(|&id| id != 0), own.clone()));
        if self.seen != seen {
            (self.seen, self.since, self.is_accepted) = (seen, Instant::now(), false);
        }
        match lease {
            None => self.take_lease(Compare::is_absent(&active), &own).await,
            // Release 0.1.0 stripped the lease from this key in any set within its own prefix.
            Some(0) => self.take_lease(Compare::has_lease(&active, 0), &own).await,
            Some(_) => self.stand_by(&own).await,
        }
    }

    /// Why it must not stand by: the leader is another building's, or lacks what the folder holds.
    pub(super) async fn objection(&self, own: &Lineup) -> Result<Option<String>, StoreError> {
        let (prefix, leader) = (&self.keys.prefix, self.keys.lineup().await?);
        if let Some(how) = leader.as_ref().and_then(|leader| own.unlike(leader)) {
            return Ok(Some(format!(
                "the active controller at {prefix} in etcd {how}. If it serves another building, give \
                 this one its own --etcd-prefix. If the building has changed, stop that controller first"
            )));
        }
        let set = self.keys.read().await?.latest_records(self.keys.formats);
        let led = leader.unwrap_or_default().names();
        if let Some((group, holds)) = self.across_terms.folder.lock().missing_from(&set, &led) {
            return Ok(Some(format!(
                "the data folder holds this for {group:?}, and the set at {prefix} in etcd does not: \
                 {holds}. Set that on the active controller, or move hoistway.db* out of the folder \
                 if it is out of date"
            )));
        }
        self.across_terms.write(|folder| folder.stand_by(prefix, &set, &led), History::default());
        Ok(None)
    }

    async fn take_lease(&self, is_free: Compare, own: &Lineup) -> Result<Standing, Setback> {
        let (last_run, names) = (self.keys.groups_last_run().await?, own.names());
        let is_foreign = last_run.is_some_and(|groups| !groups.iter().any(|it| names.contains(it)));
        if is_foreign && self.since.elapsed() < LEFT_TO_OTHERS {
            return Ok(Standing::Undecided);
        }
        let lease = Lease::take(self.keys, is_free, own, self.across_terms.clone()).await?;
        Ok(lease.map_or(Standing::Undecided, |lease| Standing::Active(lease.into())))
    }

    async fn stand_by(&mut self, own: &Lineup) -> Result<Standing, Setback> {
        if !self.is_accepted
            && let Some(objection) = self.objection(own).await?
        {
            return match self.since.elapsed() < PROOF_OF_LIFE {
                true => Ok(Standing::Undecided),
                false => Err(StoreError::Refusal(objection).into()),
            };
        }
        self.is_accepted = true;
        // A standby must know later whether the store has gone back.
        if let Some(epoch) = self.keys.get(&Key::Epoch.to_string()).await? {
            self.across_terms.memory.lock().note_epoch(&epoch.value.into());
        }
        Ok(Standing::Standby)
    }
}

impl From<Failure> for Setback {
    fn from(failure: Failure) -> Self {
        Self::Failed(failure)
    }
}

impl From<StoreError> for Setback {
    fn from(error: StoreError) -> Self {
        match error {
            StoreError::Fault(cause) => Self::Failed(Failure::Passing(cause)),
            refusal => Self::Refused(refusal),
        }
    }
}
