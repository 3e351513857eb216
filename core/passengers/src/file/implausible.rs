//! Times and trips that can be played as they stand, but are unlikely to be what was meant.

use hoistway_model::{Building, text::lists};

use super::{
    Remedy, TimeUnit,
    cell::{has_digit, quoted, words},
    date::WrittenDate,
    flaw::{Doubt, Place},
    moment::{Form, Moment},
};
use crate::Trip;

/// With fewer rows than this, a rate or an absence proves nothing.
const ENOUGH_ROWS: usize = 20;
/// No group takes in more people than this, second after second.
const MOST_PEOPLE_PER_S: f64 = 10.0;
/// A spreadsheet's dates from 1982 to 2119.
const DATE_SERIALS: std::ops::Range<f64> = 30_000.0..80_000.0;
const YEAR_S: f64 = 365.25 * 86_400.0;
const LIKELY_YEARS: std::ops::Range<u32> = 2010..2045;
/// A log in order of service steps back by less than this.
const STEP_BACK_S: f64 = 600.0;
const SURVEY_STEP_S: f64 = 300.0;

/// The numbers of a time column, as they are written.
pub(super) struct Numbers<I> {
    pub(super) values: I,
    pub(super) rows: usize,
    /// The first cells.
    pub(super) cells: Vec<String>,
}

impl<I: Iterator<Item = f64> + Clone> Numbers<I> {
    /// A unit that fits bare numbers better than seconds. `notes` stand around the table.
    pub(super) fn doubt(&self, notes: &str) -> Option<Doubt> {
        let (least, most) = self.range();
        let better = (unit_in_notes(notes))
            .or_else(|| self.too_close(least, most))
            .or_else(|| self.on_the_clock(least, most))
            .or_else(|| self.too_far_apart(most - least));
        better.map(|better| other_unit("seconds", better))
    }

    /// The same where the file gives a unit, which takes more to doubt.
    pub(super) fn doubt_about(&self, unit: TimeUnit) -> Option<Doubt> {
        let (least, most) = self.range();
        match unit {
            TimeUnit::Second if most - least < 1.0 => {
                self.too_close(least, most).map(|better| other_unit("seconds", better))
            }
            TimeUnit::Hour => {
                self.on_the_clock(least, most).map(|better| other_unit("hours", better))
            }
            _ => None,
        }
    }

    fn range(&self) -> (f64, f64) {
        (self.values.clone().fold(f64::INFINITY, f64::min), self.values.clone().fold(0.0, f64::max))
    }

    fn too_close(&self, least: f64, most: f64) -> Option<(String, TimeUnit)> {
        let (span, rows) = (most - least, self.rows);
        let has_long_fraction = self.cells.iter().any(|cell| decimals(cell) >= 5);
        let are_serials = DATE_SERIALS.contains(&least) && span < 400.0 && has_long_fraction;
        let are_dense = rows >= ENOUGH_ROWS && rows as f64 > MOST_PEOPLE_PER_S * span;
        if span <= 0.0 || span >= 1.0 && !(are_serials || are_dense) {
            return None;
        }
        let unit = match self.on_the_clock(least, most) {
            Some((_, unit)) if !DATE_SERIALS.contains(&least) => unit,
            _ if least >= 1.0 && most <= 24.0 => TimeUnit::Hour,
            _ if most < 7.0 || DATE_SERIALS.contains(&least) => TimeUnit::Day,
            _ => TimeUnit::Minute,
        };
        let within = if span < 1.0 { "one second".to_owned() } else { format!("{span:.0} s") };
        Some((format!("all {rows} rows then fall within {within}"), unit))
    }

    /// A clock never shows minute 60, and a count of seconds seldom starts late or with a zero.
    fn on_the_clock(&self, least: f64, most: f64) -> Option<(String, TimeUnit)> {
        let is_padded = |digits| {
            let is_so = |cell: &String| {
                cell.starts_with('0')
                    && cell.bytes().take_while(u8::is_ascii_digit).count() == digits
            };
            self.cells.iter().any(is_so)
        };
        let are_whole = self.values.clone().all(|value| value.fract() == 0.0);
        let has_minutes = self.cells.iter().any(|cell| decimals(cell) == 2);
        let starts_late = |start: f64| least >= start && most > least;
        let (unit, _) = [
            (TimeUnit::HhDotMm, has_minutes && (is_padded(2) || starts_late(5.0))),
            (TimeUnit::Hhmm, are_whole && (is_padded(4) || starts_late(500.0))),
            (TimeUnit::Hhmmss, is_padded(6) || are_whole && starts_late(10_000.0)),
        ]
        .into_iter()
        .filter(|&(_, is_likely)| is_likely)
        .find(|(unit, _)| self.values.clone().all(|value| unit.seconds(value).is_some()))?;
        let example = quoted(self.cells.first()?);
        Some((format!("they look like {unit}, as {example} does, with no minute past 59"), unit))
    }

    fn too_far_apart(&self, span: f64) -> Option<(String, TimeUnit)> {
        let (hours, are_whole) = (span / 3600.0, self.values.clone().all(|s| s.fract() == 0.0));
        let seen = format!("{} rows then take {hours:.0} hours", self.rows);
        (are_whole && self.rows > 2 && span > 1000.0 * self.rows as f64)
            .then_some((seen, TimeUnit::Millisecond))
    }
}

fn other_unit(read_as: &str, (seen, unit): (String, TimeUnit)) -> Doubt {
    let reading = match unit {
        TimeUnit::Day => "If they are a spreadsheet's dates or fractions of a day",
        TimeUnit::Hour => "If they are hours",
        TimeUnit::Minute => "If they are minutes",
        TimeUnit::Millisecond => "If they are milliseconds",
        _ => "If they are times of day",
    };
    Doubt::new(format!("the times are read as {read_as}, but {seen}"))
        .or(reading, Remedy::TimeUnit(unit))
}

/// As in `All times in ms` or `Minutes`, but not `A survey of 15 minutes`.
fn unit_in_notes(notes: &str) -> Option<(String, TimeUnit)> {
    let unit = words(&format!("so {notes}")).windows(2).find_map(|pair| {
        let is_named = lists("minutes milliseconds hours", &pair[1]) && !has_digit(&pair[0]);
        TimeUnit::named(&pair[1]).filter(|_| is_named || lists("in unit units are", &pair[0]))
    })?;
    let seen = format!("the lines around the table give the unit {unit}");
    (unit != TimeUnit::Second).then_some((seen, unit))
}

/// Unix times that have lost digits, or that may be some other large number.
pub(super) fn of_unix<'a>(
    mut cells: impl Iterator<Item = &'a str>,
    mut seconds: impl Iterator<Item = f64>,
    unit: Option<TimeUnit>,
) -> Option<Doubt> {
    if let Some(cell) =
        cells.find(|cell| cell.contains(['e', 'E']) && cell.len() <= "1.2345678E+09".len())
    {
        let advice = "format the column as whole numbers, and save it again";
        return Some(Doubt::new(format!(
            "times such as {} have been rounded; {advice}",
            quoted(cell)
        )));
    }
    let year = 1970 + (seconds.next()? / YEAR_S) as u32;
    (unit.is_none() && !LIKELY_YEARS.contains(&year)).then(|| {
        Doubt::new(format!("the times are read as Unix times, in {year}"))
            .or("If they are milliseconds from the start", Remedy::TimeUnit(TimeUnit::Millisecond))
    })
}

fn decimals(cell: &str) -> usize {
    cell.rsplit_once(['.', ',']).map_or(0, |(_, fraction)| fraction.len())
}

/// Watches for times that start again, as those of a second day or of a 12-hour clock do.
#[derive(Default)]
pub(super) struct StepsBack {
    last: Option<(Option<WrittenDate>, f64)>,
    rows: usize,
    steps: usize,
    /// Whether one of them went from about noon to the small hours.
    has_noon_step: bool,
    first: Option<(u64, String)>,
}

impl StepsBack {
    pub(super) fn see(&mut self, line: u64, cell: &str, moment: &Moment) {
        self.rows += 1;
        let Some((date, last_s)) = self.last.replace((moment.date, moment.at_s)) else { return };
        if date == moment.date && last_s - moment.at_s > STEP_BACK_S {
            let [from_h, to_h] = [last_s, moment.at_s].map(|at_s| at_s / 3600.0);
            self.has_noon_step |= matches!(moment.form, Form::Clock { .. })
                && (9.0..13.0).contains(&from_h)
                && (1.0..6.0).contains(&to_h);
            self.steps += 1;
            self.first.get_or_insert_with(|| (line, quoted(cell)));
        }
    }

    /// Rows in no order at all step back often, and are sorted without a word.
    pub(super) fn doubt(&self, place: &Place<'_>) -> Option<Doubt> {
        let ((line, cell), word) = (self.first.as_ref()?, place.line_word());
        let advice = if self.has_noon_step && (self.steps == 1 || self.rows >= 10 * self.steps) {
            "If it is in the afternoon, write AM and PM, or use the 24-hour clock"
        } else if self.rows >= 10 * self.steps {
            "If it belongs to a later day or run, add a column of dates"
        } else {
            return None;
        };
        Some(Doubt::new(format!(
            "the times go back at {word} {line}, to {cell}, which is played before the rows above \
             it. {advice}"
        )))
    }
}

/// A file that numbers the floors from 1, in a building whose first is G, never visits the lobby.
pub(super) fn unused_entrances(trips: &[Trip], building: &Building) -> Option<Doubt> {
    let uses_one =
        |trip: &Trip| building.is_entrance(trip.origin) || building.is_entrance(trip.destination);
    (trips.len() >= ENOUGH_ROWS && !trips.iter().any(uses_one)).then(|| {
        let main = quoted(building.label(building.main_entrance()));
        Doubt::new(format!(
            "no trip starts or ends at an entrance such as {main}; check that the file names the \
             floors as the building does"
        ))
    })
}

/// A survey often counts the people of each five minutes, and gives each count one time.
pub(super) fn counts_by_period(trips: &[Trip]) -> Option<Doubt> {
    let start = trips.first()?.at;
    let is_on_the_step = trips.iter().all(|trip| (trip.at - start) % SURVEY_STEP_S == 0.0);
    let instants = trips.chunk_by(|a, b| a.at == b.at).count();
    (is_on_the_step && instants > 1 && trips.len() >= ENOUGH_ROWS.max(3 * instants)).then(|| {
        Doubt::new(format!(
            "all {} people come at only {instants} instants; if the rows count periods, their waits \
             will be too long, so give each trip its time, or play the counts as a profile",
            trips.len()
        ))
    })
}

/// Dates that have lost their times of day.
pub(super) fn all_at_midnight(mut seconds: impl Iterator<Item = f64>) -> Option<Doubt> {
    let text = "every time is midnight; check that the time column holds more than dates";
    seconds.all(|at_s| at_s == 0.0).then(|| Doubt::new(text))
}
