//! One run: the group, its cars and its passengers on a virtual clock.
//!
//! Internal to Hoistway: this API may change in any release.

mod controller;
mod engine;
mod guard;
mod observer;
mod robot;
mod script;

use std::sync::Arc;

pub use controller::{Controller, Effect, answer};
pub use engine::{Engine, Run};
pub use guard::{Stall, round_trip_s};
use hoistway_dispatch::Settings;
use hoistway_model::Building;
use hoistway_passengers::Trip;
pub use observer::{Event, Observer};
pub use robot::{DOORWAY_S, Robot, RobotOutcome, RobotTrip};
pub use script::{Incident, JournalSink, Scripted};

/// Plays the trips through the building until everyone has arrived or the run stalls.
pub fn simulate(building: Arc<Building>, settings: &Settings, trips: Vec<Trip>) -> Run {
    observe(building, settings, trips, &mut ())
}

/// As [`simulate`], showing each event to `observer`.
pub fn observe(
    building: Arc<Building>,
    settings: &Settings,
    trips: Vec<Trip>,
    observer: &mut impl Observer,
) -> Run {
    let mut controller = Scripted::new(building.clone(), settings);
    Engine::new(building, trips, &mut controller, observer).run()
}
