use hoistway_journal::Kind;
use hoistway_model::{CarState, Mode};

use crate::rig::*;

/// A rig whose journal has already told of the cars.
fn journaled() -> Rig {
    let mut rig = Rig::new();
    rig.group.keep_journal();
    told(&mut rig);
    rig
}

fn told(rig: &mut Rig) -> Vec<String> {
    rig.group.take_events(rig.now).iter().map(ToString::to_string).collect()
}

/// A rig in which car A has been given 3 up, and the journal has said so.
fn with_a_call() -> Rig {
    let mut rig = journaled();
    rig.give(up(3), A);
    told(&mut rig);
    rig
}

#[test]
fn a_group_that_keeps_no_journal_makes_no_events() {
    let mut rig = Rig::new();
    rig.give(up(3), A);
    rig.tell(SetInGroup(A, false));
    assert_eq!(told(&mut rig), [""; 0]);
}

#[test]
fn a_calls_life_is_told_once_from_its_lighting_to_the_stop() {
    let mut rig = journaled();
    rig.press(up(3));
    assert_eq!(told(&mut rig), ["3 up is lit"]);
    rig.give(up(3), A);
    assert_eq!(told(&mut rig), ["3 up is given to car A: it should come in 17 s"]);
    rig.press(up(3));
    assert_eq!(told(&mut rig), [""; 0]);
    rig.jump(20.0);
    rig.report(A, open_for(up(3)).carrying(0).answering(rig.lit(up(3)).id));
    assert_eq!(told(&mut rig), ["car A answers 3 up after 20 s"]);
    rig.report(A, open_for(up(3)).carrying(2).bound_for([7]).answering(rig.lit(up(3)).id));
    rig.jump(8.0);
    rig.report(A, closing_on(up(3)).carrying(2).bound_for([7]));
    let events = rig.group.take_events(rig.now);
    assert_eq!(
        Vec::from_iter(events.iter().map(ToString::to_string)),
        ["car A ends a stop at 3: 0 out, 2 in"]
    );
    let stop = events[0].stop.clone().unwrap();
    assert_eq!((stop.pressed, stop.came_before_s), (vec!["7".to_owned()], [28.0, DOORS.dwell_s]));
}

#[test]
fn a_lighting_says_what_each_car_is_doing_or_why_it_cannot_come() {
    let mut rig = journaled();
    rig.report(A, flying(Up, 5).carrying(3).bound_for([7, 9]));
    rig.report(B, CarState { mode: Mode::Inspection, ..idle(0).not_accepting() });
    rig.tell(SetInGroup(LOW, false));
    rig.press(up(3));
    let lit = rig.group.take_events(rig.now).pop().unwrap();
    assert_eq!(
        Vec::from_iter(lit.cars.into_iter().map(|note| note.1)),
        [
            "is going up, at 4, with 3 aboard, 2 car calls",
            "is in inspection mode",
            "is out of the group",
            "does not go up from 3"
        ]
    );
}

#[test]
fn a_move_says_why() {
    for (a, b, why) in [
        (idle(0), idle(2), "it should come in 9 s, against 17 s for car A"),
        (
            idle(2),
            idle(0),
            "it should come in 17 s, against 9 s for car A, but the dispatcher finds this better overall",
        ),
        (flying(Up, 3).full().bound_for([9]), idle(0), "car A is full as it comes to the floor"),
        (idle(0), open_for(up(3)), "car B is stopping there, before car A"),
    ] {
        let mut rig = with_a_call();
        rig.report(A, a);
        rig.report(B, b);
        rig.give(up(3), B);
        assert_eq!(told(&mut rig), [format!("3 up moves to car B: {why}")]);
    }
}

#[test]
fn a_car_that_drops_out_says_why_and_so_does_its_call() {
    let inspect = |rig: &mut Rig| {
        rig.report(A, CarState { mode: Mode::Inspection, ..idle(0).not_accepting() })
    };
    type Change = fn(&mut Rig);
    let changes: [(Change, &str); 5] = [
        (|rig| rig.group.disconnect(A, rig.now), "is not connected"),
        (|rig| assert!(rig.tell(SetInGroup(A, false))), "is out of the group"),
        (|rig| rig.report(A, idle(0).faulted()), "reports a fault ("),
        (inspect, "is in inspection mode"),
        (Rig::wait_for_wake, "is stuck at G: it does not move"),
    ];
    for (change, why) in changes {
        let mut rig = with_a_call();
        change(&mut rig);
        let [.., car, call] = &told(&mut rig)[..] else { panic!("{why}") };
        assert!(car.starts_with(&format!("car A is not available: it {why}")), "{car}");
        assert!(call.starts_with(&format!("3 up has no car: car A {why}")), "{call}");
    }
}

#[test]
fn a_call_that_no_car_can_take_says_so_once() {
    let mut rig = journaled();
    [A, B].into_iter().for_each(|car| rig.group.disconnect(car, rig.now));
    told(&mut rig);
    rig.press(down(9));
    assert_eq!(
        told(&mut rig),
        ["9 down is lit", "9 down has no car: no car that could answer it is available"]
    );
    rig.wait(60.0);
    assert_eq!(told(&mut rig), [""; 0]);
}

#[test]
fn every_act_is_told_even_if_it_changes_nothing() {
    let mut rig = with_a_call();
    rig.press(down(5));
    told(&mut rig);
    rig.jump(4.0);
    rig.tell(Cancel(up(3)));
    rig.tell(Cancel(up(3)));
    rig.tell(SetInGroup(B, true));
    rig.tell(SetFireRecall(true));
    rig.tell(SetFireRecall(false));
    assert_eq!(
        told(&mut rig),
        [
            "3 up is cancelled after 4 s",
            "3 up is cancelled: this changes nothing",
            "car B is put back in the group: this changes nothing",
            "fire recall is signalled",
            "fire recall puts out 5 down after 4 s",
            "fire recall is lifted"
        ]
    );
}

#[test]
fn a_press_that_overtook_the_answer_is_told_once_the_car_has_closed() {
    let mut rig = with_a_call();
    rig.press(up(3));
    rig.report(A, open_for(up(3)).answering(rig.lit(up(3)).id));
    let kinds =
        |rig: &mut Rig| Vec::from_iter(rig.group.take_events(rig.now).iter().map(|it| it.kind));
    assert_eq!(kinds(&mut rig), [Kind::Answered]);
    rig.report(A, closing_on(up(3)));
    assert_eq!(kinds(&mut rig), [Kind::Stop, Kind::Lit]);
}

#[test]
fn a_call_says_why_it_carries_on_a_wait_only_if_it_does() {
    for (closing, expected) in [
        (closing_on(up(3)).full(), "3 up is lit: a full car has just left people behind"),
        (closing_on(up(3)), "3 up is lit: nobody has got into car A"),
        (closing_on(up(3)).bound_for([7]), "3 up is lit"),
    ] {
        let mut rig = with_a_call();
        rig.jump(4.0);
        rig.stop(A, up(3), closing);
        told(&mut rig);
        rig.jump(1.0);
        rig.press(up(3));
        assert_eq!(told(&mut rig), [expected]);
    }
}

#[test]
fn a_fire_recall_that_the_store_brings_is_told_with_the_calls_that_it_puts_out() {
    let mut other = Rig::new();
    other.tell(SetFireRecall(true));
    let restored =
        hoistway_store::Restored { state: other.group.poll_save(START).unwrap(), demand: None };
    let mut rig = with_a_call();
    rig.group.restore(restored, rig.now);
    assert_eq!(
        told(&mut rig),
        [
            "fire recall is signalled: the store has it so",
            "fire recall puts out 3 up after 0 s: the store has it so"
        ]
    );
}

#[test]
fn priority_is_told_once_whether_it_comes_with_the_lighting_or_after() {
    let mut rig = with_a_call();
    for call in [up(3), up(5), up(3)] {
        rig.ask(Press { call, is_priority: true }).unwrap();
    }
    assert_eq!(told(&mut rig), ["3 up gets priority", "5 up is lit with priority"]);
    assert_eq!(told(&mut rig), [""; 0]);
}

#[test]
fn a_car_is_said_to_be_passed_over_if_it_serves_no_floor_that_the_caller_seems_to_want() {
    let mut rig = with_a_call();
    [A, B].into_iter().for_each(|car| _ = rig.tell(SetInGroup(car, false)));
    rig.jump(4.0);
    rig.stop(LOW, up(3), closing_on(up(3)));
    told(&mut rig);
    rig.press(up(3));
    let [lit, without_car] = &rig.group.take_events(rig.now)[..] else { panic!("not two events") };
    let passed_over =
        "passed over, since it serves no floor that the caller seems to want (6 to 9)";
    assert!(lit.cars[LOW.index()].1.ends_with(passed_over), "{lit:?}");
    assert_eq!(lit.waited_s, Some(4.0));
    assert_eq!(
        without_car.to_string(),
        "3 up has no car: no available car serves a floor that the caller seems to want (6 to 9)"
    );
}
