//! `trial`, on the journals of simulations.

use std::fs;

use serde_json::json;

use crate::harness::{Files, run};

const FLATS: &str = include_str!("../../examples/buildings/flats.toml");

/// Simulates the flats with doors that close a second slower than their file says. Gives the mean wait.
fn simulate(files: &Files) -> f64 {
    let slow = files.write("slow.toml", &FLATS.replace("close_s = 3.0", "close_s = 4.0"));
    let traffic = "--pattern two-way --rate 15 --minutes 120 --dispatcher collective";
    let line =
        format!("simulate --building {slow} {traffic} --journal {} --json", files.path("data"));
    run(&line).json()["wait_s"]["mean"].as_f64().unwrap()
}

#[test]
fn the_waits_and_the_true_times_come_as_text_as_json_and_as_a_page() {
    let files = Files::new();
    let (true_s, page) = (simulate(&files), files.path("trial.html"));
    let trial = format!("trial --building flats --runs 3 --data-dir {}", files.path("data"));

    let found = run(&format!("{trial} --json")).json();
    let now_s = found["now"]["wait_s"]["mean"].as_f64().unwrap();
    assert!((now_s / true_s - 1.0).abs() < 0.1, "{now_s} for {true_s}");
    assert_eq!(
        found["times"][0]["differences"],
        json!([{"key": "doors.close_s", "file": 3.0, "measured": 4.0}])
    );
    assert!(
        found["is_watch"] == false && found["warnings"].to_string().contains("not from a watch")
    );

    let text = run(&format!("{trial} --html {page}")).succeeded();
    let doors = "doors = { open_s = 2.0, close_s = 4.0, dwell_s = 2.0, transfer_s = 1.2 }";
    for shown in [text, fs::read_to_string(page).unwrap()] {
        assert!(shown.contains(&format!("People wait {now_s:.1} ± ")), "{shown}");
        assert!(shown.contains(doors), "{shown}");
    }

    let first_hour = run(&format!("{trial} --until 01:00 --json")).json();
    assert_eq!(first_hour["hours"].as_array().unwrap().len(), 1);
    assert_eq!(first_hour["people"], first_hour["hours"][0]["people"]);
}

#[test]
fn a_journal_that_cannot_answer_is_refused_with_the_cause() {
    let files = Files::new();
    let trial = |flags: &str| run(&format!("trial {flags} --data-dir {}", files.path("data")));
    trial("--building flats").refused("there is no journal in");
    fs::create_dir_all(files.path("data/journal")).unwrap();
    trial("--building flats").refused("no event of any group");

    simulate(&files);
    let other = files.write("other.toml", &FLATS.replace("\"B\"", "\"C\""));
    trial(&format!("--building {other}")).refused("does not fit the building: no car \"B\"");
    trial("--building flats --group tower").refused("no group \"tower\"");
    trial("--building flats --since 09:00").refused("nobody travelling");
}

#[test]
fn a_journal_from_before_stops_were_timed_is_read() {
    let line = "trial --building office --group office --data-dir tests/fixtures/journal-1 --json";
    let found = run(line).json();
    assert_eq!(
        (&found["is_unsound"], &found["times"][0]["timed_stops"]),
        (&json!(true), &json!(0))
    );
}
