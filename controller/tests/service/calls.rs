use hoistway_proto::v1::{self, hall_call::Kind};
use tonic::Code;

use crate::rig::{Rig, assert_refused, up};

#[tokio::test]
async fn pressing_a_lit_button_makes_no_second_call() {
    let rig = Rig::office().await;
    let first = rig.place(up(3), "").await.unwrap();
    let second = rig.place(up(3), "").await.unwrap();
    assert_eq!((first.already_lit, second.already_lit, second.id), (false, true, first.id));
    let lit = rig.get("").await.unwrap().hall_calls;
    assert_eq!((lit.len(), lit[0].call, &lit[0].car), (1, up(3), &None));
}

#[tokio::test]
async fn a_retry_does_not_light_a_button_that_has_gone_dark() {
    let rig = Rig::office().await;
    let first = rig.place(up(3), "press").await.unwrap();
    for was_lit in [true, false] {
        let cancel = v1::CancelHallCallRequest { call: up(3), ..Default::default() };
        assert_eq!(rig.calls().cancel_hall_call(cancel).await.unwrap().get_ref().was_lit, was_lit);
    }
    assert_eq!(rig.place(up(3), "press").await.unwrap(), first);
    assert_refused(rig.place(up(4), "press").await, Code::InvalidArgument, "request_id: ");
    assert_eq!(rig.get("").await.unwrap().hall_calls, []);
}

#[tokio::test]
async fn a_bad_call_is_refused_by_field_and_lights_nothing() {
    let rig = Rig::office().await;
    let call =
        |floor, way: Option<i32>| Some(v1::HallCall { floor, kind: way.map(Kind::Direction) });
    for (call, start) in [
        (None, "call: is required"),
        (call(9999, Some(1)), "call.floor: no floor with index 9999"),
        (call(3, None), "call.direction: is required"),
        (call(3, Some(0)), "call.direction: is required"),
        (call(3, Some(7)), "call.direction: 7 is not"),
        (call(15, Some(1)), "call: cannot go up"),
        (call(0, Some(2)), "call: cannot go down"),
    ] {
        assert_refused(rig.place(call, "").await, Code::InvalidArgument, start);
    }
    assert_refused(rig.place(up(3), &"x".repeat(129)).await, Code::InvalidArgument, "request_id: ");
    let too_big = rig.place(up(3), &"x".repeat(65_536)).await.unwrap_err();
    assert!(too_big.code() == Code::OutOfRange && too_big.message().contains("65536"), "{too_big}");
    assert_eq!(rig.get("").await.unwrap().hall_calls, []);
}

#[tokio::test]
async fn a_car_call_reaches_its_car_once() {
    let rig = Rig::office().await;
    let mut car = rig.join("A", "a", 0).await.unwrap();
    let place = async |car: &str, floor, request_id: &str| {
        let (car, request_id) = (car.into(), request_id.into());
        let request = v1::PlaceCarCallRequest { car, floor, request_id, ..Default::default() };
        rig.calls().place_car_call(request).await
    };
    place("A", 5, "press").await.unwrap();
    let first = car.assigned(|it| !it.car_calls.is_empty()).await.car_calls[0];
    place("A", 5, "press").await.unwrap();
    place("A", 6, "").await.unwrap();
    assert_eq!(car.assigned(|it| it.car_calls.len() == 2).await.car_calls[0], first);
    assert_refused(place("Z", 5, "").await, Code::InvalidArgument, "car: no car \"Z\"");
    assert_refused(place("A", 16, "").await, Code::InvalidArgument, "floor: ");
}
