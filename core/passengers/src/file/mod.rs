//! Passenger files, as people and spreadsheets save them.
//!
//! A file is read in one pass. `header` finds the table in its first lines, and `table` decides
//! from its first rows what the columns mean. `reading` then takes the `rows` one by one, and
//! `times` settles what only the whole time column can. A workbook is first turned into text.
//! A file that could mean two things is refused, with the [`Remedy`] for each.

mod cell;
mod choices;
mod clock;
mod counts;
mod date;
mod error;
mod guess;
mod header;
mod line;
mod moment;
mod name;
mod number;
mod reading;
mod rows;
mod table;
mod times;
mod unit;
pub mod workbook;
mod write;

use std::io::{self, BufRead, BufReader, Read};

use hoistway_model::{Building, text};
use serde::Serialize;

pub use self::{
    choices::{Choices, Columns, Remedy},
    clock::Stamp,
    date::{DateOrder, WrittenDate},
    error::FileError,
    unit::TimeUnit,
    write::{inert_cell, io_error, write_rows, write_trips},
};
use self::{error::Place, header::Header, reading::Reading, rows::Rows, table::Table};
use crate::Trip;

/// The most bytes in a passenger file, and in what a workbook unpacks to.
pub const MAX_FILE_BYTES: u64 = 1 << 30;
/// What to say of a file with more.
pub const TOO_LARGE: &str = "this is past the limit of 1 GiB for a passenger file";
/// About how much of the text is searched for the table.
const HEAD_BYTES: u64 = 1 << 20;

/// A passenger file that has been read.
#[derive(Clone, Debug, PartialEq)]
pub struct PassengerFile {
    /// One for each person, in order of arrival. One car can make each.
    pub trips: Vec<Trip>,
    /// What was read, and how.
    pub facts: FileFacts,
}

/// What was read from a passenger file, and how.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct FileFacts {
    /// The file's name.
    pub name: String,
    /// The sheet, if the file is a workbook.
    pub sheet: Option<String>,
    /// The rows that should have held passengers, with the bad ones.
    pub rows: usize,
    /// The bad ones.
    pub skipped_rows: usize,
    /// The columns that were read.
    pub columns: ReadColumns,
    /// The name of a [`TimeUnit`], or `clock` or `unix`.
    pub time_unit: String,
    /// The other columns.
    pub ignored_columns: Vec<String>,
    /// What else was left out or filled in: rows, seconds, and the other sheets.
    pub notes: Vec<String>,
}

/// For each thing that a row can say, the header of its column, or else `column 3`.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct ReadColumns {
    /// When people come to the landing.
    pub time: String,
    /// Where they are.
    pub origin: String,
    /// Where they are going.
    pub destination: String,
    /// How many they are.
    pub people: Option<String>,
    /// The date of the time.
    pub date: Option<String>,
    /// Whether the time is before noon.
    pub am_pm: Option<String>,
}

impl PassengerFile {
    /// Reads a text file, which messages call `name`.
    pub fn read(
        name: &str,
        mut bytes: impl Read,
        building: &Building,
        choices: &Choices,
    ) -> Result<Self, FileError> {
        let mut file = read(&Place { file: name, sheet: None }, &mut bytes, building, choices)?;
        let note = |sheet| format!("this is text, not a workbook, so it has no sheet {sheet:?}");
        file.facts.notes.extend(choices.sheet.as_ref().map(note));
        Ok(file)
    }

    /// Reads what [`workbook::unpack`] wrote.
    pub fn read_unpacked(
        name: &str,
        mut unpacked: impl BufRead,
        building: &Building,
        choices: &Choices,
    ) -> Result<Self, FileError> {
        let mut names = String::new();
        (unpacked.read_line(&mut names)).map_err(|error| FileError::new(name, error))?;
        let mut names = names.trim_end_matches('\n').split(char::from(workbook::DELIMITER));
        let mut file =
            read(&Place { file: name, sheet: names.next() }, &mut unpacked, building, choices)?;
        let unread = |sheet| format!("the sheet {} is not read", cell::quoted(sheet));
        file.facts.notes.extend(names.map(unread));
        Ok(file)
    }
}

/// It is not generic, so that the reader is compiled once, and in this crate, which is optimised.
fn read(
    place: &Place<'_>,
    bytes: &mut dyn Read,
    building: &Building,
    choices: &Choices,
) -> Result<PassengerFile, FileError> {
    // A pipe has no length until it ends.
    let mut bytes = bytes.take(MAX_FILE_BYTES + 1);
    let failed = |error| place.locate(FileError::because(error), "");
    let mut text = BufReader::new(text::reader(&mut bytes).map_err(failed)?);
    let mut start = Vec::new();
    text.by_ref().take(HEAD_BYTES).read_to_end(&mut start).map_err(failed)?;
    text.by_ref().take(HEAD_BYTES).read_until(b'\n', &mut start).map_err(failed)?;
    let head = String::from_utf8_lossy(&start);
    let file = read_table(place, &head, start.chain(text), building, choices);
    if bytes.limit() == 0 {
        return Err(FileError::new(place.file, TOO_LARGE));
    }
    file.map_err(|error| place.locate(error, &head))
}

/// `head` is a copy of the first lines of `text`.
fn read_table(
    place: &Place<'_>,
    head: &str,
    mut text: impl Read,
    building: &Building,
    choices: &Choices,
) -> Result<PassengerFile, FileError> {
    let delimiter = place.sheet.map(|_| workbook::DELIMITER);
    let is_floor = |cell: &str| cell::floor(building, cell).is_ok();
    let guess = || guess::columns(head, delimiter, &choices.columns, &is_floor);
    let header = Header::find(head, delimiter, choices, &is_floor).map_err(|error| {
        let remedy = error.remedy.clone().or_else(|| guess().map(Remedy::Columns));
        error.mended_by(remedy)
    })?;
    io::copy(&mut text.by_ref().take(header.top.start as u64), &mut io::sink())
        .map_err(FileError::because)?;
    let table = Table::new(header, head, building, choices)?;

    let (mut rows, mut reading) = (Rows::new(text, &table.header), Reading::new(&table));
    while let Some((line, row)) = rows.next()? {
        reading.add(line, row)?;
    }
    let others = reading.is_mostly_bad().then(guess).flatten();
    let others = others.filter(|columns| !table.header.agrees_with(columns)).map(Remedy::Columns);
    reading.finish(place).map_err(|error| FileError { remedy: others.or(error.remedy), ..error })
}
