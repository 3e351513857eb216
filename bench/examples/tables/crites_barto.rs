//! The down-peak benchmark of Crites and Barto, "Improving Elevator Performance Using
//! Reinforcement Learning" (NIPS 1995).
//!
//! The paper draws each person's time in the doorway at random around 1 s. Here it is exactly 1 s.

use anyhow::Result;
use hoistway_dispatch::{Kind, Settings};
use hoistway_model::{Building, Landing};
use hoistway_passengers::{Pattern, Period, Traffic, Trip};
use hoistway_study::{Figure, Study};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::{Options, cases, heading, row};

const STRICT: &str = include_str!("../../../examples/buildings/crites-barto.toml");
/// People bound for the lobby from each upper floor, in each five minutes.
const PROFILE: [f64; 12] = [1.0, 2.0, 4.0, 4.0, 18.0, 12.0, 8.0, 7.0, 18.0, 5.0, 3.0, 2.0];
/// They give 0 to 10%, and no schedule.
const INTERFLOOR: f64 = 0.05;

pub(crate) const WAIT_TO_BOARD: Figure =
    Figure::new("wait_to_board_s", "Wait to board, s", 1, |trial| {
        Some(trial.report.wait_to_board_s?.mean)
    });

pub(crate) fn print(options: &Options) -> Result<()> {
    let halved = STRICT
        .replace("overhead_s = 7.19", "overhead_s = 3.595")
        .replace("close_s = 0.0", "close_s = 3.595");
    let default = options.defaults();
    let columns = " | down only | + 2 a minute going up | + 4 a minute";
    heading("Crites and Barto: wait to board, s", columns);
    for (name, toml, settings) in [
        ("nearest", STRICT, options.under(Kind::Nearest)),
        ("default", STRICT, default),
        ("with lookahead", STRICT, Settings { lookahead: true, ..default }),
        ("default, half the stop time before boarding", &halved, default),
    ] {
        let building = cases::building(toml)?;
        let cell = |up_a_minute| {
            let runs = options.seeds().map(|seed| trips(&building, up_a_minute, seed));
            let study = Study::new(building.clone(), runs.collect::<Result<_>>()?);
            Ok(format!("{:.2}", cases::play(&study, &settings)?.estimate(WAIT_TO_BOARD)))
        };
        row(name, [0.0, 2.0, 4.0].into_iter().map(cell).collect::<Result<Vec<_>>>()?);
    }
    Ok(())
}

pub(crate) fn trips(building: &Building, up_a_minute: f64, seed: u64) -> Result<Vec<Trip>> {
    let upper_floors = (building.landing_count() - 1) as f64;
    let period =
        |each| Period { mix: Pattern::Down.mix(), rate: each * upper_floors, minutes: 5.0 };
    let mut trips = Traffic::profile(PROFILE.map(period).to_vec()).generate(building, seed)?;
    let mut rng = Pcg64::seed_from_u64(seed);
    for trip in &mut trips {
        if trip.origin > Landing(1) && rng.random_bool(INTERFLOOR) {
            trip.destination = Landing(rng.random_range(1..trip.origin.0));
        }
    }
    if up_a_minute > 0.0 {
        let up = Traffic::steady(Pattern::Up.mix(), 5.0 * up_a_minute, 60.0);
        trips.extend(up.generate(building, rng.random())?);
        trips.sort_by(|a, b| a.at.0.total_cmp(&b.at.0));
    }
    Ok(trips)
}
