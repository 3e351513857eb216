//! The text of one cell: its words, and what people wrap around it.

use std::collections::HashMap;

use csv::StringRecord;
use hoistway_model::{Building, Landing};

use super::number;

/// How many spellings of floors are remembered.
const MAX_SPELLINGS: usize = 10_000;
/// What may stand before and after a value: quotes, Markdown, and a spreadsheet's marks for text.
const WRAPPERS: [(&str, &str); 8] = [
    ("=\"", "\""),
    ("[", "]"),
    ("'", "'"),
    ("'", ""),
    ("“", "”"),
    ("‘", "’"),
    ("`", "`"),
    ("**", "**"),
];

/// The cell without spaces. The csv crate leaves the quotes on a cell that has a space before them.
pub(super) fn bare(cell: &str) -> &str {
    let cell = cell.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
    cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).map_or(cell, str::trim)
}

/// What a bare cell holds, inside any of the [`WRAPPERS`].
pub(super) fn unwrapped(cell: &str) -> &str {
    if cell.starts_with(|c: char| c.is_ascii_alphanumeric()) {
        return cell;
    }
    let inside = |(open, close)| cell.strip_prefix(open)?.strip_suffix(close);
    WRAPPERS.into_iter().find_map(inside).map_or(cell, str::trim)
}

/// A cell for a message: in quotes, on one line, and cut short.
pub(super) fn quoted(cell: &str) -> String {
    format!("{:?}", cell.chars().take(40).collect::<String>())
}

/// The words of a name, in lower case. `callTime_ms` has three.
pub(super) fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    for c in name.chars() {
        if c.is_uppercase() && spaced.ends_with(char::is_lowercase) {
            spaced.push(' ');
        }
        spaced.push(if c.is_alphanumeric() { c } else { ' ' });
    }
    spaced.split_whitespace().map(str::to_lowercase).collect()
}

/// A row's cell, bare. It is empty if the row is too short.
pub(super) fn cell(row: &StringRecord, at: usize) -> &str {
    row.get(at).map_or("", bare)
}

/// Reads `3`, `3.0`, `3 people` or `3 pax`.
pub(super) fn head_count(cell: &str) -> Option<usize> {
    let cell = unwrapped(cell);
    let (count, mark) = number::parse(cell.split_once(" p").map_or(cell, |(count, _)| count))?;
    let is_plain = mark != number::Mark::Doubtful(',') && count.fract() == 0.0;
    (is_plain && count >= 0.0).then_some(count as usize)
}

pub(super) fn has_digit(text: &str) -> bool {
    text.contains(|c: char| c.is_ascii_digit())
}

/// Finds floors. It remembers each spelling, since a loose match costs a search of every label.
pub(super) struct Floors<'a> {
    building: &'a Building,
    known: HashMap<String, Landing>,
}

impl<'a> Floors<'a> {
    pub(super) fn new(building: &'a Building) -> Self {
        Self { building, known: HashMap::new() }
    }

    pub(super) fn find(&mut self, cell: &str) -> Result<Landing, String> {
        if let Some(&floor) = self.known.get(cell) {
            return Ok(floor);
        }
        let floor = floor(self.building, cell)?;
        if self.known.len() < MAX_SPELLINGS {
            self.known.insert(cell.to_owned(), floor);
        }
        Ok(floor)
    }
}

/// The floor that a cell names. A label may itself have quotes, so the cell is tried whole first.
pub(super) fn floor(building: &Building, cell: &str) -> Result<Landing, String> {
    building.landing(cell).or_else(|error| {
        let mut inner = cell.strip_prefix('\'').into_iter().chain([unwrapped(cell)]);
        inner.find_map(|label| building.landing(label).ok()).ok_or(error.0)
    })
}
