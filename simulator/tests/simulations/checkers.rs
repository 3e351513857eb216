//! The checkers and the guard notice a controller or a car that misbehaves.

use std::sync::Arc;

use hoistway_dispatch::{Kind, Settings};
use hoistway_model::{
    Abilities, Assignment, Building, BuildingFile, CallId, CarId, CarState, Condition,
    DestinationCall,
    Direction::{self, Down, Up},
    Doors, HallCall, Landing, Level, Passage, Revision, Step, Time,
};
use hoistway_passengers::{Answer, Ticket, Trip};
use hoistway_simulator::{Controller, Effect, Engine, Event, Observer, Run, Stall, simulate};

use crate::check::Checker;

const A: CarId = CarId(0);
const B: CarId = CarId(1);

fn office() -> Arc<Building> {
    BuildingFile::open("office".as_ref()).unwrap().building
}

/// Accepts every press, assigns nothing, and wakes at the given interval.
struct Negligent {
    wake: Time,
    interval_s: f64,
}

impl Controller for Negligent {
    fn press(&mut self, _: HallCall, _: bool, _: Time) -> bool {
        true
    }
    fn key_in(&mut self, _: Ticket, _: DestinationCall, _: Time) -> Option<Answer> {
        None
    }
    fn introduce(&mut self, _: CarId, _: Abilities, _: Time) {}
    fn report(&mut self, _: CarId, _: CarState, _: Time) {}
    fn settle(&mut self, now: Time) {
        self.wake = now + self.interval_s;
    }
    fn poll_effect(&mut self) -> Option<Effect> {
        None
    }
    fn next_wake(&self) -> Time {
        self.wake
    }
}

fn one_trip() -> Vec<Trip> {
    vec![Trip { at: Time(0.0), origin: Landing(3), destination: Landing(1) }]
}

#[test]
fn a_run_that_gets_nowhere_ends_and_says_why() {
    for (interval_s, stall) in
        [(f64::INFINITY, Stall::Idle), (1.0, Stall::Fruitless), (0.0, Stall::Spinning)]
    {
        let mut controller = Negligent { wake: Time(0.0), interval_s };
        let mut checker = Checker::new(office());
        let run = Engine::new(office(), one_trip(), &mut controller, &mut checker).run();
        assert_eq!((run.stall, run.delivered), (Some(stall), 0));
        assert!(checker.verdict(&run).is_err());
    }
}

#[test]
fn stops_and_floors_are_counted() {
    let settings = Settings { dispatcher: Kind::Nearest, ..Settings::default() };
    let Run { stops, floors_travelled, .. } = simulate(office(), &settings, one_trip());
    assert_eq!((stops, floors_travelled), (2, 5));
}

fn holding(calls: &[(u8, Direction)]) -> Assignment {
    let calls = calls.iter().map(|&(floor, way)| HallCall::new(Landing(floor), way));
    Assignment {
        revision: Revision { epoch: 1, number: 1 },
        hall_calls: calls.map(|call| (CallId(call.index() as u64), call)).collect(),
        ..Assignment::default()
    }
}

#[test]
fn each_broken_rule_is_named() {
    use Event::{Assigned, Pressed, Settled, State};

    let at = |floor| CarState::idle_at(Level(floor));
    let moving = |floor, way| CarState { moving: Some(way), ..at(floor) };
    let open = |floor| CarState { doors: Doors::Open, lantern: Some(Up), ..at(floor) };
    let with_rider = |state| CarState { car_calls: [Landing(5)].into_iter().collect(), ..state };
    let boards =
        |floor| Event::Passed(A, Passage { step: Step::Boards(Landing(floor)), aboard: 1 });
    let (up, tie) = (holding(&[(2, Up), (3, Up)]), holding(&[(1, Up), (3, Down)]));
    let (arrived, idle, opened) = (moving(2, Up), at(2), open(2));
    let (past, turned) = (with_rider(moving(6, Up)), with_rider(moving(1, Down)));
    let (closed, next_stop, down) = (with_rider(at(2)), with_rider(open(3)), moving(1, Down));
    let loading = [Assigned(A, &up), State(A, &arrived), State(A, &opened)];
    let after_loading = |events: &[_]| [&loading[..], events].concat();
    let full = [&[boards(5); 17][..], &[State(A, &closed), State(A, &next_stop)]].concat();

    for (events, expected) in [
        (vec![State(A, &opened)], "rule 1"),
        (after_loading(&[boards(5), State(A, &past)]), "rule 2"),
        (after_loading(&[boards(1)]), "rule 3"),
        (after_loading(&[boards(5), State(A, &turned)]), "turned with"),
        (after_loading(&[boards(5), State(A, &idle)]), "dropped a rider's"),
        (after_loading(&full), "rule 5"),
        (after_loading(&[Assigned(B, &up), State(B, &opened)]), "rule 6"),
        (vec![State(A, &idle), Assigned(A, &tie), State(A, &down)], "rule 7"),
        (vec![Pressed(HallCall::new(Landing(2), Up)), Settled], "no car's row"),
        (vec![Assigned(A, &up), Assigned(B, &up), Settled], "two rows"),
        (vec![Assigned(A, &holding(&[(15, Up)])), Settled], "cannot answer"),
    ] {
        let violation = complaint(Checker::new(office()), &events, 1.0).unwrap();
        assert!(violation.contains(expected), "{expected}: {violation}");
    }
}

/// The first complaint about these events, which come `every_s` apart.
fn complaint(mut checker: Checker, events: &[Event<'_>], every_s: f64) -> Option<String> {
    events.iter().zip(0..).for_each(|(&event, n)| checker.see(event, Time(f64::from(n) * every_s)));
    let nobody = simulate(office(), &Settings::default(), Vec::new());
    checker.verdict(&nobody).err().map(|violation| violation.what)
}

fn open_at_2() -> CarState {
    CarState { doors: Doors::Open, lantern: Some(Up), ..CarState::idle_at(Level(2)) }
}

#[test]
fn a_car_that_holds_its_riders_at_a_landing_is_named_unless_its_doors_are_blocked() {
    let (call, open) = (holding(&[(2, Up)]), open_at_2());
    let with_rider = CarState { car_calls: [Landing(5)].into_iter().collect(), ..open.clone() };
    let boards = Event::Passed(A, Passage { step: Step::Boards(Landing(5)), aboard: 1 });
    let stays_for = |every_s, condition| {
        let arrives =
            [Event::Condition(A, condition), Event::Assigned(A, &call), Event::State(A, &open)];
        let stays = [boards, Event::State(A, &with_rider), Event::State(A, &with_rider)];
        complaint(Checker::new(office()), &[arrives, stays].concat(), every_s)
    };
    assert_eq!(stays_for(58.0, Condition::Normal), None);
    assert!(stays_for(59.0, Condition::Normal).unwrap().contains("held its riders"));
    assert_eq!(stays_for(600.0, Condition::BlockedDoors), None);
}

#[test]
fn two_cars_may_hold_a_call_only_under_the_crowd_rule_and_after_a_car_left_it_full() {
    let (call, open) = (holding(&[(2, Up)]), open_at_2());
    for (dispatcher, full, is_allowed) in
        [(Kind::Sa, true, true), (Kind::Sa, false, false), (Kind::Collective, true, false)]
    {
        let closing = CarState { doors: Doors::Closing, full, ..open.clone() };
        let stop = [Event::Assigned(A, &call), Event::State(A, &open), Event::State(A, &closing)];
        let events = [&stop[..], &[Event::Assigned(B, &call), Event::Settled]].concat();
        let checker = Checker::under(office(), &Settings { dispatcher, ..Settings::default() });
        assert_eq!(complaint(checker, &events, 1.0).is_none(), is_allowed, "{dispatcher}, {full}");
    }
}
