//! Both ends of `WatchGroup`: finding what changed in a group, and applying it to a copy.

use std::collections::BTreeMap;

use hoistway_proto::v1::{
    DestinationCallStatus, EndedDestinationCall, Floors, Group, GroupChange, HallCall, LitCall,
    Reservations, hall_call::Kind,
};

/// What turns `old` into `new`, unless only the time differs. `endings` says how the destination
/// calls that are gone have ended. The caller adds why reservations have.
pub fn between(old: &Group, new: &Group, endings: &[EndedDestinationCall]) -> Option<GroupChange> {
    let (was_lit, is_lit) = (by_button(&old.hall_calls), by_button(&new.hall_calls));
    let lit = is_lit.iter().filter(|&(button, call)| was_lit.get(button) != Some(call));
    let dark = was_lit.iter().filter(|(button, _)| !is_lit.contains_key(button));
    let (was_open, is_open) = (by_id(&old.destination_calls), by_id(&new.destination_calls));
    let changed = new.destination_calls.iter().filter(|call| was_open.get(&call.id) != Some(call));
    let ending = |&id: &u64| {
        let known = endings.iter().find(|ended| ended.id == id).copied();
        known.unwrap_or(EndedDestinationCall { id, ..Default::default() })
    };
    let change = GroupChange {
        destination_calls: changed.cloned().collect(),
        ended_destination_calls: was_open
            .keys()
            .filter(|id| !is_open.contains_key(id))
            .map(ending)
            .collect(),
        time_s: 0.0,
        lit: lit.map(|(_, &call)| call.clone()).collect(),
        dark: dark.filter_map(|(_, call)| call.call).collect(),
        cars: new.cars.iter().filter(|car| !old.cars.contains(car)).cloned().collect(),
        fire_recall: (old.fire_recall != new.fire_recall).then_some(new.fire_recall),
        traffic: (old.traffic != new.traffic).then_some(new.traffic),
        reservations: (old.reservations != new.reservations)
            .then(|| Reservations { reservations: new.reservations.clone() }),
        ended_reservations: Vec::new(),
        locked_floors: (old.locked_floors != new.locked_floors)
            .then(|| Floors { floors: new.locked_floors.clone() }),
    };
    let time_s = new.clock.unwrap_or_default().time_s;
    (change != GroupChange::default()).then_some(GroupChange { time_s, ..change })
}

/// Brings a snapshot up to date.
pub fn apply(group: &mut Group, change: &GroupChange) {
    let mut lit = by_button(&group.hall_calls);
    for &call in &change.dark {
        lit.remove(&button(call));
    }
    lit.extend(by_button(&change.lit));
    group.hall_calls = lit.into_values().cloned().collect();
    let mut open = by_id(&group.destination_calls);
    open.extend(by_id(&change.destination_calls));
    open.retain(|id, _| change.ended_destination_calls.iter().all(|ended| ended.id != *id));
    group.destination_calls = open.into_values().cloned().collect();
    for car in &mut group.cars {
        if let Some(changed) = change.cars.iter().find(|changed| changed.id == car.id) {
            car.clone_from(changed);
        }
    }
    if let Some(locked) = &change.locked_floors {
        group.locked_floors.clone_from(&locked.floors);
    }
    if let Some(open) = &change.reservations {
        group.reservations.clone_from(&open.reservations);
    }
    group.fire_recall = change.fire_recall.unwrap_or(group.fire_recall);
    group.traffic = change.traffic.unwrap_or(group.traffic);
    group.clock.get_or_insert_default().time_s = change.time_s;
}

fn by_id(calls: &[DestinationCallStatus]) -> BTreeMap<u64, &DestinationCallStatus> {
    calls.iter().map(|call| (call.id, call)).collect()
}

/// Sorts by floor, then up before down.
type Button = (u32, Option<i32>);

fn button(call: HallCall) -> Button {
    (call.floor, call.kind.map(|Kind::Direction(direction)| direction))
}

fn by_button(calls: &[LitCall]) -> BTreeMap<Button, &LitCall> {
    calls.iter().filter_map(|lit| Some((button(lit.call?), lit))).collect()
}
