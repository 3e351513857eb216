//! `check-car` against cars that work, cars that do not, and cars that cannot connect.

mod car;

use std::{fs, net::SocketAddr, thread};

use rcgen::{CertificateParams, Issuer, KeyPair, date_time_ymd};
use serde_json::Value;
use tokio::runtime::{Builder, Runtime};
use tonic::transport::{Certificate, Channel, ClientTlsConfig};

use self::car::Quirk;
use crate::harness::{ANNEX, Certs, Files, Process, hoistway, reserve_port, run};

const FAST: &str = "--time-scale 20";

/// So quick that a check at time scale 1 takes no longer than one of the office at 20.
const MODEL: &str = r#"
[building]
name = "model"
floors = ["G", "1..3"]

[[cars]]
ids = ["A"]
capacity = 4
motion = { floor_s = 0.1 }
doors = { open_s = 0.1, close_s = 0.1, dwell_s = 0.1, transfer_s = 0.1 }
"#;

/// Its doors close so slowly that a busy machine does not miss what happens meanwhile.
fn slow_doors(files: &Files) -> String {
    let building = ANNEX.replace("close_s = 3.0", "close_s = 20.0");
    format!("{FAST} --building {}", files.write("slow.toml", &building))
}

#[derive(Debug)]
struct Report {
    /// Each as `duty: reason`.
    failures: Vec<String>,
    warnings: Vec<String>,
}

/// Checks whatever `start` points at the address, and keeps that running until the end.
fn check<T>(flags: &str, start: impl FnOnce(SocketAddr) -> T) -> Report {
    let (_reserved, address) = reserve_port();
    let _car = start(address);
    let line = format!("check-car --listen {address} --json {flags}");
    let finished = Process::start(&mut hoistway(&line)).finish();
    let json: Value = serde_json::from_str(&finished.stdout).unwrap();
    let text = |value: &Value| value.as_str().unwrap().to_owned();
    let failed = json["duties"].as_array().unwrap().iter().filter(|duty| duty["passed"] == false);
    let failures: Vec<_> =
        failed.map(|duty| format!("{}: {}", text(&duty["duty"]), text(&duty["reason"]))).collect();
    assert_eq!(json["passed"], failures.is_empty());
    assert_eq!(finished.code, Some(i32::from(!failures.is_empty())));
    Report { failures, warnings: json["warnings"].as_array().unwrap().iter().map(text).collect() }
}

fn in_background(task: impl Future<Output: Send> + Send + 'static) -> Runtime {
    let runtime = Builder::new_multi_thread().worker_threads(1).enable_all().build().unwrap();
    runtime.spawn(task);
    runtime
}

fn check_quirk(quirk: Quirk, flags: &str) -> Report {
    check(flags, |address| in_background(car::run(address, quirk)))
}

/// A check is nearly all waiting, so the cases run side by side. Each gives its complaint, if any.
#[track_caller]
fn assert_each<T: Sync>(cases: &[T], complaint: impl Fn(&T) -> Option<String> + Sync) {
    let complaints: Vec<_> = thread::scope(|scope| {
        let running: Vec<_> = cases.iter().map(|case| scope.spawn(|| complaint(case))).collect();
        running.into_iter().filter_map(|case| case.join().unwrap()).collect()
    });
    assert!(complaints.is_empty(), "{}", complaints.join("\n"));
}

#[test]
fn a_car_that_works_in_service_passes() {
    let files = Files::new();
    let small = slow_doors(&files);
    let cases = [
        (Quirk::OpensWhileLevelling, FAST),
        (Quirk::Relevels, FAST),
        (Quirk::NoisySensors, FAST),
        (Quirk::WholeFloorsOnly, FAST),
        (Quirk::WholeFloorsOnly, &small),
        (Quirk::RestsOpen, FAST),
        (Quirk::OpenOrShutOnly, &small),
        (Quirk::DarkensButtonAsItBrakes, FAST),
        (Quirk::AcceptsCallsLate, FAST),
    ];
    assert_each(&cases, |&(quirk, flags)| {
        let Report { failures, .. } = check_quirk(quirk, flags);
        (!failures.is_empty()).then(|| format!("{quirk:?} {flags}: {failures:#?}"))
    });
}

#[test]
fn our_own_car_passes_with_every_imperfection_at_once() {
    let files = Files::new();
    let office = fs::read_to_string("examples/buildings/office.toml").unwrap();
    let early = files.write("early.toml", &office.replace("open_s", "pre_open_s = 1.0, open_s"));
    let (_reserved, address) = reserve_port();
    let flaws = "--load-noise 3 --coarse-position --always-reopen";
    let line = format!("car-agent --controller {address} --car A {flaws}");
    let _agent = Process::start(&mut hoistway(&line));
    let said = run(&format!("check-car --listen {address} --building {early} {FAST}")).succeeded();
    assert!(said.contains("pass  door-hold") && said.contains("pass  hold-in-silence"), "{said}");
    assert!(
        said.contains("pass  locks")
            && said.contains("pass  fallback")
            && said.contains("pass  lease")
            && !said.contains("could not be pressed"),
        "{said}"
    );
    assert!(said.contains("pass  service") && said.contains("\nwarn  it accepted"), "{said}");
}

#[test]
fn our_own_car_passes_when_it_keeps_its_calls_while_another_car_knocks_too() {
    let files = Files::new();
    let agent = |address| {
        let line = format!("car-agent --car B A --keeps-calls --controller {address}");
        Process::start(&mut hoistway(&line))
    };
    assert_eq!(check(&format!("{} --car A", slow_doors(&files)), agent).failures, [""; 0]);
}

#[test]
fn a_car_that_would_fail_in_service_fails_with_the_reason() {
    let files = Files::new();
    let slow = slow_doors(&files);
    let cases = [
        (Quirk::AnswersAsItBrakes, "hall-call", "before it stood at the landing"),
        (Quirk::OpensAtRunToFloor, "run-to", "it opened with no call"),
        (Quirk::IgnoresCallsInFlight, "service", "it passed"),
        (Quirk::OverstatesItsBrakes, "service", "it passed"),
        (Quirk::IgnoresCallsWhileClosing, "own-landing", "while its doors closed"),
        (Quirk::RefusesCallsInFlight, "service", "accepts_hall_calls"),
        (Quirk::StaysOpenForRunTo, "service", "its doors stayed open"),
        (Quirk::KeepsEpochIn32Bits, "revision", "report the assignment's revision"),
        (Quirk::IgnoresDoorHolds, "door-hold", "closed its doors while it was asked to hold"),
        (Quirk::HoldsDoorsInSilence, "hold-in-silence", "went on holding its doors"),
        (Quirk::IgnoresLocks, "locks", "it lit a locked floor"),
        (Quirk::RefusesRequestsForLockedFloors, "locks", "serve a requested car call"),
        (Quirk::FallsBackInAFire, "fallback", "fire recall, it ran its fallback service"),
        (Quirk::FallsBackWhenOut, "fallback", "out of the group, it ran its fallback service"),
        (Quirk::StaysInInspection, "state", "a mode that allows no hall calls"),
        (Quirk::IgnoresReservations, "reservation", "report the order in holds_for"),
        (Quirk::IgnoresItsLease, "lease", "stayed reserved after left_s"),
        (Quirk::EndsReservationsWithItsStream, "lease", "before left_s had passed"),
        (Quirk::Floods, "heartbeat", "200 states a second"),
    ];
    assert_each(&cases, |&(quirk, duty, reason)| {
        let flags = if duty == "own-landing" { &slow } else { FAST };
        let Report { failures, .. } = check_quirk(quirk, flags);
        let is_told = failures.iter().any(|it| it.starts_with(duty) && it.contains(reason));
        (!is_told).then(|| format!("{quirk:?}: {failures:#?}"))
    });
}

#[test]
fn only_a_car_that_accepts_another_time_scale_is_warned_of_and_none_fails() {
    let files = Files::new();
    let real = format!("--building {}", files.write("model.toml", MODEL));
    let cases = [
        (Quirk::None, FAST, 1),
        (Quirk::None, &real, 1),
        (Quirk::ExitsAtAnotherTimeScale, &real, 0),
        (Quirk::TakesNoCallsAtAnotherTimeScale, &real, 0),
    ];
    assert_each(&cases, |&(quirk, flags, count)| {
        let report = check_quirk(quirk, flags);
        let is_right = report.failures.is_empty()
            && report.warnings.len() == count
            && report.warnings.iter().all(|it| it.contains("only a simulated car"));
        (!is_right).then(|| format!("{quirk:?} {flags}: {report:#?}"))
    });
}

#[test]
fn a_car_whose_buttons_are_out_of_reach_is_told_to_have_its_locks_tried_by_hand() {
    let Report { failures, warnings } = check_quirk(Quirk::KeepsLocks, FAST);
    assert!(
        failures.is_empty() && warnings[0].contains("could not be pressed"),
        "{failures:?} {warnings:?}"
    );
}

#[test]
fn a_real_car_that_refuses_the_check_s_own_time_scale_is_told_which_flag_to_drop() {
    let report = check_quirk(Quirk::ExitsAtAnotherTimeScale, FAST);
    assert!(report.failures[0].contains("leave out --time-scale"), "{report:?}");
    assert_eq!(report.warnings, [""; 0]);
}

#[test]
fn a_car_that_tls_keeps_out_is_told_the_cause_and_the_cure() {
    let (ours, other) = (Certs::new(), Certs::new());
    expire(&ours, "office-car-C");
    ours.run("--revoke office-car-D").succeeded();
    let (secure, good) = (ours.flags("controller"), ours.flags("office-car-A"));
    let foreign = other.flags("office-car-A").replace(&other.path("ca.pem"), &ours.path("ca.pem"));
    let cases = [
        (&*secure, Some(String::new()), "does not speak TLS", "turn on TLS"),
        ("", Some(good), "this listener does not", "--tls-ca"),
        (&secure, None, "showed no certificate", "its own .pem"),
        (&secure, Some(foreign), "from another authority", "hoistway certs"),
        (&secure, Some(ours.flags("office-car-B")), "may not speak as car", "GROUP-car-ID.pem"),
        (&secure, Some(ours.flags("office-car-C")), "has expired", "--renew"),
        (&secure, Some(ours.flags("office-car-D")), "is revoked", "a new one"),
        (&secure, Some(other.flags("office-car-A")), "does not trust", "ca.pem"),
    ];
    assert_each(&cases, |(listener, car, cause, cure)| {
        let flags = format!("--wait-s 5 {listener}");
        let Report { failures, .. } = match car {
            Some(tls) => check(&flags, |address| {
                let line = format!("car-agent --controller {address} --car A {tls}");
                Process::start(&mut hoistway(&line))
            }),
            None => check(&flags, |address| in_background(knock(address, ours.read("ca.pem")))),
        };
        let is_told = matches!(&failures[..], [it] if it.contains(cause) && it.contains(cure));
        (!is_told).then(|| format!("{cause}: {failures:#?}"))
    });
}

/// Connects again and again, trusting this authority, and shows no certificate.
async fn knock(address: SocketAddr, authority: String) {
    let tls = ClientTlsConfig::new().ca_certificate(Certificate::from_pem(authority));
    let endpoint = Channel::from_shared(format!("https://{address}")).unwrap();
    let endpoint = endpoint.tls_config(tls).unwrap();
    let mut tries = tokio::time::interval(std::time::Duration::from_millis(200));
    loop {
        tries.tick().await;
        let _ = endpoint.connect().await;
    }
}

fn expire(certs: &Certs, holder: &str) {
    let key = |name: &str| KeyPair::from_pem(&certs.read(&format!("{name}.key"))).unwrap();
    let authority = Issuer::from_ca_cert_pem(&certs.read("ca.pem"), key("ca")).unwrap();
    let mut params = CertificateParams::default();
    params.not_after = date_time_ymd(2020, 12, 31);
    let certificate = params.signed_by(&key(holder), &authority).unwrap();
    fs::write(certs.path(&format!("{holder}.pem")), certificate.pem()).unwrap();
}
