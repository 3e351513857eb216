//! Which cars the dispatcher may choose from for a hall call.

use hoistway_model::{CarId, CarSet, CarState, HallCall, Time};

use super::{Group, calls::Lit, member::Member};

/// After changing cars this often a call stays put, so that some car is sure to arrive.
const MOST_MOVES: u32 = 12;

impl Group {
    /// The cars that the dispatcher may choose from for this call.
    pub(super) fn candidates(&self, lit: &Lit, now: Time) -> CarSet {
        if self.stuck_buttons.is_resting(lit.call) {
            return CarSet::default();
        }
        let serving = self.without_declined_cars(lit, self.cars_that_serve(lit.call));
        let serving = self.without_held_cars(lit.call, serving, now);
        let holder = lit.holder.filter(|&car| serving.contains(car));
        (holder.filter(|&car| self.is_stopping_for(car, lit.call)))
            .or_else(|| self.car_stopping_anyway(lit.call, serving))
            .or_else(|| holder.filter(|&car| self.is_pinned_to(car, lit, now)))
            .map_or_else(
                || self.without_extra_cars(lit.call, self.without_full_cars_at(lit.call, serving)),
                CarSet::only,
            )
    }

    /// The cars in service that stop at the call's floor, and go on from there in its direction.
    fn cars_that_serve(&self, call: HallCall) -> CarSet {
        self.building.answering(call) & self.available
    }

    /// People who let a car with room go need a floor that it does not serve. So the next car
    /// must serve some other floor, if any car does.
    fn without_declined_cars(&self, lit: &Lit, cars: CarSet) -> CarSet {
        if lit.callers.declined.is_empty() {
            return cars;
        }
        cars.prefer(|car| {
            let spec = self.building.car(car);
            spec.openings.leads_to_any(lit.call, spec.serves - lit.callers.declined)
        })
    }

    /// A car that the call has held at its landing for long enough must be let go. While it is
    /// still open, people can walk in, so no other car is sent.
    fn without_held_cars(&self, call: HallCall, cars: CarSet, now: Time) -> CarSet {
        let held: CarSet =
            cars.iter().filter(|&car| self.member(car).repeats.bars(call, now)).collect();
        let is_open = held.iter().any(|car| self.member(car).is_loading(call));
        if is_open { CarSet::default() } else { cars - held }
    }

    /// A call is not taken from a car that is braking for it, or is open for it.
    fn is_stopping_for(&self, car: CarId, call: HallCall) -> bool {
        self.member(car).is_arriving(call) || self.member(car).is_loading(call)
    }

    /// A car that is open for the call takes it, or else one that is braking to set someone down.
    fn car_stopping_anyway(&self, call: HallCall, cars: CarSet) -> Option<CarId> {
        let sets_down = |car| self.state(car).car_calls.contains(call.landing);
        let arriving = |&car: &CarId| self.member(car).is_arriving(call) && sets_down(car);
        let loading = cars.iter().find(|&car| self.member(car).is_loading(call));
        loading.or_else(|| cars.iter().find(arriving))
    }

    /// A call that is old, or has changed cars often, stays with its car unless that will pass it.
    ///
    /// A car that is full elsewhere will have room by the time that it comes. Moving the call each
    /// time would hand it for ever to whichever car is just starting to load.
    fn is_pinned_to(&self, car: CarId, lit: &Lit, now: Time) -> bool {
        let stays = lit.moves >= MOST_MOVES || now - lit.callers.since > self.last_move_s;
        let (openings, state) = (&self.building.car(car).openings, self.state(car));
        let will_pass = state.full && openings.faces(state.next_level, lit.call.landing);
        stays && !will_pass
    }

    /// A full car at the call's floor is the last resort: it has just left these people behind.
    fn without_full_cars_at(&self, call: HallCall, cars: CarSet) -> CarSet {
        let is_there =
            |car| self.building.car(car).openings.faces(self.state(car).level(), call.landing);
        cars.prefer(|car| !(self.state(car).full && is_there(car)))
    }

    /// A car on its way to a crowd is the last resort for that crowd's own call. Any other call may
    /// take it, so that a crowd starves nobody.
    fn without_extra_cars(&self, call: HallCall, cars: CarSet) -> CarSet {
        cars.prefer(|car| self.member(car).extra_call.is_none_or(|extra| extra.1 != call))
    }

    fn member(&self, car: CarId) -> &Member {
        &self.members[car.index()]
    }

    fn state(&self, car: CarId) -> &CarState {
        &self.member(car).track.state
    }
}

#[cfg(test)]
mod tests;
