//! The objective `wait`: the waiting that a car's route is expected to cause.
//!
//! The route of known stops is stretched by the stops that nobody knows yet. Those are taken as
//! expected values, not samples, so the cost is smooth, has no noise, and takes constant time for
//! each known stop whatever the height of the building.

use hoistway_model::{Building, CallRow, CarId, CarSpec, Direction, Floor, HallCall};

use super::{ExpectedCalls, NO_BIDS, Quote};
use crate::{Forecast, Phase, Route, Settings, Snapshot, Turning};

/// A wait of `w` seconds costs `w + IMPATIENCE * w²`.
pub(super) const IMPATIENCE: f64 = 0.01;
/// What a second in the car costs, against a second on the landing.
const RIDING: f64 = 0.15;
/// How much longer someone waits who does not fit.
const NEXT_CAR_WAIT_S: f64 = 40.0;
/// Fewer than this are not worth following to their floors.
const FEWEST_WALK_UPS: f64 = 0.3;

/// A car's speed, in the numbers that estimates need.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pace {
    /// One floor at full speed.
    pub(crate) floor_s: f64,
    /// What starting and stopping add to a flight.
    pub(crate) lost_s: f64,
    /// What one more stop adds, apart from the people.
    pub(crate) stop_s: f64,
}

impl Pace {
    pub(crate) fn of(spec: &CarSpec) -> Self {
        let (floor_s, lost_s) = spec.cruise_s();
        let lost_s = lost_s + spec.motion.delay_s(false);
        Self { floor_s, lost_s, stop_s: lost_s + spec.doors.cycle_s() }
    }
}

pub(crate) struct Wait<'a> {
    building: &'a Building,
    snapshot: &'a Snapshot,
    pub(super) expected: Option<&'a ExpectedCalls>,
    energy_weight: f64,
    /// By [`HallCall::index`].
    ages_s: Vec<f64>,
    /// For each car, the riders beyond one a car call, for each unit of a floor's popularity.
    spare_riders: Vec<f64>,
}

/// People in the car whose floors are not yet known.
#[derive(Clone, Copy, Debug)]
struct NewRiders {
    way: Direction,
    /// How many have boarded since the car last turned.
    boarded: f64,
    /// How many are bound for a floor ahead, for each unit of its draw.
    density: f64,
}

/// The part of a route that new riders add beyond its last known floor in their direction.
#[derive(Clone, Copy, Debug, Default)]
struct Overrun {
    floors: f64,
    stops: f64,
    people: f64,
}

impl<'a> Wait<'a> {
    pub(crate) fn new(
        building: &'a Building,
        snapshot: &'a Snapshot,
        expected: Option<&'a ExpectedCalls>,
        settings: &Settings,
    ) -> Self {
        let mut ages_s = vec![0.0; 2 * building.floor_count()];
        for lit in &snapshot.calls {
            ages_s[lit.call.index()] = lit.age_s;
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
            energy_weight,
            ages_s,
            spare_riders: spare_riders.collect(),
        }
    }

    pub(crate) fn quote(&self, id: CarId, row: CallRow) -> Quote {
        let (spec, car) = (self.building.car(id), &self.snapshot.cars[id.index()]);
        let forecast = &*self.snapshot.forecast;
        let (pace, transfer_s) = (Pace::of(spec), spec.doors.transfer_s);

        let mut cost = 0.0;
        let mut floors = 0.0;
        let mut at = car.floor;
        let mut riders = car.riders;
        let mut new_riders: Option<NewRiders> = None;
        // When the car last left a floor by the known stops alone, and how far it lags that.
        let (mut left_s, mut lag_s) = (0.0, 0.0);

        let mut calls_left = row.len() as f64;
        let mut bidder = self.expected.filter(|_| car.available).map(|expected| {
            let ready_s = match car.phase {
                Phase::Flying { from, started_s } => {
                    started_s + spec.flight(from, car.floor).arrive_s - pace.lost_s
                }
                Phase::Closed { ready_s } => ready_s,
                Phase::Open { .. } => 0.0,
            };
            expected.bidder(id, pace, car.floor, ready_s)
        });
        let capacity = f64::from(spec.capacity);

        for stop in Route::new(spec, car, row, Turning::AfterLastCall) {
            let before_s = left_s + lag_s;
            let aboard = riders + new_riders.map_or(0.0, |aboard| aboard.beyond(at, forecast));
            let (behind, has_room) = (calls_left + RIDING * aboard, aboard + 1.0 <= capacity);
            floors += f64::from(at.distance(stop.floor));
            let mut leaving = 0.0;
            if let Some(aboard) = new_riders {
                let way = aboard.way;
                let ahead = stop.floor.is_beyond(at, way);
                let mut riding = aboard.beyond(at, forecast);
                if ahead {
                    let (stops, people) = aboard.stops(at, Some(stop.floor), forecast);
                    lag_s += stops * pace.stop_s + people * transfer_s;
                    riding -= people / 2.0;
                    cost += RIDING * riding * (stop.arrival_s + lag_s - before_s);
                    leaving = aboard.density * forecast.draw(stop.floor, way);
                }
                // A lantern that shows the other way does not hold while new riders ride on.
                if !ahead || stop.lantern != Some(way) {
                    let turn = if ahead { stop.floor } else { at };
                    let overrun = aboard.overrun(turn, spec, forecast);
                    if let Some(bidder) = bidder.as_mut().filter(|_| !ahead) {
                        let end_s = before_s + overrun.one_way_s(pace, transfer_s);
                        bidder.travel(overrun.end(turn, way), end_s, behind, has_room);
                    }
                    lag_s += overrun.one_way_s(pace, transfer_s) + overrun.floors * pace.floor_s;
                    cost += overrun.riding_cost(pace, transfer_s);
                    floors += 2.0 * overrun.floors;
                    new_riders = None;
                }
            }
            let arrival_s = stop.arrival_s + lag_s;
            cost += RIDING * riders * (arrival_s - before_s);
            if stop.sets_down {
                let more = self.spare_riders[id.index()] * forecast.popularity(stop.floor);
                riders = (riders - 1.0 - more).max(0.0);
                leaving += more;
            }

            let mut boarding = match car.phase {
                Phase::Open { boarding, .. } if stop.under_way => boarding,
                _ => 0.0,
            };
            let staying = new_riders.map_or(0.0, |aboard| aboard.beyond(stop.floor, forecast));
            if let Some(call) = stop.answers() {
                let room = (capacity - riders - staying - boarding).max(0.0);
                let wait_s = self.ages_s[call.index()] + arrival_s;
                let (landing, fit) = landing_cost(wait_s, forecast.rate_per_s(call), room);
                cost += landing;
                calls_left -= 1.0;
                boarding += fit;
                lag_s += (fit - 1.0).max(0.0) * transfer_s;
            }
            if let Some(way) = stop.lantern {
                let rate_per_s = forecast.rate_per_s(HallCall::new(stop.floor, way));
                let open_s = (stop.departure_s - stop.arrival_s - spec.doors.close_s).max(0.0)
                    + (leaving + boarding) * transfer_s;
                let more = walk_ups(
                    rate_per_s,
                    open_s,
                    transfer_s,
                    capacity - riders - staying - boarding,
                );
                boarding += more;
                lag_s += more * transfer_s;
            }
            if let Some(way) = stop.lantern.filter(|_| boarding > 0.0) {
                let aboard =
                    new_riders.get_or_insert(NewRiders { way, boarded: 0.0, density: 0.0 });
                aboard.boarded += boarding;
                aboard.density += boarding / forecast.draw_beyond(stop.floor, way).max(1e-9);
            }
            lag_s += leaving * transfer_s;
            (at, left_s) = (stop.floor, stop.departure_s);
            cost += RIDING * (riders + staying) * (left_s + lag_s - arrival_s);
            if let Some(bidder) = &mut bidder {
                bidder.travel(at.0.into(), arrival_s, behind, has_room);
                if riders + staying + boarding + 1.0 <= capacity {
                    bidder.open(stop.lantern, arrival_s, left_s + lag_s - spec.doors.close_s);
                }
                bidder.leave(left_s + lag_s);
            }
        }

        if let Some(aboard) = new_riders {
            let overrun = aboard.overrun(at, spec, forecast);
            cost += overrun.riding_cost(pace, transfer_s);
            floors += overrun.floors;
            if let Some(bidder) = &mut bidder {
                let end_s = left_s + lag_s + overrun.one_way_s(pace, transfer_s);
                bidder.travel(overrun.end(at, aboard.way), end_s, 0.0, true);
                bidder.leave(end_s);
            }
        }
        let bids = bidder.map_or(NO_BIDS, |mut bidder| {
            bidder.rest();
            if let Some(goal) = car.run_to.filter(|_| row.is_empty() && car.car_calls.is_empty()) {
                bidder.travel(goal.0.into(), spec.flight(at, goal).arrive_s, 0.0, true);
                bidder.rest();
            }
            bidder.finish()
        });
        Quote { cost: cost + self.energy_weight * floors, bids }
    }
}

/// What one person's wait costs.
#[inline]
pub(crate) fn waiting_cost(wait_s: f64) -> f64 {
    wait_s + IMPATIENCE * wait_s * wait_s
}

/// The cost of a call that is answered after `wait_s`, and how many of its people fit.
fn landing_cost(wait_s: f64, rate_per_s: f64, room: f64) -> (f64, f64) {
    let joiners = rate_per_s * wait_s * wait_s * (0.5 + IMPATIENCE * wait_s / 3.0);
    let people = 1.0 + rate_per_s * wait_s;
    let fit = people.min(room);
    let left_behind =
        (people - fit) * (waiting_cost(wait_s + NEXT_CAR_WAIT_S) - waiting_cost(wait_s));
    (waiting_cost(wait_s) + joiners + left_behind, fit)
}

/// How many come while the doors are open and step in with no call. Each holds them for more.
fn walk_ups(rate_per_s: f64, open_s: f64, transfer_s: f64, room: f64) -> f64 {
    let people = (rate_per_s * open_s / (1.0 - rate_per_s * transfer_s).max(0.1)).min(room);
    if people > FEWEST_WALK_UPS { people } else { 0.0 }
}

impl NewRiders {
    /// How many ride on past this floor.
    fn beyond(&self, floor: Floor, forecast: &Forecast) -> f64 {
        self.density * forecast.draw_beyond(floor, self.way)
    }

    /// The chance that anyone goes to floors for which `people` are expected.
    ///
    /// A Padé form of 1 − (1 − people/n)ⁿ that is exact for one person and close for a crowd.
    fn chance(&self, people: f64) -> f64 {
        let x = people.min(3.5);
        let crowd = (1.0 - 1.0 / self.boarded).max(0.0);
        (x / (1.0 + crowd * x * (0.5 + x / 16.0))).min(1.0)
    }

    /// The stops that they ask for between two floors, and how many leave at them.
    fn stops(&self, from: Floor, to: Option<Floor>, forecast: &Forecast) -> (f64, f64) {
        let (draw, floors) = forecast.stretch(from, to, self.way);
        let people = self.density * draw;
        (floors * self.chance(people / floors), people)
    }

    fn overrun(&self, from: Floor, spec: &CarSpec, forecast: &Forecast) -> Overrun {
        let (stops, people) = self.stops(from, None, forecast);
        let chance = self.chance(people);
        if chance < 1e-6 {
            return Overrun::default();
        }
        // The farthest of n people falls short of the end by 2/(n + 1) of what one person does.
        let end = spec.serves.last(self.way).map_or(0.0, |end| f64::from(end.distance(from)));
        let short = (end - forecast.mean_floors(from, self.way)).max(0.0);
        Overrun { floors: chance * (end - short * 2.0 / (people / chance + 1.0)), stops, people }
    }
}

impl Overrun {
    /// Where it ends, in fractions of a floor.
    fn end(&self, from: Floor, way: Direction) -> f64 {
        f64::from(from.0) + if way == Direction::Up { self.floors } else { -self.floors }
    }

    fn one_way_s(&self, pace: Pace, transfer_s: f64) -> f64 {
        self.floors * pace.floor_s + self.stops * pace.stop_s + self.people * transfer_s
    }

    /// People leave all along the way, so each rides for a little over half of it.
    fn riding_cost(&self, pace: Pace, transfer_s: f64) -> f64 {
        RIDING * (self.people + self.people.min(1.0)) / 2.0 * self.one_way_s(pace, transfer_s)
    }
}
