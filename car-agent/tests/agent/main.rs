//! The agent over loopback, against a controller and passengers played by hand.
#![cfg(test)]

mod mock;

use hoistway_car_agent::AgentError;
use hoistway_proto::v1::Doors;
use tonic::{Code, Status};

use self::mock::{Passengers, Rig};

#[tokio::test]
async fn each_car_joins_and_keeps_sending_heartbeats_until_shutdown() {
    let mut rig = Rig::start(&["A", "B"]).await;
    let mut sessions = [rig.admit(4, &[]).await, rig.admit(4, &[]).await];
    assert_ne!(sessions[0].hello.car, sessions[1].hello.car);
    for session in &mut sessions {
        for _ in 0..3 {
            assert_eq!(session.state(|_| true).await.position_floors, 4.0);
        }
    }
    rig.shutdown.cancel();
    rig.agent.await.unwrap().unwrap();
}

#[tokio::test]
async fn a_restarted_car_resumes_its_car_calls_and_reports_before_it_obeys() {
    let mut rig = Rig::start(&["A"]).await;
    let mut session = rig.admit(3, &[15]).await;
    session.assign_up_call(1, 1).await;
    let first = session.state(|_| true).await;
    assert_eq!(first.revision.unwrap_or_default().number, 0);
    assert_eq!(first.car_calls, [15]);
    let answered = session.state(|state| state.answered == [1]).await;
    assert!(answered.car_calls.is_empty());
}

#[tokio::test]
async fn a_silent_controller_is_left_and_the_car_keeps_its_identity_and_place() {
    let mut rig = Rig::start(&["A"]).await;
    let silent = rig.accept().await;
    silent.welcome(9, &[], 0.05).await;
    let mut session = rig.admit(0, &[]).await;
    assert_eq!(session.hello.instance, silent.hello.instance);
    assert_eq!(session.state(|_| true).await.next_floor, 9);
}

#[tokio::test]
async fn an_unknown_car_ends_the_agent_with_the_controllers_words() {
    let mut rig = Rig::start(&["Z"]).await;
    rig.accept().await.refuse(Status::not_found("no car \"Z\"")).await;
    let error = rig.agent.await.unwrap().unwrap_err();
    assert!(matches!(error, AgentError::BadInput(cause) if cause == "no car \"Z\""));
}

#[tokio::test]
async fn a_car_named_twice_is_refused() {
    let error = Rig::start(&["A", "A"]).await.agent.await.unwrap().unwrap_err();
    assert_eq!(error.to_string(), "car \"A\" is named twice");
}

#[tokio::test]
async fn a_displaced_car_waits_its_turn_and_takes_up_where_the_other_left_off() {
    let mut rig = Rig::start(&["A"]).await;
    rig.admit(2, &[]).await.refuse(Status::aborted("taken over")).await;
    for _ in 0..2 {
        rig.accept().await.refuse(Status::already_exists("held")).await;
    }
    assert_eq!(rig.admit(11, &[]).await.state(|_| true).await.next_floor, 11);
}

#[tokio::test]
async fn without_a_controller_the_car_goes_on_opening_for_passengers() {
    let mut rig = Rig::start(&["A"]).await;
    let mut session = rig.admit(0, &[]).await;
    session.assign_up_call(1, 0).await;
    session.state(|state| state.answered == [1] && state.doors() == Doors::Closed).await;
    let mut passengers = Passengers::attach(&session.hello.passenger_url, "A").await.unwrap();
    session.refuse(Status::unavailable("stopping")).await;
    // The stop for the hall call had two turns: as the doors opened, and after the dwell.
    assert_eq!(passengers.next_turn().await, 3);
}

#[tokio::test]
async fn someone_who_boards_late_still_rides_and_vanishes_with_the_load_generator() {
    let mut rig = Rig::start(&["A"]).await;
    let mut session = rig.admit(0, &[]).await;
    let mut passengers = Passengers::attach(&session.hello.passenger_url, "A").await.unwrap();
    session.assign_up_call(1, 0).await;
    let missed = passengers.next_turn().await;
    assert_eq!(passengers.next_turn().await, missed + 1);
    passengers.board(missed, 5, 17).await;
    assert_eq!(session.state(|state| state.full).await.car_calls, [5]);
    drop(passengers);
    let emptied = session.state(|state| state.load_percent == Some(0.0)).await;
    assert_ne!(emptied.doors(), Doors::Closed);
}

#[tokio::test]
async fn a_bad_passenger_stream_is_refused_with_its_reason() {
    let mut rig = Rig::start(&["A"]).await;
    let session = rig.admit(0, &[]).await;
    let url = &session.hello.passenger_url;
    assert_eq!(Passengers::attach(url, "B").await.err().unwrap().code(), Code::NotFound);
    let mut replaced = Passengers::attach(url, "A").await.unwrap();
    let mut passengers = Passengers::attach(url, "A").await.unwrap();
    assert_eq!(replaced.see().await.unwrap_err().code(), Code::Aborted);
    passengers.board(0, 99, 1).await;
    assert!(passengers.see().await.unwrap_err().message().starts_with("passage.boards.floor"));
}
