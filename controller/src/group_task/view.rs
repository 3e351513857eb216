//! A group, as the API shows it.

use hoistway_dispatch::Pattern;
use hoistway_group::{
    Availability, Cause, Client, End, Ending, Group, Lit, Promise, Reply, ReservationStatus, Stage,
    Standing,
};
use hoistway_model::{Building, CallId, CarId, HallCall, Time};
use hoistway_proto::v1::{self, ReservationEnd, ReservationState, TrafficPattern};
use hoistway_store::{Alert, AlertKind};
use hoistway_wire::encode;

/// All that the group itself knows. Its task adds the rest.
pub(super) fn group(group: &Group, now: Time) -> v1::Group {
    let building = group.building();
    let arrivals = Vec::from_iter(building.car_ids().map(|car| group.arrivals_s(car, now)));
    let of_car = |car: Option<CarId>| car.map_or(&[][..], |car| &arrivals[car.index()]);
    let (mut lit, mut open) =
        (Vec::from_iter(group.hall_calls()), Vec::from_iter(group.promises()));
    lit.sort_by_key(|lit| lit.call);
    open.sort_by_key(|open| open.id());
    let lit_call = |lit: &Lit| v1::LitCall {
        id: lit.id.0,
        call: Some(encode::hall_call(lit.call)),
        lit_time_s: lit.lit_at.min(now).0,
        car: lit.holder.map(|car| building.car(car).id.clone()),
        arrival_time_s: arrival_s(of_car(lit.holder), lit.call).map(|in_s| now.0 + in_s),
        priority: lit.is_priority,
        waiting_since_time_s: group
            .waiting_since(lit.call)
            .filter(|&at| at < lit.lit_at)
            .map(|at| at.0),
    };
    let car = |id| v1::CarStatus {
        id: building.car(id).id.clone(),
        connected: group.car(id).is_connected(),
        in_group: group.car(id).is_in_group(),
        availability: availability(group.car(id).availability(), group.is_in_fire_recall()).into(),
        state: Some(encode::car_state(group.car(id).state())),
        passenger_url: String::new(),
        abilities: group.car(id).abilities().map(encode::abilities),
    };
    v1::Group {
        building: Some(encode::building(building)),
        hall_calls: lit.into_iter().map(lit_call).collect(),
        destination_calls: open
            .iter()
            .map(|it| promise(it, of_car(it.car), building, now))
            .collect(),
        cars: building.car_ids().map(car).collect(),
        fire_recall: group.is_in_fire_recall(),
        reservations: group.reservations().map(|it| reservation(it, building)).collect(),
        locked_floors: encode::floors(group.locked_landings()),
        stuck_buttons: group.stuck_buttons().map(encode::hall_call).collect(),
        traffic: traffic(group.pattern(now)).into(),
        ..v1::Group::default()
    }
}

/// The answer to a destination call, but for whether it is stored.
pub(crate) fn keyed<A>(
    _: &A,
    reply: Reply,
    group: &Group,
    now: Time,
) -> v1::PlaceDestinationCallResponse {
    let open = reply.call.and_then(|id| open_call(id, group, now));
    let arrival_s = |it: &v1::DestinationCallStatus| {
        it.arrival_time_s.map(|at_s| at_s - now.0).or(it.boarding.then_some(0.0))
    };
    v1::PlaceDestinationCallResponse {
        id: reply.call.map_or(0, |id| id.0),
        arrival_s: open.as_ref().and_then(arrival_s),
        ended: open.is_none(),
        car: open.and_then(|it| it.car),
        durable: false,
    }
}

/// One destination call, while it is open.
pub(crate) fn open_call(id: CallId, group: &Group, now: Time) -> Option<v1::DestinationCallStatus> {
    let open = group.promise(id)?;
    let arrivals = open.car.map(|car| group.arrivals_s(car, now)).unwrap_or_default();
    Some(promise(open, &arrivals, group.building(), now))
}

fn promise(
    open: &Promise,
    arrivals: &[(HallCall, f64)],
    building: &Building,
    now: Time,
) -> v1::DestinationCallStatus {
    let cause = match open.cause {
        None => v1::ChangeCause::Unspecified,
        Some(Cause::Unavailable) => v1::ChangeCause::CarUnavailable,
        Some(Cause::TooFull) => v1::ChangeCause::CarFull,
        Some(Cause::LeftEarly) => v1::ChangeCause::CarLeftEarly,
    };
    let in_s = arrival_s(arrivals, open.button).filter(|_| !open.is_boarding());
    v1::DestinationCallStatus {
        id: open.id().0,
        call: Some(encode::destination_call(open.call)),
        placed_time_s: open.placed_at.0,
        car: open.car.map(|car| building.car(car).id.clone()),
        arrival_time_s: in_s.map(|in_s| now.0 + in_s),
        boarding: open.is_boarding(),
        change_cause: cause.into(),
    }
}

fn arrival_s(arrivals: &[(HallCall, f64)], call: HallCall) -> Option<f64> {
    arrivals.iter().find(|arrival| arrival.0 == call).map(|arrival| arrival.1)
}

pub(crate) fn ended_call(id: CallId, ending: Ending) -> v1::EndedDestinationCall {
    let ending = match ending {
        Ending::Answered => v1::Ending::Answered,
        Ending::Cancelled => v1::Ending::Cancelled,
        Ending::Recalled => v1::Ending::Recalled,
    };
    v1::EndedDestinationCall { id: id.0, ending: ending.into() }
}

/// What has become of one client's reservation.
pub(crate) fn standing(client: Client<'_>, group: &Group) -> v1::Reservation {
    match group.standing(client) {
        Standing::Open(open) => reservation(open, group.building()),
        Standing::Ended(end) => ended_reservation(client.session.to_owned(), end),
    }
}

pub(crate) fn reservation(open: ReservationStatus, building: &Building) -> v1::Reservation {
    let state = match open.stage {
        Stage::Waiting => ReservationState::Waiting,
        Stage::Coming => ReservationState::Coming,
        Stage::Ready => ReservationState::Ready,
        Stage::Moving => ReservationState::Moving,
    };
    v1::Reservation {
        session: open.session,
        state: state.into(),
        floor: encode::floor(open.booking.landing),
        car: open.car.map(|car| building.car(car).id.clone()),
        urgent: open.booking.is_urgent,
        asked_time_s: open.asked_at.0,
        lease_wall_s: open.booking.lease_wall_s,
        must_end_time_s: open.must_end_at.map(|at| at.0),
        end: ReservationEnd::Unspecified.into(),
    }
}

pub(crate) fn ended_reservation(session: String, end: Option<End>) -> v1::Reservation {
    let end = end.map_or(ReservationEnd::Unspecified, |end| match end {
        End::Released => ReservationEnd::Released,
        End::Revoked => ReservationEnd::Revoked,
        End::Expired => ReservationEnd::Expired,
        End::Recalled => ReservationEnd::FireRecall,
        End::CarUnavailable => ReservationEnd::CarUnavailable,
        End::LastCar => ReservationEnd::LastCar,
    });
    let state = ReservationState::Ended.into();
    v1::Reservation { session, state, end: end.into(), ..Default::default() }
}

fn availability(availability: Availability, fire_recall: bool) -> v1::Availability {
    match availability {
        Availability::Available if fire_recall => v1::Availability::FireRecall,
        Availability::Available => v1::Availability::Available,
        Availability::Disconnected => v1::Availability::Disconnected,
        Availability::OutOfGroup => v1::Availability::OutOfGroup,
        Availability::Faulted => v1::Availability::Faulted,
        Availability::NotAccepting => v1::Availability::NotAccepting,
        Availability::Stuck => v1::Availability::Stuck,
        Availability::Watched => v1::Availability::Watched,
        Availability::Reserved => v1::Availability::Reserved,
    }
}

pub(super) fn alert(alert: &Alert) -> v1::Alert {
    let kind = match alert.kind {
        AlertKind::RecordDamaged => v1::AlertKind::RecordDamaged,
        AlertKind::WritesLost => v1::AlertKind::WritesLost,
        AlertKind::GroupLeftBehind => v1::AlertKind::GroupLeftBehind,
        AlertKind::BuildingChanged => v1::AlertKind::BuildingChanged,
        AlertKind::Unknown => v1::AlertKind::Unspecified,
    };
    v1::Alert { kind: kind.into(), message: alert.message.clone() }
}

fn traffic(pattern: Pattern) -> TrafficPattern {
    match pattern {
        Pattern::Light => TrafficPattern::Light,
        Pattern::UpPeak => TrafficPattern::UpPeak,
        Pattern::DownPeak => TrafficPattern::DownPeak,
        Pattern::TwoWay => TrafficPattern::TwoWay,
        Pattern::Interfloor => TrafficPattern::Interfloor,
    }
}
