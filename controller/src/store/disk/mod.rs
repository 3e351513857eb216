//! The store as one SQLite file in a folder.

mod access;
mod file;
mod folder;
mod history;
mod read;
mod spare;
mod stamp;
mod tools;
mod upgrade;
mod write;

use std::{path::Path, sync::Arc, time::Duration};

use hoistway_store::{Batch, FORMATS, Loaded, OwnFolder, Unreadable, WriteError};
use parking_lot::Mutex;
use tokio::{task::spawn_blocking, time::timeout};

use self::folder::Folder;
pub use self::{
    file::StoreFile,
    history::{Coverage, HISTORY_ROWS, HistoryReader},
};
use super::{Backend, StoreError};

/// How long a controller waits for its store before it starts without it.
const FIRST_READ: Duration = Duration::from_secs(5);

/// A data folder, and what was in it at start.
#[derive(Debug)]
pub struct Disk {
    folder: Arc<Mutex<Folder>>,
    first_read: Result<Loaded, Unreadable>,
}

impl Disk {
    /// Takes the folder and reads it. A disk that fails or hangs, or a damaged store, is no error.
    pub async fn open(path: &Path, history_rows: u32) -> Result<Self, StoreError> {
        let mut folder = Folder::new(path, FORMATS);
        folder.history_rows = history_rows;
        let folder = Arc::new(Mutex::new(folder));
        let hung = format!("{} has not answered in {FIRST_READ:?}", path.display());
        let read = |folder: &mut Folder| match folder.read() {
            Err(refusal @ StoreError::Refusal(_)) => Err(refusal),
            outcome => Ok(outcome.map_err(|fault| folder.unreadable(&fault))),
        };
        let first_read = match timeout(FIRST_READ, in_folder(&folder, read)).await {
            Ok(Ok(outcome)) => outcome?,
            Ok(Err(cause)) => Err(cause.into()),
            Err(_) => Err(hung.into()),
        };
        Ok(Self { folder, first_read })
    }

    /// Refuses what [`Self::open`] would, though another controller may hold the folder.
    pub fn check(path: &Path) -> Result<OwnFolder, StoreError> {
        access::check_folder(path)?;
        StoreFile::in_folder(path).peek()
    }

    pub(crate) fn first_read(&self) -> Result<Loaded, Unreadable> {
        self.first_read.clone()
    }

    /// Writes for a controller whose state is in etcd, and which so has nothing to merge first.
    pub(super) async fn write_unmerged(&self, batch: Batch) -> Result<(), String> {
        in_folder(&self.folder, move |folder| folder.write_unmerged(&batch)).await?
    }
}

impl Backend for Disk {
    const IS_SHARED: bool = false;
    const PATIENCE_S: f64 = 2.0;

    async fn read(&mut self) -> Result<Loaded, Unreadable> {
        let read = |folder: &mut Folder| folder.read().map_err(|error| folder.unreadable(&error));
        in_folder(&self.folder, read).await?
    }

    async fn write(&mut self, batch: Batch) -> Result<(), WriteError> {
        let written = in_folder(&self.folder, move |folder| folder.write(&batch)).await;
        written.map_err(WriteError::Failed)?
    }
}

/// Does blocking work on a thread that may block.
async fn in_folder<T: Send + 'static>(
    folder: &Arc<Mutex<Folder>>,
    work: impl FnOnce(&mut Folder) -> T + Send + 'static,
) -> Result<T, String> {
    let folder = folder.clone();
    let work = move || work(&mut folder.lock());
    spawn_blocking(work).await.map_err(|error| error.to_string())
}
