//! Fire recall, locks and cars that are out: whatever happens to the store or to the building file,
//! they hold, or an alert says why not.

use std::fs;

use hoistway_model::BUILT_IN;
use rusqlite::Connection;
use serde_json::{Value, json};

use crate::harness::{Controller, Files, run};

const OFFICE: &str = "--building office";

/// Leaves a store with floor 9 locked, car B out, and fire recall on.
fn restrict(files: &Files) {
    let controller = files.controller(OFFICE);
    ["lock 9 on", "service B out", "fire-recall on"].iter().for_each(|it| controller.stores(it));
    controller.process.terminate().succeeded();
}

/// Fire recall, the locked floors, the cars that are out, and the kinds of the alerts.
fn in_force(controller: &Controller) -> Value {
    let group = controller.status();
    let out = group["cars"].as_array().unwrap().iter().filter(|car| car["in_group"] == false);
    let out = Value::from_iter(out.map(|car| car["id"].clone()));
    let alerts = group["alerts"].as_array().unwrap().iter().map(|alert| alert["kind"].clone());
    json!([group["fire_recall"], group["locked_floors"], out, Value::from_iter(alerts)])
}

#[test]
fn a_flipped_bit_moves_no_lock_and_raises_an_alert() {
    let files = Files::new();
    restrict(&files);
    let flip =
        r#"UPDATE records SET json = replace(json, '"9"', '"8"') WHERE key = 'state/office'"#;
    Connection::open(files.store()).unwrap().execute(flip, []).unwrap();
    assert_eq!(
        in_force(&files.controller(OFFICE)),
        json!([true, ["9"], ["B"], ["record_damaged"]])
    );
}

#[test]
fn they_hold_on_a_store_that_is_damaged_or_emptied() {
    for (contents, alerts) in
        [("damage".repeat(999), json!([])), (String::new(), json!(["writes_lost"]))]
    {
        let files = Files::new();
        restrict(&files);
        fs::write(files.store(), contents).unwrap();
        assert_eq!(in_force(&files.controller(OFFICE)), json!([true, ["9"], ["B"], alerts]));
    }
}

/// The flag for an office with these changes to its file.
fn edited_office(files: &Files, edits: &[(&str, &str)]) -> String {
    let text =
        edits.iter().fold(BUILT_IN[0].1.to_owned(), |text, (old, new)| text.replace(old, new));
    format!("--building {}", files.write("office.toml", &text))
}

#[test]
fn they_outlast_a_start_on_a_file_that_lacks_the_floor_and_the_car() {
    let files = Files::new();
    restrict(&files);
    let smaller = files.controller(&edited_office(&files, &[("1..15", "1..8"), (r#""B", "#, "")]));
    assert_eq!(in_force(&smaller), json!([true, [], [], ["building_changed"]]));
    smaller.stores("clear-alerts");
    drop(smaller);
    assert_eq!(in_force(&files.controller(OFFICE)), json!([true, ["9"], ["B"], []]));
}

#[test]
fn a_floor_that_is_relabelled_stays_locked() {
    let files = Files::new();
    restrict(&files);
    let relabelled = edited_office(&files, &[(r#""1..15"]"#, r#""1..8", "Lab", "10..15"]"#)]);
    files.controller(&relabelled).process.terminate().succeeded();
    assert_eq!(
        in_force(&files.controller(&relabelled)),
        json!([true, ["Lab"], ["B"], ["building_changed"]])
    );
}

#[test]
fn a_lock_on_what_becomes_the_main_entrance_is_told_of_until_an_operator_settles_it() {
    let files = Files::new();
    let basement = ("[\"G\", ", "[\"B1\", \"G\", ");
    let below = || edited_office(&files, &[basement, ("[\"G\"]", "[\"B1\"]")]);
    let at_lobby = || edited_office(&files, &[basement, ("entrances =", "#")]);
    let check = |flag| run(&format!("controller --check --data-dir {} {flag}", files.path("data")));
    files.controller(&below()).stores("lock G on");
    check(below()).succeeded();

    for _ in 0..2 {
        check(at_lobby()).refused("building.entrances");
        let controller = files.controller(&at_lobby());
        assert_eq!(in_force(&controller), json!([false, [], [], ["building_changed"]]));
        let alert = controller.status()["alerts"][0]["message"].to_string();
        assert!(alert.contains("`hoistway lock G off`"), "{alert}");
        controller.stores("clear-alerts");
    }
    assert_eq!(in_force(&files.controller(&below())), json!([false, ["G"], [], []]));

    files.controller(&at_lobby()).stores("lock G off");
    check(at_lobby()).succeeded();
    assert_eq!(in_force(&files.controller(&below()))[1], json!([]));
}

#[test]
fn so_is_such_a_lock_in_a_store_of_format_2() {
    let files = Files::new();
    fs::create_dir(files.path("data")).unwrap();
    fs::write(files.store(), include_bytes!("../fixtures/store-2-full.db")).unwrap();
    let office = edited_office(&files, &[("[\"G\"]", "[\"12\"]")]);
    run(&format!("controller --check --data-dir {} {office}", files.path("data")))
        .refused("`hoistway lock 12 off`");
    let status = files.controller(&office).status();
    assert_eq!(status["locked_floors"], json!(["14"]));
    assert!(status["alerts"].to_string().contains("`hoistway lock 12 off`"), "{status}");
}
