//! Mutual TLS: one identity and one authority, for listening and for calling.

mod authority;

use std::{fmt, fs::File, io::Read, path::Path, sync::Arc};

use rustls::{
    RootCertStore, ServerConfig,
    crypto::ring,
    pki_types::{CertificateDer, PrivateKeyDer, pem::PemObject},
    server::WebPkiClientVerifier,
};
use tokio_rustls::TlsAcceptor;
use tonic::transport::{Certificate, ClientTlsConfig, Identity};
use x509_parser::{extensions::GeneralName, parse_x509_certificate};

pub use self::authority::{Authority, Holder, Issued};
use crate::Rights;

/// The name in every car's certificate. A car has no host name, so it cannot pass for a controller.
pub(crate) const CAR_NAME: &str = "car.hoistway.invalid";
const MAX_PEM_BYTES: u64 = 1 << 20;

/// Why some certificate or key cannot be used.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct TlsError(String);

/// A certificate, its key, and the authority that peers must be signed by.
#[derive(Clone)]
pub struct Credentials {
    /// Absent without a certificate.
    server: Option<Arc<ServerConfig>>,
    client: ClientTlsConfig,
}

impl Credentials {
    /// Reads three PEM files.
    pub fn load(ca: &Path, certificate: &Path, key: &Path) -> Result<Self, TlsError> {
        let [ca_pem, certificate_pem, key_pem] = [read(ca)?, read(certificate)?, read(key)?];
        let mut roots = RootCertStore::empty();
        for root in certificates(ca, &ca_pem)? {
            roots.add(root).map_err(|error| fault(ca, error))?;
        }
        let chain = certificates(certificate, &certificate_pem)?;
        let secret = PrivateKeyDer::from_pem_slice(key_pem.as_bytes());
        let secret = secret.map_err(|_| fault(key, "there is no private key in PEM form in it"))?;

        // Health probes come with no certificate, so each service refuses strangers itself.
        #[expect(
            deprecated,
            reason = "tonic calls with ring too; the other provider is a far larger build"
        )]
        let provider = Arc::new(ring::default_provider());
        let verifier =
            WebPkiClientVerifier::builder_with_provider(Arc::new(roots), provider.clone())
                .allow_unauthenticated();
        let mut server = ServerConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()
            .map_err(|error| TlsError(error.to_string()))?
            .with_client_cert_verifier(verifier.build().map_err(|error| fault(ca, error))?)
            .with_single_cert(chain, secret)
            .map_err(|error| {
                fault(key, format!("not a key for {} ({error})", certificate.display()))
            })?;
        server.alpn_protocols = vec![b"h2".to_vec(), b"http/1.1".to_vec()];
        let client = ClientTlsConfig::new()
            .ca_certificate(Certificate::from_pem(ca_pem))
            .identity(Identity::from_pem(certificate_pem, key_pem));
        Ok(Self { server: Some(Arc::new(server)), client })
    }

    /// The authority alone, which is enough for a health probe.
    pub fn anonymous(ca: &Path) -> Result<Self, TlsError> {
        let pem = read(ca)?;
        certificates(ca, &pem)?;
        Ok(Self {
            server: None,
            client: ClientTlsConfig::new().ca_certificate(Certificate::from_pem(pem)),
        })
    }

    pub(crate) fn acceptor(&self) -> Option<TlsAcceptor> {
        self.server.clone().map(Into::into)
    }

    pub(crate) fn client(&self) -> ClientTlsConfig {
        self.client.clone()
    }
}

impl fmt::Debug for Credentials {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Credentials")
    }
}

/// What a client may do, from the chain that the handshake has already verified.
pub(crate) fn rights(chain: Option<&[CertificateDer<'_>]>) -> Rights {
    let Some([leaf, ..]) = chain else { return Rights::Anonymous };
    let parsed = parse_x509_certificate(leaf).ok();
    let names = parsed.as_ref().and_then(|(_, leaf)| leaf.subject_alternative_name().ok()?);
    let names = names.iter().flat_map(|extension| &extension.value.general_names);
    let grants = names.filter_map(|name| match name {
        GeneralName::URI(uri) => uri.parse().ok(),
        _ => None,
    });
    Rights::Granted(grants.collect())
}

fn read(path: &Path) -> Result<String, TlsError> {
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(MAX_PEM_BYTES).read_to_end(&mut bytes));
    read.map_err(|error| fault(path, error))?;
    hoistway_model::text::decode(&bytes).map_err(|_| fault(path, "this is not a PEM file"))
}

fn certificates(path: &Path, pem: &str) -> Result<Vec<CertificateDer<'static>>, TlsError> {
    let found: Result<Vec<_>, _> = CertificateDer::pem_slice_iter(pem.as_bytes()).collect();
    let found = found.ok().filter(|found| !found.is_empty());
    found.ok_or_else(|| fault(path, "there is no certificate in PEM form in it"))
}

fn fault(path: &Path, cause: impl fmt::Display) -> TlsError {
    TlsError(format!("{}: {cause}", path.display()))
}
