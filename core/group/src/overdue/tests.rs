use hoistway_model::{CallId, CarState, DestinationCall, Landing};

use super::*;
use crate::rig::*;

const CALL: HallCall = down(1);

fn with_a_alone(mut rig: Rig, state: CarState) -> Rig {
    [B, LOW, HIGH].into_iter().for_each(|car| _ = rig.tell(SetInGroup(car, false)));
    rig.report(A, state);
    rig
}

/// Lets time pass, without finding any car stuck.
fn pass(rig: &mut Rig, seconds: f64) {
    rig.jump(seconds);
    rig.group.cars.iter_mut().for_each(|car| car.allow_for_boarding(rig.now));
    rig.group.advance(rig.now);
}

/// Car A goes by floor 1 on its way down, full.
fn go_by_full(rig: &mut Rig) {
    [1, 0].into_iter().for_each(|next| rig.report(A, flying(Down, next).bound_for([0]).full()));
}

/// Car A is the only one. It has passed the call at floor 1, and has done so `misses` times more
/// since that became overdue. It is now in this state.
fn overdue(misses: u8, state: CarState) -> Rig {
    let mut rig = with_a_alone(Rig::new(), idle(0));
    rig.press(CALL);
    go_by_full(&mut rig);
    pass(&mut rig, OVERDUE_S);
    (0..misses).for_each(|_| go_by_full(&mut rig));
    rig.report(A, state);
    rig
}

fn kept_for(rig: &Rig, car: CarId) -> Option<HallCall> {
    rig.group.cars[car].kept.map(|keep| keep.call)
}

fn key(rig: &mut Rig, from: u8, to: u8, people: u32) -> CallId {
    let call = DestinationCall { people, ..DestinationCall::new(Landing(from), Landing(to)) };
    rig.ask(Key(call)).unwrap().call.unwrap()
}

#[test]
fn the_group_wakes_to_keep_a_car_and_does_so_sooner_for_a_priority_call() {
    for (is_priority, due_s) in [(false, OVERDUE_S), (true, OVERDUE_S - HEAD_START_S)] {
        let mut rig = with_a_alone(Rig::new(), idle(0));
        rig.tell(Press { call: CALL, is_priority });
        go_by_full(&mut rig);
        rig.report(A, idle(0));
        rig.wait(due_s - MOMENT_S);
        assert_eq!(kept_for(&rig, A), None);
        rig.wait(MOMENT_S);
        assert_eq!(kept_for(&rig, A), Some(CALL));
    }
}

#[test]
fn no_car_is_kept_for_an_old_call_that_has_never_lacked_room() {
    let mut rig = with_a_alone(Rig::new(), idle(0));
    rig.press(CALL);
    pass(&mut rig, 10.0 * OVERDUE_S);
    assert_eq!(kept_for(&rig, A), None);
}

#[test]
fn a_kept_car_takes_nobody_who_would_ride_past_the_overdue() {
    let mut rig = overdue(1, idle(0));
    let calls = [CALL, up(0), up(4), down(2)];
    calls.into_iter().for_each(|call| _ = rig.press(call));
    assert_eq!(calls.map(|call| rig.candidates(call).contains(A)), [true, true, true, false]);
}

#[test]
fn after_two_misses_it_takes_only_those_whom_it_passes_on_their_way_until_it_is_empty() {
    let mut rig = overdue(2, flying(Up, 3).bound_for([6]));
    let calls = [CALL, up(2), up(4), up(6), down(5)];
    calls.into_iter().for_each(|call| _ = rig.press(call));
    let taken = |rig: &mut Rig| {
        Vec::from_iter(calls.into_iter().filter(|&it| rig.candidates(it).contains(A)))
    };
    assert_eq!(taken(&mut rig), [up(4)]);
    rig.report(A, CarState { lantern: None, ..open_for(up(6)) });
    assert_eq!(taken(&mut rig), [], "a call would light its lantern, and people would walk in");
    rig.report(A, idle(6));
    assert_eq!(taken(&mut rig), [CALL]);
}

#[test]
fn a_car_loses_the_calls_before_them_as_it_is_kept_and_is_free_again_once_it_has_come() {
    let mut rig = with_a_alone(Rig::new(), idle(0));
    rig.press(CALL);
    go_by_full(&mut rig);
    rig.report(A, idle(0));
    rig.jump(OVERDUE_S - 1.0);
    rig.give(down(7), A);
    pass(&mut rig, 1.0);
    assert_eq!((rig.held_by(A), rig.waiting(down(7)).is_short_of_room), (vec![], true));
    rig.stop(A, CALL, closing_on(CALL).bound_for([0]));
    assert_eq!((kept_for(&rig, A), rig.candidates(down(7))), (None, cars([A])));
}

#[test]
fn those_who_have_waited_longest_take_a_car_that_is_empty_already() {
    let mut rig = overdue(2, flying(Up, 3).bound_for([9]));
    rig.press(down(2));
    pass(&mut rig, OVERDUE_S);
    assert_eq!(kept_for(&rig, A), Some(CALL));
    rig.tell(SetInGroup(B, true));
    assert_eq!(kept_for(&rig, B), Some(CALL));
}

#[test]
fn a_car_stays_kept_while_another_stops_there_with_little_room() {
    let mut rig = overdue(2, flying(Up, 3).bound_for([9]));
    rig.report(B, open_for(CALL).bound_for([0]).carrying(9));
    rig.tell(SetInGroup(B, true));
    assert_eq!(rig.group.cars[A].kept.map(|keep| keep.misses), Some(2));
}

#[test]
fn no_car_is_kept_while_everyone_waits_at_one_keypad() {
    let mut rig = with_a_alone(Rig::with_keypads(0.0), idle(0));
    [5, 6].into_iter().for_each(|to| _ = key(&mut rig, 1, to, CAPACITY));
    pass(&mut rig, OVERDUE_S);
    assert_eq!(kept_for(&rig, A), None);
}

#[test]
fn an_overdue_party_gets_the_room_that_later_ones_would_take() {
    let mut rig = with_a_alone(Rig::with_keypads(0.0), idle(0));
    let first = key(&mut rig, 5, 0, 1);
    let large = key(&mut rig, 1, 0, CAPACITY);
    pass(&mut rig, OVERDUE_S);
    let later = key(&mut rig, 2, 4, 1);
    rig.ask(Withdraw(first)).unwrap();
    assert_eq!([large, later].map(|id| rig.group.promise(id).unwrap().car), [Some(A), None]);
}
