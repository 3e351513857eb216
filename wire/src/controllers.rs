//! The calling side: where the controllers are, and how to keep reaching one.

use std::{fmt, str::FromStr, time::Duration};

use tonic::transport::{Channel, Endpoint, Uri};

use crate::error::root_cause;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(2);
/// Bounds the wait for a reply to begin. It does not limit the life of a stream.
const REPLY_TIMEOUT: Duration = Duration::from_secs(10);
const KEEPALIVE_INTERVAL: Duration = Duration::from_secs(2);
const KEEPALIVE_TIMEOUT: Duration = Duration::from_secs(3);
const FIRST_PAUSE: Duration = Duration::from_millis(25);
/// Short enough that every car is back within a second of its controller.
const LONGEST_PAUSE: Duration = Duration::from_millis(500);

/// An address that cannot be read.
#[derive(Debug, thiserror::Error)]
#[error("{0:?} is not an address such as 127.0.0.1:7400 or http://lifts.example:7400")]
pub struct BadUrl(String);

/// Why no connection could be made, with each address that was tried.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Unreachable(String);

/// The addresses of one or more controllers, written with commas between them.
#[derive(Clone, Debug, PartialEq)]
pub struct Controllers(Vec<Uri>);

impl Controllers {
    /// A channel to the first that accepts a connection.
    pub async fn connect(&self) -> Result<Channel, Unreachable> {
        let mut failures = Vec::new();
        for uri in &self.0 {
            match open(uri).await {
                Ok(channel) => return Ok(channel),
                Err(failure) => failures.push(failure),
            }
        }
        Err(Unreachable(format!("no controller at {}", failures.join(" or "))))
    }

    /// For a client that reconnects for as long as it runs.
    pub fn dialer(&self) -> Dialer {
        Dialer { controllers: self.clone(), backoff: Backoff::default() }
    }
}

impl Default for Controllers {
    fn default() -> Self {
        Self(vec![Uri::from_static("http://127.0.0.1:7400")])
    }
}

impl FromStr for Controllers {
    type Err = BadUrl;

    fn from_str(text: &str) -> Result<Self, BadUrl> {
        let urls = text.split(',').map(str::trim).filter(|url| !url.is_empty());
        let uris: Vec<Uri> = urls.map(parse).collect::<Result<_, _>>()?;
        if uris.is_empty() { Err(BadUrl(text.to_owned())) } else { Ok(Self(uris)) }
    }
}

impl fmt::Display for Controllers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.iter().map(show).collect::<Vec<_>>().join(","))
    }
}

/// Tries each controller in turn, with back-off.
#[derive(Debug)]
pub struct Dialer {
    controllers: Controllers,
    backoff: Backoff,
}

impl Dialer {
    /// A channel to the next controller that accepts a connection, however long that takes.
    ///
    /// It backs off from one call to the next too, since a controller may accept and then refuse.
    pub async fn dial(&mut self) -> Channel {
        loop {
            self.backoff.wait().await;
            let connected = self.controllers.connect().await;
            self.controllers.0.rotate_left(1);
            match connected {
                Ok(channel) => return channel,
                Err(error) => tracing::debug!(%error, "will try again"),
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

/// A channel to a server other than a controller, such as a simulated car's passenger service.
pub async fn connect(url: &str) -> Result<Channel, Unreachable> {
    let uri = parse(url).map_err(|error| Unreachable(error.to_string()))?;
    open(&uri).await.map_err(|failure| Unreachable(format!("nothing answers at {failure}")))
}

async fn open(uri: &Uri) -> Result<Channel, String> {
    let endpoint = Endpoint::from(uri.clone())
        .connect_timeout(CONNECT_TIMEOUT)
        .timeout(REPLY_TIMEOUT)
        .http2_keep_alive_interval(KEEPALIVE_INTERVAL)
        .keep_alive_timeout(KEEPALIVE_TIMEOUT);
    endpoint.connect().await.map_err(|error| format!("{} ({})", show(uri), root_cause(&error)))
}

fn parse(url: &str) -> Result<Uri, BadUrl> {
    let whole = if url.contains("://") { url.to_owned() } else { format!("http://{url}") };
    let usable = |uri: &Uri| {
        uri.scheme_str() == Some("http")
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
        let controllers: Controllers = " a:1, http://b:2/ ,[::1]:3,".parse().unwrap();
        assert_eq!(controllers.to_string(), "http://a:1,http://b:2,http://[::1]:3");
    }

    #[test]
    fn an_unusable_address_is_refused() {
        for text in ["", ",", "7400", ":7400", "a:99999", "a b:1", "ftp://a:1", "a:1/path"] {
            assert!(text.parse::<Controllers>().is_err(), "{text}");
        }
    }

    #[tokio::test]
    async fn a_dead_controller_is_named_or_passed_over() {
        let loopback = ([127, 0, 0, 1], 0).into();
        let reserved = tokio::net::TcpSocket::new_v4().unwrap();
        reserved.bind(loopback).unwrap();
        let dead = reserved.local_addr().unwrap().to_string();
        let error = dead.parse::<Controllers>().unwrap().connect().await.unwrap_err().to_string();
        assert!(error.starts_with(&format!("no controller at http://{dead} (")), "{error}");

        let live = crate::Listener::bind(loopback).await.unwrap();
        let both: Controllers = format!("{dead},{}", live.url()).parse().unwrap();
        tokio::spawn(live.serve(Default::default(), Default::default()));
        both.connect().await.unwrap();
    }
}
