//! Tests a car's claim that it refuses its own buttons for locked floors.

use hoistway_model::{Assignment, CarState, Landing, LandingSet};

use crate::{
    buttons,
    landing::{farthest, is_open_at, trip_s},
    session::{Outcome, SILENCE, Session, ensure},
    steps::applies,
};

/// Told if the claim could be tested only in part.
pub(crate) const OUT_OF_REACH: &str = "the buttons inside it could not be pressed from here; once it is \
    in its group, lock a floor with `hoistway lock` and see that its button does not light";

/// It refuses a locked floor, also after it has lost its controller, and still goes there on request.
pub(crate) async fn check(car: &mut Session) -> Outcome {
    let floor = farthest(car);
    let locked = LandingSet::only(floor);
    car.assign(Assignment { locked, ..Assignment::default() });
    applies(car).await?;
    refuses(car, floor, "it lit a locked floor").await?;
    car.hang_up();
    car.await_rejoin_as_it_was().await?;
    refuses(car, floor, "it forgot its locks when its stream ended").await?;

    let car_calls = vec![(car.new_id(), floor)];
    car.assign(Assignment { locked, car_calls, ..Assignment::default() });
    let (level, limit) = (car.level_for(floor), car.allow(trip_s(car, floor)));
    car.expect("serve a requested car call to a locked floor", limit, |state| {
        Ok(is_open_at(state, level))
    })
    .await
}

/// Presses the button if it can, and sees that it stays dark.
pub(crate) async fn refuses(car: &mut Session, floor: Landing, otherwise: &str) -> Outcome {
    let here = car.state.next_level;
    car.is_out_of_reach |= !buttons::press(car, floor).await;
    let is_lit = |state: &CarState| state.car_calls.contains(floor) || state.next_level != here;
    ensure(!car.follow(SILENCE, |state| Ok(is_lit(state))).await?, otherwise)
}
