//! The table of served calls: adding to it, keeping it within its bound, and reading it.

use std::ops::Range;

use hoistway_store::{CLOCK_IS_SET_FROM_S, FORMATS, History, Served};
use rusqlite::{Connection, OptionalExtension, params};

use super::{StoreError, StoreFile, read::read_records};

/// The default bound: 13 months of five groups that each serve 5,000 calls on every day.
pub const HISTORY_ROWS: u32 = 10_000_000;
/// A bound that has been lowered is reached in steps, so that no write takes long.
const MOST_TRIMMED: i64 = 20_000;
const FORMAT_WITH_GAPS: u32 = 3;

/// `first_id` is the first row that this run has added, if it has added any. Gives the same afterwards.
pub(super) fn add(
    connection: &Connection,
    history: &History,
    mut first_id: Option<i64>,
) -> rusqlite::Result<Option<i64>> {
    if let Some(first) = first_id.filter(|_| history.clock_step_s != 0.0) {
        connection.execute(
            "UPDATE history SET lit_unix_s = lit_unix_s + ? WHERE id >= ? AND lit_unix_s < ?",
            params![history.clock_step_s, first, CLOCK_IS_SET_FROM_S],
        )?;
    }
    if let Some(gap_s) = history.gap_s {
        connection.execute("INSERT INTO history_gaps VALUES (?, ?)", gap_s)?;
    }
    let mut insert =
        connection.prepare_cached("INSERT INTO history VALUES (NULL, ?, ?, ?, ?, ?, ?)")?;
    for Served { group, floor, direction, car, lit_at_s, answered_after_s } in &history.calls {
        let row = params![group, floor, direction, car, lit_at_s, answered_after_s];
        first_id.get_or_insert(insert.insert(row)?);
    }
    Ok(first_id)
}

pub(super) fn trim(connection: &Connection, most_rows: u32) -> rusqlite::Result<()> {
    let mut trim = connection.prepare_cached(
        "DELETE FROM history WHERE id <= \
         min((SELECT max(id) FROM history) - ?, (SELECT min(id) FROM history) + ?)",
    )?;
    trim.execute(params![most_rows, MOST_TRIMMED]).map(drop)
}

/// The history of a store, whether or not its controller is running.
#[derive(Debug)]
pub struct HistoryReader {
    file: StoreFile,
    connection: Connection,
    format: u32,
}

/// The times for which a history has every call. They are in Unix time.
#[derive(Debug, Default, PartialEq)]
pub struct Coverage {
    /// When its oldest call was lit.
    pub begins_s: Option<f64>,
    /// Whether older calls have been deleted, to keep within the bound.
    pub is_trimmed: bool,
    /// The first and last times of each spell whose calls could not be stored.
    pub gaps_s: Vec<[f64; 2]>,
    /// Whether it belongs to one controller of a set, and lacks what the others have served.
    pub is_of_a_set: bool,
}

impl HistoryReader {
    /// Refuses a file that holds no store.
    pub fn open(file: StoreFile) -> Result<Self, StoreError> {
        let (connection, format) = file.open_to_read(FORMATS)?.ok_or_else(|| file.missing())?;
        Ok(Self { file, connection, format })
    }

    /// What it has, and what it lacks.
    pub fn coverage(&self) -> Result<Coverage, StoreError> {
        let read = || {
            let oldest = "SELECT id > 1, lit_unix_s FROM history ORDER BY id LIMIT 1";
            let oldest = self.connection.query_row(oldest, [], |row| row.try_into()).optional()?;
            let (is_trimmed, begins_s) = oldest.unwrap_or_default();
            let mut gaps_s = Vec::new();
            if self.format >= FORMAT_WITH_GAPS {
                let mut select = self.connection.prepare("SELECT * FROM history_gaps")?;
                let rows = select.query_map([], |row| Ok([row.get(0)?, row.get(1)?]))?;
                gaps_s = rows.collect::<Result<_, _>>()?;
            }
            let is_of_a_set = read_records(&self.connection)?.0.prefix_in_etcd().is_some();
            Ok(Coverage { begins_s, is_trimmed, gaps_s, is_of_a_set })
        };
        read().map_err(|error| StoreError::Fault(self.file.explain(&error)))
    }

    /// Hands `take` the calls that were lit in a period, oldest first, until it fails. They come
    /// one at a time, since there may be millions.
    pub fn each<E>(
        &self,
        period_s: &Range<f64>,
        mut take: impl FnMut(Served) -> Result<(), E>,
    ) -> Result<Result<(), E>, StoreError> {
        let mut read = || {
            let mut select = self.connection.prepare(
                "SELECT group_name, floor, direction, car, lit_unix_s, answered_after_s \
                 FROM history WHERE lit_unix_s >= ? AND lit_unix_s < ? ORDER BY id",
            )?;
            let mut rows = select.query([period_s.start, period_s.end])?;
            while let Some(row) = rows.next()? {
                let (group, floor, direction, car, lit_at_s, answered_after_s) = row.try_into()?;
                let taken =
                    take(Served { group, floor, direction, car, lit_at_s, answered_after_s });
                if taken.is_err() {
                    return Ok(taken);
                }
            }
            Ok(Ok(()))
        };
        read().map_err(|error| StoreError::Fault(self.file.explain(&error)))
    }
}

#[cfg(test)]
mod tests {
    use hoistway_store::Batch;

    use super::{
        super::write::{Progress, create, transact},
        *,
    };

    const TODAY_S: f64 = 1.8e9;

    fn served(times_s: impl IntoIterator<Item = f64>) -> History {
        let call = |lit_at_s| {
            let [group, floor, direction, car] = ["office", "G", "up", "A"].map(str::to_owned);
            Served { group, floor, direction, car, lit_at_s, answered_after_s: 1.0 }
        };
        History { calls: times_s.into_iter().map(call).collect(), ..History::default() }
    }

    /// Writes each list as one run of a controller, and gives the times in the history.
    fn history_after(runs: &[&[History]], most_rows: u32) -> (Vec<f64>, Coverage) {
        let folder = tempfile::tempdir().unwrap();
        let file = StoreFile::in_folder(folder.path());
        let mut connection = create(&file.0, FORMATS).unwrap();
        for writes in runs {
            writes.iter().cloned().fold(Progress::default(), |progress, history| {
                let batch = Batch { history, ..Batch::default() };
                transact(&mut connection, &batch, progress, most_rows).unwrap()
            });
        }
        let (reader, mut times_s) = (HistoryReader::open(file).unwrap(), Vec::new());
        let keep = |call: Served| {
            times_s.push(call.lit_at_s);
            Ok::<_, ()>(())
        };
        reader.each(&(f64::NEG_INFINITY..f64::INFINITY), keep).unwrap().unwrap();
        (times_s, reader.coverage().unwrap())
    }

    #[test]
    fn by_default_far_more_than_a_week_is_kept() {
        let (kept, coverage) =
            history_after(&[&[served((0..100_005).map(f64::from))]], HISTORY_ROWS);
        assert_eq!((kept.len(), coverage.is_trimmed), (100_005, false));
    }

    #[test]
    fn past_the_bound_the_oldest_calls_go_and_what_is_missing_is_known() {
        let with_gap = History { gap_s: Some([6.5, 7.5]), ..served([8.0]) };
        let (kept, coverage) = history_after(&[&[served([4.0, 5.0, 6.0]), with_gap]], 3);
        assert_eq!(kept, [5.0, 6.0, 8.0]);
        assert_eq!(
            coverage,
            Coverage {
                begins_s: Some(5.0),
                is_trimmed: true,
                gaps_s: vec![[6.5, 7.5]],
                is_of_a_set: false
            }
        );
    }

    #[test]
    fn once_the_clock_is_set_the_calls_that_this_run_dated_1970_get_their_true_time() {
        let set = |clock_step_s, at_s| History { clock_step_s, ..served([at_s]) };
        let run = [served([20.0]), set(TODAY_S, TODAY_S + 30.0), set(5.0, TODAY_S + 45.0)];
        assert_eq!(
            history_after(&[&[served([10.0])], &run], HISTORY_ROWS).0,
            [10.0, TODAY_S + 20.0, TODAY_S + 30.0, TODAY_S + 45.0]
        );
    }
}
