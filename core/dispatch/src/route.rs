//! The stops that a car is known to have ahead of it, in the order in which it will make them.

use hoistway_model::{CallRow, CarSpec, Direction, HallCall, Landing, Level, Work};

use crate::{CarView, Party, Phase};

/// Where a car reverses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Turning {
    /// After the last call in its direction.
    AfterLastCall,
    /// Only at the last floor that it serves.
    AtShaftEnd,
}

/// One opening of the doors.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stop {
    /// Where the car stands.
    pub level: Level,
    /// The landing on which it opens.
    pub landing: Landing,
    /// The direction that the car shows there.
    pub lantern: Option<Direction>,
    /// Whether it answers the hall call under that lantern.
    pub picks_up: bool,
    /// Whether it has a car call there.
    pub sets_down: bool,
    /// Whether the doors are open there already.
    pub under_way: bool,
    /// When the doors begin to open, counting known stops only.
    pub arrival_s: f64,
    /// When they are shut again, allowing for one person in and one out where there is a call.
    pub departure_s: f64,
}

impl Stop {
    /// The hall call that this stop answers.
    #[inline]
    pub fn answers(&self) -> Option<HallCall> {
        self.lantern.filter(|_| self.picks_up).map(|way| HallCall::new(self.landing, way))
    }
}

/// One step of a route.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Leg {
    /// From rest to rest.
    Flight {
        /// Where it begins.
        from: Level,
        /// Where it ends.
        to: Level,
        /// The way from one to the other.
        way: Direction,
        /// When the car begins to move.
        started_s: f64,
        /// When its doors can begin to open.
        arrival_s: f64,
    },
    /// An opening of the doors.
    Stop(Stop),
}

/// Walks a car's calls, and yields each [`Stop`].
///
/// A search spends most of its time here. Unless the steps are inlined, each leg goes through memory.
#[derive(Clone, Debug)]
pub struct Route<'a> {
    spec: &'a CarSpec,
    turning: Turning,
    work: Work,
    promised: &'a [Party],
    level: Level,
    heading: Option<Direction>,
    came: Option<Direction>,
    phase: Phase,
}

impl<'a> Route<'a> {
    /// The route of `car` if it is given the calls of `row`, besides those that it has latched.
    #[inline]
    pub fn new(spec: &'a CarSpec, car: &CarView, row: CallRow, turning: Turning) -> Self {
        let work = Work { car_calls: car.car_calls, hall_calls: row | car.latched, run_to: None };
        let CarView { level, heading, came, phase, .. } = *car;
        Self { spec, turning, work, promised: &[], level, heading, came, phase }
    }

    /// The same, if it also picks up these parties and takes them to their floors.
    #[inline]
    pub(crate) fn promising(mut self, promised: &'a [Party]) -> Self {
        promised.iter().for_each(|party| self.work.hall_calls.insert(party.call));
        Self { promised, ..self }
    }

    /// The next flight or stop.
    #[inline(always)]
    pub fn next_leg(&mut self) -> Option<Leg> {
        Some(match self.phase {
            Phase::Flying { from, started_s } => {
                self.fly(from, self.level, self.heading?, started_s)
            }
            Phase::Open { boarding, .. } => {
                let lantern = if boarding > 0.0 { self.heading } else { self.turn() };
                Leg::Stop(self.serve(lantern, 0.0))
            }
            Phase::Closed { ready_s } => {
                let lantern = self.turn();
                if self.work.opens_at(&self.spec.openings, self.level, lantern) {
                    return Some(Leg::Stop(self.serve(lantern, ready_s)));
                }
                let way = lantern?;
                let first = self.spec.openings.levels().next(self.level, way)?;
                let delay_s = self.spec.motion.delay_s(self.came == Some(way.reverse()));
                self.fly(self.level, first, way, ready_s + delay_s)
            }
        })
    }

    /// The direction to serve next, if any call is left.
    #[inline(always)]
    fn turn(&mut self) -> Option<Direction> {
        let way = self.work.heading(&self.spec.openings, self.level, self.heading);
        if self.turning == Turning::AfterLastCall {
            return way;
        }
        let goes_on =
            |way: &Direction| self.spec.openings.levels().next(self.level, *way).is_some();
        way.map(|way| self.heading.filter(goes_on).unwrap_or(way))
    }

    #[inline(always)]
    fn fly(&mut self, from: Level, first: Level, way: Direction, started_s: f64) -> Leg {
        if self.turning == Turning::AtShaftEnd {
            self.work.run_to = self.spec.openings.levels().last(way);
        }
        self.level = self.work.next_halt(&self.spec.openings, first, way);
        self.work.run_to = None;
        (self.heading, self.came) = (Some(way), Some(way));
        let ready_s = started_s + self.spec.opens_after_s(from, self.level);
        self.phase = Phase::Closed { ready_s };
        Leg::Flight { from, to: self.level, way, started_s, arrival_s: ready_s }
    }

    #[inline(always)]
    fn serve(&mut self, lantern: Option<Direction>, arrival_s: f64) -> Stop {
        let (level, landing) = (self.level, self.spec.openings.front(self.level));
        let picks_up =
            lantern.is_some_and(|way| self.work.hall_calls.remove(HallCall::new(landing, way)));
        let sets_down = self.work.car_calls.remove(landing);
        let doors = &self.spec.doors;
        let transfers_s = f64::from(u8::from(picks_up) + u8::from(sets_down)) * doors.transfer_s;
        let (under_way, shut_s) = match self.phase {
            Phase::Open { ready_s, .. } => (true, ready_s),
            _ => (false, arrival_s + doors.cycle_s()),
        };
        let departure_s = shut_s + transfers_s;
        (self.heading, self.phase) = (lantern, Phase::Closed { ready_s: departure_s });
        let stop = Stop {
            level,
            landing,
            lantern,
            picks_up,
            sets_down,
            under_way,
            arrival_s,
            departure_s,
        };
        for party in self.promised.iter().filter(|party| Some(party.call) == stop.answers()) {
            self.work.car_calls.insert(party.destination);
        }
        stop
    }
}

impl Iterator for Route<'_> {
    type Item = Stop;

    #[inline(always)]
    fn next(&mut self) -> Option<Stop> {
        loop {
            if let Leg::Stop(stop) = self.next_leg()? {
                return Some(stop);
            }
        }
    }
}

#[cfg(test)]
mod tests;
