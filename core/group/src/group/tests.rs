use hoistway_model::{Abilities, CarState, DestinationCall, Landing, Mode};

use super::{rig::*, *};

fn in_fire_recall() -> Rig {
    let mut rig = Rig::new();
    rig.group.set_fire_recall(true, rig.now);
    rig
}

#[test]
fn every_press_is_stored_but_only_the_first_causes_a_plan() {
    let mut rig = Rig::new();
    rig.press(up(3));
    assert!(rig.wants_save() && rig.wants_plan());
    rig.press(up(3));
    assert!(rig.wants_save() && !rig.wants_plan());
}

#[test]
fn a_second_press_does_not_withdraw_the_plan_that_the_first_asked_for() {
    let mut rig = Rig::new();
    rig.press(up(3));
    rig.press(up(3));
    assert!(rig.wants_plan());
}

#[test]
fn a_request_that_makes_no_sense_is_refused_and_changes_nothing() {
    let mut rig = Rig::new();
    assert!(matches!(rig.group.place(up(9), rig.now), Err(Refusal::Invalid(_))));
    assert!(matches!(rig.group.cancel(down(0), rig.now), Err(Refusal::Invalid(_))));
    let refusal = rig.group.request_car_call(LOW, Landing(7), false, rig.now).unwrap_err();
    assert_eq!(refusal.to_string(), r#"car "low" does not serve floor "7""#);
    assert!(!rig.wants_save() && !rig.wants_plan());
}

#[test]
fn a_cancelled_call_is_taken_from_its_car_at_once() {
    let mut rig = Rig::new();
    rig.give(up(3), A);
    rig.give(down(3), A);
    rig.catch_up();
    assert!(rig.group.cancel(up(3), rig.now).unwrap());
    assert_eq!(rig.held_by(A), [down(3)]);
    assert!(rig.wants_save() && rig.wants_plan());
}

#[test]
fn cancelling_a_dark_button_is_remembered_for_a_store_that_is_read_late() {
    let mut rig = Rig::new();
    assert!(!rig.group.cancel(up(0), rig.now).unwrap());
    assert_eq!(rig.group.poll_save(START).unwrap().acts.cancelled, [("G".to_owned(), Up)].into());
}

#[test]
fn asking_again_for_a_car_call_replaces_the_request_under_a_new_id() {
    let mut rig = Rig::new();
    let [first, other, second] = [4, 7, 4].map(|floor| rig.request(A, floor));
    assert_ne!(first, second);
    assert_eq!(rig.group.assignment(A).car_calls, [(other, Landing(7)), (second, Landing(4))]);
}

#[test]
fn a_car_out_of_the_group_loses_its_hall_calls_and_keeps_its_requests() {
    let mut rig = Rig::new();
    rig.give(up(3), A);
    let id = rig.request(A, 7);
    rig.group.set_in_group(A, false, rig.now);
    assert_eq!(rig.held_by(A), []);
    assert_eq!(rig.group.assignment(A).car_calls, [(id, Landing(7))]);
    assert_eq!(rig.group.poll_save(START).unwrap().acts.set_cars, ["A".to_owned()].into());
}

#[test]
fn a_car_that_is_put_back_is_in_service_again() {
    let mut rig = Rig::new();
    rig.group.set_in_group(A, false, rig.now);
    assert_eq!(rig.group.cars_in_service(), 3);
    rig.group.set_in_group(A, true, rig.now);
    assert_eq!(rig.group.cars_in_service(), 4);
}

#[test]
fn fire_recall_withdraws_every_call_request_and_parking_floor() {
    let mut rig = Rig::new();
    rig.give(up(3), A);
    rig.request(A, 7);
    rig.park(A, 5);
    rig.group.set_fire_recall(true, rig.now);
    let sent = rig.group.assignment(A);
    assert_eq!(*sent, Assignment { revision: sent.revision, ..Assignment::default() });
    assert_eq!(rig.lit_calls(), []);
}

#[test]
fn fire_recall_is_remembered_for_a_store_that_is_read_late() {
    let acts = in_fire_recall().group.poll_save(START).unwrap().acts;
    assert!(acts.set_fire_recall && acts.cancelled_all);
}

#[test]
fn in_fire_recall_no_call_is_taken_and_no_plan_is_made() {
    let mut rig = in_fire_recall();
    assert!(matches!(rig.group.place(up(3), rig.now), Err(Refusal::FireRecall)));
    assert!(matches!(
        rig.group.request_car_call(A, Landing(3), false, rig.now),
        Err(Refusal::FireRecall)
    ));
    assert_eq!(rig.group.cars_in_service(), 0);
    assert!(!rig.wants_plan());
}

#[test]
fn lifting_fire_recall_restores_service() {
    let mut rig = in_fire_recall();
    rig.group.set_fire_recall(false, rig.now);
    assert!(!rig.group.is_in_fire_recall() && rig.wants_plan());
    rig.give(up(3), A);
    assert_eq!(rig.held_by(A), [up(3)]);
}

#[test]
fn lifting_a_fire_recall_that_was_not_on_cancels_nothing() {
    let mut rig = Rig::new();
    rig.press(up(3));
    rig.group.set_fire_recall(false, rig.now);
    assert_eq!(rig.lit_calls(), [up(3)]);
}

#[test]
fn a_successor_starts_above_every_call_id() {
    let mut rig = Rig::new();
    let [.., last] = [1, 2, 3].map(|floor| rig.press(up(floor)));
    assert!(rig.group.unused_id() > last.0);
}

#[test]
fn a_successor_starts_above_every_revision_number() {
    let mut rig = Rig::new();
    (1..=3).for_each(|floor| rig.park(A, floor));
    assert!(rig.group.unused_id() > rig.group.assignment(A).revision.number);
}

#[test]
fn other_times_leave_every_call_with_its_car_and_ask_for_a_plan() {
    let mut rig = Rig::new();
    rig.give(up(3), A);
    rig.catch_up();
    rig.group.retune(building(), &hoistway_dispatch::Settings::default(), rig.now);
    assert_eq!((rig.held_by(A), rig.outputs(), rig.wants_plan()), (vec![up(3)], vec![], true));
}

#[test]
fn the_oldest_call_is_the_one_that_was_lit_first() {
    let mut rig = Rig::new();
    assert_eq!(rig.group.oldest_call_s(rig.now), None);
    rig.press(up(3));
    rig.jump(5.0);
    rig.press(up(4));
    assert_eq!(rig.group.oldest_call_s(rig.now + 1.0), Some(6.0));
}

/// The modes in which a car gets no hall calls, although it says that it accepts them.
fn in_modes_of_its_own(state: CarState) -> [CarState; 6] {
    use Mode::*;
    [Independent, Inspection, FireRecall, Firefighter, Earthquake, OutOfService]
        .map(|mode| CarState { mode, ..state.clone() })
}

#[test]
fn a_mode_alone_takes_away_a_cars_hall_calls_and_its_parking_floor() {
    for state in in_modes_of_its_own(idle(0)) {
        let mut rig = Rig::new();
        rig.give(up(3), A);
        rig.park(A, 5);
        rig.report(A, state);
        assert_eq!(rig.availability(A), Availability::NotAccepting);
        assert_eq!((rig.held_by(A), rig.group.assignment(A).run_to), (vec![], None));
        assert!(!rig.candidates(up(3)).contains(A));
    }
}

#[test]
fn a_mode_alone_spares_a_stuck_car_its_trial_move() {
    for state in in_modes_of_its_own(idle(0)) {
        let mut rig = Rig::with_a_stuck();
        rig.wait_for_wake();
        assert!(rig.group.assignment(A).run_to.is_some());
        rig.report(A, state);
        assert_eq!(rig.group.assignment(A).run_to, None);
    }
}

#[test]
fn a_mode_alone_passes_a_promise_to_another_car() {
    for state in in_modes_of_its_own(idle(0)) {
        let mut rig = Rig::with_keypads(5.0);
        let call = DestinationCall::new(Landing(3), Landing(9));
        rig.group.key_in(call, crate::Sender::default(), rig.now).unwrap();
        let promised = |rig: &Rig| rig.group.promises().next().unwrap().1.unwrap();
        let first = promised(&rig);
        rig.report(first, state);
        assert_ne!(promised(&rig), first);
        let told = rig.group.assignment(first);
        assert_eq!(*told, Assignment { revision: told.revision, ..Assignment::default() });
    }
}

#[test]
fn with_an_attendant_or_on_emergency_power_the_car_says_whether_it_takes_hall_calls() {
    for mode in [Mode::Attendant, Mode::EmergencyPower] {
        let mut rig = Rig::new();
        rig.report(A, CarState { mode, ..idle(0) });
        assert_eq!(rig.availability(A), Availability::Available);
        rig.report(A, CarState { mode, ..idle(0).not_accepting() });
        assert_eq!(rig.availability(A), Availability::NotAccepting);
    }
}

/// Car A says that it can suspend its fallback service, and that it refuses locked floors.
fn claim_all(rig: &mut Rig) {
    let abilities =
        Abilities { suspends_fallback: true, refuses_locked_floors: true, ..Abilities::default() };
    rig.group.set_abilities(A, abilities, rig.now);
}

#[test]
fn a_car_that_understands_is_told_of_a_recall_and_of_being_out_as_each_begins_and_ends() {
    let mut rig = Rig::new();
    claim_all(&mut rig);
    rig.group.set_locked(Landing(7), true, rig.now).unwrap();
    for (recall, out) in [(true, false), (true, true), (false, true), (false, false)] {
        let before = rig.group.assignment(A).revision;
        rig.group.set_fire_recall(recall, rig.now);
        rig.group.set_in_group(A, !out, rig.now);
        assert!(rig.group.assignment(A).revision > before);
        let mut next = rig.restarted();
        next.connect(A);
        claim_all(&mut next);
        for told in [rig.group.assignment(A), next.group.assignment(A)] {
            assert_eq!((told.fire_recall, told.out_of_group), (recall, out));
            assert_eq!(told.locked.is_empty(), recall);
        }
    }
}

#[test]
fn a_car_that_does_not_understand_is_told_of_neither() {
    let mut rig = Rig::new();
    rig.group.set_fire_recall(true, rig.now);
    rig.group.set_in_group(A, false, rig.now);
    assert_eq!(rig.outputs(), []);
}
