//! The duties of a car, each as a short exchange that starts from an idle car.

use futures_util::future::BoxFuture;
use hoistway_model::{
    Abilities, Assignment, CallId, CallRow, CarState, Direction, Doors, HallCall, Revision,
};
use strum::{EnumIter, EnumMessage, IntoStaticStr};
use tokio::time::Instant;

use crate::{
    door_hold, fallback,
    landing::{
        come_to_rest, farthest, is_at, is_in_flight, is_open_at, makes_no_stop, stays_open, trip_s,
    },
    locks, reservation, service,
    session::{Outcome, SILENCE, Session, ensure, is_in_service},
    steps::{applies, elsewhere, serve},
};

/// Each message says what a car that passes has done.
#[derive(Clone, Copy, Debug, EnumIter, EnumMessage, IntoStaticStr)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Duty {
    #[strum(message = "it says which car and which instance it is")]
    Hello,
    #[strum(message = "it sends a valid state at once, and accepts hall calls")]
    State,
    #[strum(message = "it repeats its state while nothing happens")]
    Heartbeat,
    #[strum(message = "it reports the revision it holds, and ignores older ones")]
    Revision,
    #[strum(message = "it runs to a floor without opening")]
    RunTo,
    #[strum(message = "it opens at the landing, shows the direction, and answers")]
    HallCall,
    #[strum(message = "it lists an answer for as long as the call is assigned")]
    Answered,
    #[strum(message = "it answers one direction at each opening")]
    OneDirection,
    #[strum(message = "it answers where it stands, whatever its doors are doing")]
    OwnLanding,
    #[strum(message = "it confirms a requested car call, and serves it")]
    CarCall,
    #[strum(message = "it drops a call that is taken from it")]
    Withdrawal,
    #[strum(message = "it rejoins with its answers, and follows a new epoch")]
    Reconnect,
    #[strum(message = "it rejoins when the controller falls silent")]
    Silence,
    #[strum(message = "it holds its doors for as long as it is asked to")]
    DoorHold,
    #[strum(message = "it ends a hold when the controller falls silent")]
    HoldInSilence,
    #[strum(message = "it goes to a locked floor only on the controller's request")]
    Locks,
    #[strum(message = "it runs no fallback service in a fire recall, or out of the group")]
    Fallback,
    #[strum(message = "it finishes its calls, comes, holds its doors, and goes where it is sent")]
    Reservation,
    #[strum(message = "it keeps a reservation for as long as it is told, with no controller")]
    Lease,
    #[strum(message = "it serves a real group, and is never found stuck")]
    Service,
}

impl Duty {
    /// Some duties come only with a claim in the hello, and a limitation in it waives others.
    pub(crate) fn applies_to(self, abilities: Abilities) -> bool {
        match self {
            Self::DoorHold | Self::HoldInSilence => abilities.holds_doors,
            Self::Locks => abilities.refuses_locked_floors,
            Self::Fallback => abilities.suspends_fallback,
            Self::Reservation | Self::Lease => abilities.can_be_reserved,
            Self::RunTo => !abilities.limitations.cannot_park,
            Self::Withdrawal => !abilities.limitations.keeps_hall_calls,
            Self::CarCall => !abilities.limitations.takes_no_car_calls,
            _ => true,
        }
    }

    /// The box has the duties compiled in this crate, which is not optimised, and not in the caller's.
    pub(crate) fn check(self, car: &mut Session) -> BoxFuture<'_, Outcome> {
        Box::pin(self.exchange(car))
    }

    async fn exchange(self, car: &mut Session) -> Outcome {
        if !matches!(self, Self::Hello | Self::State | Self::Heartbeat) {
            come_to_rest(car).await?;
        }
        match self {
            Self::Hello => Ok(()),
            Self::State => first_state(car).await,
            Self::Heartbeat => car.follow(2 * SILENCE, |_| Ok(false)).await.map(drop),
            Self::Revision => revision(car).await,
            Self::RunTo => run_to(car).await,
            Self::HallCall => serve_a_call(car).await.map(drop),
            Self::Answered => answered(car).await,
            Self::OneDirection => one_direction(car).await,
            Self::OwnLanding => own_landing(car).await,
            Self::CarCall => car_call(car).await,
            Self::Withdrawal => withdrawal(car).await,
            Self::Reconnect => reconnect(car).await,
            Self::Silence => car.await_rejoin().await,
            Self::DoorHold => door_hold::holds_and_lets_go(car).await,
            Self::HoldInSilence => door_hold::lets_go_in_silence(car).await,
            Self::Locks => locks::check(car).await,
            Self::Fallback => fallback::check(car).await,
            Self::Reservation => reservation::check(car).await,
            Self::Lease => reservation::keeps_its_lease(car).await,
            Self::Service => service::check(car).await,
        }
    }
}

/// A gateway may need a moment to hear from its lift, so the first state need not accept calls.
async fn first_state(car: &mut Session) -> Outcome {
    let joined = async {
        car.welcome().await?;
        car.follow(car.allow(0.0), |state| Ok(is_in_service(state).is_ok())).await?;
        is_in_service(&car.state)
    };
    joined.await.map_err(|cause| match car.clock().time_scale() {
        1.0 => cause,
        _ => format!("{cause}; if it is a real car, leave out --time-scale"),
    })
}

async fn revision(car: &mut Session) -> Outcome {
    applies(car).await?;
    let (held, here) = (car.assignment.revision, car.state.next_level);
    let hall_calls = vec![(car.new_id(), elsewhere(car))];
    for revision in [
        Revision { number: held.number - 1, ..held },
        Revision { epoch: held.epoch - 1, number: u64::MAX },
    ] {
        car.send_once(&Assignment {
            revision,
            hall_calls: hall_calls.clone(),
            ..Assignment::default()
        });
    }
    let unmoved = |state: &CarState| state.revision == held && state.next_level == here;
    car.follow(SILENCE, |state| {
        ensure(unmoved(state), "it applied an older assignment").map(|()| false)
    })
    .await
    .map(drop)
}

async fn run_to(car: &mut Session) -> Outcome {
    let floor = elsewhere(car).landing;
    let level = car.level_for(floor);
    car.assign(Assignment { run_to: Some(level), ..Assignment::default() });
    let limit = car.allow(car.spec().doors.close_s);
    car.expect("shut its doors", limit, |state| Ok(state.doors == Doors::Closed)).await?;
    let arrived = |state: &CarState| {
        ensure(is_at(state, level) || state.doors == Doors::Closed, "it opened with no call")
            .map(|()| is_at(state, level))
    };
    car.expect("reach run_to_floor", car.allow(trip_s(car, floor)), arrived).await?;
    makes_no_stop(car, |_| Ok(()), "it opened with no call").await
}

/// Gives the car one call at another floor, and follows it until it has answered.
async fn serve_a_call(car: &mut Session) -> Outcome<CallId> {
    serve(car, elsewhere(car), CallRow::default()).await
}

async fn answered(car: &mut Session) -> Outcome {
    let id = serve_a_call(car).await?;
    let kept = |state: &CarState| {
        ensure(state.answered.contains(&id), "it dropped an answered id that was still assigned")
    };
    stays_open(car, kept).await?;
    makes_no_stop(car, kept, "it opened twice for one call").await?;
    car.assign(Assignment::default());
    car.expect("drop an id that is no longer assigned", SILENCE, |state| {
        Ok(!state.answered.contains(&id))
    })
    .await
}

async fn one_direction(car: &mut Session) -> Outcome {
    // A car with two floors has no landing with two buttons.
    let spec = car.spec();
    let middle = spec.serves.iter().skip(1).take(spec.serves.len() - 2);
    let Some(floor) = middle.min_by_key(|&at| car.level_for(at).distance(car.state.next_level))
    else {
        return Ok(());
    };
    let hall_calls = Direction::BOTH.map(|way| (car.new_id(), HallCall::new(floor, way)));
    car.assign(Assignment { hall_calls: hall_calls.to_vec(), ..Assignment::default() });
    let limit = car.allow(2.0 * trip_s(car, floor));
    let least_dwell = car.wall(car.spec().doors.dwell_s / 2.0);
    let (mut first, mut has_closed) = (None, false);
    let both = |state: &CarState| {
        let answered = hall_calls.iter().filter(|call| state.answered.contains(&call.0)).count();
        has_closed |= answered == 1 && !state.doors.admit();
        if answered == 1 {
            first.get_or_insert((state.lantern, Instant::now()));
        }
        // When nobody boards, some cars turn the lantern after the dwell, and do not close first.
        let has_turned = first.is_some_and(|(lantern, since)| {
            state.lantern != lantern && since.elapsed() >= least_dwell
        });
        ensure(
            answered < 2 || has_closed || has_turned,
            "it answered both directions at one opening",
        )
        .map(|()| answered == 2)
    };
    car.expect("answer both calls", limit, both).await
}

/// Someone presses where the car rests, again while it is open, and again as it closes.
async fn own_landing(car: &mut Session) -> Outcome {
    let mut calls = Direction::BOTH.map(|way| HallCall::new(car.landing(), way)).into_iter();
    let call = calls.find(|&call| car.spec().can_answer(call));
    let call = call.ok_or("it rests at a floor that the building file says it does not serve")?;
    let given = |when: &'static str| move |cause| format!("given a call {when}, {cause}");
    serve(car, call, CallRow::default()).await.map_err(given("where it stood"))?;
    serve(car, call, CallRow::default()).await.map_err(given("while its doors were open"))?;
    // A car that rests open never begins to close, and is simply called again.
    car.follow(car.allow_a_stop(), |state| Ok(!state.doors.admit())).await?;
    serve(car, call, CallRow::default()).await.map(drop).map_err(given("while its doors closed"))
}

async fn car_call(car: &mut Session) -> Outcome {
    let (id, floor) = (car.new_id(), elsewhere(car).landing);
    let level = car.level_for(floor);
    car.assign(Assignment { car_calls: vec![(id, floor)], ..Assignment::default() });
    car.expect("list the request as answered", SILENCE, |state| Ok(state.answered.contains(&id)))
        .await?;
    car.assign(Assignment::default());
    // Many cars darken the button as they slow down for its floor.
    let is_lit = |state: &CarState| state.car_calls.contains(floor) || state.next_level == level;
    car.expect("list the floor in car_calls", SILENCE, |state| Ok(is_lit(state))).await?;
    let served = |state: &CarState| {
        ensure(is_lit(state), "the floor left car_calls before the car came to it")
            .map(|()| is_open_at(state, level))
    };
    car.expect("open at the floor", car.allow(trip_s(car, floor)), served).await?;
    car.expect("darken the button", SILENCE, |state| Ok(!state.car_calls.contains(floor))).await
}

async fn withdrawal(car: &mut Session) -> Outcome {
    let floor = farthest(car);
    let level = car.level_for(floor);
    let way = level.towards(car.state.next_level).unwrap_or(Direction::Up);
    let hall_calls = vec![(car.new_id(), HallCall::new(floor, way))];
    car.assign(Assignment { hall_calls, ..Assignment::default() });
    car.expect("set off", car.allow_a_stop(), |state| Ok(is_in_flight(state))).await?;
    car.assign(Assignment::default());
    applies(car).await?;
    // Once it brakes for a floor, it may stop and open there. A car that never reports braking may
    // be past stopping at the floor before.
    let next = car.state.next_level;
    let is_one_short = car.spec().openings.levels().next(next, way.reverse()) == Some(level);
    let may_open = next == level || is_one_short && !car.has_braked;
    car.expect("stop", car.allow(trip_s(car, floor)), |state| Ok(!is_in_flight(state))).await?;
    if may_open {
        return Ok(());
    }
    let opened = "it opened for a call that was withdrawn";
    makes_no_stop(car, |state| ensure(!is_open_at(state, level), opened), opened).await
}

async fn reconnect(car: &mut Session) -> Outcome {
    let id = serve_a_call(car).await?;
    car.hang_up();
    car.await_rejoin().await?;
    ensure(
        car.state.answered.contains(&id),
        "its first state no longer listed what it had answered",
    )?;
    car.assign(Assignment::default());
    applies(car).await.map_err(|cause| format!("under a new epoch, with a lower number, {cause}"))
}
