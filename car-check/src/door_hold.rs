//! Tests a car's claim that it holds its doors on request.

use hoistway_model::{Assignment, CallRow, CarState, Level};

use crate::{
    landing::{farthest, is_open_at},
    session::{Outcome, SILENCE, Session, ensure},
    steps::{elsewhere, serve},
};

/// It stays open while it is asked to, although it has a car call, and leaves when it no longer is.
pub(crate) async fn holds_and_lets_go(car: &mut Session) -> Outcome {
    let level = hold(car).await?;
    car.assign(Assignment::default());
    let leaves = |state: &CarState| Ok(!is_open_at(state, level));
    car.expect("close its doors when the hold ended", car.allow_a_stop(), leaves).await
}

/// Nobody is left to end a hold when the controller has gone.
pub(crate) async fn lets_go_in_silence(car: &mut Session) -> Outcome {
    let level = hold(car).await?;
    car.await_rejoin_as_it_was().await?;
    let closed = car.follow(car.allow_a_stop(), |state| Ok(!is_open_at(state, level))).await?;
    ensure(closed, "it went on holding its doors after its stream had fallen silent")
}

/// Brings the car to a landing, gives it a floor to go on to, and sees that it does not.
async fn hold(car: &mut Session) -> Outcome<Level> {
    let call = elsewhere(car);
    let door_holds = CallRow::from_iter([call]);
    serve(car, call, door_holds).await?;
    let (level, openings) = (car.level_for(call.landing), &car.spec().openings);
    let onward = openings
        .levels()
        .next(level, call.direction)
        .map_or(farthest(car), |at| openings.front(at));
    let car_calls = vec![(car.new_id(), onward)];
    car.assign(Assignment { car_calls, door_holds, ..Assignment::default() });
    let limit = car.wall(2.0 * car.spec().doors.cycle_s() + 10.0).max(SILENCE);
    let has_closed = car.follow(limit, |state| Ok(!is_open_at(state, level))).await?;
    ensure(!has_closed, "it closed its doors while it was asked to hold them")?;
    Ok(level)
}
