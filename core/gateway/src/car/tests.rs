use hoistway_model::{Doors, Landing, LandingSet, Level};

use super::*;
use crate::{Notice, Station, Table, rig::*};

const TWO_STATES: &str = r#"doors = { input = 3, values = { 0 = "closed", 1 = "open" } }"#;

fn bound_for(floor: u8, state: CarState) -> CarState {
    CarState { car_calls: LandingSet::only(Landing(floor)), ..state }
}

#[test]
fn a_call_is_pressed_once_as_a_finger_would() {
    let mut rig = Rig::new(&[]);
    rig.assign(A, &[up(3)]);
    rig.wait(1.5 * POLL_S);
    assert_eq!(rig.written(A), [(203, 1)]);
    rig.show(A, passing(1, Up));
    rig.wait(10.0);
    assert_eq!((rig.written(A), rig.written(B)), (vec![(203, 0)], vec![]));
}

#[test]
fn a_revision_is_reported_only_once_its_call_has_reached_the_car() {
    let mut rig = Rig::new(&[]);
    let before = rig.state(A).revision;
    rig.assign(A, &[up(3)]);
    assert_eq!(rig.state(A).revision, before);
    rig.wait(POLL_S);
    assert!(rig.state(A).revision > before && rig.board.is_pressing());
}

#[test]
fn a_call_is_answered_when_the_doors_open_at_its_landing_with_the_lantern_its_way() {
    let mut rig = Rig::new(&[]);
    rig.assign(A, &[up(3)]);
    for state in [open_for(up(2)), idle(3), open_for(down(3))] {
        rig.show(A, state);
        assert_eq!(rig.state(A).answered, []);
    }
    rig.show(A, open_for(up(3)));
    rig.show(A, idle(3));
    rig.written(A);
    rig.wait(10.0);
    assert_eq!((rig.state(A).answered.clone(), rig.written(A)), (vec![id(up(3))], vec![]));
    rig.assign(A, &[]);
    assert_eq!(rig.state(A).answered, []);
}

#[test]
fn an_older_assignment_is_ignored() {
    let mut rig = Rig::new(&[]);
    let hall_calls = vec![(id(up(3)), up(3))];
    rig.gateway.assign(A, Assignment { hall_calls, ..Assignment::default() });
    rig.wait(1.0);
    assert_eq!(rig.written(A), []);
}

#[test]
fn a_car_that_is_open_for_a_call_is_pressed_only_if_it_may_be_closing_unseen() {
    for (changes, presses) in [(&[][..], 0), (&[TWO_STATES], 2)] {
        let mut rig = Rig::new(changes);
        rig.show(A, open_for(up(0)));
        rig.assign(A, &[up(0)]);
        rig.wait(1.0);
        assert_eq!((rig.written(A).len(), &rig.state(A).answered[..]), (presses, &[id(up(0))][..]));
    }
}

#[test]
fn a_car_that_has_filled_answers_nobody_who_calls_after_that() {
    let mut rig = Rig::new(&[]);
    rig.show(A, CarState { full: true, ..open_for(up(0)) });
    rig.assign(A, &[up(0)]);
    rig.wait(1.0);
    assert_eq!(rig.state(A).answered, []);
}

#[test]
fn with_no_lantern_a_landing_s_two_calls_are_given_one_after_the_other() {
    let mut rig = Rig::new(&["lantern"]);
    rig.assign(A, &[down(3), up(3)]);
    rig.wait(1.0);
    rig.show(A, open_for(up(3)));
    rig.wait(1.0);
    assert_eq!(rig.written(A), [(303, 1), (303, 0)]);
    assert_eq!(
        (rig.state(A).lantern, &rig.state(A).answered[..]),
        (Some(Down), &[id(down(3))][..])
    );
    rig.show(A, CarState { doors: Doors::Closing, ..idle(3) });
    assert_eq!(rig.written(A), [(203, 1)]);
    rig.show(A, open_for(up(3)));
    assert_eq!(rig.state(A).answered, [id(down(3)), id(up(3))]);
}

#[test]
fn a_call_is_pressed_again_if_the_car_stands_still_or_may_have_served_it_unseen() {
    let mut rig = Rig::new(&[]);
    rig.assign(A, &[up(3)]);
    rig.wait(4.0);
    assert_eq!(rig.written(A), [(203, 1), (203, 0), (203, 1), (203, 0)]);
    rig.show(A, passing(2, Up));
    assert_eq!(rig.written(A), []);
    rig.show(A, passing(4, Up));
    assert_eq!(rig.written(A), [(203, 1)]);
}

#[test]
fn numbers_go_to_their_register_one_at_a_time_and_are_confirmed_once_written() {
    let mut rig = Rig::new(&["car_calls"]);
    let car_calls = vec![(CallId(1), Landing(4)), (CallId(2), Landing(2))];
    rig.tell(A, Assignment { car_calls, ..Assignment::default() });
    rig.wait(1.5 * POLL_S);
    assert_eq!(rig.state(A).answered, [CallId(1)]);
    rig.wait(1.0);
    assert_eq!(rig.written(A), [(0, 5), (0, 0), (0, 3), (0, 0)]);
    rig.show(A, open_for(up(2)));
    assert_eq!(rig.state(A).car_calls, LandingSet::only(Landing(4)));
}

#[test]
fn a_floor_that_shows_early_is_the_next_one_only_if_the_car_has_a_reason_to_stop_there() {
    let mut rig = Rig::new(&[]);
    rig.show(A, bound_for(3, passing(2, Up)));
    assert_eq!((rig.state(A).position, rig.state(A).next_level), (2.0, Level(3)));
    rig.show(A, passing(3, Up));
    assert_eq!(rig.state(A).next_level, Level(3));
    rig.show(A, open_for(up(3)));
    rig.show(A, passing(3, Up));
    assert_eq!(rig.state(A).next_level, Level(4));
}

#[test]
fn doors_that_open_before_the_car_is_level_answer_nothing_at_the_floor_before() {
    let mut rig = Rig::new(&[]);
    rig.show(A, passing(2, Up));
    rig.assign(A, &[up(2)]);
    rig.show(A, CarState { doors: Doors::Opening, ..passing(2, Up) });
    assert_eq!(rig.state(A).answered, []);
    rig.show(A, CarState { doors: Doors::Open, ..passing(3, Up) });
    assert_eq!((rig.state(A).moving, rig.state(A).next_level), (None, Level(3)));
}

#[test]
fn early_doors_answer_nothing_although_the_gateway_has_not_seen_the_flight() {
    for is_restarted in [true, false] {
        let mut rig = Rig::new(&[]);
        rig.show(A, open_for(up(2)));
        rig.show(A, CarState { doors: Doors::Opening, ..passing(2, Up) });
        is_restarted.then(|| rig.restart());
        rig.assign(A, &[up(2)]);
        rig.wait(1.0);
        assert_eq!(rig.state(A).answered, []);
    }
}

#[test]
fn a_device_that_fails_takes_only_its_own_car_out_until_it_answers_again() {
    let refusal = DeviceError::Exception(
        Span { table: Table::Input, address: 0, count: 4 },
        "busy".to_owned(),
    );
    for (error, cause) in [(silence(), "no answer"), (refusal, "it refuses input 0 to 3: busy")] {
        let mut rig = Rig::new(&[]);
        rig.show(A, passing(2, Up));
        rig.failing.push((Station::Car(A), error));
        rig.wait(POLL_S);
        assert!(rig.state(A).accepts_hall_calls, "one failure is let pass");
        rig.wait(POLL_S);
        let trouble = format!("tcp://plc:502/1: {cause}");
        assert_eq!(
            (rig.state(A).trouble.as_deref(), rig.state(A).position),
            (Some(&*trouble), 2.0)
        );
        assert_eq!([A, B].map(|car| rig.state(car).accepts_hall_calls), [false, true]);
        rig.failing.clear();
        rig.wait(2.0);
        assert!(rig.state(A).accepts_hall_calls && rig.state(A).trouble.is_none());
        assert_eq!(
            rig.notices,
            [Some(trouble), None].map(|it| Notice::Trouble(Station::Car(A), it))
        );
    }
}

#[test]
fn nonsense_takes_the_car_out() {
    let mut rig = Rig::new(&[]);
    rig.set(A, Table::Input, 0, 77);
    rig.wait(1.0);
    assert!(
        rig.state(A).trouble.as_ref().unwrap().contains("floor reads 77")
            && !rig.state(A).accepts_hall_calls
    );
}

#[test]
fn a_button_that_was_down_when_its_device_failed_is_let_go_afterwards() {
    let mut rig = Rig::new(&[]);
    rig.assign(A, &[up(3)]);
    rig.wait(1.5 * POLL_S);
    rig.failing.push((Station::Car(A), silence()));
    rig.wait(5.0);
    rig.assign(A, &[]);
    assert!(rig.board.is_pressing());
    rig.failing.clear();
    rig.wait(2.5);
    assert!(!rig.board.is_pressing());
}

#[test]
fn a_write_that_is_refused_keeps_no_other_output_on() {
    let mut rig = Rig::new(&[]);
    rig.assign(A, &[down(4)]);
    rig.wait(1.5 * POLL_S);
    rig.read_only.push(203);
    rig.assign(A, &[down(4), up(3)]);
    rig.wait(2.0);
    assert!(!rig.board.is_pressing() && !rig.state(A).accepts_hall_calls);
}

#[test]
fn a_gateway_that_begins_to_watch_gives_up_on_an_output_that_is_refused() {
    let mut rig = Rig::new(&[]);
    rig.read_only.push(203);
    rig.assign(A, &[up(3)]);
    rig.wait(2.0);
    rig.gateway.set_watching(true);
    rig.wait(3.0);
    rig.written(A);
    rig.wait(60.0);
    assert_eq!((rig.written(A), &rig.state(A).trouble), (vec![], &None));
}

#[test]
fn an_output_that_comes_on_by_itself_is_turned_off() {
    let mut rig = Rig::new(&[]);
    rig.set(A, Table::Coil, 203, 1);
    rig.wait(5.0);
    assert!(!rig.board.is_pressing());

    rig.failing.push((Station::Car(A), silence()));
    rig.wait(1.0);
    rig.set(A, Table::Holding, 0, 2);
    rig.failing.clear();
    rig.wait(2.0);
    assert!(!rig.board.is_pressing() && rig.state(A).accepts_hall_calls);
}

#[test]
fn a_car_in_a_mode_of_its_own_is_not_pressed() {
    for mode in [Mode::FireRecall, Mode::OutOfService] {
        let mut rig = Rig::new(&[]);
        rig.show(A, CarState { mode, ..idle(0) });
        rig.assign(A, &[up(3)]);
        rig.wait(5.0);
        assert_eq!(
            (rig.written(A), rig.state(A).mode, rig.state(A).accepts_hall_calls),
            (vec![], mode, false)
        );
    }
}
