//! The hall buttons: which are lit, which car has each, and what the cars' stops say of who waits.

mod calls;
mod candidates;
mod crowds;
mod stuck;

use hoistway_dispatch::{CarView, Decision, LitCall, Snapshot};
use hoistway_model::{CallRow, CarId, CarSet, HallCall, Time};

pub use self::calls::Lit;
use self::{
    calls::Calls,
    candidates::Candidates,
    crowds::Crowds,
    stuck::{Stop, StuckButtons},
};
use crate::{
    New, Output, Reply,
    cars::{Callers, Cars, Member, Visit},
    context::{Change, Context},
    traffic::Traffic,
};

#[derive(Debug)]
pub(crate) struct Buttons {
    pub(crate) calls: Calls,
    pub(crate) stuck: StuckButtons,
    pub(crate) crowds: Crowds,
    /// For each car, the button for which it last opened, if nobody seemed to get in. They may yet
    /// press a floor.
    empty_stops: Vec<Option<HallCall>>,
}

impl Buttons {
    pub(crate) fn new(cx: &Context) -> Self {
        let cars = cx.building.cars().len();
        Self {
            calls: Calls::new(&cx.building, cx.setup),
            stuck: StuckButtons::new(cx.setup),
            crowds: Crowds::new(cars),
            empty_stops: vec![None; cars],
        }
    }

    pub(crate) fn press(
        &mut self,
        call: HallCall,
        is_priority: bool,
        traffic: &mut Traffic,
        cx: &mut Context,
    ) -> Reply {
        let reply = self.calls.press(call, &mut cx.ids, cx.now);
        if reply.is_change {
            traffic.count_call(New::HallCall, cx);
            cx.changed(Change::Outlook);
        }
        if is_priority && self.calls.prioritise(call) {
            traffic.count_priority(cx);
            cx.changed(Change::Outlook);
        }
        cx.changed(Change::Record);
        reply
    }

    /// Darkens the button, and says whether it was lit.
    pub(crate) fn cancel(&mut self, call: HallCall) -> bool {
        self.crowds.forget(call);
        self.calls.cancel(call)
    }

    /// The cars that the dispatcher may choose from for this call.
    pub(crate) fn candidates(&self, lit: &Lit, cars: &Cars, cx: &Context) -> CarSet {
        if self.stuck.is_resting(lit.call) {
            return CarSet::default();
        }
        Candidates { lit, cars, crowds: &self.crowds, cx }.find()
    }

    /// What the dispatcher should see, as if there were no keypads.
    pub(crate) fn snapshot(
        &self,
        cars: &mut Cars,
        traffic: &mut Traffic,
        cx: &Context,
    ) -> Snapshot {
        traffic.refresh(cx.now);
        cars.iter_mut().for_each(|car| car.reckon(cx.now));
        let calls = self.calls.iter().filter_map(|lit| {
            let candidates = Some(self.candidates(lit, cars, cx)).filter(|it| !it.is_empty())?;
            let holder = lit.holder.filter(|&car| candidates.contains(car));
            let age_s = (cx.now - lit.callers.since).max(0.0);
            let Lit { id, call, is_priority, .. } = *lit;
            Some(LitCall { id, call, age_s, is_priority, candidates, holder })
        });
        Snapshot {
            calls: calls.collect(),
            cars: cars.iter().map(|car| self.view(car, cx.now)).collect(),
            manifests: Vec::new(),
            forecast: traffic.forecast.clone(),
            priority_share: traffic.priority_share,
        }
    }

    /// The car as its reports have it. One that is on its way to a crowd is not free for more.
    pub(crate) fn view(&self, car: &Member, now: Time) -> CarView {
        let available = car.is_available() && self.crowds.extra_call(car.id).is_none();
        CarView { available, run_to: car.assignment().run_to, ..car.track.view(car.spec(), now) }
    }

    /// Gives the calls to their cars, as far as the decision still applies. Whatever has changed since
    /// its snapshot has already made another plan due.
    pub(crate) fn apply(
        &mut self,
        snapshot: &Snapshot,
        decision: &Decision,
        cars: &Cars,
        cx: &mut Context,
    ) {
        for (seen, &car) in snapshot.calls.iter().zip(&decision.holders) {
            let applies = |lit: &Lit| {
                lit.id == seen.id
                    && lit.holder != Some(car)
                    && self.candidates(lit, cars, cx).contains(car)
            };
            if self.calls.iter().any(applies)
                && let Some(lit) = self.calls.iter_mut().find(|lit| lit.id == seen.id)
                && lit.holder.replace(car).is_some()
            {
                lit.moves += 1;
                cx.put_out(Output::Reassigned(lit.call));
            }
        }
    }

    /// Darkens what the car has answered, and gives those buttons. An answer counts whoever holds the
    /// call now: the car opened, and the people have boarded.
    pub(crate) fn take_answers(
        &mut self,
        car: &mut Member,
        traffic: &Traffic,
        cx: &mut Context,
    ) -> Vec<HallCall> {
        if self.crowds.take_answer(car) {
            car.track.expect_crowd(cx.building.car(car.id), cx.now);
            cx.changed_for_good();
        }
        let mut answered = Vec::new();
        for index in 0..car.state().answered.len() {
            let Some(lit) = self.calls.answer(car.state().answered[index], &mut cx.ids) else {
                continue;
            };
            car.track.answer(lit.call, lit.callers, &traffic.forecast, cx.now);
            car.count_answer(lit.call, cx.now);
            self.stuck.answer(lit.call, traffic.forecast.rate_per_s(lit.call), cx.now);
            cx.outputs.extend(lit.served(car.id, cx.now).map(Output::Served));
            cx.changed_for_good();
            answered.push(lit.call);
        }
        self.reconsider_empty_stop(car, cx);
        answered
    }

    /// A floor that is pressed before the car next opens shows that its last stop was not empty.
    fn reconsider_empty_stop(&mut self, car: &Member, cx: &mut Context) {
        let (is_open, has_rider) = (car.state().doors.admit(), !car.state().car_calls.is_empty());
        let empty_stop = self.empty_stops[car.id.index()].take_if(|_| is_open || has_rider);
        if let Some(call) = empty_stop.filter(|_| !is_open) {
            self.judge(call, Stop::Used, cx);
        }
    }

    /// Counts a finished stop as demand, and notes what it says of anyone still on the landing.
    pub(crate) fn learn_from(
        &mut self,
        visit: &Visit,
        car: &Member,
        traffic: &mut Traffic,
        cx: &mut Context,
    ) {
        if let Some(way) = visit.came {
            traffic.demand.alight(HallCall::new(visit.landing, way), visit.alighted);
        }
        let Some(way) = visit.lantern else { return };
        let call = HallCall::new(visit.landing, way);
        self.crowds.count(call, visit, car, &self.calls, &traffic.forecast, cx);
        let (callers, stop) = left_behind(call, visit, car, cx.now);
        self.calls.depart(call, callers, visit.opened, cx.now);
        if stop != Some(Stop::Empty) || !self.stuck.contains(call) {
            traffic.demand.board(call, visit.boarded);
        }
        if let Some(stop) = stop.filter(|_| visit.answered.is_some()) {
            self.empty_stops[car.id.index()] = (stop == Stop::Empty).then_some(call);
            self.judge(call, stop, cx);
        }
    }

    fn judge(&mut self, call: HallCall, stop: Stop, cx: &mut Context) {
        if let Some(is_stuck) = self.stuck.depart(call, stop, cx.now) {
            cx.put_out(Output::StuckButton(call, is_stuck));
            cx.changed(Change::Outlook);
        }
    }

    /// The lit buttons that the car holds.
    pub(crate) fn row(&self, car: CarId) -> CallRow {
        self.calls.held_by(car).map(|lit| lit.call).collect()
    }

    pub(crate) fn next_wake(&self) -> Time {
        self.stuck.next_wake().min(self.crowds.next_wake())
    }

    /// Gives stuck buttons to the cars again as their rests end, trusts those that stay dark, and
    /// forgets the crowds that are gone.
    pub(crate) fn advance(&mut self, cars: &Cars, cx: &mut Context) {
        while let Some(call) = self.stuck.poll_rested(cx.now) {
            // Nobody need have waited for as long as it has been lit.
            let rested = self.calls.iter_mut().filter(|lit| lit.call == call);
            rested.for_each(|lit| lit.callers.since = cx.now);
            cx.changed(Change::Outlook);
        }
        for call in self.stuck.clear_dark(|call| self.calls.is_lit(call), cx.now) {
            cx.put_out(Output::StuckButton(call, false));
        }
        self.crowds.advance(&self.calls, cars, cx);
    }

    /// Takes calls from the cars that can no longer answer them. `promised` have work at keypads.
    pub(crate) fn release_cars(&mut self, cars: &Cars, promised: CarSet, cx: &Context) {
        for lit in self.calls.iter_mut() {
            lit.holder = lit.holder.filter(|&car| cars.available.contains(car));
        }
        self.crowds.release_cars(&self.calls, cars.available - promised, cx);
    }

    /// Gives each crowd the nearest free cars, unless a call elsewhere is late.
    pub(crate) fn send_extra_cars(&mut self, cars: &Cars, promised: CarSet, cx: &mut Context) {
        let spare = cars.available - promised;
        self.crowds.release_cars(&self.calls, spare, cx);
        self.crowds.send_cars(&self.calls, &self.stuck, cars, spare, cx);
    }
}

/// What anyone still at the button has been through, and what became of the car, if that is sure.
fn left_behind(call: HallCall, visit: &Visit, car: &Member, now: Time) -> (Callers, Option<Stop>) {
    let before = visit.answered.unwrap_or(Callers::since(now));
    if car.state().full {
        return (left_by_full_car(before, now), Some(Stop::Filled));
    }
    // The car had room, so anyone who stayed needs a floor that it does not serve. Once no floor
    // is left to try, the earlier cars are forgotten. A car that is out of service counts too, since
    // they may well be waiting for that one.
    let (serves, tried) = (car.spec().serves, car.spec().serves | before.declined);
    let mut answering = car.building.cars().iter().filter(|spec| spec.can_answer(call));
    let is_untried = answering.any(|spec| spec.openings.leads_to_any(call, spec.serves - tried));
    let stop = if visit.has_seen_boarding() {
        Some(Stop::Used)
    } else {
        (car.state().car_calls.is_empty() && !is_untried).then_some(Stop::Empty)
    };
    (Callers { since: now, declined: if is_untried { tried } else { serves } }, stop)
}

/// Those in front got in, so whoever is left is taken to have waited for half of the time.
fn left_by_full_car(before: Callers, now: Time) -> Callers {
    Callers { since: now + (before.since - now) / 2.0, ..before }
}

#[cfg(test)]
mod tests;
