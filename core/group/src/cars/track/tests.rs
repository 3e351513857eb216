use hoistway_dispatch::Demand;
use hoistway_model::Landing;

use super::*;
use crate::rig::*;

const CALL: HallCall = up(3);
/// From when the last person is through until the doors are shut.
const SHUTTING_S: f64 = DOORS.dwell_s + DOORS.close_s;

/// The track of car A.
struct Followed {
    track: Track,
    forecast: Forecast,
    now: Time,
}

impl Followed {
    /// A car that has reported these states, with no time between them.
    fn through(states: impl IntoIterator<Item = CarState>) -> Self {
        let forecast = Forecast::unlearnt(&building());
        let mut car = Self { track: Track::new(Level(0), START), forecast, now: START };
        states.into_iter().for_each(|state| car.report(state));
        car
    }

    /// A car that has just opened at 3, where all of its riders get out.
    fn unloading(riders: u32) -> Self {
        let arriving = braking_for(CALL).bound_for([3]).carrying(riders);
        Self::through([arriving, open_for(CALL).carrying(riders)])
    }

    fn report(&mut self, state: CarState) {
        self.track.update(&spec(A), &self.forecast, state, self.now);
    }

    fn wait(&mut self, seconds: f64) {
        self.now = self.now + seconds;
    }

    fn answer(&mut self, call: HallCall) {
        self.answer_after(call, 0.0);
    }

    /// Answers a call that has been lit for as long as it takes `others` to join the first caller.
    fn answer_after(&mut self, call: HallCall, others: f64) {
        let mut demand = Demand::new(building(), self.now);
        demand.board(call, 10.0);
        let forecast = demand.forecast();
        let since = self.now + -others / forecast.rate_per_s(call);
        self.track.answer(call, since, &forecast, self.now);
    }

    /// Begins to close, and gives the stop that this ends.
    fn close(&mut self) -> Visit {
        self.report(CarState { doors: Doors::Closing, ..self.track.state.clone() });
        self.track.finish_visit(&spec(A), self.now).unwrap()
    }

    fn view(&self) -> CarView {
        self.track.view(&spec(A), self.now)
    }

    #[track_caller]
    fn assert_open(&self, shut_in_s: f64, still_to_board: f64) {
        let Phase::Open { ready_s, boarding } = self.view().phase else { panic!("it is not open") };
        assert_near(ready_s, shut_in_s);
        assert_near(boarding, still_to_board);
    }
}

#[test]
fn a_flight_is_timed_from_its_start_however_many_floors_it_passes() {
    let mut car = Followed::through([idle(2), flying(Up, 3)]);
    car.wait(FLOOR_S);
    car.report(flying(Up, 4));
    assert_eq!(car.view().level, Level(4));
    assert_eq!(car.view().phase, Phase::Flying { from: Level(2), started_s: -FLOOR_S });
}

#[test]
fn a_late_car_that_can_still_stop_is_taken_to_be_at_its_braking_point() {
    let mut car = Followed::through([flying(Up, 1)]);
    car.wait(60.0);
    let brake_s = spec(A).flight(Level(0), Level(1)).brake_s;
    assert_eq!(car.view().phase, Phase::Flying { from: Level(0), started_s: -brake_s });
}

#[test]
fn a_braking_car_is_ready_when_its_flight_ends() {
    let mut car = Followed::through([flying(Up, 1)]);
    car.wait(10.0);
    for _heartbeat in 0..2 {
        car.report(braking_for(CALL));
        assert_eq!(car.view().phase, Phase::Closed { ready_s: flight_s(3) - 10.0 });
    }
    car.wait(60.0);
    assert_eq!(car.view().phase, Phase::Closed { ready_s: 0.0 });
}

#[test]
fn a_halt_that_fell_between_two_states_still_begins_a_new_flight() {
    let mut car = Followed::through([flying(Up, 1), braking_for(CALL)]);
    car.wait(30.0);
    car.report(flying(Up, 4));
    assert_eq!(car.view().phase, Phase::Flying { from: Level(3), started_s: 0.0 });
}

#[test]
fn turning_round_delays_a_car_unless_it_has_stood_idle() {
    let phase_after =
        |halt| Followed::through([braking_for(CALL), halt, flying(Down, 2)]).view().phase;
    let starts_in = |started_s| Phase::Flying { from: Level(3), started_s };
    assert_eq!(phase_after(CarState { lantern: Some(Down), ..idle(3) }), starts_in(TURN_S));
    assert_eq!(phase_after(idle(3)), starts_in(0.0));
}

#[test]
fn a_car_is_headed_the_way_it_moves_until_it_brakes_and_then_the_way_it_shows() {
    let heading =
        |state| Followed::through([CarState { lantern: Some(Down), ..state }]).view().heading;
    assert_eq!(heading(flying(Up, 3)), Some(Up));
    assert_eq!(heading(braking_for(CALL)), Some(Down));
    assert_eq!(heading(idle(3)), Some(Down));
}

#[test]
fn the_view_shows_the_way_a_car_came_its_car_calls_and_that_it_is_full() {
    let view = Followed::through([flying(Up, 3).bound_for([5, 7]).full()]).view();
    assert_eq!((view.came, view.car_calls, view.full), (Some(Up), floors([5, 7]), true));
}

#[test]
fn a_closing_car_is_ready_when_its_doors_are_shut() {
    let mut car = Followed::through([open_for(CALL)]);
    car.wait(5.0);
    car.close();
    car.wait(1.0);
    car.report(closing_on(CALL));
    assert_eq!(car.view().phase, Phase::Closed { ready_s: DOORS.close_s - 1.0 });
    car.report(idle(3));
    assert_eq!(car.view().phase, Phase::Closed { ready_s: 0.0 });
}

#[test]
fn a_stop_at_which_nobody_is_expected_takes_one_cycle_of_the_doors() {
    let mut car = Followed::through([open_for(CALL)]);
    car.assert_open(DOORS.cycle_s(), 0.0);
    car.wait(60.0);
    car.assert_open(DOORS.close_s, 0.0);
}

#[test]
fn a_stop_allows_for_the_riders_who_are_still_to_leave() {
    let mut car = Followed::unloading(4);
    car.assert_open(DOORS.cycle_s() + 4.0 * DOORS.transfer_s, 0.0);
    car.wait(DOORS.open_s);
    car.report(open_for(CALL).carrying(3));
    // One is in the doorway, and three are behind.
    car.assert_open((1.0 + 3.0) * DOORS.transfer_s + SHUTTING_S, 0.0);
}

#[test]
fn riders_are_still_expected_to_leave_at_the_instant_that_the_doors_are_fully_open() {
    let mut car = Followed::unloading(4);
    car.wait(DOORS.open_s);
    car.assert_open(4.0 * DOORS.transfer_s + SHUTTING_S, 0.0);
}

#[test]
fn once_someone_boards_nobody_else_is_expected_to_leave() {
    let mut car = Followed::unloading(4);
    car.report(open_for(CALL).carrying(5));
    car.assert_open(DOORS.transfer_s + SHUTTING_S, 0.0);
}

#[test]
fn a_stop_allows_for_the_first_caller_and_those_who_have_come_since() {
    let mut car = Followed::through([open_for(CALL).carrying(0)]);
    car.answer_after(CALL, 2.0);
    car.assert_open(DOORS.cycle_s() + 3.0 * DOORS.transfer_s, 3.0);
    car.report(open_for(CALL).carrying(1));
    car.assert_open((1.0 + 2.0) * DOORS.transfer_s + SHUTTING_S, 2.0);
}

#[test]
fn no_more_are_expected_to_board_than_fit_once_the_riders_have_left() {
    let mut car = Followed::unloading(4);
    car.answer_after(CALL, 50.0);
    let room = f64::from(CAPACITY);
    car.assert_open(DOORS.cycle_s() + (4.0 + room) * DOORS.transfer_s, room);
}

#[test]
fn riders_who_stay_take_up_room() {
    let mut car =
        Followed::through([idle(3).carrying(CAPACITY - 2), open_for(CALL).carrying(CAPACITY - 2)]);
    car.answer_after(CALL, 50.0);
    car.assert_open(DOORS.cycle_s() + 2.0 * DOORS.transfer_s, 2.0);
}

#[test]
fn once_the_doorway_is_quiet_nobody_else_is_expected() {
    let mut car = Followed::unloading(4);
    car.answer_after(CALL, 2.0);
    car.wait(DOORS.open_s + MOMENT_S);
    car.report(open_for(CALL).carrying(4));
    car.assert_open(SHUTTING_S - MOMENT_S, 0.0);
}

#[test]
fn a_stop_lasts_until_the_doors_begin_to_close() {
    let mut car = Followed::through([braking_for(CALL), open_for(CALL)]);
    assert!(car.track.finish_visit(&spec(A), car.now).is_none());
    car.wait(5.0);
    let Visit { landing: floor, opened, came, lantern, .. } = car.close();
    assert_eq!((floor, opened, came, lantern), (Landing(3), START, Some(Up), Some(Up)));
}

#[test]
fn a_stop_is_over_if_the_car_is_next_seen_open_elsewhere() {
    let mut car = Followed::through([open_for(CALL), open_for(up(5))]);
    car.answer(up(5));
    let visit = car.track.finish_visit(&spec(A), car.now).unwrap();
    assert_eq!(visit.landing, Landing(3));
    assert!(visit.answered.is_none());
}

#[test]
fn an_answer_makes_a_stop_even_if_the_doors_were_never_seen_open() {
    let mut car = Followed::through([flying(Up, 4)]);
    car.answer(CALL);
    let visit = car.track.finish_visit(&spec(A), car.now).unwrap();
    assert_eq!((visit.landing, visit.lantern), (Landing(3), Some(Up)));
}

#[test]
fn a_stop_belongs_to_the_first_call_that_it_answered() {
    let mut car = Followed::through([open_for(CALL)]);
    car.answer(CALL);
    car.report(open_for(down(3)));
    car.answer(down(3));
    assert_eq!(car.close().lantern, Some(Up));
}

#[test]
fn people_are_counted_by_the_change_in_load() {
    let mut car = Followed::through([5, 3, 2, 4, 6].map(|people| open_for(CALL).carrying(people)));
    let visit = car.close();
    assert_near(visit.alighted, 5.0 - 2.0);
    assert_near(visit.boarded, 6.0 - 2.0);
}

/// The people counted in and out over 100 stops. At each, the load goes through `people`, is read
/// six times for each of them, and has a tare of half a person.
fn counted_with_noise(spread_percent: f64, people: &[u32]) -> [f64; 2] {
    let (mut car, mut noise) = (Followed::through([]), noise(spread_percent));
    let mut counted = [0.0; 2];
    for _stop in 0..100 {
        let mut read = |car: &mut Followed, state: CarState, people: u32, times| {
            for _ in 0..times {
                car.report(state.clone().weighing(f64::from(10 * people + 5) + noise()));
            }
        };
        read(&mut car, braking_for(CALL), people[0], 10);
        people.iter().for_each(|&people| read(&mut car, open_for(CALL), people, 6));
        read(&mut car, open_for(CALL), people[people.len() - 1], 10);
        let visit = car.close();
        counted = [counted[0] + visit.boarded, counted[1] + visit.alighted];
    }
    counted
}

#[test]
fn noise_in_the_load_is_not_counted_as_people() {
    for (spread_percent, most) in [(1.7, 2.0), (5.1, 25.0)] {
        let counted = counted_with_noise(spread_percent, &[4, 4, 4]);
        assert!(counted.iter().all(|&people| people <= most), "{spread_percent}%: {counted:?}");
    }
}

#[test]
fn people_are_still_counted_through_noise() {
    for (spread_percent, off_by) in [(1.7, 5.0), (5.1, 40.0)] {
        let [boarded, alighted] = counted_with_noise(spread_percent, &[5, 4, 3, 2, 3, 4, 5, 6]);
        let is_near = (boarded - 400.0).abs() <= off_by && (alighted - 300.0).abs() <= off_by;
        assert!(is_near, "{spread_percent}%: {boarded} in, {alighted} out");
    }
}

#[test]
fn a_car_whose_doors_open_as_it_levels_is_at_its_stop() {
    let levelling = CarState { doors: Doors::Opening, ..braking_for(CALL) };
    Followed::through([braking_for(CALL), levelling]).assert_open(DOORS.cycle_s(), 0.0);
}

#[test]
fn a_car_that_relevels_with_open_doors_has_not_turned_round() {
    let relevelling = CarState { moving: Some(Down), ..open_for(CALL) };
    let view = Followed::through([braking_for(CALL), open_for(CALL), relevelling]).view();
    assert_eq!((view.came, view.heading), (Some(Up), Some(Up)));
}

#[test]
fn a_new_car_call_at_the_same_load_means_that_one_left_and_one_boarded() {
    let open = || open_for(CALL).carrying(2);
    let visit = Followed::through([open(), open().bound_for([7])]).close();
    assert_eq!((visit.alighted, visit.boarded), (1.0, 1.0));
}

#[test]
fn a_car_that_cannot_weigh_counts_people_by_their_car_calls() {
    let states = [braking_for(CALL).bound_for([3]), open_for(CALL).bound_for([5, 7])];
    let visit = Followed::through(states).close();
    assert_near(visit.alighted, RIDERS_PER_CAR_CALL);
    assert_near(visit.boarded, 2.0 * RIDERS_PER_CAR_CALL);
}

#[test]
fn a_car_that_cannot_weigh_counts_one_caller_even_if_no_button_is_pressed() {
    let mut car = Followed::through([open_for(CALL)]);
    car.answer_after(CALL, 2.0);
    assert_eq!(car.close().boarded, 1.0);
}

#[test]
fn riders_are_told_by_the_full_switch_or_else_the_load_or_else_the_car_calls() {
    let riders = |state| Followed::through([state]).view().riders;
    let bound = || idle(0).bound_for([5, 7]);
    assert_near(riders(bound().carrying(4).full()), CAPACITY.into());
    assert_near(riders(bound().carrying(4)), 4.0);
    assert_near(riders(bound()), 2.0 * RIDERS_PER_CAR_CALL);
}

#[test]
fn a_car_that_is_not_full_has_room_for_one_however_many_its_car_calls() {
    assert_near(riders(&spec(A), &idle(0).bound_for(1..=9), None), f64::from(CAPACITY - 1));
}

#[test]
fn a_load_that_is_bound_for_no_floor_is_no_rider() {
    assert_eq!(Followed::through([idle(0).carrying(4)]).view().riders, 0.0);
}
