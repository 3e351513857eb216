//! Which columns hold head counts, dates, and AM or PM. A name alone is not trusted: the first rows
//! must bear it out. Where they leave a column open, the user must choose.

use hoistway_model::text::lists;

use super::Table;
use crate::file::{
    DateOrder, Remedy, Stamp, TimeUnit, WrittenDate,
    cell::{cell, head_count},
    choices::{Column, Role},
    clock,
    counts::{Counts, MANY_SIZES},
    date,
    error::FileError,
    moment::{Form, HOUR_S, Moment},
    number::is_digits,
};

/// A larger number is not the size of a party.
const MAX_PARTY: usize = 99;
/// A column with these holds head counts that cannot be read, and not names.
const COUNT_WORDS: &str = "one two three four five six seven eight nine ten few several n/a";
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
            self.people = self.best(Role::People, |at, _| self.holds_counts(at));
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

    /// Whether it neither names people nor plainly numbers them.
    fn holds_counts(&self, at: usize) -> bool {
        let is_name = |cell: &str| {
            cell.starts_with(char::is_alphabetic) && !lists(COUNT_WORDS, &cell.to_lowercase())
        };
        let counts = Counts::of(self.cells(at));
        let has_names = self.cells(at).next().is_some() && self.cells(at).all(is_name);
        !(has_names || counts.number_the_rows() && counts.0.len() >= MANY_SIZES)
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

    fn holds_dates(&self, at: usize) -> bool {
        self.mostly(at, |cell| WrittenDate::parse_cell(cell).is_some())
    }

    /// `Date`, `Call date` or `Day` is the date if it holds dates, unless `Month` completes it.
    fn is_date(&self, at: usize, rank: usize) -> bool {
        let is_whole = rank == 0 || rank == 1 && !self.unread().any(|at| self.name(at).is_month());
        is_whole && self.holds_dates(at)
    }

    /// Any other column is, if it has whole dates in order beside clock times that have none.
    fn is_date_by_cells(&self, at: usize) -> bool {
        let is_whole = |cell: &&str| cell.len() >= 6 && !is_digits(cell) && !cell.contains(':');
        let dates =
            self.cells(at).map(|cell| Some(cell).filter(is_whole).and_then(WrittenDate::parse));
        let dates = dates.collect::<Option<Vec<_>>>().unwrap_or_default();
        let is_sorted = |order| date::in_order(&dates, order).is_ok_and(|it| it.is_sorted());
        self.sample.first().is_some_and(|(_, first)| !cell(first, at).is_empty())
            && !dates.is_empty()
            && [DateOrder::DayFirst, DateOrder::MonthFirst].into_iter().any(is_sorted)
            && self.lacks_dates()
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

    /// Doubts the head counts that are read if they look like something else, and a column that is
    /// not read if it looks like head counts.
    fn open_count(&self, at: usize) -> Option<FileError> {
        let (name, counts) = (self.name(at), Counts::of(self.cells(at)));
        let is_open = match self.people {
            Some(read) if read == at => {
                let largest_car = self.building.cars().iter().map(|car| car.capacity).max()?;
                let are_large = counts.mean() > 2.0 * f64::from(largest_car);
                let all_differ = counts.sizes() >= counts.0.len().max(MANY_SIZES);
                counts.number_the_rows() && counts.0.len() > 2
                    || all_differ
                    || are_large && name.rank(Role::People) != Some(0)
            }
            Some(read) if name.rank(Role::People) != self.name(read).rank(Role::People) => false,
            _ => {
                let has_parties = matches!(counts.0.iter().max(), Some(2..=MAX_PARTY));
                name.may_count_people() && has_parties && !counts.number_the_rows()
            }
        };
        is_open.then(|| {
            let title = self.header.quoted_title(at);
            let advice = "if several columns do, add them up in one";
            (self
                .header
                .error(format!("{title} may or may not count the people of each row; {advice}")))
            .or("If it alone does", self.choice(Role::People, self.header.pointer(at)))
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
            error.readings.extend(self.holds_dates(at).then_some(read));
            error.or("If all the rows are of one day", self.choice(Role::Date, Column::Absent))
        })
    }
}
