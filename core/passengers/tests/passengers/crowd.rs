use hoistway_model::{CarId, Direction, DoorEvent, HallCall, Landing, LandingSet, Step, Time};
use hoistway_passengers::{Action, Crowd, Habits, StuckButton};

use crate::{trips, zoned};

const A: CarId = CarId(0);
const B: CarId = CarId(1);
const C: CarId = CarId(2);
const UP: Option<Direction> = Some(Direction::Up);
const DOWN: Option<Direction> = Some(Direction::Down);
const LOBBY: HallCall = HallCall { landing: Landing(0), direction: Direction::Up };

struct Scene(Crowd);

impl Scene {
    fn new(rows: &[(f64, u8, u8)]) -> Self {
        Self(Crowd::new(zoned(), trips(rows)))
    }

    fn actions(&mut self, now: f64) -> Vec<Action> {
        self.0.advance(Time(now));
        std::iter::from_fn(|| self.0.poll_action()).collect()
    }

    /// Drops what people did before the doors opened.
    fn open(&mut self, car: CarId, floor: u8, lantern: Option<Direction>, now: f64) {
        self.actions(now);
        let event = DoorEvent::Opened { landing: Landing(floor), lantern, evacuate: false };
        assert_eq!(self.0.see(car, event, Time(now)), None);
    }

    fn steps(&mut self, car: CarId, now: f64) -> Vec<Step> {
        let steps = std::iter::from_fn(|| self.0.see(car, DoorEvent::Free, Time(now)));
        steps.map(|passage| passage.step).take_while(|&step| step != Step::Nobody).collect()
    }

    fn close(&mut self, car: CarId, now: f64) -> Vec<Action> {
        self.0.see(car, DoorEvent::Closing, Time(now));
        self.actions(now)
    }

    fn stop(&mut self, car: CarId, floor: u8, lantern: Option<Direction>, now: f64) -> Vec<Step> {
        self.open(car, floor, lantern, now);
        let steps = self.steps(car, now + 2.0);
        self.0.see(car, DoorEvent::Closing, Time(now + 5.0));
        steps
    }

    fn times(&self, person: usize) -> [Option<f64>; 3] {
        let outcome = self.0.outcomes()[person];
        [outcome.wait_s(), outcome.wait_to_board_s(), outcome.journey_s()]
    }
}

fn boards(floor: u8) -> Step {
    Step::Boards(Landing(floor))
}

#[test]
fn only_the_first_to_wait_presses() {
    let mut scene = Scene::new(&[(1.0, 0, 3), (2.0, 0, 4), (3.0, 0, 7)]);
    assert_eq!(scene.0.next_wake(), Time(1.0));
    assert_eq!(scene.actions(1.0), [Action::Press(LOBBY)]);
    assert_eq!(scene.actions(9.0), []);
    assert_eq!(scene.0.next_wake(), Time::NEVER);
}

#[test]
fn waits_and_journeys_end_as_the_doors_begin_to_open() {
    let mut scene = Scene::new(&[(1.0, 0, 3)]);
    assert_eq!(scene.stop(A, 0, UP, 10.0), [boards(3)]);
    assert_eq!(scene.stop(A, 3, None, 30.0), [Step::Leaves]);
    assert_eq!(scene.times(0), [Some(9.0), Some(11.0), Some(29.0)]);
    assert!(scene.0.is_done());
}

#[test]
fn someone_who_finds_the_doors_open_boards_without_a_call_or_a_wait() {
    let mut scene = Scene::new(&[(5.0, 0, 3)]);
    scene.open(A, 0, UP, 4.0);
    assert_eq!(scene.actions(5.0), [Action::Approach(A)]);
    assert_eq!(scene.steps(A, 6.0), [boards(3)]);
    assert_eq!(scene.close(A, 9.0), []);
    assert_eq!(scene.times(0), [Some(0.0), Some(1.0), None]);
}

#[test]
fn those_whom_a_full_car_leaves_press_again_as_it_closes() {
    let mut scene = Scene::new(&[(0.0, 0, 6), (0.0, 0, 2), (0.0, 0, 6), (4.0, 0, 6)]);
    scene.open(A, 0, UP, 1.0);
    assert_eq!(scene.steps(A, 3.0), [boards(6), boards(2)]);
    assert_eq!(scene.actions(5.0), []);
    assert_eq!(scene.close(A, 6.0), [Action::Press(LOBBY)]);
}

#[test]
fn someone_who_finds_an_open_car_full_presses_once() {
    let mut scene = Scene::new(&[(0.0, 0, 1), (0.0, 0, 2), (4.0, 0, 3)]);
    scene.open(A, 0, UP, 1.0);
    scene.steps(A, 3.0);
    assert_eq!(scene.actions(4.0), [Action::Press(LOBBY)]);
    assert_eq!(scene.close(A, 6.0), []);
}

#[test]
fn those_left_behind_turn_to_another_open_car_before_pressing() {
    let mut scene = Scene::new(&[(0.0, 0, 1), (0.0, 0, 2), (0.0, 0, 3)]);
    scene.open(A, 0, UP, 1.0);
    scene.steps(A, 3.0);
    scene.open(B, 0, UP, 5.0);
    assert_eq!(scene.close(A, 6.0), [Action::Approach(B)]);
    assert_eq!(scene.steps(B, 7.0), [boards(3)]);
}

#[test]
fn people_let_pass_a_car_that_does_not_serve_their_floor() {
    let mut scene = Scene::new(&[(0.0, 0, 3), (0.5, 0, 7)]);
    assert_eq!(scene.stop(C, 0, UP, 1.0), [boards(7)]);
    assert_eq!(scene.actions(6.0), [Action::Press(LOBBY)]);
}

#[test]
fn riders_leave_first_and_make_room() {
    let mut scene = Scene::new(&[(0.0, 0, 3), (0.0, 0, 5), (21.0, 3, 4)]);
    scene.stop(A, 0, UP, 1.0);
    scene.open(A, 3, UP, 20.0);
    assert_eq!(scene.actions(21.0), [Action::Approach(A)]);
    assert_eq!(scene.steps(A, 22.0), [Step::Leaves, boards(4)]);
}

#[test]
fn a_new_lantern_within_a_stop_keeps_the_first_opening_time() {
    let mut scene = Scene::new(&[(0.0, 3, 0), (0.0, 3, 5)]);
    scene.open(A, 3, None, 10.0);
    assert_eq!(scene.steps(A, 12.0), []);
    scene.open(A, 3, UP, 12.5);
    scene.open(A, 3, DOWN, 13.0);
    assert_eq!(scene.actions(13.0), [Action::Press(HallCall::new(Landing(3), Direction::Up))]);
    assert_eq!(scene.steps(A, 13.0), [boards(0)]);
    assert_eq!(scene.times(0), [Some(10.0), Some(13.0), None]);
    assert_eq!(scene.0.stops(), 1);
}

#[test]
fn the_evacuated_queue_again_and_finish_their_journey() {
    let mut scene = Scene::new(&[(0.0, 5, 0), (0.0, 5, 2)]);
    scene.stop(A, 5, DOWN, 1.0);
    let recall = DoorEvent::Opened { landing: Landing(0), lantern: None, evacuate: true };
    scene.0.see(A, recall, Time(20.0));
    assert_eq!(scene.steps(A, 22.0), [Step::Leaves; 2]);
    assert_eq!((scene.0.delivered(), scene.actions(22.0)), (1, vec![Action::Press(LOBBY)]));
    assert_eq!(scene.stop(B, 0, UP, 100.0), [boards(2)]);
    scene.stop(B, 2, None, 120.0);
    assert_eq!(scene.times(1), [Some(1.0), Some(3.0), Some(120.0)]);
}

#[test]
fn a_rider_carried_past_their_floor_leaves_on_the_way_back() {
    let mut scene = Scene::new(&[(0.0, 0, 3)]);
    scene.stop(A, 0, UP, 1.0);
    assert_eq!(scene.stop(A, 5, DOWN, 20.0), []);
    assert!(scene.0.riders(A).iter().eq([Landing(3)]) && !scene.0.is_done());
    assert_eq!(scene.stop(A, 3, DOWN, 40.0), [Step::Leaves]);
}

#[test]
fn a_dark_lamp_is_pressed_again_unless_a_car_stands_open() {
    let mut scene = Scene::new(&[(1.0, 0, 3)]);
    scene.0.see_dark(LOBBY, Time(0.0));
    assert_eq!(scene.actions(1.0), [Action::Press(LOBBY)]);
    scene.0.see_dark(LOBBY, Time(2.0));
    assert_eq!(scene.actions(2.0), [Action::Press(LOBBY)]);
    scene.open(C, 0, UP, 3.0);
    scene.0.see_dark(LOBBY, Time(3.0));
    assert_eq!(scene.actions(3.0), []);
    assert_eq!(scene.close(C, 8.0), [Action::Press(LOBBY)]);
}

#[test]
fn a_stuck_button_is_pressed_twice_a_second_until_it_comes_free() {
    let mut scene = Scene::new(&[]);
    scene.0.stick(&[StuckButton { call: LOBBY, from: Time(10.0), until: Time(11.2) }]);
    for due in [10.0, 10.5, 11.0] {
        assert_eq!(scene.0.next_wake(), Time(due));
        assert_eq!(scene.actions(due), [Action::Press(LOBBY)]);
    }
    assert_eq!((scene.0.next_wake(), scene.actions(20.0)), (Time::NEVER, vec![]));
}

/// Someone has boarded car A at G, at 12 s, and the doors have stayed open until they gave up.
fn abandoned(rows: &[(f64, u8, u8)]) -> (Scene, f64) {
    let mut scene = Scene::new(&[&[(1.0, 0, 3)], rows].concat());
    scene.open(A, 0, UP, 10.0);
    assert_eq!(scene.steps(A, 12.0), [boards(3)]);
    let gives_up_s = scene.0.next_wake().0;
    assert_eq!(scene.actions(gives_up_s), [Action::Approach(A)]);
    assert_eq!(scene.steps(A, gives_up_s), [Step::Leaves]);
    assert_eq!(scene.actions(gives_up_s), [Action::Press(LOBBY)]);
    (scene, gives_up_s)
}

#[test]
fn a_rider_steps_out_20_s_after_the_doors_should_have_begun_to_close_and_waits_on() {
    let (mut scene, gave_up_s) = abandoned(&[]);
    let doors = zoned().car(A).doors;
    assert_eq!(gave_up_s, 12.0 + (doors.transfer_s + doors.dwell_s + 20.0));
    assert_eq!(scene.times(0), [None; 3]);
    assert_eq!(scene.stop(B, 0, UP, 50.0), [boards(3)]);
    assert_eq!(scene.times(0), [Some(49.0), Some(51.0), None]);
}

#[test]
fn nobody_boards_an_abandoned_car_until_its_doors_have_closed() {
    let (mut scene, _) = abandoned(&[(100.0, 0, 4)]);
    assert_eq!((scene.actions(100.0), scene.steps(A, 100.0)), (vec![], vec![]));
    scene.close(A, 110.0);
    assert_eq!(scene.stop(A, 0, UP, 120.0), [boards(3), boards(4)]);
}

#[test]
fn people_press_again_when_an_abandoned_car_puts_the_lamp_out() {
    let (mut scene, _) = abandoned(&[]);
    scene.open(A, 0, UP, 40.0);
    assert_eq!(scene.actions(42.9), []);
    assert_eq!(scene.actions(43.0), [Action::Press(LOBBY)]);
    assert_eq!(scene.0.next_wake(), Time::NEVER);
}

#[test]
fn a_rider_who_gives_up_on_the_way_keeps_the_first_wait_and_calls_from_there() {
    let mut scene = Scene::new(&[(1.0, 0, 3)]);
    scene.stop(A, 0, UP, 10.0);
    scene.open(A, 2, UP, 30.0);
    scene.actions(100.0);
    assert_eq!(scene.steps(A, 100.0), [Step::Leaves]);
    assert_eq!(scene.actions(100.0), [Action::Press(HallCall { landing: Landing(2), ..LOBBY })]);
    assert_eq!(scene.times(0), [Some(9.0), Some(11.0), None]);
}

#[test]
fn a_car_that_has_long_stood_open_and_empty_is_boarded_like_any_other() {
    let mut scene = Scene::new(&[(500.0, 0, 3)]);
    scene.open(A, 0, UP, 10.0);
    assert_eq!(scene.actions(500.0), [Action::Approach(A)]);
    assert_eq!(scene.steps(A, 500.0), [boards(3)]);
    assert!(scene.0.next_wake() > Time(520.0));
}

#[test]
fn people_with_priority_press_with_it_once_and_again_if_they_are_left_behind() {
    let mut scene = Scene::new(&[(0.0, 0, 3), (1.0, 0, 4), (2.0, 0, 5)]);
    scene.0.set_habits(Habits { priority: 100.0, ..Habits::default() }, 1);
    assert_eq!(scene.actions(2.0), [Action::PressWithPriority(LOBBY)]);
    scene.stop(A, 0, UP, 10.0);
    assert_eq!(scene.actions(15.0), [Action::PressWithPriority(LOBBY)]);
}

#[test]
fn whoever_comes_or_would_board_for_a_locked_floor_is_turned_away_and_not_counted() {
    let mut scene = Scene::new(&[(0.0, 0, 3), (1.0, 0, 4), (5.0, 1, 3)]);
    scene.actions(2.0);
    scene.0.see_locks([Landing(3)].into_iter().collect(), LandingSet::EMPTY);
    assert_eq!(scene.actions(6.0), []);
    assert_eq!(scene.stop(A, 0, UP, 10.0), [Step::Boards(Landing(4))]);
    scene.stop(A, 4, None, 30.0);
    assert!(scene.0.is_done() && scene.0.turned_away() == 2);
    assert_eq!(Vec::from_iter(scene.0.into_outcomes().iter().map(|it| it.trip().at.0)), [1.0]);
}

#[test]
fn a_badge_opens_only_its_own_floors_and_those_without_one_are_turned_away() {
    let turned_away = |destination, without_badges| {
        let mut scene = Scene::new(&[(0.0, 0, destination); 1000]);
        scene.0.set_habits(Habits { without_badges, ..Habits::default() }, 1);
        scene.0.see_locks(
            LandingSet::from_iter([Landing(3), Landing(4)]),
            LandingSet::from_iter([Landing(3)]),
        );
        scene.actions(1.0);
        scene.0.turned_away()
    };
    assert_eq!([turned_away(3, 0.0), turned_away(4, 0.0), turned_away(5, 100.0)], [0, 1000, 0]);
    assert!((250..350).contains(&turned_away(3, 30.0)));
}
