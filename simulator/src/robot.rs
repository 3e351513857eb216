//! A client that reserves a car, rides it to another floor, and releases it.

use hoistway_group::{Booking, Client, Command, Reply, Stage, Standing};
use hoistway_model::{Building, Landing, Time};
use rand::{RngExt, SeedableRng, seq::IteratorRandom};
use rand_pcg::Pcg64;

/// How long it takes to get in, and again to get out.
pub const DOORWAY_S: f64 = 15.0;
/// How often it renews its lease, and so learns how things stand.
const RENEWAL_PERIOD_S: f64 = 0.5;
/// Keeps these random numbers apart from the traffic's, which come from the same seed.
const STREAM: u64 = u64::from_be_bytes(*b"robots  ");

/// A ride in a reserved car.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RobotTrip {
    /// When the car is asked for.
    pub at: Time,
    /// Where the robot is.
    pub origin: Landing,
    /// Where it is going.
    pub destination: Landing,
    /// Whether its reservation is urgent.
    pub is_urgent: bool,
}

/// How far one such ride has come.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct RobotOutcome {
    /// Until its car stood open for it.
    pub wait_s: Option<f64>,
    /// Whether it has got out at its destination.
    pub is_completed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Step {
    Asking,
    Waiting,
    Entering { until: Time },
    Riding,
    Leaving { until: Time },
    Done,
}

/// One robot, on one trip.
#[derive(Clone, Debug)]
pub struct Robot {
    /// Its name for its reservation.
    pub session: String,
    /// What it asks for.
    pub booking: Booking,
    pub(crate) trip: RobotTrip,
    step: Step,
    /// When it makes its next request.
    pub next_wake: Time,
    pub(crate) outcome: RobotOutcome,
}

impl RobotTrip {
    /// Trips at random times before `until`, at this mean rate. Half go from the main entrance to
    /// any floor, and half come from one.
    pub fn draw(
        building: &Building,
        per_hour: f64,
        is_urgent: bool,
        until: Time,
        seed: u64,
    ) -> Vec<Self> {
        let rng = &mut Pcg64::seed_from_u64(seed ^ STREAM);
        let (entrance, mut at) = (building.main_entrance(), Time(0.0));
        let next = || {
            at = at + -3600.0 / per_hour * (1.0 - rng.random::<f64>()).ln();
            let other =
                building.landings().filter(|&to| building.connects(entrance, to)).choose(rng)?;
            let (origin, destination) =
                if rng.random() { (entrance, other) } else { (other, entrance) };
            (at < until).then_some(Self { at, origin, destination, is_urgent })
        };
        std::iter::from_fn(next).collect()
    }
}

impl Robot {
    /// It has yet to ask for its car.
    pub fn new(number: usize, trip: RobotTrip) -> Self {
        let RobotTrip { origin, destination, is_urgent, .. } = trip;
        Self {
            session: format!("robot {number}"),
            booking: Booking { destination: Some(destination), is_urgent, ..Booking::at(origin) },
            step: Step::Asking,
            next_wake: trip.at,
            outcome: RobotOutcome::default(),
            trip,
        }
    }

    /// Who it is to the group.
    pub fn client(&self) -> Client<'_> {
        Client { name: "", session: &self.session }
    }

    pub(crate) fn has_started(&self) -> bool {
        self.step != Step::Asking
    }

    /// Whether it makes no more requests.
    pub fn is_done(&self) -> bool {
        self.step == Step::Done
    }

    /// It makes no more requests, and releases nothing.
    pub fn stop(&mut self) {
        (self.step, self.next_wake) = (Step::Done, Time::NEVER);
    }

    /// Its next request.
    pub fn ask(&mut self, now: Time) -> Command {
        self.next_wake = now + RENEWAL_PERIOD_S;
        if matches!(self.step, Step::Entering { until } if until <= now) {
            self.step = Step::Riding;
        }
        let session = self.session.clone();
        match self.step {
            Step::Asking => Command::Reserve(session, self.booking),
            Step::Leaving { until } if until <= now => Command::Release(session),
            step => {
                Command::Renew(session, (step == Step::Riding).then_some(self.trip.destination))
            }
        }
    }

    /// Takes the reply, and how its reservation stands. It gives up if it was refused, or if that has ended.
    pub fn hear(&mut self, reply: Option<Reply>, standing: Standing, now: Time) {
        let has_released = matches!(self.step, Step::Leaving { until } if until <= now);
        self.outcome.is_completed = has_released && reply.is_some_and(|reply| reply.is_change);
        let (Some(_), Standing::Open(open)) = (reply, standing) else { return self.stop() };
        let until = now + DOORWAY_S;
        self.step = match (self.step, open.stage) {
            (Step::Asking | Step::Waiting, Stage::Ready) => {
                self.outcome.wait_s = Some(now - self.trip.at);
                Step::Entering { until }
            }
            (Step::Asking, _) => Step::Waiting,
            (Step::Riding, Stage::Ready) => Step::Leaving { until },
            (step, _) => step,
        };
    }
}
