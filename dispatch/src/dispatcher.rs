//! Puts the parts together: who takes each call, then where the free cars go.

use std::sync::Arc;

use hoistway_model::{Building, CarId};
use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;

use crate::{
    Decision, Kind, Objective, Settings, Snapshot, Turning, heuristic,
    objective::RowCost,
    parking,
    search::{self, Cache, Space},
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
}

impl Dispatcher {
    /// A dispatcher for this building.
    pub fn new(building: Arc<Building>, settings: &Settings) -> Self {
        let rng = Pcg64Mcg::seed_from_u64(settings.seed ^ STREAM);
        Self { building, settings: settings.clone(), rng, cache: Cache::default() }
    }

    /// Gives every call to an able car. Once `stop` is true, it answers with the best plan so far.
    pub fn decide(&mut self, snapshot: &Snapshot, stop: &dyn Fn() -> bool) -> Decision {
        let holders = match self.settings.dispatcher {
            _ if snapshot.calls.is_empty() => Vec::new(),
            Kind::Nearest => heuristic::nearest(&self.building, snapshot),
            Kind::Collective | Kind::Sweep => {
                heuristic::by_table(&self.building, snapshot, self.turning())
            }
            Kind::Ga | Kind::Sa | Kind::Eta | Kind::Exact => self.search(snapshot, stop),
        };
        let matrix = snapshot.matrix(&holders);
        let mut run_to = vec![None; snapshot.cars.len()];
        if self.turning() == Turning::AtShaftEnd {
            for (id, car) in self.building.car_ids().zip(&snapshot.cars) {
                run_to[id.index()] = heuristic::shaft_end(self.building.car(id), car);
            }
        }
        if self.settings.parks() {
            parking::park(&self.building, snapshot, &matrix, &mut run_to);
        }
        Decision { holders, run_to }
    }

    /// What a plan costs under the chosen objective, whichever dispatcher made it.
    pub fn cost(&self, snapshot: &Snapshot, holders: &[CarId]) -> f64 {
        let row_cost =
            RowCost::new(self.settings.objective, &self.building, snapshot, &self.settings);
        let matrix = snapshot.matrix(holders);
        self.building.car_ids().map(|car| row_cost.of(car, matrix[car])).sum()
    }

    /// Where this dispatcher's cars reverse.
    pub fn turning(&self) -> Turning {
        match self.settings.dispatcher {
            Kind::Sweep => Turning::AtShaftEnd,
            _ => Turning::AfterLastCall,
        }
    }

    fn search(&mut self, snapshot: &Snapshot, stop: &dyn Fn() -> bool) -> Vec<CarId> {
        let settings = &self.settings;
        let kind = settings.dispatcher;
        let objective = if kind == Kind::Eta { Objective::Wait } else { settings.objective };
        let row_cost = RowCost::new(objective, &self.building, snapshot, settings);
        if kind == Kind::Exact
            && let Some(plan) = search::optimum(snapshot, &row_cost)
        {
            return plan;
        }
        let mut space =
            Space::new(snapshot, &row_cost, &mut self.cache, settings.evaluations, stop);
        match kind {
            Kind::Eta => {}
            Kind::Ga => search::evolve(&mut space, settings, &mut self.rng),
            _ => search::anneal(&mut space, settings, &mut self.rng),
        }
        space.best().to_vec()
    }
}
