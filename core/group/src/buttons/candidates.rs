//! Which cars the dispatcher may choose from for a hall call.

use hoistway_model::{CarId, CarSet};

use super::{Buttons, calls::Lit};
use crate::{
    cars::{Cars, Member},
    context::Context,
};

/// After changing cars this often a call stays put, so that some car is sure to arrive.
const MOST_MOVES: u32 = 12;

/// One call, and what its cars are chosen by.
pub(super) struct Candidates<'a> {
    pub(super) lit: &'a Lit,
    pub(super) cars: &'a Cars,
    pub(super) buttons: &'a Buttons,
    pub(super) cx: &'a Context,
}

impl Candidates<'_> {
    pub(super) fn find(&self) -> CarSet {
        let (call, able) = (self.lit.call, self.without_held_cars(self.cars_that_serve()));
        let serving = self.without_declined_cars(able);
        let holder = self.lit.holder.filter(|&car| serving.contains(car));
        (holder.filter(|&car| self.cars[car].is_stopping_for(call)))
            .or_else(|| self.car_stopping_anyway(serving))
            .or_else(|| self.kept_car(able))
            .or_else(|| holder.filter(|&car| self.cars[car].latches.binds(self.lit.id)))
            .or_else(|| holder.filter(|&car| self.is_pinned_to(car)))
            .map_or_else(|| self.without_extra_cars(self.without_full_cars(serving)), CarSet::only)
    }

    /// The cars in service that stop at the call's landing, and go on from there in its direction. One
    /// that lingers elsewhere is the last resort.
    fn cars_that_serve(&self) -> CarSet {
        let call = self.lit.call;
        let cars = (self.cx.building.answering(call) & self.cars.available).iter();
        let cars: CarSet = cars.filter(|&car| self.cars[car].may_take(call)).collect();
        cars.prefer(|car| !self.cars[car].is_lingering() || self.cars[car].is_loading(call))
    }

    /// People who let a car with room go need a floor that it does not serve.
    fn without_declined_cars(&self, cars: CarSet) -> CarSet {
        self.buttons.calls.wait(self.lit.call).map_or(cars, |wait| wait.useful(cars, self.cx.now))
    }

    /// A car that the call has held at its landing for long enough must be let go. While it is
    /// still open, people can walk in, so no other car is sent. One that rests open and cannot be made to
    /// shut is only the last resort.
    fn without_held_cars(&self, cars: CarSet) -> CarSet {
        let call = self.lit.call;
        let held: CarSet =
            cars.iter().filter(|&car| self.cars[car].repeats.bars(call, self.cx.now)).collect();
        let resting = held & self.cars.such_that(Member::rests_open_for_good);
        let is_open = (held - resting).iter().any(|car| self.cars[car].is_loading(call));
        let cars = if is_open { CarSet::default() } else { cars - (held - resting) };
        cars.prefer(|car| !resting.contains(car))
    }

    /// A car that is open for the call takes it, or else one that is braking to set someone down.
    fn car_stopping_anyway(&self, cars: CarSet) -> Option<CarId> {
        let call = self.lit.call;
        let sets_down = |car: CarId| self.cars[car].state().car_calls.contains(call.landing);
        let loading = cars.iter().find(|&car| self.cars[car].is_loading(call));
        loading
            .or_else(|| cars.iter().find(|&car| self.cars[car].is_arriving(call) && sets_down(car)))
    }

    /// A car that is kept for the call takes it, unless another is stopping for the same people.
    fn kept_car(&self, cars: CarSet) -> Option<CarId> {
        let kept = cars.iter().find(|&car| self.cars[car].is_ready_for(self.lit.call))?;
        self.car_stopping_anyway(cars & self.cars[kept].kept?.cars).or(Some(kept))
    }

    /// A call that is old, or has changed cars often, stays with its car unless that will pass it.
    ///
    /// A car that is full elsewhere will have room by the time that it comes. Moving the call each
    /// time would hand it for ever to whichever car is just starting to load.
    fn is_pinned_to(&self, car: CarId) -> bool {
        let is_old = self.buttons.age_s(self.lit, CarSet::only(car), self.cx.now)
            > self.cx.settings.last_move_s();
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
        cars.prefer(|car| !self.buttons.crowds.is_sent_to(car, self.lit.call))
    }
}

#[cfg(test)]
mod tests;
