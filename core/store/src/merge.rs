//! Merges a stored state into a group that has been running without it.
//!
//! What an operator has done since the controller started is later than anything stored, so it
//! wins. Otherwise the safer state does: fire recall is on, a car is out, a floor is locked,
//! a call is lit.

use std::collections::BTreeSet;

use hoistway_model::Direction;

use crate::{Receipt, SavedCall, SavedPromise, SavedState};

/// What operators have done to a group since the controller started.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Acts {
    /// Fire recall has been signalled or lifted.
    pub set_fire_recall: bool,
    /// It has been signalled, which cancelled every call before it.
    pub cancelled_all: bool,
    /// The cars that have been taken out or put back.
    pub set_cars: BTreeSet<String>,
    /// The floors that have been locked or unlocked.
    pub set_locks: BTreeSet<String>,
    /// The buttons that have been cancelled.
    pub cancelled: BTreeSet<(String, Direction)>,
    /// Whether the store has yet to be read.
    pub is_store_unread: bool,
    /// The destination calls that were withdrawn meanwhile, and that it may hold. Each has the only
    /// sender that it may have.
    pub withdrawn: BTreeSet<(u64, Option<String>)>,
}

/// A running group.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct LiveState {
    /// What is to be stored.
    pub saved: SavedState,
    /// What outranks a state that is read late.
    pub acts: Acts,
    /// The lowest call id that has not been given out.
    pub next_id: u64,
    /// What the group has just found in the store that does not fit its building, in words.
    pub misfits: Vec<String>,
}

/// Where a stored state stands in time, beside a group's [`Acts`].
#[derive(Clone, Copy, Debug)]
pub(crate) enum Rank {
    /// It was stored before the controller started, so they overrule it.
    BeforeActs,
    /// An operator has just asked for it, so they do not.
    AfterActs,
}

impl LiveState {
    /// Takes in what was stored before. Doing so twice changes nothing more.
    pub(crate) fn merge(&mut self, stored: &SavedState, rank: Rank) {
        let saved = &mut self.saved;
        let acts = match rank {
            Rank::BeforeActs => &self.acts,
            Rank::AfterActs => &Acts::default(),
        };
        saved.fire_recall |= stored.fire_recall && !acts.set_fire_recall;
        for call in stored.hall_calls.iter().filter(|call| !acts.have_cancelled(call)) {
            let is_same =
                |it: &SavedCall| (&it.floor, it.direction) == (&call.floor, call.direction);
            merge_into(&mut saved.hall_calls, call, is_same, |it| it.merge(call));
        }
        saved.hall_calls.sort_by(|a, b| a.lit_at_s.total_cmp(&b.lit_at_s));
        merge_promises(saved, stored, acts);
        for car in &stored.cars {
            merge_into(
                &mut saved.cars,
                car,
                |it| it.id == car.id,
                |it| it.merge(car, acts.set_cars.contains(&car.id), acts.cancelled_all),
            );
        }
        for lock in stored.locks.iter().filter(|lock| !acts.set_locks.contains(&lock.floor)) {
            merge_into(&mut saved.locks, lock, |it| it.floor == lock.floor, |it| it.merge(lock));
        }
        for reservation in stored.reservations.iter().filter(|_| !acts.cancelled_all) {
            merge_into(
                &mut saved.reservations,
                reservation,
                |it| it.session == reservation.session,
                |_| {},
            );
        }
        if saved.fire_recall {
            saved.hall_calls.clear();
            saved.destination_calls.clear();
            saved.reservations.clear();
            saved.cars.iter_mut().for_each(|car| car.requested_car_calls.clear());
        }
    }
}

impl Acts {
    fn have_cancelled(&self, call: &SavedCall) -> bool {
        self.cancelled_all || self.cancelled.contains(&(call.floor.clone(), call.direction))
    }

    fn have_withdrawn(&self, call: &SavedPromise) -> bool {
        let by = |sender| self.withdrawn.contains(&(call.receipt.id, sender));
        self.cancelled_all || by(None) || by(Some(call.sender.clone()))
    }
}

/// A request that the running group has seen too keeps its live call, or stays ended.
fn merge_promises(live: &mut SavedState, stored: &SavedState, acts: &Acts) {
    let knows = |live: &SavedState, receipt: &Receipt| {
        let open = live.destination_calls.iter().map(|call| &call.receipt);
        open.chain(&live.receipts).any(|known| known.is_same_request(receipt))
    };
    let mut ended = stored.receipts.clone();
    for call in &stored.destination_calls {
        if acts.have_withdrawn(call) {
            ended.push(call.receipt);
        } else if !knows(live, &call.receipt) {
            live.destination_calls.push(call.clone());
        }
    }
    live.destination_calls.sort_by(|a, b| a.placed_at_s.total_cmp(&b.placed_at_s));
    ended.retain(|receipt| !knows(live, receipt));
    live.receipts.splice(..0, ended);
}

/// Merges a stored record into the live one that is about the same thing, or else adds it.
fn merge_into<T: Clone>(
    live: &mut Vec<T>,
    stored: &T,
    is_same: impl Fn(&T) -> bool,
    merge: impl FnOnce(&mut T),
) {
    match live.iter_mut().find(|it| is_same(it)) {
        Some(same) => merge(same),
        None => live.push(stored.clone()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        SavedCar, SavedLock,
        saved::samples::{call, car, floors, in_recall, keyed, with_calls, with_cars},
    };

    fn merged(stored: &SavedState, saved: SavedState, acts: Acts) -> SavedState {
        let mut live = LiveState { saved, acts, ..LiveState::default() };
        live.merge(stored, Rank::BeforeActs);
        let once = live.clone();
        live.merge(stored, Rank::BeforeActs);
        assert_eq!(live, once);
        live.saved
    }

    fn asked_for(requests: &[(u64, &str)]) -> SavedState {
        let requested_car_calls = requests.iter().map(|&(id, to)| (id, to.into())).collect();
        with_cars(&[SavedCar { requested_car_calls, ..car("A", true) }])
    }

    #[test]
    fn a_stored_destination_call_that_has_been_retried_meanwhile_is_not_doubled() {
        let (stored, live) =
            (keyed(&[(1, 11), (2, 12), (3, 13)], &[(0, 10)]), keyed(&[(50, 12)], &[(51, 13)]));
        assert_eq!(
            merged(&stored, live, Acts::default()),
            keyed(&[(1, 11), (50, 12)], &[(0, 10), (51, 13)])
        );
    }

    #[test]
    fn a_stored_destination_call_has_ended_if_there_has_been_a_fire_recall_since() {
        let acts = Acts { cancelled_all: true, ..Acts::default() };
        assert_eq!(
            merged(&keyed(&[(1, 11)], &[]), SavedState::default(), acts),
            keyed(&[], &[(1, 11)])
        );
    }

    #[test]
    fn a_stored_destination_call_has_ended_if_its_sender_or_an_operator_has_withdrawn_it_since() {
        let withdrawn = [(1, None), (2, Some(String::new())), (3, Some("gate".into()))].into();
        let (stored, acts) =
            (keyed(&[(1, 11), (2, 12), (3, 13)], &[]), Acts { withdrawn, ..Acts::default() });
        assert_eq!(
            merged(&stored, SavedState::default(), acts),
            keyed(&[(3, 13)], &[(1, 11), (2, 12)])
        );
    }

    #[test]
    fn the_calls_of_both_are_lit_oldest_first() {
        let stored = with_calls(&[call(1, "7", 10.0), call(2, "9", 20.0)]);
        let state = merged(&stored, with_calls(&[call(50, "3", 90.0)]), Acts::default());
        assert_eq!(floors(&state), ["7", "9", "3"]);
    }

    #[test]
    fn a_button_lit_in_both_keeps_its_live_id_and_its_stored_age() {
        let (stored, live) =
            (with_calls(&[call(1, "7", 10.0)]), with_calls(&[call(50, "7", 90.0)]));
        assert_eq!(merged(&stored, live, Acts::default()).hall_calls, [call(50, "7", 10.0)]);
    }

    #[test]
    fn a_button_lit_in_both_has_priority_if_either_has() {
        let stored = with_calls(&[SavedCall { priority: true, ..call(1, "7", 10.0) }]);
        let state = merged(&stored, with_calls(&[call(50, "7", 90.0)]), Acts::default());
        assert!(state.hall_calls[0].priority);
    }

    #[test]
    fn a_stored_call_that_an_operator_has_since_cancelled_stays_dark() {
        let stored = with_calls(&[call(1, "7", 10.0), call(2, "9", 20.0)]);
        let cancelled = [("7".into(), Direction::Up), ("9".into(), Direction::Down)].into();
        let state = merged(&stored, SavedState::default(), Acts { cancelled, ..Acts::default() });
        assert_eq!(floors(&state), ["9"]);
    }

    #[test]
    fn a_stored_fire_recall_cancels_the_calls_made_since() {
        let live = SavedState { hall_calls: vec![call(50, "3", 90.0)], ..asked_for(&[(51, "4")]) };
        let expected = SavedState { fire_recall: true, ..asked_for(&[]) };
        assert_eq!(merged(&in_recall(), live, Acts::default()), expected);
    }

    #[test]
    fn a_stored_fire_recall_that_an_operator_has_since_lifted_stays_off() {
        let live = with_calls(&[call(50, "3", 90.0)]);
        let lifted = Acts { set_fire_recall: true, ..Acts::default() };
        assert_eq!(merged(&in_recall(), live.clone(), lifted), live);
    }

    #[test]
    fn a_fire_recall_since_has_cancelled_the_stored_calls_even_if_it_is_over() {
        let stored = SavedState { hall_calls: vec![call(1, "7", 10.0)], ..asked_for(&[(2, "4")]) };
        let acts = Acts { set_fire_recall: true, cancelled_all: true, ..Acts::default() };
        assert_eq!(merged(&stored, asked_for(&[]), acts), asked_for(&[]));
    }

    #[test]
    fn a_car_that_is_out_in_either_is_out_unless_an_operator_has_since_put_it_back() {
        let stored = with_cars(&[car("A", false), car("B", false), car("C", true), car("D", true)]);
        let live = with_cars(&[car("A", true), car("B", true), car("C", false), car("D", true)]);
        let acts = Acts { set_cars: ["B".into()].into(), ..Acts::default() };
        let in_group: Vec<_> =
            merged(&stored, live, acts).cars.iter().map(|it| it.in_group).collect();
        assert_eq!(in_group, [false, true, false, true]);
    }

    #[test]
    fn a_stored_lock_overrules_the_building_file_and_gives_way_only_to_an_operator() {
        let state = |locks: &[(&str, bool, bool)]| {
            let lock = |&(floor, locked, is_from_file): &(&str, _, _)| SavedLock {
                floor: floor.into(),
                locked,
                is_from_file,
                ..SavedLock::default()
            };
            SavedState { locks: locks.iter().map(lock).collect(), ..SavedState::default() }
        };
        let stored = [("1", false), ("2", false), ("3", true), ("4", true), ("5", true)];
        let stored = state(&stored.map(|(floor, locked)| (floor, locked, false)));
        let live = state(&[
            ("1", true, true),
            ("2", true, false),
            ("3", false, false),
            ("4", false, false),
        ]);
        let acts = Acts { set_locks: ["4".into()].into(), ..Acts::default() };
        let locked = merged(&stored, live, acts).locks.into_iter().filter(|lock| lock.locked);
        assert_eq!(Vec::from_iter(locked.map(|lock| lock.floor)), ["2", "3", "5"]);
    }

    #[test]
    fn stored_reservations_come_after_the_live_ones_unless_a_fire_recall_has_ended_them() {
        let state = |open: &[(&str, &str)]| {
            let reservation = |&(session, floor): &(&str, &str)| crate::SavedReservation {
                session: session.into(),
                floor: floor.into(),
                ..Default::default()
            };
            SavedState {
                reservations: open.iter().map(reservation).collect(),
                ..SavedState::default()
            }
        };
        let (stored, live) = (state(&[("bed", "1"), ("robot", "2")]), state(&[("robot", "3")]));
        let both = state(&[("robot", "3"), ("bed", "1")]);
        assert_eq!(merged(&stored, live.clone(), Acts::default()), both);
        let recalled = Acts { cancelled_all: true, ..Acts::default() };
        assert_eq!(merged(&stored, live.clone(), recalled), live);
    }

    #[test]
    fn a_car_that_has_reported_is_where_it_says() {
        let at_9 =
            |id| SavedCar { floor: "9".into(), car_calls: vec!["2".into()], ..car(id, true) };
        let heard = SavedCar { has_reported: true, ..car("A", true) };
        let live = with_cars(&[heard.clone(), car("B", true)]);
        let state = merged(&with_cars(&[at_9("A"), at_9("B")]), live, Acts::default());
        assert_eq!(state.cars, [heard, at_9("B")]);
    }

    #[test]
    fn each_requested_floor_is_asked_for_once() {
        let state =
            merged(&asked_for(&[(1, "4"), (2, "5")]), asked_for(&[(50, "4")]), Acts::default());
        assert_eq!(state, asked_for(&[(50, "4"), (2, "5")]));
    }
}
