//! Destination calls, between the API and the group.

use hoistway_group::{Cause, Ending, PromiseStatus, Sender};
use hoistway_model::{Building, CallId, DestinationCall, Time};
use hoistway_proto::v1;
use hoistway_wire::{Act, Peer, decode, encode};
use tonic::Status;

use super::{Handle, presses::MAX_ID_BYTES, refused};

impl Handle {
    /// Places a destination call, and waits for the store.
    pub(crate) async fn key_in(
        &self,
        peer: &Peer,
        call: DestinationCall,
        is_authorised: bool,
        request_id: String,
    ) -> Result<v1::PlaceDestinationCallResponse, Status> {
        decode::text("request_id", &request_id, MAX_ID_BYTES)?;
        self.check_priority(peer, call.is_priority)?;
        let authority = self.authority(peer, is_authorised)?;
        let name = peer.name().to_owned();
        let placing = self.commit(move |task, now| {
            let sender = Sender {
                name: &name,
                request_id: &request_id,
                is_authorised: authority.covers(call.destination),
            };
            let placed = task
                .group
                .key_in(call, sender, now)
                .map_err(|why| authority.refused("call", why))?;
            let (metrics, is_new) = (&task.context.metrics, !placed.already_lit);
            metrics.destination_calls.inc_by(is_new.into());
            metrics.priority_calls.inc_by((is_new && call.is_priority).into());
            Ok((placed.id, task.group.promise(placed.id, now)))
        });
        let ((id, open), durable) = placing.await?;
        Ok(v1::PlaceDestinationCallResponse {
            id: id.0,
            car: open.and_then(|it| it.car).map(|car| self.building.car(car).id.clone()),
            arrival_s: open.and_then(|it| it.arrival_s),
            durable,
            ended: open.is_none(),
        })
    }

    /// Cancels a destination call. The journal names only an operator, since a panel's name could
    /// tell who the passenger is.
    pub(crate) async fn withdraw(
        &self,
        peer: &Peer,
        by: String,
        id: CallId,
    ) -> Result<v1::CancelDestinationCallResponse, Status> {
        let is_operator = peer.rights.check(Act::Operate, self.building.name()).is_ok();
        let only_of = (!is_operator).then(|| peer.name().to_owned());
        let by = if is_operator { by } else { "its panel".to_owned() };
        let withdrawn = self.act(by, move |task, now| {
            task.group.withdraw(id, only_of.as_deref(), now).map_err(|why| refused("id", why))
        });
        let (was_open, durable) = withdrawn.await?;
        Ok(v1::CancelDestinationCallResponse { was_open, durable })
    }
}

/// An open destination call, as the API shows it.
pub(crate) fn status(
    promise: &PromiseStatus,
    building: &Building,
    now: Time,
) -> v1::DestinationCallStatus {
    let cause = match promise.cause {
        None => v1::ChangeCause::Unspecified,
        Some(Cause::Unavailable) => v1::ChangeCause::CarUnavailable,
        Some(Cause::TooFull) => v1::ChangeCause::CarFull,
        Some(Cause::LeftEarly) => v1::ChangeCause::CarLeftEarly,
    };
    v1::DestinationCallStatus {
        id: promise.id.0,
        call: Some(encode::destination_call(promise.call)),
        placed_time_s: promise.placed_at.0,
        car: promise.car.map(|car| building.car(car).id.clone()),
        arrival_time_s: promise.arrival_s.filter(|_| !promise.is_boarding).map(|in_s| now.0 + in_s),
        boarding: promise.is_boarding,
        change_cause: cause.into(),
    }
}

/// One that has ended.
pub(crate) fn ended(id: CallId, ending: Ending) -> v1::EndedDestinationCall {
    let ending = match ending {
        Ending::Answered => v1::Ending::Answered,
        Ending::Cancelled => v1::Ending::Cancelled,
        Ending::Recalled => v1::Ending::Recalled,
    };
    v1::EndedDestinationCall { id: id.0, ending: ending.into() }
}
