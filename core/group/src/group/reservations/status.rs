//! What clients, onlookers and the journal are told of reservations.

use std::fmt;

use hoistway_journal::{Event, Kind};
use hoistway_model::{CarId, Time};

use super::{Booking, Client, End, Hold, LAST_CAR_S, Reservation};
use crate::group::Group;

/// An open reservation.
#[derive(Clone, Debug, PartialEq)]
pub struct ReservationStatus {
    /// The client's name for it.
    pub session: String,
    /// What was asked for, with the floor where the car is wanted now.
    pub booking: Booking,
    /// When it was made.
    pub asked_at: Time,
    /// The car that it has.
    pub car: Option<CarId>,
    /// How far it has come.
    pub stage: Stage,
    /// When it ends although it is renewed, while it has the last car for some trip.
    pub must_end_at: Option<Time>,
}

/// How far a reservation has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// It has no car yet.
    Waiting,
    /// Its car has yet to come for it.
    Coming,
    /// Its car stands open at its floor.
    Ready,
    /// Its car has come, and is not known to stand open at its floor.
    Moving,
}

/// What has become of one client's reservation.
#[derive(Clone, Debug, PartialEq)]
pub enum Standing {
    /// It is open.
    Open(ReservationStatus),
    /// It is over. Why is not known if that was long ago, or under another controller.
    Ended(Option<End>),
}

impl fmt::Display for End {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Released => f.write_str("it was released"),
            Self::Revoked => f.write_str("an operator released it"),
            Self::Expired => f.write_str("it was not renewed in time"),
            Self::Recalled => f.write_str("the group is in fire recall"),
            Self::CarUnavailable => f.write_str("no car can go on with it"),
            Self::LastCar => write!(f, "it had the last car for some floor for {LAST_CAR_S} s"),
        }
    }
}

impl Reservation {
    fn status(&self) -> ReservationStatus {
        ReservationStatus {
            session: self.session.clone(),
            booking: self.booking,
            asked_at: self.asked_at,
            car: self.car(),
            stage: match self.hold {
                None => Stage::Waiting,
                Some(Hold { is_ready: true, .. }) => Stage::Ready,
                Some(Hold { has_arrived: true, .. }) => Stage::Moving,
                Some(_) => Stage::Coming,
            },
            must_end_at: self.hold.map(Hold::must_end_at).filter(|&at| at < Time::NEVER),
        }
    }
}

impl Group {
    /// The open reservations, in the order in which they get cars.
    pub fn reservations(&self) -> impl Iterator<Item = ReservationStatus> {
        self.reservations.open.iter().map(Reservation::status)
    }

    /// How many reservations have a car, and how many wait for one.
    pub fn count_reservations(&self) -> [usize; 2] {
        let with_car = self.reservations.open.iter().filter(|it| it.hold.is_some()).count();
        [with_car, self.reservations.open.len() - with_car]
    }

    /// What has become of this client's reservation.
    pub fn standing(&self, client: Client<'_>) -> Standing {
        let open = self.reservations.place_of(client.session).map(|it| &self.reservations.open[it]);
        match open.filter(|open| open.sender == client.name) {
            Some(open) => Standing::Open(open.status()),
            None => Standing::Ended(self.reservations.ended(client).and_then(|it| it.end)),
        }
    }

    pub(super) fn asking(&self, place: usize, reason: Option<&str>) -> Event {
        Event {
            priority: self.reservations.open[place].booking.is_urgent,
            reason: reason.map(str::to_owned),
            ..self.about_reservation(place, Kind::ReservationAsked)
        }
    }

    pub(super) fn about_reservation(&self, place: usize, kind: Kind) -> Event {
        let reservation = &self.reservations.open[place];
        Event {
            session: Some(reservation.session.clone()),
            car: reservation.car().map(|car| self.id(car).to_owned()),
            floor: Some(self.building.label(reservation.booking.landing).to_owned()),
            ..Event::new(kind)
        }
    }
}
