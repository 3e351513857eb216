//! The fitness of Gharbi (2024), section 4: the time to travel between four peak floors.
//!
//! The paper defines the peaks in words. The formula is our reconstruction.

use hoistway_model::{CallRow, CarSpec, Direction, Floor};

use crate::CarView;

pub(super) fn car_cost(spec: &CarSpec, car: &CarView, row: &CallRow) -> f64 {
    let peaks = peaks(car, row);
    let floors: f64 = peaks.windows(2).map(|pair| f64::from(pair[0].distance(pair[1]))).sum();
    floors * super::wait::Pace::of(spec).floor_s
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
