//! Whose turn it is, and which car they get.
//!
//! Urgent reservations go first. Among the rest, and among the urgent, senders take turns. So a
//! fleet that asks for ten cars does not keep a bed waiting for all ten.

use hoistway_dispatch::{Manifest, Phase, Turning};
use hoistway_journal::Kind;
use hoistway_model::{CallRow, CarId, CarSet, Doors, LandingSet, Mode, Time};

use super::{Booking, Hold, Reservation, Reservations};
use crate::group::{Group, load::whole_people};

impl Reservations {
    /// Puts it in the queue, and gives its place. A sender's second goes behind everyone's first and
    /// second, and so on. Each moves up as those of its sender are served, so none starves.
    pub(super) fn enqueue(&mut self, reservation: Reservation) -> usize {
        let rank = |it: &Reservation, before: &[Reservation]| {
            let is_rival = |other: &&Reservation| {
                other.hold.is_none()
                    && (&other.sender, other.booking.is_urgent)
                        == (&it.sender, it.booking.is_urgent)
            };
            (!it.booking.is_urgent, before.iter().filter(is_rival).count())
        };
        let own = rank(&reservation, &self.open);
        let waiting = (0..self.open.len()).rev().filter(|&at| self.open[at].hold.is_none());
        let behind = waiting.take_while(|&at| rank(&self.open[at], &self.open[..at]) > own);
        let place = behind.last().unwrap_or(self.open.len());
        self.open.insert(place, reservation);
        place
    }
}

impl Group {
    /// Gives a car to each reservation that waits, if one is free. Says whether any got one.
    pub(super) fn give_cars(&mut self, now: Time) -> bool {
        let mut any = false;
        for place in 0..self.reservations.open.len() {
            let reservation = &self.reservations.open[place];
            if reservation.hold.is_none()
                && let Some(car) = self.choose_car(reservation, now)
            {
                self.give_car(place, car, false);
                any = true;
            }
        }
        any
    }

    pub(super) fn give_car(&mut self, place: usize, car: CarId, has_arrived: bool) {
        let known_until = self.expiry(&self.reservations.open[place]);
        self.reservations.open[place].hold =
            Some(Hold { car, has_arrived, is_ready: false, known_until, last_car_since: None });
        (self.members[car.index()].is_reserved, self.save_due) = (true, true);
        self.note(|group| group.about_reservation(place, Kind::ReservationGiven));
    }

    /// The cars that serve its floors, or of those the one that it names.
    pub(super) fn cars_that_suit(&self, booking: Booking) -> impl Iterator<Item = CarId> {
        let serving = self
            .building
            .connecting(booking.landing, booking.destination.unwrap_or(booking.landing));
        serving.iter().filter(move |&car| booking.car.is_none_or(|named| named == car))
    }

    /// Whether the car makes some trip that no other car in service does.
    pub(super) fn is_last_car(&self, car: CarId) -> bool {
        let others = self
            .building
            .car_ids()
            .filter(|&it| it != car && self.members[it.index()].is_available());
        let (ours, theirs) =
            (self.building.car(car).serves, others.map(|it| self.building.car(it).serves));
        ours.iter().any(|from| {
            let reached = theirs.clone().filter(|serves| serves.contains(from));
            !(ours - reached.fold(LandingSet::EMPTY, |all, serves| all | serves)).is_empty()
        })
    }

    /// The free car that would come first. An ordinary reservation takes a last car only if no
    /// other will do.
    fn choose_car(&self, reservation: &Reservation, now: Time) -> Option<CarId> {
        let booking = reservation.booking;
        let is_free = |&car: &CarId| {
            let member = &self.members[car.index()];
            member.is_available()
                && member.abilities.can_be_reserved
                && member.track.state.mode == Mode::Normal
                && (booking.is_urgent || !self.owes_calls(car))
                && (!reservation.needs_empty_car || self.is_empty_and_shut(car))
        };
        let free: CarSet = self.cars_that_suit(booking).filter(is_free).collect();
        let free = free.prefer(|car| booking.is_urgent || !self.is_last_car(car));
        let times = free.iter().map(|car| (car, self.comes_in_s(car, booking, now)));
        times.min_by(|a, b| a.1.total_cmp(&b.1)).map(|best| best.0)
    }

    /// Whether it has nobody in it, as far as can be told, and would take nobody in.
    fn is_empty_and_shut(&self, car: CarId) -> bool {
        let member = &self.members[car.index()];
        member.track.state.doors == Doors::Closed
            && member.bound_for().is_empty()
            && whole_people(self.building.car(car), member.track.load.people()) == 0
            && self.promises.of_car(car).next().is_none()
    }

    /// A last car must serve those who waited through one reservation before it is given to the next.
    fn owes_calls(&self, car: CarId) -> bool {
        let Some(released_at) = self.members[car.index()].released_at else { return false };
        let mut buttons = self.calls.iter().filter(|lit| lit.lit_at <= released_at);
        let mut keyed = self.promises.iter().filter(|it| it.placed_at <= released_at);
        (buttons.any(|lit| self.building.answering(lit.call).contains(car))
            || keyed.any(|it| self.cars_that_make(it.call).any(|able| able == car)))
            && self.is_last_car(car)
    }

    /// When the car would reach the floor, after the work that it cannot hand over.
    fn comes_in_s(&self, car: CarId, booking: Booking, now: Time) -> f64 {
        let (spec, view) = (self.building.car(car), self.view(car, now));
        let manifest = if booking.is_urgent || self.promises.is_empty() {
            Manifest::default()
        } else {
            self.manifest(car, 1.0, now)
        };
        let last_stop =
            manifest.route(spec, &view, CallRow::default(), Turning::AfterLastCall).last();
        let (standing_s, boarding) = match view.phase {
            Phase::Closed { ready_s } => (ready_s, 0.0),
            Phase::Open { ready_s, boarding } => (ready_s, boarding),
            Phase::Flying { from, started_s } => {
                (started_s + spec.flight(from, view.level).arrive_s, 0.0)
            }
        };
        let (from, free_s) =
            last_stop.map_or((view.level, standing_s), |it| (it.level, it.departure_s));
        // Whoever is about to board is taken to add a stop of their own.
        let stop_s = spec.doors.cycle_s() + spec.cruise_s().1;
        let people_s = view.riders * spec.doors.transfer_s + boarding * stop_s;
        free_s + people_s + spec.flight_to(from, booking.landing).arrive_s
    }
}
