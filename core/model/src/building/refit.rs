//! The same building with other cars.

use super::{Building, BuildingError, CarBank, CarSize, CarSpec, MAX_CARS};
use crate::{CarId, Motion};

impl CarSpec {
    /// Whether the two differ in anything but their ids and their load cells.
    pub fn is_like(&self, other: &Self) -> bool {
        (self.capacity, self.serves, self.motion, self.doors)
            == (other.capacity, other.serves, other.motion, other.doors)
    }

    /// Its rated speed, if its motion has one.
    pub fn speed_m_s(&self) -> Option<f64> {
        if let Motion::JerkLimited { speed_m_s, .. } = self.motion { Some(speed_m_s) } else { None }
    }
}

impl Building {
    /// Whether every car is like the first.
    pub fn has_like_cars(&self) -> bool {
        self.cars.iter().all(|car| car.is_like(&self.cars[0]))
    }

    /// The same, after `change` has been made to each car, which it is shown as a bank of one.
    pub fn with_each_car(
        &self,
        mut change: impl FnMut(CarId, &mut CarBank),
    ) -> Result<Self, BuildingError> {
        let bank = |car| {
            let CarSpec { ref id, capacity, serves, weighs, motion, doors, .. } = *self.car(car);
            let mut bank =
                CarBank { ids: vec![id.clone()], capacity, serves, weighs, motion, doors };
            change(car, &mut bank);
            bank
        };
        let Self { cars, answering, served, .. } =
            Self::new(self.layout.clone(), &Vec::from_iter(self.car_ids().map(bank)))?;
        Ok(Self { cars, answering, served, ..self.clone() })
    }

    /// The same with so many cars like its first, but for their size and perhaps their speed.
    pub fn with_cars(
        &self,
        count: usize,
        CarSize { rated_load_kg, capacity }: CarSize,
        speed_m_s: Option<f64>,
    ) -> Result<Self, BuildingError> {
        let CarSpec { serves, weighs, mut motion, doors, .. } = self.cars[0];
        if let (Motion::JerkLimited { speed_m_s: rated, .. }, Some(speed_m_s)) =
            (&mut motion, speed_m_s)
        {
            *rated = speed_m_s;
        }
        let ids = ('A'..).take(count.min(MAX_CARS + 1)).map(String::from).collect();
        let fitted = Self::new(
            self.layout.clone(),
            &[CarBank { ids, capacity, serves, weighs, motion, doors }],
        )?;
        let Self { cars, answering, served, .. } = fitted;
        Self { cars, answering, served, ..self.clone() }
            .with_rated_loads(vec![Some(rated_load_kg); count])
    }
}
