//! The journal of a simulation.

use std::{
    cell::RefCell,
    io,
    path::{Path, PathBuf},
    rc::Rc,
};

use hoistway_controller::StoreFile;
use hoistway_journal::{Entry, Reader, Writer};
use hoistway_model::Building;
use hoistway_passengers::Outcome;
use hoistway_simulator::JournalSink;

use crate::{failure::Failure, output::cannot_write, trace::for_shell, typed_time::Calendar};

const BATCH: usize = 512;

pub(crate) struct SimulatedJournal {
    folder: PathBuf,
    /// The run starts at today's midnight, so that the time of day is the time into the run.
    starts_s: f64,
    output: Rc<RefCell<Output>>,
}

struct Output {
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
            output: Rc::new(RefCell::new(Output { writer, batch: Vec::new(), error: None })),
        })
    }

    pub(crate) fn sink(&self, building: &Building) -> JournalSink {
        let (output, starts_s, group) =
            (self.output.clone(), self.starts_s, building.name().to_owned());
        Box::new(move |event, now| {
            let output = &mut *output.borrow_mut();
            output.batch.push(Entry::simulated(starts_s, now.0, &group, event));
            if output.batch.len() == BATCH {
                output.flush();
            }
        })
    }

    pub(crate) fn finish(&self) -> Result<(), Failure> {
        let output = &mut *self.output.borrow_mut();
        output.flush();
        output
            .error
            .as_ref()
            .map_or(Ok(()), |error| Err(Failure::Other(cannot_write(&self.folder, error))))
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
}

impl Output {
    fn flush(&mut self) {
        if self.error.is_none() {
            self.error = self.writer.write(&self.batch).err().map(|(_, error)| error);
        }
        self.batch.clear();
    }
}
