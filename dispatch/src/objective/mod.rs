//! What a plan costs. Both objectives are a sum over the cars, each costed by its own row alone.

mod span;
mod wait;

use hoistway_model::{Building, CallRow, CarId};

pub(crate) use self::wait::Wait;
use crate::{Objective, Settings, Snapshot};

/// The cost of giving a car some calls, in one snapshot.
pub(crate) enum RowCost<'a> {
    Wait(Wait<'a>),
    Span(&'a Building, &'a Snapshot),
}

impl<'a> RowCost<'a> {
    pub(crate) fn new(
        objective: Objective,
        building: &'a Building,
        snapshot: &'a Snapshot,
        settings: &Settings,
    ) -> Self {
        match objective {
            Objective::Wait => Self::Wait(Wait::new(building, snapshot, settings)),
            Objective::Span => Self::Span(building, snapshot),
        }
    }

    pub(crate) fn of(&self, car: CarId, row: CallRow) -> f64 {
        match self {
            Self::Wait(wait) => wait.cost(car, row),
            Self::Span(building, snapshot) => {
                let cost = span::car_cost(building.car(car), &snapshot.cars[car.index()], &row);
                cost / snapshot.cars.len() as f64
            }
        }
    }
}
