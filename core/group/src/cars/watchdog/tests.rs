use hoistway_model::CallId;

use super::*;
use crate::rig::*;

const HELD: CallId = CallId(1);

/// The watchdog of car A, which holds the up call at 3.
struct Watched {
    watchdog: Watchdog,
    state: CarState,
    now: Time,
}

impl Watched {
    fn new(state: CarState) -> Self {
        let mut watchdog = Watchdog::Resting;
        watchdog.expect(Some(Task::ServeCalls), &spec(A), &state, START);
        Self { watchdog, state, now: START }
    }

    /// A car that stayed in this state until it was overdue.
    fn stuck(state: CarState) -> Self {
        let mut car = Self::new(state);
        car.wake();
        car
    }

    fn report(&mut self, state: CarState) {
        self.watchdog.observe(&spec(A), &Change::of(&self.state, &state), &assignment(), self.now);
        self.state = state;
    }

    /// Goes on to the next wake, and says how long that took.
    fn wake(&mut self) -> f64 {
        let before = std::mem::replace(&mut self.now, self.watchdog.next_wake());
        self.watchdog.wake(&spec(A), &self.state, self.now);
        self.now - before
    }

    fn is_stuck(&self) -> bool {
        self.watchdog.is_stuck()
    }
}

fn assignment() -> Assignment {
    Assignment { hall_calls: vec![(HELD, up(3))], ..Assignment::default() }
}

#[test]
fn a_car_with_work_is_stuck_once_its_time_and_the_grace_have_passed() {
    let mut car = Watched::new(idle(0));
    assert!(!car.is_stuck());
    assert_eq!(car.wake(), TURN_S + GRACE_S);
    assert!(car.is_stuck());
}

#[test]
fn more_work_does_not_restart_the_clock_and_no_work_stops_it() {
    let mut watchdog = Watched::new(idle(0)).watchdog;
    watchdog.expect(Some(Task::ServeCalls), &spec(A), &idle(0), START + 5.0);
    assert_eq!(watchdog.next_wake(), START + TURN_S + GRACE_S);
    watchdog.expect(None, &spec(A), &idle(0), START + 6.0);
    assert_eq!(watchdog.next_wake(), Time::NEVER);
}

#[test]
fn progress_restarts_the_clock() {
    let mut car = Watched::new(idle(0));
    car.now = START + 5.0;
    car.report(flying(Up, 1));
    assert_eq!(car.wake(), TURN_S + flight_s(1) + GRACE_S);
}

#[test]
fn doors_that_open_earn_the_time_of_a_stop_but_do_not_restart_the_clock() {
    let mut car = Watched::new(idle(3));
    car.now = START + 5.0;
    car.report(open_for(up(3)));
    assert_eq!(car.watchdog.next_wake(), START + allowed_s(&spec(A), &car.state) + GRACE_S);
}

#[test]
fn an_express_run_is_allowed_its_whole_flight() {
    let leaving_g = CarState { position: 0.0, ..flying(Up, 6) };
    assert_eq!(allowed_s(&spec(HIGH), &leaving_g), TURN_S + flight_s(6));
}

#[test]
fn a_car_that_is_nearly_at_a_floor_is_still_allowed_a_flight_of_one() {
    let nearly_there = CarState { position: 2.9, ..braking_for(up(3)) };
    assert_eq!(allowed_s(&spec(A), &nearly_there), TURN_S + flight_s(1));
}

#[test]
fn an_open_car_is_allowed_one_transfer_if_it_weighs_and_two_carfuls_if_not() {
    let transfers = |state| (allowed_s(&spec(A), &state) - DOORS.cycle_s()) / DOORS.transfer_s;
    assert_eq!(transfers(open_for(up(3)).carrying(0)), 1.0);
    assert_eq!(transfers(open_for(up(3))), f64::from(2 * CAPACITY));
}

#[test]
fn a_car_that_cannot_weigh_is_allowed_a_dwell_for_each_who_might_follow_its_first_rider() {
    let mut car = Watched::stuck(open_for(up(3)).bound_for([7]));
    assert!(car.watchdog.is_lingering() && !car.is_stuck());
    assert_near(car.wake(), f64::from(CAPACITY - 1) * DOORS.dwell_s);
    assert!(car.is_stuck());
    assert!(Watched::stuck(open_for(up(3)).bound_for([7]).carrying(1)).is_stuck());
}

#[test]
fn a_car_that_passes_its_call_is_stuck_at_once() {
    let mut car = Watched::new(flying(Up, 3));
    car.report(flying(Up, 4));
    assert!(car.is_stuck());
}

#[test]
fn a_stuck_car_is_asked_to_run_to_the_next_floor_after_a_pause() {
    for (at, to) in [(3, 4), (9, 8)] {
        let mut car = Watched::stuck(idle(at));
        assert_eq!(car.watchdog.trial(), None);
        assert_eq!(car.wake(), FIRST_PAUSE_S);
        assert_eq!(car.watchdog.trial(), Some(Level(to)));
    }
}

#[test]
fn a_trial_is_withdrawn_after_the_time_for_a_stop_and_a_flight() {
    let mut car = Watched::stuck(idle(3));
    car.wake();
    assert_eq!(car.wake(), DOORS.cycle_s() + TURN_S + flight_s(1) + GRACE_S);
    assert_eq!(car.watchdog.trial(), None);
}

#[test]
fn the_pauses_between_trials_double_up_to_the_longest() {
    let mut car = Watched::stuck(idle(3));
    for times in [1.0, 2.0, 4.0, 8.0, 16.0, 32.0] {
        assert_eq!(car.wake(), LONGEST_PAUSE_S.min(times * FIRST_PAUSE_S));
        car.wake();
    }
}

#[test]
fn a_stuck_car_with_car_calls_is_given_no_trial() {
    let mut car = Watched::stuck(idle(3).bound_for([7]));
    car.wake();
    assert_eq!(car.watchdog.trial(), None);
}

#[test]
fn a_car_whose_doors_stayed_open_recovers_when_they_are_shut() {
    let mut car = Watched::stuck(open_for(up(3)));
    car.report(closing_on(up(3)));
    assert!(car.is_stuck());
    car.report(idle(3));
    assert!(!car.is_stuck());
}

#[test]
fn a_car_whose_doors_shut_and_opened_again_does_not_recover_by_shutting_them() {
    let mut car = Watched::new(open_for(up(3)));
    car.report(idle(3));
    car.report(open_for(up(3)));
    car.wake();
    car.report(idle(3));
    assert!(car.is_stuck());
}

#[test]
fn a_car_that_stood_still_recovers_when_it_reaches_another_floor() {
    let mut car = Watched::stuck(idle(0));
    car.report(flying(Up, 1));
    assert!(car.is_stuck());
    car.report(flying(Up, 2));
    assert!(!car.is_stuck());
}

#[test]
fn a_car_that_passed_a_call_recovers_only_by_halting_at_its_trial_floor() {
    let mut car = Watched::new(flying(Up, 3));
    car.report(flying(Up, 4));
    car.report(idle(6));
    car.wake();
    for on_the_way in [idle(6), flying(Up, 7)] {
        car.report(on_the_way);
        assert!(car.is_stuck());
    }
    car.report(idle(7));
    assert!(!car.is_stuck());
}

#[test]
fn a_stuck_car_recovers_when_a_fault_is_cleared() {
    let mut car = Watched::stuck(idle(0));
    for _heartbeat in 0..2 {
        car.report(idle(0).faulted());
        assert!(car.is_stuck());
    }
    car.report(idle(0));
    assert!(!car.is_stuck());
}
