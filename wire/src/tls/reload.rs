//! Reads a process's TLS files, and reads them again when they change.

use std::path::{Path, PathBuf};

use super::{
    Certificate, TlsError,
    file::TlsFile,
    lists::{FOREIGN, Lists},
    loaded::{Identity, Loaded, Trust},
    memory::Memory,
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
    /// The peers that it must refuse.
    pub crl: CrlFile,
}

/// Where a process finds its revocation list.
#[derive(Clone, Debug)]
pub enum CrlFile {
    /// It reads none.
    None,
    /// In `ca.crl` beside the authority's file, as soon as there is such a file.
    BesideCa,
    /// Here, and the file must exist.
    At(PathBuf),
}

pub(super) fn crl_beside(ca: &Path) -> PathBuf {
    ca.with_file_name("ca.crl")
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
            CrlFile::BesideCa => Some(crl_beside(&files.ca)),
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

    /// At start, every file must be good. A listener adds the revocations that it remembers.
    pub(super) fn load(&self, memory: Option<&Memory>) -> Result<Loaded, TlsError> {
        let trust = Trust::in_file(&self.ca)?;
        let identity = Some(Identity::in_files(&self.certificate, &self.key)?);
        let signers = trust.signers(identity.as_ref());
        let mut lists = self.lists(&signers)?;
        if let Some(memory) = memory {
            lists = self.remembered(memory, &signers)?.with(&lists);
        }
        Loaded::new(trust, identity, lists)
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
        let identity = identity.or_else(|| old.identity.clone());
        let signers = trust.signers(identity.as_ref());
        let lists = self.lists(&signers).map_err(|fault| faults.push(fault)).unwrap_or_default();
        Loaded::new(trust, identity, old.lists.with(&lists))
    }

    pub(super) fn announce(&self, loaded: &Loaded) {
        if let Some(crl) = &self.crl {
            let (file, revoked) = (crl.path.display(), loaded.lists.count());
            tracing::info!(%file, revoked, "watching for revocations");
        }
    }

    /// What is amiss with the list, though no reason to refuse it.
    pub(super) fn doubt(&self, loaded: &Loaded) -> Option<TlsError> {
        let (crl, signers) = (self.crl.as_ref()?, loaded.signers());
        if crl.is_missing() {
            let had_one = loaded.lists.iter().any(|list| !list.is_foreign_to(&signers));
            return had_one.then(|| crl.fault("it is gone; what it revoked stays revoked"));
        }
        let lists = Lists::in_file(crl, &signers).ok()?;
        let unknown = lists.iter().find(|list| !signers.iter().any(|it| list.is_signed_by(it)))?;
        Some(crl.fault(match unknown.is_foreign_to(&signers) {
            true => FOREIGN,
            false => "a list in it holds only for peers whose chain has the issuer of that list",
        }))
    }

    fn lists(&self, signers: &[Certificate]) -> Result<Lists, TlsError> {
        let Some(crl) = self.present_crl() else { return Ok(Lists::default()) };
        let lists = Lists::in_file(crl, signers)?;
        if self.needs_crl && lists.iter().all(|list| list.is_foreign_to(signers)) {
            return Err(crl.fault(FOREIGN));
        }
        Ok(lists)
    }

    fn present_crl(&self) -> Option<&TlsFile> {
        self.crl.as_ref().filter(|crl| self.needs_crl || !crl.is_missing())
    }

    /// A failing disk stops a start only if someone is known to be revoked, and nothing says who.
    fn remembered(&self, memory: &Memory, signers: &[Certificate]) -> Result<Lists, TlsError> {
        match memory.recall(signers) {
            Err(fault) if memory.exists() && self.present_crl().is_none() => {
                Err(TlsError(format!(
                    "{fault}. It says who is revoked, so put ca.crl back beside {}",
                    self.ca.path.display()
                )))
            }
            recalled => Ok(recalled.unwrap_or_default()),
        }
    }
}
