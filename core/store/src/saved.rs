//! What a group keeps across a restart.
//!
//! These types are the stored format: a field may be added with a default, and none may change.
//! Floors and cars go by label, so that an edited building keeps what still applies. Times are
//! wall time, which goes on across a restart whatever the time scale.

use hoistway_dispatch::Learnt;
use hoistway_model::Direction;
use serde::{Deserialize, Serialize};

/// A group's promises, and its service.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct SavedState {
    /// Whether the group is in fire recall.
    pub fire_recall: bool,
    /// The lit buttons, oldest first.
    pub hall_calls: Vec<SavedCall>,
    /// Every car.
    pub cars: Vec<SavedCar>,
}

/// A lit hall button.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SavedCall {
    /// Names this lighting of the button.
    pub id: u64,
    /// The landing.
    pub floor: String,
    /// Which of its buttons.
    pub direction: Direction,
    /// When it lit.
    pub lit_unix_s: f64,
    /// Since when the first person there is thought to have waited.
    pub waiting_since_unix_s: f64,
    /// The latest press that found it lit.
    pub pressed_again_unix_s: Option<f64>,
    /// The floors of cars that came with room, and that nobody took.
    pub declined_floors: Vec<String>,
}

/// One car.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SavedCar {
    /// Its id in the building file.
    pub id: String,
    /// False while an operator has taken it out.
    pub in_group: bool,
    /// Where it was last seen.
    pub floor: String,
    /// The buttons that were lit inside it then.
    pub car_calls: Vec<String>,
    /// The ids and floors of car calls that it has been asked to light, and has not confirmed.
    pub requested_car_calls: Vec<(u64, String)>,
}

/// What a group has learnt of its traffic.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SavedDemand {
    /// When the counts were last brought up to date.
    pub as_of_unix_s: f64,
    /// The counts of each floor.
    pub floors: Vec<(String, Learnt)>,
}
