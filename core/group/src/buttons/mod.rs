//! The hall buttons: which are lit, which car has each, and what the cars' stops say of who waits.

mod calls;
mod candidates;
mod crowds;
mod offers;
mod stuck;
mod wait;

use hoistway_dispatch::{CarView, Decision, LitCall, Snapshot};
use hoistway_model::{CallId, CallRow, CarId, CarSet, CarState, Direction, HallCall, Time};

pub use self::calls::Lit;
pub(crate) use self::wait::{Departure, Left, Wait};
use self::{
    calls::Calls,
    candidates::Candidates,
    crowds::Crowds,
    offers::Offers,
    stuck::{Stop, StuckButtons},
    wait::Offer,
};
use crate::{
    New, Output, Reply, ServedCall,
    cars::{Cars, Keep, Member, Visit, has_passed_full},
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
    /// When time last passed for it.
    advanced_to: Time,
}

impl Buttons {
    pub(crate) fn new(cx: &Context) -> Self {
        let cars = cx.building.cars().len();
        Self {
            calls: Calls::new(cx.setup),
            stuck: StuckButtons::new(cx.setup),
            crowds: Crowds::new(cars),
            empty_stops: vec![None; cars],
            advanced_to: cx.now,
        }
    }

    pub(crate) fn press(
        &mut self,
        call: HallCall,
        is_priority: bool,
        traffic: &mut Traffic,
        cx: &mut Context,
    ) -> Reply {
        let reply = self.calls.press(call, cx);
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
        Candidates { lit, cars, buttons: self, cx }.find()
    }

    /// For how long the people at this button may have waited for one of these cars.
    fn age_s(&self, lit: &Lit, cars: CarSet, now: Time) -> f64 {
        let since = self.calls.wait(lit.call).map_or(lit.lit_at, |wait| wait.since_for(cars));
        (now - since).max(0.0)
    }

    /// Since when anyone at the button may have waited. Nobody has, at one that is stuck. A dark button
    /// counts while it is about to be pressed again, if that has happened before.
    pub(crate) fn waiting_since(&self, wait: &Wait) -> Option<Time> {
        match () {
            () if self.stuck.contains(wait.call) => None,
            () if self.calls.is_lit(wait.call) => Some(wait.since()),
            () => wait.since_for_the_rest().filter(|_| wait.has_outlasted_a_car),
        }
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
            let age_s = self.age_s(lit, candidates, cx.now);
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

    /// The car as its reports have it. One that is emptying, or is on its way to a crowd, is not free for more.
    pub(crate) fn view(&self, car: &Member, now: Time) -> CarView {
        let available =
            car.is_available() && !car.is_emptying() && self.crowds.extra_call(car.id).is_none();
        CarView { available, ..car.view(now) }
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

    /// Darkens what the car has answered, and gives the waits that this ends. An answer counts whoever
    /// holds the call now: the car opened, and the people have boarded.
    pub(crate) fn take_answers(
        &mut self,
        car: &mut Member,
        old: &CarState,
        traffic: &Traffic,
        cx: &mut Context,
    ) -> Vec<ServedCall> {
        if self.crowds.take_answer(car) {
            car.track.expect_crowd(cx.building.car(car.id), cx.now);
            cx.changed_for_good();
        }
        let mut answered = Vec::new();
        let seen = self.opened_for(car, old);
        for index in 0..=car.state().answered.len() {
            let Some(id) = car.state().answered.get(index).copied().or(seen) else { break };
            let lit = self.calls.answer(id, &mut cx.ids);
            let is_answered = |wait: &&mut Wait| {
                lit.is_some_and(|lit| lit.call == wait.call)
                    || wait.offer.is_some_and(|it| it.id == id)
            };
            let Some(wait) = self.calls.waits_mut().find(is_answered) else { continue };
            let call = wait.call;
            let is_first = car.track.answer(call, wait.gathering_since, &traffic.forecast, cx.now);
            wait.open_car = Some(car.id);
            wait.offer.take_if(|offer| offer.id == id);
            car.count_answer(call, cx.now);
            cx.changed_for_good();
            let since = match lit {
                Some(lit) if !is_first => lit.lit_at,
                _ => wait.since_for(CarSet::only(car.id)).min(cx.now),
            };
            let served = ServedCall { id, call, car: car.id, since, answered_at: cx.now };
            // An echo's call was counted already.
            if lit.is_none_or(|lit| !lit.echo) {
                cx.put_out(Output::Served(served));
                answered.push(served);
            }
            if lit.is_some() {
                self.stuck.answer(call, traffic.forecast.rate_per_s(call), cx.now);
            }
        }
        self.reconsider_empty_stop(car, cx);
        answered
    }

    /// The lit call that a watched car has opened for. One that shows no lantern is taken to go on as it
    /// came, if someone waits for that. A car that has filled takes nobody who presses after that.
    fn opened_for(&self, car: &Member, old: &CarState) -> Option<CallId> {
        let state = car.state();
        let has_room = !state.full || !old.doors.admit();
        if !(car.is_running_watched() && state.doors.admit() && has_room) {
            return None;
        }
        let (landing, came) = (car.spec().openings.front(state.next_level), car.track.came());
        let lit = |way| self.calls.get(HallCall::new(landing, way));
        let first = came.unwrap_or(Direction::Up);
        let lit = match car.track.serves() {
            Some(way) => lit(way),
            None => lit(first).or(lit(first.reverse())),
        };
        lit.map(|lit| lit.id)
    }

    /// Notes which buttons the car has gone by full, and which it has left with no stop to show for it.
    /// `old` is its state before the latest.
    pub(crate) fn follow(&mut self, car: &mut Member, old: &CarState, now: Time) {
        for wait in self.calls.waits_mut() {
            if has_passed_full(car.spec(), old, car.state(), wait.call) {
                wait.is_short_of_room = true;
                car.kept.iter_mut().filter(|keep| keep.call == wait.call).for_each(Keep::miss);
            }
            let has_left = !(car.state().doors.admit() && car.faces(wait.call.landing));
            if has_left && wait.open_car.take_if(|open| *open == car.id).is_some() {
                let left = if car.state().full { Left::Full } else { Left::Used };
                wait.depart(Departure { car: car.id, at: now, left, carload: 0.0 });
            }
        }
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
        car: CarId,
        cars: &Cars,
        traffic: &mut Traffic,
        cx: &mut Context,
    ) {
        let car = &cars[car];
        if let Some(way) = visit.came {
            traffic.demand.alight(HallCall::new(visit.landing, way), visit.alighted);
        }
        let Some(way) = visit.lantern else { return };
        let call = HallCall::new(visit.landing, way);
        self.crowds.count(call, visit, car, &traffic.forecast, cx);
        let departure = departure(visit, car);
        let stop = self.evidence(call, departure.left, car);
        if !cx.building.has_keypad(call.landing) || self.calls.wait(call).is_some() {
            self.calls.depart(call, visit, departure, cx);
            let is_loading = |other: &&Member| {
                (other.is_working() || other.is_running_watched())
                    && other.is_open_for(call)
                    && !other.rests_open()
            };
            let open_car = cars.iter().find(is_loading).map(|other| other.id);
            self.calls.wait_mut(call).into_iter().for_each(|wait| wait.open_car = open_car);
        }
        if stop != Some(Stop::Empty) || !self.stuck.contains(call) {
            traffic.demand.board(call, visit.boarded);
        }
        if let Some(stop) = stop.filter(|_| visit.answered.is_some()) {
            self.empty_stops[car.id.index()] = (stop == Stop::Empty).then_some(call);
            self.judge(call, stop, cx);
        }
    }

    /// What the stop says of whether the button is stuck. Those who stayed may be waiting for a car to
    /// other floors, even one that is out of service.
    fn evidence(&self, call: HallCall, left: Left, car: &Member) -> Option<Stop> {
        let wants_other = self.calls.wait(call).is_some_and(|wait| wait.wants_other_than(car.id));
        match left {
            Left::Full => Some(Stop::Filled),
            Left::Used => (!car.hides_boarding()).then_some(Stop::Used),
            Left::Unused => {
                (car.state().car_calls.is_empty() && !wants_other).then_some(Stop::Empty)
            }
        }
    }

    fn judge(&mut self, call: HallCall, stop: Stop, cx: &mut Context) {
        if let Some(is_stuck) = self.stuck.depart(call, stop, cx.now) {
            cx.put_out(Output::StuckButton(call, is_stuck));
            cx.changed(Change::Outlook);
        }
    }

    /// The lit buttons that the car holds, and those to which it is sent as a second car.
    pub(crate) fn calls_of(&self, car: CarId) -> impl Iterator<Item = (CallId, HallCall)> + Clone {
        self.calls.held_by(car).map(|lit| (lit.id, lit.call)).chain(self.calls.offered_by(car))
    }

    /// The same without their ids.
    pub(crate) fn row(&self, car: CarId) -> CallRow {
        self.calls_of(car).map(|held| held.1).collect()
    }

    pub(crate) fn next_wake(&self) -> Time {
        self.stuck
            .next_wake()
            .min(self.crowds.next_wake())
            .min(self.calls.next_wake(self.advanced_to))
    }

    /// Gives stuck buttons to the cars again as their rests end, trusts those that stay dark, and
    /// forgets the crowds that are gone.
    pub(crate) fn advance(&mut self, cars: &Cars, cx: &mut Context) {
        let before = std::mem::replace(&mut self.advanced_to, cx.now);
        let has_fallen_due = self.calls.waits(cx.now).any(|wait| wait.next_due(before) <= cx.now);
        cx.changed_if(has_fallen_due, Change::Outlook);
        let ended = self.calls.take_ended_waits(cx.now);
        cx.changed_if(ended.iter().any(|wait| wait.offer.is_some()), Change::Orders);
        while let Some(call) = self.stuck.poll_rested(cx.now) {
            self.calls.wait_mut(call).into_iter().for_each(|wait| wait.forget_age(cx.now));
            cx.changed(Change::Outlook);
        }
        for call in self.stuck.clear_dark(|call| self.calls.is_lit(call), cx.now) {
            cx.put_out(Output::StuckButton(call, false));
        }
        self.crowds.advance(&self.calls, cars, cx);
    }

    /// Takes calls from the cars that can no longer answer them. `promised` have work at keypads.
    pub(crate) fn release_cars(&mut self, cars: &Cars, promised: CarSet, cx: &Context) {
        let mut displaced = CallRow::default();
        for lit in self.calls.iter_mut() {
            lit.holder.take_if(|car| !cars.available.contains(*car));
            if lit.holder.take_if(|car| !cars[*car].may_take(lit.call)).is_some() {
                displaced.insert(lit.call);
            }
        }
        for wait in self.calls.waits_mut() {
            wait.open_car
                .take_if(|car| !cars[*car].is_working() && !cars[*car].is_running_watched());
            wait.is_short_of_room |= displaced.contains(wait.call);
        }
        self.crowds.release_cars(&self.calls, spare_cars(cars, promised), cx);
        self.withdraw_offers(cars, cx);
    }

    /// Gives each crowd the nearest free cars, unless a call elsewhere is late. Sends a second car to each
    /// button whose own may be of no use to someone there.
    pub(crate) fn send_extra_cars(&mut self, cars: &Cars, promised: CarSet, cx: &mut Context) {
        let spare = spare_cars(cars, promised);
        self.crowds.release_cars(&self.calls, spare, cx);
        self.crowds.send_cars(&self.calls, &self.stuck, cars, spare, cx);
        self.withdraw_offers(cars, cx);
        let offers = Offers { buttons: self, cars, cx };
        let unoffered = self.calls.waits(cx.now).filter(|wait| wait.offer.is_none());
        let chosen = unoffered.filter_map(|wait| Some((wait.call, offers.choose(wait)?)));
        for (call, (line, car)) in Vec::from_iter(chosen) {
            let offer = Some(Offer { id: cx.ids.next(), car, line });
            self.calls.wait_mut(call).into_iter().for_each(|wait| wait.offer = offer);
        }
    }

    fn withdraw_offers(&mut self, cars: &Cars, cx: &Context) {
        let offers = Offers { buttons: self, cars, cx };
        let is_over = |wait: &&Wait| wait.offer.is_some_and(|offer| !offers.stands(wait, offer));
        for call in Vec::from_iter(self.calls.waits(cx.now).filter(is_over).map(|wait| wait.call)) {
            self.calls.wait_mut(call).into_iter().for_each(|wait| wait.offer = None);
        }
    }
}

/// The cars that a crowd may be sent.
fn spare_cars(cars: &Cars, promised: CarSet) -> CarSet {
    (cars.available - promised) & cars.such_that(|car| car.kept.is_none())
}

fn departure(visit: &Visit, car: &Member) -> Departure {
    let left = match () {
        () if car.state().full => Left::Full,
        () if visit.has_seen_boarding() || car.hides_boarding() => Left::Used,
        () => Left::Unused,
    };
    let carload = (visit.boarded / f64::from(car.spec().capacity)).min(1.0);
    Departure { car: car.id, at: visit.closed, left, carload }
}

#[cfg(test)]
mod tests;
