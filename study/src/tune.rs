//! The six parameter sweeps of Gharbi (2024), figures 3 to 8.
//!
//! Each value is measured twice: by the waits in simulated traffic, and by how near the search
//! comes to the best plan known for hard snapshots. A running group searches again after every
//! event, which hides much that the snapshots show.

use std::io;

use hoistway_dispatch::{Kind, Objective, Settings};
use rayon::prelude::*;

use crate::{
    Estimate, Figure, Progress, Study,
    plot::{self, Chart, Series},
    solve,
};

const SNAPSHOTS: u64 = 40;
const SNAPSHOT_CALLS: usize = 20;

/// One setting of one search, and the values to try.
#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    /// Its key in the `[dispatch]` table.
    pub key: &'static str,
    /// The search that it belongs to.
    pub dispatcher: Kind,
    values: &'static [f64],
    get: fn(&Settings) -> f64,
    set: fn(&mut Settings, f64),
}

macro_rules! parameter {
    ($dispatcher:ident, $key:ident, $values:expr) => {
        Parameter {
            key: stringify!($key),
            dispatcher: Kind::$dispatcher,
            values: &$values,
            get: |settings| settings.$key as f64,
            set: |settings, value| settings.$key = value as _,
        }
    };
}

/// The paper's parameters, over the paper's ranges.
pub const PARAMETERS: [Parameter; 6] = [
    parameter!(Sa, initial_temperature, [10.0, 30.0, 50.0, 80.0, 110.0, 140.0, 180.0]),
    parameter!(Sa, cooling_factor, [0.1, 0.3, 0.5, 0.6, 0.7, 0.9, 1.0]),
    parameter!(Sa, moves_per_temperature, [1.0, 2.0, 4.0, 7.0, 11.0, 14.0, 18.0]),
    parameter!(Ga, mutation_rate, [0.0, 0.1, 0.2, 0.3, 0.5, 0.7, 0.9]),
    parameter!(Ga, population, [2.0, 10.0, 20.0, 40.0, 70.0, 100.0, 140.0]),
    parameter!(Ga, generations, [10.0, 20.0, 40.0, 70.0, 100.0, 150.0, 200.0]),
];

/// One value of one parameter.
#[derive(Clone, Debug)]
pub struct Point {
    /// The value.
    pub value: f64,
    /// The mean wait of each run.
    waits_s: Vec<f64>,
    /// Wall time for a run.
    pub computing_ms: f64,
    /// How much more the snapshots' plans cost than the best that any value found.
    pub gap_percent: Estimate,
}

/// One parameter, swept while the others keep their values.
#[derive(Clone, Debug)]
pub struct Sweep {
    /// What was swept.
    pub parameter: Parameter,
    /// The value that it had.
    pub current: f64,
    /// In ascending order, the current value among them.
    pub points: Vec<Point>,
}

impl Parameter {
    /// The paper's values and the current one, in order.
    pub fn values(&self, settings: &Settings) -> Vec<f64> {
        let mut values = [self.values, &[(self.get)(settings)]].concat();
        values.sort_by(f64::total_cmp);
        values.dedup();
        values
    }

    /// Plays the study, and solves the snapshots, with each of [`Self::values`].
    pub fn sweep(self, study: &Study, settings: &Settings, progress: Progress<'_>) -> Sweep {
        let values = self.values(settings);
        let with = |&value: &f64| {
            let mut settings = Settings { dispatcher: self.dispatcher, ..*settings };
            (self.set)(&mut settings, value);
            settings
        };
        let costs: Vec<Vec<f64>> = values.par_iter().map(|v| costs(study, &with(v))).collect();
        let best = |snapshot: usize| costs.iter().map(|c| c[snapshot]).fold(f64::MAX, f64::min);
        let point = |(value, costs): (&f64, &Vec<f64>)| {
            let trials = study.play(&with(value), progress);
            let gap = |(snapshot, cost)| 100.0 * (cost - best(snapshot)) / best(snapshot).max(1e-9);
            Point {
                value: *value,
                waits_s: trials.samples(Figure::WAIT),
                computing_ms: trials.estimate(Figure::COMPUTING).mean,
                gap_percent: Estimate::of(&costs.iter().enumerate().map(gap).collect::<Vec<_>>()),
            }
        };
        let points = values.iter().zip(&costs).map(point).collect();
        Sweep { parameter: self, current: (self.get)(settings), points }
    }
}

fn costs(study: &Study, settings: &Settings) -> Vec<f64> {
    let cost = |n: u64| {
        let snapshot =
            solve::random(&study.building, SNAPSHOT_CALLS, settings.seed.wrapping_add(n));
        solve::solve(&study.building, &snapshot, settings).ok().map(|solution| solution.cost)
    };
    (0..SNAPSHOTS).filter_map(cost).collect()
}

impl Point {
    /// The mean wait over the runs.
    pub fn wait_s(&self) -> Estimate {
        Estimate::of(&self.waits_s)
    }
}

impl Sweep {
    /// The value with the shortest waits, if they are surely shorter; or else the current one.
    pub fn best(&self) -> f64 {
        let current = self.points.iter().find(|point| point.value == self.current);
        let gains = self.points.iter().filter_map(|point| {
            let change = Estimate::of_differences(&point.waits_s, &current?.waits_s);
            (change.mean < 0.0 && change.is_significant()).then_some((change.mean, point.value))
        });
        gains.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(self.current, |gain| gain.1)
    }

    /// Both measures against the value.
    pub fn svg(&self) -> io::Result<String> {
        let x_title = format!("{}: {}", self.parameter.dispatcher, self.parameter.key);
        let chart = |y_title, y: fn(&Point) -> Estimate| {
            let points = self.points.iter().map(|point| (point.value, y(point)));
            Chart::new(&x_title, y_title, vec![Series::measured(points)])
        };
        let gaps = chart("Cost above the best plan, %", |point| point.gap_percent);
        plot::svg(&[chart("Mean wait, s", Point::wait_s), gaps], (880, 280))
    }
}

/// A row for each value of each parameter.
pub fn csv(sweeps: &[Sweep]) -> String {
    let mut csv = "dispatcher,parameter,value,wait_s,wait_margin_s,gap_percent,\
                   gap_margin_percent,computing_ms\n"
        .to_owned();
    let cells = |Estimate { mean, margin }| {
        format!("{mean:.3},{}", margin.map(|margin| format!("{margin:.3}")).unwrap_or_default())
    };
    for Sweep { parameter: Parameter { dispatcher, key, .. }, points, .. } in sweeps {
        for point @ Point { value, computing_ms, gap_percent, .. } in points {
            let (wait, gap) = (cells(point.wait_s()), cells(*gap_percent));
            csv += &format!("{dispatcher},{key},{value},{wait},{gap},{computing_ms:.1}\n");
        }
    }
    csv
}

/// The best value of each parameter, as TOML.
pub fn dispatch_table(sweeps: &[Sweep], objective: Objective) -> String {
    let line = |sweep: &Sweep| format!("{} = {}\n", sweep.parameter.key, sweep.best());
    format!(
        "[dispatch]\nobjective = \"{objective}\"\n{}",
        String::from_iter(sweeps.iter().map(line))
    )
}
