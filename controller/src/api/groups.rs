//! `GroupService`: looking on, and changing service.

use futures_util::StreamExt;
use hoistway_proto::v1::{self, group_service_server::GroupService};
use hoistway_wire::{Act, Peer, decode};
use tonic::{Request, Response, codegen::BoxStream};

use super::{Reply, SharedState};
use crate::{
    journal::refusals::{Via, note_request, service},
    term::MAX_NAME_BYTES,
};

#[tonic::async_trait]
impl GroupService for SharedState {
    async fn list_groups(
        &self,
        request: Request<v1::ListGroupsRequest>,
    ) -> Reply<v1::ListGroupsResponse> {
        let names = self.names_seen_by(&Peer::of(&request)?)?;
        Ok(Response::new(v1::ListGroupsResponse { names }))
    }

    async fn get_group(
        &self,
        request: Request<v1::GetGroupRequest>,
    ) -> Reply<v1::GetGroupResponse> {
        let group =
            self.group(&Peer::of(&request)?, Act::Watch, "group", &request.get_ref().group)?;
        let group = group.ask(|task, now| task.describe(now)).await?;
        Ok(Response::new(v1::GetGroupResponse { group: Some(group) }))
    }

    async fn watch_group(
        &self,
        request: Request<v1::WatchGroupRequest>,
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
        request: Request<v1::SetCarInGroupRequest>,
    ) -> Reply<v1::SetCarInGroupResponse> {
        note_request(service(&request.get_ref().car, request.get_ref().in_group()));
        let (group, by) = self.operated(&request, &request.get_ref().group)?;
        let request = request.into_inner();
        let durable = group
            .set_in_group(by, &request.car, decode::required("in_group", request.in_group)?)
            .await?;
        Ok(Response::new(v1::SetCarInGroupResponse { durable }))
    }

    async fn set_fire_recall(
        &self,
        request: Request<v1::SetFireRecallRequest>,
    ) -> Reply<v1::SetFireRecallResponse> {
        let verb = if request.get_ref().active() { "signalling" } else { "lifting" };
        note_request(format!("{verb} fire recall"));
        let (group, by) = self.operated(&request, &request.get_ref().group)?;
        let active = decode::required("active", request.get_ref().active)?;
        let set = group.act(by, move |task, now| {
            task.group.set_fire_recall(active, now);
            Ok(())
        });
        Ok(Response::new(v1::SetFireRecallResponse { durable: set.await?.1 }))
    }

    async fn set_lock(&self, request: Request<v1::SetLockRequest>) -> Reply<v1::SetLockResponse> {
        let v1::SetLockRequest { ref group, floor, locked } = *request.get_ref();
        note_request(format!(
            "{} a floor",
            if locked == Some(true) { "locking" } else { "unlocking" }
        ));
        let (group, by) = self.operated(&request, group)?;
        let floor = decode::floor("floor", decode::required("floor", floor)?, &group.building)?;
        Ok(Response::new(group.set_lock(by, floor, decode::required("locked", locked)?).await?))
    }

    async fn clear_alerts(
        &self,
        request: Request<v1::ClearAlertsRequest>,
    ) -> Reply<v1::ClearAlertsResponse> {
        let (group, by) = self.operated(&request, &request.get_ref().group)?;
        let (cleared, durable) = group.act(by, |task, _| Ok(task.clear_alerts())).await?;
        Ok(Response::new(v1::ClearAlertsResponse { cleared, durable }))
    }

    async fn carry_over(
        &self,
        request: Request<v1::CarryOverRequest>,
    ) -> Reply<v1::CarryOverResponse> {
        let peer = Peer::of(&request)?;
        let v1::CarryOverRequest { group, old_name } = request.into_inner();
        let group = self.group(&peer, Act::Operate, "group", &group)?;
        // It takes from another group, and a refusal names others.
        peer.rights.check_everywhere(Act::Operate).map_err(hoistway_wire::denied)?;
        decode::text("old_name", &old_name, MAX_NAME_BYTES)?;
        let (held, durable) = group
            .act(Via::Api.asker(&peer.who()), move |task, now| task.carry_over(&old_name, now))
            .await?;
        Ok(Response::new(v1::CarryOverResponse { held, durable }))
    }
}
