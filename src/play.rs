//! Plays passengers against a live group, with progress and then a report.

use std::time::{Duration, Instant};

use hoistway_loadgen::{Ending, Load, PATIENCE, Progress, Run, Target};
use hoistway_modbus::lift::Lift;
use hoistway_passengers::{Operation, Overload, Report, Trip, turned_away};
use tokio_util::sync::CancellationToken;

use crate::{
    failure::Failure,
    inputs::{Inputs, Reported},
    output, progress,
    warnings::Warnings,
};

/// How often progress is logged where there is no terminal to draw on.
const LOG_PERIOD: Duration = Duration::from_secs(10);

pub(crate) async fn play(target: &Target, load: Load, shutdown: CancellationToken) -> Run {
    let bar = progress::bar(load.trips.len() as u64, "{pos}/{len} delivered, {msg}");
    let mut logged: Option<Instant> = None;
    let show = move |Progress { elapsed_s, passengers, arrived, delivered }| {
        if logged.is_none() {
            let (group, time_scale) = (target.building.name(), target.time_scale);
            tracing::info!(group, passengers, time_scale, "playing passengers");
            logged = Some(Instant::now());
        }
        let (elapsed_s, under_way) = (elapsed_s as u64, arrived.saturating_sub(delivered));
        if !bar.is_hidden() {
            let (minutes, seconds) = (elapsed_s / 60, elapsed_s % 60);
            bar.set_message(format!("{under_way} under way at {minutes}:{seconds:02}"));
            bar.set_position(delivered as u64);
        } else if logged.is_some_and(|at| at.elapsed() >= LOG_PERIOD) {
            tracing::info!(elapsed_s, under_way, delivered, passengers, "progress");
            logged = Some(Instant::now());
        }
    };
    hoistway_loadgen::run(target, load, PATIENCE, show, shutdown).await
}

/// The same in a simulated lift that speaks Modbus, where the passengers press its own buttons.
pub(crate) async fn play_on(
    lift: &Lift,
    trips: Option<Vec<Trip>>,
    time_scale: f64,
) -> Result<Run, Failure> {
    let run = lift
        .play(trips, time_scale)
        .await
        .ok_or_else(|| Failure::other("the simulation has failed"))?;
    let operation = Operation::new(&[(&run.meter, &run.outcomes)]);
    Ok(Run {
        ending: if run.stall.is_some() { Ending::Stalled } else { Ending::Complete },
        report: Report { operation, ..Report::new(&run.outcomes, run.stops, run.floors_travelled) },
        turned_away: run.turned_away,
        outcomes: run.outcomes,
    })
}

/// Prints the report even of a run that fell short, which is then a failure.
pub(crate) fn report(
    run: &Run,
    inputs: &Inputs,
    mut warnings: Warnings,
    json: bool,
) -> Result<(), Failure> {
    let overload = Overload::worst(&run.outcomes);
    warnings.add(overload.map(|worst| format!("the group was overloaded: at the worst, {worst}")));
    warnings.add(
        (run.report.boarded == 0).then_some("nobody boarded, so there were no waits to measure"),
    );
    warnings.add(turned_away(run.turned_away));
    output::show(&Reported { inputs, warnings: &warnings, result: &run.report }, json)?;
    if run.ending == Ending::Complete {
        return Ok(());
    }
    Err(Failure::undelivered(&run.report, run.ending))
}
