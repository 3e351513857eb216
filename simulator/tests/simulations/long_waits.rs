//! People whom a group could leave waiting, although it answers every lit button.

use std::sync::Arc;

use hoistway_dispatch::Settings;
use hoistway_model::{Building, BuildingFile, DoorEvent, KeypadChoice, Keypads, Landing, Time};
use hoistway_passengers::{Habits, Pattern, Traffic, Trip};
use hoistway_simulator::{Engine, Event, RobotTrip, Run, Scripted, simulate};
use rayon::prelude::*;

use crate::check::Service;

fn trip(at_s: f64, from: u8, to: u8) -> Trip {
    Trip { at: Time(at_s), origin: Landing(from), destination: Landing(to) }
}

fn robot(at_s: f64, from: u8, to: u8) -> RobotTrip {
    RobotTrip { at: Time(at_s), origin: Landing(from), destination: Landing(to), is_urgent: false }
}

fn waits_s(run: &Run) -> Vec<f64> {
    run.outcomes.iter().map(|person| person.wait_s().unwrap_or(f64::INFINITY)).collect()
}

/// Robots ask for the only high car every 30 s. Also gives how often the low cars opened.
fn zones_with_robots(count: u32, trips: Vec<Trip>) -> (Run, usize) {
    let building = BuildingFile::parse("zones", include_bytes!("buildings/zones.toml")).unwrap();
    let robots = (0..count).map(|number| robot(30.0 * f64::from(number), 8, 12)).collect();
    let mut controller =
        Scripted::new(building.building.clone(), &Settings::default()).with_robots(robots);
    let mut low_openings = 0;
    let mut count_openings = |event: Event<'_>, _| {
        low_openings +=
            usize::from(matches!(event, Event::Door(car, DoorEvent::Closing) if car.0 < 2));
    };
    let run =
        Engine::new(building.building.clone(), trips, &mut controller, &mut count_openings).run();
    Service::with_robots().check(&building.building, &run, Habits::default()).unwrap();
    assert!(controller.robot_outcomes().iter().all(|robot| robot.is_completed));
    (run, low_openings)
}

#[test]
fn the_only_high_car_serves_people_between_robots_and_low_cars_still_come() {
    for robots in [60, 5, 1] {
        for later_s in (45..130).step_by(5).map(f64::from) {
            let trips = vec![trip(0.0, 0, 2), trip(40.0, 0, 9), trip(later_s, 0, 3)];
            let (run, low_openings) = zones_with_robots(robots, trips);
            let waits_s = waits_s(&run);
            assert!(waits_s[1] < 200.0 && waits_s[2] < 40.0, "{robots}, {later_s}: {waits_s:?}");
            assert!(low_openings <= 12, "{robots}, {later_s}: {low_openings}");
        }
    }
}

#[test]
fn a_fleet_that_asks_for_every_car_leaves_one_for_an_urgent_reservation() {
    let building = office(r#""A", "B", "C""#, KeypadChoice::Floors(Vec::new()));
    let urgent = RobotTrip { is_urgent: true, ..robot(5.0, 3, 0) };
    let fleet = (0..9).map(|_| robot(0.0, 15, 1));
    let mut controller = Scripted::new(building.clone(), &Settings::default())
        .with_robots(fleet.chain([urgent]).collect());
    Engine::new(building, Vec::new(), &mut controller, &mut ()).run();
    let first = controller.robot_outcomes()[0];
    assert!(first.wait_s.unwrap() < 20.0, "the urgent one should finish first: {first:?}");
}

fn office(cars: &str, keypads: KeypadChoice) -> Arc<Building> {
    let text = hoistway_model::BUILT_IN[0].1.replace(r#""A", "B", "C", "D", "E", "F""#, cars);
    let building = BuildingFile::parse("office", text.as_bytes()).unwrap().building;
    let keypads =
        Keypads { landings: keypads.floors(&building, "").unwrap(), ..Keypads::default() };
    Building::clone(&building).with_keypads(keypads).unwrap().into()
}

/// Floors 2 to 15 empty for an hour, and at minute 20 one person goes down from floor 1. Gives that
/// person's wait, the mean and the longest.
fn down_peak_waits_s(keypads: KeypadChoice, rate: f64, seed: u64) -> [f64; 3] {
    let building = office(r#""A", "B", "C", "D", "E", "F""#, keypads);
    let populations = (2..=15).map(|floor| (Landing(floor), 1.0)).collect();
    let traffic = Traffic { populations, ..Traffic::steady(Pattern::Down.mix(), rate, 60.0) };
    let (mut trips, lone) = (traffic.generate(&building, seed).unwrap(), trip(1200.0, 1, 0));
    let place = trips.partition_point(|trip| trip.at < lone.at);
    trips.insert(place, lone);
    let waits_s = waits_s(&simulate(building, &Settings { seed, ..Settings::default() }, trips));
    let mean_s = waits_s.iter().sum::<f64>() / waits_s.len() as f64;
    [waits_s[place], mean_s, waits_s.iter().copied().fold(0.0, f64::max)]
}

#[test]
fn nobody_at_buttons_waits_five_minutes_in_a_heavy_down_peak() {
    (1..=4).into_par_iter().for_each(|seed| {
        let [_, _, longest_s] = down_peak_waits_s(KeypadChoice::Floors(Vec::new()), 270.0, seed);
        assert!(longest_s < 300.0, "seed {seed}: {longest_s}");
    });
}

#[test]
fn the_last_floor_on_the_way_gets_its_turn_in_a_saturated_down_peak() {
    [KeypadChoice::Floors(Vec::new()), KeypadChoice::All].into_par_iter().for_each(|keypads| {
        let [lone_s, mean_s, longest_s] = down_peak_waits_s(keypads.clone(), 330.0, 1);
        assert!(
            lone_s < 3.0 * mean_s && longest_s < 600.0,
            "{keypads:?}: {lone_s}, {mean_s}, {longest_s}"
        );
    });
}
