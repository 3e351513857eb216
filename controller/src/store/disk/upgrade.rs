//! Brings an SQLite store to the latest format.

use hoistway_store::Formats;
use rusqlite::{Connection, TransactionBehavior};

use super::{StoreFile, read::read_records, tools::copy_to, write::put};

/// Keeps a copy of the store as it is, and then upgrades it in one transaction. So a kill at any
/// point leaves it whole, in one format or the other.
pub(super) fn upgrade(
    connection: &mut Connection,
    file: &StoreFile,
    formats: Formats,
    from: u32,
) -> Result<(), String> {
    if from == formats.latest() {
        return Ok(());
    }
    let no_copy = |cause: String| format!("cannot keep a copy of {file} to upgrade it: {cause}");
    let draft = file.draft().map_err(|error| no_copy(error.to_string()))?;
    copy_to(connection, &draft).map_err(|error| no_copy(error.to_string()))?;
    let copy =
        file.keep(&draft, &format!("format-{from}")).map_err(|it| no_copy(it.to_string()))?;

    convert(connection, formats, from)
        .map_err(|error| format!("cannot upgrade {file}: {error}"))?;
    tracing::info!(from, to = formats.latest(), copy = %copy.display(), "the store has been upgraded");
    Ok(())
}

fn convert(connection: &mut Connection, formats: Formats, from: u32) -> rusqlite::Result<()> {
    let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
    let (records, _) = read_records(&transaction)?;
    for step in formats.steps(from, formats.latest()) {
        transaction.execute_batch(step.sql)?;
    }
    for (key, json) in &formats.upgrade_all(&records, from).0 {
        put(&transaction, &key.to_string(), Some(json))?;
    }
    transaction.pragma_update(None, "user_version", formats.latest())?;
    transaction.commit()
}

#[cfg(test)]
mod tests {
    use std::{env, fs, path::Path, process::Command};

    use hoistway_store::{Batch, Key, Records, Step};
    use nix::sys::signal::{Signal::SIGKILL, raise};

    use super::{
        super::{
            folder::Folder,
            read::{Condition, Depth},
            write::connect,
        },
        *,
    };

    const FORMAT_1: &[u8] = include_bytes!("../../../../tests/fixtures/store-1.db");
    const ONE: Formats = Formats(&[]);
    const TWO: Formats = Formats(&[Step {
        sql: "CREATE TABLE journal (what TEXT) STRICT; INSERT INTO journal SELECT car FROM history",
        up: |_, json| [b"[", &*json, b"]"].concat().into(),
    }]);

    fn released_store(folder: &Path) -> StoreFile {
        let file = StoreFile::in_folder(folder);
        fs::write(&file.0, FORMAT_1).unwrap();
        file
    }

    /// Its format, and its records as a program of format 2 sees them.
    fn contents(file: &StoreFile) -> (u32, Records) {
        let found = file.inspect(TWO, Depth::Whole).unwrap();
        let Condition::Sound(format) = found.condition else { panic!("{found:?}") };
        let (reader, _) = file.open_to_read(TWO).unwrap().unwrap();
        let served = reader.query_row("SELECT count(*) FROM history", [], |row| row.get(0));
        assert_eq!((served, found.loaded.loss), (Ok(1), None));
        (format, found.loaded.records)
    }

    fn start_controller(folder: &Path) {
        let mut folder = Folder::new(folder, TWO);
        folder.read().unwrap();
        folder.write(&Batch { changes: vec![(Key::Run, None)], ..Batch::default() }).unwrap();
    }

    #[test]
    fn a_released_store_is_upgraded_whole_and_its_copy_still_suits_the_release() {
        let data = tempfile::tempdir().unwrap();
        let file = released_store(data.path());
        let (before, records) = (file.inspect(ONE, Depth::Whole).unwrap(), contents(&file).1);
        start_controller(data.path());

        assert_eq!(contents(&file), (2, records));
        let journal =
            connect(&file).unwrap().query_row("SELECT * FROM journal", [], |it| it.get(0));
        assert_eq!(journal, Ok("A".to_owned()));
        let copy = StoreFile(file.with_suffix(".format-1")).inspect(ONE, Depth::Whole).unwrap();
        assert_eq!(copy.loaded.records, before.loaded.records);
    }

    #[test]
    fn a_step_that_fails_changes_nothing() {
        const BROKEN: Formats =
            Formats(&[Step { sql: "DELETE FROM history; nonsense", ..TWO.0[0] }]);
        let data = tempfile::tempdir().unwrap();
        let file = released_store(data.path());
        let before = contents(&file);
        let error = upgrade(&mut connect(&file).unwrap(), &file, BROKEN, 1).unwrap_err();
        assert!(error.starts_with("cannot upgrade "), "{error}");
        assert_eq!(contents(&file), before);
    }

    /// The test runs itself as a child, which is killed after so many steps of SQLite's machine.
    #[test]
    fn a_kill_at_any_point_leaves_the_store_whole_and_the_upgrade_can_be_run_again() {
        if let (Ok(folder), Ok(steps)) = (env::var("UPGRADE_IN"), env::var("KILL_AFTER")) {
            let file = StoreFile::in_folder(folder.as_ref());
            let (mut connection, mut left) =
                (connect(&file).unwrap(), steps.parse::<u32>().unwrap());
            let count = move || {
                left = left.checked_sub(1).unwrap_or_else(|| raise(SIGKILL).map(|()| 0).unwrap());
                false
            };
            connection.progress_handler(1, Some(count)).unwrap();
            return upgrade(&mut connection, &file, TWO, 1).unwrap();
        }
        let mut kills_after_the_copy = 0;
        for steps in (0..).step_by(13) {
            let data = tempfile::tempdir().unwrap();
            let file = released_store(data.path());
            let (_, records) = contents(&file);
            let mut child = Command::new(env::current_exe().unwrap());
            child.arg("a_kill_at_any_point").env("UPGRADE_IN", data.path());
            let status = child.env("KILL_AFTER", steps.to_string()).output().unwrap().status;

            assert_eq!(contents(&file).1, records, "{steps}");
            let copy = StoreFile(file.with_suffix(".format-1"));
            let had_copy = copy.0.exists();
            start_controller(data.path());
            assert_eq!([contents(&file), contents(&copy)], [(2, records.clone()), (1, records)]);
            if let Some(code) = status.code() {
                assert_eq!(code, 0);
                break;
            }
            kills_after_the_copy += u32::from(had_copy);
        }
        assert!(kills_after_the_copy >= 5, "{kills_after_the_copy}");
    }
}
