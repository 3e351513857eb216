//! What a plan costs. Each car's row is costed alone, so that a search can cache it.

mod expected_calls;
mod pace;
mod span;
mod terms;
mod wait;
mod weights;

use hoistway_model::{Building, CallRow, CarId, HallCall};

pub(crate) use self::{
    expected_calls::{Auction, Bids, ExpectedCalls, NO_BIDS},
    pace::Pace,
    terms::waiting_cost,
    wait::Wait,
    weights::Weights,
};
use crate::{Objective, Settings, Snapshot, heuristic};

/// What follows from giving one car one row.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Quote {
    /// The cost to the people who are known of.
    pub(crate) cost: f64,
    pub(crate) bids: Bids,
}

/// One objective, in one snapshot.
pub(crate) enum Cost<'a> {
    Wait(Wait<'a>),
    Span(&'a Building, &'a Snapshot),
}

impl<'a> Cost<'a> {
    pub(crate) fn new(
        objective: Objective,
        building: &'a Building,
        snapshot: &'a Snapshot,
        expected: Option<&'a ExpectedCalls>,
        settings: &Settings,
    ) -> Self {
        match objective {
            Objective::Wait => Self::Wait(Wait::new(building, snapshot, expected, settings)),
            Objective::Span => Self::Span(building, snapshot),
        }
    }

    pub(crate) fn building(&self) -> &Building {
        let (Self::Wait(Wait { building, .. }) | Self::Span(building, _)) = self;
        building
    }

    pub(crate) fn quote(&self, car: CarId, row: CallRow) -> Quote {
        match self {
            Self::Wait(wait) => wait.quote(car, row),
            Self::Span(building, snapshot) => {
                let cost = span::car_cost(building.car(car), &snapshot.cars[car.index()], &row);
                Quote { cost: cost / snapshot.cars.len() as f64, bids: NO_BIDS }
            }
        }
    }

    /// Ranks the cars that a new call costs the same, lowest first. Under `span` that is common,
    /// since a call between a car's peaks costs it nothing.
    pub(crate) fn tie_break(&self, car: CarId, call: HallCall) -> f64 {
        match self {
            Self::Wait(_) => 0.0,
            Self::Span(building, snapshot) => heuristic::alone_s(building, snapshot, car, call),
        }
    }

    /// The cost of a plan, from a quote for each car.
    #[inline]
    pub(crate) fn total<'q>(&self, quotes: impl Iterator<Item = &'q Quote> + Clone) -> f64 {
        let known: f64 = quotes.clone().map(|quote| quote.cost).sum();
        match self {
            Self::Wait(Wait { expected: Some(expected), weights, .. }) => {
                known + weights.expected * expected.cost(quotes.map(|quote| &quote.bids))
            }
            _ => known,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rig::*;

    #[test]
    fn a_plan_costs_what_its_cars_cost_together() {
        let scene = Scene::new([car_at(0), car_at(10)]).lit([down(2), up(7)]);
        let alone = |car, call| scene.objective().quote(car, CallRow::from_iter([call])).cost;
        assert_close(scene.cost(&[A, B]), alone(A, down(2)) + alone(B, up(7)));
    }

    #[test]
    fn a_plan_also_pays_for_the_expected_calls() {
        let scene = Scene::new([car_at(4), car_at(9)]).demand([(up(0), 0.1)]);
        let bids = [4, 9].map(|floors| NO_BIDS.map(|_| flight_s(floors) as f32));
        assert_close(scene.cost(&[]), scene.expected_calls().cost(bids.iter()));
    }
}
