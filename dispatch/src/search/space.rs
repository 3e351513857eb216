//! The plans that a search may choose from, what they cost, and the best one seen.

use hoistway_model::{CarId, CarSet, MAX_CARS};
use rustc_hash::FxHashMap;

use crate::{Snapshot, objective::RowCost};

/// Costs by car and row. Kept between searches only to save allocating it.
pub(crate) type Cache = FxHashMap<u64, f64>;

/// A plan must be better by this much to count, so that rounding never moves a call.
const TIE: f64 = 1e-9;
/// Bounds the memory of a search with a very large budget.
const MOST_CACHED_ROWS: usize = 1 << 20;
/// Asking the time costs about as much as an evaluation, so it is not done for each.
const EVALUATIONS_BETWEEN_STOP_CHECKS: u32 = 64;

pub(crate) struct Space<'a> {
    pub(super) snapshot: &'a Snapshot,
    /// The calls that more than one car could take.
    pub(super) movable: Vec<usize>,
    row_cost: &'a RowCost<'a>,
    cache: &'a mut Cache,
    /// A random word for each call. A row is keyed by the XOR of its calls' words and its car's.
    words: Vec<u64>,
    stop: &'a dyn Fn() -> bool,
    evaluations_left: u32,
    best: Vec<CarId>,
    best_cost: f64,
}

impl<'a> Space<'a> {
    /// Starts from the plan in force, with each new call given to the car that it costs least.
    pub(crate) fn new(
        snapshot: &'a Snapshot,
        row_cost: &'a RowCost<'a>,
        cache: &'a mut Cache,
        evaluations: u32,
        stop: &'a dyn Fn() -> bool,
    ) -> Self {
        cache.clear();
        let calls = &snapshot.calls;
        let movable: Vec<usize> = (0..calls.len()).filter(|&i| calls[i].able.len() > 1).collect();
        // Trying every plan a few times over is as much as a random search can usefully do.
        let plans = calls.iter().fold(1u32, |n, lit| n.saturating_mul(lit.able.len() as u32));
        let mut space = Self {
            snapshot,
            evaluations_left: if movable.is_empty() {
                0
            } else {
                evaluations.min(plans.saturating_mul(4))
            },
            movable,
            row_cost,
            cache,
            words: (0..calls.len()).map(|call| word(MAX_CARS + call)).collect(),
            stop,
            best: Vec::new(),
            best_cost: f64::INFINITY,
        };
        space.best = space.insert_new_calls();
        space
    }

    /// The best plan so far. On a tie, the first that was seen.
    pub(crate) fn best(&self) -> &[CarId] {
        &self.best
    }

    /// The best plan so far, with its cost.
    pub(super) fn start(&mut self) -> (Vec<CarId>, f64) {
        let plan = self.best.clone();
        let cost = self.evaluate(&plan);
        (plan, cost)
    }

    /// Whether the budget or the time has run out.
    pub(super) fn is_spent(&self) -> bool {
        self.evaluations_left == 0
    }

    pub(super) fn able(&self, call: usize) -> CarSet {
        self.snapshot.calls[call].able
    }

    /// The cost of a plan. Counts against the budget, and keeps the plan if it is the best.
    pub(super) fn evaluate(&mut self, plan: &[CarId]) -> f64 {
        let cost = self.cost(plan);
        if cost < self.best_cost - TIE {
            self.best_cost = cost;
            self.best.copy_from_slice(plan);
        }
        self.evaluations_left = self.evaluations_left.saturating_sub(1);
        if self.evaluations_left.is_multiple_of(EVALUATIONS_BETWEEN_STOP_CHECKS) && (self.stop)() {
            self.evaluations_left = 0;
        }
        cost
    }

    fn cost(&mut self, plan: &[CarId]) -> f64 {
        let mut keys = CAR_WORDS;
        for (car, word) in plan.iter().zip(&self.words) {
            keys[car.index() % MAX_CARS] ^= word;
        }
        if self.cache.len() > MOST_CACHED_ROWS {
            self.cache.clear();
        }
        let mut total = 0.0;
        for (car, key) in (0..self.snapshot.cars.len() as u8).map(CarId).zip(keys) {
            total += *self.cache.entry(key).or_insert_with(|| {
                let held =
                    self.snapshot.calls.iter().zip(plan).filter(|(_, holder)| **holder == car);
                self.row_cost.of(car, held.map(|(lit, _)| lit.call).collect())
            });
        }
        total
    }

    fn insert_new_calls(&self) -> Vec<CarId> {
        let calls = &self.snapshot.calls;
        let mut matrix = hoistway_model::CallMatrix::new(self.snapshot.cars.len());
        let settled = |lit: &crate::LitCall| {
            lit.holder.or(lit.able.iter().next().filter(|_| lit.able.len() == 1))
        };
        for lit in calls {
            if let Some(car) = settled(lit) {
                matrix[car].insert(lit.call);
            }
        }
        let place = |lit: &crate::LitCall| {
            settled(lit).unwrap_or_else(|| {
                let rises = lit.able.iter().map(|car| {
                    let mut row = matrix[car];
                    row.insert(lit.call);
                    (self.row_cost.of(car, row) - self.row_cost.of(car, matrix[car]), car)
                });
                let car = rises.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(CarId(0), |rise| rise.1);
                matrix[car].insert(lit.call);
                car
            })
        };
        calls.iter().map(place).collect()
    }
}

const CAR_WORDS: [u64; MAX_CARS] = {
    let mut words = [0; MAX_CARS];
    let mut car = 0;
    while car < MAX_CARS {
        words[car] = word(car);
        car += 1;
    }
    words
};

/// The nth output of SplitMix64.
const fn word(n: usize) -> u64 {
    let mut z = (n as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}
