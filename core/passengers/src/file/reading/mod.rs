//! Turns the rows of a table into trips, and keeps account of what it leaves out.

mod doubts;

use std::collections::BTreeSet;

use csv::StringRecord;
use hoistway_model::Building;

use super::{
    Choices, FileFacts, PassengerFile, ReadColumns, Remedy, TimeUnit,
    cell::{Floors, cell, head_count, quoted},
    choices::Role,
    flaw::{Examples, Flaw, Place},
    implausible::{self, StepsBack},
    moment::{Form, Moment, When},
    number::is_digits,
    rows::Asides,
    table::{MAX_COLUMNS, Table},
    times::Times,
};
use crate::MAX_PASSENGERS;

/// One pass over a table.
pub(super) struct Reading<'a> {
    table: &'a Table,
    building: &'a Building,
    choices: &'a Choices,
    floors: Floors<'a>,
    times: Times,
    steps_back: StepsBack,
    /// The last date given, and the last AM or PM. People leave them out of the rows below.
    date: Option<String>,
    half: Option<String>,
    rows: usize,
    has_bare_numbers: bool,
    bad_rows: Examples,
    /// Rows whose head count is no number, and which count as one person.
    odd_counts: Examples,
    /// Rows whose head count is 0.
    empty_rows: Examples,
    /// The columns that hold something in some row.
    filled: Vec<bool>,
}

impl<'a> Reading<'a> {
    pub(super) fn new(table: &'a Table, building: &'a Building, choices: &'a Choices) -> Self {
        Self {
            table,
            building,
            choices,
            floors: Floors::new(building),
            times: Times::new(table.usual_form(), table.header.top.delimiter),
            steps_back: StepsBack::default(),
            date: None,
            half: None,
            rows: 0,
            has_bare_numbers: false,
            bad_rows: Examples::default(),
            odd_counts: Examples::default(),
            empty_rows: Examples::default(),
            filled: vec![false; MAX_COLUMNS],
        }
    }

    /// A bad row is only counted, so that all of them can be reported at once.
    pub(super) fn add(&mut self, line: u64, row: &StringRecord) -> Result<(), Flaw> {
        self.rows += 1;
        for (at, is_filled) in self.filled.iter_mut().enumerate().take(row.len()) {
            *is_filled = *is_filled || !cell(row, at).is_empty();
        }
        let people = self.people(line, row);
        let room = MAX_PASSENGERS - self.times.people();
        if self.bad_rows.count == MAX_PASSENGERS || people.as_ref().is_ok_and(|&n| n > room) {
            let cause = format!("past the limit of {MAX_PASSENGERS} passengers in a run");
            return Err(Flaw::at(line, cause));
        }
        if let Err(cause) = people.and_then(|people| self.add_people(line, row, people)) {
            // The rows below it would be read by the wrong header.
            if self.table.header.is_changed_by(row) {
                return Err(Flaw::at(line, "the header changes here; give the file one header"));
            }
            self.bad_rows.add(line, cause);
        }
        Ok(())
    }

    /// Whether so many rows are bad that the fault more likely lies with the choice of columns.
    pub(super) fn is_mostly_bad(&self) -> bool {
        2 * self.bad_rows.count > self.rows
    }

    /// A column that was only guessed to be a head count cannot make a row bad.
    fn people(&mut self, line: u64, row: &StringRecord) -> Result<usize, String> {
        let Some(text) = self.table.people.map(|at| cell(row, at)) else { return Ok(1) };
        head_count(text).map(Ok).unwrap_or_else(|| {
            let cause = format!("{} is not a number of people", quoted(text));
            if self.choices.columns.get(Role::People).is_some() && !text.is_empty() {
                return Err(cause);
            }
            self.odd_counts.add(line, cause);
            Ok(1)
        })
    }

    fn add_people(&mut self, line: u64, row: &StringRecord, people: usize) -> Result<(), String> {
        let when = self.table.when(row);
        for (last, cell) in [(&mut self.date, when.date), (&mut self.half, when.half)] {
            if cell.is_some() && cell != last.as_deref() {
                *last = cell.map(str::to_owned);
            }
        }
        if people == 0 {
            self.empty_rows.add(line, "its head count is 0".to_owned());
            return Ok(());
        }
        let [time, origin, destination] = self.required_cells(row)?;
        let when = When { date: self.date.as_deref(), half: self.half.as_deref(), ..when };
        let moment = Moment::parse(when, self.table.time_unit)?;
        let (origin, destination) = (self.floors.find(origin)?, self.floors.find(destination)?);
        self.building.check_trip(origin, destination).map_err(|error| error.0)?;
        self.times.push((line, time), &moment, (origin, destination), people)?;
        self.steps_back.see(line, time, &moment);
        self.has_bare_numbers |= moment.is_bare;
        Ok(())
    }

    fn required_cells<'r>(&self, row: &'r StringRecord) -> Result<[&'r str; 3], String> {
        let header = &self.table.header;
        let cells = header.required.map(|at| cell(row, at));
        if let Some(empty) = cells.iter().position(|cell| cell.is_empty()) {
            let title = quoted(&header.title(header.required[empty]));
            return Err(format!("this row has nothing in the column {title}"));
        }
        let overflows = (header.top.cells.len()..row.len()).any(|at| !cell(row, at).is_empty());
        let may_have_comma =
            || !cells[0].contains(['.', ',']) && is_digits(cell(row, header.required[0] + 1));
        match header.top.delimiter {
            b',' if overflows && may_have_comma() => Err(
                "this row has more cells than the header; if its time has a decimal comma, write \
                 a point, or separate the columns with semicolons"
                    .to_owned(),
            ),
            b' ' if overflows => Err("this row has more words than the header".to_owned()),
            _ => Ok(cells),
        }
    }

    pub(super) fn finish(
        mut self,
        place: &Place<'_>,
        asides: &Asides,
    ) -> Result<PassengerFile, Flaw> {
        self.check_rows()?;
        let uses_dates = self.uses_dates();
        let ignored_columns = self.ignored_columns(uses_dates);
        let mut doubts = self.time_doubts(place, asides, uses_dates);
        doubts.extend(self.table.doubts(self.choices, self.building));
        doubts.extend(self.omissions(place, &ignored_columns));
        let title = |at: usize| self.table.header.title(at);
        let [time, origin, destination] = self.table.header.required.map(title);
        let facts = FileFacts {
            name: place.file.to_owned(),
            sheet: place.sheet.map(str::to_owned),
            rows: self.rows,
            skipped_rows: self.bad_rows.count,
            columns: ReadColumns {
                time,
                origin,
                destination,
                people: self.table.people.map(title),
                date: self.table.date.filter(|_| uses_dates).map(title),
                am_pm: self.table.half.map(title),
            },
            time_unit: self.time_unit(),
            ignored_columns,
        };
        let trips = self.times.finish(uses_dates, self.table.date_order())?;
        doubts.extend(implausible::unused_entrances(&trips, self.building));
        doubts.extend(implausible::counts_by_period(&trips));
        Ok(PassengerFile { trips, facts, doubts })
    }

    fn check_rows(&mut self) -> Result<(), Flaw> {
        let (bad, rows, is_empty) = (self.bad_rows.count, self.rows, self.times.people() == 0);
        if bad > 0 && (is_empty || !self.choices.skip_bad_rows) {
            let mut more = std::mem::take(&mut self.bad_rows.first);
            let (line, mut cause) = more.remove(0);
            if rows > 1 {
                cause +=
                    &format!("; {bad} of {rows} rows {} bad", if bad > 1 { "are" } else { "is" });
            }
            let remedy = (self.table.likelier_unit().map(Remedy::TimeUnit))
                .or((!is_empty).then_some(Remedy::SkipBadRows));
            return Err(Flaw { more, ..Flaw::at(line, cause) }.mended_by(remedy));
        }
        if is_empty {
            return Err(Flaw::at(self.table.header.top.number, "no passengers follow this header"));
        }
        Ok(())
    }

    /// Seconds beside a date may count from its midnight, or from the start of a long run.
    fn uses_dates(&self) -> bool {
        self.times.may_count_from_dates()
            && (self.times.form() != Some(Form::Number)
                || self.choices.columns.get(Role::Date).is_some()
                || self.times.start_again_each_date())
    }

    fn time_unit(&self) -> String {
        match self.times.form() {
            Some(Form::Unix) => "unix".to_owned(),
            Some(Form::Clock { .. }) => "clock".to_owned(),
            _ => {
                let unit = self.table.time_unit.filter(|unit| unit.is_for_numbers());
                unit.unwrap_or(TimeUnit::Second).to_string()
            }
        }
    }

    fn ignored_columns(&self, uses_dates: bool) -> Vec<String> {
        let header = &self.table.header;
        let named = (0..header.names.len()).filter(|&at| !cell(&header.names, at).is_empty());
        let filled = (0..MAX_COLUMNS).filter(|&at| self.filled[at]);
        let is_ignored =
            |&at: &usize| !self.table.is_read(at) || !uses_dates && self.table.date == Some(at);
        let ignored: BTreeSet<usize> = named.chain(filled).filter(is_ignored).collect();
        ignored.into_iter().take(MAX_COLUMNS).map(|at| header.title(at)).collect()
    }
}
