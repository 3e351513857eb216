use hoistway_model::CarState;

use super::*;
use crate::{Output, rig::*};

const CALL: HallCall = up(0);

fn used() -> CarState {
    closing_on(CALL).bound_for([5])
}

/// The button is pressed at the start. Each car then comes 10 s after the last, and it is pressed again.
fn after(stops: &[(CarId, CarState)]) -> Rig {
    let mut rig = Rig::new();
    rig.press(CALL);
    for (car, closing) in stops {
        rig.jump(10.0);
        rig.stop(*car, CALL, closing.clone());
        rig.report(*car, idle(0));
        rig.press(CALL);
    }
    rig
}

fn declined_after(cars: &[CarId]) -> LandingSet {
    after(&Vec::from_iter(cars.iter().map(|&car| (car, closing_on(CALL))))).waiting(CALL).declined()
}

/// Only the low car is in service, and nobody has got into it.
fn without_a_useful_car() -> Rig {
    let mut rig = after(&[(LOW, closing_on(CALL))]);
    [A, B, HIGH].into_iter().for_each(|car| _ = rig.tell(SetInGroup(car, false)));
    rig
}

#[test]
fn a_wait_goes_on_unless_a_car_to_every_floor_has_taken_people_and_had_room() {
    for (car, closing, age_s) in [
        (A, closing_on(CALL).full(), 20.0),
        (A, closing_on(CALL), 20.0),
        (LOW, closing_on(CALL), 20.0),
        (LOW, used(), 20.0),
        (A, used(), 0.0),
    ] {
        let mut rig = after(&[(car, closing.clone()), (car, closing.clone())]);
        let ages_s = (rig.group.oldest_call_s(rig.now), rig.snapshot().calls[0].age_s);
        assert_eq!(ages_s, (Some(age_s), age_s), "{car:?} {closing:?}");
    }
}

#[test]
fn an_answer_counts_the_wait_of_those_who_could_use_that_car() {
    for (car, waited_s) in [(LOW, 5.0), (HIGH, 15.0)] {
        let mut rig = after(&[(LOW, closing_on(CALL))]);
        rig.catch_up();
        rig.jump(5.0);
        rig.stop(car, CALL, used());
        let [Output::Served(served)] = rig.events()[..] else { panic!("it is not served once") };
        assert_eq!(served.answered_at - served.since, waited_s);
    }
}

#[test]
fn the_oldest_wait_shows_while_a_useless_car_has_put_the_lamp_out() {
    let mut rig = after(&[(LOW, closing_on(CALL))]);
    rig.report(LOW, open_for(CALL).answering(rig.lit(CALL).id));
    rig.jump(5.0);
    assert_eq!((rig.lit_calls(), rig.group.oldest_call_s(rig.now)), (vec![], Some(15.0)));
    rig.report(LOW, closing_on(CALL));
    rig.jump(5.0);
    assert_eq!(rig.group.oldest_call_s(rig.now), None);
}

#[test]
fn those_left_by_a_full_car_are_taken_to_have_come_in_half_of_the_time_and_decline_nothing() {
    let rig = after(&[(LOW, closing_on(CALL).full())]);
    let wait = rig.waiting(CALL);
    assert_eq!((rig.now - wait.gathering_since, wait.declined()), (5.0, LandingSet::EMPTY));
}

#[test]
fn a_queue_moves_back_in_the_order_of_turns_by_as_much_as_a_full_car_has_taken() {
    for (carload, turn_s) in [(0.0, 0.0), (0.2, 10.0), (1.0, 50.0)] {
        let mut wait = Wait::new(down(9), &building(), START);
        wait.depart(Departure { car: A, at: START + 100.0, left: Left::Full, carload });
        assert_near(wait.lines[0].turn_at - START, turn_s);
    }
}

#[test]
fn declined_floors_add_up_while_some_floor_is_left_to_try() {
    assert_eq!(declined_after(&[LOW]), floors(1..=5));
    assert_eq!(declined_after(&[LOW, HIGH]), floors(1..=8));
}

#[test]
fn earlier_declined_floors_are_forgotten_once_every_floor_has_been_tried() {
    assert_eq!(declined_after(&[A, LOW]), floors(1..=5));
}

#[test]
fn a_car_that_nobody_boarded_comes_again_only_after_a_pause() {
    let mut rig = without_a_useful_car();
    rig.wait(OFFER_EVERY_S - MOMENT_S);
    assert_eq!(rig.candidates(CALL), cars([]));
    rig.catch_up();
    rig.wait(MOMENT_S);
    assert_eq!((rig.wants_plan(), rig.candidates(CALL)), (true, cars([LOW])));
}

#[test]
fn a_car_that_is_of_use_needs_no_pause_and_nor_does_one_that_was_boarded() {
    let mut rig = without_a_useful_car();
    rig.tell(SetInGroup(HIGH, true));
    assert_eq!(rig.candidates(CALL), cars([HIGH]));

    let mut rig = without_a_useful_car();
    rig.stop(LOW, CALL, used());
    rig.press(CALL);
    assert_eq!(rig.candidates(CALL), cars([LOW]));
}

#[test]
fn a_line_is_empty_if_its_car_stays_unused_after_others_have_boarded_theirs() {
    let mut rig = after(&[(LOW, used()), (LOW, used()), (A, closing_on(CALL))]);
    assert_eq!(rig.group.waiting_since(CALL), Some(START + 20.0));
    rig.stop(A, CALL, closing_on(CALL));
    rig.press(CALL);
    assert_eq!(rig.group.waiting_since(CALL), Some(START + 20.0));
}

#[test]
fn a_button_that_is_pressed_in_front_of_an_open_car_which_stays_unused_gains_no_age() {
    let mut rig = after(&[]);
    rig.report(A, braking_for(CALL).bound_for([5]));
    for _ in 0..2 {
        rig.jump(10.0);
        rig.report(A, open_for(CALL).bound_for([5]).answering(rig.lit(CALL).id));
        rig.press(CALL);
    }
    rig.report(A, closing_on(CALL).bound_for([5]));
    assert_eq!(rig.group.waiting_since(CALL), Some(rig.now));
}
