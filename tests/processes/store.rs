//! What a controller keeps across `kill -9`, and what it does with a store that is in trouble.

use std::fs;

use rusqlite::Connection;
use serde_json::{Value, json};
use tonic_health::pb::health_check_response::ServingStatus::{NotServing, Serving};

use crate::harness::{ANNEX, Controller, Files, agent, health, run, wait_for};

fn start(files: &Files, flags: &str) -> Controller {
    Controller::start(&format!("--data-dir {} {flags}", files.path("data")))
}

fn lit(controller: &Controller) -> Vec<String> {
    let calls = controller.status()["hall_calls"].take();
    let name = |call: &Value| format!("{} {}", call["floor"], call["direction"]).replace('"', "");
    calls.as_array().unwrap().iter().map(name).collect()
}

fn age_s(controller: &Controller) -> f64 {
    controller.status()["hall_calls"][0]["age_s"].as_f64().unwrap()
}

#[test]
fn calls_their_ages_and_cars_that_are_out_survive_a_kill() {
    let files = Files::new();
    let first = start(&files, "--building office --time-scale 20");
    assert_eq!(first.run("call 7 down").succeeded(), "office: down at floor 7 is lit\n");
    first.run("service B out").succeeded();
    let before_s = wait_for("the call to age", || Some(age_s(&first)).filter(|&age_s| age_s > 5.0));
    first.run("call 9 up").succeeded();
    drop(first);

    let second = start(&files, "--building office --time-scale 20");
    assert_eq!(lit(&second), ["7 down", "9 up"]);
    assert!(age_s(&second) > before_s);
    let _agents = [agent(second.address, "A"), agent(second.address, "B")];
    wait_for("both to be answered", || lit(&second).is_empty().then_some(()));
    assert_eq!(second.status()["cars"][1]["availability"], "out_of_group");

    let history = format!("history --data-dir {}", files.path("data"));
    let rows = wait_for("the history", || {
        Some(run(&history).succeeded()).filter(|csv| csv.lines().count() == 3)
    });
    assert!(rows.contains("\noffice,7,down,A,20") && rows.contains("\noffice,9,up,A,20"), "{rows}");
}

#[test]
fn fire_recall_darkens_the_buttons_and_outlasts_a_kill() {
    let files = Files::new();
    let first = start(&files, "--building office");
    first.run("call 7 down").succeeded();
    first.run("fire-recall on").succeeded();
    drop(first);

    let second = start(&files, "--building office");
    let refused = second.run("call 3 up");
    assert!(refused.code == Some(1) && refused.stderr.contains("fire recall"), "{refused:?}");
    assert_eq!((lit(&second), &second.status()["fire_recall"]), (vec![], &json!(true)));
    second.run("fire-recall off").succeeded();
    second.run("call 3 up").succeeded();
}

#[test]
fn an_edited_building_keeps_what_still_applies_and_reports_the_rest() {
    let files = Files::new();
    let first = start(&files, &format!("--building {}", files.write("b.toml", ANNEX)));
    for line in ["call -1 up", "call 4 down"] {
        first.run(line).succeeded();
    }
    drop(first);

    let without_basement = ANNEX.replace("\"-1\", ", "");
    let second = start(&files, &format!("--building {}", files.write("b.toml", &without_basement)));
    assert_eq!(lit(&second), ["4 down"]);
    let report = second.process.logged("dropped from the store, since the building has changed");
    assert!(report["what"].as_str().unwrap().starts_with("the up call at \"-1\""), "{report}");
}

#[test]
fn a_damaged_store_is_reported_and_left_alone_and_the_lifts_run() {
    let files = Files::new();
    let path = files.path("data/hoistway.db");
    start(&files, "--building office").process.terminate().succeeded();
    let sound = fs::read(&path).unwrap();
    let scribbled = [&sound[..4096], &vec![0xa5; sound.len() - 4096]].concat();

    for damaged in [b"not a database".repeat(99), sound[..5000].to_vec(), scribbled] {
        fs::write(&path, &damaged).unwrap();
        let controller = start(&files, "--building office --time-scale 100");
        let log = controller.process.logged("calls are not being stored");
        assert!(log["cause"].as_str().unwrap().contains("hoistway.db is damaged"), "{log}");
        assert!(controller.run("call 2 down").succeeded().contains("not stored"));
        assert_eq!(
            ["", "hoistway.store"].map(|name| health(&controller, name)),
            [Serving, NotServing]
        );
        let _agent = agent(controller.address, "A");
        wait_for("the answer", || lit(&controller).is_empty().then_some(()));
        controller.process.terminate().succeeded();
        assert!(fs::read(&path).unwrap() == damaged);
    }
}

#[test]
fn once_a_damaged_store_is_moved_away_a_new_one_takes_the_lit_calls() {
    let files = Files::new();
    fs::create_dir(files.path("data")).unwrap();
    let path = files.write("data/hoistway.db", &"damage".repeat(999));
    let first = start(&files, "--building office");
    first.run("call 7 down").succeeded();
    fs::rename(path, files.path("evidence.db")).unwrap();
    wait_for("a new store", || (health(&first, "hoistway.store") == Serving).then_some(()));
    drop(first);
    assert_eq!(lit(&start(&files, "--building office")), ["7 down"]);
}

#[test]
fn a_folder_that_cannot_be_made_does_not_stop_the_lifts() {
    let controller = Controller::start("--building office --data-dir /dev/fd/hoistway");
    assert!(controller.run("call 2 down").succeeded().contains("not stored"));
    assert!(controller.run("status").succeeded().contains("/dev/fd/hoistway"));
}

#[test]
fn a_store_that_is_held_or_newer_is_refused_by_name() {
    let files = Files::new();
    let again = format!(
        "controller --building office --listen 127.0.0.1:0 --data-dir {}",
        files.path("data")
    );
    let first = start(&files, "--building office");
    run(&again).refused(&format!("{} is held by another controller", files.path("data")));
    first.process.terminate().succeeded();

    let path = files.path("data/hoistway.db");
    Connection::open(&path).unwrap().pragma_update(None, "user_version", 99).unwrap();
    run(&again).refused(&format!("{path} has format 99, which is newer"));
    run(&format!("history --data-dir {}", files.path("none"))).refused("no store");
}
