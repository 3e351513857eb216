//! A program that was written against release 0.1.0, in the ways that an addition would break.
#![cfg(test)]

use hoistway_proto::{current, v1};
use prost::Message;

#[test]
fn a_released_struct_literal_reads_what_a_controller_sends_today() {
    let sent = current::v1::Group { fire_recall: true, epoch: 7, ..Default::default() };
    let expected = v1::Group {
        building: None,
        clock: None,
        hall_calls: Vec::new(),
        cars: Vec::new(),
        fire_recall: true,
        traffic: 0,
        dispatcher: String::new(),
        epoch: 7,
        store_fault: None,
    };
    assert_eq!(v1::Group::decode(&sent.encode_to_vec()[..]).unwrap(), expected);
}

#[test]
fn a_released_match_needs_no_further_arm() {
    use v1::Availability::*;
    let takes_calls = |availability| match availability {
        Available => true,
        Unspecified | Disconnected | OutOfGroup | NotAccepting | Faulted | Stuck | FireRecall => {
            false
        }
    };
    let sent = i32::from(current::v1::Availability::Available);
    assert!(takes_calls(v1::Availability::try_from(sent).unwrap()));
}
