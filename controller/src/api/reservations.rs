//! `ReservationService`: a car for one client alone.

use hoistway_group::{Booking, Client, Command, DEFAULT_LEASE_WALL_S, LEASES_WALL_S, Request};
use hoistway_model::Building;
use hoistway_proto::v1::{self, reservation_service_server::ReservationService};
use hoistway_wire::{BadField, Peer, decode};
use tonic::{Response, Status};

use super::{
    Reply, SharedState,
    requests::{Asks, MAX_ID_BYTES, asks},
};
use crate::{group_task::view, journal::refusals::Via};

asks! {
    ReserveCarRequest: Reserve, "floor", |it, sender, building| {
        let command = Command::Reserve(session(&it.session)?, booking(it, building)?);
        Request { sender, id: "", is_authorised: it.authorised, command }
    };
    RenewReservationRequest: Renew, "floor", |it, sender, building| {
        let landing = it.floor.map(|floor| decode::floor("floor", floor, building));
        let command = Command::Renew(session(&it.session)?, landing.transpose()?);
        Request { sender, id: "", is_authorised: it.authorised, command }
    };
    ReleaseReservationRequest: Release, "session", |it, sender, _| {
        Request::new(sender, Command::Release(session(&it.session)?))
    };
}

#[tonic::async_trait]
impl ReservationService for SharedState {
    async fn reserve_car(
        &self,
        request: tonic::Request<v1::ReserveCarRequest>,
    ) -> Reply<v1::ReserveCarResponse> {
        let (reservation, durable) = standing_after(self, request, |it| &it.session).await?;
        Ok(Response::new(v1::ReserveCarResponse { reservation: Some(reservation), durable }))
    }

    async fn renew_reservation(
        &self,
        request: tonic::Request<v1::RenewReservationRequest>,
    ) -> Reply<v1::RenewReservationResponse> {
        let (reservation, durable) = standing_after(self, request, |it| &it.session).await?;
        Ok(Response::new(v1::RenewReservationResponse { reservation: Some(reservation), durable }))
    }

    async fn release_reservation(
        &self,
        request: tonic::Request<v1::ReleaseReservationRequest>,
    ) -> Reply<v1::ReleaseReservationResponse> {
        let (reply, durable) = self.reply_to(request).await?;
        Ok(Response::new(v1::ReleaseReservationResponse { was_open: reply.is_change, durable }))
    }
}

/// How the sender's reservation stands after the request, and whether that is stored.
async fn standing_after<A: Asks>(
    shared: &SharedState,
    request: tonic::Request<A>,
    session: fn(&A) -> &str,
) -> Result<(v1::Reservation, bool), Status> {
    let peer = Peer::of(&request)?;
    let asking =
        shared.command(peer.clone(), Via::Api, request.into_inner(), move |asked, _, group, _| {
            view::standing(Client { name: peer.name(), session: session(asked) }, group)
        });
    asking.await
}

fn session(name: &str) -> Result<String, BadField> {
    match decode::text("session", name, MAX_ID_BYTES)? {
        "" => Err(BadField::missing("session")),
        name if name.contains(char::is_control) => {
            Err(BadField::new("session", "must be printable"))
        }
        name => Ok(name.to_owned()),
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
