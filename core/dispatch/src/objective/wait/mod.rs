//! The objective `wait`: the waiting that a car's route is expected to cause.
//!
//! The route of known stops is stretched by the stops that nobody knows yet. Those are taken as
//! expected values, not samples, so the cost is smooth, has no noise, and takes constant time for
//! each known stop whatever the height of the building.

mod new_riders;
mod tally;

use hoistway_model::{Building, ByButton, CallRow, CarId, CarSpec, Level};

use self::tally::{Given, Tally, Timing, Waypoint};
use super::{ExpectedCalls, NO_BIDS, Pace, Quote, Weights, expected_calls::Bidder};
use crate::{CarView, Manifest, Phase, Settings, Snapshot, Stop, Turning};

pub(crate) struct Wait<'a> {
    pub(super) building: &'a Building,
    snapshot: &'a Snapshot,
    pub(super) expected: Option<&'a ExpectedCalls>,
    pub(crate) weights: Weights,
    energy_weight: f64,
    ages_s: ByButton<f64>,
    priority: CallRow,
    /// For each car, the riders beyond one a car call, for each unit of a floor's popularity.
    spare_riders: Vec<f64>,
}

impl<'a> Wait<'a> {
    pub(crate) fn new(
        building: &'a Building,
        snapshot: &'a Snapshot,
        expected: Option<&'a ExpectedCalls>,
        settings: &Settings,
    ) -> Self {
        let mut ages_s = ByButton::new(building, 0.0);
        for lit in &snapshot.calls {
            ages_s[lit.call] = lit.age_s;
        }
        let spare_riders = snapshot.cars.iter().map(|car| {
            let popularity: f64 =
                car.car_calls.iter().map(|f| snapshot.forecast.popularity(f)).sum();
            (car.riders - car.car_calls.len() as f64).max(0.0) / popularity.max(1e-9)
        });
        let energy_weight = settings.energy_weight;
        Self {
            building,
            snapshot,
            expected,
            weights: Weights::of(building, snapshot),
            energy_weight,
            ages_s,
            priority: snapshot.calls.iter().filter(|it| it.is_priority).map(|it| it.call).collect(),
            spare_riders: spare_riders.collect(),
        }
    }

    /// What it costs for this car to answer the calls of `row`, and its bids for the calls to come.
    pub(crate) fn quote(&self, id: CarId, row: CallRow) -> Quote {
        self.quote_with(id, row, self.snapshot.manifest(id))
    }

    /// The same, if these were the car's known people.
    pub(crate) fn quote_with(&self, id: CarId, row: CallRow, manifest: &Manifest) -> Quote {
        let given @ Given { spec, car, pace, .. } = Given { manifest, ..self.given(id) };
        let mut tally = Tally::new(given, row);
        let expected = self.expected.filter(|_| car.available);
        let mut bidder =
            expected.map(|it| it.bidder(id, pace, car.level, ready_s(spec, car, pace)));

        for stop in manifest.route(spec, car, row, Turning::AfterLastCall) {
            let timing = tally.make_stop(&stop);
            if let Some(bidder) = &mut bidder {
                bid_up_to(bidder, &stop, &timing, spec);
            }
        }
        let end = tally.deliver_the_rest();
        let bids = bidder.as_mut().map_or(NO_BIDS, |bidder| {
            let is_free =
                row.is_empty() && car.car_calls.is_empty() && manifest.promised.is_empty();
            let parking = car.run_to.filter(|_| is_free).map(|to| flight_end(spec, tally.at, to));
            bid_after_route(bidder, end, parking);
            bidder.finish()
        });
        let unavailable = self.unavailability_cost(end.unwrap_or(tally.latest_stop()), pace);
        Quote { cost: tally.cost + self.energy_weight * tally.floors + unavailable, bids }
    }

    /// What it costs the people to come that a car is busy until `end`, and then has to come back.
    #[inline]
    fn unavailability_cost(&self, end: Waypoint, pace: Pace) -> f64 {
        let Weights { busy: [linear, square], away, .. } = self.weights;
        let expected = self.expected.filter(|_| away > 0.0);
        (linear + square * end.at_s) * end.at_s
            + expected.map_or(0.0, |it| away * it.mean_floors_from(end.level) * pace.floor_s)
    }

    #[inline]
    fn given(&self, id: CarId) -> Given<'_> {
        let spec = self.building.car(id);
        Given {
            spec,
            car: &self.snapshot.cars[id.index()],
            pace: Pace::of(spec),
            forecast: &self.snapshot.forecast,
            manifest: self.snapshot.manifest(id),
            keypads: self.building.keypads().landings,
            weights: self.weights,
            ages_s: &self.ages_s,
            priority: &self.priority,
            spare_riders: self.spare_riders[id.index()],
        }
    }
}

/// When a car at rest would have to leave the car's floor, to get anywhere as soon as it can.
#[inline]
fn ready_s(spec: &CarSpec, car: &CarView, pace: Pace) -> f64 {
    match car.phase {
        Phase::Flying { from, started_s } => {
            started_s + spec.flight(from, car.level).arrive_s - pace.lost_s
        }
        Phase::Closed { ready_s } => ready_s,
        Phase::Open { .. } => 0.0,
    }
}

#[inline]
fn flight_end(spec: &CarSpec, from: Level, to: Level) -> Waypoint {
    Waypoint { level: to.0.into(), at_s: spec.flight(from, to).arrive_s }
}

/// Bids for the expected calls that the car could take on its way to a stop, or at it.
#[inline]
fn bid_up_to(bidder: &mut Bidder<'_>, stop: &Stop, timing: &Timing, spec: &CarSpec) {
    let Timing { delay_cost_per_s, has_room_on_the_way, arrival_s, departure_s, .. } = *timing;
    if let Some(turn) = timing.turn {
        bidder.travel(turn.level, turn.at_s, delay_cost_per_s, has_room_on_the_way);
    }
    bidder.travel(stop.level.0.into(), arrival_s, delay_cost_per_s, has_room_on_the_way);
    if timing.has_room_left {
        bidder.open(stop.lantern, arrival_s, departure_s - spec.doors.close_s);
    }
    bidder.leave(departure_s);
}

/// Bids for those that it could take on its way to `end`, from there, and on its way to park.
#[inline]
fn bid_after_route(bidder: &mut Bidder<'_>, end: Option<Waypoint>, parking: Option<Waypoint>) {
    if let Some(end) = end {
        bidder.travel(end.level, end.at_s, 0.0, true);
        bidder.leave(end.at_s);
    }
    bidder.rest();
    if let Some(goal) = parking {
        bidder.travel(goal.level, goal.at_s, 0.0, true);
        bidder.rest();
    }
}

#[cfg(test)]
mod tests;
