//! Revocation lists as their issuers signed them, and the chains that they revoke.

use std::{
    collections::BTreeMap,
    sync::{Arc, OnceLock},
};

use rustls::pki_types::CertificateRevocationListDer;
use time::OffsetDateTime;
use x509_parser::{extensions::ParsedExtension, parse_x509_crl};

use super::{Certificate, CertificateId, TlsError, certificate::to_pem, file::TlsFile};

pub(super) const FOREIGN: &str = "a revocation list in it is signed by another authority";
/// The first byte of anything in DER form.
const DER_SEQUENCE: u8 = 0x30;

/// One issuer's list. Its date of next update is ignored: a late list must not shut the cars out.
#[derive(Debug)]
pub(super) struct List {
    der: Vec<u8>,
    issuer: Vec<u8>,
    key_id: Option<Vec<u8>>,
    /// When each was revoked.
    pub(super) revoked: BTreeMap<CertificateId, OffsetDateTime>,
    /// The key that signed it, once that has been found. A long list is slow to verify.
    signing_key: OnceLock<Vec<u8>>,
}

/// The lists of any number of issuers.
///
/// An intermediate authority's certificate may come only with a peer's chain. So a list is kept
/// whoever signed it, and it holds for a chain that has its issuer.
#[derive(Clone, Debug, Default)]
pub(super) struct Lists(Vec<Arc<List>>);

impl List {
    fn parse(der: &[u8]) -> Option<Self> {
        let (_, list) = parse_x509_crl(der).ok()?;
        let issuer = list.issuer().as_raw().to_vec();
        let key_id = list.extensions().iter().find_map(|it| match it.parsed_extension() {
            ParsedExtension::AuthorityKeyIdentifier(id) => id.key_identifier.as_ref(),
            _ => None,
        });
        let revoked = list.iter_revoked_certificates().map(|entry| {
            let id = CertificateId { issuer: issuer.clone(), serial: entry.serial().to_bytes_be() };
            (id, entry.revocation_date.to_datetime())
        });
        let (key_id, revoked) = (key_id.map(|id| id.0.to_vec()), revoked.collect());
        Some(Self { der: der.to_vec(), issuer, key_id, revoked, signing_key: OnceLock::new() })
    }

    pub(super) fn is_signed_by(&self, signer: &Certificate) -> bool {
        let verifies = || {
            let both = parse_x509_crl(&self.der).ok().zip(signer.parsed());
            both.is_some_and(|((_, list), it)| list.verify_signature(it.public_key()).is_ok())
        };
        if self.signing_key.get().is_none() && verifies() {
            let _ = self.signing_key.set(signer.public_key.clone());
        }
        self.signing_key.get() == Some(&signer.public_key)
    }

    /// Whether it bears the name of one of `signers`, and the signature of none.
    pub(super) fn is_foreign_to(&self, signers: &[Certificate]) -> bool {
        signers.iter().any(|signer| self.bears_name_of(signer))
            && !signers.iter().any(|signer| self.is_signed_by(signer))
    }

    fn bears_name_of(&self, signer: &Certificate) -> bool {
        signer.parsed().is_some_and(|signer| signer.subject().as_raw() == self.issuer)
    }

    /// Goes by the key id where both have one, since every authority that we make has the same name.
    fn claims_to_be_from(&self, signer: &Certificate) -> bool {
        let Some(parsed) = signer.parsed() else { return false };
        let own = parsed.extensions().iter().find_map(|it| match it.parsed_extension() {
            ParsedExtension::SubjectKeyIdentifier(id) => Some(id.0),
            _ => None,
        });
        let ids = self.key_id.as_deref().zip(own);
        ids.map_or_else(|| self.bears_name_of(signer), |(claimed, own)| claimed == own)
    }

    fn is_damaged(&self, signers: &[Certificate]) -> bool {
        !signers.iter().any(|signer| self.is_signed_by(signer))
            && signers.iter().any(|signer| self.claims_to_be_from(signer))
    }

    /// Whether `other` adds nothing to it.
    fn includes(&self, other: &Self) -> bool {
        (&self.issuer, &self.key_id) == (&other.issuer, &other.key_id)
            && other.revoked.keys().all(|id| self.revoked.contains_key(id))
    }
}

impl Lists {
    /// Refuses a list that claims to be from one of `signers`, and is not.
    pub(super) fn in_file(file: &TlsFile, signers: &[Certificate]) -> Result<Self, TlsError> {
        let ders: Vec<CertificateRevocationListDer<'_>> = match file.bytes()? {
            der @ [DER_SEQUENCE, ..] => vec![der.into()],
            _ => file.sections("revocation list")?,
        };
        let read = |der: &CertificateRevocationListDer<'_>| match List::parse(der) {
            None => Err(file.fault("the revocation list is damaged")),
            Some(list) if list.is_damaged(signers) => Err(file.fault(
                "the revocation list is damaged, or is signed in a way that is not supported",
            )),
            Some(list) => Ok(Arc::new(list)),
        };
        ders.iter().map(read).collect::<Result<_, _>>().map(Self)
    }

    pub(super) fn in_file_if_any(
        file: &TlsFile,
        signers: &[Certificate],
    ) -> Result<Self, TlsError> {
        if file.is_missing() { Ok(Self::default()) } else { Self::in_file(file, signers) }
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &List> {
        self.0.iter().map(Arc::as_ref)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// How many entries they have.
    pub(super) fn count(&self) -> usize {
        self.iter().map(|list| list.revoked.len()).sum()
    }

    /// Whether they hold each of `others` as it was signed, or a longer list from its issuer.
    pub(super) fn cover(&self, others: &Self) -> bool {
        let stands_for = |own: &List, other: &List| {
            own.der == other.der || own.includes(other) && !other.includes(own)
        };
        others.iter().all(|other| self.iter().any(|own| stands_for(own, other)))
    }

    /// Every revocation of both. So neither an older list nor another issuer's undoes one.
    pub(super) fn with(&self, later: &Self) -> Self {
        let mut all = self.0.clone();
        for list in &later.0 {
            all.retain(|kept| !list.includes(kept));
            if !all.iter().any(|kept| kept.includes(list)) {
                all.push(list.clone());
            }
        }
        Self(all)
    }

    /// Whether a link of `chain` is on a list from another link, or from an authority. A list with
    /// a damaged signature holds too, since it may have replaced a sound one before that could be seen.
    pub(super) fn revoke(&self, chain: &[Certificate], authorities: &[Certificate]) -> bool {
        self.iter().any(|list| {
            let is_from = |issuer| list.claims_to_be_from(issuer) || list.is_signed_by(issuer);
            chain.iter().any(|link| list.revoked.contains_key(&link.id))
                && authorities.iter().chain(chain).any(is_from)
        })
    }

    pub(super) fn to_pem(&self) -> String {
        self.iter().map(|list| to_pem("X509 CRL", &list.der)).collect()
    }
}
