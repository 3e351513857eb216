//! A group that only watches, and one that watches some of its cars.

use hoistway_model::{Abilities, CarState, DestinationCall, Landing, Limitations, Mode};

use crate::{Availability, Booking, GroupSetup, Output, Refusal, rig::*};

fn watching() -> Rig {
    Rig::with(GroupSetup { is_watching: true, ..SETUP })
}

#[test]
fn no_car_is_asked_for_anything_or_found_stuck() {
    let mut rig = watching();
    let able =
        Abilities { refuses_locked_floors: true, can_be_reserved: true, ..Abilities::default() };
    rig.group.set_abilities(A, able, rig.now);
    rig.press(up(3));
    rig.tell(SetLock(Landing(5), true));
    rig.park(A, 4);
    rig.report(B, open_for(up(0)).bound_for([7]));
    rig.wait(3600.0);
    assert!(rig.snapshot().calls.is_empty());
    assert!(!rig.outputs().iter().any(|it| matches!(it, Output::Assign(..) | Output::Stuck(..))));
    assert_eq!((rig.availability(B), rig.group.cars_in_service()), (Availability::Watched, 4));
    assert!(rig.ask(PressInCar(A, Landing(2))).is_err());
    assert!(rig.ask(Reserve("robot".to_owned(), Booking::at(Landing(2)))).is_err());
}

#[test]
fn a_keypad_is_refused_where_every_car_is_watched() {
    let mut rig = Rig::with_keypads(0.0);
    for car in [A, B] {
        rig.limit(car, Limitations { only_watched: true, ..Limitations::default() });
    }
    let keyed = rig.ask(Key(DestinationCall::new(Landing(0), Landing(9))));
    assert!(matches!(keyed, Err(Refusal::Limited(_))));
}

#[test]
fn a_call_ends_when_any_car_opens_for_it() {
    let mut rig = watching();
    [up(3), down(3)].into_iter().for_each(|call| _ = rig.press(call));
    rig.catch_up();
    rig.wait(20.0);
    rig.report(A, CarState { mode: Mode::Inspection, ..open_for(up(3)) });
    rig.report(B, open_for(down(3)));
    let [Output::Served(served)] = rig.events()[..] else { panic!("it is not served once") };
    assert_eq!((served.car, served.answered_at - served.since), (B, 20.0));
    assert_eq!(rig.lit_calls(), [up(3)]);
}

#[test]
fn a_car_with_no_lantern_answers_one_call_at_a_stop_and_first_that_of_its_way() {
    let mut rig = watching();
    [up(3), down(3)].into_iter().for_each(|call| _ = rig.press(call));
    rig.report(A, flying(Down, 3));
    for _ in 0..2 {
        rig.report(A, CarState { lantern: None, ..open_for(down(3)) });
    }
    assert_eq!(rig.lit_calls(), [up(3)]);
}

#[test]
fn a_car_that_has_filled_does_not_answer_those_whom_it_leaves() {
    let mut rig = watching();
    rig.report(A, open_for(up(0)));
    rig.report(A, open_for(up(0)).full());
    rig.press(up(0));
    rig.report(A, open_for(up(0)).full());
    assert_eq!(rig.lit_calls(), [up(0)]);
}

#[test]
fn a_lamp_that_goes_out_ends_its_call_only_while_no_car_is_worked() {
    let mut rig = watching();
    rig.press(up(3));
    assert!(rig.tell(SeeDarkLamp(up(3))) && rig.lit_calls().is_empty());

    let mut rig = Rig::new();
    rig.limit(A, Limitations { only_watched: true, ..Limitations::default() });
    rig.give(up(3), B);
    assert!(matches!(rig.ask(SeeDarkLamp(up(3))), Err(Refusal::NotWatching)));
}
