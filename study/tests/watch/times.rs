use hoistway_journal::{Entry, Timed};
use hoistway_model::Level;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::{OFFICE, building, find, lunch};

const MOTION: &str =
    "motion = { speed_m_s = 2.5, acceleration_m_s2 = 1.0, jerk_m_s3 = 1.2, start_delay_s = 0.5 }";
const DOORS: &str = "doors = { open_s = 2.0, close_s = 3.0, dwell_s = 2.0, transfer_s = 1.2 }";

fn office(motion: &str, doors: &str) -> String {
    OFFICE.replace(MOTION, motion).replace(DOORS, doors)
}

fn changed(mut journal: Vec<Entry>, mut change: impl FnMut(&mut Timed)) -> Vec<Entry> {
    let stops = journal.iter_mut().filter_map(|entry| entry.event.stop.as_mut());
    stops.filter_map(|stop| stop.timed.as_deref_mut()).for_each(&mut change);
    journal
}

/// As if read every 100 ms, and with one timing in ten far too long.
fn polled(journal: Vec<Entry>) -> Vec<Entry> {
    let mut rng = Pcg64Mcg::seed_from_u64(1);
    changed(journal, |it| {
        let times = [&mut it.closing_s, &mut it.flight_s, &mut it.opening_s, &mut it.open_s];
        for time_s in times.into_iter().flatten() {
            let hitch_s = if rng.random_bool(0.1) { rng.random_range(1.0..30.0) } else { 0.0 };
            *time_s = (10.0 * *time_s + rng.random::<f64>()).floor() / 10.0 + hitch_s;
        }
    })
}

/// The lines that are given for the one set of cars.
fn lines(journal: Vec<Entry>, file: &str) -> [String; 2] {
    let [times] = &find(journal, file).times[..] else { panic!("the cars seem to differ") };
    [times.motion.clone(), times.doors.clone()]
}

#[test]
fn a_file_that_is_right_is_left_alone_however_coarsely_the_cars_are_read() {
    for file in [OFFICE.to_owned(), format!("{OFFICE}weighs = false")] {
        let times = find(polled(lunch(&file)), &file).times;
        assert_eq!((times.len(), &times[0].differences[..]), (1, &[][..]));
    }
}

#[test]
fn cars_with_other_times_give_back_the_true_ones() {
    let motion = MOTION.replace("2.5", "2.0").replace("0.5", "1.1");
    let doors = "doors = { open_s = 2.6, close_s = 3.5, dwell_s = 3.0, transfer_s = 0.9, pre_open_s = 0.8 }";
    assert_eq!(lines(lunch(&office(&motion, doors)), OFFICE), [&motion, doors]);
}

#[test]
fn only_the_number_that_is_wrong_is_named() {
    let slow = OFFICE.replace("acceleration_m_s2 = 1.0", "acceleration_m_s2 = 0.6");
    let times = find(lunch(&slow), OFFICE).times;
    let named = times[0].differences.iter().map(|it| (it.key.as_str(), it.file, it.measured));
    assert_eq!(Vec::from_iter(named), [("motion.acceleration_m_s2", 1.0, 0.6)]);
}

#[test]
fn coarse_readings_give_lines_that_can_be_pasted_and_that_time_every_flight() {
    let real =
        office(&MOTION.replace("2.5", "1.75").replace("1.0", "0.8"), &DOORS.replace("3.0", "4.0"));
    let [motion, doors] = lines(polled(lunch(&real)), OFFICE);
    let (real, pasted) = (building(&real), building(&office(&motion, &doors)));
    for to in 1..=15 {
        let [real_s, pasted_s] = [&real, &pasted].map(|it| {
            let car = &it.cars()[0];
            car.motion.delay_s(false) + car.opens_after_s(Level(0), Level(to)) + car.doors.cycle_s()
        });
        assert!((real_s - pasted_s).abs() < 0.3, "{to}: {motion} {doors}");
    }
}

#[test]
fn a_drive_with_a_time_for_each_floor_is_corrected_too() {
    let real = "motion = { floor_s = 1.8, overhead_s = 4.0, turn_s = 1.5 }";
    let file = office("motion = { floor_s = 1.5, overhead_s = 3.0 }", DOORS);
    assert_eq!(lines(lunch(&office(real, DOORS)), &file), [real, DOORS]);
}

#[test]
fn a_start_delay_counts_whether_or_not_the_car_says_that_it_moves_meanwhile() {
    let late = changed(lunch(OFFICE), |it| {
        (it.start_s, it.flight_s) = (it.start_s.map(|_| 0.5), it.flight_s.map(|it| it - 0.5));
    });
    assert_eq!(lines(late, OFFICE), [MOTION, DOORS]);
}

#[test]
fn doors_that_are_only_open_or_closed_have_their_whole_stop_put_right() {
    let seen = |doors: &str, close_s: f64| {
        let journal = changed(lunch(&office(MOTION, doors)), |it| {
            (it.open_s, it.opening_s, it.closing_s) =
                (it.stop_s().map(|it| it + close_s), None, None);
        });
        lines(journal, OFFICE)[1].clone()
    };
    assert_eq!(
        seen(&DOORS.replace("3.0", "4.5"), 4.5),
        DOORS.replace("dwell_s = 2.0", "dwell_s = 3.5")
    );
    assert_eq!(
        seen("doors = { open_s = 1.0, close_s = 1.0, dwell_s = 0.5, transfer_s = 1.2 }", 1.0),
        "doors = { open_s = 1.0, close_s = 1.5, dwell_s = 0.0, transfer_s = 1.2 }"
    );
}

#[test]
fn a_car_that_differs_from_its_bank_gets_lines_of_its_own() {
    let slow = DOORS.replace("3.0", "4.5");
    let others = OFFICE.replace(", \"F\"]", "]");
    let real = format!("{others}[[cars]]\nids = ['F']\ncapacity = 17\n{MOTION}\n{slow}");
    let times = find(lunch(&real), OFFICE).times;
    let found = Vec::from_iter(times.iter().map(|it| (it.cars.concat(), it.doors.as_str())));
    assert_eq!(found, [("ABCDE".to_owned(), DOORS), ("F".to_owned(), &slow)]);
}

#[test]
fn timings_that_no_car_could_have_cause_no_panic() {
    for time_s in [0.0, 1e15] {
        let journal = changed(lunch(OFFICE).into_iter().take(1500).collect(), |it| {
            let [closing_s, start_s, flight_s, levelling_s, opening_s, open_s] = [Some(time_s); 6];
            *it = Timed {
                closing_s,
                start_s,
                flight_s,
                levelling_s,
                opening_s,
                open_s,
                ..it.clone()
            };
        });
        assert!(!find(journal, OFFICE).times[0].differences.is_empty());
    }
}
