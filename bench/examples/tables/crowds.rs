//! A crowd comes to one landing, a person every 0.3 s, with and without the rule for crowds.
//!
//! Where there is other traffic, it lasts 20 minutes, the crowd comes halfway through, and the mean
//! is over everyone.

use anyhow::Result;
use hoistway_dispatch::Settings;
use hoistway_model::{Building, BuildingFile, Landing, Time};
use hoistway_passengers::{Choices, PassengerFile, Trip};
use hoistway_study::{Figure, Study};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::{Options, cases, heading, row};

const SIZES: [usize; 4] = [20, 50, 100, 200];
const GAP_S: f64 = 0.3;
const STARTS: Time = Time(600.0);

pub(crate) fn print(options: &Options) -> Result<()> {
    heading("The crowds in examples/: mean wait without the rule / with it, s", "file | wait");
    let office = BuildingFile::open("office".as_ref())?.building;
    for name in ["crowd-upstairs.csv", "crowd-lobby.csv"] {
        let path = format!("{}/../examples/{name}", env!("CARGO_MANIFEST_DIR"));
        let file =
            PassengerFile::read(name, std::fs::File::open(path)?, &office, &Choices::default())?;
        let study = Study::new(office.clone(), vec![file.trips]);
        row(name, [waits(&study, options)?]);
    }

    let sizes = SIZES.map(|size| format!("{size} people")).join(" | ");
    heading("Other crowds: the same", &format!("crowd | {sizes}"));
    let mut scenes = Vec::new();
    for name in ["office", "hotel", "flats"] {
        let building = BuildingFile::open(name.as_ref())?.building;
        scenes.push((name, Study::new(building, vec![Vec::new(); options.runs as usize])));
    }
    scenes.push(("office with quiet traffic", cases::QUIET.lasting(20.0, options)?));
    scenes.push(("office at lunch", cases::LUNCH.lasting(20.0, options)?));
    for (name, others) in scenes {
        for (what, enters) in [("leaving", false), ("entering", true)] {
            let cells = SIZES.map(|size| {
                let mut study = others.clone();
                for (trips, seed) in study.runs.iter_mut().zip(options.seeds()) {
                    trips.extend(crowd(&others.building, size, enters, seed));
                    trips.sort_by(|a, b| a.at.0.total_cmp(&b.at.0));
                }
                waits(&study, options)
            });
            row(&format!("{name}, {what}"), cells.into_iter().collect::<Result<Vec<_>>>()?);
        }
    }
    Ok(())
}

/// From the entrance to any floors above it, or from one of those floors to the entrance.
fn crowd(building: &Building, size: usize, enters: bool, seed: u64) -> Vec<Trip> {
    let (entrance, mut rng) = (building.main_entrance(), Pcg64::seed_from_u64(seed));
    let mut upstairs = || Landing(rng.random_range(entrance.0 + 1..building.landing_count() as u8));
    let meeting_room = upstairs();
    let trip = |person: usize| {
        let (origin, destination) =
            if enters { (entrance, upstairs()) } else { (meeting_room, entrance) };
        Trip { at: STARTS + person as f64 * GAP_S, origin, destination }
    };
    (0..size).map(trip).collect()
}

fn waits(study: &Study, options: &Options) -> Result<String> {
    let wait_s = |crowd_rule| -> Result<f64> {
        let trials = cases::play(study, &Settings { crowd_rule, ..options.defaults() })?;
        Ok(trials.estimate(Figure::WAIT).mean)
    };
    Ok(format!("{:.1} / {:.1}", wait_s(false)?, wait_s(true)?))
}
