//! Under TLS, a client with no certificate gets only the probes, on every listener.

use std::{fs, net::SocketAddr};

use hoistway_proto::v1::ListGroupsRequest;
use tonic::{
    Code, Request,
    client::Grpc,
    transport::{Certificate, ClientTlsConfig, Endpoint},
};
use tonic_prost::ProstCodec;

use crate::harness::{Certs, Controller, Process, hoistway, http, reserve_port, run, wait_for};

const HEADERS: [&str; 2] = ["Host: localhost", "Content-Type: application/json"];
const TAKE_OUT: &str = r#"{"group": "office", "car": "A", "in_group": false}"#;

/// The path of each method in the .proto files, and of reflection.
fn methods() -> Vec<String> {
    let reflection = |it| format!("/grpc.reflection.{it}.ServerReflection/ServerReflectionInfo");
    let mut methods = Vec::from(["v1", "v1alpha"].map(reflection));
    for package in ["hoistway.v1", "hoistway.sim.v1"] {
        for file in fs::read_dir(format!("proto/{}", package.replace('.', "/"))).unwrap() {
            let (text, mut service) = (fs::read_to_string(file.unwrap().path()).unwrap(), "");
            for line in text.lines() {
                match line.trim().split([' ', '(']).collect::<Vec<_>>()[..] {
                    ["service", name, ..] => service = name,
                    ["rpc", name, ..] => methods.push(format!("/{package}.{service}/{name}")),
                    _ => {}
                }
            }
        }
    }
    methods
}

/// Sends every method an empty message, with no certificate. Gives those that the listener has,
/// each of which must refuse it.
#[tokio::main(flavor = "current_thread")]
async fn refused_methods(certs: &Certs, address: SocketAddr, host: &str) -> Vec<String> {
    let tls = ClientTlsConfig::new().ca_certificate(Certificate::from_pem(certs.read("ca.pem")));
    let endpoint = Endpoint::from_shared(format!("https://{address}")).unwrap();
    let mut client = Grpc::new(endpoint.tls_config(tls.domain_name(host)).unwrap().connect_lazy());
    let mut refused = Vec::new();
    for method in methods() {
        client.ready().await.unwrap();
        let (empty, codec) = (Request::new(ListGroupsRequest {}), ProstCodec::<_, ()>::default());
        let reply = client.server_streaming(empty, method.parse().unwrap(), codec).await;
        match reply.map(drop).map_err(|status| status.code()) {
            Err(Code::Unimplemented) => {}
            Err(Code::Unauthenticated) => refused.push(method),
            other => panic!("{method}: {other:?}"),
        }
    }
    refused
}

#[test]
fn the_dashboard_on_loopback_gives_a_stranger_only_the_probes() {
    let certs = Certs::new();
    let controller = Controller::start(&format!("--building office {}", certs.flags("controller")));
    let tls = |holder| Some(http::tls(certs.path("ca.pem"), holder));
    let ask = |tls, line: &str| http::request(controller.http, tls, line, &HEADERS, TAKE_OUT);
    let is_in_group = || {
        let status = controller.run(&format!("status --json {}", certs.flags("viewer"))).json();
        status["groups"][0]["cars"][0]["in_group"] == true
    };
    for stranger in [None, tls(None)] {
        for line in [
            "POST /dashboard/service",
            "POST /dashboard/press",
            "POST /dashboard/key",
            "GET /dashboard/journal?group=office&with_routine=true",
            "GET /dashboard/groups",
            "GET /dashboard/main.js",
            "GET /",
            "GET /landing",
            "GET /metrics",
            "GET /no-such-page",
        ] {
            let (status, response) = ask(stranger.clone(), line);
            assert!(status == 401 && response.contains("certs --browser"), "{line}: {response}");
        }
        let (_, misdirected) = ask(stranger.clone(), "POST /hoistway.v1.GroupService/GetGroup");
        assert!(misdirected.contains("grpc-status: 16"), "{misdirected}");
        for probe in ["GET /healthz", "GET /healthz/store", "GET /readyz"] {
            assert_eq!(ask(stranger.clone(), probe).0, 200, "{probe}");
        }
    }
    assert!(is_in_group());
    assert_eq!(ask(tls(Some("operator")), "POST /dashboard/service").0, 200);
    assert!(!is_in_group());
}

#[test]
fn every_method_of_every_listener_refuses_a_stranger() {
    let certs = Certs::new();
    let controller = Controller::start(&format!("--building office {}", certs.flags("controller")));
    let [(_first, agent), (_second, checker)] = [reserve_port(), reserve_port()];
    let _running = [
        format!("check-car --listen {checker} --wait-s 600 {}", certs.flags("controller")),
        format!(
            "car-agent --car A --listen {agent} --controller {} {}",
            controller.address,
            certs.flags("office-car-A")
        ),
    ]
    .map(|line| Process::start(&mut hoistway(&line)));
    for probe in [format!("{agent} --car-agent"), checker.to_string()] {
        let line = format!("health {probe} --tls-ca {}", certs.path("ca.pem"));
        wait_for("the listener", || (run(&line).code == Some(0)).then_some(()));
    }

    let (simulated, public): (Vec<_>, Vec<_>) =
        methods().into_iter().partition(|method| method.starts_with("/hoistway.sim."));
    assert_eq!(refused_methods(&certs, controller.address, "localhost"), public);
    assert_eq!(refused_methods(&certs, agent, "car.hoistway.invalid"), simulated);
    assert_eq!(refused_methods(&certs, checker, "localhost"), ["/hoistway.v1.CarService/Join"]);
}
