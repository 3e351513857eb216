//! The event loop: cars, crowd and controller, with no delay between them.

use std::sync::Arc;

use hoistway_loadgen::{Action, Crowd, Outcome, Trip};
use hoistway_model::{Building, Car, CarId, DoorEvent, Floor, Step, Time};

use crate::{Controller, Event, Observer, Stall, guard::Guard};

/// What came of one simulation.
#[derive(Clone, Debug)]
pub struct Run {
    /// How many people were to travel.
    pub passengers: usize,
    /// How many reached their floor.
    pub delivered: usize,
    /// What happened to them.
    pub outcomes: Vec<Outcome>,
    /// Door openings, over all cars.
    pub stops: u64,
    /// Floors travelled, over all cars.
    pub floors_travelled: u64,
    /// The time of the last event.
    pub ended: Time,
    /// Why the run ended early, if it did.
    pub stall: Option<Stall>,
}

struct Shaft {
    car: Car,
    floor: Floor,
    open: bool,
}

/// One simulation, ready to run.
pub struct Engine<'a, C, O> {
    controller: &'a mut C,
    observer: &'a mut O,
    shafts: Vec<Shaft>,
    crowd: Crowd,
    guard: Guard,
    now: Time,
    /// The controller has heard something since it last settled.
    unsettled: bool,
    passengers: usize,
    stops: u64,
    floors_travelled: u64,
}

impl<'a, C: Controller, O: Observer> Engine<'a, C, O> {
    /// Time 0, with each car empty at its home floor. The trips are in order of time.
    pub fn new(
        building: Arc<Building>,
        trips: Vec<Trip>,
        controller: &'a mut C,
        observer: &'a mut O,
    ) -> Self {
        let now = Time(0.0);
        let shaft = |id| {
            let floor = building.car(id).home;
            Shaft { car: Car::new(building.clone(), id, floor, now), floor, open: false }
        };
        Self {
            controller,
            observer,
            shafts: building.car_ids().map(shaft).collect(),
            guard: Guard::new(&building, trips.last().map_or(now, |trip| trip.at)),
            passengers: trips.len(),
            crowd: Crowd::new(building, trips),
            now,
            unsettled: false,
            stops: 0,
            floors_travelled: 0,
        }
    }

    /// Runs until everyone has arrived or the run stalls.
    pub fn run(mut self) -> Run {
        let stall = self.play().err();
        Run {
            passengers: self.passengers,
            delivered: self.crowd.delivered(),
            outcomes: self.crowd.into_outcomes(),
            stops: self.stops,
            floors_travelled: self.floors_travelled,
            ended: self.now,
            stall,
        }
    }

    fn play(&mut self) -> Result<(), Stall> {
        (0..self.shafts.len()).for_each(|car| self.tend(CarId(car as u8)));
        self.settle()?;
        while !self.crowd.is_done() {
            let (car, car_wake) = self.next_car();
            let crowd_wake = self.crowd.next_wake();
            let next = crowd_wake.min(car_wake).min(self.controller.next_wake()).max(self.now);
            if next > self.now {
                self.observer.see(Event::Settled, self.now);
            }
            self.guard.step(next)?;
            self.now = next;
            // People go first on a tie, so whoever comes as the dwell ends still boards.
            if crowd_wake <= next {
                self.crowd.advance(next);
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

    fn next_car(&self) -> (CarId, Time) {
        let wakes = self.shafts.iter().zip(0..).map(|(s, id)| (CarId(id), s.car.next_wake()));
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
            while let Some((car, assignment)) = self.controller.poll_assignment() {
                self.guard.step(self.now)?;
                // What the car was due to do at this instant, it does under its old assignment.
                self.tend(car);
                self.observer.see(Event::Assigned(car, &assignment), self.now);
                self.shafts[car.index()].car.assign(assignment, self.now);
                self.tend(car);
            }
        }
        Ok(())
    }

    /// Brings a car up to the present. Its state goes out before its door events, so that the
    /// controller knows of closing doors before the press of someone whom they left behind.
    fn tend(&mut self, id: CarId) {
        self.shafts[id.index()].car.advance(self.now);
        loop {
            self.report(id);
            let shaft = &mut self.shafts[id.index()];
            let Some(event) = shaft.car.poll_event() else { break };
            let was_open = std::mem::replace(&mut shaft.open, event != DoorEvent::Closing);
            self.stops += u64::from(shaft.open && !was_open);
            self.observer.see(Event::Door(id, event), self.now);
            if let Some(passage) = self.crowd.see(id, event, self.now) {
                if passage.step != Step::Nobody {
                    self.guard.note_progress(self.now);
                }
                self.observer.see(Event::Passed(id, passage), self.now);
                shaft.car.pass(passage, self.now);
            }
        }
        self.act();
    }

    fn report(&mut self, id: CarId) {
        let shaft = &mut self.shafts[id.index()];
        let Some(state) = shaft.car.poll_state() else { return };
        self.floors_travelled += u64::from(shaft.floor.distance(state.next_floor));
        shaft.floor = state.next_floor;
        self.observer.see(Event::State(id, &state), self.now);
        self.controller.report(id, state, self.now);
        self.unsettled = true;
    }

    fn act(&mut self) {
        while let Some(action) = self.crowd.poll_action() {
            match action {
                Action::Press(call) => {
                    if self.controller.press(call, self.now) {
                        self.observer.see(Event::Pressed(call), self.now);
                    }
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
