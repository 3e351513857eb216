//! What a table's other columns are, going by their names and by its first rows.

use csv::StringRecord;
use hoistway_model::Building;

use super::{
    Choices, Remedy, TimeUnit,
    cell::{self, bare, quoted, unwrapped, words},
    choices::{Column, Role},
    clock::{self, Half},
    date,
    flaw::{Doubt, Flaw},
    header::{Header, is_units, lacks_chosen},
    moment::{Form, Moment, When},
    name::Name,
    number,
    rows::Rows,
};

const SAMPLE_ROWS: usize = 1000;
/// So many head counts that each go up by one are the numbers of the rows.
const NUMBERED_ROWS: usize = 6;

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
        let is_floor = |row: &StringRecord, at| cell::floor(building, cell(row, at)).is_ok();
        let [time, origin, destination] = header.required;
        let has_units = sample.first().is_some_and(|row| {
            is_units(cell(row, time)) && !is_floor(row, origin) && !is_floor(row, destination)
        });
        let units = has_units.then(|| sample.remove(0));
        let names = header.names.iter().map(Name::new).collect();
        let (time_unit, people, date, half) = (None, None, None, None);
        let mut table = Self { header, units, time_unit, people, date, half, sample, names };
        table.time_unit = choices.time_unit.map_or_else(|| table.own_unit(), |u| Ok(Some(u)))?;
        table.people = table.chosen(Role::People, choices)?;
        table.date = table.chosen(Role::Date, choices)?;
        table.check_distinct()?;
        table.half = table.find_half();
        if choices.columns.get(Role::People).is_none() {
            table.people = table.best(Role::People, |at| table.holds_head_counts(at));
        }
        if choices.columns.get(Role::Date).is_none() {
            table.date = table.find_date();
        }
        Ok(table)
    }

    /// The cells of a row that say when.
    pub(super) fn when<'a>(&self, row: &'a StringRecord) -> When<'a> {
        let filled = |at: Option<usize>| Some(cell(row, at?)).filter(|cell| !cell.is_empty());
        let time = cell(row, self.header.required[0]);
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
    pub(super) fn has_month_first(&self) -> Option<bool> {
        let column = self.date.unwrap_or(self.header.required[0]);
        let headings = [Some(&self.header.names), self.units.as_ref()].into_iter().flatten();
        let words: Vec<String> = headings.flat_map(|row| words(cell(row, column))).collect();
        let place = |wanted| words.iter().position(|word| word == wanted);
        Some(place("mm")? < place("dd")?)
    }

    /// The filled cells of a column, in the first rows.
    pub(super) fn cells(&self, at: usize) -> impl Iterator<Item = &str> + Clone {
        self.sample.iter().map(move |row| unwrapped(cell(row, at))).filter(|cell| !cell.is_empty())
    }

    pub(super) fn is_read(&self, at: usize) -> bool {
        self.header.required.contains(&at)
            || [self.people, self.date, self.half].contains(&Some(at))
    }

    /// What the columns that are not read might have meant.
    pub(super) fn doubts(&self, choices: &Choices) -> Vec<Doubt> {
        let is_open = |role| choices.columns.get(role).is_none();
        let title = |at| quoted(&self.header.title(at));
        let choice =
            |role, at| Remedy::Columns(choices.columns.clone().with(role, self.header.pointer(at)));
        let time = self.header.required[0];
        let is_time_sure = !is_open(Role::Time) || self.names.get(time).is_none_or(Name::is_time_s);
        let has_no_dates = matches!(self.usual_form(), Some(Form::Clock { has_date: false, .. }));
        let doubt = |at: usize| {
            let (name, other) = (&self.names[at], title(at));
            let is_time = |time| Moment::parse(When { time, ..When::default() }, None).is_ok();
            if !is_time_sure && name.rank(Role::Time).is_some() && self.cells(at).any(is_time) {
                let text = format!(
                    "both {} and {other} could be when people come to the landing, and the first \
                     is played",
                    title(time)
                );
                Some(Doubt::new(text).or(format!("To play {other}"), choice(Role::Time, at)))
            } else if is_open(Role::People)
                && (name.may_count_people() || name.rank(Role::People).is_some())
                && self.cells(at).any(|cell| head_count(cell).is_some_and(|count| count != 1))
            {
                let text = format!("{other} may be a head count, but is not read as one");
                Some(Doubt::new(text).or("If it is one", choice(Role::People, at)))
            } else if is_open(Role::Date) && has_no_dates && name.rank(Role::Date).is_some() {
                let text = format!("{other} holds no dates, so all the rows are played on one day");
                Some(Doubt::new(text + "; write dates as 2025-03-31"))
            } else {
                None
            }
        };
        self.unread().filter(|&at| at < self.names.len()).filter_map(doubt).collect()
    }

    fn unread(&self) -> impl Iterator<Item = usize> {
        (0..self.header.top.cells.len()).filter(|&at| !self.is_read(at))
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

    /// The unread column with the best name for the role, among those whose cells `fit`.
    fn best(&self, role: Role, fit: impl Fn(usize) -> bool) -> Option<usize> {
        let ranked = self.unread().filter_map(|at| Some((self.names.get(at)?.rank(role)?, at)));
        ranked.filter(|&(_, at)| fit(at)).min().map(|(_, at)| at)
    }

    fn holds_head_counts(&self, at: usize) -> bool {
        let counts: Vec<usize> = self.cells(at).filter_map(head_count).collect();
        let is_numbering = counts.len() >= NUMBERED_ROWS
            && counts.windows(2).all(|pair| pair[1].checked_sub(pair[0]) == Some(1));
        self.names[at].rank(Role::People) == Some(0)
            || 2 * counts.len() >= self.cells(at).count() && !is_numbering
    }

    /// A column of AM and PM. Beside a 24-hour clock or a count of seconds it only names a shift.
    fn find_half(&self) -> Option<usize> {
        let time = self.header.required[0];
        let is_of_twelve = |at_s: f64| (3600.0..13.0 * 3600.0).contains(&at_s);
        let mut stamps = self.cells(time).filter_map(|cell| clock::parse(cell, None));
        let is_clock = |cell: &str| {
            let is_dotted = self.time_unit.is_none() && cell.contains('.');
            (cell.contains(':') || is_dotted) && clock::parse(cell, Some(Half::Am)).is_some()
        };
        let has_twelve_hours = stamps.all(|stamp| is_of_twelve(stamp.at_s))
            && (self.time_unit.is_some_and(TimeUnit::is_time_of_day)
                || self.mostly(time, is_clock));
        let is_half = |cell: &str| Half::parse(cell).is_some();
        self.unread().find(|&at| self.mostly(at, is_half)).filter(|_| has_twelve_hours)
    }

    /// A column that is named for dates, or else the only one that holds any.
    fn find_date(&self) -> Option<usize> {
        let is_sure = |at: usize| self.names[at].rank(Role::Date) == Some(0);
        let fits = |at| is_sure(at) || self.mostly(at, |cell| date::parse_cell(cell).is_some());
        self.best(Role::Date, fits).or_else(|| {
            let is_date = |cell: &str| !number::is_digits(cell) && date::parse(cell).is_some();
            let mut dated = self.unread().filter(|&at| self.mostly(at, is_date));
            dated.next().filter(|_| dated.next().is_none())
        })
    }

    fn mostly(&self, at: usize, is_so: impl Fn(&str) -> bool) -> bool {
        2 * self.cells(at).filter(|cell| is_so(cell)).count() > self.cells(at).count()
    }
}

/// A row's cell, bare. It is empty if the row is too short.
pub(super) fn cell(row: &StringRecord, at: usize) -> &str {
    row.get(at).map_or("", bare)
}

/// Reads `3`, `3.0` or `3 people`.
pub(super) fn head_count(cell: &str) -> Option<usize> {
    let (count, mark) =
        number::parse(unwrapped(cell).trim_end_matches(char::is_alphabetic).trim())?;
    let is_plain = !matches!(mark, number::Mark::Doubtful(',')) && count.fract() == 0.0;
    (is_plain && count >= 0.0).then_some(count as usize)
}

/// A fault in these rows is met again, and reported, when all of them are read.
fn sample(header: &Header, head: &str) -> Vec<StringRecord> {
    let mut rows = Rows::new(&head.as_bytes()[header.top.start..], header, None);
    std::iter::from_fn(|| Some(rows.next().ok()??.1.clone())).take(SAMPLE_ROWS).collect()
}
