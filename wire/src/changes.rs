//! Both ends of `WatchGroup`: finding what changed in a group, and applying it to a copy.

use std::collections::BTreeMap;

use hoistway_proto::v1::{
    Alerts, Buttons, DestinationCallStatus, EndedDestinationCall, Floors, Group, GroupChange,
    HallCall, LitCall, Reservations, StoreHealth, hall_call::Kind,
};

/// What turns `old` into `new`, unless only the time differs. `endings` says how the destination
/// calls that are gone have ended. The caller adds why reservations have.
pub fn between(old: &Group, new: &Group, endings: &[EndedDestinationCall]) -> Option<GroupChange> {
    // Each field is named, so that a new one cannot be left out. A watch ends with its epoch.
    let Group {
        building,
        clock,
        hall_calls,
        cars,
        fire_recall,
        traffic,
        dispatcher,
        epoch: _,
        watch_only: _,
        store_fault,
        alerts,
        stuck_buttons,
        destination_calls,
        locked_floors,
        reservations,
    } = new;
    let (was_lit, is_lit) = (by_button(&old.hall_calls), by_button(hall_calls));
    let lit = is_lit.iter().filter(|&(button, call)| was_lit.get(button) != Some(call));
    let dark = was_lit.iter().filter(|(button, _)| !is_lit.contains_key(button));
    let (was_open, is_open) = (by_id(&old.destination_calls), by_id(destination_calls));
    let changed = destination_calls.iter().filter(|call| was_open.get(&call.id) != Some(call));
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
        cars: cars.iter().filter(|car| !old.cars.contains(car)).cloned().collect(),
        fire_recall: if_new(&old.fire_recall, fire_recall),
        traffic: if_new(&old.traffic, traffic),
        reservations: if_new(&old.reservations, reservations)
            .map(|reservations| Reservations { reservations }),
        ended_reservations: Vec::new(),
        locked_floors: if_new(&old.locked_floors, locked_floors).map(|floors| Floors { floors }),
        store: if_new(&old.store_fault, store_fault).map(|fault| StoreHealth { fault }),
        alerts: if_new(&old.alerts, alerts).map(|alerts| Alerts { alerts }),
        stuck_buttons: if_new(&old.stuck_buttons, stuck_buttons).map(|buttons| Buttons { buttons }),
        dispatcher: if_new(&old.dispatcher, dispatcher),
        building: if_new(&old.building, building).flatten(),
    };
    let time_s = clock.unwrap_or_default().time_s;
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
    replace(&mut group.locked_floors, change.locked_floors.as_ref().map(|it| &it.floors));
    replace(&mut group.reservations, change.reservations.as_ref().map(|it| &it.reservations));
    replace(&mut group.store_fault, change.store.as_ref().map(|it| &it.fault));
    replace(&mut group.alerts, change.alerts.as_ref().map(|it| &it.alerts));
    replace(&mut group.stuck_buttons, change.stuck_buttons.as_ref().map(|it| &it.buttons));
    replace(&mut group.dispatcher, change.dispatcher.as_ref());
    replace(&mut group.building, change.building.is_some().then_some(&change.building));
    replace(&mut group.fire_recall, change.fire_recall.as_ref());
    replace(&mut group.traffic, change.traffic.as_ref());
    group.clock.get_or_insert_default().time_s = change.time_s;
}

fn if_new<T: Clone + PartialEq>(old: &T, new: &T) -> Option<T> {
    (old != new).then(|| new.clone())
}

fn replace<T: Clone>(old: &mut T, new: Option<&T>) {
    if let Some(new) = new {
        old.clone_from(new);
    }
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
