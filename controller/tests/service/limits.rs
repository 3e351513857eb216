use futures_util::{StreamExt, stream};
use hoistway_proto::v1::{
    self, car_service_client::CarServiceClient, group_service_client::GroupServiceClient,
    join_request::Message, journal_service_client::JournalServiceClient,
};
use tonic::{Code, transport::Channel};
use tonic_health::pb::{HealthCheckRequest, health_client::HealthClient};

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
async fn a_watch_of_health_counts_as_an_open_stream() {
    let rig = Rig::office().await;
    let watch =
        async || HealthClient::new(rig.channel.clone()).watch(HealthCheckRequest::default()).await;
    let _watches: Vec<_> =
        stream::iter(0..128).then(|_| watch()).map(Result::unwrap).collect().await;
    assert_refused(watch().await, Code::ResourceExhausted, "past the limit of 128 open streams");
}

/// Opens 512 streams, on as many connections as that takes, and reads from none.
async fn unread<T>(rig: &Rig, open: impl AsyncFn(Channel) -> tonic::Result<T>) -> Vec<T> {
    let mut streams = Vec::new();
    for _ in 0..4 {
        let channel = rig.narrow_channel().await;
        for _ in 0..128 {
            streams.push(open(channel.clone()).await.unwrap());
        }
    }
    streams
}

#[tokio::test]
async fn a_watcher_that_has_fallen_behind_counts_until_its_stream_ends() {
    let rig = Rig::office().await;
    let watch = async |channel| {
        GroupServiceClient::new(channel).watch_group(v1::WatchGroupRequest::default()).await
    };
    let mut stalled = unread(&rig, watch).await;
    for step in 0..1200 {
        let recall = v1::SetFireRecallRequest { active: Some(step % 2 == 0), group: "".into() };
        rig.groups().set_fire_recall(recall).await.unwrap();
    }
    let one_more = watch(rig.channel.clone()).await;
    assert_refused(one_more, Code::ResourceExhausted, "past the limit of 512 watchers");

    let why = ended(stalled[0].get_mut()).await;
    assert_refused::<()>(Err(why), Code::ResourceExhausted, "the watch fell 1024 updates behind");
    eventually(async { while watch(rig.channel.clone()).await.is_err() {} }).await;
}

#[tokio::test]
async fn followers_of_the_journal_have_a_limit_of_their_own() {
    let rig = Rig::office().await;
    let follow = async |channel| {
        JournalServiceClient::new(channel).follow_journal(v1::FollowJournalRequest::default()).await
    };
    let mut stalled = unread(&rig, follow).await;
    let one_more = follow(rig.channel.clone()).await;
    assert_refused(one_more, Code::ResourceExhausted, "past the limit of 512 followers");
    rig.watch().await;

    stalled.pop();
    eventually(async { while follow(rig.channel.clone()).await.is_err() {} }).await;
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
