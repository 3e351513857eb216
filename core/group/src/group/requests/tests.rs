use hoistway_model::{CarState, Floor, Mode};

use crate::group::rig::*;

const BARRING_MODES: [Mode; 5] =
    [Mode::Inspection, Mode::FireRecall, Mode::Firefighter, Mode::Earthquake, Mode::OutOfService];

/// A panel asks car A for a floor. Gives the words of a refusal.
fn ask(rig: &mut Rig, floor: u8) -> Result<(), String> {
    let asked = rig.group.request_car_call(A, Floor(floor), true, rig.now);
    asked.map_err(|refusal| refusal.to_string())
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
        rig.group.set_in_group(A, in_group, rig.now);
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
