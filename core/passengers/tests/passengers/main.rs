//! The crowd, the generator and the passenger file, through the crate's public API.

#![cfg(test)]

mod crowd;
mod file;
mod file_ambiguities;
mod file_choices;
mod file_properties;
mod keypads;
mod traffic;
mod workbook;

use std::sync::Arc;

use hoistway_model::{Building, BuildingFile, Landing, Time};
use hoistway_passengers::{Choices, FileError, PassengerFile, Trip};

/// Floors G and 1 to 7. Cars A and B stop short of 7; car C serves only G, 6 and 7.
fn zoned() -> Arc<Building> {
    building(
        r#"floors = ["G", "1..7"]"#,
        &[(r#""A", "B""#, r#""G", "1..6""#), (r#""C""#, r#""G", 6, 7"#)],
    )
}

/// Each bank is its ids and the floors that it serves. A car holds two people.
fn building(floors: &str, banks: &[(&str, &str)]) -> Arc<Building> {
    let mut text = format!("[building]\nname = \"test\"\n{floors}\n");
    for (ids, serves) in banks {
        text += &format!(
            "[[cars]]\nids = [{ids}]\nserves = [{serves}]\ncapacity = 2\n\
             motion = {{ floor_s = 1.0, overhead_s = 2.0 }}\n\
             doors = {{ open_s = 2.0, close_s = 2.0, dwell_s = 2.0, transfer_s = 1.0 }}\n"
        );
    }
    BuildingFile::parse("test.toml", text.as_bytes()).unwrap().building
}

fn trips(rows: &[(f64, u8, u8)]) -> Vec<Trip> {
    let trip =
        |&(at, from, to)| Trip { at: Time(at), origin: Landing(from), destination: Landing(to) };
    rows.iter().map(trip).collect()
}

/// Reads a passenger file for the [`zoned`] building.
fn read(bytes: impl AsRef<[u8]>, choices: &Choices) -> Result<PassengerFile, FileError> {
    PassengerFile::read("a.csv", bytes.as_ref(), &zoned(), choices)
}

/// The same, with nothing chosen.
fn guess(bytes: impl AsRef<[u8]>) -> Result<PassengerFile, FileError> {
    read(bytes, &Choices::default())
}

fn times(file: &PassengerFile) -> Vec<f64> {
    file.trips.iter().map(|trip| trip.at.0).collect()
}
