//! What a report says of its inputs, and what it warns of.

use std::fs;

use serde_json::{Value, json};

use crate::harness::{Files, run};

/// The report's JSON. Each of its warnings must be on standard error too.
#[track_caller]
pub(crate) fn report(line: &str) -> Value {
    let finished = run(&format!("{line} --json"));
    assert!(finished.stdout.starts_with("{\n  \"inputs\""), "{finished:#?}");
    let (report, log): (Value, _) =
        (serde_json::from_str(&finished.stdout).unwrap(), finished.stderr);
    let mut warnings = report["warnings"].as_array().unwrap().iter();
    assert!(warnings.all(|warning| log.contains(warning.as_str().unwrap())), "{log}");
    report
}

#[track_caller]
pub(crate) fn warnings(line: &str) -> String {
    let report = report(line);
    Vec::from_iter(report["warnings"].as_array().unwrap().iter().filter_map(Value::as_str))
        .join("\n")
}

#[test]
fn a_report_says_what_was_read() {
    let files = Files::new();
    let path =
        files.write("a.csv", "Time (min),From,To,Pax,Car\n1,G,5,3,A\n5,3,3,1,B\n11,7,G,1,A\n");
    let line = format!("simulate --building office --trace {path} --skip-bad-rows");
    let expected = json!({
        "building": "office", "floors": 16, "entrances": ["G"], "keypads": [], "walk_s": 5.0, "cars": 6, "capacity": 102,
        "people": 4, "span_s": 600.0, "rate_per_5_min": 2.0, "rate_source": "file",
        "rate_note": null, "redirected_share": 0.0, "population": 900.0,
        "file": {
            "name": path, "sheet": null, "rows": 3, "skipped_rows": 1, "time_unit": "min",
            "columns": {
                "time": "Time (min)", "origin": "From", "destination": "To", "people": "Pax",
                "date": null, "am_pm": null,
            },
            "ignored_columns": ["Car"],
        },
    });
    assert_eq!(report(&line)["inputs"], expected);
    let text = run(&line).succeeded();
    let head = text.split("\n\n").next().unwrap();
    for part in
        ["16 (G, 1 to 15)", "6 for 17", "3 rows, of which 1 skipped", "4, read, over 10 min"]
    {
        assert!(head.contains(part), "{text}");
    }
}

#[test]
fn every_form_of_report_says_that_runs_at_the_default_rate_do_not_compare() {
    let files = Files::new();
    let (study, page) =
        ("--building flats --pattern up --minutes 5 --runs 2", files.path("a.html"));
    for command in ["simulate".to_owned(), format!("compare --html {page}")] {
        let text = run(&format!("{command} {study}")).succeeded();
        assert!(
            text.starts_with("Building   flats\n") && text.contains("do not compare"),
            "{text}"
        );
        let by_default = report(&format!("{command} {study}"));
        assert_eq!(by_default["inputs"]["rate_source"], "capacity");
        assert!(by_default["inputs"]["rate_note"].as_str().unwrap().contains("do not compare"));
    }
    let page = fs::read_to_string(page).unwrap();
    assert!(page.split("<h2>").next().unwrap().contains("do not compare"));

    let given = report(&format!("simulate {study} --rate 12"));
    let rate = ["rate_per_5_min", "rate_source", "rate_note"].map(|key| &given["inputs"][key]);
    assert_eq!((json!(rate), &given["warnings"]), (json!([12.0, "rate", null]), &json!([])));
}

#[test]
fn a_population_that_is_unused_or_looks_like_people_is_warned_of() {
    let study = "--building flats --pattern up --minutes 1 --runs 1";
    for (line, is_doubtful) in [
        ("simulate --population 30", true),
        ("simulate --population 1400 --dispatcher ga", true),
        ("compare --population 1400", true),
        ("simulate --population 30 --dispatcher ga", false),
        ("compare --population 30", false),
    ] {
        let warnings = warnings(&format!("{line} {study}"));
        assert_eq!(warnings.contains("not the building's people"), is_doubtful, "{line}");
    }
}

#[test]
fn one_overloaded_hour_is_warned_of_though_the_run_is_not_saturated() {
    let day = "--building flats --dispatcher eta --profile lunch:10:60,up:60:60,lunch:10:120";
    let report = report(&format!("simulate {day}"));
    assert_eq!(report["saturated_runs"], 0);
    assert!(report["warnings"][0].as_str().unwrap().contains("overloaded"), "{report}");
}

#[test]
fn the_demand_that_zones_cannot_carry_is_stated() {
    let flats = include_str!("../../examples/buildings/flats.toml");
    let files = Files::new();
    let building = files.write("a.toml", &format!("{flats}serves = ['G..10']\n"));
    let line = format!("simulate --building {building} --pattern up --minutes 5");
    assert_eq!(report(&line)["inputs"]["redirected_share"], 1.0 / 11.0);
    assert!(warnings(&line).starts_with("9.1% of the demand"));
}

#[test]
fn a_run_in_which_nobody_boarded_has_no_waits() {
    let line = "simulate --building flats --pattern up --rate 0.001 --minutes 1 --runs 2";
    assert!(!run(line).succeeded().contains("0.0 "));
    assert!(warnings(line).starts_with("nobody boarded"));
    assert_eq!(report(line)["boarded"], 0);
}
