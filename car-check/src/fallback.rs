//! Tests a car's claim that it suspends its fallback service when it is told to.

use std::time::Duration;

use hoistway_model::{Assignment, Doors};

use crate::{
    buttons,
    landing::{come_to_rest, is_at, trip_s},
    session::{Outcome, Session, ensure},
    steps::{applies, elsewhere},
};

/// For how long the car is left without a controller, in building time.
const ABSENCE_S: f64 = 30.0;
/// A car counts that in wall time, however fast the check runs.
const LEAST_ABSENCE: Duration = Duration::from_secs(4);

/// It stays where it is without a controller, for either reason, and its riders can still leave.
pub(crate) async fn check(car: &mut Session) -> Outcome {
    for (told, assignment) in [
        ("of a fire recall", Assignment { fire_recall: true, ..Assignment::default() }),
        ("that it is out of the group", Assignment { out_of_group: true, ..Assignment::default() }),
    ] {
        come_to_rest(car).await?;
        car.assign(assignment);
        applies(car).await?;
        let explain = |cause| format!("told {told}, {cause}");
        stays(car).await.map_err(explain)?;
        serves_a_rider(car).await.map_err(explain)?;
    }
    Ok(())
}

/// A car cannot be watched while it has no controller, so it is judged by its first state after that.
async fn stays(car: &mut Session) -> Outcome {
    let level = car.state.next_level;
    car.stay_away(car.wall(ABSENCE_S).max(LEAST_ABSENCE)).await;
    car.await_rejoin_as_it_was().await?;
    let state = &car.state;
    let is_at_rest = state.car_calls.is_empty() && (state.doors == Doors::Closed || car.rests_open);
    ensure(is_at(state, level) && is_at_rest, "it ran its fallback service")
}

/// Presses a button inside it, if that is within reach.
async fn serves_a_rider(car: &mut Session) -> Outcome {
    let floor = elsewhere(car).landing;
    let (level, limit) = (car.level_for(floor), car.allow(trip_s(car, floor)));
    if !buttons::press(car, floor).await {
        return Ok(());
    }
    car.expect("serve its own button", limit, |state| Ok(is_at(state, level))).await
}
