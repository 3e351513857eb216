use hoistway_model::{CarState, Landing, Mode};

use crate::rig::*;

const BARRING_MODES: [Mode; 5] =
    [Mode::Inspection, Mode::FireRecall, Mode::Firefighter, Mode::Earthquake, Mode::OutOfService];

/// A panel asks car A for a floor. Gives the words of a refusal.
fn ask(rig: &mut Rig, floor: u8) -> Result<(), String> {
    let asked = rig.ask_authorised(PressInCar(A, Landing(floor)));
    asked.map(drop).map_err(|refusal| refusal.to_string())
}

/// Car A reports this, and is then taken out of the group.
fn taken_out(state: CarState) -> Rig {
    let mut rig = Rig::new();
    rig.report(A, state);
    rig.tell(SetInGroup(A, false));
    rig
}

#[test]
fn a_mode_alone_decides_whether_a_car_call_is_passed_on() {
    for mode in BARRING_MODES {
        let mut rig = Rig::new();
        rig.report(A, CarState { mode, ..idle(0) });
        assert!(ask(&mut rig, 5).is_err(), "{mode:?}");
        assert_eq!(rig.group.assignment(A).car_calls, []);
    }
    for mode in [Mode::Normal, Mode::Attendant, Mode::Independent, Mode::EmergencyPower] {
        let mut rig = Rig::new();
        rig.report(A, CarState { mode, ..idle(0).not_accepting() });
        rig.request(A, 5);
    }
}

#[test]
fn a_request_ends_for_good_when_its_car_goes_into_a_mode_that_takes_none() {
    for (mode, in_group) in BARRING_MODES.into_iter().flat_map(|it| [(it, true), (it, false)]) {
        let mut rig = Rig::new();
        rig.request(A, 5);
        rig.tell(SetInGroup(A, in_group));
        rig.report(A, CarState { mode, ..idle(0) });
        assert_eq!(rig.group.assignment(A).car_calls, [], "{mode:?}");
        rig.report(A, idle(0));
        assert_eq!(rig.group.assignment(A).car_calls, []);
        assert_eq!(rig.restarted().group.assignment(A).car_calls, []);
    }
}

#[test]
fn a_stored_request_ends_if_its_car_is_in_inspection_whenever_the_store_is_read() {
    let mut before = Rig::new();
    before.request(A, 5);
    let state = before.group.poll_save(before.now).unwrap();
    let inspected = CarState { mode: Mode::Inspection, ..idle(0) };

    let mut at_start = before.restarted();
    at_start.connect(A);
    at_start.report(A, inspected.clone());
    let mut late = Rig::new();
    late.report(A, inspected);
    late.group.restore(hoistway_store::Restored { state, demand: None }, late.now);
    for rig in [at_start, late] {
        assert_eq!(rig.group.assignment(A).car_calls, []);
    }
}

#[test]
fn a_car_last_seen_in_inspection_is_not_handed_its_old_car_calls_when_it_restarts() {
    let mut rig = Rig::new();
    rig.report(A, CarState { mode: Mode::Inspection, ..idle(0).bound_for([5]) });
    rig.group.disconnect(A, rig.now);
    assert_eq!(rig.group.connect(A, "second", rig.now).unwrap().car_calls, floors([]));
}

#[test]
fn no_panel_moves_an_empty_car_that_is_out_of_the_group() {
    let empty = [idle(0), open_for(up(0)), idle(0).carrying(0), idle(0).bound_for([3]).carrying(0)];
    for state in empty {
        let mut rig = taken_out(state);
        let refusal = ask(&mut rig, 5).unwrap_err();
        assert_eq!(refusal, r#"car "A" is out of the group, and nobody is known to be in it"#);
        rig.tell(SetInGroup(A, true));
        rig.request(A, 5);
    }
}

#[test]
fn riders_in_a_car_that_is_out_of_the_group_can_use_its_card_reader_until_they_have_left() {
    let mut rig = taken_out(open_for(up(0)).carrying(0));
    for state in [open_for(up(0)).carrying(1), idle(0).carrying(1)] {
        rig.report(A, state);
        rig.request(A, 5);
    }
    rig.report(A, open_for(up(5)).carrying(0));
    assert!(ask(&mut rig, 7).is_err());
}

#[test]
fn a_load_that_appears_behind_shut_doors_is_no_rider() {
    let mut rig = taken_out(idle(0).carrying(0));
    rig.report(A, idle(0).carrying(1));
    assert!(ask(&mut rig, 5).is_err());
}

#[test]
fn a_panel_cannot_keep_a_car_that_does_not_weigh_going_by_its_own_requests() {
    let mut rig = taken_out(idle(0).bound_for([3]));
    rig.request(A, 3);
    let id = rig.request(A, 5);
    // The button may light only after the request has been confirmed.
    rig.report(A, idle(0).bound_for([3]).answering(id));
    rig.report(A, flying(Up, 4).bound_for([5]));
    assert!(ask(&mut rig, 7).is_err());

    rig.report(A, flying(Up, 4).bound_for([5, 9]));
    rig.request(A, 7);
}

#[test]
fn a_car_that_is_out_of_the_group_and_not_heard_from_is_not_known_to_have_riders() {
    let mut rig = taken_out(idle(0).bound_for([3]).carrying(2));
    rig.group.disconnect(A, rig.now);
    assert!(ask(&mut rig, 5).is_err());
    assert!(ask(&mut rig.restarted(), 5).is_err());
}

#[test]
fn a_request_that_waits_for_an_absent_car_ends_as_that_is_taken_out_unless_it_had_riders() {
    for (people, requests) in [(0, 0), (2, 1)] {
        let mut rig = Rig::new();
        rig.report(A, idle(0).carrying(people));
        rig.group.disconnect(A, rig.now);
        rig.request(A, 5);
        rig.tell(SetInGroup(A, false));
        assert_eq!(rig.group.assignment(A).car_calls.len(), requests);
    }
}
