use hoistway_proto::v1::{self, journal_service_client::JournalServiceClient};
use tonic::{Code, Streaming};

use crate::rig::{Rig, up};

async fn follow(rig: &Rig, group: &str) -> Streaming<v1::FollowJournalResponse> {
    let request = v1::FollowJournalRequest { group: group.into() };
    JournalServiceClient::new(rig.channel.clone())
        .follow_journal(request)
        .await
        .unwrap()
        .into_inner()
}

async fn next(events: &mut Streaming<v1::FollowJournalResponse>) -> v1::JournalEvent {
    events.message().await.unwrap().unwrap().event.unwrap()
}

#[tokio::test]
async fn a_follower_gets_its_groups_events_as_they_happen_until_the_controller_stops() {
    let rig = Rig::start(&["office", "hotel"]).await;
    let mut events = follow(&rig, "office").await;
    let place = |group: &str, floor| v1::PlaceHallCallRequest {
        group: group.into(),
        call: up(floor),
        ..Default::default()
    };
    rig.calls().place_hall_call(place("hotel", 2)).await.unwrap();
    rig.calls().place_hall_call(place("hotel", 99)).await.unwrap_err();
    let id = rig.calls().place_hall_call(place("office", 3)).await.unwrap().get_ref().id;

    let lit = next(&mut events).await;
    assert_eq!(
        (&*lit.kind, lit.floor(), lit.direction(), lit.call_id),
        ("lit", "3", "up", Some(id))
    );
    assert_eq!((lit.group(), &lit.by), ("office", &None));
    assert_eq!(next(&mut events).await.kind, "without_car");

    rig.calls().place_hall_call(place("office", 99)).await.unwrap_err();
    let refused = next(&mut events).await;
    assert_eq!((&*refused.kind, refused.by()), ("refused", "127.0.0.1, through the API"));
    assert!(refused.reason().starts_with("PlaceHallCall: call.floor: no floor"), "{refused:?}");

    rig.shutdown.cancel();
    assert_eq!(events.message().await.unwrap_err().code(), Code::Unavailable);
}

#[tokio::test]
async fn a_car_that_keeps_reconnecting_and_a_repeated_act_cannot_flood_the_journal() {
    let rig = Rig::office().await;
    let mut events = follow(&rig, "office").await;
    let recall = async |active| {
        let request = v1::SetFireRecallRequest { active: Some(active), ..Default::default() };
        rig.groups().set_fire_recall(request).await.unwrap();
    };
    for _ in 0..150 {
        drop(rig.join("A", "same", 0).await.unwrap());
        recall(false).await;
    }
    recall(true).await;
    let mut count = 0;
    while next(&mut events).await.kind != "fire_recall" {
        count += 1;
    }
    assert!((30..=105).contains(&count), "{count}");
}
