//! Trips that could be played as they stand, but that show a common mistake.

use std::collections::BTreeSet;

use hoistway_model::{Floor, FloorSet};

use super::{Entry, Times};
use crate::file::{
    Remedy,
    cell::quoted,
    error::{FileError, Place},
    moment::{DAY_S, Form, HOUR_S},
};

/// With fewer people than this, a pattern proves nothing.
const ENOUGH_PEOPLE: usize = 20;
/// A log in order of service steps back by less than this.
const STEP_BACK_S: f64 = 600.0;
/// With so many jumps, the rows are in no order.
const MAX_JUMPS: usize = 1000;
const SURVEY_STEP_S: f64 = 300.0;
const NOON_S: f64 = 12.0 * HOUR_S;

/// A row that is well before the one above it, or about half a day after, on the same date.
pub(super) struct Jump {
    line: u64,
    /// The place of its first entry.
    place: usize,
    from_s: f64,
    to_s: f64,
}

impl Times<'_> {
    pub(super) fn note_jump(&mut self, line: u64, next: Entry) {
        let Some(last) = self.entries.last().filter(|last| last.date == next.date) else { return };
        let (from_s, to_s) = (last.at_s, next.at_s);
        let is_jump = from_s - to_s > STEP_BACK_S || is_half_a_day(to_s - from_s);
        if is_jump && self.jumps.len() < MAX_JUMPS {
            self.jumps.push(Jump { line, place: self.entries.len(), from_s, to_s });
        }
    }

    /// One choice lets them all pass, so the refusal names them all.
    pub(super) fn check_for_mistakes(
        &self,
        uses_dates: bool,
        place: &Place<'_>,
    ) -> Result<(), FileError> {
        let is_our_own = place.sheet.is_none() && self.table.has_only_our_columns();
        if self.table.choices.is_as_written || is_our_own {
            return Ok(());
        }
        let is_within_a_day = !uses_dates && self.entries.iter().all(|entry| entry.at_s <= DAY_S);
        let is_on_the_clock = self.form != Some(Form::Number) && (uses_dates || is_within_a_day);
        let may_span_days = !uses_dates && is_within_a_day;
        let order = (self.wrong_half_of_day().filter(|_| is_on_the_clock))
            .or_else(|| self.past_midnight().filter(|_| is_on_the_clock && !uses_dates))
            .or_else(|| self.second_day().filter(|_| may_span_days));
        let mistakes = [
            self.gaps(),
            order,
            self.rounded(),
            self.no_times().filter(|_| uses_dates || place.sheet.is_some()),
            self.counts_by_period(),
            self.other_lobby(),
        ];
        let error = FileError::first_of(mistakes.into_iter().flatten());
        error.map_or(Ok(()), |error| {
            Err(error.or("If the file is right as it is", Remedy::AsWritten))
        })
    }

    fn gaps(&self) -> Option<FileError> {
        let (table, time) = (self.table, self.table.time());
        (table.name(time).is_of_gaps() && !table.choices.are_gaps).then(|| {
            let title = table.header.quoted_title(time);
            let cause = format!("{title} may hold the gaps between arrivals, and not their times");
            table.header.error(cause).mended_by(Remedy::Gaps)
        })
    }

    /// AM and PM are swapped, or missing, in rows that are otherwise in order.
    fn wrong_half_of_day(&self) -> Option<FileError> {
        let is_in_order = self.jumps.len() <= (self.people() / 10).clamp(2, MAX_JUMPS - 1);
        let is_slip = |&&Jump { from_s, to_s, .. }: &&Jump| match [from_s, to_s].map(|s| s / HOUR_S)
        {
            [9.0..13.0, ..6.0] => true,
            [..1.0, _] => is_half_a_day(to_s - from_s),
            _ => is_half_a_day(from_s - to_s),
        };
        let cause = "the time jumps by about half a day here; correct its AM or PM, or use the \
                     24-hour clock";
        Some(FileError::at(self.jumps.iter().find(is_slip).filter(|_| is_in_order)?.line, cause))
    }

    /// With no time for half a day, the times would lie closer together if they ran past midnight.
    fn past_midnight(&self) -> Option<FileError> {
        let jump = self.jumps.iter().find(|jump| jump.from_s - jump.to_s > NOON_S)?;
        let seconds = self.entries.iter().map(|entry| entry.at_s);
        let morning_ends_s = seconds.clone().filter(|&at_s| at_s <= NOON_S).reduce(f64::max)?;
        let evening_starts_s = seconds.filter(|&at_s| at_s > NOON_S).reduce(f64::min)?;
        let cause = "cannot tell whether the times run past midnight here; add the dates";
        (evening_starts_s - morning_ends_s > NOON_S).then(|| FileError::at(jump.line, cause))
    }

    /// Long stretches of rows cover the same times, and not because they are sorted by floor.
    fn second_day(&self) -> Option<FileError> {
        let (jump, entries) = (self.jumps.first()?, &self.entries);
        let end = self.jumps.get(1).map_or(entries.len(), |next| next.place);
        let (earlier, later) = entries[..end].split_at(jump.place);
        let middle_s = |stretch: &[Entry]| stretch[stretch.len() / 2].at_s;
        let overlap = middle_s(later) < jump.from_s && jump.to_s < middle_s(earlier);
        let is_long = 2 * earlier.len().min(later.len()) >= ENOUGH_PEOPLE;
        let is_by_floor =
            self.is_sorted_by(|it| it.origin) || self.is_sorted_by(|it| it.destination);
        let cause = "the times start again here; for several days, add a column of dates";
        (overlap && is_long && !is_by_floor).then(|| FileError::at(jump.line, cause))
    }

    /// Whether each floor has its rows together, and there are floors enough to explain the jumps.
    fn is_sorted_by(&self, floor: fn(&Entry) -> Floor) -> bool {
        let stretches = self.entries.chunk_by(|a, b| floor(a) == floor(b)).count();
        let floors: FloorSet = self.entries.iter().map(floor).collect();
        stretches == floors.iter().count() && stretches > self.jumps.len()
    }

    /// A spreadsheet shows a large number with too few digits, and saves what it shows.
    fn rounded(&self) -> Option<FileError> {
        let is_rounded =
            |cell: &&str| cell.contains(['e', 'E']) && cell.len() <= "1.2345678E+09".len();
        let cell = quoted(self.table.cells(self.table.time()).find(is_rounded)?);
        let advice = "format the column as whole numbers, and save it again";
        let cause = format!("Unix times such as {cell} have been rounded; {advice}");
        (self.form == Some(Form::Unix)).then(|| FileError::because(cause))
    }

    fn no_times(&self) -> Option<FileError> {
        let has_rows = self.table.cells(self.table.time()).count() > 1;
        let cause = "every time is 0 or midnight; check that the column holds more than dates, \
                     and that a workbook was saved with the values of its formulas";
        (has_rows && self.entries.iter().all(|entry| entry.at_s == 0.0))
            .then(|| FileError::because(cause))
    }

    /// A survey often counts the people of each five minutes, and gives each count one time.
    fn counts_by_period(&self) -> Option<FileError> {
        let (start_s, people) = (self.entries.first()?.at_s, self.people());
        let instant = |entry: &Entry| {
            let steps = (entry.at_s - start_s) / SURVEY_STEP_S;
            (steps.fract() == 0.0).then_some((entry.date, steps as i64))
        };
        let instants = self.entries.iter().map(instant).collect::<Option<BTreeSet<_>>>()?.len();
        (instants > 1 && people >= ENOUGH_PEOPLE.max(3 * instants)).then(|| {
            FileError::because(format!(
                "all {people} people come at only {instants} instants, as if the rows counted \
                 periods; give each trip its time, or play the counts as a profile"
            ))
        })
    }

    /// A file that numbers the floors from 1, in a building whose first is G, has 1 as its lobby.
    fn other_lobby(&self) -> Option<FileError> {
        let building = self.table.building;
        let floors = self.entries.iter().flat_map(|entry| [entry.origin, entry.destination]);
        let lowest = floors.clone().min()?;
        let is_lobby = 2 * floors.clone().filter(|&at| at == lowest).count() > self.people()
            && !floors.clone().any(|at| building.is_entrance(at));
        (is_lobby && self.people() >= ENOUGH_PEOPLE).then(|| {
            let [lobby, main] =
                [lowest, building.main_entrance()].map(|at| quoted(building.label(at)));
            FileError::because(format!(
                "most trips use floor {lobby}, and none an entrance such as {main}; name the \
                 floors as the building does"
            ))
        })
    }
}

/// Give or take a quarter of an hour.
fn is_half_a_day(step_s: f64) -> bool {
    (step_s - NOON_S).abs() < HOUR_S / 4.0
}
