//! The standard health service. It asks for no certificate.

use futures_util::{StreamExt, future::ready, stream};
use tokio_stream::wrappers::WatchStream;
use tonic::{Request, Response, Status, codegen::BoxStream};
use tonic_health::pb::{
    HealthCheckRequest, HealthCheckResponse, health_check_response::ServingStatus,
    health_server::Health,
};

use super::{Reply, SERVICES, SharedState};

/// Serving while calls are being stored. The controller is ready either way.
const STORE: &str = "hoistway.store";

impl SharedState {
    fn health(&self, service: &str) -> ServingStatus {
        let is_serving = match service {
            STORE => self.store_fault.borrow().is_none(),
            name if name.is_empty() || SERVICES.contains(&name) => self.groups.borrow().is_some(),
            _ => return ServingStatus::ServiceUnknown,
        };
        if is_serving { ServingStatus::Serving } else { ServingStatus::NotServing }
    }
}

#[tonic::async_trait]
impl Health for SharedState {
    type WatchStream = BoxStream<HealthCheckResponse>;

    async fn check(&self, request: Request<HealthCheckRequest>) -> Reply<HealthCheckResponse> {
        match self.health(&request.get_ref().service) {
            ServingStatus::ServiceUnknown => Err(Status::not_found("service: there is no such")),
            status => Ok(Response::new(HealthCheckResponse { status: status.into() })),
        }
    }

    async fn watch(&self, request: Request<HealthCheckRequest>) -> Reply<Self::WatchStream> {
        let (shared, service, mut told) = (self.clone(), request.into_inner().service, None);
        let changes = stream::select(
            WatchStream::new(self.groups.subscribe()).map(drop),
            WatchStream::new(self.store_fault.subscribe()).map(drop),
        );
        let news = changes.filter_map(move |()| {
            let status = shared.health(&service).into();
            ready(
                (told.replace(status) != Some(status))
                    .then_some(Ok(HealthCheckResponse { status })),
            )
        });
        Ok(Response::new(news.boxed()))
    }
}
