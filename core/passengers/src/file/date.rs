//! Dates, in any order that their digits allow.

use std::collections::HashMap;

use jiff::{ToSpan, civil::Date};

use super::{Remedy, Stamp, cell::quoted, error::FileError, number};

/// Formats for jiff, once a date has slashes between its parts. These have only one reading.
const PLAIN: &[&str] = &["%Y/%m/%d", "%Y/%b/%d", "%d/%b/%Y", "%d/%b/%y", "%b/%d/%Y", "%b/%d/%y"];
const DAY_FIRST: &[&str] = &["%d/%m/%Y", "%d/%m/%y"];
const MONTH_FIRST: &[&str] = &["%m/%d/%Y", "%m/%d/%y"];
const WEEKDAYS: [&str; 7] = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];
/// The day from which spreadsheets count.
const DAY_ZERO: Date = Date::constant(1899, 12, 30);
/// A date with no year is held in this one, which has every day.
const LEAP_YEAR: i16 = 2000;

/// Which way `1/4/25` is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateOrder {
    /// The first of April.
    DayFirst,
    /// The fourth of January.
    MonthFirst,
}

/// A date as it is written, which may leave its order or its year open.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct WrittenDate {
    /// For each [`DateOrder`], the date that it gives, if any.
    readings: [Option<Date>; 2],
    has_year: bool,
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
        let slashed = parts.join("/");
        let readings = match parts[..] {
            [packed] if packed.len() == 8 => [read(&["%Y%m%d"], packed); 2],
            [count, "day"] => return Self::from_count(count),
            [_, _] => [read(PLAIN, &format!("{slashed}/{LEAP_YEAR}")); 2],
            _ => match read(PLAIN, &slashed) {
                Some(date) => [Some(date); 2],
                None if text.contains('.') => [read(DAY_FIRST, &slashed); 2],
                None => [read(DAY_FIRST, &slashed), read(MONTH_FIRST, &slashed)],
            },
        };
        (readings != [None; 2]).then_some(Self { readings, has_year: parts.len() != 2 })
    }

    /// Reads a cell of a date column, which may also have a time of day, or count the days.
    pub(super) fn parse_cell(cell: &str) -> Option<Self> {
        Self::parse(cell).or_else(|| Self::from_count(cell)).or_else(|| Stamp::parse(cell)?.date)
    }

    fn from_count(text: &str) -> Option<Self> {
        let (days, _) = number::parse(text)?;
        let is_count = days.fract() == 0.0 && (0.0..1e5).contains(&days);
        let date = is_count.then(|| DAY_ZERO.saturating_add((days as i32).days()))?;
        Some(Self { readings: [Some(date); 2], has_year: true })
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

    /// Whether it only counts a few days, or is one that programs write before a time of day.
    pub(super) fn is_off_the_calendar(self) -> bool {
        self.readings[0].is_some_and(|at| at.year() <= 1904 || at == Date::constant(1970, 1, 1))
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

/// The days from the first date to each. One with no year is near the one before it, so 1 January
/// follows 31 December. The error is the place of a date that the order does not fit.
pub(super) fn days(dates: &[WrittenDate], order: DateOrder) -> Result<Vec<i32>, usize> {
    let given = |date: &WrittenDate| date.readings[order as usize];
    let fixes_year =
        |it: &&WrittenDate| it.has_year || given(it) == Date::new(LEAP_YEAR, 2, 29).ok();
    let mut last = dates.iter().find(fixes_year).and_then(given).unwrap_or(DAY_ZERO);
    let (mut first, mut days) = (None, Vec::new());
    for date in dates {
        last = date.near(last, order).ok_or(days.len())?;
        days.push((last.duration_since(*first.get_or_insert(last)).as_hours() / 24) as i32);
    }
    Ok(days)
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

    pub(super) fn len(&self) -> usize {
        self.dates.len()
    }

    /// The days from the first date to each. `order` decides if the dates themselves do not.
    pub(super) fn days(&self, order: Option<DateOrder>) -> Result<Vec<i32>, FileError> {
        match [DateOrder::DayFirst, DateOrder::MonthFirst].map(|order| days(&self.dates, order)) {
            [Ok(days), Err(_)] | [Err(_), Ok(days)] => Ok(days),
            [Err(a), Err(b)] => {
                let cause = "some dates have the day first, and some the month";
                Err(FileError::at(self.cells[a.max(b)].0, cause))
            }
            [Ok(a), Ok(b)] => match (order, a.iter().zip(&b).position(|(a, b)| a != b)) {
                (Some(DateOrder::MonthFirst), _) => Ok(b),
                (Some(DateOrder::DayFirst), _) | (None, None) => Ok(a),
                (None, Some(parting)) => {
                    let (line, cell) = &self.cells[parting];
                    Err(FileError::at(
                        *line,
                        format!("{cell} could have the day or the month first"),
                    )
                    .or("If the day is first", Remedy::DateOrder(DateOrder::DayFirst))
                    .or("If the month is", Remedy::DateOrder(DateOrder::MonthFirst)))
                }
            },
        }
    }
}
