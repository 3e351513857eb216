//! `ReservationService`: a car for one client alone.

use hoistway_group::{Booking, DEFAULT_LEASE_WALL_S, LEASES_WALL_S};
use hoistway_model::Building;
use hoistway_proto::v1::{self, reservation_service_server::ReservationService};
use hoistway_wire::{Act, BadField, Peer, decode};
use tonic::{Request, Response, Status};

use super::{Reply, SharedState};
use crate::{
    group_task::{Handle, MAX_ID_BYTES, reservations::Asker},
    journal::refusals::Via,
};

#[tonic::async_trait]
impl ReservationService for SharedState {
    async fn reserve_car(
        &self,
        request: Request<v1::ReserveCarRequest>,
    ) -> Reply<v1::ReserveCarResponse> {
        let (peer, request) = (Peer::of(&request)?, request.into_inner());
        let (group, asker) = self.reserving(&peer, &request.group, &request.session)?;
        if request.urgent {
            peer.rights
                .check(Act::Prioritise, group.building.name())
                .map_err(hoistway_wire::denied)?;
        }
        let authority = group.authority(&peer, request.authorised)?;
        let booking = booking(&request, &group.building)?;
        let (reservation, durable) = group.reserve(asker, booking, authority).await?;
        Ok(Response::new(v1::ReserveCarResponse { reservation: Some(reservation), durable }))
    }

    async fn renew_reservation(
        &self,
        request: Request<v1::RenewReservationRequest>,
    ) -> Reply<v1::RenewReservationResponse> {
        let (peer, request) = (Peer::of(&request)?, request.into_inner());
        let (group, asker) = self.reserving(&peer, &request.group, &request.session)?;
        let authority = group.authority(&peer, request.authorised)?;
        let floor = request.floor.map(|floor| decode::floor("floor", floor, &group.building));
        let (reservation, durable) = group.renew(asker, floor.transpose()?, authority).await?;
        Ok(Response::new(v1::RenewReservationResponse { reservation: Some(reservation), durable }))
    }

    async fn release_reservation(
        &self,
        request: Request<v1::ReleaseReservationRequest>,
    ) -> Reply<v1::ReleaseReservationResponse> {
        let (peer, request) = (Peer::of(&request)?, request.into_inner());
        let (group, asker) = self.reserving(&peer, &request.group, &request.session)?;
        let is_operator = peer.rights.check(Act::Operate, group.building.name()).is_ok();
        let (was_open, durable) = group.release(asker, is_operator).await?;
        Ok(Response::new(v1::ReleaseReservationResponse { was_open, durable }))
    }
}

impl SharedState {
    /// The group that a request names, if its sender may reserve there, and who that is.
    fn reserving(
        &self,
        peer: &Peer,
        group: &str,
        session: &str,
    ) -> Result<(Handle, Asker), Status> {
        let group = self.group(peer, Act::Reserve, "group", group)?;
        if decode::text("session", session, MAX_ID_BYTES)?.is_empty() {
            return Err(BadField::missing("session").into());
        }
        if session.contains(char::is_control) {
            return Err(BadField::new("session", "must be printable").into());
        }
        let (name, by) = (peer.name().to_owned(), Via::Api.asker(&peer.who()));
        Ok((group, Asker { name, session: session.to_owned(), by }))
    }
}

fn booking(request: &v1::ReserveCarRequest, building: &Building) -> Result<Booking, BadField> {
    let destination = request.destination.map(|to| decode::floor("destination", to, building));
    let lease_wall_s =
        if request.lease_wall_s == 0.0 { DEFAULT_LEASE_WALL_S } else { request.lease_wall_s };
    Ok(Booking {
        landing: decode::floor("floor", decode::required("floor", request.floor)?, building)?,
        destination: destination.transpose()?,
        car: request.car.as_ref().map(|id| decode::car("car", id, building)).transpose()?,
        is_urgent: request.urgent,
        lease_wall_s: decode::number("lease_wall_s", lease_wall_s, LEASES_WALL_S)?,
    })
}
