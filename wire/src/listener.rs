//! The listening side of every server: who may connect, and for how long.

use std::{convert::Infallible, io, net::SocketAddr, sync::Arc, time::Duration};

use axum::{Extension, Router};
use futures_util::future::BoxFuture;
use hyper_util::{
    rt::{TokioExecutor, TokioIo, TokioTimer},
    server::conn::auto,
    service::TowerToHyperService,
};
use tokio::{
    io::{AsyncBufRead, AsyncBufReadExt, AsyncRead, AsyncWrite},
    net::{TcpListener, TcpSocket, TcpStream},
    task::JoinSet,
    time::{Instant, sleep, timeout, timeout_at},
};
use tokio_util::sync::CancellationToken;
use tonic::service::Routes;
use tower_layer::Layer;

use crate::{
    Credentials, Peer, REQUESTS_PER_CERTIFICATE, Rights,
    peer::CertificateAllowances,
    tls::{Client, RefusalLog, TlsRefusal},
};

/// The most that a server decodes as one message. Each service has to be given this limit.
pub const MAX_REQUEST_BYTES: usize = 64 * 1024;

/// Enough for every car of the most groups, each on a connection of its own.
pub(crate) const MOST_CONNECTIONS: usize = 20_000;
/// Connections that may wait to be accepted. After a restart, every car comes at once.
const BACKLOG: u32 = 4096;
/// Requests in flight on a connection. It is above a [`Peer`]'s limit on streams, so that a client
/// that passes that one is told so, and not left to queue.
const MOST_IN_FLIGHT: u32 = 256;
/// What may wait for the socket on each stream. Small messages take several times their size there,
/// so the default of 400 kB lets a client that reads nothing hold megabytes.
const SEND_BUFFER_BYTES: usize = 4096;
/// How long a new connection may take to shake hands, or to send its first byte.
const GREETING: Duration = Duration::from_secs(5);
/// How long a connection with no valid certificate is kept. A health probe needs far less.
const ANONYMOUS_LIFE: Duration = Duration::from_secs(30);
const KEEPALIVE: Duration = Duration::from_secs(10);
/// How long requests in flight get at shutdown. A stream might never end by itself.
const GRACE: Duration = Duration::from_millis(500);
/// The pause after a failure to accept, which most often means that descriptors have run out.
const ACCEPT_PAUSE: Duration = Duration::from_millis(100);
/// The first byte of every TLS connection, and of no HTTP request.
const TLS_HANDSHAKE: u8 = 0x16;

/// Why a server cannot listen.
#[derive(Debug, thiserror::Error)]
pub enum ListenError {
    /// Anyone could connect, and nobody has said that that is wanted.
    #[error("cannot listen on {0}: beyond loopback it needs TLS")]
    Unprotected(SocketAddr),
    /// The system refused.
    #[error("cannot listen on {0}: {1}")]
    Failed(SocketAddr, io::Error),
}

/// How a listener keeps strangers out.
#[derive(Clone, Debug, Default)]
pub enum Security {
    /// By listening on loopback only.
    #[default]
    Loopback,
    /// By mutual TLS.
    Tls(Credentials),
    /// It does not, at its owner's express wish.
    Insecure,
}

/// A bound socket, on which connections queue until it is served.
pub struct Listener {
    socket: TcpListener,
    address: SocketAddr,
    tls: Option<Credentials>,
    refusals: Arc<RefusalLog>,
    requests_per_certificate: u32,
    takes_plain_probes: bool,
}

impl Listener {
    /// Binds the address. Port 0 takes a free one.
    pub async fn bind(address: SocketAddr, security: Security) -> Result<Self, ListenError> {
        let failed = |error| ListenError::Failed(address, error);
        if matches!(security, Security::Loopback) && !address.ip().to_canonical().is_loopback() {
            return Err(ListenError::Unprotected(address));
        }
        let tls = match security {
            Security::Tls(credentials) if credentials.can_listen() => Some(credentials),
            Security::Tls(_) => return Err(failed(io::Error::other("it has no certificate"))),
            Security::Loopback | Security::Insecure => None,
        };
        let socket = listen(address).map_err(failed)?;
        Ok(Self {
            address: socket.local_addr().map_err(failed)?,
            socket,
            tls,
            refusals: Arc::default(),
            requests_per_certificate: REQUESTS_PER_CERTIFICATE,
            takes_plain_probes: false,
        })
    }

    /// A free port on loopback, without TLS.
    pub async fn loopback() -> Result<Self, ListenError> {
        Self::bind(([127, 0, 0, 1], 0).into(), Security::Loopback).await
    }

    /// The same, but it takes so many requests a second under one certificate.
    pub fn limiting_certificates(self, requests_per_certificate: u32) -> Self {
        Self { requests_per_certificate, ..self }
    }

    /// The same, but under TLS it serves a client that speaks none as one with no certificate. So a
    /// probe needs no TLS, and a browser that is given `http://` is told what is wrong.
    pub fn taking_plain_probes(self) -> Self {
        Self { takes_plain_probes: true, ..self }
    }

    /// The address that it is bound to.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// Whether it knows its clients by their certificates.
    pub fn has_tls(&self) -> bool {
        self.tls.is_some()
    }

    /// Its credentials, if it has TLS.
    pub fn credentials(&self) -> Option<&Credentials> {
        self.tls.as_ref()
    }

    /// A function that says why TLS has turned clients away since it was last called. It gives
    /// each cause once, with what to do about it.
    pub fn refusals(&self) -> impl Fn() -> Vec<String> + Send + Sync + use<> {
        let log = self.refusals.clone();
        move || log.take_recent().into_iter().map(|why| format!("{why}: {}", why.cure())).collect()
    }

    /// Has `tell` called with the client and the cause, whenever TLS turns one away.
    pub fn tell_of_refusals(&self, tell: impl Fn(&str, &str) + Send + Sync + 'static) {
        let _ = self.refusals.listener.set(Box::new(tell));
    }

    /// Its address, as a client writes it.
    pub fn url(&self) -> String {
        format!("http{}://{}", if self.has_tls() { "s" } else { "" }, self.address)
    }

    /// Serves gRPC until `shutdown`, and returns soon after even if streams are open.
    pub async fn serve(self, routes: Routes, shutdown: CancellationToken) {
        self.serve_http(routes.prepare().into_axum_router(), shutdown).await;
    }

    /// The same for any HTTP. Each request carries its [`Peer`] as an extension.
    ///
    /// An `async fn` is compiled again in each crate that awaits it. The box keeps the HTTP server here.
    pub fn serve_http(self, router: Router, shutdown: CancellationToken) -> BoxFuture<'static, ()> {
        let mut http = auto::Builder::new(TokioExecutor::new());
        http.http1().timer(TokioTimer::new()).header_read_timeout(KEEPALIVE);
        (http.http2().timer(TokioTimer::new()).max_concurrent_streams(MOST_IN_FLIGHT))
            .max_send_buf_size(SEND_BUFFER_BYTES)
            .keep_alive_interval(KEEPALIVE)
            .keep_alive_timeout(KEEPALIVE);
        let (tls, refusals) = (self.tls.clone(), self.refusals.clone());
        let allowances = CertificateAllowances::per_second(self.requests_per_certificate);
        let server = Arc::new(Server {
            http,
            tls,
            takes_plain_probes: self.takes_plain_probes,
            refusals,
            allowances,
            router,
            shutdown: shutdown.clone(),
        });
        Box::pin(async move {
            let mut connections = JoinSet::new();
            shutdown.run_until_cancelled(self.accept(&server, &mut connections)).await;
            drop(self.socket);
            let _ = timeout(GRACE, connections.join_all()).await;
        })
    }

    async fn accept(&self, server: &Arc<Server>, connections: &mut JoinSet<()>) -> Infallible {
        loop {
            let accepted = self.socket.accept().await;
            while connections.try_join_next().is_some() {}
            match accepted {
                Ok((socket, from)) if connections.len() < MOST_CONNECTIONS => {
                    let server = server.clone();
                    connections.spawn(async move {
                        if let Err(error) = server.greet(socket, from).await {
                            tracing::debug!(%error, "a connection ended badly");
                        }
                    });
                }
                Ok(_) => tracing::warn!("past the limit of {MOST_CONNECTIONS} connections"),
                Err(error) => {
                    tracing::warn!(%error, "cannot accept a connection");
                    sleep(ACCEPT_PAUSE).await;
                }
            }
        }
    }
}

fn listen(address: SocketAddr) -> io::Result<TcpListener> {
    let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
    socket.set_reuseaddr(true)?;
    socket.bind(address)?;
    socket.listen(BACKLOG)
}

struct Server {
    http: auto::Builder<TokioExecutor>,
    tls: Option<Credentials>,
    takes_plain_probes: bool,
    refusals: Arc<RefusalLog>,
    allowances: CertificateAllowances,
    router: Router,
    shutdown: CancellationToken,
}

impl Server {
    async fn greet(&self, socket: TcpStream, from: SocketAddr) -> io::Result<()> {
        socket.set_nodelay(true)?;
        let (deadline, mut first) = (Instant::now() + GREETING, [0]);
        // A client that only connects and leaves, as a port check does, is no refusal.
        if timeout_at(deadline, socket.peek(&mut first)).await?? == 0 {
            return Ok(());
        }
        let Some(tls) = &self.tls else {
            if first == [TLS_HANDSHAKE] {
                self.refusals.refused(from, TlsRefusal::ListenerIsPlain, "");
            }
            return self.converse(socket, Peer::new(Rights::Everything, "", from, None)).await;
        };
        // Boxed, or every connection's task would be as large as a handshake.
        Box::pin(async {
            if self.takes_plain_probes && first != [TLS_HANDSHAKE] {
                let stranger = Peer::new(Rights::Anonymous, "", from, None);
                return timeout(ANONYMOUS_LIFE, self.converse(socket, stranger)).await?;
            }
            let greeted = timeout_at(deadline, tls.accept(socket)).await?;
            let (socket, client) =
                greeted.inspect_err(|error| self.refusals.handshake_failed(from, error))?;
            self.converse_while_trusted(socket, client, from).await
        })
        .await
    }

    async fn converse_while_trusted(
        &self,
        socket: impl AsyncBufRead + AsyncWrite + Unpin + Send + 'static,
        mut client: Client,
        from: SocketAddr,
    ) -> io::Result<()> {
        let allowance = client.certificate.as_ref().map(|id| self.allowances.of(id));
        let peer = Peer::new(client.rights.clone(), client.name(), from, allowance);
        let conversation = self.converse_unless_it_leaves(socket, peer);
        // It is kept for a moment like any stranger, so that each of its requests is told why.
        if client.rights == Rights::Revoked {
            self.refusals.refused(from, TlsRefusal::Revoked, client.name());
        } else if client.rights == Rights::Anonymous {
            self.refusals.note(TlsRefusal::NoCertificate);
        }
        if client.rights.check_known().is_err() {
            return timeout(ANONYMOUS_LIFE, conversation).await?;
        }
        tokio::select! {
            ended = conversation => ended,
            cause = client.distrusted() => {
                let name = client.name();
                tracing::warn!(client = %from, name, cause, "a connection was closed");
                Ok(())
            }
        }
    }

    /// gRPC's own TLS library checks the host name only after the handshake, and then just leaves.
    async fn converse_unless_it_leaves(
        &self,
        mut socket: impl AsyncBufRead + AsyncWrite + Unpin + Send + 'static,
        peer: Peer,
    ) -> io::Result<()> {
        match self.shutdown.run_until_cancelled(socket.fill_buf()).await {
            Some(Ok([_, ..])) => return self.converse(socket, peer).await,
            Some(Ok([]) | Err(_)) => self.refusals.note(TlsRefusal::LeftAtOnce),
            None => {}
        }
        Ok(())
    }

    async fn converse(
        &self,
        socket: impl AsyncRead + AsyncWrite + Unpin + Send + 'static,
        peer: Peer,
    ) -> io::Result<()> {
        let service = TowerToHyperService::new(Extension(peer).layer(self.router.clone()));
        let mut connection = Box::pin(self.http.serve_connection(TokioIo::new(socket), service));
        if let Some(ended) = self.shutdown.run_until_cancelled(&mut connection).await {
            return ended.map_err(io::Error::other);
        }
        connection.as_mut().graceful_shutdown();
        connection.await.map_err(io::Error::other)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn hundreds_may_connect_before_any_is_accepted() {
        let (listener, mut cars) = (Listener::loopback().await.unwrap(), Vec::new());
        for _ in 0..300 {
            let connected = timeout(ANONYMOUS_LIFE, TcpStream::connect(listener.address())).await;
            cars.push(connected.unwrap().unwrap());
        }
    }

    #[tokio::test]
    async fn a_port_in_use_is_named() {
        let first = Listener::loopback().await.unwrap();
        let error =
            Listener::bind(first.address(), Security::Loopback).await.err().unwrap().to_string();
        assert!(error.starts_with(&format!("cannot listen on {}: ", first.address())), "{error}");
    }
}
