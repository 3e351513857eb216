//! Sends several cars at once to a landing whose people have been filling cars.
//!
//! A button is one call, however many people wait at it, so it brings one car at a time. Here free
//! cars are given *extra calls* for that button. These have ids of their own, and light no lamp.

use hoistway_model::{CarId, CarSet, HallCall, LandingSet, Time};

use super::{Group, calls::Lit, member::Member, visit::Visit};

/// For each carload that has left, so many more are thought to be waiting.
const CARLOADS_BEHIND: f64 = 3.0;
/// An ordinary peak fills cars too, and extra cars would only lengthen its waits. So people are not
/// counted who come at up to this multiple of the learnt rate.
const USUAL_SURGE: f64 = 1.5;
/// No peak is ordinary that keeps a doorway busy for more than this share of the time, since cars that
/// load one after another could hardly carry it.
const BUSIEST_DOORWAY: f64 = 0.8;
/// While a call elsewhere has waited for this long, the group has no car to spare.
const LATE_S: f64 = 30.0;

/// A landing that a car has left full, and that no car has left with room since.
#[derive(Debug)]
pub(super) struct Crowd {
    pub(super) call: HallCall,
    /// How many more than usual, in all, have boarded the cars that left full, as a share of each car's capacity.
    carloads: f64,
    /// Where the riders of the latest such car were going.
    bound_for: LandingSet,
    /// When to look whether anyone is still there.
    check_at: Time,
}

impl Group {
    /// A car is closing on this button.
    pub(super) fn count_crowd(&mut self, car: CarId, call: HallCall, visit: &Visit, now: Time) {
        let state = &self.members[car.index()].track.state;
        let before = self.crowds.extract_if(.., |crowd| crowd.call == call).next();
        // At a keypad, each party has its own car already.
        let is_at_button = !self.building.has_keypad(call.landing) || visit.answered.is_some();
        if state.full && self.sends_extra_cars && is_at_button {
            let since = visit.answered.map_or(visit.opened, |callers| callers.since);
            let usual = self.ordinary_rate_per_s(car, call) * (now - since);
            let carloads = (visit.boarded - usual) / f64::from(self.building.car(car).capacity);
            self.crowds.push(Crowd {
                call,
                carloads: (before.map_or(0.0, |crowd| crowd.carloads) + carloads).max(0.0),
                bound_for: state.car_calls,
                check_at: now + self.calls.press_again_within_s(),
            });
        } else if before.is_some() {
            self.revise(now);
        }
    }

    /// How fast people may come to this button without being a crowd.
    fn ordinary_rate_per_s(&self, car: CarId, call: HallCall) -> f64 {
        let (spec, rate_per_s) = (self.building.car(car), self.forecast.0.rate_per_s(call));
        let for_each_s = spec.doors.transfer_s + spec.doors.cycle_s() / f64::from(spec.capacity);
        if rate_per_s * for_each_s > BUSIEST_DOORWAY { 0.0 } else { USUAL_SURGE * rate_per_s }
    }

    /// When [`Self::check_crowds`] next has something to do.
    pub(super) fn next_crowd_check(&self) -> Time {
        self.crowds.iter().map(|crowd| crowd.check_at).fold(Time::NEVER, Time::min)
    }

    /// A crowd is gone if nobody has pressed again, and no car is open for it.
    pub(super) fn check_crowds(&mut self, now: Time) {
        let before = self.crowds.len();
        let Self { crowds, calls, members, .. } = self;
        crowds.retain_mut(|crowd| {
            if crowd.check_at > now {
                return true;
            }
            crowd.check_at = now + calls.press_again_within_s();
            calls.is_lit(crowd.call) || members.iter().any(|car| car.is_open_for(crowd.call))
        });
        if self.crowds.len() < before {
            self.revise(now);
        }
    }

    /// Gives each crowd the nearest free cars, until enough are coming or loading.
    pub(super) fn send_extra_cars(&mut self, now: Time) {
        self.release_extra_cars();
        for place in 0..self.crowds.len() {
            let Crowd { call, carloads, bound_for, .. } = self.crowds[place];
            let is_loading = |car: CarId| self.members[car.index()].is_loading(call);
            let is_there = self.calls.is_lit(call) || self.available.iter().any(is_loading);
            let is_late = |lit: &Lit| {
                lit.call != call
                    && now - lit.callers.since > LATE_S
                    && !self.stuck_buttons.is_resting(lit.call)
            };
            if !is_there || self.calls.iter().any(is_late) {
                continue;
            }
            let wanted = 1 + (CARLOADS_BEHIND * carloads) as usize;
            for _ in self.cars_attending(call).len()..wanted {
                let Some(car) = self.nearest_free_car(call, bound_for) else { break };
                self.members[car.index()].extra_call = Some((self.calls.new_id(), call));
            }
        }
    }

    /// An extra call ends with its crowd, or when its car is out of service or has other calls.
    pub(super) fn release_extra_cars(&mut self) {
        for (car, member) in self.building.car_ids().zip(&mut self.members) {
            member.extra_call.take_if(|(_, call)| {
                self.fire_recall
                    || self.crowds.iter().all(|crowd| crowd.call != *call)
                    || !self.available.contains(car)
                    || self.calls.iter().any(|lit| lit.holder == Some(car))
                    || self.promises.of_car(car).next().is_some()
            });
        }
    }

    /// The cars that are loading at this button, or are on their way to it.
    fn cars_attending(&self, call: HallCall) -> CarSet {
        let holder = self.calls.iter().find(|lit| lit.call == call).and_then(|lit| lit.holder);
        let attends = |member: &Member| {
            member.is_loading(call) || member.extra_call.is_some_and(|extra| extra.1 == call)
        };
        self.available
            .iter()
            .filter(|car| attends(&self.members[car.index()]))
            .chain(holder)
            .collect()
    }

    fn nearest_free_car(&self, call: HallCall, bound_for: LandingSet) -> Option<CarId> {
        let is_free = |&car: &CarId| {
            let member @ Member { track, extra_call, .. } = &self.members[car.index()];
            track.state.car_calls.is_empty()
                && !track.state.full
                && !member.is_open_for(call)
                && extra_call.is_none()
                && self.calls.iter().all(|lit| lit.holder != Some(car))
                && self.promises.of_car(car).next().is_none()
                && (bound_for - self.building.car(car).serves).is_empty()
        };
        let flight_s = |car: &CarId| {
            let from = self.members[car.index()].track.state.next_level;
            self.building.car(*car).flight_to(from, call.landing).arrive_s
        };
        let free = (self.building.answering(call) & self.available).iter().filter(is_free);
        free.min_by(|a, b| flight_s(a).total_cmp(&flight_s(b)))
    }
}

#[cfg(test)]
mod tests;
