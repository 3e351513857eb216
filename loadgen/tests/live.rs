//! Passengers against a real controller and agent, on loopback.

#![cfg(test)]

use std::{sync::Arc, time::Duration};

use hoistway_controller::GroupConfig;
use hoistway_dispatch::{Kind, Settings};
use hoistway_loadgen::{Ending, Load, PATIENCE, Progress, Run, Target};
use hoistway_model::{Building, BuildingFile, Landing, Time};
use hoistway_passengers::{Pattern, Traffic, Trip};
use hoistway_wire::{Listener, Servers};
use tokio_util::sync::{CancellationToken, DropGuard};

fn office() -> Arc<Building> {
    BuildingFile::open("office".as_ref()).unwrap().building
}

fn lunch() -> Vec<Trip> {
    Traffic::steady(Pattern::Lunch.mix(), 100.0, 4.0).generate(&office(), 1).unwrap()
}

async fn listen() -> Listener {
    Listener::loopback().await.unwrap()
}

/// Runs until the guard is dropped.
fn controller(listener: Listener) -> DropGuard {
    let settings = Settings { dispatcher: Kind::Eta, ..Settings::default() };
    let config =
        hoistway_controller::Config::new(vec![GroupConfig { building: office(), settings }], 100.0);
    let stop = CancellationToken::new();
    let (data, shutdown) = (tempfile::tempdir().unwrap(), stop.clone());
    tokio::spawn(async move {
        let sockets = hoistway_controller::Sockets::beside(listener).await.unwrap();
        hoistway_controller::run(
            config.unwrap(),
            sockets,
            hoistway_controller::Storage::Disk(
                hoistway_controller::Disk::open(data.path(), hoistway_controller::HISTORY_ROWS)
                    .await
                    .unwrap(),
            ),
            Default::default(),
            shutdown,
        )
        .await
    });
    stop.drop_guard()
}

/// Runs every car until the guard is dropped.
fn agent(controllers: &Servers, listener: Listener) -> DropGuard {
    let cars = office().cars().iter().map(|car| car.id.clone()).collect();
    let controllers = controllers.clone();
    let config = hoistway_car_agent::Config { controllers, cars, ..Default::default() };
    let stop = CancellationToken::new();
    tokio::spawn(hoistway_car_agent::run(config, listener, stop.clone()));
    stop.drop_guard()
}

async fn group() -> (Servers, DropGuard) {
    let listener = listen().await;
    (listener.url().parse().unwrap(), controller(listener))
}

/// Calls `midway` once, when ten people have been delivered.
async fn play(at: &Servers, patience: Duration, midway: impl FnOnce(CancellationToken)) -> Run {
    let (mut midway, stop) = (Some(midway), CancellationToken::new());
    let progress = |progress: Progress| {
        if let Some(midway) = midway.take_if(|_| progress.delivered >= 10) {
            midway(stop.clone());
        }
    };
    hoistway_loadgen::run(
        &Target::find(at, "").await.unwrap(),
        Load { trips: lunch(), ..Load::default() },
        patience,
        progress,
        stop.clone(),
    )
    .await
}

#[tokio::test]
async fn one_trip_is_two_stops_and_its_floors() {
    let (at, _controller) = group().await;
    let _agent = agent(&at, listen().await);
    let target = Target::find(&at, "office").await.unwrap();
    let trips = vec![Trip { at: Time(0.0), origin: Landing(0), destination: Landing(9) }];
    let run = hoistway_loadgen::run(
        &target,
        Load { trips, ..Load::default() },
        PATIENCE,
        |_| {},
        Default::default(),
    )
    .await;
    assert_eq!((run.ending, run.report.delivered), (Ending::Complete, 1));
    // Parking, or a slow machine that sends the cars into fallback, can only add to these.
    assert!(run.report.stops >= 2 && run.report.floors_travelled >= 9, "{}", run.report);
}

#[tokio::test]
async fn everyone_arrives_when_another_controller_takes_over() {
    let (first, second) = (listen().await, listen().await);
    let at = format!("{},{}", first.url(), second.url()).parse().unwrap();
    let (mut running, _agent) = (controller(first), agent(&at, listen().await));
    let run = play(&at, PATIENCE, |_| running = controller(second)).await;
    assert_eq!((run.ending, run.report.undelivered()), (Ending::Complete, 0));
}

#[tokio::test]
async fn everyone_arrives_when_the_cars_restart_at_another_address() {
    let (at, _controller) = group().await;
    let (mut running, spare) = (agent(&at, listen().await), listen().await);
    let run = play(&at, PATIENCE, |_| running = agent(&at, spare)).await;
    assert_eq!((run.ending, run.report.undelivered()), (Ending::Complete, 0));
}

#[tokio::test]
async fn a_run_whose_cars_never_return_gives_up_and_counts_the_undelivered() {
    let (at, _controller) = group().await;
    let running = agent(&at, listen().await);
    let patience = Duration::from_secs(5);
    let run = play(&at, patience, |_| drop(running)).await;
    assert_eq!((run.ending, run.report.passengers), (Ending::Stalled, lunch().len()));
    assert!(run.report.undelivered() > 0);
}

#[tokio::test]
async fn an_interrupted_run_reports_what_it_has() {
    let (at, _controller) = group().await;
    let _agent = agent(&at, listen().await);
    let run = play(&at, PATIENCE, |stop| stop.cancel()).await;
    assert_eq!((run.ending, run.report.passengers), (Ending::Interrupted, lunch().len()));
    assert!(run.report.delivered >= 10);
}

#[tokio::test]
async fn a_group_without_cars_is_named_as_the_cause() {
    let (at, _controller) = group().await;
    assert_eq!(play(&at, Duration::ZERO, |_| {}).await.ending, Ending::NoCars);
}

#[tokio::test]
async fn an_unknown_group_or_a_silent_address_is_a_clear_error() {
    let (at, _controller) = group().await;
    let error = Target::find(&at, "hotel").await.unwrap_err().to_string();
    assert!(error.contains("hotel"), "{error}");

    let silent = listen().await;
    let error = Target::find(&silent.url().parse().unwrap(), "").await.unwrap_err().to_string();
    assert!(error.starts_with(&format!("no controller at {}", silent.url())), "{error}");
}
