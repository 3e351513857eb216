//! `ReservationService`: a car for one client alone.

use hoistway_group::Client;
use hoistway_proto::v1::{self, reservation_service_server::ReservationService};
use hoistway_wire::Peer;
use tonic::{Request, Response, Status};

use super::{Reply, SharedState, requests::Asks};
use crate::{group_task::view, journal::refusals::Via};

#[tonic::async_trait]
impl ReservationService for SharedState {
    async fn reserve_car(
        &self,
        request: Request<v1::ReserveCarRequest>,
    ) -> Reply<v1::ReserveCarResponse> {
        let (reservation, durable) = standing_after(self, request, |it| &it.session).await?;
        Ok(Response::new(v1::ReserveCarResponse { reservation: Some(reservation), durable }))
    }

    async fn renew_reservation(
        &self,
        request: Request<v1::RenewReservationRequest>,
    ) -> Reply<v1::RenewReservationResponse> {
        let (reservation, durable) = standing_after(self, request, |it| &it.session).await?;
        Ok(Response::new(v1::RenewReservationResponse { reservation: Some(reservation), durable }))
    }

    async fn release_reservation(
        &self,
        request: Request<v1::ReleaseReservationRequest>,
    ) -> Reply<v1::ReleaseReservationResponse> {
        let (reply, durable) = self.reply_to(request).await?;
        Ok(Response::new(v1::ReleaseReservationResponse { was_open: reply.is_change, durable }))
    }
}

/// How the sender's reservation stands after the request, and whether that is stored.
async fn standing_after<A: Asks>(
    shared: &SharedState,
    request: Request<A>,
    session: fn(&A) -> &str,
) -> Result<(v1::Reservation, bool), Status> {
    let peer = Peer::of(&request)?;
    let asking =
        shared.command(peer.clone(), Via::Api, request.into_inner(), move |asked, _, group, _| {
            view::standing(Client { name: peer.name(), session: session(asked) }, group)
        });
    asking.await
}
