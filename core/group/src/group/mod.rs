//! The group state machine: presses, car reports and the time go in; assignments come out.
//!
//! It does not search. When a plan is due it hands out a snapshot, and it takes the decision back
//! later, so that a live controller can search on another thread. A destination call needs no
//! search, and gets its car at once.

mod calls;
mod candidates;
mod cars;
mod crowds;
mod journal;
mod locks;
mod member;
mod plan;
mod priority;
mod promises;
mod requests;
mod reservations;
#[cfg(test)]
#[path = "../rig.rs"]
pub(crate) mod rig;
mod saved;
mod status;
mod stops;
mod stuck_buttons;

use std::{collections::VecDeque, sync::Arc};

use hoistway_dispatch::{Allocator, Demand, Forecast, Settings, Turning};
use hoistway_journal::{Event, Kind};
use hoistway_model::{
    Assignment, Building, CallError, CallId, CarId, CarSet, HallCall, LandingSet, Level, Mode,
    Revision, Time,
};
use hoistway_store::Acts;

use self::{
    calls::Calls,
    crowds::Crowd,
    journal::{Journal, mode_in_words},
    locks::Locks,
    member::Member,
    priority::PriorityShare,
    promises::{Promises, Turnouts},
    reservations::Reservations,
    saved::Misfits,
    stuck_buttons::StuckButtons,
};
pub use self::{
    promises::{Cause, Ending, MAX_CALLS_FROM_A_LANDING, MAX_DESTINATION_CALLS, Sender},
    reservations::{
        Booking, Client, DEFAULT_LEASE_WALL_S, End, LAST_CAR_S, LEASES_WALL_S, ReservationStatus,
        Stage, Standing,
    },
    status::{Availability, CallStatus, CarStatus, PromiseStatus, Status},
};
use crate::cars::{load, repeats, track, visit, watchdog};

/// How often each side of a car's stream repeats itself, in wall time.
pub const HEARTBEAT_S: f64 = 0.5;
/// How long a silent peer is given before it counts as gone, in wall time.
pub const SILENCE_S: f64 = 1.5;
const CENTURY_S: f64 = 100.0 * 365.0 * 86_400.0;

/// What sets one run of a controller apart from the runs before it.
#[derive(Clone, Copy, Debug)]
pub struct GroupSetup {
    /// Greater than that of any earlier run.
    pub epoch: u64,
    /// Greater than any call id or revision number that an earlier run gave out.
    pub first_id: u64,
    /// Building seconds in a wall second.
    pub time_scale: f64,
    /// Whether cars send heartbeats, so that silence means that one is gone.
    pub heartbeats: bool,
    /// Whether no other controller can have taken over, so that a later epoch is no successor's.
    pub is_alone: bool,
}

impl GroupSetup {
    /// A building time in wall seconds, on a clock that is as steady as building time.
    pub fn wall_s(&self, time: Time) -> f64 {
        time.0 / self.time_scale
    }

    /// The reverse, for a stored time. One that makes no sense is brought into the last century.
    fn time_at(&self, wall_s: f64, now: Time) -> Time {
        Time(wall_s * self.time_scale).max(now + -CENTURY_S * self.time_scale).min(now)
    }
}

/// Why the group will not do as it was asked. Nothing has changed.
#[derive(Debug, thiserror::Error)]
pub enum Refusal {
    /// The request makes no sense in this building.
    #[error(transparent)]
    Invalid(#[from] CallError),
    /// Nobody may be left waiting at a lit button in a fire.
    #[error("the group is in fire recall, and takes no calls until that is lifted")]
    FireRecall,
    /// The trip goes to the floor with this label, and is not authorised.
    #[error("floor {0:?} is locked, and the trip is not authorised")]
    Locked(String),
    /// Another instance holds the car, and is still heard from.
    #[error("car {0:?} is held by another instance that is still sending heartbeats")]
    Claimed(String),
    /// A request id came before with another call.
    #[error("was already used for a different call")]
    ReusedId,
    /// So many of these are open.
    #[error("past the limit of {0} open {1}; try again in a few seconds")]
    TooMany(usize, String),
    /// Someone else placed the destination call.
    #[error("only the certificate that placed a destination call, or an operator, may cancel it")]
    NotTheSender,
    /// Someone else made the reservation.
    #[error("the reservation was made under another certificate")]
    NotTheHolder,
    /// A reservation of that name is open, and is not the same.
    #[error(
        "another reservation is open under this session; renew or release that one, or use another name"
    )]
    SessionInUse,
    /// No car that would do can be reserved.
    #[error("{0} in its hello that it can be reserved")]
    NoAbleCar(String),
    /// The car with this id has come for the holder of a reservation.
    #[error("car {0:?} is reserved, and goes only where its holder sends it")]
    Reserved(String),
    /// The car with this id is in a mode that allows no calls.
    #[error("car {0:?} is in {mode} mode, and takes no calls", mode = mode_in_words(*.1))]
    InMode(String, Mode),
    /// An operator has taken out the car with this id, and it shows no sign of a rider.
    #[error("car {0:?} is out of the group, and nobody is known to be in it")]
    OutOfGroup(String),
}

/// A press that was accepted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Placed {
    /// The lighting that it started or joined, or the destination call.
    pub id: CallId,
    /// Whether the button was lit before, or the destination call is a retry.
    pub already_lit: bool,
}

/// Where a car left off, for an agent that has forgotten.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Resume {
    /// Where it was last seen.
    pub level: Level,
    /// The car calls that it had then, unless its mode allowed none.
    pub car_calls: LandingSet,
}

/// A hall call that a car has answered.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ServedCall {
    /// The lighting.
    pub id: CallId,
    /// The button.
    pub call: HallCall,
    /// The car that opened for it.
    pub car: CarId,
    /// When the button was lit.
    pub lit_at: Time,
    /// When the answer arrived.
    pub answered_at: Time,
}

/// Something for the driver to act on.
#[derive(Clone, Debug, PartialEq)]
pub enum Output {
    /// Send this car its new assignment.
    Assign(CarId, Assignment),
    /// A car came for a button call or a destination call.
    Served(ServedCall),
    /// A call was moved from one car to another.
    Reassigned(HallCall),
    /// A destination call has been given a car, or has lost the one that it had, or both.
    Promised {
        /// The call.
        id: CallId,
        /// Its car now.
        car: Option<CarId>,
        /// Why it has lost one, if it just has.
        broken: Option<Cause>,
    },
    /// A destination call has ended.
    Ended(CallId, Ending),
    /// The reservation of this session has ended.
    ReservationEnded(String, End),
    /// A car has been found stuck, or with `false` has recovered.
    Stuck(CarId, bool),
    /// A hall button has been found to press itself, or with `false` has recovered.
    StuckButton(HallCall, bool),
}

/// One lift group: its lit buttons, its cars, and what each car has been told.
///
/// A driver makes it with [`Group::new`], and gives it what the store held with
/// [`Group::restore`]. It does that again if the store is read late. It repeats these steps:
///
/// 1. It passes on one event, with the time, which must never go back:
///    - from a panel or an operator: [`Group::place`], [`Group::press`],
///      [`Group::cancel`], [`Group::key_in`], [`Group::withdraw`],
///      [`Group::request_car_call`], [`Group::set_in_group`], [`Group::set_locked`] or
///      [`Group::set_fire_recall`];
///    - from a client that wants a car to itself: [`Group::reserve`], [`Group::renew`] or
///      [`Group::release`];
///    - from a car: [`Group::connect`] and [`Group::set_abilities`], then [`Group::report`] for
///      each state, and at last [`Group::disconnect`];
///    - from the clock: [`Group::advance`], when [`Group::next_wake`] has come.
/// 2. It hands the store what [`Group::poll_save`] gives, and now and then [`Group::save_demand`].
///    Only the reply to a request waits for the write. The next steps do not.
/// 3. If [`Group::poll_snapshot`] gives a snapshot, it has a dispatcher decide, and hands the
///    decision to [`Group::apply`]. Other events may come in between.
/// 4. It empties [`Group::poll_output`], and sends each assignment to its car. A car that has just
///    connected is sent [`Group::assignment`].
/// 5. If it has called [`Group::keep_journal`], it records what [`Group::take_events`] gives.
///
/// [`Lockstep`](crate::Lockstep) does the planning for a driver that needs no store or threads.
#[derive(Debug)]
pub struct Group {
    building: Arc<Building>,
    setup: GroupSetup,
    turning: Turning,
    last_move_s: f64,
    sends_extra_cars: bool,
    calls: Calls,
    promises: Promises,
    reservations: Reservations,
    allocator: Allocator,
    turnouts: Turnouts,
    priority_share: PriorityShare,
    stuck_buttons: StuckButtons,
    crowds: Vec<Crowd>,
    members: Vec<Member>,
    /// The cars in service, as of the latest assignments.
    available: CarSet,
    demand: Demand,
    forecast: (Arc<Forecast>, Time),
    fire_recall: bool,
    locks: Locks,
    acts: Acts,
    misfits: Misfits,
    /// The latest revision number. The epoch is kept for each car.
    revision_number: u64,
    plan_due: bool,
    save_due: bool,
    outputs: VecDeque<Output>,
    journal: Option<Box<Journal>>,
}

impl Group {
    /// A group with no calls, and no car connected.
    pub fn new(building: Arc<Building>, settings: &Settings, setup: GroupSetup, now: Time) -> Self {
        let revision = Revision { epoch: setup.epoch, number: setup.first_id };

        Self {
            setup,
            turning: settings.turning(),
            last_move_s: settings.last_move_s(),
            sends_extra_cars: settings.sends_extra_cars(),
            calls: Calls::new(&building, setup),
            promises: Promises::new(now),
            reservations: Reservations::default(),
            allocator: Allocator::new(building.clone(), settings),
            turnouts: Turnouts::default(),
            priority_share: PriorityShare::default(),
            stuck_buttons: StuckButtons::new(setup),
            crowds: Vec::new(),
            members: building.cars().iter().map(|spec| Member::new(spec, revision, now)).collect(),
            available: CarSet::default(),
            demand: Demand::new(building.clone(), now),
            forecast: (Arc::new(Forecast::unlearnt(&building)), now),
            fire_recall: false,
            locks: Locks::default(),
            acts: Acts::default(),
            misfits: Misfits::default(),
            revision_number: revision.number,
            plan_due: false,
            save_due: false,
            outputs: VecDeque::new(),
            journal: None,
            building,
        }
    }

    /// The group's floors and cars.
    pub fn building(&self) -> &Arc<Building> {
        &self.building
    }

    /// Lights the button. Pressing a lit one makes no second call, so callers may retry freely.
    pub fn place(&mut self, call: HallCall, now: Time) -> Result<Placed, Refusal> {
        self.building.check_call(call)?;
        self.check_open()?;
        let placed = self.calls.press(call, now);
        if !placed.already_lit {
            self.priority_share.count_call();
            self.plan_due = true;
        }
        self.save_due = true;
        Ok(placed)
    }

    /// Darkens the button, and says whether it was lit.
    pub fn cancel(&mut self, call: HallCall, now: Time) -> Result<bool, Refusal> {
        self.building.check_call(call)?;
        let was_lit = self.calls.cancel(call);
        if !self.note_end(call, Kind::Cancelled, None, now) {
            self.note(|group| group.at_button(Kind::Cancelled, call).changing(false));
        }
        self.crowds.retain(|crowd| crowd.call != call);
        // Even a dark button may be lit in a store that has not been read yet.
        self.acts.cancelled.insert((self.building.label(call.landing).to_owned(), call.direction));
        self.promise_changed(now);
        Ok(was_lit)
    }

    /// Takes a car out of the group, or puts it back. Out of it, a car serves only its riders.
    pub fn set_in_group(&mut self, car: CarId, in_group: bool, now: Time) {
        let kind = if in_group { Kind::PutBack } else { Kind::TakenOut };
        self.note(|group| {
            Event::new(kind).of_car(group.id(car)).changing(group.is_in_group(car) != in_group)
        });
        self.members[car.index()].set_in_group(self.building.car(car), in_group);
        self.acts.set_cars.insert(self.building.car(car).id.clone());
        self.promise_changed(now);
    }

    /// Starts or lifts fire recall. Starting it ends every call and every reservation.
    pub fn set_fire_recall(&mut self, active: bool, now: Time) {
        self.note_fire_recall(active);
        (self.fire_recall, self.acts.set_fire_recall) = (active, true);
        if active {
            for call in Vec::from_iter(self.lit_calls()) {
                self.note_end(call, Kind::Recalled, None, now);
            }
            self.acts.cancelled_all = true;
            self.calls.cancel_all();
            self.recall_promises(now);
            self.recall_reservations(now);
            self.members.iter_mut().for_each(|member| member.requests.clear());
        }
        self.promise_changed(now);
    }

    /// Goes on with other times for the cars and other settings. The floors and the cars must be
    /// the same, by [`Building::first_difference`].
    pub fn retune(&mut self, building: Arc<Building>, settings: &Settings, now: Time) {
        self.allocator = Allocator::new(building.clone(), settings);
        self.locks.change_file(&self.building, &building);
        self.building = building;
        self.turning = settings.turning();
        self.last_move_s = settings.last_move_s();
        self.sends_extra_cars = settings.sends_extra_cars();
        self.promise_changed(now);
    }

    /// For how long the oldest call has waited, leaving out stuck buttons.
    pub fn oldest_call_s(&self, now: Time) -> Option<f64> {
        let sound = self.calls.iter().filter(|lit| self.stuck_buttons().all(|it| it != lit.call));
        let placed = sound.map(|lit| lit.lit_at).chain(self.promises.iter().map(|it| it.placed_at));
        placed.map(|at| (now - at).max(0.0)).reduce(f64::max)
    }

    /// What the car was last told.
    pub fn assignment(&self, car: CarId) -> &Assignment {
        &self.members[car.index()].assignment
    }

    /// The lit buttons, oldest first.
    pub fn lit_calls(&self) -> impl Iterator<Item = HallCall> {
        self.calls.iter().map(|lit| lit.call)
    }

    /// The buttons that press themselves, by floor and then up before down.
    pub fn stuck_buttons(&self) -> impl Iterator<Item = HallCall> {
        self.stuck_buttons.iter()
    }

    /// How many cars can be given hall calls.
    pub fn cars_in_service(&self) -> usize {
        if self.fire_recall { 0 } else { self.available.len() }
    }

    /// False while an operator has taken the car out.
    pub fn is_in_group(&self, car: CarId) -> bool {
        self.members[car.index()].in_group
    }

    /// Whether the group is in fire recall.
    pub fn is_in_fire_recall(&self) -> bool {
        self.fire_recall
    }

    /// The least that a successor in the same epoch may take as its [`GroupSetup::first_id`].
    pub fn unused_id(&mut self) -> u64 {
        self.calls.new_id().0.max(self.revision_number).wrapping_add(1)
    }

    /// The next thing for the driver to act on.
    pub fn poll_output(&mut self) -> Option<Output> {
        self.outputs.pop_front()
    }

    fn check_open(&self) -> Result<(), Refusal> {
        if self.fire_recall { Err(Refusal::FireRecall) } else { Ok(()) }
    }

    /// Revises, after a change that must outlast a restart.
    fn promise_changed(&mut self, now: Time) {
        self.save_due = true;
        self.revise(now);
    }

    /// Tells the cars at once what no longer stands, and asks for a new plan.
    fn revise(&mut self, now: Time) {
        self.plan_due = true;
        self.tend_reservations(now);
        self.mend_promises(now);
        self.publish(now);
    }
}

#[cfg(test)]
mod tests;
