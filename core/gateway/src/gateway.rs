//! The gateway: polls, assignments and the group's news go in; polls, states and requests come out.

use std::{collections::VecDeque, sync::Arc};

use hoistway_model::{Assignment, Building, CarState, Doors, HallCall, Time};

use crate::{
    car::{Car, Permit},
    fallback::{self, Fallback},
    landings::{GroupView, Landings, Outcome, Request},
    map::{Map, MapError, Station},
    modbus::{DeviceError, Poll},
};

/// What a gateway learns from the first controller that it hears.
#[derive(Clone, Debug)]
pub struct Setup {
    /// The group's landings and cars.
    pub building: Arc<Building>,
    /// Building seconds in a wall second.
    pub time_scale: f64,
    /// Whether that controller or the gateway itself only watches.
    pub is_watching: bool,
}

impl Setup {
    /// Whether a gateway that was made for one of the two can go on under the other.
    pub fn is_wired_like(&self, other: &Self) -> bool {
        let [ours, theirs] = [self, other].map(|it| {
            let cars = Vec::from_iter(it.building.cars().iter().map(|car| (&car.id, car.serves)));
            (&it.building.layout().labels, cars, it.time_scale)
        });
        ours == theirs
    }
}

/// Something for the driver to act on.
#[derive(Clone, Debug, PartialEq)]
pub enum Output {
    /// Poll the station's device, and answer with [`Gateway::finish_poll`].
    Poll(Station, Poll),
    /// Send the controller this new state of the car at this place in the map.
    State(usize, CarState),
    /// Send the controller this request, and answer with [`Gateway::hear`].
    Request(Request),
    /// Tell whoever reads the log.
    Notice(Notice),
}

/// Something that people should know.
#[derive(Clone, Debug, PartialEq)]
pub enum Notice {
    /// A station has failed for this reason, or with none has recovered.
    Trouble(Station, Option<String>),
    /// The gateway has begun to hand calls to the cars by itself, or with `false` has no more such calls.
    Fallback(bool),
    /// The heartbeat has begun, or with `false` has stopped.
    Heartbeat(bool),
}

/// Speaks for the cars and the hall buttons of one map.
///
/// It needs its building, so a driver makes it only once a controller has been heard. Its time is wall
/// time, which must never go back. The driver repeats these steps:
///
/// 1. It passes on one event:
///    - from a device: [`Gateway::finish_poll`];
///    - from a car's stream: [`Gateway::assign`];
///    - from the group: [`Gateway::see_group`], [`Gateway::lose_group`] or [`Gateway::hear`];
///    - from a controller that has just been found: [`Gateway::set_watching`].
/// 2. It calls [`Gateway::advance`], which it also does when [`Gateway::next_wake`] has come.
/// 3. It empties [`Gateway::poll_output`].
///
/// To stop, it sets the gateway watching, and goes on until [`Gateway::is_released`].
#[derive(Debug)]
pub struct Gateway {
    cars: Vec<Car>,
    landings: Option<Landings>,
    fallback: Fallback,
    is_watching: bool,
    is_falling_back: bool,
    /// What was last put out of each car.
    states: Vec<CarState>,
    outputs: VecDeque<Output>,
}

impl Gateway {
    /// A gateway that has yet to poll anything. Refuses a map that does not fit the building.
    pub fn new(map: &Map, setup: Setup, now: Time) -> Result<Self, MapError> {
        let Setup { building, time_scale, is_watching } = setup;
        map.check(&building)?;
        let cars = Vec::from_iter(map.cars.iter().filter_map(|car| {
            Some(Car::new(
                building.car_named(&car.id).ok()?,
                car,
                map,
                building.clone(),
                time_scale,
            ))
        }));
        let landings = map.landings.as_ref();
        Ok(Self {
            landings: landings.map(|it| {
                Landings::new(it, building, map.poll_wall_s(time_scale), time_scale, now)
            }),
            fallback: Fallback::new(time_scale),
            is_watching,
            is_falling_back: false,
            states: cars.iter().map(Car::state).collect(),
            outputs: VecDeque::new(),
            cars,
        })
    }

    /// A gateway that watches writes nothing, once it has turned off what it had itself turned on.
    pub fn set_watching(&mut self, is_watching: bool) {
        self.is_watching = is_watching;
    }

    /// Whether every output that it has turned on is off again.
    pub fn is_released(&self) -> bool {
        let cars = self.cars.iter().map(|car| &car.poller);
        cars.chain(self.landings.iter().map(|it| &it.poller))
            .all(|poller| poller.outputs.is_released())
    }

    /// The latest state of the car at this place in the map.
    pub fn state(&self, car: usize) -> &CarState {
        &self.states[car]
    }

    /// Takes in an assignment for that car.
    pub fn assign(&mut self, car: usize, assignment: Assignment) {
        self.cars[car].assign(assignment);
        self.report(car);
    }

    /// Takes in the group as it is now.
    pub fn see_group(&mut self, group: GroupView, now: Time) {
        self.landings.iter_mut().for_each(|it| it.see_group(group.clone(), now));
    }

    /// No news of the group comes any more.
    pub fn lose_group(&mut self, now: Time) {
        self.landings.iter_mut().for_each(|it| it.lose_group(now));
    }

    /// Takes in what has come of the latest [`Output::Request`].
    pub fn hear(&mut self, outcome: Outcome, now: Time) {
        self.landings.iter_mut().for_each(|it| it.hear(outcome, now));
    }

    /// Takes in the values that a poll has read, or why it has failed.
    pub fn finish_poll(
        &mut self,
        station: Station,
        answer: Result<Vec<Vec<u16>>, DeviceError>,
        now: Time,
    ) {
        let (before, permit) = (self.trouble(station).cloned(), self.permit());
        match (station, &mut self.landings) {
            (Station::Car(place), landings) => {
                if let Some(call) = self.cars[place].finish_poll(answer, now) {
                    landings.iter_mut().for_each(|it| it.see_answer(call, now));
                    self.fallback.see_answer(call, self.cars[place].id, now);
                }
                self.report(place);
            }
            (Station::Landings, Some(landings)) => {
                let is_coming = |call| self.cars.iter().any(|car| is_coming(car, call));
                landings.finish_poll(answer, permit, is_coming, now);
            }
            (Station::Landings, None) => {}
        }
        if self.trouble(station) != before.as_ref() {
            let notice = Notice::Trouble(station, self.trouble(station).cloned());
            self.outputs.push_back(Output::Notice(notice));
        }
    }

    /// When [`Self::advance`] next has something to do.
    pub fn next_wake(&self) -> Time {
        let cars = self.cars.iter().map(|car| car.poller.next_wake());
        cars.chain(self.landings.iter().map(Landings::next_wake)).fold(Time::NEVER, Time::min)
    }

    /// Begins the polls and the requests that are due.
    pub fn advance(&mut self, now: Time) {
        if self.next_wake() > now {
            return;
        }
        let permit = self.permit();
        if let Some(landings) = &mut self.landings {
            let orphans = if permit == Permit::Work { landings.orphans(now) } else { Vec::new() };
            self.fallback.serve(&orphans, &mut self.cars, now);
            let is_falling_back =
                !orphans.is_empty() || self.is_falling_back && !landings.is_linked();
            if std::mem::replace(&mut self.is_falling_back, is_falling_back) != is_falling_back {
                self.outputs.push_back(Output::Notice(Notice::Fallback(is_falling_back)));
            }
            if landings.poller.next_wake() <= now {
                let is_served = match landings.is_linked() {
                    true => landings.group.has_cars,
                    false => self
                        .cars
                        .iter()
                        .any(|car| fallback::can_serve(car) && !car.ignores_presses()),
                };
                let was_beating = landings.is_beating();
                let poll = landings.begin_poll(permit, is_served, now);
                if landings.is_beating() != was_beating {
                    self.outputs.push_back(Output::Notice(Notice::Heartbeat(!was_beating)));
                }
                self.outputs.push_back(Output::Poll(Station::Landings, poll));
            }
            self.outputs.extend(landings.poll_request(now).map(Output::Request));
        }
        for (place, car) in
            self.cars.iter_mut().enumerate().filter(|it| it.1.poller.next_wake() <= now)
        {
            self.outputs.push_back(Output::Poll(Station::Car(place), car.begin_poll(permit, now)));
        }
    }

    /// The next thing for the driver to act on.
    pub fn poll_output(&mut self) -> Option<Output> {
        self.outputs.pop_front()
    }

    /// A controller that is heard decides whether there is a fire. Without one, any sign of it counts.
    fn permit(&self) -> Permit {
        match &self.landings {
            _ if self.is_watching => Permit::Read,
            Some(it) if it.group.fire_recall => Permit::Rest,
            Some(it) if !it.is_linked() && self.cars.iter().any(Car::shows_fire) => Permit::Rest,
            _ => Permit::Work,
        }
    }

    fn trouble(&self, station: Station) -> Option<&String> {
        match station {
            Station::Car(place) => self.cars[place].poller.trouble.as_ref(),
            Station::Landings => self.landings.as_ref()?.poller.trouble.as_ref(),
        }
    }

    /// The landings have no stream of their own, so the first car tells of their trouble too.
    fn report(&mut self, place: usize) {
        let mut state = self.cars[place].state();
        let of_landings = self.trouble(Station::Landings).filter(|_| place == 0);
        let of_landings =
            of_landings.map(|why| format!("the hall buttons are out of use: {why}").into());
        state.trouble = (state.trouble.or(of_landings))
            .map(|why| why[..why.floor_char_boundary(CarState::MAX_TROUBLE_BYTES)].into());
        if self.states[place] != state {
            self.outputs.push_back(Output::State(place, state.clone()));
            self.states[place] = state;
        }
    }
}

/// Whether the car is heading for the button's landing, or is at it with its doors not shut.
fn is_coming(car: &Car, call: HallCall) -> bool {
    let (state, level) = (car.state(), car.spec().openings.level_for(call.landing));
    match state.moving {
        Some(way) => !state.level().is_beyond(level, way),
        None => state.level() == level && state.doors != Doors::Closed,
    }
}

#[cfg(test)]
mod tests;
