//! Faults on the virtual clock: drawn from seeds, and one at a time to see how fast each is met.

use std::{env, sync::Arc};

use hoistway_dispatch::Settings;
use hoistway_model::{BUILT_IN, Building, BuildingFile, CarId, Condition, Landing, Time};
use hoistway_passengers::Trip;
use hoistway_simulator::{Engine, Event, Incident, Run, Scripted, Stall};
use rayon::prelude::*;

use crate::chaos;

const A: CarId = CarId(0);

/// `SEEDS=0..10000` searches further, and `SEEDS=17..18` replays one.
#[test]
fn no_call_is_lost_and_everyone_arrives_whatever_the_faults() {
    passes_every_seed(300, chaos::check);
}

#[test]
fn promises_are_kept_and_everyone_arrives_with_keypads_whatever_the_faults() {
    passes_every_seed(100, chaos::check_with_keypads);
}

#[test]
fn locks_and_leases_hold_and_everyone_arrives_whatever_the_faults() {
    passes_every_seed(100, chaos::check_with_access);
}

#[test]
fn no_restriction_is_lost_to_a_flipped_bit_or_a_changed_building_whatever_the_faults() {
    passes_every_seed(100, chaos::check_with_damage);
}

#[test]
fn nobody_is_left_waiting_among_zones_crowds_and_robots_whatever_the_faults() {
    passes_every_seed(50, chaos::check_with_queues);
}

#[test]
fn cars_that_keep_their_calls_deliver_everyone_through_a_gateway_whatever_the_faults() {
    passes_every_seed(60, chaos::check_with_gateway);
}

fn passes_every_seed(count: u64, check: fn(u64) -> Result<(), String>) {
    let seeds = env::var("SEEDS").unwrap_or(format!("0..{count}"));
    let (first, end) = seeds.split_once("..").expect("SEEDS is FIRST..END");
    let seeds = first.parse::<u64>().unwrap()..end.parse().unwrap();
    let failures: Vec<_> = seeds.into_par_iter().filter_map(|seed| check(seed).err()).collect();
    let shown = &failures[..failures.len().min(30)];
    assert!(failures.is_empty(), "{} failed: {shown:#?}", failures.len());
}

/// Doors that take no time close and open again at the instant at which an assignment comes.
#[test]
fn a_car_does_all_that_is_due_at_an_instant_before_it_is_told_anything_new() {
    assert_eq!(chaos::check(9874), Ok(()));
}

/// A press could not be stored, and after a crash an older call's lamp is lit in its place.
#[test]
fn people_press_again_when_a_restored_lamp_goes_out_with_no_car_there() {
    assert_eq!(chaos::check(9487), Ok(()));
}

#[test]
fn a_destination_call_that_a_changed_building_turns_into_a_lit_button_keeps_its_age() {
    assert_eq!(chaos::check_with_damage(2618), Ok(()));
}

fn office_with(cars: &str) -> Arc<Building> {
    let text = BUILT_IN[0].1.replace(r#""A", "B", "C", "D", "E", "F""#, cars);
    BuildingFile::parse("office", text.as_bytes()).unwrap().building
}

/// Also gives the times at which car A was told of a hall call, of none, or of a floor to run to.
fn play(
    cars: &str,
    trips: &[(f64, u8, u8)],
    incidents: &[(f64, Incident)],
) -> (Run, Vec<(f64, &'static str)>) {
    let building = office_with(cars);
    let settings = Settings { parking: Some(false), ..Settings::default() };
    let trips = trips.iter().map(|&(at, from, to)| Trip {
        at: Time(at),
        origin: Landing(from),
        destination: Landing(to),
    });
    let incidents: Vec<_> = incidents.iter().map(|&(at, incident)| (Time(at), incident)).collect();
    let mut controller = Scripted::new(building.clone(), &settings).with_incidents(&incidents);
    let mut told = Vec::new();
    let mut follow = |event: Event<'_>, now: Time| {
        if let Event::Assigned(A, assignment) = event {
            let what = if assignment.run_to.is_some() { "trial" } else { "none" };
            told.push((now.0, if assignment.hall_calls.is_empty() { what } else { "call" }));
        }
    };
    (Engine::new(building, trips.collect(), &mut controller, &mut follow).run(), told)
}

#[test]
fn a_stalled_or_deaf_car_loses_its_call_within_15_s_of_being_overdue() {
    for condition in [Condition::Stall, Condition::Deaf] {
        let (run, told) = play("'A', 'B'", &[(1.0, 5, 0)], &[(0.0, Incident::Car(A, condition))]);
        assert_eq!(told[..2], [(1.0, "call"), (11.5, "none")], "{condition}");
        assert_eq!((run.delivered, run.outcomes[0].car()), (1, Some(CarId(1))));
    }
}

#[test]
fn a_car_in_inspection_loses_its_call_at_once() {
    let (run, told) =
        play("'A', 'B'", &[(1.0, 9, 0)], &[(3.0, Incident::Car(A, Condition::Inspection))]);
    assert_eq!((told, run.delivered), (vec![(1.0, "call"), (3.0, "none")], 1));
}

#[test]
fn a_car_that_passes_its_call_loses_it_there() {
    let trips = [(0.0, 0, 15), (10.0, 8, 12)];
    let (run, told) = play(
        "'A'",
        &trips,
        &[(9.0, Incident::Car(A, Condition::Deaf)), (60.0, Incident::Car(A, Condition::Normal))],
    );
    let given = told.iter().position(|&told| told == (10.0, "call")).unwrap();
    assert!(told[given + 1].1 == "none" && told[given + 1].0 < 23.0, "{told:?}");
    assert_eq!(run.delivered, 2);
}

#[test]
fn a_car_with_blocked_doors_rejoins_as_they_close_and_the_call_waits_for_it() {
    let incidents = [
        (0.0, Incident::Car(A, Condition::BlockedDoors)),
        (100.0, Incident::Car(A, Condition::Normal)),
    ];
    let (run, told) = play("'A'", &[(0.0, 0, 3), (5.0, 9, 0)], &incidents);
    let given = told.iter().position(|&told| told == (5.0, "call")).unwrap();
    assert!(told[given + 1].1 == "none" && told[given + 1].0 < 23.0, "{told:?}");
    assert_eq!((told[given + 2], run.delivered), ((103.0, "call"), 2));
}

#[test]
fn trial_moves_back_off_until_one_is_completed() {
    let incidents =
        [(0.0, Incident::Car(A, Condition::Stall)), (300.0, Incident::Car(A, Condition::Normal))];
    let (run, told) = play("'A'", &[(1.0, 5, 0)], &incidents);
    let before_trials = told.windows(2).filter(|pair| pair[1].1 == "trial");
    let pauses_s: Vec<f64> = before_trials.map(|pair| (pair[1].0 - pair[0].0).round()).collect();
    assert_eq!((pauses_s, run.delivered), (vec![5.0, 10.0, 20.0, 40.0, 60.0, 60.0], 1));
}

#[test]
fn with_no_car_for_good_the_run_ends_and_counts_the_undelivered() {
    let (run, _) = play("'A'", &[(1.0, 5, 0)], &[(0.0, Incident::Car(A, Condition::Stall))]);
    assert_eq!((run.passengers, run.delivered, run.stall), (1, 0, Some(Stall::Fruitless)));
}

#[test]
fn fire_recall_cancels_calls_and_people_press_again_when_it_is_lifted() {
    let incidents = [(2.0, Incident::FireRecall(true)), (50.0, Incident::FireRecall(false))];
    let (run, told) = play("'A'", &[(1.0, 9, 0), (10.0, 4, 0)], &incidents);
    // The car is told that the recall is over before it is given a call.
    assert_eq!(
        (&told[..4], run.delivered),
        (&[(1.0, "call"), (2.0, "none"), (50.0, "none"), (50.0, "call")][..], 2)
    );
}

/// A car makes two stops while its states are on their way, and a party keys in after both.
#[test]
fn a_promise_may_be_taken_back_for_a_stop_that_was_only_heard_of_later() {
    assert_eq!(chaos::check_with_access(1902), Ok(()));
}

#[test]
fn a_car_that_works_off_calls_which_were_keyed_twice_has_not_stalled() {
    assert_eq!([chaos::check_with_damage(9477), chaos::check_with_keypads(9477)], [Ok(()), Ok(())]);
}

#[test]
fn a_robot_at_a_locked_floor_gets_an_idle_car_whose_last_reading_was_noise() {
    assert_eq!([chaos::check_with_access(8758), chaos::check_with_damage(9089)], [Ok(()), Ok(())]);
}

/// After a reboot the stored call seems the later one, and the car still lists its answer.
#[test]
fn an_answer_from_before_a_restart_does_not_count_for_a_party_that_has_come_since() {
    assert_eq!(chaos::check_with_damage(4273), Ok(()));
}
