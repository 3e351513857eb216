//! Follows each reservation's lease and its car, and ends those that cannot go on.

use hoistway_journal::{Event, Kind};
use hoistway_model::{CarId, Mode, Order, Time};

use super::{End, Hold, Reservation};
use crate::group::{Availability, Group, journal::tenths};

/// For how long an ordinary reservation may keep the last car for some trip from everyone else.
pub const LAST_CAR_S: f64 = 180.0;

impl Group {
    /// Brings every reservation up to date. Says whether the cars have to be told.
    pub(in crate::group) fn tend_reservations(&mut self, now: Time) -> bool {
        if self.reservations.is_empty() {
            return false;
        }
        let mut has_changed = false;
        // The latest go first. Once one of two last cars is free, the other is no longer the last.
        for place in (0..self.reservations.open.len()).rev() {
            has_changed |= self.tend_reservation(place, now);
        }
        if self.give_cars(now) || has_changed {
            (0..self.reservations.open.len()).for_each(|place| self.watch_last_car(place, now));
            return true;
        }
        false
    }

    /// The same, and tells them.
    pub(in crate::group) fn advance_reservations(&mut self, now: Time) {
        if self.tend_reservations(now) {
            self.revise(now);
        }
    }

    /// When [`Self::tend_reservations`] next has something to do, if no car reports before.
    pub(in crate::group) fn next_reservation_check(&self) -> Time {
        let of_car = |hold: Hold| hold.must_end_at().min(self.gives_up_at(hold));
        let check = |it: &Reservation| self.expiry(it).min(it.hold.map_or(Time::NEVER, of_car));
        self.reservations.open.iter().map(check).fold(Time::NEVER, Time::min)
    }

    /// The order that the car is to follow, and when its lease ends. It has none until it has kept
    /// its promises.
    pub(in crate::group) fn order_for(&self, car: CarId, now: Time) -> Option<(Order, Time)> {
        let member = &self.members[car.index()];
        let is_due = member.is_reserved
            && member.abilities.can_be_reserved
            && self.promises.of_car(car).next().is_none();
        let reservation = is_due.then(|| self.reservations.of_car(car))??;
        let ends = self.expiry(reservation);
        Some((
            Order {
                id: reservation.order,
                landing: reservation.booking.landing,
                left_s: ends - now,
            },
            ends,
        ))
    }

    /// Whether an urgent reservation has the car, so that its promises must go to others.
    pub(in crate::group) fn is_wanted_urgently(&self, car: CarId) -> bool {
        self.reservations.of_car(car).is_some_and(|it| it.booking.is_urgent)
    }

    /// Whether the car has come for its holder, and is no longer anyone else's to send.
    pub(in crate::group) fn is_taken_over(&self, car: CarId) -> bool {
        self.reservations.of_car(car).and_then(|it| it.hold).is_some_and(|hold| hold.has_arrived)
    }

    pub(super) fn expiry(&self, reservation: &Reservation) -> Time {
        reservation.renewed_at + reservation.booking.lease_wall_s * self.setup.time_scale
    }

    /// Says whether it has ended, or has lost its car.
    fn tend_reservation(&mut self, place: usize, now: Time) -> bool {
        let expiry = self.expiry(&self.reservations.open[place]);
        if expiry <= now {
            self.end_reservation(place, End::Expired, None, now);
            return true;
        }
        self.watch_last_car(place, now);
        let Some(hold) = self.reservations.open[place].hold else {
            return self.end_if_hopeless(place, now);
        };
        let failure =
            self.why_lost(hold, now).map(|why| format!("car {} {why}", self.id(hold.car)));
        match failure {
            Some(why) if hold.has_arrived => {
                self.end_reservation(place, End::CarUnavailable, Some(why), now)
            }
            Some(why) => {
                // The car may yet report that it stood open for the old order.
                let reservation = &mut self.reservations.open[place];
                (reservation.hold, reservation.order) = (None, self.calls.new_id());
                self.save_due = true;
                self.free_car(hold.car, now);
                self.note(|group| {
                    group.about_reservation(place, Kind::ReservationWaits).because(why)
                });
            }
            None if hold.must_end_at() <= now => {
                self.end_reservation(place, End::LastCar, None, now)
            }
            None => {
                self.follow_car(place, hold, expiry, now);
                return false;
            }
        }
        true
    }

    /// Ends a reservation that waits for cars which have all said that they cannot be reserved.
    fn end_if_hopeless(&mut self, place: usize, now: Time) -> bool {
        let mut suitable = self
            .cars_that_suit(self.reservations.open[place].booking)
            .map(|car| &self.members[car.index()]);
        let is_hopeless =
            suitable.all(|member| member.has_ever_reported && !member.abilities.can_be_reserved);
        drop(suitable);
        if is_hopeless {
            let why = "no car that would do can be reserved".to_owned();
            self.end_reservation(place, End::CarUnavailable, Some(why), now);
        }
        is_hopeless
    }

    fn follow_car(&mut self, place: usize, mut hold: Hold, expiry: Time, now: Time) {
        let (member, reservation) =
            (&self.members[hold.car.index()], &self.reservations.open[place]);
        let is_heard = member.availability() != Availability::Disconnected;
        let is_ready = is_heard
            && member.assignment.reservation.is_some_and(|told| told.id == reservation.order)
            && member.track.state.holds_for == Some(reservation.order)
            && member.bound_for().is_empty();
        if is_ready && !hold.is_ready {
            let waited_s = (!hold.has_arrived).then(|| tenths(now - reservation.asked_at));
            self.note(|group| Event {
                waited_s,
                ..group.about_reservation(place, Kind::ReservationReady)
            });
            self.save_due |= !std::mem::replace(&mut hold.has_arrived, true);
        }
        let known_until = if is_heard { expiry } else { hold.known_until };
        self.reservations.open[place].hold = Some(Hold { is_ready, known_until, ..hold });
    }

    fn watch_last_car(&mut self, place: usize, now: Time) {
        let Reservation { booking, hold, .. } = self.reservations.open[place];
        let is_last = !booking.is_urgent && hold.is_some_and(|hold| self.is_last_car(hold.car));
        if let Some(Hold { last_car_since, .. }) = &mut self.reservations.open[place].hold {
            *last_car_since = is_last.then(|| last_car_since.unwrap_or(now));
        }
    }

    /// Why the car cannot serve its reservation, if it cannot. Follows "car A".
    fn why_lost(&self, hold: Hold, now: Time) -> Option<String> {
        let member = &self.members[hold.car.index()];
        match member.availability() {
            Availability::Disconnected if member.in_group && now < self.gives_up_at(hold) => None,
            Availability::Reserved if member.track.state.mode != Mode::Normal => {
                Some("is in a mode of its own".to_owned())
            }
            Availability::Reserved if !member.abilities.can_be_reserved => {
                Some("can no longer be reserved".to_owned())
            }
            Availability::Reserved => None,
            _ => self.why_unavailable(hold.car),
        }
    }

    /// Until when a car that is not heard from is waited for. With the client inside, that is for as
    /// long as the car itself goes on.
    fn gives_up_at(&self, hold: Hold) -> Time {
        let member = &self.members[hold.car.index()];
        match member.availability() {
            Availability::Disconnected if hold.has_arrived => hold.known_until,
            Availability::Disconnected if !member.has_ever_reported => {
                self.promises.awaits_cars_until
            }
            Availability::Disconnected => Time(f64::NEG_INFINITY),
            _ => Time::NEVER,
        }
    }
}

impl Hold {
    /// When it must give up its car, however often it is renewed.
    pub(super) fn must_end_at(self) -> Time {
        self.last_car_since.map_or(Time::NEVER, |since| since + LAST_CAR_S)
    }
}
