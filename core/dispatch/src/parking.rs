//! Sends free cars to where the next calls are likely, if that pays for the travel.

use hoistway_model::{
    Building, CallMatrix, CarId, CarSet, CarSpec, Direction, HallCall, LandingSet, Level,
};

use crate::{
    Forecast, Phase, Settings, Snapshot,
    objective::{Auction, Bids, ExpectedCalls, Pace, Wait},
};

/// A parked car serves the next call, however late that comes, and those of this long besides.
const PARKED_FOR_S: f64 = 30.0;
/// The waiting that each floor of empty travel must save.
const FLOOR_COST_S: f64 = 0.1;
/// The waiting that a new goal must save, so that cars do not dither.
const CHANGE_COST_S: f64 = 3.0;
/// Added to a busy car's bids, since its route is less sure than a parked car's level.
const BUSY_S: f32 = 3.0;
/// The share of its flight for which a parking car is of no use. It can stop on the way.
const UNDER_WAY: f64 = 0.4;
/// A button is worth a stop before it is pressed if people come to it this often.
const BUSY_PER_S: f64 = 0.1;

/// The button with which to send a car that cannot park to this level. It will open there, so there is
/// one only where people come so often that it should find someone.
pub fn parking_call(spec: &CarSpec, level: Level, forecast: &Forecast) -> Option<HallCall> {
    let calls = Direction::BOTH.map(|way| HallCall::new(spec.openings.front(level), way));
    calls.into_iter().find(|&call| spec.can_answer(call) && forecast.rate_per_s(call) >= BUSY_PER_S)
}

/// The cars that have nothing to do.
pub(crate) fn free_cars(snapshot: &Snapshot, holders: &[CarId]) -> CarSet {
    let held: CarSet = holders.iter().copied().collect();
    let is_free = |id: &CarId| {
        let car = &snapshot.cars[id.index()];
        car.available
            && car.latched.is_empty()
            && car.car_calls.is_empty()
            && snapshot.manifest(*id).promised.is_empty()
            && !held.contains(*id)
            && !matches!(car.phase, Phase::Open { .. })
    };
    (0..snapshot.cars.len() as u8).map(CarId).filter(is_free).collect()
}

/// Chooses levels for the free cars.
pub(crate) struct Parking<'a> {
    pub(crate) building: &'a Building,
    pub(crate) snapshot: &'a Snapshot,
    pub(crate) expected: &'a ExpectedCalls,
    pub(crate) settings: &'a Settings,
}

impl Parking<'_> {
    /// Each free car in turn takes the level that best adds to what all the others cover.
    pub(crate) fn choose(&self, matrix: &CallMatrix, free: CarSet, run_to: &mut [Option<Level>]) {
        let Self { building, snapshot, expected, settings } = *self;
        let wait = Wait::new(building, snapshot, Some(expected), settings);
        let bids = |id: CarId| match free.contains(id) {
            true => self.bids(id, self.goal(id)),
            false => wait.quote(id, matrix[id]).bids.map(|bid| bid + BUSY_S),
        };
        let mut bids: Vec<Bids> = building.car_ids().map(bids).collect();
        let landings: LandingSet = expected.landings().collect();
        let people = 1.0 + PARKED_FOR_S * expected.rate_per_s();

        for id in free.iter() {
            let others = building.car_ids().filter(|&other| other != id);
            let others = others.map(|car| &bids[car.index()]).fold(Auction::EMPTY, Auction::with);
            let (here, goal) = (snapshot.cars[id.index()].level, self.goal(id));
            let cost = |level: Level| {
                people * others.with(&self.bids(id, level)).mean_cost()
                    + (FLOOR_COST_S + settings.energy_weight) * f64::from(here.distance(level))
                    + if level == goal { 0.0 } else { CHANGE_COST_S }
            };
            let spec = building.car(id);
            let can_park = snapshot.cars[id.index()].can_park;
            let is_reachable =
                |&at: &Level| can_park || parking_call(spec, at, &snapshot.forecast).is_some();
            let levels = spec.openings.levels_for(landings & spec.serves);
            let choices = levels.iter().filter(is_reachable).chain([here, goal]);
            let cheapest = choices.map(|at| (cost(at), at)).min_by(|a, b| a.0.total_cmp(&b.0));
            let level = cheapest.map_or(goal, |choice| choice.1);
            (bids[id.index()], run_to[id.index()]) = (self.bids(id, level), Some(level));
        }
    }

    /// Where the car will stand if it is told nothing new.
    fn goal(&self, id: CarId) -> Level {
        let car = &self.snapshot.cars[id.index()];
        car.run_to.unwrap_or(car.level)
    }

    fn bids(&self, id: CarId, level: Level) -> Bids {
        let spec = self.building.car(id);
        let there_s = spec.flight(self.snapshot.cars[id.index()].level, level).arrive_s;
        let mut bidder = self.expected.bidder(id, Pace::of(spec), level, there_s * UNDER_WAY);
        bidder.rest();
        bidder.finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{CarView, rig::*};

    /// Where each car is sent, if no call is lit.
    fn park(scene: &Scene, energy_weight: f64) -> Vec<Option<u8>> {
        let Scene { building, snapshot, .. } = scene;
        let settings = &Settings { energy_weight, ..Settings::default() };
        let parking = Parking { building, snapshot, expected: &scene.expected_calls(), settings };
        let mut run_to = vec![None; snapshot.cars.len()];
        parking.choose(&snapshot.matrix(&[]), free_cars(snapshot, &[]), &mut run_to);
        run_to.iter().map(|goal| goal.map(|floor| floor.0)).collect()
    }

    #[test]
    fn a_car_that_cannot_park_is_sent_only_to_a_busy_button() {
        let car = CarView { can_park: false, ..car_at(9) };
        let goal = |rate_per_s| park(&Scene::new([car]).demand([(up(0), rate_per_s)]), 0.0);
        assert_eq!([goal(BUSY_PER_S / 2.0), goal(BUSY_PER_S * 2.0)], [[Some(9)], [Some(0)]]);
    }

    /// One car stands at the entrance, where everyone comes. A second car there, and not at floor 1,
    /// saves each of them about 1 s: a flight of 5 s, the one time in five that the first is taken.
    fn with_second_car(car: CarView, rate_per_s: f64) -> Scene {
        Scene::new([car_at(0), car]).demand([(up(0), rate_per_s)])
    }

    #[test]
    fn a_car_is_free_if_it_is_in_service_shut_and_has_no_call() {
        let busy =
            [car_at(0).out_of_service(), car_at(0).open_for(4.0, 0), car_at(0).bound_for([3])];
        for car in busy {
            let scene = Scene::new([car, car_at(0), car_at(0)]).lit([up(5)]);
            assert_eq!(free_cars(&scene.snapshot, &[B]), CarSet::only(C), "{car:?}");
        }
    }

    #[test]
    fn a_free_car_goes_to_where_people_come() {
        assert_eq!(park(&Scene::new([car_at(8)]).demand([(up(2), 0.1)]), 0.0), [Some(2)]);
    }

    #[test]
    fn free_cars_spread_out_over_the_demand() {
        let scene = Scene::new([car_at(5), car_at(5)]).demand([(up(0), 0.06), (down(10), 0.04)]);
        assert_eq!(park(&scene, 0.0), [Some(0), Some(10)]);
    }

    #[test]
    fn a_free_car_covers_the_end_that_a_busy_car_will_not() {
        for (busy, goal) in [(car_at(1).bound_for([0]), 10), (car_at(9).bound_for([10]), 0)] {
            let scene = Scene::new([busy, car_at(5)]).demand([(up(0), 0.05), (down(10), 0.05)]);
            assert_eq!(park(&scene, 0.0), [None, Some(goal)]);
        }
    }

    #[test]
    fn a_car_parks_only_at_a_floor_that_it_serves() {
        let scene = Scene::new([car_at(10), car_at(10)]).serving(A, [0, 10]);
        let goals = park(&scene.demand([(up(0), 0.01), (up(4), 0.1)]), 0.0);
        assert!(matches!(goals[..], [Some(0 | 10), Some(4)]), "{goals:?}");
    }

    #[test]
    fn a_move_must_save_3_s() {
        // It serves the next caller, and those of 30 s: 2.5 people in all, and then 4.
        assert_eq!(park(&with_second_car(car_at(1), 0.05), 0.0)[1], Some(1));
        assert_eq!(park(&with_second_car(car_at(1), 0.1), 0.0)[1], Some(0));
    }

    #[test]
    fn a_car_keeps_a_goal_that_would_not_be_worth_setting_out_for() {
        assert_eq!(park(&with_second_car(car_at(1).sent_to(0), 0.05), 0.0)[1], Some(0));
    }

    #[test]
    fn a_move_must_also_pay_for_its_energy() {
        // Four people save 4 s, of which the move and its one floor take 3.1 s.
        assert_eq!(park(&with_second_car(car_at(1), 0.1), 0.5)[1], Some(0));
        assert_eq!(park(&with_second_car(car_at(1), 0.1), 1.5)[1], Some(1));
    }

    #[test]
    fn a_car_is_of_no_use_for_a_part_of_its_flight_to_park() {
        let Scene { building, snapshot, .. } = &Scene::new([car_at(10)]);
        let expected = &ExpectedCalls::only(building, up(0), 0.0);
        let parking = Parking { building, snapshot, expected, settings: &Settings::default() };
        assert_close(parking.bids(A, Level(0))[0].into(), 0.4 * flight_s(10));
    }
}
