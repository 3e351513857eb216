//! Nobody is left waiting. This judges people, and not calls: a button may be answered again and again
//! by cars that are of no use to them.
//!
//! While some car that can carry them is in service, a person waits no longer than
//!
//! ```text
//! OVERDUE_S + (ROUNDS + carloads ahead + setbacks) × round
//! ```
//!
//! - A *round* is the longest round trip of those cars, in which one stops at every floor, and takes
//!   a carload each way. Where there are robots, it also has the time for which one may hold a last car.
//! - The *carloads ahead* are those who could use one of those cars, and come before the person is at the
//!   front of their own queue. A button cannot tell who in its queue came when, so the buttons take
//!   turns. They are counted for each button apart, in loads of the smallest of those cars. Where
//!   people are untidy at keypads, anyone may have to key in again. Then all count who come before the
//!   wait ends, and each call that they might make counts as a carload. The person counts too.
//! - If a controller reads its store late, people at keypads have keyed in again, and their first calls
//!   come back too. So the carloads ahead count once more for each such read.
//! - A *setback* is a fault or an urgent reservation that begins during the wait.

use std::{collections::BTreeMap, ops::Range};

use hoistway_group::{LAST_CAR_S, OVERDUE_S};
use hoistway_model::{Building, CarId, CarSet, Direction, Landing, Time};
use hoistway_passengers::{Habits, Outcome, Trip};
use hoistway_simulator::{Run, round_trip_s};

use super::Violation;

/// One for the car to finish what it is doing, and two in which others may walk in and fill it. It then
/// comes empty, for the person's own carload.
const ROUNDS: f64 = 3.0;
/// Someone untidy may key in three times, beside someone else who keys in and walks away.
const MOST_CALLS_OF_A_PERSON: f64 = 4.0;

/// What befell the cars in a run. By default, nothing did.
#[derive(Debug, Default)]
pub(crate) struct Service {
    /// For each car, when it could be given no calls, other than by being reserved.
    outages: BTreeMap<CarId, Vec<Range<Time>>>,
    pub(crate) setbacks: Vec<Time>,
    /// When a controller read its store late.
    pub(crate) late_reads: Vec<Time>,
    pub(crate) has_robots: bool,
}

impl Service {
    pub(crate) fn with_robots() -> Self {
        Self { has_robots: true, ..Self::default() }
    }

    /// Notes whether the car is in service now.
    pub(crate) fn see(&mut self, car: CarId, is_in_service: bool, now: Time) {
        let outages = self.outages.entry(car).or_default();
        match outages.last_mut().filter(|outage| outage.end == Time::NEVER) {
            Some(outage) if is_in_service => outage.end = now,
            None if !is_in_service => outages.push(now..Time::NEVER),
            _ => {}
        }
    }

    /// Finds the first person who has waited for too long.
    pub(crate) fn check(
        &self,
        building: &Building,
        run: &Run,
        habits: Habits,
    ) -> Result<(), Violation> {
        let waits = Vec::from_iter(run.outcomes.iter().map(|person| wait(person, run.ended)));
        let Habits { key_for_all, key_repeatedly, walk_away, tailgate, accessible, .. } = habits;
        let is_tidy = key_for_all + key_repeatedly + walk_away + tailgate + accessible == 0.0;
        for (place, (trip, until)) in waits.iter().enumerate() {
            let (cars, period) =
                (building.connecting(trip.origin, trip.destination), trip.at..*until);
            let setbacks = self.setbacks.iter().filter(|at| period.contains(at)).count();
            let ahead = if is_tidy {
                let is_in_queue =
                    |other: &&(Trip, Time)| button(building, other.0) == button(building, *trip);
                let at_front = waits[..place]
                    .iter()
                    .filter(is_in_queue)
                    .map(|other| other.1)
                    .fold(trip.at, Time::max);
                let ahead = waits
                    .iter()
                    .filter(|other| other.0.at <= at_front.min(*until) && other.1 > trip.at);
                carloads(building, cars, ahead.map(|other| other.0))
            } else {
                let others = waits.iter().filter(|other| other.0.at < *until && other.1 > trip.at);
                MOST_CALLS_OF_A_PERSON * others.count() as f64
            };
            let late_reads =
                self.late_reads.iter().filter(|&at| at < until && building.has_keypads());
            let rounds = ROUNDS + (1 + late_reads.count()) as f64 * ahead + setbacks as f64;
            let bound_s = OVERDUE_S + rounds * self.round_s(building, cars);
            let waited_s = self.in_service_s(cars, &period);
            if waited_s > bound_s {
                let [from, to] = [trip.origin, trip.destination].map(|floor| building.label(floor));
                let what = format!(
                    "someone from {from} to {to} has waited {waited_s:.0} s, and the bound is {bound_s:.0} s"
                );
                return Err(Violation { at: *until, what });
            }
        }
        Ok(())
    }

    fn round_s(&self, building: &Building, cars: CarSet) -> f64 {
        let round_s = |car| {
            let spec = building.car(car);
            let passing_s = 4.0 * f64::from(spec.capacity) * spec.doors.transfer_s;
            let walking_s = spec.serves.iter().filter(|&at| building.has_keypad(at)).count() as f64
                * building.walk_s(false);
            round_trip_s(spec) + passing_s + walking_s
        };
        cars.iter().map(round_s).fold(0.0, f64::max)
            + if self.has_robots { LAST_CAR_S } else { 0.0 }
    }

    /// For how much of the period one of these cars was in service.
    fn in_service_s(&self, cars: CarSet, period: &Range<Time>) -> f64 {
        let outages = |car| self.outages.get(&car).into_iter().flatten();
        let changes = cars.iter().flat_map(outages).flat_map(|outage| [outage.start, outage.end]);
        let mut times = Vec::from_iter(
            changes.filter(|at| period.contains(at)).chain([period.start, period.end]),
        );
        times.sort_by(|a, b| a.0.total_cmp(&b.0));
        let is_served = |at: Time| cars.iter().any(|car| outages(car).all(|it| !it.contains(&at)));
        times.windows(2).filter(|span| is_served(span[0])).map(|span| span[1] - span[0]).sum()
    }
}

/// Their trip, and when their wait ended. The end of the run stands in if it never did.
fn wait(person: &Outcome, ended: Time) -> (Trip, Time) {
    (person.trip(), person.wait_s().map_or(ended, |wait_s| person.trip().at + wait_s))
}

fn button(building: &Building, trip: Trip) -> (Landing, Option<Direction>) {
    (trip.origin, building.direction(trip.origin, trip.destination))
}

fn carloads(building: &Building, cars: CarSet, ahead: impl Iterator<Item = Trip>) -> f64 {
    let mut queues = BTreeMap::new();
    for trip in ahead {
        if !(building.connecting(trip.origin, trip.destination) & cars).is_empty() {
            *queues.entry(button(building, trip)).or_insert(0_u32) += 1;
        }
    }
    let capacity = cars.iter().map(|car| building.car(car).capacity).min().unwrap_or(1);
    queues.values().map(|people| f64::from(people.div_ceil(capacity))).sum()
}
