//! The journal of a simulation.

use std::{
    io,
    path::{Path, PathBuf},
};

use hoistway_controller::StoreFile;
use hoistway_journal::{Entry, Event, Reader, Writer};
use hoistway_model::{Building, Time};
use hoistway_passengers::Outcome;

use crate::{failure::Failure, output::cannot_write, trace::for_shell, typed_time::Calendar};

const BATCH: usize = 512;

pub(crate) struct SimulatedJournal {
    folder: PathBuf,
    /// The run starts at today's midnight, so that the time of day is the time into the run.
    starts_s: f64,
    writer: Writer,
    batch: Vec<Entry>,
    error: Option<io::Error>,
}

impl SimulatedJournal {
    /// It replaces the journal of an earlier simulation, but never that of a controller.
    pub(crate) fn create(folder: &Path, most_bytes: u64) -> Result<Self, Failure> {
        let has_live_entry =
            Reader::open(folder).is_ok_and(|mut old| old.next().is_some_and(|it| !it.is_simulated));
        if has_live_entry || StoreFile::in_folder(folder).0.exists() {
            let folder = folder.display();
            return Err(Failure::BadInput(format!(
                "--journal: {folder} belongs to a controller; give another folder"
            )));
        }
        let mut writer = Writer::new(folder, most_bytes);
        writer.clear().map_err(|error| Failure::BadInput(cannot_write(folder, &error)))?;
        let calendar = Calendar::local();
        Ok(Self {
            folder: folder.to_owned(),
            starts_s: calendar.zone.midnight_before(calendar.now_s),
            writer,
            batch: Vec::new(),
            error: None,
        })
    }

    pub(crate) fn add(&mut self, group: &str, event: Event, now: Time) {
        self.batch.push(Entry::simulated(self.starts_s, now.0, group, event));
        if self.batch.len() == BATCH {
            self.flush();
        }
    }

    pub(crate) fn finish(mut self) -> Result<(), Failure> {
        self.flush();
        self.error.map_or(Ok(()), |error| Err(Failure::Other(cannot_write(&self.folder, &error))))
    }

    /// The command that explains the longest wait, by the call that was lit as it ended.
    pub(crate) fn worst_wait<'a>(
        &self,
        outcomes: impl Iterator<Item = &'a Outcome>,
        building: &Building,
    ) -> Option<String> {
        let waits = outcomes.filter_map(|outcome| Some((outcome.wait_s()?, outcome.trip())));
        let (wait_s, trip) =
            waits.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|worst| worst.0 > 0.0)?;
        let (floor, way) =
            (building.label(trip.origin), building.direction(trip.origin, trip.destination)?);
        let (at, folder) = (
            format!("{:.1}", trip.at.0 + (wait_s - 0.1).max(wait_s / 2.0)),
            self.folder.display().to_string(),
        );
        let wanted = match building.has_keypad(trip.origin) {
            true => format!("--to={}", building.label(trip.destination)),
            false => way.to_string(),
        };
        let words = ["hoistway", "explain", floor, &wanted, "--at", &at, "--data-dir", &folder];
        Some(for_shell(&words.map(str::to_owned)))
    }

    fn flush(&mut self) {
        if self.error.is_none() {
            self.error = self.writer.write(&self.batch).err().map(|(_, error)| error);
        }
        self.batch.clear();
    }
}
