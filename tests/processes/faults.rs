//! Processes that are killed, frozen, doubled and made faulty.

use nix::sys::signal::Signal;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use serde_json::{Value, json};

use crate::harness::{Controller, Files, Process, agent, hoistway, reserve_port, run, wait_for};

fn wait_for_car(controller: &Controller, car: usize, key: &str, value: Value) {
    let what = format!("{key} of car {car} to be {value}");
    wait_for(&what, || (controller.status()["cars"][car][key] == value).then_some(()));
}

fn wait_for_holder(controller: &Controller, car: &str) {
    wait_for("the call to move", || {
        (controller.status()["hall_calls"][0]["car"] == car).then_some(())
    });
}

#[test]
fn a_frozen_or_killed_car_loses_its_call_and_a_woken_one_rejoins() {
    let controller = Controller::start("--building office --time-scale 0.05");
    let a = agent(controller.address, "A");
    controller.run("call 15 down").succeeded();
    wait_for_holder(&controller, "A");
    a.signal(Signal::SIGSTOP);
    let b = agent(controller.address, "B");
    wait_for_car(&controller, 0, "connected", json!(false));
    wait_for_holder(&controller, "B");
    a.signal(Signal::SIGCONT);
    drop(b);
    wait_for_holder(&controller, "A");
}

#[test]
fn a_second_agent_for_a_car_waits_and_then_resumes_where_the_first_died() {
    let controller = Controller::start("--building office --time-scale 40 --parking off");
    let first = agent(controller.address, "A");
    controller.run("call 7 down").succeeded();
    wait_for("the answer", || (controller.status()["hall_calls"] == json!([])).then_some(()));
    let second = agent(controller.address, "A");
    let refusal = second.logged("not in the group; will keep trying");
    assert!(refusal["cause"].as_str().unwrap().contains("held by another"), "{refusal}");

    let log = first.terminate().stderr;
    assert_eq!(log.matches("\"joined\"").count(), 1, "{log}");
    second.logged("joined");
    wait_for_car(&controller, 0, "availability", json!("available"));
    assert_eq!(controller.status()["cars"][0]["floor"], "7");
}

#[test]
fn a_stalled_car_is_found_stuck_and_its_call_stays_lit_until_it_recovers() {
    let controller = Controller::start("--building office --time-scale 40");
    let _agent = agent(controller.address, "A");
    wait_for_car(&controller, 0, "connected", json!(true));
    controller.run("fault B stall").refused("no simulated agent");
    controller.run("fault A stall").succeeded();
    controller.run("call 7 down").succeeded();
    wait_for_car(&controller, 0, "availability", json!("stuck"));
    assert_eq!(controller.status()["hall_calls"][0]["car"], json!(null));
    controller.run("fault A normal").succeeded();
    wait_for("the answer", || (controller.status()["hall_calls"] == json!([])).then_some(()));
}

/// Kills the controller after this act, and starts it again once cars A and B have given it up. Says
/// whether each has begun a fallback service meanwhile.
fn fall_back_after(act: &str, cause: &str) -> [bool; 2] {
    let (files, (_reserved, address)) = (Files::new(), reserve_port());
    let flags = format!("--building office --parking off --listen {address}");
    let controller = files.controller(&flags);
    let agents = ["A", "B"].map(|car| agent(address, car));
    // Only a car's own state has a load.
    let state_of = |controller: &Controller, car: usize| {
        let reported = |state: &Value| !state["load_percent"].is_null();
        wait_for("a car's state", || Some(controller.status()["cars"][car].take()).filter(reported))
    };
    state_of(&controller, 1);
    controller.stores(act);
    assert_eq!(agents[0].logged("fallback service suspended")["cause"], cause);

    drop(controller);
    for agent in &agents {
        let verdicts = ["will serve only its riders", "will stop at every floor"];
        let logs = |verdict| agent.logs(&format!("no controller; {verdict}")).pop();
        wait_for("the car to give up", || verdicts.into_iter().find_map(logs));
    }
    let controller = files.controller(&flags);
    [0, 1].map(|car| {
        let state = state_of(&controller, car);
        state["floor"] != "G" || state["car_calls"] != json!([])
    })
}

#[test]
fn no_car_runs_its_fallback_service_when_the_controller_dies_in_a_fire_recall() {
    assert_eq!(fall_back_after("fire-recall on", "the group is in fire recall"), [false, false]);
}

#[test]
fn only_the_cars_in_the_group_run_their_fallback_service_when_the_controller_dies() {
    assert_eq!(fall_back_after("service A out", "the car is out of the group"), [false, true]);
}

#[test]
fn simulate_plays_faults_and_says_who_was_left() {
    let line = "simulate --building flats --pattern two-way --minutes 10 --json";
    let wait_s =
        |faults| run(&format!("{line} {faults}")).json()["wait_s"]["mean"].as_f64().unwrap();
    for faults in
        ["--fault A:blocked-doors:0..400", "--fault B:inspection:0..", "--fire-recall 100..400"]
    {
        assert!(wait_s(faults) > wait_s(""), "{faults}");
    }
    let for_good = run(&format!("{line} --fire-recall 300.."));
    assert!(
        for_good.code == Some(1) && for_good.stderr.contains("were not delivered"),
        "{for_good:?}"
    );
    run(&format!("{line} --fault A:stall:9..3")).refused("60..300");
    run(&format!("{line} --fault A:stuck:0..3")).refused("blocked-doors");
}

/// Kills the controller and an agent so many times each, each once another call has been answered.
fn deliver_through_kills(keypads: &str, traffic: &str, kills: usize) -> Value {
    let (files, (_reserved, address)) = (Files::new(), reserve_port());
    let flags = format!(
        "--building office --keypads {keypads} --time-scale 20 --listen {address} --data-dir {}",
        files.path("data")
    );
    let mut controller = Controller::start(&flags);
    let mut agents = controller.start_agents();
    let line = format!("loadgen --controller {address} {traffic} --json --log-format json");
    let loadgen = Process::start(&mut hoistway(&line));
    loadgen.logged("playing passengers");

    let history = format!("history --data-dir {}", files.path("data"));
    let mut rng = Pcg64::seed_from_u64(1);
    for kill in 0..2 * kills {
        let due = kill * kills.min(12) + 1;
        wait_for("calls to be served", || {
            (run(&history).succeeded().lines().count() > due).then_some(())
        });
        if kill % 2 == 0 {
            drop(controller);
            controller = Controller::start(&flags);
        } else {
            let car = rng.random_range(0..agents.len());
            agents[car].signal(Signal::SIGKILL);
            agents[car] = agent(address, ["A", "B", "C", "D", "E", "F"][car]);
        }
    }
    let finished = loadgen.finish_slowly();
    let log = finished.stderr.clone();
    let report = finished.json();
    assert_eq!(report["delivered"], report["passengers"]);
    if keypads != "none" {
        assert_no_call_is_doubled(&controller, &log, &history);
    }
    report
}

/// No more destination calls were served than people keyed in, however often each was retried.
/// The journal cannot tell, as it also has the calls that a kill kept from the store.
fn assert_no_call_is_doubled(controller: &Controller, loadgen_log: &str, history: &str) {
    let mut lines = loadgen_log.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok());
    let keyed = lines.find_map(|line| line["destination_calls"].as_u64()).unwrap();
    let status = wait_for("any call that is left to be served", || {
        Some(controller.status()).filter(|status| status["destination_calls"] == json!([]))
    });
    // The history is written with this act, if not before.
    controller.stores("service A out");
    let keypads = status["keypads"].as_array().unwrap();
    let is_at_a_keypad = |row: &&str| keypads.contains(&json!(row.split(',').nth(1)));
    let served = run(history).succeeded().lines().filter(is_at_a_keypad).count() as u64;
    println!("{keyed} destination calls were keyed in, and {served} were served");
    assert!((1..=keyed).contains(&served));
}

#[test]
fn kills_of_the_controller_and_of_agents_lose_nobody() {
    deliver_through_kills("none", "--pattern lunch --rate 100 --minutes 3", 3);
}

#[test]
fn nor_do_they_lose_or_double_anyone_at_a_keypad() {
    deliver_through_kills("G,1..7", "--pattern lunch --rate 100 --minutes 3", 3);
}

#[test]
#[ignore = "takes three minutes; the stage .ci/stages/50-kills runs it"]
fn forty_kills_during_an_hour_of_lunch_lose_nobody() {
    let report = deliver_through_kills("none", "--trace examples/office-lunch.csv", 20);
    println!("{report}");
    assert_eq!(report["delivered"], 1167);
}

#[test]
#[ignore = "takes three minutes; the stage .ci/stages/50-kills runs it"]
fn forty_kills_during_an_hour_at_keypads_lose_nobody_and_double_nobody() {
    let report = deliver_through_kills("all", "--trace examples/office-lunch.csv", 20);
    println!("{report}");
    assert_eq!(report["delivered"], 1167);
}
