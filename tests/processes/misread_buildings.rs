//! Building files that are easy to read wrongly, from `tests/fixtures/misread`.

use crate::reports::{report, warnings};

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
