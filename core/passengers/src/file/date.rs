//! Dates, in any order that their digits allow.

use std::collections::HashMap;

use jiff::{ToSpan, civil::Date};

use super::{
    Remedy, Stamp,
    cell::{has_digit, quoted},
    error::FileError,
    number,
};

/// Formats for jiff, once a date has slashes between its parts. These have only one reading.
const PLAIN: &[&str] = &["%Y/%m/%d", "%Y/%b/%d", "%d/%b/%Y", "%b/%d/%Y", "%b/%d/%y"];
/// The others, for each [`DateOrder`].
const ORDERED: [&[&str]; 3] = [
    &["%d/%m/%Y", "%d/%m/%y", "%d/%b/%y"],
    &["%m/%d/%Y", "%m/%d/%y", "%d/%b/%y"],
    &["%y/%m/%d", "%y/%b/%d"],
];
const WEEKDAYS: [&str; 7] = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];
/// The day from which spreadsheets count.
const DAY_ZERO: Date = Date::constant(1899, 12, 30);
/// A date with no year is held in this one, which has every day.
const LEAP_YEAR: i16 = 2000;
/// Dates with no year that are further apart than this could lie either way round.
const NEAR_DAYS: i32 = 31;

/// Which way `1/4/25` is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateOrder {
    /// The first of April.
    DayFirst,
    /// The fourth of January.
    MonthFirst,
    /// As in `25-04-01`. Only a header can say so.
    YearFirst,
}

/// A date as it is written, which may leave its order or its year open.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct WrittenDate {
    /// For each [`DateOrder`], the date that it gives, if any.
    readings: [Option<Date>; 3],
    has_year: bool,
    has_dots: bool,
}

impl WrittenDate {
    /// Reads `2025-03-31`, `31/03/25`, `Mon 31st March 2025`, `31-Mar`, `20250331` or `2 days`.
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.to_ascii_lowercase();
        let is_part =
            |part: &&str| !part.is_empty() && !WEEKDAYS.iter().any(|d| part.starts_with(d));
        let parts =
            Vec::from_iter(text.split(['-', '/', '.', ',', ' ']).filter(is_part).map(short));
        let read = |formats: &[&str], text: &str| {
            // To jiff, `%Y` may have fewer than four digits.
            formats.iter().find_map(|it| Date::strptime(it, text).ok().filter(|&at| at >= DAY_ZERO))
        };
        let slashed = match parts[..] {
            [packed] if packed.len() == 8 => return read(&["%Y%m%d"], packed).map(Self::from),
            [count, "day"] => return Self::from_count(count),
            [first, second] => format!("{first}/{second}/{LEAP_YEAR}"),
            _ => parts.join("/"),
        };
        let (plain, has_year) = (read(PLAIN, &slashed), parts.len() != 2);
        let readings = ORDERED.map(|it| plain.or_else(|| read(it, &slashed).filter(|_| has_year)));
        (readings[0].or(readings[1])).map(|_| Self {
            readings,
            has_year,
            has_dots: text.contains('.'),
        })
    }

    /// Reads a cell of a date column, which may also have a time of day, or count the days. A day
    /// of the week counts from Monday.
    pub(super) fn parse_cell(cell: &str) -> Option<Self> {
        let weekday = || {
            let name = cell.get(..3).filter(|_| !has_digit(cell))?;
            let day = WEEKDAYS.iter().position(|day| day.eq_ignore_ascii_case(name))?;
            Some(DAY_ZERO.saturating_add((day as i32).days()).into())
        };
        let date = Self::parse(cell).or_else(|| Self::from_count(cell)).or_else(weekday);
        date.or_else(|| Stamp::parse(cell)?.date)
    }

    fn from_count(text: &str) -> Option<Self> {
        let (days, _) = number::parse(text)?;
        let is_count = days.fract() == 0.0 && (0.0..1e5).contains(&days);
        is_count.then(|| DAY_ZERO.saturating_add((days as i32).days()).into())
    }

    /// Whether it is like `1.4.2025`, which has the day first unless something says otherwise.
    pub fn has_dots(self) -> bool {
        self.has_dots
    }

    /// The date in that order. With no year, it is the nearest such date to `other`.
    pub fn near(self, other: Date, order: DateOrder) -> Option<Date> {
        let date = self.readings[order as usize]?;
        if self.has_year {
            return Some(date);
        }
        let years = other.year() - 1..=other.year() + 1;
        let dates = years.filter_map(|year| date.with().year(year).build().ok());
        dates.min_by_key(|date| date.duration_since(other).abs())
    }

    /// Whether its year is written.
    pub fn has_year(self) -> bool {
        self.has_year
    }

    /// Whether it at least shows if the year is a leap year.
    fn shows_the_year(self) -> bool {
        self.has_year || self.readings[0] == Some(Date::constant(LEAP_YEAR, 2, 29))
    }

    /// Whether it only counts a few days, or is one that programs write before a time of day.
    pub(super) fn is_off_the_calendar(self) -> bool {
        self.readings[0].is_some_and(|at| at.year() <= 1904 || at == Date::constant(1970, 1, 1))
    }
}

impl From<Date> for WrittenDate {
    fn from(date: Date) -> Self {
        Self { readings: [Some(date); 3], has_year: true, has_dots: false }
    }
}

/// A part of a date as jiff reads it: `31st` is `31`, and `sept` is `sep`.
fn short(part: &str) -> &str {
    match part.starts_with(char::is_alphabetic) {
        true => part.get(..3).unwrap_or(part),
        false => {
            ["st", "nd", "rd", "th"].iter().find_map(|it| part.strip_suffix(it)).unwrap_or(part)
        }
    }
}

/// Each date in that order. One with no year is near the one before it, so 1 January follows
/// 31 December, or else in the same year. The error is the place of one that does not fit.
pub(super) fn in_order(dates: &[WrittenDate], order: DateOrder) -> Result<Vec<Date>, usize> {
    let known =
        dates.iter().find(|it| it.shows_the_year()).and_then(|it| it.readings[order as usize]);
    let (mut last, mut read) = (known.unwrap_or(DAY_ZERO), Vec::new());
    for date in dates {
        let near = date.near(last, order).ok_or(read.len())?;
        let is_sure =
            date.has_year || read.is_empty() || days_between(last, near).abs() <= NEAR_DAYS;
        last = if is_sure { near } else { near.with().year(last.year()).build().unwrap_or(near) };
        read.push(last);
    }
    Ok(read)
}

fn days_between(from: Date, to: Date) -> i32 {
    (to.duration_since(from).as_hours() / 24) as i32
}

/// The days from the earliest date to each.
fn days(dates: &[Date]) -> Vec<i32> {
    let earliest = dates.iter().copied().min().unwrap_or(DAY_ZERO);
    dates.iter().map(|&date| days_between(earliest, date)).collect()
}

/// The different dates of a file. What one of them leaves open, the others often settle.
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
                Some(at) if !self.dates[at].has_dots => {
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
        (1..dates.len()).filter(|&at| !self.dates[at].has_year).find(|&at| {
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
