//! From the group to the dispatcher and back: who may take each call, and what each car is told.

use std::sync::Arc;

use hoistway_dispatch::{CarView, Decision, Headcount, LitCall, Phase, Snapshot};
use hoistway_model::{Assignment, CallRow, CarId, Landing, Revision, Time};

use super::{Availability, Group, Output, calls::Lit, promises};

/// Demand changes slowly, so a forecast is used for this long.
const FORECAST_S: f64 = 10.0;

impl Group {
    /// What the dispatcher should see, if anything has happened since it last looked.
    pub fn poll_snapshot(&mut self, now: Time) -> Option<Snapshot> {
        (std::mem::take(&mut self.plan_due) && !self.fire_recall).then(|| self.snapshot(now))
    }

    pub(super) fn snapshot(&mut self, now: Time) -> Snapshot {
        if now - self.forecast.1 >= FORECAST_S {
            self.update_forecast(now);
        }
        for (member, spec) in self.members.iter_mut().zip(self.building.cars()) {
            member.reckon(spec, now);
        }
        let calls = self.calls.iter().filter_map(|lit| {
            let candidates =
                Some(self.candidates(lit, now)).filter(|candidates| !candidates.is_empty())?;
            let holder = lit.holder.filter(|&car| candidates.contains(car));
            let age_s = (now - lit.callers.since).max(0.0);
            let Lit { id, call, is_priority, .. } = *lit;
            Some(LitCall { id, call, age_s, is_priority, candidates, holder })
        });
        let known = self.building.car_ids().filter(|_| self.building.has_keypads());
        let manifests = Vec::from_iter(known.map(|car| self.manifest(car, self.turnout(), now)));
        let view = |car: CarId| match manifests.get(car.index()) {
            Some(manifest) => self.view_with(car, &manifest.riders, now),
            None => self.reported_view(car, now),
        };
        Snapshot {
            calls: calls.collect(),
            cars: self.building.car_ids().map(view).collect(),
            manifests,
            forecast: self.forecast.0.clone(),
            priority_share: self.priority_share.0,
        }
    }

    /// Puts a decision into force, as far as it still applies. Whatever has changed since its
    /// snapshot has already made another plan due.
    pub fn apply(&mut self, snapshot: &Snapshot, decision: &Decision, now: Time) {
        for (seen, &car) in snapshot.calls.iter().zip(&decision.holders) {
            let applies = |lit: &Lit| {
                lit.id == seen.id
                    && lit.holder != Some(car)
                    && self.candidates(lit, now).contains(car)
            };
            if self.calls.iter().any(applies)
                && let Some(lit) = self.calls.iter_mut().find(|lit| lit.id == seen.id)
                && lit.holder.replace(car).is_some()
            {
                lit.moves += 1;
                self.outputs.push_back(Output::Reassigned(lit.call));
            }
        }
        for (member, &run_to) in self.members.iter_mut().zip(&decision.run_to) {
            member.run_to = run_to;
        }
        self.send_extra_cars(now);
        self.publish(now);
    }

    /// Sends each car its assignment, if that has changed.
    pub(super) fn publish(&mut self, now: Time) {
        let is_available = |car: &CarId| self.members[car.index()].is_available();
        self.available = self.building.car_ids().filter(is_available).collect();
        for lit in self.calls.iter_mut() {
            lit.holder = lit.holder.filter(|&car| self.available.contains(car));
        }
        self.release_extra_cars();
        self.send_due_pickups(now);
        self.building.car_ids().for_each(|car| self.publish_to(car, now));
    }

    fn publish_to(&mut self, car: CarId, now: Time) {
        let (pickups, door_holds) = (self.pickups(car), self.door_holds(car, now));
        let awaited_at = self.untold_promise(car).map(|promise| promise.call.origin);
        let locked = self.locks_for(car);
        let (order, lease_end) = self.order_for(car, now).unzip();
        let member = &mut self.members[car.index()];
        self.save_due |= member.end_barred_requests();
        let held = self.calls.iter().filter(|lit| lit.holder == Some(car));
        let hall_calls = held
            .map(|lit| (lit.id, lit.call))
            .chain(member.extra_call)
            .chain(pickups.iter().copied());
        let holds_calls = hall_calls.clone().next().is_some();
        let had_holds = std::mem::replace(&mut member.assignment.door_holds, door_holds);
        let has_new_order = member.take_order(order, lease_end);
        member.expect_progress(self.building.car(car), holds_calls, !self.fire_recall, now);
        member.run_to.take_if(|_| !pickups.is_empty());
        let awaited_at = awaited_at.filter(|_| !holds_calls && member.bound_for().is_empty());
        let awaited_at = awaited_at.map(|landing| member.openings.level_for(landing));
        let run_to = match member.availability() {
            _ if self.fire_recall || member.extra_call.is_some() => None,
            Availability::Available => member.watchdog.trial().or(awaited_at).or(member.run_to),
            Availability::Reserved if order.is_none() => member.watchdog.trial().or(awaited_at),
            Availability::Stuck => member.watchdog.trial(),
            _ => None,
        };
        let fire_recall = member.abilities.suspends_fallback && self.fire_recall;
        let out_of_group = member.abilities.suspends_fallback && !member.in_group;
        let sent = &member.assignment;
        if sent.run_to == run_to
            && had_holds == door_holds
            && sent.locked == locked
            && (sent.fire_recall, sent.out_of_group) == (fire_recall, out_of_group)
            && !has_new_order
            && sent.car_calls == member.requests
            && sent.hall_calls.iter().copied().eq(hall_calls.clone())
        {
            return;
        }
        self.revision_number = self.revision_number.wrapping_add(1);
        member.assignment = Assignment {
            revision: Revision { number: self.revision_number, ..sent.revision },
            hall_calls: hall_calls.collect(),
            car_calls: member.requests.clone(),
            run_to,
            door_holds,
            locked,
            reservation: order,
            fire_recall,
            out_of_group,
        };
        self.outputs.push_back(Output::Assign(car, member.assignment.clone()));
    }

    /// The lit buttons that the car holds.
    pub(super) fn button_row(&self, car: CarId) -> CallRow {
        self.calls.iter().filter(|lit| lit.holder == Some(car)).map(|lit| lit.call).collect()
    }

    pub(super) fn update_forecast(&mut self, now: Time) {
        self.demand.advance(now);
        self.forecast = (Arc::new(self.demand.forecast()), now);
    }

    pub(super) fn view(&self, car: CarId, now: Time) -> CarView {
        match self.building.has_keypads() {
            true => self.view_with(car, &self.riders(car), now),
            false => self.reported_view(car, now),
        }
    }

    fn reported_view(&self, car: CarId, now: Time) -> CarView {
        let member = &self.members[car.index()];
        let view = member.track.view(self.building.car(car), now);
        let available = member.is_available() && member.extra_call.is_none();
        CarView { available, run_to: member.assignment.run_to, ..view }
    }

    /// The car with the riders whom keypads have told of. Those include the parties that are boarding.
    fn view_with(&self, car: CarId, riders: &[(Landing, Headcount)], now: Time) -> CarView {
        let mut view = self.reported_view(car, now);
        let (doors, (promised, held_s)) =
            (self.building.car(car).doors, self.still_to_come(car, now));
        if let Phase::Open { ready_s, boarding } = &mut view.phase {
            *boarding = (*boarding - promised).max(0.0);
            if held_s > 0.0 {
                *ready_s = ready_s.max(held_s + doors.transfer_s + doors.dwell_s + doors.close_s);
            }
        }
        let car_calls = self.members[car.index()].bound_for();
        CarView { car_calls, riders: promises::total(riders), ..view }
    }
}

#[cfg(test)]
mod tests;
