//! Reads and checks an SQLite store, through a connection that cannot change it.

use std::{
    fs::{self, File},
    io::{ErrorKind, Read},
    time::Duration,
};

use hoistway_store::{Bytes, Formats, Key, Loaded, Records};
use percent_encoding::{NON_ALPHANUMERIC, percent_encode};
use rusqlite::{Connection, ErrorCode, OpenFlags, config::DbConfig};

use super::{StoreError, StoreFile};

/// "Hois" in ASCII. It tells our files from other programs'.
pub(super) const APPLICATION_ID: i64 = 0x486f_6973;
/// The record that counts the writes.
pub(super) const WRITES: &str = "writes/";
/// How long to wait for another program's lock. A longer one is a fault, and is tried again.
pub(super) const BUSY_TIMEOUT: Duration = Duration::from_millis(250);

/// What a store's file is fit for.
#[derive(Clone, Debug)]
pub(super) enum Condition {
    /// There is no store, or nothing is left of it, so a new one may be made.
    Absent,
    /// It has this format, and may be written to.
    Sound(u32),
    /// Its records could be read, but something else is damaged, so it must not be written to.
    Damaged(String),
}

/// How much of a store is checked.
#[derive(Clone, Copy, Debug)]
pub(super) enum Depth {
    /// What a controller reads and writes. The whole of a long history would hold up its start.
    InUse,
    /// Every page.
    Whole,
}

/// All that a read finds out.
#[derive(Debug)]
pub(super) struct Inspection {
    pub(super) condition: Condition,
    /// The records are in the latest format.
    pub(super) loaded: Loaded,
    /// The number of the latest write that is known of.
    pub(super) writes: u64,
}

impl StoreFile {
    /// Checks the pages and the index, and reads the records.
    pub(super) fn inspect(&self, formats: Formats, depth: Depth) -> Result<Inspection, StoreError> {
        // Before the database, which a running controller writes first.
        let noted_writes = self.noted_writes();
        let log_loss =
            self.has_garbled_log().then(|| format!("the log of {self} has been overwritten"));
        let Some((reader, format)) = self.open_to_read(formats)? else {
            let loss = log_loss.or_else(|| self.loss_of_whole_file(noted_writes > 0));
            let loaded = Loaded { loss, ..Loaded::default() };
            return Ok(Inspection { condition: Condition::Absent, loaded, writes: noted_writes });
        };
        let failed = |error| StoreError::Fault(self.explain(&error));
        let (records, writes) = read_records(&reader).map_err(failed)?;
        let damage = find_damage(&reader, depth).map_err(failed)?;
        let missing = noted_writes.saturating_sub(writes);
        let loss = log_loss
            .or_else(|| {
                (missing > 0).then(|| format!("{self} lacks its latest writes ({missing})"))
            })
            .or_else(|| damage.as_ref().map(|damage| format!("{self} is damaged ({damage})")));
        Ok(Inspection {
            condition: damage
                .map_or(Condition::Sound(format), |it| Condition::Damaged(self.damaged(it))),
            loaded: Loaded {
                records: formats.upgrade_all(&records, format),
                loss,
                ..Loaded::default()
            },
            writes: writes.max(noted_writes),
        })
    }

    /// A connection and the store's format, or nothing if the file holds no store.
    pub(super) fn open_to_read(
        &self,
        formats: Formats,
    ) -> Result<Option<(Connection, u32)>, StoreError> {
        match fs::metadata(&self.0) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
            Err(error) => return Err(StoreError::Fault(self.unusable(error))),
            // SQLite would delete the log of an empty file, and takes one byte for none.
            Ok(file) if file.is_file() && file.len() <= 1 => return Ok(None),
            Ok(_) => {}
        }
        // To read through a log, SQLite makes files beside it, which a full or read-only disk does
        // not allow. Nobody is writing then, so it can do without them and without locks.
        let has_log = !matches!(self.log().try_exists(), Ok(false));
        let option = if self.is_backup_beside_a_log() { "immutable=1" } else { "" };
        let opened =
            self.open_with(option, "NORMAL").or_else(|error| match error.sqlite_error_code() {
                Some(ErrorCode::DatabaseBusy) => Err(error),
                _ if has_log => self.open_with("vfs=unix-none", "EXCLUSIVE").or(Err(error)),
                _ => self.open_with("immutable=1", "NORMAL"),
            });
        let (reader, marks) = opened.map_err(|error| StoreError::Fault(self.explain(&error)))?;
        match marks {
            [0, 0, 0] => Ok(None),
            [format, ..] if format > formats.latest().into() => {
                Err(StoreError::newer(self, format, formats.latest()))
            }
            [format, APPLICATION_ID, _] if format > 0 => Ok(Some((reader, format as u32))),
            _ => Err(StoreError::Fault(self.damaged("it is not a Hoistway store"))),
        }
    }

    /// Also gives the format, the application id, and the number of changes to the tables.
    fn open_with(&self, option: &str, locking: &str) -> rusqlite::Result<(Connection, [i64; 3])> {
        let path = percent_encode(self.0.as_os_str().as_encoded_bytes(), NON_ALPHANUMERIC);
        let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
        let reader = Connection::open_with_flags(format!("file:{path}?{option}"), flags)?;
        reader.busy_timeout(BUSY_TIMEOUT)?;
        reader.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, true)?;
        reader.pragma_update(None, "locking_mode", locking)?;
        let mark = |name| reader.pragma_query_value(None, name, |row| row.get(0));
        let marks = [mark("user_version")?, mark("application_id")?, mark("schema_version")?];
        Ok((reader, marks))
    }

    /// A backup's header says that it has no log, so one beside it belongs to the file that it has
    /// replaced. SQLite would apply that log all the same.
    pub(super) fn is_backup_beside_a_log(&self) -> bool {
        let mut header = [0; 20];
        let read = File::open(&self.0).and_then(|mut file| file.read_exact(&mut header));
        let is_backup = read.is_ok() && header.starts_with(b"SQLite") && header.ends_with(&[1, 1]);
        is_backup && fs::metadata(self.log()).is_ok_and(|log| log.len() > 0)
    }

    /// SQLite takes a log that does not begin with its magic number for an empty one.
    fn has_garbled_log(&self) -> bool {
        let mut start = Vec::new();
        let read = File::open(self.log()).and_then(|log| log.take(4).read_to_end(&mut start));
        read.is_ok() && !matches!(start[..], [] | [0x37, 0x7f, 0x06, 0x82 | 0x83])
    }

    /// A new store is whole before it gets its name, so an empty file once held more.
    pub(super) fn loss_of_whole_file(&self, was_there: bool) -> Option<String> {
        if self.0.exists() {
            return Some(format!("{self} is empty"));
        }
        let has_log = fs::metadata(self.log()).is_ok_and(|log| log.len() > 0);
        (was_there || has_log).then(|| format!("{self} has been removed"))
    }
}

/// Also gives the number of the latest write. Keys that are not ours are passed over.
pub(super) fn read_records(connection: &Connection) -> rusqlite::Result<(Records, u64)> {
    let (mut records, mut writes) = (Records::default(), 0);
    let mut select = connection.prepare("SELECT key, json FROM records")?;
    let mut rows = select.query([])?;
    while let Some(row) = rows.next()? {
        let json = Bytes::from(row.get_ref(1)?.as_bytes().unwrap_or_default());
        match row.get_ref(0)?.as_str().unwrap_or_default() {
            WRITES => writes = serde_json::from_slice(&json).unwrap_or(0),
            key => records.0.extend(Key::parse(key).map(|key| (key, json))),
        }
    }
    Ok((records, writes))
}

fn find_damage(reader: &Connection, depth: Depth) -> rusqlite::Result<Option<String>> {
    let check = match depth {
        Depth::InUse => "PRAGMA integrity_check(records)",
        Depth::Whole => "PRAGMA integrity_check(1)",
    };
    let verdict = || reader.query_row(check, [], |row| row.get::<_, String>(0));
    match check_ends_of_history(reader).and_then(|()| verdict()) {
        Ok(verdict) => Ok((verdict != "ok").then(|| verdict.replace('\n', " "))),
        Err(error) if error.sqlite_error_code() == Some(ErrorCode::DatabaseCorrupt) => {
            Ok(Some(error.to_string()))
        }
        Err(error) => Err(error),
    }
}

/// Fails if either end of the table is damaged. A write touches no other part of it.
fn check_ends_of_history(connection: &Connection) -> rusqlite::Result<()> {
    let ends = "SELECT (SELECT min(id) FROM history), (SELECT max(id) FROM history)";
    connection.query_row(ends, [], |_| Ok(()))
}
