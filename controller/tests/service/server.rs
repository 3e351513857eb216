use hoistway_controller::Config;
use tonic::Code;
use tonic_health::pb::{
    HealthCheckRequest, health_check_response::ServingStatus, health_client::HealthClient,
};
use tonic_reflection::pb::v1::{
    ServerReflectionRequest, server_reflection_client::ServerReflectionClient,
    server_reflection_request::MessageRequest, server_reflection_response::MessageResponse,
};

use crate::rig::{Rig, ended, eventually, group};

#[tokio::test]
async fn reflection_lists_what_is_served_and_each_is_healthy() {
    let rig = Rig::office().await;
    let message_request = Some(MessageRequest::ListServices(String::new()));
    let list = tokio_stream::once(ServerReflectionRequest { message_request, host: "".into() });
    let reply = ServerReflectionClient::new(rig.channel.clone()).server_reflection_info(list).await;
    let reply = reply.unwrap().into_inner().message().await.unwrap().unwrap();
    let Some(MessageResponse::ListServicesResponse(listed)) = reply.message_response else {
        panic!("expected a list of services");
    };
    let names = listed.service.into_iter().map(|service| service.name);
    let ours: Vec<String> = names.filter(|name| name.starts_with("hoistway.")).collect();
    assert_eq!(
        ours,
        ["Call", "Car", "Cosimulation", "Group", "Journal", "Reservation"]
            .map(|name| format!("hoistway.v1.{name}Service"))
    );

    for service in ours.into_iter().chain([String::new()]) {
        let health =
            HealthClient::new(rig.channel.clone()).check(HealthCheckRequest { service }).await;
        assert_eq!(health.unwrap().get_ref().status(), ServingStatus::Serving);
    }
}

#[tokio::test]
async fn shutdown_ends_open_streams_and_does_not_wait_for_them() {
    let rig = Rig::office().await;
    let mut car = rig.join("A", "a", 0).await.unwrap();
    let mut watch = rig.watch().await;
    let mut health = HealthClient::new(rig.channel.clone());
    let _never_ends = health.watch(HealthCheckRequest::default()).await.unwrap();

    rig.shutdown.cancel();
    assert_eq!(car.ended().await.code(), Code::Unavailable);
    assert_eq!(ended(&mut watch.updates).await.code(), Code::Unavailable);
    eventually(rig.running).await.unwrap().unwrap();
}

#[test]
fn a_configuration_that_cannot_run_says_why() {
    for (count, time_scale, why) in [
        (0, 1.0, "1 to 1000 groups"),
        (1001, 1.0, "1 to 1000 groups"),
        (2, 1.0, "two groups are named \"office\""),
        (1, 0.0, "time scale"),
        (1, f64::NAN, "time scale"),
    ] {
        let error = Config::new(vec![group("office"); count], time_scale).unwrap_err();
        assert!(error.contains(why), "{error}");
    }
}
