//! One car's place in the group.

use hoistway_model::{Assignment, CallId, CarSpec, Floor, HallCall, Revision, Time};

use super::{Availability, track::Track, watchdog::Watchdog};

/// A car's stream.
#[derive(Clone, Debug)]
pub(super) struct Link {
    pub(super) heard: Time,
    /// Until its first state, what we know of the car is from before it connected.
    pub(super) has_reported: bool,
}

#[derive(Debug)]
pub(super) struct Member {
    pub(super) link: Option<Link>,
    /// The program that speaks for it, or last did.
    pub(super) instance: String,
    pub(super) watchdog: Watchdog,
    pub(super) track: Track,
    /// Whether `track` comes from the car itself, and not from the store.
    pub(super) has_ever_reported: bool,
    pub(super) in_group: bool,
    /// Car calls that it has been asked to light and has not yet confirmed.
    pub(super) requests: Vec<(CallId, Floor)>,
    pub(super) run_to: Option<Floor>,
    pub(super) assignment: Assignment,
}

impl Member {
    pub(super) fn new(spec: &CarSpec, revision: Revision, now: Time) -> Self {
        Self {
            link: None,
            instance: String::new(),
            watchdog: Watchdog::Resting,
            track: Track::new(spec.home, now),
            has_ever_reported: false,
            in_group: true,
            requests: Vec::new(),
            run_to: None,
            assignment: Assignment { revision, ..Assignment::default() },
        }
    }

    pub(super) fn availability(&self) -> Availability {
        let state = &self.track.state;
        match &self.link {
            None | Some(Link { has_reported: false, .. }) => Availability::Disconnected,
            _ if !self.in_group => Availability::OutOfGroup,
            _ if !state.faults.is_empty() => Availability::Faulted,
            _ if !state.accepts_hall_calls => Availability::NotAccepting,
            _ if self.watchdog.is_stuck() => Availability::Stuck,
            _ => Availability::Available,
        }
    }

    pub(super) fn is_available(&self) -> bool {
        self.availability() == Availability::Available
    }

    /// Raises its epoch if it holds a revision that we never sent, and says whether it did. A car
    /// that comes from a test rig, or from a controller with a wrong clock, would otherwise ignore us.
    pub(super) fn outrank(&mut self, held: Revision) -> bool {
        let ours = &mut self.assignment.revision;
        let raised = held.epoch.checked_add(1).filter(|_| held > *ours);
        ours.epoch = raised.unwrap_or(ours.epoch);
        raised.is_some()
    }

    /// Forgets the requests that the car has dealt with, and says whether there were any.
    pub(super) fn confirm_requests(&mut self, answered: &[CallId]) -> bool {
        self.requests.extract_if(.., |request| answered.contains(&request.0)).count() > 0
    }

    /// Keeps the watchdog on it while it is in service and has work. Parking is not work.
    pub(super) fn expect_progress(&mut self, spec: &CarSpec, holds_calls: bool, now: Time) {
        let state = &self.track.state;
        let has_work = (holds_calls || !state.car_calls.is_empty()) && self.is_available();
        self.watchdog.expect(has_work, spec, state, now);
    }

    /// Whether it is braking for this landing with its lantern set for the call, and will have room.
    pub(super) fn is_arriving(&self, call: HallCall) -> bool {
        let state = &self.track.state;
        state.braking && self.shows(call) && (!state.full || state.car_calls.contains(call.floor))
    }

    /// Whether whoever pressed this button can step in now.
    pub(super) fn is_loading(&self, call: HallCall) -> bool {
        let state = &self.track.state;
        state.doors.admit() && self.shows(call) && !state.full
    }

    fn shows(&self, call: HallCall) -> bool {
        let state = &self.track.state;
        state.next_floor == call.floor && state.lantern == Some(call.direction)
    }
}
