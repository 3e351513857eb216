use hoistway_dispatch::{Kind, Objective, Phase, Settings};
use hoistway_model::CarState;

use super::*;
use crate::rig::*;

/// Every car can answer it.
const CALL: HallCall = up(0);
/// Every car but A.
const OTHERS: [CarId; 3] = [B, LOW, HIGH];

/// Car A leaves full for these floors after `boarded` got in. The button is pressed again, and is
/// given to B.
fn after_a_filled(mut rig: Rig, boarded: u32, bound_for: &[u8]) -> Rig {
    rig.report(A, idle(0).carrying(CAPACITY - boarded));
    let id = rig.press(CALL);
    rig.report(A, open_for(CALL).carrying(CAPACITY - boarded).answering(id));
    rig.report(A, closing_on(CALL).carrying(CAPACITY).full().bound_for(bound_for.to_vec()));
    rig.give(CALL, B);
    rig
}

/// B has the lit call, and LOW an extra one.
fn crowded() -> Rig {
    after_a_filled(Rig::new(), CAPACITY, &[3])
}

fn coming(rig: &Rig) -> Vec<CarId> {
    OTHERS.into_iter().filter(|&car| rig.held_by(car) == [CALL]).collect()
}

fn answer_own_call(rig: &mut Rig, car: CarId) {
    rig.report(car, open_for(CALL).answering(rig.group.assignment(car).hall_calls[0].0));
}

#[test]
fn the_more_people_filled_a_car_the_more_cars_are_sent() {
    for (boarded, expected) in [(3, &OTHERS[..1]), (4, &OTHERS[..2]), (7, &OTHERS[..])] {
        assert_eq!(coming(&after_a_filled(Rig::new(), boarded, &[])), expected, "{boarded}");
    }
}

#[test]
fn people_whom_the_learnt_demand_accounts_for_are_no_crowd() {
    let coming_if_expected = |people: f64| {
        let mut rig = Rig::new();
        rig.group.traffic.demand.board(CALL, 10.0);
        rig.group.traffic.update_forecast(rig.now);
        rig.press(CALL);
        rig.jump(people / rig.group.traffic.forecast.rate_per_s(CALL));
        rig.stop(A, CALL, closing_on(CALL).full());
        rig.give(CALL, B);
        coming(&rig)
    };
    assert_eq!([4.0, 5.0].map(coming_if_expected), [&OTHERS[..2], &OTHERS[..1]]);
}

#[test]
fn a_steady_peak_is_a_crowd_once_cars_could_hardly_carry_it_one_after_another() {
    // A car loads in 19.5 s, so one doorway passes about 0.51 people a second.
    let coming_at = |rate_per_s: f64| {
        let mut rig = Rig::new();
        while rig.group.traffic.forecast.rate_per_s(CALL) < rate_per_s {
            rig.group.traffic.demand.board(CALL, 1.0);
            rig.group.traffic.forecast = rig.group.traffic.demand.forecast().into();
        }
        rig.press(CALL);
        rig.jump(20.0);
        rig.stop(A, CALL, closing_on(CALL).full());
        rig.give(CALL, B);
        coming(&rig)
    };
    assert_eq!([0.38, 0.48].map(coming_at), [&OTHERS[..1], &OTHERS[..]]);
}

#[test]
fn a_car_that_cannot_weigh_is_taken_to_have_filled_the_room_that_it_had() {
    let mut rig = Rig::new();
    rig.press(CALL);
    rig.stop(A, CALL, closing_on(CALL).full().bound_for([3]));
    rig.give(CALL, B);
    assert_eq!(coming(&rig), [B, LOW]);
}

#[test]
fn an_extra_car_must_serve_the_floors_that_the_crowd_has_asked_for() {
    assert_eq!(coming(&after_a_filled(Rig::new(), CAPACITY, &[7])), [B, HIGH]);
}

#[test]
fn the_nearest_free_car_is_sent_and_none_that_has_work() {
    let extra_if_low_is = |state: CarState| {
        let mut rig = Rig::new();
        rig.report(HIGH, idle(6));
        rig.report(LOW, state);
        coming(&after_a_filled(rig, 4, &[]))[1]
    };
    assert_eq!(extra_if_low_is(idle(5)), LOW);
    for busy in [idle(0).bound_for([2]), idle(0).faulted(), idle(0).full()] {
        assert_eq!(extra_if_low_is(busy), HIGH);
    }
}

#[test]
fn no_extra_car_is_sent_while_a_call_elsewhere_is_late() {
    let coming_after = |wait_s| {
        let mut rig = Rig::new();
        rig.press(down(9));
        rig.wait(wait_s);
        coming(&after_a_filled(rig, CAPACITY, &[3]))
    };
    assert_eq!([LATE_S, LATE_S + MOMENT_S].map(coming_after), [&OTHERS[..2], &OTHERS[..1]]);
}

#[test]
fn the_papers_methods_and_the_other_heuristics_send_one_car() {
    let under = |dispatcher| Settings { dispatcher, ..Settings::default() };
    let span = Settings { objective: Objective::Span, ..under(Kind::Ga) };
    let heuristics = [Kind::Sweep, Kind::Collective, Kind::Nearest, Kind::Eta].map(under);
    assert!(!heuristics.iter().chain([&span]).any(Settings::sends_extra_cars));

    let mut rig = Rig::new();
    rig.group.cx.settings.crowd_rule = false;
    assert_eq!(coming(&after_a_filled(rig, CAPACITY, &[])), [B]);
}

#[test]
fn an_extra_call_has_its_own_id_and_its_answer_darkens_no_button() {
    let mut rig = crowded();
    rig.catch_up();
    answer_own_call(&mut rig, LOW);
    assert_eq!((rig.lit_calls(), rig.held_by(LOW), rig.events()), (vec![CALL], vec![], vec![]));
}

#[test]
fn a_car_that_opens_for_an_extra_call_is_expected_to_fill() {
    let mut rig = crowded();
    answer_own_call(&mut rig, LOW);
    let phase = rig.snapshot().cars[LOW.index()].phase;
    assert!(matches!(phase, Phase::Open { boarding, .. } if boarding == f64::from(CAPACITY)));
}

#[test]
fn extra_cars_keep_coming_while_another_loads() {
    let mut rig = crowded();
    answer_own_call(&mut rig, B);
    rig.wait(10.0);
    assert_eq!(coming(&rig), [LOW]);
}

#[test]
fn extra_cars_are_released_when_one_leaves_with_room() {
    let mut rig = crowded();
    rig.stop(B, CALL, closing_on(CALL).bound_for([3]));
    assert_eq!(coming(&rig), []);
}

#[test]
fn extra_cars_are_released_if_nobody_presses_again_after_a_full_car() {
    let mut rig = crowded();
    rig.stop(B, CALL, closing_on(CALL).full().bound_for([3]));
    rig.wait(SETUP.press_again_within_s() - MOMENT_S);
    assert_eq!(coming(&rig), [LOW]);
    rig.wait(MOMENT_S);
    assert_eq!(coming(&rig), []);
}

#[test]
fn cancelling_the_call_or_a_fire_recall_releases_the_extra_cars() {
    let (mut cancelled, mut recalled) = (crowded(), crowded());
    cancelled.tell(Cancel(CALL));
    recalled.tell(SetFireRecall(true));
    assert_eq!((coming(&cancelled), coming(&recalled)), (vec![], vec![]));
}

#[test]
fn an_extra_car_is_not_parked_or_given_its_crowds_own_call_but_another_call_may_take_it() {
    let mut rig = crowded();
    assert!(!rig.candidates(CALL).contains(LOW));
    rig.park(LOW, 4);
    assert_eq!(rig.group.assignment(LOW).run_to, None);

    rig.give(up(2), LOW);
    assert_eq!(rig.held_by(LOW), [up(2)]);
}

#[test]
fn a_car_that_leaves_service_loses_its_extra_call() {
    let mut rig = crowded();
    rig.report(LOW, idle(0).faulted());
    assert_eq!(coming(&rig), [B]);
}
