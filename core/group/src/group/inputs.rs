//! What the group hears from its cars, its clock, its dispatcher and its store. Each input, and each
//! command, ends as the group settles.

use std::sync::Arc;

use hoistway_dispatch::{Allocator, Decision, Settings, Snapshot, parking_call};
use hoistway_model::{Abilities, Building, CallId, CarId, CarState, HallCall, LandingSet, Time};
use hoistway_store::{LiveState, Restored};

use super::Group;
use crate::{
    Member, Refusal, Resume,
    cars::{Duties, trial_call},
    context::{Change, GroupMode},
    journal, overdue,
    promises::{Allocation, Pickups, send_due_pickups},
};

impl Group {
    /// Lets `instance` speak for the car, unless another does and is still heard from.
    pub fn connect(&mut self, car: CarId, instance: &str, now: Time) -> Result<Resume, Refusal> {
        self.advance(now);
        self.cars[car].connect(instance, &mut self.cx).inspect(|_| self.settle())
    }

    /// Takes in what a car that has just connected says that it can do. It is asked for nothing else.
    pub fn set_abilities(&mut self, car: CarId, abilities: Abilities, now: Time) {
        self.cx.now = now;
        let is_change = self.cars[car].link.set_abilities(abilities, &self.cx.setup);
        self.cx.changed_if(is_change, Change::Service);
        self.settle();
    }

    /// The car is gone. Its hall calls stay lit, and go to others.
    pub fn disconnect(&mut self, car: CarId, now: Time) {
        self.cx.now = now;
        self.cx.changed_if(self.cars[car].link.disconnect(), Change::Service);
        self.settle();
    }

    /// Takes in a connected car's state, whose levels and landings must be the building's.
    pub fn report(&mut self, car: CarId, state: CarState, now: Time) {
        self.cx.now = now;
        let Self { cars, buttons, traffic, told, cx, .. } = self;
        if !cars[car].is_connected() {
            return;
        }
        let (old, has_news) = cars[car].report(state, &traffic.forecast, cx);
        for served in buttons.take_answers(&mut cars[car], &old, traffic, cx) {
            told.answer(served, cx);
        }
        self.with_pickups(car, |pickups| pickups.follow(&old));
        let visit = self.cars[car].track.finish_visit(self.cx.building.car(car), now);
        if let Some(visit) = &visit {
            self.with_pickups(car, |pickups| pickups.finish(visit));
            let Self { cars, buttons, traffic, cx, .. } = self;
            cx.note(|cx| journal::of_stop(visit, &cars[car], cx));
            buttons.learn_from(visit, car, cars, traffic, cx);
        }
        self.buttons.follow(&mut self.cars[car], &old, now);
        self.with_pickups(car, |pickups| pickups.count_riders(has_news || visit.is_some()));
        self.tend_reservations();
        self.settle();
    }

    /// Lets time pass. A car that has fallen silent or is overdue loses its calls, a stuck button's
    /// rest may end, a crowd may turn out to be gone, a party may have walked to its car, and a
    /// lease may run out.
    pub fn advance(&mut self, now: Time) {
        self.cx.now = now;
        self.buttons.advance(&self.cars, &mut self.cx);
        self.tend_reservations();
        self.cx.changed_if(self.promises.next_wake <= now, Change::Service);
        self.cars.advance(&mut self.cx);
        self.settle();
    }

    /// The driver itself could not listen for so many seconds, since it last called the group. That
    /// time counts neither as a car's silence nor as its lack of progress. A car that has left for want
    /// of a heartbeat has as long to join again as after a restart.
    pub fn allow_for_pause(&mut self, pause_s: f64, now: Time) {
        self.cx.now = now;
        self.cars.allow_for_pause(pause_s, &self.cx);
    }

    /// Puts a decision into force, as far as it still applies.
    pub fn apply(&mut self, snapshot: &Snapshot, decision: &Decision, now: Time) {
        self.cx.now = now;
        self.buttons.apply(snapshot, decision, &self.cars, &mut self.cx);
        for (car, &run_to) in self.cars.iter_mut().zip(&decision.run_to) {
            car.orders.parks_at = run_to;
            let goal = run_to.filter(|&level| !car.can_park() && level != car.state().next_level);
            car.latches.parking_call =
                goal.and_then(|it| parking_call(car.spec(), it, &snapshot.forecast));
        }
        self.buttons.send_extra_cars(&self.cars, self.promises.cars(), &mut self.cx);
        self.cx.changed(Change::Orders);
        self.settle();
    }

    /// Goes on with other times for the cars and other settings. The landings and the cars must be
    /// the same, by [`Building::first_difference`].
    pub fn retune(&mut self, building: Arc<Building>, settings: &Settings, now: Time) {
        self.cx.now = now;
        self.promises.allocator = Allocator::new(building.clone(), settings);
        self.locks.change_file(&self.cx.building, &building);
        self.cars.iter_mut().for_each(|car| car.building = building.clone());
        (self.cx.building, self.cx.settings) = (building, *settings);
        self.cx.changed_for_good();
        self.settle();
    }

    /// Takes up what the store has for it, at start or later. Says what no longer fits the
    /// building, and why. The next state that it hands the store has that raised as an alert.
    pub fn restore(&mut self, restored: Restored, now: Time) -> Vec<String> {
        self.cx.now = now;
        let LiveState { saved, acts, next_id, .. } = restored.state;
        let Self { cars, buttons, promises, reservations, cx, .. } = self;
        (cx.mode, self.acts) = (GroupMode::with_fire_recall(saved.fire_recall), acts);
        cx.ids.skip_below(next_id);
        let mut dropped = self.locks.restore(&saved.locks, &self.acts, &cx.building);
        dropped.extend(buttons.calls.restore(&saved.hall_calls, cx));
        dropped.extend(promises.restore(&saved, buttons, cars, cx));
        dropped.extend(cars.restore(&saved.cars, cx));
        dropped.extend(reservations.restore(&saved.reservations, cars, cx));
        if cx.mode == GroupMode::FireRecall {
            promises.recall(cx);
            reservations.recall(cars, cx);
        }
        // A car that has come for a reservation has nobody in it whom a stored request could be for.
        cars.iter_mut().filter(|car| car.is_taken_over()).for_each(|car| _ = car.requests.clear());
        if let Some(demand) = &restored.demand {
            self.traffic.restore(demand, cx);
        }
        self.misfits.extend_from_slice(&dropped);
        self.cx.changed_for_good();
        self.settle();
        dropped
    }

    /// Draws the consequences of what the parts have changed. A change of service makes a plan due,
    /// and the cars are told at once what no longer stands.
    pub(super) fn settle(&mut self) {
        self.keep_cars();
        if self.cx.take(Change::Service) {
            self.tend_reservations();
            self.allocation().mend();
            self.keep_cars();
            self.cx.take(Change::Service);
            self.cx.changed(Change::Outlook);
            self.cx.changed(Change::Orders);
        }
        if self.cx.take(Change::Orders) {
            self.cars.available = self.cars.such_that(Member::is_available);
            self.buttons.release_cars(&self.cars, self.promises.cars(), &self.cx);
            send_due_pickups(&mut self.promises, &self.cars, &mut self.cx);
            self.cx.building.car_ids().for_each(|car| self.assign(car));
        }
    }

    fn keep_cars(&mut self) {
        self.next_overdue =
            overdue::keep_cars(&mut self.cars, &self.buttons, &self.promises, &mut self.cx);
    }

    /// Gathers what each part wants of the car.
    fn assign(&mut self, id: CarId) {
        let trial_call = self.trial_call(id);
        let (car, itinerary) = (&self.cars[id], self.itinerary(id, self.cx.now));
        let (pickups, extra_call) = (itinerary.pickups(), self.buttons.crowds.extra_call(id));
        let held = self.buttons.calls_of(id);
        let keeps_locks = self.cx.mode.locks_apply() && car.link.abilities.refuses_locked_floors;
        let order = self.reservations.order_for(car, &self.cx);
        let duties = Duties {
            hall_calls: held.chain(extra_call).chain(pickups.iter().copied()),
            has_extra_call: extra_call.is_some(),
            has_pickups: !pickups.is_empty(),
            trial_call,
            awaited_at: itinerary.awaited_at(),
            door_holds: itinerary.door_holds(),
            locked: if keeps_locks {
                self.locked_landings() & car.spec().serves
            } else {
                LandingSet::EMPTY
            },
            order: order.filter(|_| self.promises.of_car(id).next().is_none()),
        };
        self.cars.assign(id, duties, &mut self.cx);
    }

    /// The call with which to try a car that was stuck, if it wants one. Only a lit call has an id already.
    fn trial_call(&mut self, id: CarId) -> Option<(CallId, HallCall)> {
        let car = Some(&self.cars[id]).filter(|car| car.wants_trial_call())?;
        let lit = self.buttons.calls.iter().map(|lit| lit.call);
        let call = trial_call(car, lit.chain(self.promises.iter().map(|it| it.button)))?;
        let lit = self.buttons.calls.get(call);
        Some((lit.map_or_else(|| self.cx.ids.next(), |lit| lit.id), call))
    }

    pub(super) fn tend_reservations(&mut self) {
        let locked = self.locked_landings();
        self.reservations.tend(&mut self.cars, &self.buttons, &self.promises, locked, &mut self.cx);
    }

    /// Those whom the car has failed are given another at once.
    fn with_pickups(&mut self, car: CarId, step: impl FnOnce(&mut Pickups<'_>)) {
        if let Some(mut it) = Pickups::of(&mut self.cars[car], &mut self.promises, &mut self.cx) {
            step(&mut it);
        }
        if self.promises.has_unplaced() {
            self.allocation().find_cars();
        }
    }

    fn allocation(&mut self) -> Allocation<'_> {
        let Self { promises, cars, buttons, traffic, cx, .. } = self;
        Allocation { promises, cars, buttons, traffic, cx }
    }
}

#[cfg(test)]
mod tests;
