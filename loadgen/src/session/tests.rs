use hoistway_model::{BuildingFile, Direction, Doors, HallCall, Landing, Level};

use super::*;

const A: CarId = CarId(0);
const LOBBY: HallCall = HallCall { landing: Landing(0), direction: Direction::Up };
const PRESS: Request = Request::Hall(LOBBY);
const OPENED: DoorEvent =
    DoorEvent::Opened { landing: Landing(0), lantern: Some(Direction::Up), evacuate: false };

/// One person, bound for floor 3, has pressed at the lobby. The controller has yet to answer.
fn pressed() -> Session {
    let office = BuildingFile::open("office".as_ref()).unwrap().building;
    let trip = Trip { at: Time(0.0), origin: Landing(0), destination: Landing(3) };
    let mut session = Session::new(office, vec![trip]);
    assert_eq!(hear(&mut session, snapshot(), 0.0), [Command::Place(PRESS)]);
    session
}

fn snapshot() -> Event {
    Event::Group(News { time_scale: Some(1.0), ..News::default() })
}

fn real_car(floor: u8, doors: Doors) -> Event {
    let state = CarState { doors, lantern: Some(Direction::Up), ..CarState::idle_at(Level(floor)) };
    let car = CarNews { car: A, connected: true, passenger_url: String::new(), state };
    Event::Group(News { cars: vec![car], ..News::default() })
}

fn hear(session: &mut Session, event: Event, now: f64) -> Vec<Command> {
    session.handle(event, Time(now));
    std::iter::from_fn(|| session.poll_command(Time(now))).collect()
}

/// What people do about lamps that stay as they are for the whole grace.
fn look(session: &mut Session, now: f64) -> Vec<Command> {
    session.check_lamps(1.0, Time(now));
    assert_eq!(session.poll_command(Time(now)), None);
    session.check_lamps(1.0, Time(now + 1.0));
    std::iter::from_fn(|| session.poll_command(Time(now + 1.0))).collect()
}

#[test]
fn a_call_that_a_restarted_controller_has_lost_is_pressed_again() {
    let mut session = pressed();
    assert_eq!(look(&mut session, 0.0), []);
    hear(&mut session, Event::Done(PRESS), 1.0);
    hear(&mut session, Event::Group(News { lamps: vec![(LOBBY, true)], ..News::default() }), 1.0);
    assert_eq!(look(&mut session, 1.0), []);
    hear(&mut session, Event::Blind, 2.0);
    hear(&mut session, snapshot(), 3.0);
    assert_eq!(look(&mut session, 3.0), [Command::Place(PRESS)]);
}

#[test]
fn a_press_that_fire_recall_refused_is_made_when_it_is_over() {
    let recall = |on| Event::Group(News { fire_recall: Some(on), ..News::default() });
    let mut session = pressed();
    hear(&mut session, recall(true), 0.0);
    hear(&mut session, Event::Done(PRESS), 0.0);
    assert_eq!(look(&mut session, 0.0), []);
    hear(&mut session, recall(false), 5.0);
    assert_eq!(look(&mut session, 5.0), [Command::Place(PRESS)]);
}

#[test]
fn a_press_after_a_lost_car_waits_for_the_answer_to_the_one_before() {
    let mut session = pressed();
    hear(&mut session, Event::Door(A, OPENED, 0), 1.0);
    assert_eq!(hear(&mut session, Event::Detached(A), 2.0), []);
    assert_eq!(hear(&mut session, Event::Done(PRESS), 3.0), [Command::Place(PRESS)]);
    assert_eq!(hear(&mut session, Event::Done(PRESS), 4.0), []);
}

#[test]
fn riders_press_again_in_a_car_that_has_forgotten_their_floor() {
    let mut session = pressed();
    hear(&mut session, Event::Door(A, OPENED, 0), 1.0);
    let boards = ToCar::Passage(Passage { step: Step::Boards(Landing(3)), aboard: 1 }, 7);
    let free = Event::Door(A, DoorEvent::Free, 7);
    assert_eq!(hear(&mut session, free, 2.0), [Command::Tell(A, boards)]);
    hear(&mut session, Event::Detached(A), 3.0);
    let press = Command::Tell(A, ToCar::Press([Landing(3)].into_iter().collect()));
    assert!(hear(&mut session, Event::Attached(A), 4.0).contains(&press));
    assert_eq!(look(&mut session, 5.0), [press]);
    assert_eq!(session.stalled_s(Time(6.0)), 4.0);
}

#[test]
fn people_ride_a_real_car_by_the_doors_that_it_reports() {
    let mut session = pressed();
    let press = Command::Place(Request::Car(A, Landing(3), Badge(false)));
    assert_eq!(hear(&mut session, real_car(0, Doors::Opening), 4.0), [press]);
    hear(&mut session, real_car(0, Doors::Open), 6.0);
    hear(&mut session, real_car(0, Doors::Closing), 8.0);
    hear(&mut session, real_car(3, Doors::Opening), 20.0);
    let outcome = session.crowd.outcomes()[0];
    assert_eq!((outcome.wait_s(), outcome.journey_s()), (Some(4.0), Some(20.0)));
    assert_eq!((session.crowd.stops(), session.floors_travelled()), (2, 3));
}
