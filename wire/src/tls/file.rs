//! A file of certificates, keys or revocations, as it was when it was read.

use std::{
    fmt::Display,
    fs::{self, File},
    io::{self, Read},
    path::{Path, PathBuf},
};

use rustls::pki_types::pem::PemObject;

use super::TlsError;

/// Room for a list of some 400,000 revocations.
const MOST_MIB: u64 = 16;

#[derive(Clone, PartialEq, Eq)]
pub(super) struct TlsFile {
    pub(super) path: PathBuf,
    contents: Result<Vec<u8>, (io::ErrorKind, String)>,
}

impl TlsFile {
    pub(super) fn read(path: &Path) -> Self {
        Self::read_at_most(MOST_MIB, path)
    }

    pub(super) fn read_at_most(mib: u64, path: &Path) -> Self {
        let read = || {
            let (mut bytes, most) = (Vec::new(), mib << 20);
            if File::open(path)?.take(most + 1).read_to_end(&mut bytes)? as u64 > most {
                return Err(io::Error::other(format!("larger than the limit of {mib} MiB")));
            }
            Ok(bytes)
        };
        let contents = read().map_err(|error| (error.kind(), error.to_string()));
        Self { path: path.to_owned(), contents }
    }

    /// The file as it is now. A pipe can be read only once, so it stays as it was.
    pub(super) fn read_again(&self) -> Self {
        match fs::metadata(&self.path) {
            Ok(found) if !found.is_file() && !found.is_dir() => self.clone(),
            _ => Self::read(&self.path),
        }
    }

    pub(super) fn is_missing(&self) -> bool {
        matches!(self.contents, Err((io::ErrorKind::NotFound, _)))
    }

    pub(super) fn bytes(&self) -> Result<&[u8], TlsError> {
        self.contents.as_deref().map_err(|(_, cause)| self.fault(cause))
    }

    pub(super) fn text(&self) -> Result<String, TlsError> {
        hoistway_model::text::decode(self.bytes()?)
            .map_err(|_| self.fault("this is not a PEM file"))
    }

    /// How many sections it has, of any kind.
    pub(super) fn section_count(&self) -> usize {
        self.text().map_or(0, |text| text.matches("-----BEGIN ").count())
    }

    /// Each section of one kind, which `what` names. There is at least one.
    pub(super) fn sections<T: PemObject>(&self, what: &str) -> Result<Vec<T>, TlsError> {
        let found: Result<Vec<T>, _> = T::pem_slice_iter(self.text()?.as_bytes()).collect();
        let found = found.ok().filter(|found| !found.is_empty());
        found.ok_or_else(|| self.fault(format!("there is no {what} in PEM form in it")))
    }

    pub(super) fn fault(&self, cause: impl Display) -> TlsError {
        TlsError(format!("{}: {cause}", self.path.display()))
    }
}
