use hoistway_model::{Abilities, CarState, DestinationCall, Landing, Mode};

use super::*;
use crate::{Availability, Refusal, rig::*};

fn in_fire_recall() -> Rig {
    let mut rig = Rig::new();
    rig.tell(SetFireRecall(true));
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
    assert!(matches!(rig.ask(press(up(9))), Err(Refusal::Invalid(_))));
    assert!(matches!(rig.ask(Cancel(down(0))), Err(Refusal::Invalid(_))));
    let refusal = rig.ask(PressInCar(LOW, Landing(7))).unwrap_err();
    assert_eq!(refusal.to_string(), r#"car "low" does not serve floor "7""#);
    assert!(!rig.wants_save() && !rig.wants_plan());
}

#[test]
fn a_cancelled_call_is_taken_from_its_car_at_once() {
    let mut rig = Rig::new();
    rig.give(up(3), A);
    rig.give(down(3), A);
    rig.catch_up();
    assert!(rig.tell(Cancel(up(3))));
    assert_eq!(rig.held_by(A), [down(3)]);
    assert!(rig.wants_save() && rig.wants_plan());
}

#[test]
fn cancelling_a_dark_button_is_remembered_for_a_store_that_is_read_late() {
    let mut rig = Rig::new();
    assert!(!rig.tell(Cancel(up(0))));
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
    rig.tell(SetInGroup(A, false));
    assert_eq!(rig.held_by(A), []);
    assert_eq!(rig.group.assignment(A).car_calls, [(id, Landing(7))]);
    assert_eq!(rig.group.poll_save(START).unwrap().acts.set_cars, ["A".to_owned()].into());
}

#[test]
fn a_car_that_is_put_back_is_in_service_again() {
    let mut rig = Rig::new();
    rig.tell(SetInGroup(A, false));
    assert_eq!(rig.group.cars_in_service(), 3);
    rig.tell(SetInGroup(A, true));
    assert_eq!(rig.group.cars_in_service(), 4);
}

#[test]
fn fire_recall_withdraws_every_call_request_and_parking_floor() {
    let mut rig = Rig::new();
    rig.give(up(3), A);
    rig.request(A, 7);
    rig.park(A, 5);
    rig.tell(SetFireRecall(true));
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
    assert!(matches!(rig.ask(press(up(3))), Err(Refusal::FireRecall)));
    assert!(matches!(rig.ask(PressInCar(A, Landing(3))), Err(Refusal::FireRecall)));
    assert_eq!(rig.group.cars_in_service(), 0);
    assert!(!rig.wants_plan());
}

#[test]
fn lifting_fire_recall_restores_service() {
    let mut rig = in_fire_recall();
    rig.tell(SetFireRecall(false));
    assert!(!rig.group.is_in_fire_recall() && rig.wants_plan());
    rig.give(up(3), A);
    assert_eq!(rig.held_by(A), [up(3)]);
}

#[test]
fn lifting_a_fire_recall_that_was_not_on_cancels_nothing() {
    let mut rig = Rig::new();
    rig.press(up(3));
    rig.tell(SetFireRecall(false));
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
        rig.tell(Key(call));
        let promised = |rig: &Rig| rig.group.promises().next().unwrap().car.unwrap();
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
    rig.tell(SetLock(Landing(7), true));
    for (recall, out) in [(true, false), (true, true), (false, true), (false, false)] {
        let before = rig.group.assignment(A).revision;
        rig.tell(SetFireRecall(recall));
        rig.tell(SetInGroup(A, !out));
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
    rig.tell(SetFireRecall(true));
    rig.tell(SetInGroup(A, false));
    assert_eq!(rig.outputs(), []);
}

#[test]
fn a_call_without_a_car_has_an_age_and_no_arrival() {
    let mut rig = Rig::new();
    let id = rig.press(up(3));
    rig.wait(4.0);
    let lit = rig.lit(up(3));
    assert_eq!((lit.id, lit.holder, rig.now - lit.lit_at, lit.is_priority), (id, None, 4.0, false));
    assert!(building().car_ids().all(|car| rig.group.arrivals_s(car, rig.now).is_empty()));
}

#[test]
fn an_arrival_counts_the_stops_that_the_car_makes_first() {
    let mut rig = Rig::new();
    rig.give(up(7), B);
    rig.give(up(3), B);
    let at_3_s = flight_s(3);
    let at_7_s = at_3_s + DOORS.cycle_s() + DOORS.transfer_s + flight_s(4);
    assert_eq!(rig.group.arrivals_s(B, rig.now), [(up(3), at_3_s), (up(7), at_7_s)]);
}

#[test]
fn a_car_that_is_gone_is_shown_as_it_last_reported() {
    let mut rig = Rig::new();
    rig.report(B, idle(4));
    rig.group.disconnect(B, rig.now);
    let car = rig.group.car(B);
    assert_eq!((car.is_connected(), car.is_in_group()), (false, true));
    assert_eq!(car.availability(), Availability::Disconnected);
    assert_eq!((car.abilities(), car.state()), (Some(Abilities::default()), &idle(4)));
    assert!(rig.group.car(A).is_connected());
}

#[test]
fn fire_recall_and_the_pattern_of_traffic_are_shown() {
    let mut rig = Rig::new();
    rig.group.traffic.demand.board(up(0), 50.0);
    rig.tell(SetFireRecall(true));
    assert_eq!(
        (rig.group.is_in_fire_recall(), rig.group.pattern(rig.now)),
        (true, Pattern::UpPeak)
    );
}

mod watching;
