use hoistway_model::{CarState, Mode};

use super::*;
use crate::{Station, rig::*};

fn asked(rig: &mut Rig) -> Vec<(Ask, HallCall)> {
    rig.requests.drain(..).map(|it| (it.0, it.1)).collect()
}

#[test]
fn a_press_is_placed_once_and_the_lamp_follows_the_controller() {
    let mut rig = Rig::new(&[]);
    rig.press(down(4));
    rig.press(up(5));
    assert_eq!(asked(&mut rig), [(Ask::Press, down(4))], "the top floor has no up button");
    for (lit, is_on) in [(&[down(4)][..], true), (&[], false)] {
        rig.light(lit);
        rig.wait(POLL_S);
        assert_eq!(rig.board.is_lamp_on(down(4)), Some(is_on));
    }
}

#[test]
fn a_press_is_sent_again_under_its_serial_until_it_is_answered() {
    let mut rig = Rig::new(&[]);
    rig.outcome = Outcome::Failed;
    rig.press(down(4));
    rig.wait(1.0);
    assert_eq!(rig.board.is_lamp_on(down(4)), Some(true));
    rig.outcome = Outcome::Answered;
    rig.wait(1.0);
    let sent = std::mem::take(&mut rig.requests);
    rig.wait(5.0);
    assert!(sent.len() > 3 && sent.iter().all(|it| *it == sent[0]) && rig.requests.is_empty());
}

#[test]
fn a_button_that_is_held_is_pressed_again_only_while_its_call_is_dark() {
    let mut rig = Rig::new(&[]);
    rig.board.press(up(1), Time::NEVER);
    rig.wait(0.5);
    rig.light(&[up(1)]);
    rig.wait(10.0);
    assert_eq!(asked(&mut rig).len(), 1);
    rig.light(&[]);
    rig.wait(1.5);
    assert_eq!(asked(&mut rig).len(), 1);
}

#[test]
fn a_call_that_a_restarted_controller_lacks_is_placed_again() {
    let mut rig = Rig::new(&[]);
    rig.light(&[up(1), up(2)]);
    rig.gateway.lose_group(rig.now);
    rig.light(&[up(2)]);
    rig.wait(POLL_S);
    assert_eq!(asked(&mut rig), [(Ask::Press, up(1))]);
}

#[test]
fn the_heartbeat_stops_whenever_the_buttons_would_not_be_served() {
    let view = |fire_recall, has_cars| GroupView { lit: Vec::new(), fire_recall, has_cars };
    let mishaps: [&dyn Fn(&mut Rig); 5] = [
        &|rig| rig.failing.push((Station::Landings, silence())),
        &|rig| rig.gateway.see_group(view(true, true), rig.now),
        &|rig| rig.gateway.see_group(view(false, false), rig.now),
        &|rig| rig.gateway.set_watching(true),
        &|rig| {
            rig.gateway.lose_group(rig.now);
            [A, B]
                .into_iter()
                .for_each(|car| rig.show(car, CarState { mode: Mode::OutOfService, ..idle(0) }));
        },
    ];
    for (number, mishap) in mishaps.into_iter().enumerate() {
        let mut rig = Rig::new(&[]);
        assert!(rig.beats());
        mishap(&mut rig);
        assert!(!rig.beats(), "{number}");
    }
}

#[test]
fn the_heartbeat_goes_on_without_a_controller_while_a_car_can_be_handed_calls() {
    let mut rig = Rig::new(&[]);
    rig.gateway.lose_group(rig.now);
    rig.failing.push((Station::Car(A), silence()));
    assert!(rig.beats());
}

#[test]
fn the_first_car_tells_that_the_buttons_cannot_be_read_and_stays_in_service() {
    let mut rig = Rig::new(&[]);
    rig.failing.push((Station::Landings, silence()));
    rig.wait(1.0);
    assert!(
        rig.state(A).trouble.as_ref().unwrap().starts_with("the hall buttons")
            && rig.state(A).accepts_hall_calls
    );
}

fn watching_a_lit_lamp(call: HallCall) -> Rig {
    let mut rig = Rig::unstarted(&[], true);
    rig.join();
    rig.board.set_lamp(call, true);
    rig.wait(2.0 * POLL_S);
    assert_eq!(asked(&mut rig), [(Ask::Press, call)]);
    rig.light(&[call]);
    rig
}

#[test]
fn a_watched_lamp_that_goes_out_ends_its_call() {
    let mut rig = watching_a_lit_lamp(up(3));
    rig.board.set_lamp(up(3), false);
    rig.wait(SETTLING_S + 3.0 * POLL_S);
    assert_eq!((asked(&mut rig), rig.writes), (vec![(Ask::DarkLamp, up(3))], vec![]));
}

#[test]
fn a_car_that_slows_for_a_watched_call_is_given_the_time_to_answer_it() {
    let mut rig = watching_a_lit_lamp(up(3));
    rig.show(B, passing(2, Up));
    rig.board.set_lamp(up(3), false);
    rig.wait(ARRIVAL_S - 1.0);
    rig.light(&[]);
    rig.wait(ARRIVAL_S);
    assert_eq!(asked(&mut rig), []);
}
