//! The first lines of a file, cut into cells before it is known which of them is the header.

use std::io::{Cursor, Read, SeekFrom};

use csv::{Position, StringRecord};

use super::{
    cell::{bare, words},
    choices::{Column, Columns, Role},
    name::Name,
};

const MAX_TITLE_LINES: usize = 100;
const MAX_HEADER_BYTES: usize = 1 << 16;
/// In the order in which they are tried on a header.
pub(super) const HEADER_DELIMITERS: &[u8] = b",;\t|";
/// The order for a row of numbers, where a comma may be a decimal mark and a space may be anything.
pub(super) const ROW_DELIMITERS: &[u8] = b"\t;|, ";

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

    /// Whether this header has columns such as `Hour` and `Minute`.
    pub(super) fn spreads_the_time(&self) -> bool {
        self.cells.iter().filter(|cell| Name::new(cell).is_part_of_a_time()).count() > 1
    }

    /// For each required role, the columns of this header that suit it best.
    pub(super) fn candidates(&self, chosen: &Columns) -> [Vec<usize>; 3] {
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

pub(super) fn records<R: Read>(text: R, delimiter: u8) -> csv::Reader<R> {
    csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text)
}
