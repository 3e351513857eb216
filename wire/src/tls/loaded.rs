//! What a process's TLS files hold, checked and ready for use.

use std::sync::Arc;

use rustls::{
    RootCertStore, ServerConfig,
    crypto::{CryptoProvider, ring},
    pki_types::{CertificateDer, PrivateKeyDer, UnixTime},
    server::{WebPkiClientVerifier, danger::ClientCertVerifier},
    sign::{CertifiedKey, SingleCertAndKey},
};
use tonic::transport::{self, ClientTlsConfig};

use super::{Certificate, Revocations, TlsError, file::TlsFile};
use crate::Rights;

/// The authorities that peers must be signed by.
#[derive(Clone)]
pub(super) struct Trust {
    pub(super) authorities: Vec<Certificate>,
    verifier: Arc<dyn ClientCertVerifier>,
    for_calling: transport::Certificate,
}

/// A process's own certificate and key.
#[derive(Clone)]
pub(super) struct Identity {
    pub(super) chain: Vec<Certificate>,
    for_listening: Arc<CertifiedKey>,
    for_calling: transport::Identity,
}

/// All of it. It is replaced whole when a file changes.
pub(super) struct Loaded {
    pub(super) trust: Trust,
    pub(super) identity: Option<Identity>,
    pub(super) revocations: Revocations,
    /// Absent without an identity.
    pub(super) server: Option<Arc<ServerConfig>>,
}

impl Trust {
    pub(super) fn in_file(file: &TlsFile) -> Result<Self, TlsError> {
        let authorities = Certificate::all_in(file)?;
        let mut roots = RootCertStore::empty();
        for authority in &authorities {
            roots.add(authority.der.clone()).map_err(|error| file.fault(error))?;
        }
        // Health probes come with no certificate, so each service refuses strangers itself.
        let verifier = WebPkiClientVerifier::builder_with_provider(Arc::new(roots), provider())
            .allow_unauthenticated()
            .build()
            .map_err(|error| file.fault(error))?;
        let for_calling = transport::Certificate::from_pem(file.text()?);
        Ok(Self { authorities, verifier, for_calling })
    }

    /// Whether one of the authorities signed a client's chain, as it stood at `time`.
    pub(super) fn vouches_for(&self, chain: &[CertificateDer<'_>], time: UnixTime) -> bool {
        let [leaf, rest @ ..] = chain else { return true };
        self.verifier.verify_client_cert(leaf, rest, time).is_ok()
    }
}

impl Identity {
    pub(super) fn in_files(certificate: &TlsFile, key: &TlsFile) -> Result<Self, TlsError> {
        let chain = Certificate::all_in(certificate)?;
        let secret: PrivateKeyDer<'_> = key.sections("private key")?.swap_remove(0);
        let ders = chain.iter().map(|link| link.der.clone()).collect();
        let for_listening = CertifiedKey::from_der(ders, secret, &provider()).map_err(|error| {
            key.fault(format!("not a key for {} ({error})", certificate.path.display()))
        })?;
        let for_calling = transport::Identity::from_pem(certificate.text()?, key.text()?);
        Ok(Self { chain, for_listening: Arc::new(for_listening), for_calling })
    }
}

impl Loaded {
    pub(super) fn new(
        trust: Trust,
        identity: Option<Identity>,
        revocations: Revocations,
    ) -> Result<Self, TlsError> {
        let server = identity.as_ref().map(|identity| server(&trust, identity)).transpose()?;
        Ok(Self { trust, identity, revocations, server })
    }

    pub(super) fn client(&self) -> ClientTlsConfig {
        let client = ClientTlsConfig::new().ca_certificate(self.trust.for_calling.clone());
        self.identity.iter().fold(client, |client, own| client.identity(own.for_calling.clone()))
    }

    /// What a client may do, from the chain that a handshake has verified.
    pub(super) fn rights(&self, chain: &[CertificateDer<'_>]) -> Rights {
        let Some(leaf) = chain.first() else { return Rights::Anonymous };
        let mut links = chain.iter().filter_map(Certificate::parse);
        if links.any(|link| self.revocations.contains(&link)) {
            return Rights::Revoked;
        }
        Rights::Granted(Certificate::parse(leaf).map(|leaf| leaf.grants()).unwrap_or_default())
    }
}

fn server(trust: &Trust, identity: &Identity) -> Result<Arc<ServerConfig>, TlsError> {
    let mut server = ServerConfig::builder_with_provider(provider())
        .with_safe_default_protocol_versions()
        .map_err(|error| TlsError(error.to_string()))?
        .with_client_cert_verifier(trust.verifier.clone())
        .with_cert_resolver(Arc::new(SingleCertAndKey::from(identity.for_listening.clone())));
    server.alpn_protocols = vec![b"h2".to_vec(), b"http/1.1".to_vec()];
    Ok(Arc::new(server))
}

#[expect(
    deprecated,
    reason = "tonic calls with ring too; the other provider is a far larger build"
)]
fn provider() -> Arc<CryptoProvider> {
    Arc::new(ring::default_provider())
}
