//! Checkers. They judge a run from its events alone, and trust neither car nor controller.

mod access;
mod arrivals;
mod people;
mod promises;
mod rides;
mod rows;
mod rules;
mod view;

use std::{collections::BTreeMap, sync::Arc};

use hoistway_dispatch::Settings;
use hoistway_model::{Building, Imperfections, Time};
use hoistway_simulator::{Event, Observer, Run};

pub(crate) use self::{people::Service, view::shown};
use self::{promises::Promises, rides::Rides, rows::Rows, view::View};

/// The first thing that went wrong in a run.
#[derive(Clone, Debug, thiserror::Error)]
#[error("at {:.2} s: {what}", at.0)]
pub(crate) struct Violation {
    /// When.
    pub(crate) at: Time,
    /// Which promise was broken, and by which car.
    pub(crate) what: String,
}

/// Checks the seven rules, that each lit call is held by one car that can answer it, that each
/// promised car comes, that no rider is held up, that cars keep their locks, and that everyone
/// arrives.
pub(crate) struct Checker {
    view: View,
    rows: Rows,
    rides: Rides,
    promises: Promises,
    violation: Option<Violation>,
}

impl Checker {
    /// A checker for one run in this building.
    pub(crate) fn new(building: Arc<Building>) -> Self {
        Self {
            view: View::new(building),
            rows: Rows::default(),
            rides: Rides::default(),
            promises: Promises::default(),
            violation: None,
        }
    }

    /// The same for a group with these settings, which may send several cars to a crowd.
    pub(crate) fn under(building: Arc<Building>, settings: &Settings) -> Self {
        let mut checker = Self::new(building);
        checker.view.crowd_ends = settings.sends_extra_cars().then(BTreeMap::new);
        checker
    }

    /// The same where messages take time. The controller then cannot keep rule 6 to the instant,
    /// and a call may for a moment be in two rows or in none.
    pub(crate) fn with_delays(building: Arc<Building>) -> Self {
        let mut checker = Self::new(building);
        checker.view.has_delays = true;
        checker
    }

    /// The same, where some cars may keep their calls.
    pub(crate) fn with_cars(mut self, cars: &[Imperfections]) -> Self {
        self.view
            .cars
            .iter_mut()
            .zip(cars)
            .for_each(|(view, car)| view.keeps_calls = car.keeps_calls);
        self
    }

    /// Judges the run that it has observed.
    pub(crate) fn verdict(self, run: &Run) -> Result<(), Violation> {
        self.violation.map_or(Ok(()), Err)?;
        arrivals::check(run, &self.view).map_err(|what| Violation { at: run.ended, what })
    }
}

impl Observer for Checker {
    fn see(&mut self, event: Event<'_>, now: Time) {
        if self.violation.is_none() {
            let verdict = rules::check(&self.view, event, now)
                .and(self.rows.check(&self.view, event, now))
                .and(self.rides.check(&self.view, event, now))
                .and(access::check(&self.view, event))
                .and(self.promises.check(&self.view, event, now));
            self.violation = verdict.err().map(|what| Violation { at: now, what });
            self.view.update(event, now);
        }
    }
}

pub(crate) fn ensure(holds: bool, otherwise: &str) -> Result<(), String> {
    if holds { Ok(()) } else { Err(otherwise.to_owned()) }
}
