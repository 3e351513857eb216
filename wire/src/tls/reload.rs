//! Reads a process's TLS files, and reads them again when they change.

use std::path::PathBuf;

use super::{
    Revocations, TlsError,
    file::TlsFile,
    loaded::{Identity, Loaded, Trust},
};

/// Where a process's credentials are.
#[derive(Clone, Debug)]
pub struct TlsFiles {
    /// The authorities that peers must be signed by.
    pub ca: PathBuf,
    /// Its own certificate.
    pub certificate: PathBuf,
    /// The private key of that.
    pub key: PathBuf,
    /// The clients that it must refuse.
    pub crl: CrlFile,
}

/// Where a process finds its revocation list.
#[derive(Clone, Debug)]
pub enum CrlFile {
    /// It does not listen, so it has no clients to refuse.
    None,
    /// Beside the authority's file, with the ending `.crl`, as soon as there is such a file.
    BesideCa,
    /// Here, and the file must exist.
    At(PathBuf),
}

/// The files as they were at one time.
#[derive(PartialEq, Eq)]
pub(super) struct Reading {
    ca: TlsFile,
    certificate: TlsFile,
    key: TlsFile,
    crl: Option<TlsFile>,
    needs_crl: bool,
}

impl Reading {
    pub(super) fn of(files: &TlsFiles) -> Self {
        let crl = match &files.crl {
            CrlFile::None => None,
            CrlFile::BesideCa => Some(files.ca.with_extension("crl")),
            CrlFile::At(path) => Some(path.clone()),
        };
        Self {
            ca: TlsFile::read(&files.ca),
            certificate: TlsFile::read(&files.certificate),
            key: TlsFile::read(&files.key),
            crl: crl.as_deref().map(TlsFile::read),
            needs_crl: matches!(files.crl, CrlFile::At(_)),
        }
    }

    pub(super) fn again(&self) -> Self {
        Self {
            ca: self.ca.read_again(),
            certificate: self.certificate.read_again(),
            key: self.key.read_again(),
            crl: self.crl.as_ref().map(TlsFile::read_again),
            needs_crl: self.needs_crl,
        }
    }

    /// At start, every file must be good.
    pub(super) fn load(&self) -> Result<Loaded, TlsError> {
        let trust = Trust::in_file(&self.ca)?;
        let identity = Identity::in_files(&self.certificate, &self.key)?;
        let revocations = self.revocations(&trust, &Revocations::default())?;
        Loaded::new(trust, Some(identity), revocations)
    }

    /// Later, a bad file leaves its part as it was, and its fault is added to `faults`.
    ///
    /// So a renewal that is half copied holds up no revocation, and a lost list undoes none.
    pub(super) fn update(
        &self,
        old: &Loaded,
        faults: &mut Vec<TlsError>,
    ) -> Result<Loaded, TlsError> {
        let trust = Trust::in_file(&self.ca).map_err(|fault| faults.push(fault));
        let trust = trust.unwrap_or_else(|()| old.trust.clone());
        let identity = Identity::in_files(&self.certificate, &self.key);
        let identity = identity.map_err(|fault| faults.push(fault)).ok();
        let revocations = self.revocations(&trust, &old.revocations);
        let revocations = revocations.map_err(|fault| faults.push(fault));
        Loaded::new(
            trust,
            identity.or_else(|| old.identity.clone()),
            revocations.unwrap_or_else(|()| old.revocations.clone()),
        )
    }

    fn revocations(&self, trust: &Trust, old: &Revocations) -> Result<Revocations, TlsError> {
        let may_do_without = !self.needs_crl && old.revoked.is_empty();
        match &self.crl {
            None => Ok(Revocations::default()),
            Some(crl) if may_do_without && crl.is_missing() => Ok(Revocations::default()),
            // Nobody asked for this file, and it may be left from an earlier authority.
            Some(crl) if may_do_without && Revocations::are_foreign(crl, &trust.authorities) => {
                let file = crl.path.display();
                tracing::warn!(%file, "a revocation list is ignored, since another authority signed it");
                Ok(Revocations::default())
            }
            Some(crl) => Revocations::in_file(crl, &trust.authorities),
        }
    }
}
