//! The certificate with which a process calls and listens.

use std::path::PathBuf;

use clap::Args;
use hoistway_wire::{Credentials, Security};

use crate::failure::Failure;

const HEADING: &str = "Access";

#[derive(Args)]
#[command(about = None, long_about = None)]
pub(crate) struct TlsFlags {
    /// The certificate of the authority that peers must be signed by
    #[arg(long, value_name = "FILE", requires_all = ["tls_cert", "tls_key"], help_heading = HEADING)]
    tls_ca: Option<PathBuf>,

    /// This process's certificate, which carries its role
    #[arg(long, value_name = "FILE", requires = "tls_ca", help_heading = HEADING)]
    tls_cert: Option<PathBuf>,

    /// The private key of that certificate
    #[arg(long, value_name = "FILE", requires = "tls_ca", help_heading = HEADING)]
    tls_key: Option<PathBuf>,
}

impl TlsFlags {
    pub(crate) fn credentials(&self) -> Result<Option<Credentials>, Failure> {
        let Self { tls_ca: Some(ca), tls_cert: Some(cert), tls_key: Some(key) } = self else {
            return Ok(None);
        };
        Credentials::load(ca, cert, key).map(Some).map_err(Failure::bad_input)
    }
}

/// For a process that listens.
#[derive(Args)]
#[command(about = None, long_about = None)]
pub(crate) struct InsecureFlag {
    /// Listen beyond loopback without TLS, and obey anyone who connects
    #[arg(long, conflicts_with_all = ["tls_ca", "tls_cert", "tls_key"], help_heading = HEADING)]
    insecure: bool,
}

impl InsecureFlag {
    pub(crate) fn security(&self, tls: &TlsFlags) -> Result<Security, Failure> {
        let plain = if self.insecure { Security::Insecure } else { Security::Loopback };
        Ok(tls.credentials()?.map_or(plain, Security::Tls))
    }
}
