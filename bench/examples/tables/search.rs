//! How near the searches come to the best plan, on snapshots in which every call is new.

use std::{sync::Arc, time::Instant};

use anyhow::Result;
use hoistway_dispatch::{Kind, Settings, Snapshot};
use hoistway_model::{Building, BuildingFile};
use hoistway_study::solve::{random, solve};
use rayon::prelude::*;

use crate::{Options, cases, heading};

const TWENTY_FLOORS: &str = r#"
building = { name = "twenty", floors = ["G", "1..19"], floor_height_m = 4.0 }

[[cars]]
ids = ["A", "B", "C", "D"]
capacity = 17
motion = { speed_m_s = 2.5, acceleration_m_s2 = 1.0, jerk_m_s3 = 1.2, start_delay_s = 0.5 }
doors = { open_s = 2.0, close_s = 3.0, dwell_s = 2.0, transfer_s = 1.2 }
"#;

pub(crate) fn print(options: &Options) -> Result<()> {
    let (office, twenty) =
        (BuildingFile::open("office".as_ref())?.building, cases::building(TWENTY_FLOORS)?);
    let small = (0..200).map(|n| random(&office, 4 + n as usize % 9, options.seed + n));
    let large = (0..50).map(|n| random(&twenty, 30, options.seed + n));
    let (small, large): (Vec<_>, Vec<_>) = (small.collect(), large.collect());
    let optima = costs(&office, &small, &options.under(Kind::Exact))?;

    // Each search is held to the better of the two long searches, not only to its own.
    let long =
        [Kind::Ga, Kind::Sa].map(|kind| costs(&twenty, &large, &hundredfold(options.under(kind))));
    let [long_ga, long_sa] = long;
    let best: Vec<f64> = long_ga?.into_iter().zip(long_sa?).map(|(a, b)| a.min(b)).collect();

    heading("Search", "snapshots | search | best plan found, % | mean gap, % | mean time, ms");
    for (name, building, snapshots, best) in [
        ("200 of 4 to 12 calls in the office, against exact", &office, &small, &optima),
        (
            "50 of 30 calls, 4 cars and 20 floors, against 100 times the budget",
            &twenty,
            &large,
            &best,
        ),
    ] {
        for kind in [Kind::Ga, Kind::Sa] {
            let (started, count) = (Instant::now(), snapshots.len() as f64);
            let mut gaps = Vec::new();
            for (snapshot, best) in snapshots.iter().zip(best) {
                gaps.push(
                    (solve(building, snapshot, &options.under(kind))?.cost / best - 1.0).max(0.0),
                );
            }
            let time_ms = 1e3 * started.elapsed().as_secs_f64() / count;
            let found = 100.0 * gaps.iter().filter(|&&gap| gap < 1e-6).count() as f64 / count;
            let gap = 100.0 * gaps.iter().sum::<f64>() / count;
            println!("| {name} | {kind} | {found:.1} | {gap:.2} | {time_ms:.2} |");
        }
    }
    Ok(())
}

fn hundredfold(settings: Settings) -> Settings {
    Settings {
        evaluations: 100 * settings.evaluations,
        moves_per_temperature: 100 * settings.moves_per_temperature,
        population: 10 * settings.population,
        generations: 10 * settings.generations,
        ..settings
    }
}

fn costs(
    building: &Arc<Building>,
    snapshots: &[Snapshot],
    settings: &Settings,
) -> Result<Vec<f64>> {
    snapshots.par_iter().map(|snapshot| Ok(solve(building, snapshot, settings)?.cost)).collect()
}
