//! Drives a real group whose only car is the one being checked.

use std::time::Duration;

use hoistway_group::{Availability, Command, Group, GroupSetup, Lockstep, Output};
use hoistway_model::{Abilities, CarSpec, CarState, Doors, HallCall, Time};
use tokio::time::Instant;

use crate::session::{Outcome, SILENCE, Session, is_in_service};

pub(super) struct Trial<'a> {
    car: &'a mut Session,
    lockstep: Lockstep,
    /// What a sound car needs for the longest step.
    step_s: f64,
    /// While the group finds the car overdue: what it did, and when that becomes a failure.
    overdue: Option<(&'static str, Instant)>,
}

impl<'a> Trial<'a> {
    /// Hands the car to a group with the default settings, which goes on from the session's ids.
    pub(super) fn begin(car: &'a mut Session, step_s: f64) -> Outcome<Self> {
        let (building, settings, now) =
            (car.building().clone(), Default::default(), car.clock().now());
        let setup = GroupSetup {
            epoch: car.assignment.revision.epoch,
            first_id: car.new_id().0.max(car.assignment.revision.number + 1),
            time_scale: car.clock().time_scale(),
            // The session itself watches for silence.
            heartbeats: false,
            is_alone: false,
            is_watching: false,
        };
        let mut lockstep = Lockstep::new(building.clone(), &settings);
        lockstep.group = Group::new(building, &settings, setup, now);
        lockstep.group.connect(car.id(), "check-car", now).map_err(|why| why.to_string())?;
        let limitations = car.abilities.limitations;
        lockstep.group.set_abilities(
            car.id(),
            Abilities { limitations, ..Default::default() },
            now,
        );
        lockstep.group.report(car.id(), car.state.clone(), now);
        car.relay(lockstep.group.assignment(car.id()).clone());
        Ok(Self { car, lockstep, step_s, overdue: None })
    }

    pub(super) fn spec(&self) -> &CarSpec {
        self.car.spec()
    }

    pub(super) fn state(&self) -> &CarState {
        &self.car.state
    }

    pub(super) fn is_lit(&self, call: HallCall) -> bool {
        self.lockstep.group.is_lit(call)
    }

    pub(super) fn is_all_dark(&self) -> bool {
        self.lockstep.group.hall_calls().next().is_none()
    }

    pub(super) fn press(&mut self, call: HallCall) -> Outcome {
        self.ask(Command::Press { call, is_priority: false }).map(drop)
    }

    /// Says whether the button was still lit.
    pub(super) fn cancel(&mut self, call: HallCall) -> Outcome<bool> {
        self.ask(Command::Cancel(call))
    }

    pub(super) fn takes_car_calls(&self) -> bool {
        !self.car.abilities.limitations.takes_no_car_calls
    }

    /// Sends the car to this button's landing with a car call, or else with the button itself.
    pub(super) fn send_to(&mut self, call: HallCall) -> Outcome {
        if !self.takes_car_calls() {
            return self.press(call);
        }
        self.ask(Command::PressInCar(self.car.id(), call.landing)).map(drop)
    }

    fn ask(&mut self, command: Command) -> Outcome<bool> {
        let reply = self.lockstep.group.handle(command.into(), self.car.clock().now());
        reply.map(|reply| reply.is_change).map_err(|why| why.to_string())
    }

    /// Runs the group until `is_done`. Running out of time means that the car did not do `what`.
    pub(super) async fn expect(
        &mut self,
        what: &str,
        is_done: impl Fn(&Self) -> Outcome<bool>,
    ) -> Outcome {
        self.expect_within(what, self.step_s, is_done).await
    }

    /// The same, for something that should take `building_s`.
    pub(super) async fn expect_within(
        &mut self,
        what: &str,
        building_s: f64,
        is_done: impl Fn(&Self) -> Outcome<bool>,
    ) -> Outcome {
        let limit = self.car.allow(building_s);
        let is_done = self.run(limit, is_done).await?;
        is_done.then_some(()).ok_or_else(|| format!("it did not {what} within {limit:.1?}"))
    }

    /// Runs the group until `is_done`, and says whether that came within `building_s`.
    pub(super) async fn follow(
        &mut self,
        building_s: f64,
        is_done: impl Fn(&Self) -> Outcome<bool>,
    ) -> Outcome<bool> {
        self.run(self.car.wall(building_s), is_done).await
    }

    async fn run(
        &mut self,
        limit: Duration,
        is_done: impl Fn(&Self) -> Outcome<bool>,
    ) -> Outcome<bool> {
        let deadline = Instant::now() + limit;
        loop {
            self.settle()?;
            if is_done(self)? {
                return Ok(true);
            }
            if Instant::now() >= deadline {
                return Ok(false);
            }
            let wake = self.car.clock().deadline(self.lockstep.group.next_wake());
            if self.car.listen(deadline.min(wake)).await? {
                self.report()?;
            }
        }
    }

    /// A state alone makes a car stuck only if it has gone by a call.
    fn report(&mut self) -> Outcome {
        is_in_service(self.state())
            .map_err(|cause| format!("{cause} on its way, so the group takes its calls away"))?;
        let (now, was_stuck) = (self.now(), self.is_stuck());
        self.lockstep.group.report(self.car.id(), self.car.state.clone(), now);
        if self.is_stuck() && !was_stuck {
            return Err(stuck(
                "it passed a call that it held; next_floor must be a floor where it can still stop",
            ));
        }
        Ok(())
    }

    /// Lets the group plan, and sends what it decides.
    fn settle(&mut self) -> Outcome {
        self.lockstep.settle(self.now(), &|| false);
        while let Some(output) = self.lockstep.group.poll_output() {
            match output {
                Output::Assign(car, assignment) if car == self.car.id() => {
                    self.car.relay(assignment)
                }
                _ => {}
            }
        }
        let found = || (symptom(self.state()), Instant::now() + self.leeway());
        self.overdue = self.is_stuck().then(|| self.overdue.unwrap_or_else(found));
        match self.overdue {
            Some((symptom, until)) if Instant::now() >= until => Err(stuck(symptom)),
            _ => Ok(()),
        }
    }

    /// Where time runs fast, a pause of the host can make a sound car overdue. So it gets this long
    /// to recover, which is nothing at time scale 1.
    fn leeway(&self) -> Duration {
        SILENCE.saturating_sub(self.car.wall(SILENCE.as_secs_f64()))
    }

    fn is_stuck(&self) -> bool {
        self.lockstep.group.car(self.car.id()).availability() == Availability::Stuck
    }

    fn now(&self) -> Time {
        self.car.clock().now()
    }
}

fn symptom(state: &CarState) -> &'static str {
    match (state.doors, state.moving) {
        (Doors::Closed, None) => "it stood still with work to do",
        (Doors::Closed, Some(_)) => "next_floor did not advance as fast as the building file says",
        _ => "its doors stayed open",
    }
}

fn stuck(symptom: &str) -> String {
    format!("the group found it stuck: {symptom}")
}
