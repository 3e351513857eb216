//! Puts the parts together: who takes each call, then where the free cars go.

use std::{borrow::Cow, cell::Cell, sync::Arc};

use hoistway_model::{Building, CarId, CarSet, Level};
use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;

use crate::{
    Decision, Forecast, Kind, LitCall, Objective, Settings, Snapshot, Turning, heuristic,
    lookahead,
    objective::{Cost, ExpectedCalls},
    parking::{self, Parking},
    search::{self, Cache, Limits, Space},
    searched::Searched,
    shortlist,
};

/// Keeps the search's random numbers apart from the traffic's, which come from the same seed.
const STREAM: u64 = u64::from_be_bytes(*b"dispatch");

/// Decides for one group. The same seed and the same snapshots give the same decisions.
#[derive(Debug)]
pub struct Dispatcher {
    building: Arc<Building>,
    settings: Settings,
    rng: Pcg64Mcg,
    cache: Cache,
    searched: Searched,
    /// The latest forecast, and the calls that it leads one to expect.
    forecast: Option<Arc<Forecast>>,
    expected: Option<ExpectedCalls>,
    /// The free cars that were last parked under that forecast.
    parked: CarSet,
    was_cut_short: bool,
}

impl Dispatcher {
    /// A dispatcher for this building.
    pub fn new(building: Arc<Building>, settings: &Settings) -> Self {
        Self {
            settings: settings.in_force(&building),
            building,
            rng: Pcg64Mcg::seed_from_u64(settings.seed ^ STREAM),
            cache: Cache::default(),
            searched: Searched::default(),
            forecast: None,
            expected: None,
            parked: CarSet::default(),
            was_cut_short: false,
        }
    }

    /// Gives every call to one of its candidates. Once `stop` is true, it answers with the best
    /// plan so far, and the next decision starts afresh.
    pub fn decide(&mut self, snapshot: &Snapshot, stop: &dyn Fn() -> bool) -> Decision {
        let has_stopped = Cell::new(false);
        let decision = self.plan(snapshot, &|| {
            has_stopped.set(has_stopped.get() || stop());
            has_stopped.get()
        });
        self.was_cut_short = has_stopped.get();
        if self.was_cut_short {
            (self.searched, self.parked) = (Searched::default(), CarSet::default());
        }
        decision
    }

    /// Whether the latest decision was stopped before its search had ended.
    pub fn was_cut_short(&self) -> bool {
        self.was_cut_short
    }

    fn plan(&mut self, snapshot: &Snapshot, stop: &dyn Fn() -> bool) -> Decision {
        self.expect(&snapshot.forecast);
        let holders = match self.settings.dispatcher {
            _ if snapshot.calls.is_empty() => Vec::new(),
            Kind::Nearest => heuristic::nearest(&self.building, snapshot),
            Kind::Collective | Kind::Sweep => {
                heuristic::by_table(&self.building, snapshot, self.settings.turning())
            }
            Kind::Eta => match snapshot.calls.iter().map(LitCall::settled).collect() {
                Some(unchanged) => unchanged,
                None => self.search(snapshot, stop),
            },
            Kind::Ga | Kind::Sa if self.searched.still_stands(snapshot) => {
                snapshot.calls.iter().filter_map(|lit| lit.holder).collect()
            }
            Kind::Ga | Kind::Sa | Kind::Exact => {
                let holders = self.search(snapshot, stop);
                self.searched = Searched::new(snapshot, &holders);
                holders
            }
        };
        Decision { run_to: self.run_to(snapshot, &holders), holders }
    }

    /// What a plan costs under the chosen objective, whichever dispatcher made it.
    pub fn cost(&mut self, snapshot: &Snapshot, holders: &[CarId]) -> f64 {
        self.expect(&snapshot.forecast);
        let Self { building, settings, expected, .. } = self;
        let cost = Cost::new(settings.objective, building, snapshot, expected.as_ref(), settings);
        let matrix = snapshot.matrix(holders);
        let quotes: Vec<_> = building.car_ids().map(|car| cost.quote(car, matrix[car])).collect();
        cost.total(quotes.iter())
    }

    fn expect(&mut self, forecast: &Arc<Forecast>) {
        if !self.forecast.as_ref().is_some_and(|known| Arc::ptr_eq(known, forecast)) {
            self.expected = ExpectedCalls::new(&self.building, forecast);
            (self.forecast, self.parked) = (Some(forecast.clone()), CarSet::default());
        }
    }

    fn search(&mut self, snapshot: &Snapshot, stop: &dyn Fn() -> bool) -> Vec<CarId> {
        let Self { building, settings, rng, cache, expected, .. } = self;
        let kind = settings.dispatcher;
        let snapshot = &match settings.objective {
            Objective::Wait if kind.searches() => shortlist::narrow(building, snapshot),
            _ => Cow::Borrowed(snapshot),
        };
        if snapshot.calls.iter().all(|lit| lit.candidates.len() == 1) {
            return snapshot.calls.iter().flat_map(|lit| lit.candidates.iter()).collect();
        }
        let cost = match kind {
            Kind::Eta => Cost::new(Objective::Wait, building, snapshot, None, settings),
            _ => Cost::new(settings.objective, building, snapshot, expected.as_ref(), settings),
        };
        if kind == Kind::Exact
            && let Some(plan) = search::optimum(snapshot, &cost)
        {
            return plan;
        }
        let keep = if settings.lookahead { lookahead::PLANS } else { 1 };
        let limits = Limits { evaluations: settings.evaluations, stop, keep };
        let mut space = Space::new(snapshot, &cost, cache, limits);
        match kind {
            Kind::Eta => {}
            Kind::Ga => search::evolve(&mut space, settings, rng),
            _ => search::anneal(&mut space, settings, rng),
        }
        lookahead::choose(building, snapshot, space.finish(), rng, stop)
    }

    fn run_to(&mut self, snapshot: &Snapshot, holders: &[CarId]) -> Vec<Option<Level>> {
        let Self { building, settings, .. } = self;
        let mut run_to = vec![None; snapshot.cars.len()];
        if settings.turning() == Turning::AtShaftEnd {
            for (id, car) in building.car_ids().zip(&snapshot.cars) {
                run_to[id.index()] = heuristic::shaft_end(building.car(id), car);
            }
        }
        let Some(expected) = self.expected.as_ref().filter(|_| settings.parks()) else {
            return run_to;
        };
        let free = parking::free_cars(snapshot, holders);
        if std::mem::replace(&mut self.parked, free) == free || free.is_empty() {
            free.iter().for_each(|id| run_to[id.index()] = snapshot.cars[id.index()].run_to);
        } else {
            let parking = Parking { building, snapshot, expected, settings };
            parking.choose(&snapshot.matrix(holders), free, &mut run_to);
        }
        run_to
    }
}

#[cfg(test)]
mod tests;
