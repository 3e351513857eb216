//! What was timed at a stop.

use serde::{Deserialize, Serialize};

/// Each step from when a car's doors began to close at one stop until they did so at the next, in
/// order. A step that the car did not make, or does not report, is left out.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Timed {
    /// The doors' closing, at the stop before.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub closing_s: Option<f64>,
    /// From then until the car said that it moved, if it had a car call to leave for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub start_s: Option<f64>,
    /// The floor where its flight began.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub from: Option<String>,
    /// From when it said that it moved until its doors began to open.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub flight_s: Option<f64>,
    /// Whether that flight reversed the one before, with no rest between.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub has_turned: bool,
    /// For how long it still moved as its doors opened.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub levelling_s: Option<f64>,
    /// The doors' opening.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub opening_s: Option<f64>,
    /// For how long it said that they were open. That includes their opening and their closing, if
    /// it reports neither.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub open_s: Option<f64>,
}

impl Timed {
    /// From when the doors began to open until the stop ended.
    pub fn stop_s(&self) -> Option<f64> {
        Some(self.opening_s.unwrap_or(0.0) + self.open_s?)
    }

    pub(crate) fn times_s(&self) -> impl Iterator<Item = f64> {
        let Self { closing_s, start_s, flight_s, levelling_s, opening_s, open_s, .. } = *self;
        [closing_s, start_s, flight_s, levelling_s, opening_s, open_s].into_iter().flatten()
    }
}
