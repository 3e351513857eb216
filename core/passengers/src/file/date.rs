//! Dates, in any order that their digits allow.

use jiff::{ToSpan, civil::Date};

use super::{cell::has_digit, number};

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
pub(super) const NEAR_DAYS: i32 = 31;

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

    /// A cell with no time in it: a date, a count of days or a weekday.
    pub(super) fn parse_day(cell: &str) -> Option<Self> {
        let weekday = || {
            let name = cell.get(..3).filter(|_| !has_digit(cell))?;
            let day = WEEKDAYS.iter().position(|day| day.eq_ignore_ascii_case(name))?;
            Some(DAY_ZERO.saturating_add((day as i32).days()).into())
        };
        Self::parse(cell).or_else(|| Self::from_count(cell)).or_else(weekday)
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
    pub(super) fn shows_the_year(self) -> bool {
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

pub(super) fn days_between(from: Date, to: Date) -> i32 {
    (to.duration_since(from).as_hours() / 24) as i32
}
