use hoistway_model::{DestinationCall, Landing};
use hoistway_store::Restored;

use super::*;
use crate::{Sender, rig::*};

const LOBBY: Sender<'_> = Sender { name: "panel", who: "panel at 10.0.0.1", ..Sender::TRUSTED };
/// It shares the lobby's certificate.
const ROOF: Sender<'_> = Sender { who: "panel at 10.0.0.2", ..LOBBY };

fn send(rig: &mut Rig, sender: Sender<'_>, id: &str, command: Command) -> Result<Reply, Refusal> {
    rig.group.handle(Request { id, ..Request::new(sender, command) }, rig.now)
}

fn trip() -> Command {
    Key(DestinationCall::new(Landing(3), Landing(7)))
}

#[test]
fn a_retry_of_a_press_gets_the_first_reply_and_lights_nothing() {
    let mut rig = Rig::new();
    let first = send(&mut rig, LOBBY, "1", press(up(3))).unwrap();
    rig.stop(A, up(3), closing_on(up(3)));
    rig.catch_up();
    assert_eq!(send(&mut rig, LOBBY, "1", press(up(3))).unwrap(), first);
    assert_eq!((rig.lit_calls(), rig.outputs()), (vec![], vec![]));
}

#[test]
fn a_retry_of_a_car_call_sends_the_car_nothing() {
    let mut rig = Rig::new();
    send(&mut rig, LOBBY, "1", PressInCar(A, Landing(5))).unwrap();
    rig.catch_up();
    send(&mut rig, LOBBY, "1", PressInCar(A, Landing(5))).unwrap();
    assert_eq!(rig.outputs(), []);
}

#[test]
fn an_id_that_comes_again_with_another_call_is_refused() {
    let mut rig = Rig::new();
    send(&mut rig, LOBBY, "1", press(up(3))).unwrap();
    let with_priority = Press { call: up(3), is_priority: true };
    for other in [press(up(4)), press(down(3)), with_priority, PressInCar(A, Landing(3))] {
        assert!(matches!(send(&mut rig, LOBBY, "1", other), Err(Refusal::ReusedId)));
    }
}

#[test]
fn a_request_that_was_refused_may_be_sent_again() {
    let mut rig = Rig::new();
    rig.tell(SetFireRecall(true));
    send(&mut rig, LOBBY, "1", press(up(3))).unwrap_err();
    rig.tell(SetFireRecall(false));
    send(&mut rig, LOBBY, "1", press(up(3))).unwrap();
    assert_eq!(rig.lit_calls(), [up(3)]);
}

#[test]
fn from_another_address_a_press_is_new_and_a_destination_call_is_a_retry() {
    let mut rig = Rig::with_keypads(5.0);
    let mut from = |sender, call| {
        [("1", press(call)), ("2", trip())]
            .map(|(id, command)| send(&mut rig, sender, id, command).unwrap().is_change)
    };
    assert_eq!([from(LOBBY, up(6)), from(ROOF, up(7))], [[true, true], [true, false]]);
}

#[test]
fn only_the_latest_presses_are_remembered() {
    let mut rig = Rig::new();
    for id in 0..=PRESSES {
        send(&mut rig, LOBBY, &id.to_string(), press(up(3))).unwrap();
    }
    assert_eq!(rig.group.cx.retries.known.len(), PRESSES);
    assert!(send(&mut rig, LOBBY, "1", press(up(4))).is_err());
    assert!(send(&mut rig, LOBBY, "0", press(up(4))).is_ok());
}

#[test]
fn a_destination_call_is_remembered_while_it_is_open_and_among_the_latest_to_end() {
    let mut rig = Rig::with_keypads(5.0);
    send(&mut rig, LOBBY, "open", trip()).unwrap();
    for id in 0..=ENDED_CALLS {
        let call = send(&mut rig, LOBBY, &id.to_string(), trip()).unwrap().call.unwrap();
        rig.tell(Withdraw(call));
    }
    let is_new = ["open", "1", "0"].map(|id| send(&mut rig, LOBBY, id, trip()).unwrap().is_change);
    assert_eq!(is_new, [false, false, true]);
}

#[test]
fn the_hash_of_a_destination_call_is_the_same_in_every_release() {
    let request = Request { id: "1", ..Request::new(Sender { name: "desk", ..LOBBY }, trip()) };
    let receipt = Fingerprint::of(&request, &building()).receipt(CallId(0));
    assert_eq!((receipt.request, receipt.asked), (Some(0xa26a550e5c02d79), 0xd86e212c));
}

#[test]
fn a_press_and_a_destination_call_may_share_an_id_even_from_a_sender_with_no_address() {
    let mut rig = Rig::with_keypads(5.0);
    for command in [press(up(6)), trip()] {
        assert!(send(&mut rig, Sender::TRUSTED, "1", command).unwrap().is_change);
    }
}

#[test]
fn where_two_runs_have_each_opened_a_call_for_one_request_a_retry_gets_the_one_that_is_left() {
    for ends_first in 0..2 {
        let (mut before, mut rig) = (Rig::with_keypads(5.0), Rig::with_keypads(5.0));
        rig.group.cx.ids.skip_below(500);
        let calls = [&mut before, &mut rig].map(|it| send(it, LOBBY, "1", trip()).unwrap().call);
        rig.group.restore(Restored { state: before.saved(), demand: None }, rig.now);
        rig.tell(Withdraw(calls[ends_first].unwrap()));
        assert_eq!(send(&mut rig, LOBBY, "1", trip()).unwrap().call, calls[1 - ends_first]);
    }
}
