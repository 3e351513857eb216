//! Passenger files, as people and spreadsheets save them.

mod clock;
mod header;
mod number;
mod times;
mod write;

use std::{
    collections::HashMap,
    fs::File,
    io::{self, Read},
    path::Path,
};

use csv::StringRecord;
use hoistway_model::{Building, Floor, Time, text};
pub use write::{inert_cell, write_trips};

use self::{header::Header, times::Times};
use crate::{MAX_PASSENGERS, Trip};

const MAX_FILE_BYTES: u64 = 1 << 30;

/// Why a passenger file cannot be used, in one line: the file, the line and the cause.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct FileError(pub String);

/// A cause, and the byte at which its row starts, if one row is to blame.
struct Flaw(Option<usize>, String);

/// Reads a passenger file. The trips are in order of arrival, and one car can make each.
pub fn read_trips(path: &Path, building: &Building) -> Result<Vec<Trip>, FileError> {
    let source = path.display().to_string();
    let bytes = read_bounded(path).map_err(|error| FileError(format!("{source}: {error}")))?;
    parse_trips(&source, &bytes, building)
}

/// [`read_trips`] for bytes in memory, which errors call `source`.
pub fn parse_trips(
    source: &str,
    bytes: &[u8],
    building: &Building,
) -> Result<Vec<Trip>, FileError> {
    let text = text::decode(bytes).map_err(|error| FileError(format!("{source}: {error}")))?;
    parse(&text, building).map_err(|Flaw(row, cause)| {
        FileError(match row {
            Some(row) => format!("{source}, line {}: {cause}", line_at(&text, row)),
            None => format!("{source}: {cause}"),
        })
    })
}

fn read_bounded(path: &Path) -> io::Result<Vec<u8>> {
    let too_big = || io::Error::other("this is past the limit of 1 GiB for a passenger file");
    let file = File::open(path)?;
    if file.metadata()?.len() > MAX_FILE_BYTES {
        return Err(too_big());
    }
    // A pipe has no length until it ends.
    let mut bytes = Vec::new();
    let length = file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
    if length as u64 > MAX_FILE_BYTES { Err(too_big()) } else { Ok(bytes) }
}

/// The csv crate starts a row before the blank lines that precede it, so they are added here.
fn line_at(text: &str, row: usize) -> usize {
    let is_end = |byte: &u8| *byte == b'\n';
    let before = text.bytes().take(row).filter(is_end).count();
    1 + before + text.bytes().skip(row).take_while(is_end).count()
}

fn parse(text: &str, building: &Building) -> Result<Vec<Trip>, Flaw> {
    let header = Header::find(text)?;
    let mut reader = rows(&text.as_bytes()[header.start..], header.delimiter);
    let mut floors = Floors { building, known: HashMap::new() };
    let mut times = Times::new(header.unit_s, header.delimiter);
    let (mut record, mut trips) = (StringRecord::new(), Vec::new());
    while reader.read_record(&mut record).map_err(|error| Flaw(None, error.to_string()))? {
        let row = header.start + record.position().map_or(0, |position| position.byte() as usize);
        let blame = |cause| Flaw(Some(row), cause);
        let Some(cells) = header.cells(&record).map_err(blame)? else { continue };
        if trips.len() == MAX_PASSENGERS {
            return Err(blame(format!("past the limit of {MAX_PASSENGERS} passengers in a run")));
        }
        times.push(cells.time, cells.date, row).map_err(blame)?;
        let origin = floors.find(cells.origin).map_err(blame)?;
        let destination = floors.find(cells.destination).map_err(blame)?;
        building.check_trip(origin, destination).map_err(|error| blame(error.0))?;
        trips.push(Trip { at: Time(0.0), origin, destination });
    }
    if trips.is_empty() {
        return Err(Flaw(Some(header.start), "no passengers follow this header".to_owned()));
    }
    for (trip, at_s) in trips.iter_mut().zip(times.finish()?) {
        trip.at = Time(at_s);
    }
    trips.sort_by(|a, b| a.at.0.total_cmp(&b.at.0));
    Ok(trips)
}

fn rows(bytes: &[u8], delimiter: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(bytes)
}

/// A cell for a message: in quotes, on one line, and cut short.
fn quoted(cell: &str) -> String {
    format!("{:?}", cell.chars().take(40).collect::<String>())
}

/// Remembers each spelling, since a loose match costs a search of every label.
struct Floors<'a> {
    building: &'a Building,
    known: HashMap<String, Floor>,
}

impl Floors<'_> {
    fn find(&mut self, cell: &str) -> Result<Floor, String> {
        if let Some(&floor) = self.known.get(cell) {
            return Ok(floor);
        }
        // An apostrophe marks a cell as text, as `inert_cell` does.
        let marked = cell.strip_prefix('\'').and_then(|label| self.building.floor(label).ok());
        let floor = self.building.floor(cell).or_else(|error| marked.ok_or(error.0))?;
        self.known.insert(cell.to_owned(), floor);
        Ok(floor)
    }
}
