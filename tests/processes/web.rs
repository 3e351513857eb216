//! The HTTP address: who is let in. `tests/python` looks at the dashboard in a browser.

use serde_json::json;

use crate::harness::Controller;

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
    for probe in ["GET /healthz", "GET /readyz"] {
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
