//! Whether people depend on one car, so that a reservation must not keep it from them for long.

use hoistway_model::{CarId, CarSet, LandingSet, Time};

use crate::{
    buttons::{Buttons, Wait},
    cars::Cars,
    context::Context,
    promises::Promises,
};

/// One car, beside the others that people can count on.
pub(super) struct LastCar {
    car: CarId,
    others: CarSet,
}

impl LastCar {
    pub(super) fn new(car: CarId, cars: &Cars) -> Self {
        Self { car, others: cars.such_that(|other| other.id != car && other.is_dependable()) }
    }

    /// Whether it makes some trip that no other does, or is the only one that a waiting party fits in.
    pub(super) fn is_needed(&self, promises: &Promises, cx: &Context) -> bool {
        let ours = cx.building.car(self.car).serves;
        let theirs = self.others.iter().map(|car| cx.building.car(car).serves);
        let is_only_way = |from| {
            let reached = theirs.clone().filter(|serves| serves.contains(from));
            !(ours - reached.fold(LandingSet::EMPTY, |all, serves| all | serves)).is_empty()
        };
        ours.iter().any(is_only_way)
            || promises.iter().any(|party| self.is_alone_among(party.cars_that_suit(&cx.building)))
    }

    /// Whether anyone who has no other car has gone without a turn since this time.
    pub(super) fn owes_a_turn(
        &self,
        since: Time,
        buttons: &Buttons,
        promises: &Promises,
        cx: &Context,
    ) -> bool {
        let lines =
            buttons.calls.waits(cx.now).flat_map(Wait::lines).map(|it| (it.cars, it.turn_at));
        let parties = promises.iter().map(|it| (it.cars_that_suit(&cx.building), it.placed_at));
        lines.chain(parties).any(|(suitable, at)| at <= since && self.is_alone_among(suitable))
    }

    fn is_alone_among(&self, suitable: CarSet) -> bool {
        suitable.contains(self.car) && (suitable & self.others).is_empty()
    }
}
