//! The listening side of every gRPC server.

use std::{io, net::SocketAddr, time::Duration};

use tokio::net::TcpListener;
use tokio_util::sync::CancellationToken;
use tonic::{
    service::Routes,
    transport::{Server, server::TcpIncoming},
};

use crate::error::root_cause;

/// The most that a server decodes as one message. Each service has to be given this limit.
pub const MAX_REQUEST_BYTES: usize = 64 * 1024;
const KEEPALIVE: Duration = Duration::from_secs(10);
/// How long requests in flight get at shutdown. Without a bound, tonic waits for every stream.
const GRACE: Duration = Duration::from_millis(500);

/// Why a server cannot listen.
#[derive(Debug, thiserror::Error)]
#[error("cannot listen on {address}: {reason}")]
pub struct ListenError {
    address: SocketAddr,
    reason: String,
}

/// A bound socket, on which connections queue until it is served.
#[derive(Debug)]
pub struct Listener {
    socket: TcpListener,
    address: SocketAddr,
}

impl Listener {
    /// Binds the address. Port 0 takes a free one.
    pub async fn bind(address: SocketAddr) -> Result<Self, ListenError> {
        let failed = |error: io::Error| ListenError { address, reason: error.to_string() };
        let socket = TcpListener::bind(address).await.map_err(failed)?;
        Ok(Self { address: socket.local_addr().map_err(failed)?, socket })
    }

    /// The address that it is bound to.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// That address, as a client writes it.
    pub fn url(&self) -> String {
        format!("http://{}", self.address)
    }

    /// Serves `routes` until `shutdown`, and returns soon after even if streams are open.
    pub async fn serve(
        self,
        routes: Routes,
        shutdown: CancellationToken,
    ) -> Result<(), ListenError> {
        // The server's own `tcp_nodelay` does not apply to sockets that it is handed.
        let incoming = TcpIncoming::from(self.socket).with_nodelay(Some(true));
        let server = Server::builder()
            .http2_keepalive_interval(Some(KEEPALIVE))
            .http2_keepalive_timeout(Some(KEEPALIVE))
            .add_routes(routes)
            .serve_with_incoming_shutdown(incoming, shutdown.cancelled());
        let out_of_grace = async {
            shutdown.cancelled().await;
            tokio::time::sleep(GRACE).await;
        };
        tokio::select! {
            served = server => served
                .map_err(|error| ListenError { address: self.address, reason: root_cause(&error) }),
            () = out_of_grace => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn a_port_in_use_is_named() {
        let first = Listener::bind(([127, 0, 0, 1], 0).into()).await.unwrap();
        let error = Listener::bind(first.address()).await.unwrap_err().to_string();
        assert!(error.starts_with(&format!("cannot listen on {}: ", first.address())), "{error}");
    }
}
