//! Which car a reservation gets.

use hoistway_model::{CarId, CarSet, Doors, Landing, LandingSet, Mode, Time};

use super::{last_car::LastCar, refusals::cars_that_suit, reservation::Reservation};
use crate::{
    Booking,
    buttons::Buttons,
    cars::{Cars, Member},
    context::Context,
    promises::{Itinerary, Promises},
};

/// What a car is chosen by.
pub(super) struct Choice<'a> {
    pub(super) cars: &'a Cars,
    pub(super) buttons: &'a Buttons,
    pub(super) promises: &'a Promises,
    /// For each car, when a reservation last let it go.
    pub(super) released_at: &'a [Option<Time>],
    pub(super) cx: &'a Context,
}

impl Choice<'_> {
    /// The free car that would come first. An ordinary reservation takes a last car only if no
    /// other will do.
    pub(super) fn car_for(&self, reservation: &Reservation) -> Option<CarId> {
        let booking = reservation.booking;
        let is_fit =
            |car: &&Member| !reservation.needs_empty_car || self.is_idle(car) && car.people() == 0;
        let free: CarSet = self.free_cars(booking).filter(is_fit).map(|car| car.id).collect();
        let free = free.prefer(|car| {
            booking.is_urgent || !LastCar::new(car, self.cars).is_needed(self.promises, self.cx)
        });
        let free = free.prefer(|car| booking.is_urgent || self.cars[car].kept.is_none());
        let times = free.iter().map(|car| (car, self.comes_in_s(&self.cars[car], booking)));
        times.min_by(|a, b| a.1.total_cmp(&b.1)).map(|best| best.0)
    }

    /// A car that would do if it did not weigh someone, and the nearest open landing. Opening there lets
    /// out anyone who is inside, and has it weigh again if that was only noise.
    pub(super) fn car_to_empty(
        &self,
        booking: Booking,
        locked: LandingSet,
    ) -> Option<(CarId, Landing)> {
        let is_spare =
            |car: &&Member| car.state().moving.is_none() && car.assignment().hall_calls.is_empty();
        let car = self.free_cars(booking).filter(is_spare).find(|car| self.is_idle(car))?;
        let flight_s = |landing: &Landing| car.flight_to(*landing).arrive_s;
        let open = (car.spec().serves - locked).iter();
        Some((car.id, open.min_by(|a, b| flight_s(a).total_cmp(&flight_s(b)))?))
    }

    fn free_cars(&self, booking: Booking) -> impl Iterator<Item = &Member> {
        let suitable = cars_that_suit(booking, &self.cx.building).iter().map(|car| &self.cars[car]);
        suitable.filter(move |car| {
            car.is_available()
                && car.link.abilities.can_be_reserved
                && car.state().mode == Mode::Normal
                && (booking.is_urgent || !self.owes_calls(car.id))
        })
    }

    /// Whether it has nobody to deliver, and would take nobody in.
    fn is_idle(&self, car: &Member) -> bool {
        car.state().doors == Doors::Closed
            && car.bound_for().is_empty()
            && !self.promises.cars().contains(car.id)
    }

    /// A car must give a turn to those who have no other, and waited through one reservation, before it
    /// is given to the next.
    fn owes_calls(&self, car: CarId) -> bool {
        let Self { cars, buttons, promises, cx, released_at } = *self;
        released_at[car.index()]
            .is_some_and(|at| LastCar::new(car, cars).owes_a_turn(at, buttons, promises, cx))
    }

    /// When the car would reach the landing, after the work that it cannot hand over.
    fn comes_in_s(&self, car: &Member, booking: Booking) -> f64 {
        let Self { promises, buttons, cx, .. } = *self;
        let itinerary = Itinerary { car, promises, buttons, cx, now: cx.now };
        itinerary.comes_empty_in_s(booking.landing, !booking.is_urgent)
    }
}
