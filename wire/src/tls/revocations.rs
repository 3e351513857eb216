//! The certificates that an authority has withdrawn, read from its CRL.

use std::{collections::BTreeMap, path::Path};

use rustls::pki_types::CertificateRevocationListDer;
use time::OffsetDateTime;
use x509_parser::{parse_x509_crl, revocation_list::CertificateRevocationList};

use super::{Certificate, TlsError, certificate::CertificateId, file::TlsFile};

/// The first byte of anything in DER form.
const DER_SEQUENCE: u8 = 0x30;

/// The revoked certificates.
///
/// A list's date of next update is ignored: a late list must not shut the cars out.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Revocations {
    /// When each was revoked.
    pub(super) revoked: BTreeMap<CertificateId, OffsetDateTime>,
}

impl Revocations {
    /// Reads the lists in a file, if there is one. One of `authorities` must have signed each.
    pub fn read(path: &Path, authorities: &[Certificate]) -> Result<Self, TlsError> {
        let file = TlsFile::read(path);
        if file.is_missing() { Ok(Self::default()) } else { Self::in_file(&file, authorities) }
    }

    pub(super) fn in_file(file: &TlsFile, authorities: &[Certificate]) -> Result<Self, TlsError> {
        let mut revoked = BTreeMap::new();
        for der in &lists(file)? {
            let (_, list) =
                parse_x509_crl(der).map_err(|_| file.fault("the revocation list is damaged"))?;
            if !is_signed_by_one_of(&list, authorities) {
                return Err(file.fault("the revocation list is signed by another authority"));
            }
            for entry in list.iter_revoked_certificates() {
                let (issuer, serial) = (list.issuer().as_raw().to_vec(), entry.serial());
                let id = CertificateId { issuer, serial: serial.to_bytes_be() };
                revoked.insert(id, entry.revocation_date.to_datetime());
            }
        }
        Ok(Self { revoked })
    }

    /// Whether the file holds sound lists, all of which are some other authority's.
    pub(super) fn are_foreign(file: &TlsFile, authorities: &[Certificate]) -> bool {
        let is_foreign = |der: &CertificateRevocationListDer<'_>| {
            parse_x509_crl(der).is_ok_and(|(_, list)| !is_signed_by_one_of(&list, authorities))
        };
        lists(file).is_ok_and(|lists| lists.iter().all(is_foreign))
    }

    /// Whether this certificate is revoked.
    pub fn contains(&self, certificate: &Certificate) -> bool {
        self.revoked.contains_key(&certificate.id)
    }

    /// Revokes it from now on, unless it is revoked already.
    pub fn add(&mut self, certificate: &Certificate) {
        self.revoked.entry(certificate.id.clone()).or_insert_with(OffsetDateTime::now_utc);
    }
}

fn lists(file: &TlsFile) -> Result<Vec<CertificateRevocationListDer<'_>>, TlsError> {
    match file.bytes()? {
        der @ [DER_SEQUENCE, ..] => Ok(vec![der.into()]),
        _ => file.sections("revocation list"),
    }
}

fn is_signed_by_one_of(list: &CertificateRevocationList<'_>, authorities: &[Certificate]) -> bool {
    let mut signers = authorities.iter().filter_map(Certificate::parsed);
    signers.any(|signer| list.verify_signature(signer.public_key()).is_ok())
}
