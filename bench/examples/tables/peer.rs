//! elevator-core beside us: the office, the same passengers, and its physics.
//!
//! Unlike ours, its strategies see how many people wait, and may carry them the wrong way first.

use std::{collections::HashMap, fmt};

use anyhow::{Context, Result, ensure};
use elevator_core::{
    config::{ElevatorConfig, ElevatorConfigId},
    dispatch::{BuiltinReposition, BuiltinStrategy, DestinationDispatch, HallCallMode},
    prelude::{Event, GroupId, Simulation, SimulationBuilder, StopId},
};
use hoistway_model::KeypadChoice;
use hoistway_passengers::Trip;
use hoistway_study::{Estimate, Figure, Study};
use rayon::prelude::*;

use crate::{Options, cases, crites_barto::WAIT_TO_BOARD, heading, row};

const DOORS_S: f64 = 2.5;
const DWELL_S: f64 = 4.0;
const PERSON_KG: f64 = 75.0;
const TICKS_PER_S: f64 = 10.0;
/// It is slow, so it gets few runs, and we are held to the same ones.
const MOST_RUNS: u64 = 30;

/// It has no jerk limit, no start delay and no transfer time.
const OFFICE: &str = r#"
building = { name = "office", floors = ["G", "1..15"], floor_height_m = 4.0 }

[[cars]]
ids = ["A", "B", "C", "D", "E", "F"]
capacity = 17
motion = { speed_m_s = 2.5, acceleration_m_s2 = 1.0, jerk_m_s3 = 1e6 }
doors = { open_s = 2.5, close_s = 2.5, dwell_s = 4.0, transfer_s = 0.0 }
"#;

/// How it dispatches, and how it parks.
#[derive(Clone)]
pub(crate) struct Strategy {
    kind: BuiltinStrategy,
    parking: Option<BuiltinReposition>,
    /// For `Destination`: what it charges for a new stop, and from how long before the car comes
    /// an assignment stands, if not from the start.
    keypads: Option<(f64, Option<f64>)>,
}

impl Strategy {
    /// For buttons, with no parking.
    pub(crate) fn plain(kind: BuiltinStrategy) -> Self {
        Self { kind, parking: None, keypads: None }
    }

    /// With no parking, and with two kinds.
    fn with_each_parking(self) -> [Self; 3] {
        use BuiltinReposition::{Adaptive, ReturnToLobby};
        [None, Some(ReturnToLobby), Some(Adaptive)].map(|parking| Self { parking, ..self.clone() })
    }

    fn install(&self, sim: &mut Simulation) -> Result<()> {
        let dispatch = match self.keypads {
            None => self.kind.instantiate().context("no such strategy")?,
            Some((stop_s, window_s)) => {
                sim.groups_mut()
                    .iter_mut()
                    .for_each(|group| group.set_hall_call_mode(HallCallMode::Destination));
                let sticky = DestinationDispatch::new().with_stop_penalty(stop_s * TICKS_PER_S);
                Box::new(match window_s {
                    Some(window_s) => {
                        sticky.with_commitment_window_ticks((window_s * TICKS_PER_S) as u64)
                    }
                    None => sticky,
                })
            }
        };
        sim.set_dispatch(GroupId(0), dispatch, self.kind.clone());
        if let Some(parking) = &self.parking {
            sim.set_reposition(
                GroupId(0),
                parking.instantiate().context("no such parking")?,
                parking.clone(),
            );
        }
        Ok(())
    }
}

impl fmt::Display for Strategy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.keypads {
            None => write!(f, "{}", self.kind)?,
            Some((stop_s, None)) => write!(f, "stop {stop_s} s")?,
            Some((stop_s, Some(window_s))) => write!(f, "stop {stop_s} s, window {window_s} s")?,
        }
        self.parking.iter().try_for_each(|parking| write!(f, ", {parking}"))
    }
}

/// Every strategy that it has for up and down buttons.
pub(crate) const KINDS: [BuiltinStrategy; 5] = {
    use BuiltinStrategy::{Etd, Look, NearestCar, Rsr, Scan};
    [Scan, Look, NearestCar, Etd, Rsr]
};

/// Its `Destination` is slower still. So each setting is tried on one run, with this seed, and only
/// the best few for each figure are measured.
const TUNING_SEED: u64 = 1000;
const FINALISTS: usize = 2;
const MOST_KEYPAD_RUNS: u64 = 10;

pub(crate) fn print(options: &Options) -> Result<()> {
    let options = &options.with_runs(options.runs.min(MOST_RUNS));
    start_table("Beside elevator-core");
    for case in [cases::MORNING, cases::LUNCH, cases::DOWN] {
        let study = Study::new(cases::building(OFFICE)?, case.study(options)?.runs);
        let strategies =
            KINDS.into_iter().flat_map(|kind| Strategy::plain(kind).with_each_parking());
        print_row(case.name, &study, strategies.collect(), options)?;
    }
    Ok(())
}

pub(crate) fn print_keypads(options: &Options) -> Result<()> {
    let options = &options.with_runs(options.runs.min(MOST_KEYPAD_RUNS));
    start_table("With keypads, beside elevator-core's Destination");
    let settings = [0.0, 9.0, 25.0, 60.0, 150.0]
        .into_iter()
        .flat_map(|stop_s| [None, Some(10.0), Some(40.0)].map(|window_s| (stop_s, window_s)));
    let destination = |keypads| Strategy {
        keypads: Some(keypads),
        ..Strategy::plain(BuiltinStrategy::Destination)
    };
    let strategies: Vec<_> =
        settings.map(destination).flat_map(Strategy::with_each_parking).collect();
    for case in [cases::MORNING, cases::LUNCH, cases::DOWN, cases::UP_200] {
        let tuning = case.study(&Options { seed: TUNING_SEED, ..options.with_runs(1) })?;
        let mut tried = measure(strategies.clone(), &tuning);
        let finalists = [0, 1].map(|figure| {
            tried.sort_by(|a, b| a.1[figure].mean.total_cmp(&b.1[figure].mean));
            Vec::from_iter(tried.drain(..FINALISTS.min(tried.len())).map(|best| best.0))
        });
        let study = Study::new(cases::building(OFFICE)?, case.study(options)?.runs);
        print_row(
            case.name,
            &cases::with_keypads(&study, &KeypadChoice::All, 0.0)?,
            finalists.concat(),
            options,
        )?;
    }
    Ok(())
}

fn start_table(title: &str) {
    let title = format!("{title}: wait to board / until the doors are open at the destination, s");
    heading(&title, "case | Hoistway | its shortest wait | its shortest journey");
}

fn print_row(
    name: &str,
    study: &Study,
    strategies: Vec<Strategy>,
    options: &Options,
) -> Result<()> {
    let ours = cases::play(study, &options.defaults())?;
    let mut journey_s = ours.estimate(Figure::JOURNEY);
    journey_s.mean += DOORS_S;
    let theirs = measure(strategies, study);
    let mut cells = vec![format!("{:.1} / {journey_s:.1}", ours.estimate(WAIT_TO_BOARD))];
    for figure in [0, 1] {
        let best = theirs.iter().min_by(|a, b| a.1[figure].mean.total_cmp(&b.1[figure].mean));
        let (strategy, [wait_s, journey_s]) = best.context("no strategy finished")?;
        cells.push(format!("{wait_s:.1} / {journey_s:.1} ({strategy})"));
    }
    row(name, cells);
    Ok(())
}

/// A strategy that strands someone is left out.
fn measure(strategies: Vec<Strategy>, study: &Study) -> Vec<(Strategy, [Estimate; 2])> {
    let measure = |strategy: Strategy| {
        let runs = study.runs.iter().map(|trips| simulate(&strategy, trips).ok());
        let (waits, journeys): (Vec<f64>, Vec<f64>) = runs.collect::<Option<_>>()?;
        Some((strategy, [Estimate::of(&waits), Estimate::of(&journeys)]))
    };
    strategies.into_par_iter().filter_map(measure).collect()
}

/// The mean wait to board, and the mean time until stepping out.
pub(crate) fn simulate(strategy: &Strategy, trips: &[Trip]) -> Result<(f64, f64)> {
    let ticks = |seconds: f64| (seconds * TICKS_PER_S).round() as u32;
    let car = |id| ElevatorConfig {
        id: ElevatorConfigId(id),
        max_speed: 2.5.into(),
        acceleration: 1.0.into(),
        deceleration: 1.0.into(),
        weight_capacity: (17.0 * PERSON_KG).into(),
        door_open_ticks: ticks(DWELL_S),
        door_transition_ticks: ticks(DOORS_S),
        ..ElevatorConfig::default()
    };
    let builder = (0..16).fold(SimulationBuilder::new(), |builder, floor| {
        builder.stop(StopId(floor), floor.to_string(), 4.0 * f64::from(floor))
    });
    let mut sim =
        builder.elevators((0..6).map(car).collect()).ticks_per_second(TICKS_PER_S).build()?;
    strategy.install(&mut sim)?;

    let give_up_s = 2.0 * trips.last().map_or(0.0, |trip| trip.at.0);
    let (mut coming, mut spawned_s) = (trips.iter().peekable(), HashMap::new());
    let (mut wait_s, mut journey_s) = (0.0, 0.0);
    while coming.peek().is_some() || !spawned_s.is_empty() {
        let now_s = sim.current_tick() as f64 / TICKS_PER_S;
        ensure!(now_s < give_up_s, "elevator-core stranded {} people", spawned_s.len());
        while let Some(trip) = coming.next_if(|trip| trip.at.0 <= now_s) {
            let [from, to] = [trip.origin, trip.destination].map(|floor| StopId(floor.0.into()));
            spawned_s.insert(sim.spawn_rider(from, to, PERSON_KG)?.entity(), now_s);
        }
        sim.step();
        for event in sim.drain_events() {
            match event {
                Event::RiderBoarded { rider, .. } => {
                    wait_s += now_s - spawned_s.get(&rider).context("a stranger boarded")?;
                }
                Event::RiderExited { rider, .. } => {
                    journey_s += now_s - spawned_s.remove(&rider).context("a stranger left")?;
                }
                _ => {}
            }
        }
    }
    Ok((wait_s / trips.len() as f64, journey_s / trips.len() as f64))
}
