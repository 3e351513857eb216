//! How to read every row of a table, going by its header and its first rows.

mod doubts;
mod optional;

use csv::StringRecord;
use hoistway_model::Building;

use super::{
    Choices, DateOrder, Remedy, TimeUnit,
    cell::{cell, floor, quoted, unwrapped, words},
    choices::{Column, Role},
    clock,
    flaw::Flaw,
    header::{Header, is_units, lacks_chosen},
    moment::{Form, Moment, When},
    name::Name,
    rows::Rows,
};

const SAMPLE_ROWS: usize = 1000;
/// So many columns are looked at or named, however wide a row is.
pub(super) const MAX_COLUMNS: usize = 200;

/// How to read every row of a table.
pub(super) struct Table {
    pub(super) header: Header,
    /// The row of units under the header.
    pub(super) units: Option<StringRecord>,
    pub(super) time_unit: Option<TimeUnit>,
    pub(super) people: Option<usize>,
    pub(super) date: Option<usize>,
    /// The column that says AM or PM.
    pub(super) half: Option<usize>,
    /// A spreadsheet has taken times that were typed as `12:34` for hours, and added `:00`.
    has_false_seconds: bool,
    /// The first rows that hold passengers.
    sample: Vec<StringRecord>,
    names: Vec<Name>,
}

impl Table {
    /// `head` is the start of the text in which the header was found.
    pub(super) fn new(
        header: Header,
        head: &str,
        building: &Building,
        choices: &Choices,
    ) -> Result<Self, Flaw> {
        let mut sample = sample(&header, head);
        let is_floor = |row: &StringRecord, at| floor(building, cell(row, at)).is_ok();
        let [time, origin, destination] = header.required;
        let has_units = sample.first().is_some_and(|row| {
            is_units(cell(row, time)) && !is_floor(row, origin) && !is_floor(row, destination)
        });
        let units = has_units.then(|| sample.remove(0));
        let names = header.names.iter().map(Name::new).collect();
        let (time_unit, people, date, half) = (None, None, None, None);
        let mut table = Self {
            header,
            units,
            time_unit,
            people,
            date,
            half,
            has_false_seconds: false,
            sample,
            names,
        };
        table.time_unit = choices.time_unit.map_or_else(|| table.own_unit(), |u| Ok(Some(u)))?;
        table.people = table.chosen(Role::People, choices)?;
        table.date = table.chosen(Role::Date, choices)?;
        table.check_distinct()?;
        let is_shifted =
            |cell: &str| cell.strip_suffix(":00").and_then(clock::in_sixties).is_some();
        table.has_false_seconds =
            table.time_unit == Some(TimeUnit::MmColonSs) && table.cells(time).all(is_shifted);
        table.guess_optional_columns(&choices.columns);
        Ok(table)
    }

    /// The cells of a row that say when.
    pub(super) fn when<'a>(&self, row: &'a StringRecord) -> When<'a> {
        let filled = |at: Option<usize>| Some(cell(row, at?)).filter(|cell| !cell.is_empty());
        let time = cell(row, self.header.required[0]);
        let time = time.strip_suffix(":00").filter(|_| self.has_false_seconds).unwrap_or(time);
        When { time, date: filled(self.date), half: filled(self.half) }
    }

    /// The form that most of the first times have, so that one odd row cannot condemn the rest.
    pub(super) fn usual_form(&self) -> Option<Form> {
        let mut date = None;
        let mut counts: Vec<(Form, usize)> = Vec::new();
        for when in self.sample.iter().map(|row| self.when(row)) {
            date = when.date.or(date);
            let Ok(moment) = Moment::parse(When { date, ..when }, self.time_unit) else { continue };
            match counts.iter_mut().find(|(form, _)| *form == moment.form) {
                Some((_, count)) => *count += 1,
                None => counts.push((moment.form, 1)),
            }
        }
        counts.into_iter().rev().max_by_key(|&(_, count)| count).map(|(form, _)| form)
    }

    /// Whether the header says that months come before days, as in `Date (mm/dd/yyyy)`.
    pub(super) fn date_order(&self) -> Option<DateOrder> {
        let column = self.date.unwrap_or(self.header.required[0]);
        let headings = [Some(&self.header.names), self.units.as_ref()].into_iter().flatten();
        let words: Vec<String> = headings.flat_map(|row| words(cell(row, column))).collect();
        let place = |wanted| words.iter().position(|word| word == wanted);
        Some(if place("mm")? < place("dd")? { DateOrder::MonthFirst } else { DateOrder::DayFirst })
    }

    /// The filled cells of a column, in the first rows.
    pub(super) fn cells(&self, at: usize) -> impl Iterator<Item = &str> + Clone {
        self.sample.iter().map(move |row| unwrapped(cell(row, at))).filter(|cell| !cell.is_empty())
    }

    pub(super) fn is_read(&self, at: usize) -> bool {
        self.header.required.contains(&at)
            || [self.people, self.date, self.half].contains(&Some(at))
    }

    /// The unit that would read times such as `12:34.5`, if those are what the table has.
    pub(super) fn likelier_unit(&self) -> Option<TimeUnit> {
        let is_short = |cell: &str| clock::in_sixties(cell).is_some();
        let is_unread = self.usual_form().is_none();
        (is_unread && self.mostly(self.header.required[0], is_short)).then_some(TimeUnit::MmColonSs)
    }

    fn unread(&self) -> impl Iterator<Item = usize> {
        (0..self.header.top.cells.len().min(MAX_COLUMNS)).filter(|&at| !self.is_read(at))
    }

    /// The unit that the header or the row under it gives.
    fn own_unit(&self) -> Result<Option<TimeUnit>, Flaw> {
        let time = self.header.required[0];
        let above = self.names.get(time).and_then(|name| name.unit);
        match (above, self.units.as_ref().and_then(|row| Name::new(cell(row, time)).unit)) {
            (Some(above), Some(below)) if above != below => {
                let cause = format!("the header has the times in {above}, the next row in {below}");
                let remedy = Some(Remedy::TimeUnit(below));
                Err(Flaw::at(self.header.top.number, cause).mended_by(remedy))
            }
            (above, below) => Ok(above.or(below)),
        }
    }

    /// The column that the user has chosen for the role, if any.
    fn chosen(&self, role: Role, choices: &Choices) -> Result<Option<usize>, Flaw> {
        let Some(column) = choices.columns.get(role) else { return Ok(None) };
        match self.header.top.columns_for(column).first() {
            None if *column != Column::Absent => {
                Err(Flaw::at(self.header.top.number, lacks_chosen(role, column)))
            }
            found => Ok(found.copied()),
        }
    }

    fn check_distinct(&self) -> Result<(), Flaw> {
        let all: Vec<usize> =
            self.header.required.into_iter().chain(self.people).chain(self.date).collect();
        match all.iter().enumerate().find(|(place, at)| all[..*place].contains(at)) {
            Some((_, &at)) => {
                let title = quoted(&self.header.title(at));
                Err(Flaw::new(format!("{title} was chosen for two things")))
            }
            None => Ok(()),
        }
    }

    fn mostly(&self, at: usize, is_so: impl Fn(&str) -> bool) -> bool {
        2 * self.cells(at).filter(|cell| is_so(cell)).count() > self.cells(at).count()
    }
}

/// A fault in these rows is met again, and reported, when all of them are read.
fn sample(header: &Header, head: &str) -> Vec<StringRecord> {
    let mut rows = Rows::new(&head.as_bytes()[header.top.start..], header, None);
    // A clone would keep the room of the widest row so far.
    std::iter::from_fn(|| Some(rows.next().ok()??.1.iter().collect())).take(SAMPLE_ROWS).collect()
}
