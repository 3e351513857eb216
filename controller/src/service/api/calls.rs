//! `CallService`: buttons.

use hoistway_proto::v1::{self, call_service_server::CallService};
use hoistway_wire::decode;
use tonic::{Request, Response};

use super::{Api, MAX_ID_BYTES, Reply};
use crate::{Placed, service::host::refused};

#[tonic::async_trait]
impl CallService for Api {
    async fn place_hall_call(
        &self,
        request: Request<v1::PlaceHallCallRequest>,
    ) -> Reply<v1::PlaceHallCallResponse> {
        let v1::PlaceHallCallRequest { group, call, request_id } = request.into_inner();
        let group = self.group("group", &group)?;
        let call = decode::hall_call("call", call, &group.building)?;
        decode::text("request_id", &request_id, MAX_ID_BYTES)?;
        let Placed { id, already_lit } =
            group.ask(move |host, now| host.place_hall_call(call, &request_id, now)).await??;
        Ok(Response::new(v1::PlaceHallCallResponse { id: id.0, already_lit, durable: false }))
    }

    async fn cancel_hall_call(
        &self,
        request: Request<v1::CancelHallCallRequest>,
    ) -> Reply<v1::CancelHallCallResponse> {
        let v1::CancelHallCallRequest { group, call } = request.into_inner();
        let group = self.group("group", &group)?;
        let call = decode::hall_call("call", call, &group.building)?;
        let cancelled = group.ask(move |host, now| host.group.cancel(call, now)).await?;
        let was_lit = cancelled.map_err(|refusal| refused("call", refusal))?;
        Ok(Response::new(v1::CancelHallCallResponse { was_lit }))
    }

    async fn place_car_call(
        &self,
        request: Request<v1::PlaceCarCallRequest>,
    ) -> Reply<v1::PlaceCarCallResponse> {
        let v1::PlaceCarCallRequest { group, car, floor, request_id } = request.into_inner();
        let group = self.group("group", &group)?;
        let car = decode::car("car", &car, &group.building)?;
        let floor = decode::floor("floor", floor, &group.building)?;
        decode::text("request_id", &request_id, MAX_ID_BYTES)?;
        group.ask(move |host, now| host.place_car_call(car, floor, &request_id, now)).await??;
        Ok(Response::new(v1::PlaceCarCallResponse { durable: false }))
    }
}
