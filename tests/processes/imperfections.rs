//! Cars and buttons that are not ideal, in a live group and in `simulate`.

use serde_json::json;

use crate::harness::{Controller, run, wait_for};

const IMPERFECT: &str = "--load-noise 3 --coarse-position --always-reopen";

#[test]
fn a_stuck_button_is_shown_until_it_recovers() {
    let controller = Controller::start("--building flats --time-scale 40");
    let _agents = controller.start_agents();
    let panel = controller.stick_button("5:down");
    let gauge = |count| format!("hoistway_stuck_buttons{{group=\"flats\"}} {count}\n");
    assert_eq!(controller.status()["stuck_buttons"], json!([{"floor": "5", "direction": "down"}]));
    assert!(controller.run("status").succeeded().contains("STUCK: the down button at floor 5"));
    assert!(controller.metrics().contains(&gauge(1)));

    drop(panel);
    wait_for("recovery", || (controller.status()["stuck_buttons"] == json!([])).then_some(()));
    assert!(controller.metrics().contains(&gauge(0)));
}

#[test]
fn imperfect_cars_deliver_everyone_past_a_stuck_button_live() {
    let traffic = "--building flats --pattern two-way --minutes 4 --time-scale 40";
    let report =
        run(&format!("demo {traffic} {IMPERFECT} --stuck-button 5:down:0.. --json")).json();
    assert!(report["passengers"].as_u64().unwrap() > 5, "{report}");
    assert_eq!(report["delivered"], report["passengers"]);
}

#[test]
fn simulate_plays_each_imperfection_and_a_seed_repeats_its_noise() {
    let report = |flags: &str| {
        run(&format!(
            "simulate --building office --pattern lunch --rate 102 --minutes 5 --json {flags}"
        ))
        .json()
    };
    let stuck = "--stuck-button 5:down:0..";
    for (before, after) in [
        ("", "--load-noise 3%"),
        ("", "--coarse-position"),
        ("", stuck),
        (stuck, &format!("{stuck} --always-reopen")),
    ] {
        assert_ne!(report(before), report(after), "{after}");
    }
    assert_eq!(report(IMPERFECT), report(IMPERFECT));
}

#[test]
fn an_imperfection_that_makes_no_sense_is_refused_with_its_cause() {
    for (flags, cause) in [
        ("--load-noise 26", "from 0 to 25"),
        ("--load-noise nan", "from 0 to 25"),
        ("--stuck-button 7", "write FLOOR:up|down:FROM_S..UNTIL_S"),
        ("--stuck-button -1:up:0..", "no floor \"-1\""),
        ("--stuck-button G:down:0..", "the lowest floor"),
        ("--stuck-button 7:left:0..", "up or down"),
        ("--stuck-button 7:up:9..3", "times are seconds"),
    ] {
        run(&format!("simulate --building office --pattern lunch {flags}")).refused(cause);
    }
}
