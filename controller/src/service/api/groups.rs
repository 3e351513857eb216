//! `GroupService`: looking on, and changing service.

use futures_util::{StreamExt, stream};
use hoistway_proto::v1::{self, group_service_server::GroupService};
use hoistway_wire::decode;
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Request, Response, codegen::BoxStream};

use super::{Api, Reply};
use crate::service::host::{Host, stopping};

#[tonic::async_trait]
impl GroupService for Api {
    type WatchGroupStream = BoxStream<v1::WatchGroupResponse>;

    async fn list_groups(
        &self,
        _: Request<v1::ListGroupsRequest>,
    ) -> Reply<v1::ListGroupsResponse> {
        Ok(Response::new(v1::ListGroupsResponse { names: self.0.keys().cloned().collect() }))
    }

    async fn get_group(
        &self,
        request: Request<v1::GetGroupRequest>,
    ) -> Reply<v1::GetGroupResponse> {
        let group = self.group("group", &request.get_ref().group)?;
        let group = group.ask(|host, now| host.describe(now)).await?;
        Ok(Response::new(v1::GetGroupResponse { group: Some(group) }))
    }

    async fn watch_group(
        &self,
        request: Request<v1::WatchGroupRequest>,
    ) -> Reply<Self::WatchGroupStream> {
        let updates = self.group("group", &request.get_ref().group)?.ask(Host::watch).await?;
        let responses = ReceiverStream::new(updates)
            .map(|update| Ok(v1::WatchGroupResponse { update: Some(update?) }))
            .chain(stream::once(async { Err(stopping()) }));
        Ok(Response::new(responses.boxed()))
    }

    async fn set_car_in_group(
        &self,
        request: Request<v1::SetCarInGroupRequest>,
    ) -> Reply<v1::SetCarInGroupResponse> {
        let request = request.into_inner();
        let group = self.group("group", &request.group)?;
        let car = decode::car("car", &request.car, &group.building)?;
        let in_group = decode::required("in_group", request.in_group)?;
        group.ask(move |host, now| host.group.set_in_group(car, in_group, now)).await?;
        tracing::info!(group = group.building.name(), car = request.car, in_group, "service set");
        Ok(Response::new(v1::SetCarInGroupResponse {}))
    }

    async fn set_fire_recall(
        &self,
        request: Request<v1::SetFireRecallRequest>,
    ) -> Reply<v1::SetFireRecallResponse> {
        let request = request.into_inner();
        let group = self.group("group", &request.group)?;
        let active = decode::required("active", request.active)?;
        group.ask(move |host, now| host.group.set_fire_recall(active, now)).await?;
        tracing::warn!(group = group.building.name(), active, "fire recall set");
        Ok(Response::new(v1::SetFireRecallResponse {}))
    }
}
