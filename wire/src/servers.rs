//! The calling side: where the controllers are, and how to keep reaching one.

use std::{fmt, str::FromStr, time::Duration};

use futures_util::{FutureExt, StreamExt, future::BoxFuture, stream::FuturesUnordered};
use hyper_util::{client::legacy::connect::HttpConnector, rt::TokioIo};
use tokio::time::{Instant, timeout};
use tonic::{
    Code,
    codegen::http::uri::Scheme,
    transport::{Channel, Endpoint, Uri},
};
use tonic_health::pb::{
    HealthCheckRequest, health_check_response::ServingStatus, health_client::HealthClient,
};
use tower::{BoxError, Service, ServiceExt, service_fn};

use crate::{
    Credentials, describe,
    error::root_cause,
    tls::{CAR_NAME, TrustedStream},
};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(3);
/// Where there are several controllers, one that is frozen must not delay a second look at the rest.
const RIVAL_TIMEOUT: Duration = Duration::from_secs(1);
/// Bounds the wait for a reply to begin. It does not limit the life of a stream.
const REPLY_TIMEOUT: Duration = Duration::from_secs(10);
const KEEPALIVE_INTERVAL: Duration = Duration::from_secs(1);
const KEEPALIVE_TIMEOUT: Duration = Duration::from_secs(2);
/// A controller that is only starting or restarting is not worth a warning.
const QUIET_FOR: Duration = Duration::from_secs(4);
const FIRST_PAUSE: Duration = Duration::from_millis(25);
/// Short enough that every car is back within a second of its controller.
const LONGEST_PAUSE: Duration = Duration::from_millis(500);

/// What rustls says of a peer that answers in plain text, and what that means for a controller.
const NOT_TLS: (&str, &str) = (
    "received corrupt message of type InvalidContentType",
    "it does not speak TLS; if that is the dashboard's port, give the API's, which is 7400 by default",
);

/// An address that cannot be read.
#[derive(Debug, thiserror::Error)]
#[error("{0:?} is not an address such as 127.0.0.1:7400 or http://lifts.example:7400")]
pub struct BadUrl(String);

/// An `https` address, with no certificate to call it with.
#[derive(Debug, thiserror::Error)]
#[error("{0} needs a certificate")]
pub struct NeedsTls(pub String);

/// Why no connection could be made, with each address that was tried.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Unreachable(String);

/// The addresses of one or more controllers or members of etcd, written with commas between them.
#[derive(Clone, Debug)]
pub struct Servers {
    uris: Vec<Uri>,
    credentials: Option<Credentials>,
    tls_hint: &'static str,
}

impl Servers {
    /// Calls with this certificate, over TLS, whatever scheme the addresses were written with.
    pub fn secured(self, credentials: Option<Credentials>) -> Result<Self, NeedsTls> {
        match self.uris.iter().find(|uri| uri.scheme() == Some(&Scheme::HTTPS)) {
            Some(uri) if credentials.is_none() => Err(NeedsTls(show(uri))),
            _ => Ok(Self { credentials, ..self }),
        }
    }

    /// Adds these words to the error when a call without TLS is accepted and then fails.
    pub fn with_tls_hint(self, tls_hint: &'static str) -> Self {
        Self { tls_hint, ..self }
    }

    /// How many there are. There is at least one.
    pub fn count(&self) -> usize {
        self.uris.len()
    }

    /// A channel that connects when it is used. Counting up, `turn` goes round all the servers.
    pub fn lazy_channel(&self, turn: usize) -> Result<Channel, Unreachable> {
        let endpoint = self.endpoint(&self.uris[turn % self.uris.len()]).map_err(Unreachable)?;
        Ok(match self.credentials.clone() {
            Some(tls) => endpoint.connect_with_connector_lazy(connector(tls, None)),
            None => endpoint.connect_lazy(),
        })
    }

    /// A channel to a simulated car's passenger service, with the same certificate.
    pub async fn connect_to_car(&self, url: &str) -> Result<Channel, Unreachable> {
        let uri = parse(url).map_err(|error| Unreachable(error.to_string()))?;
        self.open(&uri, Some(CAR_NAME))
            .await
            .map_err(|failure| Unreachable(format!("nothing answers at {failure}")))
    }

    /// A channel to the active one of several controllers, or to the only one.
    pub async fn connect(&self) -> Result<Channel, Unreachable> {
        let patience = if self.uris.len() > 1 { RIVAL_TIMEOUT } else { CONNECT_TIMEOUT };
        let attempt = |uri| async move {
            let silent = |_| format!("{} (it does not answer)", show(uri));
            timeout(patience, self.reach(uri)).await.map_err(silent)?
        };
        let mut failures = Vec::new();
        let mut attempts: FuturesUnordered<_> = self.uris.iter().map(attempt).collect();
        while let Some(attempt) = attempts.next().await {
            match attempt {
                Ok(channel) => return Ok(channel),
                Err(failure) => failures.push(failure),
            }
        }
        Err(Unreachable(format!("no controller at {}", failures.join(" or "))))
    }

    /// A frozen controller still accepts connections, so only an answer counts.
    async fn reach(&self, uri: &Uri) -> Result<Channel, String> {
        let channel = self.open(uri, None).await;
        let channel = channel.map_err(|failure| failure.replace(NOT_TLS.0, NOT_TLS.1))?;
        let mut health = HealthClient::new(channel.clone());
        let cause = match health.check(HealthCheckRequest::default()).await {
            Ok(reply) if reply.get_ref().status() == ServingStatus::NotServing => {
                "it is on standby".to_owned()
            }
            Err(status) if status.code() != Code::Unimplemented => {
                let hint = if self.credentials.is_none() { self.tls_hint } else { "" };
                format!("{}{hint}", describe(&status))
            }
            _ => return Ok(channel),
        };
        Err(format!("{} ({cause})", show(uri)))
    }

    /// Under TLS the server's certificate must be for `name`, or else for the address's host.
    ///
    /// The box keeps the HTTP client from being compiled again in each crate that connects.
    fn open<'a>(
        &'a self,
        uri: &'a Uri,
        name: Option<&'static str>,
    ) -> BoxFuture<'a, Result<Channel, String>> {
        Box::pin(async move {
            let endpoint = self.endpoint(uri)?;
            let opened = match self.credentials.clone() {
                Some(tls) => endpoint.connect_with_connector(connector(tls, name)).await,
                None => endpoint.connect().await,
            };
            opened.map_err(|error| failure(uri, &error))
        })
    }

    /// Its own scheme is always `http`, or tonic would add its TLS to ours.
    fn endpoint(&self, uri: &Uri) -> Result<Endpoint, String> {
        let with = |scheme| {
            let mut parts = uri.clone().into_parts();
            parts.scheme = Some(scheme);
            Uri::from_parts(parts).map_err(|error| failure(uri, &error))
        };
        Ok(Endpoint::from(with(Scheme::HTTP)?)
            .origin(with(if self.credentials.is_some() { Scheme::HTTPS } else { Scheme::HTTP })?)
            .connect_timeout(CONNECT_TIMEOUT)
            .timeout(REPLY_TIMEOUT)
            .http2_keep_alive_interval(KEEPALIVE_INTERVAL)
            .keep_alive_timeout(KEEPALIVE_TIMEOUT))
    }

    /// For a client that reconnects for as long as it runs.
    pub fn dialer(&self) -> Dialer {
        Dialer { controllers: self.clone(), backoff: Backoff::default(), complaint: String::new() }
    }
}

impl Default for Servers {
    fn default() -> Self {
        Self {
            uris: vec![Uri::from_static("http://127.0.0.1:7400")],
            credentials: None,
            tls_hint: "",
        }
    }
}

impl FromStr for Servers {
    type Err = BadUrl;

    fn from_str(text: &str) -> Result<Self, BadUrl> {
        let urls = text.split(',').map(str::trim).filter(|url| !url.is_empty());
        let uris: Vec<Uri> = urls.map(parse).collect::<Result<_, _>>()?;
        if uris.is_empty() {
            Err(BadUrl(text.to_owned()))
        } else {
            Ok(Self { uris, credentials: None, tls_hint: "" })
        }
    }
}

impl fmt::Display for Servers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.uris.iter().map(show).collect::<Vec<_>>().join(","))
    }
}

/// Looks for the active controller again and again, with back-off.
#[derive(Debug)]
pub struct Dialer {
    controllers: Servers,
    backoff: Backoff,
    complaint: String,
}

impl Dialer {
    /// A channel to the active controller, however long that takes.
    ///
    /// It backs off from one call to the next too, since a controller may accept and then refuse.
    pub async fn dial(&mut self) -> Channel {
        let started = Instant::now();
        loop {
            self.backoff.wait().await;
            match self.controllers.connect().await {
                Ok(channel) => return channel,
                Err(Unreachable(cause))
                    if cause != self.complaint && started.elapsed() > QUIET_FOR =>
                {
                    tracing::warn!(cause, "will keep trying");
                    self.complaint = cause;
                }
                Err(_) => {}
            }
        }
    }

    /// Says that the last channel proved good, so the next dial need not wait.
    pub fn reset(&mut self) {
        self.backoff = Backoff::default();
    }
}

/// Pauses between attempts: none before the first, then doubling, with jitter.
#[derive(Debug, Default)]
pub struct Backoff(Duration);

impl Backoff {
    /// Waits until the next attempt is due.
    pub async fn wait(&mut self) {
        tokio::time::sleep(self.0.mul_f64(rand::random_range(0.5..=1.0))).await;
        self.0 = (2 * self.0).clamp(FIRST_PAUSE, LONGEST_PAUSE);
    }
}

type Connecting = BoxFuture<'static, Result<TokioIo<TrustedStream>, BoxError>>;

/// tonic's own TLS cannot leave a server that is revoked while it is connected.
fn connector(
    credentials: Credentials,
    name: Option<&'static str>,
) -> impl Service<Uri, Response = TokioIo<TrustedStream>, Error = BoxError, Future = Connecting> {
    let mut tcp = HttpConnector::new();
    tcp.set_nodelay(true);
    service_fn(move |uri: Uri| {
        let (credentials, tcp) = (credentials.clone(), tcp.clone());
        let connect = async move {
            let socket = tcp.oneshot(uri.clone()).await?.into_inner();
            let host = name.or(uri.host()).unwrap_or_default();
            Ok(TokioIo::new(credentials.call(socket, host).await?))
        };
        connect.boxed()
    })
}

fn failure(uri: &Uri, error: &(dyn std::error::Error + 'static)) -> String {
    format!("{} ({})", show(uri), root_cause(error))
}

fn parse(url: &str) -> Result<Uri, BadUrl> {
    let whole = if url.contains("://") { url.to_owned() } else { format!("http://{url}") };
    let usable = |uri: &Uri| {
        matches!(uri.scheme_str(), Some("http" | "https"))
            && uri.host().is_some_and(|host| !host.is_empty())
            && uri.port_u16().is_some()
            && uri.path() == "/"
            && uri.query().is_none()
    };
    whole.parse().ok().filter(usable).ok_or_else(|| BadUrl(url.to_owned()))
}

fn show(uri: &Uri) -> String {
    uri.to_string().trim_end_matches('/').to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn addresses_are_read_as_people_type_them() {
        let controllers: Servers = " a:1, http://b:2/ ,[::1]:3,".parse().unwrap();
        assert_eq!(controllers.to_string(), "http://a:1,http://b:2,http://[::1]:3");
    }

    #[test]
    fn an_unusable_address_is_refused() {
        for text in ["", ",", "7400", ":7400", "a:99999", "a b:1", "ftp://a:1", "a:1/path"] {
            assert!(text.parse::<Servers>().is_err(), "{text}");
        }
    }

    #[tokio::test]
    async fn a_dead_controller_is_named_or_passed_over() {
        let loopback = ([127, 0, 0, 1], 0).into();
        let reserved = tokio::net::TcpSocket::new_v4().unwrap();
        reserved.bind(loopback).unwrap();
        let dead = reserved.local_addr().unwrap().to_string();
        let error = dead.parse::<Servers>().unwrap().connect().await.unwrap_err().to_string();
        assert!(error.starts_with(&format!("no controller at http://{dead} (")), "{error}");

        let live = crate::Listener::loopback().await.unwrap();
        let both: Servers = format!("{dead},{}", live.url()).parse().unwrap();
        tokio::spawn(live.serve(Default::default(), Default::default()));
        both.connect().await.unwrap();
    }
}
