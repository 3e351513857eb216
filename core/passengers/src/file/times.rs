//! The time column. What one cell leaves open, the rest of the column often settles.

use super::{
    Flaw,
    clock::{self, HOUR_US, SECOND_US, Stamp},
    number::{self, Mark},
    quoted,
};
use crate::trip::{MAX_DAYS, MAX_TIME_S};

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Number,
    Clock { has_date: bool, has_zone: bool },
}

impl Form {
    fn name(self) -> &'static str {
        match self {
            Self::Number => "a number",
            Self::Clock { has_date: false, has_zone: false } => "a clock time",
            Self::Clock { has_date: false, has_zone: true } => "a clock time with a zone",
            Self::Clock { has_date: true, has_zone: false } => "a date and time",
            Self::Clock { has_date: true, has_zone: true } => "a date and time with a zone",
        }
    }
}

/// Gathers the cells, and then gives the seconds for each.
pub(super) struct Times {
    unit_s: f64,
    delimiter: u8,
    form: Option<Form>,
    seconds: Vec<f64>,
    /// For the point and the comma: whether it surely marks decimals, and its first doubtful use.
    marks: [(bool, Option<Flaw>); 2],
    /// With the day first and with the month first, for as long as each fits every row.
    readings_us: [Option<Vec<i64>>; 2],
    /// The first row at which the two readings part.
    parting: Option<Flaw>,
    /// The first row such as `0:30`.
    short: Option<Flaw>,
    /// The first row that is more than twelve hours before the one above it.
    wrap: Option<usize>,
}

impl Times {
    pub(super) fn new(unit_s: f64, delimiter: u8) -> Self {
        Self {
            unit_s,
            delimiter,
            form: None,
            seconds: Vec::new(),
            marks: Default::default(),
            readings_us: [Some(Vec::new()), Some(Vec::new())],
            parting: None,
            short: None,
            wrap: None,
        }
    }

    pub(super) fn push(
        &mut self,
        cell: &str,
        date: Option<&str>,
        row: usize,
    ) -> Result<(), String> {
        let digits = cell.strip_suffix('s').filter(|_| self.unit_s == 1.0).unwrap_or(cell);
        if let Some((value, mark)) = number::parse(digits.trim_end()) {
            self.check_form(Form::Number, cell)?;
            return self.push_number(value, mark, cell, row);
        }
        let stamp = clock::parse(cell, date).ok_or_else(|| {
            let date = date.map(|date| format!(" on {}", quoted(date))).unwrap_or_default();
            let forms = "seconds (12.5), a clock time (08:30:12.5) or 2025-03-31 08:30:12";
            format!("{}{date} is not a time; write {forms}", quoted(cell))
        })?;
        self.check_form(Form::Clock { has_date: stamp.has_date, has_zone: stamp.has_zone }, cell)?;
        self.push_stamp(&stamp, cell, row)
    }

    pub(super) fn finish(self) -> Result<Vec<f64>, Flaw> {
        let Some(Form::Clock { has_date, .. }) = self.form else { return self.finish_numbers() };
        let [day_first, month_first] = self.readings_us;
        if let (Some(_), Some(_), Some(flaw)) = (&day_first, &month_first, self.parting) {
            return Err(flaw);
        }
        if let Some(flaw) = self.short {
            return Err(flaw);
        }
        let stamps_us = day_first.or(month_first).unwrap_or_default();
        if !has_date && self.wrap.is_some() && has_half_day_gap(&stamps_us) {
            let cause = "cannot tell whether the times run past midnight here; add the dates";
            return Err(Flaw(self.wrap, cause.to_owned()));
        }
        let earliest = stamps_us.iter().copied().min().unwrap_or_default();
        let since_earliest = |us: i64| (us - earliest) as f64 / SECOND_US as f64;
        let seconds: Vec<f64> = stamps_us.into_iter().map(since_earliest).collect();
        if seconds.iter().any(|&at_s| at_s > MAX_TIME_S) {
            return Err(Flaw(
                None,
                format!("the dates span more than the limit of {MAX_DAYS} days"),
            ));
        }
        Ok(seconds)
    }

    fn check_form(&mut self, form: Form, cell: &str) -> Result<(), String> {
        let first = *self.form.get_or_insert(form);
        if form == first {
            return Ok(());
        }
        let (cell, form, first) = (quoted(cell), form.name(), first.name());
        Err(format!("{cell} is {form}, but the first time is {first}; write them all one way"))
    }

    fn push_number(
        &mut self,
        value: f64,
        mark: Mark,
        cell: &str,
        row: usize,
    ) -> Result<(), String> {
        // Dividing gives 860 ms as exactly 0.86 s, which multiplying by 0.001 need not.
        let at_s =
            if self.unit_s < 1.0 { value / self.unit_s.recip() } else { value * self.unit_s };
        if !(0.0..=MAX_TIME_S).contains(&at_s) {
            let rule = format!("from 0, the start of the run, to the limit of {MAX_DAYS} days");
            return Err(format!("the time {} must be {rule}", quoted(cell)));
        }
        match mark {
            Mark::None => {}
            Mark::Sure(mark) => self.marks[usize::from(mark == ',')].0 = true,
            Mark::Doubtful(mark) => {
                self.marks[usize::from(mark == ',')].1.get_or_insert_with(|| {
                    let advice = "write decimals with a point, and do not group thousands";
                    let cause =
                        format!("{} could have decimals or thousands; {advice}", quoted(cell));
                    Flaw(Some(row), cause)
                });
            }
        }
        // Without `abs`, "-0" would sort before "0".
        self.seconds.push(at_s.abs());
        Ok(())
    }

    fn finish_numbers(self) -> Result<Vec<f64>, Flaw> {
        let [(point_is_sure, doubtful_point), (comma_is_sure, doubtful_comma)] = self.marks;
        // Spreadsheets separate with semicolons where the comma is the decimal mark.
        let comma_is_usual = self.delimiter == b';' && doubtful_point.is_none();
        let comma_is_decimal = !point_is_sure && (comma_is_sure || comma_is_usual);
        let doubt = doubtful_point.filter(|_| comma_is_sure);
        doubt.or(doubtful_comma.filter(|_| !comma_is_decimal)).map_or(Ok(self.seconds), Err)
    }

    fn push_stamp(&mut self, stamp: &Stamp, cell: &str, row: usize) -> Result<(), String> {
        for (all, reading) in self.readings_us.iter_mut().zip(stamp.readings_us) {
            match (all.as_mut(), reading) {
                (Some(all), Some(us)) => all.push(us),
                _ => *all = None,
            }
        }
        let flaw = |doubt: &str| Flaw(Some(row), format!("{} {doubt}", quoted(cell)));
        if stamp.is_short {
            self.short.get_or_insert_with(|| flaw("could be h:mm or m:ss; write h:mm:ss"));
        }
        let span = |all: &[i64]| Some(all.last()? - all.first()?);
        match &self.readings_us {
            [None, None] => {
                return Err("some dates have the day first, and some the month".to_owned());
            }
            [Some(a), Some(b)] if span(a) != span(b) => {
                let doubt = "could have the day or the month first; write dates as 2025-03-31";
                self.parting.get_or_insert_with(|| flaw(doubt));
            }
            [Some(all), _] if matches!(all[..], [.., a, b] if a - b > 12 * HOUR_US) => {
                self.wrap.get_or_insert(row);
            }
            _ => {}
        }
        Ok(())
    }
}

/// With such a gap, the times would lie closer together if they ran past midnight.
fn has_half_day_gap(stamps_us: &[i64]) -> bool {
    let mut sorted = stamps_us.to_vec();
    sorted.sort_unstable();
    sorted.windows(2).any(|pair| pair[1] - pair[0] > 12 * HOUR_US)
}
