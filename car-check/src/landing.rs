//! What counts as being at a landing, and at rest, for cars that level and cars that rest open.

use hoistway_model::{Assignment, CarState, Doors, Landing, Level};

use crate::session::{Outcome, SILENCE, Session, ensure};

/// Whether it has arrived. A car that moves with its doors not shut is levelling there, and may
/// still give the floor that it last passed as its position.
pub(crate) fn is_at(state: &CarState, level: Level) -> bool {
    let is_levelling = state.moving.is_some() && state.doors != Doors::Closed;
    state.next_level == level && (is_levelling || state.moving.is_none() && state.level() == level)
}

/// Whether people can step in at this floor.
pub(crate) fn is_open_at(state: &CarState, level: Level) -> bool {
    is_at(state, level) && state.doors.admit()
}

/// Whether it is on its way from one landing to another.
pub(crate) fn is_in_flight(state: &CarState) -> bool {
    state.travelling().is_some()
}

/// Takes all work from the car, and waits until it has stopped and its doors have too.
pub(crate) async fn come_to_rest(car: &mut Session) -> Outcome {
    car.assign(Assignment::default());
    let stops = car.state.car_calls.len() as f64 + 1.0;
    let limit = car.allow(stops * trip_s(car, farthest(car)));
    let is_idle = |state: &CarState| !is_in_flight(state) && state.car_calls.is_empty();
    car.expect("come to rest with nothing to do", limit, |state| Ok(is_idle(state))).await?;
    stays_open(car, |_| Ok(())).await.map(drop)
}

/// Waits for the doors to shut, and says whether they stay open instead. `holds` must hold meanwhile.
pub(crate) async fn stays_open(
    car: &mut Session,
    holds: impl Fn(&CarState) -> Outcome,
) -> Outcome<bool> {
    let (limit, rests_open) = (car.allow_a_stop(), car.rests_open);
    let are_still =
        |state: &CarState| state.doors == Doors::Closed || rests_open && state.doors == Doors::Open;
    if !car.follow(limit, |state| holds(state).map(|()| are_still(state))).await? {
        let still_moving = format!("its doors were neither open nor shut after {limit:.1?}");
        ensure(car.state.doors == Doors::Open, &still_moving)?;
        car.rests_open = true;
    }
    Ok(car.state.doors == Doors::Open)
}

/// Watches a car that has no reason to open. It may open only to rest so, and not make a stop.
pub(crate) async fn makes_no_stop(
    car: &mut Session,
    holds: impl Fn(&CarState) -> Outcome,
    otherwise: &str,
) -> Outcome {
    let opened = car.follow(SILENCE, |state| holds(state).map(|()| state.doors.admit())).await?;
    ensure(!opened || stays_open(car, holds).await?, otherwise)
}

pub(crate) fn farthest(car: &Session) -> Landing {
    let here = car.state.next_level;
    car.spec()
        .serves
        .iter()
        .max_by_key(|&at| car.level_for(at).distance(here))
        .unwrap_or(car.landing())
}

/// The flight to a floor, and a stop there.
pub(crate) fn trip_s(car: &Session, to: Landing) -> f64 {
    car.spec().flight_to(car.state.level(), to).arrive_s + car.spec().doors.cycle_s()
}
