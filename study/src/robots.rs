//! The robots of a study, and how they fared.

use std::fmt;

use hoistway_model::{Building, Time};
use hoistway_passengers::Summary;
use hoistway_simulator::RobotTrip;
use serde::Serialize;

/// The rides in reserved cars that each run has.
#[derive(Clone, Debug, Default)]
pub struct Robots {
    /// Those at set times.
    pub trips: Vec<RobotTrip>,
    /// How many more there are in an hour, at random, while people come.
    pub per_hour: f64,
    /// Whether those are urgent.
    pub are_urgent: bool,
}

/// What came of them.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct RobotReport {
    /// How many rides were asked for.
    pub asked: usize,
    /// How many were made. The rest were refused, or were cut short.
    pub completed: usize,
    /// Until a car stood open, for those that got one.
    #[serde(serialize_with = "Summary::or_nulls")]
    pub wait_s: Option<Summary>,
}

impl Robots {
    pub(crate) fn trips(&self, building: &Building, until: Time, seed: u64) -> Vec<RobotTrip> {
        let drawn = (self.per_hour > 0.0)
            .then(|| RobotTrip::draw(building, self.per_hour, self.are_urgent, until, seed));
        [self.trips.clone(), drawn.unwrap_or_default()].concat()
    }
}

impl fmt::Display for RobotReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { asked, completed, wait_s } = self;
        write!(f, "Robots completed {completed} of {asked} trips.")?;
        if let Some(Summary { mean, max, .. }) = wait_s {
            write!(f, " A car took {mean:.1} s to stand open for one, and at most {max:.1} s.")?;
        }
        if completed < asked {
            f.write_str("\nThe other reservations were refused or cut short; --journal shows those that were made.")?;
        }
        Ok(())
    }
}
