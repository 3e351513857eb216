//! What a certificate says.

use std::{net::IpAddr, path::Path};

use rustls::pki_types::CertificateDer;
use time::OffsetDateTime;
use x509_parser::{certificate::X509Certificate, extensions::GeneralName, parse_x509_certificate};

use super::{TlsError, file::TlsFile};
use crate::Grant;

/// Room for over a million certificates.
const MOST_RECORD_MIB: u64 = 1024;

/// A certificate that has been read, but not verified.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Certificate {
    pub(super) der: CertificateDer<'static>,
    pub(super) id: CertificateId,
    pub(super) name: String,
    pub(super) hosts: Vec<String>,
    pub(super) uris: Vec<String>,
    pub(super) public_key: Vec<u8>,
    pub(super) not_before: OffsetDateTime,
    pub(super) not_after: OffsetDateTime,
}

/// How a revocation list names a certificate.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct CertificateId {
    pub(super) issuer: Vec<u8>,
    pub(super) serial: Vec<u8>,
}

impl Certificate {
    /// Each certificate in an authority's record of them. There is at least one.
    pub fn read_record(path: &Path) -> Result<Vec<Self>, TlsError> {
        Self::all_in(&TlsFile::read_at_most(MOST_RECORD_MIB, path))
    }

    /// The first certificate in a PEM file, and whether the file holds nothing else.
    pub fn read_first(path: &Path) -> Result<(Self, bool), TlsError> {
        let file = TlsFile::read(path);
        Ok((Self::all_in(&file)?.swap_remove(0), file.section_count() == 1))
    }

    /// In PEM form.
    pub fn to_pem(&self) -> String {
        to_pem("CERTIFICATE", &self.der)
    }

    pub(super) fn all_in(file: &TlsFile) -> Result<Vec<Self>, TlsError> {
        let sections = file.sections("certificate")?;
        let parsed: Option<_> = sections.iter().map(Self::parse).collect();
        parsed.ok_or_else(|| file.fault("a certificate in it is damaged"))
    }

    pub(super) fn parse(der: &CertificateDer<'_>) -> Option<Self> {
        let (_, parsed) = parse_x509_certificate(der).ok()?;
        let name = parsed.subject().iter_common_name().find_map(|name| name.as_str().ok());
        let names = parsed.subject_alternative_name().ok().flatten();
        let names = || names.iter().flat_map(|extension| &extension.value.general_names);
        Some(Self {
            der: der.clone().into_owned(),
            id: CertificateId {
                issuer: parsed.issuer().as_raw().to_vec(),
                serial: parsed.serial.to_bytes_be(),
            },
            name: name.unwrap_or_default().to_owned(),
            hosts: names().filter_map(host).collect(),
            uris: names().filter_map(uri).collect(),
            public_key: parsed.public_key().raw.to_vec(),
            not_before: parsed.validity().not_before.to_datetime(),
            not_after: parsed.validity().not_after.to_datetime(),
        })
    }

    /// The common name of its holder.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its roles. Other URIs grant nothing.
    pub fn grants(&self) -> Vec<Grant> {
        self.uris.iter().filter_map(|uri| uri.parse().ok()).collect()
    }

    /// Whether it bears the signature of `authority`.
    pub(super) fn is_signed_by(&self, authority: &Self) -> bool {
        (self.parsed().zip(authority.parsed()))
            .is_some_and(|(own, signer)| own.verify_signature(Some(signer.public_key())).is_ok())
    }

    /// Whether it is for a server that clients reach by name, and holds no role.
    pub fn is_for_a_controller(&self) -> bool {
        self.uris.is_empty() && !self.hosts.is_empty()
    }

    pub(super) fn parsed(&self) -> Option<X509Certificate<'_>> {
        parse_x509_certificate(&self.der).ok().map(|(_, parsed)| parsed)
    }
}

pub(super) fn to_pem(label: &str, der: &[u8]) -> String {
    let config = pem::EncodeConfig::new().set_line_ending(pem::LineEnding::LF);
    pem::encode_config(&pem::Pem::new(label, der), config)
}

fn host(name: &GeneralName<'_>) -> Option<String> {
    match *name {
        GeneralName::DNSName(name) => Some(name.to_owned()),
        GeneralName::IPAddress(bytes) => {
            let v4 = <[u8; 4]>::try_from(bytes).map(IpAddr::from);
            Some(v4.or_else(|_| <[u8; 16]>::try_from(bytes).map(IpAddr::from)).ok()?.to_string())
        }
        _ => None,
    }
}

fn uri(name: &GeneralName<'_>) -> Option<String> {
    match *name {
        GeneralName::URI(uri) => Some(uri.to_owned()),
        _ => None,
    }
}
