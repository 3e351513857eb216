//! The bookings that no car could ever serve.

use hoistway_model::{Building, CallError, CarId, CarSet};

use crate::{Booking, Refusal, cars::Cars, context::Context};

/// The cars that serve its landings, or of those the one that it names.
pub(super) fn cars_that_suit(booking: Booking, building: &Building) -> CarSet {
    let serving =
        building.connecting(booking.landing, booking.destination.unwrap_or(booking.landing));
    booking.car.map_or(serving, |named| serving & CarSet::only(named))
}

/// Refuses landings that no one car serves.
pub(super) fn check_booking(booking: Booking, building: &Building) -> Result<(), CallError> {
    if !cars_that_suit(booking, building).is_empty() {
        return Ok(());
    }
    let label = |landing| building.label(landing);
    let floors = match booking.destination.filter(|&to| to != booking.landing) {
        Some(to) => format!("both floor {:?} and floor {:?}", label(booking.landing), label(to)),
        None => format!("floor {:?}", label(booking.landing)),
    };
    Err(CallError(match booking.car {
        Some(car) => format!("car {:?} does not serve {floors}", building.car(car).id),
        None => format!("no car of {} serves {floors}", building.name()),
    }))
}

/// Refuses what would wait for ever. Just after a restart, a car that has yet to join may be able.
pub(super) fn check_able(booking: Booking, cars: &Cars, cx: &Context) -> Result<(), Refusal> {
    let may_be_able =
        |car: CarId| cars[car].link.abilities.can_be_reserved || cars.is_awaited(car, cx.now);
    if cars_that_suit(booking, &cx.building).iter().any(may_be_able) {
        return Ok(());
    }
    Err(Refusal::NoAbleCar(match booking.car {
        Some(car) if !cars[car].link.has_joined() => {
            format!("car {:?} has not joined, and so has not said", cx.name(car))
        }
        Some(car) => format!("car {:?} has not said", cx.name(car)),
        None => format!("no car of {} that serves those floors has said", cx.building.name()),
    }))
}

/// Whether all the cars that suit it have said that they cannot be reserved.
pub(super) fn is_hopeless(booking: Booking, cars: &Cars, cx: &Context) -> bool {
    let mut links = cars_that_suit(booking, &cx.building).iter().map(|car| &cars[car].link);
    links.all(|link| link.has_ever_reported() && !link.abilities.can_be_reserved)
}
