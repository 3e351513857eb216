//! Faults that lift controllers are known to have, each played under every dispatcher.

use std::collections::BTreeMap;

use hoistway_dispatch::{Kind, Settings};
use hoistway_model::{
    Assignment, BuildingFile, CallId, Car, CarId,
    Direction::{self, Down, Up},
    DoorEvent, HallCall, Landing, Level, Passage, Revision, Step, Time,
};
use hoistway_passengers::Trip;
use hoistway_simulator::{Event, Observer, observe};

use crate::check::Checker;

const DISPATCHERS: [Kind; 6] =
    [Kind::Ga, Kind::Sa, Kind::Eta, Kind::Nearest, Kind::Collective, Kind::Sweep];

/// What one run showed, beyond passing the checkers.
#[derive(Debug, Default)]
struct Log {
    sweeps: bool,
    /// Each stop, with the last lantern shown there.
    openings: Vec<(u8, Option<Direction>)>,
    /// For each car whose doors are open, its place in `openings`.
    open: BTreeMap<CarId, usize>,
    opened_by: Vec<(CarId, Time)>,
    holders: Vec<(HallCall, CarId, Time)>,
}

impl Log {
    fn see(&mut self, event: Event<'_>, now: Time) {
        match event {
            Event::Door(car, DoorEvent::Opened { landing: floor, lantern, .. }) => {
                let stop = *self.open.entry(car).or_insert_with(|| {
                    self.openings.push((floor.0, None));
                    self.opened_by.push((car, now));
                    self.openings.len() - 1
                });
                self.openings[stop].1 = lantern;
            }
            Event::Door(car, DoorEvent::Closing) => drop(self.open.remove(&car)),
            Event::Assigned(car, assignment) => {
                self.holders.extend(assignment.hall_calls.iter().map(|held| (held.1, car, now)));
            }
            _ => {}
        }
    }

    fn floors(&self) -> Vec<u8> {
        self.openings.iter().map(|opening| opening.0).collect()
    }
}

/// Cars are (capacity, floors served); trips are (time, origin, destination).
fn play(cars: &[(u32, &str)], trips: &[(f64, u8, u8)], check: impl Fn(&Log) -> bool) {
    let mut text = "building = { name = 'ten', floors = ['0..9'] }\n".to_owned();
    for (id, (capacity, serves)) in cars.iter().enumerate() {
        text += &format!(
            "[[cars]]\nids = [{id}]\ncapacity = {capacity}\nserves = ['{serves}']\n\
             motion = {{ floor_s = 2 }}\n\
             doors = {{ open_s = 1, close_s = 1, dwell_s = 2, transfer_s = 1 }}\n"
        );
    }
    let building = BuildingFile::parse("ten", text.as_bytes()).unwrap().building;
    let trip =
        |&(at, from, to)| Trip { at: Time(at), origin: Landing(from), destination: Landing(to) };
    for dispatcher in DISPATCHERS {
        let settings = Settings { dispatcher, ..Settings::default() };
        let mut checker = Checker::under(building.clone(), &settings);
        let mut log = Log { sweeps: dispatcher == Kind::Sweep, ..Log::default() };
        let mut both = |event: Event<'_>, now| {
            checker.see(event, now);
            log.see(event, now);
        };
        let run = observe(building.clone(), &settings, trips.iter().map(trip).collect(), &mut both);
        checker.verdict(&run).unwrap_or_else(|violation| panic!("{dispatcher}, {violation}"));
        assert!(check(&log), "{dispatcher}: {log:?}");
    }
}

#[test]
fn a_full_car_leaves_the_call_lit_for_those_left_behind() {
    play(&[(2, "0..9")], &[(0.0, 3, 7); 5], |log| log.floors() == [3, 7, 3, 7, 3, 7]);
}

#[test]
fn a_full_car_does_not_reopen_for_the_call_at_its_own_floor() {
    let trips = [(0.0, 0, 5), (0.0, 0, 6), (4.5, 0, 7)];
    play(&[(1, "0..9")], &trips, |log| log.floors() == [0, 5, 0, 6, 0, 7]);
}

#[test]
fn one_stop_clears_one_direction() {
    play(&[(8, "0..9")], &[(0.0, 4, 8), (0.0, 4, 1)], |log| {
        log.floors() == [4, 8, 4, 1] && log.openings[2] == (4, Some(Down))
    });
}

#[test]
fn a_car_with_all_its_work_below_does_not_show_up() {
    play(&[(8, "0..9")], &[(0.0, 0, 6), (1.0, 3, 1)], |log| {
        // Under `sweep` the car does go on up, to the end of the shaft.
        let way = if log.sweeps { Up } else { Down };
        log.floors() == [0, 6, 3, 1] && log.openings[1..3] == [(6, Some(way)), (3, Some(Down))]
    });
}

#[test]
fn a_call_in_a_quiet_building_is_assigned_at_once() {
    play(&[(8, "0..9"); 2], &[(1000.0, 5, 0)], |log| {
        log.holders[0].2 == Time(1000.0) && log.opened_by[0].1 <= Time(1026.0)
    });
}

#[test]
fn a_call_does_not_swap_between_two_cars_until_neither_arrives() {
    // Trips near the lobby keep changing which car looks better for the call at the top.
    let mut trips = vec![(0.0, 9, 0)];
    trips.extend((0..100).map(|n| (f64::from(n) * 3.0, n % 2, 1 - n % 2)));
    play(&[(8, "0..9"); 2], &trips, |log| {
        let answer = log.openings.iter().position(|&stop| stop == (9, Some(Down)));
        answer.is_some_and(|stop| log.opened_by[stop].1 < Time(150.0))
    });
}

#[test]
fn a_car_call_behind_the_car_waits_for_the_return() {
    // Passengers press only floors ahead, so this call comes as the API's would.
    let building = BuildingFile::open("office".as_ref()).unwrap().building;
    let mut car = Car::new(building, CarId(0), Level(5), Time(0.0));
    car.press([Landing(12)].into_iter().collect(), Time(0.0));
    let (revision, car_calls) = (Revision { epoch: 1, number: 1 }, vec![(CallId(1), Landing(2))]);
    car.assign(Assignment { revision, car_calls, ..Assignment::default() }, Time(3.0));
    let mut floors = Vec::new();
    while car.next_wake() < Time::NEVER {
        let now = car.next_wake();
        car.advance(now);
        while let Some(event) = car.poll_event() {
            match event {
                DoorEvent::Opened { landing: floor, .. } => floors.push(floor.0),
                DoorEvent::Free => car.pass(Passage { step: Step::Nobody, aboard: 0 }, now),
                DoorEvent::Closing => {}
            }
        }
    }
    assert_eq!(floors, [12, 2]);
}

#[test]
fn someone_whose_floor_a_car_skips_is_sent_another_car() {
    // The low-rise car has just stopped at floor 3, and is the nearer by far.
    play(&[(8, "0..4"), (8, "0..9")], &[(0.0, 0, 3), (20.0, 3, 8)], |log| {
        let visits = log.openings.iter().zip(&log.opened_by);
        visits.filter(|&(&stop, by)| stop == (3, Some(Up)) && by.0 == CarId(0)).count() <= 1
    });
}
