//! Lunch traffic against one live group: the simulator's cars and crowd, held to the wall clock.

use std::{
    collections::HashMap,
    sync::{Arc, mpsc},
    thread,
    time::{Duration, Instant},
};

use anyhow::Result;
use hoistway_model::{
    Abilities, Building, BuildingFile, CallId, CarId, CarState, DestinationCall, HallCall,
    KeypadChoice, Keypads, Time,
};
use hoistway_passengers::{Answer, Pattern, Ticket, Traffic};
use hoistway_simulator::{Effect, Engine};
use hoistway_wire::Servers;
use tokio::time::timeout;

use crate::{
    controller::Controller,
    landings::{Heard, Landings},
    link::{self, Link},
};

/// Assignments are timed as they arrive, so the cars may look at them this seldom.
const LOOK_PERIOD_S: f64 = 0.25;

/// What came of the traffic.
#[derive(Default)]
pub(crate) struct Played {
    /// From each call to the first assignment that has it, and to its reply.
    pub(crate) to_assignment: Vec<Duration>,
    pub(crate) to_reply: Vec<Duration>,
    /// The longest for which any car heard nothing.
    pub(crate) silence: Duration,
    /// The cars for which that was too long.
    pub(crate) would_have_left: usize,
    /// The cars that lost their stream, the calls that failed, and the people who never arrived.
    pub(crate) dropped: usize,
    pub(crate) refused: usize,
    pub(crate) undelivered: usize,
}

/// One group of the live controller, as the engine sees it.
pub(crate) struct Remote {
    group: usize,
    building: Arc<Building>,
    time_scale: f64,
    landings: Landings,
    cars: Vec<Link>,
    heard: mpsc::Receiver<Heard>,
    started: Instant,
    now: Time,
    /// When each button was pressed, or each way keyed in, until a car has it.
    called: HashMap<HallCall, Instant>,
    newest: CallId,
    played: Played,
}

impl Remote {
    pub(crate) async fn join(
        controller: &Controller,
        panels: &Servers,
        group: usize,
    ) -> Result<Self> {
        // A controller on etcd has its groups only a moment after it has the lease.
        timeout(Duration::from_secs(10), panels.dialer().dial()).await?;
        let mut building = BuildingFile::open("office".as_ref())?.building;
        if controller.setup.has_keypads {
            let keypads =
                Keypads { landings: KeypadChoice::All.floors(&building, "keypads")?, walk_s: 0.0 };
            building = Arc::new(Building::clone(&building).with_keypads(keypads)?);
        }
        let ((hear, heard), mut cars) = (mpsc::channel(), Vec::new());
        let address = controller.reached_as(&format!("{group}-cars"))?;
        for car in building.car_ids() {
            let hear = hear.clone();
            let note = move |it| drop(hear.send(Heard::Assignment(car, it, Instant::now())));
            cars.push(link::join(&address, (group, building.clone()), car, note).await?);
        }
        Ok(Self {
            landings: Landings::connect(panels, group, building.clone(), hear).await?,
            time_scale: controller.setup.time_scale,
            started: Instant::now(),
            now: Time(0.0),
            called: HashMap::new(),
            newest: CallId(0),
            played: Played::default(),
            group,
            building,
            cars,
            heard,
        })
    }

    /// People come for so many minutes.
    pub(crate) fn play(mut self, minutes: f64) -> Result<Played> {
        let traffic = Traffic::steady(Pattern::Lunch.mix(), 99.0, minutes);
        let trips = traffic.generate(&self.building, self.group as u64)?;
        self.started = Instant::now();
        let run = Engine::new(self.building.clone(), trips, &mut self, &mut ()).run();
        let dropped = self.cars.iter().filter(|car| car.is_dropped()).count();
        let would_have_left = self.cars.iter().filter(|car| car.would_have_left()).count();
        let silence = self.cars.iter().map(Link::longest_silence).max().unwrap_or_default();
        let undelivered = run.passengers - run.delivered;
        Ok(Played { silence, would_have_left, dropped, undelivered, ..self.played })
    }

    fn wait_until(&mut self, now: Time) {
        self.now = now;
        thread::sleep(
            Duration::from_secs_f64(now.0 / self.time_scale).saturating_sub(self.started.elapsed()),
        );
    }

    /// A press of a button that is still lit makes no new call, and is not measured.
    fn time(&mut self, hall_calls: &[(CallId, HallCall)], arrived: Instant) {
        let known = self.newest;
        for &(id, call) in hall_calls.iter().filter(|held| held.0 > known) {
            let called = self.called.remove(&call);
            self.played
                .to_assignment
                .extend(called.and_then(|at| arrived.checked_duration_since(at)));
            self.newest = self.newest.max(id);
        }
    }
}

impl hoistway_simulator::Controller for Remote {
    fn press(&mut self, call: HallCall, _: bool, now: Time) -> bool {
        self.wait_until(now);
        self.called.insert(call, Instant::now());
        self.landings.press(call);
        true
    }

    fn key_in(&mut self, ticket: Ticket, call: DestinationCall, now: Time) -> Option<Answer> {
        self.wait_until(now);
        self.called.insert(call.hall_call(&self.building), Instant::now());
        self.landings.key_in(ticket, call);
        None
    }

    fn introduce(&mut self, _: CarId, _: Abilities, _: Time) {}

    fn report(&mut self, car: CarId, state: CarState, now: Time) {
        self.wait_until(now);
        let _ = self.cars[car.index()].states.blocking_send(state);
    }

    fn settle(&mut self, now: Time) {
        self.wait_until(now);
    }

    fn poll_effect(&mut self) -> Option<Effect> {
        loop {
            match self.heard.try_recv().ok()? {
                Heard::Assignment(car, assignment, arrived) => {
                    self.time(&assignment.hall_calls, arrived);
                    return Some(Effect::Assign(car, assignment));
                }
                Heard::Shown(effect) => return Some(effect),
                Heard::Reply(Some(took)) => self.played.to_reply.push(took),
                Heard::Reply(None) => self.played.refused += 1,
            }
        }
    }

    fn next_wake(&self) -> Time {
        self.now + LOOK_PERIOD_S
    }
}
