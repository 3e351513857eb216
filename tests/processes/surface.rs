//! What has been released must keep working: see CONTRIBUTING.md.

use std::{
    collections::BTreeSet,
    fs,
    process::{Command, Stdio},
    time::UNIX_EPOCH,
};

use hoistway_journal::Kind;
use serde_json::{Value, json};

use crate::harness::{Certs, Controller, Files, Process, hoistway, run, wait_for};

const STUDY: &str = "--building flats --pattern lunch --minutes 5 --runs 2";

/// Each command, and each of its flags.
fn flags() -> Vec<String> {
    let listed = |help: &str, is_wanted: fn(&str) -> bool| -> Vec<String> {
        let entries =
            help.lines().filter(|line| line.starts_with("  ") && !line.starts_with("       "));
        let firsts = entries.filter_map(|line| line.split_whitespace().next());
        firsts.filter(|word| is_wanted(word)).map(str::to_owned).collect()
    };
    let is_command = |word: &str| !word.starts_with('-') && !["help", "hoistway"].contains(&word);
    let of_command = |command: String| {
        let mut flags =
            listed(&run(&format!("{command} -h")).succeeded(), |word| word.starts_with("--"));
        flags.retain(|flag| {
            command == "demo" || !["--config", "--log-format", "--log-level"].contains(&&**flag)
        });
        [command.clone()]
            .into_iter()
            .chain(flags.into_iter().map(move |flag| format!("{command} {flag}")))
    };
    listed(&run("-h").succeeded(), is_command).into_iter().flat_map(of_command).collect()
}

/// The path to each value in a document.
fn fields(path: &str, value: &Value) -> Vec<String> {
    match value {
        Value::Object(keys) => {
            keys.iter().flat_map(|(key, value)| fields(&format!("{path}.{key}"), value)).collect()
        }
        Value::Array(items) if items.iter().any(Value::is_object) => {
            items.iter().flat_map(|item| fields(&format!("{path}[]"), item)).collect()
        }
        _ => vec![path.to_owned()],
    }
}

fn columns(name: &str, csv: &str) -> Vec<String> {
    vec![format!("csv {name}: {}", csv.lines().next().unwrap())]
}

#[test]
fn the_flags_fields_and_metrics_are_those_on_record() {
    let files = Files::new();
    let (data, rows) = (files.path("data"), files.path("rows.csv"));
    let controller = Controller::start(&format!("--building flats --keypads G --data-dir {data}"));
    controller.run("call 2 up").succeeded();
    controller.run("call G --to 2").succeeded();
    let reserved = Controller::start("--building flats");
    let _cars = reserved.start_agents();
    let holder =
        Process::start(&mut hoistway(&format!("reserve G --controller {}", reserved.address)));
    holder.printed("car A");
    fs::create_dir(files.path("cut")).unwrap();
    files.write("cut/hoistway.db", "");
    let alerted = Controller::start(&format!("--building flats --data-dir {}", files.path("cut")));
    let stuck = Controller::start("--building flats --time-scale 100");
    let _running = (stuck.start_agents(), stuck.stick_button("5:down"));
    let absent_car =
        Process::start(&mut hoistway("check-car --listen 127.0.0.1:0 --wait-s 0 --json")).finish();
    let json = |name: &str, flags: &str| {
        fields(&format!("json {name} "), &run(&format!("{name} {flags} --json")).json())
    };
    let (watched, flats) =
        (files.path("watched"), include_str!("../../examples/buildings/flats.toml"));
    run(&format!("simulate --building flats --pattern lunch --journal {watched}")).succeeded();
    let quick = files.write("quick.toml", &flats.replace("close_s = 3.0", "close_s = 2.0"));
    let certs = Certs::new();
    let metrics =
        Controller::start(&format!("--building flats {}", certs.flags("controller"))).metrics();
    let found = [
        flags(),
        json("status", &format!("--controller {}", controller.address)),
        json("status", &format!("--controller {}", alerted.address)),
        json("status", &format!("--controller {}", stuck.address)),
        json("status", &format!("--controller {}", reserved.address)),
        json("call", &format!("2 up --controller {}", controller.address)),
        json("call", &format!("G --to 2 --controller {}", controller.address)),
        json("check-store", &data),
        json("events", "--data-dir tests/fixtures/journal-1"),
        Kind::all().map(|kind| format!("event {kind}")).collect(),
        columns(
            "history --trips",
            &run("history --trips --group office --data-dir tests/fixtures/journal-1").succeeded(),
        ),
        json("simulate", &format!("{STUDY} --passengers {rows}")),
        json("simulate", "--building office --trace tests/fixtures/misread/workbook.xlsx"),
        json("simulate", &format!("{STUDY} --priority-calls 50 --reserve G:2:0")),
        json("compare", STUDY),
        json("trial", &format!("--building {quick} --runs 2 --data-dir {watched}")),
        json("calculate", "--building flats"),
        json("size", "--building flats --cars 3 --minutes 30"),
        json("solve", "examples/buildings/worked-example.toml"),
        fields("json check-car ", &serde_json::from_str(&absent_car.stdout).unwrap()),
        columns("simulate", &fs::read_to_string(rows).unwrap()),
        columns("traffic", &run("traffic --building flats --pattern up").succeeded()),
        columns("history", &run(&format!("history --data-dir {data}")).succeeded()),
        metrics
            .lines()
            .filter_map(|line| Some(format!("metric {}", line.strip_prefix("# TYPE ")?)))
            .collect(),
    ];
    let found = found.concat();
    let found: BTreeSet<&str> = found.iter().map(String::as_str).collect();
    let recorded: BTreeSet<&str> = include_str!("../fixtures/surface.txt").lines().collect();
    let lines = |set: BTreeSet<&str>| Vec::from_iter(set).join("\n");
    assert!(
        recorded.is_subset(&found),
        "these are gone; give the step in CHANGELOG.md, and remove their lines:\n{}",
        lines(&recorded - &found)
    );
    assert!(
        found == recorded,
        "add these to tests/fixtures/surface.txt:\n{}",
        lines(&found - &recorded)
    );
}

/// With a second one, `cargo install --git` would refuse until it was told which package to take.
#[test]
fn hoistway_is_the_only_binary_in_the_workspace() {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["metadata", "--no-deps", "--offline", "--format-version", "1"]);
    cargo.stdout(Stdio::piped()).stderr(Stdio::piped());
    let metadata = Process::start(&mut cargo).finish().json();
    let binaries: Vec<_> = metadata["packages"]
        .as_array()
        .unwrap()
        .iter()
        .flat_map(|package| package["targets"].as_array().unwrap())
        .filter(|target| target["kind"] == json!(["bin"]))
        .map(|target| &target["name"])
        .collect();
    assert_eq!(binaries, ["hoistway"]);
}

#[test]
fn a_store_of_format_1_opens_whole() {
    let files = Files::new();
    fs::write(files.path("hoistway.db"), include_bytes!("../fixtures/store-1.db")).unwrap();
    let history = run(&format!("history --data-dir {}", files.path(""))).succeeded();
    assert!(history.lines().nth(1).unwrap().starts_with("office,2,up,A,2026-12-21T"), "{history}");

    let lit_for_s = UNIX_EPOCH.elapsed().unwrap().as_secs_f64() - 1_797_869_264.6;
    let controller = Controller::start(&format!(
        "--building office hotel --time-scale 40 --data-dir {}",
        files.path("")
    ));
    let group = |place: usize| controller.run("status --json").json()["groups"][place].take();
    let (hotel, office) = (group(0), group(1));
    let calls = office["hall_calls"]
        .as_array()
        .unwrap()
        .iter()
        .map(|call| [&call["floor"], &call["direction"]]);
    assert_eq!(json!(calls.collect::<Vec<_>>()), json!([["G", "up"], ["7", "down"]]));
    assert!(office["hall_calls"][0]["age_s"].as_f64().unwrap() >= 40.0 * lit_for_s);
    assert_eq!((&office["store_fault"], &hotel["fire_recall"]), (&json!(null), &json!(true)));
    let car = |car: &Value| json!([car["floor"], car["car_calls"], car["in_group"]]);
    assert_eq!(
        [0, 1].map(|n| car(&office["cars"][n])),
        [json!(["2", ["9"], true]), json!(["G", [], false])]
    );

    let line = format!("car-agent --controller {} --group office --car B", controller.address);
    let _agent = Process::start(&mut hoistway(&line));
    wait_for("the car call that B was asked for", || {
        (group(1)["cars"][1]["floor"] == "4").then_some(())
    });
}

#[test]
fn a_store_of_format_2_opens_whole() {
    let files = Files::new();
    fs::write(files.path("hoistway.db"), include_bytes!("../fixtures/store-2.db")).unwrap();
    let controller = Controller::start(&format!(
        "--building office --keypads all --data-dir {}",
        files.path("")
    ));
    let office = controller.status();
    let call =
        |it: &Value| json!([it["origin"], it["destination"], it["people"], it["accessible"]]);
    let calls: Value = office["destination_calls"].as_array().unwrap().iter().map(call).collect();
    assert_eq!(calls, json!([["9", "G", 3, false], ["12", "14", 1, true]]));
    assert_eq!((controller.lit(), &office["alerts"]), (vec!["7 down".to_owned()], &json!([])));
    let retry =
        r#"{"group":"","floor":"3","to":"5","people":1,"accessible":false,"request_id":"ended"}"#;
    controller
        .http("POST /dashboard/key", &["Host: localhost", "Content-Type: application/json"], retry)
        .1
        .find("\"car\":null")
        .unwrap();
    assert_eq!(controller.status()["destination_calls"].as_array().unwrap().len(), 2);
}
