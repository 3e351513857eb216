//! Whole runs in the office with crowds, and with cars and buttons that are not ideal.

use std::sync::Arc;

use hoistway_dispatch::{Kind, Settings};
use hoistway_model::{
    BUILT_IN, Building, BuildingFile, CarId, Condition, Direction, HallCall, Imperfections,
    Landing, Time,
};
use hoistway_passengers::{Choices, PassengerFile, Pattern, Report, StuckButton, Traffic, Trip};
use hoistway_simulator::{Engine, Incident, Run, Scripted, simulate};

const UPSTAIRS: &str = include_str!("../../../examples/crowd-upstairs.csv");
const LOBBY: &str = include_str!("../../../examples/crowd-lobby.csv");

fn office() -> Arc<Building> {
    BuildingFile::open("office".as_ref()).unwrap().building
}

fn report(run: &Run) -> Report {
    assert_eq!(run.stall, None);
    Report::new(&run.outcomes, run.stops, run.floors_travelled)
}

fn crowd_wait_s(file: &str, settings: Settings) -> f64 {
    let file = PassengerFile::read("crowd", file.as_bytes(), &office(), &Choices::default());
    report(&simulate(office(), &settings, file.unwrap().trips)).wait_s.unwrap().mean
}

#[test]
fn a_crowd_is_sent_several_cars_at_once() {
    for dispatcher in [Kind::Sa, Kind::Ga] {
        let settings = Settings { dispatcher, ..Settings::default() };
        let waits_s = [UPSTAIRS, LOBBY].map(|file| crowd_wait_s(file, settings));
        assert!(waits_s[0] < 60.0 && waits_s[1] < 25.0, "{dispatcher}: {waits_s:?}");
    }
}

/// The mean journey over five quarters of an hour of lunch, against that with nothing amiss.
fn journey_against_ideal(cars: Imperfections, stuck: &[StuckButton]) -> f64 {
    let journeys_s = |cars, stuck| -> f64 {
        let play = |seed| {
            let trips = Traffic::steady(Pattern::Lunch.mix(), 99.0, 15.0).generate(&office(), seed);
            let mut controller = Scripted::new(office(), &Settings { seed, ..Settings::default() });
            let run = Engine::new(office(), trips.unwrap(), &mut controller, &mut ())
                .with_imperfections(|_| cars, seed)
                .with_stuck_buttons(stuck)
                .run();
            report(&run).journey_s.unwrap().mean
        };
        (1..=5).map(play).sum()
    };
    journeys_s(cars, stuck) / journeys_s(Imperfections::default(), &[])
}

#[test]
fn noisy_loads_and_coarse_positions_hardly_lengthen_journeys() {
    let cars =
        Imperfections { load_noise_percent: 3.0, coarse_position: true, ..Default::default() };
    let ratio = journey_against_ideal(cars, &[]);
    assert!(ratio < 1.05, "{ratio}");
}

#[test]
fn cars_that_keep_their_calls_hardly_lengthen_journeys() {
    let ratio =
        journey_against_ideal(Imperfections { keeps_calls: true, ..Default::default() }, &[]);
    assert!(ratio < 1.05, "{ratio}");
}

/// One button brings one car at a time, which cannot carry this many.
#[test]
fn cars_that_cannot_park_come_back_to_the_lobby_in_a_pure_up_peak() {
    let trips = Traffic::steady(Pattern::Up.mix(), 108.0, 20.0).generate(&office(), 1).unwrap();
    let mut controller = Scripted::new(office(), &Settings::default());
    let run = Engine::new(office(), trips, &mut controller, &mut ())
        .with_imperfections(|_| Imperfections { keeps_calls: true, ..Default::default() }, 1)
        .run();
    let wait_s = report(&run).wait_s.unwrap().mean;
    assert!(wait_s < 15.0, "{wait_s}");
}

#[test]
fn a_stuck_button_hardly_lengthens_journeys_even_if_the_cars_always_reopen() {
    let call = HallCall::new(Landing(8), Direction::Down);
    let stuck = StuckButton { call, from: Time(0.0), until: Time::NEVER };
    let cars = Imperfections { always_reopens: true, ..Imperfections::default() };
    let ratio = journey_against_ideal(cars, &[stuck]);
    assert!(ratio < 1.08, "{ratio}");
}

#[test]
fn people_leave_a_car_whose_doors_stay_open_and_their_wait_goes_on() {
    let trips = [0.0, 10.0, 100.0].map(|at| Trip {
        at: Time(at),
        origin: Landing(0),
        destination: Landing(5),
    });
    let blocked = [(Time(0.0), Incident::Car(CarId(0), Condition::BlockedDoors))];
    let mut controller = Scripted::new(office(), &Settings::default()).with_incidents(&blocked);
    let run = Engine::new(office(), trips.to_vec(), &mut controller, &mut ()).run();
    assert!(report(&run).journey_s.unwrap().max < 60.0);
    assert!(run.outcomes.iter().all(|outcome| outcome.car() != Some(CarId(0))));
    assert!(run.outcomes[0].wait_s().unwrap() > 20.0);
}

#[test]
fn a_car_reopens_as_often_as_people_come_and_get_in() {
    // Each comes while the doors are closing on the one before.
    let trips = (0..5).map(|n| Trip {
        at: Time(f64::from(n) * 7.5),
        origin: Landing(0),
        destination: Landing(5),
    });
    let office = BuildingFile::parse(
        "one car",
        BUILT_IN[0].1.replace(r#", "B", "C", "D", "E", "F""#, "").as_bytes(),
    );
    let run = simulate(office.unwrap().building, &Settings::default(), trips.collect());
    assert!(report(&run).wait_s.unwrap().max < 5.0, "{:?}", run.outcomes);
}
