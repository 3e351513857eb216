//! What the engine needs of a controller.

use hoistway_group::{Cause, Ending, Group, Output, Resume};
use hoistway_model::{
    Abilities, Assignment, CallId, CarId, CarState, Condition, DestinationCall, HallCall, Landing,
    LandingSet, Time,
};
use hoistway_passengers::{Answer, Ticket};

/// Something that reaches the cars or the crowd from outside them.
#[derive(Clone, Debug, PartialEq)]
pub enum Effect {
    /// A car gets an assignment.
    Assign(CarId, Assignment),
    /// A car gets a defect or a mode, or loses it.
    Condition(CarId, Condition),
    /// A car finds a controller, or gives up waiting for one.
    Controlled(CarId, bool),
    /// A car's stream has ended or fallen silent.
    Silent(CarId),
    /// Someone with no right to a locked floor presses a button in a car.
    Pressed(CarId, Landing),
    /// A car's agent dies, with the riders inside.
    Crash(CarId),
    /// A new agent takes over a car whose agent died.
    Restart(CarId, Resume),
    /// Fire recall is over. Those who still wait see that their lamps are dark.
    RecallLifted,
    /// Those who wait at this button see that its lamp is dark.
    Dark(HallCall),
    /// The landings are shown the locks.
    Locked {
        /// The floors that are locked.
        floors: LandingSet,
        /// Those that people's badges open.
        badges: LandingSet,
    },
    /// A keypad gives its answer.
    Answer(Ticket, Answer),
    /// The displays show a destination call's car, and why it has just lost one if it has.
    Promised(CallId, Option<CarId>, Option<Cause>),
    /// They show that a destination call has ended.
    Ended(CallId, Ending),
    /// They show afresh that these destination calls are open, and no others.
    Displayed(Vec<(CallId, Option<CarId>)>),
}

impl Effect {
    /// What the cars or the crowd get to see of something that a group puts out.
    pub fn of(output: Output) -> Option<Self> {
        match output {
            Output::Assign(car, assignment) => Some(Self::Assign(car, assignment)),
            Output::Promised { id, car, broken } => Some(Self::Promised(id, car, broken)),
            Output::Ended(id, ending) => Some(Self::Ended(id, ending)),
            _ => None,
        }
    }
}

/// A controller on the virtual clock, with whatever lies between it and the building. It is told
/// only what a real one would know.
pub trait Controller {
    /// Someone pressed a hall button. Says whether the press was accepted.
    fn press(&mut self, call: HallCall, is_priority: bool, now: Time) -> bool;

    /// Someone keyed in a destination call. Gives the answer, unless that comes as an [`Effect`].
    fn key_in(&mut self, ticket: Ticket, call: DestinationCall, now: Time) -> Option<Answer>;

    /// Says what a car can do, before it first reports.
    fn introduce(&mut self, car: CarId, abilities: Abilities, now: Time);

    /// A car sent its state.
    fn report(&mut self, car: CarId, state: CarState, now: Time);

    /// Does all that is due, planning included.
    fn settle(&mut self, now: Time);

    /// The next thing to happen to a car or the crowd.
    fn poll_effect(&mut self) -> Option<Effect>;

    /// When [`Self::settle`] next has something to do.
    fn next_wake(&self) -> Time;

    /// When it last did work that nobody on a landing could see. The run's patience starts no earlier.
    fn busy_until(&self) -> Time {
        Time(0.0)
    }

    /// When the last errand begins that the run must go on for without the crowd, such as a robot's ride.
    fn last_errand(&self) -> Option<Time> {
        None
    }
}

/// What a keypad shows for a destination call, or for none.
pub fn answer(call: Option<CallId>, group: &Group) -> Answer {
    let open = call.and_then(|id| group.promise(id));
    open.map_or(Answer::Failed, |open| Answer::Accepted(open.id(), open.car))
}
