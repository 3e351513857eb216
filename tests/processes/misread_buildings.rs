//! Building files that are easy to read wrongly, from `tests/fixtures/misread`.

use crate::{
    harness::{Files, run},
    reports::{report, warnings},
};

const CASES: &str = "tests/fixtures/misread";

#[test]
fn each_building_file_is_corrected_or_warned_of() {
    let line =
        |file| format!("simulate --building {CASES}/{file} --pattern up --rate 60 --minutes 15");
    for (file, expected) in [
        ("dash-range.toml", r#""1-9" is one floor; for 9 floors, write "1..9""#),
        ("kilograms.toml", "630 looks like kilograms"),
        ("top-first.toml", "the floors seem to be listed from the top"),
    ] {
        assert!(warnings(&line(file)).contains(expected), "{file}");
    }
    let four = report(&line("car-range.toml"));
    assert_eq!((&four["inputs"]["cars"], &four["warnings"]), (&4.into(), &serde_json::json!([])));
    assert!(four["wait_s"]["mean"].as_f64().unwrap() < 10.0, "{four}");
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
    assert_eq!(report["warnings"], serde_json::json!([]));
}
