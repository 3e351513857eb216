//! The dates of a file. What one of them leaves open, the others often settle.

use std::collections::HashMap;

use jiff::civil::Date;

use crate::file::{
    DateOrder, FileError, Remedy, WrittenDate,
    cell::quoted,
    date::{NEAR_DAYS, days_between, in_order},
};

/// The days from the earliest date to each.
fn days(dates: &[Date]) -> Vec<i32> {
    let earliest = dates.iter().copied().min().unwrap_or_default();
    dates.iter().map(|&date| days_between(earliest, date)).collect()
}

/// The different dates of a file.
#[derive(Default)]
pub(super) struct Dates {
    places: HashMap<WrittenDate, u32>,
    /// In the order in which they come.
    dates: Vec<WrittenDate>,
    /// The line and the cell in which each first comes.
    cells: Vec<(u64, String)>,
}

impl Dates {
    /// The date's place in [`Self::days`].
    pub(super) fn add(&mut self, date: WrittenDate, line: u64, cell: &str) -> u32 {
        *self.places.entry(date).or_insert_with(|| {
            self.dates.push(date);
            self.cells.push((line, quoted(cell)));
            self.dates.len() as u32 - 1
        })
    }

    /// Whether they count the days of a run, a week or a month, and so may start again.
    pub(super) fn are_counts(&self) -> bool {
        self.dates.iter().all(|date| date.is_off_the_calendar())
    }

    pub(super) fn len(&self) -> usize {
        self.dates.len()
    }

    /// The days from the earliest date to each, in the order that is `stated` if one is.
    pub(super) fn days(
        &self,
        stated: Option<DateOrder>,
        is_as_written: bool,
    ) -> Result<Vec<i32>, FileError> {
        let order = stated.map_or_else(|| self.order(), Ok)?;
        let dates = in_order(&self.dates, order).map_err(|at| {
            let fitting = self.order().ok().map(Remedy::DateOrder);
            self.error(at, "is not in the order that is given for dates").mended_by(fitting)
        })?;
        match self.in_need_of_a_year(&dates).filter(|_| !is_as_written) {
            Some(at) => Err(self
                .error(at, "needs its year, to tell how far it is from the date above")
                .or("If both are in one year, with no 29 February", Remedy::AsWritten)),
            None => Ok(days(&dates)),
        }
    }

    /// The order that the dates themselves show.
    fn order(&self) -> Result<DateOrder, FileError> {
        use DateOrder::{DayFirst, MonthFirst, YearFirst};
        let read = |order| in_order(&self.dates, order).map(|dates| days(&dates));
        let (order, days) = match (read(DayFirst), read(MonthFirst)) {
            (Ok(days), Err(_)) => (DayFirst, days),
            (Err(_), Ok(days)) => (MonthFirst, days),
            (Err(a), Err(b)) => {
                let cause = "some dates have the day first, and some the month";
                return Err(FileError::at(self.cells[a.max(b)].0, cause));
            }
            (Ok(a), Ok(b)) => match (1..a.len()).find(|&at| a[at] - a[0] != b[at] - b[0]) {
                Some(at) if !self.dates[at].has_dots() => {
                    return Err(self
                        .error(at, "could have the day or the month first")
                        .or("If the day is first", Remedy::DateOrder(DayFirst))
                        .or("If the month is", Remedy::DateOrder(MonthFirst)));
                }
                _ => (DayFirst, a),
            },
        };
        // Read the wrong way, `25-03-30` and `25-03-31` are a year apart.
        let span = days.into_iter().max();
        if span >= Some(365) && read(YearFirst).is_ok_and(|days| days.into_iter().max() < span) {
            let cause =
                "may have the year first; if so, write it in full, or add (yy-mm-dd) to the header";
            return Err(self.error(0, cause).or("If the year is last", Remedy::DateOrder(order)));
        }
        Ok(order)
    }

    /// A date with no year that is far from the one before it, or across a leap day from it.
    fn in_need_of_a_year(&self, dates: &[Date]) -> Option<usize> {
        let is_leap_known = self.dates.iter().any(|date| date.shows_the_year());
        (1..dates.len()).filter(|&at| !self.dates[at].has_year()).find(|&at| {
            let (before, date) = (dates[at - 1], dates[at]);
            let months = before.month().min(date.month())..before.month().max(date.month());
            let crosses_leap_day = before.year() == date.year() && months.contains(&2);
            days_between(before, date).abs() > NEAR_DAYS || crosses_leap_day && !is_leap_known
        })
    }

    fn error(&self, at: usize, cause: &str) -> FileError {
        let (line, cell) = &self.cells[at];
        FileError::at(*line, format!("{cell} {cause}"))
    }
}
