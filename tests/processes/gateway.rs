//! `gateway`, between a controller and the simulated lift that speaks Modbus.

use std::net::SocketAddr;

use nix::sys::signal::Signal;
use serde_json::Value;
use tokio::net::TcpSocket;

use crate::harness::{Certs, Controller, Files, Process, hoistway, reserve_port, run, wait_for};

const BUILDING: &str = "--building examples/modbus/site.toml";
const MAP: &str = include_str!("../../examples/modbus/map.toml");

/// The example's map, on a port of its own.
struct Site {
    files: Files,
    devices: (TcpSocket, SocketAddr),
}

impl Site {
    fn new() -> Self {
        Self { files: Files::new(), devices: reserve_port() }
    }

    /// The flag for that map, once `change` has been made to it. The devices share a busy machine.
    fn changed_map(&self, name: &str, change: impl Fn(&str) -> String) -> String {
        let map = change(MAP).replace("127.0.0.1:5020", &self.devices.1.to_string());
        let map = map.replacen("\n\n[[cars]]", "\ntimeout_ms = 5000\n[[cars]]", 1);
        format!("--map {}", self.files.write(name, &map))
    }

    fn map(&self) -> String {
        self.changed_map("map.toml", str::to_owned)
    }

    fn lift(&self, flags: &str) -> Process {
        let map = self.changed_map("lift.toml", str::to_owned);
        let lift = start(&format!("modbus-lift {BUILDING} {map} {flags}"));
        lift.logged("the devices answer");
        lift
    }

    /// What `--check` says that an entry of the landings means.
    fn landings_read(&self, entry: &str) -> String {
        let table = run(&format!("gateway --check {BUILDING} {}", self.map())).succeeded();
        let row = table.lines().find(|row| row.contains(entry)).unwrap();
        row.split_whitespace().last().unwrap().to_owned()
    }
}

fn start(line: &str) -> Process {
    Process::start(&mut hoistway(&format!("{line} --log-format json --log-level info")))
}

fn gateway(map: &str, controller: &Controller) -> Process {
    start(&format!("gateway {map} --controller {}", controller.address))
}

fn availabilities(status: &Value) -> Vec<&str> {
    let cars = status["cars"].as_array().unwrap();
    cars.iter().map(|car| car["availability"].as_str().unwrap()).collect()
}

#[test]
fn the_demo_delivers_everyone_through_a_gateway() {
    let report = run("demo --modbus --minutes 2 --time-scale 10 --building flats --rate 20 --json");
    let report = report.json();
    assert!(report["passengers"].as_u64().unwrap() > 2, "{report}");
    assert_eq!(report["delivered"], report["passengers"]);
}

#[test]
fn the_demo_that_only_watches_ends_with_what_would_change() {
    let line = "demo --modbus --watch-only --minutes 2 --time-scale 10 --building flats --rate 20";
    let text = run(line).succeeded();
    assert!(text.contains("With Hoistway working these cars through a gateway"), "{text}");
}

#[test]
fn under_tls_it_finds_the_controller_that_is_up_and_the_next_when_that_dies() {
    let (site, certs) = (Site::new(), Certs::new());
    certs.run(BUILDING).succeeded();
    let ports = [reserve_port(), reserve_port()];
    let controller = |port: usize| {
        let (tls, listen) = (certs.flags("controller"), ports[port].1);
        site.files.controller(&format!("{BUILDING} --time-scale 10 --listen {listen} {tls}"))
    };
    let first = controller(1);
    let lift = site.lift("--time-scale 10 --pattern lunch --rate 20 --minutes 3 --json");
    let (both, tls) = (format!("{},{}", ports[0].1, ports[1].1), certs.flags("site-gateway"));
    let _gateway = start(&format!("gateway {} --simulated --controller {both} {tls}", site.map()));
    let has_answers = |events: &[Value]| events.iter().any(|event| event["kind"] == "answered");
    first.events(&format!("--data-dir {}", site.files.path("data")), has_answers);

    drop(first);
    let second = controller(0);
    wait_for("the cars to move over", || {
        let status = second.run(&format!("status --json {}", certs.flags("viewer"))).json();
        (availabilities(&status["groups"][0]) == ["available"; 3]).then_some(())
    });
    let report = lift.finish().json();
    assert_eq!(report["delivered"], report["passengers"]);
}

#[test]
fn a_car_that_reads_nonsense_is_out_alone_and_status_says_why() {
    let site = Site::new();
    let (_lift, controller) = (site.lift(""), Controller::start(BUILDING));
    let map = site
        .changed_map("wrong.toml", |map| map.replacen(", 4 = \"closed\"", ", 5 = \"closed\"", 1));
    let gateway = gateway(&map, &controller);
    let cause = gateway.logged("car A: out of use")["cause"].take();
    assert!(cause.as_str().unwrap().contains("doors"), "{cause}");
    wait_for("the cause", || {
        let status = controller.status();
        let is_alone = availabilities(&status) == ["not_accepting", "available", "available"];
        (is_alone && status["cars"][0]["trouble"] == cause).then_some(())
    });
}

#[test]
fn a_gateway_that_is_stopped_puts_out_its_lamps_and_the_call_waits_for_the_next() {
    let site = Site::new();
    let (_lift, controller) = (site.lift(""), Controller::start(BUILDING));
    for car in ["A", "B", "C"] {
        controller.stores(&format!("service {car} out"));
    }
    controller.stores("call 5 down");
    for _ in 0..2 {
        let gateway = gateway(&site.map(), &controller);
        wait_for("the lamp", || (site.landings_read("down_lamps") == "5").then_some(()));
        gateway.signal(Signal::SIGHUP);
        gateway.terminate().succeeded();
        assert_eq!(site.landings_read("down_lamps"), "none");
        assert_eq!(site.landings_read("heartbeat"), "off");
    }
}

#[test]
fn check_finds_a_coil_that_is_missing_among_others() {
    let site = Site::new();
    let _lift = site.lift("");
    let map = site.changed_map("wrong.toml", |map| map.replace("coil = 200", "coil = 201"));
    let checked = run(&format!("gateway --check {BUILDING} {map}"));
    let failed = Vec::from_iter(checked.stdout.lines().filter(|row| row.contains("FAILED")));
    assert!(matches!(failed[..], [row] if row.contains("heartbeat")), "{checked:#?}");
    assert_eq!(checked.code, Some(1));
}

#[test]
fn a_gateway_that_is_set_up_wrongly_says_how() {
    let (site, controller) = (Site::new(), Controller::start(BUILDING));
    let refusal = |from: &str, to: &str, cause: &str| {
        let map = site.changed_map("map.toml", |map| map.replacen(from, to, 1));
        controller.run(&format!("gateway {map} --log-level error")).refused(cause);
    };
    refusal("floor = { input", "floor = { inputs", "map.toml, line 9");
    refusal("give_down_call = { coil = 100", "give_down_call = { coil = 4", "overlap");
    refusal("id = \"C\"", "id = \"Z\"", "\"Z\"");
    refusal("group = \"site\"", "group = \"tower\"", "\"tower\"");

    let fast = Controller::start(&format!("{BUILDING} --time-scale 10"));
    fast.run(&format!("gateway {} --log-level error", site.map())).refused("--simulated");
}
