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
            floor: label(it.booking.landing),
            first_floor: it.first_floor.map(label),
            needs_empty_car: it.needs_empty_car,
            destination: it.booking.destination.map(label),
            named_car: it.booking.car.map(id),
            urgent: it.booking.is_urgent,
            lease_s: it.booking.lease_wall_s,
            asked_at_s: self.setup.wall_s(it.asked_at),
            renewed_at_s: self.setup.wall_s(it.renewed_at),
            car: it.car().map(id),
            has_arrived: it.hold.is_some_and(|hold| hold.has_arrived),
            last_car_since_s: it
                .hold
                .and_then(|hold| hold.last_car_since)
                .map(|it| self.setup.wall_s(it)),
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
                && self.reservations.ended(client).is_none()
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
            landing: building.landing(&saved.floor)?,
            destination: saved.destination.as_ref().map(|to| building.landing(to)).transpose()?,
            car: saved.named_car.as_ref().map(|id| building.car_named(id)).transpose()?,
            is_urgent: saved.urgent,
            lease_wall_s: saved.lease_s.clamp(*LEASES_WALL_S.start(), *LEASES_WALL_S.end()),
        };
        let car = saved.car.as_ref().map(|id| building.car_named(id)).transpose()?;
        self.check_booking(Booking { car: car.or(booking.car), ..booking })?;
        let reservation = Reservation {
            first_floor: saved.first_floor.as_ref().map(|it| building.landing(it)).transpose()?,
            needs_empty_car: saved.needs_empty_car,
            asked_at: self.setup.time_at(saved.asked_at_s, now),
            renewed_at: self.setup.time_at(saved.renewed_at_s, now),
            ..self.new_reservation(booking, client, now)
        };
        let has_expired = self.expiry(&reservation) <= now;
        let place = self.open_reservation(reservation, Some("it comes from the store"));
        // Where the store is read late, the car may have been let go, or given to someone else.
        let car = car.filter(|&car| self.reservations.of_car(car).is_none());
        let is_let_go =
            saved.has_arrived && car.is_none_or(|car| self.members[car.index()].has_ever_reported);
        if has_expired || is_let_go {
            let end = if has_expired { End::Expired } else { End::CarUnavailable };
            self.end_reservation(place, end, None, now);
            // The client may be inside.
            car.filter(|_| saved.has_arrived)
                .into_iter()
                .for_each(|car| self.request_floor(car, booking.landing));
        } else if let Some(car) = car {
            self.give_car(place, car, saved.has_arrived);
            let since = saved.last_car_since_s.map(|it| self.setup.time_at(it, now));
            self.reservations.open[place]
                .hold
                .iter_mut()
                .for_each(|hold| hold.last_car_since = since);
        }
        Ok(())
    }
}
