//! What the journal says of destination calls. It leaves out who sent one, and whether it is
//! accessible, since either could tell who the passenger is.

use hoistway_journal::{Event, Kind};
use hoistway_model::{CarId, Time};

use super::{Cause, Promise};
use crate::group::{Group, journal::tenths};

impl Group {
    pub(super) fn keying(&self, promise: &Promise, reason: Option<&str>) -> Event {
        let cars = self.what_cars_do(promise.button);
        let priority = promise.call.is_priority;
        Event {
            cars,
            priority,
            reason: reason.map(str::to_owned),
            ..self.about(promise, Kind::Keyed)
        }
    }

    /// The call has been given a car, or has lost the one that it `had`, or both.
    pub(super) fn change_of_car(&self, promise: &Promise, had: Option<CarId>, now: Time) -> Event {
        let lost =
            had.map(|car| format!("car {} {}", self.id(car), self.why_taken_back(promise, car)));
        match (promise.car, lost) {
            (None, lost) => self.without_car(promise, lost),
            (Some(_), Some(lost)) => self.about(promise, Kind::Moved).because(lost),
            (Some(car), None) => {
                let expected = self.expected(car, promise.button, now);
                self.about(promise, Kind::Assigned).because(format!("it {expected}"))
            }
        }
    }

    pub(super) fn without_car(&self, promise: &Promise, lost: Option<String>) -> Event {
        let cars = self.building.connecting(promise.call.origin, promise.call.destination);
        let why = if cars.iter().any(|car| self.members[car.index()].is_available()) {
            "no car for that floor has room yet"
        } else {
            "no car that makes this trip is available"
        };
        let lost = lost.map(|lost| lost + ", and ").unwrap_or_default();
        self.about(promise, Kind::WithoutCar).because(lost + why)
    }

    pub(super) fn end_of(&self, promise: &Promise, kind: Kind, waited_until: Time) -> Event {
        Event {
            waited_s: Some(tenths(waited_until - promise.placed_at)),
            ..self.about(promise, kind)
        }
    }

    /// Follows "car A".
    fn why_taken_back(&self, promise: &Promise, car: CarId) -> String {
        match promise.cause {
            Some(Cause::TooFull) => "is too full".to_owned(),
            Some(Cause::LeftEarly) => "has closed before they could walk to it".to_owned(),
            Some(Cause::Unavailable) | None => self.why_unavailable(car).unwrap_or_default(),
        }
    }

    fn about(&self, promise: &Promise, kind: Kind) -> Event {
        Event {
            call_id: Some(promise.id().0),
            car: promise.car.map(|car| self.id(car).to_owned()),
            destination: Some(self.building.label(promise.call.destination).to_owned()),
            people: Some(promise.call.people),
            ..self.at_button(kind, promise.button)
        }
    }
}
