//! Who is in a building, and where they go in and out.

use std::collections::BTreeMap;

use serde::Deserialize;
use strum::{Display, EnumIter};

use super::{Building, BuildingError, Label, check_range, without_rounding_error};
use crate::{Landing, text::variant};

const MOST_PEOPLE_ON_A_FLOOR: f64 = 100_000.0;
/// Allows for shares such as 33, 33 and 33.
const ROUNDING_PERCENT: f64 = 1.0;

/// What a building is for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Display, EnumIter)]
#[serde(try_from = "String")]
#[strum(serialize_all = "lowercase")]
pub enum Use {
    /// People come in the morning, and go out for lunch.
    #[default]
    Office,
    /// Guests come and go at once.
    Hotel,
    /// So do residents, and fewer of them.
    Residential,
}

/// A number for each of some floors, bottom to top.
pub type ByLanding = Vec<(Landing, f64)>;

/// The people of a building. A list that is empty was not given.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Occupancy {
    /// What they are there for.
    pub used_as: Use,
    /// How many belong on each floor.
    pub population: ByLanding,
    /// The percentage of them that use each entrance.
    pub entrance_share: ByLanding,
    /// The percentage of the trips in and out at a mealtime that use each floor in place of an entrance.
    pub amenity_share: ByLanding,
}

impl Use {
    /// The percentage of the population who come in the busiest five minutes, after the method of
    /// ISO 8100-32.
    pub fn peak_percent(self) -> f64 {
        match self {
            Self::Office | Self::Hotel => 12.0,
            Self::Residential => 7.0,
        }
    }

    /// A guess, for a building whose population is not given.
    pub fn people_on_a_floor(self) -> f64 {
        match self {
            Self::Office => 60.0,
            Self::Hotel | Self::Residential => 25.0,
        }
    }
}

impl TryFrom<String> for Use {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        variant(&text)
            .map_err(|_| format!("no use {text:?} (there are office, hotel and residential)"))
    }
}

impl Building {
    /// Its people.
    pub fn occupancy(&self) -> &Occupancy {
        &self.occupancy
    }

    /// How many people belong in it, if that is known.
    pub fn population(&self) -> Option<f64> {
        let floors = &self.occupancy.population;
        (!floors.is_empty()).then(|| total(floors))
    }

    /// The same building with these people. Those who belong on the main entrance floor need no
    /// lift to get there, and are left out.
    pub fn with_occupancy(self, mut occupancy: Occupancy) -> Result<Self, BuildingError> {
        let Occupancy { population, entrance_share, amenity_share, .. } = &mut occupancy;
        let has_population = !population.is_empty();
        self.check_numbers("population", population, MOST_PEOPLE_ON_A_FLOOR)?;
        self.check_numbers("entrance_share", entrance_share, 100.0)?;
        self.check_numbers("amenity_share", amenity_share, 100.0)?;
        population.retain(|it| it.0 != self.main_entrance());
        let find = |shares: &ByLanding, is_wrong: &dyn Fn(Landing) -> bool| {
            shares.iter().find(|it| is_wrong(it.0)).map(|it| self.label(it.0))
        };
        let (entrances, amenities) = (total(entrance_share), total(amenity_share));
        let fault = if has_population && total(population) < 1.0 {
            "population: nobody belongs on a floor that takes a lift to reach".to_owned()
        } else if let Some(label) = find(amenity_share, &|at| !self.served.contains(at)) {
            format!("amenity_share: no car serves floor {label:?}")
        } else if let Some(label) = find(entrance_share, &|at| !self.is_entrance(at)) {
            format!("entrance_share: floor {label:?} is not in building.entrances")
        } else if let Some(label) = find(amenity_share, &|at| self.is_entrance(at)) {
            format!("amenity_share: floor {label:?} is an entrance")
        } else if !entrance_share.is_empty() && (entrances - 100.0).abs() > ROUNDING_PERCENT {
            format!("entrance_share: the percentages add up to {entrances}, but must add up to 100")
        } else if amenities > 100.0 {
            format!("amenity_share: the percentages add up to {amenities}, which is over 100")
        } else {
            return Ok(Self { occupancy, ..self });
        };
        Err(BuildingError(format!("building.{fault}")))
    }

    /// Reads a table such as `{ "1..18" = 78 }`.
    pub(super) fn by_floor(
        &self,
        key: &str,
        table: Option<&BTreeMap<String, f64>>,
    ) -> Result<ByLanding, BuildingError> {
        if table.is_some_and(BTreeMap::is_empty) {
            return Err(BuildingError(format!("{key}: name at least one floor, or leave it out")));
        }
        let mut numbers = ByLanding::new();
        for (floors, &number) in table.into_iter().flatten() {
            let floors = self.layout.floors(key, &[Label(floors.trim().to_owned())])?;
            numbers.extend(floors.into_iter().map(|floor| (floor, number)));
        }
        numbers.sort_by_key(|it| it.0);
        Ok(numbers)
    }

    fn check_numbers(
        &self,
        key: &str,
        numbers: &ByLanding,
        most: f64,
    ) -> Result<(), BuildingError> {
        for (place, &(floor, number)) in numbers.iter().enumerate() {
            let what = format!("building.{key} of floor {:?}", self.label(floor));
            check_range(&what, number, 0.0, most)?;
            if numbers[..place].iter().any(|earlier| earlier.0 == floor) {
                return Err(BuildingError(format!("{what} is given twice")));
            }
        }
        Ok(())
    }
}

fn total(numbers: &ByLanding) -> f64 {
    without_rounding_error(numbers.iter().map(|it| it.1).sum())
}
