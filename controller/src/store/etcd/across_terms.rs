//! What each term's lease takes over from the one before.

use std::sync::Arc;

use hoistway_store::{Change, History, Memory, OwnFolder};
use parking_lot::Mutex;

use super::folder_writer::FolderWriter;
use crate::Disk;

#[derive(Clone, Debug, Default)]
pub(super) struct AcrossTerms {
    pub(super) memory: Arc<Mutex<Memory>>,
    pub(super) folder: Arc<Mutex<OwnFolder>>,
    /// Absent if the controller has no data folder.
    writer: Option<Arc<FolderWriter>>,
}

impl AcrossTerms {
    pub(super) fn with(disk: Disk) -> Self {
        let known = Self::knowing(OwnFolder::new(disk.first_read()));
        Self { writer: Some(FolderWriter::start(disk)), ..known }
    }

    pub(super) fn knowing(folder: OwnFolder) -> Self {
        Self { folder: Arc::new(Mutex::new(folder)), ..Self::default() }
    }

    /// Changes what is known of the data folder, and writes that to it if it is held.
    pub(super) fn write(
        &self,
        change: impl FnOnce(&mut OwnFolder) -> Vec<Change>,
        history: History,
    ) {
        let changes = change(&mut self.folder.lock());
        if let Some(writer) = &self.writer {
            writer.add(changes, history);
        }
    }
}
