//! Tests a car's claim that it can be reserved.

use std::time::Duration;

use hoistway_model::{Assignment, CarState, Doors, Landing, Level, Order};
use tokio::time::Instant;

use crate::{
    landing::{farthest, is_open_at, trip_s},
    locks::refuses,
    session::{Outcome, SILENCE, Session, ensure},
    steps::{applies, elsewhere},
};

/// A lease that no duty outlasts.
const LONG_LEASE_S: f64 = 1e6;
/// One that is left to run out, in wall time. It leaves time to join again first.
const SHORT_LEASE: Duration = Duration::from_secs(4);

/// It delivers its rider first, comes, holds its doors, goes where it is sent, and is given back.
pub(crate) async fn check(car: &mut Session) -> Outcome {
    let (start, riders) = (car.landing(), elsewhere(car).landing);
    let (car_calls, first) = (vec![(car.new_id(), riders)], order(car, start));
    car.assign(Assignment { car_calls, reservation: Some(first), ..Assignment::default() });
    let level = car.level_for(riders);
    let delivers = |state: &CarState| {
        ensure(state.holds_for.is_none(), "it took up its reservation before its car calls")?;
        Ok(is_open_at(state, level))
    };
    car.expect("serve its car call", car.allow(trip_s(car, riders)), delivers).await?;
    comes(car, first).await?;

    let limit = car.wall(2.0 * car.spec().doors.cycle_s() + 10.0);
    let level = car.level_for(start);
    let has_let_go = car.follow(limit, |state| Ok(!holds(state, level, first))).await?;
    ensure(!has_let_go, "it closed its doors while it was reserved")?;
    refuses(car, farthest(car), "it took a button while it was reserved").await?;

    let second = order(car, riders);
    car.assign(Assignment { reservation: Some(second), ..Assignment::default() });
    comes(car, second).await?;
    car.assign(Assignment::default());
    car.expect("clear holds_for when it was released", SILENCE, |it| Ok(it.holds_for.is_none()))
        .await
}

/// It keeps its reservation without a controller for as long as it was told, and no longer.
pub(crate) async fn keeps_its_lease(car: &mut Session) -> Outcome {
    let long = order(car, car.landing());
    car.assign(Assignment { reservation: Some(long), ..Assignment::default() });
    comes(car, long).await?;
    let (left_s, began) = (SHORT_LEASE.as_secs_f64() * car.clock().time_scale(), Instant::now());
    car.assign(Assignment { reservation: Some(Order { left_s, ..long }), ..Assignment::default() });
    applies(car).await?;
    car.hang_up();
    car.await_rejoin_as_it_was().await?;
    let has_ended = car.follow(SHORT_LEASE + SILENCE, |it| Ok(it.holds_for.is_none())).await?;
    ensure(has_ended, "it stayed reserved after left_s had passed, in building time")?;
    ensure(
        began.elapsed() >= SHORT_LEASE - SILENCE,
        "it ended its reservation before left_s had passed",
    )
}

fn order(car: &mut Session, floor: Landing) -> Order {
    Order { id: car.new_id(), landing: floor, left_s: LONG_LEASE_S }
}

async fn comes(car: &mut Session, order: Order) -> Outcome {
    let limit = car.allow(car.spec().doors.cycle_s() + trip_s(car, order.landing));
    car.expect("report the order in holds_for", limit, |it| Ok(it.holds_for == Some(order.id)))
        .await?;
    let is_holding = holds(&car.state, car.level_for(order.landing), order);
    ensure(is_holding, "it set holds_for before it stood fully open at the floor")?;
    ensure(car.state.lantern.is_none(), "its lantern was lit while it was reserved")?;
    ensure(car.state.accepts_hall_calls, "it cleared accepts_hall_calls while it was reserved")
}

fn holds(state: &CarState, level: Level, order: Order) -> bool {
    is_open_at(state, level) && state.doors == Doors::Open && state.holds_for == Some(order.id)
}
