//! Which columns hold head counts, dates, and AM or PM. A name alone is not trusted: the first rows
//! must bear it out. Where they leave a column open, the user must choose.

use std::collections::BTreeSet;

use super::Table;
use crate::file::{
    DateOrder, Remedy, Stamp, TimeUnit, WrittenDate,
    cell::{cell, head_count},
    choices::{Column, Role},
    clock, date,
    error::FileError,
    moment::{Form, HOUR_S, Moment},
    number::is_digits,
};

/// With so many different numbers, a numbering of the rows can be told from head counts.
const NUMBERED_ROWS: usize = 6;
/// Parties are small, so among this many some are the same size.
const DISTINCT_ROWS: usize = 12;
const ONE_PERSON: &str = "If each row is one person";

impl Table<'_> {
    /// Fills in those that the user has not chosen.
    pub(super) fn find_optional_columns(&mut self) -> Result<(), FileError> {
        let all =
            Vec::from_iter(self.header.required.into_iter().chain(self.people).chain(self.date));
        if let Some(&at) = all.iter().find(|&at| all.iter().filter(|&it| it == at).count() > 1) {
            let title = self.header.quoted_title(at);
            return Err(FileError::because(format!("{title} was chosen for two things")));
        }
        self.half = self.find_half();
        if !self.is_chosen(Role::People) {
            self.people = self.best(Role::People, |at, rank| rank == 0 || self.holds_counts(at));
        }
        if !self.is_chosen(Role::Date) {
            self.date = self.best(Role::Date, |at, rank| self.is_date(at, rank)).or_else(|| {
                let mut dated = self.unread().filter(|&at| self.is_date_by_cells(at));
                dated.next().filter(|_| dated.next().is_none())
            });
        }
        Ok(())
    }

    /// The unread column with the best name for the role, among those that `fit` at their rank.
    fn best(&self, role: Role, fit: impl Fn(usize, usize) -> bool) -> Option<usize> {
        let ranked = self.unread().filter_map(|at| Some((self.name(at).rank(role)?, at)));
        ranked.filter(|&(rank, at)| fit(at, rank)).min().map(|(_, at)| at)
    }

    /// A broken formula, such as `#REF!`, stands for a count. A column of names has neither.
    fn holds_counts(&self, at: usize) -> bool {
        let is_count = |cell: &str| head_count(cell).is_some() || cell.starts_with('#');
        (self.cells(at).next().is_none() || self.cells(at).any(is_count))
            && !self.counts(at).is_numbering()
    }

    fn counts(&self, at: usize) -> Counts {
        Counts(self.cells(at).filter_map(head_count).collect())
    }

    /// A column of AM and PM. Beside a 24-hour clock or a count of seconds it only names a shift.
    fn find_half(&self) -> Option<usize> {
        let mut stamps = self.cells(self.time()).filter_map(Stamp::parse);
        let is_clock = |cell: &str| {
            (cell.contains(':') || self.time_unit.is_none()) && Stamp::parse(cell).is_some()
        };
        let is_half = |cell: &str| clock::half_of_day(cell).is_some();
        self.unread().find(|&at| self.mostly(at, is_half)).filter(|_| {
            stamps.all(|stamp| (HOUR_S..13.0 * HOUR_S).contains(&stamp.at_s))
                && (self.time_unit.is_some_and(TimeUnit::is_time_of_day)
                    || self.mostly(self.time(), is_clock))
        })
    }

    /// `Date` is the date if it holds any. `Call date` or `Day` is if it holds nothing else, and
    /// does not count the days of a week or a month, which start again.
    fn is_date(&self, at: usize, rank: usize) -> bool {
        let mut dates = self.cells(at).filter_map(WrittenDate::parse_cell);
        match rank {
            0 => dates.next().is_some(),
            1 => self.days(at).is_some_and(|days| {
                !dates.all(WrittenDate::is_off_the_calendar)
                    || days.is_sorted() && !self.unread().any(|at| self.name(at).is_month())
            }),
            _ => false,
        }
    }

    /// Any other column is, if it has whole dates in order beside clock times that have none.
    fn is_date_by_cells(&self, at: usize) -> bool {
        self.cells(at).all(|cell| cell.len() >= 6 && !is_digits(cell) && !cell.contains(':'))
            && self.cells(at).all(|cell| WrittenDate::parse(cell).is_some())
            && self.days(at).is_some_and(|days| days.is_sorted())
            && self.lacks_dates()
    }

    /// The days of the first rows, if the first has one and no cell is anything else.
    fn days(&self, at: usize) -> Option<Vec<i32>> {
        self.sample.first().filter(|(_, first)| !cell(first, at).is_empty())?;
        let dates = self.cells(at).map(WrittenDate::parse_cell).collect::<Option<Vec<_>>>()?;
        let days = |order| date::days(&dates, order).ok();
        let readings = [DateOrder::DayFirst, DateOrder::MonthFirst].into_iter().filter_map(days);
        readings.min_by_key(|days| !days.is_sorted())
    }

    pub(super) fn lacks_dates(&self) -> bool {
        matches!(self.usual_form(), Some(Form::Clock { has_date: false, .. }))
    }

    /// The way round head counts that cannot be read, if there are any.
    pub(in crate::file) fn without_bad_counts(&self) -> Option<(&'static str, Remedy)> {
        let has_bad = self.cells(self.people?).any(|cell| head_count(cell).is_none());
        has_bad.then(|| (ONE_PERSON, self.choice(Role::People, Column::Absent)))
    }

    /// Refuses a table in which the user has left a column open that could be meant in two ways.
    pub(in crate::file) fn check_columns(&self) -> Result<(), FileError> {
        let columns = |role| self.unread().filter(move |_| !self.is_chosen(role));
        let people = self.people.filter(|_| !self.is_chosen(Role::People));
        let error = (columns(Role::Time).find_map(|at| self.earlier_time(at)))
            .or_else(|| {
                people.into_iter().chain(columns(Role::People)).find_map(|at| self.open_count(at))
            })
            .or_else(|| columns(Role::Date).find_map(|at| self.unread_days(at)));
        error.map_or(Ok(()), Err)
    }

    /// If another column is earlier in every row, the time may be that at the destination.
    fn earlier_time(&self, at: usize) -> Option<FileError> {
        let time = self.time();
        self.name(at).rank(Role::Time).filter(|_| !self.name(time).is_time_s())?;
        let mut leads_s = self.sample.iter().filter_map(|(_, row)| {
            let (own, other) = (Moment::of(cell(row, time))?, Moment::of(cell(row, at))?);
            (own.form == other.form && own.date == other.date).then_some(own.at_s - other.at_s)
        });
        (leads_s.clone().all(|lead_s| lead_s >= 0.0) && leads_s.any(|lead_s| lead_s > 0.0)).then(
            || {
                let [own, other] = [time, at].map(|at| self.header.quoted_title(at));
                let choice = |at| self.choice(Role::Time, self.header.pointer(at));
                let cause =
                    format!("both {own} and {other} could be when people come to the landing");
                self.header
                    .error(cause)
                    .or("If it is the later one", choice(time))
                    .mended_by(choice(at))
            },
        )
    }

    fn open_count(&self, at: usize) -> Option<FileError> {
        let (name, counts) = (self.name(at), self.counts(at));
        let rank = name.rank(Role::People);
        let numbers_rows = counts.is_numbering() || counts.are_all_different();
        let is_open = match self.people {
            Some(read) if read == at && rank == Some(0) => numbers_rows,
            Some(read) if read == at => {
                let largest_car = self.building.cars().iter().map(|car| car.capacity).max()?;
                numbers_rows
                    || counts.go_up_from_one(3)
                    || counts.mean() > 2.0 * f64::from(largest_car)
            }
            Some(read) if rank != self.name(read).rank(Role::People) => false,
            _ => {
                let has_parties = counts.0.iter().any(|&count| count > 1);
                name.may_count_people() && has_parties && !numbers_rows && !counts.go_up_from_one(2)
            }
        };
        is_open.then(|| {
            let title = self.header.quoted_title(at);
            (self.header.error(format!("{title} may or may not count the people of each row")))
                .or("If it does", self.choice(Role::People, self.header.pointer(at)))
                .or(ONE_PERSON, self.choice(Role::People, Column::Absent))
        })
    }

    /// Without its dates, a file of several days would be played on one.
    fn unread_days(&self, at: usize) -> Option<FileError> {
        self.name(at).rank(Role::Date)?;
        let differs = self.cells(at).any(|cell| Some(cell) != self.cells(at).next());
        (differs && self.lacks_dates()).then(|| {
            let cause = "may give the day of each trip; if so, write dates as 2025-03-31";
            let mut error = self.header.error(format!("{} {cause}", self.header.quoted_title(at)));
            let read = ("To read it as it is", self.choice(Role::Date, self.header.pointer(at)));
            error.readings.extend(self.days(at).map(|_| read));
            error.or("If all the rows are of one day", self.choice(Role::Date, Column::Absent))
        })
    }
}

/// The whole numbers of a column, in the first rows.
struct Counts(Vec<usize>);

impl Counts {
    /// Whether they mostly change by going up by one, as the numbers of rows or of parties do.
    fn is_numbering(&self) -> bool {
        let changes = self.0.windows(2).filter(|pair| pair[0] != pair[1]);
        let rises = changes.clone().filter(|pair| pair[1].checked_sub(pair[0]) == Some(1));
        3 * rises.count() > 2 * changes.count()
            && BTreeSet::from_iter(&self.0).len() >= NUMBERED_ROWS
    }

    fn are_all_different(&self) -> bool {
        self.0.len() >= DISTINCT_ROWS && BTreeSet::from_iter(&self.0).len() == self.0.len()
    }

    fn go_up_from_one(&self, least: usize) -> bool {
        self.0.len() >= least && self.0.iter().copied().eq(1..=self.0.len())
    }

    fn mean(&self) -> f64 {
        self.0.iter().map(|&count| count as f64).sum::<f64>() / self.0.len() as f64
    }
}
