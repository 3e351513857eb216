//! The statements that make an SQLite store and write to it.

use std::path::Path;

use hoistway_store::{Batch, Formats};
use rusqlite::{Connection, OpenFlags, TransactionBehavior};

use super::{
    StoreFile, history,
    read::{APPLICATION_ID, BUSY_TIMEOUT, WRITES},
};

/// Format 1. Each later one is reached by its step.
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

/// How far this process has got in one store.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Progress {
    /// The number of the latest write.
    pub(super) writes: u64,
    /// The first row that this process has added to the history.
    pub(super) first_history_id: Option<i64>,
}

/// Makes an empty store of the latest format, in a file that nobody else knows of.
pub(super) fn create(path: &Path, formats: Formats) -> rusqlite::Result<Connection> {
    let connection = Connection::open(std::path::absolute(path).unwrap_or(path.to_owned()))?;
    let steps: Vec<_> = formats.0.iter().map(|step| step.sql).collect();
    connection.execute_batch(&format!(
        "PRAGMA synchronous = OFF; BEGIN; {SCHEMA} {}; PRAGMA application_id = {APPLICATION_ID}; \
         PRAGMA user_version = {}; COMMIT;",
        steps.join(";"),
        formats.latest()
    ))?;
    Ok(connection)
}

/// Opens a store that is there, so that each transaction is synced before it ends.
pub(super) fn connect(file: &StoreFile) -> rusqlite::Result<Connection> {
    let path = std::path::absolute(&file.0).unwrap_or(file.0.clone());
    let connection = Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_WRITE)?;
    connection.busy_timeout(BUSY_TIMEOUT)?;
    // On macOS, a plain sync leaves the data in the drive's cache. Other systems ignore `fullfsync`.
    connection.execute_batch(
        "PRAGMA fullfsync = ON; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;",
    )?;
    Ok(connection)
}

/// Writes all of the batch, or none.
pub(super) fn transact(
    connection: &mut Connection,
    batch: &Batch,
    Progress { writes, first_history_id }: Progress,
    history_rows: u32,
) -> rusqlite::Result<Progress> {
    let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
    let writes = writes.saturating_add(1);
    put(&transaction, WRITES, Some(writes.to_string().as_bytes()))?;
    for (key, json) in &batch.changes {
        put(&transaction, &key.to_string(), json.as_deref())?;
    }
    let first_history_id = history::add(&transaction, &batch.history, first_history_id)?;
    if !batch.history.is_empty() {
        history::trim(&transaction, history_rows)?;
    }
    transaction.commit().map(|()| Progress { writes, first_history_id })
}

/// Writes a record, or with `None` deletes it.
pub(super) fn put(connection: &Connection, key: &str, json: Option<&[u8]>) -> rusqlite::Result<()> {
    const UPSERT: &str = "INSERT INTO records VALUES (?, CAST(? AS TEXT)) \
                          ON CONFLICT DO UPDATE SET json = excluded.json";
    match json {
        Some(json) => connection.prepare_cached(UPSERT)?.execute((key, json)).map(drop),
        None => connection.execute("DELETE FROM records WHERE key = ?", [key]).map(drop),
    }
}

#[cfg(test)]
mod tests {
    use hoistway_store::FORMATS;

    use super::*;

    #[test]
    fn a_write_is_synced_past_the_cache_of_the_drive() {
        let folder = tempfile::tempdir().unwrap();
        let file = StoreFile::in_folder(folder.path());
        create(&file.0, FORMATS).unwrap();
        let connection = connect(&file).unwrap();
        let setting = |name| connection.pragma_query_value(None, name, |row| row.get::<_, u8>(0));
        assert_eq!(["fullfsync", "synchronous"].map(setting), [Ok(1), Ok(2)]);
    }
}
