//! What a journal tells of the cars' times and of people's waits.
#![cfg(test)]

mod cautions;
mod times;
mod waits;

use std::sync::Arc;

use hoistway_dispatch::{Kind, Settings};
use hoistway_journal::{Entry, Zone};
use hoistway_model::{BUILT_IN, Building, BuildingFile, Imperfections, Time};
use hoistway_passengers::{Pattern, Traffic};
use hoistway_study::{
    Study,
    watch::{Findings, Record, WatchError},
};

const OFFICE: &str = BUILT_IN[0].1;

fn building(text: &str) -> Arc<Building> {
    BuildingFile::parse("test", text.as_bytes()).unwrap().building
}

/// Seeded traffic, in cars that know only the floor that they last passed.
fn study(text: &str, pattern: Pattern, rate: f64, minutes: f64) -> Study {
    let building = building(text);
    let trips = Traffic::steady(pattern.mix(), rate, minutes).generate(&building, 1).unwrap();
    let imperfections = Imperfections { coarse_position: true, ..Imperfections::default() };
    Study { imperfections, ..Study::new(building, vec![trips]) }
}

/// The journal under `collective`, and the mean wait.
fn played(study: &Study) -> (Vec<Entry>, f64) {
    let settings = Settings { dispatcher: Kind::Collective, ..Settings::default() };
    let mut journal = Vec::new();
    let keep = &mut |event, now: Time| journal.push(Entry::simulated(0.0, now.0, "test", event));
    let report = study.clone().play_with_journal(keep, &settings, &|_| {}).report();
    (journal, report.wait_s.unwrap().mean)
}

fn lunch(text: &str) -> Vec<Entry> {
    played(&study(text, Pattern::Lunch, 80.0, 60.0)).0
}

/// From a journal, by someone who has this building file.
fn try_to_find(journal: Vec<Entry>, text: &str) -> Result<Findings, WatchError> {
    let record = Record::read(journal.into_iter(), building(text), 0.0..f64::INFINITY)?;
    Findings::of(&record, &Settings::default(), 3, &Zone::local(), &|_| {})
}

fn find(journal: Vec<Entry>, text: &str) -> Findings {
    try_to_find(journal, text).unwrap()
}
