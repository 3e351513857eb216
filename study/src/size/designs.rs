//! The designs that are to be tried.

use std::{fmt, ops::RangeInclusive, str::FromStr, sync::Arc};

use hoistway_model::{
    Building, BuildingFile, CarId, CarSize, KeypadChoice, Keypads, LEAST_KILOGRAMS, LandingSet,
    MAX_CARS, Motion,
};
use serde::Serialize;

use crate::Refusal;

/// More would take hours, and nobody could read the result.
pub const MAX_DESIGNS: u64 = 500;
/// How many fewer and more cars than the building has are tried by default.
const CARS_EITHER_WAY: u32 = 2;

/// Every combination of these is a design. A list that is empty stands for what the building has,
/// or for a few cars either side of it.
#[derive(Clone, Debug, Default)]
pub struct Grid {
    /// How many cars.
    pub cars: Vec<Span>,
    /// Their rated loads.
    pub rated_loads_kg: Vec<f64>,
    /// Further sizes, by how many people board.
    pub capacities: Vec<Span>,
    /// Their rated speed.
    pub speeds_m_s: Vec<f64>,
    /// Where the keypads are.
    pub keypads: Vec<KeypadChoice>,
}

/// One whole number, or all from one to another: `6` or `4..8`.
#[derive(Clone, Debug)]
pub struct Span(RangeInclusive<u32>);

/// A group of like cars.
#[derive(Clone, Debug, Serialize)]
pub struct Design {
    /// How many.
    pub cars: usize,
    /// The most people who board one.
    pub capacity: u32,
    /// What that is in kilograms.
    pub rated_load_kg: f64,
    /// Absent if the building gives a time for each floor instead.
    pub speed_m_s: Option<f64>,
    /// `none`, `all`, `entrances`, or the floors.
    pub keypads: String,
    /// The building with this group in it.
    #[serde(skip)]
    pub building: Arc<Building>,
}

impl Grid {
    /// From the least to the most: by cars, then by size, then by speed, then by keypads.
    pub fn designs(&self, file: &BuildingFile) -> Result<Vec<Design>, Refusal> {
        let building = &*file.building;
        self.check(building)?;
        let has = building.cars().len() as u32;
        let near = has.saturating_sub(CARS_EITHER_WAY).max(1)
            ..=(has + CARS_EITHER_WAY).min(MAX_CARS as u32);
        let counts = numbers(&self.cars, near);
        if let Some(count) = counts.iter().find(|&&count| count == 0 || count > MAX_CARS as u32) {
            return Err(Refusal(format!("a group has from 1 to {MAX_CARS} cars, not {count}")));
        }
        let (speeds, keypads) = (self.speeds(), self.keypad_floors(building)?);
        let (sizes, mut designs) = (self.sizes(file.car_size)?, Vec::new());
        for count in counts {
            for &size in &sizes {
                for &speed_m_s in &speeds {
                    let fitted = building.with_cars(count as usize, size, speed_m_s)?;
                    for &floors in &keypads {
                        let keypads = Keypads { landings: floors, ..building.keypads() };
                        designs.push(Design::of(fitted.clone().with_keypads(keypads)?));
                    }
                }
            }
        }
        Ok(designs)
    }

    fn check(&self, building: &Building) -> Result<(), Refusal> {
        let count = |spans: &[Span]| spans.iter().map(Span::len).sum::<u64>();
        let cars = if self.cars.is_empty() {
            u64::from(2 * CARS_EITHER_WAY + 1)
        } else {
            count(&self.cars)
        };
        let lists = [
            cars,
            count(&self.capacities).saturating_add(self.rated_loads_kg.len() as u64),
            self.speeds_m_s.len() as u64,
            self.keypads.len() as u64,
        ];
        let designs = lists.into_iter().fold(1, |all: u64, each| all.saturating_mul(each.max(1)));
        let first = &building.cars()[0];
        let why = if designs > MAX_DESIGNS {
            format!(
                "that is {designs} designs, and the limit is {MAX_DESIGNS}; try a few that lie far apart, and then those near the best"
            )
        } else if building.cars().iter().any(|car| car.serves != first.serves) {
            "the cars serve different floors; size each zone as a building of its own".to_owned()
        } else if !self.speeds_m_s.is_empty() && first.speed_m_s().is_none() {
            "speeds cannot be tried, since the cars' motion is a time for each floor".to_owned()
        } else {
            return Ok(());
        };
        Err(Refusal(why))
    }

    fn sizes(&self, otherwise: CarSize) -> Result<Vec<CarSize>, Refusal> {
        let least_kg = f64::from(LEAST_KILOGRAMS);
        if let Some(kg) = self.rated_loads_kg.iter().find(|kg| kg.is_nan() || **kg < least_kg) {
            return Err(Refusal(format!(
                "--rated-load is in kilograms, such as 1000,1275, and {kg} is too little; for people, give --capacity"
            )));
        }
        let capacities = Vec::from_iter(self.capacities.iter().flat_map(|span| span.0.clone()));
        if let Some(people) = capacities.iter().find(|&&people| people >= LEAST_KILOGRAMS) {
            return Err(Refusal(format!(
                "--capacity counts people, not kilograms; for {people} kg, give --rated-load"
            )));
        }
        let rated = self.rated_loads_kg.iter().copied().map(CarSize::rated);
        let mut sizes = Vec::from_iter(rated.chain(capacities.into_iter().map(CarSize::holding)));
        sizes.sort_by(|a, b| {
            a.rated_load_kg.total_cmp(&b.rated_load_kg).then(a.capacity.cmp(&b.capacity))
        });
        sizes.dedup();
        Ok(if sizes.is_empty() { vec![otherwise] } else { sizes })
    }

    fn speeds(&self) -> Vec<Option<f64>> {
        let mut speeds = self.speeds_m_s.clone();
        speeds.sort_by(f64::total_cmp);
        speeds.dedup();
        if speeds.is_empty() { vec![None] } else { speeds.into_iter().map(Some).collect() }
    }

    fn keypad_floors(&self, building: &Building) -> Result<Vec<LandingSet>, Refusal> {
        let mut all = Vec::from_iter(self.keypads.is_empty().then(|| building.keypads().landings));
        for choice in &self.keypads {
            let floors = choice.floors(building, "--keypads")?;
            all.extend((!all.contains(&floors)).then_some(floors));
        }
        all.sort_by_key(|floors| floors.iter().count());
        Ok(all)
    }
}

/// In order, and each once.
fn numbers(spans: &[Span], otherwise: RangeInclusive<u32>) -> Vec<u32> {
    let mut all = Vec::from_iter(spans.iter().flat_map(|span| span.0.clone()));
    all.sort_unstable();
    all.dedup();
    if all.is_empty() { otherwise.collect() } else { all }
}

impl Span {
    fn len(&self) -> u64 {
        u64::from(self.0.end() - self.0.start()) + 1
    }
}

impl FromStr for Span {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (first, last) = text.split_once("..").unwrap_or((text, text));
        match [first, last].map(|number| number.trim().parse::<u32>()) {
            [Ok(first), Ok(last)] => Ok(Self(first.min(last)..=first.max(last))),
            _ => Err("give whole numbers, such as 4,6, or a run such as 4..8"),
        }
    }
}

impl Design {
    fn of(building: Building) -> Self {
        let (car, floors) = (&building.cars()[0], building.keypads().landings);
        let is = |choice: KeypadChoice| choice.floors(&building, "").is_ok_and(|it| it == floors);
        let keypads = match () {
            () if !building.has_keypads() => "none".to_owned(),
            () if is(KeypadChoice::All) => "all".to_owned(),
            () if is(KeypadChoice::Entrances) => "entrances".to_owned(),
            () => building.some_labels_in_short(floors),
        };
        Self {
            cars: building.cars().len(),
            capacity: car.capacity,
            rated_load_kg: building.rated_load_kg(CarId(0)),
            speed_m_s: car.speed_m_s(),
            keypads,
            building: Arc::new(building),
        }
    }

    /// Says so, if its speed looks like a slip of the keys.
    pub(super) fn doubt(&self) -> Option<String> {
        let Motion::JerkLimited { speed_m_s, acceleration_m_s2, .. } =
            self.building.cars()[0].motion
        else {
            return None;
        };
        let is_never_reached = speed_m_s.powi(2) / acceleration_m_s2 > self.building.travel_m()?;
        is_never_reached
            .then(|| format!("the shaft is too short for a car to reach {speed_m_s} m/s"))
    }

    /// Whether the two differ in nothing but how many cars they have.
    pub(super) fn has_cars_like(&self, other: &Self) -> bool {
        (self.rated_load_kg, self.capacity, self.speed_m_s, &self.keypads)
            == (other.rated_load_kg, other.capacity, other.speed_m_s, &other.keypads)
    }

    /// `1 car`, or `6 cars`.
    pub(super) fn count(&self) -> String {
        format!("{} {}", self.cars, if self.cars == 1 { "car" } else { "cars" })
    }
}

impl fmt::Display for Design {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} of {:.0} kg ({} people)", self.count(), self.rated_load_kg, self.capacity)?;
        if let Some(speed_m_s) = self.speed_m_s {
            write!(f, " at {speed_m_s} m/s")?;
        }
        match self.keypads.as_str() {
            "none" => f.write_str(" with up and down buttons"),
            "all" => f.write_str(" with keypads on every floor"),
            "entrances" => f.write_str(" with keypads at the entrances"),
            floors => write!(f, " with keypads at {floors}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn list<T: FromStr<Err: fmt::Debug>>(text: &str) -> Vec<T> {
        text.split_terminator(',').map(|it| it.parse().unwrap()).collect()
    }

    fn designs(
        building: &str,
        [cars, capacities, speeds, keypads]: [&str; 4],
    ) -> Result<Vec<String>, Refusal> {
        let grid = Grid {
            cars: list(cars),
            rated_loads_kg: Vec::new(),
            capacities: list(capacities),
            speeds_m_s: list(speeds),
            keypads: list(keypads),
        };
        let designs = grid.designs(&BuildingFile::open(building.as_ref()).unwrap())?;
        let name = |it: &Design| {
            format!("{} {} {} {}", it.cars, it.capacity, it.speed_m_s.unwrap(), it.keypads)
        };
        Ok(designs.iter().map(name).collect())
    }

    #[test]
    fn designs_come_from_the_least_to_the_most_and_each_once() {
        let found = designs("office", ["5..4,5", "21,13", "", ""]).unwrap();
        assert_eq!(found, ["4 13 2.5 none", "4 21 2.5 none", "5 13 2.5 none", "5 21 2.5 none"]);
        let found = designs("office", ["4", "", "3,2,3", "all,G,entrances"]).unwrap();
        assert_eq!(found, ["4 17 2 entrances", "4 17 2 all", "4 17 3 entrances", "4 17 3 all"]);
    }

    #[test]
    fn a_rated_load_gives_the_capacity_and_a_capacity_gives_a_standard_load() {
        let sizes = |loads: &str, capacities: &str| {
            let (rated_loads_kg, capacities) = (list(loads), list(capacities));
            let grid = Grid { cars: list("4"), rated_loads_kg, capacities, ..Grid::default() };
            let designs = grid.designs(&BuildingFile::open("office".as_ref()).unwrap())?;
            Ok(Vec::from_iter(designs.iter().map(|it| (it.rated_load_kg, it.capacity))))
        };
        assert_eq!(sizes("1600,1000", "").unwrap(), [(1000.0, 10), (1600.0, 16)]);
        assert_eq!(sizes("1275", "21,13").unwrap(), [(1275.0, 13), (2500.0, 21)]);
        assert_eq!(sizes("", "").unwrap(), [(1800.0, 17)]);
        assert!(sizes("1,000", "").is_err_and(|it: Refusal| it.0.contains("is in kilograms")));
    }

    #[test]
    fn by_default_up_to_two_cars_fewer_and_two_more_are_tried() {
        let counts =
            |name| String::from_iter(designs(name, [""; 4]).unwrap().iter().map(|it| &it[..1]));
        assert_eq!([counts("office"), counts("flats")], ["45678", "1234"]);
    }

    #[test]
    fn a_grid_that_cannot_be_tried_is_refused() {
        for (lists, why) in [
            (["1..16", "6..26", "1,2,3", "none,all"], "2016 designs, and the limit is 500"),
            (["0..4294967295", "0..4294967295", "1,2", ""], "the limit is 500"),
            (["0..3", "", "", ""], "from 1 to 16 cars, not 0"),
            (["17", "", "", ""], "from 1 to 16 cars, not 17"),
            (["4", "0", "", ""], "capacity must be from 1"),
            (["4", "630", "", ""], "for 630 kg, give --rated-load"),
            (["4", "", "nan", ""], "speed_m_s must be from"),
            (["4", "", "", "roof"], "no floor \"roof\""),
        ] {
            let error = designs("office", lists).unwrap_err().0;
            assert!(error.contains(why), "{lists:?}: {error}");
        }
    }
}
