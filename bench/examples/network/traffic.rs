//! Lunch traffic against a live controller: the simulator's cars and crowd, held to the wall clock.

use std::{
    collections::HashMap,
    sync::{Arc, mpsc},
    thread,
    time::{Duration, Instant},
};

use anyhow::{Result, anyhow, ensure};
use hoistway_model::{
    Abilities, Assignment, BuildingFile, CallId, CarId, CarState, DestinationCall, HallCall, Time,
};
use hoistway_passengers::{Answer, Pattern, Ticket, Traffic};
use hoistway_proto::current::v1::{PlaceHallCallRequest, call_service_client::CallServiceClient};
use hoistway_simulator::{Effect, Engine};
use hoistway_wire::encode;
use tokio::runtime::{Handle, Runtime};
use tonic::transport::Channel;

use crate::{
    controller::{Controller, build_dir},
    link, percentiles_ms,
};

const FLEET_MINUTES: f64 = 2.0;
const DAY_TIME_SCALE: f64 = 400.0;

pub(crate) fn print_fleet(runtime: &Runtime, groups: usize) -> Result<()> {
    let controller = Controller::start(groups, 1.0, &build_dir()?)?;
    let joined = (0..groups).map(|group| runtime.block_on(Remote::join(&controller, group, 1.0)));
    let remotes = joined.collect::<Result<Vec<_>>>()?;
    let (started, before_s) = (Instant::now(), controller.processor_s()?);
    let runs = remotes.into_iter().map(|remote| thread::spawn(|| remote.play(FLEET_MINUTES)));
    let runs: Vec<_> = runs.collect();
    thread::sleep(Duration::from_secs_f64(60.0 * FLEET_MINUTES));
    let cores = (controller.processor_s()? - before_s) / started.elapsed().as_secs_f64();
    let mut latencies = Vec::new();
    for run in runs {
        latencies.extend(run.join().map_err(|_| anyhow!("a group's thread panicked"))??);
    }
    let (presses, [median, p99]) = (latencies.len(), percentiles_ms(latencies));
    println!("\n## A fleet of offices at lunch, in real time, with the store on disk\n");
    println!(
        "| groups | car streams | presses | to the first assignment, ms: median / 99th | most memory, MB | cores |"
    );
    println!("|---|---|---|---|---|---|");
    let memory_mb = controller.memory_mb("VmHWM")?;
    println!(
        "| {groups} | {} | {presses} | {median:.2} / {p99:.2} | {memory_mb:.0} | {cores:.2} |",
        6 * groups
    );
    Ok(())
}

pub(crate) fn print_day(runtime: &Runtime) -> Result<()> {
    let controller = Controller::start(1, DAY_TIME_SCALE, &build_dir()?)?;
    let remote = runtime.block_on(Remote::join(&controller, 0, DAY_TIME_SCALE))?;
    let run = thread::spawn(|| remote.play(24.0 * 60.0));
    let mut cells = String::new();
    for _ in 0..6 {
        thread::sleep(Duration::from_secs_f64(4.0 * 3600.0 / DAY_TIME_SCALE));
        cells += &format!(" {:.1} |", controller.memory_mb("VmRSS")?);
    }
    run.join().map_err(|_| anyhow!("the group's thread panicked"))??;
    println!("\n## One office through a day of lunch traffic\n");
    println!(
        "| hours | 4 | 8 | 12 | 16 | 20 | 24 |\n|---|---|---|---|---|---|---|\n| memory, MB |{cells}"
    );
    Ok(())
}

/// One group of the live controller, as the engine sees it.
struct Remote {
    group: usize,
    time_scale: f64,
    runtime: Handle,
    calls: CallServiceClient<Channel>,
    cars: Vec<tokio::sync::mpsc::Sender<CarState>>,
    assignments: mpsc::Receiver<(CarId, Assignment, Instant)>,
    started: Instant,
    now: Time,
    pressed: HashMap<HallCall, Instant>,
    newest: CallId,
    latencies: Vec<Duration>,
}

impl Remote {
    async fn join(controller: &Controller, group: usize, time_scale: f64) -> Result<Self> {
        let building = BuildingFile::open("office".as_ref())?.building;
        let ((arrivals, assignments), mut cars) = (mpsc::channel(), Vec::new());
        for car in building.car_ids() {
            let arrivals = arrivals.clone();
            let note = move |assignment| {
                arrivals.send((car, assignment, Instant::now())).unwrap_or_default()
            };
            cars.push(
                link::join(&controller.address, (group, Arc::clone(&building)), car, note).await?,
            );
        }
        Ok(Self {
            calls: CallServiceClient::new(controller.address.connect().await?),
            runtime: Handle::current(),
            started: Instant::now(),
            now: Time(0.0),
            pressed: HashMap::new(),
            newest: CallId(0),
            latencies: Vec::new(),
            group,
            time_scale,
            cars,
            assignments,
        })
    }

    /// The time from each press to its first assignment. Everyone must be delivered.
    fn play(mut self, minutes: f64) -> Result<Vec<Duration>> {
        let building = BuildingFile::open("office".as_ref())?.building;
        let trips = Traffic::steady(Pattern::Lunch.mix(), 99.0, minutes)
            .generate(&building, self.group as u64)?;
        self.started = Instant::now();
        let run = Engine::new(building, trips, &mut self, &mut ()).run();
        ensure!(
            run.stall.is_none(),
            "group {} delivered {} of {}",
            self.group,
            run.delivered,
            run.passengers
        );
        Ok(self.latencies)
    }

    fn wait_until(&mut self, now: Time) {
        self.now = now;
        thread::sleep(
            Duration::from_secs_f64(now.0 / self.time_scale).saturating_sub(self.started.elapsed()),
        );
    }
}

impl hoistway_simulator::Controller for Remote {
    fn press(&mut self, call: HallCall, _: bool, now: Time) -> bool {
        self.wait_until(now);
        let request = PlaceHallCallRequest {
            group: self.group.to_string(),
            call: Some(encode::hall_call(call)),
            ..Default::default()
        };
        let mut calls = self.calls.clone();
        self.pressed.insert(call, Instant::now());
        self.runtime.spawn(async move { calls.place_hall_call(request).await });
        true
    }

    /// The fleet's landings have buttons.
    fn key_in(&mut self, _: Ticket, _: DestinationCall, _: Time) -> Option<Answer> {
        Some(Answer::Failed)
    }

    fn introduce(&mut self, _: CarId, _: Abilities, _: Time) {}

    fn report(&mut self, car: CarId, state: CarState, now: Time) {
        self.wait_until(now);
        let _ = self.cars[car.index()].blocking_send(state);
    }

    fn settle(&mut self, now: Time) {
        self.wait_until(now);
    }

    /// A press of a button that is still lit makes no new call, and is not measured.
    fn poll_effect(&mut self) -> Option<Effect> {
        let (car, assignment, arrived) = self.assignments.try_recv().ok()?;
        for &(id, call) in &assignment.hall_calls {
            if let Some(pressed) = self.pressed.remove(&call).filter(|_| id > self.newest) {
                self.latencies.push(arrived - pressed);
            }
            self.newest = self.newest.max(id);
        }
        Some(Effect::Assign(car, assignment))
    }

    /// Assignments are timed as they arrive, so the cars may be slow to look at them.
    fn next_wake(&self) -> Time {
        self.now + 0.25
    }
}
