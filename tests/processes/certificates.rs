//! Certificates that expire, are renewed and are revoked, while everything runs.

use std::{collections::BTreeSet, fs, os::unix::fs::PermissionsExt, sync::Arc, time::Duration};

use hoistway_proto::v1::{WatchGroupRequest, group_service_client::GroupServiceClient};
use rcgen::{CertificateParams, Issuer, KeyPair, date_time_ymd};
use rustls::{pki_types::UnixTime, time_provider::TimeProvider};

use crate::harness::{Certs, Controller, Files, PATIENCE, Process, hoistway, http, run, wait_for};

const REFUSED: &str = "a TLS connection was refused";

struct Site {
    certs: Certs,
    controller: Controller,
}

impl Site {
    fn start(certs: Certs) -> Self {
        let flags = format!("--building office {}", certs.flags("controller"));
        Self { controller: Controller::start(&flags), certs }
    }

    fn spawn(&self, holder: &str, line: &str) -> Process {
        let (address, flags) = (self.controller.address, self.certs.flags(holder));
        Process::start(&mut hoistway(&format!("{line} --controller {address} {flags}")))
    }

    fn admits(&self, holder: &str) -> bool {
        self.spawn(holder, "status").finish().code == Some(0)
    }

    fn readiness(&self) -> (u16, String) {
        self.controller.http("GET /readyz", &["Host: localhost"], "")
    }

    fn days_left(&self, whose: &str) -> Option<f64> {
        days_left(&self.controller.metrics(), whose)
    }

    /// As a viewer reads them whose clock shows that year.
    fn metrics_in(&self, year: i32) -> String {
        let mut tls = http::tls(self.certs.path("ca.pem"), Some("viewer"));
        tls.time_provider = Arc::new(Midyear(year));
        http::request(self.controller.http, Some(tls), "GET /metrics", &["Host: localhost"], "").1
    }

    fn refusal(&self, cause: &str) -> serde_json::Value {
        wait_for(cause, || {
            let mut lines = self.controller.process.logs(REFUSED).into_iter();
            lines.find(|line| line["cause"].as_str().unwrap().contains(cause))
        })
    }
}

#[derive(Debug)]
struct Midyear(i32);

impl TimeProvider for Midyear {
    fn current_time(&self) -> Option<UnixTime> {
        let seconds = date_time_ymd(self.0, 7, 1).unix_timestamp().try_into().ok()?;
        Some(UnixTime::since_unix_epoch(Duration::from_secs(seconds)))
    }
}

fn days_left(metrics: &str, whose: &str) -> Option<f64> {
    let name = format!("hoistway_certificate_left_seconds{{certificate=\"{whose}\"}} ");
    let seconds: f64 = metrics.lines().find_map(|l| l.strip_prefix(&name))?.parse().unwrap();
    Some((seconds / 86_400.0).round())
}

/// Signs the holder's key again, for loopback and for one year.
fn redate(certs: &Certs, holder: &str, year: i32) {
    let key = |name: &str| KeyPair::from_pem(&certs.read(&format!("{name}.key"))).unwrap();
    let authority = Issuer::from_ca_cert_pem(&certs.read("ca.pem"), key("ca")).unwrap();
    let mut params = CertificateParams::new(["127.0.0.1".to_owned()]).unwrap();
    params.not_before = date_time_ymd(year, 1, 1);
    params.not_after = date_time_ymd(year, 12, 31);
    let certificate = params.signed_by(&key(holder), &authority).unwrap();
    fs::write(certs.path(&format!("{holder}.pem")), certificate.pem()).unwrap();
}

#[test]
fn a_controller_whose_certificate_is_out_of_date_says_so_until_it_is_renewed() {
    for (year, cause) in [(2020, "expired on 2020-12-31"), (2999, "not valid before 2999-01-01")] {
        let certs = Certs::new();
        redate(&certs, "controller", year);
        run(&format!("controller --check --building office {}", certs.flags("controller")))
            .refused(cause);
        let site = Site::start(certs);
        let (status, body) = site.readiness();
        assert!(status == 503 && body.contains(cause), "{body}");
        let warning = site.controller.process.logged("a certificate needs attention");
        assert!(warning["cause"].as_str().unwrap().contains(cause), "{warning}");
        let left = days_left(&site.metrics_in(year), "own");
        assert_eq!((left, site.admits("viewer")), (Some(0.0), false));
        site.refusal("this listener's certificate has expired or is not yet valid");

        site.certs.run("--renew controller --days 90").succeeded();
        wait_for("the renewal to be noticed", || site.admits("viewer").then_some(()));
        assert_eq!((site.readiness().0, site.days_left("own")), (200, Some(90.0)));
    }
}

#[test]
fn a_client_whose_certificate_ends_soon_is_named_at_both_ends() {
    let site = Site::start(Certs::new());
    site.certs.run("--name desk --role viewer --days 5").succeeded();
    assert!(site.spawn("desk", "status").finish().stderr.contains("renew it"));
    let warning = site.controller.process.logged("a certificate needs attention");
    assert!(warning["cause"].as_str().unwrap().contains("a client's certificate \"desk\" expires"));
}

#[test]
fn each_refused_handshake_is_logged_with_its_cause() {
    let (site, other) = (Site::start(Certs::new()), Certs::new());
    redate(&site.certs, "panel", 2020);
    for ending in ["pem", "key"] {
        let name = format!("viewer.{ending}");
        fs::write(site.certs.path(&name), other.read(&name)).unwrap();
    }
    assert!(!site.admits("panel") && !site.admits("viewer"));
    site.controller.run("status").refused("--tls-ca");
    site.controller.run(&format!("status {}", other.flags("viewer"))).refused("no controller");
    for cause in ["has expired", "another authority", "does not speak TLS", "does not trust"] {
        assert!(site.refusal(cause)["client"].as_str().unwrap().starts_with("127.0.0.1:"));
    }
}

#[test]
fn a_named_certificate_has_its_roles_and_no_others() {
    let site = Site::start(Certs::new());
    let ask = "--name lobby --role panel/office viewer";
    site.certs.run(ask).succeeded();
    site.spawn("lobby", "call 3 up").finish().succeeded();
    site.spawn("lobby", "fire-recall on").finish().refused("may not act as an operator");

    assert!(!site.certs.run(ask).succeeded().contains("made"));
    for (flags, cause) in [
        ("--name lobby --role operator", "lobby.pem has other roles"),
        ("--name desk --role porter", "a role is operator"),
        ("--name ../desk --role viewer", "is not a path"),
        ("--name CA --role viewer", "the authority itself"),
        ("--name desk", "--role"),
        ("--revoke desk", "desk.pem: No such file"),
    ] {
        site.certs.run(flags).refused(cause);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn revoking_ends_that_clients_streams_and_no_others() {
    let site = Site::start(Certs::new());
    site.certs.run("--name desk --role viewer --days 99").succeeded();
    let channel = site.controller.channel(&site.certs, Some((&site.certs, "desk")));
    let mut desk = GroupServiceClient::new(channel);
    let mut stream = desk.watch_group(WatchGroupRequest::default()).await.unwrap().into_inner();
    let [a, _b] = ["A", "B"].map(|car| {
        site.spawn(
            &format!("office-car-{car}"),
            &format!("car-agent --car {car} --log-format json"),
        )
    });
    let log = &site.controller.process;
    wait_for("both cars", || (log.logs("car joined").len() == 2).then_some(()));
    assert_eq!(site.days_left("client"), Some(99.0));

    site.certs.run("--revoke desk office-car-A").succeeded();
    let ended = async { while let Ok(Some(_)) = stream.message().await {} };
    tokio::time::timeout(PATIENCE, ended).await.unwrap();
    site.spawn("desk", "status").finish().refused("this certificate has been revoked");
    wait_for("car A to be told", || {
        let lines = a.logs("not in the group; will keep trying");
        lines.into_iter().find(|line| line["cause"] == "this certificate has been revoked")
    });
    site.refusal("is revoked");
    assert_eq!(log.logged("car left")["car"], "A");
    assert_eq!(log.logs("a connection was closed").len(), 2);
    assert!(site.admits("viewer"));
}

#[test]
fn revoking_a_name_covers_its_earlier_certificates_and_lasts() {
    let certs = Certs::new();
    // As the first release left its folders.
    fs::remove_file(certs.path("ca.issued")).unwrap();
    fs::write(certs.path("earlier.crt"), certs.read("viewer.pem")).unwrap();
    certs.run("--renew").succeeded();
    assert_ne!(certs.read("viewer.pem"), certs.read("earlier.crt"));
    certs.run("--revoke viewer").succeeded();
    certs.run("--revoke panel").succeeded();
    certs.run("--renew viewer").refused("viewer.pem is revoked");
    assert!(certs.run("--renew").succeeded().contains("viewer.pem is revoked"));

    let site = Site::start(certs);
    assert_eq!(["viewer", "panel", "operator"].map(|name| site.admits(name)), [false, false, true]);
    fs::rename(site.certs.path("earlier.crt"), site.certs.path("viewer.pem")).unwrap();
    site.spawn("viewer", "status").finish().refused("has been revoked");

    for ending in ["pem", "key"] {
        fs::remove_file(site.certs.path(&format!("viewer.{ending}"))).unwrap();
    }
    site.certs.run("--name viewer --role viewer").succeeded();
    assert!(site.admits("viewer"));
}

#[test]
fn a_file_that_also_holds_a_key_is_not_renewed_and_its_key_is_not_copied() {
    let certs = Certs::new();
    let bundle = certs.read("operator.pem") + &certs.read("operator.key");
    fs::write(certs.path("curl.pem"), &bundle).unwrap();
    assert!(certs.run("--renew").succeeded().contains("curl.pem holds more than"));
    assert_eq!(certs.read("curl.pem"), bundle);
    assert!(!certs.read("ca.issued").contains("PRIVATE"));
}

#[test]
fn an_agent_comes_back_by_itself_when_the_authority_is_replaced() {
    let (site, new) = (Site::start(Certs::new()), Certs::new());
    let (car, log) = (site.certs.copy(&["office-car-A"]), &site.controller.process);
    let flags = format!("--controller {} {}", site.controller.address, car.flags("office-car-A"));
    let _agent = Process::start(&mut hoistway(&format!("car-agent --car A {flags}")));
    log.logged("car joined");
    for name in ["ca.pem", "controller.key", "controller.pem"] {
        site.certs.take(&new, name);
    }
    assert_eq!(log.logged("a connection was closed")["name"], "office-car-A");
    for name in ["ca.pem", "office-car-A.key", "office-car-A.pem"] {
        car.take(&new, name);
    }
    wait_for("the car again", || (log.logs("car joined").len() == 2).then_some(()));
}

#[test]
fn a_holder_is_handed_only_what_it_needs() {
    let (certs, hosts) = (Certs::new(), Files::new());
    let (car, nobody) = (hosts.path("office-car-A"), hosts.path("nobody"));
    let handed = || {
        let files = fs::read_dir(&car).unwrap().map(Result::unwrap).map(|file| {
            let mode = file.metadata().unwrap().permissions().mode() & 0o777;
            let name = file.file_name().into_string().unwrap();
            assert_eq!(fs::read_to_string(file.path()).unwrap(), certs.read(&name));
            format!("{name} {mode:o}")
        });
        Vec::from_iter(BTreeSet::from_iter(files))
    };
    certs.run(&format!("--hand-out {car}")).succeeded();
    assert_eq!(handed(), ["ca.pem 644", "office-car-A.key 600", "office-car-A.pem 644"]);

    let revoked = certs.run(&format!("--revoke panel --hand-out {nobody} {car}"));
    assert!(revoked.code == Some(2) && revoked.stderr.contains("nobody.pem"), "{revoked:?}");
    assert_eq!(handed()[0], "ca.crl 644");
    certs.run(&format!("--hand-out {}", hosts.path("ca"))).refused("the authority itself");

    run(&format!("certs --out {} --hand-out {car}", hosts.path("typo"))).refused("ca.key");
    Certs::new().run(&format!("--hand-out {car}")).refused("is another authority");
    assert_eq!(handed().len(), 4);
}

#[test]
fn a_file_for_a_browser_is_private_and_is_made_only_of_a_good_pair() {
    let certs = Certs::new();
    assert!(certs.run("--browser operator").succeeded().contains("password"));
    let mode = fs::metadata(certs.path("operator.p12")).unwrap().permissions().mode();
    assert_eq!(mode & 0o777, 0o600);

    certs.run("--revoke panel").succeeded();
    fs::write(certs.path("viewer.key"), certs.read("operator.key")).unwrap();
    for (name, cause) in [
        ("panel", "panel.pem is revoked"),
        ("viewer", "viewer.key: not a key for"),
        ("nobody", "nobody.pem: No such file"),
        ("ca", "the authority itself"),
    ] {
        certs.run(&format!("--browser {name}")).refused(cause);
    }
}
