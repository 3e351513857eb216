//! A data folder that this process holds. It writes only to files that are as it last saw them.

use std::{
    fs::{self, File, TryLockError},
    path::{Path, PathBuf},
    thread,
    time::Duration,
};

use hoistway_store::{Batch, Formats, Loaded, Unreadable, WriteError};
use rusqlite::{Connection, config::DbConfig};

use super::{
    HISTORY_ROWS, StoreError, StoreFile,
    access::{make_private, open_folder},
    file::put_in_place,
    read::{Condition, Depth, Inspection},
    spare::Spare,
    stamp::{Stamp, id_of},
    upgrade::upgrade,
    write::{self, Progress},
};

/// A controller that has just been killed may take a moment to let go of the folder.
const LOCK_TRIES: u32 = 25;
const LOCK_PAUSE: Duration = Duration::from_millis(20);

#[derive(Debug)]
pub(super) struct Folder {
    path: PathBuf,
    file: StoreFile,
    formats: Formats,
    /// The most served calls that are kept, over all groups.
    pub(super) history_rows: u32,
    lock: Option<File>,
    /// Absent until the store has been read, and again after any failure.
    condition: Option<Condition>,
    connection: Option<Connection>,
    /// The files as they were at the latest read or write.
    stamp: Stamp,
    progress: Progress,
    spare: Spare,
    /// Whether the latest read found that writes were lost.
    has_loss: bool,
    /// Whether a store has been here, even one that could not be read.
    has_had_store: bool,
}

impl Folder {
    pub(super) fn new(path: &Path, formats: Formats) -> Self {
        Self {
            path: path.to_owned(),
            file: StoreFile::in_folder(path),
            formats,
            history_rows: HISTORY_ROWS,
            lock: None,
            condition: None,
            connection: None,
            stamp: Stamp::default(),
            progress: Progress::default(),
            spare: Spare::default(),
            has_loss: false,
            has_had_store: false,
        }
    }

    /// Checks the whole file, and reads its records.
    pub(super) fn read(&mut self) -> Result<Loaded, StoreError> {
        self.disconnect();
        self.lock()?;
        self.spare = Spare::read(&self.file);
        if Stamp::of(&self.file, false).has_foreign_log(&self.stamp)
            || self.file.is_backup_beside_a_log()
        {
            self.file
                .set_log_aside()
                .map_err(|error| StoreError::Fault(self.file.unusable(error)))?;
        }
        let stamp = Stamp::of(&self.file, false);
        self.has_had_store |= self.file.0.exists();

        let Inspection { condition, mut loaded, writes } =
            self.file.inspect(self.formats, Depth::InUse)?;
        // Only now, since a file that could not be read may be mended by putting a copy in its place.
        self.stamp = stamp;
        if matches!(condition, Condition::Absent) {
            loaded.loss = loaded.loss.or_else(|| self.file.loss_of_whole_file(self.has_had_store));
        }
        if writes != self.progress.writes || loaded.loss.is_some() {
            self.progress = Progress { writes, first_history_id: None };
        }
        (self.condition, self.has_loss) = (Some(condition), loaded.loss.is_some());
        Ok(Loaded { spare: self.spare.records.clone(), ..loaded })
    }

    /// What there is to go on with, after a read has failed.
    pub(super) fn unreadable(&self, error: &StoreError) -> Unreadable {
        Unreadable { cause: error.to_string(), spare: self.spare.records.clone() }
    }

    pub(super) fn write(&mut self, batch: &Batch) -> Result<(), WriteError> {
        let is_untouched = Stamp::of(&self.file, self.connection.is_some()) == self.stamp;
        let written = match self.condition.clone().filter(|_| is_untouched) {
            None => Err(WriteError::Changed),
            Some(Condition::Damaged(cause)) => Err(WriteError::Failed(cause)),
            Some(Condition::Absent) => self.create(batch).map_err(WriteError::Failed),
            Some(_) if batch.is_empty() => return Ok(()),
            Some(Condition::Sound(format)) => {
                self.update(format, batch).map_err(WriteError::Failed)
            }
        };
        self.progress = written.inspect_err(|_| self.disconnect())?;
        self.stamp = Stamp::of(&self.file, self.connection.is_some());
        (self.condition, self.has_loss) = (Some(Condition::Sound(self.formats.latest())), false);
        self.has_had_store = true;
        // Without the note, a later loss may go unseen. That is no reason to fail this write.
        let _ = self.file.note_writes(self.progress.writes);
        Ok(())
    }

    pub(super) fn write_unmerged(&mut self, batch: &Batch) -> Result<(), String> {
        let mut written = self.write(batch);
        if written == Err(WriteError::Changed) {
            self.read().map_err(|error| error.to_string())?;
            written = self.write(batch);
        }
        written.map_err(|error| match error {
            WriteError::Changed => self.file.unusable("another program keeps changing it"),
            WriteError::Failed(cause) => cause,
        })
    }

    /// The new store has its first batch before it has its name, so any alert is in it.
    fn create(&mut self, batch: &Batch) -> Result<Progress, String> {
        let unusable = |error| self.file.unusable(error);
        self.spare.write(&batch.changes).map_err(unusable)?;
        let draft = self.file.set_log_aside().and_then(|()| self.file.draft()).map_err(unusable)?;
        let progress = write::create(&draft, self.formats)
            .and_then(|mut connection| {
                write::transact(&mut connection, batch, self.progress, self.history_rows)
            })
            .map_err(|error| self.file.explain(&error))?;
        put_in_place(&draft, &self.file.0).map_err(unusable).map(|()| progress)
    }

    fn update(&mut self, format: u32, batch: &Batch) -> Result<Progress, String> {
        let file = &self.file;
        let connection = match &mut self.connection {
            Some(connection) => connection,
            unopened => {
                if self.has_loss {
                    file.keep_log().map_err(|error| file.unusable(error))?;
                }
                let connection =
                    unopened.insert(write::connect(file).map_err(|it| file.explain(&it))?);
                upgrade(connection, file, self.formats, format)?;
                connection
            }
        };
        self.spare.write(&batch.changes).map_err(|error| file.unusable(error))?;
        write::transact(connection, batch, self.progress, self.history_rows)
            .map_err(|error| file.explain(&error))
    }

    /// Closing would otherwise copy the log into a file that may be damaged, or not ours.
    fn disconnect(&mut self) {
        self.condition = None;
        if let Some(connection) = self.connection.take() {
            let _ = connection.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, true);
        }
    }

    /// The lock is on the folder itself, which works on a read-only disk too.
    fn lock(&mut self) -> Result<(), StoreError> {
        let name = self.path.display();
        let held = self.lock.as_ref().and_then(|lock| lock.metadata().ok()).map(|it| id_of(&it));
        if held.is_some() && held == fs::metadata(&self.path).ok().map(|it| id_of(&it)) {
            return Ok(());
        }
        let folder = open_folder(&self.path)?;
        for _ in 0..LOCK_TRIES {
            match folder.try_lock() {
                Ok(()) => {
                    make_private(&self.path);
                    self.lock = Some(folder);
                    return Ok(());
                }
                Err(TryLockError::WouldBlock) => thread::sleep(LOCK_PAUSE),
                Err(error) => {
                    return Err(StoreError::Fault(format!("cannot lock {name}: {error}")));
                }
            }
        }
        Err(StoreError::Refusal(format!(
            "the store at {name} is held by another controller; give each its own --data-dir"
        )))
    }
}

impl Drop for Folder {
    /// A connection that is merely dropped folds the log into the database, leaving one file.
    fn drop(&mut self) {
        if Stamp::of(&self.file, true) != self.stamp {
            self.disconnect();
        }
        self.connection = None;
    }
}

#[cfg(test)]
mod tests {
    use hoistway_store::{FORMATS, Key, Part};

    use super::*;

    fn put(group: &str) -> Batch {
        Batch { changes: vec![(Part::State.of(group), Some(b"{}"[..].into()))], ..Batch::default() }
    }

    /// A folder whose first group is in the database, and whose others are in the log.
    fn holding(path: &Path, groups: &[&str]) -> Folder {
        let mut folder = Folder::new(path, FORMATS);
        folder.read().unwrap();
        groups.iter().for_each(|group| folder.write(&put(group)).unwrap());
        folder
    }

    fn groups(loaded: &Loaded) -> Vec<&str> {
        loaded.records.0.keys().filter_map(Key::group).collect()
    }

    #[test]
    fn nothing_is_written_before_a_read_or_after_another_programs_write() {
        let data = tempfile::tempdir().unwrap();
        assert_eq!(Folder::new(data.path(), FORMATS).write(&put("a")), Err(WriteError::Changed));

        let mut folder = holding(data.path(), &["a", "b"]);
        let read =
            super::super::HistoryReader::open(folder.file.clone()).unwrap().coverage().unwrap();
        assert_eq!((read.begins_s, folder.write(&put("c"))), (None, Ok(())));
        write::put(&Connection::open(&folder.file.0).unwrap(), "state/d", Some(b"{}")).unwrap();
        assert_eq!(folder.write(&Batch::default()), Err(WriteError::Changed));
        let loaded = folder.read().unwrap();
        assert_eq!((groups(&loaded), &loaded.loss), (vec!["a", "b", "c", "d"], &None));
    }

    #[test]
    fn our_log_is_never_applied_to_a_database_that_has_been_put_in_place_of_ours() {
        let [data, other] = [(); 2].map(|()| tempfile::tempdir().unwrap());
        let mut folder = holding(data.path(), &["a", "b"]);
        drop(holding(other.path(), &["x", "y"]));
        fs::rename(StoreFile::in_folder(other.path()).0, &folder.file.0).unwrap();
        assert_eq!(groups(&folder.read().unwrap()), ["x", "y"]);
        assert!(folder.file.with_suffix(".old-log").exists());
    }

    /// The same, after its controller has been killed.
    fn killed(path: &Path, groups: &[&str]) -> Folder {
        holding(path, groups).disconnect();
        Folder::new(path, FORMATS)
    }

    #[test]
    fn an_old_log_is_never_applied_to_a_backup_that_has_been_restored() {
        let data = tempfile::tempdir().unwrap();
        let backup = data.path().join("backup.db");
        holding(data.path(), &["a"]).file.back_up(&backup).unwrap();
        let mut folder = killed(data.path(), &["b", "c"]);
        fs::copy(backup, &folder.file.0).unwrap();
        assert_eq!(groups(&folder.file.inspect(FORMATS, Depth::InUse).unwrap().loaded), ["a"]);
        assert_eq!(groups(&folder.read().unwrap()), ["a"]);
        assert!(folder.file.with_suffix(".old-log").exists());
    }

    #[test]
    fn a_database_that_is_mended_by_a_copy_keeps_its_log() {
        let data = tempfile::tempdir().unwrap();
        let mut folder = killed(data.path(), &["a", "b"]);
        let copy = data.path().join("copy.db");
        fs::rename(&folder.file.0, &copy).unwrap();
        fs::create_dir(&folder.file.0).unwrap();
        folder.read().unwrap_err();
        fs::remove_dir(&folder.file.0).and_then(|()| fs::rename(copy, &folder.file.0)).unwrap();
        assert_eq!(groups(&folder.read().unwrap()), ["a", "b"]);
    }

    #[test]
    fn a_key_that_differs_from_its_index_is_damage() {
        let data = tempfile::tempdir().unwrap();
        drop(holding(data.path(), &["a", "b"]));
        let mut folder = Folder::new(data.path(), FORMATS);
        let mut bytes = fs::read(&folder.file.0).unwrap();
        let key = bytes.windows(9).position(|it| it == b"state/a{}").unwrap();
        bytes[key] = b'S';
        fs::write(&folder.file.0, bytes).unwrap();
        assert!(folder.read().unwrap().loss.unwrap().contains("is damaged"));
    }

    #[test]
    fn the_log_of_an_emptied_database_is_kept() {
        ["", "\n"].into_iter().for_each(log_is_kept_after_writing);
    }

    fn log_is_kept_after_writing(contents: &str) {
        let data = tempfile::tempdir().unwrap();
        let mut folder = holding(data.path(), &["a", "b"]);
        let log = fs::read(folder.file.log()).unwrap();
        fs::write(&folder.file.0, contents).unwrap();
        assert!(folder.read().unwrap().loss.unwrap().ends_with("hoistway.db is empty"));
        folder.write(&put("c")).unwrap();
        assert_eq!(fs::read(folder.file.with_suffix(".old-log")).unwrap(), log);
        let loaded = folder.read().unwrap();
        assert_eq!((groups(&loaded), &loaded.loss), (vec!["c"], &None));
    }

    #[test]
    fn damage_to_the_history_alone_leaves_the_records_readable_and_the_file_unwritten() {
        let data = tempfile::tempdir().unwrap();
        drop(holding(data.path(), &["a", "b"]));
        let mut folder = Folder::new(data.path(), FORMATS);
        let mut bytes = fs::read(&folder.file.0).unwrap();
        // The pages are those of the schema, the records, their index and the history.
        bytes[3 * 4096..].fill(0xa5);
        fs::write(&folder.file.0, &bytes).unwrap();

        let loaded = folder.read().unwrap();
        assert_eq!(groups(&loaded), ["a", "b"]);
        assert!(loaded.loss.unwrap().contains("is damaged"));
        assert!(matches!(folder.write(&put("c")), Err(WriteError::Failed(_))));
        assert_eq!(fs::read(&folder.file.0).unwrap(), bytes);
    }
}
