//! A listener's own copy of the revocation lists that it has read, for its next start.

use std::{
    fs::{DirBuilder, File},
    io::{self, Write},
    os::unix::fs::{DirBuilderExt, OpenOptionsExt},
    path::{Path, PathBuf},
};

use tempfile::NamedTempFile;

use super::{Certificate, TlsError, file::TlsFile, lists::Lists};

const FILE: &str = "revocations.crl";
/// Room for several of the longest lists.
const MOST_MIB: u64 = 128;

/// A file in a folder that several processes may share.
pub(super) struct Memory {
    folder: PathBuf,
}

impl Memory {
    pub(super) fn in_folder(folder: &Path) -> Self {
        Self { folder: folder.to_owned() }
    }

    pub(super) fn exists(&self) -> bool {
        self.path().exists()
    }

    pub(super) fn recall(&self, signers: &[Certificate]) -> Result<Lists, TlsError> {
        Lists::in_file_if_any(&self.read(), signers)
    }

    /// Adds `lists`, and gives all that it then holds. With no lists it writes nothing.
    pub(super) fn keep(&self, lists: &Lists, signers: &[Certificate]) -> Result<Lists, TlsError> {
        match self.recall(signers) {
            // A read-only disk is no fault while there is nothing new.
            Ok(known) if known.cover(lists) => return Ok(known),
            Err(fault) if lists.is_empty() => return Err(fault),
            _ => {}
        }
        let fault = |error: io::Error| TlsError(format!("{}: {error}", self.path().display()));
        let _lock = self.lock().map_err(fault)?;
        let file = self.read();
        // A file that cannot be read now may be whole, so only a damaged one is written over.
        if !file.is_missing() {
            file.bytes()?;
        }
        let before = Lists::in_file_if_any(&file, signers).unwrap_or_else(|cause| {
            tracing::warn!(%cause, "the remembered revocations are replaced by those in force");
            Lists::default()
        });
        let all = before.with(lists);
        self.write(&all.to_pem()).map_err(fault)?;
        tracing::info!(file = %self.path().display(), "the revocations are remembered");
        Ok(all)
    }

    fn path(&self) -> PathBuf {
        self.folder.join(FILE)
    }

    fn read(&self) -> TlsFile {
        TlsFile::read_at_most(MOST_MIB, &self.path())
    }

    fn lock(&self) -> io::Result<File> {
        DirBuilder::new().recursive(true).mode(0o700).create(&self.folder)?;
        let lock = (File::options().append(true).create(true).mode(0o600))
            .open(self.path().with_extension("lock"))?;
        lock.lock().map(|()| lock)
    }

    /// In one step. A temporary file is its owner's alone.
    fn write(&self, text: &str) -> io::Result<()> {
        let mut draft = NamedTempFile::new_in(&self.folder)?;
        draft.write_all(text.as_bytes())?;
        draft.as_file().sync_all()?;
        draft.persist(self.path())?;
        File::open(&self.folder)?.sync_all()
    }
}
