//! Turns the rows of a table into trips, and keeps account of what it leaves out.

use csv::StringRecord;

use super::{
    FileFacts, PassengerFile, ReadColumns, Remedy,
    cell::{Floors, cell, head_count, quoted},
    error::{FileError, Place},
    moment::Moment,
    table::{Above, Table},
    times::Times,
};
use crate::MAX_PASSENGERS;

/// How many bad rows are named.
const MAX_EXAMPLES: usize = 5;
const BURSTS: &str =
    "times are given only to the minute, so the people of each minute come at once";

/// One pass over a table.
pub(super) struct Reading<'a> {
    table: &'a Table<'a>,
    floors: Floors<'a>,
    times: Times<'a>,
    above: Above,
    /// The sum of the gaps so far, or else the line of the first that cannot be read.
    elapsed_s: Result<f64, u64>,
    rows: usize,
    bad_rows: usize,
    first_bad_rows: Vec<FileError>,
    rows_of_nobody: usize,
    rows_with_no_count: usize,
}

impl<'a> Reading<'a> {
    pub(super) fn new(table: &'a Table<'a>) -> Self {
        Self {
            table,
            floors: Floors::new(table.building),
            times: Times::new(table),
            above: Above::default(),
            elapsed_s: Ok(0.0),
            rows: 0,
            bad_rows: 0,
            first_bad_rows: Vec::new(),
            rows_of_nobody: 0,
            rows_with_no_count: 0,
        }
    }

    /// A bad row is only counted, so that all of them can be reported at once.
    pub(super) fn add(&mut self, line: u64, row: &StringRecord) -> Result<(), FileError> {
        self.rows += 1;
        let people = self.people(row);
        let room = MAX_PASSENGERS - self.times.people();
        if self.bad_rows == MAX_PASSENGERS || people.as_ref().is_ok_and(|&n| n > room) {
            let cause = format!("past the limit of {MAX_PASSENGERS} passengers in a run");
            return Err(FileError::at(line, cause));
        }
        // Even a row that is left out passes its date, or its gap, on to the next.
        let mut moment = Moment::parse(self.table.when(row, &mut self.above));
        if self.table.choices.are_gaps {
            self.add_gap(line, moment.as_mut().ok())?;
        }
        if let Err(cause) = self.add_people(line, row, moment, people) {
            // The rows below it would be read by the wrong header.
            if self.table.header.is_changed_by(row) {
                return Err(FileError::at(
                    line,
                    "the header changes here; give the file one header",
                ));
            }
            self.bad_rows += 1;
            self.first_bad_rows
                .extend((self.bad_rows <= MAX_EXAMPLES).then(|| FileError::at(line, cause)));
        }
        Ok(())
    }

    /// Whether so many rows are bad that the fault more likely lies with the choice of columns.
    pub(super) fn is_mostly_bad(&self) -> bool {
        2 * self.bad_rows > self.rows
    }

    /// Turns a row's gap into its time. After a gap that cannot be read, no time is known.
    fn add_gap(&mut self, line: u64, gap: Option<&mut Moment>) -> Result<(), FileError> {
        match (gap, self.elapsed_s) {
            (Some(gap), Ok(elapsed_s)) => {
                gap.at_s += elapsed_s;
                self.elapsed_s = Ok(gap.at_s);
            }
            (Some(_), Err(line)) => {
                return Err(FileError::at(
                    line,
                    "this gap cannot be read, and the rows below count from it; correct it",
                ));
            }
            (None, _) => self.elapsed_s = self.elapsed_s.and(Err(line)),
        }
        Ok(())
    }

    fn people(&mut self, row: &StringRecord) -> Result<usize, String> {
        let Some(text) = self.table.people.map(|at| cell(row, at)) else { return Ok(1) };
        if text.is_empty() {
            self.rows_with_no_count += 1;
            return Ok(1);
        }
        head_count(text).ok_or_else(|| format!("{} is not a number of people", quoted(text)))
    }

    fn add_people(
        &mut self,
        line: u64,
        row: &StringRecord,
        moment: Result<Moment, String>,
        people: Result<usize, String>,
    ) -> Result<(), String> {
        if people == Ok(0) {
            self.rows_of_nobody += 1;
            return Ok(());
        }
        let [time, origin, destination] = self.table.header.required_cells(row)?;
        let (moment, people) = (moment?, people?);
        let (origin, destination) = (self.floors.find(origin)?, self.floors.find(destination)?);
        self.table.building.check_trip(origin, destination).map_err(|error| error.0)?;
        let date = self.table.date.map_or(time, |at| cell(row, at));
        self.times.push((line, time, date), &moment, (origin, destination), people)
    }

    pub(super) fn finish(mut self, place: &Place<'_>) -> Result<PassengerFile, FileError> {
        let table = self.table;
        self.check_rows()?;
        table.check_columns()?;
        table.check_unit()?;
        let uses_dates = self.times.uses_dates()?;
        let title = |at: usize| table.header.title(at);
        let [time, origin, destination] = table.header.required.map(title);
        let date = table.date.filter(|_| uses_dates);
        let [people, date, am_pm] = [table.people, date, table.half].map(|at| at.map(title));
        let mut facts = FileFacts {
            name: place.file.to_owned(),
            sheet: place.sheet.map(str::to_owned),
            rows: self.rows,
            skipped_rows: self.bad_rows,
            columns: ReadColumns { time, origin, destination, people, date, am_pm },
            time_unit: self.times.unit(),
            ignored_columns: table.ignored_columns(uses_dates),
            notes: self.notes(place),
        };
        let is_to_the_minute = self.times.are_to_the_minute();
        let trips = self.times.finish(uses_dates, place)?;
        let instants = trips.chunk_by(|a, b| a.at == b.at).count();
        if is_to_the_minute && instants < self.rows - self.bad_rows - self.rows_of_nobody {
            facts.notes.push(BURSTS.to_owned());
        }
        Ok(PassengerFile { trips, facts })
    }

    fn check_rows(&mut self) -> Result<(), FileError> {
        let (bad, rows, is_empty) = (self.bad_rows, self.rows, self.times.people() == 0);
        if self.table.choices.skip_bad_rows && !is_empty {
            return Ok(());
        }
        match FileError::first_of(self.first_bad_rows.drain(..)) {
            Some(mut error) => {
                let are = if bad > 1 { "are" } else { "is" };
                error
                    .message
                    .extend((rows > 1).then(|| format!("; {bad} of {rows} rows {are} bad")));
                error.readings.extend(self.table.without_bad_counts());
                let unit = self.table.unit_for_bad_times().map(Remedy::TimeUnit);
                Err(error.mended_by(unit.or((!is_empty).then_some(Remedy::SkipBadRows))))
            }
            None if is_empty => Err(self.table.header.error("no passengers follow this header")),
            None => Ok(()),
        }
    }

    fn notes(&self, place: &Place<'_>) -> Vec<String> {
        let bad =
            Vec::from_iter(self.first_bad_rows.iter().map(|error| place.tell(&error.message)));
        let more = if self.bad_rows > bad.len() { "; and more" } else { "" };
        let kinds = [
            (self.bad_rows, &*format!("skipped ({}{more})", bad.join("; "))),
            (self.rows_of_nobody, "left out, with 0 people"),
            (self.rows_with_no_count, "counted as one person, with no number of people"),
        ];
        let met = kinds.into_iter().filter(|kind| kind.0 > 0);
        met.map(|(count, fate)| format!("{count} of {} rows {fate}", self.rows)).collect()
    }
}
