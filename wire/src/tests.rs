//! Conversions lose nothing, and nonsense is refused by the name of its field.

use hoistway_model::*;
use hoistway_proto::v1;

use crate::{changes, decode, encode};

fn office() -> Building {
    (*BuildingFile::open("office".as_ref()).unwrap().building).clone()
}

#[test]
fn buildings_survive_the_wire() {
    let office = office();
    let bank = CarBank {
        ids: vec!["1".into(), "2".into()],
        capacity: 8,
        serves: [Landing(0), Landing(5)].into_iter().collect(),
        weighs: false,
        motion: Motion::Simple { floor_s: 2.0, overhead_s: 1.0, turn_s: 0.5 },
        doors: office.cars()[0].doors,
    };
    let layout = Layout { levels_m: Vec::new(), ..office.layout().clone() };
    for building in [Building::new(layout, &[bank]).unwrap(), office] {
        assert_eq!(decode::building(Some(encode::building(&building))).unwrap(), building);
    }
}

#[test]
fn a_building_with_floors_out_of_range_is_refused() {
    for floor in [100, 255, 256, u32::MAX] {
        let mut building = encode::building(&office());
        building.cars[0].serves.push(floor);
        assert!(decode::building(Some(building)).unwrap_err().to_string().contains("serves"));
    }
}

#[test]
fn every_mode_door_and_fault_survives_the_wire() {
    for mode in 1..=9 {
        let state = v1::CarState {
            holds_for: Some(8),
            trouble: "its device is silent".to_owned(),
            position_floors: 2.5,
            next_floor: 4,
            moving: 1,
            braking: true,
            lantern: 2,
            doors: 1 + mode % 4,
            load_percent: Some(40.0),
            full: mode % 2 == 0,
            accepts_hall_calls: mode % 3 == 0,
            car_calls: vec![4, 9],
            answered: vec![7],
            mode,
            faults: vec![1, 2, 3, 4],
            revision: Some(v1::Revision { epoch: 3, number: 8 }),
        };
        assert_eq!(encode::car_state(&decode::car_state(&state, &office()).unwrap()), state);
    }
}

#[test]
fn nonsense_in_a_state_is_refused_by_field() {
    type Spoil = fn(&mut v1::CarState);
    let cases: [(&str, Spoil); 12] = [
        ("position_floors", |state| state.position_floors = f64::NAN),
        ("position_floors", |state| state.position_floors = -0.6),
        ("position_floors", |state| state.position_floors = 15.6),
        ("next_floor", |state| state.next_floor = 9999),
        ("moving", |state| state.moving = 3),
        ("doors", |state| state.doors = 0),
        ("load_percent", |state| state.load_percent = Some(f64::NAN)),
        ("load_percent", |state| state.load_percent = Some(-26.0)),
        ("load_percent", |state| state.load_percent = Some(1001.0)),
        ("car_calls", |state| state.car_calls = vec![256]),
        ("mode", |state| state.mode = 0),
        ("faults", |state| state.faults = vec![0]),
    ];
    for (field, spoil) in cases {
        let mut state = encode::car_state(&CarState::idle_at(Level(0)));
        spoil(&mut state);
        let error = decode::car_state(&state, &office()).unwrap_err().to_string();
        assert!(error.starts_with(&format!("state.{field}: ")), "{error}");
    }
}

fn read(change: impl FnOnce(&mut v1::CarState)) -> CarState {
    let mut state = encode::car_state(&CarState::idle_at(Level(0)));
    change(&mut state);
    decode::car_state(&state, &office()).unwrap()
}

#[test]
fn a_reading_just_out_of_range_is_clamped() {
    assert_eq!(read(|state| state.load_percent = Some(-0.4)).load_percent, Some(0.0));
    assert_eq!(read(|state| state.position_floors = -0.001).position, 0.0);
    assert_eq!(read(|state| state.position_floors = 15.002).position, 15.0);
}

#[test]
fn a_value_from_newer_firmware_is_taken_at_its_safest_meaning() {
    assert_eq!(read(|state| state.mode = 99).mode, Mode::OutOfService);
    assert_eq!(read(|state| state.faults = vec![99]).faults, [Fault::Other]);
    assert_eq!(read(|state| state.doors = 99).doors, Doors::Closing);
    assert_eq!(read(|state| state.lantern = 99).lantern, None);
}

#[test]
fn assignments_door_events_and_passages_survive_the_wire() {
    let office = office();
    let assignment = Assignment {
        revision: Revision { epoch: 1, number: 2 },
        hall_calls: vec![(CallId(3), HallCall::new(Landing(4), Direction::Down))],
        car_calls: vec![(CallId(5), Landing(6))],
        run_to: Some(Level(0)),
        reservation: Some(hoistway_model::Order {
            id: CallId(7),
            landing: Landing(8),
            left_s: 9.5,
        }),
        locked: [Landing(9)].into_iter().collect(),
        door_holds: [HallCall::new(Landing(4), Direction::Down)].into_iter().collect(),
        fire_recall: true,
        out_of_group: false,
    };
    let other = Assignment { out_of_group: true, ..Assignment::default() };
    for sent in [assignment, other] {
        assert_eq!(decode::assignment(&encode::assignment(&sent), &office).unwrap(), sent);
    }
    let opened = DoorEvent::Opened { landing: Landing(2), lantern: None, evacuate: true };
    for event in [opened, DoorEvent::Free, DoorEvent::Closing] {
        let sent = encode::door_event(event, 1);
        assert_eq!(decode::door_event(&sent, &office).unwrap(), Some(event));
    }
    for step in [Step::Nobody, Step::Leaves, Step::Boards(Landing(0))] {
        let passage = Passage { step, aboard: 3 };
        assert_eq!(decode::passage(&encode::passage(passage, 1), &office).unwrap(), passage);
    }
}

#[test]
fn a_change_turns_the_old_group_into_the_new() {
    let lit = |id, floor| v1::LitCall {
        id,
        call: Some(encode::hall_call(HallCall::new(Landing(floor), Direction::Up))),
        ..Default::default()
    };
    let car =
        |id: &str, connected| v1::CarStatus { id: id.into(), connected, ..Default::default() };
    let mut group = v1::Group {
        hall_calls: vec![lit(1, 1), lit(2, 2), lit(3, 3)],
        cars: vec![car("A", false), car("B", false)],
        ..Default::default()
    };
    let new = v1::Group {
        clock: Some(v1::Clock { time_s: 9.0, time_scale: 0.0 }),
        hall_calls: vec![lit(4, 0), lit(5, 2), lit(3, 3)],
        cars: vec![car("A", false), car("B", true)],
        fire_recall: true,
        locked_floors: vec![9],
        reservations: vec![v1::Reservation::default()],
        ..Default::default()
    };
    let change = changes::between(&group, &new, &[]).unwrap();
    assert_eq!((change.lit.len(), change.dark.len(), change.cars.len()), (2, 1, 1));
    changes::apply(&mut group, &change);
    assert_eq!(group, new);
    assert_eq!(changes::between(&group, &v1::Group { clock: None, ..new }, &[]), None);
}

#[test]
fn a_change_has_the_destination_calls_that_are_new_or_have_moved_and_says_how_others_ended() {
    let with = |calls: &[(u64, &str)]| {
        let open = |&(id, car): &(u64, &str)| v1::DestinationCallStatus {
            id,
            car: Some(car.into()),
            ..Default::default()
        };
        v1::Group {
            destination_calls: calls.iter().map(open).collect(),
            clock: Some(Default::default()),
            ..Default::default()
        }
    };
    let (mut group, new) =
        (with(&[(1, "A"), (2, "A"), (3, "B")]), with(&[(2, "A"), (3, "C"), (4, "A")]));
    let ended = [v1::EndedDestinationCall { id: 1, ending: v1::Ending::Cancelled.into() }];
    let change = changes::between(&group, &new, &ended).unwrap();
    assert_eq!(change.destination_calls, new.destination_calls[1..]);
    assert_eq!(
        (&change.ended_destination_calls[..], change.lit.len(), change.dark.len()),
        (&ended[..], 0, 0)
    );
    changes::apply(&mut group, &change);
    assert_eq!(group, new);
}

#[test]
fn keypads_survive_the_wire_and_a_party_of_0_is_one_person() {
    let keypads = hoistway_model::Keypads {
        landings: [Landing(0), Landing(3)].into_iter().collect(),
        walk_s: 7.0,
    };
    let office = Building::clone(&office()).with_keypads(keypads).unwrap();
    assert_eq!(decode::building(Some(encode::building(&office))).unwrap(), office);
    let call = |destination| Some(v1::DestinationCall { destination, ..Default::default() });
    assert_eq!(decode::destination_call("call", call(5), &office).unwrap().people, 1);
    let refusal = decode::destination_call("call", call(99), &office).unwrap_err().to_string();
    assert!(refusal.starts_with("call.destination: no floor"), "{refusal}");
}

#[test]
fn a_buildings_use_survives_the_wire() {
    for (name, _) in hoistway_model::BUILT_IN {
        let sent = hoistway_model::BuildingFile::open(name.as_ref()).unwrap().building;
        let heard = decode::building(Some(encode::building(&sent))).unwrap();
        assert_eq!(heard.occupancy(), sent.occupancy());
    }
}
