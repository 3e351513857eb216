//! Locks, between the API and the group.

use hoistway_group::Refusal;
use hoistway_model::Floor;
use hoistway_proto::current::v1;
use hoistway_wire::{Act, Peer};
use tonic::Status;

use super::{Handle, refused};

/// What a sender's word on a trip is worth.
pub(crate) enum Authority {
    /// They have not said that it is authorised.
    NotClaimed,
    Granted,
    /// They may authorise only trips to other floors. That matters only if this one is locked.
    Elsewhere(Status),
}

impl Authority {
    pub(crate) fn is_granted(&self) -> bool {
        matches!(self, Self::Granted)
    }

    /// [`refused`], which for a lock says why the sender's word did not count.
    pub(crate) fn refused(self, field: &str, refusal: Refusal) -> Status {
        match (self, refusal) {
            (Self::Elsewhere(denied), Refusal::Locked(_)) => denied,
            (_, refusal) => refused(field, refusal),
        }
    }
}

impl Handle {
    /// Judges a claim that a trip to this floor is authorised. It is refused at once from someone
    /// who may authorise none, so that a wrong certificate shows before the first lock is set.
    pub(crate) fn authority(
        &self,
        peer: &Peer,
        is_claimed: bool,
        floor: Floor,
    ) -> Result<Authority, Status> {
        if !is_claimed {
            return Ok(Authority::NotClaimed);
        }
        let check = |floor| peer.rights.check(Act::Authorise(floor), self.building.name());
        check(None)?;
        Ok(check(Some(self.building.label(floor)))
            .map_or_else(Authority::Elsewhere, |()| Authority::Granted))
    }

    /// Locks a floor or unlocks it, and waits for the store.
    pub(crate) async fn set_lock(
        &self,
        by: String,
        floor: Floor,
        is_locked: bool,
    ) -> Result<v1::SetLockResponse, Status> {
        self.check_format("locks")?;
        let set = self.act(by, move |task, now| {
            task.group.set_locked(floor, is_locked, now).map_err(|why| refused("floor", why))?;
            Ok(task.group.cars_ignoring_locks())
        });
        let (ignoring, durable) = set.await?;
        let ids = ignoring.iter().map(|car| self.building.car(car).id.clone());
        Ok(v1::SetLockResponse { durable, cars_ignoring_locks: ids.collect() })
    }
}
