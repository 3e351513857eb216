use hoistway_model::{CallId, Landing, Level};

use crate::{GroupSetup, group::inputs::*, rig::*, setup::CENTURY_S};

/// A new controller that has taken up this state, and what it dropped.
fn restarted(state: LiveState) -> (Rig, Vec<String>) {
    let mut rig = Rig::without_cars(SETUP);
    let dropped = take_up(&mut rig, state);
    (rig, dropped)
}

fn take_up(rig: &mut Rig, state: LiveState) -> Vec<String> {
    rig.group.restore(Restored { state, demand: None }, rig.now)
}

/// The state of a group with an up call at 3, and a rider and a request in car LOW.
fn stored() -> LiveState {
    let mut rig = Rig::new();
    rig.press(up(3));
    rig.report(LOW, idle(1).bound_for([2]));
    rig.request(LOW, 4);
    rig.saved()
}

#[test]
fn a_call_outlasts_a_restart_with_all_that_its_callers_have_been_through() {
    let mut rig = Rig::new();
    rig.press(up(3));
    rig.stop(LOW, up(3), closing_on(up(3)));
    rig.wait(1.0);
    let id = rig.press(up(3));
    rig.wait(1.0);
    rig.press(up(3));

    let mut next = Rig::without_cars(SETUP);
    next.wait(10.0);
    assert!(take_up(&mut next, rig.group.poll_save(START).unwrap()).is_empty());
    let lit = next.lit(up(3));
    assert_eq!((lit.id, lit.lit_at, lit.pressed_again), (id, START + 1.0, Some(START + 2.0)));
    assert_eq!(
        (next.waiting(up(3)).since(), next.waiting(up(3)).declined()),
        (START, floors(4..=5))
    );
}

#[test]
fn a_car_resumes_after_a_restart_with_its_floor_car_calls_and_requests() {
    let (mut rig, _) = restarted(stored());
    let resume = rig.group.connect(LOW, INSTANCE, rig.now).unwrap();
    assert_eq!((resume.level, resume.car_calls), (Level(1), floors([2])));
    assert!(matches!(rig.group.assignment(LOW).car_calls[..], [(_, Landing(4))]));
}

#[test]
fn what_operators_did_outlasts_a_restart() {
    let mut rig = Rig::new();
    rig.tell(SetInGroup(B, false));
    rig.tell(SetFireRecall(true));
    let (next, _) = restarted(rig.saved());
    assert!(next.group.is_in_fire_recall());
    assert!(next.group.car(A).is_in_group() && !next.group.car(B).is_in_group());
    assert_eq!(next.group.acts, rig.group.acts);
}

#[test]
fn the_id_of_a_call_that_is_gone_is_not_given_out_again() {
    let mut rig = Rig::new();
    let id = rig.press(up(3));
    rig.tell(Cancel(up(3)));
    assert!(restarted(rig.saved()).0.press(up(3)) > id);
}

#[test]
fn the_id_of_a_stored_call_or_request_is_not_given_out_again() {
    let (mut with_call, mut with_request) = (stored(), stored());
    with_call.saved.hall_calls[0].id = 5000;
    with_request.saved.cars[LOW.index()].requested_car_calls[0].0 = 5000;
    for state in [with_call, with_request] {
        assert_eq!(restarted(state).0.press(up(7)), CallId(5001));
    }
}

#[test]
fn a_store_that_is_read_late_moves_no_call_from_its_car() {
    let mut rig = Rig::new();
    rig.give(up(3), A);
    rig.give(up(7), B);
    let state = rig.saved();
    take_up(&mut rig, state);
    assert_eq!((rig.held_by(A), rig.held_by(B)), (vec![up(3)], vec![up(7)]));
}

#[test]
fn a_store_that_is_read_late_does_not_overrule_what_a_car_has_reported() {
    let mut rig = Rig::new();
    rig.report(LOW, idle(5));
    take_up(&mut rig, stored());
    assert_eq!(rig.group.cars[LOW].track.state, idle(5));
}

#[test]
fn a_button_that_is_stored_twice_is_lit_once() {
    let mut state = stored();
    state.saved.hall_calls.extend_from_within(..);
    assert_eq!(restarted(state).0.lit_calls(), [up(3)]);
}

#[test]
fn a_call_that_the_building_no_longer_allows_is_dropped_with_the_reason() {
    for (floor, why) in [
        ("12", r#"no floor "12" in rig (its floors are G, 1 to 9)"#),
        ("9", r#"cannot go up from "9", the top floor of rig"#),
    ] {
        let mut state = stored();
        state.saved.hall_calls[0].floor = floor.to_owned();
        let (rig, dropped) = restarted(state);
        assert_eq!(dropped, [format!("the up call at {floor:?}: {why}")]);
        assert_eq!(rig.lit_calls(), []);
    }
}

#[test]
fn a_car_that_was_out_and_is_gone_is_told_of_once_and_is_out_when_it_is_back() {
    let mut state = stored();
    (state.saved.cars[0].id, state.saved.cars[0].in_group) = ("Z".to_owned(), false);
    let (mut rig, told) = restarted(state);
    assert!(told[0].starts_with(r#"car "Z", which was out of the group"#), "{told:?}");
    let state = rig.group.poll_save(START).unwrap();
    assert_eq!(state.misfits, told);

    let (mut rig, told) = restarted(state);
    let mut state = rig.saved();
    assert_eq!((told.len(), state.saved.holds().contains(r#"car "Z" out"#)), (0, true));
    state.saved.cars.swap_remove(A.index());
    state.saved.cars[A.index()].id = rig.group.cx.name(A);
    assert!(!restarted(state).0.group.car(A).is_in_group());
}

#[test]
fn a_car_that_was_in_the_group_is_not_missed() {
    let mut state = stored();
    state.saved.cars[0].id = "Z".to_owned();
    assert_eq!(restarted(state).1, [""; 0]);
}

#[test]
fn a_car_call_to_a_floor_that_is_no_longer_served_is_dropped_with_the_reason() {
    let mut state = stored();
    state.saved.cars[LOW.index()].car_calls.push("7".to_owned());
    let (rig, dropped) = restarted(state);
    assert_eq!(dropped, [r#"the car call to "7": car "low" no longer serves that floor"#]);
    assert_eq!(rig.group.cars[LOW].track.state.car_calls, floors([2]));
}

#[test]
fn times_are_stored_in_wall_seconds() {
    let mut rig = Rig::with(GroupSetup { time_scale: 20.0, ..SETUP });
    rig.press(up(3));
    rig.wait(5.0);
    let state = rig.saved();
    assert_eq!(state.saved.hall_calls[0].lit_at_s, START.0 / 20.0);
    take_up(&mut rig, state);
    assert_eq!(rig.lit(up(3)).lit_at, START);
}

#[test]
fn a_call_keeps_its_age_through_an_outage_of_a_week() {
    let week_s = 7.0 * 24.0 * 3600.0;
    let mut rig = Rig::without_cars(SETUP);
    rig.wait(week_s);
    take_up(&mut rig, stored());
    assert_eq!(rig.now - rig.group.hall_calls().next().unwrap().lit_at, week_s);
}

#[test]
fn a_stored_time_that_makes_no_sense_is_brought_into_the_last_century() {
    let setup = GroupSetup { time_scale: 20.0, ..SETUP };
    assert_eq!(setup.time_at(f64::INFINITY, START), START);
    assert_eq!(START - setup.time_at(f64::NEG_INFINITY, START), 20.0 * CENTURY_S);
}

#[test]
fn stored_demand_goes_to_the_floor_with_its_label_and_into_the_forecast() {
    let mut rig = Rig::new();
    rig.group.traffic.demand.board(up(3), 5.0);
    let mut demand = rig.group.save_demand();
    demand.floors.reverse();

    let mut next = Rig::new();
    next.group.restore(Restored { state: LiveState::default(), demand: Some(demand) }, next.now);
    assert_eq!(next.group.traffic.demand.learnt(), rig.group.traffic.demand.learnt());
    assert!(next.snapshot().forecast.rate_per_s(up(3)) > 0.0);
}

#[test]
fn the_withdrawal_of_an_unknown_call_is_kept_only_for_a_store_that_is_unread() {
    for is_store_unread in [false, true] {
        let mut rig = Rig::new();
        rig.group.acts.is_store_unread = is_store_unread;
        rig.ask(Withdraw(CallId(7))).unwrap();
        assert_eq!(rig.group.acts.withdrawn.len(), usize::from(is_store_unread));
    }
}
