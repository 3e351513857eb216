//! The files of one SQLite store, and how to keep one that is about to be replaced.

use std::{
    ffi::OsString,
    fmt,
    fs::{self, File, OpenOptions},
    io::{self, ErrorKind, Write},
    path::{Path, PathBuf},
};

use rusqlite::ErrorCode;

pub(super) const NAME: &str = "hoistway.db";
/// More than SQLite needs to begin a log and its index.
const PROBE_BYTES: usize = 64 << 10;

/// An SQLite store, or a backup of one. Its other files lie beside it.
#[derive(Clone, Debug)]
pub struct StoreFile(pub PathBuf);

impl StoreFile {
    /// The store of a data folder.
    pub fn in_folder(folder: &Path) -> Self {
        Self(folder.join(NAME))
    }

    /// SQLite's write-ahead log, which holds the latest writes.
    pub(super) fn log(&self) -> PathBuf {
        self.with_suffix("-wal")
    }

    /// SQLite's index of that log.
    pub(super) fn log_index(&self) -> PathBuf {
        self.with_suffix("-shm")
    }

    pub(super) fn with_suffix(&self, suffix: &str) -> PathBuf {
        OsString::from_iter([self.0.as_os_str(), suffix.as_ref()]).into()
    }

    /// The number of the latest write, as noted outside the database. It is 0 if none is noted.
    pub(super) fn noted_writes(&self) -> u64 {
        let read =
            || io::read_to_string(io::Read::take(File::open(self.with_suffix("-writes"))?, 32));
        read().ok().and_then(|text| text.trim().parse().ok()).unwrap_or(0)
    }

    /// Notes a write that has been synced. The note is not, so it can lag but never lead.
    pub(super) fn note_writes(&self, count: u64) -> io::Result<()> {
        let path = self.with_suffix("-writes");
        let mut note = OpenOptions::new().write(true).create(true).truncate(false).open(path)?;
        note.write_all(format!("{count:020}\n").as_bytes())
    }

    /// Keeps a copy of the log, if there is anything in it.
    pub(super) fn keep_log(&self) -> io::Result<()> {
        if fs::metadata(self.log()).is_ok_and(|log| log.len() > 0) {
            let draft = self.draft()?;
            fs::copy(self.log(), &draft)?;
            self.keep(&draft, "old-log")?;
        }
        Ok(())
    }

    /// Moves the log out of the way. SQLite would otherwise apply it to a file that is not its own.
    pub(super) fn set_log_aside(&self) -> io::Result<()> {
        self.keep_log()?;
        remove(&self.log()).and_then(|()| remove(&self.log_index()))
    }

    /// A free path at which to make a file whole before it gets its name.
    pub(super) fn draft(&self) -> io::Result<PathBuf> {
        let draft = Self(self.with_suffix(".draft"));
        remove(&draft.with_suffix("-journal")).and_then(|()| remove(&draft.0)).map(|()| draft.0)
    }

    /// Names a draft as in `hoistway.db.old-log`, with a number if another file has that name.
    pub(super) fn keep(&self, draft: &Path, what: &str) -> io::Result<PathBuf> {
        let (mut path, mut number) = (self.with_suffix(&format!(".{what}")), 1_u64);
        while path.try_exists()? && fs::read(&path)? != fs::read(draft)? {
            number += 1;
            path = self.with_suffix(&format!(".{what}.{number}"));
        }
        put_in_place(draft, &path).map(|()| path)
    }

    pub(super) fn explain(&self, error: &rusqlite::Error) -> String {
        match error.sqlite_error_code() {
            Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase) => self.damaged(error),
            // These are all that SQLite says when it cannot make its log or the log's index.
            Some(ErrorCode::CannotOpen | ErrorCode::ReadOnly | ErrorCode::SystemIoFailure) => {
                self.unusable(with_state_of_disk(error, self.probe_disk()))
            }
            _ => self.unusable(error),
        }
    }

    /// Writes to a file beside the store that has no name, and so leaves nothing behind.
    pub(super) fn probe_disk(&self) -> io::Result<()> {
        let path = std::path::absolute(&self.0)?;
        tempfile::tempfile_in(path.parent().unwrap_or(&path))?.write_all(&vec![0; PROBE_BYTES])
    }

    pub(super) fn unusable(&self, cause: impl fmt::Display) -> String {
        format!("cannot use {self}: {cause}")
    }

    pub(super) fn damaged(&self, cause: impl fmt::Display) -> String {
        format!(
            "{self} is damaged ({cause}) and is left as it is; move it away to store calls again"
        )
    }
}

impl fmt::Display for StoreFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.display().fmt(f)
    }
}

/// Puts what is wrong with the disk, if the probe shows that, before SQLite's own words.
fn with_state_of_disk(said: impl fmt::Display, probe: io::Result<()>) -> String {
    match probe.map_err(|error| error.kind()) {
        Err(ErrorKind::StorageFull) => format!("the disk is full ({said})"),
        Err(ErrorKind::QuotaExceeded) => format!("the disk quota is used up ({said})"),
        Err(ErrorKind::ReadOnlyFilesystem) => format!("the disk is read-only ({said})"),
        _ => said.to_string(),
    }
}

/// Renames a file so that after a power cut it is either whole at `path` or not there at all.
pub(super) fn put_in_place(draft: &Path, path: &Path) -> io::Result<()> {
    File::open(draft)?.sync_all()?;
    fs::rename(draft, path)?;
    File::open(std::path::absolute(path)?.parent().unwrap_or(path))?.sync_all()
}

fn remove(path: &Path) -> io::Result<()> {
    fs::remove_file(path).or_else(|error| match error.kind() {
        ErrorKind::NotFound => Ok(()),
        _ => Err(error),
    })
}

#[cfg(test)]
mod tests {
    use rusqlite::ffi;

    use super::*;

    #[test]
    fn a_full_or_read_only_disk_is_named_where_sqlite_is_vague() {
        for (kind, expected) in [
            (ErrorKind::StorageFull, "the disk is full (I/O error)"),
            (ErrorKind::QuotaExceeded, "the disk quota is used up (I/O error)"),
            (ErrorKind::ReadOnlyFilesystem, "the disk is read-only (I/O error)"),
            (ErrorKind::NotFound, "I/O error"),
        ] {
            assert_eq!(with_state_of_disk("I/O error", Err(kind.into())), expected);
        }
    }

    #[test]
    fn a_sound_disk_is_not_blamed_and_is_left_as_it_was() {
        let folder = tempfile::tempdir().unwrap();
        let file = StoreFile::in_folder(folder.path());
        let error = rusqlite::Error::SqliteFailure(ffi::Error::new(ffi::SQLITE_IOERR), None);
        assert_eq!(file.explain(&error), file.unusable(&error));
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
    }
}
