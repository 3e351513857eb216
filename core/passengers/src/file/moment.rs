//! One cell of the time column, in whichever form it is written.

use std::ops::Range;

use super::{
    TimeUnit,
    cell::{quoted, unwrapped},
    clock::{self, Stamp},
    date::WrittenDate,
    number::{self, Mark},
};
use crate::trip::{MAX_DAYS, MAX_TIME_S};

/// From the longest run, which is 1980 as a Unix time, to the year 2100.
const UNIX_S: Range<f64> = MAX_TIME_S..4.1e9;
/// Unix time comes in seconds, and in thousandths, millionths and billionths of one.
const UNIX_TICKS_PER_S: [f64; 4] = [1.0, 1e3, 1e6, 1e9];
/// A spreadsheet's count of days reaches 100,000 in the year 2173.
const DAYS_S: Range<f64> = 0.0..1e5 * DAY_S;
pub(super) const DAY_S: f64 = 86_400.0;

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

/// The cells of a row that say when.
#[derive(Clone, Copy, Default)]
pub(super) struct When<'a> {
    pub(super) time: &'a str,
    pub(super) date: Option<&'a str>,
    pub(super) half: Option<&'a str>,
}

/// What those cells mean.
pub(super) struct Moment {
    pub(super) form: Form,
    /// From the start of the date, if there is one.
    pub(super) at_s: f64,
    pub(super) date: Option<WrittenDate>,
    pub(super) mark: Mark,
    /// It is a number, and nothing gives its unit.
    pub(super) is_bare: bool,
    /// It is written as `0:30`, and nothing says which way that is meant.
    pub(super) is_short: bool,
}

impl Moment {
    /// `unit` is that of the column, if anything gives it.
    pub(super) fn parse(when: When<'_>, unit: Option<TimeUnit>) -> Result<Self, String> {
        let cell = unwrapped(when.time);
        if clock::is_period(cell) {
            return Err(format!(
                "{} is a period; give each trip its time, or play counts by period as a profile",
                quoted(cell)
            ));
        }
        let date = when.date.and_then(|date| WrittenDate::parse_cell(unwrapped(date)));
        let half = when.half.map(unwrapped);
        if let Some(half) = half.filter(|half| clock::half_of_day(half).is_none()) {
            return Err(format!("{} is not AM or PM", quoted(half)));
        }
        let moment = match number(cell, unit).filter(|_| half.is_none()) {
            Some(Ok(moment)) => Some(Self { date, ..moment }),
            // It may yet be `20250331083000`.
            Some(Err(cause)) => Some(Stamp::parse(cell).ok_or(cause)?.into()),
            None => on_the_clock(cell, half, unit).and_then(|own| own.on(when.date, date)),
        };
        let mut moment = moment.ok_or_else(|| {
            let date = when.date.map(|date| format!(" on {}", quoted(date))).unwrap_or_default();
            let forms = "seconds (12.5), a clock time (08:30:12.5) or 2025-03-31 08:30:12";
            format!("{}{date} is not a time; write {forms}", quoted(cell))
        })?;
        if let Form::Clock { has_date, .. } = &mut moment.form {
            *has_date = moment.date.is_some();
        }
        moment.is_short = moment.date.is_none()
            && half.is_none()
            && !matches!(unit, Some(TimeUnit::HhColonMm | TimeUnit::MmColonSs | TimeUnit::Minute))
            && clock::in_sixties(cell).is_some_and(|minutes| minutes < 60.0);
        Ok(moment)
    }

    /// A clock time's own date wins over that of another column, which must otherwise be sound.
    fn on(self, cell: Option<&str>, date: Option<WrittenDate>) -> Option<Self> {
        let needs_date = cell.is_some() && self.date.is_none_or(WrittenDate::is_off_the_calendar);
        Some(Self { date: if needs_date { Some(date.or(self.date)?) } else { self.date }, ..self })
    }
}

impl From<Stamp> for Moment {
    fn from(Stamp { at_s, date, has_zone, .. }: Stamp) -> Self {
        let form = Form::Clock { has_date: date.is_some(), has_zone };
        Self { form, at_s, date, mark: Mark::None, is_bare: false, is_short: false }
    }
}

/// A `half` from another column is ignored beside a 24-hour clock, or one that has its own.
fn on_the_clock(cell: &str, half: Option<&str>, unit: Option<TimeUnit>) -> Option<Moment> {
    let written = |at_s: f64| {
        format!(
            "{}:{:02}:{:06.3}",
            (at_s / 3600.0).floor(),
            (at_s / 60.0).floor() % 60.0,
            at_s % 60.0
        )
    };
    let in_unit = match unit {
        Some(TimeUnit::MmColonSs | TimeUnit::Minute) => clock::in_sixties(cell),
        Some(unit) if unit.is_time_of_day() => {
            number::parse(cell).and_then(|it| unit.seconds(it.0))
        }
        _ => None,
    };
    let in_unit = in_unit.map(written);
    let time = in_unit.as_deref().unwrap_or(cell);
    let in_half = half.and_then(|half| Stamp::parse(&format!("{time} {half}")));
    in_half.or_else(|| Stamp::parse(time)).map(Moment::from)
}

/// Nothing if the cell is no number. A unit beside it, as in `5 min`, overrides the column's.
fn number(cell: &str, unit: Option<TimeUnit>) -> Option<Result<Moment, String>> {
    let digits = cell.trim_end_matches(char::is_alphabetic);
    let unit = match &cell[digits.len()..] {
        "" => unit.filter(|unit| unit.is_for_numbers()),
        word => Some(TimeUnit::named(&word.to_lowercase())?),
    };
    let (value, mark) = number::parse(digits.trim_end())?;
    let read = seconds(value, unit).ok_or_else(|| match unit {
        Some(unit) if unit.is_time_of_day() => format!("{} is not a time as {unit}", quoted(cell)),
        _ => {
            let rule = format!("from 0, the start of the run, to the limit of {MAX_DAYS} days");
            format!("the time {} must be {rule}, or else a Unix time", quoted(cell))
        }
    });
    Some(read.map(|(form, at_s)| {
        let is_bare = unit.is_none() && form == Form::Number;
        // Without `abs`, "-0" would sort before "0".
        Moment { form, at_s: at_s.abs(), date: None, mark, is_bare, is_short: false }
    }))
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
