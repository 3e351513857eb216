//! What a car is like: its size, its openings, its drive and its doors.

use std::sync::Arc;

use serde::Deserialize;

use super::{BuildingError, Layout, Openings, check_range};
use crate::{Flight, HallCall, Landing, LandingSet, Level, Motion};

const LONGEST_STEP_S: f64 = 600.0;

/// How long the parts of a stop take.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DoorTimes {
    /// From closed to fully open.
    pub open_s: f64,
    /// From fully open to closed.
    pub close_s: f64,
    /// How long the doors stay open after the last person.
    pub dwell_s: f64,
    /// One person stepping in or out.
    pub transfer_s: f64,
    /// How long before the car is level they begin to open.
    #[serde(default)]
    pub pre_open_s: f64,
}

impl DoorTimes {
    /// A whole stop at which nobody gets in or out.
    #[inline]
    pub fn cycle_s(&self) -> f64 {
        self.open_s + self.dwell_s + self.close_s
    }
}

/// Cars that are alike, not yet checked.
#[derive(Clone, Debug)]
pub struct CarBank {
    /// One id for each car.
    pub ids: Vec<String>,
    /// The most people who will board.
    pub capacity: u32,
    /// The landings on which they can open.
    pub serves: LandingSet,
    /// Whether they report their load.
    pub weighs: bool,
    /// Their drive.
    pub motion: Motion,
    /// Their doors.
    pub doors: DoorTimes,
}

/// One car of a checked building.
#[derive(Clone, Debug, PartialEq)]
pub struct CarSpec {
    /// What the car is called.
    pub id: String,
    /// The most people who will board.
    pub capacity: u32,
    /// The landings on which it can open.
    pub serves: LandingSet,
    /// Where it stands for each of them.
    pub openings: Openings,
    /// Whether it reports its load.
    pub weighs: bool,
    /// Its drive.
    pub motion: Motion,
    /// Its doors.
    pub doors: DoorTimes,
    /// Where it starts: the first entrance that it serves, or else its lowest level.
    pub home: Level,
    levels: usize,
    cruise_s: (f64, f64),
    flights: Arc<[Flight]>,
}

impl CarSpec {
    /// The flight between two levels.
    #[inline]
    pub fn flight(&self, from: Level, to: Level) -> Flight {
        self.flights[from.index() * self.levels + to.index()]
    }

    /// The flight from a level to where it opens on this landing.
    #[inline]
    pub fn flight_to(&self, from: Level, to: Landing) -> Flight {
        self.flight(from, self.openings.level_for(to))
    }

    /// When the doors begin to open after a flight. That is never before the car brakes.
    #[inline]
    pub fn opens_after_s(&self, from: Level, to: Level) -> f64 {
        let Flight { brake_s, arrive_s } = self.flight(from, to);
        (arrive_s - self.doors.pre_open_s).max(brake_s)
    }

    /// The time for a floor at full speed, and what starting and stopping add to a flight.
    #[inline]
    pub fn cruise_s(&self) -> (f64, f64) {
        self.cruise_s
    }

    /// Whether the car stops at the call's landing and goes somewhere in its direction.
    #[inline]
    pub fn can_answer(&self, call: HallCall) -> bool {
        self.serves.contains(call.landing) && self.openings.leads_to_any(call, self.serves)
    }
}

impl CarBank {
    pub(super) fn build(&self, layout: &Layout) -> Result<Vec<CarSpec>, BuildingError> {
        let Some(first) = self.ids.first() else {
            return Err(BuildingError("cars.ids: name at least one car".to_owned()));
        };
        self.check(layout).map_err(|error| BuildingError(format!("car {first:?}: {error}")))?;

        let levels = layout.labels.len();
        let level_m = |level: usize| layout.levels_m.get(level).copied().unwrap_or_default();
        let flight = |from: usize, to: usize| {
            self.motion.flight(from.abs_diff(to) as u8, (level_m(from) - level_m(to)).abs())
        };
        let flights: Arc<[Flight]> =
            (0..levels * levels).map(|cell| flight(cell / levels, cell % levels)).collect();
        let gaps = (levels - 1) as f64;
        let floor_s = match self.motion {
            Motion::JerkLimited { speed_m_s, .. } => level_m(levels - 1) / gaps / speed_m_s,
            Motion::Simple { floor_s, .. } => floor_s,
        };
        let cruise_s = (floor_s, flight(0, levels - 1).arrive_s - gaps * floor_s);
        let mut homes = layout.entrances.iter().copied().chain(self.serves.iter());
        let home = homes.find(|&landing| self.serves.contains(landing)).unwrap_or(Landing(0));
        let openings = Openings::new(self.serves);
        let spec = |id: &String| CarSpec {
            id: id.clone(),
            capacity: self.capacity,
            serves: self.serves,
            weighs: self.weighs,
            motion: self.motion,
            doors: self.doors,
            openings: openings.clone(),
            home: openings.level_for(home),
            levels,
            cruise_s,
            flights: flights.clone(),
        };
        Ok(self.ids.iter().map(spec).collect())
    }

    fn check(&self, layout: &Layout) -> Result<(), BuildingError> {
        let check_time = |key, seconds| check_range(key, seconds, 0.0, LONGEST_STEP_S);
        check_range("capacity", self.capacity.into(), 1.0, 1000.0).map_err(|error| {
            BuildingError(format!(
                "{error}; it counts people, not kilograms, which go in rated_load_kg"
            ))
        })?;
        if self.serves.len() < 2 || self.serves.iter().any(|f| f.index() >= layout.labels.len()) {
            return Err(BuildingError("serves must name two or more floors".to_owned()));
        }
        match self.motion {
            Motion::JerkLimited { speed_m_s, acceleration_m_s2, jerk_m_s3, start_delay_s } => {
                check_range("motion.speed_m_s", speed_m_s, 0.05, 100.0)?;
                check_range("motion.acceleration_m_s2", acceleration_m_s2, 0.05, 100.0)?;
                check_range("motion.jerk_m_s3", jerk_m_s3, 0.05, 1e6)?;
                check_time("motion.start_delay_s", start_delay_s)?;
                if layout.levels_m.is_empty() {
                    let message = "motion.speed_m_s needs building.floor_height_m";
                    return Err(BuildingError(message.to_owned()));
                }
            }
            Motion::Simple { floor_s, overhead_s, turn_s } => {
                check_range("motion.floor_s", floor_s, 0.01, LONGEST_STEP_S)?;
                check_time("motion.overhead_s", overhead_s)?;
                check_time("motion.turn_s", turn_s)?;
            }
        }
        check_time("doors.open_s", self.doors.open_s)?;
        check_time("doors.close_s", self.doors.close_s)?;
        check_time("doors.dwell_s", self.doors.dwell_s)?;
        check_time("doors.transfer_s", self.doors.transfer_s)?;
        check_range("doors.pre_open_s", self.doors.pre_open_s, 0.0, self.doors.open_s)
            .map_err(|error| BuildingError(format!("{error}; it is a part of doors.open_s")))
    }
}
