//! What a group keeps across a restart.
//!
//! These types are the stored format: a field may be added with a default, and none may change.
//! Floors and cars go by label, so that an edited building keeps what still applies.
//!
//! In a record, times are Unix time. Between a group and the [`Store`](crate::Store) they are on the
//! steady clock of [`Now`](crate::Now). The time scale applies to neither.

use hoistway_dispatch::Learnt;
use hoistway_model::Direction;
use serde::{Deserialize, Serialize};

use crate::{WallTime, clock::Dated};

/// A group's promises, and its service.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct SavedState {
    /// Whether the group is in fire recall.
    pub fire_recall: bool,
    /// The lit buttons, oldest first.
    pub hall_calls: Vec<SavedCall>,
    /// The open destination calls, oldest first. Format 1 has none.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub destination_calls: Vec<SavedPromise>,
    /// The latest of those that have ended, oldest first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub receipts: Vec<Receipt>,
    /// The floors that are locked, or that an operator has unlocked. Format 1 has none.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub locks: Vec<SavedLock>,
    /// The open reservations. Those that wait are in the order in which they get cars. Format 1 has none.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub reservations: Vec<SavedReservation>,
    /// Every car.
    pub cars: Vec<SavedCar>,
    /// When the record was written. The store fills this in, if the record has any time in it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub saved_at: Option<WallTime>,
}

/// A lit hall button.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SavedCall {
    /// Names this lighting of the button.
    pub id: u64,
    /// The landing.
    pub floor: String,
    /// Which of its buttons.
    pub direction: Direction,
    /// When it lit.
    #[serde(rename = "lit_unix_s")]
    pub lit_at_s: f64,
    /// Since when the first person there is thought to have waited.
    #[serde(rename = "waiting_since_unix_s")]
    pub waiting_since_s: f64,
    /// The latest press that found it lit.
    #[serde(rename = "pressed_again_unix_s")]
    pub pressed_again_at_s: Option<f64>,
    /// The floors of cars that came with room, and that nobody took.
    pub declined_floors: Vec<String>,
    /// Whether it is a priority call. Format 1 has none.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub priority: bool,
}

impl SavedCall {
    /// A button that is lit in both keeps its live id, which a car may hold. It gets the greater age,
    /// and priority if either has it.
    pub(crate) fn merge(&mut self, stored: &Self) {
        self.lit_at_s = self.lit_at_s.min(stored.lit_at_s);
        self.waiting_since_s = self.waiting_since_s.min(stored.waiting_since_s);
        self.priority |= stored.priority;
    }
}

/// An open destination call.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SavedPromise {
    /// Its id, and how a retry is known.
    pub receipt: Receipt,
    /// The landing.
    pub origin: String,
    /// The floor that was keyed in.
    pub destination: String,
    /// The size of the party.
    pub people: u32,
    /// Whether it is an accessible call.
    pub accessible: bool,
    /// Whether it is a priority call.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub priority: bool,
    /// The name in the certificate that placed it, if there was one.
    pub sender: String,
    /// When it was placed.
    #[serde(rename = "placed_unix_s")]
    pub placed_at_s: f64,
    /// The car that was promised.
    pub car: Option<String>,
    /// The id of the hall call that was sent to that car for it, once one has been.
    pub pickup_id: Option<u64>,
    /// How far it had come.
    #[serde(default)]
    pub progress: Progress,
}

/// The steps of a destination call, each in seconds of building time after it was placed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Progress {
    /// When the party will have walked to its car.
    pub ready_s: Option<f64>,
    /// Whether that was still to come.
    pub is_walking: bool,
    /// When its car was sent the hall call.
    pub sent_s: Option<f64>,
    /// When its car opened for it, if that car was still open.
    pub opened_s: Option<f64>,
    /// Why it last lost a car.
    pub cause: Option<Cause>,
}

/// Why a promise was taken back.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Cause {
    /// The car has a fault, is out of the group, or is otherwise not in service.
    Unavailable,
    /// More people have boarded it than were known of.
    TooFull,
    /// It closed its doors before the party could have walked to it.
    LeftEarly,
}

/// What is kept of a destination call so that a retry makes no second one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Receipt {
    /// Names the call.
    pub id: u64,
    /// A hash of its sender and its request id, if it had one.
    pub request: Option<u64>,
    /// A hash of what it asked for.
    pub asked: u32,
}

impl Receipt {
    /// Whether both are of one request, even if two runs of the controller have each given it an id.
    pub fn is_same_request(&self, other: &Self) -> bool {
        self.id == other.id || self.request.is_some() && self.request == other.request
    }
}

/// What is known of one floor's lock.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct SavedLock {
    /// The floor.
    pub floor: String,
    /// False if an operator has unlocked it, which overrules the building file.
    pub locked: bool,
    /// How many floors were below it, and how many above. By these it is found under a new label.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub place: Option<(usize, usize)>,
    /// Whether the building lacks the floor or cannot lock it, and an alert has said so. It is kept
    /// until that changes.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_unmatched: bool,
    /// Whether the running controller has it only from the building file. This is not stored.
    #[serde(skip)]
    pub is_from_file: bool,
}

impl SavedLock {
    /// The building file's lock only stands in for what the store has.
    pub(crate) fn merge(&mut self, stored: &Self) {
        if self.is_from_file || stored.locked {
            self.clone_from(stored);
        }
    }
}

/// An open reservation.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct SavedReservation {
    /// The client's name for it.
    pub session: String,
    /// The name in the certificate that made it, if there was one.
    pub sender: String,
    /// Where the car is wanted now.
    pub floor: String,
    /// The floor that was first asked for, if another has been since.
    pub first_floor: Option<String>,
    /// Whether it has named other floors, and has yet to use its right to its destination.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub keeps_right: bool,
    /// Whether it was made at a locked floor, without the right.
    pub needs_empty_car: bool,
    /// A floor that the car must serve too.
    pub destination: Option<String>,
    /// The car that was asked for by name.
    pub named_car: Option<String>,
    /// Whether it goes before ordinary ones.
    pub urgent: bool,
    /// How long it lasts after each renewal, in wall time.
    pub lease_s: f64,
    /// When it was made.
    #[serde(rename = "asked_unix_s")]
    pub asked_at_s: f64,
    /// When it was last renewed.
    #[serde(rename = "renewed_unix_s")]
    pub renewed_at_s: f64,
    /// The car that it has.
    pub car: Option<String>,
    /// Whether that car has stood open for it, so that the client may be inside.
    pub has_arrived: bool,
    /// Since when that car has been the last for some trip.
    #[serde(rename = "last_car_since_unix_s")]
    pub last_car_since_s: Option<f64>,
}

/// One car.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct SavedCar {
    /// Its id in the building file.
    pub id: String,
    /// False while an operator has taken it out.
    pub in_group: bool,
    /// Where it was last seen.
    pub floor: String,
    /// The buttons that were lit inside it then.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub car_calls: Vec<String>,
    /// The ids and floors of car calls that it has been asked to light, and has not confirmed.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub requested_car_calls: Vec<(u64, String)>,
    /// Whether the building lacks the car, and an alert has said so. It is kept for the car's return.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_unmatched: bool,
    /// Whether the running controller has heard from it. This is not stored.
    #[serde(skip)]
    pub has_reported: bool,
}

impl SavedCar {
    /// Since `stored` was written, an operator may have `set_service` for the car, and fire recall may
    /// have `cancelled` its requests.
    pub(crate) fn merge(&mut self, stored: &Self, set_service: bool, cancelled: bool) {
        self.in_group &= stored.in_group || set_service;
        if !self.has_reported {
            (self.floor, self.car_calls) = (stored.floor.clone(), stored.car_calls.clone());
        }
        for request in stored.requested_car_calls.iter().filter(|_| !cancelled) {
            if self.requested_car_calls.iter().all(|(_, floor)| *floor != request.1) {
                self.requested_car_calls.push(request.clone());
            }
        }
    }
}

/// What a group has learnt of its traffic.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SavedDemand {
    /// When the counts were last brought up to date.
    #[serde(rename = "as_of_unix_s")]
    pub as_of_s: f64,
    /// The counts of each floor.
    pub floors: Vec<(String, Learnt)>,
    /// When the record was written. The store fills this in.
    #[serde(default)]
    pub saved_at: Option<WallTime>,
}

impl SavedState {
    /// Only its fire recall, its locked floors and its cars that are out. Nobody would press for
    /// these again if they were lost, so the store keeps them twice.
    pub fn restrictions(&self) -> Self {
        let out = self.cars.iter().filter(|car| !car.in_group);
        Self {
            fire_recall: self.fire_recall,
            locks: self.locks.iter().filter(|lock| lock.locked).cloned().collect(),
            cars: out
                .map(|car| SavedCar {
                    id: car.id.clone(),
                    is_unmatched: car.is_unmatched,
                    ..SavedCar::default()
                })
                .collect(),
            ..Self::default()
        }
    }

    /// What would be missed if this were dropped, in words. It is empty if nothing would be.
    pub fn holds(&self) -> String {
        let counted = |count: usize, what: &str| match count {
            0 => None,
            1 => Some(format!("1 {what}")),
            _ => Some(format!("{count} {what}s")),
        };
        let requests = self.cars.iter().map(|car| car.requested_car_calls.len()).sum();
        let out = self.cars.iter().filter(|car| !car.in_group);
        let locks = self.locks.iter().filter(|lock| lock.locked);
        let parts = (self.fire_recall.then(|| "fire recall".to_owned()).into_iter())
            .chain(out.map(|car| format!("car {:?} out of the group", car.id)))
            .chain(locks.map(|lock| format!("floor {:?} locked", lock.floor)))
            .chain(counted(self.hall_calls.len(), "hall call"))
            .chain(counted(self.destination_calls.len(), "destination call"))
            .chain(counted(self.reservations.len(), "reservation"))
            .chain(counted(requests, "requested car call"));
        parts.collect::<Vec<_>>().join(", ")
    }
}

impl Dated for SavedState {
    fn saved_at(&mut self) -> &mut Option<WallTime> {
        &mut self.saved_at
    }

    fn times(&mut self) -> impl Iterator<Item = &mut f64> {
        let of_buttons = self.hall_calls.iter_mut().flat_map(|call| {
            [&mut call.lit_at_s, &mut call.waiting_since_s]
                .into_iter()
                .chain(&mut call.pressed_again_at_s)
        });
        let of_reservations = self.reservations.iter_mut().flat_map(|it| {
            [&mut it.asked_at_s, &mut it.renewed_at_s].into_iter().chain(&mut it.last_car_since_s)
        });
        let of_keypads = self.destination_calls.iter_mut().map(|call| &mut call.placed_at_s);
        of_buttons.chain(of_keypads).chain(of_reservations)
    }
}

impl Dated for SavedDemand {
    fn saved_at(&mut self) -> &mut Option<WallTime> {
        &mut self.saved_at
    }

    fn times(&mut self) -> impl Iterator<Item = &mut f64> {
        std::iter::once(&mut self.as_of_s)
    }
}

#[cfg(test)]
pub(crate) mod samples {
    use super::*;

    /// An up call.
    pub(crate) fn call(id: u64, floor: &str, lit_at_s: f64) -> SavedCall {
        SavedCall {
            id,
            floor: floor.into(),
            direction: Direction::Up,
            lit_at_s,
            waiting_since_s: lit_at_s,
            pressed_again_at_s: None,
            declined_floors: Vec::new(),
            priority: false,
        }
    }

    /// A car at G with nothing to do.
    pub(crate) fn car(id: &str, in_group: bool) -> SavedCar {
        SavedCar { id: id.into(), in_group, floor: "G".into(), ..SavedCar::default() }
    }

    pub(crate) fn with_calls(hall_calls: &[SavedCall]) -> SavedState {
        SavedState { hall_calls: hall_calls.to_vec(), ..SavedState::default() }
    }

    pub(crate) fn with_cars(cars: &[SavedCar]) -> SavedState {
        SavedState { cars: cars.to_vec(), ..SavedState::default() }
    }

    /// Each call is its id, and the hash of its request.
    pub(crate) fn keyed(open: &[(u64, u64)], ended: &[(u64, u64)]) -> SavedState {
        let receipt =
            |&(id, request): &(u64, u64)| Receipt { id, request: Some(request), asked: 0 };
        let promise = |receipt: Receipt| SavedPromise {
            receipt,
            origin: "G".into(),
            destination: "7".into(),
            people: 1,
            accessible: false,
            priority: false,
            sender: String::new(),
            placed_at_s: receipt.id as f64,
            car: None,
            pickup_id: None,
            progress: Progress::default(),
        };
        let (destination_calls, receipts) =
            (open.iter().map(receipt).map(promise).collect(), ended.iter().map(receipt).collect());
        SavedState { destination_calls, receipts, ..SavedState::default() }
    }

    pub(crate) fn in_recall() -> SavedState {
        SavedState { fire_recall: true, ..SavedState::default() }
    }

    pub(crate) fn floors(state: &SavedState) -> Vec<&str> {
        state.hall_calls.iter().map(|call| call.floor.as_str()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reservation_would_be_missed() {
        let state = SavedState { reservations: vec![Default::default()], ..SavedState::default() };
        assert_eq!(state.holds(), "1 reservation");
    }
}
