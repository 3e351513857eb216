//! The journal of a data folder, for the commands that read it.

use std::{collections::BTreeSet, io, path::PathBuf};

use hoistway_journal::{Entry, Reader};
use hoistway_model::text;

use crate::{failure::Failure, flags::DataDirFlag, typed_time::Calendar};

pub(crate) struct Journal {
    data_dir: PathBuf,
    pub(crate) calendar: Calendar,
    /// The time of its oldest entry.
    begins_s: Option<f64>,
    /// Whether older ones have made way.
    is_trimmed: bool,
}

impl Journal {
    pub(crate) fn open(data_dir: &DataDirFlag) -> Result<Self, Failure> {
        Self::in_folder(data_dir.path())
    }

    pub(crate) fn in_folder(data_dir: PathBuf) -> Result<Self, Failure> {
        let mut journal =
            Self { data_dir, calendar: Calendar::local(), begins_s: None, is_trimmed: false };
        let mut reader = journal.reader()?;
        let first = reader.next();
        journal.is_trimmed = reader.is_trimmed;
        reader.error.map_or(Ok(()), |error| Err(journal.unreadable(&error)))?;
        journal.calendar.run_starts_s = first.as_ref().and_then(Entry::run_starts_s);
        journal.begins_s = first.map(|first| first.unix_s);
        Ok(journal)
    }

    /// Says so if the user asks about a time that the journal does not reach back to.
    pub(crate) fn check_reaches(&self, from_s: f64) {
        if let Some(begins_s) = self
            .begins_s
            .filter(|&begins_s| (from_s.is_finite() || self.is_trimmed) && from_s < begins_s)
        {
            tracing::warn!("the journal begins only at {}", self.calendar.zone.full(begins_s));
        }
    }

    /// Goes through the entries once, and then reports any that could not be read.
    pub(crate) fn scan<T>(&self, read: impl FnOnce(&mut Reader) -> T) -> Result<T, Failure> {
        let mut reader = self.reader()?;
        let outcome = read(&mut reader);
        if let Some((file, line)) = &reader.first_damage {
            let first = format!("{}, line {line}", file.display());
            tracing::warn!(lines = reader.damaged_lines, first, "damaged lines are left out");
        }
        if reader.missing_files > 0 {
            tracing::warn!(
                files = reader.missing_files,
                "files are missing from the middle of the journal"
            );
        }
        reader.error.map_or(Ok(outcome), |error| Err(self.unreadable(&error)))
    }

    /// The group that the user named, or else the only one in the journal.
    pub(crate) fn group(&self, named: Option<&str>) -> Result<String, Failure> {
        let mut groups = BTreeSet::new();
        for group in self.reader()?.filter_map(|entry| entry.group) {
            if Some(group.as_str()) == named {
                return Ok(group);
            }
            groups.insert(group);
        }
        let names = text::some_of(groups.iter().map(String::as_str));
        Err(Failure::BadInput(match (named, groups.pop_first()) {
            (None, Some(only)) if groups.is_empty() => return Ok(only),
            (_, None) => "the journal has no event of any group yet".to_owned(),
            (None, _) => format!("give --group, since the journal has several: {names}"),
            (Some(name), _) => format!("no group {name:?} in the journal (it has {names})"),
        }))
    }

    pub(crate) fn reader(&self) -> Result<Reader, Failure> {
        Reader::open(&self.data_dir).map_err(|error| self.unreadable(&error))
    }

    fn unreadable(&self, error: &io::Error) -> Failure {
        let folder = self.data_dir.display();
        Failure::BadInput(match error.kind() {
            io::ErrorKind::NotFound => {
                format!("there is no journal in {folder}; give the controller's --data-dir")
            }
            _ => format!("cannot read the journal in {folder}: {error}"),
        })
    }
}
