//! What lies between levels and landings. Nothing else may turn one into the other.
//!
//! A building has one landing at each level, with the same index, and a car has one door.

use std::iter;

use super::Building;
use crate::{Direction, HallCall, Landing, LandingSet, Level, LevelSet};

/// Where a car can stand, and which landings its doors face there.
#[derive(Clone, Debug, PartialEq)]
pub struct Openings {
    levels: LevelSet,
}

impl Openings {
    pub(super) fn new(serves: LandingSet) -> Self {
        Self { levels: serves.cast() }
    }

    /// The levels at which the car can stop.
    #[inline]
    pub fn levels(&self) -> &LevelSet {
        &self.levels
    }

    /// Where it stands to open on this landing.
    #[inline]
    pub fn level_for(&self, landing: Landing) -> Level {
        Level(landing.0)
    }

    /// Where it stands to open on each of these landings.
    #[inline]
    pub fn levels_for(&self, landings: LandingSet) -> LevelSet {
        landings.cast()
    }

    /// The landing that its front door faces at this level. A caller takes that for its only door.
    #[inline]
    pub fn front(&self, level: Level) -> Landing {
        Landing(level.0)
    }

    /// The landings that its doors face at this level.
    #[inline]
    pub fn landings_at(&self, level: Level) -> impl Iterator<Item = Landing> + use<> {
        iter::once(self.front(level))
    }

    /// Whether one of its doors faces this landing at this level.
    #[inline]
    pub fn faces(&self, level: Level, landing: Landing) -> bool {
        self.front(level) == landing
    }

    /// Whether one of its doors faces any of these landings at this level.
    #[inline]
    pub fn faces_any(&self, level: Level, landings: &LandingSet) -> bool {
        landings.contains(self.front(level))
    }

    /// Whether it would come to any of these landings by going on the way of this call.
    #[inline]
    pub fn leads_to_any(&self, call: HallCall, landings: LandingSet) -> bool {
        self.levels_for(landings).next(self.level_for(call.landing), call.direction).is_some()
    }
}

impl Building {
    /// The level of the landing itself, whichever car comes to it.
    #[inline]
    pub fn level_of(&self, landing: Landing) -> Level {
        Level(landing.0)
    }

    /// The levels of these landings.
    #[inline]
    pub fn levels_of(&self, landings: LandingSet) -> LevelSet {
        landings.cast()
    }

    /// The landings at this level.
    #[inline]
    pub fn landings_at(&self, level: Level) -> impl Iterator<Item = Landing> + use<> {
        iter::once(Landing(level.0))
    }

    /// What the level is called, which is the label of its front landing.
    pub fn level_label(&self, level: Level) -> &str {
        self.label(Landing(level.0))
    }

    /// The way that a trip goes, unless it stays at one level.
    #[inline]
    pub fn direction(&self, origin: Landing, destination: Landing) -> Option<Direction> {
        self.level_of(origin).towards(self.level_of(destination))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        BuildingFile,
        Direction::{Down, Up},
    };

    fn landings<const N: usize>(landings: [u8; N]) -> LandingSet {
        landings.into_iter().map(Landing).collect()
    }

    fn express() -> Openings {
        Openings::new(landings([0, 7, 8]))
    }

    #[test]
    fn a_car_stops_only_at_the_levels_of_the_landings_that_it_serves() {
        assert!(express().levels().iter().eq([0, 7, 8].map(Level)));
        assert!(express().levels_for(landings([0, 8])).iter().eq([0, 8].map(Level)));
    }

    #[test]
    fn a_car_faces_a_landing_only_where_it_stands_for_it() {
        let (openings, landing) = (express(), Landing(7));
        for level in openings.levels().iter() {
            let is_there = level == openings.level_for(landing);
            assert_eq!(openings.faces(level, landing), is_there);
            assert_eq!(openings.faces_any(level, &landings([3, 7])), is_there);
            assert_eq!(openings.landings_at(level).any(|it| it == landing), is_there);
            assert_eq!(openings.front(level) == landing, is_there);
        }
    }

    #[test]
    fn a_call_leads_only_to_the_landings_beyond_it() {
        let leads = |way| express().leads_to_any(HallCall::new(Landing(7), way), landings([0, 7]));
        assert_eq!([Up, Down].map(leads), [false, true]);
    }

    #[test]
    fn each_landing_is_at_its_level_and_a_trip_goes_from_one_level_to_another() {
        let building = BuildingFile::open("office".as_ref()).unwrap().building;
        for landing in building.landings() {
            let level = building.level_of(landing);
            assert!(building.landings_at(level).eq([landing]));
            assert_eq!(building.level_label(level), building.label(landing));
        }
        assert!(building.levels_of(building.served()).iter().eq(building.levels()));
        let ways = [2, 3, 4].map(|to| building.direction(Landing(3), Landing(to)));
        assert_eq!(ways, [Some(Down), None, Some(Up)]);
    }
}
