//! The HTTP address: the dashboard, metrics, and probes.

mod dashboard;
mod guard;
mod journal;
mod keypads;

use axum::{
    Extension, Router,
    body::Body,
    extract::{DefaultBodyLimit, State},
    http::{StatusCode, header::CONTENT_TYPE},
    middleware::from_fn_with_state,
    response::{IntoResponse, Response},
    routing::{get, post},
};
use hoistway_wire::{Act, Credentials, Expiry, MAX_REQUEST_BYTES, Peer, denied};
use tonic::{Code, Status};

pub(crate) use self::guard::Hosts;
use super::{
    journal::refusals::{self, Via},
    shared::SharedState,
};

pub(crate) fn router(
    shared: SharedState,
    hosts: Hosts,
    credentials: Option<Credentials>,
    api_port: u16,
) -> Router {
    let misdirected = format!("this is the dashboard's port; the API is at port {api_port}");
    let redirect = async |Extension(peer): Extension<Peer>| {
        peer.admit().err().unwrap_or(Status::invalid_argument(misdirected)).into_http::<Body>()
    };
    dashboard::routes()
        .merge(journal::routes())
        .merge(keypads::routes())
        .route("/metrics", get(metrics))
        .layer(DefaultBodyLimit::max(MAX_REQUEST_BYTES))
        .layer(from_fn_with_state(hosts, guard::guard))
        .route("/hoistway.v1.{service}/{method}", post(redirect))
        // Probes come from anywhere, by any name and with no certificate, and learn little.
        .route("/healthz", get(async || "ok\n"))
        .route("/healthz/store", get(storing))
        .route("/readyz", get(ready))
        .layer(Extension(credentials))
        .layer(from_fn_with_state((shared.journal.clone(), Via::Dashboard), refusals::record))
        .with_state(shared)
}

fn expiries(credentials: Option<Credentials>) -> Vec<Expiry> {
    credentials.iter().flat_map(Credentials::expiries).collect()
}

/// The cause is left out, since it may name files and hosts.
async fn storing(State(shared): State<SharedState>) -> Result<&'static str, Refused> {
    match *shared.store_fault.borrow() {
        None => Ok("ok\n"),
        Some(_) => Err(Status::unavailable("the store has a fault").into()),
    }
}

/// Ready means active, with a certificate that clients will accept.
async fn ready(
    State(shared): State<SharedState>,
    Extension(credentials): Extension<Option<Credentials>>,
) -> Result<&'static str, Refused> {
    shared.groups()?;
    let fault = credentials.as_ref().and_then(Credentials::fault);
    fault.map_or(Ok("ok\n"), |fault| Err(Status::unavailable(fault).into()))
}

async fn metrics(
    State(shared): State<SharedState>,
    Extension(peer): Extension<Peer>,
    Extension(credentials): Extension<Option<Credentials>>,
) -> Result<impl IntoResponse, Refused> {
    peer.rights.check_everywhere(Act::Watch).map_err(denied)?;
    let (is_active, is_storing) = (shared.groups().is_ok(), shared.store_fault.borrow().is_none());
    let text = shared.metrics.text(is_active, is_storing, &expiries(credentials));
    Ok((
        [(CONTENT_TYPE, prometheus::TEXT_FORMAT)],
        text.map_err(|error| Status::internal(error.to_string()))?,
    ))
}

/// A refusal of the API, in HTTP's terms.
struct Refused(Status);

impl<E: Into<Status>> From<E> for Refused {
    fn from(error: E) -> Self {
        Self(error.into())
    }
}

impl IntoResponse for Refused {
    fn into_response(self) -> Response {
        let status = match self.0.code() {
            Code::InvalidArgument => StatusCode::BAD_REQUEST,
            Code::Unauthenticated => StatusCode::UNAUTHORIZED,
            Code::PermissionDenied => StatusCode::FORBIDDEN,
            Code::NotFound => StatusCode::NOT_FOUND,
            Code::FailedPrecondition => StatusCode::CONFLICT,
            Code::ResourceExhausted => StatusCode::TOO_MANY_REQUESTS,
            Code::Unavailable => StatusCode::SERVICE_UNAVAILABLE,
            _ => StatusCode::INTERNAL_SERVER_ERROR,
        };
        let text = format!("{}\n", self.0.message());
        (status, Extension(self.0), text).into_response()
    }
}
