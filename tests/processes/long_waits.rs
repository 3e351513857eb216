//! A wait that outlasts its lightings, through a running controller.

use crate::harness::{Controller, Files, Process, hoistway, wait_for};

const ZONES: &str = include_str!("../../simulator/tests/simulations/buildings/zones.toml");

fn gauge(controller: &Controller, name: &str) -> Option<f64> {
    let (metrics, start) = (controller.metrics(), format!("hoistway_{name}{{group=\"zones\"}} "));
    metrics.lines().find_map(|line| line.strip_prefix(&start)?.parse().ok())
}

#[test]
fn the_metric_the_history_and_the_story_show_the_whole_wait_for_a_reserved_high_car() {
    let files = Files::new();
    let building = files.write("zones.toml", ZONES);
    let controller = Controller::start(&format!("--building {building} --time-scale 10"));
    let _agents = controller.start_agents();
    let start = |line: &str| {
        Process::start(&mut hoistway(&format!("{line} --controller {}", controller.address)))
    };
    let first_robot = start("reserve 8");
    first_robot.printed("holds its doors");
    let next_robot = start("reserve 12");
    let people = files.write("people.csv", "time_s,origin,destination\n0,G,9\n");
    let loadgen = start(&format!("loadgen --trace {people} --json"));

    wait_for("an old call", || {
        gauge(&controller, "oldest_call_seconds").filter(|&age_s| age_s >= 70.0)
    });
    assert!(gauge(&controller, "oldest_reservation_seconds").unwrap() >= 60.0);
    first_robot.terminate().succeeded();
    let wait_s = loadgen.finish().json()["wait_s"]["max"].as_f64().unwrap();
    next_robot.printed("holds its doors at floor 12");

    // The history is written with this act, if not before.
    controller.stores("service L1 out");
    let history = controller.read("history").succeeded();
    let of_high_car = history.lines().find(|row| row.starts_with("zones,G,up,H,")).unwrap();
    let answered_after_s: f64 = of_high_car.rsplit(',').next().unwrap().parse().unwrap();
    assert!(wait_s > 70.0 && (answered_after_s - wait_s).abs() < 10.0, "{wait_s}: {history}");
    let story = controller.read("explain G up").succeeded();
    assert!(
        story.contains(
            "passed over, since it serves no floor that the caller seems to want (7 to 12)"
        ),
        "{story}"
    );
}
