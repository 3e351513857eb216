//! Finds the header, the delimiter and the columns, and picks a row's cells.

use csv::StringRecord;

use super::{Flaw, quoted, rows};

const MAX_TITLE_LINES: usize = 100;
const MAX_HEADER_BYTES: usize = 1 << 16;

/// What each column may be called, in three ranks. A better name wins; a tie is ambiguous.
const TIME: [&str; 3] = [
    "times",
    "time arrival arrivaltime timeofarrival arrive arrives arrived arrivedat calltime timestamp \
     datetime dateandtime timeofday starttime",
    "t at when clock elapsed s sec secs seconds date",
];
const ORIGIN: [&str; 3] = ["origin", "from source src orig", "start entry pickup call boarding"];
const DESTINATION: [&str; 3] = ["destination", "to dest dst target", "end exit dropoff alighting"];
const COLUMNS: [(&str, [&str; 3]); 3] =
    [("time_s", TIME), ("origin", ORIGIN), ("destination", DESTINATION)];
/// How a time column's name may end, and the seconds in that unit.
const UNITS: [(&str, f64); 4] = [
    ("s sec secs second seconds", 1.0),
    ("ms msec millis milliseconds", 1e-3),
    ("min mins minute minutes", 60.0),
    ("h hr hrs hour hours", 3600.0),
];

pub(super) struct Header {
    /// The byte at which it starts.
    pub(super) start: usize,
    pub(super) delimiter: u8,
    /// The seconds in one unit of the time column.
    pub(super) unit_s: f64,
    names: StringRecord,
    /// In the order of [`COLUMNS`].
    columns: [usize; 3],
    date: Option<usize>,
}

/// The cells of a row that matter.
pub(super) struct Cells<'a> {
    pub(super) time: &'a str,
    pub(super) date: Option<&'a str>,
    pub(super) origin: &'a str,
    pub(super) destination: &'a str,
}

/// A column's name, reduced to what it means.
struct Name {
    stem: String,
    unit_s: Option<f64>,
}

impl Name {
    fn new(cell: &str) -> Self {
        let lowercase = cell.to_lowercase();
        let mut words: Vec<&str> = lowercase.split(|c: char| !c.is_alphanumeric()).collect();
        words.retain(|word| !word.is_empty() && !lists("in utc hh mm ss", word));
        let last = words.last().filter(|_| words.len() > 1);
        let unit_s = UNITS.iter().find(|unit| last.is_some_and(|word| lists(unit.0, word)));
        words.truncate(words.len() - usize::from(unit_s.is_some()));
        let stem = words.concat().replace("floor", "").replace("level", "");
        Self { stem, unit_s: unit_s.map(|unit| unit.1) }
    }

    fn rank(&self, ranks: [&str; 3]) -> Option<usize> {
        let is_time_s = self.stem == "time" && self.unit_s == Some(1.0);
        ranks.iter().position(|names| lists(names, if is_time_s { "times" } else { &self.stem }))
    }
}

impl Header {
    /// The first line that names all three columns, under any delimiter.
    pub(super) fn find(text: &str) -> Result<Self, Flaw> {
        let lines = text.split_inclusive('\n').scan(0, |end, line| {
            *end += line.len();
            Some((*end - line.len(), line))
        });
        let mut closest: Option<(usize, Vec<&str>)> = None;
        let filled = lines.filter(|(_, line)| line.contains(char::is_alphanumeric));
        for (start, _) in filled.take(MAX_TITLE_LINES) {
            let window = &text[start..text.floor_char_boundary(start + MAX_HEADER_BYTES)];
            for delimiter in *b",;\t|" {
                let first = rows(window.as_bytes(), delimiter).into_records().next();
                let Some(Ok(record)) = first else { continue };
                let names: Vec<Name> = record.iter().map(Name::new).collect();
                let is_named = |ranks| names.iter().any(|name| name.rank(ranks).is_some());
                let missing: Vec<&str> =
                    COLUMNS.iter().filter(|column| !is_named(column.1)).map(|c| c.0).collect();
                if missing.is_empty() {
                    let header = Self::new(start, delimiter, record, &names);
                    return header.map_err(|cause| Flaw(Some(start), cause));
                }
                if closest.as_ref().is_none_or(|best| missing.len() < best.1.len()) {
                    closest = Some((start, missing));
                }
            }
        }
        let rule = "a passenger file needs a header with time_s, origin and destination, \
                    separated by commas, semicolons or tabs";
        Err(match closest {
            None => Flaw(None, format!("the file is empty; {rule}")),
            Some((row, missing)) => {
                Flaw(Some(row), format!("no column for {}; {rule}", missing.join(" or ")))
            }
        })
    }

    fn new(start: usize, delimiter: u8, row: StringRecord, names: &[Name]) -> Result<Self, String> {
        let mut columns = [0; 3];
        for (column, (wanted, ranks)) in columns.iter_mut().zip(COLUMNS) {
            let mut ranked: Vec<(usize, usize)> =
                (0..names.len()).filter_map(|at| Some((names[at].rank(ranks)?, at))).collect();
            ranked.sort_unstable();
            if let [(best, a), (next, b), ..] = ranked[..]
                && best == next
            {
                let (a, b) = (quoted(&row[a]), quoted(&row[b]));
                return Err(format!("both {a} and {b} could be {wanted}; rename one of them"));
            }
            *column = ranked.first().map_or(0, |best| best.1);
        }
        let date = names.iter().position(|name| name.stem == "date").filter(|&at| at != columns[0]);
        let unit_s = names[columns[0]].unit_s.unwrap_or(1.0);
        Ok(Self { start, delimiter, unit_s, names: row, columns, date })
    }

    /// Nothing for a row that holds no passenger: an empty one, a comment, or the header again.
    pub(super) fn cells<'a>(&self, row: &'a StringRecord) -> Result<Option<Cells<'a>>, String> {
        let cell = |at| row.get(at).map_or("", bare);
        // A quote that is left open takes in the rows below it, and their passengers would vanish.
        let is_row = |line: &str| line.split(char::from(self.delimiter)).count() >= 3;
        let is_complete = |line: &str| is_row(line) && line.contains(|c: char| c.is_ascii_digit());
        if row.as_slice().contains('\n') && row.iter().any(|c| c.lines().skip(1).any(is_complete)) {
            return Err("a quote (\") opens here, and takes in the rows that follow".to_owned());
        }
        let cells = self.columns.map(cell);
        let is_comment = cell(0).starts_with('#') && (row.len() == 1 || cell(0).starts_with("# "));
        let is_header = self.columns.iter().all(|&at| cell(at) == bare(&self.names[at]));
        if is_comment || is_header || row.iter().all(|cell| bare(cell).is_empty()) {
            return Ok(None);
        }
        if let Some(empty) = cells.iter().position(|cell| cell.is_empty()) {
            let name = quoted(bare(&self.names[self.columns[empty]]));
            return Err(format!("this row has nothing in the column {name}"));
        }
        let [time, origin, destination] = cells;
        let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit());
        let overflows = (self.names.len()..row.len()).any(|at| !cell(at).is_empty());
        let next = cell(self.columns[0] + 1);
        if self.delimiter == b',' && overflows && !time.contains(['.', ',']) && is_digits(next) {
            return Err(
                "this row has more cells than the header; if its time has a decimal comma, \
                        write a point, or separate the columns with semicolons"
                    .to_owned(),
            );
        }
        Ok(Some(Cells { time, date: self.date.map(cell), origin, destination }))
    }
}

fn lists(words: &str, word: &str) -> bool {
    words.split(' ').any(|listed| listed == word)
}

/// The csv crate leaves the quotes on a cell that has a space before them.
fn bare(cell: &str) -> &str {
    let cell = cell.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
    cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).map_or(cell, str::trim)
}
