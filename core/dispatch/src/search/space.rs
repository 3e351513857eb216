//! The plans that a search may choose from, what they cost, and the best ones seen.

use hoistway_model::{CarId, CarSet, Direction, HallCall, MAX_CARS};
use rustc_hash::FxHashMap;

use crate::{
    Snapshot,
    objective::{Cost, Quote},
};

/// A plan must be better by this much to count, so that rounding never moves a call.
const TIE: f64 = 1e-4;
/// Bounds the memory of a search with a very large budget.
const MOST_CACHED_ROWS: usize = 1 << 16;
/// Asking the time costs about as much as an evaluation, so it is not done for each.
const EVALUATIONS_BETWEEN_STOP_CHECKS: u32 = 64;
/// The effort for a plan with no new call, against that for one new call.
const SETTLED_EFFORT: f64 = 0.6;
/// Brings the effort for three or four new calls to about 1.
const EFFORT_SCALE: f64 = 32.0;
/// Reached at about eight new calls. It keeps the hardest decision within some 10 ms.
const MOST_EFFORT: f64 = 12.0;
/// Above this effort, so many calls are new that the plan in force is a poor start.
pub(super) const HARD_EFFORT: f64 = 3.0;
/// Stands for the holder of a call that has none yet.
const NOBODY: CarId = CarId(MAX_CARS as u8);

/// Quotes by car and row. Kept between searches only to save allocating it.
#[derive(Debug, Default)]
pub(crate) struct Cache {
    places: FxHashMap<u64, usize>,
    quotes: Vec<Quote>,
}

/// A holder for each call, and what that costs.
#[derive(Clone, Debug)]
pub(crate) struct Candidate {
    pub(crate) plan: Vec<CarId>,
    pub(crate) cost: f64,
}

/// When a search must end, and what it is to hand back.
#[derive(Clone, Copy)]
pub(crate) struct Limits<'a> {
    pub(crate) evaluations: u32,
    pub(crate) stop: &'a dyn Fn() -> bool,
    /// How many of the best plans to keep.
    pub(crate) keep: usize,
}

pub(crate) struct Space<'a> {
    pub(super) snapshot: &'a Snapshot,
    /// The calls that more than one car could take, in the order of a round trip: up, then down.
    pub(super) movable: Vec<usize>,
    cost: &'a Cost<'a>,
    cache: &'a mut Cache,
    limits: Limits<'a>,
    /// Cheapest first, and never empty. On a tie, the first that was seen.
    best: Vec<Candidate>,
}

impl<'a> Space<'a> {
    /// Starts from the plan in force, with each new call given to the car that it costs least.
    pub(crate) fn new(
        snapshot: &'a Snapshot,
        cost: &'a Cost<'a>,
        cache: &'a mut Cache,
        limits: Limits<'a>,
    ) -> Self {
        cache.clear();
        let calls = &snapshot.calls;
        let mut movable: Vec<usize> =
            (0..calls.len()).filter(|&call| calls[call].candidates.len() > 1).collect();
        movable.sort_by_key(|&call| {
            let HallCall { landing, direction } = calls[call].call;
            let height = i16::from(cost.building().level_of(landing).0);
            (direction, if direction == Direction::Up { height } else { -height })
        });
        let mut space = Self { snapshot, movable, cost, cache, limits, best: Vec::new() };
        let mut plan: Vec<CarId> =
            calls.iter().map(|lit| lit.settled().unwrap_or(NOBODY)).collect();
        for (call, lit) in calls.iter().enumerate().filter(|(_, lit)| lit.settled().is_none()) {
            let costs = lit.candidates.iter().map(|car| {
                plan[call] = car;
                (space.price(&plan), cost.tie_break(car, lit.call), car)
            });
            let best = costs.min_by(|a, b| {
                if (a.0 - b.0).abs() < TIE { a.1.total_cmp(&b.1) } else { a.0.total_cmp(&b.0) }
            });
            plan[call] = best.map_or(CarId(0), |best| best.2);
        }
        let cost = space.price(&plan);
        space.best.push(Candidate { plan, cost });
        space
    }

    /// The best plans, cheapest first. There is at least one.
    pub(crate) fn finish(self) -> Vec<Candidate> {
        self.best
    }

    /// The best plan so far.
    pub(super) fn best(&self) -> &Candidate {
        &self.best[0]
    }

    /// How hard to search, where 1 suits three or four new calls. The plan in force has been searched many
    /// times already, so most of the effort goes with the calls that are new.
    pub(super) fn effort(&self) -> f64 {
        let is_new = |&&call: &&usize| self.snapshot.calls[call].holder.is_none();
        let new = self.movable.iter().filter(is_new).count() as f64;
        (self.movable.len() as f64 * (new * new).max(SETTLED_EFFORT) / EFFORT_SCALE)
            .min(MOST_EFFORT)
    }

    /// Whether the budget or the time has run out, or there is nothing to choose.
    pub(super) fn is_spent(&self) -> bool {
        self.limits.evaluations == 0 || self.movable.is_empty()
    }

    pub(super) fn evaluations_left(&self) -> u32 {
        self.limits.evaluations
    }

    pub(super) fn candidates(&self, call: usize) -> CarSet {
        self.snapshot.calls[call].candidates
    }

    /// The cost of a plan. Counts against the budget, and keeps the plan if it is among the best.
    pub(super) fn evaluate(&mut self, plan: &[CarId]) -> f64 {
        let cost = self.price(plan);
        let rank = self.best.partition_point(|kept| kept.cost - TIE <= cost);
        if rank < self.limits.keep && (rank == 0 || self.best[rank - 1].cost + TIE < cost) {
            self.best.truncate(self.limits.keep - 1);
            self.best.insert(rank, Candidate { plan: plan.to_vec(), cost });
        }
        let left = &mut self.limits.evaluations;
        *left = left.saturating_sub(1);
        if left.is_multiple_of(EVALUATIONS_BETWEEN_STOP_CHECKS) && (self.limits.stop)() {
            *left = 0;
        }
        cost
    }

    /// A row is keyed by the XOR of a random word for its car and one for each of its calls.
    fn price(&mut self, plan: &[CarId]) -> f64 {
        let Snapshot { calls, cars, .. } = self.snapshot;
        let (car_words, call_words) = WORDS.split_at(MAX_CARS);
        let mut keys = [0; MAX_CARS + 1];
        for (car, word) in plan.iter().zip(call_words) {
            keys[car.index()] ^= word;
        }
        if self.cache.quotes.len() > MOST_CACHED_ROWS {
            self.cache.clear();
        }
        let Cache { places, quotes } = &mut *self.cache;
        let mut rows = [0; MAX_CARS];
        for car in (0..cars.len() as u8).map(CarId) {
            let key = keys[car.index()] ^ car_words[car.index()];
            rows[car.index()] = *places.entry(key).or_insert_with(|| {
                let held = calls.iter().zip(plan).filter(|(_, holder)| **holder == car);
                quotes.push(self.cost.quote(car, held.map(|(lit, _)| lit.call).collect()));
                quotes.len() - 1
            });
        }
        self.cost.total(rows[..cars.len()].iter().map(|&row| &quotes[row]))
    }
}

impl Cache {
    fn clear(&mut self) {
        self.places.clear();
        self.quotes.clear();
    }
}

/// SplitMix64's first outputs: one for each car, then one for each call that can be lit.
static WORDS: [u64; MAX_CARS + 2 * hoistway_model::MAX_FLOORS] = {
    let mut words = [0; _];
    let mut n = 0;
    while n < words.len() {
        let mut z = (n as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        words[n] = z ^ (z >> 31);
        n += 1;
    }
    words
};

#[cfg(test)]
impl Limits<'_> {
    /// Far more evaluations than a test needs, no deadline, and one plan to keep.
    pub(super) const AMPLE: Self = Self { evaluations: 20_000, stop: &|| false, keep: 1 };
}

#[cfg(test)]
impl crate::rig::Scene {
    /// Runs `search` on the space of this scene's plans.
    pub(super) fn in_space<T>(&self, limits: Limits, search: impl FnOnce(&mut Space) -> T) -> T {
        search(&mut Space::new(&self.snapshot, &self.objective(), &mut Cache::default(), limits))
    }

    /// How many plans `search` tries.
    pub(super) fn evaluations(&self, limits: Limits, search: impl FnOnce(&mut Space)) -> u32 {
        self.in_space(limits, |space| {
            search(space);
            limits.evaluations - space.limits.evaluations
        })
    }
}

#[cfg(test)]
mod tests;
