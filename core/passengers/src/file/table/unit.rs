//! The unit of a table's times. Bare numbers are seconds, unless they look like something else.

use std::ops::Range;

use hoistway_model::text::lists;

use super::Table;
use crate::file::{
    Remedy, TimeUnit,
    cell::{cell, has_digit, quoted, words},
    clock,
    flaw::Flaw,
    header::Header,
    moment::{DAY_S, Form, HOUR_S},
    number,
    unit::bracketed,
};

/// No group takes in more people than this, second after second.
const MOST_PEOPLE_PER_S: f64 = 10.0;
/// With fewer rows than this, a rate proves nothing.
const ENOUGH_ROWS: f64 = 20.0;
/// A spreadsheet's dates from 1982 to 2119.
const DATE_SERIALS: Range<f64> = 30_000.0..80_000.0;
/// The years from 2010 to 2044.
const LIKELY_UNIX_S: Range<f64> = 1.262e9..2.367e9;
/// Few people take a lift before this hour, so `1:05` may come from a stopwatch.
const EARLIEST_HOUR: f64 = 5.0;

/// The unit that the header or the row under it gives.
pub(super) fn given(header: &Header) -> Result<Option<TimeUnit>, Flaw> {
    let time = header.required[0];
    match [header.name(time), cell(&header.units, time)].map(TimeUnit::mentioned_in) {
        [Some(above), Some(below)] if above != below => {
            let cause = format!("the header has the times in {above}, the next row in {below}");
            Err(header.flaw(cause).mended_by(Remedy::TimeUnit(below)))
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
    pub(in crate::file) fn check_unit(&self) -> Result<(), Flaw> {
        let flaw = match self.usual_form() {
            Some(Form::Clock { has_date: false, .. }) => self.of_a_stopwatch(),
            Some(Form::Number | Form::Unix) if self.choices.time_unit.is_none() => {
                self.of_numbers()
            }
            _ => None,
        };
        flaw.map_or(Ok(()), Err)
    }

    fn of_a_stopwatch(&self) -> Option<Flaw> {
        let is_open =
            matches!(self.time_unit, None | Some(TimeUnit::Second)) && self.half.is_none();
        let (line, time) = self.sample.iter().enumerate().find_map(|(place, (line, row))| {
            let time = cell(row, self.time());
            let hours = clock::in_sixties(time).filter(|_| is_open)? / 60.0;
            (hours < if place == 0 { EARLIEST_HOUR } else { 1.0 }).then_some((*line, quoted(time)))
        })?;
        let flaw = Flaw::at(line, format!("{time} could be h:mm or m:ss"));
        let flaw = flaw.or("If it is hours and minutes", Remedy::TimeUnit(TimeUnit::HhColonMm));
        Some(flaw.mended_by(Remedy::TimeUnit(TimeUnit::MmColonSs)))
    }

    fn of_numbers(&self) -> Option<Flaw> {
        let numbers = Numbers::new(self.cells(self.time()))?;
        let (read_as, reading, better) = match self.time_unit {
            Some(unit @ TimeUnit::Hour) => (unit, "If they are hours", numbers.on_the_clock()),
            Some(_) => return None,
            None => (TimeUnit::Second, "If they are seconds", self.better_than_seconds(&numbers)),
        };
        let unknown = bracketed(self.header.name(self.time())).filter(|_| self.time_unit.is_none());
        let (seen, unit) = match (better, unknown) {
            (Some((seen, unit)), _) => (seen, Some(unit)),
            (_, Some(word)) if numbers.are_small() => {
                (format!("{} is no unit that is known", quoted(word)), None)
            }
            _ => return None,
        };
        let title = self.header.quoted_title(self.time());
        let flaw = self.header.flaw(format!("the unit of {title} is not clear: {seen}"));
        Some(flaw.or(reading, Remedy::TimeUnit(read_as)).mended_by(unit.map(Remedy::TimeUnit)))
    }

    fn better_than_seconds(&self, numbers: &Numbers<'_>) -> Option<(String, TimeUnit)> {
        if !numbers.are_small() {
            return numbers.of_an_odd_year();
        }
        match unit_in(&self.remarks) {
            Some(TimeUnit::Second) => None,
            Some(unit) => Some((format!("the lines around the table give the unit {unit}"), unit)),
            None => numbers
                .too_close()
                .or_else(|| numbers.on_the_clock())
                .or_else(|| numbers.too_far_apart()),
        }
    }
}

/// As in `All times in ms` or `Minutes`, but not `A survey of 15 minutes`.
fn unit_in(remarks: &str) -> Option<TimeUnit> {
    words(&format!("so {remarks}")).windows(2).find_map(|pair| {
        let is_named = lists("minutes milliseconds hours", &pair[1]) && !has_digit(&pair[0]);
        TimeUnit::named(&pair[1]).filter(|_| is_named || lists("in unit units are", &pair[0]))
    })
}

/// The bare numbers of a time column. Each test gives what it saw, and the unit that fits better.
struct Numbers<'a> {
    cells: Vec<&'a str>,
    values: Vec<f64>,
    least: f64,
    most: f64,
}

impl<'a> Numbers<'a> {
    fn new(cells: impl Iterator<Item = &'a str>) -> Option<Self> {
        let (cells, values): (_, Vec<f64>) =
            cells.filter_map(|cell| Some((cell, number::parse(cell)?.0))).unzip();
        let [least, most] = [f64::min, f64::max].map(|pick| values.iter().copied().reduce(pick));
        Some(Self { cells, values, least: least?, most: most? })
    }

    /// Whether they are too small for Unix times.
    fn are_small(&self) -> bool {
        self.least <= crate::trip::MAX_TIME_S
    }

    fn are_whole(&self) -> bool {
        self.values.iter().all(|value| value.fract() == 0.0)
    }

    fn have_decimals(&self, count: impl std::ops::RangeBounds<usize>) -> bool {
        let mut parts = self.cells.iter().filter_map(|cell| cell.rsplit_once(['.', ',']));
        parts.any(|(_, fraction)| count.contains(&fraction.len()))
    }

    fn too_close(&self) -> Option<(String, TimeUnit)> {
        let (span, rows) = (self.most - self.least, self.values.len() as f64);
        let are_serials = DATE_SERIALS.contains(&self.least);
        let is_too_close = span < 1.0
            || are_serials && span < 400.0 && self.have_decimals(5..)
            || rows >= ENOUGH_ROWS && rows > MOST_PEOPLE_PER_S * span;
        let unit = match self.on_the_clock() {
            _ if are_serials => TimeUnit::Day,
            Some((_, unit)) => unit,
            _ if self.least >= 1.0 && self.most <= 24.0 => TimeUnit::Hour,
            _ if self.most < 7.0 => TimeUnit::Day,
            _ => TimeUnit::Minute,
        };
        let seen = format!("as seconds, {rows} rows would fall within {} s", span.ceil());
        (span > 0.0 && is_too_close).then_some((seen, unit))
    }

    /// A clock never shows minute 60, and a count of seconds seldom starts late or with a zero.
    fn on_the_clock(&self) -> Option<(String, TimeUnit)> {
        let is_padded = |digits| {
            let whole = |cell: &str| cell.bytes().take_while(u8::is_ascii_digit).count();
            self.cells.iter().any(|cell| cell.starts_with('0') && whole(cell) == digits)
        };
        let starts_late = |start: f64| self.least >= start && self.most > self.least;
        let (unit, _) = [
            (TimeUnit::HhDotMm, self.have_decimals(2..=2) && (is_padded(2) || starts_late(5.0))),
            (TimeUnit::Hhmm, self.are_whole() && (is_padded(4) || starts_late(500.0))),
            (TimeUnit::Hhmmss, is_padded(6) || self.are_whole() && starts_late(10_000.0)),
        ]
        .into_iter()
        .find(|&(unit, is_likely)| {
            is_likely && self.values.iter().all(|&it| unit.seconds(it).is_some())
        })?;
        let example = quoted(self.cells.first()?);
        Some((format!("times such as {example} look like {unit}, with no minute past 59"), unit))
    }

    /// Rows an hour apart, or five minutes apart for more than a day.
    fn too_far_apart(&self) -> Option<(String, TimeUnit)> {
        let (span, rows) = (self.most - self.least, self.values.len() as f64);
        let most_apart_s = if span > DAY_S { 300.0 } else { HOUR_S };
        let seen = format!("as seconds, {rows} rows would take {:.0} hours", span / HOUR_S);
        (self.are_whole() && rows > 2.0 && span > most_apart_s * rows)
            .then_some((seen, TimeUnit::Millisecond))
    }

    fn of_an_odd_year(&self) -> Option<(String, TimeUnit)> {
        let year = 1970.0 + (self.least / (365.25 * DAY_S)).floor();
        let seen = format!("as Unix times, they would be in {year}");
        (year < 2100.0 && !LIKELY_UNIX_S.contains(&self.least))
            .then_some((seen, TimeUnit::Millisecond))
    }
}
