//! Finds the table in a file: where it starts, its delimiter, and the three columns that it needs.

use std::io::{Cursor, SeekFrom};

use csv::{Position, StringRecord};

use super::{
    Choices, Remedy,
    cell::{bare, has_digit, quoted, words},
    choices::{Column, Columns, Role},
    flaw::Flaw,
    moment::{Moment, When},
    name::Name,
    rows::records,
};

const MAX_TITLE_LINES: usize = 100;
const MAX_HEADER_BYTES: usize = 1 << 16;
/// In the order in which they are tried on a header.
const DELIMITERS: &[u8] = b",;\t|";
/// The order for a row of numbers, where a comma may be a decimal mark and a space may be anything.
pub(super) const ROW_DELIMITERS: &[u8] = b"\t;|, ";

/// The top of a table.
pub(super) struct Header {
    pub(super) top: Line,
    /// Empty if the table has no header, and starts with a passenger.
    pub(super) names: StringRecord,
    /// In the order of [`Role::REQUIRED`].
    pub(super) required: [usize; 3],
}

/// One line of a file, cut at one delimiter.
#[derive(Clone)]
pub(super) struct Line {
    /// Counted from 1.
    pub(super) number: u64,
    /// The byte at which it starts.
    pub(super) start: usize,
    pub(super) delimiter: u8,
    pub(super) cells: StringRecord,
}

impl Line {
    /// The first lines of `head` that have words or numbers, cut at this delimiter.
    pub(super) fn all(head: &str, delimiter: u8) -> Vec<Self> {
        let lines = head.split_inclusive('\n').zip(1..).scan(0, |end, (line, number)| {
            *end += line.len();
            Some((*end - line.len(), number, line))
        });
        let filled = lines.filter(|(.., line)| line.contains(char::is_alphanumeric));
        // A reader costs far more to make than a line to read, so one serves them all.
        let mut reader = records(Cursor::new(""), delimiter);
        let cut = |(start, number, _)| {
            let window = &head[start..head.floor_char_boundary(start + MAX_HEADER_BYTES)];
            *reader.get_mut() = Cursor::new(window);
            reader.seek_raw(SeekFrom::Start(0), Position::new()).ok()?;
            let cells = reader.records().next()?.ok()?;
            // NumPy writes its header as a comment.
            let is_cell = |cell: &&str| delimiter != b' ' || !["", "#"].contains(cell);
            let cells = cells.iter().filter(is_cell).collect();
            Some(Self { number, start, delimiter, cells })
        };
        filled.take(MAX_TITLE_LINES).filter_map(cut).collect()
    }

    /// The column at a position. A Markdown table has a bar before its first.
    pub(super) fn column_at(&self, position: usize) -> Option<usize> {
        (position - 1).checked_add(self.margin()).filter(|&at| at < self.cells.len())
    }

    pub(super) fn position_of(&self, column: usize) -> usize {
        (column + 1).saturating_sub(self.margin()).max(1)
    }

    fn margin(&self) -> usize {
        let is_empty = |cell: Option<&str>| cell.is_some_and(|cell| bare(cell).is_empty());
        let is_framed = is_empty(self.cells.get(0)) && is_empty(self.cells.iter().next_back());
        usize::from(self.delimiter == b'|' && is_framed)
    }

    /// The columns of this header that the user may mean.
    pub(super) fn columns_for(&self, column: &Column) -> Vec<usize> {
        let matching = |is_it: &dyn Fn(&str) -> bool| -> Vec<usize> {
            (0..self.cells.len()).filter(|&at| is_it(bare(&self.cells[at]))).collect()
        };
        match column {
            Column::Absent => Vec::new(),
            Column::Position(position) => self.column_at(*position).into_iter().collect(),
            Column::Named(name) => {
                let (exact, name) = (matching(&|cell| cell == name), words(name).concat());
                let is_alike = |cell: &str| !name.is_empty() && words(cell).concat() == name;
                if exact.is_empty() { matching(&is_alike) } else { exact }
            }
        }
    }

    /// For each required role, the columns of this header that suit it best.
    fn candidates(&self, chosen: &Columns) -> [Vec<usize>; 3] {
        let names: Vec<Name> = self.cells.iter().map(Name::new).collect();
        let roles = Role::REQUIRED.into_iter().chain([Role::People, Role::Date]);
        let mut taken: Vec<usize> =
            roles.filter_map(|role| chosen.get(role)).flat_map(|c| self.columns_for(c)).collect();
        Role::REQUIRED.map(|role| {
            if let Some(column) = chosen.get(role) {
                return self.columns_for(column);
            }
            let rank = |at: usize| names[at].rank(role).filter(|_| !taken.contains(&at));
            let best = (0..names.len()).filter_map(rank).min();
            let found =
                Vec::from_iter((0..names.len()).filter(|&at| best.is_some() && rank(at) == best));
            taken.extend(found.first());
            found
        })
    }
}

impl Header {
    /// Looks in `head`, the start of the text, under the `delimiter` or else the usual ones.
    /// `is_floor` tells a passenger's row from a header where the columns have no names.
    pub(super) fn find(
        head: &str,
        delimiter: Option<u8>,
        choices: &Choices,
        is_floor: &dyn Fn(&str) -> bool,
    ) -> Result<Self, Flaw> {
        let position = |role| match choices.columns.get(role) {
            Some(&Column::Position(position)) => Some(position),
            _ => None,
        };
        let only = delimiter.as_ref().map(std::slice::from_ref);
        if !head.contains(char::is_alphanumeric) {
            return Err(Flaw::new(format!("the file is empty; {RULE}")));
        }
        match Role::REQUIRED.map(position) {
            [Some(time), Some(from), Some(to)] => {
                let lines = only.unwrap_or(ROW_DELIMITERS).iter().map(|&at| Line::all(head, at));
                Self::by_position(lines, [time, from, to], choices, is_floor)
            }
            _ => Self::by_name(head, only, &choices.columns),
        }
    }

    /// The first line that names all three columns in usual words, or else in any.
    fn by_name(head: &str, only: Option<&[u8]>, chosen: &Columns) -> Result<Self, Flaw> {
        let mut lines: Vec<Line> =
            only.unwrap_or(DELIMITERS).iter().flat_map(|&at| Line::all(head, at)).collect();
        lines.sort_by_key(|line| line.number);
        if only.is_none() {
            // A title has spaces too, but seldom as many words as the line under it.
            let spaced = Line::all(head, b' ');
            let even = spaced.windows(2).filter(|pair| pair[0].cells.len() == pair[1].cells.len());
            lines.extend(even.map(|pair| pair[0].clone()));
        }
        let mut closest: Option<(u64, Vec<Role>)> = None;
        let mut unusual = None;
        for line in lines {
            let found = line.candidates(chosen);
            let is_missing = |role: &Role| found[*role as usize].is_empty();
            let missing: Vec<Role> = Role::REQUIRED.into_iter().filter(is_missing).collect();
            let is_usual = |role: Role| {
                let name = Name::new(&line.cells[found[role as usize][0]]);
                chosen.get(role).is_some() || name.is_usual(role)
            };
            if missing.is_empty() && Role::REQUIRED.into_iter().all(is_usual) {
                return Self::named(line, found, chosen);
            } else if missing.is_empty() {
                unusual.get_or_insert((line, found));
            } else if closest.as_ref().is_none_or(|best| missing.len() < best.1.len()) {
                closest = Some((line.number, missing));
            }
        }
        if let Some((line, found)) = unusual {
            return Self::named(line, found, chosen);
        }
        let (line, missing) = closest.unwrap_or((1, Role::REQUIRED.into()));
        Err(Flaw::at(line, lacks(&missing, chosen)))
    }

    fn named(top: Line, found: [Vec<usize>; 3], chosen: &Columns) -> Result<Self, Flaw> {
        if let [a, b, ..] = found[0][..]
            && [a, b].iter().all(|&at| Name::new(&top.cells[at]).is_unit())
        {
            let cause = "the time is spread over several columns; join them, as in 08:30:12";
            return Err(Flaw::at(top.number, cause));
        }
        let mut tie = None;
        let mut first_of_each = chosen.clone();
        for (role, found) in Role::REQUIRED.into_iter().zip(&found) {
            if let [a, b, ..] = found[..] {
                tie.get_or_insert((role, quoted(&top.cells[a]), quoted(&top.cells[b])));
                first_of_each = first_of_each.with(role, Column::Position(top.position_of(a)));
            }
        }
        if let Some((role, a, b)) = tie {
            let cause = format!("both {a} and {b} could be {}", usual_name(role));
            return Err(Flaw::at(top.number, cause).mended_by(Some(Remedy::Columns(first_of_each))));
        }
        Ok(Self { names: top.cells.clone(), top, required: found.map(|found| found[0]) })
    }

    /// The first line that holds a passenger, or the line before it if that is as wide.
    fn by_position(
        cuts: impl Iterator<Item = Vec<Line>>,
        positions: [usize; 3],
        choices: &Choices,
        is_floor: &dyn Fn(&str) -> bool,
    ) -> Result<Self, Flaw> {
        let columns = |line: &Line| {
            let [time, from, to] = positions.map(|position| line.column_at(position));
            Some([time?, from?, to?])
        };
        let is_passenger = |line: &Line, [time, from, to]: [usize; 3]| {
            let cell = |at| bare(&line.cells[at]);
            let when = When { time: cell(time), ..When::default() };
            let is_time = Moment::parse(when, choices.time_unit).is_ok();
            is_time && (is_floor(cell(from)) || is_floor(cell(to)))
                || is_floor(cell(from)) && is_floor(cell(to))
        };
        let mut widest = None;
        for lines in cuts {
            let mut above: Option<(Line, [usize; 3])> = None;
            let wide = lines.into_iter().filter_map(|line| Some((columns(&line)?, line)));
            for (required, line) in wide {
                if is_passenger(&line, required) {
                    return Ok(match above {
                        Some((top, required)) => Self { names: top.cells.clone(), top, required },
                        None => Self { top: line, names: StringRecord::new(), required },
                    });
                }
                widest.get_or_insert(line.number);
                // Under a header there may be a row of units.
                let keeps = |(top, _): &(Line, _)| {
                    top.number + 1 == line.number && is_units(&line.cells[required[0]])
                };
                above = above.filter(keeps).or(Some((line, required)));
            }
        }
        let [time, from, to] = positions;
        Err(Flaw::new(match widest {
            Some(_) => format!("no row has a time in column {time} and floors in {from} and {to}"),
            None => format!("no row has as many as {} columns", time.max(from).max(to)),
        }))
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

    /// What messages call a column: its name, or else its position.
    pub(super) fn title(&self, column: usize) -> String {
        match self.names.get(column).map(bare).filter(|name| !name.is_empty()) {
            Some(name) => name.split_whitespace().collect::<Vec<_>>().join(" "),
            None => format!("column {}", self.top.position_of(column)),
        }
    }

    /// How the user could point to a column: by its name if that needs no quotes.
    pub(super) fn pointer(&self, column: usize) -> Column {
        let name = self.names.get(column).map_or("", bare);
        let is_plain = name.starts_with(char::is_alphabetic)
            && name.chars().all(|c| c.is_alphanumeric() || c == '_');
        let named = Column::Named(name.to_owned());
        if is_plain && name != "none" && self.top.columns_for(&named) == [column] {
            named
        } else {
            Column::Position(self.top.position_of(column))
        }
    }
}

const RULE: &str = "a passenger file needs a header with time_s, origin and destination, \
                    separated by commas, semicolons or tabs";

/// Whether a cell of the time column holds no time, but says how times are written.
pub(super) fn is_units(cell: &str) -> bool {
    let name = Name::new(cell);
    let is_word = name.unit.is_some() || name.is_format() || name.rank(Role::Time).is_some();
    is_word && !has_digit(cell)
}

fn usual_name(role: Role) -> &'static str {
    if role == Role::Time { "time_s" } else { role.name() }
}

fn lacks(missing: &[Role], chosen: &Columns) -> String {
    match missing.iter().find_map(|&role| Some((role, chosen.get(role)?))) {
        Some((role, column)) => lacks_chosen(role, column),
        None => {
            let names: Vec<&str> = missing.iter().copied().map(usual_name).collect();
            format!("no column for {}; {RULE}", names.join(" or "))
        }
    }
}

/// Says that the column which the user chose for a role is not there.
pub(super) fn lacks_chosen(role: Role, column: &Column) -> String {
    let column = match column {
        Column::Named(name) => format!("called {}", quoted(name)),
        Column::Position(position) => position.to_string(),
        Column::Absent => String::new(),
    };
    format!("there is no column {column}, which was chosen for the {}", role.name())
}
