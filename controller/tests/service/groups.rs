use hoistway_proto::v1::{self, Availability};
use tonic::Code;

use crate::rig::{Rig, assert_refused, up};

#[tokio::test]
async fn with_several_groups_a_request_must_name_one() {
    let rig = Rig::start(&["office", "hotel"]).await;
    let listed = rig.groups().list_groups(v1::ListGroupsRequest {}).await.unwrap();
    assert_eq!(listed.get_ref().names, ["hotel", "office"]);
    assert_refused(rig.get("").await, Code::InvalidArgument, "group: is required");
    assert_refused(rig.get("shed").await, Code::NotFound, "group: no group \"shed\"");
    assert_refused(rig.get(&"x".repeat(60_000)).await, Code::InvalidArgument, "group: is over");

    let place = v1::PlaceHallCallRequest {
        priority: false,
        group: "office".into(),
        call: up(3),
        request_id: "".into(),
    };
    rig.calls().place_hall_call(place).await.unwrap();
    assert_eq!(rig.get("office").await.unwrap().hall_calls.len(), 1);
    assert_eq!(rig.get("hotel").await.unwrap().hall_calls.len(), 0);
}

#[tokio::test]
async fn a_car_taken_out_gives_up_its_call_until_it_is_put_back() {
    let rig = Rig::office().await;
    let set = async |in_group| {
        let request = v1::SetCarInGroupRequest { car: "A".into(), in_group, group: "".into() };
        rig.groups().set_car_in_group(request).await
    };
    let mut car = rig.join("A", "a", 0).await.unwrap();
    rig.place(up(3), "").await.unwrap();
    car.assigned(|it| it.hall_calls.len() == 1).await;
    assert_refused(set(None).await, Code::InvalidArgument, "in_group: is required");

    set(Some(false)).await.unwrap();
    car.assigned(|it| it.hall_calls.is_empty()).await;
    assert_eq!(rig.get("").await.unwrap().cars[0].availability(), Availability::OutOfGroup);
    set(Some(true)).await.unwrap();
    car.assigned(|it| it.hall_calls.len() == 1).await;
}

#[tokio::test]
async fn fire_recall_darkens_every_button_and_refuses_calls_until_it_is_lifted() {
    let rig = Rig::office().await;
    let set = async |active| {
        rig.groups().set_fire_recall(v1::SetFireRecallRequest { active, group: "".into() }).await
    };
    rig.place(up(3), "").await.unwrap();
    let mut watch = rig.watch().await;
    set(Some(true)).await.unwrap();
    watch.until(|group| group.fire_recall && group.hall_calls.is_empty()).await;
    assert_refused(set(None).await, Code::InvalidArgument, "active: is required");
    assert_refused(rig.place(up(3), "press").await, Code::FailedPrecondition, "the group is in");

    set(Some(false)).await.unwrap();
    rig.place(up(3), "press").await.unwrap();
    watch.until(|group| !group.fire_recall && group.hall_calls.len() == 1).await;
}
