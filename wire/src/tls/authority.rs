//! A small certificate authority for one installation.

use rcgen::{
    BasicConstraints, CertificateParams, DistinguishedName, DnType,
    ExtendedKeyUsagePurpose::{ClientAuth, ServerAuth},
    IsCa, Issuer, KeyPair, KeyUsagePurpose, SanType,
};
use time::{Duration, OffsetDateTime};

use super::{CAR_NAME, TlsError};
use crate::{Grant, Role};

const AUTHORITY_DAYS: u32 = 30 * 365;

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
pub struct Authority(Issuer<'static, KeyPair>);

impl Authority {
    /// The certificate and key of a new authority.
    pub fn create() -> Result<Issued, TlsError> {
        let mut params = params("Hoistway authority", &[], AUTHORITY_DAYS)?;
        params.is_ca = IsCa::Ca(BasicConstraints::Constrained(0));
        params.key_usages = vec![KeyUsagePurpose::KeyCertSign, KeyUsagePurpose::CrlSign];
        let key = KeyPair::generate()?;
        Ok(Issued { certificate: params.self_signed(&key)?.pem(), key: key.serialize_pem() })
    }

    /// An authority that was created before.
    pub fn open(authority: &Issued) -> Result<Self, TlsError> {
        Ok(Self(Issuer::from_ca_cert_pem(
            &authority.certificate,
            KeyPair::from_pem(&authority.key)?,
        )?))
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
        let mut params = params(name, &hosts, days)?;
        for grant in grants {
            params.subject_alt_names.push(SanType::URI(grant.to_string().try_into()?));
        }
        params.use_authority_key_identifier_extension = true;
        params.key_usages = vec![KeyUsagePurpose::DigitalSignature];
        params.extended_key_usages =
            if hosts.is_empty() { vec![ClientAuth] } else { vec![ClientAuth, ServerAuth] };
        let key = KeyPair::generate()?;
        Ok(Issued { certificate: params.signed_by(&key, &self.0)?.pem(), key: key.serialize_pem() })
    }
}

fn params(name: &str, hosts: &[String], days: u32) -> Result<CertificateParams, TlsError> {
    let mut params = CertificateParams::new(hosts)?;
    params.distinguished_name = DistinguishedName::new();
    params.distinguished_name.push(DnType::CommonName, name);
    // A day early, for a car whose clock is behind.
    params.not_before = OffsetDateTime::now_utc() - Duration::DAY;
    params.not_after = OffsetDateTime::now_utc() + Duration::days(days.into());
    Ok(params)
}

impl From<rcgen::Error> for TlsError {
    fn from(error: rcgen::Error) -> Self {
        Self(error.to_string())
    }
}
