//! The fitness of Gharbi (2024), section 4: the time to travel between four peak floors.
//!
//! The paper defines the peaks in words. The formula is our reconstruction.

use hoistway_model::{CallRow, CarSpec, Direction, Floor};

use crate::CarView;

/// A full car passes hall calls, which the paper leaves out. This makes it the last resort.
const PASSED_S: f64 = 1e4;

pub(super) fn car_cost(spec: &CarSpec, car: &CarView, row: &CallRow) -> f64 {
    let peaks = peaks(car, row);
    let floors: f64 = peaks.windows(2).map(|pair| f64::from(pair[0].distance(pair[1]))).sum();
    let passed = if car.full { row.len() as f64 } else { 0.0 };
    floors * super::Pace::of(spec).floor_s + passed * PASSED_S
}

/// A peak that does not exist repeats the one before it.
fn peaks(car: &CarView, row: &CallRow) -> [Floor; 4] {
    let way = car.heading.unwrap_or(Direction::Up);
    let back = way.reverse();
    let x1 = car.floor;
    let ahead = (car.car_calls | *row.floors(way)).last(way);
    let x2 = ahead.filter(|floor| floor.is_beyond(x1, way)).unwrap_or(x1);
    let x3 = row.floors(back).last(back).unwrap_or(x2);
    let x4 = row.floors(way).next(x1, back).unwrap_or(x3);
    [x1, x2, x3, x4]
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use hoistway_model::{Building, BuildingFile, CallId, CarId, CarSet, HallCall};

    use super::*;
    use crate::{Dispatcher, Forecast, Kind, LitCall, Objective, Settings, Snapshot};

    fn example() -> Arc<Building> {
        let file = include_bytes!("../../../../examples/buildings/worked-example.toml");
        BuildingFile::parse("example", file).unwrap().building
    }

    fn bound(from: u8, way: Direction, to: u8) -> CarView {
        CarView {
            heading: Some(way),
            car_calls: [Floor(to)].into_iter().collect(),
            ..CarView::idle_at(Floor(from))
        }
    }

    #[test]
    fn a_call_that_costs_two_cars_nothing_goes_to_the_sooner() {
        let building = example();
        let call = HallCall::new(Floor(6), Direction::Up);
        let candidates = building.car_ids().collect();
        for dispatcher in [Kind::Ga, Kind::Sa] {
            for (floors, sooner) in [([4, 1], CarId(0)), ([1, 4], CarId(1))] {
                let snapshot = Snapshot {
                    calls: vec![LitCall {
                        id: CallId(0),
                        call,
                        age_s: 0.0,
                        candidates,
                        holder: None,
                    }],
                    cars: floors.map(|from| bound(from, Direction::Up, 10)).to_vec(),
                    forecast: Arc::new(Forecast::unlearnt(&building)),
                };
                let settings =
                    Settings { dispatcher, objective: Objective::Span, ..Settings::default() };
                let mut dispatcher = Dispatcher::new(building.clone(), &settings);
                assert_eq!(dispatcher.decide(&snapshot, &|| false).holders, [sooner]);
            }
        }
    }

    #[test]
    fn the_papers_example_costs_33_and_45_and_39_on_average() {
        let building = example();
        let cars = vec![bound(3, Direction::Down, 1), bound(3, Direction::Up, 10)];
        let holders = [0, 0, 1].map(CarId);
        let calls =
            [(7, Direction::Up), (4, Direction::Down), (2, Direction::Down)].map(|(at, way)| {
                let call = HallCall::new(Floor(at), way);
                LitCall {
                    id: CallId(0),
                    call,
                    age_s: 0.0,
                    candidates: CarSet::default(),
                    holder: None,
                }
            });
        let forecast = Arc::new(Forecast::unlearnt(&building));
        let snapshot = Snapshot { calls: calls.to_vec(), cars, forecast };

        let matrix = snapshot.matrix(&holders);
        for (id, expected, cost) in [(0, [3, 1, 7, 4], 33.0), (1, [3, 10, 2, 2], 45.0)] {
            let (car, row) = (&snapshot.cars[id], &matrix[CarId(id as u8)]);
            assert_eq!(peaks(car, row), expected.map(Floor));
            assert_eq!(car_cost(&building.cars()[id], car, row), cost);
        }
        let settings = Settings { objective: Objective::Span, ..Settings::default() };
        assert_eq!(Dispatcher::new(building, &settings).cost(&snapshot, &holders), 39.0);
    }
}
