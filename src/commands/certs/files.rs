//! How certificates and keys are written.

use std::{
    fs::{OpenOptions, Permissions},
    io::{self, Write},
    os::unix::fs::{OpenOptionsExt, PermissionsExt},
    path::{Path, PathBuf},
};

use hoistway_wire::Issued;
use tempfile::NamedTempFile;

use super::Row;
use crate::{failure::Failure, output::unwritable};

/// A service runs as a user of its own, and must be able to read these whatever our umask is.
pub(super) const PUBLIC: u32 = 0o644;
pub(super) const PRIVATE: u32 = 0o600;

pub(super) fn pair(folder: &Path, name: &str) -> [PathBuf; 2] {
    ["pem", "key"].map(|ending| folder.join(format!("{name}.{ending}")))
}

pub(super) fn make_pair(
    folder: &Path,
    name: &str,
    issue: impl FnOnce() -> Result<Issued, Failure>,
) -> Result<Row, Failure> {
    let [certificate, key] = pair(folder, name);
    let is_new = !certificate.exists() && !key.exists();
    if is_new {
        let issued = issue()?;
        let file = OpenOptions::new().write(true).create_new(true).mode(PRIVATE).open(&key);
        file.and_then(|mut file| file.write_all(issued.key.as_bytes()))
            .map_err(unwritable(&key))?;
        replace(&certificate, &issued.certificate, PUBLIC)?;
    }
    let done = if is_new { "made" } else { "kept" };
    Ok([done.to_owned(), format!("{} and .key", certificate.display())])
}

/// Writes a file in one step, so that a running controller never reads half of it.
pub(super) fn replace(path: &Path, contents: impl AsRef<[u8]>, mode: u32) -> Result<(), Failure> {
    let write = || {
        let mut draft = NamedTempFile::new_in(path.parent().unwrap_or(Path::new(".")))?;
        draft.write_all(contents.as_ref())?;
        draft.as_file().set_permissions(Permissions::from_mode(mode))?;
        draft.as_file().sync_all()?;
        draft.persist(path).map(drop).map_err(io::Error::from)
    };
    write().map_err(unwritable(path))
}

pub(super) fn cannot_read(path: &Path) -> impl Fn(io::Error) -> Failure {
    move |error| Failure::BadInput(format!("{}: {error}", path.display()))
}
