//! The calls that have not been made yet, and how well each car's route would serve them.
//!
//! A plan that answers the lit calls soonest can leave every car at one end of the shaft. So a
//! fixed number of likely calls is spread over the time just ahead, each route bids for each of them,
//! and a plan pays for the lowest bids. The loops are over plain arrays so that they vectorise.

use std::{array, f64::consts::SQRT_2};

use hoistway_model::{Building, CarId, CarSet, Direction, HallCall, Landing, Level};

use super::{Pace, terms::IMPATIENCE};
use crate::Forecast;

const COUNT: usize = 32;
/// The expected calls are spread over this long.
const SPREAD_OVER_S: f64 = 45.0;
/// What an expected call counts for, against a lit one. The plan will be made again before it comes.
const WEIGHT: f64 = 0.35;
/// The chance that the lowest bidder will have been taken by another call first.
const TAKEN: f32 = 0.2;
/// How much of the delay to a car's other calls is charged. They could still go to other cars.
const DELAY: f64 = 0.65;
/// A car can stop for a call that comes at least this long before it would arrive.
const NOTICE_S: f32 = 3.0;
/// The most that losing the lowest bidder is taken to add, as where only one car can come.
const LONGEST_DETOUR_S: f32 = 60.0;
/// The bid of a car that cannot come.
const NO_BID_S: f32 = 300.0;
/// Below this many people a second, nothing is known about the calls to come.
const LEAST_RATE_PER_S: f64 = 1e-4;

/// For each expected call, the seconds of waiting that one car would cause by taking it.
pub(crate) type Bids = [f32; COUNT];

/// The bids of a car that is out of service.
pub(crate) const NO_BIDS: Bids = [NO_BID_S; COUNT];

/// Likely calls, each as likely as the next.
#[derive(Debug)]
pub(crate) struct ExpectedCalls {
    calls: [HallCall; COUNT],
    floors: [f32; COUNT],
    /// 1 for up and -1 for down.
    ways: [f32; COUNT],
    times_s: [f32; COUNT],
    /// For each car, 0 where it can answer and [`NO_BID_S`] where it cannot.
    least_bids: Vec<Bids>,
    rate_per_s: f64,
}

impl ExpectedCalls {
    /// Even steps through the demand, at times from the golden-ratio sequence. Unlike a random
    /// sample these hardly change from one plan to the next, so they move no call by chance.
    pub(crate) fn new(building: &Building, forecast: &Forecast) -> Option<Self> {
        let rate_per_s = Some(forecast.total_rate_per_s()).filter(|&r| r >= LEAST_RATE_PER_S)?;
        let column = |way| building.landings().map(move |level| HallCall::new(level, way));
        let mut buttons = column(Direction::Up).chain(column(Direction::Down).rev());
        let mut call = buttons.next()?;
        let mut reached = forecast.rate_per_s(call);
        let calls: [HallCall; COUNT] = array::from_fn(|step| {
            while reached < rate_per_s * (step as f64 + 0.5) / COUNT as f64
                && let Some(next) = buttons.next()
            {
                (call, reached) = (next, reached + forecast.rate_per_s(next));
            }
            call
        });
        let candidates: [CarSet; COUNT] =
            array::from_fn(|step| cars_that_serve(building, forecast, calls[step], step));
        let least = |car| {
            candidates.map(|candidates| if candidates.contains(car) { 0.0 } else { NO_BID_S })
        };
        Some(Self {
            calls,
            floors: calls.map(|call| building.level_of(call.landing).0.into()),
            ways: calls.map(|call| sign(call.direction)),
            times_s: array::from_fn(|step| {
                SPREAD_OVER_S as f32 * (0.5 + step as f32 * 0.618_034).fract()
            }),
            least_bids: building.car_ids().map(least).collect(),
            rate_per_s,
        })
    }

    /// People a second, in the whole building.
    pub(crate) fn rate_per_s(&self) -> f64 {
        self.rate_per_s
    }

    /// The landings of the expected calls. Neighbours may repeat.
    pub(crate) fn landings(&self) -> impl Iterator<Item = Landing> {
        self.calls.iter().map(|call| call.landing)
    }

    /// How far they are from this floor, on average.
    pub(crate) fn mean_floors_from(&self, level: f64) -> f64 {
        f64::from(self.floors.iter().map(|at| (at - level as f32).abs()).sum::<f32>())
            / COUNT as f64
    }

    /// What a plan pays for them, given each car's bids.
    pub(crate) fn cost<'a>(&self, bids: impl Iterator<Item = &'a Bids>) -> f64 {
        let mut auction = Auction::EMPTY;
        bids.for_each(|bids| auction.add(bids));
        WEIGHT * SPREAD_OVER_S * self.rate_per_s * auction.mean_cost()
    }

    /// Starts to follow a car that could leave `level` at `ready_s`.
    pub(crate) fn bidder(&self, car: CarId, pace: Pace, level: Level, ready_s: f64) -> Bidder<'_> {
        Bidder {
            expected: self,
            least_bids: &self.least_bids[car.index()],
            bids: NO_BIDS,
            floor_s: pace.floor_s as f32,
            lost_s: pace.lost_s as f32,
            stop_s: pace.stop_s as f32,
            level: level.0.into(),
            way: 0.0,
            left_s: ready_s as f32,
            nearest: 0.0,
        }
    }
}

/// The two lowest bids for each expected call.
#[derive(Clone, Copy)]
pub(crate) struct Auction {
    lowest: Bids,
    next: Bids,
}

impl Auction {
    pub(crate) const EMPTY: Self = Self { lowest: NO_BIDS, next: NO_BIDS };

    #[inline]
    pub(crate) fn with(mut self, bids: &Bids) -> Self {
        self.add(bids);
        self
    }

    #[inline]
    fn add(&mut self, bids: &Bids) {
        for ((lowest, next), &bid) in self.lowest.iter_mut().zip(&mut self.next).zip(bids) {
            *next = min(*next, max(*lowest, bid));
            *lowest = min(*lowest, bid);
        }
    }

    #[inline]
    pub(crate) fn mean_cost(&self) -> f64 {
        let costs: Bids = array::from_fn(|k| {
            let wait_s =
                self.lowest[k] + TAKEN * min(self.next[k] - self.lowest[k], LONGEST_DETOUR_S);
            wait_s + IMPATIENCE as f32 * wait_s * wait_s
        });
        let (lanes, _) = costs.as_chunks::<4>();
        let sums = lanes.iter().fold([0.0; 4], |sums, lane| array::from_fn(|k| sums[k] + lane[k]));
        f64::from(sums.iter().sum::<f32>()) / COUNT as f64
    }
}

/// Follows one route, and keeps its lowest bid for each expected call.
pub(crate) struct Bidder<'a> {
    expected: &'a ExpectedCalls,
    least_bids: &'a Bids,
    bids: Bids,
    floor_s: f32,
    lost_s: f32,
    stop_s: f32,
    /// Where the car is, the way that it came, and when it leaves.
    level: f32,
    way: f32,
    left_s: f32,
    /// How many floors away its next stop must at least be.
    nearest: f32,
}

impl Bidder<'_> {
    /// The car travels on to `level`. A stop on the way costs `delay_cost_per_s`.
    pub(crate) fn travel(
        &mut self,
        level: f64,
        arrival_s: f64,
        delay_cost_per_s: f64,
        has_room: bool,
    ) {
        let (level, arrival_s) = (level as f32, arrival_s as f32);
        let distance = (level - self.level).abs();
        if distance < 0.5 {
            return;
        }
        let way = (level - self.level).signum();
        let Self { level: from, left_s, floor_s, lost_s, stop_s, nearest, .. } = *self;
        let delay = (DELAY * delay_cost_per_s) as f32;

        if has_room && self.way == -way {
            // Before turning, it can go farther.
            self.offer(|at, _, time_s| {
                let beyond = (from - at) * way;
                let reach_s = left_s + lost_s + beyond * floor_s;
                let bid = reach_s - time_s + delay * (stop_s + 2.0 * beyond * floor_s);
                ((beyond > 0.0) & (time_s <= left_s), bid)
            });
        }
        if has_room {
            let pace_s = max((arrival_s - left_s - lost_s) / distance, floor_s);
            self.offer(|at, its_way, time_s| {
                let ahead = (at - from) * way;
                let wait_s = left_s + lost_s + ahead * pace_s - time_s;
                let passes = (its_way == way) & (ahead >= nearest) & (ahead <= distance);
                (passes & (wait_s >= NOTICE_S), wait_s + delay * stop_s)
            });
        }
        (self.level, self.way, self.left_s) = (level, way, arrival_s);
    }

    /// The car stands open where it is, and people can board from `from_s` until `until_s`.
    pub(crate) fn open(&mut self, lantern: Option<Direction>, from_s: f64, until_s: f64) {
        let (level, against) = (self.level, lantern.map_or(0.0, |way| -sign(way)));
        self.offer(|at, way, time_s| {
            let boards = (at == level) & (way != against) & (time_s <= until_s as f32);
            (boards, from_s as f32 - time_s)
        });
    }

    /// The car's doors are shut again.
    pub(crate) fn leave(&mut self, left_s: f64) {
        (self.left_s, self.nearest) = (left_s as f32, 0.5);
    }

    /// The car has nothing more to do, and could go anywhere from here.
    pub(crate) fn rest(&mut self) {
        let Self { level, left_s, floor_s, lost_s, .. } = *self;
        self.offer(|at, _, time_s| {
            let floors = (at - level).abs();
            (true, max(left_s - time_s, 0.0) + floors * floor_s + min(floors, 1.0) * lost_s)
        });
    }

    #[inline]
    pub(crate) fn finish(&self) -> Bids {
        array::from_fn(|k| max(self.bids[k], self.least_bids[k]))
    }

    #[inline]
    fn offer(&mut self, bid: impl Fn(f32, f32, f32) -> (bool, f32)) {
        let ExpectedCalls { floors, ways, times_s, .. } = self.expected;
        for (k, lowest) in self.bids.iter_mut().enumerate() {
            let (stands, bid) = bid(floors[k], ways[k], times_s[k]);
            *lowest = min(*lowest, if stands { bid } else { NO_BID_S });
        }
    }
}

/// Where cars serve different floors, an expected call needs one that goes to its destination too.
fn cars_that_serve(
    building: &Building,
    forecast: &Forecast,
    call: HallCall,
    step: usize,
) -> CarSet {
    let answering = building.answering(call);
    if answering.iter().all(|car| building.car(car).serves == building.served()) {
        return answering;
    }
    let destination = forecast.destination(building, call, (0.5 + step as f64 * SQRT_2).fract());
    answering.prefer(|car| destination.is_none_or(|level| building.car(car).serves.contains(level)))
}

fn sign(way: Direction) -> f32 {
    if way == Direction::Up { 1.0 } else { -1.0 }
}

/// `f32::min` also handles NaN, which takes three instructions where this takes one.
#[inline]
fn min(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

#[inline]
fn max(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

#[cfg(test)]
impl ExpectedCalls {
    /// Every expected call is this one, made at `at_s`.
    pub(crate) fn only(building: &Building, call: HallCall, at_s: f32) -> Self {
        let spread = Self::new(building, &Forecast::with_rates(building, [(call, 1.0)])).unwrap();
        Self { times_s: [at_s; COUNT], ..spread }
    }
}

#[cfg(test)]
mod tests;
