//! `simulate`, `traffic`, `compare` and `tune`.

use std::fs;

use crate::harness::{ANNEX, Files, run};

const LUNCH: &str = "--building office --pattern lunch --minutes 5";

#[test]
fn a_seed_repeats_exactly_and_runs_are_pooled() {
    let simulate = |flags| run(&format!("simulate {LUNCH} --json {flags}")).json();
    let both = simulate("--seed 4 --runs 2");
    assert_eq!(both, simulate("--seed 4 --runs 2"));
    let each = [simulate("--seed 4"), simulate("--seed 5")];
    for key in ["passengers", "delivered", "stops", "floors_travelled"] {
        let sum: u64 = each.iter().map(|report| report[key].as_u64().unwrap()).sum();
        assert_eq!(both[key], sum, "{key}");
    }
    assert_ne!(each[0], each[1]);
}

#[test]
fn a_written_file_replays_as_the_traffic_that_made_it_and_so_do_its_results() {
    let files = Files::new();
    let trace = files.write("trips.csv", &run(&format!("traffic {LUNCH}")).succeeded());
    let rows = files.write("rows.csv", &"old\n".repeat(10_000));
    let results = |line: String| {
        let mut report = run(&line).json();
        report.as_object_mut().unwrap().retain(|key, _| key != "inputs" && key != "warnings");
        report
    };
    let generated = results(format!("simulate {LUNCH} --json --passengers {rows}"));
    for path in [&trace, &rows] {
        assert_eq!(results(format!("simulate --building office --trace {path} --json")), generated);
    }
    let over_its_input = format!("simulate --building office --trace {trace} --passengers {trace}");
    run(&over_its_input).refused("would be overwritten");
}

#[test]
fn a_profile_with_populations_and_parties_shapes_the_traffic() {
    let flags = "--profile up:200:5,0/100/0:200:5 --floor-population 3..4=10 --party 3";
    let file = run(&format!("traffic --building office {flags}")).succeeded();
    let rows: Vec<Vec<&str>> = file.lines().skip(1).map(|row| row.split(',').collect()).collect();
    for row in &rows {
        let lobby = if row[0].parse::<f64>().unwrap() < 300.0 { 1 } else { 2 };
        assert!(row[lobby] == "G" && ["3", "4"].contains(&row[3 - lobby]), "{row:?}");
    }
    let parties = rows.chunk_by(|a, b| a == b).count();
    assert!((2.5..3.5).contains(&(rows.len() as f64 / parties as f64)));

    run("traffic --building office --profile lunch:99").refused("PATTERN:RATE:MINUTES");
    run("traffic --building office --pattern up --floor-population 17=5")
        .refused("no floor \"17\"");
    run("simulate --building office --pattern up --runs 9999").refused("10000000 passengers");
}

#[test]
fn growing_queues_are_called_saturated_and_everyone_still_counts() {
    let line = "simulate --building flats --pattern up --minutes 20 --dispatcher eta --rate";
    assert!(run(&format!("{line} 200")).succeeded().contains("saturated"));
    assert!(!run(&format!("{line} 20")).succeeded().contains("saturated"));
    let report = run(&format!("{line} 200 --json")).json();
    assert_eq!(
        (&report["saturated_runs"], &report["delivered"]),
        (&1.into(), &report["passengers"])
    );
}

#[test]
fn every_dispatcher_meets_the_same_passengers() {
    let comparison = run(&format!("compare {LUNCH} --runs 3 --json")).json();
    let rows = comparison["dispatchers"].as_array().unwrap();
    let names: Vec<_> = rows.iter().map(|row| row["dispatcher"].as_str().unwrap()).collect();
    assert_eq!(names, ["sa", "ga", "eta", "nearest", "collective", "sweep", "ga"]);
    let wait_s = |row: usize, part: &str| rows[row][part]["wait_s"]["mean"].as_f64().unwrap();
    for (place, row) in rows.iter().enumerate() {
        assert_eq!(row["report"]["delivered"], rows[0]["report"]["passengers"]);
        let difference = wait_s(place, "means") - wait_s(0, "means");
        assert!((wait_s(place, "differences") - difference).abs() < 1e-9);
    }
}

#[test]
fn each_baseline_is_shown_with_parking_or_without_whichever_suits_it() {
    let waits_s = |flags: &str| {
        let line =
            format!("compare --building office --pattern up --minutes 20 --runs 2 {flags} --json");
        let rows = run(&line).json()["dispatchers"].take();
        let wait_s = |row: &serde_json::Value| row["means"]["wait_s"]["mean"].as_f64().unwrap();
        Vec::from_iter(rows.as_array().unwrap().iter().map(wait_s))
    };
    let [best, on, off] = ["", "--parking on", "--parking off"].map(waits_s);
    assert_eq!(best[..2], on[..2]);
    assert_eq!(best[2..], Vec::from_iter((2..7).map(|row| on[row].min(off[row]))));
    assert!(best[4] < 10.0 && off[4] > 30.0, "collective: {best:?}, {off:?}");

    let files = Files::new();
    let building = files.write("b.toml", &format!("{ANNEX}[dispatch]\nparking = false"));
    let rows =
        run(&format!("compare --building {building} --pattern up --rate 5 --runs 2 --json")).json();
    assert_eq!([0, 4].map(|row| &rows["dispatchers"][row]["parking"]), [false, true]);
}

#[test]
fn names_stay_text_in_pages_and_spreadsheets() {
    let files = Files::new();
    let hostile = ANNEX.replace("annex", "<script>a</script>").replace("\"G\"", "\"=<i>G\"");
    let building = files.write("b.toml", &hostile.replace("\"A\"", "\"@<i>A\""));
    let (page, rows) = (files.write("page.html", ""), files.write("rows.csv", ""));
    let study = format!("--building {building} --pattern two-way --rate 10 --minutes 10");
    run(&format!("compare {study} --runs 2 --html {page}")).succeeded();
    run(&format!("simulate {study} --passengers {rows}")).succeeded();

    let page = fs::read_to_string(page).unwrap();
    assert!(!page.contains("<script") && !page.contains("<i>") && !page.contains("src="));
    assert!(page.contains("&lt;script&gt;") && page.contains("@&lt;i&gt;A"));
    let rows = fs::read_to_string(rows).unwrap();
    assert!(rows.contains(",'=<i>G,") && rows.contains(",'@<i>A,") && !rows.contains(",="));
}

#[test]
fn tune_writes_six_plots_and_a_table_that_a_building_file_takes() {
    let files = Files::new();
    let out = files.path("sweeps");
    let small = "--pattern up --rate 10 --minutes 2 --runs 2 --evaluations 50";
    let table = run(&format!("tune --building flats {small} --out {out}")).succeeded();
    assert_eq!(fs::read_dir(&out).unwrap().count(), 7);
    let csv = fs::read_to_string(format!("{out}/sweeps.csv")).unwrap();
    assert!(
        csv.contains("\nsa,cooling_factor,1,") && csv.contains("\nga,population,140,"),
        "{csv}"
    );

    assert!(table.starts_with("# Building   flats\n"), "{table}");
    assert_eq!(table.lines().skip_while(|line| *line != "[dispatch]").count(), 8, "{table}");
    let building = files.write("tuned.toml", &format!("{ANNEX}{table}"));
    run(&format!("simulate --building {building} {small}")).succeeded();
}

#[test]
fn people_take_five_seconds_from_a_keypad_unless_the_file_or_a_flag_says_otherwise() {
    let files = Files::new();
    let trace = files.write("one.csv", "time_s,origin,destination\n0,G,2\n");
    let far = files.write("far.toml", &ANNEX.replace("entrances =", "walk_s = 9\nentrances ="));
    let boards_after_s = |flags: &str| {
        let report = run(&format!("simulate {flags} --keypads all --trace {trace} --json")).json();
        report["wait_to_board_s"]["mean"].as_f64().unwrap()
    };
    assert_eq!(boards_after_s("--building office"), 5.0);
    assert_eq!(boards_after_s(&format!("--building {far}")), 9.0);
    assert_eq!(boards_after_s(&format!("--building {far} --walk-s 7")), 7.0);
    run("size --building office --walk-s 61").refused("--walk-s");
}
