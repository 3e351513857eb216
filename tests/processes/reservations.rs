//! Reservations through the command line and the API.

use hoistway_proto::v1::{
    self, group_service_client::GroupServiceClient,
    reservation_service_client::ReservationServiceClient, watch_group_response::Update,
};
use nix::sys::signal::Signal;
use serde_json::{Value, json};
use tonic::Code;

use crate::harness::{Controller, Files, Process, agent, hoistway, reserve_port, run, wait_for};

const FLATS: &str = "--building flats --time-scale 20";

fn reserve(controller: &Controller, flags: &str) -> Process {
    Process::start(&mut hoistway(&format!("reserve {flags} --controller {}", controller.address)))
}

fn car_a(controller: &Controller) -> Value {
    let car = controller.status()["cars"][0].take();
    json!([car["availability"], car["floor"], car["doors"]])
}

fn with_cars(controller: Controller) -> (Controller, Vec<Process>) {
    let agents = controller.start_agents();
    (controller, agents)
}

#[test]
fn a_car_comes_is_sent_on_and_is_held_until_the_command_is_interrupted() {
    let (controller, _agents) = with_cars(Controller::start(FLATS));
    let holder = reserve(&controller, "3 --to 6 --car A");
    holder.printed("car A holds its doors at floor 6");
    assert_eq!(car_a(&controller), json!(["reserved", "6", "open"]));
    assert!(controller.run("status").succeeded().contains("ready"));
    let metrics = controller.metrics();
    for name in ["reservations_total", "cars_reserved", "cars_in_service"] {
        assert!(metrics.contains(&format!("hoistway_{name}{{group=\"flats\"}} 1\n")), "{name}");
    }
    let said = holder.terminate().succeeded();
    assert!(
        said.contains("at floor 3") && said.ends_with("the reservation is released\n"),
        "{said}"
    );
    assert_eq!(car_a(&controller)[0], "available");
    controller.events("--kind reservation_ready,reservation_ended", |events| events.len() == 3);
}

#[test]
fn a_frozen_client_loses_its_car_as_its_lease_ends_and_is_told_when_it_wakes() {
    let (controller, _agents) = with_cars(Controller::start(FLATS));
    let frozen = reserve(&controller, "3 --car A --lease-s 3");
    frozen.printed("holds its doors");
    frozen.signal(Signal::SIGSTOP);
    let next = reserve(&controller, "5 --car A");
    next.printed("car A holds its doors at floor 5");
    let ended = controller.events("--kind reservation_ended", |events| events.len() == 1);
    assert_eq!(ended[0]["reason"], "it was not renewed in time");
    assert!(controller.metrics().contains("reservations_cut_short_total{group=\"flats\"} 1\n"));

    frozen.signal(Signal::SIGCONT);
    let woken = frozen.finish();
    assert!(
        woken.code == Some(1) && woken.stderr.contains("the reservation has ended"),
        "{woken:?}"
    );
}

#[test]
fn a_holder_keeps_its_car_through_a_kill_of_the_controller() {
    let (files, (_reserved, address)) = (Files::new(), reserve_port());
    let flags = format!("{FLATS} --listen {address}");
    let (first, _agents) = with_cars(files.controller(&flags));
    let holder = reserve(&first, "3 --car A --lease-s 60");
    holder.printed("holds its doors");
    first.process.signal(Signal::SIGKILL);
    first.process.finish();

    let second = files.controller(&flags);
    wait_for("the hold", || (second.status()["reservations"][0]["state"] == "ready").then_some(()));
    assert_eq!(car_a(&second), json!(["reserved", "3", "open"]));
    let session = second.status()["reservations"][0]["session"].take();
    second.run("release A").refused(session.as_str().unwrap());
    second.stores(&format!("release {}", session.as_str().unwrap()));
    assert!(holder.finish().stderr.contains("an operator released it"));
}

#[test]
fn a_group_with_no_able_car_says_so() {
    let controller = Controller::start("--building flats");
    let line = format!("car-agent --controller {} --car A B --no-reservations", controller.address);
    let _agent = Process::start(&mut hoistway(&line));
    wait_for("the cars", || {
        (controller.run("status").succeeded().matches("available").count() == 2).then_some(())
    });
    let refused = controller.run("reserve 3");
    assert!(refused.code == Some(1) && refused.stderr.contains("no car of flats"), "{refused:?}");
}

#[tokio::test]
async fn a_watcher_sees_a_reservation_and_why_it_ends_and_a_bad_request_names_its_field() {
    let controller = Controller::start(FLATS);
    let _agent = agent(controller.address, "A");
    wait_for("the car", || (car_a(&controller)[0] == "available").then_some(()));
    let url = format!("http://{}", controller.address);
    let mut cars = ReservationServiceClient::connect(url.clone()).await.unwrap();
    let good = v1::ReserveCarRequest {
        session: "bed".into(),
        floor: Some(3),
        lease_wall_s: 60.0,
        ..Default::default()
    };
    for (field, request) in [
        ("session", v1::ReserveCarRequest { session: String::new(), ..good.clone() }),
        ("session", v1::ReserveCarRequest { session: "a\nb".into(), ..good.clone() }),
        ("floor", v1::ReserveCarRequest { floor: None, ..good.clone() }),
        ("destination", v1::ReserveCarRequest { destination: Some(99), ..good.clone() }),
        ("car", v1::ReserveCarRequest { car: Some("Z".into()), ..good.clone() }),
        ("lease_wall_s", v1::ReserveCarRequest { lease_wall_s: f64::NAN, ..good.clone() }),
    ] {
        let status = cars.reserve_car(request).await.unwrap_err();
        assert!(
            status.code() == Code::InvalidArgument && status.message().starts_with(field),
            "{status}"
        );
    }

    cars.reserve_car(good).await.unwrap();
    let mut groups = GroupServiceClient::connect(url).await.unwrap();
    let mut updates =
        groups.watch_group(v1::WatchGroupRequest::default()).await.unwrap().into_inner();
    controller.stores("fire-recall on");
    let ended = loop {
        match updates.message().await.unwrap().unwrap().update.unwrap() {
            Update::Snapshot(group) => assert_eq!(group.reservations[0].session, "bed"),
            Update::Change(change) if change.fire_recall.is_some() => break change,
            Update::Change(_) => {}
        }
    };
    assert_eq!(ended.reservations, Some(v1::Reservations::default()));
    assert_eq!(ended.ended_reservations[0].end(), v1::ReservationEnd::FireRecall);
}

#[test]
fn simulated_robots_make_their_trips_and_lengthen_everyone_s_wait() {
    let simulate = |flags: &str| {
        run(&format!("simulate --building flats --pattern two-way --runs 4 --json {flags}"))
    };
    let (without, with) =
        (simulate("").json(), simulate("--robot-trips 10 --reserve G:7:9000").json());
    assert!(
        without["robots"].is_null() && with["robots"]["asked"].as_u64().unwrap() > 20,
        "{with}"
    );
    assert_eq!(with["robots"]["completed"], with["robots"]["asked"]);
    assert!(with["wait_s"]["mean"].as_f64() > without["wait_s"]["mean"].as_f64());
    simulate("--reserve G:G:5").refused("the trip starts and ends");
    simulate("--robot-trips 1e9").refused("from 0 to 600");
}
