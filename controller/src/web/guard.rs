//! Keeps other web sites, which an operator's browser also runs, away from the dashboard.

use std::{net::IpAddr, sync::Arc};

use axum::{
    Extension,
    extract::{Request, State},
    http::{
        HeaderValue,
        header::{CACHE_CONTROL, CONTENT_SECURITY_POLICY, HOST, ORIGIN, X_CONTENT_TYPE_OPTIONS},
        uri::Authority,
    },
    middleware::Next,
    response::Response,
};
use hoistway_wire::Peer;
use tonic::{Code, Status};

use super::Refused;

const POLICY: &str =
    "default-src 'self'; img-src 'self' data:; base-uri 'none'; frame-ancestors 'none'";

/// The names by which the server may be asked for.
#[derive(Clone, Debug)]
pub(crate) enum Hosts {
    /// Under TLS the browser has already checked the name against our certificate.
    Any,
    /// Any address, `localhost`, and these. Another site can point a name of its own at us.
    Named(Arc<[String]>),
}

impl Hosts {
    fn admit(&self, host: &str) -> bool {
        let Self::Named(names) = self else { return true };
        let mut names = names.iter().map(String::as_str).chain(["localhost"]);
        host.trim_matches(['[', ']']).parse::<IpAddr>().is_ok()
            || names.any(|name| name.eq_ignore_ascii_case(host))
    }
}

pub(super) async fn guard(
    State(hosts): State<Hosts>,
    Extension(peer): Extension<Peer>,
    request: Request,
    next: Next,
) -> Result<Response, Refused> {
    peer.admit().map_err(with_advice)?;
    check_site(&hosts, &request)?;
    let mut response = next.run(request).await;
    let headers = [
        (CONTENT_SECURITY_POLICY, POLICY),
        (X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (CACHE_CONTROL, "no-store"),
    ];
    response
        .headers_mut()
        .extend(headers.map(|(name, value)| (name, HeaderValue::from_static(value))));
    Ok(response)
}

/// Whoever reads this is most likely a person at a browser.
fn with_advice(refusal: Status) -> Status {
    let advice = "use https://, with a certificate from `hoistway certs --browser`";
    match refusal.code() {
        Code::Unauthenticated => {
            Status::unauthenticated(format!("{}; {advice}", refusal.message()))
        }
        _ => refusal,
    }
}

fn check_site(hosts: &Hosts, request: &Request) -> Result<(), Status> {
    let named = || Authority::try_from(request.headers().get(HOST)?.as_bytes()).ok();
    let asked_for = request.uri().authority().cloned().or_else(named);
    let asked_for =
        asked_for.filter(|authority| hosts.admit(authority.host())).ok_or_else(|| {
            Status::permission_denied(
                "this is not a name of the controller; use its address, or give it --http-host",
            )
        })?;
    let is_ours = |origin: &HeaderValue| {
        let site = origin.to_str().ok().and_then(|origin| origin.split_once("://"));
        site.is_some_and(|(_, site)| asked_for == site)
    };
    match request.headers().get(ORIGIN).is_none_or(is_ours) {
        true => Ok(()),
        false => Err(Status::permission_denied("the request comes from another site")),
    }
}
