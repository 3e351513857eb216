//! Car calls that are asked for from outside the car, and the cars that may be sent them.

use hoistway_model::{CallError, CarId, CarSpec, Doors, Landing, LandingSet, Time};

use super::{Availability, Group, Refusal, load::whole_people, member::Member, track::Track};

/// Tells whether anyone is in a car. One that is out of the group takes requests only for its riders,
/// who may need its card reader.
#[derive(Debug, Default)]
pub(super) struct Presence {
    /// It has weighed nothing since its doors last shut, so any load that it reads now is noise.
    has_weighed_empty: bool,
    /// The floors that panels have added since it was taken out. Their lights are no sign of a
    /// rider, or else each request would justify the next.
    added: LandingSet,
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
    fn shows_riders(&self, spec: &CarSpec, track: &Track) -> bool {
        match track.load.people() {
            None => !(track.state.car_calls - self.added).is_empty(),
            people => !self.has_weighed_empty && whole_people(spec, people) > 0,
        }
    }
}

impl Group {
    /// Asks a car to light one of its own buttons. That of a locked floor must be authorised.
    pub fn request_car_call(
        &mut self,
        car: CarId,
        floor: Landing,
        is_authorised: bool,
        now: Time,
    ) -> Result<(), Refusal> {
        let spec = self.building.car(car);
        if !spec.serves.contains(floor) {
            let (id, label) = (&spec.id, self.building.label(floor));
            return Err(CallError(format!("car {id:?} does not serve floor {label:?}")).into());
        }
        self.check_open()?;
        self.check_unlocked(floor, is_authorised)?;
        self.check_takes_requests(car)?;
        let member = &mut self.members[car.index()];
        if !member.in_group && !member.bound_for().contains(floor) {
            member.presence.added.insert(floor);
        }
        // A new id each time: the car may already have served an earlier request for this floor.
        member.requests.retain(|request| request.1 != floor);
        member.requests.push((self.calls.new_id(), floor));
        self.promise_changed(now);
        Ok(())
    }

    fn check_takes_requests(&self, car: CarId) -> Result<(), Refusal> {
        let (member, spec) = (&self.members[car.index()], self.building.car(car));
        let id = || spec.id.clone();
        match member.track.state.mode {
            mode if !mode.allows_car_calls() => Err(Refusal::InMode(id(), mode)),
            _ if self.is_taken_over(car) => Err(Refusal::Reserved(id())),
            _ if !member.in_group && !member.has_riders(spec) => Err(Refusal::OutOfGroup(id())),
            _ => Ok(()),
        }
    }
}

impl Member {
    /// Whether it is heard from, and shows that someone is in it.
    fn has_riders(&self, spec: &CarSpec) -> bool {
        self.availability() != Availability::Disconnected
            && self.presence.shows_riders(spec, &self.track)
    }

    /// Takes it out of the group, or puts it back. If it was lost while it was empty and shut, the
    /// requests that wait for it must not move it when it joins again.
    pub(super) fn set_in_group(&mut self, spec: &CarSpec, in_group: bool) {
        let was_lost_empty = self.availability() == Availability::Disconnected
            && self.track.state.doors == Doors::Closed
            && !self.presence.shows_riders(spec, &self.track);
        if in_group {
            self.presence.added = LandingSet::EMPTY;
        } else if was_lost_empty {
            self.requests.clear();
        }
        self.in_group = in_group;
    }

    /// Ends its requests if its mode allows none, and says whether it had any. If they were only
    /// kept back, the car would set off as a mechanic switched it to normal.
    pub(super) fn end_barred_requests(&mut self) -> bool {
        let has_barred = !self.track.state.mode.allows_car_calls() && !self.requests.is_empty();
        if has_barred {
            self.requests.clear();
        }
        has_barred
    }
}

#[cfg(test)]
mod tests;
