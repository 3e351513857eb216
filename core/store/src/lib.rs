//! What a controller stores. No disk and no clock.
//!
//! Internal to Hoistway: this API may change in any release.

mod saved;

pub use saved::{SavedCall, SavedCar, SavedDemand, SavedState};
