//! Which columns hold head counts, dates, and AM or PM. A name alone is not trusted: the first rows
//! must bear it out.

use std::collections::BTreeSet;

use super::Table;
use crate::file::{
    TimeUnit,
    cell::{cell, head_count},
    choices::{Columns, Role},
    clock::{self, Stamp},
    date::{self, DateOrder, WrittenDate},
    moment::Form,
    number::is_digits,
};

/// With so many rows, the numbers of people can be told from the numbers of rows.
const NUMBERED_ROWS: usize = 6;
/// Parties are small, so among this many some are the same size.
const DISTINCT_ROWS: usize = 12;

impl Table {
    /// Fills in those that the user has not chosen.
    pub(super) fn guess_optional_columns(&mut self, chosen: &Columns) {
        self.half = self.find_half();
        if chosen.get(Role::People).is_none() {
            self.people = self.best(Role::People, |at| self.holds_head_counts(at));
        }
        if chosen.get(Role::Date).is_none() {
            self.date = self.best(Role::Date, |at| self.is_date_by_name(at)).or_else(|| {
                let mut dated = self.unread().filter(|&at| self.is_date_by_cells(at));
                dated.next().filter(|_| dated.next().is_none())
            });
        }
    }

    pub(super) fn rank(&self, at: usize, role: Role) -> Option<usize> {
        self.names.get(at)?.rank(role)
    }

    pub(super) fn head_counts(&self, at: usize) -> Vec<usize> {
        self.cells(at).filter_map(head_count).collect()
    }

    /// The unread column with the best name for the role, among those whose cells `fit`.
    fn best(&self, role: Role, fit: impl Fn(usize) -> bool) -> Option<usize> {
        let ranked = self.unread().filter_map(|at| Some((self.rank(at, role)?, at)));
        ranked.filter(|&(_, at)| fit(at)).min().map(|(_, at)| at)
    }

    fn holds_head_counts(&self, at: usize) -> bool {
        let counts = self.head_counts(at);
        let steps = counts.windows(2).filter(|pair| pair[1].checked_sub(pair[0]) == Some(1));
        let distinct = BTreeSet::from_iter(&counts).len();
        let is_numbering = counts.len() >= NUMBERED_ROWS
            && (3 * steps.count() > 2 * counts.len() && distinct >= NUMBERED_ROWS
                || distinct == counts.len() && distinct >= DISTINCT_ROWS);
        self.rank(at, Role::People) == Some(0)
            || 2 * counts.len() >= self.cells(at).count() && !is_numbering
    }

    /// A column of AM and PM. Beside a 24-hour clock or a count of seconds it only names a shift.
    fn find_half(&self) -> Option<usize> {
        let time = self.header.required[0];
        let is_of_twelve = |at_s: f64| (3600.0..13.0 * 3600.0).contains(&at_s);
        let mut stamps = self.cells(time).filter_map(Stamp::parse);
        let is_clock = |cell: &str| {
            let is_dotted = self.time_unit.is_none() && cell.contains('.');
            (cell.contains(':') || is_dotted) && Stamp::parse(cell).is_some()
        };
        let has_twelve_hours = stamps.all(|stamp| is_of_twelve(stamp.at_s))
            && (self.time_unit.is_some_and(TimeUnit::is_time_of_day)
                || self.mostly(time, is_clock));
        let is_half = |cell: &str| clock::half_of_day(cell).is_some();
        self.unread().find(|&at| self.mostly(at, is_half)).filter(|_| has_twelve_hours)
    }

    /// `Date` is always the date. `Call date` or `Day` is, if each of its cells can be.
    fn is_date_by_name(&self, at: usize) -> bool {
        let rank = self.rank(at, Role::Date);
        let is_sound = |days: Vec<i32>| {
            let mut dates = self.cells(at).filter_map(WrittenDate::parse_cell);
            let may_start_again = dates.all(WrittenDate::is_off_the_calendar);
            !may_start_again || days.is_sorted() && !self.names.iter().any(|name| name.is_month())
        };
        rank == Some(0) || rank == Some(1) && self.days(at).is_some_and(is_sound)
    }

    /// Any other column is, if it has whole dates in order beside clock times that have none.
    fn is_date_by_cells(&self, at: usize) -> bool {
        let is_date =
            |cell: &str| cell.len() >= 6 && !is_digits(cell) && WrittenDate::parse(cell).is_some();
        self.cells(at).all(is_date)
            && self.days(at).is_some_and(|days| days.is_sorted())
            && matches!(self.usual_form(), Some(Form::Clock { has_date: false, .. }))
    }

    /// The days of the first rows, if the first has one and no cell is anything else.
    pub(super) fn days(&self, at: usize) -> Option<Vec<i32>> {
        self.sample.first().filter(|first| !cell(first, at).is_empty())?;
        let dates: Option<Vec<_>> = self.cells(at).map(WrittenDate::parse_cell).collect();
        let dates = dates?;
        [DateOrder::DayFirst, DateOrder::MonthFirst]
            .into_iter()
            .find_map(|it| date::days(&dates, it).ok())
    }
}
