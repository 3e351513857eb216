//! Notices a car that is connected and getting nowhere, and lets it back when it recovers.

mod passing;
mod progress;

use hoistway_model::{Assignment, CarSpec, CarState, Direction, Doors, Level, Time};

pub(crate) use self::passing::goes_by;
use self::{passing::Notice, progress::Progress};

/// How long a car may be overdue before its hall calls go to others.
const GRACE_S: f64 = 10.0;
/// The pauses between trial moves double from the first to the longest.
const FIRST_PAUSE_S: f64 = 5.0;
const LONGEST_PAUSE_S: f64 = 60.0;

/// Two states of a car, one after the other, and what the group makes of its sensors.
#[derive(Clone, Copy)]
pub(crate) struct Change<'a> {
    pub(crate) old: &'a CarState,
    pub(crate) new: &'a CarState,
    /// The settled load in people, before and after.
    pub(crate) loads: [Option<f64>; 2],
    /// How many people could pass without changing it.
    pub(crate) blur: f64,
    pub(crate) tells_of_braking: bool,
}

/// What a car in service has to do.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Task {
    ServeCalls,
    /// It has no calls. But while it stands open, it answers every call at its landing.
    ShutDoors,
}

#[derive(Debug)]
pub(crate) enum Watchdog {
    /// The car has nothing to do, or is not in service.
    Resting,
    Watching(Watching),
    Stuck(Stuck),
}

#[derive(Debug)]
pub(crate) struct Watching {
    task: Task,
    /// It must show some progress within `allowed_s` of `since`.
    since: Time,
    allowed_s: f64,
    /// It has had more time than that, for people who may be trickling in unseen.
    is_lingering: bool,
    progress: Progress,
    notice: Notice,
    /// Some cars rest with their doors open. Being asked to run to this floor makes them shut.
    trial: Option<Level>,
}

#[derive(Debug)]
pub(crate) struct Stuck {
    symptom: Symptom,
    /// The level that it has been sent to, to show that it can.
    trial: Option<Level>,
    /// When the trial, or else the pause, ends.
    until: Time,
    pause_s: f64,
}

#[derive(Clone, Copy, Debug)]
enum Symptom {
    DoorsStayOpen,
    /// That includes a car whose doors shut and then open again.
    StandsStill,
    /// It moves well enough, so only obeying a trial shows that it has recovered.
    PassesCalls,
}

impl Watchdog {
    pub(crate) fn is_stuck(&self) -> bool {
        matches!(self, Self::Stuck(_))
    }

    /// Whether it stands open for longer than is usual, though people may still be getting in.
    pub(crate) fn is_lingering(&self) -> bool {
        matches!(self, Self::Watching(Watching { is_lingering: true, .. }))
    }

    /// What is wrong with it, in words, if it is stuck.
    pub(crate) fn symptom(&self) -> Option<&'static str> {
        let Self::Stuck(stuck) = self else { return None };
        Some(match stuck.symptom {
            Symptom::DoorsStayOpen => "its doors stay open",
            Symptom::StandsStill => "it does not move",
            Symptom::PassesCalls => "it goes past its calls",
        })
    }

    /// What it is being watched for.
    pub(crate) fn task(&self) -> Option<Task> {
        if let Self::Watching(watching) = self { Some(watching.task) } else { None }
    }

    /// Where the car is to run to, to show that it can.
    pub(crate) fn trial(&self) -> Option<Level> {
        match self {
            Self::Watching(Watching { task: Task::ShutDoors, trial, .. })
            | Self::Stuck(Stuck { trial, .. }) => *trial,
            Self::Resting | Self::Watching(_) => None,
        }
    }

    pub(crate) fn next_wake(&self) -> Time {
        match self {
            Self::Resting => Time::NEVER,
            Self::Watching(it) if it.is_owed_a_trial() => it.since + it.allowed_s,
            Self::Watching(it) => it.since + (it.allowed_s + GRACE_S),
            Self::Stuck(stuck) => stuck.until,
        }
    }

    /// Gives the car so much longer.
    pub(crate) fn postpone(&mut self, by_s: f64) {
        if let Self::Watching(Watching { since: time, .. })
        | Self::Stuck(Stuck { until: time, .. }) = self
        {
            *time = *time + by_s;
        }
    }

    /// Starts the clock afresh, for a delay that the group itself has caused.
    pub(crate) fn restart(&mut self, now: Time) {
        if let Self::Watching(watching) = self {
            watching.since = watching.since.max(now);
        }
    }

    /// Starts or stops the clock. A change of work does not restart it.
    pub(crate) fn expect(
        &mut self,
        task: Option<Task>,
        spec: &CarSpec,
        state: &CarState,
        now: Time,
    ) {
        match (&mut *self, task) {
            (Self::Resting, Some(task)) => {
                *self = Self::Watching(Watching {
                    task,
                    since: now,
                    allowed_s: allowed_s(spec, state),
                    is_lingering: false,
                    progress: Progress::new(state),
                    notice: Notice::default(),
                    trial: None,
                })
            }
            (Self::Watching(watching), Some(task)) => {
                watching.task = task;
                watching.trial.take_if(|_| state.doors == Doors::Closed);
            }
            (Self::Watching(_), None) => *self = Self::Resting,
            _ => {}
        }
    }

    /// Takes in a change of state, made under `assignment` as far as we know.
    pub(crate) fn observe(
        &mut self,
        spec: &CarSpec,
        change: &Change<'_>,
        assignment: &Assignment,
        now: Time,
    ) {
        match self {
            Self::Watching(watching) => {
                let blurred = if change.new.doors.admit() { change.blur } else { 0.0 };
                let allowed_s = allowed_s(spec, change.new) + blurred * spec.doors.transfer_s;
                if watching.notice.is_ignored(spec, change, assignment) {
                    *self = Self::stuck(Symptom::PassesCalls, now);
                } else if watching.progress.observe(spec, change) {
                    (watching.since, watching.allowed_s) = (now, allowed_s);
                    watching.is_lingering = false;
                } else {
                    watching.allowed_s = watching.allowed_s.max(allowed_s);
                }
            }
            Self::Stuck(stuck) if stuck.has_recovered(change.old, change.new) => {
                *self = Self::Resting
            }
            Self::Resting | Self::Stuck(_) => {}
        }
    }

    /// Does what is due at [`Self::next_wake`].
    pub(crate) fn wake(&mut self, spec: &CarSpec, state: &CarState, now: Time) {
        let trickle_s = trickle_s(spec, state);
        let here = state.next_level;
        let neighbour =
            Direction::BOTH.into_iter().find_map(|way| spec.openings.levels().next(here, way));
        let stuck = match self {
            Self::Stuck(stuck) => stuck,
            Self::Watching(watching) if watching.is_owed_a_trial() => {
                // However late the asking, it has the whole grace in which to obey.
                watching.since = now + -watching.allowed_s;
                return watching.trial = Some(neighbour.unwrap_or(here));
            }
            Self::Watching(watching) if trickle_s > 0.0 && !watching.is_lingering => {
                watching.allowed_s += trickle_s;
                return watching.is_lingering = true;
            }
            Self::Watching(it) if state.doors != Doors::Closed && !it.progress.has_shut() => {
                return *self = Self::stuck(Symptom::DoorsStayOpen, now);
            }
            _ => return *self = Self::stuck(Symptom::StandsStill, now),
        };
        // A car with car calls shows what it can do without being asked.
        stuck.trial = neighbour.filter(|_| stuck.trial.is_none() && state.car_calls.is_empty());
        if let Some(level) = stuck.trial {
            self.try_at(level, spec, state, now);
        } else {
            stuck.pause_s = LONGEST_PAUSE_S.min(2.0 * stuck.pause_s);
            stuck.until = now + stuck.pause_s;
        }
    }

    /// Gives a stuck car the time to reach this level.
    pub(crate) fn try_at(&mut self, level: Level, spec: &CarSpec, state: &CarState, now: Time) {
        let Self::Stuck(stuck) = self else { return };
        let move_s = spec.doors.cycle_s()
            + spec.motion.delay_s(true)
            + spec.flight(state.next_level, level).arrive_s;
        (stuck.trial, stuck.until) = (Some(level), now + (move_s + GRACE_S));
    }

    /// Puts off a trial that has just begun until [`Self::try_at`], since it needs a hall call.
    pub(crate) fn await_call(&mut self) {
        if let Self::Stuck(stuck) = self
            && stuck.trial.take().is_some()
        {
            stuck.until = Time::NEVER;
        }
    }

    pub(crate) fn awaits_call(&self) -> bool {
        matches!(self, Self::Stuck(stuck) if stuck.until == Time::NEVER)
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

impl Watching {
    fn is_owed_a_trial(&self) -> bool {
        self.task == Task::ShutDoors && self.trial.is_none()
    }
}

impl Stuck {
    fn has_recovered(&self, old: &CarState, new: &CarState) -> bool {
        let is_at = |floor| new.moving.is_none() && new.next_level == floor;
        let fault_cleared = !old.faults.is_empty() && new.faults.is_empty();
        fault_cleared
            || self.trial.is_some_and(is_at)
            || match self.symptom {
                Symptom::DoorsStayOpen => new.doors == Doors::Closed,
                Symptom::StandsStill => new.level() != old.level(),
                Symptom::PassesCalls => false,
            }
    }
}

/// The longest that a sound car in this state could take to show progress.
fn allowed_s(spec: &CarSpec, state: &CarState) -> f64 {
    let doors = &spec.doors;
    if state.travelling().is_some() {
        let (floor_s, lost_s) = spec.cruise_s();
        let flight_s = spec.flight(state.level(), state.next_level).arrive_s;
        return spec.motion.delay_s(true) + flight_s.max(floor_s + lost_s);
    }
    let capacity = f64::from(spec.capacity);
    let unseen = match state.load_percent {
        // Without a load to watch, a whole carful might be leaving and another boarding.
        None => 2.0 * capacity,
        // At its last stop everyone leaves, and some cars weigh only as they start.
        Some(percent) if state.car_calls.is_empty() => {
            1.0 + (percent.min(100.0) / 100.0 * capacity).round()
        }
        Some(_) => 1.0,
    };
    match state.doors {
        Doors::Closed => spec.motion.delay_s(true),
        _ => doors.cycle_s() + unseen * doors.transfer_s,
    }
}

/// How much longer people could keep a car that cannot weigh at its landing. Each may come as the dwell
/// ends, and start it again, for a floor that is lit already.
fn trickle_s(spec: &CarSpec, state: &CarState) -> f64 {
    if state.load_percent.is_some() || state.doors == Doors::Closed || state.car_calls.is_empty() {
        return 0.0;
    }
    let room = (spec.capacity as usize).saturating_sub(state.car_calls.len());
    room as f64 * spec.doors.dwell_s
}

#[cfg(test)]
impl<'a> Change<'a> {
    /// Of a car in the rig's building, whose sensors are ideal.
    fn of(old: &'a CarState, new: &'a CarState) -> Self {
        let capacity = f64::from(crate::rig::CAPACITY);
        let loads = [old, new].map(|state| state.load_percent.map(|it| it / 100.0 * capacity));
        Self { old, new, loads, blur: 0.0, tells_of_braking: true }
    }
}

#[cfg(test)]
mod tests;
