//! `CallService`: buttons and keypads.

use hoistway_group::Placed;
use hoistway_model::CallId;
use hoistway_proto::v1::{self, call_service_server::CallService};
use hoistway_wire::{Act, Peer, decode};
use tonic::{Request, Response};

use super::{Reply, SharedState};
use crate::{
    group_task::{MAX_ID_BYTES, refused},
    journal::refusals::Via,
};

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
        decode::text("request_id", &request_id, MAX_ID_BYTES)?;
        let (Placed { id, already_lit }, durable) = group
            .commit(move |task, now| task.place_hall_call(call, priority, &request_id, now))
            .await?;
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
        decode::text("request_id", &request_id, MAX_ID_BYTES)?;
        let authority = group.authority(&peer, authorised)?;
        let ((), durable) = group
            .commit(move |task, now| task.place_car_call(car, floor, &authority, &request_id, now))
            .await?;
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
