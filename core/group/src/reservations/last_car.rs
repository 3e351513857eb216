//! Whether people depend on one car, so that a reservation must not keep it from them for long.

use hoistway_model::{CarId, CarSet, LandingSet, Time};

use crate::{
    buttons::{Buttons, Wait},
    cars::Cars,
    context::Context,
    promises::Promises,
};

/// Whether the car makes some trip that no other dependable car does, or is the only one that a waiting
/// party fits in.
pub(super) fn is_last(car: CarId, cars: &Cars, promises: &Promises, cx: &Context) -> bool {
    let others = others(car, cars);
    let (ours, theirs) = (cars[car].spec().serves, others.iter().map(|it| cars[it].spec().serves));
    let is_only_way = |from| {
        let reached = theirs.clone().filter(|serves| serves.contains(from));
        !(ours - reached.fold(LandingSet::EMPTY, |all, serves| all | serves)).is_empty()
    };
    ours.iter().any(is_only_way)
        || promises.iter().any(|party| has_only(car, party.cars_that_suit(&cx.building), others))
}

/// Whether anyone who has no other car has gone without a turn since this time.
pub(super) fn is_awaited(
    (car, since): (CarId, Time),
    cars: &Cars,
    buttons: &Buttons,
    promises: &Promises,
    cx: &Context,
) -> bool {
    let others = others(car, cars);
    let lines = buttons.calls.waits(cx.now).flat_map(Wait::lines).map(|it| (it.cars, it.turn_at));
    let parties = promises.iter().map(|it| (it.cars_that_suit(&cx.building), it.placed_at));
    lines.chain(parties).any(|(suitable, at)| at <= since && has_only(car, suitable, others))
}

fn others(car: CarId, cars: &Cars) -> CarSet {
    cars.such_that(|other| other.id != car && other.is_dependable())
}

fn has_only(car: CarId, suitable: CarSet, others: CarSet) -> bool {
    suitable.contains(car) && (suitable & others).is_empty()
}
