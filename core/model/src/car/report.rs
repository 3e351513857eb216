//! What a car says of itself.

use super::Car;
use crate::{CarState, Doors, Mode};

impl Car {
    /// The car's state, if it has changed since this was last called.
    pub fn poll_state(&mut self) -> Option<CarState> {
        std::mem::take(&mut self.changed).then(|| self.state())
    }

    /// The car's state, as of the latest time that it was given.
    pub fn state(&self) -> CarState {
        let run = self.run();
        // In flight the lantern is dark unless a call lies ahead: parking promises nobody a ride.
        let shows_lantern = run.is_none_or(|run| {
            let calls = crate::Work { run_to: None, ..self.work() };
            run.braking
                || calls.heading(self.openings(), self.level, Some(run.way)) == Some(run.way)
        });
        let spec = self.spec();
        CarState {
            position: run.map_or(self.level.0.into(), |run| self.position(run)),
            next_level: self.level,
            moving: run.map(|run| run.way),
            braking: run.is_some_and(|run| run.braking),
            lantern: self.shown_heading().filter(|_| shows_lantern),
            doors: self.doors(),
            load_percent: spec
                .weighs
                .then(|| 100.0 * f64::from(self.aboard) / f64::from(spec.capacity)),
            full: self.is_full(),
            accepts_hall_calls: self.mode() == Mode::Normal,
            car_calls: self.car_calls,
            answered: self.answered.clone(),
            mode: self.mode(),
            faults: Vec::new(),
            revision: self.assignment.revision,
            holds_for: self.order_here().filter(|_| self.doors() == Doors::Open),
            trouble: None,
        }
    }
}
