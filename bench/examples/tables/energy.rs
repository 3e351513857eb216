//! What the energy weight trades: waiting against travel.

use std::fs;

use anyhow::Result;
use hoistway_dispatch::Settings;
use hoistway_study::{
    Figure,
    plot::{self, Chart, Series},
};

use crate::{Options, cases, heading, row};

const WEIGHTS: [f64; 6] = [0.0, 0.25, 0.5, 1.0, 2.0, 4.0];

pub(crate) fn print(options: &Options) -> Result<()> {
    let weights = WEIGHTS.map(|weight| weight.to_string()).join(" | ");
    heading("Wait, s / floors travelled, by energy weight", &format!("case | {weights}"));
    let mut series = Vec::new();
    for case in [cases::LUNCH, cases::MORNING, cases::QUIET] {
        let study = case.study(options)?;
        let mut points = Vec::new();
        for energy_weight in WEIGHTS {
            let trials = cases::play(&study, &Settings { energy_weight, ..options.defaults() })?;
            points.push((trials.estimate(Figure::TRAVEL).mean, trials.estimate(Figure::WAIT)));
        }
        row(
            case.name,
            points.iter().map(|(floors, wait)| format!("{:.1} / {floors:.0}", wait.mean)),
        );
        series.push(Series { name: case.name.to_owned(), ..Series::measured(points.into_iter()) });
    }
    if let Some(path) = &options.energy_plot {
        let chart = Chart::new("Floors travelled in an hour", "Mean wait, s", series);
        fs::write(path, plot::svg(&[chart], (760, 360))?)?;
    }
    Ok(())
}
