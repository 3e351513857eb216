//! Locks, between the API and the group.

use std::sync::Arc;

use hoistway_group::Refusal;
use hoistway_model::{Building, Landing};
use hoistway_proto::v1;
use hoistway_wire::{Act, Peer, Rights};
use tonic::Status;

use super::{Handle, refused};

/// What a sender's word on a trip is worth.
pub(crate) struct Authority {
    /// Their rights, if they have said that the trip is authorised.
    rights: Option<Rights>,
    building: Arc<Building>,
}

impl Authority {
    pub(super) fn covers(&self, floor: Landing) -> bool {
        self.check(self.building.label(floor)).is_some_and(|checked| checked.is_ok())
    }

    /// [`refused`], which for a lock says why the sender's word did not count.
    pub(super) fn refused(&self, field: &str, refusal: Refusal) -> Status {
        let denied = if let Refusal::Locked(floor) = &refusal { self.check(floor) } else { None };
        denied.and_then(Result::err).unwrap_or_else(|| refused(field, refusal))
    }

    fn check(&self, label: &str) -> Option<Result<(), Status>> {
        Some(
            self.rights
                .as_ref()?
                .check(Act::Authorise(Some(label)), self.building.name())
                .map_err(hoistway_wire::denied),
        )
    }
}

impl Handle {
    /// Takes a sender's claim that a trip is authorised. It is refused at once from someone who may
    /// authorise none, so that a wrong certificate shows before the first lock is set.
    pub(crate) fn authority(&self, peer: &Peer, is_claimed: bool) -> Result<Authority, Status> {
        if is_claimed {
            peer.rights
                .check(Act::Authorise(None), self.building.name())
                .map_err(hoistway_wire::denied)?;
        }
        let rights = is_claimed.then(|| Rights::clone(&peer.rights));
        Ok(Authority { rights, building: self.building.clone() })
    }

    /// Locks a floor or unlocks it, and waits for the store.
    pub(crate) async fn set_lock(
        &self,
        by: String,
        floor: Landing,
        is_locked: bool,
    ) -> Result<v1::SetLockResponse, Status> {
        let set = self.act(by, move |task, now| {
            task.group.set_locked(floor, is_locked, now).map_err(|why| refused("floor", why))?;
            Ok(task.group.cars_ignoring_locks())
        });
        let (ignoring, durable) = set.await?;
        let ids = ignoring.iter().map(|car| self.building.car(car).id.clone());
        Ok(v1::SetLockResponse { durable, cars_ignoring_locks: ids.collect() })
    }
}
