//! A connection to a server, which lasts only while the server is trusted.

use std::{
    io,
    pin::Pin,
    task::{Context, Poll},
};

use futures_util::{FutureExt, future::BoxFuture};
use rustls::pki_types::{ServerName, UnixTime};
use tokio::{
    io::{AsyncRead, AsyncWrite, ReadBuf},
    net::TcpStream,
};
use tokio_rustls::{TlsConnector, client::TlsStream};

use super::{
    Credentials,
    credentials::distrusted,
    loaded::{REVOKED, Shown},
};

pub(crate) struct TrustedStream {
    stream: TlsStream<TcpStream>,
    /// Ends once the server must be left. After that it is `None`.
    distrusted: Option<BoxFuture<'static, ()>>,
}

impl Credentials {
    /// Shakes hands with a server that must have the name `host`, and must not be revoked.
    pub(crate) async fn call(&self, socket: TcpStream, host: &str) -> io::Result<TrustedStream> {
        let name = ServerName::try_from(host.trim_matches(['[', ']'])).map_err(io::Error::other)?;
        let (name, mut changes) = (name.to_owned(), self.changes());
        let client = changes.borrow_and_update().client.clone();
        let stream = TlsConnector::from(client).connect(name.clone(), socket).await?;
        let chain = stream.get_ref().1.peer_certificates().unwrap_or_default().to_vec();
        if changes.borrow().revokes(&chain) {
            return Err(io::Error::other(REVOKED));
        }
        let server = Shown { chain, at: UnixTime::now(), server: Some(name) };
        let (credentials, address) = (self.clone(), stream.get_ref().0.peer_addr()?);
        let distrusted = async move {
            // The files are followed for as long as this is kept.
            let _credentials = credentials;
            let cause = distrusted(&mut changes, &server).await;
            tracing::warn!(%address, cause, "the connection to a server was closed");
        };
        Ok(TrustedStream { stream, distrusted: Some(distrusted.boxed()) })
    }
}

/// HTTP/2 is always reading, so a failed read ends even an idle connection.
impl AsyncRead for TrustedStream {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        if self.distrusted.as_mut().is_some_and(|it| it.poll_unpin(context).is_pending()) {
            return Pin::new(&mut self.stream).poll_read(context, buffer);
        }
        self.distrusted = None;
        Poll::Ready(Err(io::Error::other("the server is no longer trusted")))
    }
}

impl AsyncWrite for TrustedStream {
    fn poll_write(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.stream).poll_write(context, bytes)
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(context)
    }
}
