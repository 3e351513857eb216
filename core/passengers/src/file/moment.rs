//! One cell of the time column, in whichever form it is written.

use std::ops::Range;

use super::{
    Stamp, TimeUnit, WrittenDate,
    cell::{quoted, unwrapped},
    clock,
    number::{self, Mark},
};
use crate::trip::{MAX_DAYS, MAX_TIME_S};

/// From the longest run, which is 1980 as a Unix time, to the year 2100.
const UNIX_S: Range<f64> = MAX_TIME_S..4.1e9;
/// Unix time comes in seconds, and in thousandths, millionths and billionths of one.
const UNIX_TICKS_PER_S: [f64; 4] = [1.0, 1e3, 1e6, 1e9];
/// A spreadsheet's count of days reaches 100,000 in the year 2173.
const DAYS_S: Range<f64> = 0.0..1e5 * DAY_S;
pub(super) const HOUR_S: f64 = 3600.0;
pub(super) const DAY_S: f64 = 24.0 * HOUR_S;

/// How a time is written. One column has one form.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Form {
    /// From the start of the run. Every other form counts from the earliest in the file.
    Number,
    /// A spreadsheet's days, from midnight or from its first date.
    Days,
    Unix,
    Clock {
        has_date: bool,
        has_zone: bool,
    },
}

impl Form {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Number => "a number",
            Self::Days => "a count of days",
            Self::Unix => "a Unix time",
            Self::Clock { has_date: false, has_zone: false } => "a clock time",
            Self::Clock { has_date: false, has_zone: true } => "a clock time with a zone",
            Self::Clock { has_date: true, has_zone: false } => "a date and time",
            Self::Clock { has_date: true, has_zone: true } => "a date and time with a zone",
        }
    }
}

/// The cells of a row that say when, and what is known of their notation.
#[derive(Clone, Copy, Default)]
pub(super) struct When<'a> {
    pub(super) time: &'a str,
    pub(super) date: Option<&'a str>,
    pub(super) half: Option<&'a str>,
    pub(super) unit: Option<TimeUnit>,
    pub(super) decimal_mark: Option<char>,
}

/// What those cells mean.
pub(super) struct Moment {
    pub(super) form: Form,
    /// From the start of the date, if there is one.
    pub(super) at_s: f64,
    pub(super) date: Option<WrittenDate>,
    pub(super) mark: Mark,
}

impl Moment {
    /// What a cell means by itself, if it is a time.
    pub(super) fn of(time: &str) -> Option<Self> {
        Self::parse(When { time, ..When::default() }).ok()
    }

    pub(super) fn parse(when: When<'_>) -> Result<Self, String> {
        let when = When { time: unwrapped(when.time), half: when.half.map(unwrapped), ..when };
        if let Some(half) = when.half.filter(|half| clock::half_of_day(half).is_none()) {
            return Err(format!("{} is not AM or PM", quoted(half)));
        }
        let mut moment = match as_number(when).filter(|_| when.half.is_none()) {
            Some(Ok(moment)) => moment,
            // It may yet be `20250331083000`.
            Some(Err(cause)) => Stamp::parse(when.time).ok_or(cause)?.into(),
            None => on_the_clock(when).ok_or_else(|| no_time(when.time))?.into(),
        };
        // A time's own date wins over that of another column.
        let needs_date =
            moment.form != Form::Unix && moment.date.is_none_or(WrittenDate::is_off_the_calendar);
        if let Some(cell) = when.date.filter(|_| needs_date) {
            let no_date = || format!("{} is not a date; write it as 2025-03-31", quoted(cell));
            moment.date = Some(WrittenDate::parse_cell(unwrapped(cell)).ok_or_else(no_date)?);
            if let Form::Clock { has_date, .. } = &mut moment.form {
                *has_date = true;
            }
        }
        Ok(moment)
    }
}

impl From<Stamp> for Moment {
    fn from(Stamp { at_s, date, has_zone, .. }: Stamp) -> Self {
        let form = Form::Clock { has_date: date.is_some(), has_zone };
        Self { form, at_s, date, mark: Mark::None }
    }
}

fn no_time(cell: &str) -> String {
    let cause = match clock::is_period(cell) {
        true => "a period; give each trip its time, or play counts by period as a profile",
        false => "not a time; write seconds (12.5), a clock time (08:30:12.5) or 2025-03-31 08:30",
    };
    format!("{} is {cause}", quoted(cell))
}

/// AM or PM from another column is ignored beside a 24-hour clock, or one that has its own.
fn on_the_clock(When { time, half, unit, .. }: When<'_>) -> Option<Stamp> {
    let in_unit = unit.and_then(|unit| match unit {
        TimeUnit::MmColonSs | TimeUnit::Minute => clock::in_sixties(time),
        _ => unit.seconds(number::parse(time)?.0).filter(|_| unit.is_time_of_day()),
    });
    let time = in_unit.map_or_else(|| time.to_owned(), clock::written);
    half.and_then(|half| Stamp::parse(&format!("{time} {half}"))).or_else(|| Stamp::parse(&time))
}

/// Nothing if the cell is no number. A unit beside it, as in `5 min`, overrides the column's.
fn as_number(When { time, unit, decimal_mark, .. }: When<'_>) -> Option<Result<Moment, String>> {
    let digits = time.trim_end_matches(char::is_alphabetic);
    let unit = match &time[digits.len()..] {
        "" => unit.filter(|unit| unit.is_for_numbers()),
        word => Some(TimeUnit::named(&word.to_lowercase())?),
    };
    let (value, mark) = match (number::parse(digits.trim_end())?, decimal_mark) {
        ((value, Mark::Doubtful(mark)), Some(decimal)) => {
            (if mark == decimal { value } else { (1e3 * value).round() }, Mark::Sure(decimal))
        }
        (number, _) => number,
    };
    let read = seconds(value, unit).ok_or_else(|| match unit {
        Some(unit) if unit.is_time_of_day() => format!("{} is not a time as {unit}", quoted(time)),
        _ => {
            let rule = format!("from 0, the start of the run, to the limit of {MAX_DAYS} days");
            format!("the time {} must be {rule}, or else a Unix time", quoted(time))
        }
    });
    // Without `abs`, "-0" would sort before "0".
    Some(read.map(|(form, at_s)| Moment { form, at_s: at_s.abs(), date: None, mark }))
}

fn seconds(value: f64, unit: Option<TimeUnit>) -> Option<(Form, f64)> {
    let at_s = unit.map_or(Some(value), |unit| unit.seconds(value))?;
    match unit {
        Some(TimeUnit::Day) => DAYS_S.contains(&at_s).then_some((Form::Days, at_s)),
        Some(unit) if unit.is_time_of_day() => {
            Some((Form::Clock { has_date: false, has_zone: false }, at_s))
        }
        _ if (0.0..=MAX_TIME_S).contains(&at_s) => Some((Form::Number, at_s)),
        Some(_) => UNIX_S.contains(&at_s).then_some((Form::Unix, at_s)),
        None => (UNIX_TICKS_PER_S.iter().map(|ticks| value / ticks))
            .find(|at_s| UNIX_S.contains(at_s))
            .map(|at_s| (Form::Unix, at_s)),
    }
}
