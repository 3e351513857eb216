//! elevator-core beside us: the office, the same passengers, and its physics.

use std::collections::HashMap;

use anyhow::{Context, Result, ensure};
use elevator_core::{
    config::{ElevatorConfig, ElevatorConfigId},
    dispatch::{BuiltinReposition, BuiltinStrategy},
    prelude::{Event, GroupId, SimulationBuilder, StopId},
};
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
pub(crate) type Strategy = (BuiltinStrategy, Option<BuiltinReposition>);

/// Every strategy that it has for up and down buttons.
pub(crate) const KINDS: [BuiltinStrategy; 5] = {
    use BuiltinStrategy::{Etd, Look, NearestCar, Rsr, Scan};
    [Scan, Look, NearestCar, Etd, Rsr]
};

/// Each of those, with no parking and with two kinds.
fn strategies() -> Vec<Strategy> {
    use BuiltinReposition::{Adaptive, ReturnToLobby};
    let parking = [None, Some(ReturnToLobby), Some(Adaptive)];
    let with_each = |kind: BuiltinStrategy| parking.clone().map(|parking| (kind.clone(), parking));
    KINDS.into_iter().flat_map(with_each).collect()
}

pub(crate) fn print(options: &Options) -> Result<()> {
    let runs = options.runs.min(MOST_RUNS);
    let options = &Options { runs, tables: Vec::new(), energy_plot: None, ..*options };
    let title =
        "Beside elevator-core: wait to board / until the doors are open at the destination, s";
    heading(title, &["case", "Hoistway", "its shortest wait", "its shortest journey"]);
    for case in [cases::MORNING, cases::LUNCH, cases::DOWN] {
        let study = Study::new(cases::building(OFFICE)?, case.study(options)?.runs);
        let ours = cases::play(&study, &options.defaults())?;
        let mut journey_s = ours.estimate(Figure::JOURNEY);
        journey_s.mean += DOORS_S;

        // A strategy that strands someone is left out.
        let measure = |strategy: Strategy| {
            let runs = study.runs.iter().map(|trips| simulate(&strategy, trips).ok());
            let (waits, journeys): (Vec<f64>, Vec<f64>) = runs.collect::<Option<_>>()?;
            Some((strategy, [Estimate::of(&waits), Estimate::of(&journeys)]))
        };
        let theirs: Vec<_> = strategies().into_par_iter().filter_map(measure).collect();
        let mut cells = vec![format!("{:.1} / {journey_s:.1}", ours.estimate(WAIT_TO_BOARD))];
        for figure in [0, 1] {
            let best = theirs.iter().min_by(|a, b| a.1[figure].mean.total_cmp(&b.1[figure].mean));
            let ((kind, parking), [wait_s, journey_s]) = best.context("no strategy finished")?;
            let parking = parking.as_ref().map(|name| format!(", {name}")).unwrap_or_default();
            cells.push(format!("{wait_s:.1} / {journey_s:.1} ({kind}{parking})"));
        }
        row(case.name, cells);
    }
    Ok(())
}

/// The mean wait to board, and the mean time until stepping out.
pub(crate) fn simulate((kind, parking): &Strategy, trips: &[Trip]) -> Result<(f64, f64)> {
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
    sim.set_dispatch(GroupId(0), kind.instantiate().context("no such strategy")?, kind.clone());
    if let Some(parking) = parking {
        sim.set_reposition(
            GroupId(0),
            parking.instantiate().context("no such parking")?,
            parking.clone(),
        );
    }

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
