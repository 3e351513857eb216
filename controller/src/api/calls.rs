//! `CallService`: buttons and keypads.

use hoistway_group::Placed;
use hoistway_model::CallId;
use hoistway_proto::v1::{self, call_service_server::CallService};
use hoistway_wire::{Act, Peer, decode};
use tonic::{Request, Response};

use super::{Reply, SharedState};
use crate::{group_task::refused, journal::refusals::Via};

#[tonic::async_trait]
impl CallService for SharedState {
    async fn place_hall_call(
        &self,
        request: Request<v1::PlaceHallCallRequest>,
    ) -> Reply<v1::PlaceHallCallResponse> {
        let peer = Peer::of(&request)?;
        let v1::PlaceHallCallRequest { group, call, request_id, priority } = request.into_inner();
        let group = self.group(&peer, Act::Place, "group", &group)?;
        group.check_priority(&peer, priority)?;
        let call = decode::hall_call("call", call, &group.building)?;
        let (Placed { id, already_lit }, durable) =
            group.press_hall_button(&peer, call, priority, request_id).await?;
        Ok(Response::new(v1::PlaceHallCallResponse { id: id.0, already_lit, durable }))
    }

    async fn cancel_hall_call(
        &self,
        request: Request<v1::CancelHallCallRequest>,
    ) -> Reply<v1::CancelHallCallResponse> {
        let (group, by) = self.operated(&request, &request.get_ref().group)?;
        let call = decode::hall_call("call", request.get_ref().call, &group.building)?;
        let cancelled = group.act(by, move |task, now| {
            task.group.cancel(call, now).map_err(|why| refused("call", why))
        });
        let (was_lit, durable) = cancelled.await?;
        Ok(Response::new(v1::CancelHallCallResponse { was_lit, durable }))
    }

    async fn place_car_call(
        &self,
        request: Request<v1::PlaceCarCallRequest>,
    ) -> Reply<v1::PlaceCarCallResponse> {
        let peer = Peer::of(&request)?;
        let v1::PlaceCarCallRequest { group, car, floor, request_id, authorised } =
            request.into_inner();
        let group = self.group(&peer, Act::Place, "group", &group)?;
        let car = decode::car("car", &car, &group.building)?;
        let floor = decode::floor("floor", floor, &group.building)?;
        let durable = group.press_car_button(&peer, car, floor, authorised, request_id).await?;
        Ok(Response::new(v1::PlaceCarCallResponse { durable }))
    }

    async fn place_destination_call(
        &self,
        request: Request<v1::PlaceDestinationCallRequest>,
    ) -> Reply<v1::PlaceDestinationCallResponse> {
        let peer = Peer::of(&request)?;
        let v1::PlaceDestinationCallRequest { group, call, request_id, authorised } =
            request.into_inner();
        let group = self.group(&peer, Act::Place, "group", &group)?;
        let call = decode::destination_call("call", call, &group.building)?;
        Ok(Response::new(group.key_in(&peer, call, authorised, request_id).await?))
    }

    async fn cancel_destination_call(
        &self,
        request: Request<v1::CancelDestinationCallRequest>,
    ) -> Reply<v1::CancelDestinationCallResponse> {
        let peer = Peer::of(&request)?;
        let v1::CancelDestinationCallRequest { group, id } = request.into_inner();
        let group = self.group(&peer, Act::Place, "group", &group)?;
        Ok(Response::new(group.withdraw(&peer, Via::Api.asker(&peer.who()), CallId(id)).await?))
    }
}
