//! The classical up-peak calculation, after the method of ISO 8100-32 and CIBSE Guide D.
//!
//! Everyone comes in by one entrance. Each car fills there, lets its people out on the way
//! up, and comes back empty.

mod scope;

use hoistway_model::{Building, ByLanding, Landing, Level, Motion};
use hoistway_passengers::{FIVE_MINUTES_S, homes};
use serde::Serialize;

pub use self::scope::Exception;
pub(crate) use self::scope::lobbies;
use crate::Refusal;

/// The figures for one number of people a trip.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct UpPeak {
    /// The people in each car as it leaves the entrance.
    pub people_a_trip: f64,
    /// The probable stops above the entrance.
    pub stops: f64,
    /// The probable highest floor, counted from the entrance.
    pub highest_floor: f64,
    /// From the entrance and back.
    pub round_trip_s: f64,
    /// Between two cars at the entrance.
    pub interval_s: f64,
    /// The handling capacity.
    pub people_per_5_min: f64,
}

/// How the time between two stops is reckoned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flights {
    /// Each takes as long as the car's drive needs for that distance.
    Real,
    /// The car runs at rated speed, and each stop costs a one-floor flight. That flatters a fast car
    /// on a long run.
    Textbook,
}

/// A building, as the calculation sees it: one entrance, and the people above it.
#[derive(Clone, Debug)]
pub struct Calculation {
    /// Those where people belong, from the bottom up.
    floors: Vec<UpperFloor>,
    population: Option<f64>,
    cars: f64,
    /// What the two changes of direction add.
    turns_s: f64,
    transfer_s: f64,
}

/// The times are those of a flight to or from it, with one stop at which nobody passes.
#[derive(Clone, Debug)]
struct UpperFloor {
    /// Counted from the entrance.
    number: f64,
    /// Of the people.
    share: f64,
    entrance_s: f64,
    /// For each upper floor below it.
    below_s: Vec<f64>,
}

impl Calculation {
    /// It needs cars that are alike, and that take people up from this entrance.
    pub fn new(building: &Building, entrance: Landing, flights: Flights) -> Result<Self, Refusal> {
        let (car, homes) = (&building.cars()[0], homes_above(building, entrance));
        let lobby = building.label(entrance);
        if !building.has_like_cars() {
            return Err(Refusal(
                "the calculation needs cars that are alike; describe each zone or kind of car in a \
                 file of its own, or use simulate"
                    .to_owned(),
            ));
        }
        let (Some(&(lowest, _)), Some(&(highest, _))) = (homes.first(), homes.last()) else {
            return Err(Refusal(format!(
                "there is no up-peak to calculate: nobody belongs above the entrance {lobby:?}"
            )));
        };
        if let Some(&(floor, _)) = homes.iter().find(|it| !building.connects(entrance, it.0)) {
            let floor = building.label(floor);
            return Err(Refusal(format!(
                "people belong on floor {floor:?}, but no car takes them there from the entrance {lobby:?}"
            )));
        }
        let level = |landing| car.openings.level_for(landing);
        let leg_s = |from, to| {
            let (from, to) = (level(from), level(to));
            let flight_s = match flights {
                Flights::Real => car.opens_after_s(from, to),
                Flights::Textbook => {
                    textbook_flight_s(building, [from, to], [lowest, highest].map(level))
                }
            };
            car.motion.delay_s(false) + flight_s + car.doors.cycle_s()
        };
        let everyone: f64 = homes.iter().map(|home| home.1).sum();
        let upper_floor = |(place, &(floor, people)): (usize, &(Landing, f64))| UpperFloor {
            number: level(entrance).distance(level(floor)).into(),
            share: people / everyone,
            entrance_s: leg_s(entrance, floor),
            below_s: homes[..place].iter().map(|below| leg_s(below.0, floor)).collect(),
        };
        let upstairs =
            building.occupancy().population.iter().filter(|it| level(it.0) > level(entrance));
        Ok(Self {
            floors: homes.iter().enumerate().map(upper_floor).collect(),
            population: upstairs.map(|it| it.1).reduce(|a, b| a + b),
            cars: building.cars().len() as f64,
            turns_s: 2.0 * (car.motion.delay_s(true) - car.motion.delay_s(false)),
            transfer_s: car.doors.transfer_s,
        })
    }

    /// The people who belong above the entrance, if that is known.
    pub fn population(&self) -> Option<f64> {
        self.population
    }

    /// With so many people in each car. Each flight counts by the chance that the car makes it.
    pub fn with_load(&self, people_a_trip: f64) -> UpPeak {
        // The chance that nobody wants any of some floors, which have this share of the people.
        let unwanted = |share: f64| (1.0 - share).max(0.0).powf(people_a_trip);
        let (mut stops, mut highest_floor, mut legs_s, mut above) = (0.0, 0.0, 0.0, 0.0);
        for (place, floor) in self.floors.iter().enumerate().rev() {
            let stops_here_and_not_at = |others| unwanted(others) - unwanted(others + floor.share);
            let (mut passed, mut chance) = (0.0, stops_here_and_not_at(0.0));
            stops += chance;
            for (below, leg_s) in self.floors[..place].iter().zip(&floor.below_s).rev() {
                passed += below.share;
                let from_lower = stops_here_and_not_at(passed);
                legs_s += (chance - from_lower) * leg_s;
                chance = from_lower;
            }
            let (is_first, is_last) = (chance, stops_here_and_not_at(above));
            legs_s += (is_first + is_last) * floor.entrance_s;
            highest_floor += is_last * floor.number;
            above += floor.share;
        }
        let round_trip_s = legs_s + self.turns_s + 2.0 * people_a_trip * self.transfer_s;
        let interval_s = round_trip_s / self.cars;
        let people_per_5_min = FIVE_MINUTES_S * people_a_trip / interval_s;
        UpPeak { people_a_trip, stops, highest_floor, round_trip_s, interval_s, people_per_5_min }
    }

    /// With the least load, from one person to `most_a_trip`, that carries so many in five minutes.
    pub fn for_demand(&self, people_per_5_min: f64, most_a_trip: f64) -> UpPeak {
        let (mut low, mut high) = (most_a_trip.min(1.0), most_a_trip);
        while high - low > 1e-6 {
            let load = (low + high) / 2.0;
            let is_enough = self.with_load(load).people_per_5_min >= people_per_5_min;
            (low, high) = if is_enough { (low, load) } else { (load, high) };
        }
        self.with_load(high)
    }
}

/// The time between two floors at rated speed, with no starting or stopping.
pub(crate) fn at_rated_speed_s(building: &Building, from: Level, to: Level) -> f64 {
    match building.cars()[0].motion {
        Motion::JerkLimited { speed_m_s, .. } => height_m(building, from, to) / speed_m_s,
        Motion::Simple { floor_s, .. } => floor_s * f64::from(from.distance(to)),
    }
}

/// Cars stop among the occupied floors, so a tall lobby is no part of the usual one-floor flight.
fn textbook_flight_s(building: &Building, [from, to]: [Level; 2], occupied: [Level; 2]) -> f64 {
    let (car, highest) = (&building.cars()[0], occupied[1]);
    let lowest = occupied[0].min(Level(highest.0 - 1));
    let floors = f64::from(lowest.distance(highest));
    let one_floor_s = car.motion.flight(1, height_m(building, lowest, highest) / floors).arrive_s;
    let lost_s = one_floor_s - at_rated_speed_s(building, lowest, highest) / floors;
    at_rated_speed_s(building, from, to) + lost_s - car.doors.pre_open_s
}

fn height_m(building: &Building, from: Level, to: Level) -> f64 {
    building.height_m(to).zip(building.height_m(from)).map_or(0.0, |(to, from)| to - from)
}

fn homes_above(building: &Building, entrance: Landing) -> ByLanding {
    let is_above = |landing| building.level_of(landing) > building.level_of(entrance);
    homes(building).into_iter().filter(|home| is_above(home.0)).collect()
}
