//! How long the whole shaft takes at rated speed. A slow car can meet every limit on waiting, and
//! still give a ride that nobody would accept.

use hoistway_model::Direction;
use serde::Serialize;

use super::Design;
use crate::calculate::at_rated_speed_s;

/// A design's time from the lowest floor that it serves to the highest.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Travel {
    /// At rated speed, with no starting or stopping.
    pub travel_s: f64,
    #[serde(skip)]
    limit_s: Option<f64>,
}

impl Travel {
    pub(super) fn of(design: &Design, limit_s: Option<f64>) -> Self {
        let served = design.building.levels_of(design.building.served());
        let ends = served.last(Direction::Down).zip(served.last(Direction::Up));
        let exact_s = ends
            .map_or(0.0, |(lowest, highest)| at_rated_speed_s(&design.building, lowest, highest));
        // Heights that add up to the limit must not miss it by a rounding error.
        Self { travel_s: (1e3 * exact_s).round() / 1e3, limit_s }
    }

    /// The time, divided by its limit. Up to 1 passes.
    pub(super) fn strain(&self) -> f64 {
        self.limit_s.map_or(0.0, |limit_s| self.travel_s / limit_s)
    }

    pub(super) fn passes(&self) -> bool {
        self.strain() <= 1.0
    }

    pub(super) fn shortfall(&self, design: &Design) -> Option<String> {
        let (travel_s, limit_s) = (self.travel_s, self.limit_s.filter(|_| !self.passes())?);
        let needed = design.speed_m_s.map(|speed_m_s| {
            format!(
                " That needs {} m/s or more.",
                (100.0 * speed_m_s * self.strain()).ceil() / 100.0
            )
        });
        Some(format!(
            "Its travel takes {travel_s:.1} s at rated speed, where the limit is {limit_s} s.{}",
            needed.unwrap_or_default()
        ))
    }
}
