//! A small certificate authority for one installation.

use rcgen::{
    BasicConstraints, CertificateParams, CertificateRevocationListParams, DistinguishedName,
    DnType,
    ExtendedKeyUsagePurpose::{ClientAuth, ServerAuth},
    IsCa, Issuer, KeyIdMethod, KeyPair, KeyUsagePurpose, PublicKeyData, RevokedCertParams, SanType,
    SerialNumber, SubjectPublicKeyInfo,
};
use rustls::pki_types::{CertificateDer, pem::PemObject};
use time::{Duration, OffsetDateTime};

use super::{CAR_NAME, Certificate, Revocations, TlsError};
use crate::{Grant, Role};

const AUTHORITY_DAYS: u32 = 30 * 365;
/// What is signed is good from a little before, for a car whose clock is behind.
const EARLY: Duration = Duration::DAY;

/// A certificate and its private key, in PEM form.
#[derive(Clone)]
pub struct Issued {
    /// For anyone to see.
    pub certificate: String,
    /// For its holder alone.
    pub key: String,
}

/// Whom a certificate is for.
#[derive(Clone, Debug)]
pub enum Holder {
    /// A controller that clients reach by these host names or addresses.
    Controller(Vec<String>),
    /// A client with these grants.
    Client(Vec<Grant>),
}

/// Signs certificates.
pub struct Authority {
    issuer: Issuer<'static, KeyPair>,
    certificate: Certificate,
}

impl Authority {
    /// The certificate and key of a new authority.
    pub fn create() -> Result<Issued, TlsError> {
        let mut params = params("Hoistway authority", &[], AUTHORITY_DAYS)?;
        params.is_ca = IsCa::Ca(BasicConstraints::Constrained(0));
        params.key_usages = vec![KeyUsagePurpose::KeyCertSign, KeyUsagePurpose::CrlSign];
        let key = KeyPair::generate()?;
        Ok(Issued { certificate: params.self_signed(&key)?.pem(), key: key.serialize_pem() })
    }

    /// An authority that was created before. Of several certificates, it takes that of the key.
    pub fn open(authority: &Issued) -> Result<Self, TlsError> {
        let key = KeyPair::from_pem(&authority.key)?;
        let ders = CertificateDer::pem_slice_iter(authority.certificate.as_bytes()).flatten();
        let mut all = ders.filter_map(|der| Certificate::parse(&der));
        let certificate = all.find(|it| it.public_key == key.subject_public_key_info());
        let certificate = certificate
            .ok_or_else(|| TlsError("there is no certificate for the key".to_owned()))?;
        Ok(Self { issuer: Issuer::from_ca_cert_der(&certificate.der, key)?, certificate })
    }

    /// Its own certificate.
    pub fn certificate(&self) -> &Certificate {
        &self.certificate
    }

    /// Whether it has signed this certificate for someone else.
    pub fn has_issued(&self, certificate: &Certificate) -> bool {
        *certificate != self.certificate && certificate.is_signed_by(&self.certificate)
    }

    /// A new key and its certificate, good for so many days.
    pub fn issue(&self, name: &str, holder: &Holder, days: u32) -> Result<Issued, TlsError> {
        let is_car = |grant: &Grant| matches!(grant.role, Role::Car(_));
        let (hosts, grants) = match holder {
            Holder::Controller(hosts) => (hosts.clone(), &[][..]),
            // A simulated car listens too, for its passengers.
            Holder::Client(grants) if grants.iter().any(is_car) => {
                (vec![CAR_NAME.to_owned()], &grants[..])
            }
            Holder::Client(grants) => (Vec::new(), &grants[..]),
        };
        let uris: Vec<String> = grants.iter().map(Grant::to_string).collect();
        let key = KeyPair::generate()?;
        let certificate = self.sign(params(name, &hosts, days)?, &uris, &key)?;
        Ok(Issued { certificate, key: key.serialize_pem() })
    }

    /// A certificate with the key, names and roles of `old`, good for so many days from now.
    pub fn renew(&self, old: &Certificate, days: u32) -> Result<String, TlsError> {
        let key = SubjectPublicKeyInfo::from_der(&old.public_key)?;
        self.sign(params(&old.name, &old.hosts, days)?, &old.uris, &key)
    }

    /// A CRL in PEM form.
    pub fn sign_revocations(&self, revocations: &Revocations) -> Result<String, TlsError> {
        let entries = revocations.revoked.iter().map(|(id, &revocation_time)| RevokedCertParams {
            serial_number: SerialNumber::from_slice(&id.serial),
            revocation_time,
            reason_code: None,
            invalidity_date: None,
        });
        let now = OffsetDateTime::now_utc();
        let list = CertificateRevocationListParams {
            this_update: now - EARLY,
            next_update: now + Duration::days(AUTHORITY_DAYS.into()),
            // It must rise from one list to the next, and a list only ever grows.
            crl_number: (revocations.revoked.len() as u64).into(),
            issuing_distribution_point: None,
            revoked_certs: entries.collect(),
            key_identifier_method: KeyIdMethod::Sha256,
        };
        Ok(list.signed_by(&self.issuer)?.pem()?)
    }

    fn sign(
        &self,
        mut params: CertificateParams,
        uris: &[String],
        key: &impl PublicKeyData,
    ) -> Result<String, TlsError> {
        let listens = !params.subject_alt_names.is_empty();
        for uri in uris {
            params.subject_alt_names.push(SanType::URI(uri.as_str().try_into()?));
        }
        // By default it is a hash of the key, which a renewal keeps.
        params.serial_number = Some(SerialNumber::from_slice(&rand::random::<[u8; 16]>()));
        params.use_authority_key_identifier_extension = true;
        params.key_usages = vec![KeyUsagePurpose::DigitalSignature];
        params.extended_key_usages =
            if listens { vec![ClientAuth, ServerAuth] } else { vec![ClientAuth] };
        Ok(params.signed_by(key, &self.issuer)?.pem())
    }
}

fn params(name: &str, hosts: &[String], days: u32) -> Result<CertificateParams, TlsError> {
    let mut params = CertificateParams::new(hosts)?;
    params.distinguished_name = DistinguishedName::new();
    params.distinguished_name.push(DnType::CommonName, name);
    params.not_before = OffsetDateTime::now_utc() - EARLY;
    params.not_after = OffsetDateTime::now_utc() + Duration::days(days.into());
    Ok(params)
}

impl From<rcgen::Error> for TlsError {
    fn from(error: rcgen::Error) -> Self {
        Self(error.to_string())
    }
}
