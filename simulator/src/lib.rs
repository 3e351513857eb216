//! The group, its cars and its passengers on a virtual clock.
//!
//! Internal to Hoistway: this API may change in any release.

pub mod chaos;
pub mod check;
pub mod compare;
mod controller;
mod engine;
mod guard;
mod observer;
pub mod plot;
mod scenario;
mod script;
pub mod solve;
pub mod study;
pub mod tune;

use std::sync::Arc;

pub use controller::{Controller, Effect};
pub use engine::{Engine, Run};
pub use guard::Stall;
use hoistway_controller::Lockstep;
use hoistway_dispatch::Settings;
use hoistway_loadgen::Trip;
use hoistway_model::Building;
pub use observer::{Event, Observer};
pub use scenario::Scenario;
pub use script::{Incident, Scripted};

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
    let mut controller = Lockstep::new(building.clone(), settings);
    Engine::new(building, trips, &mut controller, observer).run()
}
