//! Which cars the dispatcher may choose from for a hall call.

use hoistway_model::{CarId, CarSet};

use super::{calls::Lit, crowds::Crowds};
use crate::{cars::Cars, context::Context};

/// After changing cars this often a call stays put, so that some car is sure to arrive.
const MOST_MOVES: u32 = 12;

/// One call, and what its cars are chosen by.
pub(super) struct Candidates<'a> {
    pub(super) lit: &'a Lit,
    pub(super) cars: &'a Cars,
    pub(super) crowds: &'a Crowds,
    pub(super) cx: &'a Context,
}

impl Candidates<'_> {
    pub(super) fn find(&self) -> CarSet {
        let serving = self.without_held_cars(self.without_declined_cars(self.cars_that_serve()));
        let holder = self.lit.holder.filter(|&car| serving.contains(car));
        (holder.filter(|&car| self.is_stopping(car)))
            .or_else(|| self.car_stopping_anyway(serving))
            .or_else(|| holder.filter(|&car| self.is_pinned_to(car)))
            .map_or_else(|| self.without_extra_cars(self.without_full_cars(serving)), CarSet::only)
    }

    /// The cars in service that stop at the call's landing, and go on from there in its direction. One
    /// that lingers elsewhere is the last resort.
    fn cars_that_serve(&self) -> CarSet {
        let call = self.lit.call;
        let cars = self.cx.building.answering(call) & self.cars.available;
        cars.prefer(|car| !self.cars[car].is_lingering() || self.cars[car].is_loading(call))
    }

    /// People who let a car with room go need a floor that it does not serve. So the next car
    /// must serve some other floor, if any car does.
    fn without_declined_cars(&self, cars: CarSet) -> CarSet {
        let declined = self.lit.callers.declined;
        if declined.is_empty() {
            return cars;
        }
        cars.prefer(|car| {
            let spec = self.cars[car].spec();
            spec.openings.leads_to_any(self.lit.call, spec.serves - declined)
        })
    }

    /// A car that the call has held at its landing for long enough must be let go. While it is
    /// still open, people can walk in, so no other car is sent.
    fn without_held_cars(&self, cars: CarSet) -> CarSet {
        let call = self.lit.call;
        let held: CarSet =
            cars.iter().filter(|&car| self.cars[car].repeats.bars(call, self.cx.now)).collect();
        let is_open = held.iter().any(|car| self.cars[car].is_loading(call));
        if is_open { CarSet::default() } else { cars - held }
    }

    /// A call is not taken from a car that is braking for it, or is open for it.
    fn is_stopping(&self, car: CarId) -> bool {
        self.cars[car].is_arriving(self.lit.call) || self.cars[car].is_loading(self.lit.call)
    }

    /// A car that is open for the call takes it, or else one that is braking to set someone down.
    fn car_stopping_anyway(&self, cars: CarSet) -> Option<CarId> {
        let call = self.lit.call;
        let sets_down = |car: CarId| self.cars[car].state().car_calls.contains(call.landing);
        let loading = cars.iter().find(|&car| self.cars[car].is_loading(call));
        loading
            .or_else(|| cars.iter().find(|&car| self.cars[car].is_arriving(call) && sets_down(car)))
    }

    /// A call that is old, or has changed cars often, stays with its car unless that will pass it.
    ///
    /// A car that is full elsewhere will have room by the time that it comes. Moving the call each
    /// time would hand it for ever to whichever car is just starting to load.
    fn is_pinned_to(&self, car: CarId) -> bool {
        let is_old = self.cx.now - self.lit.callers.since > self.cx.settings.last_move_s();
        let will_pass = self.cars[car].state().full && self.cars[car].faces(self.lit.call.landing);
        (self.lit.moves >= MOST_MOVES || is_old) && !will_pass
    }

    /// A full car at the call's landing is the last resort: it has just left these people behind.
    fn without_full_cars(&self, cars: CarSet) -> CarSet {
        cars.prefer(|car| {
            let (openings, state) = (&self.cars[car].spec().openings, self.cars[car].state());
            !(state.full && openings.faces(state.level(), self.lit.call.landing))
        })
    }

    /// A car on its way to a crowd is the last resort for that crowd's own call. Any other call may
    /// take it, so that a crowd starves nobody.
    fn without_extra_cars(&self, cars: CarSet) -> CarSet {
        cars.prefer(|car| !self.crowds.is_sent_to(car, self.lit.call))
    }
}

#[cfg(test)]
mod tests;
