//! The certificate with which a process calls and listens.

use std::{
    env,
    path::{Path, PathBuf},
};

use clap::Args;
use hoistway_wire::{Credentials, CrlFile, NeedsTls, Security, Servers, TlsError, TlsFiles};

use crate::failure::Failure;

const HEADING: &str = "Access";

#[derive(Args)]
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

    /// The list of revoked certificates [default: ca.crl beside --tls-ca, once there is one]
    #[arg(long, value_name = "FILE", requires = "tls_ca", help_heading = HEADING)]
    tls_crl: Option<PathBuf>,
}

impl TlsFlags {
    /// For calling.
    pub(crate) fn credentials(&self) -> Result<Option<Credentials>, Failure> {
        self.files().as_ref().map(load).transpose()
    }

    fn files(&self) -> Option<TlsFiles> {
        let crl = self.tls_crl.clone().map_or(CrlFile::BesideCa, CrlFile::At);
        let (ca, certificate) = (self.tls_ca.clone()?, self.tls_cert.clone()?);
        Some(TlsFiles { ca, certificate, key: self.tls_key.clone()?, crl })
    }
}

/// For a process that listens.
#[derive(Args)]
pub(crate) struct ListenerFlags {
    /// Listen beyond loopback without TLS, and obey anyone who connects
    #[arg(long, conflicts_with_all = ["tls_ca", "tls_cert", "tls_key", "tls_crl"], help_heading = HEADING)]
    insecure: bool,
}

impl ListenerFlags {
    /// Revocations are remembered in `folder`.
    pub(crate) fn security(&self, tls: &TlsFlags, folder: &Path) -> Result<Security, Failure> {
        self.security_by(tls, |files| Credentials::load_remembering(files, folder))
    }

    /// The same, but it writes nothing. It also refuses a certificate with which nobody could connect.
    pub(crate) fn check(&self, tls: &TlsFlags, folder: &Path) -> Result<Security, Failure> {
        let security = self.security_by(tls, |files| Credentials::check(files, folder))?;
        match &security {
            Security::Tls(credentials) if let Some(fault) = credentials.fault() => {
                Err(Failure::BadInput(format!("no car could join: {fault}")))
            }
            _ => Ok(security),
        }
    }

    fn security_by(
        &self,
        tls: &TlsFlags,
        load: impl FnOnce(&TlsFiles) -> Result<Credentials, TlsError>,
    ) -> Result<Security, Failure> {
        let Some(files) = tls.files() else {
            return Ok(if self.insecure { Security::Insecure } else { Security::Loopback });
        };
        warn_of_copies(&files);
        load(&files).map(Security::Tls).map_err(Failure::bad_input)
    }
}

/// Calls these controllers or agents with these credentials.
pub(crate) fn secured(
    servers: Servers,
    credentials: Option<Credentials>,
) -> Result<Servers, Failure> {
    let servers = servers.secured(credentials).map_err(|error| needs_flags(error, "--tls"))?;
    Ok(servers.with_tls_hint("; if it has TLS, give --tls-ca"))
}

pub(super) fn needs_flags(NeedsTls(url): NeedsTls, start: &str) -> Failure {
    Failure::BadInput(format!("{url} needs {start}-ca, {start}-cert and {start}-key"))
}

pub(super) fn load(files: &TlsFiles) -> Result<Credentials, Failure> {
    Credentials::load(files).map_err(Failure::bad_input)
}

/// `LoadCredential=` in a systemd unit hands over a copy, which is made once, at start.
fn warn_of_copies(files: &TlsFiles) {
    let Some(copies) = env::var_os("CREDENTIALS_DIRECTORY") else { return };
    let crl = if let CrlFile::At(path) = &files.crl { path } else { &files.ca };
    if [&files.certificate, crl].iter().any(|path| path.starts_with(&copies)) {
        tracing::warn!(
            "renewals and revocations will not be noticed, since LoadCredential= copies a file \
             only at start; use it for the key alone"
        );
    }
}
