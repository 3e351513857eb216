use hoistway_dispatch::Demand;
use hoistway_model::Limitations;

use super::*;
use crate::{ServedCall, rig::*};

#[test]
fn an_answer_darkens_the_button_and_is_counted_once() {
    let mut rig = Rig::new();
    let id = rig.give(up(3), A);
    rig.jump(20.0);
    rig.report(A, open_for(up(3)).answering(id));
    rig.report(A, closing_on(up(3)).answering(id));
    let served = ServedCall { id, call: up(3), car: A, since: START, answered_at: START + 20.0 };
    assert_eq!(rig.events(), [Output::Served(served)]);
    assert_eq!((rig.lit_calls(), rig.held_by(A)), (vec![], vec![]));
}

#[test]
fn an_answer_counts_even_if_the_call_has_gone_to_another_car() {
    let mut rig = Rig::new();
    let id = rig.give(up(3), B);
    rig.catch_up();
    rig.report(A, open_for(up(3)).answering(id));
    assert_eq!((rig.lit_calls(), rig.held_by(B)), (vec![], vec![]));
    assert!(rig.wants_save());
}

#[test]
fn those_who_leave_count_for_the_way_they_came_and_those_who_board_for_the_lantern() {
    let mut rig = Rig::new();
    rig.report(A, braking_for(up(9)).carrying(3));
    for people in [3, 0, 2] {
        rig.report(A, open_for(down(9)).carrying(people));
    }
    rig.report(A, closing_on(down(9)).carrying(2));

    let mut expected = Demand::new(building(), START);
    expected.alight(up(9), 3.0);
    expected.board(down(9), 2.0);
    assert_eq!(rig.group.traffic.demand.learnt(), expected.learnt());
}

#[test]
fn a_car_that_can_show_no_boarding_ends_each_wait_and_makes_no_button_seem_stuck() {
    let mut rig = Rig::new();
    rig.limit(A, Limitations { hides_car_calls: true, ..Limitations::NONE });
    for _ in 0..20 {
        rig.report(A, idle(0));
        rig.give(up(3), A);
        assert_eq!(rig.waiting(up(3)).since(), rig.now);
        rig.jump(10.0);
        rig.stop(A, up(3), CarState { load_percent: None, ..closing_on(up(3)) });
    }
    assert!(!rig.group.buttons.stuck.contains(up(3)));
}

#[test]
fn priority_is_added_to_a_lit_call_outlasts_a_restart_and_ends_with_the_answer() {
    let mut rig = Rig::new();
    let id = rig.give(up(3), A);
    rig.catch_up();
    let placed = rig.ask(Press { call: up(3), is_priority: true }).unwrap();
    assert_eq!(placed, Reply::of_call(id, false));
    assert!(rig.group.poll_snapshot(rig.now).unwrap().calls[0].is_priority);
    rig.press(up(3));
    assert!(rig.restarted().lit(up(3)).is_priority);

    rig.stop(A, up(3), open_for(up(3)));
    rig.stop(A, up(3), closing_on(up(3)));
    rig.press(up(3));
    assert!(!rig.lit(up(3)).is_priority);
}

#[test]
fn the_dispatcher_is_told_what_share_of_the_calls_have_priority() {
    let mut rig = Rig::new();
    for number in 0..2000 {
        for _repeat in 0..2 {
            rig.ask(Press { call: up(3), is_priority: number % 10 == 0 }).unwrap();
        }
        rig.tell(Cancel(up(3)));
    }
    assert!((rig.snapshot().priority_share - 0.1).abs() < 0.01);
}
