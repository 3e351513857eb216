//! Sends several cars at once to a landing whose people have been filling cars.
//!
//! A button is one call, however many people wait at it, so it brings one car at a time. Here free
//! cars are given *extra calls* for that button. These have ids of their own, and light no lamp.

use hoistway_dispatch::Forecast;
use hoistway_model::{CallId, CarId, CarSet, CarSpec, HallCall, LandingSet, Time};

use super::{
    calls::{Calls, Lit},
    stuck::StuckButtons,
};
use crate::{
    cars::{Cars, Member, Visit},
    context::{Change, Context},
};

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
#[derive(Clone, Copy, Debug)]
struct Crowd {
    call: HallCall,
    /// How many more than usual, in all, have boarded the cars that left full, as a share of each car's capacity.
    carloads: f64,
    /// Where the riders of the latest such car were going.
    bound_for: LandingSet,
    /// When to look whether anyone is still there.
    check_at: Time,
}

#[derive(Debug)]
pub(crate) struct Crowds {
    crowds: Vec<Crowd>,
    /// For each car, a button that it has been sent to although another car has the call.
    extra_calls: Vec<Option<(CallId, HallCall)>>,
}

impl Crowds {
    pub(super) fn new(cars: usize) -> Self {
        Self { crowds: Vec::new(), extra_calls: vec![None; cars] }
    }

    pub(crate) fn extra_call(&self, car: CarId) -> Option<(CallId, HallCall)> {
        self.extra_calls[car.index()]
    }

    pub(super) fn is_sent_to(&self, car: CarId, call: HallCall) -> bool {
        self.extra_call(car).is_some_and(|extra| extra.1 == call)
    }

    /// Ends the car's extra call if it has answered that, and says whether it has.
    pub(super) fn take_answer(&mut self, car: &Member) -> bool {
        let extra = &mut self.extra_calls[car.id.index()];
        extra.take_if(|(id, _)| car.state().answered.contains(id)).is_some()
    }

    /// Gives the carloads that were counted at the button, if it had a crowd.
    pub(super) fn forget(&mut self, call: HallCall) -> Option<f64> {
        self.crowds.extract_if(.., |crowd| crowd.call == call).next().map(|crowd| crowd.carloads)
    }

    /// A car is closing on this button.
    pub(super) fn count(
        &mut self,
        call: HallCall,
        visit: &Visit,
        car: &Member,
        forecast: &Forecast,
        cx: &mut Context,
    ) {
        let before = self.forget(call);
        // At a keypad, each party has its own car already.
        let is_at_button = !cx.building.has_keypad(call.landing) || visit.answered.is_some();
        if !(car.state().full && cx.settings.sends_extra_cars() && is_at_button) {
            return cx.changed_if(before.is_some(), Change::Service);
        }
        let rate_per_s = ordinary_rate_per_s(car.spec(), forecast.rate_per_s(call));
        let usual = rate_per_s * (visit.closed - visit.first_came());
        let carloads = (visit.boarded - usual) / f64::from(car.spec().capacity);
        self.crowds.push(Crowd {
            call,
            carloads: (before.unwrap_or(0.0) + carloads).max(0.0),
            bound_for: car.state().car_calls,
            check_at: visit.closed + cx.setup.press_again_within_s(),
        });
    }

    pub(super) fn next_wake(&self) -> Time {
        self.crowds.iter().map(|crowd| crowd.check_at).fold(Time::NEVER, Time::min)
    }

    /// A crowd is gone if nobody has pressed again, and no car is open for it.
    pub(super) fn advance(&mut self, calls: &Calls, cars: &Cars, cx: &mut Context) {
        let before = self.crowds.len();
        self.crowds.retain_mut(|crowd| {
            if crowd.check_at > cx.now {
                return true;
            }
            crowd.check_at = cx.now + cx.setup.press_again_within_s();
            calls.is_lit(crowd.call) || cars.iter().any(|car| car.is_open_for(crowd.call))
        });
        cx.changed_if(self.crowds.len() < before, Change::Service);
    }

    /// An extra call ends with its crowd, or when its car has a button call or is not among `spare`.
    pub(super) fn release_cars(&mut self, calls: &Calls, spare: CarSet, cx: &Context) {
        for (car, extra) in cx.building.car_ids().zip(&mut self.extra_calls) {
            extra.take_if(|(_, call)| {
                !cx.mode.moves_cars()
                    || self.crowds.iter().all(|crowd| crowd.call != *call)
                    || !spare.contains(car)
                    || calls.held_by(car).next().is_some()
            });
        }
    }

    /// Gives each crowd the nearest free cars, until enough are coming or loading.
    pub(super) fn send_cars(
        &mut self,
        calls: &Calls,
        stuck: &StuckButtons,
        cars: &Cars,
        spare: CarSet,
        cx: &mut Context,
    ) {
        for place in 0..self.crowds.len() {
            let crowd @ Crowd { call, .. } = self.crowds[place];
            let loading = cars.such_that(|car| car.is_loading(call)) & cars.available;
            let is_late = |lit: &Lit| {
                lit.call != call
                    && calls.wait(lit.call).is_some_and(|it| cx.now - it.gathering_since > LATE_S)
                    && !stuck.is_resting(lit.call)
            };
            if !calls.is_lit(call) && loading.is_empty() || calls.iter().any(is_late) {
                continue;
            }
            let holder = calls.get(call).and_then(|lit| lit.holder);
            let coming = cars.available.iter().filter(|&car| self.is_sent_to(car, call));
            let attending: CarSet = loading.iter().chain(coming).chain(holder).collect();
            for _ in attending.len()..1 + (CARLOADS_BEHIND * crowd.carloads) as usize {
                let able = cx.building.answering(call) & spare;
                let Some(car) = self.nearest_free_car(&crowd, able, calls, cars) else { break };
                self.extra_calls[car.index()] = Some((cx.ids.next(), call));
            }
        }
    }

    fn nearest_free_car(
        &self,
        crowd: &Crowd,
        able: CarSet,
        calls: &Calls,
        cars: &Cars,
    ) -> Option<CarId> {
        let is_free = |car: &&Member| {
            car.state().car_calls.is_empty()
                && !car.state().full
                && !car.is_open_for(crowd.call)
                && self.extra_call(car.id).is_none()
                && calls.held_by(car.id).next().is_none()
                && (crowd.bound_for - car.spec().serves).is_empty()
        };
        let flight_s = |car: &Member| car.flight_to(crowd.call.landing).arrive_s;
        let free = able.iter().map(|car| &cars[car]).filter(is_free);
        free.min_by(|a, b| flight_s(a).total_cmp(&flight_s(b))).map(|car| car.id)
    }
}

/// How fast people may come to a button with this learnt rate, without being a crowd.
fn ordinary_rate_per_s(spec: &CarSpec, rate_per_s: f64) -> f64 {
    let for_each_s = spec.doors.transfer_s + spec.doors.cycle_s() / f64::from(spec.capacity);
    if rate_per_s * for_each_s > BUSIEST_DOORWAY { 0.0 } else { USUAL_SURGE * rate_per_s }
}

#[cfg(test)]
mod tests;
