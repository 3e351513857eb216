//! Reads a process's TLS files, and reads them again when they change.

use std::path::PathBuf;

use super::{
    Revocations, TlsError,
    file::TlsFile,
    loaded::{Identity, Loaded, Trust},
    revocations::{FOREIGN, Lists},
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
    /// In `ca.crl` beside the authority's file, as soon as there is such a file.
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
            CrlFile::BesideCa => Some(files.ca.with_file_name("ca.crl")),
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
        if let Some(crl) = &self.crl {
            let (file, revoked) = (crl.path.display(), revocations.revoked.len());
            tracing::info!(%file, revoked, "watching for revocations");
        }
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

    /// Adds to `old`. So a list of one authority does not undo the revocations of another.
    fn revocations(&self, trust: &Trust, old: &Revocations) -> Result<Revocations, TlsError> {
        let may_be_missing = !self.needs_crl && old.revoked.is_empty();
        let Some(crl) = self.crl.as_ref().filter(|crl| !(may_be_missing && crl.is_missing()))
        else {
            return Ok(Revocations::default());
        };
        let Lists { mut revocations, ours, foreign } = Lists::in_file(crl, &trust.authorities)?;
        if self.needs_crl && ours == 0 {
            return Err(crl.fault(FOREIGN));
        }
        if foreign > 0 {
            tracing::warn!(cause = %crl.fault(FOREIGN), "a revocation list is ignored");
        }
        revocations.revoked.extend(old.revoked.clone());
        Ok(revocations)
    }
}
