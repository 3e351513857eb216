mod saved;

use std::sync::Arc;

use hoistway_dispatch::Settings;
use hoistway_model::{Abilities, BUILT_IN, BuildingFile, DestinationCall};
use hoistway_store::{Restored, SavedState};

use super::*;
use crate::{Group, Request, context::Change, rig::*};

/// Floor 7 is locked, and only car A can refuse its button.
fn locked() -> Rig {
    let mut rig = Rig::with_keypads(0.0);
    let abilities = Abilities { refuses_locked_floors: true, ..Abilities::default() };
    rig.group.set_abilities(A, abilities, rig.now);
    rig.tell(SetLock(Landing(7), true));
    rig
}

fn key(rig: &mut Rig, from: u8, to: u8, is_authorised: bool) -> Result<(), Refusal> {
    let command = Key(DestinationCall::new(Landing(from), Landing(to)));
    rig.group.handle(Request { is_authorised, ..command.into() }, rig.now).map(drop)
}

fn office_locking(floors: &str) -> Arc<Building> {
    let text = BUILT_IN[0].1.replace("entrances =", &format!("locked = [{floors}]\nentrances ="));
    BuildingFile::parse("office", text.as_bytes()).unwrap().building
}

/// A controller that starts on what this one has written.
fn restarted_in(building: Arc<Building>, group: &mut Group) -> (Group, Vec<String>) {
    group.cx.changed(Change::Record);
    let mut state = group.poll_save(START).unwrap();
    state.saved = serde_json::from_value::<SavedState>(serde_json::json!(state.saved)).unwrap();
    let mut next = Group::new(building, &Settings::default(), SETUP, START);
    let dropped = next.restore(Restored { state, demand: None }, START);
    (next, dropped)
}

#[test]
fn only_an_authorised_trip_goes_to_a_locked_floor() {
    let mut rig = locked();
    assert!(matches!(key(&mut rig, 0, 7, false), Err(Refusal::Locked(floor)) if floor == "7"));
    let car_call = rig.ask(PressInCar(B, Landing(7)));
    assert!(matches!(car_call, Err(Refusal::Locked(_))));
    assert_eq!((rig.group.promises().len(), rig.group.assignment(B).car_calls.len()), (0, 0));

    key(&mut rig, 0, 7, true).unwrap();
    rig.ask_authorised(PressInCar(B, Landing(7))).unwrap();
    rig.tell(SetLock(Landing(7), false));
    key(&mut rig, 0, 7, false).unwrap();
}

#[test]
fn people_can_leave_a_locked_floor_and_those_bound_for_it_go_on() {
    let mut rig = locked();
    key(&mut rig, 0, 5, false).unwrap();
    rig.request(B, 5);
    rig.tell(SetLock(Landing(5), true));
    assert_eq!((rig.group.promises().len(), rig.group.assignment(B).car_calls.len()), (1, 1));
    key(&mut rig, 5, 0, false).unwrap();
    rig.press(down(7));
}

#[test]
fn the_main_entrance_cannot_be_locked() {
    let mut rig = Rig::new();
    let refusal = rig.ask(SetLock(Landing(0), true)).unwrap_err();
    assert!(
        refusal.to_string().contains("main entrance") && rig.group.locked_landings().is_empty()
    );
}

#[test]
fn only_a_car_that_can_is_told_to_refuse_and_the_others_that_go_there_are_named() {
    let rig = locked();
    assert_eq!([A, B].map(|car| rig.group.assignment(car).locked), [floors([7]), floors([])]);
    assert_eq!(rig.group.cars_ignoring_locks(), cars([B, HIGH]));
}

#[test]
fn fire_recall_suspends_a_lock_without_erasing_it() {
    let mut rig = locked();
    for (is_on, told) in [(true, floors([])), (false, floors([7]))] {
        rig.tell(SetFireRecall(is_on));
        assert_eq!(rig.group.assignment(A).locked, told);
        assert_eq!(rig.restarted().group.locked_landings(), floors([7]));
    }
}

#[test]
fn the_building_file_decides_only_for_floors_that_the_store_says_nothing_of() {
    let mut group = Group::new(office_locking("3, 4"), &Settings::default(), SETUP, START);
    assert_eq!(group.locked_landings(), floors([3, 4]));
    group.handle(SetLock(Landing(4), false).into(), START).unwrap();
    let (next, _) = restarted_in(office_locking("4, 5"), &mut group);
    group.retune(office_locking("4, 5"), &Settings::default(), START);
    assert_eq!([next.locked_landings(), group.locked_landings()], [floors([3, 5]); 2]);
}

#[test]
fn a_floor_that_is_added_to_the_file_is_locked_whatever_an_operator_once_said_of_it() {
    let mut group = Group::new(office_locking("3"), &Settings::default(), SETUP, START);
    [3, 4]
        .into_iter()
        .for_each(|floor| _ = group.handle(SetLock(Landing(floor), false).into(), START).unwrap());
    group.retune(office_locking(""), &Settings::default(), START);
    assert_eq!(
        restarted_in(office_locking("3, 4"), &mut group).0.locked_landings(),
        floors([3, 4])
    );
}

#[test]
fn the_stored_lock_of_a_floor_that_is_gone_is_told_of() {
    let mut group = Group::new(office_locking("3, 15"), &Settings::default(), SETUP, START);
    let (next, dropped) = restarted_in(building(), &mut group);
    assert_eq!(next.locked_landings(), floors([3]));
    assert!(dropped.iter().any(|it| it.starts_with("the lock of \"15\": no floor")), "{dropped:?}");
}

#[test]
fn the_journal_tells_of_each_lock_and_of_those_that_a_start_finds() {
    let mut rig = locked().restarted();
    rig.group.keep_journal();
    let mut told = rig.group.take_events(rig.now);
    for is_locked in [true, false] {
        rig.tell(SetLock(Landing(7), is_locked));
        told.extend(rig.group.take_events(rig.now));
    }
    assert_eq!(
        Vec::from_iter(told.iter().map(ToString::to_string)),
        [
            "floor 7 is locked: the store or the building file has it so",
            "floor 7 is locked: this changes nothing",
            "floor 7 is unlocked"
        ]
    );
}

/// The office, entered at floor 3.
fn entered_at_3() -> Arc<Building> {
    let text = BUILT_IN[0].1.replace(r#"entrances = ["G"]"#, "entrances = [3]");
    BuildingFile::parse("office", text.as_bytes()).unwrap().building
}

#[test]
fn a_stored_lock_of_the_main_entrance_is_told_of_at_each_start_and_is_kept() {
    let mut group = Group::new(office_locking("3"), &Settings::default(), SETUP, START);
    for _ in 0..2 {
        let told;
        (group, told) = restarted_in(entered_at_3(), &mut group);
        assert_eq!(group.locked_landings(), floors([]));
        assert!(matches!(&told[..], [one] if one.contains("`hoistway lock 3 off`")), "{told:?}");
    }
    assert_eq!(restarted_in(office_locking(""), &mut group).0.locked_landings(), floors([3]));
}

#[test]
fn an_operator_who_unlocks_the_main_entrance_drops_the_lock_that_was_kept() {
    let mut group = Group::new(office_locking("3"), &Settings::default(), SETUP, START);
    group = restarted_in(entered_at_3(), &mut group).0;
    group.handle(SetLock(Landing(3), false).into(), START).unwrap();
    let (next, told) = restarted_in(office_locking(""), &mut group);
    assert_eq!((next.locked_landings(), told), (floors([]), Vec::new()));
}
