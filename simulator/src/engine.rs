//! The event loop: cars, crowd and controller, with no delay between them.

use std::sync::Arc;

use hoistway_group::Resume;
use hoistway_model::{
    Building, Car, CarId, DoorEvent, Imperfections, Level, Passage, Sensors, Step, Time,
};
use hoistway_passengers::{Action, Answer, Crowd, Habits, Meter, Outcome, StuckButton, Trip};

use crate::{Controller, Effect, Event, Observer, Stall, guard::Guard};

/// What came of one simulation.
#[derive(Clone, Debug)]
pub struct Run {
    /// How many people were to travel, less those who were turned away.
    pub passengers: usize,
    /// How many reached their floor.
    pub delivered: usize,
    /// How many left, because their floor was locked.
    pub turned_away: usize,
    /// What happened to them.
    pub outcomes: Vec<Outcome>,
    /// Door openings, over all cars.
    pub stops: u64,
    /// Floors travelled, over all cars.
    pub floors_travelled: u64,
    /// What the cars did.
    pub meter: Meter,
    /// The time of the last event.
    pub ended: Time,
    /// Why the run ended early, if it did.
    pub stall: Option<Stall>,
}

struct Shaft {
    car: Car,
    imperfections: Imperfections,
    sensors: Sensors,
    level: Level,
    /// Its agent has died, and none has taken over yet.
    is_down: bool,
}

/// One simulation, ready to run.
pub struct Engine<'a, C, O> {
    controller: &'a mut C,
    observer: &'a mut O,
    building: Arc<Building>,
    shafts: Vec<Shaft>,
    crowd: Crowd,
    guard: Guard,
    meter: Meter,
    /// The run ends once more people than this are waiting or riding.
    most_under_way: usize,
    now: Time,
    /// The controller has heard something since it last settled.
    unsettled: bool,
    floors_travelled: u64,
}

impl<'a, C: Controller, O: Observer> Engine<'a, C, O> {
    /// Time 0, with each car empty at its home floor. The trips are in order of time. People have
    /// badges for the floors that the building file locks.
    pub fn new(
        building: Arc<Building>,
        trips: Vec<Trip>,
        controller: &'a mut C,
        observer: &'a mut O,
    ) -> Self {
        let now = Time(0.0);
        let shaft = |id| {
            let level = building.car(id).home;
            Shaft {
                car: Car::new(building.clone(), id, level, now),
                imperfections: Imperfections::default(),
                sensors: Sensors::new(0, 1.0),
                level,
                is_down: false,
            }
        };
        let guard = Guard::new(&building, trips.last().map_or(now, |trip| trip.at));
        let mut crowd = Crowd::new(building.clone(), trips);
        crowd.see_locks(building.locked_at_first(), building.locked_at_first());
        Self {
            controller,
            observer,
            shafts: building.car_ids().map(shaft).collect(),
            guard,
            meter: Meter::new(building.clone()),
            most_under_way: usize::MAX,
            crowd,
            building,
            now,
            unsettled: false,
            floors_travelled: 0,
        }
    }

    /// Gives each car the imperfections that `of` names for it. The seed draws their noise.
    pub fn with_imperfections(
        mut self,
        mut of: impl FnMut(CarId) -> Imperfections,
        seed: u64,
    ) -> Self {
        for (id, shaft) in self.building.car_ids().zip(&mut self.shafts) {
            shaft.imperfections = of(id);
            shaft.car = shaft.car.clone().with(shaft.imperfections);
            shaft.sensors = Sensors::new(seed.rotate_left(8) ^ u64::from(id.0), 1.0);
        }
        self
    }

    /// Gives people these habits. The seed draws who has which.
    pub fn with_habits(mut self, habits: Habits, seed: u64) -> Self {
        self.crowd.set_habits(habits, seed);
        self
    }

    /// Makes these buttons stick.
    pub fn with_stuck_buttons(mut self, buttons: &[StuckButton]) -> Self {
        self.crowd.stick(buttons);
        self
    }

    /// Gives the run up as saturated once more than so many people are waiting or riding.
    pub fn with_limit(self, most_under_way: usize) -> Self {
        Self { most_under_way, ..self }
    }

    /// Runs until everyone has arrived or the run stalls.
    pub fn run(mut self) -> Run {
        let stall = self.play().err().filter(|_| !self.crowd.is_done());
        Run {
            passengers: self.crowd.outcomes().len() - self.crowd.turned_away(),
            turned_away: self.crowd.turned_away(),
            delivered: self.crowd.delivered(),
            stops: self.crowd.stops(),
            outcomes: self.crowd.into_outcomes(),
            floors_travelled: self.floors_travelled,
            meter: self.meter,
            ended: self.now,
            stall,
        }
    }

    fn play(&mut self) -> Result<(), Stall> {
        for car in self.building.car_ids() {
            self.controller.introduce(
                car,
                self.shafts[car.index()].imperfections.abilities(),
                self.now,
            );
            self.tend(car);
        }
        self.settle()?;
        while !self.crowd.is_done() || self.awaits_errands() {
            let (car, car_wake) = self.next_car();
            let crowd_wake = self.crowd.next_wake();
            let next = crowd_wake.min(car_wake).min(self.controller.next_wake()).max(self.now);
            if next > self.now {
                self.observer.see(Event::Settled, self.now);
            }
            self.guard.wait_for(self.controller.busy_until());
            self.guard.step(next)?;
            self.now = next;
            // People go first on a tie, so whoever comes as the dwell ends still boards.
            if crowd_wake <= next {
                self.crowd.advance(next);
                if self.crowd.under_way() > self.most_under_way {
                    return Err(Stall::Saturated);
                }
                self.act();
            } else if car_wake <= next {
                self.tend(car);
            } else {
                self.unsettled = true;
            }
            self.settle()?;
        }
        Ok(())
    }

    fn awaits_errands(&mut self) -> bool {
        self.controller.last_errand().map(|sets_out| self.guard.wait_for(sets_out)).is_some()
    }

    fn next_car(&self) -> (CarId, Time) {
        let running = self.shafts.iter().zip(0..).filter(|(shaft, _)| !shaft.is_down);
        let wakes =
            running.map(|(s, id)| (CarId(id), s.car.next_wake().min(s.sensors.next_wake())));
        wakes.fold(
            (CarId(0), Time::NEVER),
            |first, wake| if wake.1 < first.1 { wake } else { first },
        )
    }

    /// Passes assignments and states back and forth until neither side has more to say.
    fn settle(&mut self) -> Result<(), Stall> {
        while std::mem::take(&mut self.unsettled) {
            self.guard.step(self.now)?;
            self.controller.settle(self.now);
            while let Some(effect) = self.controller.poll_effect() {
                self.guard.step(self.now)?;
                self.apply(effect);
            }
        }
        Ok(())
    }

    fn apply(&mut self, effect: Effect) {
        let now = self.now;
        match effect {
            Effect::Assign(id, assignment) => self.change(id, |engine| {
                engine.observer.see(Event::Assigned(id, &assignment), now);
                engine.shafts[id.index()].car.assign(assignment, now);
            }),
            Effect::Condition(id, condition) => self.change(id, |engine| {
                engine.observer.see(Event::Condition(id, condition), now);
                let car = &mut engine.shafts[id.index()].car;
                car.set_condition(condition, now);
                car.press(engine.crowd.riders(id), now);
                car.show_card(engine.crowd.riders(id), now);
            }),
            Effect::Controlled(id, is) => {
                self.change(id, |engine| engine.shafts[id.index()].car.set_controlled(is, now))
            }
            Effect::Silent(id) => {
                self.change(id, |engine| engine.shafts[id.index()].car.end_door_holds(now))
            }
            Effect::Pressed(id, floor) => self.change(id, |engine| {
                engine.shafts[id.index()].car.press([floor].into_iter().collect(), now)
            }),
            Effect::Crash(id) => {
                self.shafts[id.index()].is_down = true;
                self.observer.see(Event::Crashed(id), now);
                self.crowd.see(id, DoorEvent::Closing, now);
            }
            Effect::Restart(id, Resume { level, car_calls }) => {
                let shaft = &mut self.shafts[id.index()];
                (shaft.car, shaft.is_down) = (
                    Car::new(self.building.clone(), id, level, now).with(shaft.imperfections),
                    false,
                );
                shaft.car.pass(Passage { step: Step::Nobody, aboard: self.crowd.aboard(id) }, now);
                shaft.car.press(car_calls | self.crowd.riders(id), now);
                self.tend(id);
            }
            Effect::Dark(call) => self.crowd.see_dark(call, now),
            Effect::Locked { floors, badges } => self.crowd.see_locks(floors, badges),
            Effect::Answer(ticket, answer) => self.crowd.hear(ticket, answer, now),
            Effect::Promised(id, car, cause) => {
                self.observer.see(Event::Promised(id, car, cause), now);
                self.crowd.see_promise(id, car, now);
            }
            Effect::Ended(id, ending) => {
                self.observer.see(Event::Ended(id, ending), now);
                self.crowd.see_ended(id);
            }
            Effect::Displayed(open) => {
                for id in Vec::from_iter(self.crowd.destination_calls()) {
                    match open.iter().find(|open| open.0 == id) {
                        Some(&(_, car)) => self.crowd.see_promise(id, car, now),
                        None => self.crowd.see_ended(id),
                    }
                }
            }
            Effect::RecallLifted => {
                self.building.buttons().for_each(|call| self.crowd.see_dark(call, now))
            }
        }
        self.act();
    }

    /// What the car was due to do at this instant, it does before the change.
    fn change(&mut self, id: CarId, change: impl FnOnce(&mut Self)) {
        if !self.shafts[id.index()].is_down {
            self.tend(id);
            while self.shafts[id.index()].car.next_wake() <= self.now {
                self.tend(id);
            }
            change(self);
            self.tend(id);
        }
    }

    /// Brings a car up to the present. Its state goes out before its door events, so that the
    /// controller knows of closing doors before the press of someone whom they left behind.
    fn tend(&mut self, id: CarId) {
        self.shafts[id.index()].car.advance(self.now);
        loop {
            self.report(id);
            let shaft = &mut self.shafts[id.index()];
            let Some(event) = shaft.car.poll_event() else { break };
            self.observer.see(Event::Door(id, event), self.now);
            if let Some(passage) = self.crowd.see(id, event, self.now) {
                if passage.step != Step::Nobody {
                    self.guard.note_progress(self.now);
                }
                self.observer.see(Event::Passed(id, passage), self.now);
                shaft.car.pass(passage, self.now);
                // Whoever has got this far has the right to their floor.
                if let Step::Boards(floor) = passage.step {
                    shaft.car.show_card([floor].into_iter().collect(), self.now);
                }
            }
        }
        self.act();
    }

    /// The observer sees the car as it is, and the controller as its sensors have it.
    fn report(&mut self, id: CarId) {
        let Shaft { car, sensors, level, .. } = &mut self.shafts[id.index()];
        let reported = if let Some(state) = car.poll_state() {
            self.floors_travelled += u64::from(level.distance(state.next_level));
            *level = state.next_level;
            self.meter.see(id, &state, self.crowd.aboard(id), self.now);
            self.observer.see(Event::State(id, &state), self.now);
            Some(sensors.read(car, state))
        } else {
            (sensors.next_wake() <= self.now).then(|| sensors.poll(car)).flatten()
        };
        if let Some(state) = reported {
            self.controller.report(id, state, self.now);
            self.unsettled = true;
        }
    }

    fn act(&mut self) {
        while let Some(action) = self.crowd.poll_action() {
            match action {
                Action::Press(call) | Action::PressWithPriority(call) => {
                    if self.controller.press(call, action != Action::Press(call), self.now) {
                        self.observer.see(Event::Pressed(call), self.now);
                    }
                    self.unsettled = true;
                }
                Action::Key(ticket, call) => {
                    let answer = self.controller.key_in(ticket, call, self.now);
                    if let Some(Answer::Accepted(id, car)) = answer {
                        self.observer.see(Event::Keyed(id, call, car), self.now);
                    }
                    answer.into_iter().for_each(|answer| self.crowd.hear(ticket, answer, self.now));
                    self.unsettled = true;
                }
                Action::Approach(car) => {
                    self.shafts[car.index()].car.approach(self.now);
                    self.tend(car);
                }
            }
        }
    }
}
