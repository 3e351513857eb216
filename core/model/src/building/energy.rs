//! What a car's travel takes from the mains.

use serde::{Deserialize, Serialize};

use super::{Building, BuildingError, check_range, ratings};
use crate::CarId;

const GRAVITY_M_S2: f64 = 9.81;
const J_PER_WH: f64 = 3600.0;

/// What energy is reckoned from. The defaults are those of a gearless lift that feeds back.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct EnergySettings {
    /// The weight of one person.
    pub person_kg: f64,
    /// The share of the rated load at which car and counterweight balance.
    pub balance_percent: f64,
    /// The share of what the drive draws that does the lifting.
    pub efficiency_percent: f64,
    /// The share that it feeds back, of the work that a falling weight does.
    pub regeneration_percent: f64,
    /// What each start costs, with its braking and its doors.
    pub start_wh: f64,
    /// What each car draws all the time, for its lights and its controls.
    pub idle_w: f64,
}

impl Default for EnergySettings {
    fn default() -> Self {
        Self {
            person_kg: 75.0,
            balance_percent: 45.0,
            efficiency_percent: 80.0,
            regeneration_percent: 60.0,
            start_wh: 3.0,
            idle_w: 200.0,
        }
    }
}

impl Building {
    /// What its energy is reckoned from.
    pub fn energy(&self) -> &EnergySettings {
        &self.energy
    }

    /// A car's rated load, as it was given or else as its capacity suggests.
    pub fn rated_load_kg(&self, car: CarId) -> f64 {
        self.rated_loads_kg[car.index()]
    }

    /// The same building, whose cars have these rated loads. There is one for each car.
    pub fn with_rated_loads(
        mut self,
        loads_kg: impl IntoIterator<Item = Option<f64>>,
    ) -> Result<Self, BuildingError> {
        let loads_kg = self.cars.iter().zip(loads_kg).map(|(car, load_kg)| {
            let Some(load_kg) = load_kg else { return Ok(ratings::rated_load_kg(car.capacity)) };
            check_range(
                "cars.rated_load_kg",
                load_kg,
                ratings::LEAST_LOAD_KG,
                ratings::MOST_LOAD_KG,
            )
            .map(|()| load_kg)
        });
        self.rated_loads_kg = loads_kg.collect::<Result<_, _>>()?;
        Ok(self)
    }

    /// What it takes for the car to rise so far with so many people. It is less than nothing where
    /// the heavier side goes down.
    #[inline]
    pub fn lifting_wh(&self, car: CarId, people: u32, rise_m: f64) -> f64 {
        let energy = &self.energy;
        let balance_kg = energy.balance_percent / 100.0 * self.rated_load_kg(car);
        let work_wh =
            (f64::from(people) * energy.person_kg - balance_kg) * GRAVITY_M_S2 * rise_m / J_PER_WH;
        work_wh
            * if work_wh > 0.0 {
                100.0 / energy.efficiency_percent
            } else {
                energy.regeneration_percent / 100.0
            }
    }

    pub(super) fn with_energy(self, energy: EnergySettings) -> Result<Self, BuildingError> {
        check_range("energy.person_kg", energy.person_kg, 20.0, 200.0)?;
        check_range("energy.balance_percent", energy.balance_percent, 0.0, 100.0)?;
        check_range("energy.efficiency_percent", energy.efficiency_percent, 10.0, 100.0)?;
        check_range("energy.regeneration_percent", energy.regeneration_percent, 0.0, 100.0)?;
        check_range("energy.start_wh", energy.start_wh, 0.0, 1000.0)?;
        check_range("energy.idle_w", energy.idle_w, 0.0, 100_000.0)?;
        Ok(Self { energy, ..self })
    }
}
