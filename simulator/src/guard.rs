//! Ends a run that is getting nowhere, so that a fault is a result and not a hang.

use hoistway_model::{Building, CarSpec, Time};

const MOST_STEPS_AT_AN_INSTANT: u32 = 100_000;
const PATIENCE_ROUND_TRIPS: f64 = 10.0;
/// Outlasts the controller's own timers in a building whose cars are very quick.
const LEAST_PATIENCE_S: f64 = 3600.0;

/// Why a run ended before everyone had arrived.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Stall {
    /// No car, passenger or controller has anything left to do.
    #[error("the cars stand idle while people wait")]
    Idle,
    /// Time passes, and the passengers get no further.
    #[error("nobody has boarded or left a car for ten round trips")]
    Fruitless,
    /// Events follow one another without end at one instant.
    #[error("time has stopped advancing")]
    Spinning,
    /// More people are under way than the run was to allow.
    #[error("the queues have grown past the limit")]
    Saturated,
}

pub(crate) struct Guard {
    patience_s: f64,
    /// The later of the last arrival and the latest step through a doorway.
    progressed: Time,
    instant: Time,
    steps: u32,
}

impl Guard {
    pub(crate) fn new(building: &Building, last_arrival: Time) -> Self {
        let slowest_s = building.cars().iter().map(round_trip_s).fold(0.0, f64::max);
        let patience_s = (PATIENCE_ROUND_TRIPS * slowest_s).max(LEAST_PATIENCE_S);
        Self { patience_s, progressed: last_arrival, instant: Time(0.0), steps: 0 }
    }

    /// Its patience runs from no earlier than this.
    pub(crate) fn wait_for(&mut self, arrival: Time) {
        self.progressed = self.progressed.max(arrival);
    }

    pub(crate) fn note_progress(&mut self, now: Time) {
        self.progressed = self.progressed.max(now);
        self.steps = 0;
    }

    /// Allows one more step, to be taken at `next`.
    pub(crate) fn step(&mut self, next: Time) -> Result<(), Stall> {
        self.steps = if next > self.instant { 0 } else { self.steps + 1 };
        self.instant = next;
        if next == Time::NEVER {
            Err(Stall::Idle)
        } else if next - self.progressed > self.patience_s {
            Err(Stall::Fruitless)
        } else if self.steps > MOST_STEPS_AT_AN_INSTANT {
            Err(Stall::Spinning)
        } else {
            Ok(())
        }
    }
}

/// Up and down again, opening at every floor.
pub fn round_trip_s(car: &CarSpec) -> f64 {
    let stop_s = car.doors.cycle_s() + car.doors.transfer_s + car.motion.delay_s(true);
    let levels = car.openings.levels();
    let hops = levels.iter().zip(levels.iter().skip(1));
    2.0 * hops.map(|(from, to)| car.flight(from, to).arrive_s + stop_s).sum::<f64>()
}
