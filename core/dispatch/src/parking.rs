//! Sends free cars to where the next calls are likely, if that pays for the travel.

use hoistway_model::{Building, CallMatrix, CarId, CarSet, Floor, FloorSet};

use crate::{
    Phase, Settings, Snapshot,
    objective::{Auction, Bids, ExpectedCalls, Pace, Wait},
};

/// A parked car serves the next call, however late that comes, and those of this long besides.
const HORIZON_S: f64 = 30.0;
/// The waiting that each floor of empty travel must save.
const FLOOR_COST_S: f64 = 0.1;
/// The waiting that a new goal must save, so that cars do not dither.
const CHANGE_COST_S: f64 = 3.0;
/// Added to a busy car's bids, since its route is less sure than a parked car's floor.
const BUSY_S: f32 = 3.0;
/// The share of its flight for which a parking car is of no use. It can stop on the way.
const UNDER_WAY: f64 = 0.4;

/// The cars that have nothing to do.
pub(crate) fn free_cars(snapshot: &Snapshot, holders: &[CarId]) -> CarSet {
    let held: CarSet = holders.iter().copied().collect();
    let is_free = |id: &CarId| {
        let car = &snapshot.cars[id.index()];
        car.available
            && car.car_calls.is_empty()
            && !held.contains(*id)
            && !matches!(car.phase, Phase::Open { .. })
    };
    (0..snapshot.cars.len() as u8).map(CarId).filter(is_free).collect()
}

/// Chooses floors for the free cars.
pub(crate) struct Parking<'a> {
    pub(crate) building: &'a Building,
    pub(crate) snapshot: &'a Snapshot,
    pub(crate) expected: &'a ExpectedCalls,
    pub(crate) settings: &'a Settings,
}

impl Parking<'_> {
    /// Each free car in turn takes the floor that best adds to what all the others cover.
    pub(crate) fn choose(&self, matrix: &CallMatrix, free: CarSet, run_to: &mut [Option<Floor>]) {
        let Self { building, snapshot, expected, settings } = *self;
        let wait = Wait::new(building, snapshot, Some(expected), settings);
        let bids = |id: CarId| match free.contains(id) {
            true => self.bids(id, self.goal(id)),
            false => wait.quote(id, matrix[id]).bids.map(|bid| bid + BUSY_S),
        };
        let mut bids: Vec<Bids> = building.car_ids().map(bids).collect();
        let landings: FloorSet = expected.landings().collect();
        let people = 1.0 + HORIZON_S * expected.rate_per_s();

        for id in free.iter() {
            let others = building.car_ids().filter(|&other| other != id);
            let others = others.map(|car| &bids[car.index()]).fold(Auction::EMPTY, Auction::with);
            let (here, goal) = (snapshot.cars[id.index()].floor, self.goal(id));
            let cost = |floor: Floor| {
                people * others.with(&self.bids(id, floor)).mean_cost()
                    + (FLOOR_COST_S + settings.energy_weight) * f64::from(here.distance(floor))
                    + if floor == goal { 0.0 } else { CHANGE_COST_S }
            };
            let choices = (landings & building.car(id).serves).iter().chain([here, goal]);
            let cheapest = choices.map(|at| (cost(at), at)).min_by(|a, b| a.0.total_cmp(&b.0));
            let floor = cheapest.map_or(goal, |choice| choice.1);
            (bids[id.index()], run_to[id.index()]) = (self.bids(id, floor), Some(floor));
        }
    }

    /// Where the car will stand if it is told nothing new.
    fn goal(&self, id: CarId) -> Floor {
        let car = &self.snapshot.cars[id.index()];
        car.run_to.unwrap_or(car.floor)
    }

    fn bids(&self, id: CarId, floor: Floor) -> Bids {
        let spec = self.building.car(id);
        let there_s = spec.flight(self.snapshot.cars[id.index()].floor, floor).arrive_s;
        let mut bidder = self.expected.bidder(id, Pace::of(spec), floor, there_s * UNDER_WAY);
        bidder.rest();
        bidder.finish()
    }
}
