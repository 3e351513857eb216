//! Certificates, roles, and listeners beyond loopback.

use std::{fs, os::unix::fs::PermissionsExt};

use hoistway_proto::v1::{
    self, CarryOverRequest, ClearAlertsRequest, call_service_client::CallServiceClient,
    car_service_client::CarServiceClient, cosimulation_service_client::CosimulationServiceClient,
    group_service_client::GroupServiceClient,
};
use tonic::{Code, transport::Channel};
use tonic_health::pb::{HealthCheckRequest, health_client::HealthClient};

use crate::harness::{Certs, Controller, Process, hoistway, run, wait_for};

/// Tries every method on the office, and names each that is not refused with `refusal`.
async fn allowed(channel: Channel, refusal: Code) -> String {
    let (mut calls, mut groups) =
        (CallServiceClient::new(channel.clone()), GroupServiceClient::new(channel.clone()));
    let (group, car) = (|| "office".to_owned(), || "A".to_owned());
    let call = Some(v1::HallCall { floor: 1, kind: Some(v1::hall_call::Kind::Direction(1)) });
    let join = async |car: &str| {
        let hello = v1::Hello {
            group: group(),
            car: car.into(),
            instance: "test".into(),
            ..Default::default()
        };
        let hello = v1::JoinRequest { message: Some(v1::join_request::Message::Hello(hello)) };
        CarServiceClient::new(channel.clone()).join(tokio_stream::once(hello)).await.err()
    };
    let mut upkeep = GroupServiceClient::new(channel.clone());
    let carried =
        upkeep.carry_over(CarryOverRequest { group: group(), old_name: "old".into() }).await;
    let outcomes = [
        ("join-A", join("A").await),
        ("join-B", join("B").await),
        ("list", groups.list_groups(v1::ListGroupsRequest {}).await.err()),
        ("get", groups.get_group(v1::GetGroupRequest { group: group() }).await.err()),
        ("watch", groups.watch_group(v1::WatchGroupRequest { group: group() }).await.err()),
        (
            "hall-call",
            calls
                .place_hall_call(v1::PlaceHallCallRequest {
                    group: group(),
                    call,
                    ..Default::default()
                })
                .await
                .err(),
        ),
        (
            "car-call",
            calls
                .place_car_call(v1::PlaceCarCallRequest {
                    group: group(),
                    car: car(),
                    ..Default::default()
                })
                .await
                .err(),
        ),
        (
            "cosimulate",
            CosimulationServiceClient::new(channel.clone())
                .cosimulate(tokio_stream::empty())
                .await
                .err(),
        ),
        (
            "cancel",
            calls.cancel_hall_call(v1::CancelHallCallRequest { group: group(), call }).await.err(),
        ),
        (
            "service",
            groups
                .set_car_in_group(v1::SetCarInGroupRequest {
                    group: group(),
                    car: car(),
                    in_group: Some(true),
                })
                .await
                .err(),
        ),
        (
            "fire",
            groups
                .set_fire_recall(v1::SetFireRecallRequest { group: group(), active: Some(false) })
                .await
                .err(),
        ),
        ("alerts", upkeep.clear_alerts(ClearAlertsRequest { group: group() }).await.err()),
        (
            "journal",
            v1::journal_service_client::JournalServiceClient::new(channel.clone())
                .follow_journal(v1::FollowJournalRequest { group: group() })
                .await
                .err(),
        ),
        ("carry", carried.err().filter(|status| status.code() != Code::NotFound)),
    ];
    let allowed = outcomes.into_iter().filter_map(|(name, error)| {
        assert!(error.as_ref().is_none_or(|status| status.code() == refusal), "{name}: {error:?}");
        error.is_none().then_some(name)
    });
    allowed.collect::<Vec<_>>().join(" ")
}

#[tokio::test]
async fn each_role_is_refused_what_it_may_not_do() {
    let certs = Certs::new();
    let controller =
        Controller::start(&format!("--building office hotel {}", certs.flags("controller")));
    for (holder, expected) in [
        ("office-car-A", "join-A"),
        ("office-cars", "join-A join-B"),
        ("hotel-car-A", ""),
        ("viewer", "list get watch"),
        ("panel", "list get watch hall-call car-call"),
        ("office-panel", "list get watch hall-call car-call"),
        ("hotel-panel", "list"),
        (
            "operator",
            "list get watch hall-call car-call cosimulate cancel service fire alerts journal carry",
        ),
        ("controller", ""),
    ] {
        let channel = controller.channel(&certs, Some((&certs, holder)));
        assert_eq!(allowed(channel, Code::PermissionDenied).await, expected, "{holder}");
    }
}

#[tokio::test]
async fn without_a_certificate_only_health_answers_and_with_a_forged_one_nothing_does() {
    let certs = Certs::new();
    let controller = Controller::start(&format!("--building office {}", certs.flags("controller")));
    let probe =
        async |channel| HealthClient::new(channel).check(HealthCheckRequest::default()).await;
    let anonymous = controller.channel(&certs, None);
    assert_eq!(allowed(anonymous.clone(), Code::Unauthenticated).await, "");
    probe(anonymous).await.unwrap();
    probe(controller.channel(&certs, Some((&Certs::new(), "operator")))).await.unwrap_err();
    controller.run("status").refused("--tls-ca");
}

#[test]
fn a_group_runs_over_tls_and_its_agents_check_roles_too() {
    let certs = Certs::new();
    let controller = Controller::start(&format!(
        "--building office --time-scale 40 {}",
        certs.flags("controller")
    ));
    let with = |holder, line: &str| controller.run(&format!("{line} {}", certs.flags(holder)));
    let line = format!(
        "car-agent --car A B C D E F --controller {} {}",
        controller.address,
        certs.flags("office-cars")
    );
    let _agent = Process::start(&mut hoistway(&line));
    wait_for("car A", || {
        (with("viewer", "status --json").json()["groups"][0]["cars"][0]["connected"] == true)
            .then_some(())
    });

    with("panel", "fault A stall").refused("may not act as an operator");
    with("operator", "fault A normal").succeeded();
    with("office-car-A", "car-agent --car B --log-level error")
        .refused("may not speak as car \"B\"");
    let report = with("office-panel", "loadgen --pattern lunch --minutes 1 --json").json();
    assert_eq!(report["delivered"], report["passengers"]);
}

#[test]
fn a_car_cannot_pass_for_the_controller() {
    let certs = Certs::new();
    let impostor = Controller::start(&format!("--building office {}", certs.flags("office-car-A")));
    impostor.run(&format!("status {}", certs.flags("viewer"))).refused("not valid for name");
}

#[test]
fn a_listener_beyond_loopback_needs_tls_or_insecure() {
    for line in ["controller --building office", "car-agent --car A"] {
        run(&format!("{line} --listen 0.0.0.0:0")).refused("--insecure");
    }
}

#[test]
fn keys_are_private_and_are_never_replaced() {
    let certs = Certs::new();
    let before = certs.read("ca.key");
    let output = run(&format!("certs --out {} --building flats", certs.path(""))).succeeded();
    assert!(output.contains("kept") && output.contains("flats-car-A.pem"), "{output}");
    assert_eq!(certs.read("ca.key"), before);
    for file in fs::read_dir(certs.path("")).unwrap().map(Result::unwrap) {
        let is_key = file.path().extension().unwrap() == "key";
        assert!(!is_key || file.metadata().unwrap().permissions().mode() & 0o077 == 0, "{file:?}");
    }
    let mismatched = certs.flags("viewer").replace("viewer.key", "panel.key");
    run(&format!("status {mismatched}")).refused("panel.key: not a key for");
    run(&format!("status {}", certs.flags("viewer").replace("ca.pem", "ca.key")))
        .refused("no certificate");
}
