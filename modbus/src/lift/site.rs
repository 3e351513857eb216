//! All that lies between the simulated cars, their passengers and the devices: the buttons, the lamps, and
//! the building's own control, which has the buttons whenever no gateway does.

use std::{
    collections::VecDeque,
    sync::Arc,
    thread,
    time::{Duration, Instant},
};

use hoistway_dispatch::{Kind, Settings};
use hoistway_gateway::{Board, Device, DeviceError, Poll};
use hoistway_group::{Command, Lockstep, Output};
use hoistway_model::{
    Abilities, Assignment, Building, CarId, CarState, DestinationCall, HallCall, Revision, Time,
};
use hoistway_passengers::{Answer, Ticket};
use hoistway_simulator::{Controller, Effect};
use parking_lot::Mutex;

/// How often the simulation looks at its board.
const SCAN_WALL_S: f64 = 0.004;
/// The building's own control takes the buttons back once the heartbeat has stood still for this long.
const HEARTBEAT_PATIENCE: Duration = Duration::from_secs(3);
/// A finger stays on a button for this long, and for at least so many polls.
const PRESS_S: f64 = 0.4;
const PRESS_POLLS: f64 = 3.0;

/// The board, which the servers and the simulation share.
pub(super) struct Wiring {
    board: Board,
    /// When the heartbeat last changed, or without one when anything was last written.
    heard_at: Option<Instant>,
}

impl Wiring {
    pub(super) fn new(board: Board) -> Self {
        Self { board, heard_at: None }
    }

    pub(super) fn poll(
        &mut self,
        device: &Device,
        poll: &Poll,
    ) -> Result<Vec<Vec<u16>>, DeviceError> {
        let (before, values) = (self.board.is_heartbeat_on(), self.board.poll(device, poll)?);
        if !poll.writes.is_empty() && (before.is_none() || before != self.board.is_heartbeat_on()) {
            self.heard_at = Some(Instant::now());
        }
        Ok(values)
    }

    /// With no heartbeat, nothing could switch them back.
    fn has_gateway_the_buttons(&self) -> bool {
        let is_for_good = self.board.is_heartbeat_on().is_none();
        self.heard_at.is_some_and(|at| is_for_good || at.elapsed() < HEARTBEAT_PATIENCE)
    }
}

pub(super) struct Site {
    wiring: Arc<Mutex<Wiring>>,
    own_control: Lockstep,
    is_own_in_charge: bool,
    /// For each car, what the gateway has pressed.
    latched: Vec<Assignment>,
    revision: Revision,
    press_s: f64,
    effects: VecDeque<Effect>,
    started: Instant,
    time_scale: f64,
    now: Time,
    is_endless: bool,
}

impl Site {
    pub(super) fn new(
        building: Arc<Building>,
        wiring: Arc<Mutex<Wiring>>,
        time_scale: f64,
        poll_wall_s: f64,
        is_endless: bool,
    ) -> Self {
        let settings = Settings { dispatcher: Kind::Collective, ..Settings::default() };
        Self {
            wiring,
            latched: vec![Assignment::default(); building.cars().len()],
            own_control: Lockstep::new(building, &settings),
            is_own_in_charge: true,
            revision: Revision::default(),
            press_s: PRESS_S.max(PRESS_POLLS * poll_wall_s * time_scale),
            effects: VecDeque::new(),
            started: Instant::now(),
            time_scale,
            now: Time(0.0),
            is_endless,
        }
    }

    /// A car obeys both controls. The building's own finishes the calls that it has.
    fn assign(&mut self, car: CarId) {
        let (own, mut assignment) =
            (self.own_control.group.assignment(car), self.latched[car.index()].clone());
        self.revision.number += 1;
        assignment.hall_calls.extend(&own.hall_calls);
        let run_to = own.run_to.filter(|_| self.is_own_in_charge);
        self.effects.push_back(Effect::Assign(
            car,
            Assignment { revision: self.revision, run_to, ..assignment },
        ));
    }

    fn tend_buttons(&mut self, board: &mut Board, now: Time) {
        let group = &self.own_control.group;
        if self.is_own_in_charge {
            group.building().buttons().for_each(|call| board.set_lamp(call, group.is_lit(call)));
        }
        self.effects.extend(board.tend_buttons(now).into_iter().map(Effect::Dark));
    }
}

impl Controller for Site {
    fn press(&mut self, call: HallCall, _: bool, now: Time) -> bool {
        self.wiring.lock().board.press(call, now + self.press_s);
        let press = Command::Press { call, is_priority: false };
        !self.is_own_in_charge || self.own_control.group.handle(press.into(), now).is_ok()
    }

    fn key_in(&mut self, _: Ticket, _: DestinationCall, _: Time) -> Option<Answer> {
        Some(Answer::Failed)
    }

    fn introduce(&mut self, _: CarId, _: Abilities, _: Time) {}

    fn report(&mut self, car: CarId, state: CarState, now: Time) {
        self.wiring.lock().board.show(car, &state);
        let latched = &mut self.latched[car.index()];
        latched.hall_calls.retain(|it| !state.answered.contains(&it.0));
        self.own_control.group.report(car, state, now);
    }

    /// This is what keeps the simulation to the wall clock.
    fn settle(&mut self, now: Time) {
        thread::sleep(
            Duration::from_secs_f64(now.0 / self.time_scale).saturating_sub(self.started.elapsed()),
        );
        self.now = now;
        self.own_control.settle(now, &|| false);
        while let Some(output) = self.own_control.group.poll_output() {
            if let Output::Assign(car, _) = output {
                self.assign(car);
            }
        }
        let wiring = self.wiring.clone();
        let mut wiring = wiring.lock();
        if self.is_own_in_charge == wiring.has_gateway_the_buttons() {
            self.is_own_in_charge = !self.is_own_in_charge;
            let who =
                if self.is_own_in_charge { "the building's own control" } else { "the gateway" };
            tracing::info!("{who} has the hall buttons");
        }
        while let Some((car, latched)) = wiring.board.poll_assignment() {
            self.latched[car.index()] = latched;
            self.assign(car);
        }
        self.tend_buttons(&mut wiring.board, now);
    }

    fn poll_effect(&mut self) -> Option<Effect> {
        self.effects.pop_front()
    }

    fn next_wake(&self) -> Time {
        self.now + SCAN_WALL_S * self.time_scale
    }

    fn last_errand(&self) -> Option<Time> {
        self.is_endless.then_some(self.now)
    }
}
