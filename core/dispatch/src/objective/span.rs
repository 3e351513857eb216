//! The fitness of Gharbi (2024), section 4: the time to travel between four peak floors.
//!
//! The paper defines the peaks in words. The formula is our reconstruction.

use hoistway_model::{CallRow, CarSpec, Direction, Level};

use crate::CarView;

/// A full car passes hall calls, which the paper leaves out. This makes it the last resort.
const PASSED_S: f64 = 1e4;

pub(super) fn car_cost(spec: &CarSpec, car: &CarView, row: &CallRow) -> f64 {
    let peaks = peaks(spec, car, row);
    let floors: f64 = peaks.windows(2).map(|pair| f64::from(pair[0].distance(pair[1]))).sum();
    let passed = if car.full { row.len() as f64 } else { 0.0 };
    floors * super::Pace::of(spec).floor_s + passed * PASSED_S
}

/// A peak that does not exist repeats the one before it.
fn peaks(spec: &CarSpec, car: &CarView, row: &CallRow) -> [Level; 4] {
    let way = car.heading.unwrap_or(Direction::Up);
    let back = way.reverse();
    let x1 = car.level;
    let called = |way| spec.openings.levels_for(*row.landings(way));
    let ahead = (spec.openings.levels_for(car.car_calls) | called(way)).last(way);
    let x2 = ahead.filter(|level| level.is_beyond(x1, way)).unwrap_or(x1);
    let x3 = called(back).last(back).unwrap_or(x2);
    let x4 = called(way).next(x1, back).unwrap_or(x3);
    [x1, x2, x3, x4]
}

#[cfg(test)]
mod tests {
    use hoistway_model::BuildingFile;

    use super::*;
    use crate::{Kind, Objective, Settings, rig::*};

    fn span(dispatcher: Kind) -> Settings {
        Settings { objective: Objective::Span, ..using(dispatcher) }
    }

    fn cost(scene: &Scene) -> f64 {
        let (spec, car, row) = scene.first_car();
        car_cost(spec, car, &row)
    }

    #[test]
    fn the_papers_example_costs_33_and_45_and_39_on_average() {
        let file = include_bytes!("../../../../examples/buildings/worked-example.toml");
        let building = BuildingFile::parse("example", file).unwrap().building;
        let cars = [car_at(3).bound_for([1]), car_at(3).bound_for([10])];
        let scene = Scene::in_building(building, cars).lit([up(7), down(4), down(2)]);
        let plan = [A, A, B];

        let matrix = scene.snapshot.matrix(&plan);
        for (id, expected, cost) in [(A, [3, 1, 7, 4], 33.0), (B, [3, 10, 2, 2], 45.0)] {
            let (car, row) = (&cars[id.index()], &matrix[id]);
            assert_eq!(peaks(scene.building.car(id), car, row), expected.map(Level));
            assert_eq!(car_cost(scene.building.car(id), car, row), cost);
        }
        assert_eq!(scene.dispatcher(span(Kind::Sa)).cost(&scene.snapshot, &plan), 39.0);
    }

    #[test]
    fn a_call_that_costs_two_cars_nothing_goes_to_the_sooner() {
        for dispatcher in [Kind::Ga, Kind::Sa] {
            for (floors, sooner) in [([4, 1], A), ([1, 4], B)] {
                let scene = Scene::new(floors.map(|at| car_at(at).bound_for([10]))).lit([up(6)]);
                assert_eq!(scene.plan(span(dispatcher)), [sooner]);
            }
        }
    }

    #[test]
    fn a_full_car_is_charged_for_each_call_that_it_would_pass() {
        let with = |car| cost(&Scene::new([car]).lit([up(2), up(3)]));
        let car = car_at(0).bound_for([5]);
        assert_eq!(with(car), 5.0 * FLOOR_S);
        assert_eq!(with(car.full()), 5.0 * FLOOR_S + 2.0 * PASSED_S);
    }
}
