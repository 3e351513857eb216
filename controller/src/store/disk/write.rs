//! The statements that make an SQLite store and write to it.

use std::path::Path;

use hoistway_store::{Batch, CLOCK_IS_SET_FROM_S, Formats, Served};
use rusqlite::{Connection, OpenFlags, TransactionBehavior, params};

use super::{
    StoreFile,
    read::{APPLICATION_ID, BUSY_TIMEOUT, WRITES},
};

/// The most served calls that are kept, over all groups.
const MOST_HISTORY: i64 = 100_000;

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
    connection.execute_batch("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;")?;
    Ok(connection)
}

/// Writes all of the batch, or none.
pub(super) fn transact(
    connection: &mut Connection,
    batch: &Batch,
    Progress { writes, mut first_history_id }: Progress,
) -> rusqlite::Result<Progress> {
    let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
    let writes = writes.saturating_add(1);
    put(&transaction, WRITES, Some(writes.to_string().as_bytes()))?;
    for (key, json) in &batch.changes {
        put(&transaction, &key.to_string(), json.as_deref())?;
    }
    if let Some(first) = first_history_id.filter(|_| batch.clock_step_s != 0.0) {
        transaction.execute(
            "UPDATE history SET lit_unix_s = lit_unix_s + ? WHERE id >= ? AND lit_unix_s < ?",
            params![batch.clock_step_s, first, CLOCK_IS_SET_FROM_S],
        )?;
    }
    for served in &batch.served {
        first_history_id.get_or_insert(add_to_history(&transaction, served)?);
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

fn add_to_history(connection: &Connection, served: &Served) -> rusqlite::Result<i64> {
    let Served { group, floor, direction, car, lit_at_s, answered_after_s } = served;
    let mut insert =
        connection.prepare_cached("INSERT INTO history VALUES (NULL, ?, ?, ?, ?, ?, ?)")?;
    let id = insert.insert(params![group, floor, direction, car, lit_at_s, answered_after_s])?;
    let mut trim = connection.prepare_cached("DELETE FROM history WHERE id <= ?")?;
    trim.execute([id.saturating_sub(MOST_HISTORY)]).map(|_| id)
}

#[cfg(test)]
mod tests {
    use hoistway_store::FORMATS;

    use super::*;

    const TODAY_S: f64 = 1.8e9;

    fn served(times_s: impl IntoIterator<Item = f64>) -> Batch {
        let call = |lit_at_s| {
            let [group, floor, direction, car] = ["office", "G", "up", "A"].map(str::to_owned);
            Served { group, floor, direction, car, lit_at_s, answered_after_s: 1.0 }
        };
        Batch { served: times_s.into_iter().map(call).collect(), ..Batch::default() }
    }

    /// Writes each list of batches as one run of a controller, and gives the times in the history.
    fn history_after(runs: &[&[Batch]]) -> Vec<f64> {
        let folder = tempfile::tempdir().unwrap();
        let file = StoreFile::in_folder(folder.path());
        let mut connection = create(&file.0, FORMATS).unwrap();
        for batches in runs {
            let write = |progress, batch| transact(&mut connection, batch, progress).unwrap();
            batches.iter().fold(Progress::default(), write);
        }
        file.history().unwrap().iter().map(|call| call.lit_at_s).collect()
    }

    #[test]
    fn only_the_latest_history_is_kept() {
        let kept = history_after(&[&[served((0..MOST_HISTORY + 5).map(|n| n as f64))]]);
        assert_eq!((kept.len() as i64, kept[0]), (MOST_HISTORY, 5.0));
    }

    #[test]
    fn once_the_clock_is_set_the_calls_that_this_run_dated_1970_get_their_true_time() {
        let set = |clock_step_s, at_s| Batch { clock_step_s, ..served([at_s]) };
        let run = [served([20.0]), set(TODAY_S, TODAY_S + 30.0), set(5.0, TODAY_S + 45.0)];
        assert_eq!(
            history_after(&[&[served([10.0])], &run]),
            [10.0, TODAY_S + 20.0, TODAY_S + 30.0, TODAY_S + 45.0]
        );
    }
}
