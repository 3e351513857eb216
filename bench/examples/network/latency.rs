//! From a press to its first assignment at a car, beside a bare round trip in the same run.

use std::{
    path::Path,
    time::{Duration, Instant},
};

use anyhow::{Context, Result};
use hoistway_model::{Assignment, BuildingFile, CallId, CarState, Doors, Level};
use hoistway_proto::v1::{self, call_service_client::CallServiceClient};
use hoistway_wire::encode;
use tokio::{
    sync::watch,
    time::{sleep, timeout},
};
use tonic_health::pb::{HealthCheckRequest, health_client::HealthClient};

use crate::{
    controller::{Controller, Setup, build_dir},
    link, percentiles_ms,
};

const PRESSES: usize = 2000;
/// Each measurement starts from a quiet controller, and the rate stays under its limit.
const PAUSE: Duration = Duration::from_millis(2);
/// So many other calls are lit, to give the search something to do.
const OTHERS_LIT: usize = 3;

pub(crate) async fn print() -> Result<()> {
    println!("\n## One press, in ms: median / 99th percentile\n");
    println!(
        "| store | bare round trip | to the first assignment | times the bare median | to the acknowledgement |"
    );
    println!("|---|---|---|---|---|");
    for (name, folder) in [("in memory (tmpfs)", Path::new("/dev/shm")), ("on disk", &build_dir()?)]
    {
        let [bare, assigned, stored] =
            measure(&Setup::ONE_OFFICE.start(folder)?).await?.map(percentiles_ms);
        let cell = |[median, p99]: [f64; 2]| format!("{median:.2} / {p99:.2}");
        let ratio = assigned[0] / bare[0];
        println!(
            "| {name} | {} | {} | {ratio:.2} | {} |",
            cell(bare),
            cell(assigned),
            cell(stored)
        );
    }
    Ok(())
}

async fn measure(controller: &Controller) -> Result<[Vec<Duration>; 3]> {
    let building = BuildingFile::open("office".as_ref())?.building;
    let address = controller.reached_as("operator")?;
    let (newest, mut seen) = watch::channel((CallId(0), Instant::now()));
    let mut cars = Vec::new();
    for car in building.car_ids() {
        let newest = newest.clone();
        let note = move |assignment: Assignment| {
            let (id, now) = (assignment.hall_calls.iter().map(|held| held.0).max(), Instant::now());
            newest.send_if_modified(|newest| {
                id.filter(|&id| id > newest.0).map(|id| *newest = (id, now)).is_some()
            });
        };
        cars.push(link::join(&address, (0, building.clone()), car, note).await?);
    }
    let channel = address.connect().await?;
    let (mut health, mut calls) =
        (HealthClient::new(channel.clone()), CallServiceClient::new(channel));
    let buttons: Vec<_> =
        building.buttons().filter(|&call| building.check_call(call).is_ok()).collect();
    let button = |press: usize| Some(encode::hall_call(buttons[7 * press % buttons.len()]));

    let [mut bare, mut assigned, mut stored] = [(); 3].map(|()| Vec::new());
    for press in OTHERS_LIT..PRESSES + OTHERS_LIT {
        sleep(PAUSE).await;
        let started = Instant::now();
        health.check(HealthCheckRequest::default()).await?;
        bare.push(started.elapsed());

        sleep(PAUSE).await;
        let started = Instant::now();
        let placed = calls
            .place_hall_call(v1::PlaceHallCallRequest { call: button(press), ..Default::default() })
            .await?;
        stored.push(started.elapsed());
        let arrival = seen.wait_for(|newest| newest.0.0 == placed.get_ref().id);
        assigned.push(
            timeout(Duration::from_secs(5), arrival).await.context("no car got the call")??.1
                - started,
        );

        calls
            .cancel_hall_call(v1::CancelHallCallRequest {
                call: button(press - OTHERS_LIT),
                ..Default::default()
            })
            .await?;
        // Cars that never move would be found stuck. A load that changes behind open doors is progress.
        let load_percent = Some((press / 100 % 2 * 10) as f64);
        for (car, link) in cars.iter().enumerate().filter(|_| press % 100 == 0) {
            let state = CarState::idle_at(Level(3 * car as u8));
            link.states.send(CarState { load_percent, doors: Doors::Open, ..state }).await?;
        }
    }
    Ok([bare, assigned, stored])
}
