//! The controller's side of one car's streams: welcomes, assignments, heartbeats and waiting.

use std::{sync::Arc, time::Duration};

use hoistway_group::{HEARTBEAT_S, SILENCE_S};
use hoistway_model::{
    Abilities, Assignment, Building, CallId, CarId, CarSpec, CarState, Landing, Level, Revision,
};
use hoistway_proto::v1::{self, join_request::Message as FromCar, join_response::Message as ToCar};
use hoistway_wire::{Allowance, Clock, car_stream, decode, describe, encode};
use tokio::time::{Instant, timeout, timeout_at};

use crate::{
    Subject,
    greeting::arrival,
    lobby::{Arrivals, Stream},
};

/// What went wrong, in words for the car's engineer.
pub(crate) type Outcome<T = ()> = Result<T, String>;

pub(crate) fn ensure(holds: bool, otherwise: &str) -> Outcome {
    holds.then_some(()).ok_or_else(|| otherwise.to_owned())
}

/// Whether a group would give this car hall calls.
pub(crate) fn is_in_service(state: &CarState) -> Outcome {
    let trouble = state.trouble.as_ref().map(|words| format!(" ({words})")).unwrap_or_default();
    ensure(state.accepts_hall_calls, &format!("accepts_hall_calls is false{trouble}"))?;
    ensure(state.mode.allows_hall_calls(), "it reports a mode that allows no hall calls")?;
    ensure(state.faults.is_empty(), "it reports a fault")
}

const REJOIN: Duration = Duration::from_secs(10);
const HEARTBEAT: Duration = Duration::from_millis((HEARTBEAT_S * 1e3) as u64);
/// Also the time that a car is given for what it should do at once.
pub(crate) const SILENCE: Duration = Duration::from_millis((SILENCE_S * 1e3) as u64);
/// A controller's epoch is the Unix time in milliseconds. This one is as wide, and is long past.
const LEAST_EPOCH: u64 = 1_000_000_000_000;

pub(crate) struct Session {
    subject: Subject,
    car: CarId,
    instance: String,
    /// What its hello claimed.
    pub(crate) abilities: Abilities,
    pub(crate) passenger_url: String,
    /// Whether a button inside it has had to go unpressed.
    pub(crate) is_out_of_reach: bool,
    arrivals: Arrivals,
    stream: Stream,
    clock: Clock,
    /// The latest state.
    pub(crate) state: CarState,
    /// What heartbeats repeat.
    pub(crate) assignment: Assignment,
    /// The revision that they give instead, until the next assignment.
    applied: Option<Revision>,
    /// Whether it has been seen to keep its doors open when it has nothing to do.
    pub(crate) rests_open: bool,
    /// Whether it has ever reported `braking`.
    pub(crate) has_braked: bool,
    heard: Instant,
    sent: Instant,
    allowance: Allowance,
    /// Where each epoch's revision numbers begin.
    first_number: u64,
    last_id: u64,
    is_broken: bool,
}

impl Session {
    /// Waits for a car's hello. It is not welcomed yet.
    pub(crate) async fn begin(subject: Subject, mut arrivals: Arrivals) -> Outcome<Self> {
        let clock = Clock::new(subject.time_scale);
        let (stream, car, hello) = arrival(&subject, &mut arrivals, subject.patience).await?;
        let abilities = decode::abilities(&hello);
        let is_watched = abilities.limitations.only_watched;
        ensure(!is_watched, "it says that it is only watched, so it cannot be asked to move")?;
        // Ids and revision numbers are as large as a controller's: the Unix time in microseconds.
        let first_id = (clock.now().0 / clock.time_scale() * 1e6) as u64;
        Ok(Self {
            state: CarState::idle_at(subject.building.car(car).home),
            assignment: Assignment::default(),
            applied: None,
            subject: Subject { car: Some(car), ..subject },
            car,
            abilities,
            instance: hello.instance,
            passenger_url: hello.passenger_url,
            is_out_of_reach: false,
            arrivals,
            stream,
            clock,
            rests_open: false,
            has_braked: false,
            heard: Instant::now(),
            sent: Instant::now(),
            allowance: car_stream::state_allowance(clock.time_scale()),
            first_number: first_id,
            last_id: first_id,
            is_broken: false,
        })
    }

    pub(crate) fn building(&self) -> &Arc<Building> {
        &self.subject.building
    }

    pub(crate) fn id(&self) -> CarId {
        self.car
    }

    pub(crate) fn clock(&self) -> Clock {
        self.clock
    }

    pub(crate) fn spec(&self) -> &CarSpec {
        self.building().car(self.car)
    }

    /// Where the car stands for this landing.
    pub(crate) fn level_for(&self, landing: Landing) -> Level {
        self.spec().openings.level_for(landing)
    }

    /// The landing at which it stands, or can next stop.
    pub(crate) fn landing(&self) -> Landing {
        self.spec().openings.front(self.state.next_level)
    }

    /// Whether there is no longer a stream to go on with.
    pub(crate) fn is_broken(&self) -> bool {
        self.is_broken
    }

    pub(crate) fn new_id(&mut self) -> CallId {
        self.last_id += 1;
        CallId(self.last_id)
    }

    /// The wall time for something that takes a sound car `building_s`, with room to spare.
    pub(crate) fn allow(&self, building_s: f64) -> Duration {
        self.wall(1.5 * building_s + 10.0) + SILENCE
    }

    /// The same, for its doors to open, dwell and close.
    pub(crate) fn allow_a_stop(&self) -> Duration {
        self.allow(self.spec().doors.cycle_s())
    }

    pub(crate) fn wall(&self, building_s: f64) -> Duration {
        Duration::from_secs_f64(building_s / self.subject.time_scale)
    }

    /// Sends the welcome, waits for the first state, and starts an epoch after the one in it.
    pub(crate) async fn welcome(&mut self) -> Outcome {
        self.welcome_at(self.subject.time_scale).await
    }

    /// The same, with a time scale that the check itself does not keep.
    pub(crate) async fn welcome_at(&mut self, time_scale: f64) -> Outcome {
        self.send(ToCar::Welcome(v1::Welcome {
            building: Some(encode::building(self.building())),
            car_index: self.car.0.into(),
            floor: encode::level(self.state.level()),
            car_calls: encode::floors(self.state.car_calls),
            heartbeat_wall_s: HEARTBEAT_S,
            silence_wall_s: SILENCE_S,
            clock: Some(encode::clock(&Clock::starting_at(self.clock.now(), time_scale))),
            watch_only: false,
        }));
        let first = timeout(SILENCE, self.read()).await;
        first.unwrap_or_else(|_| {
            Err(self.break_off(format!("no state came within {SILENCE:?} of the welcome")))
        })?;
        let held = self.state.revision.epoch.max(self.assignment.revision.epoch);
        let epoch = held.saturating_add(1).max(LEAST_EPOCH);
        self.assignment.revision = Revision { epoch, number: self.first_number };
        Ok(())
    }

    /// Sends an assignment under the next revision.
    pub(crate) fn assign(&mut self, assignment: Assignment) {
        let revision =
            Revision { number: self.assignment.revision.number + 1, ..self.assignment.revision };
        self.relay(Assignment { revision, ..assignment });
    }

    /// Sends an assignment under its own revision, and repeats it from now on.
    pub(crate) fn relay(&mut self, assignment: Assignment) {
        (self.assignment, self.applied) = (assignment, None);
        self.send_once(&self.assignment.clone());
    }

    /// Sends an assignment as it is, and leaves the heartbeats as they were.
    pub(crate) fn send_once(&mut self, assignment: &Assignment) {
        self.send(ToCar::Assignment(encode::assignment(assignment)));
    }

    /// Follows the car until `is_done`, and says whether that came within `limit`.
    pub(crate) async fn follow(
        &mut self,
        limit: Duration,
        mut is_done: impl FnMut(&CarState) -> Outcome<bool>,
    ) -> Outcome<bool> {
        let deadline = Instant::now() + limit;
        while !is_done(&self.state)? {
            if Instant::now() >= deadline {
                return Ok(false);
            }
            self.listen(deadline).await?;
        }
        Ok(true)
    }

    /// Keeps up the heartbeats both ways, and says whether a state came. It may return early.
    pub(crate) async fn listen(&mut self, until: Instant) -> Outcome<bool> {
        if self.sent.elapsed() >= HEARTBEAT {
            let revision = self.applied.unwrap_or(self.assignment.revision);
            self.send_once(&Assignment { revision, ..self.assignment.clone() });
        }
        match timeout_at(until.min(self.sent + HEARTBEAT), self.read()).await {
            Ok(read) => read.map(|()| true),
            Err(_) if self.heard.elapsed() < SILENCE => Ok(false),
            Err(_) => Err(self
                .break_off(format!("no state came for {SILENCE:?}; send one every {HEARTBEAT:?}"))),
        }
    }

    /// The same, where running out of time means that the car did not do `what`.
    pub(crate) async fn expect(
        &mut self,
        what: &str,
        limit: Duration,
        is_done: impl FnMut(&CarState) -> Outcome<bool>,
    ) -> Outcome {
        let is_done = self.follow(limit, is_done).await?;
        is_done.then_some(()).ok_or_else(|| format!("it did not {what} within {limit:.1?}"))
    }

    /// Takes in the car's states for a while, and sends it nothing.
    pub(crate) async fn listen_in_silence(&mut self, time: Duration) -> Outcome {
        let deadline = Instant::now() + time;
        while Instant::now() < deadline {
            timeout_at(deadline, self.read()).await.unwrap_or(Ok(()))?;
        }
        Ok(())
    }

    /// Ends the stream as a controller that stops does.
    pub(crate) fn hang_up(&mut self) {
        self.stream.hang_up();
    }

    /// Ends the stream, and each that the car opens for so long, as if there were no controller.
    pub(crate) async fn stay_away(&mut self, time: Duration) {
        let deadline = Instant::now() + time;
        self.hang_up();
        while let Ok(stream) = self.arrivals.next(deadline.duration_since(Instant::now())).await {
            stream.hang_up();
        }
    }

    /// Sends nothing until the car opens a new stream, and welcomes it under a new epoch.
    pub(crate) async fn await_rejoin(&mut self) -> Outcome {
        let instance = self.await_stream().await?;
        self.welcome().await?;
        let is_same = instance == self.instance;
        ensure(is_same, "it came back with another instance id; keep one until restart")
    }

    /// The same, but the heartbeats go on with the revision that the car has applied already, so that
    /// it shows what it does by itself. The next assignment is under the new epoch.
    pub(crate) async fn await_rejoin_as_it_was(&mut self) -> Outcome {
        self.await_rejoin().await?;
        self.applied = Some(self.state.revision);
        Ok(())
    }

    /// Waits for a new stream and its hello, and gives the instance in that.
    pub(crate) async fn await_stream(&mut self) -> Outcome<String> {
        let arrived = arrival(&self.subject, &mut self.arrivals, REJOIN).await;
        let (stream, _, hello) = arrived.map_err(|cause| self.break_off(cause))?;
        self.stream = stream;
        Ok(hello.instance)
    }

    fn send(&mut self, message: ToCar) {
        let _ = self.stream.outbound.try_send(Ok(v1::JoinResponse { message: Some(message) }));
        self.sent = Instant::now();
    }

    async fn read(&mut self) -> Outcome {
        let state = match self.stream.next().await {
            Ok(FromCar::State(state)) => {
                decode::car_state(&state, self.building()).map_err(|error| error.to_string())
            }
            Ok(FromCar::Hello(_)) => Err("it sent a second hello".to_owned()),
            Err(cause) => Err(cause),
        };
        let allowed = self.allowance.spend("states a second").map_err(|status| describe(&status));
        let state = allowed.and(state);
        (self.state, self.heard) = (state.map_err(|cause| self.break_off(cause))?, Instant::now());
        self.has_braked |= self.state.braking;
        Ok(())
    }

    fn break_off(&mut self, cause: String) -> String {
        self.is_broken = true;
        cause
    }
}
