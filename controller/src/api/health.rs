//! The standard health service. It asks for no certificate.

use futures_util::{StreamExt, future::ready, stream};
use hoistway_wire::Peer;
use tokio_stream::wrappers::WatchStream;
use tonic::{Request, Response, Status, codegen::BoxStream};
use tonic_health::pb::{
    HealthCheckRequest, HealthCheckResponse, health_check_response::ServingStatus,
    health_server::Health,
};

use super::{Reply, SERVICES, SharedState};

/// Serving while calls are being stored. The controller is ready either way.
const STORE: &str = "hoistway.store";

/// What a service's name asks about. A watch keeps this, since a name may be as long as a request.
#[derive(Clone, Copy)]
enum Subject {
    Dispatch,
    Store,
    Unknown,
}

impl Subject {
    fn of(request: &Request<HealthCheckRequest>) -> Self {
        match request.get_ref().service.as_str() {
            STORE => Self::Store,
            name if name.is_empty() || SERVICES.contains(&name) => Self::Dispatch,
            _ => Self::Unknown,
        }
    }
}

impl SharedState {
    fn health(&self, subject: Subject) -> ServingStatus {
        let is_serving = match subject {
            Subject::Store => self.store_fault.borrow().is_none(),
            Subject::Dispatch => self.groups.borrow().is_some(),
            Subject::Unknown => return ServingStatus::ServiceUnknown,
        };
        if is_serving { ServingStatus::Serving } else { ServingStatus::NotServing }
    }
}

#[tonic::async_trait]
impl Health for SharedState {
    type WatchStream = BoxStream<HealthCheckResponse>;

    async fn check(&self, request: Request<HealthCheckRequest>) -> Reply<HealthCheckResponse> {
        match self.health(Subject::of(&request)) {
            ServingStatus::ServiceUnknown => Err(Status::not_found("service: there is no such")),
            status => Ok(Response::new(HealthCheckResponse { status: status.into() })),
        }
    }

    async fn watch(&self, request: Request<HealthCheckRequest>) -> Reply<Self::WatchStream> {
        // Not `Peer::of`, which would refuse a client with no certificate.
        let permit = request.extensions().get().map(Peer::open_stream).transpose()?;
        let (shared, subject, mut told) = (self.clone(), Subject::of(&request), None);
        let changes = stream::select(
            WatchStream::new(self.groups.subscribe()).map(drop),
            WatchStream::new(self.store_fault.subscribe()).map(drop),
        );
        let news = changes.filter_map(move |()| {
            let _kept_with_the_stream = &permit;
            let status = shared.health(subject).into();
            ready(
                (told.replace(status) != Some(status))
                    .then_some(Ok(HealthCheckResponse { status })),
            )
        });
        Ok(Response::new(news.boxed()))
    }
}
