//! Follows one car along its route, and adds up the waiting and the riding.

use hoistway_model::{ByButton, CallRow, CarSpec, Direction, HallCall, LandingSet, Level};

use super::new_riders::NewRiders;
use crate::{
    CarView, Forecast, Manifest, Phase, Stop,
    manifest::Aboard,
    objective::{
        Pace, Weights,
        terms::{
            MISSED_CAR, PRIORITY, delay_cost_per_s, filling_cost, landing_cost, left_behind_cost,
            promised_cost, riding_cost, waiting_cost, walk_ups,
        },
    },
};

/// What stays the same along a route.
#[derive(Clone, Copy)]
pub(super) struct Given<'a> {
    pub(super) spec: &'a CarSpec,
    pub(super) car: &'a CarView,
    pub(super) pace: Pace,
    pub(super) forecast: &'a Forecast,
    pub(super) manifest: &'a Manifest,
    /// The landings that have keypads.
    pub(super) keypads: LandingSet,
    pub(super) weights: Weights,
    /// How long the first caller at each button has waited.
    pub(super) ages_s: &'a ByButton<f64>,
    /// The buttons that have a priority call.
    pub(super) priority: &'a CallRow,
    /// The riders beyond one for each car call, for each unit of a floor's popularity.
    pub(super) spare_riders: f64,
}

/// A route so far.
pub(super) struct Tally<'a> {
    given: Given<'a>,
    /// The cost of the waiting and the riding.
    pub(super) cost: f64,
    /// The floors travelled.
    pub(super) floors: f64,
    /// The level of the latest stop.
    pub(super) at: Level,
    /// The people aboard whose floors are known.
    riders: f64,
    /// The same by floor, in a group with keypads.
    aboard: Aboard<'a>,
    /// The car's button calls.
    row: CallRow,
    new_riders: Option<NewRiders>,
    /// The button calls and the promised people that it has yet to come for.
    callers_left: f64,
    /// When the car leaves `at`, by the known stops alone.
    left_s: f64,
    /// How much later it is expected to, for the people and the stops that are not yet known.
    lag_s: f64,
}

/// One stop and the travel before it, with the delays that are expected.
#[derive(Clone, Copy, Debug)]
pub(super) struct Timing {
    /// What each second of delay on the way would cost.
    pub(super) delay_cost_per_s: f64,
    pub(super) has_room_on_the_way: bool,
    /// Where new riders take the car before it turns back for this stop, if they do.
    pub(super) turn: Option<Waypoint>,
    pub(super) arrival_s: f64,
    /// Whether one more fits, once everyone expected is in.
    pub(super) has_room_left: bool,
    pub(super) departure_s: f64,
}

/// Where a car is expected to be, in fractions of a level, and when.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Waypoint {
    pub(super) level: f64,
    pub(super) at_s: f64,
}

impl<'a> Tally<'a> {
    #[inline]
    pub(super) fn new(given: Given<'a>, row: CallRow) -> Self {
        let promised = given.manifest.promised.iter().map(|party| party.count.people);
        Self {
            given,
            cost: 0.0,
            floors: 0.0,
            at: given.car.level,
            riders: given.car.riders,
            new_riders: None,
            aboard: Aboard::new(given.manifest, given.spec),
            row,
            callers_left: promised.fold(row.len() as f64, |sum, people| sum + people),
            left_s: 0.0,
            lag_s: 0.0,
        }
    }

    /// Travels to the next known stop, and makes it.
    #[inline]
    pub(super) fn make_stop(&mut self, stop: &Stop) -> Timing {
        let capacity = f64::from(self.given.spec.capacity);
        let start_s = self.departure_s();
        let aboard = self.riders + self.new_riders_beyond(self.at);
        let delay_cost_per_s =
            delay_cost_per_s(self.callers_left, self.given.weights.riding * aboard);

        self.floors += f64::from(self.at.distance(stop.level));
        let new_riders_out = self.carry_new_riders(stop, start_s);
        let turn = self.deliver_before_turning(stop, start_s);
        let arrival_s = stop.arrival_s + self.lag_s;
        self.cost += self.given.weights.riding * riding_cost(self.riders, arrival_s - start_s);

        let leaving = new_riders_out + self.set_down(stop);
        let staying = self.new_riders_beyond(stop.level);
        let (promised, walk_s) =
            self.keep_promises(stop, arrival_s, capacity - self.riders - staying);
        let room = capacity - self.riders - staying;
        let passing = leaving + (promised - 1.0).max(0.0);
        let boarding = self.board(stop, arrival_s, passing, room);
        self.lag_s += passing * self.given.pace.transfer_s + walk_s;

        (self.at, self.left_s) = (stop.level, stop.departure_s);
        self.cost += self.given.weights.riding
            * riding_cost(self.riders + staying, self.departure_s() - arrival_s);
        Timing {
            delay_cost_per_s,
            has_room_on_the_way: aboard + 1.0 <= capacity,
            turn,
            arrival_s,
            has_room_left: self.riders + staying + boarding + 1.0 <= capacity,
            departure_s: self.departure_s(),
        }
    }

    /// After the last known stop, takes any new riders to their floors, and says where that ends.
    #[inline]
    pub(super) fn deliver_the_rest(&mut self) -> Option<Waypoint> {
        let Given { spec, pace, forecast, .. } = self.given;
        let aboard = self.new_riders.take()?;
        let overrun = aboard.overrun(self.at, spec, forecast);
        self.cost += self.given.weights.riding * overrun.riding_cost(pace);
        self.floors += overrun.floors;
        let at_s = self.departure_s() + overrun.one_way_s(pace);
        Some(Waypoint { level: overrun.end(self.at, aboard.way), at_s })
    }

    /// Where the car made its latest stop, and when it is expected to leave.
    #[inline]
    pub(super) fn latest_stop(&self) -> Waypoint {
        Waypoint { level: self.at.0.into(), at_s: self.departure_s() }
    }

    /// When the car is expected to leave its latest stop.
    #[inline]
    fn departure_s(&self) -> f64 {
        self.left_s + self.lag_s
    }

    #[inline]
    fn new_riders_beyond(&self, level: Level) -> f64 {
        self.new_riders.map_or(0.0, |aboard| aboard.beyond(level, self.given.forecast))
    }

    /// Makes the stops that new riders ask for on the way. Gives how many leave at `stop` itself.
    #[inline]
    fn carry_new_riders(&mut self, stop: &Stop, start_s: f64) -> f64 {
        let Given { pace, forecast, .. } = self.given;
        let on_the_way = |aboard: &NewRiders| stop.level.is_beyond(self.at, aboard.way);
        let Some(aboard) = self.new_riders.filter(on_the_way) else { return 0.0 };
        let (stops, people) = aboard.stops(self.at, Some(stop.level), forecast);
        self.lag_s += stops * pace.stop_s + people * pace.transfer_s;
        let mean_aboard = aboard.beyond(self.at, forecast) - people / 2.0;
        self.cost += self.given.weights.riding
            * riding_cost(mean_aboard, stop.arrival_s + self.lag_s - start_s);
        aboard.leaving_at(stop.level, forecast)
    }

    /// A car does not turn with new riders aboard, so it first takes them on and comes back.
    /// Gives the far end of that run, if `stop` lies behind the car.
    #[inline]
    fn deliver_before_turning(&mut self, stop: &Stop, start_s: f64) -> Option<Waypoint> {
        let Given { spec, pace, forecast, .. } = self.given;
        let aboard = self.new_riders?;
        let is_ahead = stop.level.is_beyond(self.at, aboard.way);
        if is_ahead && stop.lantern == Some(aboard.way) {
            return None;
        }
        let last_known = if is_ahead { stop.level } else { self.at };
        let overrun = aboard.overrun(last_known, spec, forecast);
        self.lag_s += overrun.one_way_s(pace) + overrun.floors * pace.floor_s;
        self.cost += self.given.weights.riding * overrun.riding_cost(pace);
        self.floors += 2.0 * overrun.floors;
        self.new_riders = None;
        let at_s = start_s + overrun.one_way_s(pace);
        (!is_ahead).then(|| Waypoint { level: overrun.end(last_known, aboard.way), at_s })
    }

    /// Lets out the riders of a car call. Gives how many there are beyond the one that the route
    /// has allowed time for.
    #[inline]
    fn set_down(&mut self, stop: &Stop) -> f64 {
        if !stop.sets_down {
            return 0.0;
        }
        let more = if self.given.keypads.is_empty() {
            self.given.spare_riders * self.given.forecast.popularity(stop.landing)
        } else {
            (self.aboard.set_down(stop) - 1.0).max(0.0)
        };
        self.riders = (self.riders - 1.0 - more).max(0.0);
        more
    }

    /// Charges the waiting of those who are promised at this stop, and lets them in. Gives how many
    /// they are, and for how much longer the car must wait for them to walk.
    #[inline]
    fn keep_promises(&mut self, stop: &Stop, arrival_s: f64, room: f64) -> (f64, f64) {
        let Given { spec, manifest, .. } = self.given;
        let closes_s = arrival_s + (stop.departure_s - stop.arrival_s) - spec.doors.close_s;
        let (mut people, mut walk_s) = (0.0, 0.0_f64);
        for party in self.aboard.pick_up(stop) {
            let (wait_s, late_s) =
                (party.age_s + arrival_s, party.ready_s + spec.doors.transfer_s - closes_s);
            self.cost += party.count.people * promised_cost(wait_s);
            if party.is_priority {
                self.cost += PRIORITY * promised_cost(wait_s);
            }
            people += party.count.people;
            // A car that cannot be held waits only if it has nothing else to do.
            if manifest.holds_doors || self.riders == 0.0 && self.callers_left <= people {
                walk_s = walk_s.max(late_s);
                self.cost += party.count.people * late_s.max(0.0);
            } else if late_s > 0.0 {
                self.cost += MISSED_CAR * party.count.people;
            }
        }
        if people > 0.0 {
            self.cost += left_behind_cost(arrival_s, (people - room).max(0.0));
            let capacity = f64::from(spec.capacity);
            self.cost += filling_cost(self.riders / capacity, (self.riders + people) / capacity);
            (self.riders, self.callers_left) = (self.riders + people, self.callers_left - people);
        }
        (people, walk_s)
    }

    /// Lets in, in turn: those already stepping in, those at the button, and those who walk up.
    /// Gives how many that is.
    #[inline]
    fn board(&mut self, stop: &Stop, arrival_s: f64, leaving: f64, room: f64) -> f64 {
        let mut boarding = match self.given.car.phase {
            Phase::Open { boarding, .. } if stop.under_way => boarding,
            _ => 0.0,
        };
        if let Some(call) = stop.answers().filter(|&call| self.row.contains(call)) {
            boarding += self.answer(call, arrival_s, (room - boarding).max(0.0));
        }
        let Some(way) = stop.lantern else { return boarding };
        boarding += self.admit_walk_ups(stop, way, leaving + boarding, room - boarding);
        if boarding > 0.0 {
            let aboard = self.new_riders.get_or_insert(NewRiders::going(way));
            aboard.board(boarding, stop.level, way, self.given.forecast);
        }
        boarding
    }

    /// Charges the waiting at a lit button. Gives how many board from it.
    #[inline]
    fn answer(&mut self, call: HallCall, arrival_s: f64, room: f64) -> f64 {
        let Given { pace, forecast, ages_s, priority, .. } = self.given;
        let wait_s = ages_s[call] + arrival_s;
        let (cost, fit) = landing_cost(wait_s, forecast.rate_per_s(call), room);
        self.cost += cost;
        if priority.contains(call) {
            self.cost += PRIORITY * waiting_cost(wait_s);
        }
        self.callers_left -= 1.0;
        // The route has allowed time for one.
        self.lag_s += (fit - 1.0).max(0.0) * pace.transfer_s;
        fit
    }

    /// Gives how many walk up and board, while `passing` people keep the doors open. At a keypad
    /// nobody does, since each newcomer is priced when they key in.
    #[inline]
    fn admit_walk_ups(&mut self, stop: &Stop, way: Direction, passing: f64, room: f64) -> f64 {
        let Given { spec, pace, forecast, .. } = self.given;
        if self.given.keypads.contains(stop.landing) {
            return 0.0;
        }
        let rate_per_s = forecast.rate_per_s(HallCall::new(stop.landing, way));
        let open_s = (stop.departure_s - stop.arrival_s - spec.doors.close_s).max(0.0)
            + passing * pace.transfer_s;
        let people = walk_ups(rate_per_s, open_s, pace.transfer_s, room);
        self.lag_s += people * pace.transfer_s;
        people
    }
}

#[cfg(test)]
mod tests;
