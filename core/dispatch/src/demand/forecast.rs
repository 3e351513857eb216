//! Turns noisy counts into rates and destinations.
//!
//! A few minutes of traffic are enough to tell how many people use the entrances and how many the
//! other floors, but not enough to tell one upper floor from the next. So the recent counts set
//! the total of each of those classes, and it is shared out mostly by each floor's usual share.

use hoistway_model::{Building, ByButton, Direction, HallCall, Landing, LandingSet, Level};

use super::{Count, Learnt};

/// People credited to each floor before any is seen, so that shares start out even.
const EVEN_PEOPLE: f64 = 6.0;
/// How many recent people at a floor it takes to weigh as much as its usual share.
const USUAL_PEOPLE: f64 = 12.0;
/// People credited to each class before any is seen, so that no trip seems impossible.
const UNSEEN_PEOPLE: f64 = 0.3;
/// Damps the rates of the first seconds, when one person would seem a crowd.
const UNSEEN_S: f64 = 30.0;

/// Expected traffic at one landing in one direction.
#[derive(Clone, Copy, Debug, Default)]
struct Cell {
    rate_per_s: f64,
    /// How much this landing draws people who travel this way.
    draw: f64,
}

/// Where the people are bound who come to one level in one direction.
#[derive(Clone, Copy, Debug, Default)]
struct Outlook {
    /// The draw of the landings at this level.
    draw: f64,
    /// The draw of all the levels beyond it, the sum of their squares, and their mean distance.
    beyond: f64,
    beyond_squared: f64,
    mean_floors: f64,
}

/// How often people arrive at each button, and where they go.
#[derive(Clone, Debug)]
pub struct Forecast {
    cells: ByButton<Cell>,
    /// By level and direction.
    outlooks: Vec<[Outlook; 2]>,
    rate_per_s: f64,
}

impl Forecast {
    /// Nobody else is expected, and every destination is as likely as the building suggests.
    pub fn unlearnt(building: &Building) -> Self {
        Self::new(building, &vec![Learnt::default(); building.landing_count()], 0.0)
    }

    pub(super) fn new(building: &Building, learnt: &[Learnt], observed_s: f64) -> Self {
        let mut cells = ByButton::new(building, Cell::default());
        let mut outlooks = vec![[Outlook::default(); 2]; building.levels().len()];
        let served = building.served();
        let entrances: LandingSet = building.layout().entrances.iter().copied().collect();
        let last = |way| building.levels_of(served).last(way).into_iter();
        let end = |way| last(way).flat_map(|level| building.landings_at(level)).collect();
        for way in Direction::BOTH {
            let (origins, destinations) = (served - end(way), served - end(way.reverse()));
            let cell = |landing| HallCall::new(landing, way);
            for class in [served & entrances, served - entrances] {
                let boarded = |at: Landing| learnt[at.index()].boarded(way);
                for (at, people) in share_out(class & origins, boarded, 0.0) {
                    cells[cell(at)].rate_per_s = people / (observed_s + UNSEEN_S);
                }
                let alighted = |at: Landing| learnt[at.index()].alighted(way);
                for (at, people) in share_out(class & destinations, alighted, UNSEEN_PEOPLE) {
                    cells[cell(at)].draw = people;
                }
            }
            let (mut beyond, mut beyond_squared, mut moment) = (0.0, 0.0, 0.0);
            for step in 0..outlooks.len() {
                let level = if way == Direction::Up { outlooks.len() - 1 - step } else { step };
                let draw =
                    building.landings_at(Level(level as u8)).map(|at| cells[cell(at)].draw).sum();
                moment += beyond;
                let mean_floors = if beyond > 0.0 { moment / beyond } else { 0.0 };
                outlooks[level][way.index()] =
                    Outlook { draw, beyond, beyond_squared, mean_floors };
                beyond += draw;
                beyond_squared += draw * draw;
            }
        }
        let rate_per_s = building.buttons().map(|call| cells[call].rate_per_s).sum();
        Self { cells, outlooks, rate_per_s }
    }

    /// People a second, in the whole building.
    pub(crate) fn total_rate_per_s(&self) -> f64 {
        self.rate_per_s
    }

    /// People a second who come to this button.
    #[inline]
    pub fn rate_per_s(&self, call: HallCall) -> f64 {
        self.cells[call].rate_per_s
    }

    /// How many of a car's riders leave at `landing`: one for its button, and a share of the rest.
    pub fn leaving(&self, riders: f64, car_calls: LandingSet, landing: Landing) -> f64 {
        let all: f64 = car_calls.iter().map(|landing| self.popularity(landing)).sum();
        1.0 + (riders - car_calls.len() as f64).max(0.0) * self.popularity(landing) / all.max(1e-9)
    }

    /// Where someone at this button goes, for a `quantile` from 0 to 1.
    pub(crate) fn destination(
        &self,
        building: &Building,
        call: HallCall,
        quantile: f64,
    ) -> Option<Landing> {
        let (from, way) = (building.level_of(call.landing), call.direction);
        let rest = (1.0 - quantile) * self.draw_beyond(from, way);
        let mut ahead = building.levels_of(building.served()).beyond(from, way);
        building.landings_at(ahead.find(|&at| self.draw_beyond(at, way) < rest)?).next()
    }

    /// How much a landing draws people from either direction.
    #[inline]
    pub(crate) fn popularity(&self, landing: Landing) -> f64 {
        let draw = |way| self.cells[HallCall::new(landing, way)].draw;
        draw(Direction::Up) + draw(Direction::Down)
    }

    /// Someone going `way` picks among the levels ahead in proportion to this.
    #[inline]
    pub(crate) fn draw(&self, level: Level, way: Direction) -> f64 {
        self.outlook(level, way).draw
    }

    /// The draw of all the levels beyond this one.
    #[inline]
    pub(crate) fn draw_beyond(&self, level: Level, way: Direction) -> f64 {
        self.outlook(level, way).beyond
    }

    /// How far someone who boards here travels, on average.
    #[inline]
    pub(crate) fn mean_floors(&self, level: Level, way: Direction) -> f64 {
        self.outlook(level, way).mean_floors
    }

    /// The draw of the levels after `from` and before `to` (or to the end), and the number of
    /// equally popular levels that they amount to.
    #[inline]
    pub(crate) fn stretch(&self, from: Level, to: Option<Level>, way: Direction) -> (f64, f64) {
        let from = self.outlook(from, way);
        let to = to.map_or_else(Outlook::default, |to| *self.outlook(to, way));
        let draw = from.beyond - to.beyond - to.draw;
        let squared = from.beyond_squared - to.beyond_squared - to.draw * to.draw;
        if draw < 1e-6 { (0.0, 1.0) } else { (draw, (draw * draw / squared.max(1e-12)).max(1.0)) }
    }

    #[inline]
    fn outlook(&self, level: Level, way: Direction) -> &Outlook {
        &self.outlooks[level.index()][way.index()]
    }
}

/// Shares the recent total of a class of floors among them.
fn share_out(
    class: LandingSet,
    count: impl Fn(Landing) -> Count,
    unseen: f64,
) -> impl Iterator<Item = (Landing, f64)> {
    let (recent, usual) = class.iter().map(&count).fold((0.0, 0.0), |(recent, usual), count| {
        (recent + count.recent, usual + count.usual + EVEN_PEOPLE)
    });
    let usual_weight = USUAL_PEOPLE * class.len() as f64;
    let scale = (recent + unseen) / (recent + usual_weight);
    class.iter().map(move |landing| {
        let count = count(landing);
        (landing, scale * (count.recent + usual_weight * (count.usual + EVEN_PEOPLE) / usual))
    })
}

#[cfg(test)]
impl Forecast {
    /// So many people a second at these buttons, bound for where the building suggests.
    pub(crate) fn with_rates(
        building: &Building,
        rates: impl IntoIterator<Item = (HallCall, f64)>,
    ) -> Self {
        let mut forecast = Self::unlearnt(building);
        for (call, rate_per_s) in rates {
            forecast.cells[call].rate_per_s += rate_per_s;
            forecast.rate_per_s += rate_per_s;
        }
        forecast
    }
}

#[cfg(test)]
mod tests;
