//! The last duty: a round trip under the real group, with its dispatcher and its watchdog.

mod trial;

use hoistway_model::{CarState, Direction, Doors, HallCall, Landing, Level};

use self::trial::Trial;
use crate::{
    landing::{is_in_flight, is_open_at, trip_s},
    session::{Outcome, Session, ensure},
};

/// Far enough to reach full speed, and no tour of a tall building.
const MOST_FLOORS: usize = 8;
/// Longer than the group leaves a car open with nothing to do.
const LEFT_OPEN_S: f64 = 120.0;

pub(crate) async fn check(car: &mut Session) -> Outcome {
    let (openings, start) = (car.spec().openings.clone(), car.state.next_level);
    let room = |way: &Direction| openings.levels().beyond(start, *way).count();
    let way = Direction::BOTH.into_iter().max_by_key(room).unwrap_or(Direction::Up);
    let route: Vec<Level> = openings.levels().beyond(start, way).take(MOST_FLOORS).collect();
    let (&end, between) = route.split_last().ok_or("it serves no other floor")?;
    let call_at = |level| HallCall::new(openings.front(level), way);
    let (ahead, end) = (between.last().copied().map(call_at), openings.front(end));
    let round_s = 3.0 * trip_s(car, end);

    let limitations = car.abilities.limitations;
    let mut trial = Trial::begin(car, round_s)?;
    carry_a_rider(&mut trial, call_at(start), ahead, end).await?;
    if !limitations.keeps_hall_calls {
        call_late_on_the_way(&mut trial, route[between.len() / 2], start, way.reverse()).await?;
    }
    trial.expect("answer every call", |trial| Ok(trial.is_all_dark())).await?;
    let is_shut =
        |trial: &Trial<'_>| Ok(trial.state().doors == Doors::Closed || limitations.cannot_park);
    trial.expect_within("shut its doors", LEFT_OPEN_S, is_shut).await
}

/// Once the car is in flight, it is given one call ahead and one behind.
async fn carry_a_rider(
    trial: &mut Trial<'_>,
    behind: HallCall,
    ahead: Option<HallCall>,
    to: Landing,
) -> Outcome {
    trial.send_to(HallCall::new(to, behind.direction.reverse()))?;
    let [start, end] = [behind.landing, to].map(|at| trial.spec().openings.level_for(at));
    let has_left = |state: &CarState| is_in_flight(state) && state.next_level != start;
    trial.expect("set off for a car call", |trial| Ok(has_left(trial.state()))).await?;
    for call in ahead.into_iter().chain([behind]) {
        trial.press(call)?;
    }
    let delivered = |trial: &Trial<'_>| {
        let has_turned = !trial.is_lit(behind) && trial.takes_car_calls();
        ensure(!has_turned, "it turned back for a hall call, with a car call ahead")?;
        Ok(is_open_at(trial.state(), end))
    };
    trial.expect("serve a car call", delivered).await
}

/// Calls the car to its `next_floor` when it is well on its way there, floor after floor, until it
/// stops. It may have moved on before a call reaches it, and the group does not blame it for that.
///
/// It begins at `from`, by when the car should have gathered speed.
async fn call_late_on_the_way(
    trial: &mut Trial<'_>,
    from: Level,
    to: Level,
    way: Direction,
) -> Outcome {
    let mut last = trial.state().next_level;
    loop {
        let goes_on = |state: &CarState| is_in_flight(state) && state.next_level != last;
        let is_back = |trial: &Trial<'_>| trial.is_all_dark() || trial.state().next_level == to;
        trial.expect("come back for a call", |it| Ok(goes_on(it.state()) || is_back(it))).await?;
        if is_back(trial) {
            return Ok(());
        }
        last = trial.state().next_level;
        let call = HallCall::new(trial.spec().openings.front(last), way);
        if from.is_beyond(last, way) || !trial.spec().can_answer(call) {
            continue;
        }
        let has_moved_on = |state: &CarState| state.next_level != last;
        let floor_s = trial.spec().cruise_s().0;
        if trial.follow(floor_s / 2.0, |trial| Ok(has_moved_on(trial.state()))).await? {
            continue;
        }
        trial.press(call)?;
        let is_settled = |trial: &Trial<'_>| !trial.is_lit(call) || has_moved_on(trial.state());
        trial.expect("stop or go on", |trial| Ok(is_settled(trial))).await?;
        if !trial.cancel(call)? {
            return Ok(());
        }
    }
}
