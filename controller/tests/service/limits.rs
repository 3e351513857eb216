use futures_util::{StreamExt, stream};
use hoistway_proto::v1::{self, car_service_client::CarServiceClient, join_request::Message};
use tonic::Code;

use crate::rig::{Rig, assert_refused, ended, eventually, idle_at, up};

#[tokio::test]
async fn a_flooding_client_is_refused_while_another_is_served() {
    let mut rig = Rig::office().await;
    let presses = stream::repeat(()).take(200_000).map(|()| {
        let mut groups = rig.groups();
        async move { groups.list_groups(v1::ListGroupsRequest {}).await.err() }
    });
    let refusal =
        eventually(presses.buffer_unordered(64).filter_map(std::future::ready).next()).await;
    assert_refused::<()>(
        Err(refusal.unwrap()),
        Code::ResourceExhausted,
        "past the limit of 500 requests",
    );
    rig.reconnect().await;
    assert!(rig.place(up(3), "").await.unwrap().durable);
}

#[tokio::test]
async fn one_stream_too_many_is_refused_and_requests_still_get_through() {
    let rig = Rig::office().await;
    let _watches: Vec<_> = stream::iter(0..128).then(|_| rig.watch()).collect().await;
    let one_more = rig.groups().watch_group(v1::WatchGroupRequest::default()).await;
    assert_refused(one_more, Code::ResourceExhausted, "past the limit of 128 open streams");
    rig.place(up(3), "").await.unwrap();
}

#[tokio::test]
async fn a_car_that_floods_loses_its_stream() {
    let rig = Rig::office().await;
    let hello = v1::Hello { car: "A".into(), instance: "a".into(), ..Default::default() };
    let states = stream::repeat(Message::State(idle_at(0))).take(5000).chain(stream::pending());
    let requests = stream::iter([Message::Hello(hello)]).chain(states);
    let requests = requests.map(|message| v1::JoinRequest { message: Some(message) });
    let mut inbound =
        CarServiceClient::new(rig.channel.clone()).join(requests).await.unwrap().into_inner();
    assert_refused::<()>(
        Err(ended(&mut inbound).await),
        Code::ResourceExhausted,
        "past the limit of 200 states",
    );
}
