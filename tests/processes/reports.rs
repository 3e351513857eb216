//! What a report says of its inputs, and what it warns of.

use std::fs;

use serde_json::{Value, json};

use crate::harness::{Files, run};

const FLATS: &str = include_str!("../../examples/buildings/flats.toml");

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
        "rate_note": null, "assumptions": [], "population": 900.0, "people_on_entrance_floor": 0.0,
        "file": {
            "name": path, "sheet": null, "rows": 3, "skipped_rows": 1, "time_unit": "min",
            "columns": {
                "time": "Time (min)", "origin": "From", "destination": "To", "people": "Pax",
                "date": null, "am_pm": null,
            },
            "ignored_columns": ["Car"],
            "notes": ["1 of 3 rows skipped (line 3: the trip starts and ends at floor \"3\")"],
        },
    });
    assert_eq!(report(&line)["inputs"], expected);
    let text = run(&line).succeeded();
    let head = text.split("\n\n").next().unwrap();
    for part in [
        "16 (G, 1 to 15)",
        "6 for 17",
        "Ignored    Car",
        "line 3: the trip",
        "3 rows, of which 1 skipped",
        "4, read, over 10 min",
    ] {
        assert!(head.contains(part), "{text}");
    }
}

#[test]
fn the_default_rate_follows_the_population_and_the_use_and_not_the_cars() {
    let rate = |flags: &str| {
        let report = report(&format!("simulate --pattern morning --minutes 20 {flags}"));
        assert!(report["inputs"]["rate_note"].is_null());
        json!([report["inputs"]["rate_per_5_min"], report["inputs"]["rate_source"]])
    };
    assert_eq!(rate("--building office"), json!([108.0, "population"]));
    assert_eq!(rate("--building flats --floor-population 1..4=50"), json!([14.0, "population"]));
    assert_eq!(rate("--building flats --rate 12"), json!([12.0, "rate"]));

    let line = "simulate --building tests/fixtures/misread/two-cars.toml --pattern morning";
    let few_cars = report(&format!("{line} --minutes 20"));
    assert_eq!(few_cars["inputs"]["rate_per_5_min"].as_f64().unwrap().round(), 78.0);
    assert_eq!(few_cars["wait_s"], report(&format!("{line} --minutes 20 --rate 12%"))["wait_s"]);
    assert_eq!(few_cars["saturated_runs"], 1);
}

#[test]
fn every_form_of_report_says_when_the_population_is_assumed() {
    let files = Files::new();
    let building = files.write("b.toml", &FLATS.replace("population =", "# "));
    let (study, page) =
        (format!("--building {building} --pattern up --minutes 5 --runs 2"), files.path("a.html"));
    let note = "assumed to be 275, at 25 on a floor, of whom 7% come";
    for command in ["simulate".to_owned(), format!("compare --html {page}")] {
        let text = run(&format!("{command} {study}")).succeeded();
        assert!(text.starts_with("Building   flats\n") && text.contains(note), "{text}");
        let inputs = &report(&format!("{command} {study}"))["inputs"];
        assert_eq!(inputs["rate_per_5_min"], 19.25);
        assert!(inputs["rate_note"].as_str().unwrap().contains(note));
    }
    let page = fs::read_to_string(page).unwrap();
    assert!(page.split("<h2>").next().unwrap().contains(note));
    assert!(run(&format!("traffic --building {building} --pattern up")).stderr.contains(note));
    assert!(report(&format!("simulate {study} --rate 12"))["inputs"]["rate_note"].is_null());
}

#[test]
fn a_population_that_is_unused_or_looks_like_people_is_warned_of_or_refused() {
    let study = "--building flats --pattern up --minutes 1 --runs 1";
    for (line, is_doubtful) in [
        ("simulate --population 30", true),
        ("simulate --population 1400 --dispatcher ga", true),
        ("simulate --population 30 --dispatcher ga", false),
        ("compare --population 30", false),
    ] {
        let warnings = warnings(&format!("{line} {study}"));
        assert_eq!(warnings.contains("not the building's people"), is_doubtful, "{line}");
    }
    for command in ["simulate", "compare"] {
        run(&format!("{command} --population 1400 {study}")).refused("not the building's people");
    }
    let files = Files::new();
    let unknown = files.write("b.toml", &FLATS.replace("population =", "# "));
    run(&format!("simulate --building {unknown} --pattern up --population 150"))
        .refused("building.population");
}

#[test]
fn lookahead_with_keypads_is_said_to_be_unused_and_no_row_is_named_for_it() {
    let study = "--building flats --keypads all --lookahead --minutes 30";
    for line in ["simulate --pattern up", "size --cars 3"] {
        assert!(warnings(&format!("{line} {study}")).contains("keypads runs without it"), "{line}");
    }
    let text = run(&format!("compare --pattern up --runs 1 {study}")).succeeded();
    assert!(text.contains(" sa, keypads ") && text.contains(" sa, lookahead, buttons "), "{text}");
}

#[test]
fn one_overloaded_hour_is_warned_of_though_the_run_is_not_saturated() {
    let day = "--building flats --dispatcher eta --profile lunch:10:60,up:60:60,lunch:10:120";
    let report = report(&format!("simulate {day}"));
    assert_eq!(report["saturated_runs"], 0);
    assert!(report["warnings"][0].as_str().unwrap().contains("overloaded"), "{report}");
}

#[test]
fn demand_that_no_car_can_carry_is_refused() {
    let files = Files::new();
    let building = files.write("a.toml", &format!("{FLATS}serves = ['G..10']\n"));
    run(&format!("simulate --building {building} --pattern up")).refused(r#"floors "G" and "11""#);
}

#[test]
fn a_run_in_which_nobody_boarded_has_no_waits() {
    let line = "simulate --building flats --pattern up --rate 0.001 --minutes 1 --runs 2";
    assert!(!run(line).succeeded().contains("0.0 "));
    assert!(warnings(line).starts_with("nobody boarded"));
    assert_eq!(
        [&report(line)["boarded"], &report(line)["wait_s"]["mean"]],
        [&json!(0), &json!(null)]
    );
    let compared = &report(&line.replace("simulate", "compare"))["dispatchers"][1];
    assert_eq!(
        ["means", "differences"].map(|key| compared[key]["wait_s"]["mean"].is_null()),
        [true; 2]
    );
    run(&line.replace("simulate", "tune")).refused("nobody travels");
}

#[test]
fn the_energy_beside_the_means_of_several_runs_is_a_mean_too() {
    let files = Files::new();
    let (line, page) = ("simulate --building flats --pattern up", files.path("a.html"));
    let kwh = |flags: &str, key: &str| report(&format!("{line} {flags}"))[key].as_f64().unwrap();
    let mean_kwh = (kwh("--seed 1", "energy_kwh") + kwh("--seed 2", "energy_kwh")) / 2.0;
    assert!((kwh("--runs 2", "energy_per_run_kwh") - mean_kwh).abs() < 1e-9);
    let text = run(&format!("{line} --runs 2 --html {page}")).succeeded();
    assert!(text.contains(&format!("Energy: {mean_kwh:.2} kWh a run")), "{text}");
    assert!(fs::read_to_string(page).unwrap().contains(&format!("kWh\">{mean_kwh:.1}\n")));
}
