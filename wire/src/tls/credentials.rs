//! A process's credentials, which follow their files.

use std::{collections::BTreeMap, fmt, future, io, path::Path, sync::Arc};

use parking_lot::Mutex;
use rustls::pki_types::UnixTime;
use time::OffsetDateTime;
use tokio::{net::TcpStream, sync::watch};
use tokio_rustls::{TlsAcceptor, server::TlsStream};

use super::{
    Certificate, CertificateId, Expiry, TlsError, TlsFiles, Whose,
    file::TlsFile,
    lists::Lists,
    loaded::{Loaded, Shown, Trust},
    memory::Memory,
    reload::{Reading, crl_beside},
};
use crate::Rights;

/// A certificate, its key, the authority that peers must be signed by, and its revocations.
#[derive(Clone)]
pub struct Credentials(Arc<Shared>);

struct Shared {
    loaded: watch::Sender<Arc<Loaded>>,
    clients: Mutex<Clients>,
}

/// The certificates of a listener's clients.
#[derive(Default)]
struct Clients {
    /// Each that is connected, and how many connections it has.
    connected: BTreeMap<Expiry, usize>,
    /// The first to expire of those that have left since the last reminder. A command such as
    /// `status` comes and goes in less time than that.
    left: Option<Expiry>,
}

/// The client of one connection.
pub(crate) struct Client {
    pub(crate) rights: Rights,
    pub(crate) certificate: Option<CertificateId>,
    shown: Shown,
    expiry: Option<Expiry>,
    credentials: Credentials,
    changes: watch::Receiver<Arc<Loaded>>,
}

impl Credentials {
    /// Refuses what [`Self::load_remembering`] would, and writes nothing.
    pub fn check(files: &TlsFiles, folder: &Path) -> Result<Self, TlsError> {
        Reading::of(files).load(Some(&Memory::in_folder(folder))).map(Self::new)
    }

    /// The authority and the list beside it, which is enough for a health probe.
    pub fn anonymous(ca: &Path) -> Result<Self, TlsError> {
        let trust = Trust::in_file(&TlsFile::read(ca))?;
        let lists = Lists::in_file_if_any(&TlsFile::read(&crl_beside(ca)), &trust.authorities)?;
        Loaded::new(trust, None, lists).map(Self::new)
    }

    pub(super) fn new(loaded: Loaded) -> Self {
        let loaded = watch::Sender::new(Arc::new(loaded));
        Self(Arc::new(Shared { loaded, clients: Mutex::default() }))
    }

    /// When its own certificate ends, and its authority's, and the first of its clients'.
    pub fn expiries(&self) -> Vec<Expiry> {
        let loaded = self.loaded();
        let chain = loaded.identity.iter().flat_map(|identity| &identity.chain);
        let own = chain.map(|link| Expiry::of(Whose::Own, link)).min();
        // With two authorities, one is being replaced by the other.
        let authorities = loaded.trust.authorities.iter();
        let authority = authorities.map(|each| Expiry::of(Whose::Authority, each)).max();
        [own, authority, self.0.clients.lock().connected.keys().next().cloned()]
            .into_iter()
            .flatten()
            .collect()
    }

    /// Why its peers will refuse its own certificate, if they will.
    pub fn fault(&self) -> Option<String> {
        if self.is_revoked() {
            return Some("this process's certificate is revoked".to_owned());
        }
        self.expiries().into_iter().find(|expiry| expiry.whose == Whose::Own)?.fault()
    }

    pub(super) fn is_revoked(&self) -> bool {
        self.loaded().revokes_itself()
    }

    pub(crate) fn can_listen(&self) -> bool {
        self.loaded().server.is_some()
    }

    /// Shakes hands with whoever has connected.
    pub(crate) async fn accept(
        &self,
        socket: TcpStream,
    ) -> io::Result<(TlsStream<TcpStream>, Client)> {
        let mut changes = self.changes();
        let server = changes.borrow_and_update().server.clone();
        let server = server.ok_or_else(|| io::Error::other("the listener has no certificate"))?;
        let socket = TlsAcceptor::from(server).accept(socket).await?;
        let chain = socket.get_ref().1.peer_certificates().unwrap_or_default().to_vec();
        let rights = self.loaded().rights(&chain);
        let leaf = chain.first().and_then(Certificate::parse);
        let expiry = leaf.as_ref().map(|leaf| Expiry::of(Whose::Client, leaf));
        let certificate = leaf.map(|leaf| leaf.id);
        if let Some(expiry) = &expiry {
            *self.0.clients.lock().connected.entry(expiry.clone()).or_default() += 1;
        }
        let (shown, credentials) =
            (Shown { chain, at: UnixTime::now(), server: None }, self.clone());
        Ok((socket, Client { rights, certificate, shown, expiry, credentials, changes }))
    }

    pub(super) fn loaded(&self) -> Arc<Loaded> {
        self.0.loaded.borrow().clone()
    }

    pub(super) fn changes(&self) -> watch::Receiver<Arc<Loaded>> {
        self.0.loaded.subscribe()
    }

    pub(super) fn replace(&self, loaded: Loaded) {
        self.0.loaded.send_replace(Arc::new(loaded));
    }

    /// Gives them back for as long as someone else keeps them.
    pub(super) fn weak(&self) -> impl Fn() -> Option<Self> + use<> {
        let shared = Arc::downgrade(&self.0);
        move || shared.upgrade().map(Self)
    }

    /// Those that may be worth a reminder. A client that has left is given only once.
    pub(super) fn expiries_to_review(&self, now: OffsetDateTime) -> Vec<Expiry> {
        let (mut expiries, mut clients) = (self.expiries(), self.0.clients.lock());
        expiries.extend(clients.left.take());
        expiries.extend(clients.connected.keys().take_while(|it| it.ends_soon(now)).cloned());
        expiries
    }
}

/// Waits until a peer's certificate is revoked or its authority is dropped, and says which.
pub(super) async fn distrusted(
    changes: &mut watch::Receiver<Arc<Loaded>>,
    peer: &Shown,
) -> &'static str {
    while changes.changed().await.is_ok() {
        let loaded = changes.borrow_and_update().clone();
        if let Some(cause) = loaded.distrust(peer) {
            return cause;
        }
    }
    // The credentials are gone, so nothing can change any more.
    future::pending().await
}

impl Client {
    /// The common name in its certificate.
    pub(crate) fn name(&self) -> &str {
        self.expiry.as_ref().map_or("", |expiry| &expiry.name)
    }

    /// Waits until it must be left, and says why.
    pub(crate) async fn distrusted(&mut self) -> &'static str {
        distrusted(&mut self.changes, &self.shown).await
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let Some(expiry) = self.expiry.take() else { return };
        let mut clients = self.credentials.0.clients.lock();
        match clients.connected.remove(&expiry) {
            Some(connections @ 2..) => drop(clients.connected.insert(expiry, connections - 1)),
            _ => clients.left = clients.left.take().into_iter().chain([expiry]).min(),
        }
    }
}

impl fmt::Debug for Credentials {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Credentials")
    }
}
