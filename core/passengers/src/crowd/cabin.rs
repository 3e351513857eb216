//! One car as its passengers see it.

use hoistway_model::{Direction, Floor, HallCall, Time};

use super::queue::Person;

#[derive(Clone, Copy, Debug)]
pub(super) struct OpenDoors {
    pub(super) floor: Floor,
    pub(super) lantern: Option<Direction>,
    pub(super) evacuate: bool,
    pub(super) since: Time,
}

impl OpenDoors {
    pub(super) fn call(self) -> Option<HallCall> {
        self.lantern.filter(|_| !self.evacuate).map(|way| HallCall::new(self.floor, way))
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Cabin {
    pub(super) riders: Vec<Person>,
    pub(super) open: Option<OpenDoors>,
}
