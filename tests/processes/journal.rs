//! `events`, `explain` and `history --trips`, on a live controller and on simulations.

use std::fs;

use serde_json::{Value, json};

use crate::harness::{Certs, Controller, Files, Process, hoistway, run, wait_for};

#[test]
fn a_call_that_waits_for_want_of_cars_is_explained_and_so_is_who_took_them_out() {
    let controller = Controller::start("--building office --time-scale 20");
    let _agents = controller.start_agents();
    for car in ["A", "B", "C", "D"] {
        controller.stores(&format!("service {car} out"));
    }
    let out = r#"{"group": "office", "car": "E", "in_group": false}"#;
    let headers = ["Host: localhost", "Content-Type: application/json"];
    assert_eq!(controller.http("POST /dashboard/service", &headers, out).0, 200);
    controller.run("fault F inspection").succeeded();
    controller.events("--car F --kind mode", |found| found.len() == 1);
    controller.stores("call 7 down");
    controller.events("--kind without_car", |found| found.len() == 1);
    assert!(controller.read("explain 7 down").succeeded().contains("It is still lit"));
    controller.run("fault F normal").succeeded();
    controller.events("--kind answered", |found| found.len() == 1);

    let story = controller.read("explain 7 down --at now").succeeded();
    for part in [
        "Car F answered it after",
        "7 down has no car: no car that could answer it is available",
        "car F changes to normal mode",
        "7 down is given to car F",
        "F  is in inspection mode, since",
    ] {
        assert!(story.contains(part), "{part}:\n{story}");
    }
    assert_eq!(story.matches("is out of the group; taken out at").count(), 5, "{story}");

    let taken = controller.events("--kind taken_out --since 10min", |_| true);
    let by = |way| format!("127.0.0.1, through the {way}");
    let expected = [("A", "API"), ("B", "API"), ("C", "API"), ("D", "API"), ("E", "dashboard")];
    assert_eq!(
        Vec::from_iter(taken.iter().map(|it| json!([it["car"], it["by"]]))),
        expected.map(|(car, way)| json!([car, by(way)]))
    );
    let logged = format!("car A is taken out of the group (by {})", by("API"));
    assert_eq!(controller.process.logged(&logged)["kind"], "taken_out");
    controller.process.logged("car F is not available: it is in inspection mode");
}

#[test]
fn acts_and_refusals_name_the_certificate_and_a_flood_of_refusals_is_only_counted() {
    let (certs, others) = (Certs::new(), Certs::new());
    let controller = Controller::start(&format!("--building office {}", certs.flags("controller")));
    let ask = |line: &str, holder| controller.run(&format!("{line} {}", certs.flags(holder)));
    for _ in 0..8 {
        ask("fire-recall off", "panel").refused("may not act as an operator");
    }
    for line in ["fire-recall on", "fire-recall off", "clear-alerts"] {
        ask(line, "operator").succeeded();
    }
    let stranger = others.flags("operator").replace(&others.path("ca.pem"), &certs.path("ca.pem"));
    assert_eq!(controller.run(&format!("status {stranger}")).code, Some(2));

    let told = |event: &Value| {
        format!("{} {} {}", event["group"], event["kind"], event["by"]).replace('"', "")
    };
    let events = controller.events("--notable", |found| found.len() >= 10);
    let mut expected = vec!["office refused panel at 127.0.0.1, through the API"; 5];
    expected.extend([
        "office fire_recall operator at 127.0.0.1, through the API",
        "office fire_recall_lifted operator at 127.0.0.1, through the API",
        "office alerts_cleared operator at 127.0.0.1, through the API",
        "null refused 127.0.0.1, through the API",
    ]);
    assert_eq!(Vec::from_iter(events[1..10].iter().map(told)), expected);
    assert!(events[1]["reason"].as_str().unwrap().starts_with("lifting fire recall: "));
    assert!(events[9]["reason"].as_str().unwrap().contains("another authority"));

    controller.process.signal(nix::sys::signal::SIGTERM);
    let counted = controller.events("--kind dropped", |found| !found.is_empty());
    assert!(counted[0]["reason"].as_str().unwrap().starts_with("3 refusals"), "{counted:?}");
}

#[test]
fn the_worst_wait_of_a_simulation_is_explained_by_the_command_that_it_prints() {
    let files = Files::new();
    let (line, folder) = ("simulate --building flats --pattern down --minutes 20", files.path("j"));
    let plain = run(&format!("{line} --json")).json();
    assert_eq!(run(&format!("{line} --json --journal {folder}")).json(), plain);
    let report = run(&format!("{line} --journal {folder}")).succeeded();
    let story =
        run(report.lines().last().unwrap().trim().trim_start_matches("hoistway")).succeeded();
    let longest_s = plain["wait_s"]["max"].as_f64().unwrap();
    assert!(story.contains(&format!("answered it after {longest_s:.0} s")), "{longest_s}: {story}");

    let stops = run(&format!("events --json --kind stop --data-dir {folder}")).json();
    let boarded =
        stops["events"].as_array().unwrap().iter().map(|it| it["people_in"].as_f64().unwrap());
    assert_eq!(boarded.sum::<f64>(), plain["passengers"].as_f64().unwrap());
    run(&format!("{line} --journal {folder} --runs 2")).refused("one run");
}

#[test]
fn a_simulation_does_not_write_over_a_controllers_journal() {
    let files = Files::new();
    let folder = files.path("data");
    Controller::start(&format!("--building flats --data-dir {folder}")).process.terminate();
    run(&format!("simulate --building flats --pattern up --journal {folder}"))
        .refused("belongs to a controller");
    let events = run(&format!("events --data-dir {folder}")).succeeded();
    assert!(
        events.contains("starts to dispatch") && events.contains("stops dispatching"),
        "{events}"
    );
}

#[test]
fn a_month_stays_within_the_bound_and_ends_with_its_last_day() {
    let files = Files::new();
    let folder = files.path("j");
    let month = "--pattern two-way --rate 3 --minutes 43200 --dispatcher nearest";
    run(&format!("simulate --building flats {month} --journal {folder} --journal-mb 2"))
        .succeeded();
    let kept = fs::read_dir(format!("{folder}/journal")).unwrap();
    let bytes: u64 = kept.map(|file| file.unwrap().metadata().unwrap().len()).sum();
    assert!((1_800_000..=2_000_000).contains(&bytes), "{bytes}");
    let count =
        |flags| run(&format!("events --data-dir {folder} {flags}")).succeeded().lines().count();
    assert_eq!((count("--until 2000000"), count("--since 2590000 --last 3")), (0, 3));
}

#[test]
fn live_traffic_that_is_exported_has_its_people_and_reads_back_with_no_warning() {
    let controller = Controller::start("--building office --time-scale 40");
    let _agents = controller.start_agents();
    let live = controller.run("loadgen --pattern lunch --rate 99 --minutes 8 --json").json();
    let files = Files::new();
    let replay = wait_for("the last stops", || {
        let trips = files.write("trips.csv", &controller.read("history --trips").succeeded());
        let replay = run(&format!("simulate --building office --trace {trips} --json")).json();
        let share = replay["passengers"].as_f64()? / live["passengers"].as_f64()?;
        (0.95..=1.05).contains(&share).then_some(replay)
    });
    assert_eq!((&replay["warnings"], &replay["delivered"]), (&json!([]), &replay["passengers"]));
}

#[test]
fn the_journal_of_format_1_opens_whole_and_is_shown_in_local_time() {
    let read = |line: &str| {
        let mut command = hoistway(&format!("{line} --data-dir tests/fixtures/journal-1"));
        Process::start(command.env("TZ", "<+0530>-5:30")).finish()
    };
    let (listed, lines) =
        (read("events --json"), include_str!("../fixtures/journal-1/journal/00000001.v1.jsonl"));
    assert_eq!(listed.stderr, "");
    let events = listed.json()["events"].take();
    assert_eq!(events.as_array().unwrap().len(), lines.lines().count());
    assert!(events.as_array().unwrap().iter().all(|event| event["kind"] != "unknown"));
    assert!(events[0]["time"].as_str().unwrap().ends_with("+05:30"));
    let story = read("explain 7 down --group office").succeeded();
    assert!(
        story.contains("+0530. Car B answered it") && story.contains("A  is out of the group"),
        "{story}"
    );
    assert_eq!(read("history --trips --group office").succeeded().lines().count(), 3);

    read("explain 7 down").refused("give --group, since the journal has several: flats, office");
    read("explain 8 down --group office").refused("no call 8 down in office");
    read("events --group shed").refused("no group \"shed\"");
    read("events --since teatime").refused("--since: \"teatime\" is not a time");
    run("events --data-dir tests").refused("there is no journal in tests");
}
