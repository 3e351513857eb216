//! The certificates that an authority has withdrawn, read from its CRL.

use std::{collections::BTreeMap, path::Path};

use rustls::pki_types::CertificateRevocationListDer;
use time::OffsetDateTime;
use x509_parser::{
    certificate::X509Certificate, extensions::ParsedExtension, parse_x509_crl,
    revocation_list::CertificateRevocationList,
};

use super::{Certificate, TlsError, certificate::CertificateId, file::TlsFile};

pub(super) const FOREIGN: &str = "a revocation list in it is signed by another authority";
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

/// What a file of revocation lists holds. It may have one for each of several authorities.
#[derive(Default)]
pub(super) struct Lists {
    pub(super) revocations: Revocations,
    /// How many of the lists are from trusted authorities, and how many from others.
    pub(super) ours: usize,
    pub(super) foreign: usize,
}

impl Lists {
    pub(super) fn in_file(file: &TlsFile, authorities: &[Certificate]) -> Result<Self, TlsError> {
        let ders: Vec<CertificateRevocationListDer<'_>> = match file.bytes()? {
            der @ [DER_SEQUENCE, ..] => vec![der.into()],
            _ => file.sections("revocation list")?,
        };
        let signers: Vec<_> = authorities.iter().filter_map(Certificate::parsed).collect();
        let mut lists = Self::default();
        for der in &ders {
            let (_, list) =
                parse_x509_crl(der).map_err(|_| file.fault("the revocation list is damaged"))?;
            if signers.iter().any(|signer| list.verify_signature(signer.public_key()).is_ok()) {
                lists.take_in(&list);
            } else if signers.iter().any(|signer| claims_to_be_from(&list, signer)) {
                return Err(file.fault(
                    "the revocation list is damaged, or is signed in a way that is not supported",
                ));
            } else {
                lists.foreign += 1;
            }
        }
        Ok(lists)
    }

    fn take_in(&mut self, list: &CertificateRevocationList<'_>) {
        self.ours += 1;
        for entry in list.iter_revoked_certificates() {
            let (issuer, serial) = (list.issuer().as_raw().to_vec(), entry.serial().to_bytes_be());
            let revoked_at = entry.revocation_date.to_datetime();
            self.revocations.revoked.insert(CertificateId { issuer, serial }, revoked_at);
        }
    }
}

impl Revocations {
    /// Reads the list of one authority, if there is such a file.
    pub fn read(path: &Path, authority: &Certificate) -> Result<Self, TlsError> {
        let file = TlsFile::read(path);
        if file.is_missing() {
            return Ok(Self::default());
        }
        match Lists::in_file(&file, std::slice::from_ref(authority))? {
            Lists { revocations, foreign: 0, .. } => Ok(revocations),
            _ => Err(file.fault(FOREIGN)),
        }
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

/// Goes by the key id where both have one, since every authority that we make has the same name.
fn claims_to_be_from(list: &CertificateRevocationList<'_>, signer: &X509Certificate<'_>) -> bool {
    let claimed = list.extensions().iter().find_map(|it| match it.parsed_extension() {
        ParsedExtension::AuthorityKeyIdentifier(id) => id.key_identifier.as_ref(),
        _ => None,
    });
    let own = signer.extensions().iter().find_map(|it| match it.parsed_extension() {
        ParsedExtension::SubjectKeyIdentifier(id) => Some(id),
        _ => None,
    });
    claimed.zip(own).map_or(list.issuer() == signer.subject(), |(claimed, own)| claimed == own)
}
