//! A store that cannot be read, that has lost writes, or that has a bad record.

use std::fs;

use nix::sys::signal::Signal;
use rusqlite::Connection;
use serde_json::{Value, json};
use tonic_health::pb::health_check_response::ServingStatus::{NotServing, Serving};

use crate::harness::{Controller, Files, agent, health, run, wait_for};

const BOTH: &str = "--building office hotel";

/// Keeps every other connection out until it is dropped, as a careless backup does.
fn lock(files: &Files) -> Connection {
    let connection = Connection::open(files.store()).unwrap();
    connection.execute_batch("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE").unwrap();
    connection
}

/// Runs these commands against a controller, and kills it.
fn store(files: &Files, lines: &[&str]) {
    let controller = files.controller("--building office");
    lines.iter().for_each(|line| controller.stores(line));
}

fn alerts(group: &Value) -> Vec<&str> {
    group["alerts"].as_array().unwrap().iter().map(|it| it["kind"].as_str().unwrap()).collect()
}

fn await_recovery(controller: &Controller) {
    wait_for("the store", || (health(controller, "hoistway.store") == Serving).then_some(()));
}

#[test]
fn a_store_that_was_locked_at_start_is_merged_with_what_has_happened_since() {
    let files = Files::new();
    store(&files, &["call 7 down", "call 9 up", "service B out"]);

    let backup = lock(&files);
    let second = files.controller("--building office");
    assert!(second.status()["store_fault"].as_str().unwrap().contains("locked"));
    drop(backup);
    second.stores("call 3 up");
    drop(second);

    let third = files.controller("--building office");
    assert_eq!(third.lit(), ["3 up", "7 down", "9 up"]);
    assert_eq!(third.status()["cars"][1]["in_group"], false);
}

#[test]
fn a_fire_recall_that_is_read_late_darkens_the_buttons() {
    let files = Files::new();
    store(&files, &["fire-recall on", "service A out", "service B out"]);

    let backup = lock(&files);
    fs::remove_file(files.store() + "-restrictions").unwrap();
    let controller = files.controller("--building office");
    assert!(controller.run("call 3 up").succeeded().contains("not stored"));
    assert!(controller.run("service A in").stdout.contains("not stored"));
    drop(backup);
    wait_for("the recall", || (controller.status()["fire_recall"] == true).then_some(()));
    let cars = controller.status()["cars"].take();
    assert_eq!(
        json!([controller.lit(), cars[0]["in_group"], cars[1]["in_group"]]),
        json!([[], true, false])
    );
}

#[test]
fn a_store_that_comes_back_in_place_of_a_new_one_is_merged_too() {
    let (files, away) = (Files::new(), Files::new());
    store(&away, &["call 7 down"]);
    let controller = files.controller("--building office");
    controller.stores("call 3 up");

    // What a disk that is mounted late looks like.
    controller.process.signal(Signal::SIGSTOP);
    fs::rename(files.path("data"), files.path("hidden")).unwrap();
    fs::rename(away.path("data"), files.path("data")).unwrap();
    controller.process.signal(Signal::SIGCONT);
    wait_for("both calls", || (controller.lit() == ["3 up", "7 down"]).then_some(()));
}

#[test]
fn writes_that_were_lost_raise_an_alert() {
    let cut = |path: String| fs::write(path, "").unwrap();
    let overwrite_from = |start: usize, path: String| {
        let mut log = fs::read(&path).unwrap();
        log[start..].fill(0xa5);
        fs::write(path, log).unwrap();
    };
    type Harm<'a> = &'a dyn Fn(&Files);
    let harms: [(&str, Harm); 6] = [
        ("is empty", &|files| cut(files.store())),
        ("has been removed", &|files| fs::remove_file(files.store()).unwrap()),
        ("has been overwritten", &|files| overwrite_from(0, files.store() + "-wal")),
        ("lacks its latest", &|files| overwrite_from(100, files.store() + "-wal")),
        ("lacks its latest", &|files| cut(files.store() + "-wal")),
        ("lacks its latest", &|files| fs::remove_file(files.store() + "-wal").unwrap()),
    ];
    for (cause, harm) in harms {
        let files = Files::new();
        store(&files, &["call 7 down", "fire-recall on"]);
        harm(&files);
        let backup =
            run(&format!("backup {} --data-dir {}", files.path("b.db"), files.path("data")));
        assert!(backup.code != Some(0) && backup.stderr.contains(cause), "{backup:?}");

        let second = files.controller("--building office");
        let message = second.status()["alerts"][0]["message"].take();
        assert!(message.as_str().is_some_and(|it| it.contains(cause)), "{cause}: {message}");
        assert_eq!(second.status()["fire_recall"], true);
        second.stores("service B out");
        drop(second);
        assert_eq!(alerts(&files.controller("--building office").status()), ["writes_lost"]);
    }
}

#[test]
fn a_store_that_is_cut_under_a_running_controller_is_written_again() {
    for suffixes in [&[""][..], &["-wal"], &["", "-wal", "-shm"]] {
        let files = Files::new();
        let first = files.controller("--building office");
        first.stores("call 7 down");
        suffixes.iter().for_each(|suffix| fs::write(files.store() + suffix, "").unwrap());
        first.stores("call 3 up");
        first.process.logged("the store has lost writes");
        drop(first);

        let second = files.controller("--building office");
        assert_eq!(second.lit(), ["3 up", "7 down"], "{suffixes:?}");
        assert_eq!(second.status()["alerts"], json!([]));
    }
}

#[test]
fn a_bad_record_is_set_aside_and_its_alert_stays_until_it_is_cleared() {
    let files = Files::new();
    let first = files.controller(BOTH);
    first.stores("call 7 down --group office");
    first.stores("fire-recall on --group hotel");
    drop(first);
    let spoil = "UPDATE records SET json = CAST(x'7bff' AS TEXT) WHERE key = 'state/hotel'";
    Connection::open(files.store()).unwrap().execute(spoil, []).unwrap();

    files.controller(BOTH).stores("call 3 up --group office");
    let third = files.controller(BOTH);
    let groups = third.run("status --json").json()["groups"].take();
    assert_eq!((alerts(&groups[0]), alerts(&groups[1])), (vec!["record_damaged"], vec![]));
    assert_eq!(groups[1]["hall_calls"].as_array().unwrap().len(), 2);
    assert!(third.run("status").succeeded().contains("Calls may have been lost"));
    assert!(third.metrics().contains("hoistway_alerts{group=\"hotel\"} 1"));

    third.stores("clear-alerts --group hotel");
    drop(third);
    assert_eq!(files.controller(BOTH).status()["alerts"], json!([]));
    let kept = "SELECT hex(json) FROM records WHERE key = 'damaged/state/hotel'";
    let kept = Connection::open(files.store()).unwrap().query_row(kept, [], |row| row.get(0));
    assert_eq!(kept, Ok("7BFF".to_owned()));
}

#[test]
fn a_damaged_store_is_reported_and_left_alone_and_the_lifts_run() {
    let files = Files::new();
    let path = files.store();
    files.controller("--building office").process.terminate().succeeded();
    let sound = fs::read(&path).unwrap();
    let scribbled = [&sound[..4096], &vec![0xa5; sound.len() - 4096]].concat();

    for damaged in [b"not a database".repeat(99), sound[..5000].to_vec(), scribbled] {
        fs::write(&path, &damaged).unwrap();
        let controller = files.controller("--building office --time-scale 100");
        let log = controller.process.logged("calls are not being stored");
        assert!(log["cause"].as_str().unwrap().contains("hoistway.db is damaged"), "{log}");
        assert!(controller.run("call 2 down").succeeded().contains("not stored"));
        assert_eq!(
            ["", "hoistway.store"].map(|name| health(&controller, name)),
            [Serving, NotServing]
        );
        let _agent = agent(controller.address, "A");
        wait_for("the answer", || controller.lit().is_empty().then_some(()));
        controller.process.terminate().succeeded();
        assert!(fs::read(&path).unwrap() == damaged);
    }
}

#[test]
fn once_a_damaged_store_is_moved_away_a_new_one_takes_the_lit_calls() {
    let files = Files::new();
    fs::create_dir(files.path("data")).unwrap();
    let path = files.write("data/hoistway.db", &"damage".repeat(999));
    let first = files.controller("--building office");
    first.run("call 7 down").succeeded();
    fs::rename(path, files.path("evidence.db")).unwrap();
    await_recovery(&first);
    drop(first);

    let second = files.controller("--building office");
    assert_eq!(second.lit(), ["7 down"]);
    assert_eq!(alerts(&second.status()), ["writes_lost"]);
}

#[test]
fn a_new_folder_that_cannot_be_made_is_refused() {
    run("controller --building office --listen 127.0.0.1:0 --http 127.0.0.1:0 --data-dir /dev/fd/hoistway")
        .refused("/dev/fd/hoistway cannot be a data folder");
}

#[test]
fn an_act_that_is_not_stored_takes_effect_and_fails() {
    let files = Files::new();
    fs::create_dir(files.path("data")).unwrap();
    files.write("data/hoistway.db", &"damage".repeat(999));
    let controller = files.controller("--building office");
    for line in ["lock 9 on", "service B out", "fire-recall on", "clear-alerts"] {
        let done = controller.run(line);
        assert!(done.code == Some(1) && done.stderr.contains("not stored"), "{done:?}");
    }
    assert_eq!(controller.status()["locked_floors"], json!(["9"]));
}
