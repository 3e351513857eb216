//! A car lights a locked floor only for someone with the right, and is empty when it is handed to the
//! holder of a reservation.

use hoistway_model::{Condition, Landing};
use hoistway_simulator::Event;

use super::{ensure, view::View};

/// Judges an event against the view from just before it.
pub(super) fn check(view: &View, event: Event<'_>) -> Result<(), String> {
    let Event::State(id, next) = event else { return Ok(()) };
    let car = view.car(id);
    // Every rider has the right to their floor, and the group has judged what it requests.
    let has_right = |floor: Landing| {
        car.riders.contains(&floor) || car.assignment.car_calls.iter().any(|it| it.1 == floor)
    };
    let lit = (next.car_calls - car.state.car_calls) & car.assignment.locked;
    let is_exempt = car.is_diverted
        || matches!(car.condition, Condition::Deaf | Condition::Inspection | Condition::FireRecall);
    ensure(
        is_exempt || lit.iter().all(has_right),
        "a car lit a locked floor for someone with no right",
    )?;
    ensure(
        next.holds_for.is_none() || car.riders.is_empty(),
        "a car was handed over with riders in it",
    )
}
