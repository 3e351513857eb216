//! The group as an onlooker sees it.

use hoistway_dispatch::Pattern;
use hoistway_model::{Abilities, CallId, CarId, CarState, DestinationCall, HallCall, Time};

use super::{Cause, Group, promises::Promise};

/// The whole group at one instant.
#[derive(Clone, Debug, PartialEq)]
pub struct Status {
    /// The lit hall calls, oldest first.
    pub hall_calls: Vec<CallStatus>,
    /// The open destination calls, oldest first.
    pub destination_calls: Vec<PromiseStatus>,
    /// Every car of the building, in order.
    pub cars: Vec<CarStatus>,
    /// Whether the group is in fire recall.
    pub fire_recall: bool,
    /// The traffic of the last few minutes.
    pub pattern: Pattern,
}

/// A lit hall call.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CallStatus {
    /// The lighting.
    pub id: CallId,
    /// The button.
    pub call: HallCall,
    /// The car that holds it.
    pub car: Option<CarId>,
    /// How long it has been lit.
    pub age_s: f64,
    /// Whether it outweighs ordinary calls.
    pub is_priority: bool,
    /// When that car should begin to open, counting the stops known so far.
    pub arrival_s: Option<f64>,
}

/// An open destination call.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PromiseStatus {
    /// Names it.
    pub id: CallId,
    /// What was keyed in.
    pub call: DestinationCall,
    /// When that was.
    pub placed_at: Time,
    /// The car that is promised.
    pub car: Option<CarId>,
    /// When that car should begin to open, counting the stops known so far. It is 0 once it has.
    pub arrival_s: Option<f64>,
    /// Whether that car stands open for it.
    pub is_boarding: bool,
    /// Why it last lost a car, if it has.
    pub cause: Option<Cause>,
}

/// One car.
#[derive(Clone, Debug, PartialEq)]
pub struct CarStatus {
    /// Whether an instance speaks for it.
    pub connected: bool,
    /// False while an operator has taken it out.
    pub in_group: bool,
    /// Whether it is given hall calls, or else why not.
    pub availability: Availability,
    /// What it can do, once it has joined.
    pub abilities: Option<Abilities>,
    /// What it last reported.
    pub state: CarState,
}

/// Whether a car is given hall calls, or else why not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Availability {
    /// It is given hall calls.
    Available,
    /// Nothing is heard from it.
    Disconnected,
    /// An operator has taken it out of the group.
    OutOfGroup,
    /// It reports a fault.
    Faulted,
    /// It says that it takes no hall calls, or is in a mode that allows none.
    NotAccepting,
    /// It had work, and was overdue with it.
    Stuck,
    /// One client has it to itself.
    Reserved,
}

impl Group {
    /// The group as it stands.
    pub fn status(&self, now: Time) -> Status {
        let arrivals: Vec<_> =
            self.building.car_ids().map(|car| self.arrivals_s(car, None, now)).collect();
        let of_car = |car: Option<CarId>| car.map_or(&[][..], |car| &arrivals[car.index()]);
        let hall_calls = self.calls.iter().map(|lit| CallStatus {
            id: lit.id,
            call: lit.call,
            car: lit.holder,
            age_s: (now - lit.lit_at).max(0.0),
            is_priority: lit.is_priority,
            arrival_s: arrival_s(of_car(lit.holder), lit.call),
        });
        let destination_calls =
            self.promises.iter().map(|it| PromiseStatus::new(it, of_car(it.car)));
        let cars = self.members.iter().map(|member| CarStatus {
            connected: member.link.is_some(),
            in_group: member.in_group,
            availability: member.availability(),
            abilities: member.has_joined().then_some(member.abilities),
            state: member.track.state.clone(),
        });
        let (fire_recall, pattern) = (self.fire_recall, self.demand.pattern(now));
        Status {
            hall_calls: hall_calls.collect(),
            destination_calls: destination_calls.collect(),
            cars: cars.collect(),
            fire_recall,
            pattern,
        }
    }

    /// One destination call, while it is open.
    pub fn promise(&self, id: CallId, now: Time) -> Option<PromiseStatus> {
        let promise = self.promises.iter().find(|promise| promise.id() == id)?;
        let arrivals = promise.car.map(|car| self.arrivals_s(car, None, now));
        Some(PromiseStatus::new(promise, &arrivals.unwrap_or_default()))
    }

    /// When the car should open for each of its hall calls, and for one more.
    pub(super) fn arrivals_s(
        &self,
        car: CarId,
        also: Option<HallCall>,
        now: Time,
    ) -> Vec<(HallCall, f64)> {
        let row = self.assignment(car).hall_calls.iter().map(|held| held.1).chain(also).collect();
        let manifest = if self.building.has_keypads() {
            self.manifest(car, 1.0, now)
        } else {
            Default::default()
        };
        let stops = manifest.stops(self.building.car(car), &self.view(car, now), row, self.turning);
        stops.filter_map(|stop| Some((stop.answers?, stop.arrival_s))).collect()
    }
}

impl PromiseStatus {
    fn new(promise: &Promise, arrivals_s: &[(HallCall, f64)]) -> Self {
        let Promise { call, placed_at, car, cause, .. } = *promise;
        let is_boarding = promise.is_boarding();
        let arrival_s = if is_boarding { Some(0.0) } else { arrival_s(arrivals_s, promise.button) };
        Self { id: promise.id(), call, placed_at, car, arrival_s, is_boarding, cause }
    }
}

fn arrival_s(arrivals_s: &[(HallCall, f64)], call: HallCall) -> Option<f64> {
    arrivals_s.iter().find(|arrival| arrival.0 == call).map(|arrival| arrival.1)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rig::*;

    #[test]
    fn a_call_without_a_car_has_an_age_and_no_arrival() {
        let mut rig = Rig::new();
        let id = rig.press(up(3));
        rig.wait(4.0);
        let expected = CallStatus {
            id,
            call: up(3),
            car: None,
            age_s: 4.0,
            is_priority: false,
            arrival_s: None,
        };
        assert_eq!(rig.group.status(rig.now).hall_calls, [expected]);
    }

    #[test]
    fn an_arrival_counts_the_stops_that_the_car_makes_first() {
        let mut rig = Rig::new();
        rig.give(up(7), B);
        rig.give(up(3), B);
        let calls = rig.group.status(rig.now).hall_calls;
        let at_3_s = flight_s(3);
        let at_7_s = at_3_s + DOORS.cycle_s() + DOORS.transfer_s + flight_s(4);
        let seen: Vec<_> = calls.iter().map(|call| (call.car, call.arrival_s)).collect();
        assert_eq!(seen, [(Some(B), Some(at_7_s)), (Some(B), Some(at_3_s))]);
    }

    #[test]
    fn a_car_that_is_gone_is_shown_as_it_last_reported() {
        let mut rig = Rig::new();
        rig.report(B, idle(4));
        rig.group.disconnect(B, rig.now);
        let cars = rig.group.status(rig.now).cars;
        let availability = Availability::Disconnected;
        let expected = CarStatus {
            connected: false,
            in_group: true,
            availability,
            abilities: Some(Abilities::default()),
            state: idle(4),
        };
        assert_eq!(cars[B.index()], expected);
        assert!(cars[A.index()].connected);
    }

    #[test]
    fn fire_recall_and_the_pattern_of_traffic_are_shown() {
        let mut rig = Rig::new();
        rig.group.demand.board(up(0), 50.0);
        rig.group.set_fire_recall(true, rig.now);
        let status = rig.group.status(rig.now);
        assert_eq!((status.fire_recall, status.pattern), (true, Pattern::UpPeak));
    }
}
