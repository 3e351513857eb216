//! A controller that is held up, and clients that ask too much of it.

use std::time::Duration;

use hoistway_model::{CarState, Level};
use hoistway_proto::v1::{
    Hello, JoinRequest, ListGroupsRequest, car_service_client::CarServiceClient,
    group_service_client::GroupServiceClient, join_request::Message,
};
use hoistway_wire::encode;
use nix::sys::signal::Signal;
use tokio::{
    sync::mpsc,
    time::{interval, timeout},
};
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Code, Status};

use crate::harness::{Certs, Controller, PATIENCE};

#[tokio::test]
async fn a_car_is_not_blamed_for_the_silence_of_a_frozen_controller_but_is_for_its_own() {
    let controller = Controller::start("--building office");
    let (car, messages) = mpsc::channel(64);
    let send = async |message| car.send(JoinRequest { message: Some(message) }).await.unwrap();
    let state = || Message::State(encode::car_state(&CarState::idle_at(Level(0))));
    send(Message::Hello(Hello { car: "A".into(), instance: "test".into(), ..Hello::default() }))
        .await;
    let mut client = CarServiceClient::connect(format!("http://{}", controller.address)).await;
    let joined = client.as_mut().unwrap().join(ReceiverStream::new(messages)).await;
    let mut replies = joined.unwrap().into_inner();

    // Each spell of heartbeats outlasts the limit on silence.
    let mut heartbeats = interval(Duration::from_millis(100));
    for signal in [Signal::SIGSTOP, Signal::SIGCONT] {
        controller.process.signal(signal);
        for _ in 0..20 {
            heartbeats.tick().await;
            send(state()).await;
        }
    }
    assert_eq!(controller.process.logs("car left"), [] as [serde_json::Value; 0]);
    controller.process.logged("the controller was held up, by a freeze or by overload");

    let end = async {
        while replies.message().await?.is_some() {}
        Ok::<_, Status>(())
    };
    let ended = timeout(PATIENCE, end).await.unwrap().unwrap_err();
    assert_eq!(ended.code(), Code::DeadlineExceeded, "{ended}");
}

#[tokio::test]
async fn new_connections_do_not_renew_the_allowance_of_a_certificate_and_others_keep_theirs() {
    let certs = Certs::new();
    let controller = Controller::start(&format!(
        "--building office --requests-per-certificate 1 {}",
        certs.flags("controller")
    ));
    let ask_anew = async |holder| {
        let channel = controller.channel(&certs, Some((&certs, holder)));
        GroupServiceClient::new(channel).list_groups(ListGroupsRequest {}).await
    };
    let mut served = 0;
    let refusal = loop {
        match ask_anew("viewer").await {
            Ok(_) => served += 1,
            Err(refusal) => break refusal,
        }
        assert!(served < 200, "the certificate was never refused");
    };
    assert!(served >= 4, "a burst is of four seconds' worth");
    assert_eq!(refusal.code(), Code::ResourceExhausted);
    assert!(refusal.message().contains("1 requests a second under a certificate"), "{refusal}");
    ask_anew("panel").await.unwrap();
}
