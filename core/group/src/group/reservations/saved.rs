//! Reservations as the store keeps them, and back. A lease runs on while no controller does.

use hoistway_model::{CallError, Time};
use hoistway_store::SavedReservation;

use super::{Booking, Client, End, LEASES_WALL_S, Reservation};
use crate::group::Group;

impl Group {
    pub(in crate::group) fn save_reservations(&self) -> Vec<SavedReservation> {
        let label = |floor| self.building.label(floor).to_owned();
        let id = |car| self.id(car).to_owned();
        let saved = |it: &Reservation| SavedReservation {
            session: it.session.clone(),
            sender: it.sender.clone(),
            floor: label(it.booking.floor),
            destination: it.booking.destination.map(label),
            named_car: it.booking.car.map(id),
            urgent: it.booking.is_urgent,
            lease_s: it.booking.lease_wall_s,
            asked_at_s: self.setup.wall_s(it.asked_at),
            renewed_at_s: self.setup.wall_s(it.renewed_at),
            car: it.car().map(id),
            has_arrived: it.hold.is_some_and(|hold| hold.has_arrived),
        };
        self.reservations.open.iter().map(saved).collect()
    }

    /// Adds those that this controller has not met. Says which no longer apply, and why.
    pub(in crate::group) fn restore_reservations(
        &mut self,
        saved: &[SavedReservation],
        now: Time,
    ) -> Vec<String> {
        let mut dropped = Vec::new();
        for saved in saved {
            let client = Client { name: &saved.sender, session: &saved.session };
            if self.reservations.place_of(client.session).is_none()
                && self.reservations.end_of(client).is_none()
                && let Err(why) = self.restore_reservation(saved, client, now)
            {
                dropped.push(format!("the reservation {:?}: {why}", saved.session));
            }
        }
        if self.fire_recall {
            self.recall_reservations(now);
        }
        dropped
    }

    fn restore_reservation(
        &mut self,
        saved: &SavedReservation,
        client: Client<'_>,
        now: Time,
    ) -> Result<(), CallError> {
        let building = self.building.clone();
        let booking = Booking {
            floor: building.floor(&saved.floor)?,
            destination: saved.destination.as_ref().map(|to| building.floor(to)).transpose()?,
            car: saved.named_car.as_ref().map(|id| building.car_named(id)).transpose()?,
            is_urgent: saved.urgent,
            lease_wall_s: saved.lease_s.clamp(*LEASES_WALL_S.start(), *LEASES_WALL_S.end()),
        };
        let car = saved.car.as_ref().map(|id| building.car_named(id)).transpose()?;
        self.check_booking(Booking { car: car.or(booking.car), ..booking })?;
        let reservation = Reservation {
            asked_at: self.setup.time_at(saved.asked_at_s, now),
            renewed_at: self.setup.time_at(saved.renewed_at_s, now),
            ..self.new_reservation(booking, client, now)
        };
        let has_expired = self.expiry(&reservation) <= now;
        let place = self.open_reservation(reservation, Some("it comes from the store"));
        match car {
            _ if has_expired => self.end_reservation(place, End::Expired, None, now),
            Some(car) if self.reservations.of_car(car).is_none() => {
                self.give_car(place, car, saved.has_arrived)
            }
            // The store was read late, and someone else has been given its car meanwhile.
            Some(_) if saved.has_arrived => {
                self.end_reservation(place, End::CarUnavailable, None, now)
            }
            _ => {}
        }
        Ok(())
    }
}
