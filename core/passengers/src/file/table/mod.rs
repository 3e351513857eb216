//! How to read every row of a table, going by its header and its first rows.

mod columns;
mod unit;

use csv::StringRecord;
use hoistway_model::Building;

use super::{
    Choices, DateOrder, Remedy, TimeUnit,
    cell::{cell, floor, unwrapped, words},
    choices::{Column, Role},
    clock,
    error::FileError,
    header::{Header, is_units},
    moment::{Form, Moment, When},
    name::Name,
    rows::Rows,
};

const SAMPLE_ROWS: usize = 1000;
/// So many columns are looked at or named, however wide a row is.
const MAX_COLUMNS: usize = 200;

/// How to read every row of a table.
pub(super) struct Table<'a> {
    pub(super) building: &'a Building,
    pub(super) choices: &'a Choices,
    pub(super) header: Header,
    pub(super) time_unit: Option<TimeUnit>,
    pub(super) people: Option<usize>,
    pub(super) date: Option<usize>,
    /// The column that says AM or PM.
    pub(super) half: Option<usize>,
    /// A spreadsheet has taken times that were typed as `12:34` for hours, and added `:00`.
    has_false_seconds: bool,
    /// The first rows that hold passengers, with their lines.
    sample: Vec<(u64, StringRecord)>,
    /// The title, and the comments and prose among those rows.
    remarks: String,
}

/// The last date given, and the last AM or PM. People leave them out of the rows below.
#[derive(Default)]
pub(super) struct Above([String; 2]);

impl<'a> Table<'a> {
    /// `head` is the start of the text in which the header was found.
    pub(super) fn new(
        mut header: Header,
        head: &str,
        building: &'a Building,
        choices: &'a Choices,
    ) -> Result<Self, FileError> {
        let (title, text) = head.split_at(header.top.start);
        let mut rows = Rows::new(text.as_bytes(), &header);
        // A fault is met again, and reported, when all the rows are read. A clone of a row would
        // keep the room of the widest so far.
        let next = || rows.next().ok()?.map(|(line, row)| (line, row.iter().collect()));
        let mut sample = Vec::from_iter(std::iter::from_fn(next).take(SAMPLE_ROWS));
        let remarks = format!("{title} {}", rows.remarks);

        let [time, origin, destination] = header.required;
        let is_floor = |row, at| floor(building, cell(row, at)).is_ok();
        if sample.first().is_some_and(|(_, row)| {
            is_units(cell(row, time)) && !is_floor(row, origin) && !is_floor(row, destination)
        }) {
            header.units = sample.remove(0).1;
        }
        let time_unit =
            choices.time_unit.map_or_else(|| unit::given(&header), |it| Ok(Some(it)))?;
        let is_shifted = |(_, row): &(_, _)| {
            cell(row, time).strip_suffix(":00").and_then(clock::in_sixties).is_some()
        };
        let mut table = Self {
            building,
            choices,
            time_unit,
            people: header.chosen(Role::People, &choices.columns)?,
            date: header.chosen(Role::Date, &choices.columns)?,
            half: None,
            has_false_seconds: time_unit == Some(TimeUnit::MmColonSs)
                && sample.iter().all(is_shifted),
            header,
            sample,
            remarks,
        };
        table.find_optional_columns()?;
        Ok(table)
    }

    /// The cells of a row that say when. Call it for each row in turn.
    pub(super) fn when<'r>(&self, row: &'r StringRecord, above: &'r mut Above) -> When<'r> {
        for (at, last) in [self.date, self.half].into_iter().zip(&mut above.0) {
            if let Some(own) = at.map(|at| cell(row, at)).filter(|own| !own.is_empty()) {
                own.clone_into(last);
            }
        }
        let (time, [date, half]) = (cell(row, self.time()), &above.0);
        When {
            time: time.strip_suffix(":00").filter(|_| self.has_false_seconds).unwrap_or(time),
            date: self.date.map(|_| date.as_str()),
            half: Some(half.as_str()).filter(|half| !half.is_empty()),
            unit: self.time_unit,
            decimal_mark: self.choices.decimal_mark,
        }
    }

    /// The form that most of the first times have, so that one odd row cannot condemn the rest.
    pub(super) fn usual_form(&self) -> Option<Form> {
        let mut above = Above::default();
        let moment = |(_, row): &(_, _)| Moment::parse(self.when(row, &mut above)).ok();
        let forms = Vec::from_iter(self.sample.iter().filter_map(moment).map(|it| it.form));
        forms
            .iter()
            .rev()
            .max_by_key(|&form| forms.iter().filter(|&it| it == form).count())
            .copied()
    }

    /// The user's word on it, or else the header's, as in `Date (mm/dd/yyyy)`.
    pub(super) fn date_order(&self) -> Option<DateOrder> {
        let column = self.date.unwrap_or(self.time());
        let words =
            [self.header.name(column), cell(&self.header.units, column)].map(words).concat();
        let patterns = [
            ("ddmm", DateOrder::DayFirst),
            ("yymmdd", DateOrder::YearFirst),
            ("mmdd", DateOrder::MonthFirst),
        ];
        let given = patterns.into_iter().find(|(pattern, _)| words.concat().contains(pattern));
        self.choices.date_order.or(given.map(|(_, order)| order))
    }

    pub(super) fn time(&self) -> usize {
        self.header.required[0]
    }

    pub(super) fn name(&self, at: usize) -> Name {
        Name::new(self.header.name(at))
    }

    /// The filled cells of a column, in the first rows.
    pub(super) fn cells(&self, at: usize) -> impl Iterator<Item = &str> + Clone {
        self.sample.iter().map(move |(_, row)| unwrapped(cell(row, at))).filter(|it| !it.is_empty())
    }

    pub(super) fn is_chosen(&self, role: Role) -> bool {
        self.choices.columns.get(role).is_some()
    }

    /// The user's choice of columns, with one more.
    pub(super) fn choice(&self, role: Role, column: Column) -> Remedy {
        Remedy::Columns(self.choices.columns.clone().with(role, column))
    }

    /// Whether it has the columns of the files that we write.
    pub(super) fn has_only_our_columns(&self) -> bool {
        self.header.name(self.time()) == "time_s"
            && self.people.is_none()
            && self.unread().next().is_none()
    }

    pub(super) fn ignored_columns(&self, uses_dates: bool) -> Vec<String> {
        let mut ignored = Vec::from_iter(self.unread().chain(self.date.filter(|_| !uses_dates)));
        ignored.sort_unstable();
        ignored.into_iter().map(|at| self.header.title(at)).collect()
    }

    /// The columns that have a name or hold something, and are not read.
    fn unread(&self) -> impl Iterator<Item = usize> {
        let rows = self.sample.iter().map(|(_, row)| row).chain([&self.header.top.cells]);
        (0..rows.map(StringRecord::len).max().unwrap_or_default().min(MAX_COLUMNS)).filter(|&at| {
            !self.header.required.contains(&at)
                && ![self.people, self.date, self.half].contains(&Some(at))
                && (!self.header.name(at).is_empty() || self.cells(at).next().is_some())
        })
    }

    fn mostly(&self, at: usize, is_so: impl Fn(&str) -> bool) -> bool {
        2 * self.cells(at).filter(|cell| is_so(cell)).count() > self.cells(at).count()
    }
}
