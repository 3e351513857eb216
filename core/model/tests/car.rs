//! One car, driven by hand.
#![cfg(test)]

use std::collections::VecDeque;

use hoistway_model::{
    Assignment, BuildingFile, CallId, Car, CarId, Condition,
    Direction::{self, Down, Up},
    DoorEvent, Doors, HallCall, Imperfections, Landing, Level, Order, Passage, Revision, Step,
    Time,
};

const BUILDING: &str = r#"
building = { name = "ten", floors = ["0..9"] }
[[cars]]
ids = ["A"]
capacity = 2
motion = { floor_s = 2 }
doors = { open_s = 1, close_s = 1, dwell_s = 3, transfer_s = 1 }
"#;

struct Rig {
    car: Car,
    now: Time,
    revision: u64,
    riders: Vec<Landing>,
    /// The destinations of those who board at the next chance.
    queue: VecDeque<u8>,
    openings: Vec<(u8, Option<Direction>)>,
}

impl Rig {
    fn at(floor: u8) -> Self {
        Self::in_building(BUILDING, floor)
    }

    /// A car at floor 0 that is level 4 s after it leaves for floor 1, and brakes after 1 s.
    fn opening_early() -> Self {
        let text = (BUILDING.replace("floor_s = 2", "floor_s = 2, overhead_s = 2"))
            .replace("open_s = 1,", "open_s = 2, pre_open_s = 1.5,");
        Self::in_building(&text, 0)
    }

    fn in_building(text: &str, floor: u8) -> Self {
        let building = BuildingFile::parse("ten", text.as_bytes()).unwrap().building;
        let (now, queue) = (Time(0.0), VecDeque::new());
        let car = Car::new(building, CarId(0), Level(floor), now);
        Self { car, now, revision: 0, riders: Vec::new(), queue, openings: Vec::new() }
    }

    fn assign(&mut self, calls: &[(u8, Direction)]) {
        let calls = calls.iter().map(|&(floor, way)| HallCall::new(Landing(floor), way));
        let hall_calls = calls.map(|call| (CallId(call.index() as u64), call)).collect();
        self.tell(Assignment { hall_calls, ..Assignment::default() });
    }

    /// Gives it an assignment with a new revision.
    fn tell(&mut self, assignment: Assignment) {
        self.revision += 1;
        let revision = Revision { epoch: 1, number: self.revision };
        self.car.assign(Assignment { revision, ..assignment }, self.now);
    }

    fn press(&mut self, floor: u8) {
        self.car.press([Landing(floor)].into_iter().collect(), self.now);
    }

    fn run_until(&mut self, end_s: f64) {
        loop {
            while let Some(event) = self.car.poll_event() {
                match event {
                    DoorEvent::Opened { landing: floor, lantern, .. } => {
                        self.openings.push((floor.0, lantern))
                    }
                    DoorEvent::Free => self.pass(),
                    DoorEvent::Closing => {}
                }
            }
            if self.now >= Time(end_s) && self.car.next_wake() > self.now {
                return;
            }
            self.now = self.car.next_wake().min(Time(end_s));
            self.car.advance(self.now);
        }
    }

    fn pass(&mut self) {
        let here = Landing(self.car.state().next_level.0);
        let step = if let Some(rider) = self.riders.iter().position(|&floor| floor == here) {
            self.riders.remove(rider);
            Step::Leaves
        } else if let Some(floor) = self.queue.pop_front().map(Landing) {
            self.riders.push(floor);
            Step::Boards(floor)
        } else {
            Step::Nobody
        };
        self.car.pass(Passage { step, aboard: self.riders.len() as u32 }, self.now);
    }

    fn finish(&mut self) -> Vec<u8> {
        self.run_until(1000.0);
        self.openings.iter().map(|opening| opening.0).collect()
    }
}

#[test]
fn calls_are_served_in_collective_order() {
    let mut rig = Rig::at(0);
    rig.assign(&[(3, Down), (5, Up), (8, Down), (2, Up)]);
    rig.finish();
    assert_eq!(rig.openings, [(2, Some(Up)), (5, Some(Up)), (8, Some(Down)), (3, Some(Down))]);
}

#[test]
fn a_call_too_near_to_brake_for_waits_for_the_return() {
    for (assigned_s, expected) in [(4.9, [3, 6]), (5.1, [6, 3])] {
        let mut rig = Rig::at(0);
        rig.press(6);
        rig.run_until(assigned_s);
        rig.assign(&[(3, Up)]);
        assert_eq!(rig.finish(), expected);
    }
}

#[test]
fn a_car_call_behind_the_car_waits_for_the_return() {
    let mut rig = Rig::at(0);
    rig.press(8);
    rig.run_until(9.0);
    rig.press(2);
    assert_eq!(rig.finish(), [8, 2]);
}

#[test]
fn a_full_car_passes_hall_calls_until_someone_leaves() {
    let mut rig = Rig::at(0);
    rig.queue.extend([6, 6]);
    rig.assign(&[(0, Up), (3, Up)]);
    assert_eq!(rig.finish(), [0, 6, 3]);
}

#[test]
fn an_idle_car_goes_up_on_a_tie() {
    let mut rig = Rig::at(4);
    rig.assign(&[(2, Up), (6, Down)]);
    assert_eq!(rig.finish(), [6, 2]);
}

#[test]
fn a_car_whose_call_is_taken_away_stops_without_opening() {
    let mut rig = Rig::at(0);
    rig.assign(&[(8, Down)]);
    rig.run_until(4.0);
    rig.assign(&[]);
    assert!(rig.finish().is_empty());
    assert_eq!(rig.car.state().position, 3.0);
}

#[test]
fn someone_who_comes_during_the_dwell_starts_it_again() {
    let mut rig = Rig::at(0);
    rig.assign(&[(0, Up)]);
    rig.run_until(3.0);
    rig.queue.push_back(5);
    rig.car.approach(rig.now);
    for (until_s, doors) in [(6.9, Doors::Open), (7.0, Doors::Closing), (8.0, Doors::Closed)] {
        rig.run_until(until_s);
        assert_eq!(rig.car.state().doors, doors);
    }
}

#[test]
fn an_answer_is_listed_until_the_controller_drops_the_call() {
    let mut rig = Rig::at(0);
    rig.assign(&[(0, Up)]);
    rig.run_until(20.0);
    rig.assign(&[(0, Up)]);
    assert_eq!((rig.finish(), rig.car.state().answered), (vec![0], vec![CallId(0)]));
    rig.assign(&[]);
    assert!(rig.car.state().answered.is_empty());
}

#[test]
fn an_older_assignment_is_ignored() {
    let mut rig = Rig::at(0);
    rig.revision = 5;
    rig.assign(&[(4, Up)]);
    rig.revision = 0;
    rig.assign(&[(2, Up)]);
    assert_eq!(rig.finish(), [4]);
}

#[test]
fn without_a_controller_a_car_stops_floor_by_floor() {
    let mut rig = Rig::at(7);
    rig.assign(&[]);
    rig.car.set_controlled(false, rig.now);
    rig.finish();
    assert_eq!(rig.openings[..3], [(8, Some(Up)), (9, Some(Down)), (8, Some(Down))]);
    assert!(rig.openings.contains(&(0, Some(Up))));
}

#[test]
fn fire_recall_drops_every_call_and_opens_at_home() {
    let mut rig = Rig::at(3);
    rig.press(8);
    rig.assign(&[(2, Down)]);
    rig.run_until(2.0);
    rig.car.set_condition(Condition::FireRecall, rig.now);
    assert_eq!(rig.finish(), [0]);
}

#[test]
fn a_lantern_that_changes_as_the_doorway_comes_free_is_seen_first() {
    let mut rig = Rig::at(4);
    rig.press(4);
    rig.run_until(0.5);
    rig.now = Time(1.0);
    rig.assign(&[(4, Down)]);
    let opened = DoorEvent::Opened { landing: Landing(4), lantern: Some(Down), evacuate: false };
    assert_eq!([(); 2].map(|()| rig.car.poll_event()), [Some(opened), Some(DoorEvent::Free)]);
}

#[test]
fn doors_that_open_early_begin_while_the_car_levels_and_the_call_is_answered_then() {
    let mut rig = Rig::opening_early();
    rig.assign(&[(1, Up)]);
    for (until_s, moving, doors) in [
        (2.4, Some(Up), Doors::Closed),
        (2.5, Some(Up), Doors::Opening),
        (4.0, None, Doors::Opening),
        (4.5, None, Doors::Open),
    ] {
        rig.run_until(until_s);
        let state = rig.car.state();
        assert_eq!((state.moving, state.doors), (moving, doors), "at {until_s} s");
        assert_eq!(state.answered.is_empty(), doors == Doors::Closed);
    }
}

#[test]
fn doors_that_open_early_stay_shut_if_the_call_is_withdrawn_while_the_car_brakes() {
    let mut rig = Rig::opening_early();
    rig.assign(&[(1, Up)]);
    rig.run_until(2.0);
    rig.assign(&[]);
    assert!(rig.finish().is_empty());
    assert_eq!((rig.car.state().moving, rig.car.state().position), (None, 1.0));
}

#[test]
fn only_a_car_that_always_reopens_is_kept_at_its_landing_by_call_after_call() {
    for always_reopens in [false, true] {
        let mut rig = Rig::at(4);
        rig.car = rig.car.with(Imperfections { always_reopens, ..Imperfections::default() });
        rig.queue.push_back(9);
        for second in 0..60 {
            rig.assign(&[]);
            rig.assign(&[(4, Up)]);
            rig.run_until(f64::from(second + 1));
        }
        assert_eq!(rig.riders.is_empty(), !always_reopens);
    }
}

#[test]
fn a_position_allows_for_floors_of_different_heights() {
    let text = (BUILDING.replace(r#"["0..9"]"#, r#"["0..2"], floor_height_m = [30, 2]"#))
        .replace("name =", "as_written = ['cars.motion.acceleration_m_s2'], name =")
        .replace("floor_s = 2", "speed_m_s = 1, acceleration_m_s2 = 100, jerk_m_s3 = 1e6")
        .replace("capacity = 2", "capacity = 2\nserves = [0, 2]");
    let mut rig = Rig::in_building(&text, 0);
    rig.press(2);
    for (until_s, position) in [(15.0, 0.5), (31.0, 1.5)] {
        rig.run_until(until_s);
        assert!((rig.car.state().position - position).abs() < 0.01, "{:?}", rig.car.state());
    }
}

/// At floor 0 with a car call, and asked to hold its doors there for those who go up.
fn held(imperfections: Imperfections) -> Rig {
    let mut rig = Rig::at(0);
    rig.car = rig.car.with(imperfections);
    let call = HallCall::new(Landing(0), Up);
    let assignment = Assignment {
        revision: Revision { epoch: 0, number: 1 },
        hall_calls: vec![(CallId(1), call)],
        door_holds: [call].into_iter().collect(),
        ..Assignment::default()
    };
    rig.car.assign(assignment, rig.now);
    rig.press(5);
    rig.run_until(60.0);
    rig
}

#[test]
fn a_hold_lasts_until_it_is_taken_back_the_controller_is_lost_or_there_is_a_fire() {
    let endings: [fn(&mut Rig); 3] = [
        |rig| rig.assign(&[]),
        |rig| rig.car.end_door_holds(rig.now),
        |rig| rig.car.set_condition(Condition::FireRecall, rig.now),
    ];
    for end in endings {
        let mut rig = held(Imperfections::default());
        assert_eq!((rig.car.state().doors, rig.car.state().next_level), (Doors::Open, Level(0)));
        end(&mut rig);
        rig.run_until(60.0);
        assert_eq!(rig.car.state().doors, Doors::Closing);
    }
}

#[test]
fn a_car_that_cannot_hold_its_doors_leaves() {
    assert_eq!(held(Imperfections { no_door_hold: true, ..Default::default() }).finish(), [0, 5]);
}

fn locking(floors: &[u8]) -> Assignment {
    Assignment { locked: floors.iter().copied().map(Landing).collect(), ..Assignment::default() }
}

#[test]
fn a_locked_floor_is_reached_only_if_it_was_lit_before_is_requested_or_with_a_card() {
    let mut rig = Rig::at(0);
    rig.press(2);
    rig.tell(Assignment { car_calls: vec![(CallId(1), Landing(4))], ..locking(&[2, 3, 4, 5]) });
    [3, 6].into_iter().for_each(|floor| rig.press(floor));
    rig.car.show_card([Landing(5)].into_iter().collect(), rig.now);
    assert_eq!(rig.finish(), [2, 4, 5, 6]);
}

#[test]
fn a_car_that_cannot_refuse_buttons_or_is_in_a_mode_of_its_own_ignores_locks() {
    let (mut unable, mut inspected) = (Rig::at(0), Rig::at(0));
    unable.car = unable.car.with(Imperfections { no_locks: true, ..Default::default() });
    inspected.car.set_condition(Condition::Inspection, inspected.now);
    for mut rig in [unable, inspected] {
        rig.tell(locking(&[3]));
        rig.press(3);
        assert_eq!(rig.finish(), [3]);
    }
}

#[test]
fn without_a_controller_a_car_keeps_its_locks_and_skips_those_floors() {
    let mut rig = Rig::at(5);
    rig.tell(locking(&[7, 9]));
    rig.car.set_controlled(false, rig.now);
    rig.finish();
    assert_eq!(rig.openings[..3], [(6, Some(Up)), (8, Some(Down)), (6, Some(Down))]);
}

/// The group is in fire recall, and the car is out of the group.
fn suspensions() -> [Assignment; 2] {
    [
        Assignment { fire_recall: true, ..Assignment::default() },
        Assignment { out_of_group: true, ..Assignment::default() },
    ]
}

#[test]
fn a_car_that_knows_of_a_recall_or_is_out_serves_its_riders_and_runs_no_fallback_service() {
    for assignment in suspensions() {
        let mut rig = Rig::at(5);
        rig.press(7);
        rig.tell(assignment);
        rig.car.set_controlled(false, rig.now);
        rig.run_until(100.0);
        rig.press(2);
        rig.finish();
        assert_eq!(rig.openings, [(7, None), (2, None)]);
    }
}

#[test]
fn the_fallback_service_is_back_once_an_assignment_no_longer_suspends_it() {
    for assignment in suspensions() {
        let mut rig = Rig::at(5);
        rig.tell(assignment);
        rig.assign(&[]);
        rig.car.set_controlled(false, rig.now);
        assert_eq!(rig.finish()[..2], [6, 7]);
    }
}

#[test]
fn a_restarted_car_that_has_had_no_assignment_serves_its_riders_and_runs_no_fallback_service() {
    let mut rig = Rig::at(5);
    rig.press(7);
    rig.car.set_controlled(false, rig.now);
    assert_eq!(rig.finish(), [7]);
}

#[test]
fn in_a_recall_a_rider_can_press_a_floor_that_was_locked_even_with_no_controller() {
    let mut rig = Rig::at(5);
    rig.tell(locking(&[7]));
    rig.tell(Assignment { fire_recall: true, ..Assignment::default() });
    rig.car.set_controlled(false, rig.now);
    rig.press(7);
    assert_eq!(rig.finish(), [7]);
}

/// An order for this floor, whose id is the floor's number.
fn ordering(floor: u8, left_s: f64) -> Assignment {
    let order = Order { id: CallId(floor.into()), landing: Landing(floor), left_s };
    Assignment { reservation: Some(order), ..Assignment::default() }
}

#[test]
fn a_reserved_car_delivers_its_riders_behind_a_dark_lantern_and_then_comes_and_stays_open() {
    let mut rig = Rig::at(0);
    [4, 6].into_iter().for_each(|floor| rig.press(floor));
    rig.tell(ordering(2, 2000.0));
    rig.finish();
    assert_eq!(rig.openings, [(4, None), (6, None), (2, None)]);
    assert_eq!((rig.car.state().doors, rig.car.state().holds_for), (Doors::Open, Some(CallId(2))));
}

#[test]
fn a_reserved_car_goes_where_its_holder_says_and_refuses_its_own_buttons() {
    let mut rig = Rig::at(2);
    rig.tell(ordering(2, 2000.0));
    rig.run_until(30.0);
    rig.press(5);
    rig.tell(ordering(7, 2000.0));
    assert_eq!(rig.car.state().holds_for, None);
    rig.finish();
    assert_eq!(rig.openings, [(2, None), (7, None)]);
    assert_eq!(rig.car.state().holds_for, Some(CallId(7)));
}

#[test]
fn people_who_are_stepping_in_as_a_car_is_reserved_are_delivered() {
    let mut rig = Rig::at(0);
    rig.queue.push_back(5);
    rig.assign(&[(0, Up)]);
    rig.tell(ordering(0, 2000.0));
    assert_eq!(rig.finish(), [0, 5, 0]);
}

#[test]
fn a_reservation_ends_with_its_lease_with_the_next_assignment_or_with_a_mode_of_the_cars_own() {
    let endings: [fn(&mut Rig); 3] = [
        |rig| rig.run_until(60.0),
        |rig| rig.assign(&[]),
        |rig| rig.car.set_condition(Condition::Inspection, rig.now),
    ];
    for end in endings {
        let mut rig = Rig::at(0);
        rig.tell(ordering(0, 60.0));
        rig.car.end_door_holds(rig.now);
        rig.run_until(59.9);
        assert_eq!(rig.car.state().holds_for, Some(CallId(0)));
        end(&mut rig);
        rig.run_until(rig.now.0);
        assert_eq!((rig.car.state().doors, rig.car.state().holds_for), (Doors::Closing, None));
    }
}

#[test]
fn a_car_that_has_stalled_goes_on_the_way_that_it_was_going() {
    let mut rig = Rig::at(5);
    rig.car.set_condition(Condition::Stall, rig.now);
    [9, 4].into_iter().for_each(|floor| rig.press(floor));
    rig.car.set_condition(Condition::Normal, rig.now);
    assert_eq!(rig.finish(), [9, 4]);
}

#[test]
fn a_car_that_keeps_its_calls_serves_one_that_is_taken_from_it_and_does_not_park() {
    let mut rig = Rig::at(0);
    rig.car = rig.car.with(Imperfections { keeps_calls: true, ..Imperfections::default() });
    rig.assign(&[(3, Down)]);
    rig.tell(Assignment { run_to: Some(Level(8)), ..Assignment::default() });
    assert_eq!((rig.finish(), rig.car.state().next_level), (vec![3], Level(3)));
}
