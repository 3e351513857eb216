//! Notices a car that is connected and getting nowhere, and lets it back when it recovers.

use hoistway_model::{Assignment, CarSpec, CarState, Direction, Doors, Floor, Time};

/// How long a car may be overdue before its hall calls go to others.
const GRACE_S: f64 = 10.0;
/// The pauses between trial moves double from the first to the longest.
const FIRST_PAUSE_S: f64 = 5.0;
const LONGEST_PAUSE_S: f64 = 60.0;

#[derive(Debug)]
pub(super) enum Watchdog {
    /// The car has no work, or is not in service.
    Resting,
    /// It must show some progress within `allowed_s` of `since`.
    Watching {
        since: Time,
        allowed_s: f64,
    },
    Stuck(Stuck),
}

#[derive(Debug)]
pub(super) struct Stuck {
    symptom: Symptom,
    /// The floor that it has been asked to run to, to show that it can.
    trial: Option<Floor>,
    /// When the trial, or else the pause, ends.
    until: Time,
    pause_s: f64,
}

#[derive(Clone, Copy, Debug)]
enum Symptom {
    DoorsStayOpen,
    StandsStill,
    /// It moves well enough, so only obeying a trial shows that it has recovered.
    PassesCalls,
}

impl Watchdog {
    pub(super) fn is_stuck(&self) -> bool {
        matches!(self, Self::Stuck(_))
    }

    /// Where a stuck car is to run to.
    pub(super) fn trial(&self) -> Option<Floor> {
        if let Self::Stuck(stuck) = self { stuck.trial } else { None }
    }

    pub(super) fn next_wake(&self) -> Time {
        match self {
            Self::Resting => Time::NEVER,
            Self::Watching { since, allowed_s } => *since + (allowed_s + GRACE_S),
            Self::Stuck(stuck) => stuck.until,
        }
    }

    /// Starts or stops the clock. A change of work does not restart it.
    pub(super) fn expect(&mut self, has_work: bool, spec: &CarSpec, state: &CarState, now: Time) {
        match self {
            Self::Resting if has_work => {
                *self = Self::Watching { since: now, allowed_s: allowed_s(spec, state) }
            }
            Self::Watching { .. } if !has_work => *self = Self::Resting,
            _ => {}
        }
    }

    /// Takes in a change of state, made under `assignment` as far as we know.
    pub(super) fn observe(
        &mut self,
        spec: &CarSpec,
        (old, new): (&CarState, &CarState),
        assignment: &Assignment,
        now: Time,
    ) {
        match self {
            Self::Watching { .. } if passed_a_call(old, new, assignment) => {
                *self = Self::stuck(Symptom::PassesCalls, now);
            }
            Self::Watching { .. } if progressed(old, new) => {
                *self = Self::Watching { since: now, allowed_s: allowed_s(spec, new) };
            }
            Self::Watching { allowed_s: allowed, .. } => {
                *allowed = allowed.max(allowed_s(spec, new))
            }
            Self::Stuck(stuck) if stuck.has_recovered(old, new) => *self = Self::Resting,
            Self::Resting | Self::Stuck(_) => {}
        }
    }

    /// Does what is due at [`Self::next_wake`].
    pub(super) fn wake(&mut self, spec: &CarSpec, state: &CarState, now: Time) {
        let Self::Stuck(stuck) = self else {
            let is_shut = state.doors == Doors::Closed;
            *self = Self::stuck(
                if is_shut { Symptom::StandsStill } else { Symptom::DoorsStayOpen },
                now,
            );
            return;
        };
        // A car with car calls shows what it can do without being asked.
        let neighbour =
            Direction::BOTH.into_iter().find_map(|way| spec.serves.next(state.next_floor, way));
        stuck.trial = neighbour.filter(|_| stuck.trial.is_none() && state.car_calls.is_empty());
        if let Some(floor) = stuck.trial {
            let move_s = spec.doors.cycle_s()
                + spec.motion.delay_s(true)
                + spec.flight(state.next_floor, floor).arrive_s;
            stuck.until = now + (move_s + GRACE_S);
        } else {
            stuck.pause_s = LONGEST_PAUSE_S.min(2.0 * stuck.pause_s);
            stuck.until = now + stuck.pause_s;
        }
    }

    fn stuck(symptom: Symptom, now: Time) -> Self {
        Self::Stuck(Stuck {
            symptom,
            trial: None,
            until: now + FIRST_PAUSE_S,
            pause_s: FIRST_PAUSE_S,
        })
    }
}

impl Stuck {
    fn has_recovered(&self, old: &CarState, new: &CarState) -> bool {
        let is_at = |floor| new.moving.is_none() && new.next_floor == floor;
        let fault_cleared = !old.faults.is_empty() && new.faults.is_empty();
        fault_cleared
            || self.trial.is_some_and(is_at)
            || match self.symptom {
                Symptom::DoorsStayOpen => new.doors == Doors::Closed,
                Symptom::StandsStill => new.floor() != old.floor(),
                Symptom::PassesCalls => false,
            }
    }
}

/// Doors that begin to close and open again, over and over, are no progress. Nor is a load that
/// trembles by less than a person.
fn progressed(old: &CarState, new: &CarState) -> bool {
    let load = |state: &CarState| state.load_percent.unwrap_or_default();
    (old.next_floor, old.moving, old.braking) != (new.next_floor, new.moving, new.braking)
        || old.car_calls != new.car_calls
        || old.doors != Doors::Closed && new.doors == Doors::Closed
        || new.doors.admit() && (load(new) - load(old)).abs() > 0.05
        || new.answered.iter().any(|id| !old.answered.contains(id))
}

/// The longest that a sound car in this state could take to show progress.
fn allowed_s(spec: &CarSpec, state: &CarState) -> f64 {
    let doors = &spec.doors;
    if state.moving.is_some() {
        let (floor_s, lost_s) = spec.cruise_s();
        let flight_s = spec.flight(state.floor(), state.next_floor).arrive_s;
        return spec.motion.delay_s(true) + flight_s.max(floor_s + lost_s);
    }
    // Without a load to watch, a whole carful might be leaving and another boarding.
    let unseen = if state.load_percent.is_some() { 1 } else { 2 * spec.capacity };
    match state.doors {
        Doors::Closed => spec.motion.delay_s(true),
        _ => doors.cycle_s() + f64::from(unseen) * doors.transfer_s,
    }
}

/// Whether the car went by a call that it held, had room for, and said that it could stop for.
fn passed_a_call(old: &CarState, new: &CarState, assignment: &Assignment) -> bool {
    let could_stop = old.revision == assignment.revision && !old.braking && !old.full && !new.full;
    could_stop
        && new.accepts_hall_calls
        && assignment.hall_calls.iter().any(|(id, call)| {
            old.moving == Some(call.direction)
                && old.next_floor == call.floor
                && new.next_floor.is_beyond(call.floor, call.direction)
                && !new.answered.contains(id)
        })
}

#[cfg(test)]
mod tests;
