//! Random passengers: parties that arrive as a Poisson process, at a rate and mix for each period.

mod mix;
mod places;
mod routes;

use std::str::FromStr;

use hoistway_model::{Building, ByLanding, Landing, Time};
pub use mix::{Mix, Pattern};
use rand::{RngExt, SeedableRng};
use rand_distr::{Exp1, Poisson};
use rand_pcg::Pcg64;

use self::places::Places;
use crate::{
    MAX_PASSENGERS, Trip,
    trip::{MAX_DAYS, MAX_TIME_S},
};

/// The time in which every rate counts its people.
pub const FIVE_MINUTES_S: f64 = 300.0;
/// Keeps the passengers apart from whatever else is drawn from the same seed.
const STREAM: u64 = u64::from_be_bytes(*b"traffic.");
const MAX_PARTY: f64 = 100.0;
const MAX_WEIGHT: f64 = 1e9;

/// Why traffic cannot be generated, in one line.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct TrafficError(pub String);

/// A stretch of steady traffic.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Period {
    /// Where people go.
    pub mix: Mix,
    /// The mean number of people in five minutes.
    pub rate: f64,
    /// How long it lasts.
    pub minutes: f64,
}

impl Period {
    fn expected_passengers(&self) -> f64 {
        self.rate * self.minutes / 5.0
    }
}

/// Written `lunch:99:60` or `45/45/10:99:60`.
impl FromStr for Period {
    type Err = TrafficError;

    fn from_str(text: &str) -> Result<Self, TrafficError> {
        let parts: Vec<&str> = text.split(':').map(str::trim).collect();
        if let [mix, rate, minutes] = parts[..]
            && let (Ok(rate), Ok(minutes)) = (rate.parse(), minutes.parse())
        {
            return Ok(Self { mix: Mix::named(mix)?, rate, minutes });
        }
        Err(TrafficError("a period is PATTERN:RATE:MINUTES, such as lunch:99:60".to_owned()))
    }
}

/// What to generate.
#[derive(Clone, Debug, PartialEq)]
pub struct Traffic {
    /// One after another, from time 0.
    pub periods: Vec<Period>,
    /// How many people belong on each floor. If empty, the building's population, or else as many
    /// on each floor that has a lift and is not an entrance.
    pub populations: Vec<(Landing, f64)>,
    /// How much each entrance is used. If empty, the building's shares, or else all alike.
    pub entrances: Vec<(Landing, f64)>,
    /// The mean size of a party, whose members arrive and travel together: 1 plus a Poisson count.
    pub party: f64,
}

impl Traffic {
    /// People who come alone, `rate` of them in five minutes, to and from the building's floors.
    pub fn steady(mix: Mix, rate: f64, minutes: f64) -> Self {
        Self::profile(vec![Period { mix, rate, minutes }])
    }

    /// The same, with a rate and mix that change.
    pub fn profile(periods: Vec<Period>) -> Self {
        Self { periods, populations: Vec::new(), entrances: Vec::new(), party: 1.0 }
    }

    /// The mean number of passengers.
    pub fn expected_passengers(&self) -> f64 {
        self.periods.iter().map(Period::expected_passengers).sum()
    }

    /// How many belong in the building and need a lift to get there, if that is known.
    pub fn population(&self, building: &Building) -> Option<f64> {
        let upstairs = self.populations.iter().filter(|it| it.0 != building.main_entrance());
        if self.populations.is_empty() {
            building.population()
        } else {
            upstairs.map(|it| it.1).reduce(|a, b| a + b)
        }
    }

    /// How many would belong in the building, to judge by its floors and its use alone.
    pub fn likely_population(&self, building: &Building) -> f64 {
        self.places(building).homes.len() as f64 * building.occupancy().used_as.people_on_a_floor()
    }

    /// What it takes for granted in this building, which a reader could not tell from its mixes.
    pub fn assumptions(&self, building: &Building) -> Vec<&'static str> {
        let places = self.places(building);
        let wants_trips_between = self.periods.iter().any(|period| period.mix.0[2] > 0.0);
        let found = [
            (
                wants_trips_between && places.homes.len() < 2,
                "only one floor is occupied, so everyone comes in or goes out",
            ),
            (
                building.layout().entrances.len() > 1 && places.entrances.is_empty(),
                "the entrances are used alike, since building.entrance_share is not given",
            ),
        ];
        found.into_iter().filter_map(|(holds, what)| holds.then_some(what)).collect()
    }

    /// Draws the passengers, in order of arrival. It is refused unless one car can make each trip
    /// that they might want.
    pub fn generate(&self, building: &Building, seed: u64) -> Result<Vec<Trip>, TrafficError> {
        self.check(building)?;
        let places = self.places(building);
        let companions = Poisson::new(self.party - 1.0).ok();

        let mut rng = Pcg64::seed_from_u64(seed ^ STREAM);
        let mut trips = Vec::new();
        let mut end_s = 0.0;
        for &Period { mix, rate, minutes } in &self.periods {
            let mut at_s = end_s;
            end_s += 60.0 * minutes;
            if rate == 0.0 {
                continue;
            }
            let [incoming, outgoing, between] = mix.0;
            let outside = (incoming + outgoing > 0.0).then(|| places.outside(mix)).transpose()?;
            let inside = if between > 0.0 { places.inside(mix)? } else { None };
            let all = incoming + outgoing + if inside.is_some() { between } else { 0.0 };
            if all == 0.0 {
                let name = building.name();
                return Err(TrafficError(format!(
                    "the mix {mix} needs two occupied floors, and {name} has fewer"
                )));
            }
            loop {
                at_s += rng.sample::<f64, _>(Exp1) * FIVE_MINUTES_S * self.party / rate;
                if at_s >= end_s {
                    break;
                }
                let kind = rng.random::<f64>() * all;
                let routes = if kind < incoming + outgoing { &outside } else { &inside };
                let Some(routes) = routes else { continue };
                let (home, other) = routes.draw(&mut rng);
                let (origin, destination) =
                    if kind < incoming { (other, home) } else { (home, other) };
                // Whole milliseconds keep a passenger file short, and it reads back exactly.
                let at = Time((at_s * 1e3).floor() / 1e3);
                let size = 1 + companions.map_or(0, |count| rng.sample::<f64, _>(count) as usize);
                trips.extend(std::iter::repeat_n(Trip { at, origin, destination }, size));
                check_count(trips.len() as f64)?;
            }
        }
        Ok(trips)
    }

    fn places<'a>(&self, building: &'a Building) -> Places<'a> {
        Places::new(building, &self.populations, &self.entrances)
    }

    fn check(&self, building: &Building) -> Result<(), TrafficError> {
        let most = MAX_PASSENGERS as f64;
        for period in &self.periods {
            check_range("the rate", period.rate, 0.0, most)?;
            check_range("the number of minutes", period.minutes, 0.0, MAX_TIME_S / 60.0)?;
        }
        if self.periods.iter().map(|period| 60.0 * period.minutes).sum::<f64>() > MAX_TIME_S {
            return Err(TrafficError(format!("the traffic is past the limit of {MAX_DAYS} days")));
        }
        if self.expected_passengers() <= 0.0 {
            return Err(TrafficError("the rate and the minutes must both be above 0".to_owned()));
        }
        check_range("the mean size of a party", self.party, 1.0, MAX_PARTY)?;
        for (what, weights) in [("population", &self.populations), ("share", &self.entrances)] {
            for (index, &(floor, weight)) in weights.iter().enumerate() {
                building.landing_at(floor.0.into()).map_err(|error| TrafficError(error.0))?;
                let what = format!("the {what} of floor {:?}", building.label(floor));
                check_range(&what, weight, 0.0, MAX_WEIGHT)?;
                if weights[..index].iter().any(|earlier| earlier.0 == floor) {
                    return Err(TrafficError(format!("{what} is given twice")));
                }
                if weight > 0.0 && !building.served().contains(floor) {
                    return Err(TrafficError(format!("{what} must be 0: no car serves it")));
                }
            }
        }
        check_count(self.expected_passengers())
    }
}

/// The floors where a building's people belong, each with its weight, from the bottom up.
pub fn homes(building: &Building) -> ByLanding {
    Traffic::profile(Vec::new()).places(building).homes
}

fn check_range(what: &str, value: f64, least: f64, most: f64) -> Result<(), TrafficError> {
    if (least..=most).contains(&value) {
        return Ok(());
    }
    Err(TrafficError(format!("{what} must be from {least} to {most}, not {value:?}")))
}

fn check_count(passengers: f64) -> Result<(), TrafficError> {
    if passengers <= MAX_PASSENGERS as f64 {
        return Ok(());
    }
    Err(TrafficError(format!(
        "this traffic is past the limit of {MAX_PASSENGERS} passengers in a run; \
         lower the rate or the minutes"
    )))
}
