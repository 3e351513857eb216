//! The HTTP address: who is let in. `tests/python` looks at the dashboard in a browser.

use rusqlite::Connection;
use serde_json::json;

use crate::harness::{Controller, Files, wait_for};

const PRESS: &str = r#"{"group": "office", "floor": "7", "direction": "down"}"#;
const JSON: &str = "Content-Type: application/json";

#[test]
fn another_site_can_neither_press_a_button_nor_read_the_page() {
    let controller = Controller::start("--building office --http-host lifts.example");
    let (host, origin) =
        (format!("Host: {}", controller.http), format!("Origin: http://{}", controller.http));
    let press = |headers: &[&str]| controller.http("POST /dashboard/press", headers, PRESS).0;
    for other in ["Origin: http://evil.example", "Origin: null", "Origin: http://127.0.0.1:1"] {
        assert_eq!(press(&[&host, other, JSON]), 403, "{other}");
    }
    assert_eq!(press(&["Host: evil.example", "Origin: http://evil.example", JSON]), 403);
    assert_eq!(press(&[&host, "Content-Type: text/plain"]), 415);
    assert_eq!(controller.status()["hall_calls"], json!([]));

    for path in ["/", "/metrics", "/dashboard/group?group=office"] {
        let get = |host| controller.http(&format!("GET {path}"), &[host], "").0;
        let hosts = [
            "Host: evil.example",
            "Host: localhost.evil.example",
            "Host: localhost:1",
            "Host: lifts.example",
        ];
        assert_eq!(hosts.map(get), [403, 403, 200, 200], "{path}");
    }
    assert_eq!(press(&[&host, &origin, JSON]), 200);
    assert_eq!(controller.status()["hall_calls"][0]["floor"], "7");
}

#[test]
fn probes_answer_by_any_name_and_bad_presses_are_refused() {
    let controller = Controller::start("--building office");
    for probe in ["GET /healthz", "GET /healthz/store", "GET /readyz"] {
        assert_eq!(controller.http(probe, &["Host: kubelet"], "").0, 200);
    }
    let press =
        |body: &str| controller.http("POST /dashboard/press", &["Host: localhost", JSON], body).0;
    let bodies = [
        PRESS.replace('7', "G"),
        PRESS.replace('7', "99"),
        PRESS.replace("office", "west"),
        "{".into(),
    ];
    assert_eq!(bodies.map(|body| press(&body)), [400, 400, 404, 400]);
    controller.run("fire-recall on").succeeded();
    assert_eq!(press(PRESS), 409);
}

#[test]
fn the_probe_of_the_store_fails_while_the_store_does_and_names_no_cause() {
    let files = Files::new();
    files.controller("--building office").stores("call 3 up");
    let lock = Connection::open(files.store()).unwrap();
    lock.execute_batch("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE").unwrap();

    let controller = files.controller("--building office");
    let probe = |path: &str| controller.http(&format!("GET {path}"), &["Host: kubelet"], "");
    let (status, response) = probe("/healthz/store");
    assert!(status == 503 && response.ends_with("\r\nthe store has a fault\n"), "{response}");
    assert_eq!(probe("/healthz").0, 200);

    drop(lock);
    wait_for("the probe to pass", || (probe("/healthz/store").0 == 200).then_some(()));
}
