//! What each term's lease takes over from the one before.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use hoistway_store::{Change, History, Memory, OwnFolder};

use super::folder_writer::FolderWriter;
use crate::Disk;

#[derive(Clone, Debug, Default)]
pub(super) struct AcrossTerms {
    memory: Arc<Mutex<Memory>>,
    folder: Arc<Mutex<OwnFolder>>,
    /// Absent if the controller has no data folder.
    writer: Option<Arc<FolderWriter>>,
}

impl AcrossTerms {
    pub(super) fn with(disk: Disk) -> Self {
        let folder = Arc::new(Mutex::new(OwnFolder::new(disk.first_read())));
        Self { folder, writer: Some(FolderWriter::start(disk)), ..Self::default() }
    }

    pub(super) fn memory(&self) -> MutexGuard<'_, Memory> {
        self.memory.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn folder(&self) -> MutexGuard<'_, OwnFolder> {
        self.folder.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Writes to the data folder, if there is one.
    pub(super) fn write(
        &self,
        change: impl FnOnce(&mut OwnFolder) -> Vec<Change>,
        history: History,
    ) {
        if let Some(writer) = &self.writer {
            writer.add(change(&mut self.folder()), history);
        }
    }
}
