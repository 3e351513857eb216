//! Turns noisy counts into rates and destinations.
//!
//! A few minutes of traffic are enough to tell how many people use the entrances and how many the
//! other floors, but not enough to tell one upper floor from the next. So the recent counts set
//! the total of each of those classes, and it is shared out mostly by each floor's usual share.

use hoistway_model::{Building, ByButton, Direction, HallCall, Landing, LandingSet};

use super::{Count, Learnt};

/// People credited to each floor before any is seen, so that shares start out even.
const EVEN_PEOPLE: f64 = 6.0;
/// How many recent people at a floor it takes to weigh as much as its usual share.
const USUAL_PEOPLE: f64 = 12.0;
/// People credited to each class before any is seen, so that no trip seems impossible.
const UNSEEN_PEOPLE: f64 = 0.3;
/// Damps the rates of the first seconds, when one person would seem a crowd.
const UNSEEN_S: f64 = 30.0;

/// Expected traffic at one floor in one direction.
#[derive(Clone, Copy, Debug, Default)]
struct Cell {
    rate_per_s: f64,
    /// How much this floor draws people who travel this way.
    draw: f64,
    /// The draw of all the floors beyond it, the sum of their squares, and their mean distance.
    beyond: f64,
    beyond_squared: f64,
    mean_floors: f64,
}

/// How often people arrive at each button, and where they go.
#[derive(Clone, Debug)]
pub struct Forecast {
    cells: ByButton<Cell>,
    rate_per_s: f64,
}

impl Forecast {
    /// Nobody else is expected, and every destination is as likely as the building suggests.
    pub fn unlearnt(building: &Building) -> Self {
        Self::new(building, &vec![Learnt::default(); building.landing_count()], 0.0)
    }

    pub(super) fn new(building: &Building, floors: &[Learnt], observed_s: f64) -> Self {
        let mut cells = ByButton::new(building, Cell::default());
        let served = building.served();
        let entrances: LandingSet = building.layout().entrances.iter().copied().collect();
        for way in Direction::BOTH {
            let end = |way| served.last(way).into_iter().collect::<LandingSet>();
            let (origins, destinations) = (served - end(way), served - end(way.reverse()));
            let cell = |floor| HallCall::new(floor, way);
            for class in [served & entrances, served - entrances] {
                let boarded = |floor: Landing| floors[floor.index()].boarded(way);
                for (floor, people) in share_out(class & origins, boarded, 0.0) {
                    cells[cell(floor)].rate_per_s = people / (observed_s + UNSEEN_S);
                }
                let alighted = |floor: Landing| floors[floor.index()].alighted(way);
                for (floor, people) in share_out(class & destinations, alighted, UNSEEN_PEOPLE) {
                    cells[cell(floor)].draw = people;
                }
            }
            let (mut beyond, mut beyond_squared, mut moment) = (0.0, 0.0, 0.0);
            for step in 0..floors.len() {
                let floor = if way == Direction::Up { floors.len() - 1 - step } else { step };
                let here = &mut cells[cell(Landing(floor as u8))];
                moment += beyond;
                let mean_floors = if beyond > 0.0 { moment / beyond } else { 0.0 };
                *here = Cell { beyond, beyond_squared, mean_floors, ..*here };
                beyond += here.draw;
                beyond_squared += here.draw * here.draw;
            }
        }
        Self { rate_per_s: building.buttons().map(|call| cells[call].rate_per_s).sum(), cells }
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

    /// How many of a car's riders leave at `floor`: one for its button, and a share of the rest.
    pub fn leaving(&self, riders: f64, car_calls: LandingSet, floor: Landing) -> f64 {
        let all: f64 = car_calls.iter().map(|floor| self.popularity(floor)).sum();
        1.0 + (riders - car_calls.len() as f64).max(0.0) * self.popularity(floor) / all.max(1e-9)
    }

    /// Where someone at this button goes, for a `quantile` from 0 to 1.
    pub(crate) fn destination(
        &self,
        building: &Building,
        call: HallCall,
        quantile: f64,
    ) -> Option<Landing> {
        let HallCall { landing: floor, direction } = call;
        let rest = (1.0 - quantile) * self.draw_beyond(floor, direction);
        building
            .served()
            .beyond(floor, direction)
            .find(|&at| self.draw_beyond(at, direction) < rest)
    }

    /// How much a floor draws people from either direction.
    #[inline]
    pub(crate) fn popularity(&self, floor: Landing) -> f64 {
        self.draw(floor, Direction::Up) + self.draw(floor, Direction::Down)
    }

    /// Someone going `way` picks among the floors ahead in proportion to this.
    #[inline]
    pub(crate) fn draw(&self, floor: Landing, way: Direction) -> f64 {
        self.cell(floor, way).draw
    }

    /// The draw of all the floors beyond this one.
    #[inline]
    pub(crate) fn draw_beyond(&self, floor: Landing, way: Direction) -> f64 {
        self.cell(floor, way).beyond
    }

    /// How far someone who boards here travels, on average.
    #[inline]
    pub(crate) fn mean_floors(&self, floor: Landing, way: Direction) -> f64 {
        self.cell(floor, way).mean_floors
    }

    /// The draw of the floors after `from` and before `to` (or to the end), and the number of
    /// equally popular floors that they amount to.
    #[inline]
    pub(crate) fn stretch(&self, from: Landing, to: Option<Landing>, way: Direction) -> (f64, f64) {
        let from = self.cell(from, way);
        let to = to.map_or_else(Cell::default, |to| *self.cell(to, way));
        let draw = from.beyond - to.beyond - to.draw;
        let squared = from.beyond_squared - to.beyond_squared - to.draw * to.draw;
        if draw < 1e-6 { (0.0, 1.0) } else { (draw, (draw * draw / squared.max(1e-12)).max(1.0)) }
    }

    #[inline]
    fn cell(&self, floor: Landing, way: Direction) -> &Cell {
        &self.cells[HallCall::new(floor, way)]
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
    class.iter().map(move |floor| {
        let count = count(floor);
        (floor, scale * (count.recent + usual_weight * (count.usual + EVEN_PEOPLE) / usual))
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
