//! Mutual TLS: one identity and one authority, for listening and for calling.

mod authority;
mod browser;
mod calling;
mod certificate;
mod credentials;
mod expiry;
mod file;
mod follower;
mod lists;
mod loaded;
mod memory;
mod refusals;
mod reload;
mod revocations;
#[cfg(test)]
mod tests;

pub use self::{
    authority::{Authority, Holder, Issued},
    browser::BrowserFile,
    certificate::Certificate,
    credentials::Credentials,
    expiry::{Expiry, Whose},
    reload::{CrlFile, TlsFiles},
    revocations::Revocations,
};
pub(crate) use self::{
    calling::TrustedStream,
    certificate::CertificateId,
    credentials::Client,
    refusals::{RefusalLog, TlsRefusal, who},
};

/// The name in every car's certificate. A car has no host name, so it cannot pass for a controller.
pub(crate) const CAR_NAME: &str = "car.hoistway.invalid";

/// Why some certificate or key cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct TlsError(String);
