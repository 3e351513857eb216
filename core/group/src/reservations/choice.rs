//! Which car a reservation gets.

use hoistway_dispatch::{Manifest, Phase, Turning};
use hoistway_model::{CallRow, CarId, CarSet, Doors, Landing, LandingSet, Mode, Time};

use super::{refusals::cars_that_suit, reservation::Reservation};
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
        let free = free.prefer(|car| booking.is_urgent || !self.cars.is_last(car));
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

    /// A last car must serve those who waited through one reservation before it is given to the next.
    fn owes_calls(&self, car: CarId) -> bool {
        let Some(released_at) = self.released_at[car.index()] else { return false };
        let mut buttons = self.buttons.calls.iter().filter(|lit| lit.lit_at <= released_at);
        let mut keyed = self.promises.iter().filter(|it| it.placed_at <= released_at);
        (buttons.any(|lit| self.cx.building.answering(lit.call).contains(car))
            || keyed.any(|it| it.cars_that_suit(&self.cx.building).contains(car)))
            && self.cars.is_last(car)
    }

    /// When the car would reach the landing, after the work that it cannot hand over.
    fn comes_in_s(&self, car: &Member, booking: Booking) -> f64 {
        let Self { promises, buttons, cx, .. } = *self;
        let itinerary = Itinerary { car, promises, buttons, cx, now: cx.now };
        let (spec, view) = (car.spec(), itinerary.view());
        let keeps_promises = !booking.is_urgent && !promises.is_empty();
        let manifest = if keeps_promises { itinerary.manifest(1.0) } else { Manifest::default() };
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
