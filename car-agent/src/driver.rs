//! Runs one car on the wall clock, whether or not it has a controller.

use std::{convert::Infallible, time::Duration};

use hoistway_model::{Assignment, CallRow, Car, CarState, Imperfections, Sensors, Time};
use hoistway_proto::v1::{JoinRequest, join_request::Message};
use hoistway_wire::{
    Act, Clock,
    car_link::{News, Welcome},
    denied, encode,
};
use tokio::{
    sync::mpsc,
    time::{Instant, sleep_until},
};

use crate::{
    doorway::Doorway,
    passengers::{Purpose, Visit},
};

/// Long enough to ride out a reconnection without stopping at every floor.
const FALLBACK_AFTER: Duration = Duration::from_secs(2);

enum Control {
    Joined { states: mpsc::Sender<JoinRequest>, heartbeat_at: Instant },
    Lost { fallback_at: Instant },
    Fallback,
}

struct Driver {
    welcome: Welcome,
    clock: Clock,
    car: Car,
    imperfections: Imperfections,
    sensors: Sensors,
    control: Control,
    doorway: Doorway,
    /// The latest assignment, kept back while the doorway waits for an answer. Otherwise the
    /// lantern could change under someone who is already stepping in.
    pending: Option<Assignment>,
}

/// There is no car until a controller has described it, nor after another instance has taken it.
pub(crate) async fn drive(
    imperfections: Imperfections,
    mut news: mpsc::Receiver<News>,
    mut visits: mpsc::Receiver<Visit>,
) -> Infallible {
    while let Some(first) = news.recv().await {
        if let News::Joined(welcome, states) = first {
            Driver::new(welcome, states, imperfections).run(&mut news, &mut visits).await;
        }
    }
    std::future::pending().await
}

impl Driver {
    fn new(
        welcome: Welcome,
        states: mpsc::Sender<JoinRequest>,
        imperfections: Imperfections,
    ) -> Self {
        let clock = welcome.clock;
        let mut car = Car::new(welcome.building.clone(), welcome.car, welcome.level, clock.now())
            .with(imperfections);
        car.press(welcome.car_calls, clock.now());
        Self {
            doorway: Doorway::new(welcome.building.clone()),
            control: Control::Joined { states, heartbeat_at: Instant::now() },
            pending: None,
            sensors: Sensors::new(rand::random(), clock.time_scale()),
            imperfections,
            welcome,
            clock,
            car,
        }
    }

    async fn run(mut self, news: &mut mpsc::Receiver<News>, visits: &mut mpsc::Receiver<Visit>) {
        loop {
            self.flush();
            let timer = match self.control {
                Control::Joined { heartbeat_at: at, .. } | Control::Lost { fallback_at: at } => {
                    Some(at)
                }
                Control::Fallback => None,
            };
            tokio::select! {
                news = news.recv() => match news {
                    Some(News::Joined(welcome, states)) => self.rejoin(welcome, states),
                    Some(News::Assigned(assignment)) => self.hold(assignment),
                    Some(News::Lost) => self.lose_controller(),
                    Some(News::Displaced) | None => return,
                },
                Some(visit) = visits.recv() => self.receive(visit),
                heard = self.doorway.listen() => self.doorway.hear(heard, &mut self.car, self.clock.now()),
                () = self.clock.sleep_until(self.car.next_wake().min(self.sensors.next_wake())) => {}
                () = sleep_until(timer.unwrap_or_else(Instant::now)), if timer.is_some() => self.tick(),
            }
        }
    }

    /// The state goes out before the door events, so that the controller hears of closing doors
    /// before the press of someone whom they left behind.
    fn flush(&mut self) {
        let now = self.clock.now();
        loop {
            if let Some(state) = self.car.poll_state() {
                self.report(state);
            }
            if let Some(event) = self.car.poll_event() {
                self.doorway.show(event, &mut self.car, now);
            } else if self.car.next_wake() <= now {
                // A step at a time, so that a late wake-up hides no state from the controller.
                self.car.advance(self.car.next_wake());
            } else if let Some(assignment) = self.pending.take_if(|_| !self.doorway.is_waiting()) {
                self.assign(assignment, now);
            } else if self.sensors.next_wake() <= now {
                self.car.advance(now);
                self.sensors.poll(&self.car).inspect(|state| self.send(state));
            } else {
                return;
            }
        }
    }

    fn assign(&mut self, assignment: Assignment, now: Time) {
        let before = self.car.why_no_fallback();
        self.car.assign(assignment, now);
        if let Some(cause) = self.car.why_no_fallback().filter(|&cause| Some(cause) != before) {
            tracing::info!(cause, "fallback service suspended");
        }
    }

    fn report(&mut self, state: CarState) {
        let sensed = self.sensors.read(&self.car, state);
        self.send(&sensed);
    }

    fn send(&mut self, state: &CarState) {
        if let Control::Joined { states, heartbeat_at } = &mut self.control {
            // States are whole, so the next heartbeat makes good one that a full queue drops.
            let message = Some(Message::State(encode::car_state(state)));
            let _ = states.try_send(JoinRequest { message });
            *heartbeat_at = Instant::now() + self.welcome.heartbeat;
        }
    }

    fn receive(&mut self, Visit { rights, purpose, verdict }: Visit) {
        let act = if matches!(purpose, Purpose::Ride(_)) { Act::Place } else { Act::Operate };
        let allowed = rights.check(act, self.welcome.building.name()).map_err(denied);
        let (is_allowed, now) = (allowed.is_ok(), self.clock.now());
        // Whoever has given up waiting has been told that nothing was done.
        if verdict.send(allowed).is_err() || !is_allowed {
            return;
        }
        match purpose {
            Purpose::Ride(ride) => self.doorway.attach(*ride, &mut self.car, now),
            Purpose::SetCondition(condition) => {
                tracing::info!(%condition, "condition set");
                self.car.set_condition(condition, now);
            }
        }
    }

    fn hold(&mut self, assignment: Assignment) {
        if self.pending.as_ref().is_none_or(|held| held.revision < assignment.revision) {
            self.pending = Some(assignment);
        }
    }

    fn tick(&mut self) {
        let now = self.clock.now();
        if let Control::Lost { .. } = self.control {
            match self.car.why_no_fallback() {
                Some(cause) => tracing::warn!(cause, "no controller; will serve only its riders"),
                None => tracing::warn!("no controller; will stop at every floor"),
            }
            self.control = Control::Fallback;
            self.car.set_controlled(false, now);
        } else {
            self.car.advance(now);
            self.report(self.car.state());
        }
    }

    fn lose_controller(&mut self) {
        self.pending.iter_mut().for_each(|pending| pending.door_holds = CallRow::default());
        self.car.end_door_holds(self.clock.now());
        if let Control::Joined { .. } = self.control {
            self.control = Control::Lost { fallback_at: Instant::now() + FALLBACK_AFTER };
        }
    }

    /// A running car knows better than the welcome where it is. Its state, with what it answered
    /// meanwhile, goes out before any assignment is applied.
    fn rejoin(&mut self, welcome: Welcome, states: mpsc::Sender<JoinRequest>) {
        if !welcome.building.runs_like(&self.welcome.building) {
            tracing::warn!("the building has changed; starting afresh");
            *self = Self::new(welcome, states, self.imperfections);
            return;
        }
        self.clock.rescale(welcome.clock.time_scale());
        self.sensors = Sensors::new(rand::random(), self.clock.time_scale());
        self.welcome = welcome;
        self.pending = None;
        self.control = Control::Joined { states, heartbeat_at: Instant::now() };
        self.car.set_controlled(true, self.clock.now());
    }
}
