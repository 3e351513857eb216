//! What is doubtful about a table, once all of its rows have been read.

use super::Reading;
use crate::file::{
    Remedy, TimeUnit,
    cell::quoted,
    choices::Role,
    flaw::{Doubt, Examples, Place},
    implausible::{self, Numbers},
    moment::Form,
    name::Name,
    rows::Asides,
    unit::bracketed,
};

/// Few people take a lift before this hour, so `1:05` is more likely to come from a stopwatch.
const EARLIEST_HOUR_S: f64 = 5.0 * 3600.0;

impl Reading<'_> {
    pub(super) fn time_doubts(
        &self,
        place: &Place<'_>,
        asides: &Asides,
        uses_dates: bool,
    ) -> Vec<Doubt> {
        let title = self.table.header.title(self.table.header.required[0]);
        let is_chosen = self.choices.time_unit.is_some();
        let by_form = match self.times.form() {
            Some(Form::Number) if !is_chosen => self.of_numbers(&title, &asides.notes),
            Some(Form::Unix) => {
                implausible::of_unix(self.cells(), self.times.seconds(), self.table.time_unit)
            }
            Some(Form::Clock { has_date: true, .. }) if self.rows > 1 => {
                implausible::all_at_midnight(self.times.seconds())
            }
            Some(Form::Clock { has_date: false, .. }) => {
                self.of_stopwatch().or_else(|| second_header(asides, place))
            }
            _ => None,
        };
        let gaps = Name::new(&title).is_of_gaps().then(|| {
            let seen = "may hold the gaps between arrivals, but is read as times from the start";
            Doubt::new(format!("{} {seen}; if so, add the gaps up", quoted(&title)))
        });
        let formulas = (place.sheet.is_some()
            && self.rows > 1
            && self.times.seconds().all(|at| at == 0.0))
        .then(|| {
            Doubt::new("every time is 0; if they are formulas, open the workbook and save it")
        });
        let others =
            [self.times.grouping(), self.unread_dates(uses_dates), self.steps_back.doubt(place)];
        [by_form, gaps, formulas].into_iter().chain(others).flatten().collect()
    }

    fn cells(&self) -> impl Iterator<Item = &str> + Clone {
        self.table.cells(self.table.header.required[0])
    }

    fn of_numbers(&self, title: &str, notes: &str) -> Option<Doubt> {
        let unit = self.table.time_unit.filter(|_| !self.has_bare_numbers);
        let unit_s = unit.map_or(Some(1.0), |unit| unit.seconds(1.0))?;
        let numbers = Numbers {
            values: self.times.seconds().map(|at_s| at_s / unit_s),
            rows: self.rows - self.bad_rows.count,
            cells: self.cells().map(str::to_owned).collect(),
        };
        match unit {
            Some(unit) => numbers.doubt_about(unit),
            None if !self.has_bare_numbers => None,
            None => numbers.doubt(notes).or_else(|| {
                let seen = format!("{} is no unit that is known", quoted(bracketed(title)?));
                Some(Doubt::new(format!("the times are read as seconds, since {seen}")))
            }),
        }
    }

    fn of_stopwatch(&self) -> Option<Doubt> {
        let is_short = |cell: &str| cell.len() <= 5 && cell.contains(':');
        let is_open = self.table.time_unit.is_none() && self.table.half.is_none();
        let starts_early = self.times.seconds().next().is_some_and(|at_s| at_s < EARLIEST_HOUR_S);
        (is_open && starts_early && self.cells().all(is_short)).then(|| {
            Doubt::new("the times are read as hours and minutes")
                .or("If they are minutes and seconds", Remedy::TimeUnit(TimeUnit::MmColonSs))
        })
    }

    fn unread_dates(&self, uses_dates: bool) -> Option<Doubt> {
        let (header, date) = (&self.table.header, self.table.date.filter(|_| !uses_dates)?);
        (self.times.may_count_from_dates() && self.times.has_several_dates()).then(|| {
            let text =
                format!("the dates in {} differ, but are not read", quoted(&header.title(date)));
            let columns = self.choices.columns.clone().with(Role::Date, header.pointer(date));
            let reading = "If each time counts from the midnight of its date";
            Doubt::new(text).or(reading, Remedy::Columns(columns))
        })
    }

    /// What was left out, or could not be read as it stands.
    pub(super) fn omissions(&self, place: &Place<'_>, ignored_columns: &[String]) -> Vec<Doubt> {
        let rows = |examples: &Examples, fate: &str| {
            let (count, all) = (examples.count, self.rows);
            (count > 0).then(|| format!("{count} of {all} rows {fate} ({})", examples.list(place)))
        };
        let names: Vec<String> = ignored_columns.iter().map(|name| quoted(name)).collect();
        let texts = [
            rows(&self.bad_rows, "skipped"),
            rows(&self.odd_counts, "counted as one person"),
            rows(&self.empty_rows, "played as nobody"),
            (!names.is_empty()).then(|| format!("columns ignored: {}", names.join(", "))),
        ];
        texts.into_iter().flatten().map(Doubt::new).collect()
    }
}

fn second_header(asides: &Asides, place: &Place<'_>) -> Option<Doubt> {
    let (word, line) = (place.line_word(), asides.second_header?);
    Some(Doubt::new(format!(
        "the header comes again at {word} {line}, and all the rows are played on one day; for \
         several days, add a column of dates"
    )))
}
