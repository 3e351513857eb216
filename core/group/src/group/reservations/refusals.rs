//! The reservations that a group does not take.

use hoistway_model::{CallError, CarId, Time};

use super::Booking;
use crate::group::{Group, Refusal};

/// The most that may be open in a group. Urgent and ordinary ones are counted apart.
pub(super) const MOST_OPEN: usize = 64;
/// The most of those under one certificate, so that it leaves room for others.
pub(super) const MOST_OF_A_SENDER: usize = 16;

impl Group {
    /// Refuses floors that no one car serves.
    pub(super) fn check_booking(&self, booking: Booking) -> Result<(), CallError> {
        if self.cars_that_suit(booking).next().is_some() {
            return Ok(());
        }
        let label = |floor| self.building.label(floor);
        let floors = match booking.destination.filter(|&to| to != booking.landing) {
            Some(to) => {
                format!("both floor {:?} and floor {:?}", label(booking.landing), label(to))
            }
            None => format!("floor {:?}", label(booking.landing)),
        };
        Err(CallError(match booking.car {
            Some(car) => format!("car {:?} does not serve {floors}", self.id(car)),
            None => format!("no car of {} serves {floors}", self.building.name()),
        }))
    }

    /// Refuses what would wait for ever. Just after a restart, a car that has yet to join may be able.
    pub(super) fn check_able(&self, booking: Booking, now: Time) -> Result<(), Refusal> {
        let may_be_able = |car: CarId| {
            self.members[car.index()].abilities.can_be_reserved || self.is_awaited(car, now)
        };
        if self.cars_that_suit(booking).any(may_be_able) {
            return Ok(());
        }
        Err(Refusal::NoAbleCar(match booking.car {
            Some(car) if !self.members[car.index()].has_joined() => {
                format!("car {:?} has not joined, and so has not said", self.id(car))
            }
            Some(car) => format!("car {:?} has not said", self.id(car)),
            None => format!("no car of {} that serves those floors has said", self.building.name()),
        }))
    }

    pub(super) fn check_room(&self, booking: Booking, sender: &str) -> Result<(), Refusal> {
        let alike =
            self.reservations.open.iter().filter(|it| it.booking.is_urgent == booking.is_urgent);
        let theirs = alike.clone().filter(|it| !sender.is_empty() && it.sender == sender);
        if theirs.count() >= MOST_OF_A_SENDER {
            Err(Refusal::TooMany(MOST_OF_A_SENDER, "reservations under one certificate".to_owned()))
        } else if alike.count() >= MOST_OPEN {
            Err(Refusal::TooMany(MOST_OPEN, "reservations in a group".to_owned()))
        } else {
            Ok(())
        }
    }
}
