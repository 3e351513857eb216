//! Writes to the controller's own data folder, without holding up a write to etcd.

use std::{collections::BTreeMap, sync::Arc, time::Duration};

use hoistway_store::{Batch, Bytes, Change, History, Key};
use parking_lot::Mutex;
use tokio::{sync::Notify, time::sleep};

use crate::Disk;

const RETRY: Duration = Duration::from_secs(1);

#[derive(Debug, Default)]
pub(super) struct FolderWriter {
    unwritten: Mutex<Unwritten>,
    has_work: Notify,
}

#[derive(Debug, Default)]
struct Unwritten {
    records: BTreeMap<Key, Option<Bytes>>,
    history: History,
}

impl FolderWriter {
    pub(super) fn start(disk: Disk) -> Arc<Self> {
        let writer = Arc::<Self>::default();
        tokio::spawn(writer.clone().keep_writing(disk));
        writer
    }

    pub(super) fn add(&self, changes: Vec<Change>, history: History) {
        if !changes.is_empty() || !history.is_empty() {
            self.unwritten.lock().append(changes, history);
            self.has_work.notify_one();
        }
    }

    /// The first write makes the file, so that `hoistway history` finds one from the start.
    async fn keep_writing(self: Arc<Self>, disk: Disk) {
        let (mut pending, mut fault) = (Unwritten::default(), None);
        loop {
            let new = std::mem::take(&mut *self.unwritten.lock());
            pending.append(new.records, new.history);
            let changes = Vec::from_iter(pending.records.clone());
            let batch = Batch { changes, history: pending.history.clone() };
            let Err(cause) = disk.write_unmerged(batch).await else {
                (pending, fault) = (Unwritten::default(), None);
                self.has_work.notified().await;
                continue;
            };
            if fault.replace(cause.clone()).as_ref() != Some(&cause) {
                tracing::warn!(cause, "the data folder cannot be written; will keep trying");
            }
            sleep(RETRY).await;
        }
    }
}

impl Unwritten {
    fn append(&mut self, changes: impl IntoIterator<Item = Change>, history: History) {
        self.records.extend(changes);
        self.history.append(history);
    }
}
