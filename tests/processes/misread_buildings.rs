//! Building files that are easy to read wrongly, from `tests/fixtures/misread`.

use std::fs;

use serde_json::json;

use crate::{
    harness::{Files, run},
    reports::report,
};

const CASES: &str = "tests/fixtures/misread";

fn simulate(path: &str) -> String {
    format!("simulate --building {path} --pattern up --rate 60 --minutes 15")
}

#[test]
fn a_file_that_would_be_misread_is_refused_by_a_study_and_by_a_controller() {
    let files = Files::new();
    for (file, cause) in [
        ("dash-range.toml", r#""1-9" would be one floor; for 9 floors, write "1..9""#),
        ("top-first.toml", "the floors seem to be listed from the top"),
        ("kilograms.toml", "write rated_load_kg = 1000"),
        ("car-count.toml", r#"for 4 cars, write "1..4""#),
        ("huge-range.toml", "is past the limit of 16 cars"),
        ("quoted-height.toml", r#"string "3.5", expected a number, without quotes"#),
    ] {
        let path = format!("{CASES}/{file}");
        run(&simulate(&path)).refused(cause);
        let data = files.path("data");
        run(&format!("controller --check --building {path} --data-dir {data}")).refused(cause);
    }
}

#[test]
fn a_file_that_is_plain_is_read_right_with_no_warning() {
    for (file, key, expected) in [
        ("basement.toml", "entrances", json!(["G"])),
        ("least-height.toml", "floors", json!(4)),
        ("car-range.toml", "cars", json!(4)),
    ] {
        let path = format!("{CASES}/{file}");
        let report = report(&format!("simulate --building {path} --pattern up --rate 10"));
        assert_eq!((&report["inputs"][key], &report["warnings"]), (&expected, &json!([])));
    }
    let four = report(&simulate(&format!("{CASES}/car-range.toml")));
    assert!(four["wait_s"]["mean"].as_f64().unwrap() < 10.0, "{four}");
}

#[test]
fn a_file_that_means_what_it_says_is_played_with_the_line_that_its_refusal_gives() {
    let line = r#"as_written = ["cars.capacity"]"#;
    let (files, path) = (Files::new(), format!("{CASES}/kilograms.toml"));
    run(&simulate(&path)).refused(line);
    let text = fs::read_to_string(path).unwrap().replace("name =", &format!("{line}\nname ="));
    let report = report(&simulate(&files.write("b.toml", &text)));
    assert_eq!((&report["inputs"]["capacity"], &report["warnings"]), (&json!(2000), &json!([])));
}

#[test]
fn people_on_the_main_entrance_floor_are_a_line_among_the_inputs() {
    let files = Files::new();
    let text = include_str!("../../examples/buildings/office.toml");
    let path = files.write("b.toml", &text.replace("population = {", "population = { G = 30,"));
    let line = format!("calculate --building {path}");
    let printed = run(&line).succeeded();
    assert!(printed.contains("Left out   the 30 people on the main entrance floor"), "{printed}");
    let report = report(&line);
    assert_eq!(report["inputs"]["people_on_entrance_floor"], 30.0);
    assert_eq!(report["inputs"]["population"], 900.0);
    assert_eq!(report["warnings"], json!([]));
}
