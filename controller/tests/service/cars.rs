use hoistway_proto::v1::{
    self, car_service_client::CarServiceClient, join_request::Message,
    join_response::Message as ToCar,
};
use hoistway_wire::decode;
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;
use tonic::Code;

use crate::rig::{Rig, assert_refused, group, idle_at, up};

#[tokio::test]
async fn a_call_goes_to_a_car_and_darkens_when_it_answers() {
    let rig = Rig::office().await;
    let mut watch = rig.watch().await;
    let id = rig.place(up(3), "").await.unwrap().id;
    let mut car = rig.join("B", "b", 0).await.unwrap();
    assert_eq!(decode::building(car.welcome.building.clone()).unwrap(), *group("office").building);
    assert_eq!(car.welcome.car_index, 1);

    let assignment = car.assigned(|it| !it.hall_calls.is_empty()).await;
    assert_eq!(assignment.hall_calls, [v1::AssignedHallCall { id, call: up(3) }]);
    watch.until(|group| group.hall_calls.iter().any(|lit| lit.car() == "B")).await;
    assert!(watch.group.hall_calls[0].arrival_time_s() > watch.group.hall_calls[0].lit_time_s);

    car.state.send_replace(Some(v1::CarState { answered: vec![id], ..idle_at(3) }));
    car.assigned(|it| it.hall_calls.is_empty()).await;
    watch.until(|group| group.hall_calls.is_empty()).await;
}

#[tokio::test]
async fn an_unchanged_assignment_is_repeated_as_a_heartbeat() {
    let rig = Rig::office().await;
    let mut car = rig.join("A", "a", 0).await.unwrap();
    let mut last = car.assigned(|_| true).await;
    for _ in 0..5 {
        if std::mem::replace(&mut last, car.assigned(|_| true).await) == last {
            return;
        }
    }
    panic!("an idle car's assignment keeps changing");
}

#[tokio::test]
async fn a_car_that_brings_a_later_epoch_is_given_a_later_one_still_and_no_other_car_is() {
    let rig = Rig::office().await;
    let ours = rig.get("").await.unwrap().epoch;
    let mut other = rig.join("B", "b", 15).await.unwrap();
    let mut car = rig.join("A", "a", 0).await.unwrap();
    let revision = Some(v1::Revision { epoch: ours + 1000, number: 7 });
    car.state.send_replace(Some(v1::CarState { revision, ..idle_at(0) }));
    car.assigned(|it| it.revision.unwrap().epoch == ours + 1001).await;

    for (car, floor, epoch) in [(&mut car, 0, ours + 1001), (&mut other, 14, ours)] {
        rig.place(up(floor), "").await.unwrap();
        let holds = |it: &v1::Assignment| it.hall_calls.iter().any(|held| held.call == up(floor));
        assert_eq!(car.assigned(holds).await.revision.unwrap().epoch, epoch);
    }
}

#[tokio::test]
async fn a_silent_car_loses_its_stream_and_its_call() {
    let rig = Rig::office().await;
    let mut near = rig.join("A", "a", 3).await.unwrap();
    rig.place(up(3), "").await.unwrap();
    near.assigned(|it| !it.hall_calls.is_empty()).await;
    let mut far = rig.join("B", "b", 15).await.unwrap();
    near.state.send_replace(None);
    assert_eq!(near.ended().await.code(), Code::DeadlineExceeded);
    far.assigned(|it| !it.hall_calls.is_empty()).await;
}

#[tokio::test]
async fn an_instance_replaces_its_own_stream_and_another_is_refused() {
    let rig = Rig::office().await;
    let mut watch = rig.watch().await;
    let mut old = rig.join("A", "mine", 7).await.unwrap();
    watch.until(|group| group.cars[0].state.as_ref().unwrap().next_floor == 7).await;
    assert_refused(rig.join("A", "other", 0).await, Code::AlreadyExists, "car \"A\" is held");

    let mut new = rig.join("A", "mine", 7).await.unwrap();
    assert_eq!(new.welcome.floor, 7);
    assert_eq!(old.ended().await.code(), Code::Aborted);
    drop(old);
    rig.place(up(3), "").await.unwrap();
    new.assigned(|it| !it.hall_calls.is_empty()).await;
}

#[tokio::test]
async fn a_car_that_sends_nonsense_is_told_which_field_and_may_join_again() {
    let rig = Rig::office().await;
    let mut car = rig.join("A", "a", 0).await.unwrap();
    car.state.send_replace(Some(v1::CarState { load_percent: Some(f64::NAN), ..idle_at(0) }));
    assert_refused::<()>(Err(car.ended().await), Code::InvalidArgument, "state.load_percent: ");
    assert!(!rig.get("").await.unwrap().cars[0].connected);
    rig.join("A", "mended", 0).await.unwrap();
}

#[tokio::test]
async fn a_bad_hello_is_refused() {
    let rig = Rig::office().await;
    assert_refused(rig.join("Z", "z", 0).await, Code::InvalidArgument, "hello.car: no car");
    assert_refused(rig.join("A", "", 0).await, Code::InvalidArgument, "hello.instance: ");
    let state = v1::JoinRequest { message: Some(Message::State(idle_at(0))) };
    let joined = CarServiceClient::new(rig.channel.clone()).join(tokio_stream::once(state)).await;
    assert_refused(joined, Code::InvalidArgument, "hello: must be the first");
}

#[tokio::test]
async fn a_car_that_joins_in_inspection_is_sent_no_call_that_was_waiting_for_it() {
    let rig = Rig::office().await;
    let request = v1::PlaceCarCallRequest { car: "A".into(), floor: 7, ..Default::default() };
    rig.calls().place_car_call(request.clone()).await.unwrap();
    rig.place(up(3), "").await.unwrap();

    let (outbox, requests) = mpsc::channel(2);
    let send = |message| outbox.try_send(v1::JoinRequest { message: Some(message) }).unwrap();
    send(Message::Hello(v1::Hello { car: "A".into(), instance: "a".into(), ..Default::default() }));
    let joined =
        CarServiceClient::new(rig.channel.clone()).join(ReceiverStream::new(requests)).await;
    let mut inbox = joined.unwrap().into_inner();
    inbox.message().await.unwrap().expect("a welcome");
    send(Message::State(v1::CarState { mode: v1::Mode::Inspection.into(), ..idle_at(0) }));
    let first = inbox.message().await.unwrap().unwrap().message;
    let Some(ToCar::Assignment(first)) = first else { panic!("{first:?}") };
    assert_eq!(first, v1::Assignment { revision: first.revision, ..Default::default() });

    let refused = rig.calls().place_car_call(request).await;
    assert_refused(refused, Code::FailedPrecondition, "car \"A\" is in inspection mode");
}
