//! One snapshot in; who answers each call, and each car's plan action by action, out.

mod file;
mod random;

use std::sync::Arc;

use hoistway_dispatch::{Dispatcher, Kind, Leg, MAX_EXACT_CALLS, Route, Settings, Snapshot};
use hoistway_model::{Building, CallMatrix, CarId, CarSpec, Direction, HallCall, Level};

pub use self::{file::read, random::random};
use crate::Refusal;

/// The actions of the car in Gharbi (2024), section 2.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    /// From rest to rest, with any delay in starting or turning.
    Move(Direction),
    /// The doors open, dwell and close.
    Stop,
    /// A rider leaves.
    Unload,
    /// A caller boards, to go this way.
    Load(Direction),
}

/// One action of a car's plan.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Step {
    /// What the car does.
    pub action: Action,
    /// Where it is afterwards.
    pub level: Level,
    /// When it begins.
    pub start_s: f64,
    /// How long it takes.
    pub duration_s: f64,
}

/// One call, its car, and when that car's doors begin to open for it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Answer {
    /// The button.
    pub call: HallCall,
    /// The car in whose row it is.
    pub car: CarId,
    /// Counts known stops only.
    pub arrival_s: f64,
}

/// What a dispatcher makes of a snapshot.
#[derive(Clone, Debug)]
pub struct Solution {
    /// Under the chosen objective.
    pub cost: f64,
    /// Who answers what.
    pub matrix: CallMatrix,
    /// In the order of the snapshot's calls.
    pub answers: Vec<Answer>,
    /// For each car, its plan.
    pub plans: Vec<Vec<Step>>,
}

/// Asks the dispatcher, with no deadline.
pub fn solve(
    building: &Arc<Building>,
    snapshot: &Snapshot,
    settings: &Settings,
) -> Result<Solution, Refusal> {
    let calls = snapshot.calls.len();
    if settings.dispatcher == Kind::Exact && calls > MAX_EXACT_CALLS {
        return Err(Refusal(format!(
            "exact solves up to {MAX_EXACT_CALLS} calls, and this snapshot has {calls}; use ga or sa"
        )));
    }
    let mut dispatcher = Dispatcher::new(building.clone(), settings);
    let holders = dispatcher.decide(snapshot, &|| false).holders;
    let matrix = snapshot.matrix(&holders);
    let route = |car: CarId| {
        Route::new(building.car(car), &snapshot.cars[car.index()], matrix[car], settings.turning())
    };
    let answers = snapshot.calls.iter().zip(&holders).filter_map(|(lit, &car)| {
        let stop = route(car).find(|stop| stop.answers() == Some(lit.call))?;
        Some(Answer { call: lit.call, car, arrival_s: stop.arrival_s })
    });
    Ok(Solution {
        cost: dispatcher.cost(snapshot, &holders),
        answers: answers.collect(),
        plans: building.car_ids().map(|car| plan(building.car(car), route(car))).collect(),
        matrix,
    })
}

fn plan(spec: &CarSpec, mut route: Route<'_>) -> Vec<Step> {
    let mut steps: Vec<Step> = Vec::new();
    while let Some(leg) = route.next_leg() {
        let mut start_s = steps.last().map_or(0.0, |last| last.start_s + last.duration_s);
        let (level, actions) = match leg {
            Leg::Flight { to, way, arrival_s, .. } => {
                (to, [Some((Action::Move(way), arrival_s - start_s)), None, None])
            }
            Leg::Stop(stop) => {
                let transfer_s = spec.doors.transfer_s;
                let unload = stop.sets_down.then_some((Action::Unload, transfer_s));
                let load = stop.answers().map(|call| (Action::Load(call.direction), transfer_s));
                (stop.level, [Some((Action::Stop, spec.doors.cycle_s())), unload, load])
            }
        };
        for (action, duration_s) in actions.into_iter().flatten() {
            steps.push(Step { action, level, start_s, duration_s });
            start_s += duration_s;
        }
    }
    steps
}
