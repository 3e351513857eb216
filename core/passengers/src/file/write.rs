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
pub fn write_trips(out: impl io::Write, building: &Building, trips: &[Trip]) -> io::Result<()> {
    // The caller needs the original error to tell a closed pipe from a full disk.
    let unwrap_io = |error: csv::Error| match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    };
    let mut out = csv::Writer::from_writer(out);
    out.write_record(["time_s", "origin", "destination"]).map_err(unwrap_io)?;
    for trip in trips {
        let [from, to] = [trip.origin, trip.destination].map(|at| inert_cell(building.label(at)));
        out.write_record([trip.at.0.to_string().as_str(), &from, &to]).map_err(unwrap_io)?;
    }
    out.flush()
}
