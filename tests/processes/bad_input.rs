//! Bad input gets one line and exit status 2, and changes nothing.

use std::net::TcpListener;

use serde_json::json;

use crate::harness::{ANNEX, Certs, Controller, Files, Process, hoistway, reserve_port, run};

#[test]
fn what_the_building_lacks_is_refused_and_lights_nothing() {
    let files = Files::new();
    let controller = Controller::start(&format!("--building {}", files.write("a.toml", ANNEX)));
    let trace = files.write("trips.csv", "time_s,origin,destination\n0,G,1\n1,-1,5\n");
    for (line, cause) in [
        ("call 17 up", "no floor \"17\""),
        ("call 5 up", "up"),
        ("call -1 down", "down"),
        ("call 3 up", "no car"),
        ("call 1 sideways", "up or down"),
        ("call 1 up --group west", "west"),
        ("car-agent --car Z --log-level error", "\"Z\""),
        ("loadgen --pattern up --rate -5", "rate"),
        ("loadgen --mix 50/60/0", "100"),
        ("loadgen", "--trace"),
    ] {
        controller.run(line).refused(cause);
    }
    controller.run(&format!("loadgen --trace {trace}")).refused_with_help("trips.csv, line 3");
    assert_eq!(controller.status()["hall_calls"], json!([]));
}

#[test]
fn a_bad_building_file_is_refused_by_its_key() {
    let files = Files::new();
    for (text, cause) in [
        (ANNEX.replace("1.6", "0"), "speed_m_s"),
        (ANNEX.replace("1.6", "-1.6"), "speed_m_s"),
        (ANNEX.replace("1.6", "nan"), "speed_m_s"),
        (ANNEX.replace("capacity", "capasity"), "capasity"),
        (format!("{ANNEX}[dispatch]\npopulaton = 9"), "populaton"),
    ] {
        let path = files.write("bad.toml", &text);
        run(&format!("controller --listen 127.0.0.1:0 --building {path}")).refused(cause);
        run(&format!("demo --building {path}")).refused(cause);
    }
}

#[test]
fn a_bad_flag_is_refused_in_one_line() {
    for (line, cause) in [
        ("demo --time-scael 2", "--time-scale"),
        ("demo --time-scale 0", "--time-scale"),
        ("demo --time-scale -1", "--time-scale"),
        ("demo --time-scale nan", "--time-scale"),
        ("demo --dispatcher best", "nearest"),
        ("demo --dispatcher exact", "exact"),
        ("demo --mutation-rate 2", "mutation"),
        ("demo --building nowhere.toml", "nowhere.toml"),
        ("demo --trace nowhere.csv", "nowhere.csv"),
        ("demo --config nowhere.toml", "nowhere.toml"),
        ("controller --listen 127.0.0.1:0", "--building"),
        ("controller --listen 127.0.0.1:0 --building office office", "office"),
    ] {
        run(line).refused(cause);
    }
}

#[test]
fn a_bad_setting_is_refused_with_its_source() {
    let with = |name, value| Process::start(hoistway("demo").env(name, value)).finish();
    with("HOISTWAY_TIME_SCALE", "fast").refused("HOISTWAY_TIME_SCALE");
    with("HOISTWAY_MUTATION_RATE", "2").refused("HOISTWAY_MUTATION_RATE");
    let files = Files::new();
    let config = files.write("site.toml", "[dispatch]\nobjectiv = 'wait'");
    with("HOISTWAY_CONFIG", &config).refused("site.toml: unknown key \"dispatch.objectiv\"");
}

#[test]
fn a_port_in_use_is_named() {
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = taken.local_addr().unwrap().to_string();
    run(&format!("controller --building office --listen {address}")).refused(&address);
    run(&format!("car-agent --car A --controller {address} --listen {address}")).refused(&address);
}

#[test]
fn an_address_with_no_controller_is_named() {
    let (_reserved, address) = reserve_port();
    for line in ["status", "call 1 up", "loadgen --pattern up"] {
        run(&format!("{line} --controller {address}")).refused(&address.to_string());
    }
}

#[test]
fn the_dashboards_port_says_which_port_the_api_has() {
    let controller = Controller::start("--building flats");
    let wanted = format!("the dashboard's port; the API is at port {}", controller.address.port());
    for line in
        ["status", "call 1 up", "loadgen --pattern up", "car-agent --car A --log-level warn"]
    {
        run(&format!("{line} --controller {}", controller.http)).refused(&wanted);
    }
    let certs = Certs::new();
    run(&format!("status --controller {} {}", controller.http, certs.flags("operator")))
        .refused("it does not speak TLS; if that is the dashboard's port, give the API's");
}

#[test]
fn a_check_of_the_settings_refuses_what_a_start_would_and_disturbs_no_controller() {
    let files = Files::new();
    let running = files.controller("--building office");
    let check = |flags: &str| run(&format!("controller --check {flags}"));
    let same = format!("--listen {} --data-dir {}", running.address, files.path("data"));
    check(&format!("--building office {same}")).succeeded();
    check(&format!("--building office --data-dir {}", files.path("new"))).succeeded();
    assert!(!std::path::Path::new(&files.path("new")).exists());

    let file = files.write("file", "");
    for folder in ["/dev/fd/hoistway", &file, &format!("{file}/data")] {
        check(&format!("--building office --data-dir {folder}")).refused("cannot be a data folder");
    }
    let old = files.write("old.toml", "etcd_upgrade = true");
    check(&format!("--building office --config {old}")).refused("etcd_upgrade");
    check(&format!("--building {}", files.write("b.toml", "[building]"))).refused("b.toml");
    check("--building office --listen 0.0.0.0:7400").refused("--tls-ca");
    running.stores("call 3 up");
}
