//! A process's credentials, which follow their files.

use std::{
    collections::BTreeMap,
    fmt, io,
    path::Path,
    sync::{Arc, Mutex, MutexGuard, PoisonError, Weak},
    thread,
    time::{Duration, Instant},
};

use rustls::pki_types::{CertificateDer, UnixTime};
use time::OffsetDateTime;
use tokio::{net::TcpStream, sync::watch};
use tokio_rustls::{TlsAcceptor, server::TlsStream};
use tonic::transport::ClientTlsConfig;

use super::{
    Certificate, CertificateId, Expiry, Revocations, TlsError, TlsFiles, Whose,
    expiry::Reminders,
    file::TlsFile,
    loaded::{Loaded, Trust},
    reload::Reading,
};
use crate::Rights;

/// How often the files are read.
const LOOK_EVERY: Duration = Duration::from_secs(1);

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
    chain: Vec<CertificateDer<'static>>,
    connected_at: UnixTime,
    expiry: Option<Expiry>,
    credentials: Credentials,
    changes: watch::Receiver<Arc<Loaded>>,
}

impl Credentials {
    /// Reads the files, and goes on reading them in a thread for as long as the result is kept.
    pub fn load(files: &TlsFiles) -> Result<Self, TlsError> {
        let reading = Reading::of(files);
        let credentials = Self::new(reading.load()?);
        let mut reminders = Reminders::default();
        credentials.remind(&mut reminders);
        let shared = Arc::downgrade(&credentials.0);
        (thread::Builder::new().spawn(move || follow(&shared, reading, reminders)))
            .map_err(|error| TlsError(format!("cannot watch the certificates: {error}")))?;
        Ok(credentials)
    }

    /// The authority alone, which is enough for a health probe.
    pub fn anonymous(ca: &Path) -> Result<Self, TlsError> {
        let trust = Trust::in_file(&TlsFile::read(ca))?;
        Loaded::new(trust, None, Revocations::default()).map(Self::new)
    }

    fn new(loaded: Loaded) -> Self {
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
        [own, authority, self.clients().connected.keys().next().cloned()]
            .into_iter()
            .flatten()
            .collect()
    }

    pub(crate) fn can_listen(&self) -> bool {
        self.loaded().server.is_some()
    }

    pub(crate) fn client(&self) -> ClientTlsConfig {
        self.loaded().client()
    }

    /// Shakes hands with whoever has connected.
    pub(crate) async fn accept(
        &self,
        socket: TcpStream,
    ) -> io::Result<(TlsStream<TcpStream>, Client)> {
        let mut changes = self.0.loaded.subscribe();
        let server = changes.borrow_and_update().server.clone();
        let server = server.ok_or_else(|| io::Error::other("the listener has no certificate"))?;
        let socket = TlsAcceptor::from(server).accept(socket).await?;
        let chain = socket.get_ref().1.peer_certificates().unwrap_or_default().to_vec();
        let rights = self.loaded().rights(&chain);
        let leaf = chain.first().and_then(Certificate::parse);
        let expiry = leaf.as_ref().map(|leaf| Expiry::of(Whose::Client, leaf));
        let certificate = leaf.map(|leaf| leaf.id);
        if let Some(expiry) = &expiry {
            *self.clients().connected.entry(expiry.clone()).or_default() += 1;
        }
        let (connected_at, credentials) = (UnixTime::now(), self.clone());
        Ok((
            socket,
            Client { rights, certificate, chain, connected_at, expiry, credentials, changes },
        ))
    }

    fn loaded(&self) -> Arc<Loaded> {
        self.0.loaded.borrow().clone()
    }

    fn clients(&self) -> MutexGuard<'_, Clients> {
        self.0.clients.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn take_up(&self, reading: &Reading) {
        let mut faults = Vec::new();
        match reading.update(&self.loaded(), &mut faults) {
            Ok(loaded) => drop(self.0.loaded.send_replace(Arc::new(loaded))),
            Err(fault) => faults.push(fault),
        }
        for cause in &faults {
            tracing::warn!(%cause, "a TLS file cannot be used, so its last good contents stay in use");
        }
        if faults.is_empty() {
            let revoked = self.loaded().revocations.revoked.len();
            tracing::info!(revoked, "the TLS files have changed, and are now in use");
        }
    }

    fn remind(&self, reminders: &mut Reminders) {
        let (mut expiries, now) = (self.expiries(), OffsetDateTime::now_utc());
        expiries.extend(self.clients().left.take());
        expiries
            .extend(self.clients().connected.keys().take_while(|it| it.ends_soon(now)).cloned());
        for warning in reminders.due(&expiries, now, Instant::now()) {
            tracing::warn!(cause = warning, "a certificate needs attention");
        }
    }
}

fn follow(shared: &Weak<Shared>, mut last: Reading, mut reminders: Reminders) {
    loop {
        thread::sleep(LOOK_EVERY);
        let Some(credentials) = shared.upgrade().map(Credentials) else { return };
        let reading = last.again();
        if reading != last {
            credentials.take_up(&reading);
            last = reading;
        }
        credentials.remind(&mut reminders);
    }
}

impl Client {
    /// The common name in its certificate.
    pub(crate) fn name(&self) -> &str {
        self.expiry.as_ref().map_or("", |expiry| &expiry.name)
    }

    /// Waits until its certificate is revoked or its authority is dropped, and says which.
    ///
    /// A certificate that only runs out keeps its connection: a car that works goes on working.
    pub(crate) async fn distrusted(&mut self) -> &'static str {
        // The sender lives as long as `self.credentials`.
        while self.changes.changed().await.is_ok() {
            let loaded = self.changes.borrow_and_update().clone();
            if loaded.rights(&self.chain) == Rights::Revoked {
                return "its certificate is revoked";
            }
            if !loaded.trust.vouches_for(&self.chain, self.connected_at) {
                break;
            }
        }
        "its authority is no longer trusted"
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let Some(expiry) = self.expiry.take() else { return };
        let mut clients = self.credentials.clients();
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
