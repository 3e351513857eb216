use hoistway_model::{Abilities, Building, CarState, Keypads, Landing, Level};
use hoistway_store::Restored;

use super::*;
use crate::{Availability, Group, Reply, Request, Sender, rig::*};

fn trip(from: u8, to: u8) -> DestinationCall {
    DestinationCall::new(Landing(from), Landing(to))
}

fn party(from: u8, to: u8, people: u32) -> DestinationCall {
    DestinationCall { people, ..trip(from, to) }
}

/// A group with keypads in which only these cars are in service.
fn only(cars: &[CarId], walk_s: f64) -> Rig {
    let mut rig = Rig::with_keypads(walk_s);
    for car in [A, B, LOW, HIGH] {
        rig.put(car, cars.contains(&car));
    }
    rig.catch_up();
    rig
}

impl Rig {
    fn put(&mut self, car: CarId, in_group: bool) {
        self.tell(SetInGroup(car, in_group));
    }

    fn key(&mut self, call: DestinationCall) -> CallId {
        self.key_as(call, "", "").unwrap().call.unwrap()
    }

    fn key_as(
        &mut self,
        call: DestinationCall,
        name: &str,
        request_id: &str,
    ) -> Result<Reply, Refusal> {
        let sender = Sender { name, ..Sender::TRUSTED };
        self.group.handle(Request { id: request_id, ..Request::new(sender, Key(call)) }, self.now)
    }

    fn car_of(&self, id: CallId) -> Option<CarId> {
        self.group.promise(id).expect("the call should be open").car
    }

    fn cause_of(&self, id: CallId) -> Option<Cause> {
        self.group.promise(id).unwrap().cause
    }

    fn open(&self) -> Vec<(CallId, Option<CarId>)> {
        self.group.promises().map(|it| (it.id(), it.car)).collect()
    }

    fn is_open(&self, id: CallId) -> bool {
        self.group.promise(id).is_some()
    }

    /// The car reports this state, and has answered all that it was given.
    fn answer(&mut self, car: CarId, state: CarState) {
        let held = self.group.assignment(car);
        let answered = held
            .hall_calls
            .iter()
            .map(|it| it.0)
            .chain(held.car_calls.iter().map(|it| it.0))
            .collect();
        self.report(car, CarState { answered, ..state });
    }

    fn requested(&self, car: CarId) -> Vec<u8> {
        self.group.assignment(car).car_calls.iter().map(|request| request.1.0).collect()
    }

    fn holds(&self, car: CarId) -> Vec<hoistway_model::HallCall> {
        self.group.assignment(car).door_holds.iter().collect()
    }

    /// A car that holds its doors joins in this state.
    fn join(&mut self, car: CarId, state: CarState) {
        self.connect(car);
        self.group.set_abilities(
            car,
            Abilities { holds_doors: true, ..Abilities::default() },
            self.now,
        );
        self.report(car, state);
    }
}

#[test]
fn a_car_gets_a_hall_call_and_then_the_floors_of_those_it_has_opened_for() {
    let mut rig = only(&[A], 0.0);
    let ids = [rig.key(trip(3, 7)), rig.key(trip(3, 9))];
    assert_eq!((rig.held_by(A), rig.requested(A), rig.lit_calls()), (vec![up(3)], vec![], vec![]));
    assert_near(rig.group.arrivals_s(rig.car_of(ids[0]).unwrap(), rig.now)[0].1, flight_s(3));

    rig.answer(A, open_for(up(3)));
    assert_eq!((rig.held_by(A), rig.requested(A)), (vec![], vec![7, 9]));
    assert!(rig.group.promise(ids[0]).unwrap().is_boarding());
    rig.answer(A, closing_on(up(3)).bound_for([7, 9]));
    let endings = rig.events().into_iter().filter(|it| matches!(it, Output::Ended(..)));
    assert_eq!(Vec::from_iter(endings), ids.map(|id| Output::Ended(id, Ending::Answered)));
}

#[test]
fn an_answer_that_was_already_on_its_way_does_not_count_for_a_later_party() {
    let mut rig = only(&[A], 0.0);
    rig.key(trip(3, 7));
    let first_pickup = rig.group.assignment(A).hall_calls[0].0;
    let late = rig.key(trip(3, 9));
    rig.report(A, closing_on(up(3)).answering(first_pickup));
    assert_eq!((rig.car_of(late), rig.held_by(A)), (Some(A), vec![up(3)]));
}

#[test]
fn a_car_never_holds_two_hall_calls_for_one_button() {
    let mut rig = only(&[A], 0.0);
    rig.key(trip(3, 7));
    rig.give(up(3), A);
    assert_eq!(rig.held_by(A), [up(3)]);
    rig.answer(A, open_for(up(3)));
    rig.answer(A, open_for(up(3)));
    assert_eq!((rig.lit_calls(), rig.requested(A)), (vec![], vec![7]));
}

#[test]
fn a_promise_stands_although_a_better_car_comes_free() {
    let mut rig = only(&[A], 0.0);
    let id = rig.key(trip(5, 0));
    rig.report(B, idle(5));
    rig.put(B, true);
    assert_eq!(rig.car_of(id), Some(A));
}

#[test]
fn a_car_that_fails_loses_its_promises_to_another_or_to_the_first_that_comes_back() {
    let mut rig = only(&[A], 0.0);
    let id = rig.key(trip(5, 0));
    rig.put(B, true);
    rig.catch_up();
    rig.report(A, idle(0).faulted());
    rig.group.disconnect(B, rig.now);
    rig.report(A, idle(0));
    let told = |car, broken| Output::Promised { id, car, broken };
    let failed = Some(Cause::Unavailable);
    assert_eq!(rig.events(), [told(Some(B), failed), told(None, failed), told(Some(A), None)]);
}

#[test]
fn a_car_that_fails_as_it_opens_has_not_answered() {
    let mut rig = only(&[A], 0.0);
    let id = rig.key(trip(3, 7));
    rig.put(B, true);
    rig.answer(A, open_for(up(3)));
    rig.group.disconnect(A, rig.now);
    assert_eq!((rig.car_of(id), rig.cause_of(id)), (Some(B), Some(Cause::Unavailable)));
}

#[test]
fn later_calls_from_below_do_not_keep_a_large_party_from_every_car() {
    let mut rig = only(&[A], 0.0);
    let first = rig.key(party(0, 9, 5));
    let (large, later) = (rig.key(party(2, 9, 10)), rig.key(party(0, 9, 5)));
    assert_eq!([large, later].map(|id| rig.car_of(id)), [None, None]);
    rig.ask(Withdraw(first)).unwrap();
    assert_eq!([large, later].map(|id| rig.car_of(id)), [Some(A), None]);
}

#[test]
fn a_party_waits_for_a_car_with_room_and_no_smaller_one_overtakes_it() {
    let mut rig = only(&[A], 0.0);
    let ids = [6, 6, 1].map(|people| rig.key(party(0, 9, people)));
    assert_eq!(ids.map(|id| rig.car_of(id)), [Some(A), None, None]);
    rig.put(B, true);
    assert_eq!(rig.car_of(ids[1]), Some(B));
    assert!(rig.car_of(ids[2]).is_some());
}

#[test]
fn a_car_that_comes_free_for_a_queue_takes_the_oldest_call_and_those_for_floors_near_it() {
    let mut rig = only(&[], 0.0);
    let ids = [9, 1, 2, 8].map(|to| rig.key(party(0, to, 5)));
    rig.put(A, true);
    assert_eq!(ids.map(|id| rig.car_of(id)), [Some(A), None, None, Some(A)]);
}

#[test]
fn a_car_that_weighs_more_than_was_keyed_in_loses_the_promises_that_no_longer_fit() {
    let mut rig = only(&[A], 0.0);
    rig.key(trip(0, 9));
    let ids = [rig.key(party(4, 9, 3)), rig.key(party(4, 8, 3))];
    rig.put(B, true);
    let pickup = rig.group.assignment(A).hall_calls[0].0;
    rig.report(A, open_for(up(0)).carrying(0).answering(pickup));
    rig.report(A, closing_on(up(0)).bound_for([9]).carrying(6));
    assert_eq!(
        ids.map(|id| (rig.car_of(id), rig.cause_of(id))),
        [(Some(A), None), (Some(B), Some(Cause::TooFull))]
    );
}

#[test]
fn room_that_was_keyed_in_and_not_used_is_given_to_others() {
    let mut rig = only(&[A], 0.0);
    rig.key(party(0, 9, 10));
    rig.answer(A, open_for(up(0)).carrying(0));
    let later = rig.key(party(4, 9, 5));
    assert_eq!(rig.car_of(later), None);
    rig.answer(A, closing_on(up(0)).bound_for([9]).carrying(2));
    assert_eq!(rig.car_of(later), Some(A));
}

#[test]
fn a_party_that_a_full_car_has_left_behind_gets_another() {
    let mut rig = only(&[A], 0.0);
    rig.report(A, idle(3).bound_for([9]).carrying(4));
    let ids = [rig.key(party(3, 9, 3)), rig.key(party(3, 8, 3))];
    rig.put(B, true);
    rig.answer(A, open_for(up(3)).bound_for([9]).carrying(4));
    rig.answer(A, closing_on(up(3)).bound_for([8, 9]).carrying(7).full());
    assert!(!rig.is_open(ids[0]));
    assert_eq!(rig.cause_of(ids[1]), Some(Cause::TooFull));
}

#[test]
fn a_party_that_fills_its_car_before_the_car_has_heard_of_it_counts_as_aboard() {
    let mut rig = only(&[A], 0.0);
    rig.report(A, open_for(up(0)).carrying(0));
    let id = rig.key(party(0, 9, 10));
    let filled = open_for(up(0)).bound_for([9]).carrying(10).full();
    rig.report(A, filled.clone());
    rig.report(A, CarState { revision: rig.group.assignment(A).revision, ..filled });
    rig.report(A, closing_on(up(0)).bound_for([9]).carrying(10).full());
    assert!(!rig.is_open(id));
}

#[test]
fn parties_are_given_more_room_where_more_people_board_than_key_in() {
    let mut rig = only(&[A], 0.0);
    for _ in 0..20 {
        rig.key(party(0, 1, 4));
        rig.answer(A, open_for(up(0)).carrying(0));
        rig.answer(A, closing_on(up(0)).bound_for([1]).carrying(8));
        rig.report(A, idle(0).carrying(0));
    }
    let ids = [rig.key(party(0, 1, 4)), rig.key(party(0, 1, 4))];
    assert_eq!(ids.map(|id| rig.car_of(id)), [Some(A), None]);
}

#[test]
fn a_car_that_can_is_held_until_the_party_has_walked_and_is_not_stuck_for_that() {
    for (is_accessible, held_s) in [(false, 30.0), (true, 65.0)] {
        let mut rig = only(&[A], 30.0);
        rig.key(DestinationCall { is_accessible, ..trip(0, 9) });
        rig.answer(A, open_for(up(0)));
        rig.wait(held_s - MOMENT_S);
        assert_eq!((rig.holds(A), rig.availability(A)), (vec![up(0)], Availability::Available));
        rig.wait(MOMENT_S);
        assert_eq!(rig.holds(A), []);
        rig.wait(60.0);
        assert_eq!(rig.availability(A), Availability::Stuck);
    }
}

#[test]
fn any_other_car_comes_to_the_landing_and_is_given_the_call_late_enough() {
    let mut rig = only(&[LOW], 30.0);
    rig.key(trip(2, 5));
    assert_eq!((rig.held_by(LOW), rig.group.assignment(LOW).run_to), (vec![], Some(Level(2))));
    rig.report(LOW, idle(2));
    rig.wait(30.0 - DOORS.open_s - DOORS.dwell_s);
    assert_eq!(rig.held_by(LOW), []);
    rig.wait(DOORS.dwell_s);
    assert_eq!((rig.held_by(LOW), rig.holds(LOW)), (vec![up(2)], vec![]));
}

#[test]
fn a_car_that_closes_before_the_party_can_have_come_has_not_answered_it() {
    let mut rig = only(&[A], 10.0);
    let id = rig.key(trip(0, 9));
    rig.answer(A, open_for(up(0)));
    rig.answer(A, closing_on(up(0)).bound_for([9]));
    assert_eq!((rig.cause_of(id), rig.held_by(A)), (Some(Cause::LeftEarly), vec![up(0)]));
}

#[test]
fn a_car_that_cannot_wait_is_not_promised_to_someone_whom_it_would_leave() {
    let mut rig = only(&[LOW], 30.0);
    let first = [rig.key(trip(0, 5)), rig.key(trip(0, 4))];
    rig.wait(20.0);
    let late = rig.key(trip(0, 5));
    assert_eq!((first.map(|id| rig.car_of(id)), rig.car_of(late)), ([Some(LOW); 2], None));
}

#[test]
fn a_car_that_comes_and_goes_while_its_party_walks_has_left_early() {
    let mut rig = only(&[LOW], 30.0);
    let id = rig.key(trip(2, 5));
    rig.report(LOW, open_for(up(2)).bound_for([4]));
    rig.report(LOW, closing_on(up(2)).bound_for([4]));
    assert_eq!(rig.cause_of(id), None);
    rig.report(LOW, flying(Up, 3).bound_for([4]));
    assert_eq!(rig.cause_of(id), Some(Cause::LeftEarly));
}

#[test]
fn a_closing_car_that_does_not_reopen_has_left_early() {
    let mut rig = only(&[A], 0.0);
    rig.report(A, closing_on(up(0)).bound_for([9]));
    let id = rig.key(trip(0, 9));
    rig.put(B, true);
    rig.report(A, flying(Up, 1).bound_for([9]));
    assert_eq!((rig.car_of(id), rig.cause_of(id)), (Some(B), Some(Cause::LeftEarly)));
}

#[test]
fn a_keypad_cannot_keep_a_car_at_its_landing() {
    let mut rig = only(&[A], 0.0);
    rig.key(trip(0, 9));
    rig.answer(A, open_for(up(0)));
    rig.jump(rig.group.cx.building.longest_loading_s(A) + MOMENT_S);
    let late = rig.key(trip(0, 9));
    assert_eq!(rig.car_of(late), None);
    rig.answer(A, flying(Up, 1).bound_for([9]));
    assert_eq!(rig.car_of(late), Some(A));
}

#[test]
fn a_retry_is_the_same_call_while_it_is_open_after_it_has_ended_and_after_a_restart() {
    let mut rig = only(&[A], 0.0);
    let ended = rig.key_as(trip(3, 7), "desk", "1").unwrap().call.unwrap();
    rig.ask(Withdraw(ended)).unwrap();
    let open = rig.key_as(trip(3, 7), "desk", "2").unwrap().call.unwrap();
    for mut rig in [rig.restarted(), rig] {
        let retries = ["1", "2"].map(|request| rig.key_as(trip(3, 7), "desk", request).unwrap());
        assert_eq!(retries, [ended, open].map(|id| Reply::of_call(id, false)));
        assert_eq!(rig.open(), [(open, Some(A))]);
        assert!(matches!(rig.key_as(party(3, 7, 2), "desk", "2"), Err(Refusal::ReusedId)));
        assert!(rig.key_as(trip(3, 7), "gate", "2").unwrap().is_change);
    }
}

#[test]
fn after_a_restart_a_car_keeps_its_promise_if_it_comes_back_in_time() {
    let mut rig = only(&[A], 0.0);
    let id = rig.key(trip(3, 7));
    rig.put(B, true);
    for (away_s, expected) in [(2.0, A), (4.0, B)] {
        let mut next = rig.restarted();
        next.connect(B);
        next.report(B, idle(3));
        assert_eq!(next.group.assignment(A).hall_calls, rig.group.assignment(A).hall_calls);
        next.wait(away_s);
        next.connect(A);
        next.report(A, idle(0));
        assert_eq!(next.car_of(id), Some(expected));
    }
}

/// The controller is frozen for so long, and then finds that car A has left.
fn thaw(rig: &mut Rig, pause_s: f64) {
    rig.jump(pause_s);
    rig.group.allow_for_pause(pause_s, rig.now);
    rig.group.disconnect(A, rig.now);
}

#[test]
fn after_a_freeze_a_car_has_as_long_to_come_back_as_after_a_restart() {
    for (pause_s, away_s, car) in [(2.0, 3.0 - MOMENT_S, A), (2.0, 3.0, B), (0.1, 0.0, B)] {
        let mut rig = only(&[A], 0.0);
        let id = rig.key(trip(3, 7));
        rig.put(B, true);
        thaw(&mut rig, pause_s);
        rig.wait(away_s);
        rig.connect(A);
        rig.report(A, idle(0));
        assert_eq!(rig.car_of(id), Some(car), "{pause_s} s, {away_s} s");
    }
}

#[test]
fn after_a_freeze_a_car_that_has_been_and_gone_has_not_answered_those_who_were_walking() {
    let mut rig = only(&[A], 5.0);
    let id = rig.key(trip(0, 7));
    rig.answer(A, open_for(up(0)));
    thaw(&mut rig, 10.0);
    rig.connect(A);
    rig.report(A, flying(Up, 1).bound_for([7]));
    assert_eq!(rig.cause_of(id), Some(Cause::LeftEarly));
}

#[test]
fn a_party_that_keys_in_again_goes_on_waiting_if_a_full_car_may_have_left_it() {
    let (came_empty, came_with_riders) = (open_for(up(3)), open_for(up(3)).bound_for([9]));
    for (open, closing, after_s, goes_on) in [
        (came_with_riders.clone(), closing_on(up(3)).bound_for([7, 9]).full(), 3.0, true),
        (came_with_riders.clone(), closing_on(up(3)).bound_for([7, 9]).full(), 4.0, false),
        (open_for(up(3)).bound_for([7]), closing_on(up(3)).bound_for([7]).full(), 1.0, true),
        (came_with_riders, closing_on(up(3)).bound_for([7, 9]), 1.0, false),
        (came_empty.clone(), closing_on(up(3)).bound_for([7]).full(), 1.0, false),
        (came_empty.clone().carrying(0), closing_on(up(3)).carrying(0), 1.0, false),
        (came_empty.carrying(0), closing_on(up(3)).carrying(1), 1.0, false),
    ] {
        let mut rig = only(&[A], 0.0);
        rig.report(A, CarState { doors: hoistway_model::Doors::Closed, ..open.clone() });
        rig.key(trip(3, 7));
        rig.jump(30.0);
        rig.answer(A, open);
        rig.answer(A, closing.clone());
        rig.jump(after_s);
        let [other, again] = [8, 7].map(|to| rig.key(trip(3, to)));
        let since = [other, again].map(|id| rig.group.promise(id).unwrap().placed_at);
        assert_eq!(since, [rig.now, if goes_on { START } else { rig.now }], "{closing:?}");
    }
}

#[test]
fn after_a_restart_a_car_that_has_been_and_gone_has_answered_only_those_who_had_walked_to_it() {
    for (walked_s, was_seen_open) in [(5.0, false), (5.0, true), (10.0, false), (10.0, true)] {
        let mut rig = only(&[A], 10.0);
        let id = rig.key(trip(3, 7));
        let pickup = rig.group.assignment(A).hall_calls[0].0;
        if was_seen_open {
            rig.answer(A, open_for(up(3)));
        }
        rig.jump(walked_s);
        let mut next = rig.restarted_after(30.0);
        next.join(A, if was_seen_open { idle(3) } else { idle(3).answering(pickup) });
        let cause = next.group.promise(id).map(|open| open.cause);
        assert_eq!(cause, (walked_s < 10.0).then_some(Some(Cause::LeftEarly)));
        assert_eq!(next.requested(A), [7]);
    }
}

#[test]
fn after_a_restart_a_car_that_still_stands_open_goes_on_loading() {
    let mut rig = only(&[A], 10.0);
    let id = rig.key(trip(3, 7));
    rig.answer(A, open_for(up(3)));
    let mut next = rig.restarted();
    next.join(A, open_for(up(3)));
    assert_eq!((next.held_by(A), next.holds(A)), (vec![], vec![up(3)]));
    next.jump(10.0);
    next.report(A, closing_on(up(3)).bound_for([7]));
    assert!(!next.is_open(id));
}

#[test]
fn a_restart_keeps_the_walk_and_the_cause_of_a_party_whose_car_has_changed() {
    let mut rig = only(&[B], 10.0);
    let id = rig.key(trip(3, 7));
    rig.jump(20.0);
    rig.put(A, true);
    rig.put(B, false);
    let mut next = rig.restarted();
    next.join(A, idle(0));
    assert_eq!((next.holds(A), next.cause_of(id)), (vec![up(3)], Some(Cause::Unavailable)));
}

#[test]
fn a_stored_promise_is_not_kept_by_a_car_that_has_become_too_small() {
    let mut rig = only(&[A], 0.0);
    let id = rig.key(party(0, 3, 10));
    let keypads = Keypads { landings: floors([0]), walk_s: 0.0 };
    let building = Building::clone(&building_where_a_holds(9)).with_keypads(keypads).unwrap();
    let mut next =
        Group::new(building.into(), &hoistway_dispatch::Settings::default(), SETUP, rig.now);
    let state = rig.group.poll_save(rig.now).unwrap();
    next.restore(Restored { state, demand: None }, rig.now);
    assert_eq!(Vec::from_iter(next.promises().map(|it| (it.id(), it.car))), [(id, None)]);
}

#[test]
fn an_answer_to_a_call_that_is_read_late_does_not_count_for_one_that_was_keyed_in_meanwhile() {
    let mut before = only(&[A], 0.0);
    before.group.cx.ids.skip_below(1_000_000);
    before.key(trip(3, 7));
    let old_pickup = before.group.assignment(A).hall_calls[0].0;
    let mut rig = only(&[A], 0.0);
    rig.jump(1.0);
    let id = rig.key(trip(3, 9));
    let state = before.group.poll_save(before.now).unwrap();
    rig.group.restore(Restored { state, demand: None }, rig.now);
    rig.report(A, closing_on(up(3)).answering(old_pickup));
    assert_eq!(rig.open(), [(id, Some(A))]);
}

#[test]
fn a_stored_call_from_a_landing_that_has_lost_its_keypad_lights_the_button() {
    let mut rig = only(&[A], 0.0);
    rig.key(trip(3, 7));
    let (state, mut next) = (rig.group.poll_save(rig.now).unwrap(), Rig::new());
    let dropped = next.group.restore(Restored { state, demand: None }, next.now);
    assert!(dropped[0].ends_with("its hall button is lit instead"), "{dropped:?}");
    assert_eq!(next.lit_calls(), [up(3)]);
}

#[test]
fn only_its_sender_or_an_operator_cancels_a_call() {
    let mut rig = only(&[A], 0.0);
    let [first, second] =
        ["1", "2"].map(|request| rig.key_as(trip(3, 7), "desk", request).unwrap().call.unwrap());
    assert!(matches!(rig.ask_as("gate", Withdraw(first)), Err(Refusal::NotTheSender)));
    let tries = [(first, Some("desk")), (first, Some("desk")), (second, None)];
    assert_eq!(
        tries.map(|(id, by)| match by {
            Some(name) => rig.ask_as(name, Withdraw(id)).unwrap().is_change,
            None => rig.tell(Withdraw(id)),
        }),
        [true, false, true]
    );
    assert_eq!(rig.held_by(A), []);
}

#[test]
fn fire_recall_ends_every_call_and_refuses_new_ones() {
    let mut rig = only(&[A], 10.0);
    let id = rig.key(trip(3, 7));
    rig.catch_up();
    rig.tell(SetFireRecall(true));
    assert_eq!(
        (rig.events(), rig.held_by(A), rig.holds(A)),
        (vec![Output::Ended(id, Ending::Recalled)], vec![], vec![])
    );
    assert!(matches!(rig.key_as(trip(3, 7), "", ""), Err(Refusal::FireRecall)));
}

#[test]
fn a_call_that_makes_no_sense_is_refused_with_the_reason() {
    let mut rig = Rig::with_keypads(0.0);
    let cases = [
        (trip(3, 3), "starts and ends at floor \"3\""),
        (trip(7, 0), "has up and down buttons, and no keypad"),
        (party(0, 9, 11), "the largest holds 10"),
        (party(0, 9, 0), "at least one person"),
    ];
    for (call, reason) in cases {
        let refusal = rig.key_as(call, "", "").unwrap_err().to_string();
        assert!(refusal.contains(reason), "{refusal}");
    }
    assert_eq!(rig.group.promises().len(), 0);
}

#[test]
fn a_keypad_that_floods_is_refused_and_leaves_room_for_other_landings() {
    let mut rig = only(&[A], 0.0);
    for landing in 0..(MAX_DESTINATION_CALLS / MAX_CALLS_FROM_A_LANDING) as u8 {
        (0..MAX_CALLS_FROM_A_LANDING).for_each(|_| _ = rig.key(trip(landing, 9)));
        let refusal = rig.key_as(trip(landing, 9), "", "").unwrap_err().to_string();
        assert!(refusal.contains("limit of 200 open destination calls from floor"), "{refusal}");
    }
    (0..CALLS_KEPT_FOR_A_LANDING).for_each(|_| _ = rig.key(trip(5, 9)));
    let refusal = rig.key_as(trip(5, 9), "", "").unwrap_err().to_string();
    assert!(refusal.contains("limit of 1000 open destination calls in a group"), "{refusal}");
}

#[test]
fn the_journal_tells_of_a_call_and_not_of_who_placed_it() {
    let mut rig = only(&[A], 0.0);
    rig.group.keep_journal();
    rig.group.take_events(rig.now);
    let call = DestinationCall { is_accessible: true, ..party(3, 7, 2) };
    rig.key_as(call, "badge-4711", "1").unwrap();
    rig.report(A, idle(0).faulted());
    let events = rig.group.take_events(rig.now);
    let told =
        Vec::from_iter(events.iter().filter(|it| it.call_id.is_some()).map(ToString::to_string));
    let expected = [
        "3 to 7 is keyed in, for 2 people",
        "3 to 7 is given to car A: it should come in 17 s",
        "3 to 7 has no car: car A reports a fault (drive), and no car that makes this trip is available",
    ];
    assert_eq!(told, expected);
    assert!(!format!("{events:?}").contains("badge"));
}

#[test]
fn a_priority_call_gets_room_first_but_overtakes_nobody_who_has_waited_for_a_minute() {
    for (waited_s, is_overtaken) in [(59.0, true), (61.0, false)] {
        let mut rig = only(&[], 0.0);
        let ordinary = rig.key(party(3, 7, CAPACITY));
        rig.wait(waited_s);
        let priority = rig.key(DestinationCall { is_priority: true, ..party(3, 9, CAPACITY) });
        rig.put(A, true);
        let has_car = [ordinary, priority].map(|id| rig.car_of(id).is_some());
        assert_eq!(has_car, [!is_overtaken, is_overtaken]);
    }
}
