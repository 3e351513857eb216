//! Tells whether anyone else has touched a store's files. SQLite itself does not look: it would go
//! on writing to a file that has been cut, replaced or deleted.

use std::{fs, os::unix::fs::MetadataExt, path::Path, time::SystemTime};

use super::StoreFile;

/// The state of a store's files at one moment.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Stamp {
    folder: Option<FileId>,
    database: Option<FileStamp>,
    log: Option<FileStamp>,
    /// Only while we have it mapped into memory, where reading a part that was cut off is fatal.
    log_index: Option<(FileId, u64)>,
}

/// A device and an inode.
pub(super) type FileId = (u64, u64);

#[derive(Clone, Copy, Debug, PartialEq)]
struct FileStamp {
    id: FileId,
    bytes: u64,
    modified: Option<SystemTime>,
}

impl Stamp {
    pub(super) fn of(file: &StoreFile, is_connected: bool) -> Self {
        let log_index = is_connected.then(|| FileStamp::of(&file.log_index())).flatten();
        Self {
            folder: file.0.parent().and_then(FileStamp::of).map(|folder| folder.id),
            database: FileStamp::of(&file.0),
            // A reader may leave an empty log where there was none.
            log: FileStamp::of(&file.log()).filter(|log| log.bytes > 0),
            log_index: log_index.map(|index| (index.id, index.bytes)),
        }
    }

    /// Whether another database has been put in place since `earlier`, beside the old one's log.
    pub(super) fn has_foreign_log(&self, earlier: &Self) -> bool {
        let is_replaced = self.database.zip(earlier.database).is_some_and(|(a, b)| a.id != b.id);
        is_replaced && self.log.is_some() && self.log == earlier.log
    }
}

impl FileStamp {
    fn of(path: &Path) -> Option<Self> {
        let file = fs::metadata(path).ok()?;
        Some(Self { id: id_of(&file), bytes: file.len(), modified: file.modified().ok() })
    }
}

pub(super) fn id_of(file: &fs::Metadata) -> FileId {
    (file.dev(), file.ino())
}
