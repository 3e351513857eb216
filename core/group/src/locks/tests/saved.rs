use std::sync::Arc;

use hoistway_model::{BUILT_IN, BuildingFile};

use crate::locks::*;

/// The office, with these floors above G.
fn office(floors: &str) -> Arc<Building> {
    let text = BUILT_IN[0].1.replacen(r#""1..15""#, floors, 1).replace("population", "# ");
    BuildingFile::parse("office", text.as_bytes()).unwrap().building
}

/// Locks floor 9 of the office, and starts in each of these buildings in turn. Gives the labels
/// that are locked at each start, and whether anything is told.
fn starts(buildings: &[&str]) -> Vec<(String, bool)> {
    let (mut locks, first) = (Locks::default(), office(r#""1..15""#));
    locks.set(Landing(9), true, &first);
    let mut saved = locks.save(&first);
    let start = |floors: &&str| {
        let building = office(floors);
        let is_told = !locks.restore(&saved, &Acts::default(), &building).is_empty();
        saved = locks.save(&building);
        let locked = locks.in_force(&building).iter().map(|floor| building.label(floor));
        (Vec::from_iter(locked).join(" "), is_told)
    };
    buildings.iter().map(start).collect()
}

#[test]
fn the_lock_of_a_floor_that_is_gone_is_told_once_and_holds_again_when_it_is_back() {
    let expected = [("".into(), true), ("".into(), false), ("9".into(), false)];
    assert_eq!(starts(&[r#""1..8""#, r#""1..8""#, r#""1..15""#]), expected);
}

#[test]
fn a_lock_follows_its_floor_to_a_new_label() {
    let relabelled = r#""1..8", "Lab", "10..15""#;
    assert_eq!(starts(&[relabelled; 2]), [("Lab".into(), true), ("Lab".into(), false)]);
}

#[test]
fn a_lock_that_has_followed_the_wrong_floor_holds_again_when_its_label_is_back() {
    let [without_2, without_9] = [r#""1", "3..15""#, r#""1..8", "10..15""#];
    let expected = [("9".into(), true), ("8".into(), true), ("8 9".into(), true)];
    assert_eq!(starts(&[without_2, without_9, r#""1..15""#]), expected);
}

#[test]
fn where_the_labels_have_shifted_both_floors_are_locked() {
    assert_eq!(starts(&[r#""2..16""#]), [("9 10".into(), true)]);
}

/// A floor on top cannot be told from a basement that has shifted every label.
#[test]
fn a_new_floor_is_told_once_on_whichever_side() {
    for floors in [r#""1..16""#, r#""M", "1..15""#, r#""M", "1..20""#] {
        assert_eq!(starts(&[floors; 2]), [("9".into(), true), ("9".into(), false)]);
    }
}

#[test]
fn an_unlock_outlasts_a_start_without_its_floor() {
    let (locking, short) = (office("\"1..15\"]\nlocked = [\"9\""), office(r#""1..8""#));
    let mut locks = Locks::default();
    locks.set(Landing(9), false, &locking);
    locks.restore(&locks.save(&locking), &Acts::default(), &short);
    locks.restore(&locks.save(&short), &Acts::default(), &locking);
    assert!(locking.locked_at_first().contains(Landing(9)) && locks.in_force(&locking).is_empty());
}
