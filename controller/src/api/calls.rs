//! `CallService`: buttons and keypads.

use hoistway_proto::v1::{self, call_service_server::CallService};
use hoistway_wire::Peer;
use tonic::{Request, Response};

use super::{Reply, SharedState};
use crate::{group_task::view, journal::refusals::Via};

#[tonic::async_trait]
impl CallService for SharedState {
    async fn place_hall_call(
        &self,
        request: Request<v1::PlaceHallCallRequest>,
    ) -> Reply<v1::PlaceHallCallResponse> {
        let (reply, durable) = self.reply_to(request).await?;
        let (id, already_lit) = (reply.call.map_or(0, |id| id.0), !reply.is_change);
        Ok(Response::new(v1::PlaceHallCallResponse { id, already_lit, durable }))
    }

    async fn cancel_hall_call(
        &self,
        request: Request<v1::CancelHallCallRequest>,
    ) -> Reply<v1::CancelHallCallResponse> {
        let (reply, durable) = self.reply_to(request).await?;
        Ok(Response::new(v1::CancelHallCallResponse { was_lit: reply.is_change, durable }))
    }

    async fn place_car_call(
        &self,
        request: Request<v1::PlaceCarCallRequest>,
    ) -> Reply<v1::PlaceCarCallResponse> {
        Ok(Response::new(v1::PlaceCarCallResponse { durable: self.reply_to(request).await?.1 }))
    }

    async fn place_destination_call(
        &self,
        request: Request<v1::PlaceDestinationCallRequest>,
    ) -> Reply<v1::PlaceDestinationCallResponse> {
        let placing =
            self.command(Peer::of(&request)?, Via::Api, request.into_inner(), view::keyed);
        let (placed, durable) = placing.await?;
        Ok(Response::new(v1::PlaceDestinationCallResponse { durable, ..placed }))
    }

    async fn cancel_destination_call(
        &self,
        request: Request<v1::CancelDestinationCallRequest>,
    ) -> Reply<v1::CancelDestinationCallResponse> {
        let (reply, durable) = self.reply_to(request).await?;
        Ok(Response::new(v1::CancelDestinationCallResponse { was_open: reply.is_change, durable }))
    }
}
