use hoistway_model::{CarBank, Mode};

use super::*;
use crate::{Ask, Table, rig::*};

/// Car A is at G and car B at 5, and the controller has been gone for long enough.
fn without_controller(lit: &[HallCall]) -> Rig {
    let mut rig = Rig::new(&[]);
    rig.show(B, idle(5));
    rig.light(lit);
    rig.gateway.lose_group(rig.now);
    rig.wait(1.5);
    assert_eq!([A, B].map(|car| rig.written(car)), [[]; 2], "it may only be restarting");
    rig.wait(1.0);
    rig
}

#[test]
fn without_a_controller_each_call_goes_to_a_nearby_car_and_ends_when_that_opens() {
    let mut rig = without_controller(&[down(4)]);
    rig.press(up(1));
    rig.wait(0.5);
    assert_eq!([A, B].map(|car| rig.written(car)), [[(201, 1), (201, 0)], [(304, 1), (304, 0)]]);
    rig.show(A, open_for(up(1)));
    assert_eq!([up(1), down(4)].map(|call| rig.board.is_lamp_on(call)), [Some(false), Some(true)]);
    rig.show(B, open_for(down(4)));
    rig.light(&[down(4)]);
    rig.wait(1.0);
    assert_eq!((rig.state(B).answered.clone(), rig.requests), (vec![id(down(4))], vec![]));
    assert_eq!(rig.notices, [true, false].map(Notice::Fallback));
}

#[test]
fn a_press_that_no_car_has_answered_is_placed_when_the_controller_is_back() {
    let mut rig = without_controller(&[]);
    rig.press(up(1));
    rig.light(&[]);
    rig.wait(POLL_S);
    assert!(matches!(rig.requests[..], [(Ask::Press, call, _)] if call == up(1)));
}

#[test]
fn a_press_that_the_controller_does_not_take_is_served_all_the_same() {
    let mut rig = Rig::new(&[]);
    rig.outcome = Outcome::Failed;
    rig.press(up(1));
    rig.wait(2.5);
    assert_eq!(rig.written(A), [(201, 1), (201, 0)]);
}

#[test]
fn a_car_that_is_out_of_the_group_or_has_had_no_assignment_is_handed_nothing() {
    let mut rig = without_controller(&[]);
    rig.tell(A, Assignment { out_of_group: true, ..Assignment::default() });
    rig.press(up(1));
    assert_eq!((rig.written(A), rig.written(B)[0]), (vec![], (201, 1)));

    let mut rig = Rig::unstarted(&[], false);
    rig.wait(5.0);
    rig.press(up(1));
    assert!(!rig.beats() && [A, B].map(|car| rig.written(car)) == [[]; 2]);
}

#[test]
fn nothing_is_handed_to_any_car_in_a_fire() {
    let alarms: [fn(&mut Rig); 3] = [
        |rig| rig.tell(B, Assignment { fire_recall: true, ..Assignment::default() }),
        |rig| rig.show(B, CarState { mode: Mode::FireRecall, ..idle(5) }),
        |rig| {
            rig.set(B, Table::Discrete, 2, 1);
            rig.set(B, Table::Input, 0, 77);
            rig.wait(1.0);
        },
    ];
    for alarm in alarms {
        let mut rig = without_controller(&[]);
        alarm(&mut rig);
        rig.press(up(1));
        assert!(!rig.beats());
        assert_eq!((rig.written(A), rig.board.is_lamp_on(up(1))), (vec![], Some(false)));
    }
}

#[test]
fn the_heartbeat_stops_while_every_car_ignores_its_presses() {
    let mut rig = without_controller(&[up(1), down(4)]);
    assert!(rig.beats());
    rig.wait(10.0);
    assert!(!rig.beats());
    rig.show(A, passing(0, Up));
    assert!(rig.beats());
    assert_eq!(rig.notices[1..], [false, true].map(Notice::Heartbeat));
}

#[test]
fn a_lamp_that_an_earlier_run_lit_is_put_out_at_the_end() {
    let mut rig = Rig::new(&[]);
    rig.light(&[up(3)]);
    rig.wait(1.0);
    rig.outcome = Outcome::Failed;
    rig.restart();
    assert_eq!(rig.board.is_lamp_on(up(3)), Some(true));
    rig.gateway.set_watching(true);
    rig.wait(1.0);
    assert_eq!(rig.board.is_lamp_on(up(3)), Some(false));
}

#[test]
fn only_other_floors_or_cars_need_a_new_gateway() {
    let setup = |building| Setup { building, time_scale: 1.0, is_watching: false };
    let changed = |change: fn(&mut CarBank)| {
        setup(building().with_each_car(|_, car| change(car)).unwrap().into())
    };
    assert!(setup(building()).is_wired_like(&changed(|car| car.capacity = 12)));
    assert!(!setup(building()).is_wired_like(&changed(|car| car.ids[0].push('2'))));
}

#[test]
fn a_second_car_is_handed_a_call_that_the_first_does_not_come_to_or_has_left_someone_at() {
    let mut rig = without_controller(&[up(1)]);
    rig.wait(50.0);
    assert_eq!(rig.written(B)[0], (201, 1));

    let mut rig = without_controller(&[up(1)]);
    rig.show(A, open_for(up(1)));
    rig.show(A, idle(1));
    rig.press(up(1));
    assert_eq!(rig.written(B)[0], (201, 1));
}

#[test]
fn a_stuck_button_reopens_a_car_only_once() {
    let mut rig = without_controller(&[]);
    rig.tell(B, Assignment { out_of_group: true, ..Assignment::default() });
    rig.board.press(up(0), Time::NEVER);
    let closing = CarState { doors: Doors::Closing, ..open_for(up(0)) };
    let presses = [(); 3].map(|()| {
        rig.show(A, closing.clone());
        rig.wait(1.5);
        rig.show(A, open_for(up(0)));
        rig.written(A).iter().filter(|write| write.1 == 1).count()
    });
    assert_eq!(presses, [1, 1, 0]);
    rig.show(A, passing(1, Up));
    assert_eq!(rig.written(A)[0], (200, 1));
}

#[test]
fn a_restart_lets_a_button_go_and_places_the_calls_of_the_lit_lamps() {
    let mut rig = without_controller(&[]);
    rig.board.press(up(1), rig.now + 1.5 * POLL_S);
    while !rig.board.is_pressing() {
        rig.wait(POLL_S);
    }
    rig.wait(POLL_S / 2.0);
    rig.board.tend_buttons(rig.now + 1.0);
    rig.restart();
    assert!(!rig.board.is_pressing());
    assert!(matches!(rig.requests[..], [(Ask::Press, call, _)] if call == up(1)));
}

#[test]
fn a_gateway_that_watches_writes_nothing_whatever_it_is_told() {
    let mut rig = Rig::unstarted(&[], true);
    rig.join();
    rig.assign(A, &[up(3)]);
    rig.light(&[up(3)]);
    rig.press(down(2));
    rig.gateway.lose_group(rig.now);
    rig.wait(60.0);
    assert_eq!((rig.writes, rig.requests.len()), (vec![], 1));
}

#[test]
fn one_that_begins_to_watch_first_turns_off_what_it_had_on() {
    let mut rig = Rig::new(&[]);
    rig.assign(A, &[up(3)]);
    rig.light(&[up(3)]);
    rig.wait(1.5 * POLL_S);
    rig.gateway.set_watching(true);
    assert!(!rig.gateway.is_released());
    rig.wait(POLL_S);
    assert!(rig.gateway.is_released() && !rig.board.is_pressing());
    assert_eq!(
        (rig.board.is_lamp_on(up(3)), rig.board.is_heartbeat_on()),
        (Some(false), Some(false))
    );
    rig.writes.clear();
    rig.wait(60.0);
    assert_eq!((rig.writes, rig.requests), (vec![], vec![]));
}
