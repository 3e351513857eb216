//! The longest waits in a down peak that fills every car before it reaches the last floors.

use anyhow::{Context, Result};
use hoistway_model::{BuildingFile, KeypadChoice, Landing, Time};
use hoistway_passengers::{Outcome, Pattern, Traffic, Trip};
use hoistway_study::{Figure, Study};

use crate::{Options, cases, heading, row};

/// Every full car passes this person.
const LONE: Trip = Trip { at: Time(1200.0), origin: Landing(1), destination: Landing(0) };

pub(crate) fn print(options: &Options) -> Result<()> {
    heading(
        "Floors 2 to 15 go down, and at minute 20 one person leaves floor 1: waits, s",
        "case | mean | longest | that person's longest | as a multiple of its run's mean",
    );
    for rate in [270.0, 330.0] {
        let buttons = study(rate, options)?;
        let keypads = cases::with_usual_keypads(&buttons, &KeypadChoice::All)?;
        for (name, study) in [("buttons", buttons), ("keypads", keypads)] {
            let trials = cases::play(&study, &options.defaults())?;
            let [mut longest_s, mut lone_s, mut multiple] = [0.0_f64; 3];
            for people in trials.0.iter().map(|trial| &trial.run.outcomes) {
                let waits_s = || people.iter().filter_map(Outcome::wait_s);
                let lone = people.iter().find(|person| person.trip() == LONE);
                let wait_s = lone.and_then(Outcome::wait_s).context("they were not served")?;
                longest_s = waits_s().fold(longest_s, f64::max);
                lone_s = lone_s.max(wait_s);
                multiple = multiple.max(wait_s * people.len() as f64 / waits_s().sum::<f64>());
            }
            let mean_s = trials.estimate(Figure::WAIT);
            let cells = [
                format!("{mean_s:.1}"),
                format!("{longest_s:.0}"),
                format!("{lone_s:.0}"),
                format!("{multiple:.1}"),
            ];
            row(&format!("down@{rate}, {name}"), cells);
        }
    }
    Ok(())
}

fn study(rate: f64, options: &Options) -> Result<Study> {
    let building = BuildingFile::open("office".as_ref())?.building;
    let populations = (2..=15).map(|floor| (Landing(floor), 1.0)).collect();
    let traffic = Traffic { populations, ..Traffic::steady(Pattern::Down.mix(), rate, 60.0) };
    let run = |seed| -> Result<Vec<Trip>> {
        let mut trips = traffic.generate(&building, seed)?;
        trips.insert(trips.partition_point(|trip| trip.at < LONE.at), LONE);
        Ok(trips)
    };
    let runs = options.seeds().map(run).collect::<Result<_>>()?;
    Ok(Study::new(building, runs))
}
