//! A car as someone else might build it: our own state machine, seen through one quirk.

use std::{convert::Infallible, net::SocketAddr, sync::Arc, time::Duration};

use hoistway_model::{
    Assignment, CallId, Car, CarId, CarState, Direction, DoorEvent, Doors, Landing, Level, Mode,
    Passage, Revision, Step,
};
use hoistway_proto::v1::{
    self, car_service_client::CarServiceClient, join_request::Message as FromCar,
    join_response::Message as ToCar,
};
use hoistway_wire::{Clock, decode, encode};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use tokio::{
    sync::mpsc,
    time::{Instant, sleep, sleep_until},
};
use tokio_stream::wrappers::UnboundedReceiverStream;

const HEARTBEAT: Duration = Duration::from_millis(250);
const FALLBACK_AFTER: Duration = Duration::from_secs(2);
const RETRY: Duration = Duration::from_millis(100);

/// How a car differs from the ideal one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Quirk {
    /// It says that it holds its doors, and does not.
    IgnoresDoorHolds,
    HoldsDoorsInSilence,
    /// It says that it refuses locked floors, and lights one.
    IgnoresLocks,
    /// It refuses them, but has no passenger service through which to press its buttons.
    KeepsLocks,
    RefusesRequestsForLockedFloors,
    /// It says that it suspends its fallback service, and knows only one of the two reasons.
    FallsBackInAFire,
    FallsBackWhenOut,
    IgnoresReservations,
    IgnoresItsLease,
    EndsReservationsWithItsStream,
    None,
    OpensWhileLevelling,
    Relevels,
    /// Its position is a little off, and its load trembles around nothing.
    NoisySensors,
    WholeFloorsOnly,
    RestsOpen,
    /// It has a contact for shut doors, and none for their moving.
    OpenOrShutOnly,
    DarkensButtonAsItBrakes,
    AcceptsCallsLate,
    ExitsAtAnotherTimeScale,
    TakesNoCallsAtAnotherTimeScale,

    AnswersAsItBrakes,
    OpensAtRunToFloor,
    IgnoresCallsInFlight,
    /// Its `next_floor` is the next that it will pass, even when it is too late to stop there.
    OverstatesItsBrakes,
    IgnoresCallsWhileClosing,
    RefusesCallsInFlight,
    StaysInInspection,
    /// After a call it rests with its doors open, and only another call shuts them.
    StaysOpenForRunTo,
    KeepsEpochIn32Bits,
    Floods,
}

/// Keeps car A joined to whatever listens at the address.
pub(super) async fn run(address: SocketAddr, quirk: Quirk) -> Infallible {
    let mut rig = None;
    while follow(address, quirk, &mut rig).await.is_none() {
        rig.iter_mut().for_each(Rig::go_on_alone);
        sleep(RETRY).await;
    }
    std::future::pending().await
}

/// Follows one stream to its end. `Some` means that the car has given up for good.
async fn follow(address: SocketAddr, quirk: Quirk, rig: &mut Option<Rig>) -> Option<()> {
    let (outbox, requests) = mpsc::unbounded_channel();
    let send = |message| outbox.send(v1::JoinRequest { message: Some(message) }).ok();
    let holds_doors = matches!(quirk, Quirk::IgnoresDoorHolds | Quirk::HoldsDoorsInSilence);
    let abilities = Some(v1::Abilities {
        holds_doors,
        refuses_locked_floors: matches!(
            quirk,
            Quirk::IgnoresLocks | Quirk::KeepsLocks | Quirk::RefusesRequestsForLockedFloors
        ),
        can_be_reserved: matches!(
            quirk,
            Quirk::IgnoresReservations
                | Quirk::IgnoresItsLease
                | Quirk::EndsReservationsWithItsStream
        ),
        suspends_fallback: matches!(quirk, Quirk::FallsBackInAFire | Quirk::FallsBackWhenOut),
    });
    let hello =
        v1::Hello { car: "A".into(), instance: "rig".into(), abilities, ..Default::default() };
    send(FromCar::Hello(hello))?;
    let mut client = CarServiceClient::connect(format!("http://{address}")).await.ok()?;
    let mut inbox = client.join(UnboundedReceiverStream::new(requests)).await.ok()?.into_inner();
    let Some(ToCar::Welcome(welcome)) = inbox.message().await.ok()??.message else { return None };
    let time_scale = welcome.clock?.time_scale;
    if quirk == Quirk::ExitsAtAnotherTimeScale && time_scale != 1.0 {
        return Some(());
    }
    let silence = Duration::from_secs_f64(welcome.silence_wall_s);
    let rig = rig.get_or_insert_with(|| Rig::new(welcome, quirk));
    rig.clock.rescale(time_scale);
    if rig.lost_at.take().is_some_and(|at| at.elapsed() > FALLBACK_AFTER) {
        rig.catch_up();
        rig.car.set_controlled(true, rig.clock.now());
    }
    if quirk == Quirk::EndsReservationsWithItsStream {
        let held = rig.car.state().revision;
        let revision = Revision { number: held.number + 1, ..held };
        rig.car.assign(Assignment { revision, ..Assignment::default() }, rig.clock.now());
    }
    let mut heard = Instant::now();
    loop {
        for state in rig.catch_up() {
            send(FromCar::State(encode::car_state(&state)))?;
        }
        tokio::select! {
            biased;
            message = inbox.message() => {
                let Some(ToCar::Assignment(assignment)) = message.ok()??.message else { continue };
                rig.assign(&assignment);
                heard = Instant::now();
            }
            () = sleep_until(heard + silence) => return None,
            () = rig.clock.sleep_until(rig.car.next_wake()) => {}
            () = sleep(rig.period()) => {}
        }
    }
}

struct Rig {
    quirk: Quirk,
    building: Arc<hoistway_model::Building>,
    clock: Clock,
    car: Car,
    random: Pcg64,
    came: Direction,
    /// The calls that the state machine has been given, and those that it never will be.
    given: Vec<CallId>,
    lost: Vec<CallId>,
    is_held_open: bool,
    lost_at: Option<Instant>,
}

impl Rig {
    fn new(welcome: v1::Welcome, quirk: Quirk) -> Self {
        let building = Arc::new(decode::building(welcome.building).unwrap());
        let clock = decode::clock(welcome.clock).unwrap();
        Self {
            car: Car::new(building.clone(), CarId(0), Level(0), clock.now()),
            random: Pcg64::seed_from_u64(1),
            came: Direction::Up,
            given: Vec::new(),
            lost: Vec::new(),
            is_held_open: false,
            lost_at: None,
            quirk,
            building,
            clock,
        }
    }

    /// Takes a step without a controller.
    fn go_on_alone(&mut self) {
        if self.lost_at.get_or_insert_with(Instant::now).elapsed() > FALLBACK_AFTER {
            self.car.set_controlled(false, self.clock.now());
            self.catch_up();
        }
    }

    fn period(&self) -> Duration {
        match self.quirk {
            Quirk::Floods | Quirk::OverstatesItsBrakes => Duration::from_millis(10),
            _ => HEARTBEAT,
        }
    }

    /// Runs the empty car up to now, and gives each state on the way.
    fn catch_up(&mut self) -> Vec<CarState> {
        let (now, mut states) = (self.clock.now(), Vec::new());
        loop {
            states.extend(self.car.poll_state());
            match self.car.poll_event() {
                Some(DoorEvent::Free) => {
                    self.car.pass(Passage { step: Step::Nobody, aboard: 0 }, now);
                }
                Some(_) => {}
                None if self.car.next_wake() <= now => self.car.advance(self.car.next_wake()),
                None => break,
            }
        }
        self.car.advance(now);
        let repeats = if self.quirk == Quirk::Floods { 20 } else { usize::from(states.is_empty()) };
        states.extend(vec![self.car.state(); repeats]);
        states.into_iter().map(|state| self.show(state)).collect()
    }

    fn assign(&mut self, assignment: &v1::Assignment) {
        let mut assignment: Assignment = decode::assignment(assignment, &self.building).unwrap();
        let state = self.car.state();
        let is_deaf = match self.quirk {
            Quirk::IgnoresCallsInFlight => state.moving.is_some(),
            Quirk::IgnoresCallsWhileClosing => state.doors == Doors::Closing,
            _ => false,
        };
        for (id, call) in &assignment.hall_calls {
            let is_spared = self.quirk == Quirk::IgnoresCallsWhileClosing
                && call.landing != Landing(state.next_level.0);
            let is_lost = is_deaf && !is_spared && !self.given.contains(id);
            if is_lost { &mut self.lost } else { &mut self.given }.push(*id);
        }
        assignment.hall_calls.retain(|(id, _)| !self.lost.contains(id));
        match self.quirk {
            Quirk::IgnoresDoorHolds => assignment.door_holds = Default::default(),
            Quirk::IgnoresLocks => {
                self.car.press(std::mem::take(&mut assignment.locked), self.clock.now())
            }
            Quirk::RefusesRequestsForLockedFloors => {
                assignment.car_calls.retain(|it| !assignment.locked.contains(it.1))
            }
            Quirk::FallsBackInAFire => assignment.fire_recall = false,
            Quirk::FallsBackWhenOut => assignment.out_of_group = false,
            Quirk::IgnoresReservations => assignment.reservation = None,
            Quirk::IgnoresItsLease => {
                assignment.reservation.iter_mut().for_each(|it| it.left_s = 1e9)
            }
            Quirk::KeepsEpochIn32Bits => assignment.revision.epoch &= u64::from(u32::MAX),
            Quirk::StaysOpenForRunTo if self.is_held_open => assignment.run_to = None,
            Quirk::OpensAtRunToFloor if assignment.revision > state.revision => {
                self.car.press(
                    assignment.run_to.iter().map(|to| Landing(to.0)).collect(),
                    self.clock.now(),
                );
            }
            _ => {}
        }
        self.car.assign(assignment, self.clock.now());
    }

    /// What the car reports, when this is the truth.
    fn show(&mut self, mut state: CarState) -> CarState {
        self.came = state.moving.unwrap_or(self.came);
        self.is_held_open = state.moving.is_none() && (self.is_held_open || state.doors.admit());
        let onwards = if self.came == Direction::Up { 1.0 } else { -1.0 };
        let is_idle = state.moving.is_none() && state.lantern.is_none();
        match self.quirk {
            Quirk::OpensWhileLevelling if state.doors == Doors::Opening => {
                (state.moving, state.braking) = (Some(self.came), true);
                state.position -= 0.05 * onwards;
            }
            Quirk::Relevels if state.doors == Doors::Open => {
                state.moving = Some(self.came.reverse());
                state.position += 0.01 * onwards;
            }
            Quirk::NoisySensors => {
                state.position -= 0.002;
                state.load_percent = Some(self.random.random_range(-3.0..3.0));
            }
            Quirk::WholeFloorsOnly if state.moving.is_some() => {
                state.position = (state.position * onwards).floor() * onwards;
                let after = state.position + onwards;
                state.next_level = Level(after.min(self.top()) as u8);
                state.braking = false;
            }
            Quirk::RestsOpen if is_idle => state.doors = Doors::Open,
            Quirk::StaysOpenForRunTo if is_idle && self.is_held_open => state.doors = Doors::Open,
            Quirk::OpenOrShutOnly if state.doors != Doors::Closed => state.doors = Doors::Open,
            Quirk::DarkensButtonAsItBrakes if state.braking => {
                state.car_calls.remove(Landing(state.next_level.0));
            }
            Quirk::AcceptsCallsLate => state.accepts_hall_calls = state.revision.epoch > 0,
            Quirk::TakesNoCallsAtAnotherTimeScale => {
                state.accepts_hall_calls = self.clock.time_scale() == 1.0;
            }
            Quirk::AnswersAsItBrakes if state.braking => state.answered.extend(self.given.last()),
            Quirk::OverstatesItsBrakes if state.moving.is_some() && !state.braking => {
                let ahead = (state.position * onwards + 1.0).floor() * onwards;
                state.next_level = Level(ahead as u8);
            }
            Quirk::RefusesCallsInFlight => state.accepts_hall_calls = state.moving.is_none(),
            Quirk::StaysInInspection => state.mode = Mode::Inspection,
            _ => {}
        }
        state
    }

    fn top(&self) -> f64 {
        (self.building.landing_count() - 1) as f64
    }
}
