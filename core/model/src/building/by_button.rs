use std::ops::{Index, IndexMut};

use super::Building;
use crate::HallCall;

/// A value for each button of each landing.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ByButton<T>(Vec<T>);

impl<T> ByButton<T> {
    /// The same value for each of the building's buttons.
    #[inline]
    pub fn new(building: &Building, value: T) -> Self
    where
        T: Clone,
    {
        Self(vec![value; 2 * building.landing_count()])
    }

    /// What `value` gives for each of the building's buttons.
    pub fn from_fn(building: &Building, value: impl FnMut(HallCall) -> T) -> Self {
        Self(building.buttons().map(value).collect())
    }

    /// The values, in the order of [`Building::buttons`].
    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.0.iter_mut()
    }
}

impl<T> Index<HallCall> for ByButton<T> {
    type Output = T;

    #[inline]
    fn index(&self, call: HallCall) -> &T {
        &self.0[call.index()]
    }
}

impl<T> IndexMut<HallCall> for ByButton<T> {
    #[inline]
    fn index_mut(&mut self, call: HallCall) -> &mut T {
        &mut self.0[call.index()]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::BuildingFile;

    #[test]
    fn each_button_has_a_value_of_its_own() {
        let building = BuildingFile::open("office".as_ref()).unwrap().building;
        let mut table = ByButton::new(&building, None);
        building.buttons().for_each(|call| table[call] = Some(call));
        assert_eq!(table, ByButton::from_fn(&building, Some));
        assert!(table.values_mut().map(|call| call.unwrap()).eq(building.buttons()));
    }
}
