//! Trips that could be played as they stand, but that show a common mistake.

use std::collections::BTreeSet;

use hoistway_model::{Landing, LandingSet};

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
/// How far from half a day the jump is, where AM and PM are swapped.
const SLIP_S: f64 = HOUR_S / 4.0;
const SURVEY_STEP_S: f64 = 300.0;
const NOON_S: f64 = 12.0 * HOUR_S;

impl Times<'_> {
    /// Notes a row that is well before the one above it, or half a day after, on the same date.
    pub(super) fn note_jump(&mut self, line: u64, next: Entry) {
        let last = self.entries.last().filter(|last| last.date == next.date);
        let usual_s = -STEP_BACK_S..NOON_S - SLIP_S;
        if last.is_some_and(|last| !usual_s.contains(&(next.at_s - last.at_s)))
            && self.jumps.len() < MAX_JUMPS
        {
            self.jumps.push((line, self.entries.len()));
        }
    }

    /// One choice lets them all pass, so the refusal names them all.
    pub(super) fn check_for_mistakes(
        &self,
        uses_dates: bool,
        place: &Place<'_>,
    ) -> Result<(), FileError> {
        if self.table.choices.is_as_written {
            return Ok(());
        }
        // Traffic that we write may keep to a few instants or floors, and means what it says.
        let is_our_own = place.sheet.is_none()
            && self.table.has_only_our_columns()
            && self.form == Some(Form::Number)
            && self.entries.is_sorted_by_key(|entry| entry.at_s);
        let mistakes = [
            self.gaps(),
            self.jump(uses_dates),
            self.rounded(),
            self.no_times().filter(|_| uses_dates || place.sheet.is_some()),
            self.counts_by_period().filter(|_| !is_our_own),
            self.other_lobby().filter(|_| !is_our_own),
        ];
        let error = FileError::first_of(mistakes.into_iter().flatten());
        error.map_or(Ok(()), |error| {
            Err(error.or("If the file is right as it is", Remedy::AsWritten))
        })
    }

    fn gaps(&self) -> Option<FileError> {
        let (table, time) = (self.table, self.table.time());
        (table.may_hold_gaps() && !table.choices.are_gaps).then(|| {
            let title = table.header.quoted_title(time);
            let cause = format!("{title} may hold the gaps between arrivals, and not their times");
            table.header.error(cause).mended_by(Remedy::Gaps)
        })
    }

    /// The first jump that is more than rows out of order.
    fn jump(&self, uses_dates: bool) -> Option<FileError> {
        let is_one_day = !uses_dates && self.entries.iter().all(|entry| entry.at_s <= DAY_S);
        let is_on_the_clock = self.form != Some(Form::Number) && (uses_dates || is_one_day);
        let is_in_order = self.jumps.len() <= (self.people() / 10).clamp(2, MAX_JUMPS - 1);
        let idle_s = if is_on_the_clock && is_one_day { self.idle_around_noon_s() } else { 0.0 };
        let is_mistake = |&&(_, at): &&(u64, usize)| {
            let (from_s, to_s) = (self.entries[at - 1].at_s, self.entries[at].at_s);
            // A morning and then an evening are usual enough, unless they nearly meet at midnight.
            let most_idle_s = if to_s < from_s { NOON_S } else { 1.5 * NOON_S };
            let passes_midnight = (to_s - from_s).abs() >= idle_s && idle_s > most_idle_s;
            passes_midnight || is_on_the_clock && is_in_order && is_wrong_half(from_s, to_s)
        };
        let second_day = || self.jumps.first().filter(|_| is_one_day && self.starts_again());
        let cause = "the time jumps here; correct any wrong AM or PM, and add the dates if the rows \
                     run past midnight or over several days";
        Some(FileError::at(self.jumps.iter().find(is_mistake).or_else(second_day)?.0, cause))
    }

    /// From the last time before noon to the first after it.
    fn idle_around_noon_s(&self) -> f64 {
        let seconds = self.entries.iter().map(|entry| entry.at_s);
        let ends_s = seconds.clone().filter(|&at_s| at_s <= NOON_S).reduce(f64::max);
        let starts_s = seconds.filter(|&at_s| at_s > NOON_S).reduce(f64::min);
        ends_s.zip(starts_s).map_or(0.0, |(ends_s, starts_s)| starts_s - ends_s)
    }

    /// Whether the first jump goes back between long stretches of rows that are not sorted by floor.
    fn starts_again(&self) -> bool {
        let [at, end] = [0, 1].map(|nth| self.jumps.get(nth).map_or(self.people(), |jump| jump.1));
        2 * at.min(end - at) >= ENOUGH_PEOPLE
            && self.entries[at].at_s < self.entries[at - 1].at_s
            && !self.is_sorted_by(|it| it.origin)
            && !self.is_sorted_by(|it| it.destination)
    }

    /// Whether each floor has its rows together, and there are floors enough to explain the jumps.
    fn is_sorted_by(&self, floor: fn(&Entry) -> Landing) -> bool {
        let stretches = self.entries.chunk_by(|a, b| floor(a) == floor(b)).count();
        let floors: LandingSet = self.entries.iter().map(floor).collect();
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

/// Whether a step from one row to the next is what a swapped or missing AM or PM gives.
fn is_wrong_half(from_s: f64, to_s: f64) -> bool {
    match [from_s, to_s].map(|at_s| at_s / HOUR_S) {
        [9.0..13.0, ..6.0] => true,
        [..1.0, _] => (to_s - from_s - NOON_S).abs() < SLIP_S,
        _ => (from_s - to_s - NOON_S).abs() < SLIP_S,
    }
}
