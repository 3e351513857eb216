//! Finds the table in a file: where it starts, its delimiter, and the three columns that it needs.

use std::fmt::Display;

use csv::StringRecord;

use super::{
    Choices, Remedy,
    cell::{cell, has_digit, quoted},
    choices::{Column, Columns, Role},
    error::FileError,
    line::{HEADER_DELIMITERS, Line, ROW_DELIMITERS},
    moment::{Moment, When},
    name::Name,
    number::is_digits,
};

const RULE: &str = "a passenger file needs a header with time_s, origin and destination, \
                    separated by commas, semicolons or tabs";
const CALL_LOG: &str = "this looks like a log of button calls, which has no destinations; add a \
                        column of them, or estimate from it the people of each five minutes, and \
                        play those as a profile, such as --profile morning:20:5,morning:65:5";

/// The top of a table.
pub(super) struct Header {
    pub(super) top: Line,
    /// Otherwise the table has no header, and `top` is a passenger.
    pub(super) has_names: bool,
    /// The row of units under the names. It is empty if there is none.
    pub(super) units: StringRecord,
    /// In the order of [`Role::REQUIRED`].
    pub(super) required: [usize; 3],
}

impl Header {
    /// Looks in `head`, the start of the text, under the `delimiter` or else the usual ones.
    /// `is_floor` tells a passenger's row from a header where the columns have no names.
    pub(super) fn find(
        head: &str,
        delimiter: Option<u8>,
        choices: &Choices,
        is_floor: &dyn Fn(&str) -> bool,
    ) -> Result<Self, FileError> {
        use Column::Position;
        let only = delimiter.as_ref().map(std::slice::from_ref);
        match Role::REQUIRED.map(|role| choices.columns.get(role)) {
            [Some(&Position(time)), Some(&Position(from)), Some(&Position(to))] => {
                let cuts = only.unwrap_or(ROW_DELIMITERS).iter().map(|&at| Line::all(head, at));
                Self::by_position(cuts, [time, from, to], choices, is_floor)
            }
            _ => Self::by_name(head, only, &choices.columns),
        }
    }

    /// The first line that names all three columns in usual words, or else in any.
    fn by_name(head: &str, only: Option<&[u8]>, chosen: &Columns) -> Result<Self, FileError> {
        let cuts = only.unwrap_or(HEADER_DELIMITERS).iter().flat_map(|&at| Line::all(head, at));
        let mut lines = Vec::from_iter(cuts);
        lines.sort_by_key(|line| line.number);
        if only.is_none() {
            // A title has spaces too, but seldom as many words as the line under it.
            let spaced = Line::all(head, b' ');
            let even = spaced.windows(2).filter(|pair| pair[0].cells.len() == pair[1].cells.len());
            lines.extend(even.map(|pair| pair[0].clone()));
        }
        let best = lines.into_iter().map(|line| (line.candidates(chosen), line)).min_by_key(
            |(found, line)| {
                let is_usual = |role: Role| {
                    let is_so = |&at: &usize| Name::new(&line.cells[at]).is_usual(role);
                    chosen.get(role).is_some() || found[role as usize].first().is_none_or(is_so)
                };
                (
                    found.iter().filter(|it| it.is_empty()).count(),
                    !Role::REQUIRED.into_iter().all(is_usual),
                )
            },
        );
        let (found, top) =
            best.ok_or_else(|| FileError::because(format!("the file is empty; {RULE}")))?;
        check_found(&top, &found, chosen)?;
        Ok(Self {
            top,
            has_names: true,
            units: StringRecord::new(),
            required: found.map(|it| it[0]),
        })
    }

    /// The first line that holds a passenger, or the line before it if that is as wide.
    fn by_position(
        cuts: impl Iterator<Item = Vec<Line>>,
        positions: [usize; 3],
        choices: &Choices,
        is_floor: &dyn Fn(&str) -> bool,
    ) -> Result<Self, FileError> {
        let with_columns = |line: Line| {
            let [time, from, to] = positions.map(|position| line.column_at(position));
            Some(([time?, from?, to?], line))
        };
        let is_passenger = |(required, line): &([usize; 3], Line)| {
            let [time, from, to] = required.map(|at| cell(&line.cells, at));
            let is_time =
                Moment::parse(When { time, unit: choices.time_unit, ..When::default() }).is_ok();
            [is_time, is_floor(from), is_floor(to)].into_iter().filter(|&is| is).count() >= 2
        };
        let [time, from, to] = positions;
        let mut cause = format!("no row has as many as {} columns", time.max(from).max(to));
        for lines in cuts {
            let mut wide = Vec::from_iter(lines.into_iter().filter_map(with_columns));
            if let Some(first) = wide.iter().position(is_passenger) {
                let has_units = matches!(&wide[..first], [.., (_, names), ([time, ..], units)]
                    if names.number + 1 == units.number && is_units(&units.cells[*time]));
                let (required, top) =
                    wide.swap_remove(first.saturating_sub(1 + usize::from(has_units)));
                return Ok(Self {
                    top,
                    has_names: first > 0,
                    units: StringRecord::new(),
                    required,
                });
            } else if !wide.is_empty() {
                cause = format!("no row has a time in column {time} and floors in {from} and {to}");
            }
        }
        Err(FileError::because(cause))
    }

    /// The column that the user has chosen for an optional role, if any.
    pub(super) fn chosen(&self, role: Role, chosen: &Columns) -> Result<Option<usize>, FileError> {
        let Some(column) = chosen.get(role).filter(|&it| *it != Column::Absent) else {
            return Ok(None);
        };
        let found = self.top.columns_for(column).first().copied();
        found.map(Some).ok_or_else(|| self.error(lacks_chosen(role, column)))
    }

    /// A row's time, origin and destination, unless one is missing or may have been shifted.
    pub(super) fn required_cells<'r>(&self, row: &'r StringRecord) -> Result<[&'r str; 3], String> {
        let cells = self.required.map(|at| cell(row, at));
        if let Some(empty) = cells.iter().position(|cell| cell.is_empty()) {
            let title = self.quoted_title(self.required[empty]);
            return Err(format!("this row has nothing in the column {title}"));
        }
        let overflows = (self.top.cells.len()..row.len()).any(|at| !cell(row, at).is_empty());
        let may_have_comma =
            || !cells[0].contains(['.', ',']) && is_digits(cell(row, self.required[0] + 1));
        let has_column_among = self.required.iter().any(|&at| at >= self.required.len());
        match self.top.delimiter {
            b',' if overflows && may_have_comma() => Err(
                "this row has more cells than the header; if its time has a decimal comma, write \
                 a point, or separate the columns with semicolons"
                    .to_owned(),
            ),
            // The words may belong to a column before the floors.
            b' ' if overflows && self.has_names && has_column_among => {
                Err("this row has more words than the header; separate the columns with tabs"
                    .to_owned())
            }
            _ => Ok(cells),
        }
    }

    /// Whether a row is a header too, but not this one.
    pub(super) fn is_changed_by(&self, row: &StringRecord) -> bool {
        let line = || Line { cells: row.clone(), ..self.top.clone() };
        !has_digit(row.as_slice())
            && line().candidates(&Columns::default()).iter().all(|found| !found.is_empty())
    }

    /// Whether these choices would give the same three columns.
    pub(super) fn agrees_with(&self, chosen: &Columns) -> bool {
        self.top.candidates(chosen) == self.required.map(|at| vec![at])
    }

    pub(super) fn error(&self, cause: impl Display) -> FileError {
        FileError::at(self.top.number, cause)
    }

    /// It is empty if the column has none.
    pub(super) fn name(&self, column: usize) -> &str {
        if self.has_names { cell(&self.top.cells, column) } else { "" }
    }

    /// What messages call a column: its name, or else its position.
    pub(super) fn title(&self, column: usize) -> String {
        match self.name(column) {
            "" => format!("column {}", self.top.position_of(column)),
            name => Vec::from_iter(name.split_whitespace()).join(" "),
        }
    }

    pub(super) fn quoted_title(&self, column: usize) -> String {
        quoted(&self.title(column))
    }

    /// How the user could point to a column: by its name if that needs no quotes.
    pub(super) fn pointer(&self, column: usize) -> Column {
        let name = self.name(column);
        let is_plain = name.starts_with(char::is_alphabetic)
            && name.chars().all(|c| c.is_alphanumeric() || c == '_');
        let named = Column::Named(name.to_owned());
        let is_clear = is_plain && name != "none" && self.top.columns_for(&named) == [column];
        if is_clear { named } else { Column::Position(self.top.position_of(column)) }
    }
}

/// Whether a cell of the time column holds no time, but says how times are written.
pub(super) fn is_units(cell: &str) -> bool {
    let name = Name::new(cell);
    let is_word = name.unit.is_some() || name.is_format() || name.rank(Role::Time).is_some();
    is_word && !has_digit(cell)
}

/// Each required role must have found one column in the line.
fn check_found(top: &Line, found: &[Vec<usize>; 3], chosen: &Columns) -> Result<(), FileError> {
    let refuse = |cause: &str| FileError::at(top.number, cause);
    let roles = Role::REQUIRED.into_iter().zip(found);
    let missing = Vec::from_iter(roles.clone().filter(|it| it.1.is_empty()).map(|it| it.0));
    if let Some((role, column)) = missing.iter().find_map(|&it| Some((it, chosen.get(it)?))) {
        return Err(refuse(&lacks_chosen(role, column)));
    } else if missing.contains(&Role::Destination)
        && !missing.contains(&Role::Time)
        && top.cells.iter().any(|cell| Name::new(cell).is_of_a_button())
    {
        return Err(refuse(CALL_LOG));
    } else if !missing.is_empty() {
        let names = Vec::from_iter(missing.into_iter().map(usual_name)).join(" or ");
        return Err(refuse(&format!("no column for {names}; {RULE}")));
    }
    let is_part = Name::new(&top.cells[found[0][0]]).is_part_of_a_time();
    if is_part && top.spreads_the_time() && chosen.get(Role::Time).is_none() {
        let whole = chosen.clone().with(Role::Time, Column::Position(top.position_of(found[0][0])));
        let error = refuse("the time is spread over several columns; join them, as in 08:30:12");
        return Err(error.or("If one of them holds the whole time", Remedy::Columns(whole)));
    }
    let ties = roles.filter(|(_, columns)| columns.len() > 1);
    let Some((role, columns)) = ties.clone().next() else { return Ok(()) };
    let [a, b] = [0, 1].map(|place| quoted(&top.cells[columns[place]]));
    let first_of_each = ties.fold(chosen.clone(), |all, (role, columns)| {
        all.with(role, Column::Position(top.position_of(columns[0])))
    });
    let cause = format!("both {a} and {b} could be {}", usual_name(role));
    Err(refuse(&cause).mended_by(Remedy::Columns(first_of_each)))
}

fn usual_name(role: Role) -> &'static str {
    if role == Role::Time { "time_s" } else { role.into() }
}

fn lacks_chosen(role: Role, column: &Column) -> String {
    let called = if matches!(column, Column::Named(_)) {
        format!("called \"{column}\"")
    } else {
        column.to_string()
    };
    format!("there is no column {called}, which was chosen for the {role}")
}
