//! A controller, agents and clients as separate processes.

use std::io;

use serde_json::json;

use crate::harness::{ANNEX, Controller, Files, Process, agent, hoistway, reserve_port, wait_for};

#[test]
fn eight_processes_deliver_everyone_and_stop_cleanly() {
    for dispatcher in ["ga", "sa"] {
        let flags = format!("--building office --time-scale 40 --dispatcher {dispatcher}");
        let controller = Controller::start(&flags);
        let agents = controller.start_agents();
        let line = "loadgen --pattern lunch --rate 100 --minutes 2 --seed 1 --json";
        let report = controller.run(line).json();
        assert!(report["passengers"].as_u64().unwrap() > 20, "{report}");
        assert_eq!(report["delivered"], report["passengers"]);
        assert!(report["journey_s"]["mean"].as_f64() > report["wait_s"]["mean"].as_f64());

        // The controller goes first, while the cars' streams are still open.
        for process in [controller.process].into_iter().chain(agents) {
            assert_eq!(process.terminate().succeeded(), "");
        }
    }
}

#[test]
fn a_crowd_larger_than_the_only_car_that_suits_it_is_delivered() {
    let files = Files::new();
    let building = files.write("annex.toml", ANNEX);
    let trips = format!("time_s,origin,destination\n{}1,G,5\n", "0,G,-1\n".repeat(9));
    let trace = files.write("crowd.csv", &trips);
    let controller = Controller::start(&format!("--building {building} --time-scale 40"));
    let _agents = controller.start_agents();
    assert_eq!(controller.run(&format!("loadgen --trace {trace} --json")).json()["delivered"], 10);
}

#[test]
fn a_call_stays_lit_until_a_car_joins_and_answers_it() {
    let building = Files::new();
    let path = building.write("annex.toml", ANNEX);
    let controller = Controller::start(&format!("--building {path} --time-scale 40"));
    controller.run("call -1 up").succeeded();
    assert!(controller.run("call -1 up").succeeded().contains("already lit"));
    let calls = controller.status()["hall_calls"].take();
    let age_s = calls[0]["age_s"].as_f64().unwrap();
    assert_eq!(
        calls,
        json!([{"floor": "-1", "direction": "up", "car": null, "age_s": age_s, "arrival_s": null, "priority": false}])
    );
    assert!(controller.run("status").succeeded().contains("disconnected"));

    let _agent = agent(controller.address, "A");
    wait_for("the answer", || (controller.status()["hall_calls"] == json!([])).then_some(()));
}

#[test]
fn an_agent_may_start_first_and_outlives_a_restart_of_the_controller() {
    let (_reserved, address) = reserve_port();
    let _agent = agent(address, "A");
    for _ in 0..2 {
        let flags = format!("--building office --time-scale 40 --listen {address}");
        let controller = Controller::start(&flags);
        controller.run("call 7 down").succeeded();
        wait_for("the answer", || (controller.status()["hall_calls"] == json!([])).then_some(()));
        controller.process.terminate().succeeded();
    }
}

#[test]
fn each_group_of_a_controller_keeps_its_own_calls() {
    let controller = Controller::start("--building office --building hotel");
    controller.run("call 2 up").refused("hotel");
    controller.run("call 2 up --group hotel").succeeded();
    let status = controller.run("status --json").json();
    let groups = status["groups"].as_array().unwrap();
    assert_eq!(groups.len(), 2);
    for group in groups {
        let lit = group["hall_calls"].as_array().unwrap().len();
        assert_eq!(lit, usize::from(group["name"] == "hotel"));
    }
}

#[test]
fn closed_output_streams_cause_no_panic() {
    let controller = Controller::start("--building office");
    let status = format!("status --controller {}", controller.address);
    for (line, code) in
        [(status.as_str(), 0), ("--help", 0), ("completions bash", 0), ("--wrong", 2)]
    {
        let (_, closed) = io::pipe().unwrap();
        let mut command = hoistway(line);
        command.stdout(closed.try_clone().unwrap()).stderr(closed);
        assert_eq!(Process::start(&mut command).finish().code, Some(code), "{line}");
    }
}

#[test]
fn a_watched_status_follows_the_group_and_outlasts_its_controller() {
    let controller = Controller::start("--building office");
    let watch = Process::start(&mut hoistway(&format!(
        "status --watch --controller {}",
        controller.address
    )));
    watch.printed("No hall calls.");
    controller.run("call 7 down").succeeded();
    watch.printed("Waited");
    drop(controller);
    watch.printed("Waiting for the controller");
    watch.terminate().succeeded();
}

#[test]
fn a_simulated_car_from_a_running_group_passes_check_car_and_no_car_fails_it() {
    let (_reserved, address) = reserve_port();
    let check = |flags| {
        Process::start(&mut hoistway(&format!("check-car --listen {address} {flags}"))).finish()
    };
    let absent = check("--wait-s 0");
    assert!(absent.code == Some(1) && absent.stdout.starts_with("FAIL  hello"), "{absent:?}");
    let _agent = agent(address, "C");
    let controller =
        Controller::start(&format!("--building office --listen {address} --time-scale 20"));
    controller.run("call 3 up").succeeded();
    wait_for("the car", || controller.status()["hall_calls"].as_array()?.is_empty().then_some(()));
    drop(controller);
    assert_eq!(check("--time-scale 20").succeeded().matches("pass  ").count(), 20);
}
