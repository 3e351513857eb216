//! What an operator can do with an SQLite store, whether or not its controller is running.

use std::{fmt::Display, path::Path};

use hoistway_store::{Batch, FORMATS, Loaded, OwnFolder, Records, Survey, Unreadable};
use rusqlite::Connection;
use tempfile::TempDir;

use super::{
    HISTORY_ROWS, StoreError, StoreFile,
    file::put_in_place,
    read::{Condition, Depth},
    spare::Spare,
    write::{self, Progress},
};

impl StoreFile {
    /// What a controller would read, though another may hold the folder. A missing store is empty.
    pub fn peek(&self) -> Result<OwnFolder, StoreError> {
        let spare = Spare::read(self).records;
        Ok(OwnFolder::new(match self.inspect(FORMATS, Depth::InUse) {
            Ok(found) => Ok(Loaded { spare, ..found.loaded }),
            Err(StoreError::Fault(cause)) if self.0.exists() => Err(Unreadable { cause, spare }),
            Err(StoreError::Fault(_)) => Ok(Loaded::default()),
            Err(refusal) => return Err(refusal),
        }))
    }

    /// Checks every page and every record.
    pub fn check(&self) -> Result<Survey, StoreError> {
        let found = self.inspect(FORMATS, Depth::Whole)?;
        if matches!(found.condition, Condition::Absent) && found.loaded.loss.is_none() {
            return Err(self.missing());
        }
        let mut survey = Survey::of(&found.loaded.records);
        let is_empty =
            survey.groups.is_empty() && survey.problems.is_empty() && found.loaded.loss.is_none();
        let prefix = found.loaded.records.prefix_in_etcd();
        if is_empty || prefix.is_some() {
            let place = prefix.map(|prefix| format!(" at {prefix}")).unwrap_or_default();
            return Err(StoreError::Refusal(format!(
                "{self} has only the history of a controller whose state is in etcd{place}; give --etcd"
            )));
        }
        survey.problems.splice(0..0, found.loaded.loss);
        Ok(survey)
    }

    /// Copies the store as it is at one moment, to a new file.
    pub fn back_up(&self, to: &Path) -> Result<(), StoreError> {
        let (reader, _) = self.open_to_read(FORMATS)?.ok_or_else(|| self.missing())?;
        make_new(to, |draft| copy_to(&reader, draft))
    }

    /// Makes a new store that holds these records.
    pub fn create(&self, records: Records) -> Result<(), StoreError> {
        let changes = records.0.into_iter().map(|(key, json)| (key, Some(json))).collect();
        let batch = Batch { changes, ..Batch::default() };
        make_new(&self.0, |draft| {
            write::transact(
                &mut write::create(draft, FORMATS)?,
                &batch,
                Progress::default(),
                HISTORY_ROWS,
            )
            .map(drop)
        })
    }

    pub(super) fn missing(&self) -> StoreError {
        let why = self.loss_of_whole_file(false).map(|loss| format!(" ({loss})"));
        StoreError::Refusal(format!("there is no store at {self}{}", why.unwrap_or_default()))
    }
}

/// Copies in one read transaction, which holds up no writer.
pub(super) fn copy_to(connection: &Connection, path: &Path) -> rusqlite::Result<()> {
    // An absolute path cannot be taken for a `file:` URI.
    let path = std::path::absolute(path).unwrap_or(path.to_owned());
    let path = path.as_os_str().as_encoded_bytes();
    connection.execute("VACUUM INTO CAST(? AS TEXT)", [path]).map(drop)
}

/// The file gets its name only once it is whole.
fn make_new(
    path: &Path,
    fill: impl FnOnce(&Path) -> rusqlite::Result<()>,
) -> Result<(), StoreError> {
    let cannot = |cause: &dyn Display| format!("cannot write {}: {cause}", path.display());
    if path.symlink_metadata().is_ok() {
        return Err(StoreError::Refusal(cannot(&"it exists already; give a new file's name")));
    }
    let folder = path.parent().filter(|folder| folder.is_dir() || folder.as_os_str().is_empty());
    let folder = folder.ok_or_else(|| StoreError::Refusal(cannot(&"there is no such folder")))?;
    let drafts =
        TempDir::new_in(folder).map_err(|error| StoreError::Refusal(cannot(&error.kind())))?;
    let draft = drafts.path().join("draft");
    fill(&draft).map_err(|error| StoreError::Fault(cannot(&error)))?;
    put_in_place(&draft, path).map_err(|error| StoreError::Fault(cannot(&error)))
}
