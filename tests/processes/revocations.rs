//! A revocation holds through restarts, under an intermediate authority, and against a server.

use std::{fs, os::unix::fs::PermissionsExt};

use rcgen::{
    BasicConstraints, CertificateParams, CertificateRevocationList,
    CertificateRevocationListParams, DnType, IsCa, Issuer, KeyIdMethod, KeyPair, RevokedCertParams,
    SanType, date_time_ymd,
};

use crate::harness::{Certs, Controller, Files, Process, hoistway, reserve_port, run, wait_for};

const REMEMBERED: &str = "the revocations are remembered";
const MEMORY: &str = "data/revocations.crl";

/// An authority, and the host of a controller, which has only what is copied to it.
struct Site {
    certs: Certs,
    host: Certs,
    files: Files,
}

impl Site {
    fn new() -> Self {
        let certs = Certs::new();
        Self { host: certs.copy(&["controller"]), certs, files: Files::new() }
    }

    fn flags(&self) -> String {
        format!("--building office {}", self.host.flags("controller"))
    }

    fn start(&self) -> Controller {
        self.files.controller(&self.flags())
    }

    fn revoke(&self, holder: &str) {
        self.certs.run(&format!("--revoke {holder}")).succeeded();
        self.host.take(&self.certs, "ca.crl");
    }

    fn lose_the_list(&self) {
        fs::remove_file(self.host.path("ca.crl")).unwrap();
    }

    /// Whether the holder is told that it is revoked. Otherwise it must be served.
    fn refuses(&self, controller: &Controller, holder: &str) -> bool {
        let asked = controller.run(&format!("status {}", self.certs.flags(holder)));
        let is_revoked = asked.stderr.contains("this certificate has been revoked");
        assert_eq!(asked.code, Some(if is_revoked { 2 } else { 0 }), "{asked:?}");
        is_revoked
    }

    /// An agent for car A, with the files of `host`, that keeps its state among ours.
    fn agent(&self, controller: &Controller, host: &Certs) -> Process {
        let flags = format!("--controller {} {}", controller.address, host.flags("office-car-A"));
        let mut agent = hoistway(&format!("car-agent --car A --log-format json {flags}"));
        Process::start(agent.env("XDG_STATE_HOME", self.files.path("agent")))
    }
}

#[test]
fn a_list_that_is_gone_at_a_restart_undoes_no_revocation() {
    let site = Site::new();
    site.revoke("operator");
    drop(site.start());
    site.lose_the_list();
    let controller = site.start();
    assert_eq!(["operator", "viewer"].map(|it| site.refuses(&controller, it)), [true, false]);
    let mode = |name| fs::metadata(site.files.path(name)).unwrap().permissions().mode() & 0o777;
    assert_eq!(["data", MEMORY].map(mode), [0o700, 0o600]);
}

#[test]
fn an_older_list_at_a_restart_undoes_no_revocation() {
    let site = Site::new();
    site.revoke("panel");
    let (older, first) = (site.host.read("ca.crl"), site.start());
    site.revoke("operator");
    first.process.logged("the TLS files have changed, and are now in use");
    wait_for("the copy", || (first.process.logs(REMEMBERED).len() == 2).then_some(()));
    drop(first);
    fs::write(site.host.path("ca.crl"), older).unwrap();
    assert!(site.refuses(&site.start(), "operator"));
}

#[test]
fn a_controller_on_etcd_with_no_data_folder_remembers_too() {
    let (site, (_reserved, etcd)) = (Site::new(), reserve_port());
    let start = || {
        let addresses = format!("--etcd {etcd} --listen 127.0.0.1:0 --http 127.0.0.1:0");
        let mut command =
            hoistway(&format!("controller --log-format json {addresses} {}", site.flags()));
        Process::start(command.env("XDG_STATE_HOME", site.files.path("state")))
    };
    site.revoke("operator");
    start().logged("controller listening");
    site.lose_the_list();
    assert_eq!(start().logged("watching for revocations")["revoked"], 1);
}

#[test]
fn a_disk_that_fails_delays_no_revocation_and_is_written_when_it_is_back() {
    let site = Site::new();
    let controller = site.start();
    fs::create_dir(site.files.path(MEMORY)).unwrap();
    site.revoke("operator");
    controller.process.logged("the revocations hold, but are not remembered yet");
    assert!(site.refuses(&controller, "operator"));
    drop(controller);

    let controller = site.start();
    assert!(site.refuses(&controller, "operator"));
    fs::remove_dir(site.files.path(MEMORY)).unwrap();
    controller.process.logged(REMEMBERED);
    drop(controller);
    site.lose_the_list();
    assert!(site.refuses(&site.start(), "operator"));
}

#[test]
fn a_damaged_copy_stops_a_start_only_while_the_list_is_gone_too() {
    let site = Site::new();
    site.revoke("operator");
    drop(site.start());
    site.lose_the_list();
    site.files.write(MEMORY, "damaged");
    let addresses = "--listen 127.0.0.1:0 --http 127.0.0.1:0";
    run(&format!("controller {addresses} --data-dir {} {}", site.files.path("data"), site.flags()))
        .refused("put ca.crl back beside");

    site.host.take(&site.certs, "ca.crl");
    drop(site.start());
    site.lose_the_list();
    assert!(site.refuses(&site.start(), "operator"));
}

#[test]
fn a_check_reads_the_remembered_revocations_and_writes_none() {
    let (site, data) = (Site::new(), Files::new());
    let check =
        || run(&format!("controller --check --data-dir {} {}", data.path(""), site.flags()));
    site.revoke("operator");
    check().succeeded();
    assert_eq!(fs::read_dir(data.path("")).unwrap().count(), 0);
    site.lose_the_list();
    data.write("revocations.crl", "damaged");
    check().refused("put ca.crl back beside");
}

#[test]
fn a_check_refuses_a_controller_that_is_revoked() {
    let site = Site::new();
    site.revoke("controller");
    run(&format!("controller --check {}", site.flags())).refused("certificate is revoked");
}

#[test]
fn the_authority_forgets_no_revocation_when_its_list_is_lost() {
    let site = Site::new();
    site.certs.run("--revoke operator").succeeded();
    fs::remove_file(site.certs.path("ca.crl")).unwrap();
    site.certs.run("--renew operator").refused("operator.pem is revoked");
    site.revoke("panel");
    assert!(site.refuses(&site.start(), "operator"));
}

fn authority(name: &str) -> CertificateParams {
    let mut params = CertificateParams::default();
    params.distinguished_name.push(DnType::CommonName, name);
    params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    params
}

fn list_of(serial: u64, issuer: &Issuer<'_, KeyPair>) -> CertificateRevocationList {
    let entry = RevokedCertParams {
        serial_number: serial.into(),
        revocation_time: date_time_ymd(2020, 1, 1),
        reason_code: None,
        invalidity_date: None,
    };
    let list = CertificateRevocationListParams {
        this_update: date_time_ymd(2020, 1, 1),
        next_update: date_time_ymd(2021, 1, 1),
        crl_number: 1.into(),
        issuing_distribution_point: None,
        revoked_certs: vec![entry],
        key_identifier_method: KeyIdMethod::Sha256,
    };
    list.signed_by(issuer).unwrap()
}

#[test]
fn a_list_from_an_intermediate_authority_holds_and_one_from_its_namesake_does_not() {
    let (site, new_key) = (Site::new(), || KeyPair::generate().unwrap());
    let (root_key, staff_key) = (new_key(), new_key());
    let root_pem = authority("Root").self_signed(&root_key).unwrap().pem();
    let root = Issuer::new(authority("Root"), root_key);
    let staff_pem = authority("Staff").signed_by(&staff_key, &root).unwrap().pem();
    let staff = Issuer::new(authority("Staff"), staff_key);
    for (serial, name) in [(1, "lost"), (2, "kept")] {
        let (mut params, key) = (CertificateParams::default(), new_key());
        params.serial_number = Some(serial.into());
        params.subject_alt_names = vec![SanType::URI("hoistway://operator".try_into().unwrap())];
        let chain = params.signed_by(&key, &staff).unwrap().pem() + &staff_pem;
        fs::write(site.certs.path(&format!("{name}.pem")), chain).unwrap();
        fs::write(site.certs.path(&format!("{name}.key")), key.serialize_pem()).unwrap();
    }
    fs::write(site.host.path("ca.pem"), site.certs.read("ca.pem") + &root_pem).unwrap();
    let namesake = Issuer::new(authority("Staff"), new_key());
    let lists = [list_of(1, &staff), list_of(2, &namesake)];
    fs::write(site.host.path("ca.crl"), lists.each_ref().map(|it| it.pem().unwrap()).concat())
        .unwrap();

    let refused = |controller| ["lost", "kept"].map(|holder| site.refuses(&controller, holder));
    assert_eq!(refused(site.start()), [true, false]);
    let named = format!("{} --tls-crl {}", site.flags(), site.host.path("ca.crl"));
    assert_eq!(refused(Controller::start(&named)), [true, false]);
    let mut with_bad_signature = lists[0].der().to_vec();
    *with_bad_signature.last_mut().unwrap() ^= 1;
    fs::write(site.host.path("ca.crl"), with_bad_signature).unwrap();
    assert_eq!(refused(site.start()), [true, false]);
    site.lose_the_list();
    assert_eq!(refused(site.start()), [true, false]);
}

#[test]
fn every_client_refuses_a_revoked_controller() {
    let site = Site::new();
    let controller = site.start();
    site.certs.run("--revoke controller").succeeded();
    for line in ["status", "fire-recall on", "loadgen --pattern up --minutes 1"] {
        (controller.run(&format!("{line} {}", site.certs.flags("operator"))))
            .refused("its certificate is revoked");
    }
    let (elsewhere, list) = (site.certs.copy(&["viewer"]), site.certs.path("ca.crl"));
    (controller.run(&format!("status {} --tls-crl {list}", elsewhere.flags("viewer"))))
        .refused("its certificate is revoked");
    let probe =
        run(&format!("health {} --tls-ca {}", controller.address, site.certs.path("ca.pem")));
    assert!(probe.code == Some(1) && probe.stderr.contains("is revoked"), "{probe:?}");

    site.host.take(&site.certs, "ca.crl");
    let readiness = || controller.http("GET /readyz", &["Host: localhost"], "");
    wait_for("the controller to know", || readiness().1.contains("is revoked").then_some(()));
}

#[test]
fn an_agent_leaves_a_revoked_controller_and_stays_away_until_it_has_a_new_certificate() {
    let site = Site::new();
    let (controller, car) = (site.start(), site.certs.copy(&["office-car-A"]));
    let (agent, log) = (site.agent(&controller, &car), &controller.process);
    log.logged("car joined");
    site.certs.run("--revoke controller").succeeded();
    car.take(&site.certs, "ca.crl");
    log.logged("car left");
    agent.logged(REMEMBERED);
    drop(agent);

    fs::remove_file(car.path("ca.crl")).unwrap();
    let agent = site.agent(&controller, &car);
    assert!(agent.logged("will keep trying")["cause"].as_str().unwrap().contains("is revoked"));
    assert_eq!(log.logs("car joined").len(), 1);

    let pair = ["controller.key", "controller.pem"];
    pair.iter().for_each(|name| fs::remove_file(site.certs.path(name)).unwrap());
    site.certs.run("").succeeded();
    pair.iter().for_each(|name| site.host.take(&site.certs, name));
    agent.logged("joined");
}

#[test]
fn an_agent_leaves_a_controller_whose_authority_it_has_dropped() {
    let site = Site::new();
    let (controller, car) = (site.start(), site.certs.copy(&["office-car-A"]));
    let _agent = site.agent(&controller, &car);
    controller.process.logged("car joined");
    car.take(&Certs::new(), "ca.pem");
    controller.process.logged("car left");
}
