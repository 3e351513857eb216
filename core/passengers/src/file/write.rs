//! Writes a passenger file that reads back exactly.

use std::{borrow::Cow, io};

use hoistway_model::Building;

use crate::Trip;

/// Text for a CSV cell, with an apostrophe in front if a spreadsheet would take it for a formula.
pub fn inert_cell(text: &str) -> Cow<'_, str> {
    let is_basement = text.strip_prefix('-').is_some_and(|n| n.bytes().all(|b| b.is_ascii_digit()));
    if text.trim_start().starts_with(['=', '+', '-', '@']) && !is_basement {
        format!("'{text}").into()
    } else {
        text.into()
    }
}

/// Writes the header, and a row for each trip.
pub fn write_trips(out: &mut dyn io::Write, building: &Building, trips: &[Trip]) -> io::Result<()> {
    let row =
        |trip: &Trip| (trip.at.0, [trip.origin, trip.destination].map(|at| building.label(at)));
    write_rows(out, trips.iter().map(row))
}

/// The same for trips that are given as a time and two labels.
pub fn write_rows<'a>(
    out: impl io::Write,
    rows: impl Iterator<Item = (f64, [&'a str; 2])>,
) -> io::Result<()> {
    let mut out = csv::Writer::from_writer(out);
    out.write_record(["time_s", "origin", "destination"]).map_err(io_error)?;
    for (at_s, floors) in rows {
        let [from, to] = floors.map(inert_cell);
        out.write_record([at_s.to_string().as_str(), &from, &to]).map_err(io_error)?;
    }
    out.flush()
}

/// The `csv` crate's own conversion would hide that the reader has gone.
pub fn io_error(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    }
}
