//! What the checkers have seen of each car so far.

use std::{collections::BTreeMap, sync::Arc};

use hoistway_model::{
    Assignment, Building, CallRow, CarId, CarState, Condition, Direction, DoorEvent, Doors,
    HallCall, Landing, Mode, Openings, Step, Time,
};
use hoistway_simulator::Event;

pub(super) struct View {
    pub(super) building: Arc<Building>,
    pub(super) cars: Vec<CarView>,
    pub(super) alighted: usize,
    pub(super) has_delays: bool,
    /// For each button that a car has left full, when one next left it with room. `None` if the
    /// dispatcher has no rule for crowds.
    pub(super) crowd_ends: Option<BTreeMap<HallCall, Time>>,
}

pub(super) struct CarView {
    pub(super) openings: Openings,
    pub(super) state: CarState,
    pub(super) assignment: Assignment,
    pub(super) keeps_calls: bool,
    /// If it does, those that it has been given since it last opened for them.
    latched: CallRow,
    /// The destination of each person inside, whatever the car's buttons say.
    pub(super) riders: Vec<Landing>,
    /// The way that it last travelled.
    pub(super) came: Option<Direction>,
    /// The direction of those who have boarded or been answered at this stop.
    pub(super) served: Option<Direction>,
    /// Each hall call that it has answered since it last travelled.
    answered_here: Vec<HallCall>,
    /// Since when [`Self::loading`] has been what it is.
    pub(super) loading_since: Time,
    /// Its doors are open to let everyone out.
    pub(super) evacuates: bool,
    pub(super) condition: Condition,
    /// Its doors have been blocked at this stop, so its riders may give up on it.
    pub(super) was_blocked: bool,
    /// A fire recall or a crash has changed its course, and those who were inside may still be.
    pub(super) is_diverted: bool,
}

impl View {
    pub(super) fn new(building: Arc<Building>) -> Self {
        let cars = building.cars().iter().map(|car| CarView {
            openings: car.openings.clone(),
            state: CarState::idle_at(car.home),
            assignment: Assignment::default(),
            keeps_calls: false,
            latched: CallRow::default(),
            riders: Vec::new(),
            came: None,
            served: None,
            answered_here: Vec::new(),
            loading_since: Time(0.0),
            evacuates: false,
            condition: Condition::Normal,
            was_blocked: false,
            is_diverted: false,
        });
        Self { cars: cars.collect(), building, alighted: 0, has_delays: false, crowd_ends: None }
    }

    pub(super) fn car(&self, car: CarId) -> &CarView {
        &self.cars[car.index()]
    }

    /// Whether several cars may be sent to this button until `time`, or longer.
    pub(super) fn may_have_several_cars(&self, call: HallCall, time: Time) -> bool {
        let crowd_end = self.crowd_ends.as_ref().and_then(|ends| ends.get(&call));
        self.building.has_keypad(call.landing) || crowd_end.is_some_and(|&end| end >= time)
    }

    pub(super) fn update(&mut self, event: Event<'_>, now: Time) {
        match event {
            Event::Assigned(car, assignment) => {
                let car = &mut self.cars[car.index()];
                if assignment.revision > car.assignment.revision {
                    car.assignment.clone_from(assignment);
                    let keeps_them =
                        car.keeps_calls && obeys(car.condition) && assignment.reservation.is_none();
                    car.latched = car.row().filter(|_| keeps_them).collect();
                }
            }
            Event::State(car, state) => {
                let car = &mut self.cars[car.index()];
                let left = car
                    .shown(&car.state)
                    .filter(|_| car.state.doors.admit() && !state.doors.admit());
                if let (Some(call), Some(ends)) = (left, &mut self.crowd_ends) {
                    if state.full {
                        ends.insert(call, Time::NEVER);
                    } else {
                        ends.entry(call).and_modify(|end| *end = end.min(now));
                    }
                }
                car.change(state, now);
            }
            Event::Passed(car, passage) => {
                let car = &mut self.cars[car.index()];
                let here = car.landing();
                match passage.step {
                    Step::Nobody => {}
                    Step::Boards(floor) => {
                        car.riders.push(floor);
                        car.served = self.building.direction(here, floor);
                    }
                    Step::Leaves => {
                        let is_there = car.riders.iter().position(|&floor| floor == here);
                        let first = (car.lets_anyone_out() && !car.riders.is_empty()).then_some(0);
                        if let Some(rider) = is_there.or(first) {
                            self.alighted += usize::from(car.riders.remove(rider) == here);
                        }
                    }
                }
            }
            Event::Door(car, DoorEvent::Opened { evacuate, .. }) => {
                self.cars[car.index()].evacuates = evacuate
            }
            Event::Condition(car, condition) => {
                let car = &mut self.cars[car.index()];
                car.was_blocked |= condition == Condition::BlockedDoors;
                car.condition = condition;
                car.latched = car.latched.iter().filter(|_| obeys(condition)).collect();
            }
            Event::Crashed(car) => {
                let car = &mut self.cars[car.index()];
                (car.condition, car.latched) = (Condition::Normal, CallRow::default());
                (car.assignment, car.served, car.is_diverted) = (Assignment::default(), None, true);
                (car.state.doors, car.state.mode) = (Doors::Closed, Mode::OutOfService);
            }
            _ => {}
        }
    }
}

impl CarView {
    /// The landing at which it stands, or can next stop.
    pub(super) fn landing(&self) -> Landing {
        self.openings.front(self.state.next_level)
    }

    pub(super) fn shown(&self, state: &CarState) -> Option<HallCall> {
        shown(&self.openings, state)
    }

    /// The hall calls that it holds and has not answered.
    pub(super) fn row(&self) -> impl Iterator<Item = HallCall> {
        let calls = self.assignment.hall_calls.iter();
        let assigned =
            calls.filter(|(id, _)| !self.state.answered.contains(id)).map(|&(_, call)| call);
        (self.latched | assigned.collect()).iter()
    }

    /// The hall calls that `next` is the first state to list as answered.
    pub(super) fn answers(&self, next: &CarState) -> impl Iterator<Item = HallCall> {
        let is_new = |id| next.answered.contains(id) && !self.state.answered.contains(id);
        self.assignment.hall_calls.iter().filter(move |(id, _)| is_new(id)).map(|&(_, call)| call)
    }

    /// Whether riders may leave at a floor that is not theirs.
    pub(super) fn lets_anyone_out(&self) -> bool {
        self.evacuates || self.was_blocked
    }

    /// Whether it has answered this call more than once, and has yet to leave.
    pub(super) fn is_held_by(&self, call: HallCall) -> bool {
        self.answered_here.iter().filter(|&&answered| answered == call).count() > 1
    }

    /// The call whose people may board now.
    pub(super) fn loading(&self) -> Option<HallCall> {
        self.shown(&self.state).filter(|_| self.state.doors.admit() && !self.state.full)
    }

    fn change(&mut self, next: &CarState, now: Time) {
        let answered = self.answers(next).next();
        if next.travelling().is_some() {
            self.answered_here.clear();
        }
        self.answered_here.extend(answered);
        let opened_for = self.shown(next).filter(|_| next.doors.admit() && !next.full);
        opened_for.into_iter().chain(answered).for_each(|call| _ = self.latched.remove(call));
        let way = answered.map(|call| call.direction);
        self.served = way.or(self.served).filter(|_| next.doors.admit());
        self.was_blocked &= next.doors.admit() || self.condition == Condition::BlockedDoors;
        self.came = next.moving.or(self.came);
        let is_settled = self.riders.is_empty() && next.car_calls.is_empty();
        self.is_diverted = next.mode == Mode::FireRecall || self.is_diverted && !is_settled;
        let was_loading = self.loading();
        self.state.clone_from(next);
        if self.loading() != was_loading {
            self.loading_since = now;
        }
    }
}

fn obeys(condition: Condition) -> bool {
    matches!(condition, Condition::Normal | Condition::BlockedDoors | Condition::Stall)
}

/// The call under a car's lantern, at the floor where it is or can next stop.
pub(crate) fn shown(openings: &Openings, state: &CarState) -> Option<HallCall> {
    state.lantern.map(|way| HallCall::new(openings.front(state.next_level), way))
}
