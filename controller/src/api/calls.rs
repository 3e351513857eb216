//! `CallService`: buttons and keypads.

use hoistway_group::{Command, Request};
use hoistway_model::CallId;
use hoistway_proto::v1::{self, call_service_server::CallService};
use hoistway_wire::{BadField, Peer, decode};
use tonic::Response;

use super::{
    Reply, SharedState,
    requests::{MAX_ID_BYTES, asks},
};
use crate::{group_task::view, journal::refusals::Via};

asks! {
    PlaceHallCallRequest: Press, "call", |it, sender, building| {
        let call = decode::hall_call("call", it.call, building)?;
        let command = Command::Press { call, is_priority: it.priority };
        Request { sender, id: request_id(&it.request_id)?, is_authorised: false, command }
    };
    CancelHallCallRequest: Cancel, "call", |it, sender, building| {
        Request::new(sender, Command::Cancel(decode::hall_call("call", it.call, building)?))
    };
    ReportDarkLampRequest: SeeDarkLamp, "call", |it, sender, building| {
        Request::new(sender, Command::SeeDarkLamp(decode::hall_call("call", it.call, building)?))
    };
    PlaceCarCallRequest: PressInCar, "floor", |it, sender, building| {
        let car = decode::car("car", &it.car, building)?;
        let command = Command::PressInCar(car, decode::floor("floor", it.floor, building)?);
        Request { sender, id: request_id(&it.request_id)?, is_authorised: it.authorised, command }
    };
    PlaceDestinationCallRequest: Key, "call", |it, sender, building| {
        let command = Command::Key(decode::destination_call("call", it.call, building)?);
        Request { sender, id: request_id(&it.request_id)?, is_authorised: it.authorised, command }
    };
    CancelDestinationCallRequest: Withdraw, "id", |it, sender, _| {
        Request::new(sender, Command::Withdraw(CallId(it.id)))
    };
}

#[tonic::async_trait]
impl CallService for SharedState {
    async fn place_hall_call(
        &self,
        request: tonic::Request<v1::PlaceHallCallRequest>,
    ) -> Reply<v1::PlaceHallCallResponse> {
        let (reply, durable) = self.reply_to(request).await?;
        let (id, already_lit) = (reply.call.map_or(0, |id| id.0), !reply.is_change);
        Ok(Response::new(v1::PlaceHallCallResponse { id, already_lit, durable }))
    }

    async fn cancel_hall_call(
        &self,
        request: tonic::Request<v1::CancelHallCallRequest>,
    ) -> Reply<v1::CancelHallCallResponse> {
        let (reply, durable) = self.reply_to(request).await?;
        Ok(Response::new(v1::CancelHallCallResponse { was_lit: reply.is_change, durable }))
    }

    async fn report_dark_lamp(
        &self,
        request: tonic::Request<v1::ReportDarkLampRequest>,
    ) -> Reply<v1::ReportDarkLampResponse> {
        self.reply_to(request).await.map(|_| Response::new(v1::ReportDarkLampResponse {}))
    }

    async fn place_car_call(
        &self,
        request: tonic::Request<v1::PlaceCarCallRequest>,
    ) -> Reply<v1::PlaceCarCallResponse> {
        Ok(Response::new(v1::PlaceCarCallResponse { durable: self.reply_to(request).await?.1 }))
    }

    async fn place_destination_call(
        &self,
        request: tonic::Request<v1::PlaceDestinationCallRequest>,
    ) -> Reply<v1::PlaceDestinationCallResponse> {
        let placing =
            self.command(Peer::of(&request)?, Via::Api, request.into_inner(), view::keyed);
        let (placed, durable) = placing.await?;
        Ok(Response::new(v1::PlaceDestinationCallResponse { durable, ..placed }))
    }

    async fn cancel_destination_call(
        &self,
        request: tonic::Request<v1::CancelDestinationCallRequest>,
    ) -> Reply<v1::CancelDestinationCallResponse> {
        let (reply, durable) = self.reply_to(request).await?;
        Ok(Response::new(v1::CancelDestinationCallResponse { was_open: reply.is_change, durable }))
    }
}

fn request_id(id: &str) -> Result<&str, BadField> {
    decode::text("request_id", id, MAX_ID_BYTES)
}
