//! SIGHUP.

use nix::sys::signal::SIGHUP;
use serde_json::{Value, json};

use crate::harness::{Controller, Files, Process, hoistway, wait_for};

const OFFICE: &str = include_str!("../../examples/buildings/office.toml");

/// Sends the signal, and gives the event that comes of it.
fn reload(controller: &Controller) -> Value {
    let flags = "--kind reloaded,refused";
    let by_signal =
        |all: &[Value]| Vec::from_iter(all.iter().filter(|it| it["by"] == "SIGHUP").cloned());
    let before = by_signal(&controller.events(flags, |_| true)).len();
    controller.process.signal(SIGHUP);
    by_signal(&controller.events(flags, |all| by_signal(all).len() > before)).remove(before)
}

fn groups(controller: &Controller) -> Vec<Value> {
    let groups = controller.run("status --json").json()["groups"].take();
    groups
        .as_array()
        .unwrap()
        .iter()
        .map(|group| json!([group["name"], group["dispatcher"]]))
        .collect()
}

#[test]
fn reloads_in_the_middle_of_traffic_lose_nobody_and_drop_no_stream() {
    let files = Files::new();
    let office = files.write("office.toml", OFFICE);
    let settings = |more: &str| files.write("site.toml", &format!("time_scale = 40\n{more}"));
    let controller =
        Controller::start(&format!("--config {}", settings(&format!("building = ['{office}']"))));
    let _agents = controller.start_agents();
    let traffic = format!(
        "--controller {} --group office --pattern lunch --minutes 5 --json",
        controller.address
    );
    let loadgen = Process::start(&mut hoistway(&format!("loadgen {traffic}")));

    for (turn, (dispatcher, other)) in
        [("ga", ", 'flats'"), ("nearest", ", 'hotel'"), ("sa", "")].into_iter().enumerate()
    {
        controller.events("--kind answered", |answered| answered.len() > 10 * (turn + 1));
        files.write(
            "office.toml",
            &OFFICE.replace("dwell_s = 2.0", &format!("dwell_s = 2.{}", turn + 1)),
        );
        settings(&format!("building = ['{office}'{other}]\ndispatcher = '{dispatcher}'"));
        let reason = reload(&controller)["reason"].take();
        assert!(
            reason
                .as_str()
                .unwrap()
                .ends_with("new times or locks in office; new dispatch settings in office"),
            "{reason}"
        );
        wait_for("the new dispatcher", || {
            let status = controller.run("status --group office --json").json();
            (status["groups"][0]["dispatcher"] == dispatcher).then_some(())
        });
    }
    let report = loadgen.finish().json();
    assert_eq!(report["delivered"], report["passengers"]);
    assert_eq!(
        (controller.process.logs("car joined").len(), controller.process.logs("car left").len()),
        (6, 0)
    );
}

#[test]
fn a_client_that_names_no_group_keeps_its_own_and_is_never_given_another() {
    let files = Files::new();
    let controller = Controller::start(&format!(
        "--config {}",
        files.write("site.toml", "building = ['office']")
    ));
    let run = |buildings: &str, count| {
        files.write("site.toml", &format!("building = [{buildings}]"));
        reload(&controller);
        wait_for("the groups", || {
            (controller.run("status").code == Some(0) && groups(&controller).len() == count)
                .then_some(())
        });
    };
    run("'flats', 'office'", 2);
    assert!(controller.run("call 14 up").succeeded().starts_with("office: "));
    run("'flats'", 1);
    controller.run("car-agent --car A --log-level error").refused("group: is required");
    controller.stores("call 3 up");
    assert_eq!(
        controller.events("--group office --kind stopped", |found| !found.is_empty()).len(),
        1
    );
}

#[test]
fn a_bad_file_or_other_floors_are_refused_and_all_of_the_old_stays() {
    let files = Files::new();
    let office = files.write("office.toml", OFFICE);
    let settings =
        |more: &str| files.write("site.toml", &format!("building = ['{office}']\n{more}"));
    let controller = Controller::start(&format!("--config {}", settings("")));
    for (building, more, cause) in [
        (
            OFFICE.replace("1..15", "1..16"),
            "",
            "building.floors of office has changed, which needs a restart",
        ),
        (OFFICE.replace(", \"F\"", ""), "", "cars.ids of office has changed"),
        (OFFICE.replace("capacity", "capasity"), "", "unknown key `capasity`"),
        (OFFICE.replace("speed_m_s = 2.5", "speed_m_s = 90"), "", "90 looks like metres or feet"),
        (OFFICE.to_owned(), "mutation_rate = 2", "mutation"),
        (OFFICE.to_owned(), "time_scale = 2", "--time-scale has changed, which needs a restart"),
        (OFFICE.to_owned(), "[", "site.toml"),
    ] {
        files.write("office.toml", &building);
        settings(&format!("dispatcher = 'ga'\nlog_level = 'off'\n{more}"));
        let event = reload(&controller);
        assert!(
            event["kind"] == "refused" && event["reason"].as_str().unwrap().contains(cause),
            "{event}"
        );
        assert_eq!(groups(&controller), [json!(["office", "sa"])]);
    }
    let refusals =
        || controller.process.logs("the reload is refused, and the old settings stay in force");
    wait_for("a line for each", || (refusals().len() == 7).then_some(()));
}

#[test]
fn a_group_that_is_removed_and_added_again_has_its_calls_and_the_log_level_follows_the_file() {
    let files = Files::new();
    let controller = Controller::start(&format!(
        "--config {}",
        files.write("site.toml", "building = ['flats', 'hotel']")
    ));
    let run = |text: &str, expected: &[&str]| {
        files.write("site.toml", text);
        reload(&controller);
        let expected = Vec::from_iter(expected.iter().map(|name| json!([name, "sa"])));
        wait_for("the groups", || {
            let is_there =
                controller.run("status").code == Some(0) && groups(&controller) == expected;
            is_there.then_some(())
        });
    };
    controller.stores("call 3 up --group flats");
    run("building = ['hotel']\nlog_level = 'warn'", &["hotel"]);
    assert!(!controller.metrics().contains("hoistway_cars{group=\"flats\"}"));
    controller.stores("service A out");
    run("building = ['flats', 'hotel']", &["flats", "hotel"]);
    assert_eq!(controller.lit(), ["3 up"]);
    controller.stores("service B out --group hotel");

    let logged =
        |car| format!("car {car} is taken out of the group (by 127.0.0.1, through the API)");
    controller.process.logged(&logged("B"));
    assert_eq!(controller.process.logs(&logged("A")), [Value::Null; 0]);
}
