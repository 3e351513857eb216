//! How people differ from one who comes alone, calls once and tells the truth.

use rand::{Rng, RngExt};

use crate::Outcome;

/// Each is a percentage of the people.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Habits {
    /// They travel with the person before them, as one party. This changes the trips, with buttons too.
    pub companions: f64,
    /// Of the parties, those in which one person keys for all as if alone.
    pub key_for_all: f64,
    /// They key three times, in the hope of an emptier car.
    pub key_repeatedly: f64,
    /// Beside each of these, someone else keys in some floor and walks away.
    pub walk_away: f64,
    /// They do not key if someone is waiting to go their way, and follow that person in.
    pub tailgate: f64,
    /// They place an accessible call, and take their time.
    pub accessible: f64,
    /// They place a priority call, at a button or at a keypad.
    pub priority: f64,
    /// They have no badge, and so are turned away from any locked floor.
    pub without_badges: f64,
}

impl Habits {
    /// Gives out priority, and makes parties, among people who have not set out yet.
    pub(super) fn gather(&self, outcomes: &mut [Outcome], rng: &mut impl Rng) {
        outcomes.iter_mut().for_each(|person| person.has_priority = draw(self.priority, rng));
        for person in 1..outcomes.len() {
            if draw(self.companions, rng) {
                outcomes[person] = outcomes[person - 1];
            }
        }
    }
}

pub(super) fn draw(percent: f64, rng: &mut impl Rng) -> bool {
    percent > 0.0 && 100.0 * rng.random::<f64>() < percent
}
