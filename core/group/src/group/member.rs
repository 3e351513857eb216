//! One car's place in the group.

use hoistway_dispatch::Forecast;
use hoistway_model::{
    Abilities, Assignment, CallId, CarSpec, CarState, Doors, HallCall, Landing, Level, Openings,
    Order, Revision, Time, Work,
};

use super::{
    Availability,
    load::whole_people,
    promises::Riders,
    repeats::Repeats,
    requests::Presence,
    track::Track,
    watchdog::{Change, Task, Watchdog},
};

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
    pub(super) abilities: Abilities,
    pub(super) watchdog: Watchdog,
    pub(super) openings: Openings,
    pub(super) track: Track,
    pub(super) repeats: Repeats,
    pub(super) riders: Riders,
    pub(super) presence: Presence,
    /// The landing at which it is taking in parties from a keypad, and since when.
    pub(super) loading: Option<(Landing, Time)>,
    /// When it last stood open with nothing to do, it had to be asked to shut its doors.
    rests_open: bool,
    /// Whether `track` comes from the car itself, and not from the store.
    pub(super) has_ever_reported: bool,
    pub(super) in_group: bool,
    /// Whether a reservation has it, and when the last one let it go.
    pub(super) is_reserved: bool,
    pub(super) released_at: Option<Time>,
    /// When the lease in its assignment ends, unless the car must be told that afresh.
    pub(super) told_lease_end: Option<Time>,
    /// Car calls that it has been asked to light and has not yet confirmed.
    pub(super) requests: Vec<(CallId, Landing)>,
    /// A button that it has been sent to because of a crowd, although another car has the call.
    pub(super) extra_call: Option<(CallId, HallCall)>,
    /// The button for which it last opened, if nobody seemed to get in. They may yet press a floor.
    pub(super) empty_stop: Option<HallCall>,
    pub(super) run_to: Option<Level>,
    pub(super) assignment: Assignment,
}

impl Member {
    pub(super) fn new(spec: &CarSpec, revision: Revision, now: Time) -> Self {
        Self {
            link: None,
            instance: String::new(),
            watchdog: Watchdog::Resting,
            openings: spec.openings.clone(),
            track: Track::new(spec.home, now),
            repeats: Repeats::default(),
            abilities: Abilities::default(),
            riders: Riders::new(),
            presence: Presence::default(),
            loading: None,
            rests_open: false,
            has_ever_reported: false,
            in_group: true,
            is_reserved: false,
            released_at: None,
            told_lease_end: None,
            requests: Vec::new(),
            extra_call: None,
            empty_stop: None,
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
            _ if !state.takes_hall_calls() => Availability::NotAccepting,
            _ if self.watchdog.is_stuck() => Availability::Stuck,
            _ if self.is_reserved => Availability::Reserved,
            _ => Availability::Available,
        }
    }

    /// Whether it has said what it can do, since the controller started.
    pub(super) fn has_joined(&self) -> bool {
        !self.instance.is_empty()
    }

    pub(super) fn is_available(&self) -> bool {
        self.availability() == Availability::Available
    }

    /// Whether it does as it is told, for the group or for a reservation.
    pub(super) fn is_working(&self) -> bool {
        matches!(self.availability(), Availability::Available | Availability::Reserved)
    }

    /// Raises its epoch if it holds a revision that we never sent, and says whether it did. A car
    /// that comes from a test rig, or from a controller with a wrong clock, would otherwise ignore us.
    pub(super) fn outrank(&mut self, held: Revision) -> bool {
        let ours = &mut self.assignment.revision;
        let raised = held.epoch.checked_add(1).filter(|_| held > *ours);
        ours.epoch = raised.unwrap_or(ours.epoch);
        raised.is_some()
    }

    /// Puts the order into its assignment if it has another, or another lease. Says whether it had.
    pub(super) fn take_order(&mut self, order: Option<Order>, lease_end: Option<Time>) -> bool {
        let id = |order: Option<Order>| order.map(|it| it.id);
        let is_new =
            id(order) != id(self.assignment.reservation) || lease_end != self.told_lease_end;
        if is_new {
            (self.assignment.reservation, self.told_lease_end) = (order, lease_end);
        }
        is_new
    }

    /// Forgets the requests that the car has dealt with, and says whether there were any.
    pub(super) fn confirm_requests(&mut self, answered: &[CallId]) -> bool {
        self.requests.extract_if(.., |request| answered.contains(&request.0)).count() > 0
    }

    /// Shows its next state to its track and its watchdog, and gives back the one before.
    pub(super) fn take_in(
        &mut self,
        spec: &CarSpec,
        forecast: &Forecast,
        state: CarState,
        now: Time,
    ) -> CarState {
        let load_before = self.track.load.people();
        let old = self.track.update(spec, forecast, state, now);
        self.presence.observe(spec, &self.track);
        let new = &self.track.state;
        if let Some(people) = self
            .riders
            .leaving_at(spec.openings.front(new.next_level))
            .filter(|_| new.doors.admit() && !old.doors.admit())
        {
            self.track.expect_leaving(people);
        }
        let change = Change {
            old: &old,
            new: &self.track.state,
            loads: [load_before, self.track.load.people()],
            blur: self.track.load.blur(),
            tells_of_braking: self.track.tells_of_braking,
        };
        self.watchdog.observe(spec, &change, &self.assignment, now);
        old
    }

    /// Keeps the watchdog on it while it is in service and has work. Parking is not work.
    ///
    /// `may_be_moved` is false in fire recall, when it could not be asked to shut its doors.
    pub(super) fn expect_progress(
        &mut self,
        spec: &CarSpec,
        holds_calls: bool,
        may_be_moved: bool,
        now: Time,
    ) {
        let state = &self.track.state;
        if state.doors == Doors::Closed && self.watchdog.task() == Some(Task::ShutDoors) {
            self.rests_open = self.watchdog.trial().is_some();
        }
        // A car that opens after every run would otherwise be sent to and fro for ever.
        let may_stay_open = self.rests_open && self.repeats.is_empty() || !may_be_moved;
        let has_order = self.assignment.reservation.is_some();
        let task = if holds_calls || has_order || !state.car_calls.is_empty() {
            Some(Task::ServeCalls)
        } else {
            (state.doors != Doors::Closed && !may_stay_open).then_some(Task::ShutDoors)
        };
        self.watchdog.expect(
            task.filter(|_| self.is_working() && !self.is_held()),
            spec,
            state,
            now,
        );
    }

    /// Whether it stands open because it has been asked to.
    fn is_held(&self) -> bool {
        let state = &self.track.state;
        let is_asked = |way| {
            self.openings.faces_any(state.next_level, self.assignment.door_holds.landings(way))
        };
        state.doors.admit() && state.lantern.is_some_and(is_asked)
            || self.assignment.reservation.is_some_and(|order| state.holds_for == Some(order.id))
    }

    /// Shows its latest state to [`Self::repeats`], and says whether that lifts a bar.
    pub(super) fn review_repeats(&mut self, spec: &CarSpec, now: Time) -> bool {
        let state = &self.track.state;
        if self.is_done_here() {
            return self.repeats.forget(now);
        }
        self.repeats.observe(state, whole_people(spec, self.track.load.people()), now)
    }

    /// Whether it has left its landing, or has shut its doors and has no reason to leave.
    pub(super) fn is_done_here(&self) -> bool {
        let state = &self.track.state;
        let has_calls = !state.car_calls.is_empty() || !self.assignment.hall_calls.is_empty();
        state.doors == Doors::Closed && (state.moving.is_some() || !has_calls)
    }

    /// Works out where it can still stop, if it does not say so itself.
    pub(super) fn reckon(&mut self, spec: &CarSpec, now: Time) {
        if self.track.tells_of_braking {
            return;
        }
        let CarState { car_calls, full, .. } = self.track.state;
        let held = self.assignment.hall_calls.iter().filter(|_| !full).map(|held| held.1);
        let work = Work { car_calls, hall_calls: held.collect(), run_to: self.assignment.run_to };
        self.track.reckon(spec, &work, now);
    }

    /// Whether it is braking for this landing with its lantern set for the call, and will have room.
    pub(super) fn is_arriving(&self, call: HallCall) -> bool {
        let state = &self.track.state;
        self.track.course().braking
            && self.shows(call)
            && (!state.full || state.car_calls.contains(call.landing))
    }

    /// Whether whoever pressed this button can step in now.
    pub(super) fn is_loading(&self, call: HallCall) -> bool {
        self.is_open_for(call) && !self.track.state.full
    }

    pub(super) fn is_open_for(&self, call: HallCall) -> bool {
        self.track.state.doors.admit() && self.shows(call)
    }

    /// Whether it is open for the call, or is closing and is expected to reopen for it.
    pub(super) fn is_at_hand_for(&self, call: HallCall) -> bool {
        let state = &self.track.state;
        let may_reopen = state.doors == Doors::Closing && !state.full;
        (state.doors.admit() || may_reopen) && self.shows(call)
    }

    fn shows(&self, call: HallCall) -> bool {
        let course = self.track.course();
        self.openings.faces(course.next_level, call.landing)
            && course.lantern == Some(call.direction)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rig::*;

    const OURS: Revision = Revision { epoch: 7, number: 100 };

    fn member(state: CarState) -> Member {
        let mut member = Member::new(&spec(A), OURS, START);
        member.link = Some(Link { heard: START, has_reported: true });
        member.track.state = state;
        member
    }

    fn is_watched(state: CarState, holds_calls: bool) -> bool {
        let mut member = member(state);
        member.expect_progress(&spec(A), holds_calls, true, START);
        member.watchdog.next_wake() < Time::NEVER
    }

    #[test]
    fn a_car_that_has_connected_is_not_in_service_until_it_reports() {
        let mut rig = Rig::without_cars(SETUP);
        rig.connect(A);
        assert_eq!(rig.availability(A), Availability::Disconnected);
        rig.report(A, idle(0));
        assert_eq!(rig.availability(A), Availability::Available);
    }

    #[test]
    fn of_several_reasons_to_be_out_of_service_the_most_basic_is_given() {
        let mut member = member(idle(0));
        member.watchdog.wake(&spec(A), &idle(0), START);
        assert_eq!(member.availability(), Availability::Stuck);
        member.track.state = idle(0).not_accepting();
        assert_eq!(member.availability(), Availability::NotAccepting);
        member.track.state = idle(0).not_accepting().faulted();
        assert_eq!(member.availability(), Availability::Faulted);
        member.in_group = false;
        assert_eq!(member.availability(), Availability::OutOfGroup);
        member.link = None;
        assert_eq!(member.availability(), Availability::Disconnected);
    }

    #[test]
    fn a_revision_that_we_never_sent_is_outranked_by_the_next_epoch() {
        for held in [Revision { epoch: 20, number: 1 }, Revision { number: 101, ..OURS }] {
            let mut member = member(idle(0));
            assert!(member.outrank(held));
            assert_eq!(member.assignment.revision, Revision { epoch: held.epoch + 1, ..OURS });
        }
    }

    #[test]
    fn our_revision_stands_against_itself_an_older_one_and_one_that_cannot_be_outranked() {
        for held in [OURS, Revision::default(), Revision { epoch: u64::MAX, number: 1 }] {
            let mut member = member(idle(0));
            assert!(!member.outrank(held));
            assert_eq!(member.assignment.revision, OURS);
        }
    }

    #[test]
    fn a_car_is_watched_while_it_is_in_service_and_has_calls_of_either_kind() {
        assert!(is_watched(idle(0), true));
        assert!(is_watched(idle(0).bound_for([5]), false));
        assert!(!is_watched(idle(0), false));
        assert!(!is_watched(idle(0).bound_for([5]).not_accepting(), false));
    }

    #[test]
    fn a_car_is_arriving_once_it_brakes_for_the_landing_with_the_right_lantern() {
        assert!(member(braking_for(up(3))).is_arriving(up(3)));
        for state in [flying(Up, 3), braking_for(up(2)), braking_for(down(3))] {
            assert!(!member(state).is_arriving(up(3)));
        }
    }

    #[test]
    fn a_full_car_is_arriving_only_if_someone_will_get_out() {
        let full = || braking_for(up(3)).full();
        assert!(member(full().bound_for([3])).is_arriving(up(3)));
        assert!(!member(full().bound_for([5])).is_arriving(up(3)));
    }

    #[test]
    fn a_car_is_loading_while_it_is_open_with_room_and_the_right_lantern() {
        assert!(member(open_for(up(3))).is_loading(up(3)));
        for state in [closing_on(up(3)), open_for(up(3)).full(), open_for(down(3))] {
            assert!(!member(state).is_loading(up(3)));
        }
    }
}
