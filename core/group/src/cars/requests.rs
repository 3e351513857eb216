//! Car calls that are asked for from outside the car.

use hoistway_model::{CallId, CarSpec, Doors, Landing, LandingSet};

use super::{load::whole_people, track::Track};

/// The car calls that a car has been asked to light, and has not yet confirmed.
#[derive(Debug, Default)]
pub(crate) struct Requests(pub(super) Vec<(CallId, Landing)>);

impl Requests {
    /// Each request has a new id, since the car may already have served an earlier one.
    pub(super) fn add(&mut self, id: CallId, landing: Landing) {
        self.0.retain(|request| request.1 != landing);
        self.0.push((id, landing));
    }

    /// Forgets those that the car has dealt with, and says whether there were any.
    pub(super) fn confirm(&mut self, answered: &[CallId]) -> bool {
        self.0.extract_if(.., |request| answered.contains(&request.0)).count() > 0
    }

    /// Forgets them all, and says whether there were any.
    pub(crate) fn clear(&mut self) -> bool {
        self.0.drain(..).count() > 0
    }

    pub(super) fn landings(&self) -> LandingSet {
        self.0.iter().map(|request| request.1).collect()
    }
}

/// Tells whether anyone is in a car. One that is out of the group takes requests only for its riders,
/// who may need its card reader.
#[derive(Debug, Default)]
pub(super) struct Presence {
    /// It has weighed nothing since its doors last shut, so any load that it reads now is noise.
    has_weighed_empty: bool,
    /// The landings that panels have added since it was taken out. Their lights are no sign of a
    /// rider, or else each request would justify the next.
    pub(super) added: LandingSet,
}

impl Presence {
    /// Takes in the car's latest state.
    pub(super) fn observe(&mut self, spec: &CarSpec, track: &Track) {
        let weighs_nothing = whole_people(spec, track.load.people()) == 0;
        self.has_weighed_empty = track.state.doors == Doors::Closed
            && track.load.people().is_some()
            && (self.has_weighed_empty || weighs_nothing);
    }

    /// By its load, or by its lit buttons if it cannot weigh.
    pub(super) fn shows_riders(&self, spec: &CarSpec, track: &Track) -> bool {
        match track.load.people() {
            None => !(track.state.car_calls - self.added).is_empty(),
            people => !self.has_weighed_empty && whole_people(spec, people) > 0,
        }
    }
}

#[cfg(test)]
mod tests;
