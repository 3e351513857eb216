//! The unit of a table's times. Bare numbers are seconds, unless they look like something else.

use std::ops::Range;

use hoistway_model::text::lists;

use super::Table;
use crate::file::{
    Remedy, TimeUnit,
    cell::{cell, has_digit, quoted, words},
    clock,
    error::FileError,
    header::Header,
    moment::{DAY_S, Form, HOUR_S},
    number,
    unit::bracketed,
};

/// A spreadsheet's dates from 1982 to 2119.
const DATE_SERIALS: Range<f64> = 30_000.0..80_000.0;
/// A number from here on is surely a Unix time, of 2010 or later.
const UNIX_FROM: f64 = 1.262e9;
/// Few people take a lift before this hour, so `1:05` may come from a stopwatch.
const EARLIEST_HOUR: f64 = 5.0;
/// With fewer rows than this, a pattern is too weak to overrule the header or the default.
const ENOUGH_ROWS: usize = 20;

/// The unit that the header or the row under it gives.
pub(super) fn given(header: &Header) -> Result<Option<TimeUnit>, FileError> {
    let time = header.required[0];
    match [header.name(time), cell(&header.units, time)].map(TimeUnit::mentioned_in) {
        [Some(above), Some(below)] if above != below => {
            let cause = format!("the header has the times in {above}, the next row in {below}");
            Err(header.error(cause).mended_by(Remedy::TimeUnit(below)))
        }
        [above, below] => Ok(above.or(below)),
    }
}

impl Table<'_> {
    /// The unit that would read times such as `12:34.5`, if those are what the table has.
    pub(in crate::file) fn unit_for_bad_times(&self) -> Option<TimeUnit> {
        let are_short = self.mostly(self.time(), |cell| clock::in_sixties(cell).is_some());
        (are_short && self.usual_form().is_none()).then_some(TimeUnit::MmColonSs)
    }

    /// Refuses times that may well be in another unit than the one in which they are read.
    pub(in crate::file) fn check_unit(&self) -> Result<(), FileError> {
        let error = match self.usual_form() {
            Some(Form::Clock { has_date: false, .. }) => self.of_a_stopwatch(),
            Some(Form::Number | Form::Unix) if self.choices.time_unit.is_none() => {
                self.of_numbers()
            }
            _ => None,
        };
        error.map_or(Ok(()), Err)
    }

    /// Whether the header or the numbers suggest that each time counts from the row above.
    pub(in crate::file) fn may_hold_gaps(&self) -> bool {
        let are_seconds = matches!(self.time_unit, None | Some(TimeUnit::Second));
        let numbers = Numbers::new(self.cells(self.time()), false)
            .filter(|_| are_seconds && self.date.is_none());
        self.name(self.time()).is_of_gaps() || numbers.is_some_and(|it| it.look_like_gaps())
    }

    fn of_a_stopwatch(&self) -> Option<FileError> {
        let is_open =
            matches!(self.time_unit, None | Some(TimeUnit::Second)) && self.half.is_none();
        let (line, time) = self.sample.iter().enumerate().find_map(|(place, (line, row))| {
            let time = cell(row, self.time());
            let hours = clock::in_sixties(time).filter(|_| is_open)? / 60.0;
            (hours < if place == 0 { EARLIEST_HOUR } else { 1.0 }).then_some((*line, quoted(time)))
        })?;
        let error = FileError::at(line, format!("{time} could be h:mm or m:ss"));
        let error = error.or("If it is hours and minutes", Remedy::TimeUnit(TimeUnit::HhColonMm));
        Some(error.mended_by(Remedy::TimeUnit(TimeUnit::MmColonSs)))
    }

    fn of_numbers(&self) -> Option<FileError> {
        let may_be_gaps = self.may_hold_gaps() && !self.choices.is_as_written;
        let numbers = Numbers::new(self.cells(self.time()), self.choices.are_gaps || may_be_gaps);
        let numbers = numbers.filter(|numbers| numbers.least < UNIX_FROM)?;
        let looks_like = |unit| (numbers.look_like(unit), Some(unit));
        let unknown = |word| (format!("{} is no unit that is known", quoted(word)), None);
        let (seen, likelier) = match (self.time_unit, self.unit_around()) {
            (Some(TimeUnit::Hour), _) => looks_like(numbers.on_the_clock()?),
            (None | Some(TimeUnit::Second), Some(unit)) if unit != TimeUnit::Second => {
                (format!("other lines or columns give the unit {unit}"), Some(unit))
            }
            (None, None) => (numbers.likelier_unit().map(looks_like))
                .or_else(|| bracketed(self.header.name(self.time())).map(unknown))?,
            (None | Some(TimeUnit::Second), _) => looks_like(numbers.belie_seconds()?),
            _ => return None,
        };
        let title = self.header.quoted_title(self.time());
        let error = self.header.error(format!("the unit of {title} is not clear: {seen}"));
        let error = match self.time_unit {
            Some(TimeUnit::Hour) => error.or("If they are hours", Remedy::TimeUnit(TimeUnit::Hour)),
            _ => error.or("If they are seconds", Remedy::TimeUnit(TimeUnit::Second)),
        };
        Some(error.mended_by(likelier.map(Remedy::TimeUnit)))
    }

    /// The unit in a title, a comment or a column of units.
    fn unit_around(&self) -> Option<TimeUnit> {
        let unit = |cell: &str| TimeUnit::named(&cell.to_lowercase());
        let holds_units = |&at: &usize| {
            self.name(at).is_of_units() && self.cells(at).all(|it| unit(it).is_some())
        };
        let cells = self.unread().filter(holds_units).flat_map(|at| self.cells(at));
        unit_in(&self.remarks)
            .into_iter()
            .chain(cells.filter_map(unit))
            .min_by_key(|&it| it == TimeUnit::Second)
    }
}

/// As in `All times in ms`, `Arrivals (min)` or `Minutes`, but not `A survey of 15 minutes`.
fn unit_in(remarks: &str) -> Option<TimeUnit> {
    words(&format!("times {}", remarks.replace(['(', '['], " in "))).windows(2).find_map(|pair| {
        let (before, word) = (&pair[0], &pair[1]);
        let is_unit = lists("unit units", before)
            || lists("in are time times", before) && !lists("s m h d second minute hour day", word)
            || lists("minutes milliseconds", word) && !has_digit(before);
        TimeUnit::named(word).filter(|_| is_unit)
    })
}

/// The bare numbers of a time column. There is at least one.
struct Numbers<'a> {
    cells: Vec<&'a str>,
    values: Vec<f64>,
    least: f64,
    span: f64,
}

impl<'a> Numbers<'a> {
    fn new(cells: impl Iterator<Item = &'a str>, are_gaps: bool) -> Option<Self> {
        let (cells, mut values): (_, Vec<f64>) =
            cells.filter_map(|cell| Some((cell, number::parse(cell)?.0))).unzip();
        for at in (1..values.len()).filter(|_| are_gaps) {
            values[at] += values[at - 1];
        }
        let [least, most] = [f64::min, f64::max].map(|pick| values.iter().copied().reduce(pick));
        Some(Self { cells, values, least: least?, span: most? - least? })
    }

    /// A unit that fits them better than seconds.
    fn likelier_unit(&self) -> Option<TimeUnit> {
        let (least, span, rows) = (self.least, self.span, self.values.len() as f64);
        // No group takes in ten people a second for long.
        let are_close =
            span > 0.0 && (span < 1.0 || self.values.len() >= ENOUGH_ROWS && rows > 10.0 * span);
        let most_apart_s = match self.values.len() {
            _ if span > DAY_S => 300.0,
            ..ENOUGH_ROWS => HOUR_S,
            _ => 900.0,
        };
        let are_far_apart = rows > 2.0 && span > most_apart_s * rows;
        if DATE_SERIALS.contains(&least) && (are_close || span < 400.0 && self.have_decimals(5..20))
        {
            return Some(TimeUnit::Day);
        }
        self.on_the_clock().or(match (least, least + span) {
            _ if !are_close => are_far_apart.then_some(TimeUnit::Millisecond),
            (1.0.., ..=24.0) => Some(TimeUnit::Hour),
            (_, ..7.0) => Some(TimeUnit::Day),
            _ => Some(TimeUnit::Minute),
        })
    }

    /// The same, but only on signs that the seconds which we write ourselves do not show.
    fn belie_seconds(&self) -> Option<TimeUnit> {
        let is_plain = |unit: &TimeUnit| match unit {
            TimeUnit::Day => self.span < 1.0 && self.have_decimals(7..20),
            TimeUnit::Millisecond => self.values.iter().all(|value| value % 1e3 == 0.0),
            _ => *unit == TimeUnit::Hhmmss,
        };
        self.likelier_unit().filter(|unit| self.values.len() >= ENOUGH_ROWS && is_plain(unit))
    }

    /// Gaps come in no order, and most are small. Shuffled times are spread over a longer span.
    fn look_like_gaps(&self) -> bool {
        let (rows, most) = (self.values.len(), self.least + self.span);
        let falls = self.values.windows(2).filter(|pair| pair[1] < pair[0]).count();
        let small = self.values.iter().filter(|&&value| value < most / 4.0).count();
        let is_unsorted = rows >= ENOUGH_ROWS && (rows / 4..3 * rows / 4).contains(&falls);
        is_unsorted && (2 * small > rows || small > 0 && most < rows as f64)
    }

    /// A clock never shows minute 60, and a count of seconds seldom starts late or with a zero.
    fn on_the_clock(&self) -> Option<TimeUnit> {
        let is_padded = |digits| {
            let whole = |cell: &str| cell.bytes().take_while(u8::is_ascii_digit).count();
            self.cells.iter().any(|cell| cell.starts_with('0') && whole(cell) == digits)
        };
        let starts_late = |start: f64| self.least >= start && self.span > 0.0;
        let are_whole = self.values.iter().all(|value| value.fract() == 0.0);
        let fits = |unit: TimeUnit| self.values.iter().all(|&value| unit.seconds(value).is_some());
        let units = [
            (TimeUnit::HhDotMm, self.have_decimals(2..3) && (is_padded(2) || starts_late(5.0))),
            (TimeUnit::Hhmm, is_padded(4) || starts_late(500.0)),
            (TimeUnit::Hhmmss, is_padded(6) || are_whole && starts_late(10_000.0)),
        ];
        units.into_iter().find(|&(unit, is_likely)| is_likely && fits(unit)).map(|found| found.0)
    }

    fn look_like(&self, unit: TimeUnit) -> String {
        let words = match unit {
            TimeUnit::Day => "a spreadsheet's dates or fractions of a day",
            TimeUnit::Hour => "hours",
            TimeUnit::Minute => "minutes",
            TimeUnit::Millisecond => "milliseconds",
            _ => "clock times, with no minute past 59",
        };
        let (first, rows, span) = (quoted(self.cells[0]), self.values.len(), self.span);
        format!("from {first}, {rows} numbers span {span:.2}, and look like {words}")
    }

    fn have_decimals(&self, count: Range<usize>) -> bool {
        let mut parts = self.cells.iter().filter_map(|cell| cell.rsplit_once(['.', ',']));
        parts.any(|(_, fraction)| count.contains(&fraction.len()))
    }
}
