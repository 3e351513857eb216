use hoistway_model::{CallId, CarState, Landing, Level, Revision};

use super::*;
use crate::{Availability, GroupSetup, Refusal, SILENCE_S, rig::*};

const BEATING: GroupSetup = GroupSetup { heartbeats: true, ..SETUP };

#[test]
fn a_second_instance_cannot_claim_a_car_that_is_still_heard_from() {
    let mut rig = Rig::with(BEATING);
    let refusal = rig.group.connect(B, "second", START + (SILENCE_S - MOMENT_S));
    assert!(matches!(refusal, Err(Refusal::Claimed(id)) if id == "B"));
    assert_eq!(rig.availability(B), Availability::Available);
}

#[test]
fn a_second_instance_takes_over_a_silent_car_and_then_holds_it() {
    let mut rig = Rig::with(BEATING);
    rig.jump(SILENCE_S);
    assert!(rig.group.connect(A, "second", rig.now).is_ok());
    assert!(rig.group.connect(A, INSTANCE, rig.now).is_err());
}

#[test]
fn an_instance_that_replaces_its_own_stream_keeps_its_calls() {
    let mut rig = Rig::new();
    rig.give(up(3), A);
    rig.connect(A);
    assert_eq!(rig.held_by(A), [up(3)]);
}

#[test]
fn a_car_that_comes_back_is_told_where_it_left_off() {
    let mut rig = Rig::new();
    rig.report(A, idle(4).bound_for([2, 7]));
    rig.group.disconnect(A, rig.now);
    let resume = rig.group.connect(A, "second", rig.now).unwrap();
    assert_eq!(resume, Resume { level: Level(4), car_calls: floors([2, 7]) });
}

#[test]
fn the_calls_of_a_car_that_is_gone_stay_lit_for_others() {
    let mut rig = Rig::new();
    rig.give(up(3), A);
    rig.group.disconnect(A, rig.now);
    assert!(rig.wants_plan());
    assert_eq!(rig.held_by(A), []);
    assert_eq!(rig.candidates(up(3)), cars([B, LOW]));
}

#[test]
fn a_state_from_a_car_that_is_gone_is_ignored() {
    let mut rig = Rig::new();
    let id = rig.give(up(3), A);
    rig.group.disconnect(A, rig.now);
    rig.report(A, open_for(up(3)).answering(id));
    assert_eq!(rig.lit_calls(), [up(3)]);
}

#[test]
fn a_silent_car_is_dropped_while_one_that_reports_is_kept() {
    let mut rig = Rig::with(BEATING);
    rig.wait(SILENCE_S - MOMENT_S);
    assert!(rig.group.car(A).is_connected());
    rig.report(B, idle(0));
    rig.wait(MOMENT_S);
    assert!(!rig.group.car(A).is_connected());
    assert!(rig.group.car(B).is_connected());
}

#[test]
fn a_pause_of_the_controller_is_no_silence_of_a_car() {
    let mut rig = Rig::with(BEATING);
    rig.group.allow_for_pause(60.0, START + 60.0);
    assert_eq!(rig.group.next_wake(), START + 60.0 + SILENCE_S);
}

#[test]
fn a_pause_of_the_controller_makes_no_car_overdue() {
    let mut rig = Rig::new();
    rig.give(up(3), A);
    let stuck_at = rig.group.next_wake();
    rig.group.allow_for_pause(60.0, START + 60.0);
    assert!((rig.group.next_wake() - stuck_at - 60.0).abs() < MOMENT_S);
}

#[test]
fn silence_is_measured_in_wall_time() {
    let rig = Rig::with(GroupSetup { time_scale: 20.0, ..BEATING });
    assert_eq!(rig.group.next_wake(), START + 20.0 * SILENCE_S);
}

#[test]
fn without_heartbeats_silence_means_nothing() {
    assert_eq!(Rig::new().group.next_wake(), Time::NEVER);
}

#[test]
fn only_a_controller_that_is_alone_outranks_a_revision_from_elsewhere() {
    let revision = Revision { epoch: SETUP.epoch + 10, number: 1 };
    let outputs = |is_alone| {
        let mut rig = Rig::with(GroupSetup { is_alone, ..SETUP });
        rig.report(A, CarState { revision, ..idle(0) });
        rig.outputs()
    };
    assert!(matches!(&outputs(true)[..], [Output::Assign(A, sent)] if sent.revision > revision));
    assert_eq!(outputs(false), []);
}

#[test]
fn a_request_is_sent_until_the_car_confirms_it() {
    let mut rig = Rig::new();
    let (first, second) = (rig.request(A, 4), rig.request(A, 7));
    rig.report(A, idle(0).bound_for([4]).answering(first));
    assert_eq!(rig.group.assignment(A).car_calls, [(second, Landing(7))]);
}

#[test]
fn a_car_that_reports_a_fault_loses_its_calls_at_once() {
    let mut rig = Rig::new();
    rig.give(up(3), A);
    rig.report(A, idle(0).faulted());
    assert_eq!(rig.held_by(A), []);
    assert!(rig.wants_plan());
}

#[test]
fn an_overdue_car_loses_its_calls_and_is_reported_stuck_once() {
    let mut rig = Rig::with_a_stuck();
    assert_eq!((rig.availability(A), rig.held_by(A)), (Availability::Stuck, vec![]));
    rig.wait(600.0);
    assert_eq!(rig.events(), [Output::Stuck(A, true)]);
}

#[test]
fn a_stuck_car_that_moves_is_reported_as_recovered() {
    let mut rig = Rig::with_a_stuck();
    rig.catch_up();
    rig.report(A, idle(1));
    assert_eq!(rig.events(), [Output::Stuck(A, false)]);
    assert_eq!(rig.availability(A), Availability::Available);
}

#[test]
fn a_stuck_car_gets_a_fresh_start_only_under_a_new_instance() {
    for (instance, expected) in
        [(INSTANCE, Availability::Stuck), ("second", Availability::Available)]
    {
        let mut rig = Rig::with_a_stuck();
        rig.group.disconnect(A, rig.now);
        rig.group.connect(A, instance, rig.now).unwrap();
        rig.report(A, idle(0));
        assert_eq!(rig.availability(A), expected);
    }
}

#[test]
fn a_car_that_holds_a_call_stays_watched_from_report_to_report() {
    let mut rig = Rig::new();
    rig.give(up(3), A);
    let due = rig.group.next_wake();
    rig.wait(1.0);
    rig.report(A, idle(0));
    assert!(due < Time::NEVER);
    assert_eq!(rig.group.next_wake(), due);
}

#[test]
fn a_heartbeat_causes_no_plan_no_save_and_no_output() {
    let mut rig = Rig::new();
    rig.report(A, idle(0));
    assert!(!rig.wants_plan() && !rig.wants_save());
    assert_eq!(rig.outputs(), []);
}

#[test]
fn a_new_car_call_causes_a_plan_and_a_save() {
    let mut rig = Rig::new();
    rig.report(A, idle(0).bound_for([5]));
    assert!(rig.wants_plan() && rig.wants_save());
}

/// For how long car A keeps a call elsewhere while it reports `state(n)` five times a second.
fn keeps_its_call_s(mut state: impl FnMut(u32) -> CarState) -> f64 {
    let mut rig = Rig::new();
    rig.report(A, state(0));
    rig.give(up(7), A);
    for reading in 1..5000 {
        rig.wait(0.2);
        if rig.held_by(A).is_empty() {
            break;
        }
        rig.report(A, state(reading));
    }
    rig.now - START
}

#[test]
fn jammed_doors_are_found_as_soon_with_a_noisy_load_as_without() {
    let mut noise = noise(1.7);
    let noisy_s = keeps_its_call_s(|_| open_for(up(3)).bound_for([9]).weighing(40.0 + noise()));
    assert_eq!(noisy_s, keeps_its_call_s(|_| open_for(up(3)).bound_for([9]).weighing(40.0)));
}

#[test]
fn no_stream_of_readings_keeps_a_car_that_gets_nowhere_from_being_overdue() {
    let open = || open_for(up(3)).bound_for([9]).carrying(4);
    let shut = || idle(3).carrying(4);
    let relevelling_at = |floor| CarState { moving: Some(Up), ..open_for(up(floor)).carrying(0) };
    for (what, states) in [
        ("load", vec![open(), open().carrying(9), open().carrying(0)]),
        ("car calls", vec![open(), open().bound_for([5])]),
        ("doors", vec![open(), closing_on(up(3)).carrying(4), shut()]),
        ("answers", vec![open().answering(CallId(1)), open().answering(CallId(2))]),
        ("motion", vec![shut(), flying(Up, 4), braking_for(up(4))]),
        ("position", vec![flying(Up, 4), flying(Up, 5)]),
        ("floor", vec![idle(3), idle(4)]),
        ("floor, while open", [3, 4].map(relevelling_at).to_vec()),
    ] {
        let kept_s = keeps_its_call_s(|n| states[n as usize % states.len()].clone());
        assert!(kept_s < 25.0, "flickering {what}: {kept_s} s");
    }
}

#[test]
fn an_empty_car_whose_doors_stay_open_is_asked_to_move_and_is_stuck_if_it_does_not() {
    let mut rig = Rig::new();
    rig.report(A, open_for(up(3)).carrying(0));
    rig.wait(DOORS.cycle_s() + DOORS.transfer_s);
    assert_eq!(rig.group.assignment(A).run_to, Some(Level(4)));
    assert_eq!(rig.availability(A), Availability::Available);
    rig.wait(10.0);
    assert_eq!(rig.events(), [Output::Stuck(A, true)]);
    rig.press(up(3));
    assert_eq!(rig.candidates(up(3)), cars([B, LOW]));
}

#[test]
fn answering_calls_at_its_landing_does_not_save_a_car_whose_doors_stay_open() {
    let mut rig = Rig::new();
    rig.report(A, open_for(up(3)).carrying(0));
    for _ in 0..6 {
        let id = rig.give(up(3), A);
        rig.report(A, open_for(up(3)).carrying(0).answering(id));
        rig.wait(4.0);
    }
    assert_eq!(rig.availability(A), Availability::Stuck);
}

#[test]
fn a_car_that_rests_with_open_doors_and_shuts_them_when_asked_is_never_stuck() {
    let mut rig = Rig::new();
    rig.report(A, open_for(up(3)).carrying(0));
    rig.wait(DOORS.cycle_s() + DOORS.transfer_s + DOORS.close_s);
    assert!(rig.group.assignment(A).run_to.is_some());
    rig.report(A, idle(3));
    assert_eq!(rig.group.assignment(A).run_to, None);
    rig.wait(600.0);
    assert_eq!(rig.events(), []);
}

#[test]
fn a_car_known_to_rest_with_open_doors_is_left_in_peace_until_it_answers_a_call_there() {
    let mut rig = Rig::new();
    rig.report(A, open_for(up(3)).carrying(0));
    rig.wait_for_wake();
    for state in [flying(Up, 4), open_for(up(4))] {
        rig.report(A, state.carrying(0));
    }
    assert_eq!(rig.group.next_wake(), Time::NEVER);

    let id = rig.give(up(4), A);
    rig.report(A, open_for(up(4)).carrying(0).answering(id));
    rig.wait(30.0);
    assert_eq!(rig.availability(A), Availability::Stuck);
}

#[test]
fn in_fire_recall_a_car_may_stand_open_since_it_is_not_asked_to_move() {
    let mut rig = Rig::new();
    rig.tell(SetFireRecall(true));
    rig.report(A, open_for(up(0)).carrying(0));
    rig.wait(600.0);
    assert_eq!(rig.events(), []);
}

#[test]
fn a_car_that_weighs_only_as_it_starts_is_given_time_for_its_last_riders_to_leave() {
    let mut rig = Rig::new();
    rig.report(A, open_for(up(0)).carrying(CAPACITY));
    rig.wait(DOORS.cycle_s() + f64::from(CAPACITY) * DOORS.transfer_s);
    assert_eq!((rig.group.assignment(A).run_to, rig.events()), (None, vec![]));
}

#[test]
fn a_car_that_shut_its_doors_for_a_call_is_asked_afresh_where_it_next_rests_open() {
    let mut rig = Rig::new();
    rig.report(A, open_for(up(3)).carrying(0));
    rig.wait_for_wake();
    let id = rig.give(up(4), A);
    for state in [flying(Up, 4), open_for(up(4)).answering(id)] {
        rig.report(A, state.carrying(0));
    }
    assert_eq!(rig.group.assignment(A).run_to, None);
    rig.wait_for_wake();
    assert_eq!(rig.group.assignment(A).run_to, Some(Level(5)));
}

#[test]
fn a_stuck_car_under_a_new_instance_is_reported_as_recovered() {
    let mut rig = Rig::with_a_stuck();
    rig.group.disconnect(A, rig.now);
    rig.catch_up();
    rig.group.connect(A, "second", rig.now).unwrap();
    assert_eq!(rig.events(), [Output::Stuck(A, false)]);
}

#[test]
fn a_car_that_never_says_that_it_brakes_may_pass_a_call_that_it_was_given_late() {
    let mut rig = Rig::new();
    rig.report(A, flying(Up, 3).bound_for([9]));
    rig.give(up(3), A);
    let revision = rig.group.assignment(A).revision;
    rig.report(A, CarState { revision, ..flying(Up, 3).bound_for([9]) });
    rig.catch_up();
    rig.report(A, CarState { revision, ..flying(Up, 4).bound_for([9]) });
    assert_eq!(rig.availability(A), Availability::Available);
    assert!(rig.wants_plan(), "another car may now be nearer");
}
