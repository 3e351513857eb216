//! The time column. What one cell leaves open, the rest of the column often settles.

use std::collections::BTreeMap;

use hoistway_model::{Floor, Time};

use super::{
    Remedy, TimeUnit,
    cell::quoted,
    date::{DateOrder, Dates},
    flaw::{Doubt, Flaw},
    moment::{DAY_S, Form, Moment},
    number::Mark,
};
use crate::{
    Trip,
    trip::{MAX_DAYS, MAX_TIME_S},
};

const HALF_DAY_S: f64 = DAY_S / 2.0;

/// A trip whose time is not settled yet. It is as large as a [`Trip`], so that ten million of them
/// can become trips where they lie.
#[derive(Clone, Copy)]
struct Entry {
    at_s: f64,
    /// Its place among the [`Dates`].
    date: u32,
    origin: Floor,
    destination: Floor,
}

const _: () = assert!(size_of::<Entry>() == size_of::<Trip>());

/// Gathers the rows, and then gives each its time.
pub(super) struct Times {
    form: Option<Form>,
    delimiter: u8,
    entries: Vec<Entry>,
    /// For the point and the comma: whether it surely marks decimals, and its first doubtful use.
    marks: [(bool, Option<Flaw>); 2],
    dates: Dates,
    lacks_a_date: bool,
    /// The first row such as `0:30`.
    short: Option<Flaw>,
    /// The first row that is more than twelve hours before the one above it.
    wrap: Option<u64>,
}

impl Times {
    /// Every time must be in this `form`, or else in that of the first.
    pub(super) fn new(form: Option<Form>, delimiter: u8) -> Self {
        Self {
            form,
            delimiter,
            entries: Vec::new(),
            marks: Default::default(),
            dates: Dates::default(),
            lacks_a_date: false,
            short: None,
            wrap: None,
        }
    }

    pub(super) fn form(&self) -> Option<Form> {
        self.form
    }

    pub(super) fn people(&self) -> usize {
        self.entries.len()
    }

    /// Each person's seconds as the time column gave them, without any date.
    pub(super) fn seconds(&self) -> impl Iterator<Item = f64> + Clone {
        self.entries.iter().map(|entry| entry.at_s)
    }

    /// Adds a row's people, or nobody if its time does not agree with the others.
    pub(super) fn push(
        &mut self,
        (line, cell): (u64, &str),
        moment: &Moment,
        (origin, destination): (Floor, Floor),
        people: usize,
    ) -> Result<(), String> {
        let usual = *self.form.get_or_insert(moment.form);
        if moment.form != usual {
            let (cell, form, usual) = (quoted(cell), moment.form.name(), usual.name());
            return Err(format!(
                "{cell} is {form}, but other rows have {usual}; write them one way"
            ));
        }
        self.lacks_a_date |= moment.date.is_none();
        let date = moment.date.map_or(0, |date| self.dates.add(date, line, cell));
        let entry = Entry { at_s: moment.at_s, date, origin, destination };
        let flaw = |doubt: &str| Flaw::at(line, format!("{} {doubt}", quoted(cell)));
        match moment.mark {
            Mark::None => {}
            Mark::Sure(mark) => self.marks[usize::from(mark == ',')].0 = true,
            Mark::Doubtful(mark) => {
                let doubt = "could have decimals or thousands; write decimals with a point, and \
                             do not group thousands";
                self.marks[usize::from(mark == ',')].1.get_or_insert_with(|| flaw(doubt));
            }
        }
        if moment.is_short && self.short.is_none() {
            let remedy = Some(Remedy::TimeUnit(TimeUnit::MmColonSs));
            self.short = Some(flaw("could be h:mm or m:ss; write h:mm:ss").mended_by(remedy));
        }
        if self.entries.last().is_some_and(|last| last.at_s - entry.at_s > HALF_DAY_S) {
            self.wrap.get_or_insert(line);
        }
        self.entries.extend(std::iter::repeat_n(entry, people));
        Ok(())
    }

    /// Whether every row has a date, and its time could count from that date's midnight.
    pub(super) fn may_count_from_dates(&self) -> bool {
        let is_clock = matches!(self.form, Some(Form::Clock { .. }));
        !self.lacks_a_date && (is_clock || self.seconds().all(|at_s| at_s <= DAY_S))
    }

    pub(super) fn has_several_dates(&self) -> bool {
        self.dates.len() > 1
    }

    /// Whether the times of some date overlap those of another, so that they cannot all count from
    /// one start.
    pub(super) fn start_again_each_date(&self) -> bool {
        let mut spans_s: BTreeMap<u32, (f64, f64)> = BTreeMap::new();
        for &Entry { date, at_s, .. } in &self.entries {
            let (first_s, last_s) = spans_s.entry(date).or_insert((at_s, at_s));
            (*first_s, *last_s) = (first_s.min(at_s), last_s.max(at_s));
        }
        spans_s.values().zip(spans_s.values().skip(1)).any(|(earlier, later)| later.0 <= earlier.1)
    }

    /// The trips, in order. `order` is the header's word on an ambiguous date.
    pub(super) fn finish(
        mut self,
        uses_dates: bool,
        order: Option<DateOrder>,
    ) -> Result<Vec<Trip>, Flaw> {
        if let Some(flaw) = self.doubtful_mark().or(self.short) {
            return Err(flaw);
        }
        let days = if uses_dates { self.dates.days(order)? } else { Vec::new() };
        let day = |entry: &Entry| days.get(entry.date as usize).copied().unwrap_or_default();
        let first_day = self.entries.iter().map(day).min().unwrap_or_default();
        let at_s = |entry: &Entry| f64::from(day(entry) - first_day) * DAY_S + entry.at_s;
        let earliest_s = self.entries.iter().map(at_s).fold(f64::INFINITY, f64::min);
        let is_from_start = self.form == Some(Form::Number);
        // Whole microseconds undo the rounding in a difference of two large times.
        let since_earliest = |at_s: f64| ((at_s - earliest_s) * 1e6).round() / 1e6;
        let trip = |entry: Entry| Trip {
            at: Time(if is_from_start { at_s(&entry) } else { since_earliest(at_s(&entry)) }),
            origin: entry.origin,
            destination: entry.destination,
        };
        let mut trips: Vec<Trip> = self.entries.into_iter().map(trip).collect();
        Trip::sort(&mut trips);

        let last_s = trips.last().map_or(0.0, |trip| trip.at.0);
        if last_s > MAX_TIME_S {
            return Err(Flaw::new(format!(
                "the dates span more than the limit of {MAX_DAYS} days"
            )));
        }
        let is_time_of_day = match self.form {
            Some(Form::Clock { .. }) => !uses_dates,
            Some(Form::Days) => !uses_dates && earliest_s + last_s < DAY_S,
            _ => false,
        };
        // With such a gap, the times would lie closer together if they ran past midnight.
        let has_gap = || trips.windows(2).any(|pair| pair[1].at - pair[0].at > HALF_DAY_S);
        match self.wrap.filter(|_| is_time_of_day && has_gap()) {
            Some(line) => {
                let cause = "cannot tell whether the times run past midnight here; add the dates";
                Err(Flaw::at(line, cause))
            }
            None => Ok(trips),
        }
    }

    /// Where semicolons separate, a point that always has three digits after it may group them.
    pub(super) fn grouping(&self) -> Option<Doubt> {
        let (is_decimal, doubtful) = &self.marks[0];
        let text =
            "a point in the times is read as a decimal mark, though it could group thousands";
        (self.delimiter == b';' && !is_decimal && doubtful.is_some()).then(|| Doubt::new(text))
    }

    fn doubtful_mark(&mut self) -> Option<Flaw> {
        let [(point_is_sure, doubtful_point), (comma_is_sure, doubtful_comma)] =
            std::mem::take(&mut self.marks);
        // Spreadsheets separate with semicolons where the comma is the decimal mark.
        let comma_is_usual = self.delimiter == b';' && doubtful_point.is_none();
        let comma_is_decimal = !point_is_sure && (comma_is_sure || comma_is_usual);
        doubtful_point.filter(|_| comma_is_sure).or(doubtful_comma.filter(|_| !comma_is_decimal))
    }
}
