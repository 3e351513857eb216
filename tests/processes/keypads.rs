//! Destination calls through the command line and the API.

use hoistway_proto::v1::{
    self, call_service_client::CallServiceClient, group_service_client::GroupServiceClient,
    watch_group_response::Update,
};
use nix::sys::signal::Signal;
use serde_json::{Value, json};
use tonic::{Code, transport::Channel};

use crate::harness::{ANNEX, Certs, Controller, Files, PATIENCE, agent, run, wait_for};

/// Time all but stands still, so a promise stays open.
const SLOW: &str = "--building office --keypads all --time-scale 0.05";

fn to(destination: u32, request_id: &str) -> v1::PlaceDestinationCallRequest {
    let call = Some(v1::DestinationCall { origin: 9, destination, ..Default::default() });
    v1::PlaceDestinationCallRequest { call, request_id: request_id.into(), ..Default::default() }
}

fn channel(controller: &Controller) -> Channel {
    Channel::from_shared(format!("http://{}", controller.address)).unwrap().connect_lazy()
}

fn open_calls(controller: &Controller) -> Value {
    let told =
        |call: &Value| json!([call["origin"], call["destination"], call["people"], call["car"]]);
    controller.status()["destination_calls"].as_array().unwrap().iter().map(told).collect()
}

#[test]
fn a_call_is_told_its_car_shows_in_status_and_moves_only_when_that_car_is_taken_out() {
    let controller = Controller::start(SLOW);
    let _agents = controller.start_agents();
    let told = controller.run("call 9 --to G --people 3 --json").json();
    assert!(told["arrival_s"].as_f64().unwrap() > 10.0, "{told}");
    assert_eq!(open_calls(&controller), json!([["9", "G", 3, told["car"]]]));
    assert_eq!(controller.lit(), [""; 0]);
    assert!(controller.run("status").succeeded().contains("9 to G"));

    let car = told["car"].as_str().unwrap();
    controller.stores(&format!("service {car} out"));
    assert_ne!(open_calls(&controller)[0][3], car);
    assert!(controller.run("status").succeeded().contains("car unavailable"));
    controller.events("--kind moved", |events| events.len() == 1);
    let story = controller.read("explain 9 --to g").succeeded();
    assert!(story.contains(&format!("car {car} is out of the group")), "{story}");
    let metrics = controller.metrics();
    for name in ["destination_calls_total", "destination_calls_open", "promises_changed_total"] {
        assert!(metrics.contains(&format!("hoistway_{name}{{group=\"office\"}} 1\n")), "{name}");
    }
    controller.stores("fire-recall on");
    assert_eq!(open_calls(&controller), json!([]));
}

#[test]
fn a_call_that_makes_no_sense_gets_a_clear_answer() {
    let files = Files::new();
    let controller = Controller::start(&format!(
        "--building {} --keypads -1,G",
        files.write("annex.toml", ANNEX)
    ));
    let cases = [
        ("G --to G", "starts and ends at floor"),
        ("-1 --to 5", "no one car of annex serves both"),
        ("G --to -1 --people 5", "the largest holds 4"),
        ("G --to 5 --people 0", "at least one person"),
        ("G --to 9", "no floor \"9\""),
        ("2 --to G", "no keypad"),
        ("G up --to 5", "cannot be used with"),
        ("G", "up|down"),
        ("G 5", "give --to 5"),
    ];
    for (words, reason) in cases {
        controller.run(&format!("call {words}")).refused(reason);
    }
    assert_eq!(controller.run("call G --to 5 --json").json()["car"], Value::Null);
    run("simulate --building office --pattern up --keypads lobby")
        .refused("all, entrances or none");
}

#[tokio::test]
async fn a_retry_after_a_crash_is_the_same_call_with_the_same_car() {
    let files = Files::new();
    let first = files.controller(SLOW);
    let _agent = agent(first.address, "C");
    wait_for("the car", || (first.status()["cars"][2]["connected"] == true).then_some(()));
    let placed = CallServiceClient::new(channel(&first))
        .place_destination_call(to(0, "r"))
        .await
        .unwrap()
        .into_inner();
    assert_eq!((placed.car(), placed.durable), ("C", true));
    let address = first.address;
    drop(first);

    let second = files.controller(&format!("{SLOW} --listen {address}"));
    let mut calls = CallServiceClient::new(channel(&second));
    let again = calls.place_destination_call(to(0, "r")).await.unwrap().into_inner();
    assert_eq!((again.id, again.car()), (placed.id, "C"));
    assert_eq!(open_calls(&second), json!([["9", "G", 1, "C"]]));
    let reused = calls.place_destination_call(to(1, "r")).await.unwrap_err();
    assert_eq!(
        (reused.code(), reused.message()),
        (Code::InvalidArgument, "request_id: was already used for a different call")
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn a_call_that_a_crash_kept_from_the_store_is_in_the_journal_but_is_not_doubled() {
    let files = Files::new();
    let events = format!("events --data-dir {} --kind keyed", files.path("data"));
    let await_keyings = |count| {
        wait_for("the journal", || {
            (run(&events).stdout.matches("9 to G").count() == count).then_some(())
        })
    };
    let first = files.controller(SLOW);
    first.stores("service A out");
    let rival = rusqlite::Connection::open(files.store()).unwrap();
    rival.busy_timeout(PATIENCE).unwrap();
    rival.execute_batch("BEGIN IMMEDIATE").unwrap();
    let mut calls = CallServiceClient::new(channel(&first));
    tokio::spawn(async move { calls.place_destination_call(to(0, "r")).await });
    await_keyings(1);
    drop((first, rival));

    let second = files.controller(SLOW);
    assert_eq!(open_calls(&second), json!([]));
    let story = run(&format!("explain 9 --to G --data-dir {}", files.path("data")));
    assert!(story.succeeded().contains("it had not been stored"));
    CallServiceClient::new(channel(&second)).place_destination_call(to(0, "r")).await.unwrap();
    await_keyings(2);
    assert_eq!(open_calls(&second), json!([["9", "G", 1, null]]));
}

#[tokio::test]
async fn a_watcher_follows_a_call_to_its_end_and_no_lamp_is_lit() {
    let controller = Controller::start("--building office --keypads all --time-scale 20");
    let mut watch = GroupServiceClient::new(channel(&controller))
        .watch_group(v1::WatchGroupRequest::default())
        .await
        .unwrap()
        .into_inner();
    let placed = CallServiceClient::new(channel(&controller))
        .place_destination_call(to(0, ""))
        .await
        .unwrap()
        .into_inner();
    let mut panel = GroupServiceClient::new(channel(&controller));
    assert_eq!(
        panel
            .get_group(v1::GetGroupRequest::default())
            .await
            .unwrap()
            .into_inner()
            .group
            .unwrap()
            .hall_calls,
        []
    );

    let (_agent, mut seen) = (agent(controller.address, "A"), Vec::new());
    let ended = loop {
        let Some(Update::Change(change)) = watch.message().await.unwrap().unwrap().update else {
            continue;
        };
        assert_eq!((change.lit.len(), change.dark.len()), (0, 0));
        seen.extend(change.destination_calls.into_iter().map(|call| (call.car, call.boarding)));
        if let [ended] = change.ended_destination_calls[..] {
            break ended;
        }
    };
    seen.dedup();
    assert_eq!(seen, [(None, false), (Some("A".into()), false), (Some("A".into()), true)]);
    assert_eq!((ended.id, ended.ending()), (placed.id, v1::Ending::Answered));
}

#[tokio::test]
async fn a_keypad_that_floods_is_told_the_limit() {
    let controller = Controller::start(SLOW);
    let calls = CallServiceClient::new(channel(&controller));
    let mut flood = tokio::task::JoinSet::new();
    for mut calls in std::iter::repeat_n(calls, 201) {
        flood.spawn(async move { calls.place_destination_call(to(0, "")).await.err() });
    }
    let refusals = Vec::from_iter(flood.join_all().await.into_iter().flatten());
    assert_eq!(Vec::from_iter(refusals.iter().map(tonic::Status::code)), [Code::ResourceExhausted]);
    assert!(refusals[0].message().contains("200 open destination calls from floor \"9\""));
    controller.stores("call 8 --to G");
}

#[tokio::test]
async fn a_panel_cancels_only_its_own_calls_and_a_viewer_places_none() {
    let certs = Certs::new();
    for name in ["east", "west"] {
        certs.run(&format!("--name {name} --role panel")).succeeded();
    }
    let controller = Controller::start(&format!("{SLOW} {}", certs.flags("controller")));
    let calls = |holder| CallServiceClient::new(controller.channel(&certs, Some((&certs, holder))));
    assert_eq!(
        calls("viewer").place_destination_call(to(0, "")).await.unwrap_err().code(),
        Code::PermissionDenied
    );
    for (holder, expected) in [
        ("west", Err(Code::PermissionDenied)),
        ("viewer", Err(Code::PermissionDenied)),
        ("east", Ok(true)),
        ("operator", Ok(true)),
    ] {
        let id = calls("east").place_destination_call(to(0, "")).await.unwrap().into_inner().id;
        let cancelled = calls(holder)
            .cancel_destination_call(v1::CancelDestinationCallRequest { id, ..Default::default() })
            .await;
        assert_eq!(
            cancelled.map(|reply| reply.into_inner().was_open).map_err(|status| status.code()),
            expected,
            "{holder}"
        );
    }
}

#[test]
fn compare_sets_buttons_beside_keypads_on_the_same_people() {
    let line = "--building office --pattern up --rate 130 --minutes 15 --runs 2 --json";
    let rows = run(&format!("compare {line} --keypads all")).json()["dispatchers"].take();
    let report = |dispatcher: &str, keypads: bool| {
        let mut rows = rows.as_array().unwrap().iter();
        &rows.find(|row| row["dispatcher"] == dispatcher && row["keypads"] == keypads).unwrap()["report"]
    };
    assert_eq!(
        report("sa", false)["journey_s"],
        run(&format!("simulate {line}")).json()["journey_s"]
    );
    let journey_s =
        |dispatcher, keypads| report(dispatcher, keypads)["journey_s"]["mean"].as_f64().unwrap();
    assert!(journey_s("sa", true) < 0.8 * journey_s("sa", false).min(journey_s("nearest", true)));
}

#[test]
fn the_journal_of_a_run_with_keypads_gives_back_its_passengers() {
    let files = Files::new();
    let (journal, traffic) =
        (files.path("journal"), "--building office --pattern lunch --minutes 10");
    run(&format!("simulate {traffic} --keypads all --journal {journal}")).succeeded();
    let trips = |csv: String| {
        Vec::from_iter(csv.lines().skip(1).map(|row| row.split_once(',').unwrap().1.to_owned()))
    };
    let [mut told, mut real] =
        [format!("history --trips --data-dir {journal}"), format!("traffic {traffic}")]
            .map(|line| trips(run(&line).succeeded()));
    told.sort();
    real.sort();
    assert_eq!(told, real);
}

#[test]
fn the_demo_delivers_untidy_people_who_have_to_walk() {
    let files = Files::new();
    let building = files.write(
        "annex.toml",
        &ANNEX.replace("entrances =", "keypads = 'all'\nwalk_s = 5\nentrances ="),
    );
    let habits = "--companions 20 --key-for-all 50 --key-repeatedly 10 --walk-away 10 --tailgate 20 --accessible-calls 10";
    let report = run(&format!("demo --building {building} --pattern two-way --rate 20 --minutes 5 --time-scale 50 {habits} --json")).json();
    assert_eq!(report["delivered"], report["passengers"]);
    assert!(report["wait_to_board_s"]["p50"].as_f64().unwrap() >= 5.0, "{report}");
}

#[test]
fn a_frozen_controller_takes_back_no_promise_although_its_cars_leave() {
    let controller = Controller::start(SLOW);
    let agents = controller.start_agents();
    for trip in 0..20 {
        controller.run(&format!("call {} --to G", 6 + trip % 10)).succeeded();
    }
    let before = open_calls(&controller);
    controller.process.signal(Signal::SIGSTOP);
    agents.iter().for_each(|agent| _ = agent.logged("not in the group; will keep trying"));
    controller.process.signal(Signal::SIGCONT);
    controller.events("--kind joined", |events| events.len() >= 2 * agents.len());
    assert_eq!(open_calls(&controller), before);
    assert!(controller.metrics().contains("promises_changed_total{group=\"office\"} 0\n"));
}
