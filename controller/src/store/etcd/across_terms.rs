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
        let known = Self::knowing(OwnFolder::new(disk.first_read()));
        Self { writer: Some(FolderWriter::start(disk)), ..known }
    }

    pub(super) fn knowing(folder: OwnFolder) -> Self {
        Self { folder: Arc::new(Mutex::new(folder)), ..Self::default() }
    }

    pub(super) fn memory(&self) -> MutexGuard<'_, Memory> {
        self.memory.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn folder(&self) -> MutexGuard<'_, OwnFolder> {
        self.folder.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Changes what is known of the data folder, and writes that to it if it is held.
    pub(super) fn write(
        &self,
        change: impl FnOnce(&mut OwnFolder) -> Vec<Change>,
        history: History,
    ) {
        let changes = change(&mut self.folder());
        if let Some(writer) = &self.writer {
            writer.add(changes, history);
        }
    }
}
