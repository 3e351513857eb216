//! Locks and priority calls through the command line and the API.

use hoistway_model::BUILT_IN;
use hoistway_proto::v1;
use nix::sys::signal::Signal;
use serde_json::json;
use tonic::Code;

use crate::harness::{Certs, Controller, Files, Process, hoistway, run, wait_for};

const OFFICE: &str = "--building office --keypads G --time-scale 0.05";

#[tokio::test]
async fn a_lock_holds_on_every_path_and_outlasts_a_kill() {
    let files = Files::new();
    let first = files.controller(OFFICE);
    first.stores("lock 9 on");
    first.run("lock G on").refused("main entrance");
    first.process.signal(Signal::SIGKILL);
    first.process.finish();

    let controller = files.controller(OFFICE);
    assert_eq!(controller.status()["locked_floors"], json!(["9"]));
    controller.run("call G --to 9").refused("floor \"9\" is locked");
    let url = format!("http://{}", controller.address);
    let mut panel = v1::call_service_client::CallServiceClient::connect(url).await.unwrap();
    let car_call = v1::PlaceCarCallRequest { car: "A".into(), floor: 9, ..Default::default() };
    assert_eq!(panel.place_car_call(car_call).await.unwrap_err().code(), Code::PermissionDenied);
    let keying = r#"{"group":"","floor":"G","to":"9","people":1,"accessible":false,"request_id":"","authorised":true}"#;
    let headers = ["Host: localhost", "Content-Type: application/json"];
    assert_eq!(controller.http("POST /dashboard/key", &headers, keying).0, 403);
    controller.run("reserve G --to 9").refused("floor \"9\" is locked");
    assert_eq!(controller.status()["destination_calls"], json!([]));

    controller.stores("call G --to 9 --authorised");
    controller.stores("call 9 down");
    assert!(controller.metrics().contains("hoistway_locked_floors{group=\"office\"} 1\n"));
    controller.stores("lock 9 off");
    controller.stores("call G --to 9");
}

#[test]
fn the_building_file_locks_a_floor_until_an_operator_says_otherwise_and_while_the_store_is_unreadable()
 {
    let files = Files::new();
    let text = BUILT_IN[0].1.replace("entrances =", "locked = [9, 10]\nentrances =");
    let flags = format!("--building {}", files.write("office.toml", &text));
    files.controller(&flags).stores("lock 9 off");
    assert_eq!(files.controller(&flags).status()["locked_floors"], json!(["10"]));

    let other_program = rusqlite::Connection::open(files.store()).unwrap();
    other_program.execute_batch("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE").unwrap();
    let controller = files.controller(&flags);
    assert_eq!(controller.status()["locked_floors"], json!(["9", "10"]));
    drop(other_program);
    wait_for("the store", || (controller.status()["locked_floors"] == json!(["10"])).then_some(()));
}

#[test]
fn status_names_the_cars_that_cannot_keep_a_lock_and_the_journal_who_set_it() {
    let controller = Controller::start("--building flats");
    let agent = |flags| {
        Process::start(&mut hoistway(&format!(
            "car-agent --controller {} {flags}",
            controller.address
        )))
    };
    let _agents = [agent("--car A"), agent("--car B --no-locks")];
    wait_for("the cars", || {
        (controller.run("status").succeeded().matches("available").count() == 2).then_some(())
    });
    let locking = controller.run("lock 5 on");
    assert_eq!(locking.code, Some(1));
    for said in [locking.stderr, controller.run("status").succeeded()] {
        assert!(said.contains("Car B cannot refuse its own buttons"), "{said}");
    }
    assert_eq!(controller.status()["cars_ignoring_locks"], json!(["B"]));
    let events = controller.events("--kind locked", |events| events.len() == 1);
    assert_eq!([&events[0]["floor"], &events[0]["by"]], ["5", "127.0.0.1, through the API"]);
}

#[test]
fn simulated_people_are_turned_away_from_a_locked_floor_and_the_rest_arrive() {
    let files = Files::new();
    let trace =
        files.write("trips.csv", "time_s,origin,destination\n0,G,5\n1,G,3\n2,5,G\n200,G,5\n");
    let simulated =
        run(&format!("simulate --building flats --trace {trace} --lock 5:0..100 --json")).json();
    assert_eq!([&simulated["turned_away"], &simulated["delivered"]], [1, 3]);

    let controller = Controller::start("--building flats --time-scale 50");
    let _agents = controller.start_agents();
    controller.stores("lock 5 on");
    let played = controller.run(&format!("loadgen --trace {trace} --json")).json();
    assert_eq!([&played["passengers"], &played["delivered"]], [2, 2]);
    assert!(played["warnings"].to_string().contains("locked: 2"), "{played}");

    let asked =
        controller.run(&format!("loadgen --trace {trace} --without-badges 0 --json")).json();
    assert_eq!([&asked["passengers"], &asked["delivered"]], [4, 4]);
}

const BADGES: &str = "--building tests/fixtures/misread/badges.toml --pattern morning";

#[test]
fn simulated_people_have_badges_for_the_floors_that_the_building_file_locks() {
    let files = Files::new();
    let text = include_str!("../fixtures/misread/badges.toml");
    let open = files.write("open.toml", &text.replace("locked =", "# "));
    for keypads in ["all", "none"] {
        let simulate = |flags: &str| {
            run(&format!("simulate {flags} --minutes 20 --keypads {keypads} --json")).json()
        };
        let (locked, open) =
            (simulate(BADGES), simulate(&format!("--building {open} --pattern morning")));
        assert_eq!(
            [&locked["turned_away"], &locked["delivered"]],
            [&json!(0), &open["passengers"]]
        );
        assert_eq!(locked["journey_s"], open["journey_s"]);

        let share = |flags: &str| {
            let turned_away =
                simulate(&format!("{BADGES} {flags}"))["turned_away"].as_f64().unwrap();
            turned_away / open["passengers"].as_f64().unwrap()
        };
        assert!((0.35..0.55).contains(&share("--without-badges 50")));
        assert!((0.03..0.12).contains(&share("--lock 5:0..")));
        assert_eq!(share("--without-badges 100 --lock 5:0..1"), share("--without-badges 100"));
    }
}

#[test]
fn a_page_opens_with_those_who_were_turned_away() {
    let files = Files::new();
    let page = files.path("a.html");
    run(&format!("simulate {BADGES} --minutes 9 --without-badges 50 --html {page}")).succeeded();
    let page = std::fs::read_to_string(page).unwrap();
    assert!(page.contains("and are left out. The lifts keep up with the others."), "{page}");
}

#[test]
fn the_end_of_one_simulated_lock_never_cuts_another_short() {
    let line = "simulate --building flats --pattern up --minutes 20 --json --lock";
    let turned_away = |locks: &str| run(&format!("{line} {locks}")).json()["turned_away"].take();
    assert_eq!(turned_away("5:100.. --lock 5:0..100"), turned_away("5:0.."));
    run(&format!("{line} 5:0.. --lock 5:100..200")).refused("overlaps another period");
}

#[test]
fn so_do_the_people_of_the_demo_at_keypads_and_at_buttons() {
    let line = format!("demo {BADGES} --keypads G --rate 30 --minutes 3 --time-scale 50 --json");
    let report = run(&line).json();
    assert_eq!(
        [&report["delivered"], &report["warnings"]],
        [&report["inputs"]["people"], &json!([])]
    );
}

#[test]
fn a_priority_call_shows_in_status_the_journal_and_the_metrics() {
    let controller = Controller::start(OFFICE);
    for line in ["call 7 down --priority", "call G --to 3 --priority", "call 2 up"] {
        controller.stores(line);
    }
    let status = controller.status();
    let calls =
        [&status["hall_calls"][0], &status["hall_calls"][1], &status["destination_calls"][0]];
    assert_eq!(calls.map(|call| &call["priority"]), [false, true, true]);
    let events = controller.events("--kind lit,keyed", |events| events.len() == 3);
    assert_eq!(Vec::from_iter(events.iter().map(|event| &event["priority"])), [true, true, false]);
    assert!(controller.metrics().contains("hoistway_priority_calls_total{group=\"office\"} 2\n"));
}

#[tokio::test]
async fn each_role_is_refused_the_new_acts_that_it_may_not_do() {
    let certs = Certs::new();
    certs.run("--name reader --role access/office?floor=9&floor=10").succeeded();
    certs.run("--name team --role reserve priority").succeeded();
    certs.run("--name courier --role reserve access").succeeded();
    let controller = Controller::start(&format!("{OFFICE} {}", certs.flags("controller")));
    for floor in [9, 12] {
        controller.stores(&format!("lock {floor} on {}", certs.flags("operator")));
    }
    let calls = "call car-call";
    for (holder, expected) in [
        ("viewer", String::new()),
        ("office-car-A", String::new()),
        ("panel", calls.to_owned()),
        ("reader", format!("{calls} call-9 car-call-9 call-3")),
        ("access", format!("{calls} call-9 car-call-9 call-12 call-3")),
        ("priority", format!("{calls} priority-button priority-keypad")),
        ("reserve", "reserve renew release".to_owned()),
        ("team", format!("{calls} priority-button priority-keypad reserve urgent renew release")),
        (
            "courier",
            format!("{calls} call-9 car-call-9 call-12 call-3 reserve reserve-9 renew release"),
        ),
        (
            "operator",
            format!(
                "{calls} call-9 car-call-9 call-12 call-3 priority-button priority-keypad reserve urgent reserve-9 renew release lock"
            ),
        ),
    ] {
        let channel = controller.channel(&certs, Some((&certs, holder)));
        assert_eq!(allowed(channel).await, expected, "{holder}");
    }
}

/// Names each act that is not denied. One whose name has a floor says that it is authorised.
async fn allowed(channel: tonic::transport::Channel) -> String {
    let calls = || v1::call_service_client::CallServiceClient::new(channel.clone());
    let cars = || v1::reservation_service_client::ReservationServiceClient::new(channel.clone());
    let key = async |destination, authorised, priority| {
        let call = Some(v1::DestinationCall { destination, priority, ..Default::default() });
        let request = v1::PlaceDestinationCallRequest { call, authorised, ..Default::default() };
        calls().place_destination_call(request).await.err()
    };
    let press_in_car = async |floor, authorised| {
        let request =
            v1::PlaceCarCallRequest { car: "A".into(), floor, authorised, ..Default::default() };
        calls().place_car_call(request).await.err()
    };
    let session = || "test".to_owned();
    let reserve = async |destination, authorised, urgent| {
        let (floor, destination) = (Some(0), Some(destination));
        let request = v1::ReserveCarRequest {
            session: session(),
            floor,
            destination,
            authorised,
            urgent,
            ..Default::default()
        };
        cars().reserve_car(request).await.err()
    };
    let call = Some(v1::HallCall { floor: 1, kind: Some(v1::hall_call::Kind::Direction(1)) });
    let press = v1::PlaceHallCallRequest { call, priority: true, ..Default::default() };
    let lock = v1::SetLockRequest { floor: Some(9), locked: Some(true), ..Default::default() };
    let renewal = v1::RenewReservationRequest { session: session(), ..Default::default() };
    let release = v1::ReleaseReservationRequest { session: session(), ..Default::default() };
    let outcomes = [
        ("call", key(3, false, false).await),
        ("car-call", press_in_car(3, false).await),
        (
            "unauthorised",
            key(9, false, false)
                .await
                .and(press_in_car(9, false).await)
                .and(reserve(9, false, false).await),
        ),
        ("call-9", key(9, true, false).await),
        ("car-call-9", press_in_car(9, true).await),
        ("call-12", key(12, true, false).await),
        ("call-3", key(3, true, false).await),
        ("priority-button", calls().place_hall_call(press).await.err()),
        ("priority-keypad", key(3, false, true).await),
        ("reserve", reserve(3, false, false).await),
        ("urgent", reserve(3, false, true).await),
        ("reserve-9", reserve(9, true, false).await),
        ("renew", cars().renew_reservation(renewal).await.err()),
        ("release", cars().release_reservation(release).await.err()),
        (
            "lock",
            v1::group_service_client::GroupServiceClient::new(channel.clone())
                .set_lock(lock)
                .await
                .err(),
        ),
    ];
    // No car has joined, so a reservation that is allowed fails for that reason.
    let allowed = outcomes
        .into_iter()
        .filter(|(_, error)| error.as_ref().is_none_or(|it| it.code() != Code::PermissionDenied));
    Vec::from_iter(allowed.map(|outcome| outcome.0)).join(" ")
}
