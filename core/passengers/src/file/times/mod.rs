//! The time column. What one cell leaves open, the rest of the column often settles.

mod dates;
mod mistakes;

use hoistway_model::{Landing, Time};

use self::dates::Dates;
use super::{
    Remedy, TimeUnit,
    cell::quoted,
    choices::{Column, Role},
    error::{FileError, Place},
    moment::{DAY_S, Form, Moment},
    number::Mark,
    table::Table,
};
use crate::{
    Trip,
    trip::{MAX_DAYS, MAX_TIME_S},
};

/// A trip whose time is not settled yet. It is as large as a [`Trip`], so that ten million of them
/// can become trips where they lie.
#[derive(Clone, Copy)]
struct Entry {
    at_s: f64,
    /// Its place among the [`Dates`].
    date: u32,
    origin: Landing,
    destination: Landing,
}

const _: () = assert!(size_of::<Entry>() == size_of::<Trip>());

/// Gathers the rows, and then gives each its time.
pub(super) struct Times<'a> {
    table: &'a Table<'a>,
    /// Every time must be in this form.
    form: Option<Form>,
    entries: Vec<Entry>,
    dates: Dates,
    /// For each row whose time jumps, its line and the place of its first entry.
    jumps: Vec<(u64, usize)>,
    /// For each kind of decimal mark, the line and the cell in which it first comes.
    marks: Vec<(Mark, u64, String)>,
}

impl<'a> Times<'a> {
    pub(super) fn new(table: &'a Table<'a>) -> Self {
        let (entries, dates, jumps, marks) = Default::default();
        let form = table.usual_form();
        Self { table, form, entries, dates, jumps, marks }
    }

    pub(super) fn people(&self) -> usize {
        self.entries.len()
    }

    /// The name of a [`TimeUnit`], or `clock` or `unix`.
    pub(super) fn unit(&self) -> String {
        let unit = self.table.time_unit.filter(|unit| unit.is_for_numbers());
        match self.form {
            Some(Form::Unix) => "unix".to_owned(),
            Some(Form::Clock { .. }) => "clock".to_owned(),
            _ => unit.unwrap_or(TimeUnit::Second).to_string(),
        }
    }

    pub(super) fn are_to_the_minute(&self) -> bool {
        self.form != Some(Form::Number) && self.entries.iter().all(|entry| entry.at_s % 60.0 == 0.0)
    }

    /// Adds a row's people, or nobody if its time does not agree with the others.
    pub(super) fn push(
        &mut self,
        (line, cell, date_cell): (u64, &str, &str),
        moment: &Moment,
        (origin, destination): (Landing, Landing),
        people: usize,
    ) -> Result<(), String> {
        let usual = *self.form.get_or_insert(moment.form);
        if moment.form != usual {
            let (cell, form, usual) = (quoted(cell), moment.form.name(), usual.name());
            return Err(format!(
                "{cell} is {form}, but other rows have {usual}; write them one way"
            ));
        }
        if self.marks.iter().all(|first| first.0 != moment.mark) {
            self.marks.push((moment.mark, line, quoted(cell)));
        }
        let date = moment.date.map_or(0, |date| self.dates.add(date, line, date_cell));
        let entry = Entry { at_s: moment.at_s, date, origin, destination };
        self.note_jump(line, entry);
        self.entries.extend(std::iter::repeat_n(entry, people));
        Ok(())
    }

    /// Whether the times count from the midnights of their dates. A number beside a date may
    /// instead count from the start of a long run.
    pub(super) fn uses_dates(&self) -> Result<bool, FileError> {
        let table = self.table;
        match (self.form, table.date) {
            (Some(Form::Clock { has_date, .. }), _) => Ok(has_date),
            (_, None) => Ok(false),
            _ if self.entries.iter().any(|entry| entry.at_s > DAY_S) => Ok(false),
            (Some(Form::Days), _) => Ok(true),
            _ if table.is_chosen(Role::Date) || self.start_again_each_date() => Ok(true),
            _ if self.dates.len() == 1 => Ok(false),
            (_, Some(at)) => Err((table.header)
                .error("the times could count from the midnight of each date, or from one start")
                .or("If from each midnight", table.choice(Role::Date, table.header.pointer(at)))
                .or("If from one start", table.choice(Role::Date, Column::Absent))),
        }
    }

    fn start_again_each_date(&self) -> bool {
        self.entries.is_sorted_by_key(|entry| (entry.date, entry.at_s))
            && self.entries.windows(2).any(|it| it[0].date < it[1].date && it[0].at_s >= it[1].at_s)
    }

    /// The trips, in order.
    pub(super) fn finish(
        self,
        uses_dates: bool,
        place: &Place<'_>,
    ) -> Result<Vec<Trip>, FileError> {
        self.check_marks()?;
        let (order, is_as_written) = (self.table.date_order(), self.table.choices.is_as_written);
        let days = if uses_dates { self.dates.days(order, is_as_written)? } else { Vec::new() };
        self.check_days(&days)?;
        self.check_for_mistakes(uses_dates, place)?;

        let day = |entry: &Entry| days.get(entry.date as usize).copied().unwrap_or_default();
        let at_s = |entry: &Entry| f64::from(day(entry)) * DAY_S + entry.at_s;
        let earliest_s = self.entries.iter().map(at_s).fold(f64::INFINITY, f64::min);
        let is_from_start = self.form == Some(Form::Number);
        // Whole microseconds undo the rounding in a difference of two large times.
        let since_earliest = |at_s: f64| ((at_s - earliest_s) * 1e6).round() / 1e6;
        let trip = |entry: Entry| Trip {
            at: Time(if is_from_start { at_s(&entry) } else { since_earliest(at_s(&entry)) }),
            origin: entry.origin,
            destination: entry.destination,
        };
        let mut trips: Vec<Trip> = self.entries.into_iter().map(trip).collect();
        Trip::sort(&mut trips);
        if trips.last().is_some_and(|last| last.at.0 > MAX_TIME_S) {
            return Err(FileError::because(format!(
                "the times span more than the limit of {MAX_DAYS} days"
            )));
        }
        Ok(trips)
    }

    /// Days of the week or of the month would put a second week or month on top of the first.
    fn check_days(&self, days: &[i32]) -> Result<(), FileError> {
        let table = self.table;
        let Some(at) = table.date.filter(|_| self.dates.are_counts()) else { return Ok(()) };
        if table.is_chosen(Role::Date)
            || self.entries.is_sorted_by_key(|it| days.get(it.date as usize))
        {
            return Ok(());
        }
        let cause = "goes back, as in a new week or month; if so, write dates as 2025-03-31";
        let error = table.header.error(format!("{} {cause}", table.header.quoted_title(at)));
        let reading = "If the rows are only out of order, and any week begins on Monday";
        Err(error.or(reading, table.choice(Role::Date, table.header.pointer(at))))
    }

    /// `1,234` has been read with decimals, so the other rows or the separator must bear that out.
    fn check_marks(&self) -> Result<(), FileError> {
        let is_sure = |mark| self.marks.iter().any(|first| first.0 == Mark::Sure(mark));
        let decimal = match (is_sure('.'), is_sure(',')) {
            // Spreadsheets separate with semicolons where the comma is the decimal mark.
            (false, false) if self.table.header.top.delimiter == b';' => Some(','),
            (_, false) => Some('.'),
            (is_point, true) => (!is_point).then_some(','),
        };
        let is_open = |mark| matches!(mark, Mark::Doubtful(mark) if Some(mark) != decimal);
        self.marks.iter().find(|first| is_open(first.0)).map_or(Ok(()), |(_, line, cell)| {
            Err(FileError::at(*line, format!("{cell} could have decimals or thousands"))
                .or("If a point marks decimals", Remedy::DecimalMark('.'))
                .or("If a comma does", Remedy::DecimalMark(',')))
        })
    }
}
