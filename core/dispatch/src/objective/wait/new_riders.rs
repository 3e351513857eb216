//! The people whom a route will pick up, and the stops that they are expected to add to it.

use hoistway_model::{CarSpec, Direction, Level};

use crate::{
    Forecast,
    objective::{Pace, terms::riding_cost},
};

/// People in the car whose floors are not yet known.
#[derive(Clone, Copy, Debug)]
pub(super) struct NewRiders {
    pub(super) way: Direction,
    /// How many have boarded since the car last turned.
    boarded: f64,
    /// How many are bound for a floor ahead, for each unit of its draw.
    density: f64,
}

/// The part of a route that new riders add beyond its last known floor in their direction.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Overrun {
    pub(super) floors: f64,
    stops: f64,
    people: f64,
}

impl NewRiders {
    /// Nobody yet.
    #[inline]
    pub(super) fn going(way: Direction) -> Self {
        Self { way, boarded: 0.0, density: 0.0 }
    }

    /// Adds people who board at `level` to go `way`, and spreads them over the floors beyond it.
    #[inline]
    pub(super) fn board(&mut self, people: f64, level: Level, way: Direction, forecast: &Forecast) {
        self.boarded += people;
        self.density += people / forecast.draw_beyond(level, way).max(1e-9);
    }

    /// How many leave at this floor.
    #[inline]
    pub(super) fn leaving_at(&self, level: Level, forecast: &Forecast) -> f64 {
        self.density * forecast.draw(level, self.way)
    }

    /// How many ride on past this floor.
    #[inline]
    pub(super) fn beyond(&self, level: Level, forecast: &Forecast) -> f64 {
        self.density * forecast.draw_beyond(level, self.way)
    }

    /// The chance that anyone goes to floors for which `people` are expected.
    ///
    /// A Padé form of 1 − (1 − people/n)ⁿ that is exact for one person and close for a crowd.
    #[inline]
    fn chance(&self, people: f64) -> f64 {
        let x = people.min(3.5);
        let crowd = (1.0 - 1.0 / self.boarded).max(0.0);
        (x / (1.0 + crowd * x * (0.5 + x / 16.0))).min(1.0)
    }

    /// The stops that they ask for between two floors, and how many leave at them.
    #[inline]
    pub(super) fn stops(&self, from: Level, to: Option<Level>, forecast: &Forecast) -> (f64, f64) {
        let (draw, floors) = forecast.stretch(from, to, self.way);
        let people = self.density * draw;
        (floors * self.chance(people / floors), people)
    }

    /// How far they take the car beyond `from`.
    #[inline]
    pub(super) fn overrun(&self, from: Level, spec: &CarSpec, forecast: &Forecast) -> Overrun {
        let (stops, people) = self.stops(from, None, forecast);
        let chance = self.chance(people);
        if chance < 1e-6 {
            return Overrun::default();
        }
        // The farthest of n people falls short of the end by 2/(n + 1) of what one person does.
        let end =
            spec.openings.levels().last(self.way).map_or(0.0, |end| f64::from(end.distance(from)));
        let short = (end - forecast.mean_floors(from, self.way)).max(0.0);
        Overrun { floors: chance * (end - short * 2.0 / (people / chance + 1.0)), stops, people }
    }
}

impl Overrun {
    /// Where it ends, in fractions of a floor.
    #[inline]
    pub(super) fn end(&self, from: Level, way: Direction) -> f64 {
        f64::from(from.0) + if way == Direction::Up { self.floors } else { -self.floors }
    }

    /// How long it takes to get there, with the stops on the way.
    #[inline]
    pub(super) fn one_way_s(&self, pace: Pace) -> f64 {
        self.floors * pace.floor_s + self.stops * pace.stop_s + self.people * pace.transfer_s
    }

    /// People leave all along the way, so each rides for a little over half of it.
    #[inline]
    pub(super) fn riding_cost(&self, pace: Pace) -> f64 {
        riding_cost((self.people + self.people.min(1.0)) / 2.0, self.one_way_s(pace))
    }
}

#[cfg(test)]
mod tests;
