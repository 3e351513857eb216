//! The store as one SQLite file in a folder.

use std::{
    fs::{DirBuilder, File, TryLockError},
    io::ErrorKind,
    os::unix::fs::DirBuilderExt,
    path::{Path, PathBuf},
    sync::{Arc, Mutex, PoisonError},
    thread,
    time::Duration,
};

use percent_encoding::{NON_ALPHANUMERIC, percent_encode};
use rusqlite::{Connection, ErrorCode, OpenFlags, config::DbConfig, params};

use super::{Backend, Batch, Fault, Records, Served, StoreError, records::FORMAT};

const FILE: &str = "hoistway.db";
/// "Hois" in ASCII. It tells our files from other programs'.
const APPLICATION_ID: i64 = 0x486f_6973;
/// The most served calls that are kept, over all groups.
const MOST_HISTORY: i64 = 100_000;
/// A controller that has just been killed may take a moment to let go of the folder.
const LOCK_TRIES: u32 = 25;
const LOCK_PAUSE: Duration = Duration::from_millis(20);

const SCHEMA: &str = "
    CREATE TABLE records (key TEXT PRIMARY KEY, json TEXT NOT NULL) STRICT;
    CREATE TABLE history (
        id INTEGER PRIMARY KEY,
        group_name TEXT NOT NULL,
        floor TEXT NOT NULL,
        direction TEXT NOT NULL,
        car TEXT NOT NULL,
        lit_unix_s REAL NOT NULL,
        answered_after_s REAL NOT NULL
    ) STRICT;";

/// A data folder that this process holds, and what was in it.
#[derive(Clone, Debug)]
pub struct Disk {
    folder: Arc<Mutex<Folder>>,
    pub(in crate::service) records: Records,
    pub(in crate::service) fault: Fault,
}

#[derive(Debug)]
struct Folder {
    path: PathBuf,
    lock: Option<File>,
    connection: Option<Connection>,
}

enum Trouble {
    /// Using the store would do harm, so the controller must not start.
    Refusal(StoreError),
    /// The lifts can run without it.
    Fault(String),
}

impl Disk {
    /// Takes the folder and reads it. A disk that fails, or a damaged store, is no error here.
    pub fn open(path: &Path) -> Result<Self, StoreError> {
        let mut folder = Folder { path: path.to_owned(), lock: None, connection: None };
        let (records, fault) = match folder.load() {
            Ok(records) => (records, folder.connect().err().map(|error| folder.explain(&error))),
            Err(Trouble::Fault(cause)) => (Records::default(), Some(cause)),
            Err(Trouble::Refusal(error)) => return Err(error),
        };
        Ok(Self { folder: Arc::new(Mutex::new(folder)), records, fault })
    }
}

impl Backend for Disk {
    async fn write(&mut self, batch: Batch) -> Result<(), String> {
        let folder = self.folder.clone();
        let write = move || folder.lock().unwrap_or_else(PoisonError::into_inner).write(&batch);
        tokio::task::spawn_blocking(write).await.map_err(|error| error.to_string())?
    }
}

impl Folder {
    fn file(&self) -> PathBuf {
        self.path.join(FILE)
    }

    /// The lock is on the folder itself, which works on a read-only disk too.
    fn lock(&mut self) -> Result<(), Trouble> {
        let name = self.path.display();
        let made = DirBuilder::new().recursive(true).mode(0o750).create(&self.path);
        let folder =
            made.and_then(|()| File::open(&self.path)).map_err(|error| match error.kind() {
                ErrorKind::AlreadyExists | ErrorKind::NotADirectory => Trouble::Refusal(
                    StoreError(format!("{name} cannot be a data folder: a file is in the way")),
                ),
                _ => Trouble::Fault(format!("cannot use the folder {name}: {error}")),
            })?;
        self.lock = None;
        for _ in 0..LOCK_TRIES {
            match folder.try_lock() {
                Ok(()) => {
                    self.lock = Some(folder);
                    return Ok(());
                }
                Err(TryLockError::WouldBlock) => thread::sleep(LOCK_PAUSE),
                Err(error) => return Err(Trouble::Fault(format!("cannot lock {name}: {error}"))),
            }
        }
        Err(Trouble::Refusal(StoreError(format!(
            "the store at {name} is held by another controller; give each its own --data-dir"
        ))))
    }

    /// Checks the whole file, and reads its records, through a connection that cannot change it.
    fn load(&mut self) -> Result<Records, Trouble> {
        self.lock()?;
        let Some(reader) = open_to_read(&self.file())? else { return Ok(Records::default()) };
        let failed = |error| Trouble::Fault(self.explain(&error));
        let damaged = |cause| Trouble::Fault(damaged(&self.file(), cause));
        let verdict: String =
            reader.query_row("PRAGMA quick_check(1)", [], |row| row.get(0)).map_err(failed)?;
        if verdict != "ok" {
            return Err(damaged(verdict.replace('\n', " ")));
        }
        let read = || {
            let mut select = reader.prepare("SELECT key, json FROM records")?;
            select.query_map([], |row| row.try_into())?.collect::<Result<_, _>>()
        };
        let records = Records(read().map_err(failed)?);
        records.check().map(|()| records).map_err(damaged)
    }

    fn connect(&mut self) -> rusqlite::Result<()> {
        let connection = Connection::open(self.file())?;
        connection.execute_batch("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;")?;
        if pragma(&connection, "user_version")? == 0 {
            connection.execute_batch(&format!(
                "BEGIN; {SCHEMA} PRAGMA application_id = {APPLICATION_ID}; \
                 PRAGMA user_version = {FORMAT}; COMMIT;"
            ))?;
        }
        self.connection = Some(connection);
        Ok(())
    }

    /// After any failure the file is checked again before it is written to.
    fn write(&mut self, batch: &Batch) -> Result<(), String> {
        if self.connection.is_none() {
            self.load().map_err(Trouble::into_text)?;
            self.connect().map_err(|error| self.explain(&error))?;
        }
        let Some(mut connection) = self.connection.take() else {
            return Err("not open".to_owned());
        };
        let written = match self.file().exists() {
            true => transact(&mut connection, batch).map_err(|error| self.explain(&error)),
            false => Err(format!("{} has been removed", self.file().display())),
        };
        match written {
            Ok(()) => self.connection = Some(connection),
            // Closing would otherwise copy the log into a file that may be damaged.
            Err(_) => {
                drop(connection.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, true))
            }
        }
        written
    }

    fn explain(&self, error: &rusqlite::Error) -> String {
        explain(&self.file(), error)
    }
}

impl Trouble {
    fn into_text(self) -> String {
        match self {
            Self::Refusal(StoreError(text)) | Self::Fault(text) => text,
        }
    }
}

fn transact(connection: &mut Connection, batch: &Batch) -> rusqlite::Result<()> {
    let transaction = connection.transaction()?;
    for (key, json) in &batch.records.0 {
        transaction
            .prepare_cached("INSERT OR REPLACE INTO records VALUES (?, ?)")?
            .execute((key, json))?;
    }
    for Served { group, floor, direction, car, lit_unix_s, answered_after_s } in &batch.served {
        let mut insert =
            transaction.prepare_cached("INSERT INTO history VALUES (NULL, ?, ?, ?, ?, ?, ?)")?;
        let id =
            insert.insert(params![group, floor, direction, car, lit_unix_s, answered_after_s])?;
        transaction
            .prepare_cached("DELETE FROM history WHERE id <= ?")?
            .execute([id.saturating_sub(MOST_HISTORY)])?;
    }
    transaction.commit()
}

/// A connection to a store that we can read, or none if nothing has been stored yet.
fn open_to_read(file: &Path) -> Result<Option<Connection>, Trouble> {
    if matches!(file.try_exists(), Ok(false)) {
        return Ok(None);
    }
    let open = |option: &str| {
        let path = percent_encode(file.as_os_str().as_encoded_bytes(), NON_ALPHANUMERIC);
        let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
        let reader = Connection::open_with_flags(format!("file:{path}?{option}"), flags)?;
        let marks =
            ["user_version", "application_id", "schema_version"].map(|name| pragma(&reader, name));
        Ok((marks.into_iter().collect::<rusqlite::Result<Vec<i64>>>()?, reader))
    };
    // On a read-only disk SQLite cannot make the log that it reads through. With none there, the
    // file is whole by itself.
    let has_log = file.with_extension("db-wal").exists();
    let opened = open("")
        .or_else(|error: rusqlite::Error| if has_log { Err(error) } else { open("immutable=1") });
    let (marks, reader) = opened.map_err(|error| Trouble::Fault(explain(file, &error)))?;
    match marks[..] {
        [FORMAT, APPLICATION_ID, _] => Ok(Some(reader)),
        [0, 0, 0] => Ok(None),
        [format, ..] if format > FORMAT => {
            Err(Trouble::Refusal(StoreError::newer(file.display(), format)))
        }
        _ => Err(Trouble::Fault(damaged(file, "it is not a Hoistway store"))),
    }
}

fn pragma(connection: &Connection, name: &str) -> rusqlite::Result<i64> {
    connection.pragma_query_value(None, name, |row| row.get(0))
}

fn explain(file: &Path, error: &rusqlite::Error) -> String {
    match error.sqlite_error_code() {
        Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase) => damaged(file, error),
        _ => format!("cannot use {}: {error}", file.display()),
    }
}

fn damaged(file: &Path, cause: impl std::fmt::Display) -> String {
    format!(
        "{} is damaged ({cause}) and is left as it is; move it away to store calls again",
        file.display()
    )
}

/// The served calls in a data folder, oldest first. Its controller may be running.
pub fn read_history(folder: &Path) -> Result<Vec<Served>, StoreError> {
    let file = folder.join(FILE);
    let reader = open_to_read(&file).map_err(|trouble| StoreError(trouble.into_text()))?;
    let reader =
        reader.ok_or_else(|| StoreError(format!("there is no store at {}", file.display())))?;
    let read = || {
        let mut select = reader.prepare(
            "SELECT group_name, floor, direction, car, lit_unix_s, answered_after_s FROM history ORDER BY id",
        )?;
        let rows = select.query_map([], |row| {
            let (group, floor, direction, car, lit_unix_s, answered_after_s) = row.try_into()?;
            Ok(Served { group, floor, direction, car, lit_unix_s, answered_after_s })
        });
        rows?.collect::<Result<_, _>>()
    };
    read().map_err(|error| StoreError(explain(&file, &error)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_latest_history_is_kept() {
        let folder = tempfile::tempdir().unwrap();
        let call = |n| Served {
            group: "office".into(),
            floor: "G".into(),
            direction: "up".into(),
            car: "A".into(),
            lit_unix_s: n as f64,
            answered_after_s: 1.0,
        };
        let batch = Batch { served: (0..MOST_HISTORY + 5).map(call).collect(), ..Batch::default() };
        Disk::open(folder.path()).unwrap().folder.lock().unwrap().write(&batch).unwrap();
        let kept = read_history(folder.path()).unwrap();
        assert_eq!((kept.len() as i64, &kept[0]), (MOST_HISTORY, &call(5)));
    }
}
