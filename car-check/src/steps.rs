//! Exchanges with which several duties begin.

use hoistway_model::{Assignment, CallId, CallRow, Direction, HallCall};

use crate::{
    landing::{is_at, trip_s},
    session::{Outcome, SILENCE, Session, ensure},
};

/// Waits until the car reports the revision that it was last sent.
pub(crate) async fn applies(car: &mut Session) -> Outcome {
    let sent = car.assignment.revision;
    car.expect("report the assignment's revision", SILENCE, |state| Ok(state.revision == sent))
        .await
}

/// Gives the car this call, and follows it until it has answered.
pub(crate) async fn serve(
    car: &mut Session,
    call: HallCall,
    door_holds: CallRow,
) -> Outcome<CallId> {
    let id = car.new_id();
    car.assign(Assignment { hall_calls: vec![(id, call)], door_holds, ..Assignment::default() });
    let limit = car.allow(trip_s(car, call.landing));
    let (way, floor) = (call.direction, car.building().label(call.landing));
    let what = format!("list the {way} call at floor {floor} as answered");
    car.expect(&what, limit, |state| Ok(state.answered.contains(&id))).await?;
    let state = &car.state;
    ensure(
        is_at(state, car.level_for(call.landing)),
        "it listed the call as answered before it stood at the landing",
    )?;
    ensure(state.doors.admit(), "it listed the call as answered while its doors were not open")?;
    ensure(state.lantern == Some(call.direction), "its lantern did not show the call's direction")?;
    Ok(id)
}

/// A call near the car, at another floor.
pub(crate) fn elsewhere(car: &Session) -> HallCall {
    let (spec, here) = (car.spec(), car.state.next_level);
    let away = |call: HallCall| car.level_for(call.landing).distance(here);
    let calls = car.building().buttons().filter(|&call| spec.can_answer(call) && away(call) > 0);
    let near = calls.min_by_key(|&call| away(call).abs_diff(2));
    near.unwrap_or(HallCall::new(car.landing(), Direction::Up))
}
