//! `GroupService`: looking on, and changing service.

use futures_util::StreamExt;
use hoistway_group::{Command, Request};
use hoistway_proto::v1::{self, group_service_server::GroupService};
use hoistway_wire::{Act, Peer, decode};
use tonic::{Response, codegen::BoxStream};

use super::{Reply, SharedState, requests::asks};
use crate::{
    journal::refusals::{Via, note_request, service},
    shared::MAX_NAME_BYTES,
};

asks! {
    SetCarInGroupRequest: SetInGroup, "car", |it, sender, building| {
        let in_group = decode::required("in_group", it.in_group)?;
        Request::new(sender, Command::SetInGroup(decode::car("car", &it.car, building)?, in_group))
    };
    SetLockRequest: SetLock, "floor", |it, sender, building| {
        let landing = decode::floor("floor", decode::required("floor", it.floor)?, building)?;
        Request::new(sender, Command::SetLock(landing, decode::required("locked", it.locked)?))
    };
    SetFireRecallRequest: SetFireRecall, "active", |it, sender, _| {
        Request::new(sender, Command::SetFireRecall(decode::required("active", it.active)?))
    };
}

#[tonic::async_trait]
impl GroupService for SharedState {
    async fn list_groups(
        &self,
        request: tonic::Request<v1::ListGroupsRequest>,
    ) -> Reply<v1::ListGroupsResponse> {
        let names = self.names_seen_by(&Peer::of(&request)?)?;
        Ok(Response::new(v1::ListGroupsResponse { names }))
    }

    async fn get_group(
        &self,
        request: tonic::Request<v1::GetGroupRequest>,
    ) -> Reply<v1::GetGroupResponse> {
        let group =
            self.group(&Peer::of(&request)?, Act::Watch, "group", &request.get_ref().group)?;
        let group = group.ask(|task, now| task.describe(now)).await?;
        Ok(Response::new(v1::GetGroupResponse { group: Some(group) }))
    }

    async fn watch_group(
        &self,
        request: tonic::Request<v1::WatchGroupRequest>,
    ) -> Reply<BoxStream<v1::WatchGroupResponse>> {
        let peer = Peer::of(&request)?;
        let updates =
            self.group(&peer, Act::Watch, "group", &request.get_ref().group)?.watch(&peer).await?;
        Ok(Response::new(
            updates.map(|update| Ok(v1::WatchGroupResponse { update: Some(update?) })).boxed(),
        ))
    }

    async fn set_car_in_group(
        &self,
        request: tonic::Request<v1::SetCarInGroupRequest>,
    ) -> Reply<v1::SetCarInGroupResponse> {
        note_request(service(&request.get_ref().car, request.get_ref().in_group()));
        Ok(Response::new(v1::SetCarInGroupResponse { durable: self.reply_to(request).await?.1 }))
    }

    async fn set_fire_recall(
        &self,
        request: tonic::Request<v1::SetFireRecallRequest>,
    ) -> Reply<v1::SetFireRecallResponse> {
        let verb = if request.get_ref().active() { "signalling" } else { "lifting" };
        note_request(format!("{verb} fire recall"));
        Ok(Response::new(v1::SetFireRecallResponse { durable: self.reply_to(request).await?.1 }))
    }

    async fn set_lock(
        &self,
        request: tonic::Request<v1::SetLockRequest>,
    ) -> Reply<v1::SetLockResponse> {
        note_request(format!(
            "{} a floor",
            if request.get_ref().locked() { "locking" } else { "unlocking" }
        ));
        let setting =
            self.command(Peer::of(&request)?, Via::Api, request.into_inner(), |_, _, group, _| {
                let ignoring = group.cars_ignoring_locks().iter();
                ignoring.map(|car| group.building().car(car).id.clone()).collect()
            });
        let (cars_ignoring_locks, durable) = setting.await?;
        Ok(Response::new(v1::SetLockResponse { durable, cars_ignoring_locks }))
    }

    async fn clear_alerts(
        &self,
        request: tonic::Request<v1::ClearAlertsRequest>,
    ) -> Reply<v1::ClearAlertsResponse> {
        let peer = Peer::of(&request)?;
        let group = self.group(&peer, Act::Operate, "group", &request.get_ref().group)?;
        let (cleared, durable) =
            group.commit(move |task, now| task.clear_alerts(Via::Api.sender(&peer), now)).await?;
        Ok(Response::new(v1::ClearAlertsResponse { cleared, durable }))
    }

    async fn carry_over(
        &self,
        request: tonic::Request<v1::CarryOverRequest>,
    ) -> Reply<v1::CarryOverResponse> {
        let peer = Peer::of(&request)?;
        let v1::CarryOverRequest { group, old_name } = request.into_inner();
        let group = self.group(&peer, Act::Operate, "group", &group)?;
        decode::text("old_name", &old_name, MAX_NAME_BYTES)?;
        let (held, durable) = group
            .commit(move |task, now| task.carry_over(Via::Api.sender(&peer), &old_name, now))
            .await?;
        Ok(Response::new(v1::CarryOverResponse { held, durable }))
    }
}
