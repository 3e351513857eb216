//! What a process's TLS files hold, checked and ready for use.

use std::sync::Arc;

use rustls::{
    ClientConfig, RootCertStore, ServerConfig,
    client::{Resumption, WebPkiServerVerifier, danger::ServerCertVerifier},
    crypto::{CryptoProvider, ring},
    pki_types::{CertificateDer, PrivateKeyDer, ServerName, UnixTime},
    server::{WebPkiClientVerifier, danger::ClientCertVerifier},
    sign::{CertifiedKey, SingleCertAndKey},
};

use super::{Certificate, TlsError, file::TlsFile, lists::Lists};
use crate::Rights;

pub(super) const REVOKED: &str = "its certificate is revoked";

/// The authorities that peers must be signed by.
#[derive(Clone)]
pub(super) struct Trust {
    pub(super) authorities: Vec<Certificate>,
    of_clients: Arc<dyn ClientCertVerifier>,
    of_servers: Arc<WebPkiServerVerifier>,
}

/// A process's own certificate and key.
#[derive(Clone)]
pub(super) struct Identity {
    pub(super) chain: Vec<Certificate>,
    key: Arc<SingleCertAndKey>,
}

/// All of it. It is replaced whole when a file changes.
#[derive(Clone)]
pub(super) struct Loaded {
    pub(super) trust: Trust,
    pub(super) identity: Option<Identity>,
    pub(super) lists: Lists,
    pub(super) client: Arc<ClientConfig>,
    /// Absent without an identity.
    pub(super) server: Option<Arc<ServerConfig>>,
}

/// The chain that a peer showed in a handshake.
pub(super) struct Shown {
    pub(super) chain: Vec<CertificateDer<'static>>,
    pub(super) at: UnixTime,
    /// The name by which it was called, unless it is a client.
    pub(super) server: Option<ServerName<'static>>,
}

impl Trust {
    pub(super) fn in_file(file: &TlsFile) -> Result<Self, TlsError> {
        let authorities = Certificate::all_in(file)?;
        let mut roots = RootCertStore::empty();
        for authority in &authorities {
            roots.add(authority.der.clone()).map_err(|error| file.fault(error))?;
        }
        let roots = Arc::new(roots);
        // Health probes come with no certificate, so each service refuses strangers itself.
        let of_clients = WebPkiClientVerifier::builder_with_provider(roots.clone(), provider())
            .allow_unauthenticated()
            .build()
            .map_err(|error| file.fault(error))?;
        let of_servers = WebPkiServerVerifier::builder_with_provider(roots, provider())
            .build()
            .map_err(|error| file.fault(error))?;
        Ok(Self { authorities, of_clients, of_servers })
    }

    /// The authorities, and the intermediate ones in a process's own chain.
    pub(super) fn signers(&self, identity: Option<&Identity>) -> Vec<Certificate> {
        let intermediates = identity.into_iter().flat_map(|own| own.chain.iter().skip(1));
        self.authorities.iter().chain(intermediates).cloned().collect()
    }

    /// Whether one of the authorities signed a peer's chain, as it stood when the peer connected.
    fn vouches_for(&self, Shown { chain, at, server }: &Shown) -> bool {
        let [leaf, rest @ ..] = &chain[..] else { return true };
        match server {
            Some(name) => self.of_servers.verify_server_cert(leaf, rest, name, &[], *at).is_ok(),
            None => self.of_clients.verify_client_cert(leaf, rest, *at).is_ok(),
        }
    }
}

impl Identity {
    pub(super) fn in_files(certificate: &TlsFile, key: &TlsFile) -> Result<Self, TlsError> {
        let chain = Certificate::all_in(certificate)?;
        let secret: PrivateKeyDer<'_> = key.sections("private key")?.swap_remove(0);
        let ders = chain.iter().map(|link| link.der.clone()).collect();
        let certified = CertifiedKey::from_der(ders, secret, &provider()).map_err(|error| {
            key.fault(format!("not a key for {} ({error})", certificate.path.display()))
        })?;
        Ok(Self { chain, key: Arc::new(certified.into()) })
    }
}

impl Loaded {
    pub(super) fn new(
        trust: Trust,
        identity: Option<Identity>,
        lists: Lists,
    ) -> Result<Self, TlsError> {
        let server = identity.as_ref().map(|identity| server(&trust, identity)).transpose()?;
        let client = client(&trust, identity.as_ref())?;
        Ok(Self { trust, identity, lists, client, server })
    }

    pub(super) fn signers(&self) -> Vec<Certificate> {
        self.trust.signers(self.identity.as_ref())
    }

    pub(super) fn revokes(&self, chain: &[CertificateDer<'_>]) -> bool {
        let chain: Vec<_> = chain.iter().filter_map(Certificate::parse).collect();
        self.lists.revoke(&chain, &self.trust.authorities)
    }

    pub(super) fn revokes_itself(&self) -> bool {
        self.identity.iter().any(|own| self.lists.revoke(&own.chain, &self.trust.authorities))
    }

    /// Why a peer must be left now, if it must.
    ///
    /// A certificate that only runs out keeps its connection: a car that works goes on working.
    pub(super) fn distrust(&self, peer: &Shown) -> Option<&'static str> {
        if self.revokes(&peer.chain) {
            return Some(REVOKED);
        }
        (!self.trust.vouches_for(peer)).then_some("its authority is no longer trusted")
    }

    /// What a client may do, from the chain that a handshake has verified.
    pub(super) fn rights(&self, chain: &[CertificateDer<'_>]) -> Rights {
        let Some(leaf) = chain.first() else { return Rights::Anonymous };
        if self.revokes(chain) {
            return Rights::Revoked;
        }
        Rights::Granted(Certificate::parse(leaf).map(|leaf| leaf.grants()).unwrap_or_default())
    }
}

fn server(trust: &Trust, identity: &Identity) -> Result<Arc<ServerConfig>, TlsError> {
    let mut server = ServerConfig::builder_with_provider(provider())
        .with_safe_default_protocol_versions()
        .map_err(|error| TlsError(error.to_string()))?
        .with_client_cert_verifier(trust.of_clients.clone())
        .with_cert_resolver(identity.key.clone());
    server.alpn_protocols = vec![b"h2".to_vec(), b"http/1.1".to_vec()];
    Ok(Arc::new(server))
}

fn client(trust: &Trust, identity: Option<&Identity>) -> Result<Arc<ClientConfig>, TlsError> {
    let builder = ClientConfig::builder_with_provider(provider())
        .with_safe_default_protocol_versions()
        .map_err(|error| TlsError(error.to_string()))?
        .with_webpki_verifier(trust.of_servers.clone());
    let mut client = match identity {
        Some(identity) => builder.with_client_cert_resolver(identity.key.clone()),
        None => builder.with_no_client_auth(),
    };
    client.alpn_protocols = vec![b"h2".to_vec()];
    // A resumed session would pass over a certificate that has run out since.
    client.resumption = Resumption::disabled();
    Ok(Arc::new(client))
}

#[expect(deprecated, reason = "the other provider is a far larger build")]
fn provider() -> Arc<CryptoProvider> {
    Arc::new(ring::default_provider())
}
